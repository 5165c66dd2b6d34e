package design

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// check sets the exact ratios of a trial's system, which has the given controller, and its damage if it keeps the bounds.
// A tuned limit fails unless it is safe.
func (d *outerDesigner) check(ctx context.Context, t *outerTrial, controller transfer.ZPK) (err error) {
	var rms, peak float64
	if t.ratios, err = d.linearRatios(t.system, controller); err == nil {
		rms, peak, err = d.missions.outerRatios(ctx, t.system)
	}
	t.cost, t.ratios[rmsBound], t.ratios[peakBound] = 0, rms/d.MaxErrorRatio, peak/d.MaxPeakErrorRatio
	if err != nil || t.ok() && t.limit > 0 && (!d.hasHeadroom(ctx, t.system) || !d.recovers(ctx, t.system)) {
		t.cost = failedCost
		return ctx.Err()
	}
	if t.ok() {
		t.trial, err = d.try(ctx, t.system)
	}
	return err
}

// hasHeadroom reports whether a slightly heavier load leaves the errors within a few times their bounds. Just above a load that lasts, they rise without bound.
func (d *outerDesigner) hasHeadroom(ctx context.Context, system model.System) bool {
	const mostOverBounds = 3
	rms, peak := d.missions.underHeavierLoad(ctx, system)
	return max(rms/d.MaxErrorRatio, peak/d.MaxPeakErrorRatio) <= mostOverBounds
}

// recovers reports whether a loop comes to rest after long pulses that drive it into its limit: of its
// reference, at one and five times the given system's peak error, and of its load, at nine tenths of the limit.
func (d *outerDesigner) recovers(ctx context.Context, system model.System) bool {
	const perSlowest, pulse, rest = 4, 10, 60 // steps in the bound on the slowest time constant, and such times
	var peakError float64
	for _, run := range d.missions.givenRuns.results {
		peakError = max(peakError, run.OuterError.Peak)
	}
	outer := *system.Outer
	system.Outer = &outer
	outer.SampleTime = max(outer.SampleTime, 0.02/d.crossover)
	step := outer.SampleTime * math.Ceil(min(d.Slowest, 100/d.crossover)/perSlowest/outer.SampleTime)
	for i, height := range []float64{peakError, 5 * peakError, 0.9 * outer.Limit} {
		outer.Reference = i < 2
		samples := slices.Concat(slices.Repeat([]float64{height}, pulse*perSlowest), make([]float64, rest*perSlowest))
		current, e, err := stageOutput(ctx, control.Chain(system)[0], model.Mission{Step: step, Current: model.Samples(samples), Once: true})
		if err != nil || floats.Norm(current[len(current)-pulse*perSlowest:], math.Inf(1)) > 0.02*outer.Limit || outer.Reference && e.Peak > 3*height {
			return false
		}
	}
	return true
}

// tune searches from its starts, and checks the result on the whole missions. Where the records
// have understated the error, it raises the limit, or searches again with as much more margin.
func (s outerSearch) tune(ctx context.Context, starts []outerController) (t outerTrial, err error) {
	s.margin = 0.001
	for range 3 {
		found := s.best(ctx, starts...)
		if t.outerCandidate = found; found.cost >= failedCost || found.ratios.excess() > 0 {
			return t, ctx.Err()
		}
		for raise := 0.002; ; raise *= 1.5 {
			if t.system, err = s.systemWith(t.outerController); err == nil {
				err = s.check(ctx, &t, t.zpk(1))
			}
			if err != nil || t.ok() {
				return t, err
			}
			if t.limit == 0 {
				break
			} else if t.limit *= 1 + raise; raise > 1 {
				t.limit = 0
			}
		}
		s.margin, starts = 1-(1-s.margin)/max(t.ratios[rmsBound], t.ratios[peakBound], 1)/1.002, []outerController{found.outerController}
	}
	return t, nil
}
