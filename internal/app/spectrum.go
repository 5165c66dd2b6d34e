package app

import (
	"cmp"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/table"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

// OfTorque is the reference of a study with a motor. The library takes it as validate.Current.
const OfTorque validate.Quantity = "torque"

// Spectrum is the part of a request that gives a load as a PSD.
type Spectrum struct {
	Path string            // of a table in Hz and unit²/Hz
	Of   validate.Quantity // also OfTorque
	Mean *float64          // A, Nm, W or °C; nil if it is not given
}

// SpectrumInfo says which PSD a result is of.
type SpectrumInfo struct {
	PSD      string            `json:"psd_file"`
	Of       validate.Quantity `json:"of"`
	Mean     float64           `json:"mean"`
	Variance float64           `json:"variance"`
}

// spectrumCase is a PSD with as much of the study's system as it needs.
type spectrumCase struct {
	system model.System
	load   validate.Spectrum
	info   *SpectrumInfo
	Messages
}

// spectrumQuantities gives what the table of each kind of PSD holds.
var spectrumQuantities = map[validate.Quantity]profile.Quantity{
	validate.Current: profile.Current, OfTorque: profile.Torque, validate.Loss: profile.Power, validate.Temperature: profile.Temperature}

// open reads the study and the PSD.
func (r Spectrum) open(j *Job, in *Inputs) (*spectrumCase, error) {
	s, err := r.load(j, in)
	if err != nil {
		return nil, err
	}
	return r.read(j, in, s)
}

// load checks the request and reads the study.
func (r Spectrum) load(j *Job, in *Inputs) (*study.Study, error) {
	switch _, known := spectrumQuantities[r.Of]; {
	case !known:
		return nil, usage.Errorf(`Options.PSD needs Options.Of = "current", Options.Of = "torque", Options.Of = "loss" or Options.Of = "temperature"`)
	case r.Mean != nil && !num.Finite(*r.Mean):
		return nil, usage.Errorf("Options.Mean is %g; give a number", *r.Mean)
	}
	return in.Study.load(j, r.Path)
}

// read reads the PSD, for a study that has been loaded.
func (r Spectrum) read(j *Job, in *Inputs, s *study.Study) (*spectrumCase, error) {
	options := in.Read
	options.Want = spectrumQuantities[r.Of]
	c := &spectrumCase{load: validate.Spectrum{Of: r.Of, Mean: *cmp.Or(r.Mean, new(0.0))}}
	switch {
	case r.Of == validate.Current && s.HasMotor():
		return nil, option.Errorf(`the reference of a study with a [motor] is its torque; give a PSD in Nm²/Hz, with Options.Of = "torque"`)
	case r.Of == OfTorque && !s.HasMotor():
		return nil, option.Errorf(`a PSD of the torque needs a [motor] in the study; add one, or give a PSD with Options.Of = "current"`)
	}
	psd, err := table.ReadPSD(j.Context, r.Path, options)
	if err != nil {
		return nil, err
	}
	c.load.Bands = psd.Bands
	c.info = &SpectrumInfo{r.Path, r.Of, c.load.Mean, psd.Bands.Variance()}
	switch r.Of {
	case validate.Current, OfTorque:
		c.load.Of = validate.Current
		c.system, c.Warnings, err = s.System()
	case validate.Loss:
		c.system, c.Warnings, err = s.Thermal()
	default:
		c.system.Law, err = s.Law()
	}
	c.Messages = Messages{psd.Notes, append(psd.Warnings, c.Warnings...)}
	if in.Study.Path == "" {
		c.Notes = append(c.Notes, builtinNote)
	}
	switch {
	case err != nil || r.Mean != nil:
	case c.load.Of == validate.Current:
		name, unit := c.system.Reference()
		c.Warnings = append(c.Warnings, "the mean "+name+" is taken as 0 "+unit+"; give Options.Mean to confirm or change that")
	case c.system.Law.DependsOnMean():
		err = option.Errorf("the law %s depends on the mean temperature, which a PSD does not hold; give the mean %s with Options.Mean", c.system.Law.Name(), r.Of)
	}
	return c, err
}
