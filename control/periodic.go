package control

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/model"
)

// recursion is a stage that is not linear, with its state.
type recursion struct {
	stage   model.Stage
	state   []float64 // zero at rest
	slowest float64   // s, its longest time constant for small signals
	// mayDrift is true if the state can grow for ever. Its ranges are then those of the first passes, so that a drift never looks small.
	mayDrift bool
	// run changes the samples from index first on in place, and advances the state.
	run func(x []float64, first int)
}

// storePeriodic is Apply for a recursion. Its last call of run with a first index of 0 starts the pass that it returns.
//
// It repeats the mission until a pass ends in the state in which it began. That is slow where a time
// constant is longer than the mission, so after a few passes it takes Newton steps.
func storePeriodic(ctx context.Context, in model.Mission, r recursion) (out model.Mission, release func(), err error) {
	// Both tolerances are shares of each state's range. A limit makes the state jump, so that it may never repeat exactly.
	const plainPasses, newtonSteps, tolerance, lastTolerance = 3, 10, 1e-7, 1e-3
	n, ranges := in.Current.Len(), make([]float64, len(r.state))
	from := func(first int) func(x []float64) {
		return func(x []float64) {
			for part := range slices.Chunk(x, max(min(n/16, 256), 1)) {
				r.run(part, first)
				first += len(part)
				r.watchRanges(ranges)
			}
		}
	}
	dryRun := func(first int) error {
		step := from(first)
		return process(ctx, in, first, func(x []float64) error { step(x); return nil })
	}
	if !in.Once { // e⁻²⁰ is well below the tolerance
		if err := dryRun(n - int(min(math.Ceil(20*r.slowest/in.Step), float64(n)))); err != nil {
			return out, nil, err
		}
	}
	var scales []float64
	for pass := 1; ; pass++ {
		start := slices.Clone(r.state)
		if out, release, err = store(ctx, in, from(0)); err != nil {
			return out, nil, err
		}
		if !num.Finite(floats.Sum(r.state)) {
			release()
			return out, nil, fmt.Errorf("the state of %s grows without bound; raise any limit, and check the profile's unit", r.stage)
		}
		if pass <= plainPasses || !r.mayDrift {
			scales = withFloor(ranges, r.slowest/in.Duration())
		}
		change := floats.Norm(floats.DivTo(make([]float64, len(start)), floats.SubTo(make([]float64, len(start)), r.state, start), scales), math.Inf(1))
		last := pass > plainPasses+2*newtonSteps
		if in.Once || change <= tolerance || last && change <= lastTolerance {
			return out, release, nil
		}
		release()
		if last {
			return out, nil, fmt.Errorf("%s does not settle as the mission repeats, and may never catch up with its load; raise any limit, and check any governor", r.stage)
		}
		if pass >= plainPasses && (pass-plainPasses)%2 == 0 {
			if err := r.newtonStep(start, scales, func() error { return dryRun(0) }); err != nil {
				return out, nil, err
			}
		}
	}
}

// watchRanges raises each range to its state's magnitude. It zeroes a state that has
// decayed to nothing, since processors are far slower on subnormal numbers.
func (r recursion) watchRanges(ranges []float64) {
	for i, x := range r.state {
		if x = math.Abs(x); x > ranges[i] {
			ranges[i] = x
		} else if x < 1e-100 {
			r.state[i] = 0
		}
	}
}

// withFloor keeps a state that holds only rounding from deciding whether a pass repeats.
// The longest time constant lasts so many passes. A state that is so slow has shown only a part of its range.
func withFloor(ranges []float64, passes float64) []float64 {
	share := min(max(1e-5, 1e-7*passes), 1)
	scales, floor := slices.Clone(ranges), max(share*slices.Max(ranges), 1e-100)
	for i := range scales {
		scales[i] = max(scales[i], floor)
	}
	return scales
}

// newtonStep moves the state, which is at the end of a pass from start, to where a linear model of the pass repeats.
func (r recursion) newtonStep(start, scales []float64, pass func() error) error {
	const probe = 1e-6 // of a state's range
	n, end := len(start), slices.Clone(r.state)
	slope, change := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil) // I − ∂end/∂start, and end − start, both in ranges
	for j := range n {
		copy(r.state, start)
		r.state[j] += probe * scales[j]
		if err := pass(); err != nil {
			return err
		}
		for i := range n {
			slope.Set(i, j, (end[i]-r.state[i])/(probe*scales[i]))
		}
		slope.Set(j, j, slope.At(j, j)+1)
		change.SetVec(j, (end[j]-start[j])/scales[j])
	}
	copy(r.state, end)
	var step mat.VecDense
	if step.SolveVec(slope, change) != nil { // a state that does not move, such as an integrator that is held throughout
		return nil
	}
	const longest = 1e4 // ranges
	damping := min(longest/mat.Norm(&step, math.Inf(1)), 1)
	for i := range n {
		r.state[i] = start[i] + damping*step.AtVec(i)*scales[i]
	}
	return nil
}
