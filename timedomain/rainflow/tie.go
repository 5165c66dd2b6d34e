package rainflow

import (
	"math"

	"example.org/wearbode/internal/num"
)

// Shares of a cycle's range up to which two peaks, or two valleys, are nearly equal, and the same one repeated.
// They are chosen values, guarded by TestRepeatingAMissionMultipliesItsDamage in package timedomain.
const widestTie, repeated = 5e-3, 2e-4

// tie is a reversal that is nearly as far out as one of a cycle's own, and so could have taken its place.
type tie struct {
	gap     float64 // between the two, in the record's unit; +Inf for no tie
	periods float64 // between the reversals of the cycle that it would make
}

// tie looks, beyond the reversal kept, for one that could take the place of the cycle's other reversal.
// That is the first which is as far out, unless the record goes further before it returns to kept.
func (b *block) tie(replaced, kept int32, swing float64) tie {
	direction, width := int32(2*num.Bit(kept > replaced)-1), widestTie*swing
	found := tie{gap: math.Inf(1)}
	for r := kept + direction; r >= 0 && int(r) < len(b.height); r += direction {
		none := math.IsInf(found.gap, 1)
		switch beyond := b.height[r] - b.height[replaced]; {
		case r&1 == kept&1:
			if !none && b.height[r] > b.height[kept]-width {
				return found
			}
		case beyond > width:
			return tie{gap: math.Inf(1)}
		case none && beyond >= 0:
			found = tie{beyond, math.Abs(b.ripple.Periods[b.at[r]] - b.ripple.Periods[b.at[kept]])}
		case !none:
			found.gap = max(found.gap, beyond)
		}
	}
	return found
}

// mayTieNearby reports whether [block.tie] could find, on either side of a cycle, a reversal less than a period away.
func (b *block) mayTieNearby(p pair, swing float64) bool {
	at, height, periods, width := b.at, b.height[:len(b.at)], b.ripple.Periods, widestTie*swing
	for r, from := int(p.early)-1, periods[at[p.early]]; r >= 0 && from-periods[at[r]] < 1; r -= 2 {
		if beyond := height[r] - height[p.late]; beyond > width {
			break
		} else if beyond >= 0 {
			return true
		}
	}
	for r, from := int(p.late)+1, periods[at[p.late]]; r < len(at) && periods[at[r]]-from < 1; r += 2 {
		if beyond := height[r] - height[p.early]; beyond >= 0 {
			return beyond <= width
		}
	}
	return false
}

// lastEqual returns the periods at the last reversal that repeats an open one, ahead of the next open one.
func (b *block) lastEqual(open, next int32) float64 {
	last := next - 1
	for b.height[last] < b.height[open]-repeated*(b.height[open]+b.height[next]) {
		last -= 2
	}
	return b.ripple.Periods[b.at[last]]
}

// takeTies is [block.tie] on both sides of the cycle that the middle two of four open reversals
// make. As they leave, the first reversal takes the place of the third if that repeats it.
func takeTies(s []reversal) (before, after tie) {
	before = tie{math.Abs(s[0].x - s[2].x), s[1].ripple.periods - s[0].lastEqual}
	if before.gap <= repeated*math.Abs(s[1].x-s[2].x) {
		s[0].lastEqual = s[2].lastEqual
	}
	return before, tie{math.Abs(s[3].x - s[1].x), s[3].ripple.periods - s[2].lastEqual}
}
