package timedomain

import (
	"math"
	"slices"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// Some thresholds only save time, and are chosen so that they hardly move a result. The frozen results cannot
// hold those, so this file looks at the decisions themselves, just below and just above each threshold.

// testTau is the only time constant of the switch in these tests, in s. So "at speed" starts at 25 Hz.
const testTau = 0.02

// plainSetup returns the setup of a mission that runs once, and peaks at 100 A.
func plainSetup(t *testing.T, step float64, current, fOut model.Samples) *setup {
	t.Helper()
	s := &setup{counted: true, samples: len(current), mission: model.Mission{Step: step, Once: true, Current: current, FOut: fOut}}
	s.system.Law = expect.Must(lifetime.New("power", map[string]float64{"a": 1e12, "alpha": 5}))
	s.system.Converter = device.Converter{Topology: device.ThreePhase, VDC: 600, FSw: 5e3, ModulationIndex: 0.5, PowerFactor: 1,
		Switch: device.Part{Forward: device.Linear{ROn: []float64{0.01}}, Thermal: device.Foster{R: []float64{0.1}, Tau: []float64{testTau}}}}
	expect.NoError(t, s.prepare())
	s.inputs = expect.Must(s.scanInputs(t.Context()))
	s.inputs.peakCurrent = 100
	return s
}

// lastStep returns the last step of a mission, as the rule plans it.
func lastStep(t *testing.T, s *setup) (last operatingPoint) {
	t.Helper()
	rule, output := newStepRule(s), rotation{}
	expect.NoError(t, s.eachChunk(t.Context(), 0, func(in *chunk) error {
		for k := 0; k < len(in.current); k += batchSteps {
			steps := rule.plan(&output, in, k)
			last = steps[len(steps)-1]
		}
		return nil
	}))
	return last
}

// held returns n samples of a value, followed by others.
func held(n int, value float64, then ...float64) model.Samples {
	return append(slices.Repeat(model.Samples{value}, n), then...)
}

// threshold is a decision that must turn from false to true as a quantity rises through a value.
type threshold struct {
	name   string
	value  float64
	decide func(x float64) bool
}

func checkThresholds(t *testing.T, thresholds []threshold) {
	t.Helper()
	for _, c := range thresholds {
		if below, above := c.decide(0.96*c.value), c.decide(1.04*c.value); below || !above {
			t.Errorf("%s: %t just below %g, and %t just above", c.name, below, c.value, above)
		}
	}
}

func TestThresholdsOfTheStepRule(t *testing.T) {
	last := func(step float64, current, fOut model.Samples) operatingPoint {
		return lastStep(t, plainSetup(t, step, current, fOut))
	}
	stepped := func(step, f float64, current model.Samples) bool {
		return last(step, current, held(len(current), f)).halvings != averaged
	}
	checkThresholds(t, []threshold{
		{"averaged after a change, by the periods in a step", 20, func(periods float64) bool {
			return !stepped(1, periods, held(5, 10, 100))
		}},
		{"averaged, by the periods in the pass", 20, func(periods float64) bool {
			return !stepped(1, periods/10, held(10, 100))
		}},
		{"averaged, by the periods since a change", 16, func(periods float64) bool {
			return !stepped(1, periods/8, append(held(20, 10), held(8, 100)...))
		}},
		{"stepped through, by the change in A in a period", 3, func(change float64) bool {
			return stepped(1, 2, held(20, 100, 100-2*change))
		}},
		{"short steps are averaged, by the frequency in Hz", 1 / (2 * testTau), func(f float64) bool {
			return !stepped(0.01, f, held(300, 100))
		}},
		// In half a period of 128 Hz, the switch makes this share of its rise.
		{"a short step is stepped through, by the change in A", 2 / (1 - math.Exp(-0.5/128/testTau)), func(change float64) bool {
			return stepped(0.001, 128, held(1000, 100, 100-change))
		}},
		{"the first substep is cut further, by the change in A", 0.3, func(change float64) bool {
			return last(0.1, held(5, 100, 100-change), held(6, 1)).changed
		}},
		{"a jump, by the relative change of speed", 0.15, func(change float64) bool {
			return last(1, held(6, 100), held(5, 50, 50*(1-change))).speedJump
		}},
		{"a pause is stepped through, by its current in A", 0.1, func(current float64) bool {
			return stepped(0.1, 1, held(20, current))
		}},
		{"a pause is averaged, by its length in s", 10 * testTau, func(length float64) bool {
			return !stepped(length/10, 1, append(held(5, 100), held(11, 0)...))
		}},
		// The load stands for the loss, which is 0.96 of the current's share here.
		{"a load in step with the output, by its amplitude in A", 1 / 0.96, func(amplitude float64) bool {
			return last(1e-4, wave(6000, amplitude, 100), held(6000, 100)).synchronous > 0
		}},
		// Twice that amplitude is found once its filter has made half of its way, from 4 time constants of the switch.
		{"such a load is found, by its duration in s", 4 * testTau * math.Ln2, func(duration float64) bool {
			current := append(held(1000, 100), wave(int(duration/2e-5), 2/0.96, 50)...)
			return last(2e-5, current, held(len(current), 1000)).synchronous > 0
		}},
	})
}

// wave returns n samples of 100 A, with a sine of an amplitude in A and of so many samples a period.
func wave(n int, amplitude, period float64) model.Samples {
	values := make(model.Samples, n)
	for k := range values {
		values[k] = 100 + amplitude*math.Sin(2*math.Pi*float64(k)/period)
	}
	return values
}

func TestThresholdsOfTheSearch(t *testing.T) {
	steady := func(step, change float64) bool {
		steps := make([]operatingPoint, batchSteps)
		for k := range steps {
			steps[k].sample, steps[k].halvings = 1+k, averaged
		}
		steps[0].Current = change
		m := meanModel{setup: plainSetup(t, step, held(1, 100), held(1, 50))}
		return m.isSteady(steps)
	}
	windows := func(f float64, samples int) []searchWindow { // of a load that changes in each second
		s := plainSetup(t, 1, slices.Repeat(model.Samples{100, 10}, samples/2), held(samples, f))
		return expect.Must(s.scanOutput(t.Context())).windows
	}
	sampleOf := func(work float64) *searchSample { // in 4,000 windows
		s := plainSetup(t, 1, held(4000, 100), held(4000, 50))
		for k := range s.samples {
			s.output.windows = append(s.output.windows, searchWindow{first: k, work: work / 4000, tj: pairRange{high: device.Pair{1, 1}}})
		}
		return expect.Must(drawSample(t.Context(), s, expect.Must(newResponseTable(s))))
	}
	checkThresholds(t, []threshold{
		{"a batch is too long to be one step, in s", 10 * testTau, func(length float64) bool { return !steady(length/batchSteps, 0) }},
		{"a batch is not steady, by its change in A", 10, func(change float64) bool { return !steady(1e-4, change) }},
		{"a window is no stall, by its frequency in Hz", 1, func(f float64) bool { return !windows(f, 10)[0].stalled }},
		{"a second window starts, by the periods", 64, func(periods float64) bool { return len(windows(periods/19, 20)) > 1 }},
		{"a sample is drawn, by the work", 40_000, func(work float64) bool { return sampleOf(work) != nil }},
	})
	weights := func(s *searchSample) float64 {
		return slices.MaxFunc(s.windows, func(a, b searchWindow) int { return int(math.Copysign(1, a.weight-b.weight)) }).weight
	}
	expect.Near(t, "the weight of a window in a very long mission", weights(sampleOf(1e7)), 32, 0.01)

	harmless := &searchSample{windows: slices.Repeat([]searchWindow{{work: 1}}, 1000)}
	harmless.draw(plainSetup(t, 1, held(1, 100), held(1, 50)), 500, 1000)
	expect.Near(t, "the weight of a window without damage, where half is searched", weights(harmless), 8, 0.01)
}

// A window is searched if Tj could reach beyond the steady ripple's peak by a margin.
func TestMarginsOfTheSurvey(t *testing.T) {
	for _, c := range []struct {
		op   operatingPoint
		want float64 // K, for a ripple of 1 K at 10 K above ambient
	}{
		{operatingPoint{f: 1}, 0.25}, {operatingPoint{f: 2}, 0.05}, {operatingPoint{f: 2, speedJump: true}, 1}, {operatingPoint{f: 2, synchronous: 0.01}, 0.35},
	} {
		e := survey{meanModel: meanModel{setup: plainSetup(t, 1, held(1, 100), held(1, 1))}, sample: &searchSample{windows: []searchWindow{{tj: emptyRange}}}}
		c.op.skipped = true
		e.addStep(&c.op, 0, 10, 10, &rippleShape{valley: -1})
		expect.Near(t, "the margin", e.sample.windows[0].tj.high[0]-10, c.want, 0.01)
	}
}

func TestThresholdsOfTheRipple(t *testing.T) {
	hasOvershoot := func(overshoot float64) bool { // on a rise that goes on, with a ripple of 1 K
		spans := make([]averagedSpan, 3)
		for k := range spans {
			tj := float64(k)
			spans[k] = averagedSpan{holdsPeriod: true, end: tj + 1, length: 1, f: 50, periods: 50 * (tj + 1), kneeAhead: 0.5, onTime: 0.01,
				kneeValley: tj, valley: tj, peak: tj + 1, swing: 1}
		}
		spans[1].kneeValley += overshoot
		found := false
		counter := rainflow.NewCounter(rainflow.Options{Once: true}, func(cycles []rainflow.Cycle) {
			found = found || slices.ContainsFunc(cycles, func(c rainflow.Cycle) bool { return math.Abs(c.Range-overshoot) < 1e-9 })
		})
		new(spanPoints).trace(counter, spans, 0)
		expect.NoError(t, counter.Close())
		return found
	}
	checkThresholds(t, []threshold{
		{"an overshoot is counted, by its share of the ripple", 0.25, hasOvershoot},
		{"a second cycle is counted, by its share of the first", 0.05, func(share float64) bool {
			return new(cycleList).setRipples([]averagedSpan{{swing: 1, second: share, f: 50, length: 1}}, 0) == 2
		}},
		{"the next pass continues the output in full, by its frequency in Hz", 1, func(f float64) bool {
			op := operatingPoint{Point: device.Point{Current: 100}, f: f, fOut: f}
			return continuity(&op, &op) == 1
		}},
		{"an envelope holds the ripple, by the periods in the pass", 8, func(periods float64) bool {
			return periods/0.5 >= plainSetup(t, 0.001, held(500, 100), held(500, 50)).envelopeFrequency()
		}},
		{"the first point on the mean loss is moved, by its periods", 0.25, func(periods float64) bool {
			return resumedPoint(&operatingPoint{f: 1}, periods) < periods
		}},
	})
}

// A long step has points from four time constants of the switch on, at most 2.5 times apart, but none more before 0.5 s.
func TestThePointsOfALongStep(t *testing.T) {
	points := func(step, tau float64) int {
		s := plainSetup(t, step, held(1, 100), held(1, 50))
		s.system.Converter.Switch.Thermal.Tau[0] = tau
		m, _ := newMeanModel(s, expect.Must(newResponseTable(s)), newStepRule(s), 0)
		return len(m.remainder(0).points)
	}
	checkThresholds(t, []threshold{
		{"a step is divided, by its length in s", 8, func(step float64) bool { return points(step, 0.25) > 2 }},
		{"it gets a fifth point, by its length in s", 2.5 * 2.5 * 2.5, func(step float64) bool { return points(step, 0.25) > 4 }},
		{"a point is kept, by its time in s", 0.5, func(time float64) bool { return points(time*2.2*2.2, time/2.2/4) > 3 }},
	})
	if n := points(1e7, 0.25); n != 11 {
		t.Errorf("a very long step has %d points, want 11", n)
	}
}

func TestWhatTheSearchRanks(t *testing.T) {
	search := func(s *setup, rise float64) *angleSearch { // from a rise in K at one angle
		table := expect.Must(newResponseTable(s))
		m, x := newMeanModel(s, table, newSearchRule(s, nil), angles)
		e := &angleSearch{meanModel: m, x: x, ranking: newAngleDamage(s, nil)}
		e.mode(0)[0] = rise / table.network.own.Out[0][0]
		expect.NoError(t, s.eachChunk(t.Context(), 0, func(in *chunk) error { return e.advance(t.Context(), in, nil, nil) }))
		return e
	}
	stall := search(plainSetup(t, testTau/1000, held(20_000, 100), held(20_000, 0)), 0)
	expect.Near(t, "the points of a stall of 20 time constants", float64(len(stall.ranking.records[0].times)), 8*20, 0.08)
	checkThresholds(t, []threshold{{"the angles still differ, by their heat in K", 0.02, func(rise float64) bool {
		return !search(plainSetup(t, 1e-4, held(1, 100), held(1, 1e6)), rise).decayed
	}}})
}
