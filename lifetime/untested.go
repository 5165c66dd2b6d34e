package lifetime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// causes divides the untested damage of a sum among the bounds that its cycles pass.
//
// To look at every cycle would slow Miner's sum. So a cycle is looked at only if it takes the
// untested damage past a point of a fine grid, and it stands for the steps that it completes. This is
// systematic sampling in proportion to the damage: no cycle that matters on its own is missed.
type causes struct {
	sorted float64 // the last point of the grid that the untested damage has passed
	next   float64 // the point after it
	all    []cause
}

// gridSteps is the number of steps of the grid in each doubling of the damage. It keeps the
// shares within 0.02, which TestUntestedReasonAgainstEveryCycle checks.
const gridSteps = 2048

// cause is the damage of the cycles beyond one bound. Its value is their mean, weighted by damage.
type cause struct {
	excess
	damage float64
}

// add looks at a cycle, with which the untested damage has reached a total.
func (c *causes) add(t *tests, total, swing, mean, tOn float64) {
	fraction, exponent := math.Frexp(total)
	steps := math.Floor(2 * gridSteps * fraction)
	passed := math.Ldexp(steps/(2*gridSteps), exponent)
	damage := passed - c.sorted
	c.sorted, c.next = passed, math.Ldexp((steps+1)/(2*gridSteps), exponent)
	var room [4]excess
	for _, e := range t.excesses(room[:0], swing, mean, tOn) {
		k := slices.IndexFunc(c.all, func(known cause) bool {
			return known.quantity == e.quantity && known.bound == e.bound &&
				(known.value > e.bound) == (e.value > e.bound)
		})
		if k < 0 {
			c.all = append(c.all, cause{e, damage})
			continue
		}
		known := &c.all[k]
		known.damage += damage
		if share := damage / known.damage; e.quantity == ofOnTime && min(e.value, known.value) > 0 {
			known.value *= math.Pow(e.value/known.value, share) // times span decades
		} else {
			known.value += share * (e.value - known.value)
		}
	}
}

// UntestedReason says in words which of the swing, the heating time and the temperature lie outside
// the law's tests, how far, and for what share of the damage. It returns "" if none does.
// Each value is a mean over the cycles beyond that bound, weighted by their damage.
func (m *Miner) UntestedReason() string {
	const notable = 0.1 // of the largest cause
	all := slices.SortedStableFunc(slices.Values(m.causes.all), func(a, b cause) int {
		return cmp.Compare(b.damage, a.damage)
	})
	var clauses []string
	for _, c := range all {
		if c.damage >= notable*all[0].damage {
			percent := 100 * m.UntestedShare() * c.damage / m.causes.sorted
			clauses = append(clauses, fmt.Sprintf("%s (%.0f %% of the damage)",
				m.law.tests.describe(c.excess, "about "), percent))
		}
	}
	return strings.Join(clauses, "; ")
}
