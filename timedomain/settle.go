package timedomain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/option"
)

// settle brings an engine to the start of the pass that is recorded: to ambient for a
// mission that runs once, and otherwise to the state to which each pass returns.
func (s *setup) settle(ctx context.Context, e engine) error {
	if !s.mission.Once {
		if err := s.findPeriodicState(ctx, e); err != nil {
			return err
		}
	}
	return e.rewind(ctx, 0)
}

func (s *setup) findPeriodicState(ctx context.Context, e engine) error {
	// Without feedback, n time constants leave exp(−n) of the starting state. Feedback slows that decay,
	// so n has a wide margin over the tolerance in K. TestRotatingAndRepeatingChangeNothing guards both.
	timeConstants, tolerance := 50.0, 1e-9
	switch e.(type) {
	case *inverter:
		timeConstants, tolerance = 20, 1e-3
	case *angleSearch, *survey:
		timeConstants, tolerance = 10, 0.02
	}
	n := s.samples
	var out []DeviceTrace // an inverter writes none while it settles
	if _, ok := e.(*dcEngine); ok {
		out = s.newTraces()
	}
	runFrom := func(first int) error {
		if err := e.rewind(ctx, first); err != nil {
			return err
		}
		return s.eachChunk(ctx, first, func(in *chunk) error {
			resize(out, len(in.current))
			return e.advance(ctx, in, out, nil)
		})
	}
	modes, x := e.state()
	if memory := timeConstants*slices.Max(modes.Tau)/s.mission.Step + 1; memory < float64(n) {
		return runFrom(n - int(memory))
	}
	if s.system.Converter.Inverter() { // what its state means depends on how the last step was run
		if err := runFrom(max(n-chunkLen/8, 0)); err != nil {
			return err
		}
	}
	return s.shoot(modes, x, tolerance, func() error { return runFrom(0) })
}

// shoot is the shooting method: it moves the state x to where a pass leaves it within tolerance K. Without
// feedback one correction is exact. With it the corrections shrink geometrically,
// and every second one is extended to the sum of that series (Aitken's extrapolation).
func (s *setup) shoot(modes device.Modes, x []float64, tolerance float64, pass func() error) error {
	const tries = 400
	start, change, last := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for try := range tries {
		copy(start, x)
		if err := pass(); err != nil {
			return err
		}
		var size float64
		for k, tau := range modes.Tau {
			gain := 0.0
			for _, out := range modes.Out {
				gain = max(gain, math.Abs(out[k]))
			}
			decayed := num.StepResponse(s.duration / tau)
			x[k] = start[k] + (x[k]-start[k])/decayed
			change[k] = (x[k] - start[k]) * gain
			// The division magnifies rounding, which no further pass would remove.
			size += max(math.Abs(change[k])-1e-13*math.Abs(x[k])*gain/min(1, s.mission.Step/tau), 0)
		}
		if !s.feedback || size < tolerance {
			return nil
		}
		if ratio := floats.Dot(change, last) / floats.Dot(last, last); try%2 == 1 && try > 1 && math.Abs(ratio) < 0.98 { // nearer 1, the sum is too uncertain
			for k := range x {
				x[k] = start[k] + (x[k]-start[k])/(1-ratio)
			}
		}
		copy(last, change)
	}
	return option.Errorf("%w: Tj does not settle as the mission repeats, because the loss rises with it; "+runawayRemedy, ErrRunaway)
}
