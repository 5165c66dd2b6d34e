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

// One cycle does nearly all of this load's damage, and the table of the law puts the window bound 1.6 % above rainflow.
func TestTheVerdictAllowsForAWindowBoundThatIsTooHigh(t *testing.T) {
	m, law := synthetic.DrawMission(4_011_203), mustLaw("lesit", nil)
	a := analyse(m.Tj, m.Step, law, spectral.Options{Once: m.Once})
	checkVerdict(t, "another estimate", 3.01, a.Judge(3.01*m.Counted(law)), "wearbode simulate")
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

func TestDwellsCountByTheirDamage(t *testing.T) {
	m, law := synthetic.Mission{Tj: pulseTrain(1000, [3]int{100, 10, 70}, [3]int{300, 300, 30}, [3]int{700, 30, 60}, [3]int{950, 90, 50}), Step: 0.01}, laws[0]
	var heated, at1s float64
	for _, pulse := range [][2]float64{{300, 30}, {30, 60}, {90, 50}} { // all but the highest; the last lies across the end
		heated += law.Damage(pulse[1], 50+pulse[1]/2, pulse[0]*m.Step)
		at1s += law.Damage(pulse[1], 50+pulse[1]/2, 1)
	}
	expect.Near(t, "the gain of the dwells", measure(t, m, law).ByDwell, heated/at1s, 0.005)
}

// The heating time must be that of the swings that do the damage, be they the short or the long ones.
func TestLongAndShortEventsKeepTheirHeatingTimes(t *testing.T) {
	for name, c := range map[string]struct{ long, shortAtRest, shortOnLong float64 }{ // losses in W
		"short high pulses between long low ones": {35, 90, 35},
		"short spikes on long plateaus":           {30, 0, 110},
		"long high pulses among short low ones":   {70, 45, 70},
		"short dips in long loads":                {70, 0, 0},
	} {
		for _, n := range []int{12000, 150000} { // the longer record is read only in part
			d, loss := synthetic.NewGenerator(5), []float64(nil)
			for long := false; len(loss) < n; long = !long {
				base, short := 0.0, c.shortAtRest
				if long {
					base, short = c.long*d.Between(0.8, 1), c.shortOnLong
				}
				for range 4 + d.IntN(8) {
					loss = append(loss, slices.Repeat([]float64{base}, 50+d.IntN(150))...)
					loss = append(loss, slices.Repeat([]float64{short * d.Between(0.8, 1)}, 5+d.IntN(15))...)
				}
			}
			m := synthetic.Mission{Tj: synthetic.Heat(loss[:n], 0.01, []float64{0.7, 0.3}, []float64{0.03, 1}, 50, false), Step: 0.01}
			var heated, at1s float64
			for _, cycle := range m.Cycles() {
				heated += cycle.Count * laws[0].Damage(cycle.Range, cycle.Mean, cycle.OnTime)
				at1s += cycle.Count * laws[0].Damage(cycle.Range, cycle.Mean, 1)
			}
			got, fitted := measure(t, m, laws[0]), &correction.Fitted
			expect.Near(t, fmt.Sprint("the gain of t_on for ", name, " in ", n, " samples"), got.Damage(fitted)/got.Limited(fitted), heated/at1s, 0.1)
		}
	}
}

// These kinds of load are the hardest for the norm alone, or for the heating time.
func TestChargersAndMachineMoves(t *testing.T) {
	for seed := uint64(3_000_000); seed < 3_000_300; seed++ {
		if name := synthetic.Families[seed%uint64(len(synthetic.Families))].Name; !slices.Contains([]string{"sessions", "moves", "machining", "long and short"}, name) {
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
