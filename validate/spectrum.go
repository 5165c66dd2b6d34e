package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
)

// Quantity is the signal of which a spectrum is given.
type Quantity string

// The places at which a spectrum can enter the chain.
const (
	Current     Quantity = "current"     // the reference, A
	Loss        Quantity = "loss"        // the switch's loss, W; the system's losses and loop are not used
	Temperature Quantity = "temperature" // the switch's Tj, °C; of the system only Law is used
)

// Spectrum is a stationary Gaussian load.
type Spectrum struct {
	Of    Quantity
	Bands spectral.Bands // in the square of the quantity's unit
	Mean  float64        // in the quantity's unit
}

// EstimateSpectrum estimates the damage of a load that is known only by its spectrum.
// A pass lasts one second. Of the options only Method applies, and is single moment by default.
// For the current of an inverter it is the α-norm of random records, since no spectrum shows the ripple.
func EstimateSpectrum(ctx context.Context, system model.System, load Spectrum, options Options) (*Result, error) {
	method, rippled := cmp.Or(options.Method, spectral.SingleMoment), load.drives(&system)
	if rippled {
		method = cmp.Or(options.Method, spectral.AlphaNorm)
	}
	if err := cmp.Or(options.Check(), load.check(method, rippled)); err != nil {
		return nil, err
	}
	r := &Result{Duration: 1, Reference: load.Bands}
	chains, err := load.chains(&system)
	if err == nil && rippled {
		err = load.addRecords(ctx, &system, chains)
	}
	if err != nil {
		return nil, err
	}
	for j, c := range chains {
		law := system.Law
		if load.Of != Temperature {
			law = system.LawOf(j)
		}
		d, err := c.estimate(method, law)
		if err != nil {
			return nil, err
		}
		r.Devices = append(r.Devices, d)
		r.Warnings = append(r.Warnings, c.warnings(&system, d.Name)...)
	}
	if load.Of == Current && system.Limit > 0 {
		r.Warnings = append(r.Warnings, "for a spectrum, the current limit is taken to act behind the loop")
	}
	r.warnOfUnreliable()
	if d, tested := r.Devices[r.Weakest()], system.Law.Tested(); d.Damage > 0 && (d.Swing < tested.MinSwing || tested.MaxSwing > 0 && d.Swing > tested.MaxSwing) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("most of the %s's damage comes from swings near %.3g K, outside the law's tested range, so the life is an extrapolation", d.Name, d.Swing))
	}
	return r, nil
}

// drives reports whether the spectrum is that of an inverter's current.
func (s Spectrum) drives(system *model.System) bool {
	return s.Of == Current && system.Converter.Inverter()
}

func (s Spectrum) check(method spectral.Method, rippled bool) error {
	switch {
	case s.Of != Current && s.Of != Loss && s.Of != Temperature:
		return fmt.Errorf("the spectrum is of %q; use current, loss or temperature", s.Of)
	case !(math.Abs(s.Mean) < 1e12) || s.Of == Temperature && !(s.Mean > -lifetime.Kelvin && s.Mean < 1000) || s.Of == Loss && s.Mean < 0:
		return fmt.Errorf("the mean %s is %g; give it in A, W or °C, as the spectrum is", s.Of, s.Mean)
	case method == spectral.AlphaNorm && !rippled:
		return errors.New("alpha-norm needs a record; for a spectrum use single-moment, which equals it on a Gaussian load")
	case method == SingleMomentLinear && s.Of == Temperature:
		return errors.New("single-moment-linear starts from a current or a loss; for a temperature use single-moment")
	}
	return nil
}

// chain is what a spectrum makes of one device's temperature.
type chain struct {
	linear   Linear
	tj       spectral.Bands
	gaussian spectral.Bands // the part of tj that is proportional to a current; nil if all of it is Gaussian
	linearTj spectral.Bands // as the linear model has it
	records  *rippleRecords // of an inverter; otherwise nil
}

func (s Spectrum) chains(system *model.System) ([]chain, error) {
	if s.Of == Temperature {
		return []chain{{linear: Linear{Tj: s.Mean}, tj: s.Bands}}, nil
	}
	if err := system.Check(); err != nil {
		return nil, err
	}
	if s.Of == Current {
		return s.currentChains(system)
	}
	modes, err := system.Network()
	if err != nil {
		return nil, err
	}
	self := modes.Self(0)
	linear := Linear{Tj: system.Cooling.Ambient + self.Resistance()*s.Mean, Thermal: transfer.Foster(self.R, self.Tau)}
	thermal, err := linear.Thermal.Response()
	if err != nil {
		return nil, err
	}
	tj := s.Bands.Shaped(thermal.Power)
	return []chain{{linear: linear, tj: tj, linearTj: tj}}, nil
}

func (c chain) estimate(method spectral.Method, law lifetime.Law) (Spectral, error) {
	d := Spectral{Name: device.Role(c.linear.Device), Method: method, Tj: c.tj, TjMax: math.NaN(), Linear: c.linear}
	swings := c.tj
	if c.records != nil {
		swings = widened(c.tj, c.linear.Tj, c.records.height, law)
	}
	d.Linear.Law, d.Linear.Swing = spectral.Tangent(swings, c.linear.Tj, law)
	all, err := gaussianEstimates(swings, c.linear.Tj, law)
	if err != nil {
		return d, err
	}
	if c.linear.Thermal.Order() > 0 {
		all[SingleMomentLinear] = d.Linear.estimate(c.linearTj)
	}
	if c.records == nil {
		d.Verdict = spectral.JudgeSpectrum(all[method], c.tj, c.gaussian, law)
	} else {
		all[spectral.AlphaNorm], d.RippleDamage = c.records.slow, c.records.ripple
		d.Verdict = c.records.judge(all[method].DamagePerSecond)
	}
	d.take(all, 1)
	return d, nil
}

// warnings says if Tj often passes its rating.
func (c chain) warnings(system *model.System, name string) (warnings []string) {
	rating := system.Converter.Parts()[c.linear.Device].Ratings.MaxTj()
	high := c.linear.Tj + 3*math.Sqrt(c.tj.Variance())
	if c.records != nil {
		high = c.records.highTj
	}
	if high > rating {
		warnings = append(warnings, fmt.Sprintf("the %s's Tj is %.4g °C at three deviations above its mean, which is above a rating of %g °C", name, high, rating))
	}
	return warnings
}
