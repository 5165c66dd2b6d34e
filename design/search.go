package design

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/optimize"
)

// inParallel runs count tasks side by side, and returns the error of the first that fails.
func inParallel(count int, task func(i int) error) error {
	errs := make([]error, count)
	var all sync.WaitGroup
	for i := range errs {
		all.Go(func() { errs[i] = task(i) })
	}
	all.Wait()
	return cmp.Or(errs...)
}

// together is inParallel for tasks that differ.
func together(tasks ...func() error) error {
	return inParallel(len(tasks), func(i int) error { return tasks[i]() })
}

// failedCost is the cost of a candidate that cannot be evaluated. It is above the logarithm of any damage.
const failedCost = 1e3

// logDamage returns the cost of a damage.
func logDamage(damage float64) float64 { return math.Log(damage + math.SmallestNonzeroFloat64) }

// minimise calls cost so many times in the search of Nelder and Mead (1965), from a simplex of the given size. The caller keeps
// the best. The damage has kinks and steps, on which that search did as well as quasi-Newton steps and better than CMA-ES.
func minimise(ctx context.Context, cost func(x []float64) float64, start []float64, size float64, trials int) {
	// The search ends at its budget or on a failure, and the caller has the best either way.
	_, _ = optimize.Minimize(optimize.Problem{
		Func:   cost,
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}, start, &optimize.Settings{FuncEvaluations: trials, Converger: optimize.NeverTerminate{}}, &optimize.NelderMead{SimplexSize: size})
}

// shareOf maps a parameter of a search, which may take any value, to a share from 0 to 1.
func shareOf(parameter float64) float64 { return (1 + math.Sin(parameter)) / 2 }

// parameterOf is the inverse of shareOf. A share on a bound could never leave it, so it moves 1 % inside.
func parameterOf(share float64) float64 { return math.Asin(0.98 * (2*share - 1)) }

// solveUpTo is [solveMonotone] for an x of at most the given one. It returns that one if f is below the target there.
func solveUpTo(f func(x float64) (float64, error), target, tolerance, guess, most float64) (float64, error) {
	x, err := solveMonotone(func(x float64) (float64, error) {
		value, err := f(min(x, most))
		if x > most && value > target {
			return value * x / most, err // keeps the function rising
		} else if x >= most*(1-1e-12) {
			value = max(value, target)
		}
		return value, err
	}, target, tolerance, min(guess, most))
	return min(x, most), err
}

// errorTolerance is the share by which a design's tracking error may be below its target.
// It moves a life gain by far less than the three digits that are shown.
const errorTolerance = 2e-4

var errNoSolution = errors.New("no setting gives that tracking error")

// solveMonotone returns the x > 0 at which a rising function is below the target by no more
// than the tolerance, as a share of it. It starts at guess, and takes secant steps
// in log-log until it has a bracket, and then Illinois steps (Dowell and Jarratt, 1971).
// An x at which f fails counts as too large. To end a search that has no solution, a step changes
// x by at most a factor of e², and x stays within a factor of e⁴⁰ of guess.
func solveMonotone(f func(x float64) (float64, error), target, tolerance, guess float64) (float64, error) {
	type point struct{ x, y float64 } // both logarithms, y relative to the target
	below, above := point{x: math.Inf(-1)}, point{x: math.Inf(1)}
	last, failure := point{y: math.NaN()}, errNoSolution
	x := math.Log(guess)
	for range 60 {
		value, err := f(math.Exp(x))
		if err != nil {
			value, failure = math.Inf(1), err
		}
		if value <= target && value >= target*(1-tolerance) {
			return math.Exp(x), nil
		}
		p := point{x, math.Log(value / (target * (1 - tolerance/2)))}
		near, far := &below, &above
		if !(p.y < 0) {
			near, far = far, near
		}
		*near = p
		if p.y*last.y > 0 {
			far.y /= 2
		}
		if math.IsInf(far.x, 0) {
			slope := (p.y - last.y) / (p.x - last.x)
			if math.IsNaN(slope) || math.IsInf(p.y, 0) {
				slope = 1
			}
			x -= min(max(p.y/max(slope, 1e-3), -2), 2)
		} else if x = below.x + (above.x-below.x)*below.y/(below.y-above.y); !(x > below.x && x < above.x) {
			x = (below.x + above.x) / 2
		}
		last = p
		if math.Abs(x-math.Log(guess)) > 40 || above.x-below.x < 1e-12 {
			break
		}
	}
	return 0, failure
}
