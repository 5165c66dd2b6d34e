package rainflow

import (
	"slices"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/spool"
)

// dwell returns the time above level around a peak whose cycle closed in this
// block. The reversals that closed it lie below level, so both searches end here.
func (b *block) dwell(peak int, level float64) float64 {
	x, at, height := b.x, b.at, b.height
	before, after := peak-1, peak+1
	for height[before] < -level {
		before -= 2
	}
	for height[after] < -level {
		after += 2
	}
	// Climb each flank from its valley to the last sample not above level.
	// Two steps without a branch are enough for nearly every flank of noise.
	i, j := int(at[before]), int(at[after])
	i += num.Bit(x[i+1] <= level)
	j -= num.Bit(x[j-1] <= level)
	i += num.Bit(x[i+1] <= level)
	j -= num.Bit(x[j-1] <= level)
	if x[i+1] <= level || x[j-1] <= level {
		// Bisect both flanks in one loop, so that their reads overlap.
		up, down := int(at[before+1])-i, j-int(at[after-1])
		for up|down > 1 {
			halfUp, halfDown := up>>1, down>>1
			i += halfUp & -num.Bit(x[i+halfUp] <= level)
			j -= halfDown & -num.Bit(x[j-halfDown] <= level)
			up, down = up-halfUp, down-halfDown
		}
	}
	rise, fall := (level-x[i])/(x[i+1]-x[i]), (level-x[j])/(x[j-1]-x[j])
	if t := b.t; len(t) > 0 {
		return t[j] - t[i] - rise*(t[i+1]-t[i]) - fall*(t[j]-t[j-1])
	}
	return (float64(j-i) - rise - fall) * b.opt.Step
}

// lastNotAbove bisects a monotonic flank, which may run either way, from
// x[low] ≤ level to x[high] > level, for the last sample not above level.
func lastNotAbove(x []float64, low, high int, level float64) int {
	for (high-low)*(high-low) > 1 {
		middle := (low + high) >> 1
		above := -num.Bit(x[middle] > level)
		high += (middle - high) & above
		low += (middle - low) &^ above
	}
	return low
}

// point is a sample of the outline: the part of a record that a dwell can still end on.
type point struct{ t, x float64 }

// crossing returns the time at which the straight line from p to a point above level meets that level.
func (p point) crossing(above point, level float64) float64 {
	return p.t + (above.t-p.t)*(level-p.x)/(above.x-p.x)
}

// traceOpen lists the open reversals, and the outline of the flanks between them.
func (b *block) traceOpen() {
	b.open, b.outline = b.open[:0], b.outline[:0]
	for k, r := range b.left {
		i := int(b.at[r])
		switch {
		case b.opt.Span:
		case k == 0:
			b.outline = append(b.outline, point{b.time(i), b.x[i]})
		case b.isPeak(int(r)):
			start := len(b.outline)
			b.traceFlank(int(r), int(b.left[k-1]), -1)
			slices.Reverse(b.outline[start:])
		default:
			b.traceFlank(int(b.left[k-1]), int(r), 1)
		}
		b.open = append(b.open, reversal{point: point{b.time(i), b.x[i]}, index: len(b.outline) - 1})
	}
}

// traceFlank adds, going from a peak to a valley, the samples at which the record
// reaches a new low, each run of them with the sample before it. No other sample
// can be the first below a level.
func (b *block) traceFlank(peak, valley, direction int) {
	start, low := len(b.outline), b.height[peak]
	for r := peak + direction; r != valley+2*direction; r += 2 * direction {
		if -b.height[r] > low {
			continue
		}
		from, to := int(b.at[r-direction]), int(b.at[r])
		if b.x[from] > low {
			from = lastNotAbove(b.x, to, from, low) - direction
		}
		for i := from; i != to+direction; i += direction {
			p, n := point{b.time(i), b.x[i]}, len(b.outline)
			if n-start >= 2 && b.outline[n-1].x == p.x && b.outline[n-2].x == p.x {
				b.outline[n-1] = p // the ends of a rest are enough
			} else {
				b.outline = append(b.outline, p)
			}
		}
		low = -b.height[r]
	}
}

// outline holds the blocks' outlines end to end, and finds where a dwell ends.
//
// A search walks the whole dwell. Yet a cycle within another's dwell has at most
// half its range, so no point is walked more than a logarithmic number of times.
type outline struct {
	points *spool.Array[point]
	period float64 // s; once set, the points repeat with it

	window []point // the points from first on
	first  int
	err    error
}

// crossing returns the time at which the record first falls to level, going from
// the point at index forwards (direction 1) or backwards (−1); or that of the record's end.
func (o *outline) crossing(index, direction int, level float64) float64 {
	var inside point
	last := o.walk(index, direction, func(from, to point) bool {
		inside = from
		return to.x <= level
	})
	if last.x <= level {
		return last.crossing(inside, level)
	}
	return last.t
}

// walk visits the segments from the point at index on, until done says so or the record ends. It returns the last point.
func (o *outline) walk(index, direction int, done func(from, to point) bool) point {
	n, last := o.points.Len(), o.at(index)
	for range n {
		index += direction
		if o.period == 0 && (index < 0 || index >= n) {
			break
		}
		from := last
		last = o.at(index)
		if done(from, last) {
			break
		}
	}
	return last
}

func (o *outline) at(index int) point {
	const halfWindow = 512 // points that are read to each side
	n, shift := o.points.Len(), 0.0
	for ; index >= n; index -= n {
		shift += o.period
	}
	for ; index < 0; index += n {
		shift -= o.period
	}
	if index < o.first || index >= o.first+len(o.window) {
		o.first = max(0, index-halfWindow)
		o.window = resized(o.window, min(n, index+halfWindow)-o.first)
		if err := o.points.ReadAt(o.window, o.first); err != nil {
			o.err = err
		}
	}
	p := o.window[index-o.first]
	p.t += shift
	return p
}
