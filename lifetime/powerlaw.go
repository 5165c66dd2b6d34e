package lifetime

import "math"

// PowerLaw is a law in the form that spectral methods need: N = K ΔT^-Alpha h(t_on).
// One made from Alpha and K alone has h = 1.
type PowerLaw struct {
	Alpha   float64 // exponent of the swing
	K       float64 // cycles · K^Alpha
	heating onTime
}

// Pure reports whether the law is a power of the swing at a given mean, so that
// its [Law.Tangent] is the same at every swing.
func (l *Law) Pure() bool { return l.table == nil && !l.lowSwing && l.linear == 0 && l.shift == 0 }

// Tangent returns the power law that touches l, in log-log, at a swing in K
// about a mean in °C.
func (l *Law) Tangent(swing, mean float64) PowerLaw {
	if l.Pure() {
		return PowerLaw{l.alpha, math.Exp(l.logCycles(1, mean)), l.heating}
	}
	// Below 1 K nothing wears, and the low-swing term would overflow K.
	swing = max(swing, 1)
	step := 1e-4
	if l.table != nil { // the slope then has no jump at a point, and the errors of single points average out
		step = 0.15
	}
	alpha := (l.logCycles(swing*math.Exp(-step), mean) - l.logCycles(swing*math.Exp(step), mean)) / (2 * step)
	alpha = max(alpha, 1) // far outside its tests a law may flatten; the tangent must not
	return PowerLaw{alpha, math.Exp(l.logCycles(swing, mean) + alpha*math.Log(swing)), l.heating}
}

// OnTimeFactor returns h for a heating time in s.
func (p PowerLaw) OnTimeFactor(tOn float64) float64 { return p.heating.at(tOn) }

// Rate returns f / h(1/(2f)) for f in Hz: the cycles per second of a sine, which
// heats for half its period, weighted by that heating time.
func (p PowerLaw) Rate(f float64) float64 {
	if f <= 0 {
		return 0
	}
	return f / p.heating.at(1/(2*f))
}

// Weight returns Rate(f)^(1/Alpha), the factor that turns G_TP into the damage weight W.
func (p PowerLaw) Weight(f float64) float64 {
	return math.Exp(math.Log(p.Rate(f)) / p.Alpha)
}

// GaussianDamage returns the damage per second, Γ(1 + α/2) (2√2 σ)^α / K, of a
// Gaussian temperature whose standard deviation after [PowerLaw.Weight] is sigma,
// in K·Hz^(1/α).
func (p PowerLaw) GaussianDamage(sigma float64) float64 {
	logGamma, _ := math.Lgamma(1 + p.Alpha/2)
	return math.Exp(logGamma+p.Alpha*math.Log(2*math.Sqrt2*sigma)) / p.K
}
