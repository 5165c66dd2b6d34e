package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/usage"
)

func designCommand() command {
	return command{
		name:     "design",
		operands: "PROFILE...",
		summary:  "design control that trades little for much life",
		details: "--structure all ranks every structure that the study allows. Each life gain is counted by rainflow, on the design's own " +
			"profiles and on data that it has not seen, beside its costs and simple alternatives. Several profiles share one design.",
		examples: []string{
			"wearbode design drive.csv --study study.toml --structure all --report design.html",
			"wearbode design city.csv --check motorway.csv --study study.toml --structure frequency,governor --out life.h --sample-time 1e-3",
			"wearbode design drive.csv --study speed-loop.toml --structure outer --out speed.json --out speed.h",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.DesignRequest
			designFlags(flags, &r.Options)
			exportFlags(flags, &r.Export, "the design")
			flags.Lookup("discretise").DefValue, r.Export.Discretise = "", ""
			flags.Lookup("discretise").Usage += "; by default tustin, and zoh-end for a prefilter's C header"
			flags.StringArrayVar(&r.Check, "check", nil, "check the design on this profile `FILE`, which it does not see; may be repeated")
			flags.StringArrayVar(&r.OutClosedLoop, "out-closed-loop", nil, "write the closed loop to this `FILE`, in the same formats")
			flags.StringArrayVar(&r.OutPlant, "out-plant", nil, "write the generalised plant, for h2syn or hinfsyn, to this `FILE`")
			flags.StringVar(&r.Report, "report", "", "write the design, its costs and its plots to an HTML `FILE`")
			flags.StringVar(&r.Spectrum.Path, "psd", "", "take the reference's spectrum from the PSD in `FILE` (Hz, A²/Hz); it needs no profile")
			mean := flags.Float64("mean", 0, "with --psd and no profile, the mean current in `A`")
			inputFlags(flags, &r.Inputs)
			onTimeFlag(flags, &r.Options.Span)
			return func(c *call) error {
				r.Profiles, r.Spectrum.Mean, r.ErrorGiven = c.operands, given(c, "mean", mean), c.flags.Changed("error")
				if r.Options.Structure == "governor,frequency" {
					r.Options.Structure = design.FrequencyGovernor
				}
				write := func(text *strings.Builder, result *app.DesignResult) { writeDesign(text, result, r.Export.Out) }
				return finish(c, cmp.Or(checkDesignFlags(c), c.checkExportFlags()), r.Run, write)
			}
		},
	}
}

func designFlags(flags *pflag.FlagSet, o *design.Options) {
	flags.Float64Var(&o.Error, "error", design.DefaultError, "the tracking error `E` to allow: RMS over the reference's standard deviation")
	flags.StringVar((*string)(&o.Method), "method", string(design.H2), "the norm of the synthesis: `h2|hinf`")
	flags.StringVar((*string)(&o.Structure), "structure", "", "the `KIND` of design: frequency, governor, \"frequency,governor\", outer, prefilter, feedback or all; "+
		"by default outer if the study has that loop, and else prefilter")
	flags.BoolVar(&o.WithLimit, "with-limit", false, "tune a current limit together with a prefilter or under feedback")
	flags.IntVar(&o.Order, "order", design.DefaultOrder, "at most `N` states in the filter or the controller")
	flags.Float64Var(&o.Settle, "settle", 0, "a step must be within 1 % after so many `SECONDS`; by default 10, or 20 steps of the profile")
	flags.Float64Var(&o.Slowest, "slowest", 0, "the slowest time constant to allow, in `SECONDS`; it lifts the default of --settle")
	flags.Float64Var(&o.MaxSensitivity, "max-sensitivity", design.DefaultMaxSensitivity, "under feedback and outer, the largest peak `MS` of the sensitivity")
	flags.Float64Var(&o.MaxEffort, "max-effort", 0, "under feedback, the most `V/A` from reference to voltage; by default the study's own")
	flags.Float64Var(&o.MaxDisturbance, "max-disturbance", 0, "under feedback, the most `A/V` from a disturbance of the voltage to the current")
	flags.Float64Var(&o.MaxErrorRatio, "max-error-ratio", 0, "under outer, the most RMS error as a `FACTOR` on the study's; by default 1")
	flags.Float64Var(&o.MaxPeakErrorRatio, "max-peak-error-ratio", 0, "under outer, the most peak error as a `FACTOR` on the study's; by default 1.5")
	flags.Float64Var(&o.MaxGainRatio, "max-gain-ratio", 0, "under outer, the most gain above the crossover as a `FACTOR` on the study's; by default 2")
	flags.Var((*rangeFlag)(&o.FSwRange), "f-sw-range", "the bounds `LO,HI` of a schedule in Hz; by default 0.5 to 1.5 times the study's f_sw")
	flags.Float64Var(&o.MaxLossRatio, "max-loss-ratio", 0, "with a schedule, the most loss as a `FACTOR` on the study's; by default 1.05")
	flags.BoolVar(&o.Unpolished, "no-polish", false, "stop at the reduced H2 or H∞ result")
	flags.BoolVar(&o.Frontier, "frontier", false, "design for a range of errors too; --report does so anyway")
}

func checkDesignFlags(c *call) error {
	// To the library a zero is the default.
	for _, name := range []string{"error", "method", "structure", "order", "settle", "slowest", "max-sensitivity", "max-effort",
		"max-disturbance", "max-error-ratio", "max-peak-error-ratio", "max-gain-ratio", "f-sw-range", "max-loss-ratio"} {
		if c.givenAsZero(name) {
			return usage.Errorf("--%s cannot be %q; see \"wearbode help design\"", name, c.flags.Lookup(name).Value)
		}
	}
	switch {
	case len(c.operands) > 0:
		return c.refuse("to a profile, which has its own", "mean")
	case !c.flags.Changed("psd"):
		return usage.Errorf(`design needs a PROFILE, or --psd; see "wearbode help design"`)
	}
	return c.refuseForPSD()
}

// rangeFlag is a flag of two numbers.
type rangeFlag [2]float64

func (r *rangeFlag) Type() string { return "string" }

func (r *rangeFlag) String() string {
	if *r == (rangeFlag{}) {
		return ""
	}
	return fmt.Sprintf("%g,%g", r[0], r[1])
}

func (r *rangeFlag) Set(value string) (err error) {
	low, high, _ := strings.Cut(value, ",")
	if r[0], err = strconv.ParseFloat(strings.TrimSpace(low), 64); err == nil {
		r[1], err = strconv.ParseFloat(strings.TrimSpace(high), 64)
	}
	return err
}
