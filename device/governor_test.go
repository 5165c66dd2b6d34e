package device

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
)

const designPeak = 200 // A, where the loss table of randomGovernor ends

// randomGovernor returns a governor from the ranges that the design searches.
func randomGovernor(rng *rand.Rand) *Governor {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	g := &Governor{
		Unit: "A", Spacing: designPeak / 16.0, R: []float64{0.14, 0.06, 0.1}, Tau: []float64{0.05, 0.9, 12},
		Horizon: between(0.1, 48), Follow: max(rng.Float64()-0.1, 0), FollowTau: between(1, 100),
	}
	for k := range 17 {
		current := float64(k) * g.Spacing
		g.Loss = append(g.Loss, 0.4*current+0.004*current*current)
	}
	limit := designPeak * between(0.4, 0.9)
	rise := 0.3 * g.LossAt(limit)
	g.Gain, g.Ceiling = between(0.3, 300)*limit/rise, between(0.4, 1)*rise
	return g
}

func TestGovernorKeepsItsLargestOutputForAnyInput(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	inputs := []float64{0, 150, -700, 1e4, -1e6, 1e12, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 300 {
		g := randomGovernor(rng)
		_, largest := g.Bounds()
		sampled, state := g.Sampled(math.Pow(10, 6*rng.Float64()-4)), make([]float64, g.States())
		for range 40 {
			input := inputs[rng.IntN(len(inputs))]
			for range 1 + rng.IntN(20) {
				if output := sampled.Step(state, input); !(math.Abs(output) <= largest) {
					t.Fatalf("%+v gives %g A for %g A, above %g A", g, output, input, largest)
				}
			}
		}
		// With a fixed ceiling, a cold governor comes close to the bound.
		g.Follow = 0
		_, largest = g.Bounds()
		sampled = g.Sampled(1e-5)
		expect.Near(t, "the first output", sampled.Step(make([]float64, g.States()), 1e6), largest, 0.02)
	}
}

func TestBoundsLeaveHeavyLoadsAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		g := randomGovernor(rng)
		bounded := g.Sampled(math.Pow(10, 4*rng.Float64()-2))
		free := bounded
		free.maxInput, free.maxOutput = math.Inf(1), math.Inf(1)
		state, freeState := make([]float64, g.States()), make([]float64, g.States())
		for range 40 {
			load := designPeak * []float64{0, 1, -2, 4}[rng.IntN(4)]
			for range 1 + rng.IntN(50) {
				if got, want := bounded.Step(state, load), free.Step(freeState, load); got != want {
					t.Fatalf("%+v gives %g A for %g A, and %g A without its bounds", g, got, load, want)
				}
			}
		}
	}
}

// The steady rise of 0.5 K/A reaches the ceiling at 100 A, far beyond the table.
func TestBoundsOfAShortTable(t *testing.T) {
	g := Governor{
		Loss: []float64{0, 2}, Spacing: 1, R: []float64{0.25}, Tau: []float64{1}, Horizon: 100, Gain: 4, Ceiling: 50,
	}
	// u = 400 − 4 (0.5 u − 50)
	if input, output := g.Bounds(); input != 400 || output != 200 {
		t.Errorf("the bounds are %g A and %g A", input, output)
	}
}

// recovery returns the time in s after one sample of 1e12 A for which a governor's output is more than 1 % of
// the design's peak away from that of an undisturbed run, under a steady load in A.
func recovery(g *Governor, step, load float64) (seconds float64) {
	state := make([]float64, g.States())
	for warming, k := g.Sampled(1), 0; k < 2000; k++ {
		warming.Step(state, load)
	}
	sampled, disturbed := g.Sampled(step), slices.Clone(state)
	sampled.Step(state, load)
	sampled.Step(disturbed, 1e12)
	for k := range int(min(120/step, 5000)) {
		if !(math.Abs(sampled.Step(state, load)-sampled.Step(disturbed, load)) <= 0.01*designPeak) {
			seconds = float64(k+1) * step
		}
	}
	return seconds
}

func TestGovernorRecoversFromOneAbsurdSample(t *testing.T) {
	for step, allowed := range map[float64]float64{1e-4: 0.01, 1e-3: 0.1, 0.01: 0.5, 0.1: 5, 1: 30} {
		rng, times := rand.New(rand.NewPCG(9, 10)), []float64{}
		for range 200 {
			g := randomGovernor(rng)
			g.Horizon = max(g.Horizon, step) // as in a design
			times = append(times, recovery(g, step, designPeak*(0.3+0.7*rng.Float64())))
		}
		slices.Sort(times)
		t.Logf("sampled every %g s: back after %.3g s at the median, and %.3g s at most", step, times[100], times[199])
		if times[199] > allowed {
			t.Errorf("sampled every %g s, a governor is disturbed for %g s", step, times[199])
		}
	}
}
