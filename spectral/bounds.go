package spectral

import (
	"fmt"
	"math"

	"example.org/wearbode/spectral/internal/correction"
)

// damageBounds bounds a record's rainflow damage, without counting cycles.
type damageBounds struct {
	alphaNorm
	estimate    float64     // the α-norm damage, 1/s
	expected    damageRange // where the rainflow damage lies
	onTimeWidth float64     // the part of the range's width, as a logarithm, that is due to heating times

	// For an envelope, estimate and expected include the damage of the ripple.
	ripple      float64 // that damage, 1/s
	height      float64 // K that it adds to the damaging swings
	rippleCause string  // what widens the range most, if that is the ripple
}

// The margins around the window bound and the estimate, as logarithms of damage unless called a factor. They have no
// derivation. They were chosen by trial, so that no verdict fails on the synthetic loads.
// docs/accuracy.md has the method. To check them on other seeds:
//
//	go test ./spectral -run SyntheticLoads -v -loads 20000
const (
	boundMargin              = 0.06       // the bound can be a little too high: it uses a table of the law
	fixedMargin              = 0.22       // the estimate can be too low or too high
	wideBelow, wideAbove     = 0.02, 0.01 // and more so, times spread and α, in a wide band under a steep law
	dwellMargin              = 0.5        // share of the way to the furthest measure of t_on
	onTimeBelow, onTimeAbove = 0.3, 0.15  // times spread and the law's slope over t_on: t_on differs between the cycles of a wide band
)

// newDamageBounds finds the range of the rainflow damage, from the α-norm's estimate in 1/s and its window bound.
func newDamageBounds(m alphaNorm, estimate float64) *damageBounds {
	b := &damageBounds{alphaNorm: m, estimate: estimate}
	if estimate == 0 {
		return b
	}
	// The heating time of the largest cycle is known. That of the others may lie towards any of its measures.
	used, largest := m.OnTimeGain(&correction.Fitted), m.largestCycle()
	heating, wide := math.Abs(m.OnTimeSlope)*m.Spread, m.Alpha*m.Spread
	down := onTimeBelow*heating + max(math.Log(used/m.ByDwell), dwellMargin*math.Log(used/min(used, m.byFastSwings, m.BySpectrum, m.ByLargestDwell)))
	up := onTimeAbove*heating + dwellMargin*math.Log(max(used, m.ByDwell, m.BySpectrum, m.ByLargestDwell)/used)
	b.onTimeWidth = (down + up) * (1 - largest/estimate)

	least := max(m.WindowBound, m.Limited(&correction.Fitted)*math.Exp(-fixedMargin-wideBelow*wide)) * math.Exp(-boundMargin)
	b.expected.low = largest + (m.withOnTime(least)-largest)*math.Exp(-down)
	b.expected.high = (largest + (estimate-largest)*math.Exp(up)) * math.Exp(fixedMargin+wideAbove*wide)
	return b
}

// verdict returns the verdict on the α-norm's own estimate.
func (b *damageBounds) verdict() Verdict {
	switch {
	case b.estimate == 0:
		return Verdict{Good, noDamage}
	case b.expected.trust(b.estimate) != Good:
		return b.expected.verdict(b.estimate, b.mainCause(), "To count the cycles, run wearbode simulate.")
	case b.ripple > b.estimate/2:
		return Verdict{Good, fmt.Sprintf("The ripple at the output frequency does %.0f %% of the damage. That part is simulated, not estimated.", 100*b.ripple/b.estimate)}
	}
	return Verdict{Good, b.describeTj() + ". The estimate was checked against the temperature range in windows of all lengths."}
}

// describeTj says what kind of temperature the record holds. Its thresholds, and those of
// [damageBounds.mainCause], choose only the wording and never the level of trust.
func (b *damageBounds) describeTj() string {
	switch {
	case b.largestCycle() > 0.6*b.estimate:
		return "One large swing of the temperature does most of the damage"
	case b.Spread < correction.NarrowSpread:
		return "The temperature swings in a narrow frequency band"
	case b.hasEdges():
		return "The temperature changes in steps or pulses"
	case math.Abs(b.LogInPhase) < 0.05*b.Alpha && math.Abs(b.LogTail) < 0.1*b.Alpha:
		return "The temperature is close to Gaussian"
	}
	return "The temperature is not Gaussian"
}

// mainCause names the likeliest cause of a wide range.
func (b *damageBounds) mainCause() string {
	switch {
	case b.rippleCause != "":
		return b.rippleCause
	case b.onTimeWidth > 0.3:
		return "The cycles have very different heating times, and the law depends on the heating time"
	case b.Alpha > 7:
		return fmt.Sprintf("At swings of %.2g K the law is steep (α = %.1f), so a small error in the swing gives a large error in the damage", b.swing+b.height, b.Alpha)
	case b.largestCycle() > 0.2*b.estimate:
		return "A few large swings do most of the damage"
	case b.hasEdges():
		return "The temperature changes in steps or pulses, which contain many frequencies"
	case b.Spread > 1:
		return fmt.Sprintf("Slow and fast swings are mixed, over about %.0f decades of frequency", math.Ceil(3*b.Spread/math.Ln10))
	}
	return "The swings are too irregular for a closer check"
}

func (b *damageBounds) hasEdges() bool { return b.LogQuadrature > 0.12*b.Alpha }
