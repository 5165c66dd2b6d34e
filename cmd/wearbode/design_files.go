package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// designExports holds the flags that write a design for other tools.
type designExports struct {
	designed      *exporter
	closed, plant []string
}

func designExportFlags(flags *pflag.FlagSet) *designExports {
	e := &designExports{designed: exportFlags(flags, "the filter or the controller")}
	flags.StringArrayVar(&e.closed, "out-closed-loop", nil, "write the closed loop to this `FILE`, in the same formats")
	flags.StringArrayVar(&e.plant, "out-plant", nil, "write the generalised plant, for h2syn or hinfsyn, to this `FILE`")
	return e
}

// like returns the exporter with other files.
func (e *designExports) like(paths []string) *exporter {
	other := *e.designed
	other.paths = paths
	return &other
}

func (e *designExports) reserve(j *job) error {
	if i := slices.IndexFunc(e.plant, extensionIs(".h")); i >= 0 {
		return usagef("cannot export to %s: a C header holds one input and one output, and the generalised plant has more", e.plant[i])
	}
	return cmp.Or(e.designed.reserve(j, designExport), e.like(e.closed).reserve(j, closedLoopExport), e.like(e.plant).reserve(j, plantExport))
}

func extensionIs(extension string) func(path string) bool {
	return func(path string) bool { return strings.EqualFold(filepath.Ext(path), extension) }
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

func (e *designExports) write(j *job, r *design.Result, in *designInputs) error {
	m := export.Model{Kind: export.ClosedLoop, Title: "A current loop designed for life", System: r.Closed, Unit: "A/A", Warnings: warning.Ordered(in.Warnings, r.Warnings),
		Inputs: []string{"reference"}, Outputs: []string{"current"},
		Notes: []string{fmt.Sprintf("Designed on %s: a life gain of %.3g at a tracking error of %.3g.", strings.Join(in.names, ", "), r.LifeGain, r.Error)},
		Constants: []export.Constant{
			{Name: "tracking_error", Value: r.Error, Meaning: "RMS of current minus reference, over the reference's standard deviation"},
		},
	}
	if r.System.Limit > 0 {
		m.Notes = append(m.Notes, fmt.Sprintf("Clip the reference to plus or minus %.6g A first: the limit is part of the design, but not of this system.", r.System.Limit))
		m.Constants = append(m.Constants, export.Constant{Name: export.LimitName, Value: r.System.Limit, Meaning: "the limit on the reference, ahead of the filter and the loop; A"})
	}
	if err := e.like(e.closed).write(j, &m); err != nil {
		return err
	}
	m.Title, m.Outputs = "A reference filter designed for life", []string{"filtered_reference"}
	if m.Kind, m.System = designedPart(r); m.Kind == export.Controller {
		m.Title, m.Unit, m.Inputs, m.Outputs = "A current controller designed for life", "V/A", []string{"reference_minus_current"}, []string{"voltage"}
		m.Notes = append(m.Notes, "Margins, in continuous time: "+designtext.Margins(r.Robustness)+".")
	}
	in.remark(nil, e.samplingDoubts(r, in))
	if err := e.designed.write(j, &m); err != nil || len(e.plant) == 0 {
		return err
	}
	if r.Synthesis == nil {
		return errors.New("the synthesis failed, so there is no generalised plant to export; leave --out-plant out")
	}
	return e.like(e.plant).write(j, plantModel(r))
}

// samplingDoubts warns of a sample time at which the discrete form is not the design that was checked.
func (e *designExports) samplingDoubts(r *design.Result, in *designInputs) (warnings []string) {
	step := e.designed.sampleTime
	if m := r.Robustness; m != nil && step > 0 && (step*m.Crossover > 0.1 || step/2 > r.System.Loop.Delay) {
		warnings = append(warnings, fmt.Sprintf("sampling every %s delays the loop by half of that or more, and the margins allow only for the study's delay of %s; include it in [loop] delay",
			output.Duration(step), output.Duration(r.System.Loop.Delay)))
	}
	for i, m := range in.missions {
		if step > m.Step {
			return append(warnings, fmt.Sprintf("the sample time is longer than the step of %s, so the discrete form is not the design that was checked; shorten it", in.names[i]))
		}
	}
	return warnings
}

func plantModel(r *design.Result) *export.Model {
	s := r.Synthesis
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
			{Name: "loss_gain", Value: s.LossGain, Meaning: "the loss's standard deviation over the current's; W/A"},
			{Name: "weighted_rms", Value: s.WeightedRMS, Meaning: "the weighted temperature under perfect tracking, per A RMS of the reference; K Hz^(1/alpha)/A"},
		},
	}
}

// use says how a study names the design.
func (e *designExports) use(r *design.Result) string {
	kind, _ := designedPart(r)
	i := slices.IndexFunc(e.designed.paths, extensionIs(".json"))
	if i < 0 {
		return fmt.Sprintf("--out %s.json writes the design, for a study to name and for validate to check on other profiles", kind)
	}
	instead := ""
	if kind == export.Controller {
		instead = ", in place of bandwidth, kp and ki"
	}
	if r.Options.WithLimit {
		instead += " (the file brings its limit, unless the study sets one)"
	}
	return fmt.Sprintf("to validate it on other profiles, put %s = %q under [loop] in the study%s", kind, e.designed.paths[i], instead)
}
