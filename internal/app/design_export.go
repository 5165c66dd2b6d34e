package app

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"example.org/wearbode/control"
	"example.org/wearbode/design"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

func (r *DesignRequest) reserveFiles(j *Job) error {
	return cmp.Or(j.Files.Reserve(DesignExport, r.Export.Out...), j.Files.Reserve(ClosedLoopExport, r.OutClosedLoop...),
		j.Files.Reserve(PlantExport, r.OutPlant...), j.Files.Reserve(DesignReport, r.Report))
}

// checkExports checks that a structure's design can be written as asked, and gives the design its sample time.
func (r *DesignRequest) checkExports(system model.System, options *design.Options) error {
	for _, path := range r.OutPlant {
		if isHeader(path) {
			return usage.Errorf("cannot export to %s: a C header holds one input and one output, and the generalised plant has more", path)
		}
	}
	e, structure := r.Export, options.Structure
	if outer := system.Outer; outer != nil && structure != design.Frequency {
		switch {
		case e.SampleTime != 0 && outer.SampleTime != 0 && e.SampleTime != outer.SampleTime:
			return usage.Errorf("Options.SampleTime is %g, but the study's outer loop has a sample_time of %g s, at which the design is checked; leave the one out, or change the other", e.SampleTime, outer.SampleTime)
		case e.Discretise != "" && e.Discretise != transfer.Tustin:
			return usage.Errorf("an outer loop's controller is checked with Tustin's rule; leave Options.Discretise out")
		}
		options.SampleTime, e.SampleTime = e.SampleTime, cmp.Or(e.SampleTime, 1) // the design has one in any case
	} else if e.SampleTime > 0 && num.Finite(e.SampleTime) {
		options.SampleTime = e.SampleTime
	}
	linear := e
	switch structure {
	case design.Frequency:
		e.kind = export.Schedule
	case design.Governor, design.FrequencyGovernor, design.All:
		e.kind = export.Governor
	}
	if e.kind != "" && len(r.OutPlant) > 0 {
		return usage.Errorf("the structure %s has no generalised plant; leave Options.OutPlant out", structure)
	}
	return cmp.Or(e.check(), linear.to(r.OutClosedLoop).check(), linear.to(r.OutPlant).check())
}

func isHeader(path string) bool { return strings.EqualFold(filepath.Ext(path), ".h") }

// designedLimit returns the limit that belongs to the design of a structure, in A, or 0.
func designedLimit(system *model.System, structure design.Structure) float64 {
	switch structure {
	case design.Outer:
		return system.Outer.Limit
	case design.Frequency:
		return 0
	}
	return system.Limit
}

// designModel returns the part of the control that was designed, without its notes and constants.
func designModel(r *design.Result) export.Model {
	system := &r.System
	name, unit := system.Reference()
	switch r.Options.Structure {
	case design.Feedback:
		return export.Model{Kind: export.Controller, Title: "A current controller designed for life", System: *system.Loop.Controller, Unit: "V/A",
			Inputs: []string{"reference_minus_current"}, Outputs: []string{"voltage"}}
	case design.Outer:
		return export.Model{Kind: export.OuterController, Title: "An outer controller designed for life", System: system.Outer.Compensator(), Unit: unit + " per unit of the error",
			Inputs: []string{"reference_minus_measurement"}, Outputs: []string{name + "_reference"}}
	case design.Frequency:
		return export.Model{Kind: export.Schedule, Title: "A switching frequency designed for life", Unit: "Hz", Schedule: system.Converter.Schedule}
	case design.Governor, design.FrequencyGovernor:
		m := export.Model{Kind: export.Governor, Title: "A thermal governor designed for life", Unit: unit + "/" + unit, Governor: system.Governor,
			Inputs: []string{"reference"}, Outputs: []string{"limited_reference"}}
		if r.Options.Structure == design.FrequencyGovernor {
			m.Schedule = system.Converter.Schedule
		}
		return m
	}
	return export.Model{Kind: export.Prefilter, Title: "A reference filter designed for life", System: *cmp.Or(system.Loop.Prefilter, new(transfer.Gain(1))), Unit: unit + "/" + unit,
		Inputs: []string{"reference"}, Outputs: []string{"filtered_reference"}}
}

// annotate gives the model of a design or of its closed loop its notes and its constants.
func annotate(m *export.Model, found *design.Result, names []string) {
	system, structure := &found.System, found.Options.Structure
	name, unit := system.Reference()
	m.Notes = []string{fmt.Sprintf("Designed on %s. Life gain: %s.", strings.Join(names, ", "), designtext.Headline(found))}
	if found.HeldOut != nil {
		m.Notes[0] += " The unseen data are " + designtext.Unseen(found) + "."
	}
	if system.Governor != nil && m.Governor == nil {
		m.Notes = append(m.Notes, "The design assumes the study's governor, which this file does not hold.")
	}
	if found.Outer == nil {
		m.Constants = []export.Constant{{Name: "tracking_error", Value: found.Error, Meaning: "RMS of " + name + " minus reference, over the reference's standard deviation"}}
	}
	if limit := designedLimit(system, structure); limit > 0 && (structure != design.Outer || m.Kind != export.ClosedLoop) {
		meaning := map[bool]string{false: "the limit on the reference, ahead of the design and the loop", true: "the limit on the output, with anti-windup"}[structure == design.Outer]
		m.Notes = append(m.Notes, fmt.Sprintf("The design needs %s: plus or minus %.6g %s. A C header has it, and the matrices A, B, C and D do not.", meaning, limit, unit))
		m.Constants = append(m.Constants, export.Constant{Name: export.LimitNameFor(unit), Value: limit, Meaning: meaning + "; " + unit})
	}
	if m.Kind == export.Controller || m.Kind == export.OuterController {
		m.Notes = append(m.Notes, "Margins: "+designtext.Margins(found.Point)+".")
	}
	if m.Governor != nil {
		m.Notes = append(m.Notes, fmt.Sprintf("The governor takes and returns the %s's reference in %s. Its observer starts cold, so keep it running while the drive is at rest.", name, unit))
	}
	if m.Schedule != nil {
		current := "The schedule is over the magnitude of the current."
		if system.Converter.Inverter() {
			current, m.MinPulses = "The schedule is over the RMS phase current, hypot(i_d, i_q)/sqrt(2), and not over a peak or a torque.", system.Converter.MinPulses
		}
		m.Notes = append(m.Notes, current+" Keep the sample time of the control, and give the schedule a current without the switching ripple.")
	}
}

// peakInput returns the largest input that the linear part of a design gets in normal use.
func peakInput(found *design.Result) (peak float64) {
	if found.Options.Structure == design.Outer {
		const unmodelled = 10 // a real error also holds the sensor's noise, and steps of the set point
		return unmodelled * max(found.Outer.Error.Peak, found.Outer.OwnError.Peak)
	}
	for _, m := range found.Missions {
		peak = max(peak, cmp.Or(m.PeakTorque, m.PeakCurrent))
	}
	return peak + found.Costs.PeakDeviation // the reference is at most the current plus the error
}

func (r *DesignRequest) writeExports(j *Job, found *design.Result, set *missionSet) error {
	name, unit := found.System.Reference()
	e, m := r.Export, designModel(found)
	m.PeakInput = peakInput(found)
	closed := export.Model{Kind: export.ClosedLoop, Title: "A current loop designed for life", System: found.Closed, Unit: unit + "/" + unit, Inputs: []string{"reference"}, Outputs: []string{name}}
	if found.Outer != nil {
		e.SampleTime = found.System.Outer.SampleTime
		closed.Title, closed.Unit, closed.Outputs = "An outer loop designed for life", "", []string{"measurement"}
	}
	for _, one := range []*export.Model{&m, &closed} {
		annotate(one, found, set.names)
		one.Warnings = j.messages(nil, set.Warnings, found.Warnings).Warnings
	}
	if err := cmp.Or(e.to(r.OutClosedLoop).write(j, &closed), e.write(j, &m)); err != nil || len(r.OutPlant) == 0 {
		return err
	}
	if found.Synthesis == nil {
		return option.Errorf("the synthesis failed, so there is no generalised plant to export; leave Options.OutPlant out")
	}
	return r.Export.to(r.OutPlant).write(j, plantModel(found))
}

// checkSampled refuses a controller of the current whose discrete form does not give the loop that was designed.
func (r *DesignRequest) checkSampled(found *design.Result) error {
	period, loop := r.Export.SampleTime, found.System.Loop
	if found.Options.Structure != design.Feedback || period == 0 {
		return nil
	}
	// Holding the voltage is half a sample of the study's delay.
	plant, err := transfer.Loop{R: loop.R, L: loop.L, Delay: max(loop.Delay-period/2, 0)}.Plant()
	if err != nil {
		return err
	}
	sampled := model.System{Outer: &model.OuterLoop{Plant: plant, Controller: loop.Controller, SampleTime: period, Reference: true}}
	const ringing = 5 // a peak sensitivity from which the overshoot takes life
	fault := "is unstable"
	if d, err := control.AnalyseOuter(sampled, period); err == nil && d.PeakSensitivity <= max(ringing, found.Options.MaxSensitivity) {
		return nil
	} else if err == nil {
		fault = fmt.Sprintf("rings, with a peak sensitivity of %.3g", d.PeakSensitivity)
	}
	return option.Errorf("sampled every %s, the designed current loop %s, and does not give its life gain; shorten Options.SampleTime, or give [loop] a delay of %g s or more",
		output.Duration(period), fault, period/2)
}

// samplingWarnings warns of a sample time at which the discrete form is not the design that was checked.
func (r *DesignRequest) samplingWarnings(found *design.Result, set *missionSet) (warnings []string) {
	step := r.Export.SampleTime
	if m := found.Robustness; m != nil && step > 0 && (step*m.Crossover > 0.1 || step/2 > found.System.Loop.Delay) {
		warnings = append(warnings, fmt.Sprintf("sampling every %s delays the loop by half of that or more, and the margins allow only for the study's delay of %s; include it in [loop] delay",
			output.Duration(step), output.Duration(found.System.Loop.Delay)))
	}
	const resolved = 20 // samples in a step of the profile, which is about the time of the filter's fastest pole
	otherRule := found.Options.Structure == design.Prefilter && cmp.Or(r.Export.Discretise, transfer.HoldEnd) != transfer.HoldEnd
	for i, m := range set.missions {
		if otherRule && resolved*step > m.Step {
			return append(warnings, fmt.Sprintf("the life gain is for a prefilter that is sampled by %s, and at this sample time %s gives another; "+
				"leave Options.Discretise out, or shorten the sample time", transfer.HoldEnd, r.Export.Discretise))
		}
		if step > m.Step && found.Options.Structure.TradesError() {
			return append(warnings, fmt.Sprintf("the sample time is longer than the step of %s, so the control misses what the load does between its samples; shorten it", set.names[i]))
		}
	}
	return warnings
}

func plantModel(r *design.Result) *export.Model {
	s := r.Synthesis
	name, unit := r.System.Reference()
	control, measurement := "filtered_reference", "reference"
	switch r.Options.Structure {
	case design.Feedback:
		control, measurement = "voltage", "reference_minus_current"
	case design.Outer:
		control, measurement = name+"_reference", "reference_minus_measurement"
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
