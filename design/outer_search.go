package design

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// The bounds of an outer loop, as indices of [boundRatios].
const (
	rmsBound = iota
	peakBound
	sensitivityBound
	gainBound
	slowestBound
	outerBounds
)

// boundRatios holds each figure of an outer loop over its bound.
type boundRatios [outerBounds]float64

// excess returns the sum of the logarithms of those that are above 1.
func (r boundRatios) excess() (sum float64) {
	for _, ratio := range r {
		sum += math.Log(max(ratio, 1))
	}
	return sum
}

// outerCandidate is a controller that has been evaluated.
type outerCandidate struct {
	outerController
	ratios boundRatios
	cost   float64 // with a penalty for the bounds that it exceeds
}

// better reports whether c is to be kept before another. A controller that keeps the bounds comes before any that does not.
func (c outerCandidate) better(other outerCandidate) bool {
	if a, b := c.ratios.excess(), other.ratios.excess(); c.cost < failedCost && other.cost < failedCost && (a > 0 || b > 0) {
		return a < b
	}
	return c.cost < other.cost
}

// outerSearch tunes an outer loop's controller within the bounds.
type outerSearch struct {
	*outerDesigner
	// cost is what it minimises, from each record's current in A.
	cost      func(ctx context.Context, currents [][]float64) (float64, error)
	withLimit bool
	// margin is the share of the bounds on the error that it leaves unused.
	margin float64
}

// damageCost is the logarithm of the rainflow damage.
func (d *outerDesigner) damageCost(ctx context.Context, currents [][]float64) (float64, error) {
	damage, _, err := d.objective.wear(ctx, d.missions.given, currents)
	return logDamage(damage), err
}

// varianceCost returns the cost that goes with the variance of the current behind a weight. It is in the scale of a damage with α = 4.
func (d *outerDesigner) varianceCost(weight transfer.System) func(context.Context, [][]float64) (float64, error) {
	return func(ctx context.Context, currents [][]float64) (float64, error) {
		var sum float64
		for i, r := range d.objective.records {
			m := model.Mission{Step: r.mission.Step, Current: model.Samples(currents[i])}
			weighted, _, err := stageOutput(ctx, control.Loop{Prefilter: &weight}, m)
			if err != nil {
				return 0, err
			}
			sum += r.passes * m.Duration() * stat.PopVariance(weighted, nil)
		}
		return 2 * logDamage(sum), nil
	}
}

// stageOutput returns the current in A that leaves a stage, and the error of any outer loop.
func stageOutput(ctx context.Context, stage model.Stage, m model.Mission) (model.Samples, *model.OuterError, error) {
	out, release, err := stage.Apply(ctx, m)
	if err != nil {
		return nil, nil, err
	}
	defer release()
	current, err := model.Load(out.Current)
	return current, out.OuterError, err
}

// run returns each record's current in A and error under a system's outer loop. A controller that is far
// faster than its loop is sampled more slowly here, at a tenth of a radian of the given system's crossover.
func (d *outerDesigner) run(ctx context.Context, system model.System) (currents [][]float64, errs []model.OuterError, err error) {
	for _, r := range d.objective.records {
		outer, step := *system.Outer, r.mission.Step
		outer.SampleTime = max(outer.SampleTime, min(step/math.Ceil(step*d.crossover/0.1), 0.2/d.crossover))
		sampled := system
		sampled.Outer = &outer
		current, e, err := stageOutput(ctx, control.Chain(sampled)[0], r.mission)
		if err != nil {
			return nil, nil, err
		}
		currents, errs = append(currents, current), append(errs, *e)
	}
	return currents, errs, nil
}

// linearRatios returns those of the bounds that need no mission. An unstable loop is an error.
func (d *outerDesigner) linearRatios(system model.System, controller transfer.ZPK) (r boundRatios, err error) {
	dynamics, err := control.AnalyseOuter(system, d.missions.all[0].Step)
	r[sensitivityBound], r[slowestBound], r[gainBound] = dynamics.PeakSensitivity/d.MaxSensitivity, dynamics.Slowest/d.Slowest, d.gainRatio(controller)
	return r, err
}

// gainRatio returns a controller's largest gain above the given system's crossover, over its bound.
func (d *outerDesigner) gainRatio(controller transfer.ZPK) (worst float64) {
	for i, f := range d.aboveCrossover {
		worst = max(worst, cmplx.Abs(controller.At(f))/d.ownGains[i]/d.MaxGainRatio)
	}
	return worst
}

// setErrors sets the ratios of the bounds on the error, from the errors with a design on each record.
func (s outerSearch) setErrors(r *boundRatios, errs []model.OuterError) {
	r[rmsBound], r[peakBound] = 0, 0
	for i, e := range errs {
		r[rmsBound] = max(r[rmsBound], e.RMS/s.ownErrors[i].RMS/s.MaxErrorRatio/(1-s.margin))
		r[peakBound] = max(r[peakBound], e.Peak/s.ownErrors[i].Peak/s.MaxPeakErrorRatio/(1-s.margin))
	}
}

// evaluate lowers a controller's gain to its bound, tunes its limit if the search has one, and returns it with its cost.
func (s outerSearch) evaluate(ctx context.Context, controller outerController) outerCandidate {
	const between = 1.002 // the gain may peak between the frequencies at which it is checked
	c := outerCandidate{outerController: controller, cost: failedCost}
	over := max(between*s.gainRatio(c.zpk(1)), 1)
	c.kp, c.ki = c.kp/over, c.ki/over
	unlimited := c.outerController
	unlimited.limit = 0
	system, err := s.systemWith(unlimited)
	if err == nil {
		c.ratios, err = s.linearRatios(system, c.zpk(1))
	}
	if err != nil {
		return c
	}
	var currents [][]float64
	errorRatio := func(limit float64) (float64, error) {
		var errs []model.OuterError
		currents, errs, err = s.run(ctx, withOuterLimit(system, limit))
		s.setErrors(&c.ratios, errs)
		c.limit = limit
		return max(c.ratios[rmsBound], c.ratios[peakBound]), err
	}
	guess := cmp.Or(controller.limit, 0.85*s.peakCurrent)
	if free, err := errorRatio(0); err != nil {
		return c
	} else if s.withLimit && free < 1-limitTolerance && s.lowestLimit(errorRatio, guess) != nil {
		_, _ = errorRatio(0) // which has just run without an error
	}
	cost, err := s.cost(ctx, currents)
	if err == nil {
		// 1 % over a bound costs as much as 20 % of damage. The small cost of the gain leads the search back to its bound.
		c.cost = cost + 20*c.ratios.excess() + 0.1*math.Log(over)
	}
	return c
}

// limitTolerance is the share by which the error with a tuned limit may be below its bound.
const limitTolerance = 0.004

// lowestLimit finds the limit in A at which a ratio of the error reaches 1, and calls errorRatio last with that limit.
func (d *outerDesigner) lowestLimit(errorRatio func(limit float64) (float64, error), guess float64) error {
	const power, mostRuns = 6, 14 // the error rises about as this power of one over the limit
	runs := 0
	_, err := solveMonotone(func(x float64) (float64, error) {
		if runs++; runs > mostRuns {
			return 0, errNoSolution
		}
		return errorRatio(guess * math.Pow(x, -1.0/power))
	}, 1, limitTolerance, 1)
	return err
}

// best returns the best controller that the search finds from the best of its starts.
// The simplex changes its size and direction in each round, which helps to leave a local minimum.
func (s outerSearch) best(ctx context.Context, starts ...outerController) outerCandidate {
	evaluated := make([]outerCandidate, len(starts))
	for i, start := range starts {
		evaluated[i] = s.evaluate(ctx, start)
	}
	// The search goes on from the least cost, which may be just beyond a bound, and keeps the best within the bounds.
	from := slices.MinFunc(evaluated, func(a, b outerCandidate) int { return cmp.Compare(a.cost, b.cost) })
	best := from
	keep := func(c outerCandidate) {
		if c.better(best) {
			best = c
		}
		if c.cost < from.cost {
			from = c
		}
	}
	for _, c := range evaluated {
		keep(c)
	}
	parameters := len(from.parameters(s.band))
	trials := s.objective.trials(150_000*parameters, 5*parameters, 16*parameters)
	if s.withLimit {
		trials = trials * 2 / 3
	}
	for _, size := range []float64{0.5, -0.25} {
		minimise(ctx, func(x []float64) float64 {
			c := s.evaluate(ctx, from.withParameters(x, s.band))
			keep(c)
			return c.cost
		}, from.parameters(s.band), size, trials)
	}
	return best
}
