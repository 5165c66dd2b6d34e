package correction

import (
	"context"
	"math"
)

// Measures is what the α-norm takes from a record. None of it needs a count of cycles.
// y is the temperature, filtered by the weight of a power law.
type Measures struct {
	Bandwidth

	// Damages with a heating time of 1 s.
	SingleMoment  float64
	CrossingBound float64 // Rychlik's upper bound: as if every crossing of a level belonged to a cycle about the middle
	WindowBound   float64 // the lower bound from the ranges in windows; not below Largest
	Largest       float64 // of one cycle a period over the whole range

	// Logarithms of ratios. All three are 0 for a Gaussian, and the last two for a sine.
	LogInPhase    float64 // the damage by the norm of y, over single moment
	LogQuadrature float64 // the damage by the norm of y shifted by 90°, over that in phase: edges raise it
	LogTail       float64 // the same for the norm of order 2α: rare peaks raise it

	PeakLoss float64 // the share of its height that a peak loses between two samples, on average
	Skew     float64 // from −1, where only y's valleys count, to 1, where only its peaks do

	// The damage with a heating time, over that with 1 s.
	BySpectrum     float64 // for half the period of each frequency
	ByDwell        float64 // for the dwells in the windows of the bound, by their damage and without the largest cycle
	ByLargestDwell float64 // for the dwell of the largest cycle
}

// NarrowSpread is the [Bandwidth.Spread] up to which a band is narrow.
const NarrowSpread = 0.15

// Damage returns the estimate.
func (m *Measures) Damage(c *Constants) float64 { return m.WithOnTime(c, m.Limited(c)) }

// Norm returns the damage by the corrected norm, with a heating time of 1 s. For a sine every correction
// vanishes. For a long Gaussian record only [Bandwidth.Gain] remains.
func (m *Measures) Norm(c *Constants) float64 {
	// The weight gives an edge a long tail, which the norm counts as more swings.
	// The same tail is many times larger in quadrature, which therefore measures it.
	shape := (c.Peaks*m.LogTail - c.Edges*m.LogQuadrature) * referenceAlpha / max(m.Alpha, LeastAlpha)
	// The norm also holds the peaks between samples, which rainflow does not see. In a narrow band, and in a very
	// coarse record, the crossing bound takes them off. So this term fades there.
	const mostPeakLoss = 0.03 // a choice: the loss of a sine with about seven samples a period
	unseen := m.Alpha * (1 - m.narrowness()) * m.PeakLoss / (1 + m.PeakLoss/mostPeakLoss)
	return max(m.Largest, min(m.CrossingBound, m.SingleMoment*m.Gain(c)*math.Exp(m.LogInPhase+shape-unseen)))
}

// Limits returns the range that the window bound leaves to the norm, with a heating time of 1 s.
//
// The windows hold the largest cycle in full. They miss a part of the others: fast swings that share
// a window with a slow one, and smooth swings that the end of a window cuts. An edge is too short to be cut.
// So the range is wide for a sine or a Gaussian, where the norm is accurate, and narrow for steps and pulses, where it is not.
func (m *Measures) Limits(c *Constants) (low, high float64) {
	others := 1 - m.Largest/m.WindowBound
	cut := c.SmoothMissed * m.Alpha / referenceAlpha * others * m.smoothness(c)
	low = m.WindowBound * (1 + c.Missed*m.Spread*math.Sqrt(others))
	// The windows can cut every swing of a sine alike, and so miss up to half of its damage.
	return low, low + m.WindowBound*(cut+m.narrowness())
}

// Limited returns [Measures.Norm] within its [Measures.Limits].
func (m *Measures) Limited(c *Constants) float64 {
	low, high := m.Limits(c)
	return min(max(m.Norm(c), low), high)
}

// DamageAboveRipple is [Measures.Damage] for the peaks of a ripple that has a damage of its own. Each window takes off a
// cycle of its highest ripple, which is more than most cycles lose. So the more the ripple matters, the less the upper limit holds.
func (m *Measures) DamageAboveRipple(c *Constants, ripple float64) float64 {
	limited := m.Limited(c)
	share := ripple / (ripple + m.WithOnTime(c, limited))
	return m.WithOnTime(c, blend(limited, max(limited, m.Norm(c)), math.Sqrt(share)))
}

// WithOnTime gives the heating times to a damage that has 1 s for each. That of the largest cycle is known.
func (m *Measures) WithOnTime(c *Constants, damage float64) float64 {
	return m.Largest*m.ByLargestDwell + max(0, damage-m.Largest)*m.OnTimeGain(c)
}

// OnTimeGain returns the damage of the other cycles with their heating times, over that with 1 s.
// It comes from the dwells in the windows for steps and pulses, and from the spectrum for smooth swings.
func (m *Measures) OnTimeGain(c *Constants) float64 {
	// The slow cycles of a Gaussian are separate from its fast ones, but the frequencies of an edge belong to one cycle.
	// Narrow peaks heat for less than half a period, and narrow valleys leave more.
	spectral := blend(m.BySpectrum, m.Bandwidth.OnTimeGain(c), m.smoothness(c)) * math.Exp(-c.SkewOnTime*m.OnTimeSlope*m.Skew)
	// A long Gaussian record needs only its spectrum. So does a narrow band, whose swings the windows cut.
	few := math.Sqrt(m.Largest / m.WindowBound)
	return blend(spectral, m.ByDwell, (1-m.smoothness(c)*(1-few))*(1-m.narrowness()))
}

// narrowness is 1 for a sine, and falls to 0 for a band that is not narrow.
func (m *Measures) narrowness() float64 {
	width := m.Spread / NarrowSpread
	return math.Exp(-width * width)
}

// smoothness is 1 for a sine or a Gaussian, and falls to 0 for steps and pulses.
func (m *Measures) smoothness(c *Constants) float64 {
	edges, pulses := m.LogQuadrature/(m.Alpha*c.EdgeScale), m.Skew/c.SkewScale
	return 1 / (1 + edges*edges + pulses*pulses)
}

// blend returns the geometric mean of a and b, in which b has a share.
func blend(a, b, share float64) float64 { return a * math.Pow(b/a, share) }

type observerKey struct{}

// Observe returns a context under which an analysis also stores its measures in m. It is for the calibration.
func Observe(ctx context.Context, m *Measures) context.Context {
	return context.WithValue(ctx, observerKey{}, m)
}

// Report gives the measures to the context's observer, if it has one.
func (m *Measures) Report(ctx context.Context) {
	if observer, ok := ctx.Value(observerKey{}).(*Measures); ok {
		*observer = *m
	}
}
