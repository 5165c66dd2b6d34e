package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// survey is an engine that runs every step on the mean loss. It finds the range of Tj that each window of
// the search may reach from any starting angle, whether that is due to the current, the speed or any other input.
type survey struct {
	meanModel
	sample  *searchSample
	settled bool
	ripples [batchSteps]rippleShape // scratch space
}

// runSurvey returns the mission's windows with their ranges, and with a weight of zero.
func runSurvey(ctx context.Context, s *setup, t *responseTable) (*searchSample, error) {
	e := &survey{sample: &searchSample{windows: s.output.windows, hottest: emptyRange.high, entered: len(s.output.windows)}}
	e.meanModel, _ = newMeanModel(s, t, newSearchRule(s, e.sample), 0)
	e.coarse = true
	if err := s.settle(ctx, e); err != nil {
		return nil, err
	}
	e.settled = true
	if s.mission.Once {
		e.tj = device.Pair{s.inputs.startAmbient, s.inputs.startAmbient}
	}
	return e.sample, s.eachChunk(ctx, 0, func(in *chunk) error { return e.run(ctx, in, e) })
}

func (e *survey) state() (device.Modes, []float64) { return e.modes, e.mean.x }

func (e *survey) advance(ctx context.Context, in *chunk, _ []DeviceTrace, _ *damageAccumulator) error {
	return e.run(ctx, in, e)
}

// A survey skips every window, so these two have nothing to do.
func (*survey) shiftByRipple(float64, *operatingPoint, float64) {}
func (*survey) stepThrough(context.Context, int) error          { return nil }

func (e *survey) average(r *remainder, first, end int) error {
	start := e.tj
	if err := e.runRemainder(r, first, end); err != nil || !e.settled {
		return err
	}
	for j := range e.devices {
		before, temperatures := start[j], r.tj[j][len(r.points)-1][:end-first]
		e.table.ripplesAt(e.around[first:end], j, temperatures, e.ripples[:])
		for i, tj := range temperatures {
			e.addStep(&e.steps[first+i], j, before, tj, &e.ripples[i])
			before = tj
		}
	}
	return nil
}

// addStep takes a step of device j, with its ripple-free Tj in °C at the start and at the end.
func (e *survey) addStep(op *operatingPoint, j int, before, tj float64, ripple *rippleShape) {
	// The margins are chosen shares of the ripple, by which the first periods after a change may go beyond the steady ones.
	reached, margin := tj, 0.25
	if op.f*e.mission.Step >= 2 {
		reached, margin = tj+ripple.peak, 0.05
	}
	if op.speedJump { // one device may get two half-waves in a row
		margin = 1
	}
	e.sample.hottest[j] = max(e.sample.hottest[j], reached)
	if !op.skipped {
		return
	}
	// A load that moves in step with the output heats some positions more, by under three times its own share of the rise.
	beyond := margin*(ripple.peak-ripple.valley) + 3*float64(op.synchronous)*math.Abs(tj-op.ambient)
	w := &e.sample.windows[e.sample.indexOf(op.sample)].tj
	w.low[j], w.high[j] = min(w.low[j], min(before, tj)+ripple.valley), max(w.high[j], max(before, tj)+ripple.peak+beyond)
}
