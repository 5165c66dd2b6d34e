package design

import (
	"cmp"
	"context"
	"math"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
)

// measure returns the figures of a system that has been simulated.
func (set *missionSet) measure(ctx context.Context, t trial, structure Structure) (point Point, err error) {
	system, runs := t.system, t.runs
	if runs.estimates == nil {
		if runs, err = set.simulate(ctx, system, true); err != nil {
			return point, err
		}
	}
	point = Point{System: system, LifeGain: runs.gainOver(set.beforeRuns), PredictedLifeGain: set.beforeRuns.predicted() / runs.predicted(),
		UntestedBefore: set.beforeRuns.untestedShare(), UntestedAfter: runs.untestedShare(), Baselines: noBaselines()}
	point.Device, _ = runs.weakest()
	err = set.each(func(i int, _ model.Mission) error { return set.addMission(ctx, &point, runs, i) })
	if err != nil {
		return point, err
	}
	if point.Closed, err = ClosedLoop(system); err != nil {
		return point, err
	}
	if system.Outer != nil {
		if err := set.addOuter(ctx, &point, runs); err != nil {
			return point, err
		}
	}
	if point.Step, err = StepOf(point.Closed); err != nil || structure != Feedback {
		return point, err
	}
	point.Robustness, err = robustnessOf(system.Loop, set.given.Loop)
	return point, err
}

// addMission adds the outcome and the costs of mission i to a point.
func (set *missionSet) addMission(ctx context.Context, point *Point, runs simulations, i int) error {
	system, m, run, own, costs := point.System, set.all[i], runs.results[i], set.givenRuns.results[i], &point.Costs
	t, err := track(ctx, system, m)
	if err != nil {
		return err
	}
	o := Outcome{Error: t.rms / set.deviations[i], PeakCurrent: run.PeakCurrent, Before: set.beforeRuns.wearOn(i), After: runs.wearOn(i)}
	if system.Motor != nil {
		o.PeakTorque = t.peakCurrent
	}
	peakError, firstPass := t.peak/set.deviations[i], math.NaN()
	if e := run.OuterError; e != nil {
		o.Error, peakError, t.peak = e.RMS/own.OuterError.RMS, e.Peak/own.OuterError.Peak, e.Peak
	} else {
		fromRest, err := track(ctx, system, once(m))
		if err != nil {
			return err
		}
		firstPass = fromRest.rms / set.deviations[i]
	}
	point.Missions, point.Error = append(point.Missions, o), max(point.Error, o.Error)
	costs.PeakError, costs.PeakDeviation, costs.FirstPassError = max(costs.PeakError, peakError), max(costs.PeakDeviation, t.peak), max(costs.FirstPassError, firstPass)
	costs.PeakCurrentRatio, costs.LossRatio = max(costs.PeakCurrentRatio, run.PeakCurrent/own.PeakCurrent), max(costs.LossRatio, meanLoss(run)/meanLoss(own))
	rms, worst := 1.0, 1.0
	if system.Converter.Schedule != nil {
		if rms, worst, err = rippleOver(ctx, set.given, system, set.fine[i]); err != nil {
			return err
		}
	}
	costs.RippleRatio, costs.WorstRipple = max(costs.RippleRatio, rms), max(costs.WorstRipple, worst)
	return nil
}

// addOuter adds the figures of the outer loop to a point.
func (set *missionSet) addOuter(ctx context.Context, point *Point, runs simulations) (err error) {
	f, step := &OuterFigures{}, set.all[0].Step
	for i, run := range runs.results {
		f.Error, f.OwnError = largerError(f.Error, *run.OuterError), largerError(f.OwnError, *set.givenRuns.results[i].OuterError)
	}
	var errOwn error
	f.Dynamics, err = control.AnalyseOuter(point.System, step)
	f.OwnDynamics, errOwn = control.AnalyseOuter(set.given, step)
	if err := cmp.Or(err, errOwn); err != nil {
		return err
	}
	f.HeavierRMS, f.HeavierPeak = set.underHeavierLoad(ctx, point.System)
	point.Outer = f
	return nil
}

// largerError returns the larger of each figure.
func largerError(a, b model.OuterError) model.OuterError {
	return model.OuterError{RMS: max(a.RMS, b.RMS), Peak: max(a.Peak, b.Peak), LongestAtLimit: max(a.LongestAtLimit, b.LongestAtLimit)}
}

// outerRatios returns the largest ratios of an outer loop's RMS error and peak error to those of the given system.
func (set *missionSet) outerRatios(ctx context.Context, system model.System) (rms, peak float64, err error) {
	err = set.each(func(i int, m model.Mission) error {
		out, release, err := control.Chain(system).Apply(ctx, m)
		if err == nil {
			release()
			own := set.givenRuns.results[i].OuterError
			rms, peak = max(rms, out.OuterError.RMS/own.RMS), max(peak, out.OuterError.Peak/own.Peak)
		}
		return err
	})
	return rms, peak, err
}

// heavierLoad is the factor on the missions with which the headroom of an outer loop's limit is checked.
const heavierLoad = 1.05

// underHeavierLoad is outerRatios for heavier missions, against the given errors times that factor. The loop is
// linear but for its limit, so a lower limit has the same effect. Both ratios are +Inf if the loop cannot run them.
func (set *missionSet) underHeavierLoad(ctx context.Context, system model.System) (rms, peak float64) {
	rms, peak, err := set.outerRatios(ctx, withOuterLimit(system, withOuterLimit(system, 0).Outer.Limit/heavierLoad))
	if err != nil {
		return math.Inf(1), math.Inf(1)
	}
	return rms, peak
}

// ClosedLoop returns a system's outermost closed loop in continuous time, as Point.Closed has it.
func ClosedLoop(system model.System) (transfer.System, error) {
	closed, err := system.Loop.ClosedLoop()
	if err != nil || system.Outer == nil {
		return closed, err
	}
	open, err := transfer.Series(system.Outer.Compensator(), closed, system.Outer.Plant)
	if err != nil {
		return open, err
	}
	return transfer.Feedback(open, transfer.Gain(1))
}

func robustnessOf(designed, own transfer.Loop) (r *Robustness, err error) {
	r = &Robustness{}
	var errs [3]error
	r.Margins, errs[0] = designed.Margins()
	r.PeakEffort, errs[1] = peakEffort(designed)
	r.Disturbance, errs[2] = disturbanceOf(designed)
	if d, err := disturbanceOf(own); err == nil {
		r.OwnDisturbance = d
	}
	return r, cmp.Or(errs[:]...)
}

// tracking is how a current follows a mission's reference, all in A.
type tracking struct{ rms, peak, peakCurrent float64 }

func track(ctx context.Context, system model.System, m model.Mission) (t tracking, err error) {
	var squares float64
	err = timedomain.Currents(ctx, system, m, func(_ int, reference, current []float64) {
		for k, v := range current {
			e := math.Abs(v - reference[k])
			if squares += e * e; e > t.peak {
				t.peak = e
			}
			if math.Abs(v) > t.peakCurrent {
				t.peakCurrent = math.Abs(v)
			}
		}
	})
	t.rms = math.Sqrt(squares / float64(m.Current.Len()))
	return t, err
}

// once returns the mission as a single run from rest.
func once(m model.Mission) model.Mission {
	m.Once = true
	return m
}

// meanLoss returns that of the switch and the diode together, in W.
func meanLoss(r *timedomain.Result) (sum float64) {
	for _, d := range r.Devices {
		sum += d.MeanLoss
	}
	return sum
}

// perfect returns the system with a current that equals its reference.
func perfect(system model.System) model.System {
	system.Loop, system.Limit, system.Governor, system.Outer = transfer.Loop{}, 0, nil, nil
	return system
}
