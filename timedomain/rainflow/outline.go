package rainflow

import "example.org/wearbode/internal/spool"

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

// dwell returns the unbroken time above level around the point at index.
func (o *outline) dwell(index int, level float64) float64 {
	return o.crossing(index, 1, level) - o.crossing(index, -1, level)
}

// crossing returns the time at which the record first falls to level, going from
// the point at index forwards (way 1) or backwards (−1); or that of the record's end.
func (o *outline) crossing(index, way int, level float64) float64 {
	n := o.points.Len()
	inside := o.at(index)
	for range n {
		index += way
		if o.period == 0 && (index < 0 || index >= n) {
			break
		}
		next := o.at(index)
		if next.x <= level {
			return next.crossing(inside, level)
		}
		inside = next
	}
	return inside.t
}

func (o *outline) at(index int) point {
	const reach = 512
	n, shift := o.points.Len(), 0.0
	for ; index >= n; index -= n {
		shift += o.period
	}
	for ; index < 0; index += n {
		shift -= o.period
	}
	if index < o.first || index >= o.first+len(o.window) {
		o.first = max(0, index-reach)
		o.window = grown(o.window, min(n, index+reach)-o.first)
		if err := o.points.ReadAt(o.window, o.first); err != nil {
			o.err = err
		}
	}
	p := o.window[index-o.first]
	p.t += shift
	return p
}
