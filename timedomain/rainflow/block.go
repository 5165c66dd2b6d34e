package rainflow

import (
	"fmt"
	"math"

	"example.org/wearbode/internal/num"
)

// block is a part of the record, with the cycles that close inside it.
type block struct {
	opt    Options
	first  int       // index of x[0] in the record
	x, t   []float64 // t is empty for even steps
	copied []float64 // holds x unless that is the caller's
	ripple Ripple    // empty for a record without one
	done   chan struct{}

	at        []int32   // the sample of each reversal
	height    []float64 // a peak's value, or minus a valley's: more is further out
	firstPeak int       // which of reversals 0 and 1 is a peak
	left      []int32   // the reversals that no cycle has taken
	heights   []float64 // their heights
	pairs     []pair

	cycles  []Cycle
	open    []reversal
	outline []point
	err     error

	slow        []slowCycle
	freeOutline []point
}

// pair is the two reversals of a closed cycle.
type pair struct{ early, late int32 }

// peak returns the one of the two that is a peak in its block, without a branch.
func (p pair) peak(b *block) int32 {
	return p.early ^ (p.early^p.late)&-((p.early^int32(b.firstPeak))&1)
}

func (b *block) count() {
	if b.err = b.findReversals(); b.err != nil {
		return
	}
	b.closeCycles()
	b.measureCycles()
	b.traceOpen()
	b.slow, b.freeOutline = b.slow[:0], b.freeOutline[:0]
	if len(b.ripple.Free) > 0 && !b.opt.Span {
		b.measureSlowCycles()
		b.traceFree()
	}
}

// closes is the four-point rule, on the heights of successive reversals: b and c
// form a cycle if they lie within a and d. Of two equal heights the later counts
// as further out, as in ASTM E1049.
func closes(a, b, c, d float64) int { return num.Bit(c < a) & num.Bit(d >= b) }

// repeats reports whether a peak b and its valley c repeat their neighbours
// exactly. Closing them keeps the reversals of a constant amplitude from filling the stack. It changes no
// range and no dwell, but it could change a span.
func repeats(a, b, c, d float64) bool { return c == a && d == b }

// closeCycles fills b.pairs, and leaves the open reversals in b.left.
func (b *block) closeCycles() {
	n := len(b.at)
	b.left, b.heights = resized(b.left, n), resized(b.heights, n)
	b.pairs = resized(b.pairs, n/2+1)[:0]
	for r := range b.left {
		b.left[r] = int32(r)
	}
	copy(b.heights, b.height)
	for n >= 64 {
		b.sweep()
		if len(b.left) > n*3/4 {
			break
		}
		n = len(b.left)
	}
	b.stack()
}

// sweep takes out, in one pass without branches, every cycle with none inside it.
// In noise that is two thirds of them.
func (b *block) sweep() {
	left, heights := b.left, b.heights[:len(b.left)]
	pairs, found := b.pairs[:cap(b.pairs)], len(b.pairs)
	kept, taken := 1, 0
	p, q, r := heights[0], heights[1], heights[2]
	for i := 3; i < len(left); i++ {
		s, early := heights[i], left[i-2]
		closed := closes(p, q, r, s)
		pairs[found] = pair{early, left[i-1]}
		found += closed
		left[kept], heights[kept] = early, q
		kept += 1 - closed - taken
		p, q, r, taken = q, r, s, closed
	}
	for i := len(left) - 2 + taken; i < len(left); i++ {
		left[kept], heights[kept] = left[i], heights[i]
		kept++
	}
	b.left, b.heights, b.pairs = left[:kept], heights[:kept], pairs[:found]
}

// stack takes out all the cycles that remain, however deeply nested.
func (b *block) stack() {
	left, h, n := b.left, b.heights, 0
	for i, r := range left {
		d := h[i]
		for n >= 3 && (closes(h[n-3], h[n-2], h[n-1], d) == 1 ||
			repeats(h[n-3], h[n-2], h[n-1], d) && !b.opt.Span && b.isPeak(int(r))) {
			b.pairs = append(b.pairs, pair{left[n-2], left[n-1]})
			n -= 2
		}
		left[n], h[n] = r, d
		n++
	}
	b.left = left[:n]
}

func (b *block) isPeak(r int) bool { return r&1 == b.firstPeak }

// time returns the time of sample i in s.
func (b *block) time(i int) float64 {
	if len(b.t) > 0 {
		return b.t[i]
	}
	return float64(b.first+i) * b.opt.Step
}

// measureCycles turns b.pairs into b.cycles, and moves the pair of each cycle to the same index.
func (b *block) measureCycles() {
	cycles, n := resized(b.cycles, len(b.pairs)), 0
	at, height := b.at, b.height
	for _, p := range b.pairs {
		peak, valley := int(p.peak(b)), int(p.early^p.late^p.peak(b))
		top, bottom := height[peak], -height[valley]
		mean := (top + bottom) / 2
		if !countable(top, bottom, b.opt.MinRange) {
			continue
		}
		c := &cycles[n]
		b.pairs[n] = p
		n++
		c.Range, c.Mean, c.Count, c.Time = top-bottom, mean, 1, b.time(int(at[peak]))
		if b.opt.Span {
			c.OnTime = b.time(int(at[p.late])) - b.time(int(at[p.early]))
		} else if len(b.ripple.Free) == 0 { // otherwise measureSlowCycles sets it
			c.OnTime = b.dwell(peak, mean)
		}
	}
	b.cycles = cycles[:n]
}

// countable reports whether a cycle is large enough to count, and to have a mean below its peak.
func countable(top, bottom, minRange float64) bool {
	return top-bottom > minRange && (top+bottom)/2 < top
}

// findReversals lists the block's peaks and valleys, with its first and last
// samples. A rest counts as a fall, so a flat peak lies at its first sample and a
// flat valley at its last; a rest on a rise makes a cycle of no range, which is dropped.
func (b *block) findReversals() error {
	const segment = 1024 // samples scanned before the choice of loop is made again
	x := b.x
	at := resized(b.at, len(x)+1)
	at[0] = 0
	n, up := 1, len(x) > 1 && x[1] > x[0]
	b.firstPeak = num.Bit(up)
	noNaN, dense := true, true
	for from := 1; from < len(x)-1 && noNaN; from += segment {
		part, before := x[:min(from+segment+1, len(x))], n
		if dense {
			n, noNaN = scanDense(at, n, part, from)
		} else {
			n, noNaN = scanSparse(at, n, part, from)
		}
		dense = n-before > segment/24
	}
	if len(x) > 1 {
		at[n] = int32(len(x) - 1)
		n++
	}
	b.at, b.height = at[:n], resized(b.height, n)
	sign, zero := float64(1-2*b.firstPeak), 0.0
	for r, i := range b.at {
		b.height[r], sign = sign*x[i], -sign
		zero += x[i] - x[i]
	}
	if noNaN && zero == 0 {
		return nil
	}
	for i, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("sample %d is %g; remove it, or fill the gap", b.first+i+1, v)
		}
	}
	return nil
}

// scanDense appends to at[:n] the reversals among x[from:len(x)-1], without a
// branch that noise would make unpredictable. It reports whether it met no NaN.
func scanDense(at []int32, n int, x []float64, from int) (int, bool) {
	previous, up, zero := x[from], num.Bit(x[from] > x[from-1]), 0.0
	for i, v := range x[from+1:] {
		next := num.Bit(v > previous)
		at[n] = int32(from + i)
		n += up ^ next
		zero += previous - previous
		previous, up = v, next
	}
	return n, zero == 0
}

// scanSparse is scanDense for a smooth record: it runs along each flank.
func scanSparse(at []int32, n int, x []float64, from int) (int, bool) {
	up := x[from] > x[from-1]
	for rest := x[from:]; ; up = !up {
		if up {
			for len(rest) > 4 && rest[1] > rest[0] && rest[2] > rest[1] && rest[3] > rest[2] && rest[4] > rest[3] {
				rest = rest[4:]
			}
			for len(rest) > 1 && rest[1] > rest[0] {
				rest = rest[1:]
			}
		} else {
			for len(rest) > 4 && rest[1] <= rest[0] && rest[2] <= rest[1] && rest[3] <= rest[2] && rest[4] <= rest[3] {
				rest = rest[4:]
			}
			for len(rest) > 1 && rest[1] <= rest[0] {
				rest = rest[1:]
			}
		}
		if len(rest) < 2 {
			return n, true
		}
		if math.IsNaN(rest[0]) || math.IsNaN(rest[1]) {
			return n, false
		}
		at[n] = int32(len(x) - len(rest))
		n++
	}
}

// resized returns s with length n and any contents.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}
