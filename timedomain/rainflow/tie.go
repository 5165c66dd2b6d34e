package rainflow

import (
	"math"

	"example.org/wearbode/internal/num"
)

// Shares of a cycle's range up to which two peaks, or two valleys, are nearly equal, and the same one repeated.
// They are chosen values, guarded by TestRepeatingAMissionMultipliesItsDamage in package timedomain.
const widestTie, repeated = 5e-3, 2e-4

// valleyFloor makes the bottom of a nearly flat valley flat, so that the valley lies at its end.
// The ripple-free value at a valley sets the level of a slow cycle's dwell. A device that rests
// at ambient has a long valley, and a trace of heat or noise would otherwise decide where in it that is read.
type valleyFloor struct{ highest, before, last float64 } // of the values so far

func newValleyFloor() valleyFloor {
	return valleyFloor{-math.MaxFloat64, -math.MaxFloat64, -math.MaxFloat64}
}

// level takes the next values. After a fall, it removes a rise of under the share repeated of the depth below the highest value.
func (f *valleyFloor) level(values []float64) {
	highest, before, last := f.highest, f.before, f.last
	for k, x := range values {
		// The bits of a negative number are above those of any positive one. So a fall needs no branch, which would be unpredictable.
		if math.Float64bits(x-last) < math.Float64bits(repeated*(highest-last)) && last <= before {
			x, values[k] = last, last
		}
		if x > highest {
			highest = x
		}
		before, last = last, x
	}
	*f = valleyFloor{highest, before, last}
}

// tie is a reversal that is nearly as far out as one of a cycle's own, and so could have taken its place.
type tie struct {
	gap     float64 // between the two, in the record's unit; +Inf for no tie
	periods float64 // between the reversals of the cycle that it would make
}

// tie looks, beyond the reversal kept, for one that could take the place of the cycle's other reversal.
// That is the first which is as far out, or repeats it, unless the record goes further before it returns to kept.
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
		case none && beyond >= -repeated*swing:
			found = tie{math.Abs(beyond), math.Abs(b.ripple.Periods[b.at[r]] - b.ripple.Periods[b.at[kept]])}
		case !none:
			found.gap = max(found.gap, beyond)
		}
	}
	return found
}

// mayTieNearby reports whether [block.tie] or [block.tieWithin] could find a reversal less than a period away.
func (b *block) mayTieNearby(p pair, swing float64) bool {
	at, height, periods, width := b.at, b.height[:len(b.at)], b.ripple.Periods, widestTie*swing
	if p.late-p.early > 1 && b.tieWithin(p, swing).gap <= width {
		return true
	}
	for r, from := int(p.early)-1, periods[at[p.early]]; r >= 0 && from-periods[at[r]] < 1; r -= 2 {
		if beyond := height[r] - height[p.late]; beyond > width {
			break
		} else if beyond >= -repeated*swing {
			return true
		}
	}
	for r, from := int(p.late)+1, periods[at[p.late]]; r < len(at) && periods[at[r]]-from < 1; r += 2 {
		if beyond := height[r] - height[p.early]; beyond >= -repeated*swing {
			return beyond <= width
		}
	}
	return false
}

// tieWithin looks between a cycle's reversals for one that repeats the early one, within a period of the late one.
// Which of the two the cycle got is a matter of rounding. [block.lastEqual] does this for the open reversals.
func (b *block) tieWithin(p pair, swing float64) tie {
	at, periods := b.at, b.ripple.Periods
	for r, end := p.late-1, periods[at[p.late]]; r > p.early && end-periods[at[r]] < 1; r -= 2 {
		if gap := b.height[p.early] - b.height[r]; gap <= repeated*swing {
			return tie{gap, end - periods[at[r]]}
		}
	}
	return tie{gap: math.Inf(1)}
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
