package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
)

// The places at which a spectrum can enter the chain.
const (
	Current     = "current"
	Loss        = "loss"
	Temperature = "temperature"
)

// Spectrum is a stationary Gaussian load; see validate.Spectrum.
type Spectrum struct {
	Of    string
	Bands spectral.Bands
	Mean  float64
}

// FromSpectrum estimates the damage of a load that is known only by its spectrum. A pass lasts one second.
func FromSpectrum(ctx context.Context, system model.System, load Spectrum, options Options) (*Result, error) {
	method, inverter := cmp.Or(options.Method, spectral.AlphaNorm), load.ofInverter(&system)
	if err := cmp.Or(options.Check(), load.check(method)); err != nil {
		return nil, err
	}
	r := &Result{Duration: 1, Reference: load.Bands}
	spectra, err := load.tjSpectra(&system)
	if err == nil && inverter {
		err = load.addRecords(ctx, &system, spectra)
	}
	if err != nil {
		return nil, err
	}
	for j, tj := range spectra {
		law := system.Law
		if load.Of != Temperature {
			law = system.LawOf(j)
		}
		d, err := tj.estimate(method, law)
		if err != nil {
			return nil, err
		}
		if stage := control.Nonlinear(system); load.Of == Current && !inverter && stage != nil {
			d.Verdict = spectral.Verdict{Trust: spectral.Unreliable, Reason: fmt.Sprintf("The estimate takes %s as linear; "+
				"check it by counting random records with wearbode validate.", stage)}
		}
		r.Devices = append(r.Devices, d)
		r.Warnings = append(r.Warnings, tj.ratingWarnings(&system, d.Name)...)
	}
	if load.Of == Current && system.Limit > 0 {
		r.Warnings = append(r.Warnings, "for a spectrum, the current limit is taken to act behind the loop")
	}
	r.warnOfUnreliable()
	r.warnOfUntested(&r.Devices[r.Weakest()], &system.Law)
	return r, nil
}

// ofInverter reports whether the spectrum is that of an inverter's current.
func (s Spectrum) ofInverter(system *model.System) bool {
	return s.Of == Current && system.Converter.Inverter()
}

func (s Spectrum) check(method spectral.Method) error {
	switch {
	case s.Of != Current && s.Of != Loss && s.Of != Temperature:
		return fmt.Errorf("the spectrum is of %q; use current, loss or temperature", s.Of)
	case !(math.Abs(s.Mean) < 1e12) || s.Of == Temperature && !(s.Mean > -lifetime.Kelvin && s.Mean < device.RunawayTj) || s.Of == Loss && s.Mean < 0:
		return fmt.Errorf("the mean %s is %g; give it in A, W or °C, as the spectrum is", s.Of, s.Mean)
	case method == SingleMomentLinear && s.Of == Temperature:
		return errors.New("single-moment-linear starts from a current or a loss; for a temperature use single-moment")
	}
	return nil
}

// tjSpectrum is the spectrum of one device's Tj under a load, in K².
type tjSpectrum struct {
	model    model.SmallSignal
	bands    spectral.Bands
	gaussian spectral.Bands   // the part of bands that is proportional to a current; nil if all of it is Gaussian
	linear   spectral.Bands   // as the small-signal model gives it
	records  *inverterRecords // nil unless the load is an inverter's current
}

func (s Spectrum) tjSpectra(system *model.System) ([]tjSpectrum, error) {
	if s.Of == Temperature {
		return []tjSpectrum{{model: model.SmallSignal{Tj: s.Mean}, bands: s.Bands}}, nil
	}
	if err := system.Check(); err != nil {
		return nil, err
	}
	if s.Of == Current {
		return s.fromCurrent(system)
	}
	m, err := system.LineariseLoss(s.Mean)
	if err != nil {
		return nil, err
	}
	gTP, err := m.G_TP.Response()
	if err != nil {
		return nil, err
	}
	tj := s.Bands.Shaped(gTP.Power)
	return []tjSpectrum{{model: m, bands: tj, linear: tj}}, nil
}

func (s tjSpectrum) estimate(method spectral.Method, law lifetime.Law) (Device, error) {
	d := Device{Name: device.Role(s.model.Device), Method: method, Tj: s.bands, TjMax: math.NaN(), Linear: s.model}
	swings := s.bands
	if s.records != nil {
		swings = withRipple(s.bands, s.model.Tj, s.records.height, law)
	}
	d.Linear.Law, d.Linear.Swing = spectral.Tangent(swings, s.model.Tj, law)
	all, err := gaussianEstimates(swings, s.model.Tj, law)
	if err != nil {
		return d, err
	}
	if s.model.G_TP.Order() > 0 {
		all[SingleMomentLinear] = linearEstimate(&d.Linear, s.linear)
	}
	if s.records == nil {
		if all[spectral.AlphaNorm], err = spectral.Gaussian(spectral.AlphaNorm, swings, s.model.Tj, law); err != nil {
			return d, err
		}
		d.Verdict = spectral.JudgeSpectrum(all[method], s.bands, s.gaussian, law)
	} else {
		all[spectral.AlphaNorm], d.RippleDamage, d.ripple = s.records.slow, s.records.ripple, s.records.cycle
		d.Verdict = s.records.verdict(all[method].DamagePerSecond)
	}
	d.setDamages(all, 1)
	return d, nil
}

// ratingWarnings says if Tj often passes its rating.
func (s tjSpectrum) ratingWarnings(system *model.System, name string) (warnings []string) {
	rating := system.Converter.Parts()[s.model.Device].Ratings.MaxTj()
	high := s.model.Tj + 3*math.Sqrt(s.bands.Variance())
	if s.records != nil {
		high = s.records.highTj
	}
	if high > rating {
		warnings = append(warnings, fmt.Sprintf("the %s's Tj is %.4g °C at three standard deviations above its mean, which is above a rating of %g °C", name, high, rating))
	}
	return warnings
}
