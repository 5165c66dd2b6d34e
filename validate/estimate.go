package validate

import (
	"context"

	"example.org/wearbode/internal/estimate"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
)

// This file only forwards to the spectral path, whose code is in internal/estimate.

// SingleMomentLinear is the method of Rezaeizadeh and Mastellone: single moment from
// the reference's spectrum and the slope of the loss at the mean current.
const SingleMomentLinear = estimate.SingleMomentLinear

// Methods lists the estimators for a mission, the default first.
func Methods() []spectral.Method { return estimate.Methods() }

// Estimate is [Run] without the counting of cycles.
func Estimate(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	return newResult(estimate.FromMission(ctx, system, mission, estimate.Options(options)))
}

// Quantity is the signal of which a spectrum is given.
type Quantity string

// The places at which a spectrum can enter the chain.
const (
	Current     Quantity = estimate.Current     // the reference: A, or Nm with a motor
	Loss        Quantity = estimate.Loss        // the switch's loss, W; the system's losses and stages are not used
	Temperature Quantity = estimate.Temperature // the switch's Tj, °C; of the system only Law is used
)

// Spectrum is a stationary Gaussian load.
type Spectrum struct {
	Of    Quantity
	Bands spectral.Bands // in the square of the quantity's unit
	Mean  float64        // in the quantity's unit
}

func (s Spectrum) load() estimate.Spectrum {
	return estimate.Spectrum{Of: string(s.Of), Bands: s.Bands, Mean: s.Mean}
}

// RandomMission returns a Gaussian record of a current's spectrum as a repeating
// mission, with a warning if it cannot hold all of it. Equal seeds give equal missions.
func (s Spectrum) RandomMission(seed uint64) (mission model.Mission, warnings []string, err error) {
	records := s.load().Records(model.System{}, s.Bands)
	mission, err = records.Mission(seed)
	return mission, records.Warnings, err
}

// EstimateSpectrum estimates the damage of a load that is known only by its spectrum.
// A pass lasts one second. Of the options only Method applies. The default is the α-norm, as a formula for a long
// Gaussian record. For the current of an inverter it is taken from random records, since no spectrum shows the ripple.
func EstimateSpectrum(ctx context.Context, system model.System, load Spectrum, options Options) (*Result, error) {
	return newResult(estimate.FromSpectrum(ctx, system, load.load(), estimate.Options(options)))
}

// Linear is one device's [model.SmallSignal], with what a mission adds to it.
type Linear struct {
	Device        int               // index into the converter's parts
	Current       float64           // A, the mean
	Tj            float64           // °C, the mean
	Slope         float64           // W/A, of the device's loss at Current
	T, G_PI, G_TP transfer.System   // see [model.SmallSignal]
	Law           lifetime.PowerLaw // the law's tangent at Swing and Tj
	Swing         float64           // K
	// Gain, in W/A, is the standard deviation of the loss over that of the current. Unlike Slope it
	// is not zero for a current without a mean. Only [Linearise] fills it.
	Gain float64
	// Spectrum is that of the device's Tj in K², without an inverter's ripple. Only [Linearise] fills it.
	Spectrum spectral.Bands
	// GaussianRatio is the damage that W and its constants give for Spectrum, over the α-norm's with any
	// ripple. For a Gaussian Tj without a ripple it is 1 in a narrow band, and down to about 0.5 in a wide one.
	// It is NaN without damage. Only [Linearise] fills it.
	GaussianRatio float64
	// Thermal equals G_TP.
	//
	// Deprecated: Use G_TP.
	Thermal transfer.System
}

func newLinear(m estimate.Linear) Linear {
	return Linear{Device: m.Device, Current: m.Current, Tj: m.Tj, Slope: m.Slope, T: m.T, G_PI: m.G_PI, G_TP: m.G_TP, Thermal: m.G_TP,
		Law: m.Law, Swing: m.Swing, Gain: m.Gain, Spectrum: m.Spectrum, GaussianRatio: m.GaussianRatio}
}

// Linearise returns the linear model about a mission's mean, with the mission's warnings.
// The device is "switch" or "diode", or empty for the one that the estimate finds weakest.
func Linearise(ctx context.Context, system model.System, mission model.Mission, role string) (Linear, []string, error) {
	m, warnings, err := estimate.Linearise(ctx, system, mission, role)
	return newLinear(m), warnings, err
}

// Point is an operating point for [LineariseAt]. What is left out is chosen, with a warning if it matters.
type Point struct {
	Device  string   // "switch" or "diode"; empty for the weaker
	Current *float64 // A
	Tj      *float64 // °C; by default the steady one at Current
	Swing   float64  // K, at which the tangent of a law that is not a pure power is taken
}

// LineariseAt returns the linear model about an operating point, with warnings.
func LineariseAt(system model.System, at Point) (linear Linear, warnings []string, err error) {
	m, warnings, err := estimate.LineariseAt(system, estimate.Point(at))
	return newLinear(estimate.Linear{SmallSignal: m}), warnings, err
}
