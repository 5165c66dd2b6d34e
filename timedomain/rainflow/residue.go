package rainflow

import (
	"errors"
	"math"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/spool"
)

const (
	budget        = 4 << 20 // bytes in memory for each of the stack, the outlines and the slow cycles
	compactBudget = 1 << 18
	batchLen      = 4096
)

// reversal is a peak or a valley that is still open.
type reversal struct {
	point
	index     int // in the outline
	ripple    rippleAt
	lastEqual float64 // periods; see [block.lastEqual]
}

// residue counts the cycles that span blocks.
type residue struct {
	opt     Options
	record  func([]Cycle)
	budget  int
	batch   []Cycle
	outline outline

	// For a record with a ripple.
	freeOutline outline
	slow        *spool.Array[slowCycle]
	waiting     []slowCycle // to go into slow
	periods     float64     // of the whole record

	// The stack of open reversals is deep followed by top. A ring-down fills it.
	deep      *spool.Array[reversal]
	top       []reversal
	rising    bool    // whether the last of them is a peak
	fullRange float64 // the record's range, once it is being closed on itself
	err       error
}

func newResidue(opt Options, record func([]Cycle)) *residue {
	r := &residue{opt: opt, record: record, budget: budget}
	if opt.Compact {
		r.budget = compactBudget
	}
	r.deep, r.slow = spool.New[reversal](r.budget), spool.New[slowCycle](r.budget)
	r.outline.points, r.freeOutline.points = spool.New[point](r.budget), spool.New[point](r.budget)
	return r
}

func (r *residue) free() {
	_ = r.deep.Close() // the files were only scratch
	_ = r.outline.points.Close()
	_ = r.freeOutline.points.Close()
	_ = r.slow.Close()
}

// add takes what one block left open.
func (r *residue) add(b *block) error {
	r.addFree(b)
	offset := r.outline.points.Len()
	r.fail(r.outline.points.Append(b.outline))
	for _, next := range b.open {
		next.index += offset
		r.push(next)
	}
	return r.flush()
}

func (r *residue) push(next reversal) {
	if r.err != nil {
		return
	}
	n := len(r.top)
	up := n > 0 && next.x > r.top[n-1].x
	if n >= 2 && up == r.rising {
		r.top = r.top[:n-1] // the flank goes on
	}
	r.top, r.rising = append(r.top, next), up
	sign := float64(2*num.Bit(up) - 1)
	for r.refill(); len(r.top) >= 4; r.refill() {
		s := r.top[len(r.top)-4:]
		a, b, c, d := -sign*s[0].x, sign*s[1].x, -sign*s[2].x, sign*s[3].x
		if closes(a, b, c, d) == 0 && (!repeats(a, b, c, d) || r.opt.Span || !up) {
			break
		}
		if r.opt.Span && b+c == r.fullRange {
			r.emitHalf(s[1], s[2])
			r.emitHalf(s[2], s[3])
		} else {
			before, after := takeTies(s)
			r.emit(s[1], s[2], 1, before, after)
		}
		r.top = append(r.top[:len(r.top)-3], next)
	}
	if len(r.top) >= 2*batchLen {
		r.fail(r.deep.Append(r.top[:batchLen]))
		r.top = append(r.top[:0], r.top[batchLen:]...)
	}
}

// refill brings reversals back from deep when too few are left on top.
func (r *residue) refill() {
	if len(r.top) >= 4 || r.deep.Len() == 0 {
		return
	}
	n, first := len(r.top), r.deep.Len()-batchLen
	r.top = r.top[:batchLen+n]
	copy(r.top[batchLen:], r.top[:n])
	r.fail(r.deep.ReadAt(r.top[:batchLen], first))
	r.deep.Truncate(first)
}

func (r *residue) emitHalf(early, late reversal) {
	none := tie{gap: math.Inf(1)}
	r.emit(early, late, 0.5, none, none)
}

func (r *residue) emit(early, late reversal, count float64, before, after tie) {
	early.ripple.periods = early.lastEqual
	peak, valley := early, late
	if late.x > early.x {
		peak, valley = late, early
	}
	if !countable(peak.x, valley.x, r.opt.MinRange) {
		return
	}
	c := Cycle{Range: peak.x - valley.x, Mean: (peak.x + valley.x) / 2, Count: count, OnTime: late.t - early.t, Time: peak.t}
	if !r.opt.Span {
		c.OnTime = r.outline.crossing(peak.index, 1, c.Mean) - r.outline.crossing(peak.index, -1, c.Mean)
	}
	if period := r.outline.period; period > 0 && c.Time > period {
		c.Time -= period
	}
	if mayBeSlow(&c, peak.ripple, valley.ripple) {
		r.waiting = slowParts(r.waiting, c, peak.ripple, valley.ripple, before, after)
		if len(r.waiting) >= batchLen/8 {
			r.storeWaiting()
		}
	} else {
		r.deliver(c)
	}
}

// deliver adds a finished cycle to the batch.
func (r *residue) deliver(c Cycle) {
	r.batch = append(r.batch, c)
	if len(r.batch) == batchLen {
		r.fail(r.flush())
	}
}

func (r *residue) flush() error {
	r.fail(r.outline.err)
	if r.err == nil && len(r.batch) > 0 {
		r.record(r.batch)
	}
	r.batch = r.batch[:0]
	return r.err
}

func (r *residue) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// finish counts the open reversals as half cycles, or around the record's period in s.
func (r *residue) finish(period float64) error {
	r.fail(r.deep.Append(r.top))
	open := r.deep
	r.deep, r.top = spool.New[reversal](r.budget), r.top[:0]
	if r.opt.Once {
		var previous reversal
		each(r, open, 0, open.Len(), func(k int, next reversal) {
			if k > 0 {
				r.emitHalf(previous, next)
			}
			previous = next
		})
	} else if open.Len() > 1 {
		r.closePeriod(open, period)
	}
	r.finishSlow()
	return errors.Join(r.flush(), open.Close())
}

// closePeriod counts from the highest peak around to the same peak, which leaves nothing open.
func (r *residue) closePeriod(open *spool.Array[reversal], period float64) {
	n, start := open.Len(), 0
	highest, lowest, previous := math.Inf(-1), math.Inf(1), 0.0
	each(r, open, n-1, n, func(_ int, last reversal) { previous = last.x })
	each(r, open, 0, n, func(k int, next reversal) {
		if next.x > highest && next.x > previous {
			start, highest = k, next.x
		}
		lowest, previous = min(lowest, next.x), next.x
	})
	r.fullRange, r.outline.period = highest-lowest, period
	r.push(reversal{point: point{x: math.Inf(-1)}}) // so that the highest peak can close a cycle too
	each(r, open, start, n, func(_ int, next reversal) { r.push(next) })
	each(r, open, 0, start+1, func(_ int, next reversal) {
		next.t += period
		next.index += r.outline.points.Len()
		next.ripple.periods, next.lastEqual = next.ripple.periods+r.periods, next.lastEqual+r.periods
		r.push(next)
	})
}

// each visits the elements of an array between two indices, until the residue fails.
func each[T any](r *residue, array *spool.Array[T], from, to int, visit func(int, T)) {
	buffer := make([]T, min(batchLen, to-from))
	for ; from < to && r.err == nil; from += len(buffer) {
		buffer = buffer[:min(len(buffer), to-from)]
		r.fail(array.ReadAt(buffer, from))
		for k, next := range buffer {
			visit(from+k, next)
		}
	}
}
