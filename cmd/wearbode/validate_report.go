package main

import (
	"cmp"
	"io"
	"slices"
	"sync"

	"github.com/spf13/pflag"

	"example.org/wearbode/model"
	"example.org/wearbode/report"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

// validationPages holds the flags for validate's report and its plot, and what those show of each profile.
type validationPages struct {
	report, plot string

	mutex    sync.Mutex
	profiles map[string]remembered // by path
}

type remembered struct {
	report.Member
	system model.System
	notes  []string
}

func pageFlags(flags *pflag.FlagSet) *validationPages {
	p := &validationPages{profiles: map[string]remembered{}}
	flags.StringVar(&p.report, "report", "", "write a self-contained HTML page to this `FILE`")
	flags.StringVar(&p.plot, "plot", "", "draw each profile's estimate against its rainflow damage, to this .svg, .png or .pdf `FILE`")
	return p
}

func (p *validationPages) reserve(j *job) error {
	if j.flags.Changed("report") && p.report == "" {
		return usagef("--report is empty; name an .html file")
	}
	return cmp.Or(j.reservePlot(validationPlot, p.plot), j.files.Reserve(validationReport, p.report))
}

// run is validate.Run. It also writes the report of a profile that is alone.
func (p *validationPages) run(j *job, s *study.Study, c *study.Case, options validate.Options, alone bool) (*validate.Result, error) {
	if p.report == "" || !alone {
		return validate.Run(j.ctx, c.System, c.Mission, options)
	}
	v, err := report.Validate(j.ctx, c.System, c.Mission, options)
	if err != nil {
		return nil, err
	}
	about := report.About{Name: c.Name, Column: c.Column, Study: s.Name(), Notes: c.Notes, Warnings: c.Warnings}
	return v.Result, j.files.Write(p.report, func(w io.Writer) error { return v.Write(w, about) })
}

// runSpectrum is validate.RunSpectrum, with the report if one is asked for.
func (p *validationPages) runSpectrum(j *job, about report.About, system model.System, load validate.Spectrum,
	options validate.RecordOptions) (*validate.Sampled, error) {
	if p.report == "" {
		return validate.RunSpectrum(j.ctx, system, load, options)
	}
	v, err := report.ValidateSpectrum(j.ctx, system, load, options)
	if err != nil {
		return nil, err
	}
	return v.Sampled, j.files.Write(p.report, func(w io.Writer) error { return v.Write(w, about) })
}

// remember keeps a profile's result without its spectra, which would add up over a large fleet.
func (p *validationPages) remember(path string, c *study.Case, found validate.Result) {
	found.Reference, found.Devices = nil, slices.Clone(found.Devices)
	for k := range found.Devices {
		found.Devices[k].Tj, found.Devices[k].Linear = nil, validate.Linear{}
	}
	p.keep(path, remembered{report.Member{Name: c.Name, Result: &found, Warnings: c.Warnings}, c.System, c.Notes})
}

func (p *validationPages) rememberFailure(path string, err error) {
	p.keep(path, remembered{Member: report.Member{Name: path, Err: err}})
}

func (p *validationPages) keep(path string, r remembered) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.profiles[path] = r
}

// writeFleet writes the scatter plot and the report of several profiles, once all have run.
// With table set, a plot made of text follows the terminal's table.
func (p *validationPages) writeFleet(j *job, s *study.Study, paths []string, table bool) error {
	var fleet report.Fleet
	var first remembered
	for _, path := range paths {
		if fleet = append(fleet, p.profiles[path].Member); first.Result == nil {
			first = p.profiles[path]
		}
	}
	if plot := fleet.TextPlot(); table && plot != "" {
		if _, err := io.WriteString(j.stdout, "\n"+plot); err != nil {
			return err
		}
	}
	if p.plot != "" {
		if err := j.files.Write(p.plot, func(w io.Writer) error { return fleet.WritePlot(w, p.plot) }); err != nil {
			return err
		}
	}
	if p.report == "" || len(paths) == 1 {
		return nil
	}
	about := report.About{Study: s.Name(), Notes: p.notes(paths)}
	if _, _, err := s.System(); err != nil {
		about.Notes = append(about.Notes, "where the study takes a value from a column, the mean in "+first.Name+" stands above")
	}
	return j.files.Write(p.report, func(w io.Writer) error { return fleet.Write(w, first.system, about) })
}

// notes returns the profiles' notes, each once.
func (p *validationPages) notes(paths []string) (notes []string) {
	told := map[string]bool{}
	for _, path := range paths {
		for _, note := range p.profiles[path].notes {
			if !told[note] {
				told[note], notes = true, append(notes, note)
			}
		}
	}
	return notes
}
