package spectral_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/correction"
	"example.org/wearbode/spectral/internal/synthetic"
)

func measure(t *testing.T, m synthetic.Mission, law lifetime.Law) (measures correction.Measures) {
	expect.Must(spectral.Analyse(correction.Observe(t.Context(), &measures), m.Tj, m.Step, law, spectral.Options{Once: m.Once}))
	return measures
}

func quickDamage(tj []float64, step float64, law lifetime.Law) float64 {
	return analyse(tj, step, law, spectral.Options{Quick: true}).Estimate.DamagePerSecond
}

// Two lines, of 4 K² at 1 Hz and 1 K² at 16 Hz, under an exponent of 4. The integrals over the rates are gonum's.
func TestBandwidthOfTwoLines(t *testing.T) {
	overRates := func(amplitude func(slow, fast float64) float64) float64 {
		damage := func(logRate float64) float64 {
			peak := func(hz float64) float64 { return math.Sqrt(2 * max(0, math.Log(hz)-logRate)) }
			return math.Exp(logRate) * math.Pow(amplitude(peak(1), peak(16)), 4)
		}
		return quad.Fixed(damage, -30, 0, 200, nil, 0) + quad.Fixed(damage, 0, math.Log(16), 50, nil, 0)
	}
	const singleMoment = 8 * (4 + 4) * (4 + 4) // 2² Γ(3) (Σ σ² √f)²
	independent := overRates(func(slow, fast float64) float64 { return math.Hypot(2*slow, fast) })
	collected := overRates(func(slow, fast float64) float64 { return (math.Sqrt(5)-1)*slow + fast })
	b := correction.NewBandwidth([]correction.Line{{Hz: 1, Variance: 4}, {Hz: 16, Variance: 1}}, lifetime.PowerLaw{Alpha: 4})
	expect.Near(t, "independent lines", b.Gain(&correction.Constants{}), independent/singleMoment, 0.005)
	expect.Near(t, "collected peaks", b.Gain(&correction.Constants{Growth: 1, ByCollected: 1}), collected/singleMoment, 0.03)
	expect.Near(t, "the limit, narrow band", b.Gain(&correction.Constants{Growth: 100}), 8*math.Sqrt((4+256)/5.0)*5*5/singleMoment, 0.005)
}

func TestAGaussianDamageFollowsTheUnitOfTime(t *testing.T) {
	slow, fast := rows(0.01, 1, 0.3, 1, 5, 0.003), rows(0.07, 1, 2.1, 1, 35, 0.003)
	expect.Near(t, "seven times as fast", gaussian(spectral.AlphaNorm, times(fast, 1.0/7), fifthPower).DamagePerSecond,
		7*gaussian(spectral.AlphaNorm, slow, fifthPower).DamagePerSecond, 1e-6)
}

func TestRainflowLiesBetweenTheBounds(t *testing.T) {
	for seed := range uint64(30) {
		m := synthetic.DrawMission(2_000_000 + seed)
		m.Tj = m.Tj[:min(len(m.Tj), 4000)]
		if m.IsSteady() {
			continue
		}
		got, counted := measure(t, m, fifthPower), m.Counted(fifthPower)
		if got.WindowBound > 1.005*counted || got.WindowBound < 0.6*counted || got.CrossingBound < 0.995*counted {
			t.Errorf("%s: the bounds are %.3f and %.3f times rainflow", m.Family, got.WindowBound/counted, got.CrossingBound/counted)
		}
	}
}

// pulseTrain returns pulses above 50 °C, each given by its first sample, its samples and its height in K.
func pulseTrain(n int, pulses ...[3]int) []float64 {
	tj := slices.Repeat([]float64{50}, n)
	for _, p := range pulses {
		for i := range p[1] {
			tj[(p[0]+i)%n] += float64(p[2])
		}
	}
	return tj
}

func TestWindowsHoldEveryPulseBetweenRests(t *testing.T) {
	m := synthetic.Mission{Tj: pulseTrain(9001, [3]int{300, 700, 60}, [3]int{1400, 90, 45}, [3]int{5000, 1500, 55}, [3]int{8900, 200, 50}), Step: 1}
	want := 0.0
	for _, height := range []float64{60, 45, 55, 50} {
		want += math.Pow(height, 5) / 1e12 / 9001
	}
	expect.Near(t, "the window bound", measure(t, m, fifthPower).WindowBound, want, 1e-3)
}

func TestTheUsualStayIsAMeanOverTime(t *testing.T) {
	m, law := synthetic.Mission{Tj: pulseTrain(1000, [3]int{400, 30, 60}, [3]int{950, 90, 60}), Step: 0.01}, laws[0]
	gain := func(steps float64) float64 { return law.Damage(60, 80, steps*m.Step) / law.Damage(60, 80, 1) }
	expect.Near(t, "a stay across the end", measure(t, m, law).ByDwell, gain((30*30+90*90)/120.0), 0.005)
	m.Once = true
	expect.Near(t, "a single run", measure(t, m, law).ByDwell, gain((30*30+50*50+40*40)/120.0), 0.01)
}

// These two kinds of load are the hardest for the norm alone.
func TestChargersAndMachineMoves(t *testing.T) {
	for seed := uint64(3_000_000); seed < 3_000_300; seed++ {
		if name := synthetic.Families[seed%uint64(len(synthetic.Families))].Name; name != "sessions" && name != "moves" {
			continue
		}
		m := synthetic.DrawMission(seed)
		ratio := analyse(m.Tj, m.Step, laws[0], spectral.Options{Once: m.Once}).Estimate.DamagePerSecond / m.Counted(laws[0])
		if ratio < 0.8 || ratio > 1.6 {
			t.Errorf("%s %d is %.2f times rainflow", m.Family, seed, ratio)
		}
	}
}

// A clipped record has many equal extremes, so none of them can tell where the windows start.
func TestEqualExtremesDoNotMoveTheEstimate(t *testing.T) {
	x := synthetic.NewGenerator(4).Coloured(6000, 2)
	tj := synthetic.Fill(len(x), func(i int) float64 { return 80 + 10*math.Abs(max(-2.5, min(x[i], 2.5))) - 5*min(math.Abs(x[i]), 0.1) })
	for i, v := range tj {
		tj[i] = max(v, 81)
	}
	want := quickDamage(tj, 1, fifthPower)
	for _, by := range []int{1, 1234, 4321} {
		expect.Near(t, fmt.Sprint("turned by ", by), quickDamage(slices.Concat(tj[by:], tj[:by]), 1, fifthPower), want, 1e-9)
		nudged := slices.Clone(tj)
		nudged[by+slices.Index(tj[by:], 81)] -= 1e-6
		expect.Near(t, "with another lowest sample", quickDamage(nudged, 1, fifthPower), want, 1e-5)
	}
}

func TestTheEstimateChangesSmoothlyWithTheLoad(t *testing.T) {
	d := synthetic.NewGenerator(6)
	from, to := synthetic.Scaled(d.Steps(2000), 60), synthetic.Scaled(d.Coloured(2000, 10), 30)
	var before float64
	for k := range 101 {
		share := float64(k) / 100
		m := synthetic.Mission{Step: 0.1}
		m.Tj = synthetic.Heat(synthetic.Fill(2000, func(i int) float64 { return (1-share)*from[i] + share*to[i] }), m.Step, []float64{1}, []float64{0.3}, 70, false)
		ratio := quickDamage(m.Tj, m.Step, fifthPower) / m.Counted(fifthPower)
		if k > 0 {
			expect.Near(t, fmt.Sprint("the ratio at a share of ", share), ratio, before, 0.03)
		}
		before = ratio
	}
}
