package spectral

import (
	"context"
	"math"
	"slices"

	"example.org/wearbode/lifetime"
)

// windowBound bounds a period's damage from below. It halves the period again and again.
// Where the temperature rises by some amount within a window, a cycle at least that large passes
// through it, and so for falls. The damage of disjoint windows adds up. So a window does
// at least the damage of its own range, and at least that of its two halves.
// The windows are fixed by the length of the period, and do not follow the temperature's reversals.
type windowBound struct {
	*periodicRecord
	shortest int // steps in a window that is not halved

	bottom, span float64 // °C and K: the levels reach from the lowest valley to the highest peak
	levelsPerK   float64
	valleys      *periodicRecord // of a ripple below the record, or nil

	// The law at a heating time of 1 s, as the product of two tables. The
	// first goes by the root of the swing, to be as close for small ones.
	bySwing, byMean [tableSteps + 2]float64
}

const (
	tableSteps = 256
	// Temperatures are taken as whole levels from 0 to this, whose minimum and maximum need no branch.
	topLevel = 1 << 30
)

// newWindowBound tabulates a law about a cycle with a swing in K and a mean in °C.
func newWindowBound(p *periodicRecord, shortest int, law lifetime.Law, swing, mean float64) *windowBound {
	w := &windowBound{periodicRecord: p, shortest: shortest, bottom: p.min}
	if p.ripple != nil {
		w.valleys = &periodicRecord{record: p.ripple.Valley[:len(p.record)], n: p.n}
		w.bottom = slices.Min(w.valleys.record)
	}
	w.span = p.max - w.bottom
	w.levelsPerK = topLevel / w.span
	centre := law.Damage(swing, mean, 1)
	for i := range w.bySwing {
		u := float64(i) / tableSteps
		w.bySwing[i] = law.Damage(u*u*w.span, mean, 1)
		w.byMean[i] = law.Damage(swing, w.bottom+u*w.span, 1) / centre
	}
	return w
}

// windowRange holds the extremes and the damage bounds of a window.
type windowRange struct {
	windowLevels
	rise, fall float64 // the bounds on its damage from each direction
}

func (r windowRange) damage(falling bool) float64 {
	if falling {
		return r.fall
	}
	return r.rise
}

// windowLevels is apart, and narrow, so that the compiler keeps a windowRange in registers.
type windowLevels struct {
	low, high int32
	ripple    int32 // its largest height
}

// shortestWindow returns the steps in a window that need not be halved, for a weighted spectrum and a step in s.
func shortestWindow(weightedTj Bands, step float64) int {
	const fewest, most = 4, 1024 // shorter windows take time, so they are only for a record whose usual swings are as short
	halfPeriod := func(share float64) float64 { return 0.5 / (step * weightedTj.quantile(share)) }
	return int(max(2, min(2*halfPeriod(0.5), fewest), min(halfPeriod(0.95), most)))
}

// shifts is the number of evenly spaced places from which the period is halved. The best of them
// gives the bound, so it hardly matters where the windows fall. It is a power of two.
const shifts = 512

// windowSum is the bound on the damage of one period, and where it was found.
type windowSum struct {
	damage  float64
	blocks  []windowRange // from each shift to the next
	origin  int           // the sample at which the first block starts
	shift   int           // the block from which the period was halved
	falling bool          // the sum is that of the falls
}

// total returns the largest sum over the windows.
func (w *windowBound) total(ctx context.Context) (windowSum, error) {
	first, jobs := w.origin(), 1
	if w.n > longestWholeFFT {
		jobs = 16
	}
	windows, doubled := make([]windowRange, shifts), make([]windowRange, shifts)
	err := inParallel(ctx, jobs, func() func(int) {
		buffer := make([]float64, 2*(w.shortest+1))
		return func(job int) {
			for i := job * shifts / jobs; i < (job+1)*shifts/jobs; i++ {
				windows[i] = w.scan(buffer, first+mulDiv(i, w.n, shifts), first+mulDiv(i+1, w.n, shifts))
			}
		}
	})
	if err != nil {
		return windowSum{}, err
	}
	best := windowSum{blocks: slices.Clone(windows), origin: first}
	for length := 1; length < shifts; length *= 2 {
		for i := range windows {
			doubled[i] = w.join(windows[i], windows[(i+length)%shifts])
		}
		windows, doubled = doubled, windows
	}
	for i, whole := range windows {
		if damage := max(whole.rise, whole.fall); damage > best.damage {
			best.damage, best.shift, best.falling = damage, i, whole.fall > whole.rise
		}
	}
	return best, nil
}

// scan reads the samples from first to last. Neighbours share a sample, and no step.
func (w *windowBound) scan(buffer []float64, first, last int) windowRange {
	if last-first > w.shortest {
		middle := first + (last-first)/2
		return w.join(w.scan(buffer, first, middle), w.scan(buffer, middle, last))
	}
	if first >= w.n {
		first, last = first-w.n, last-w.n
	}
	if w.valleys != nil {
		n := last - first + 1
		return w.scanEnvelope(w.samples(buffer[:n], first), w.valleys.samples(buffer[n:2*n], first))
	}
	low, high, rise, fall := levelChanges(w.samples(buffer[:last-first+1], first), w.bottom, w.levelsPerK)
	return windowRange{windowLevels{low, high, 0}, w.damage(low, low+rise), w.damage(low, low+fall)}
}

// levelChanges returns the extremes of x, and its largest rise and fall, in levels. It must not be inlined:
// the compiler makes a branch of a min or max whose result indexes a table, and noise makes that three times as slow.
//
//go:noinline
func levelChanges(x []float64, bottom, levelsPerK float64) (low, high, rise, fall int32) {
	low = topLevel
	for _, v := range x {
		level := int32((v - bottom) * levelsPerK)
		low, high = min(low, level), max(high, level)
		rise, fall = max(rise, level-low), max(fall, high-level)
	}
	return low, high, rise, fall
}

// scanEnvelope is scan for samples at which the temperature swings between valleys and peaks.
func (w *windowBound) scanEnvelope(peaks, valleys []float64) windowRange {
	var s windowRange
	var rise, fall int32
	s.low = topLevel
	for k := range peaks {
		peak, valley := int32((peaks[k]-w.bottom)*w.levelsPerK), int32((valleys[k]-w.bottom)*w.levelsPerK)
		s.low, s.high, s.ripple = min(s.low, valley), max(s.high, peak), max(s.ripple, peak-valley)
		rise, fall = max(rise, peak-s.low), max(fall, s.high-valley)
	}
	s.rise, s.fall = w.beyondRipple(s.low, s.low+rise, s.ripple), w.beyondRipple(s.low, s.low+fall, s.ripple)
	return s
}

// join takes two neighbours apart, or the change that spans both, whichever does more damage.
func (w *windowBound) join(a, b windowRange) windowRange {
	both := windowLevels{min(a.low, b.low), max(a.high, b.high), max(a.ripple, b.ripple)}
	if both.ripple == 0 {
		return windowRange{both, max(a.rise+b.rise, w.damage(a.low, b.high)), max(a.fall+b.fall, w.damage(b.low, a.high))}
	}
	return windowRange{both, max(a.rise+b.rise, w.beyondRipple(a.low, b.high, both.ripple)), max(a.fall+b.fall, w.beyondRipple(b.low, a.high, both.ripple))}
}

// beyondRipple returns the damage of a cycle between two levels, less that of a cycle of the
// ripple's height. Otherwise every short window would count, though it holds no slow cycle.
func (w *windowBound) beyondRipple(low, high, ripple int32) float64 {
	if ripple == 0 {
		return w.damage(low, high)
	}
	return w.damage(low, high) - w.damage(low, low+min(ripple, high-low))
}

// damage returns that of a cycle between two levels. Neighbours share a sample, so high is never below low.
func (w *windowBound) damage(low, high int32) float64 {
	at := tableSteps * math.Sqrt(float64(high-low)/topLevel)
	i := int(at)
	bySwing := w.bySwing[i] + (at-float64(i))*(w.bySwing[i+1]-w.bySwing[i])
	const levelsPerStep = topLevel / tableSteps
	return bySwing * w.byMean[uint(low>>1+high>>1+levelsPerStep/2)/levelsPerStep]
}
