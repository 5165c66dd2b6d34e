package spectral

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral/internal/correction"
)

// gaussianAlphaNorm returns the damage in 1/s that the α-norm approaches for a long Gaussian record, with
// the spectrum tj in K² and a mean in °C. It is single moment, with the law in place of its tangent, times the gains of the bandwidth.
func gaussianAlphaNorm(tj Bands, mean float64, law lifetime.Law, tangent lifetime.PowerLaw) float64 {
	b, variance := tj.bandwidth(tangent), tj.Variance()
	perSecond := math.Pow(tj.Moment(2/b.Alpha)/variance, b.Alpha/2) // the cycles of a narrow band with the same single moment
	return perSecond * rayleighDamage(law, b.Alpha, math.Sqrt(variance), mean) * b.Gain(&correction.Fitted) * b.OnTimeGain(&correction.Fitted)
}

// rayleighDamage returns the mean damage of a cycle that heats for 1 s, for the Rayleigh amplitudes
// of a deviation in K about a mean in °C. alpha is the law's exponent at the damaging swing.
func rayleighDamage(law lifetime.Law, alpha, sigma, mean float64) float64 {
	reach := math.Sqrt(alpha+1) + 5
	return quad.Fixed(func(u float64) float64 {
		return u * math.Exp(-u*u/2) * law.Damage(2*u*sigma, mean, 1)
	}, 0, reach, 64, nil, 0)
}

func (b Bands) bandwidth(law lifetime.PowerLaw) correction.Bandwidth {
	lines := make([]correction.Line, len(b))
	for i, band := range b {
		lines[i] = correction.Line{Hz: band.Hz, Variance: band.Variance}
	}
	return correction.NewBandwidth(lines, law)
}
