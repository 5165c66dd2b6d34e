package spectral

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/lifetime"
)

// Trust says how far an estimate may lie from the rainflow damage.
type Trust string

// The levels of trust.
const (
	Good       Trust = "good"       // within a factor of 1.5 either way
	Rough      Trust = "rough"      // within a factor of 3 either way
	Unreliable Trust = "unreliable" // no error limit
)

// Promise returns the error limit: the factor within which an estimate lies. It is +Inf for Unreliable.
func (t Trust) Promise() float64 {
	switch t {
	case Good:
		return 1.5
	case Rough:
		return 3
	default:
		return math.Inf(1)
	}
}

// Verdict is a level of trust with its reason.
type Verdict struct {
	Trust  Trust
	Reason string // plain sentences; under Unreliable it says what to run instead
}

// damageRange is where the rainflow damage is expected, in 1/s.
type damageRange struct{ low, high float64 }

// trust returns the best level whose error limit an estimate keeps over the whole range.
func (r damageRange) trust(damage float64) Trust {
	for _, t := range []Trust{Good, Rough} {
		if damage <= r.low*t.Promise() && r.high <= damage*t.Promise() {
			return t
		}
	}
	return Unreliable
}

// verdict returns the verdict on an estimate that is not good. The remedy is a sentence for an unreliable one.
func (r damageRange) verdict(damage float64, cause, remedy string) Verdict {
	trust := r.trust(damage)
	if trust == Unreliable {
		return Verdict{trust, cause + ". " + remedy}
	}
	return Verdict{trust, fmt.Sprintf("%s. Expect the rainflow damage to be %.1f to %.1f times the estimate.",
		cause, math.Floor(10*r.low/damage)/10, math.Ceil(10*r.high/damage)/10)}
}

// Sentences that several verdicts share.
const (
	noDamage        = "The junction temperature is almost constant, so it does no damage."
	gaussianAssumed = "The load is assumed to be Gaussian and stationary; a spectrum cannot show that. "
	countRecords    = "To check the estimate by counting random records, run wearbode validate on the same PSD."
)

// JudgeSpectrum returns the verdict on an estimate that [Gaussian] made from a
// spectrum with no record behind it. It holds for a load that is Gaussian and
// stationary, which a spectrum cannot show. For the spectrum of a current, linear
// is the temperature that [Loss.Linear] gives; otherwise it is nil.
func JudgeSpectrum(e Estimate, temperature, linear Bands, law lifetime.Law) Verdict {
	tangent, swing := Tangent(temperature, e.Mean, law)
	if SingleMomentDamage(temperature, tangent) == 0 {
		return Verdict{Good, noDamage}
	}
	reference, weightedTj := gaussianAlphaNorm(temperature, e.Mean, law, tangent), weighted(temperature, tangent)
	nonlinear := 0.0 // the share of the weighted variance
	if linear != nil {
		nonlinear = max(0, 1-weighted(linear, tangent).Variance()/weightedTj.Variance())
	}

	// The margins are logarithms by which the α-norm can differ from the rainflow damage. wide allows for the fit of the
	// bandwidth, skewed and short for the higher and narrower peaks of a loss that is not linear, and curved for a law that is no power.
	// All were chosen by trial against long random records. To check them: go test ./spectral -run 'VerdictsOnSpectra|SyntheticSpectra' -spectra 300
	alpha, band, sigma := tangent.Alpha, temperature.bandwidth(tangent), math.Sqrt(temperature.Variance())
	meanEffect := math.Abs(math.Log(tangent.K/law.Tangent(swing, e.Mean+1).K)) * swing // the effect of a mean that is one swing higher
	wide := band.Spread * (0.025*alpha + 0.2*math.Abs(band.OnTimeSlope))
	skewed := math.Sqrt(nonlinear) * (0.027*alpha*alpha*(1+nonlinear) + meanEffect)
	short := math.Sqrt(nonlinear) * (0.6 + 2*math.Abs(band.OnTimeSlope))
	curved := 0.5 * math.Abs(math.Log(rayleighDamage(law, alpha, sigma, e.Mean)*tangent.OnTimeFactor(1)/tangent.GaussianDamage(sigma)))
	either := 0.12 + wide + curved
	expected := damageRange{reference * math.Exp(-either-short), reference * math.Exp(either+skewed+0.05*meanEffect*band.Spread)}

	cause := "The frequency band is wide, and rainflow adds fast swings to slow ones"
	switch {
	case expected.trust(e.DamagePerSecond) == Good:
		return Verdict{Good, gaussianAssumed + "This method suits the width of the frequency band, and the temperature is close enough to Gaussian."}
	case expected.trust(reference).Promise() < expected.trust(e.DamagePerSecond).Promise():
		cause = fmt.Sprintf("This method gives %.2g times the damage of the α-norm", e.DamagePerSecond/reference)
	case curved > max(wide, skewed, short):
		cause = "The law differs much from a power law"
	case max(skewed, short) > wide:
		cause = fmt.Sprintf("The loss is not linear in the current: %.0f %% of the weighted variance is not Gaussian", math.Ceil(100*nonlinear))
	}
	return expected.verdict(e.DamagePerSecond, gaussianAssumed+cause, countRecords)
}

// JudgeRecords returns the verdict on an estimate, in 1/s, of the long-run damage of a stationary
// load, from the analyses of two or more random records of it. It takes the estimate as [Analysis.Judge] does.
func JudgeRecords(records []*Analysis, damagePerSecond float64) Verdict {
	if len(records) < 2 || slices.ContainsFunc(records, func(a *Analysis) bool { return a.bounds == nil }) {
		return Verdict{Unreliable, "A verdict needs two or more records, analysed without the quick option."}
	}
	var expected damageRange
	var estimates []float64
	var largest float64 // the damage of each record's largest cycle
	n := float64(len(records))
	for _, a := range records {
		b := a.bounds
		expected = damageRange{expected.low + b.expected.low/n, expected.high + b.expected.high/n}
		estimates = append(estimates, b.estimate)
		largest += b.largestCycle() / n
		damagePerSecond += b.ripple / n
	}
	mean, deviation := stat.MeanStdDev(estimates, nil)
	if mean == 0 {
		return records[0].Verdict
	}
	// Where single cycles matter, the long run holds larger ones than any record.
	scatter, rare := 2*deviation/mean/math.Sqrt(n), largest/mean
	// A record's margins allow for the worst single cycle, and over many cycles such errors partly cancel.
	// The narrowed range uses that, but only to raise Unreliable to Rough. Its constants were chosen by trial on the
	// seeded PSDs of inverter_test.go. To check them: go test ./spectral -run InverterSpectra -inverter-spectra 500 -timeout 0
	narrowed := damageRange{mean * math.Sqrt(expected.low/mean) * math.Exp(-0.05-0.7*scatter), mean * math.Pow(expected.high/mean, 0.85) * math.Exp(0.05+0.3*scatter+rare)}
	expected = damageRange{expected.low * math.Exp(-scatter), expected.high * math.Exp(scatter+rare)}
	if expected.trust(damagePerSecond) == Unreliable && narrowed.trust(damagePerSecond) == Rough {
		expected = narrowed
	}
	cause := records[0].bounds.mainCause()
	switch {
	case expected.trust(damagePerSecond) == Good:
		return Verdict{Good, gaussianAssumed + "The estimate was checked against random records with this spectrum."}
	case expected.trust(mean).Promise() < expected.trust(damagePerSecond).Promise():
		cause = fmt.Sprintf("This method gives %.2g times the damage of the α-norm on random records", damagePerSecond/mean)
	case scatter+rare > 0.3:
		cause = "Rare large swings do most of the damage, so the random records give very different results"
	}
	return expected.verdict(damagePerSecond, gaussianAssumed+cause, countRecords)
}
