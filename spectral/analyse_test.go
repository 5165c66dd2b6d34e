package spectral_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/synthetic"
)

func analyse(tj []float64, step float64, law lifetime.Law, options spectral.Options) *spectral.Analysis {
	return expect.Must(spectral.Analyse(context.Background(), tj, step, law, options))
}

func sine(n int, periods, amplitude float64) []float64 {
	return synthetic.Fill(n, func(i int) float64 { return 80 + amplitude*math.Sin(2*math.Pi*periods*float64(i)/float64(n)) })
}

// factor returns how far a ratio is from 1, either way.
func factor(ratio float64) float64 { return max(ratio, 1/ratio) }

func TestExactForASine(t *testing.T) {
	const step = 0.01
	for _, c := range []struct{ n, periods int }{{400, 1}, {4000, 100}, {4001, 7}, {70001, 1}, {70001, 400}, {70001, 1750}} {
		duration := float64(c.n) * step
		for _, law := range laws[:8] {
			a := analyse(sine(c.n, float64(c.periods), 20), step, law, spectral.Options{})
			f, what := float64(c.periods)/duration, fmt.Sprint(c, " under ", law.Name())
			expect.Near(t, what, a.Estimate.DamagePerSecond, f*law.Damage(40, 80, 0.5/f), 3e-3)
			expect.Near(t, what+": the swing", a.Estimate.Swing, 40, 1e-3)
			if a.Verdict.Trust != spectral.Good {
				t.Errorf("%s: %v", what, a.Verdict)
			}
		}
	}
}

// The windows cut a sine in another way for each number of periods, and that must not show.
func TestExactForASineOfAnyLength(t *testing.T) {
	const n = 2003
	for periods := 1.0; periods < 50; periods++ {
		law := laws[[]int{0, 8, 10}[int(periods)%3]]
		got := analyse(sine(n, periods, 20), 1, law, spectral.Options{}).Estimate.DamagePerSecond
		expect.Near(t, fmt.Sprint(periods, " periods"), got, periods/n*law.Damage(40, 80, n/periods/2), 3e-3)
	}
}

func TestMatchesRainflowForAGaussian(t *testing.T) {
	spectra := map[string]spectral.Bands{"1/f": rows(0.01, 1, 4, 0.0025), "far peaks": rows(0.02, 0, 0.03, 300, 0.04, 0, 2, 0, 3, 1, 4, 0)}
	for _, name := range []string{"narrow.csv", "flat.csv", "bimodal.csv", "thermal.csv"} {
		spectra[name] = readSpectrum(name)
	}
	for name, b := range spectra {
		b = times(b, 36/b.Variance())
		m := synthetic.Mission{Step: 0.02}
		m.Tj = expect.Must(b.Record(1<<20, m.Step, 1))
		floats.AddConst(80, m.Tj)
		for _, law := range []lifetime.Law{fifthPower, laws[0]} {
			a, counted, what := analyse(m.Tj, m.Step, law, spectral.Options{}), m.Counted(law), name+" under "+law.Name()
			t.Logf("%s: %.2f times rainflow", what, a.Estimate.DamagePerSecond/counted)
			expect.Near(t, what+", from the record", a.Estimate.DamagePerSecond, counted, 0.1)
			expect.Near(t, what+", from its spectrum", gaussian(spectral.AlphaNorm, a.Bands, law).DamagePerSecond, counted, 0.1)
			if name == "narrow.csv" && a.Verdict.Trust != spectral.Good {
				t.Errorf("%s is %v", what, a.Verdict)
			}
		}
	}
}

// Rainflow misses the peaks between samples, so the estimate must miss them too. The fastest peak here has five samples a period.
func TestMatchesRainflowForACoarseGaussianRecord(t *testing.T) {
	for _, name := range []string{"narrow.csv", "flat.csv", "bimodal.csv", "thermal.csv"} {
		m := synthetic.Mission{Tj: expect.Must(readSpectrum(name).Record(1<<18, 0.07, 2)), Step: 0.07}
		floats.AddConst(80, m.Tj)
		expect.Near(t, name, quickDamage(m.Tj, m.Step, fifthPower), m.Counted(fifthPower), 0.1)
	}
}

func TestAnExponentOfTwoHasAnEstimate(t *testing.T) {
	law := mustLaw("power", map[string]float64{"a": 1e9, "alpha": 2})
	m := synthetic.Mission{Tj: synthetic.Heat(synthetic.Scaled(synthetic.NewGenerator(3).Steps(4000), 60), 0.1, []float64{1}, []float64{0.2}, 70, false), Step: 0.1}
	expect.Near(t, "the damage", analyse(m.Tj, m.Step, law, spectral.Options{}).Estimate.DamagePerSecond, m.Counted(law), 0.5)
}

func TestASquareWaveIsNotOvercounted(t *testing.T) {
	for _, high := range []int{5, 500, 995} {
		m := synthetic.Mission{Tj: synthetic.Fill(20000, func(i int) float64 { return 60 + 50*float64(min(1, i%1000/high)) }), Step: 1}
		expect.Near(t, fmt.Sprint("a duty of ", high), analyse(m.Tj, 1, fifthPower, spectral.Options{}).Estimate.DamagePerSecond, m.Counted(fifthPower), 0.15)
	}
}

func TestASingleRunIsHalfACycle(t *testing.T) {
	for _, n := range []int{1000, 50000} {
		ramp := synthetic.Fill(n, func(i int) float64 { return 70 - 30*math.Cos(math.Pi*float64(i)/float64(n-1)) })
		a := analyse(ramp, 1, fifthPower, spectral.Options{Once: true})
		expect.Near(t, "the damage", a.Estimate.DamagePerSecond*float64(n), fifthPower.Damage(60, 70, 1)/2, 0.01)
	}
}

// A long record takes another route than a short one.
func TestRepeatingOrTurningARecordChangesLittle(t *testing.T) {
	d := synthetic.NewGenerator(9)
	for _, load := range [][]float64{d.Bursts(30011), d.Resonance(30011), d.Pulses(30011)} {
		tj := synthetic.Heat(synthetic.Scaled(load, 60), 0.1, []float64{1}, []float64{0.2}, 70, false)
		damage := func(x []float64) float64 {
			return analyse(x, 0.1, fifthPower, spectral.Options{Quick: true}).Estimate.DamagePerSecond
		}
		turned, long := slices.Concat(tj[12345:], tj[:12345]), slices.Repeat(tj, 3)
		expect.Near(t, "turned", damage(turned), damage(tj), 1e-9)
		expect.Near(t, "long and turned", damage(slices.Repeat(turned, 3)), damage(long), 1e-3)
		expect.Near(t, "repeated", damage(long), damage(tj), 2e-3)
		expect.Near(t, "with a verdict", analyse(tj, 0.1, fifthPower, spectral.Options{}).Estimate.DamagePerSecond, damage(tj), 0)
	}
}

func TestTinyAndOddRecordsGetAnAnswer(t *testing.T) {
	for name, at := range map[string]func(int) float64{
		"constant":     func(int) float64 { return 61.7 },
		"rounding":     func(i int) float64 { return 61.7 + 1e-14*float64(i%3) },
		"tiny":         func(i int) float64 { return 61.7 + 1e-7*float64(i%3) },
		"small":        func(i int) float64 { return 61.7 + 0.02*float64(i%5) },
		"alternating":  func(i int) float64 { return 50 + 40*float64(i%2) },
		"one spike":    func(i int) float64 { return 100 - 50*float64(min(i, 1)) },
		"one dip":      func(i int) float64 { return 50 + 50*float64(min(i, 1)) },
		"one in three": func(i int) float64 { return 50 + 40*float64(i%3/2) },
		"two in four":  func(i int) float64 { return 50 + 40*float64(i%4/2) },
		"near Nyquist": func(i int) float64 { return 70 + 20*math.Sin(2.9*float64(i)) },
		"ring-down":    func(i int) float64 { return 70 + 30*math.Sin(0.3*float64(i))*math.Exp(-float64(i)/300) },
		"ramp":         func(i int) float64 { return 50 + float64(i)/1000 },
	} {
		for i, n := range []int{8, 1001, 70001} {
			for _, law := range laws[:4] {
				m := synthetic.Mission{Tj: synthetic.Fill(n, at), Step: 0.1, Once: i == 1}
				a := analyse(m.Tj, m.Step, law, spectral.Options{Once: m.Once})
				got, want := a.Estimate.DamagePerSecond, m.Counted(law)
				if !(got >= 0) || name == "constant" && got != 0 || want > 1e-30 && factor(got/want) > a.Verdict.Trust.Promise() {
					t.Errorf("%s of %d under %s: %g against %g, %v", name, n, law.Name(), got, want, a.Verdict)
				}
			}
		}
	}
}

func TestAnalyseRefusesBadInput(t *testing.T) {
	refusal := func(ctx context.Context, tj []float64, step float64) error {
		_, err := spectral.Analyse(ctx, tj, step, fifthPower, spectral.Options{})
		return err
	}
	good := sine(100, 2, 5)
	expect.Error(t, refusal(t.Context(), good[:7], 1), "too short")
	expect.Error(t, refusal(t.Context(), good, math.NaN()), "step")
	expect.Error(t, refusal(t.Context(), append(slices.Clone(good), math.NaN()), 1), "sample 101 is NaN")
	expect.Error(t, refusal(t.Context(), append(slices.Clone(good), math.Inf(1)), 1), "sample 101 is +Inf")
	expect.Error(t, refusal(t.Context(), sine(100, 2, 500), 1), "absolute zero")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, tj := range [][]float64{good, sine(100000, 2, 5)} {
		if err := refusal(ended, tj, 1); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v after the context ended", err)
		}
	}
}

// checkVerdict checks an estimate that is ratio times rainflow against the error limit of its verdict.
// An unreliable verdict must name the remedy.
func checkVerdict(t *testing.T, what string, ratio float64, v spectral.Verdict, remedy string) {
	t.Helper()
	if !(factor(ratio) <= v.Trust.Promise()) {
		t.Errorf("%s is %.3g times rainflow, but %v", what, ratio, v)
	}
	if v.Trust == spectral.Unreliable {
		expect.Contains(t, v.Reason, remedy)
	}
}

// logAccuracy sorts the error factors of some loads, logs their quantiles, and returns their number.
func logAccuracy(t *testing.T, factors []float64, verdicts map[spectral.Trust]int) int {
	slices.Sort(factors)
	n := len(factors)
	t.Logf("%d loads: median %.2f, 90 %% within %.2f, 99 %% within %.2f, worst %.1f; %v", n, factors[n/2], factors[n*9/10], factors[n*99/100], factors[n-1], verdicts)
	return n
}

var loadCount = flag.Int("loads", 165, "synthetic loads in TestSyntheticLoads")

// The constants of the α-norm and of its verdict were chosen on seeds below 6,000,000.
func TestSyntheticLoads(t *testing.T) {
	const firstSeed = 6_000_000
	var factors []float64
	verdicts := map[spectral.Trust]int{}
	for i := range *loadCount {
		m, law := synthetic.DrawMission(uint64(firstSeed+i)), laws[i%len(laws)]
		if m.IsSteady() {
			continue
		}
		a, counted := analyse(m.Tj, m.Step, law, spectral.Options{Once: m.Once}), m.Counted(law)
		factors = append(factors, factor(a.Estimate.DamagePerSecond/counted))
		verdicts[a.Verdict.Trust]++
		other := expect.Must(spectral.Gaussian(spectral.GaussianMethods()[i%8], a.Bands, a.Mean, law))
		what := fmt.Sprintf("load %d (%s) under %s by ", i, m.Family, law.Name())
		checkVerdict(t, what+"the α-norm", a.Estimate.DamagePerSecond/counted, a.Verdict, "wearbode simulate")
		checkVerdict(t, what+string(other.Method), other.DamagePerSecond/counted, a.Judge(other.DamagePerSecond), "wearbode simulate")
	}
	n := logAccuracy(t, factors, verdicts)
	if factors[n/2] > 1.07 || factors[n*9/10] > 1.2 || verdicts[spectral.Good] < n*3/4 || verdicts[spectral.Unreliable] > n/50 {
		t.Error("the estimate or its verdicts have become worse")
	}
}

var spectrumCount = flag.Int("spectra", 3, "Gaussian spectra in TestSyntheticSpectra")

// The verdict on a PSD is for the long run. So a count that rests on a few large cycles is left out.
func TestSyntheticSpectra(t *testing.T) {
	const firstSeed, fewestCycles = 1_000_000, 100
	var factors []float64
	verdicts := map[spectral.Trust]int{}
	for i := range uint64(*spectrumCount) {
		m := synthetic.DrawSpectrum(firstSeed+i, 3).LongMission(firstSeed + i)
		bands, cycles := expect.Must(spectral.Periodogram(m.Tj, m.Step)), m.Cycles()
		for _, law := range laws {
			var sum, square float64
			for _, c := range cycles {
				damage := c.Count * law.Damage(c.Range, c.Mean, c.OnTime) / m.Duration()
				sum, square = sum+damage, square+damage*damage
			}
			if sum*sum/square < fewestCycles {
				continue
			}
			e := gaussian(spectral.AlphaNorm, bands, law)
			v := spectral.JudgeSpectrum(e, bands, nil, law)
			checkVerdict(t, fmt.Sprintf("spectrum %d (%s) under %s", i, m.Family, law.Name()), e.DamagePerSecond/sum, v, "wearbode validate")
			factors = append(factors, factor(e.DamagePerSecond/sum))
			verdicts[v.Trust]++
		}
	}
	if n := logAccuracy(t, factors, verdicts); factors[n/2] > 1.07 || verdicts[spectral.Good] <= n/2 {
		t.Error("the estimate or its verdicts have become worse")
	}
}

func perSample(b *testing.B, n int, run func()) {
	b.Helper()
	b.ReportAllocs()
	for b.Loop() {
		run()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/sample")
}

func BenchmarkAnalyse(b *testing.B) {
	for _, n := range []int{6000, 8191, 1 << 22, 4194301} {
		tj := synthetic.Heat(synthetic.Scaled(synthetic.NewGenerator(1).Coloured(n, 20), 60), 0.1, []float64{1}, []float64{0.2}, 90, false)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			perSample(b, n, func() { analyse(tj, 0.1, laws[0], spectral.Options{Quick: n < 10000}) })
		})
	}
}
