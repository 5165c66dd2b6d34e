package design

import (
	"cmp"
	"context"
	"math"

	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// chooseSteps sets the fine missions and the fewest substeps of a set.
func (set *missionSet) chooseSteps(ctx context.Context) error {
	return set.each(func(_ int, m model.Mission) error {
		fewest, err := set.substepsForJumps(ctx, m)
		set.fewestSubsteps = append(set.fewestSubsteps, fewest)
		set.fine = append(set.fine, subdivide.Mission(m, set.substepsForOuter(ctx, m)))
		return err
	})
}

// substepsForOuter returns the substeps that a mission needs under any outer loop, at the design's sample time.
func (set *missionSet) substepsForOuter(ctx context.Context, m model.Mission) int {
	system := set.given
	if system.Outer == nil {
		return 1
	}
	outer := *system.Outer
	outer.SampleTime, system.Outer = cmp.Or(set.sampleTime, outer.SampleTime), &outer
	parts, err := timedomain.Substeps(ctx, system, m)
	if err != nil { // the given controller need not be able to run at another sample time than its own
		return 1
	}
	return parts
}

// substepsForJumps returns the substeps that a mission needs under perfect tracking. Where the load jumps in
// every step, the Tj at the ends of the steps gives heating times that are a few per cent too long.
// A design smooths the jumps, so its gain would include that error.
func (set *missionSet) substepsForJumps(ctx context.Context, m model.Mission) (int, error) {
	const tolerance, most = 0.015, 4 // each doubling takes away over half of the error
	if set.given.Outer != nil || set.given.Converter.Inverter() || m.Current.Len() > subdivide.MaxSteps/most {
		return 1, nil // an outer loop smooths the load before the design too, and an inverter divides its own steps
	}
	var finest float64
	for parts := most; parts >= 1; parts /= 2 {
		r, err := timedomain.Simulate(ctx, perfect(set.given), m, timedomain.Options{Span: set.span, Substeps: parts})
		if err != nil { // such as a runaway that the given limit prevents; the first simulation reports any other
			return 1, ctx.Err()
		}
		damage := r.Devices[r.Weakest()].Damage
		if finest = cmp.Or(finest, damage); math.Abs(damage-finest) > tolerance*finest {
			return 2 * parts, nil
		}
	}
	return 1, nil
}

// substeps returns timedomain.Options.Substeps for a system on mission i.
func (set *missionSet) substeps(ctx context.Context, system model.System, i int) (int, error) {
	if set.fewestSubsteps[i] == 1 {
		return 0, nil
	}
	parts, err := timedomain.Substeps(ctx, system, set.all[i])
	for err == nil && parts < set.fewestSubsteps[i] {
		parts *= 2 // which keeps the samples of the control on the ends of the parts
	}
	return parts, err
}
