package design

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// candidate is a filter with the limit ahead of it.
type candidate struct {
	filter parallelFilter
	limit  float64 // A; 0 for none
	// These are set once it has been evaluated. The cost is the logarithm of the damage, with a penalty.
	damage, cost float64
}

func byCost(a, b candidate) int { return cmp.Compare(a.cost, b.cost) }

// polisher lowers the rainflow damage of candidates. Every trial is scaled to the tracking
// error, or to less where another bound binds first, so the search has no constraint to follow.
type polisher struct {
	*shaper
	bounds
	target float64
	// limits is the range in A within which the limit is tuned as well, unless it is zero.
	limits logRange
	// trials is the number of candidates that one round of the search evaluates.
	trials int
}

// polishMargin is the share of the tracking error that the polish leaves for the final
// scaling. The search tends to end at steps in the damage, where a dwell is only just
// broken, and a gain that was measured on such an edge would be lost at any change.
const polishMargin = 0.01

// penalty returns the share of damage that a filter must save to justify its errors
// at frequencies that the records do not contain. Without it the search could lose the
// fast response of the loop for no gain, or do harm on missions that are longer than these.
// The weight of 0.02 trades that for life gain, which BenchmarkRealProfiles guards.
func (p polisher) penalty(h parallelFilter) float64 {
	anywhere := h.peakErrorPower(logRange{p.poles.low, 10 * p.poles.high}.grid(4))
	slowest := 1 / longest(p.objective.records) // Hz
	seen := max(h.peakErrorPower([]float64{slowest}), p.target*p.target)
	unseen := h.peakErrorPower([]float64{slowest / 2, slowest / 4, slowest / 8})
	return 0.02*anywhere + 0.02*max(unseen/seen-1, 0)
}

// evaluate scales a candidate's filter as far as the tracking error and the other bounds allow, and sets its damage and
// its cost. The current is linear in that scale. The cost is infinite if the candidate cannot serve.
func (p polisher) evaluate(ctx context.Context, c candidate) candidate {
	c.cost = math.Inf(1)
	filter, unfiltered, system := c.filter.system(), p.unfiltered, p.unfilteredSystem
	system.Limit = c.limit
	var err error
	if c.limit != p.unfilteredSystem.Limit {
		unfiltered, err = p.objective.currents(ctx, system)
	}
	system.Loop.Prefilter = &filter
	filtered, errFiltered := p.objective.currents(ctx, system)
	if err != nil || errFiltered != nil {
		return c
	}
	scale := math.Inf(1)
	for i, r := range p.objective.records {
		scale = min(scale, r.scaleForError(unfiltered[i], filtered[i], p.target*(1-polishMargin)))
	}
	if !(scale > 0) || math.IsInf(scale, 0) {
		return c
	}
	scale = p.feasibleScale(c.filter, p.settle, scale/(1-polishMargin)) * (1 - polishMargin)
	if _, err := p.structure.loop(c.filter.scaled(scale)); err != nil || !(scale > 0) {
		return c
	}
	for i, current := range filtered {
		for k, from := range unfiltered[i] {
			current[k] = from + scale*(current[k]-from)
		}
	}
	c.filter = c.filter.scaled(scale)
	if c.damage, _, err = p.objective.wear(ctx, system, filtered); err == nil {
		c.cost = logDamage(c.damage) + p.penalty(c.filter)
	}
	return c
}

// scaleForError returns the largest k for which unfiltered + k (filtered − unfiltered) has the target error.
func (r record) scaleForError(unfiltered, filtered []float64, target float64) float64 {
	var square, cross, rest float64
	for k, reference := range r.reference {
		residual, change := unfiltered[k]-reference, filtered[k]-unfiltered[k]
		square, cross, rest = square+change*change, cross+change*residual, rest+residual*residual
	}
	if square == 0 {
		return math.Inf(1)
	}
	rest -= float64(len(unfiltered)) * target * target * r.deviation * r.deviation
	return (math.Sqrt(cross*cross-square*rest) - cross) / square
}

// best gives each start half a round, and then the best of them two rounds in parallel.
// The simplex changes its size and direction in each round, which helps to leave a local minimum.
func (p polisher) best(ctx context.Context, starts []candidate) candidate {
	bestInParallel := func(count int, search func(i int) candidate) candidate {
		found := make([]candidate, count)
		_ = inParallel(count, func(i int) error {
			found[i] = search(i)
			return nil
		})
		return slices.MinFunc(found, byCost)
	}
	first := bestInParallel(len(starts), func(i int) candidate { return p.round(ctx, starts[i], 0.4, p.trials/2) })
	return bestInParallel(2, func(i int) candidate { return p.round(ctx, first, []float64{-0.6, 0.25}[i], p.trials) })
}

// round searches from a start with a simplex of the given size, and returns the best candidate that it found.
func (p polisher) round(ctx context.Context, start candidate, size float64, trials int) candidate {
	best := p.evaluate(ctx, start)
	minimise(ctx, func(x []float64) float64 {
		c := p.evaluate(ctx, p.decode(x, start))
		if c.cost < best.cost {
			best = c
		}
		return min(c.cost, failedCost)
	}, p.encode(start), size, trials)
	return best
}

// encode lists a candidate as numbers of about 1 that may take any value.
func (p polisher) encode(c candidate) []float64 {
	x := c.filter.scaled(1 / p.target).parameters(p.poles)
	if p.limits.high > 0 {
		x = append(x, 3*math.Sqrt(p.limits.share(c.limit)))
	}
	return x
}

// decode is the inverse of encode, for a candidate of the same order as like.
func (p polisher) decode(x []float64, like candidate) candidate {
	like.filter = like.filter.withParameters(x, p.poles).scaled(p.target)
	if p.limits.high > 0 {
		last := x[len(x)-1] / 3
		like.limit = p.limits.at(min(last*last, 1))
	}
	return like
}
