package rainflow

import (
	"errors"
	"math"
	"slices"

	"example.org/wearbode/internal/slowcycle"
)

// Ripple describes, sample by sample, the periodic ripple that a record holds.
type Ripple struct {
	Free    []float64 // the record without the ripple, in the record's unit
	Periods []float64 // the periods that have passed since the start of the record
}

// AddWithRipple is [Counter.AddAt] for a record with a ripple, which must not break the
// dwell of a slow cycle. A cycle is slow if its reversals lie more than a period apart.
// Its t_on is the longer of its own dwell and the dwell of the ripple-free record above
// the midpoint of that record's values at the two reversals. Where equal peaks or valleys
// make it uncertain whether a cycle is slow, it comes in two parts whose counts add up to 1.
// A rise from a valley counts as a rest if it is under 0.02 % of the valley's depth below the highest value so far.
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
	level, band float64 // above which that dwell is measured; see [bandCrossing]
	weight      float64 // of that dwell against the cycle's own, up to 1
	index       int     // of the peak in the outline of the ripple-free record
}

// The conditions of a slow cycle apply gradually, so that t_on does not jump. The widths are chosen values,
// guarded by TestASmallChangeChangesTheDamageLittle in package timedomain.
const (
	leastPeriods                  = slowcycle.Onset // between the reversals; from 1 on, the cycle is slow
	leastFreeSwing, fullFreeSwing = 0.001, 0.01     // shares of the range
	levelBand                     = 0.02            // of the ripple-free swing, to each side of the level; see [bandCrossing]
)

// ramp is 0 at from and 1 at to, and is constant beyond them.
func ramp(x, from, to float64) float64 { return min(max((x-from)/(to-from), 0), 1) }

// mayBeSlow reports whether the ripple-free record swings with a cycle at all.
func mayBeSlow(c *Cycle, peak, valley rippleAt) bool {
	return peak.free-valley.free > leastFreeSwing*c.Range
}

// slowParts appends a cycle that may be slow, and the part of its count that a tie takes. That is half for an exact tie,
// as ASTM E1049 counts the rise and the fall of such a cycle apart. Of several ties, the one with most effect
// counts: which is closest can be a matter of rounding.
func slowParts(parts []slowCycle, c Cycle, peak, valley rippleAt, ties ...tie) []slowCycle {
	swing := ramp((peak.free-valley.free)/c.Range, leastFreeSwing, fullFreeSwing)
	own := slowCycle{c, (peak.free + valley.free) / 2, levelBand * (peak.free - valley.free), swing * ramp(math.Abs(peak.periods-valley.periods), leastPeriods, 1), peak.index}
	other, most := own, 0.0
	for _, t := range ties {
		weight, count := swing*ramp(t.periods, leastPeriods, 1), c.Count*ramp(t.gap/c.Range, widestTie, 0)/2
		if effect := count * math.Abs(weight-own.weight); effect > most {
			other.weight, other.Count, most = weight, count, effect
		}
	}
	if most == 0 {
		return append(parts, own)
	}
	own.Count -= other.Count
	return append(parts, own, other)
}

// onTime returns the cycle's t_on, given the dwell of the ripple-free record. Both are in s.
func (s *slowCycle) onTime(dwell float64) float64 {
	if s.weight == 1 || dwell <= s.OnTime || s.OnTime <= 0 {
		return max(s.OnTime, dwell)
	}
	return s.OnTime * math.Pow(dwell/s.OnTime, s.weight)
}

// measureSlowCycles sets the t_on of b.cycles in a record with a ripple. The slow ones whose
// dwell reaches beyond the block move to b.slow.
func (b *block) measureSlowCycles() {
	var buffer [2]slowCycle
	counted, kept := len(b.cycles), 0
	for next, p := range b.pairs[:counted] {
		peak := p.peak(b)
		c, top, bottom := &b.cycles[next], b.rippleAt(int(b.at[peak])), b.rippleAt(int(b.at[p.early^p.late^peak]))
		settled, longest, swing := !mayBeSlow(c, top, bottom), false, top.free-bottom.free
		var dwell float64
		// Most slow cycles meet each condition in full, and have no tie that could make them quick.
		if swing >= fullFreeSwing*c.Range && math.Abs(top.periods-bottom.periods) >= 1 && !b.mayTieNearby(p, c.Range) {
			dwell, settled, longest = b.freeDwell(top.index, (top.free+bottom.free)/2, levelBand*swing, c.Mean)
		}
		if c.OnTime = dwell; !longest {
			c.OnTime = max(b.dwell(int(peak), c.Mean), dwell)
		}
		if settled {
			if kept < next {
				b.cycles[kept] = *c
			}
			kept++
			continue
		}
		before, after := b.tie(p.late, p.early, c.Range), b.tie(p.early, p.late, c.Range)
		for k, part := range slowParts(buffer[:0], *c, top, bottom, before, after, b.tieWithin(p, c.Range)) {
			switch {
			case !b.measureSlow(&part):
				b.slow = append(b.slow, part)
			case k == 0:
				b.cycles[kept], kept = part.Cycle, kept+1
			default:
				b.cycles = append(b.cycles, part.Cycle)
			}
		}
	}
	b.cycles = slices.Delete(b.cycles, kept, counted)
}

// measureSlow sets a cycle's t_on, and reports whether the block holds all of its dwell.
func (b *block) measureSlow(c *slowCycle) bool {
	if c.weight == 0 {
		return true
	}
	dwell, found, _ := b.freeDwell(c.index, c.level, c.band, c.Mean)
	if found {
		c.OnTime = c.onTime(dwell)
	}
	return found
}

// rippleAt gives the sample as the index, until traceFree has made the outline.
func (b *block) rippleAt(sample int) rippleAt {
	return rippleAt{b.ripple.Free[sample], b.ripple.Periods[sample], sample}
}

// bandCrossing follows the ripple-free record away from a peak, and finds the mean time at which it first
// falls to the levels of a narrow band. So the dwell does not jump when a dip just reaches its level.
type bandCrossing struct {
	low, bottom, width float64 // the lowest level reached so far, the band's lower edge, and its width
	time               float64 // the mean so far
}

func newBandCrossing(level, band float64) bandCrossing {
	return bandCrossing{level + band, level - band, 2 * band, 0}
}

// add takes the next segment of the record, and reports whether that has passed the band.
func (d *bandCrossing) add(from, to point) (passed bool) {
	if low := max(to.x, d.bottom); low < d.low {
		d.time, d.low = d.time+(d.low-low)/d.width*to.crossing(from, (d.low+low)/2), low
	}
	return d.low == d.bottom
}

// freeDwell returns the time in s for which the ripple-free record stays above a level around a sample, if that ends within the block.
// It is longest if the record itself is at or below mean at both of its ends, and so has no longer dwell above that.
func (b *block) freeDwell(sample int, level, band, mean float64) (dwell float64, found, longest bool) {
	free, top := b.ripple.Free, level+band
	i, j := sample-1, sample+1
	for i >= 0 && free[i] >= top {
		i--
	}
	for j < len(free) && free[j] >= top {
		j++
	}
	if i >= 0 && j < len(free) && free[i] <= level-band && free[j] <= level-band { // one segment passes the whole band on each side
		t, x := b.t[:len(free)], b.x[:len(free)]
		rise, fall := (level-free[i])/(free[i+1]-free[i]), (level-free[j])/(free[j-1]-free[j])
		return t[j] - t[i] - rise*(t[i+1]-t[i]) - fall*(t[j]-t[j-1]), true, x[i]+rise*(x[i+1]-x[i]) <= mean && x[j]+fall*(x[j-1]-x[j]) <= mean
	}
	start, startFound := b.freeCrossing(i, -1, newBandCrossing(level, band))
	end, endFound := b.freeCrossing(j, 1, newBandCrossing(level, band))
	if !startFound || !endFound {
		return 0, false, false
	}
	return end - start, true, false
}

// freeCrossing returns where the ripple-free record passes a band, going from a sample forwards (direction 1) or backwards (−1) within the block.
func (b *block) freeCrossing(from, direction int, d bandCrossing) (time float64, found bool) {
	free := b.ripple.Free
	for i := from; i >= 0 && i < len(free); i += direction {
		if free[i] < d.low && d.add(point{b.t[i-direction], free[i-direction]}, point{b.t[i], free[i]}) {
			return d.time, true
		}
	}
	return 0, false
}

// freeCrossing is [block.freeCrossing] on the outline of the whole record.
func (o *outline) freeCrossing(c *slowCycle, direction int) float64 {
	d := newBandCrossing(c.level, c.band)
	last := o.walk(c.index, direction, d.add)
	return d.time + (d.low-d.bottom)/d.width*last.t
}

// traceFree makes the outline of the ripple-free record. A dwell can start from any open
// reversal or waiting cycle, so the outline falls from each of those to the lowest point between them.
func (b *block) traceFree() {
	var indices []*int
	for k, r := range b.left {
		b.open[k].ripple = b.rippleAt(int(b.at[r]))
		b.open[k].lastEqual = b.open[k].ripple.periods
		if k+1 < len(b.left) {
			b.open[k].lastEqual = b.lastEqual(r, b.left[k+1])
		}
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
			lowest := from + indexOfLowest(free[from:to+1])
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

// indexOfLowest is floats.MinIdx without its care for NaN, which takes most of its time.
func indexOfLowest(values []float64) (index int) {
	lowest := values[0]
	for k, v := range values {
		if v < lowest {
			index, lowest = k, v
		}
	}
	return index
}

// traceFreeFlank adds the new lows on the way from one sample to the lowest, each with the
// sample before it. It leaves out those that add under 1 % to the fall, which keeps a long drift short.
func (b *block) traceFreeFlank(from, lowest, direction int) {
	free, last := b.ripple.Free, from
	for i := from + direction; i != lowest+direction; i += direction {
		for level := free[from] - 1.01*(free[from]-free[last]); free[i] >= level && i != lowest; {
			i += direction
		}
		if i-direction != last {
			b.freeOutline = append(b.freeOutline, point{b.t[i-direction], free[i-direction]})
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
	r.waiting = append(r.waiting, b.slow...)
	r.storeWaiting()
}

func (r *residue) storeWaiting() {
	r.fail(r.slow.Append(r.waiting))
	r.waiting = r.waiting[:0]
}

// finishSlow delivers the slow cycles that waited for the end of the record.
func (r *residue) finishSlow() {
	r.storeWaiting()
	r.freeOutline.period = r.outline.period
	each(r, r.slow, 0, r.slow.Len(), func(_ int, c slowCycle) {
		if c.weight > 0 {
			c.OnTime = c.onTime(r.freeOutline.freeCrossing(&c, 1) - r.freeOutline.freeCrossing(&c, -1))
		}
		r.deliver(c.Cycle)
	})
	r.fail(r.freeOutline.err)
}
