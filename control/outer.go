package control

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// outer is the [model.Stage] of a system's outer loop. It holds the limit, the governor and the current loop, since they act inside that loop.
type outer struct{ system *model.System }

func (o outer) String() string {
	if limit := o.limit(); limit > 0 {
		_, unit := o.system.Reference()
		return fmt.Sprintf("the outer loop with its limit of ±%.4g %s", float64(limit), unit)
	}
	return "the outer loop"
}

// limit returns the lower of the outer loop's own limit and the current loop's. The anti-windup knows both.
func (o outer) limit() Limit {
	return Limit(o.system.Limit).Lower(Limit(o.system.Outer.Limit))
}

// Apply returns the current at the end of each step. Where the controller acts several
// times in a step, it returns the mean of those currents. A simulation divides such a step where the loss depends on it.
func (o outer) Apply(ctx context.Context, in model.Mission) (out model.Mission, release func(), err error) {
	l, slowest, err := o.prepare(ctx, in)
	if err != nil {
		return out, nil, err
	}
	if g := o.system.Governor; g != nil {
		slowest = max(slowest, governor{g}.slowest())
	}
	if out, release, err = storePeriodic(ctx, in, recursion{stage: o, state: l.state, slowest: slowest, mayDrift: true, run: l.run}); err != nil {
		return out, nil, err
	}
	const runaway = 1e4 // an error that has grown by this factor at the limit is no longer under control
	if pass := l.pass; pass.longestAtLimit > 0 && !(pass.peak <= runaway*pass.peakWithinLimit) {
		release()
		return out, nil, fmt.Errorf("%s loses control, and its error grows to %.3g; raise the limit", o, pass.peak)
	}
	out.OuterError = &model.OuterError{RMS: math.Sqrt(l.pass.squares / float64(in.Current.Len()*l.substeps)), Peak: l.pass.peak, LongestAtLimit: float64(l.pass.longestAtLimit) * l.period}
	return out, release, nil
}

// prepare samples the loop for a mission, and checks that it can run it. It also returns the loop's slowest time constant in s.
func (o outer) prepare(ctx context.Context, in model.Mission) (l *sampledOuter, slowest float64, err error) {
	const mostUpdates = 2e9 // in a pass; they take about a minute
	if l, slowest, err = o.stable(in.Step); err != nil {
		return nil, 0, err
	}
	if updates := float64(l.substeps) * float64(in.Current.Len()); updates > mostUpdates {
		return nil, 0, fmt.Errorf("[outer]: sample_time of %g s gives %.3g steps in one pass, and at most %g are simulated; give a longer sample_time, or a shorter profile", l.period, updates, mostUpdates)
	}
	return l, slowest, o.checkLimit(ctx, in, l.inner)
}

// stable returns the loop for a mission's step in s, and its slowest time constant in s. An unstable loop is an error.
func (o outer) stable(step float64) (l *sampledOuter, slowest float64, err error) {
	if l, err = newSampledOuter(o, o.system.Outer.SampleTime, step); err != nil {
		return nil, 0, err
	}
	own := l
	if l.hold > 1 {
		if own, err = newSampledOuter(o, l.period, l.period); err != nil {
			return nil, 0, err
		}
	}
	slowest, tooSlow := own.slowestTimeConstant()
	if slowest > 0 && !tooSlow {
		return l, slowest, nil
	}
	closed, err := o.closed()
	if err != nil && tooSlow {
		return nil, 0, errors.New("[outer]: the loop has a pole at or next to 0 rad/s, so it never settles; " +
			"give 0 for a gain that is too small to act, and check the plant")
	} else if err != nil {
		return nil, 0, err
	}
	if tooSlow { // sampling does not move such a pole, so the loop in continuous time decides
		poles, err := closed.Poles()
		for _, p := range poles {
			slowest = max(slowest, -1/real(p))
		}
		return l, slowest, err
	}
	remedy := "give a shorter sample_time"
	for shorter := l.period / 2; shorter > 1e-7*l.period; shorter /= 2 {
		other, err := newSampledOuter(o, shorter, shorter)
		if err != nil {
			continue
		}
		if slowest, _ := other.slowestTimeConstant(); slowest > 0 {
			remedy = fmt.Sprintf("give a sample_time of %.3g s or less", shorter/4)
			break
		}
	}
	source := ""
	if o.system.Outer.SampleTime == 0 {
		source = ", which is the profile's step"
	}
	return nil, 0, fmt.Errorf("[outer]: the loop is too fast for its sample_time of %.6g s%s, and is unstable when sampled; %s, or lower the gains", l.period, source, remedy)
}

// checkLimit returns an error if the limit is below the mean current that a mission needs behind the closed current loop.
func (o outer) checkLimit(ctx context.Context, in model.Mission, inner transfer.System) error {
	if o.limit() == 0 {
		return nil
	}
	var mean float64
	err := process(ctx, in, 0, func(x []float64) error {
		mean += floats.Sum(x) / float64(in.Current.Len())
		return nil
	})
	if gain, failure := inner.DCGain(); failure == nil && gain != 0 { // the limit is on the reference of the current loop
		mean /= gain
	}
	if o.system.Outer.Reference {
		gain, integrates := o.system.Outer.Plant.DCGain()
		if mean /= gain; integrates != nil || gain == 0 {
			mean = 0
		}
	}
	if _, unit := o.system.Reference(); err == nil && math.Abs(mean) >= float64(o.limit()) {
		section := "outer"
		if float64(o.limit()) != o.system.Outer.Limit {
			section = "loop"
		}
		return fmt.Errorf("[%s]: limit of %.4g %s is not above the mean load of %.4g %[3]s, so the outer loop can never catch up; raise the limit", section, float64(o.limit()), unit, math.Abs(mean))
	}
	return err
}

// closed returns the loop in continuous time and without limits, from the mission to the current.
func (o outer) closed() (t transfer.System, err error) {
	inner, err := o.system.Loop.ClosedLoop()
	if err != nil {
		return t, err
	}
	l, back := o.system.Outer, transfer.Gain(1)
	forward, err := transfer.Series(l.Compensator(), inner)
	if l.Reference {
		back = l.Plant
	} else if err == nil {
		forward, err = transfer.Series(l.Plant, forward)
	}
	if err == nil {
		t, err = transfer.Feedback(forward, back)
	}
	if err == nil {
		err = t.CheckStable()
	}
	if err != nil {
		return t, fmt.Errorf("[outer]: the loop is unstable at any sample time, so check the sign and the size of the gains, and the plant: %w", err)
	}
	return t, nil
}

// Linearise leaves out the sampling and the limits.
func (o outer) Linearise(input float64) (t transfer.System, output float64, err error) {
	if t, err = o.closed(); err != nil {
		return t, 0, err
	}
	gain, err := t.DCGain()
	return t, o.limit().Clip(gain * input), err
}

// OuterDynamics describes a sampled outer loop for small signals.
type OuterDynamics struct {
	transfer.Margins
	SampleTime float64 // s, as simulated
	Slowest    float64 // s, the longest time constant of the closed loop
}

// AnalyseOuter returns the dynamics of a system's outer loop, for a mission with a step in s. An unstable loop is an error.
func AnalyseOuter(system model.System, step float64) (d OuterDynamics, err error) {
	if system.Outer == nil {
		return d, errors.New("the system has no outer loop")
	}
	l, slowest, err := outer{&system}.stable(step)
	if err != nil {
		return d, err
	}
	plant, err := transfer.Series(l.inner, system.Outer.Plant)
	if err != nil {
		return d, err
	}
	d = OuterDynamics{SampleTime: l.period, Slowest: slowest}
	d.Margins, err = transfer.SampledMargins(system.Outer.Compensator(), plant, l.period)
	return d, err
}

// CheckOuter returns an error unless a system's outer loop, if it has one, can run a mission. Its text starts with the study's section.
func CheckOuter(ctx context.Context, system model.System, mission model.Mission) (err error) {
	if system.Outer != nil {
		_, _, err = outer{&system}.prepare(ctx, mission)
	}
	return err
}

// slowestTimeConstant returns that of the loop for small signals in s, or 0 if the loop is not stable. Its controller must act in every step.
// It leaves out poles that are too slow to show in one sample, and reports whether there are any.
func (l *sampledOuter) slowestTimeConstant() (slowest float64, tooSlow bool) {
	const unresolved = 1e-12 // of a state's change in one sample; rounding decides the sign of a smaller one
	linear := *l
	linear.limit, linear.governor = 0, nil
	n := len(l.k) + len(l.x)
	// Column j of A is the change in one step from the unit state j.
	change := transfer.System{A: make([][]float64, n), B: make([][]float64, n), C: [][]float64{make([]float64, n)}, D: [][]float64{{0}}}
	for i := range n {
		change.A[i], change.B[i] = make([]float64, n), []float64{0}
	}
	for j := range n {
		l.state[j] = 1
		linear.control(0)
		linear.advance(0)
		l.state[j]--
		for i := range n {
			change.A[i][j] = l.state[i]
		}
		clear(l.state)
	}
	poles, err := change.Poles()
	for _, p := range poles {
		if cmplx.Abs(p) < unresolved {
			tooSlow = true
			continue
		}
		radius := cmplx.Abs(1 + p)
		if !(radius < 1-unresolved/10) {
			return 0, false
		}
		slowest = max(slowest, -l.period/math.Log(radius), l.period/10)
	}
	if err != nil {
		return 0, false
	}
	return slowest, tooSlow
}
