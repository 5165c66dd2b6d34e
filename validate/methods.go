package validate

import (
	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
)

// estimates holds the damage of the slow swings by each method.
type estimates map[spectral.Method]spectral.Estimate

// widened returns a spectrum of Tj in K² about a mean in °C, for slow cycles that run from a valley of
// an inverter's ripple to a peak. The ripple's height in K is added to the swing that does most damage.
func widened(tj spectral.Bands, mean, rippleHeight float64, law lifetime.Law) spectral.Bands {
	if rippleHeight == 0 {
		return tj
	}
	_, swing := spectral.Tangent(tj, mean, law)
	wider := 1 + rippleHeight/max(swing, rippleHeight/100)
	return tj.Shaped(func(float64) float64 { return wider * wider })
}

// gaussianEstimates is for a spectrum of Tj in K² about a mean in °C.
func gaussianEstimates(tj spectral.Bands, mean float64, law lifetime.Law) (estimates, error) {
	all := estimates{}
	for _, method := range spectral.GaussianMethods() {
		estimate, err := spectral.Gaussian(method, tj, mean, law)
		if err != nil {
			return nil, err
		}
		all[method] = estimate
	}
	return all, nil
}

// estimate returns the single-moment damage of the spectrum of Tj that l predicts.
// It uses l's own tangent, so that it equals the damage from the exported weight.
func (l *Linear) estimate(tj spectral.Bands) spectral.Estimate {
	rate := spectral.NewScorer(tj, l.Law).DamagePerSecond(func(float64) float64 { return 1 })
	return spectral.Estimate{Method: SingleMomentLinear, DamagePerSecond: rate, Law: l.Law, Swing: l.Swing, Mean: l.Tj}
}

// take fills the damages of a pass of so many seconds.
func (d *Spectral) take(all estimates, duration float64) {
	d.Methods = map[spectral.Method]float64{}
	for method, estimate := range all {
		d.Methods[method] = estimate.DamagePerSecond*duration + d.RippleDamage
	}
	d.Damage, d.Alpha, d.Swing = d.Methods[d.Method], all[d.Method].Law.Alpha, all[d.Method].Swing
}
