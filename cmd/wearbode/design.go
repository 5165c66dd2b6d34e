package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/progress"
	"example.org/wearbode/report"
)

func designCommand() command {
	return command{
		name:     "design",
		operands: "PROFILE...",
		summary:  "shape the current loop: trade tracking for life",
		details: "By default the study's loop stays, and gets a filter on its reference. The gain in life is counted by rainflow, " +
			"beside a slower PI, a smaller reference and a current limit at the same error. Several profiles share one design.",
		examples: []string{
			"wearbode design drive.csv --study study.toml --error 0.1 --out prefilter.json --report design.html",
			"wearbode design drive.csv --study study.toml --with-limit --out shaper.h --sample-time 1e-4",
			"wearbode design city.csv motorway.csv --study study.toml --structure feedback --out controller.m",
		},
		define: func(flags *pflag.FlagSet) action {
			c := &designer{}
			c.optionFlags(flags)
			c.exports = designExportFlags(flags)
			flags.StringVar(&c.report, "report", "", "write the frontier and its plots to an HTML `FILE`")
			flags.StringVar(&c.psd.path, "psd", "", "colour the reference by the PSD in `FILE` (Hz, A²/Hz); it needs no profile")
			flags.Float64Var(&c.psd.mean, "mean", 0, "with --psd and no profile, the mean current in `A`")
			c.in, c.span = inputFlags(flags), onTimeFlag(flags)
			return c.run
		},
	}
}

type designer struct {
	options design.Options
	exports *designExports
	report  string
	psd     givenSpectrum
	in      *inputs
	span    *spanFlag
}

func (c *designer) optionFlags(flags *pflag.FlagSet) {
	o := &c.options
	flags.Float64Var(&o.Error, "error", design.DefaultError, "the tracking error `E` to allow: RMS over the reference's standard deviation")
	flags.StringVar((*string)(&o.Method), "method", string(design.H2), "the norm of the synthesis: `h2|hinf`")
	flags.StringVar((*string)(&o.Structure), "structure", string(design.Prefilter), "`prefilter|feedback`: add a reference filter, or replace the controller")
	flags.BoolVar(&o.WithLimit, "with-limit", false, "tune a current limit together with the loop")
	flags.IntVar(&o.Order, "order", design.DefaultOrder, "at most `N` states in the filter or the controller")
	flags.Float64Var(&o.Slowest, "slowest", 0, "the slowest time constant to allow, in `SECONDS`; by default the profile's duration")
	flags.Float64Var(&o.MaxSensitivity, "max-sensitivity", design.DefaultMaxSensitivity, "under feedback, the largest peak `MS` of the sensitivity")
	flags.Float64Var(&o.MaxEffort, "max-effort", 0, "under feedback, the most `V/A` from reference to voltage; by default the study's own")
	flags.BoolVar(&o.Unpolished, "no-polish", false, "stop at the reduced H2 or H∞ result")
	flags.BoolVar(&o.Frontier, "frontier", false, "design for a range of errors too; --report does so anyway")
}

// check finds the faults of the command line, before any work.
func (c *designer) check(j *job, profiles []string) error {
	if len(profiles) == 0 && c.psd.path == "" {
		return usagef(`design needs a PROFILE, or --psd; see "wearbode help design"`)
	}
	// To the library a zero is the default.
	for _, name := range []string{"error", "method", "structure", "order", "slowest", "max-sensitivity", "max-effort", "report", "psd"} {
		if value := j.flags.Lookup(name).Value.String(); j.flags.Changed(name) && (value == "0" || value == "-0" || value == "") {
			return usagef("--%s cannot be %q; see \"wearbode help design\"", name, value)
		}
	}
	if err := c.options.Check(); err != nil {
		return usageError{err}
	}
	if err := j.refuse("to a profile, which has its own", "mean"); err != nil && len(profiles) > 0 {
		return err
	}
	return cmp.Or(c.in.protect(j, profiles...), j.files.Protect(c.psd.path), c.exports.reserve(j), j.files.Reserve(designReport, c.report))
}

func (c *designer) run(j *job, profiles []string) error {
	if err := c.check(j, profiles); err != nil {
		return err
	}
	read := c.readProfiles
	if len(profiles) == 0 {
		read = c.readSpectrum
	}
	var in designInputs
	defer in.release()
	if err := read(j, profiles, &in); err != nil {
		return err
	}
	r, err := c.shape(j, &in)
	if err != nil {
		return err
	}
	if err := c.exports.write(j, r, &in); err != nil {
		return err
	}
	if c.report != "" {
		page := report.Design{Result: r, Given: in.system, Missions: in.missions, Names: in.names}
		about := report.About{Name: strings.Join(in.names, ", "), Column: in.column, Study: in.study, Notes: in.Notes, Warnings: in.Warnings}
		if err := j.files.Write(c.report, func(w io.Writer) error { return page.Write(j.ctx, w, about) }); err != nil {
			return err
		}
	}
	return j.finish(c.result(r, &in))
}

func (c *designer) shape(j *job, in *designInputs) (*design.Result, error) {
	bar := progress.Start(j.stderr, "designing")
	defer bar.Stop()
	options := c.options
	options.Frontier = options.Frontier || c.report != ""
	options.Spectrum, options.Span, options.Progress = in.spectrum, bool(*c.span), bar.Set
	r, err := design.Shape(j.ctx, in.system, in.missions, options)
	if fault, ok := errors.AsType[*design.MissionError](err); ok {
		err = fmt.Errorf("%s: %w", in.names[fault.Index], fault.Err)
	}
	return r, err
}
