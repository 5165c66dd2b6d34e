package spectral

import (
	"context"
	"math"
	"slices"

	"example.org/wearbode/lifetime"
)

// windows bounds a period's damage from below, as a check on the estimate. It
// halves the period again and again. Where the temperature rises by some amount
// within a window, a cycle at least that large passes through it, and so for falls.
// The damage of disjoint windows adds up, so the best choice among them is a bound.
type windows struct {
	*period
	shortest int // steps in a window that is not halved

	bottom, span float64 // °C and K: the levels reach from the lowest valley to the highest peak
	valleys      *period // of a ripple below the record, or nil

	// The law at a heating time of 1 s, as the product of two tables. The
	// first goes by the root of the swing, to be as close for small ones.
	bySwing, byMean [tableSteps + 2]float64
}

const (
	tableSteps = 256
	// Temperatures are taken as whole levels from 0 to this, whose minimum and maximum need no branch.
	topLevel = 1 << 30
)

// newWindows tabulates a law about a cycle with a swing in K and a mean in °C.
func newWindows(p *period, shortest int, law lifetime.Law, swing, mean float64) *windows {
	w := &windows{period: p, shortest: shortest, bottom: p.min}
	if p.ripple != nil {
		w.valleys = &period{record: p.ripple.Valley[:len(p.record)], n: p.n}
		w.bottom = slices.Min(w.valleys.record)
	}
	w.span = p.max - w.bottom
	centre := law.Damage(swing, mean, 1)
	for i := range w.bySwing {
		u := float64(i) / tableSteps
		w.bySwing[i] = law.Damage(u*u*w.span, mean, 1)
		w.byMean[i] = law.Damage(swing, w.bottom+u*w.span, 1) / centre
	}
	return w
}

// stretch is what a window of the period shows.
type stretch struct {
	low, high  int     // levels
	ripple     int     // its largest height, in levels
	rise, fall float64 // the bounds on its damage from each direction
}

// bound returns the bound on the damage of one period.
func (w *windows) bound(ctx context.Context) (float64, error) {
	first := slices.Index(w.record, w.min) // so that turning the period changes nothing
	parts := make([]stretch, 1)
	if w.n > longestWhole {
		parts = make([]stretch, 16)
	}
	err := inParallel(ctx, len(parts), func() func(int) {
		buffer := make([]float64, 2*(w.shortest+1))
		return func(i int) {
			parts[i] = w.stretch(buffer, first+mulDiv(i, w.n, len(parts)), first+mulDiv(i+1, w.n, len(parts)))
		}
	})
	for ; len(parts) > 1; parts = parts[:len(parts)/2] {
		for i := range len(parts) / 2 {
			parts[i] = w.join(parts[2*i], parts[2*i+1])
		}
	}
	return max(parts[0].rise, parts[0].fall), err
}

// stretch surveys the samples from first to last. Neighbours share a sample, and no step.
func (w *windows) stretch(buffer []float64, first, last int) stretch {
	if last-first > w.shortest {
		middle := first + (last-first)/2
		return w.join(w.stretch(buffer, first, middle), w.stretch(buffer, middle, last))
	}
	if first >= w.n {
		first, last = first-w.n, last-w.n
	}
	if w.valleys != nil {
		n := last - first + 1
		return w.rippledStretch(w.samples(buffer[:n], first), w.valleys.samples(buffer[n:2*n], first))
	}
	low, high, rise, fall := topLevel, 0, 0, 0
	offset, scale := w.bottom, topLevel/w.span
	for _, x := range w.samples(buffer[:last-first+1], first) {
		level := int((x - offset) * scale)
		low, high = min(low, level), max(high, level)
		rise, fall = max(rise, level-low), max(fall, high-level)
	}
	return stretch{low, high, 0, w.damage(low, low+rise), w.damage(low, low+fall)}
}

// rippledStretch surveys samples at which the temperature swings between valleys and peaks.
func (w *windows) rippledStretch(peaks, valleys []float64) stretch {
	s, rise, fall, scale := stretch{low: topLevel}, 0, 0, topLevel/w.span
	for k := range peaks {
		peak, valley := int((peaks[k]-w.bottom)*scale), int((valleys[k]-w.bottom)*scale)
		s.low, s.high, s.ripple = min(s.low, valley), max(s.high, peak), max(s.ripple, peak-valley)
		rise, fall = max(rise, peak-s.low), max(fall, s.high-valley)
	}
	s.rise, s.fall = w.beyondRipple(s.low, s.low+rise, s.ripple), w.beyondRipple(s.low, s.low+fall, s.ripple)
	return s
}

// join takes two neighbours apart, or the change that spans both, whichever does more damage.
func (w *windows) join(a, b stretch) stretch {
	ripple := max(a.ripple, b.ripple)
	return stretch{min(a.low, b.low), max(a.high, b.high), ripple,
		max(a.rise+b.rise, w.beyondRipple(a.low, b.high, ripple)), max(a.fall+b.fall, w.beyondRipple(b.low, a.high, ripple))}
}

// beyondRipple returns the damage of a cycle between two levels, less that of a cycle of the
// ripple's height. Otherwise every short window would count, though it holds no slow cycle.
func (w *windows) beyondRipple(low, high, ripple int) float64 {
	if ripple == 0 {
		return w.damage(low, high)
	}
	return w.damage(low, high) - w.damage(low, min(low+ripple, high))
}

// damage returns that of a cycle between two levels. Neighbours share a sample, so high is never below low.
func (w *windows) damage(low, high int) float64 {
	at := tableSteps * math.Sqrt(float64(high-low)/topLevel)
	i := int(at)
	bySwing := w.bySwing[i] + (at-float64(i))*(w.bySwing[i+1]-w.bySwing[i])
	const levelsPerStep = topLevel / tableSteps
	return bySwing * w.byMean[uint(low/2+high/2+levelsPerStep/2)/levelsPerStep]
}
