package design

import (
	"context"
	"errors"
	"math"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Baseline is a simple alternative to a design. LifeGain and Setting are NaN
// if no setting keeps the design's bounds, or if the structure has no such alternative.
type Baseline struct {
	LifeGain float64
	Setting  float64 // see [Baselines]
	Kp, Ki   float64 // of an outer loop's PI, in the units of model.OuterLoop

	untested string // why most of its damage lies outside the law's tested range; empty if it does not
}

// Baselines are what can be done without a design.
type Baselines struct {
	// SlowerPI divides the controller's gains by Setting. Without a controller it
	// is a first-order lag, whose time constant in s is Setting, and Lag is true.
	// Like the next two it has the design's tracking error, and keeps the system's own loop.
	SlowerPI Baseline
	Lag      bool
	// SlowerPISettling is the time in s in which the slower PI settles. Options.Settle does not bound it.
	SlowerPISettling float64
	// Derating multiplies the reference by Setting.
	Derating Baseline
	// CurrentLimit clips the reference to ±Setting A.
	CurrentLimit Baseline

	// LowestFrequency switches at Setting Hz throughout, which is the lower bound of a schedule. LowestRipple is its Costs.RippleRatio.
	LowestFrequency Baseline
	LowestRipple    float64
	// LimitWithSchedule is a limit of ±Setting A with a schedule of its own, under FrequencyGovernor.
	LimitWithSchedule Baseline

	// These keep all the bounds of an Outer design. BestPI and PIWithLimit are tuned on the rainflow damage. FlatWeight and
	// DamageWeight are linear controllers for the least variance of the current, as it is and weighted by W. Setting is the limit in A, or 0.
	BestPI, PIWithLimit, FlatWeight, DamageWeight Baseline
}

// noBaseline is one that does not exist.
func noBaseline() Baseline { return Baseline{LifeGain: math.NaN(), Setting: math.NaN()} }

func noBaselines() Baselines {
	none := noBaseline()
	return Baselines{SlowerPI: none, Derating: none, CurrentLimit: none, LowestFrequency: none, LimitWithSchedule: none,
		BestPI: none, PIWithLimit: none, FlatWeight: none, DamageWeight: none}
}

// baselineOf returns the baseline of simulations, or none if there are none.
func (set *missionSet) baselineOf(runs simulations, setting float64) Baseline {
	if runs.results == nil {
		return noBaseline()
	}
	return Baseline{LifeGain: runs.gainOver(set.beforeRuns), Setting: setting, untested: runs.untestedReason()}
}

// alternative returns a system whose tracking error rises with x > 0, and its setting.
type alternative func(x float64) (system model.System, setting float64)

// limitGuess is where the search for the x of [limited] starts.
const limitGuess = 0.3

// addBaselines tunes the three alternatives that have the target error, from a base system. On request it tunes only the limit.
func (set *missionSet) addBaselines(ctx context.Context, b *Baselines, base model.System, target float64, onlyLimit bool) (err error) {
	add := func(to *Baseline, a alternative, guess float64) (system model.System, err error) {
		system, setting, ok := set.tune(ctx, a, target, guess)
		if !ok {
			return system, ctx.Err()
		}
		runs, err := set.simulate(ctx, system, false)
		if err == nil {
			*to = set.baselineOf(runs, setting)
		}
		return system, err
	}
	if _, err := add(&b.CurrentLimit, limited(base, set.peak), limitGuess); err != nil || onlyLimit || base.Loop.Prefilter != nil {
		return err // the other two would replace a prefilter
	}
	if _, err := add(&b.Derating, derated(base), target/2); err != nil {
		return err
	}
	slower, err := add(&b.SlowerPI, slowed(base, set.all[0].Step), 1)
	if b.Lag = slower.Loop.Prefilter != nil; err == nil && b.SlowerPI.LifeGain > 0 {
		b.SlowerPISettling, err = settlingOf(slower)
	}
	return err
}

// settlingOf returns the settling time of a system's current loop, in s.
func settlingOf(system model.System) (float64, error) {
	closed, err := system.Loop.ClosedLoop()
	if err != nil {
		return 0, err
	}
	step, err := StepOf(closed)
	return step.Settling, err
}

// tune sets an alternative to the target error. The search for x starts at guess. It is not ok if no setting gives that error.
func (set *missionSet) tune(ctx context.Context, a alternative, target, guess float64) (system model.System, setting float64, ok bool) {
	x, err := solveMonotone(func(x float64) (float64, error) {
		system, setting := a(x)
		if !(setting > 0) {
			return 0, errors.New("the setting is out of range")
		}
		return set.worstError(ctx, system)
	}, target, errorTolerance, guess)
	if err != nil {
		x = guess
	}
	system, setting = a(x)
	return system, setting, err == nil
}

// slowed lowers the controller's gains, or adds a lag of x steps where there is no controller.
func slowed(base model.System, step float64) alternative {
	return func(x float64) (model.System, float64) {
		system, l := base, base.Loop
		switch {
		case l.Controller != nil:
			slower := l.Controller.Scale(1 / (1 + x))
			system.Loop.Controller = &slower
		case l.Kp != 0 || l.Ki != 0 || l.Bandwidth != 0:
			system.Loop.Kp, system.Loop.Ki, system.Loop.Bandwidth = l.Kp/(1+x), l.Ki/(1+x), l.Bandwidth/(1+x)
		default:
			filter := lag(1 / (x * step))
			system.Loop.Prefilter = &filter
			return system, x * step
		}
		return system, 1 + x
	}
}

func derated(base model.System) alternative {
	return func(x float64) (model.System, float64) {
		system, gain := base, transfer.Gain(1-x)
		system.Loop.Prefilter = &gain
		return system, 1 - x
	}
}

// limited lowers the limit from the references' peak in A, or from the system's own.
func limited(base model.System, peak float64) alternative {
	if base.Limit > 0 {
		peak = min(peak, base.Limit)
	}
	return func(x float64) (model.System, float64) {
		system := base
		system.Limit = peak / (1 + x)
		return system, system.Limit
	}
}
