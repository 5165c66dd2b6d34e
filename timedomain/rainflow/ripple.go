package rainflow

import (
	"errors"
	"math"
	"slices"
)

// Ripple describes, sample by sample, the periodic ripple that a record holds.
type Ripple struct {
	Free    []float64 // the record without the ripple, in the record's unit
	Periods []float64 // the periods that have passed since the start of the record
}

// AddWithRipple is [Counter.AddAt] for a record with a ripple, which must not break the
// dwell of a slow cycle. A cycle is slow if its reversals lie more than a period apart.
// Its t_on is the longer of its own dwell and the dwell of the ripple-free record above
// the midpoint of that record's values at the two reversals.
func (c *Counter) AddWithRipple(times, values []float64, ripple Ripple) {
	if c.err == nil && (len(ripple.Free) != len(values) || len(ripple.Periods) != len(values)) {
		c.err = errors.New("a record with a ripple needs a ripple-free value and a number of periods for each sample")
	}
	if c.err == nil && len(values) > 0 {
		c.open.periods = ripple.Periods[len(values)-1]
	}
	c.checkTimes(times, values)
	c.fill(times, values, ripple)
}

// rippleAt is a [Ripple] at a reversal.
type rippleAt struct {
	free, periods float64
	index         int // in the outline of the ripple-free record
}

// slowCycle is a cycle whose t_on waits for the dwell of the ripple-free record.
type slowCycle struct {
	Cycle
	level  float64 // above which that dwell is measured
	weight float64 // of that dwell against the cycle's own, up to 1
	index  int     // of the peak in the outline of the ripple-free record
}

// newSlowCycle returns a weight of zero for a cycle that is not slow. The weight rises
// gradually, so that t_on does not jump: over the last tenth of a period between the
// reversals, and as the ripple-free swing grows from 0.1 to 1 % of the range.
func newSlowCycle(c Cycle, peak, valley rippleAt) slowCycle {
	rise := func(x, from, to float64) float64 { return min(max((x-from)/(to-from), 0), 1) }
	weight := rise(math.Abs(peak.periods-valley.periods), 0.9, 1) * rise((peak.free-valley.free)/c.Range, 0.001, 0.01)
	return slowCycle{c, (peak.free + valley.free) / 2, weight, peak.index}
}

// onTime returns the cycle's t_on, given the dwell of the ripple-free record. Both are in s.
func (s *slowCycle) onTime(dwell float64) float64 {
	if s.weight == 1 || dwell <= s.OnTime || s.OnTime <= 0 {
		return max(s.OnTime, dwell)
	}
	return s.OnTime * math.Pow(dwell/s.OnTime, s.weight)
}

// measureSlowCycles lengthens the t_on of the slow ones among b.cycles. Those whose
// dwell reaches beyond the block move to b.slow.
func (b *block) measureSlowCycles() {
	at := func(reversal int32) rippleAt { return b.rippleAt(int(b.at[reversal])) }
	next, kept := 0, 0
	for _, p := range b.pairs {
		peak, valley := p.early, p.late
		if !b.isPeak(int(peak)) {
			peak, valley = valley, peak
		}
		if !countable(b.height[peak], -b.height[valley], b.opt.MinRange) {
			continue
		}
		c := newSlowCycle(b.cycles[next], at(peak), at(valley))
		next++
		if c.weight > 0 {
			start, startFound := b.freeCrossing(c.index, -1, c.level)
			end, endFound := b.freeCrossing(c.index, 1, c.level)
			if !startFound || !endFound {
				b.slow = append(b.slow, c)
				continue
			}
			c.OnTime = c.onTime(end - start)
		}
		b.cycles[kept] = c.Cycle
		kept++
	}
	b.cycles = b.cycles[:kept]
}

// rippleAt gives the sample as the index, until traceFree has made the outline.
func (b *block) rippleAt(sample int) rippleAt {
	return rippleAt{b.ripple.Free[sample], b.ripple.Periods[sample], sample}
}

// freeCrossing is [outline.crossing] for the ripple-free record within the block.
func (b *block) freeCrossing(from, way int, level float64) (time float64, found bool) {
	free := b.ripple.Free
	for i := from + way; i >= 0 && i < len(free); i += way {
		if free[i] <= level {
			return point{b.t[i], free[i]}.crossing(point{b.t[i-way], free[i-way]}, level), true
		}
	}
	return 0, false
}

// traceFree makes the outline of the ripple-free record. A dwell can start from any open
// reversal or waiting cycle, so the outline falls from each of those to the lowest point between them.
func (b *block) traceFree() {
	var indices []*int
	for k, r := range b.left {
		b.open[k].ripple = b.rippleAt(int(b.at[r]))
		indices = append(indices, &b.open[k].ripple.index)
	}
	for k := range b.slow {
		indices = append(indices, &b.slow[k].index)
	}
	slices.SortFunc(indices, func(a, b *int) int { return *a - *b })
	free, from := b.ripple.Free, 0
	b.freeOutline = append(b.freeOutline, point{b.t[0], free[0]})
	for _, index := range indices {
		if to := *index; to > from {
			lowest := from + slices.Index(free[from:to+1], slices.Min(free[from:to+1]))
			b.traceFreeFlank(from, lowest, 1)
			start := len(b.freeOutline)
			b.freeOutline = append(b.freeOutline, point{b.t[to], free[to]})
			b.traceFreeFlank(to, lowest, -1)
			slices.Reverse(b.freeOutline[start:])
			from = to
		}
		*index = len(b.freeOutline) - 1
	}
}

// traceFreeFlank adds the new lows on the way from one sample to the lowest, each with the
// sample before it. It leaves out those that add under 1 % to the fall, which keeps a long drift short.
func (b *block) traceFreeFlank(from, lowest, way int) {
	free, last := b.ripple.Free, from
	for i := from + way; i != lowest+way; i += way {
		if free[from]-free[i] <= 1.01*(free[from]-free[last]) && i != lowest {
			continue
		}
		if i-way != last {
			b.freeOutline = append(b.freeOutline, point{b.t[i-way], free[i-way]})
		}
		b.freeOutline, last = append(b.freeOutline, point{b.t[i], free[i]}), i
	}
}

// addFree takes a block's ripple-free outline and the cycles that wait for more of it.
func (r *residue) addFree(b *block) {
	offset := r.freeOutline.points.Len()
	r.fail(r.freeOutline.points.Append(b.freeOutline))
	for k := range b.open {
		b.open[k].ripple.index += offset
	}
	for k := range b.slow {
		b.slow[k].index += offset
	}
	r.fail(r.slow.Append(b.slow))
}

// finishSlow hands over the slow cycles that waited for the end of the record.
func (r *residue) finishSlow() {
	r.freeOutline.period = r.outline.period
	each(r, r.slow, 0, r.slow.Len(), func(_ int, c slowCycle) {
		c.OnTime = c.onTime(r.freeOutline.dwell(c.index, c.level))
		r.hand(c.Cycle)
	})
	r.fail(r.freeOutline.err)
}
