package spectral

import (
	"math"
	"slices"
)

// stretch is a window of a period, with its part of the window bound.
type stretch struct {
	first, last int
	damage      float64
}

// partition finds the windows whose rises, or whose falls, add up to a bound.
type partition struct {
	bound    *windowBound
	falling  bool
	shortest int
	read     func(first, last int) windowRange // of a window that is not halved
	windows  []stretch
}

// split appends the windows from first to last. It halves them as [windowBound.scan] does.
func (p *partition) split(first, last int) (whole windowRange) {
	before := len(p.windows)
	if last-first <= p.shortest {
		whole = p.read(first, last)
	} else {
		middle := first + (last-first)/2
		a, b := p.split(first, middle), p.split(middle, last)
		whole = p.bound.join(a, b)
		if whole.damage(p.falling) <= a.damage(p.falling)+b.damage(p.falling) {
			return whole
		}
	}
	p.windows = append(p.windows[:before], stretch{first, last, whole.damage(p.falling)})
	return whole
}

// visitWindows visits the windows that make up a bound, except for negligible ones. Of a long record it reads only
// a sample, which it draws by damage. The damage of a window then includes that of the windows it stands for.
func (w *windowBound) visitWindows(best windowSum, visit func(stretch)) {
	const (
		alwaysRead  = 1 << 16    // samples
		leastBlocks = shifts / 8 // are drawn from a longer record
		negligible  = 1e-3       // of the mean damage of a block, or of a window in a block
	)
	coarse := partition{bound: w, falling: best.falling, shortest: 1, read: func(i, _ int) windowRange { return best.blocks[i%shifts] }}
	coarse.split(best.shift, best.shift+shifts)
	others := best.damage // without the largest part, which must not hide them
	for _, c := range coarse.windows {
		others = min(others, best.damage-c.damage)
	}
	certain := 0.0 // the damage from which a block is always drawn
	if w.n > alwaysRead {
		certain = others / max(leastBlocks, shifts*alwaysRead/float64(w.n))
	}

	buffer := make([]float64, 2*(w.shortest+1))
	fine := partition{bound: w, falling: best.falling, shortest: w.shortest, read: func(first, last int) windowRange { return w.scan(buffer, first, last) }}
	for _, c := range coarse.windows {
		// Multiples of the golden ratio spread evenly, and do not fall in step with a load's rhythm.
		if _, draw := math.Modf(float64(1+c.first%shifts) * math.Phi); c.damage <= max(0, draw*certain, negligible*others/shifts) {
			continue
		}
		start := mulDiv(c.first, w.n, shifts)
		first := (best.origin + start) % w.n
		last, scale := first+mulDiv(c.last, w.n, shifts)-start, max(1, certain/c.damage)
		if c.last-c.first > 1 {
			visit(stretch{first, last, scale * c.damage})
			continue
		}
		fine.windows = fine.windows[:0]
		fine.split(first, last)
		for _, f := range fine.windows {
			if f.damage > negligible*c.damage/float64(len(fine.windows)) {
				visit(stretch{f.first, f.last, scale * f.damage})
			}
		}
	}
}

// meanOverDwells returns the mean of a function of the dwell in s, over the windows that make up a bound. A window's dwell
// is the time above the middle of its rise or fall. Each counts by its damage, so neither the length nor the number of harmless swings
// matters. The window of the highest peak is left out, because it stands for the largest cycle. If there is no other, ok is false.
func (w *windowBound) meanOverDwells(best windowSum, of func(dwell float64) float64) (mean float64, ok bool) {
	peak := slices.Index(w.record, w.max)
	peakEnd := peak
	for peakEnd+1 < len(w.record) && w.record[peakEnd+1] == w.max {
		peakEnd++
	}
	var sum, total, largest, ofLargest float64
	w.visitWindows(best, func(s stretch) {
		top, middle := w.largestChange(s.first, s.last, best.falling)
		if w.record[top] <= middle { // only the ripple's valleys move
			return
		}
		damage, value := s.damage, of(w.dwellOf(w.record, top, middle))
		if top >= peak && top <= peakEnd && damage > largest { // a mirrored record has that peak twice
			damage, value, largest, ofLargest = largest, ofLargest, damage, value
		}
		sum, total = sum+damage*value, total+damage
	})
	return sum / total, total > 0
}

// largestChange finds the largest rise or fall from one sample of the period to another.
// It returns the index in the record of its top, and its middle in °C.
func (p *periodicRecord) largestChange(first, last int, falling bool) (top int, middle float64) {
	at, direction := first%p.n, 1
	if falling { // a fall is a rise backwards
		at, direction = last%p.n, -1
	}
	low, change := math.Inf(1), -1.0
	for range last - first + 1 {
		i := min(at, 2*len(p.record)-1-at)
		x := p.record[i]
		if x < low {
			low = x
		}
		if x-low > change {
			top, change = i, x-low
		}
		switch at += direction; at {
		case p.n:
			at = 0
		case -1:
			at = p.n - 1
		}
	}
	return top, p.record[top] - change/2
}
