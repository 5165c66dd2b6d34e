// Package validate runs both damage paths on one system and mission, and compares them.
//
// [Run] gives the rainflow damage with the spectral estimate beside it, and [Estimate]
// only the latter. [RunSpectrum] and [EstimateSpectrum] do the same from a PSD.
// [Linearise] gives the linear model from which the weight W is made.
//
// Units are SI, and temperatures are in °C. A damage is a share of life per pass.
package validate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.org/wearbode/internal/suggest"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// SingleMomentLinear is the method of Rezaeizadeh and Mastellone: single moment from
// the reference's spectrum and the slope of the loss at the mean current.
const SingleMomentLinear spectral.Method = "single-moment-linear"

// Methods lists the estimators for a mission, the default first.
func Methods() []spectral.Method {
	return slices.Insert(append([]spectral.Method{spectral.AlphaNorm}, spectral.GaussianMethods()...), 2, SingleMomentLinear)
}

// Options adjust [Run] and [Estimate]. The zero value suits most uses.
type Options struct {
	// Method gives Spectral.Damage. The default is the α-norm, or single moment under Welch.
	Method spectral.Method
	// Welch takes the spectra of every method but the α-norm by Welch's method, with
	// segments of Segment seconds. Zero leaves their length to [spectral.Welch].
	Welch   bool
	Segment float64
	// Simulation is handed to the time-domain path.
	Simulation timedomain.Options
}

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

// Result holds both paths' findings for one pass.
type Result struct {
	Duration   float64            // s
	Rainflow   *timedomain.Result // nil where only the estimate was asked for
	Devices    []Spectral         // the switch, and then the diode where there is one
	Reference  spectral.Bands     // the spectrum of the current reference in A², or that of the PSD given
	Violations []timedomain.Violation
	Warnings   []string
}

// Spectral is the spectral path's result for one device.
type Spectral struct {
	Name         string // "switch" or "diode"
	Method       spectral.Method
	Damage       float64 // by Method, with RippleDamage included
	RippleDamage float64 // an inverter's ripple, from its periodic response
	Verdict      spectral.Verdict
	Methods      map[spectral.Method]float64 // Damage by each method that applies

	Alpha, Swing float64        // the law's exponent under Method, and the swing in K at which it is taken
	Tj           spectral.Bands // K²
	TjMax        float64        // °C; NaN for a PSD
	Linear       Linear         // the chain about the mean current

	rippleFree spectral.Bands // for [Linearise]: Tj as the weight W sees it, without an inverter's ripple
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

// Ratio returns a device's damage by a method over its rainflow damage, and 1 if both
// are zero. It needs Result.Rainflow.
func (r *Result) Ratio(device int, method spectral.Method) float64 {
	estimate, counted := r.Devices[device].Methods[method], r.Rainflow.Devices[device].Damage
	if estimate == counted {
		return 1
	}
	return estimate / counted
}

// Run simulates a mission, counts its damage, and estimates it from the spectrum too.
func Run(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	e := estimator{system: &system, mission: &mission, options: options}
	return e.run(ctx, true)
}

// Estimate is [Run] without the counting of cycles.
func Estimate(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	e := estimator{system: &system, mission: &mission, options: options}
	return e.run(ctx, false)
}

func (e *estimator) run(ctx context.Context, count bool) (*Result, error) {
	if err := errors.Join(e.options.Check(), e.mission.Check()); err != nil {
		return nil, err
	}
	var side sync.WaitGroup
	var referenceErr error
	side.Go(func() { referenceErr = e.readReference() })
	err := e.simulate(ctx, count)
	side.Wait()
	if err != nil {
		return nil, err
	}
	if referenceErr != nil {
		return nil, referenceErr
	}
	simulated := e.temperatures
	r := &Result{Duration: e.mission.Duration(), Reference: e.reference, Violations: simulated.Violations, Warnings: slices.Clone(simulated.Warnings)}
	if count {
		r.Rainflow = simulated
	}
	for j := range simulated.Devices {
		d, err := e.device(ctx, j)
		if err != nil {
			return nil, err
		}
		if r.Devices = append(r.Devices, d); !count || !e.options.Simulation.KeepTj {
			simulated.Devices[j].Tj, simulated.Devices[j].Envelope = nil, nil
		}
	}
	r.Warnings = append(r.Warnings, e.warnings...)
	r.warnOfUnreliable()
	if count {
		r.warnOfBrokenPromise()
	}
	return r, nil
}
