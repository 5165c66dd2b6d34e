// Package estimate is the spectral path: it takes a system and its load to the
// spectrum of Tj, and gives that to the estimators of package spectral.
//
// [FromMission] starts from a mission, and [FromSpectrum] from a PSD.
// [Linearise] and [LineariseAt] give the small-signal model from which the weight W is made.
//
// Units are SI, and temperatures are in °C. A damage is a share of life per pass.
package estimate

import (
	"fmt"
	"slices"

	"example.org/wearbode/internal/suggest"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// Options, Result and Device have the fields of validate's Options, Result and Spectral, which describe them.
type (
	Options struct {
		Method     spectral.Method
		Welch      bool
		Segment    float64
		Simulation timedomain.Options
	}
	Result struct {
		Duration   float64
		Rainflow   *timedomain.Result
		Devices    []Device
		Reference  spectral.Bands
		Violations []timedomain.Violation
		Warnings   []string
	}
	Device struct {
		Name                 string
		Method               spectral.Method
		Damage, RippleDamage float64
		Verdict              spectral.Verdict
		Methods              map[spectral.Method]float64
		Alpha, Swing         float64
		Tj                   spectral.Bands
		TjMax                float64
		Linear               model.SmallSignal

		mean   float64 // °C, of the cycles of Swing
		ripple timedomain.RippleCycle
	}
)

// Check returns an error for an unknown method or a negative segment.
func (o Options) Check() error {
	var names []string
	for _, method := range Methods() {
		names = append(names, string(method))
	}
	switch {
	case o.Method != "" && !slices.Contains(Methods(), o.Method):
		return fmt.Errorf("there is no method %q; %s", o.Method, suggest.Remedy(string(o.Method), names))
	case !(o.Segment >= 0):
		return fmt.Errorf("the segment is %g; give its length in seconds", o.Segment)
	}
	return nil
}

// Weakest returns the index of the device with the most damage, by rainflow if that was counted.
func (r *Result) Weakest() int {
	if r.Rainflow != nil {
		return r.Rainflow.Weakest()
	}
	weakest := 0
	for j, d := range r.Devices {
		if d.Damage > r.Devices[weakest].Damage {
			weakest = j
		}
	}
	return weakest
}

func (r *Result) warnOfUnreliable() {
	if verdict := r.Devices[r.Weakest()].Verdict; verdict.Trust == spectral.Unreliable {
		r.Warnings = append(r.Warnings, "the spectral estimate is unreliable. "+verdict.Reason)
	}
}

// warnOfUntested says if the cycle that does most of a device's estimated damage lies outside the tests of its law.
// The estimate counts no cycles, so it gives no share.
func (r *Result) warnOfUntested(d *Device, law *lifetime.Law) {
	if d.Damage == 0 {
		return
	}
	cycle := d.ripple
	if d.RippleDamage <= d.Damage/2 {
		cycle = timedomain.RippleCycle{Swing: d.Swing, Mean: d.mean, OnTime: 1 / (2 * d.medianHz())}
	}
	if reason := law.Untested(cycle.Swing, cycle.Mean, cycle.OnTime); reason != "" {
		r.Warnings = append(r.Warnings,
			warning.Extrapolated("most of the "+d.Name+"'s estimated damage", "in a typical cycle, "+reason))
	}
}

// medianHz returns the frequency below which Tj's spectrum does half of its damage.
func (d *Device) medianHz() (hz float64) {
	sum := 0.0
	for k, share := range spectral.DamageShares(d.Tj, d.Linear.Law) {
		if hz, sum = d.Tj[k].Hz, sum+share; sum >= 0.5 {
			break
		}
	}
	return hz
}

// SingleMomentLinear is single moment on the Tj that the small-signal model gives.
const SingleMomentLinear spectral.Method = "single-moment-linear"

// Methods lists the estimators for a mission, the default first.
func Methods() []spectral.Method {
	return slices.Insert(append([]spectral.Method{spectral.AlphaNorm}, spectral.GaussianMethods()...), 2, SingleMomentLinear)
}

// estimates holds the damage of the slow swings by each method.
type estimates map[spectral.Method]spectral.Estimate

// withRipple returns a spectrum of Tj in K² about a mean in °C, for slow cycles that run from a valley of
// an inverter's ripple to a peak. The ripple's height in K is added to the swing that does most damage.
func withRipple(tj spectral.Bands, mean, rippleHeight float64, law lifetime.Law) spectral.Bands {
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

// linearEstimate returns the single-moment damage of a spectrum of Tj in K².
// It uses the model's own tangent, so that it equals the damage from the exported weight.
func linearEstimate(m *model.SmallSignal, tj spectral.Bands) spectral.Estimate {
	rate := spectral.NewScorer(tj, m.Law).DamagePerSecond(func(float64) float64 { return 1 })
	return spectral.Estimate{Method: SingleMomentLinear, DamagePerSecond: rate, Law: m.Law, Swing: m.Swing, Mean: m.Tj}
}

// setDamages fills the damages of a pass with a duration in s.
func (d *Device) setDamages(all estimates, duration float64) {
	d.Methods = map[spectral.Method]float64{}
	for method, estimate := range all {
		d.Methods[method] = estimate.DamagePerSecond*duration + d.RippleDamage
	}
	d.Damage, d.Alpha, d.Swing = d.Methods[d.Method], all[d.Method].Law.Alpha, all[d.Method].Swing
	d.mean = all[d.Method].Mean
}
