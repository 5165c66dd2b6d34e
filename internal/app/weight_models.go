package app

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// fitWeight fills the result's fit and model.
func (r *WeightRequest) fitWeight(j *Job, at *linearModel, result *WeightResult) error {
	thermal, unit := at.G_TP, "W"
	if at.usesSlope {
		thermal = thermal.Scale(math.Abs(at.Slope))
		_, unit = at.system.Reference()
	}
	w, err := transfer.NewWeight(thermal, at.Law)
	if err != nil {
		return err
	}
	low, high, err := w.Band()
	if r.Band != nil {
		low, high = r.Band[0], r.Band[1]
	} else if err != nil {
		return err
	}
	fit, err := w.Fit(j.Context, low, high, r.Fit)
	if err != nil {
		return err
	}
	result.Fit, result.PeakHz, result.Model = &fit, w.Peak(), export.ForWeight(w, fit, unit)
	result.Model.Title += fmt.Sprintf(" of the %s, on the %s", device.Role(at.Device), r.Input)
	if order := fit.System.Order(); order < r.Fit.Order {
		at.Notes = append(at.Notes, fmt.Sprintf("the fit has %d states, since more would not make it better", order))
	}
	at.checkFit(w, fit)
	if sampleTime := r.Export.SampleTime; sampleTime*high > 0.1 {
		at.Warnings = append(at.Warnings, fmt.Sprintf("the band reaches %g Hz, but the discrete form follows the fit only up to about %.3g Hz, "+
			"a tenth of the sampling rate; the stated error is that of the continuous form", high, 0.1/sampleTime))
	}
	return nil
}

// checkFit warns of damage that a fit does not represent.
func (at *linearModel) checkFit(w *transfer.Weight, fit transfer.Fit) {
	if peak := w.Peak(); peak < fit.Low || peak > fit.High {
		at.Warnings = append(at.Warnings, fmt.Sprintf("|W| is largest at %s Hz, outside the band, where the fit need not follow it; widen Options.Band", output.Number(peak)))
	} else if excess := fit.Scale / w.Magnitude(peak); 20*math.Log10(excess) > fit.MaxErrorDB+1 {
		at.Warnings = append(at.Warnings, fmt.Sprintf("outside the band the fit rises to %s times the peak of |W|; widen Options.Band", output.Number(excess)))
	}
	// W holds for every heating time, so only the outer bounds of the swing apply.
	if law := at.system.LawOf(at.Device); !law.Pure() && !law.Tested().Contains(at.Swing, law.Tested().MinOnTime) {
		at.Warnings = append(at.Warnings, fmt.Sprintf("the exponent α = %.3g is taken at a swing of %s K, outside the law's tested range", at.Law.Alpha, output.Number(at.Swing)))
	}
	switch ratio := at.GaussianRatio; {
	case at.system.Converter.Inverter() && ratio > 0:
		at.Warnings = slices.Insert(at.Warnings, 0, fmt.Sprintf("on this profile the exported W and its constants give a damage that is %s, compared with the α-norm; "+
			"W leaves out the ripple at the output frequency, which damages the device and widens every slow swing; take the life from wearbode validate", output.Ratio(ratio)))
	case at.system.Converter.Inverter():
		at.Warnings = append(at.Warnings, "W covers only the swings that come from changes of the RMS current; "+
			"the ripple at the output frequency also damages the device, and W does not include it")
	case ratio > 0 && max(ratio, 1/ratio) > 3:
		at.Warnings = append(at.Warnings, fmt.Sprintf("this profile is far from Gaussian: on it the exported W and its constants give a damage that is %s, "+
			"compared with the α-norm; take the life from wearbode validate", output.Ratio(ratio)))
	}
	scorer := spectral.NewScorer(at.Spectrum, at.Law)
	exact := scorer.DamagePerSecond(func(float64) float64 { return 1 })
	fitted := scorer.DamagePerSecond(func(hz float64) float64 { return math.Pow(fit.Magnitude(hz)/w.Magnitude(hz), 2) })
	if ratio := fitted / exact; exact > 0 && max(ratio, 1/ratio) > 1.01*fit.DamageFactor(at.Law.Alpha) {
		at.Warnings = append(at.Warnings, fmt.Sprintf("this profile holds %.2g to %.2g Hz, and its part outside the band makes the fit's damage %s; widen Options.Band",
			at.Spectrum[0].Hz, at.Spectrum[len(at.Spectrum)-1].High, output.Ratio(ratio)))
	}
}

func (at *linearModel) thermalModel() export.Model {
	m := export.Model{Kind: export.Thermal, Title: "G_TP of the " + device.Role(at.Device), Unit: "K/W", System: at.G_TP,
		Notes: []string{"From one device's loss in W to the rise of its junction temperature in K."}}
	if len(at.system.Converter.Parts()) > 1 {
		m.Notes = append(m.Notes, "The losses of the other devices on the heat sink move in proportion, as they do at the operating point.")
	}
	return m
}

func (at *linearModel) lossModel() export.Model {
	name, unit := at.system.Reference()
	return export.Model{Kind: export.Loss, Title: "G_PI of the " + device.Role(at.Device), Unit: "W/" + unit, System: at.T, Scale: at.Slope,
		Notes: []string{"From a small change of the " + name + " reference in " + unit + " to that of one device's loss in W. " +
			"The system A, B, C, D is the closed current loop, and scale is the slope of the loss."}}
}

// describe returns what the exported system takes from the operating point, in words and as constants.
func (at *linearModel) describe() (string, []export.Constant) {
	words, constants := []string{"the " + device.Role(at.Device)}, []export.Constant{}
	add := func(used bool, format, name string, value float64, meaning string) {
		if used {
			words = append(words, fmt.Sprintf(format, output.Number(value)))
			constants = append(constants, export.Constant{Name: name, Value: value, Meaning: meaning})
		}
	}
	law := at.system.LawOf(at.Device)
	name, unit := at.system.Reference()
	add(at.hasCurrent, "mean "+name+" %s "+unit, name+"_"+strings.ToLower(unit), at.Current, "the mean "+name+" at the operating point")
	if motor := at.system.Motor; motor != nil {
		add(at.hasCurrent, "speed %s rpm", "speed_rpm", motor.Speed/drive.RPM,
			"the speed there; of a profile, its mean magnitude, weighted by the torque")
	}
	add(at.hasCurrent || at.usesLaw && law.DependsOnMean(), "mean Tj %s °C", "tj_mean_c", at.Tj, "the mean junction temperature there")
	add(at.usesLaw && !law.Pure(), "the law's tangent at a swing of %s K", "swing_k", at.Swing, "the swing at which the power law is the tangent of "+law.Name())
	add(at.usesSlope, "slope of the loss %s W/"+unit, "slope_w_per_"+strings.ToLower(unit), at.Slope, "the slope of the loss, which scale includes")
	text := strings.Join(words, ", ")
	if at.source != "" {
		text += ", from " + at.source + " over " + output.Duration(at.duration)
	}
	return text, constants
}
