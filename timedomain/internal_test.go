package timedomain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// The corners of a simplex have weights from 0 to 1, and their weighted mean is the point.
func TestASimplexHoldsItsPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for range 2000 {
		g := grid{peak: 200, perAmpere: 1.0 / 200, slowest: 0.01, moves: [axes]bool{true, true, true, true, true, true}}
		g.widen(random.IntN(3))
		at := device.Point{Current: between(4, 200) * float64(2*random.IntN(2)-1), VDC: between(1, 900), ModulationIndex: between(0, 2), Angle: between(-9, 9), FSw: between(1, 5e4)}
		steps, around := []operatingPoint{{Point: at, f: between(0.1, 900)}}, make([]neighbours, 1)
		g.locate(steps, around)
		var mean [axes]float64
		for i, weight := range around[0].weights[:around[0].corners] {
			p, f := g.pointOf(around[0].nodes[i], at, 0)
			floats.AddScaled(mean[:], weight, []float64{p.Current, 1 / f, p.ModulationIndex, p.Angle, p.VDC, p.FSw})
			if weight < 0 {
				t.Fatalf("%+v has a corner with the weight %g", at, weight)
			}
		}
		if want := []float64{at.Current, 1 / steps[0].f, at.ModulationIndex, at.Angle, at.VDC, at.FSw}; !floats.EqualApprox(mean[:], want, 1e-9) {
			t.Fatalf("the corners have the mean %g, want %g", mean, want)
		}
	}
}

// A spike that is left out would have been a cycle of the ripple, so the count is the same as with every spike.
func TestLeftOutSpikesAreCyclesOfTheRipple(t *testing.T) {
	random, tj := rand.New(rand.NewPCG(3, 4)), 0.0
	spans := make([]averagedSpan, 3000)
	for k := range spans {
		tj = 0.9*tj + random.NormFloat64()
		swing := 2 + 2*random.Float64()
		spans[k] = averagedSpan{holdsPeriod: true, end: float64(k + 1), length: 1, periods: 50 * float64(k+1), f: 50, kneeAhead: 0.8, onTime: 0.008,
			kneeFree: tj, free: tj, kneeValley: tj - swing/2 - max(random.NormFloat64()/4, 0), valley: tj - swing/2, peak: tj + swing/2, swing: swing}
	}
	count := func(together int) (damage float64, spikes int) {
		counter := rainflow.NewCounter(rainflow.Options{Period: float64(len(spans))}, func(cycles []rainflow.Cycle) {
			for _, c := range cycles {
				damage += c.Count * math.Pow(c.Range, 4)
			}
		})
		var points spanPoints
		for part := range slices.Chunk(spans, together) {
			points.trace(counter, part, 0)
		}
		expect.NoError(t, counter.Close())
		for _, s := range spans {
			damage, spikes = damage+float64(num.Bit(!s.spike))*math.Pow(s.swing, 4), spikes+num.Bit(s.spike)
		}
		return damage, spikes
	}
	want, _ := count(1) // a span without neighbours keeps its spike
	got, spikes := count(60)
	expect.Near(t, "the sum of the fourth powers of the ranges", got, want, 1e-12)
	if spikes > len(spans)*3/4 {
		t.Errorf("%d of %d spikes are kept", spikes, len(spans))
	}
}

// The scan skips its steady steps, and must still end at the integral of the frequency.
func TestTheScanFollowsThePhase(t *testing.T) {
	fOut := make(model.Samples, 1000)
	for k := range fOut {
		fOut[k] = 50 + 3*math.Sin(float64(k)/9)
	}
	s := &setup{mission: model.Mission{Step: 1, Current: slices.Repeat(model.Samples{100}, len(fOut)), FOut: fOut}, samples: len(fOut), duration: 1000, deviceTau: 0.03}
	s.system.Converter.FSw, s.inputs.peakCurrent = 5e3, 100
	found := expect.Must(s.scanOutput(t.Context()))
	expect.Near(t, "the periods", found.end.periods, floats.Sum(fOut), 1e-12)
	expect.Near(t, "the last turn", found.end.turn, fraction(floats.Sum(fOut)), 1e-6)
}

func TestTheWindowsThatASampleTakes(t *testing.T) {
	const n, stalled, damaging, hot = 4000, 1234, 2345, 3456
	run := &setup{devices: 1}
	run.system.Law = expect.Must(lifetime.New("power", map[string]float64{"a": 1e12, "alpha": 5}))
	s := &searchSample{windows: make([]searchWindow, n), hottest: device.Pair{100, 100}}
	steps := make([]operatingPoint, n)
	for k := range s.windows {
		s.windows[k], steps[k].sample = searchWindow{first: k, work: 1, tj: pairRange{device.Pair{80}, device.Pair{90}}}, k
	}
	s.windows[stalled].stalled, s.windows[damaging].tj.low[0], s.windows[hot].tj = true, 60, pairRange{device.Pair{99}, device.Pair{101}}
	s.draw(run, n/20, n)
	s.skip(steps)
	var weights, searched float64
	for k, w := range s.windows {
		weights, searched = weights+w.weight, searched+float64(num.Bit(steps[k].halvings != averaged))
	}
	expect.Near(t, "the windows for which the sample stands", weights, n, 0.15)
	expect.Near(t, "the windows in it", searched, n/20, 0.15)
	for _, k := range []int{stalled, damaging, hot} {
		if steps[k].skipped || s.weightAt(k) != 1 {
			t.Errorf("window %d is not searched for itself: %+v", k, s.windows[k])
		}
	}
}
