package spectral

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
)

// Method names an estimator.
type Method string

// The estimators. Only AlphaNorm can use a record, which need not be Gaussian: see [Analyse].
// Each of them takes the spectrum of a Gaussian temperature: see [Gaussian].
const (
	AlphaNorm       Method = "alpha-norm"
	SingleMoment    Method = "single-moment"
	NarrowBand      Method = "narrow-band"
	WirschingLight  Method = "wirsching-light"
	OrtizChen       Method = "ortiz-chen"
	Alpha075        Method = "alpha-0.75"
	TovoBenasciutti Method = "tovo-benasciutti"
	Dirlik          Method = "dirlik"
	ZhaoBaker       Method = "zhao-baker"
)

// GaussianMethods lists the methods that always take the temperature to be Gaussian: all but [AlphaNorm].
func GaussianMethods() []Method {
	return []Method{SingleMoment, NarrowBand, WirschingLight, OrtizChen, Alpha075, TovoBenasciutti, Dirlik, ZhaoBaker}
}

// Estimate is the damage by one method, with the power law behind it.
type Estimate struct {
	Method          Method
	DamagePerSecond float64           // share of life, 1/s
	Law             lifetime.PowerLaw // the law's tangent at Swing and Mean, with its α
	Swing           float64           // K: the swing that does most damage
	Mean            float64           // °C: the mean of such a cycle
}

// Gaussian estimates the damage of a Gaussian junction temperature from its
// spectrum in K² and its mean in °C.
//
// [AlphaNorm] is the closest to rainflow. Here it is the value that [Analyse] approaches for a long record.
//
// The other methods replace the law by its [Tangent]. Narrow band takes the heating time of
// the mean crossing frequency. The wide-band methods have no heating time, so
// each takes the factor by which heating time changes the single-moment damage.
func Gaussian(method Method, temperature Bands, mean float64, law lifetime.Law) (Estimate, error) {
	if methods := append([]Method{AlphaNorm}, GaussianMethods()...); !slices.Contains(methods, method) {
		return Estimate{}, fmt.Errorf("%q is not a method for a spectrum: choose one of %v", method, methods)
	}
	if err := checkLaw(law, mean); err != nil {
		return Estimate{}, err
	}
	for _, band := range temperature {
		if !num.Finite(band.Variance) || band.Variance < 0 || !num.Finite(band.Hz) || band.Hz <= 0 {
			return Estimate{}, fmt.Errorf("the temperature spectrum has the variance %g K² at %g Hz; both must be finite, the variance zero or more, and the frequency above zero", band.Variance, band.Hz)
		}
	}
	e := Estimate{Method: method, Mean: mean}
	e.Law, e.Swing = Tangent(temperature, mean, law)
	variance := temperature.Variance()
	if variance == 0 {
		return e, nil
	}
	switch method {
	case AlphaNorm:
		e.DamagePerSecond = gaussianAlphaNorm(temperature, mean, law, e.Law)
	case NarrowBand:
		e.DamagePerSecond = NarrowBandDamage(temperature, e.Law)
	default:
		s := newSpectralMoments(temperature, e.Law.Alpha)
		e.DamagePerSecond = SingleMomentDamage(temperature, e.Law) * wideBandFactors[method](s) / s.singleMoment()
	}
	if !num.Finite(e.DamagePerSecond) || e.DamagePerSecond < 0 {
		return Estimate{}, fmt.Errorf("%s gives no result for a standard deviation of %.3g K and an exponent of %.3g: check the spectrum's unit, or use %s",
			method, math.Sqrt(variance), e.Law.Alpha, SingleMoment)
	}
	return e, nil
}

// checkLaw returns an error unless there is a law, and it can be taken at a temperature in °C.
func checkLaw(law lifetime.Law, temperature float64) error {
	if law.Name() == "" {
		return errors.New("no lifetime law is given")
	}
	if !num.Finite(temperature) || temperature <= -lifetime.Kelvin {
		return fmt.Errorf("a temperature of %g °C is not valid: it must be finite and above absolute zero", temperature)
	}
	return nil
}

// Tangent returns the power law that stands for law under a Gaussian
// temperature with a spectrum in K² and a mean in °C, and the swing in K at which
// it touches. That is the swing that does most damage, 2σ√(α + 1).
func Tangent(temperature Bands, mean float64, law lifetime.Law) (tangent lifetime.PowerLaw, swing float64) {
	sigma := math.Sqrt(temperature.Variance())
	swing = 5 * sigma // a first guess for the damped fixed-point iteration: the result for α near 5
	for range 40 {
		swing = (swing + 2*sigma*math.Sqrt(law.Tangent(swing, mean).Alpha+1)) / 2
	}
	return law.Tangent(swing, mean), swing
}
