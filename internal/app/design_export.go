package app

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/option"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

func (r *DesignRequest) reserveExports(j *Job) error {
	for _, path := range r.OutPlant {
		if strings.EqualFold(filepath.Ext(path), ".h") {
			return usage.Errorf("cannot export to %s: a C header holds one input and one output, and the generalised plant has more", path)
		}
	}
	return cmp.Or(r.Export.reserve(j, DesignExport), r.Export.to(r.OutClosedLoop).reserve(j, ClosedLoopExport), r.Export.to(r.OutPlant).reserve(j, PlantExport))
}

// designedPart returns the part of the loop that was designed.
func designedPart(r *design.Result) (export.Kind, transfer.System) {
	switch loop := r.System.Loop; {
	case r.Options.Structure == design.Feedback:
		return export.Controller, *loop.Controller
	case loop.Prefilter != nil:
		return export.Prefilter, *loop.Prefilter
	}
	return export.Prefilter, transfer.Gain(1)
}

func (r *DesignRequest) writeExports(j *Job, found *design.Result, set *missionSet) error {
	name, unit := found.System.Reference()
	m := export.Model{Kind: export.ClosedLoop, Title: "A current loop designed for life", System: found.Closed, Unit: unit + "/" + unit, Warnings: j.messages(nil, set.Warnings, found.Warnings).Warnings,
		Inputs: []string{"reference"}, Outputs: []string{name},
		Notes: []string{fmt.Sprintf("Designed on %s: a life gain of %.3g at a tracking error of %.3g.", strings.Join(set.names, ", "), found.LifeGain, found.Error)},
		Constants: []export.Constant{
			{Name: "tracking_error", Value: found.Error, Meaning: "RMS of " + name + " minus reference, over the reference's standard deviation"},
		},
	}
	if found.System.Limit > 0 {
		m.Notes = append(m.Notes, fmt.Sprintf("Clip the reference to plus or minus %.6g %s first: the limit is part of the design, but not of this system.", found.System.Limit, unit))
		m.Constants = append(m.Constants, export.Constant{Name: export.LimitNameFor(unit), Value: found.System.Limit, Meaning: "the limit on the reference, ahead of the filter and the loop; " + unit})
	}
	if err := r.Export.to(r.OutClosedLoop).write(j, &m); err != nil {
		return err
	}
	m.Title, m.Outputs = "A reference filter designed for life", []string{"filtered_reference"}
	m.Kind, m.System = designedPart(found)
	if m.Kind == export.Controller {
		m.Title, m.Unit, m.Inputs, m.Outputs = "A current controller designed for life", "V/A", []string{"reference_minus_current"}, []string{"voltage"}
		m.Notes = append(m.Notes, "Margins, in continuous time: "+designtext.Margins(found.Robustness)+".")
	}
	if err := r.Export.write(j, &m); err != nil || len(r.OutPlant) == 0 {
		return err
	}
	if found.Synthesis == nil {
		return option.Errorf("the synthesis failed, so there is no generalised plant to export; leave Options.OutPlant out")
	}
	return r.Export.to(r.OutPlant).write(j, plantModel(found))
}

// samplingWarnings warns of a sample time at which the discrete form is not the design that was checked.
func (r *DesignRequest) samplingWarnings(found *design.Result, set *missionSet) (warnings []string) {
	step := r.Export.SampleTime
	if m := found.Robustness; m != nil && step > 0 && (step*m.Crossover > 0.1 || step/2 > found.System.Loop.Delay) {
		warnings = append(warnings, fmt.Sprintf("sampling every %s delays the loop by half of that or more, and the margins allow only for the study's delay of %s; include it in [loop] delay",
			output.Duration(step), output.Duration(found.System.Loop.Delay)))
	}
	for i, m := range set.missions {
		if step > m.Step {
			return append(warnings, fmt.Sprintf("the sample time is longer than the step of %s, so the discrete form is not the design that was checked; shorten it", set.names[i]))
		}
	}
	return warnings
}

func plantModel(r *design.Result) *export.Model {
	s := r.Synthesis
	name, unit := r.System.Reference()
	control, measurement := "filtered_reference", "reference"
	if r.Options.Structure == design.Feedback {
		control, measurement = "voltage", "reference_minus_current"
	}
	return &export.Model{
		Kind: export.Plant, Title: "The generalised plant of a design for life", System: s.Plant.System,
		Inputs: []string{"reference_noise", "measurement_noise", control}, Outputs: []string{"weighted_temperature", "weighted_error", "effort", measurement},
		Notes: []string{
			"The last input is the control and the last output the measurement: K = h2syn(sys, 1, 1) closes the loop as u = K y.",
			"hinfsyn can miss the optimum or report a wrong gamma. Use hinfsyn_checked(sys, 1, 1) from wearbode's examples, which measures the closed loop.",
			"Currents are in standard deviations of the reference. The first output is the temperature weighted by W, over its RMS under perfect tracking, times the trade-off.",
		},
		Constants: []export.Constant{
			{Name: "tradeoff", Value: s.Tradeoff, Meaning: "the factor on the first output; raise it to trade more error for life"},
			{Name: "reached_norm", Value: s.Norm, Meaning: "the " + string(r.Options.Method) + " norm that wearbode's synthesis reached"},
			{Name: "loss_gain", Value: s.LossGain, Meaning: "the loss's standard deviation over the " + name + "'s; W/" + unit},
			{Name: "weighted_rms", Value: s.WeightedRMS, Meaning: "the weighted temperature under perfect tracking, per " + unit + " RMS of the reference; K Hz^(1/alpha)/" + unit},
		},
	}
}
