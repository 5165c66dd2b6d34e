package timedomain

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Where a few cycles do most of the damage, it can jump over the starting angle: two peaks change
// their order, or a dwell passes a dip. The worst angle may then lie in a narrow range beside a
// jump. The search is also less exact than a run, and may put a jump on the wrong side of an angle.
// So such a mission is searched at three times as many angles, and runs confirm the worst.
//
// These are chosen values, guarded by TestTheWorstAngleBesideAJump and TestFrozenResults.
const (
	leastJump    = 0.2 // in the logarithm of the damage
	jumpsNear    = 0.7 // the share of the highest damage from which a jump matters
	mostConfirms = 12  // runs for a device
)

// jumps reports whether the logarithm of a damage has a jump near its highest values. That is
// a change from one angle to the next which is much larger than the changes before and after it.
func (c overStartAngle) jumps() bool {
	_, highest := c.peak()
	for _, grid := range c {
		at := func(a int) float64 { return grid.values[a%angles] }
		for a := range angles {
			before, change, after := at(a+1)-at(a), at(a+2)-at(a+1), at(a+3)-at(a+2)
			beyond := max(change-max(before, after), min(before, after)-change)
			if beyond > leastJump && max(at(a+1), at(a+2)) > highest+math.Log(jumpsNear) {
				return true
			}
		}
	}
	return false
}

// confirmWorstAngle returns the starting angle in turns from which a run gives device j most damage.
// It takes the logarithm of the damage from the first searches, and from further ones between them.
func confirmWorstAngle(ctx context.Context, s *setup, t *responseTable, j int, first, between overStartAngle) (float64, error) {
	type candidate struct{ turn, logDamage float64 }
	var candidates []candidate
	for _, grid := range slices.Concat(first, between) {
		for a, value := range grid.values {
			candidates = append(candidates, candidate{grid.offset + float64(a)/angles, value})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.logDamage, a.logDamage) })
	turn, highest := first.peak()
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.turn == turn })
	candidates = slices.Insert(candidates, 0, candidate{turn, highest})

	worst, confirmed := math.Inf(-1), math.Inf(-1)
	for _, c := range candidates[:mostConfirms] {
		if c.logDamage <= confirmed+damageTolerance {
			break
		}
		damage, err := damageFrom(ctx, s, t, j, c.turn)
		if err != nil {
			return 0, err
		}
		// A run also counts the cycles that all angles share, so it confirms no more than the search found.
		if confirmed = max(confirmed, min(c.logDamage, math.Log(damage))); damage > worst {
			turn, worst = c.turn, damage
		}
	}
	return turn, nil
}

// damageFrom returns device j's damage in a run from a starting angle in turns.
func damageFrom(ctx context.Context, of *setup, t *responseTable, j int, turn float64) (float64, error) {
	s := new(*of)
	s.options, s.counted = Options{Span: of.options.Span, BruteForce: of.options.BruteForce}, true
	e := newInverter(s, t, startAngle{turn: turn, records: [2]bool{j == 0, j == 1}})
	if err := s.settle(ctx, e); err != nil {
		return 0, err
	}
	damage, out := newDamageAccumulator(s), s.newTraces()
	defer damage.stop()
	err := s.eachChunk(ctx, 0, func(in *chunk) error {
		resize(out, len(in.current))
		return e.advance(ctx, in, out, damage)
	})
	if err != nil {
		return 0, err
	}
	devices := make([]Device, s.devices)
	err = damage.finish(devices)
	return devices[j].Damage, err
}
