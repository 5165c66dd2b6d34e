package timedomain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// start is a starting angle, with the devices that wear most from it.
type start struct {
	turn    float64
	records [2]bool
}

// worstStarts returns the starting angles at which each device takes most damage, and gets hottest.
func worstStarts(ctx context.Context, s *setup, t *table) (starts []start, err error) {
	// An angle that is already taken serves if it comes this close to the worst.
	const damageTolerance, tjTolerance = 0.01, 0.2 // a share, and K
	search := newAngleSearch(s, t)
	if err := s.settle(ctx, search); err != nil {
		return nil, err
	}
	search.counts = newAngleCounts(s)
	defer search.counts.discard()
	if err := s.eachChunk(ctx, 0, func(in *chunk) error { return search.advance(ctx, in, nil, nil) }); err != nil {
		return nil, err
	}
	if err := search.counts.finish(); err != nil {
		return nil, err
	}
	take := func(c *circle, tolerance float64) *start {
		turn, highest := c.summit()
		k := slices.IndexFunc(starts, func(taken start) bool { return c.at(taken.turn) >= highest-tolerance })
		if k < 0 {
			k, starts = len(starts), append(starts, start{turn: turn})
		}
		return &starts[k]
	}
	for j := range s.devices {
		var logarithm circle
		floor := max(1e-3*slices.Max(search.counts.damage[j][:]), math.SmallestNonzeroFloat64)
		for a, damage := range search.counts.damage[j] {
			logarithm[a] = math.Log(max(damage, floor))
		}
		take(&logarithm, damageTolerance).records[j] = true
	}
	if !s.coarseEstimate() {
		for j := range s.devices {
			take(&search.counts.hottest[j], tjTolerance)
		}
	}
	return starts, nil
}

// summit returns the phase in turns at which a parabola through the highest sample and its neighbours peaks, and that sample.
func (c *circle) summit() (turn, highest float64) {
	a := floats.MaxIdx(c[:])
	before, after := c[a]-c[(a+angles-1)%angles], c[a]-c[(a+1)%angles]
	if offset := (before - after) / (2 * (before + after)); math.Abs(offset) <= 0.5 {
		return (float64(a) + offset) / angles, c[a]
	}
	return float64(a) / angles, c[a]
}
