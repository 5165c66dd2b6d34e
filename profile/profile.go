// Package profile reads time series and small tables as simulators,
// oscilloscopes, loggers and spreadsheets write them: delimited text, MAT-files,
// SPICE raw files, xlsx, Parquet and npy, each also through gzip or standard input.
//
// Values are returned in SI units, with temperatures in °C. Whatever is chosen on
// the user's behalf is listed in a result's Notes, and every fault that was
// handled in its Warnings. Anything else that is ambiguous is an error, which names
// the file, the line and the option that corrects it.
package profile

import (
	"cmp"
	"context"
	"errors"

	"example.org/wearbode/internal/coarse"
	"example.org/wearbode/profile/internal/choose"
	"example.org/wearbode/profile/internal/label"
	"example.org/wearbode/profile/internal/source"
	"example.org/wearbode/profile/internal/timing"
)

// Profile is an evenly stepped record. A long one lives in a temporary file, so
// close it when done.
type Profile struct {
	Step     float64   // s
	Values   *Column   // the chosen column
	Extra    []*Column // in the order of Options.Extra
	Phases   []*Column // under Options.Phases, those after the first, which is Values
	Notes    []string  // choices that were made for the user
	Warnings []string  // faults that were handled

	// RowStep is the time in s between the file's own rows, or 0 if they have no steady clock.
	RowStep float64
	// OneRowSwings is the share of those rows, from 0 to 1, that stand far above or below both neighbours, which shows
	// that they miss faster swings. It is 0 for rows that are under 5 s apart, and where Options.Between says what lies between them.
	OneRowSwings float64

	record *timing.Record
}

// Close frees the columns and removes their temporary files.
func (p *Profile) Close() error {
	if p.record == nil {
		return nil
	}
	return p.record.Close()
}

// Column is one signal of a profile, in SI units, with temperatures in °C.
type Column struct {
	Name     string  // as the file gives it
	Unit     string  // after conversion; empty when the file gives none
	Min, Max float64 // of the samples
	RMS      bool    // the header says that these are RMS values
	Peak     bool    // the header says that these are amplitudes

	series *timing.Series
}

// Len returns the number of samples.
func (c *Column) Len() int { return c.series.Len() }

// ReadAt fills dst with the samples from index first on. It is safe for
// concurrent use.
func (c *Column) ReadAt(dst []float64, first int) error { return c.series.ReadAt(dst, first) }

// Read reads a profile, and resamples it if its steps are uneven. The path "-"
// is standard input.
func Read(ctx context.Context, path string, opt Options) (*Profile, error) {
	r, err := collect(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	var step, rowStep float64
	swings, err := r.oneRowSwings()
	if err == nil {
		step, rowStep, err = r.MakeEven(r.config)
	}
	if err != nil {
		return nil, errors.Join(withPath(path, r.info, err), r.Close())
	}
	if opt.Want == Temperature {
		const slowest = 20 // s; no study gives the time constants here, and few modules have a longer one
		r.info.Warnings = append(r.info.Warnings, coarse.Warning(rowStep, swings, slowest)...)
	}
	var columns []*Column
	for i, s := range r.plan.Signals {
		series := r.Columns[i]
		columns = append(columns, &Column{Name: s.Name, Unit: s.Unit, Min: series.Min, Max: series.Max, RMS: s.RMS, Peak: s.Peak, series: series})
	}
	extra := 1 + len(opt.Extra)
	return &Profile{Step: step, Values: columns[0], Extra: columns[1:extra:extra], Phases: columns[extra:],
		Notes: r.info.Notes, Warnings: r.info.Warnings, RowStep: rowStep, OneRowSwings: swings, record: r.Record}, nil
}

// rows holds the rows of a file, in order of time.
type rows struct {
	*timing.Record
	info   *source.Info
	plan   choose.Plan
	config timing.Config
}

// oneRowSwings returns Profile.OneRowSwings.
func (r *rows) oneRowSwings() (float64, error) {
	if r.config.Between != "" || r.Duration() < coarse.LeastStep*float64(r.Len()-1)*0.99 {
		return 0, nil
	}
	values := r.Columns[0]
	return coarse.OneRowSwings(values, values.Max-values.Min)
}

func collect(ctx context.Context, path string, opt Options) (*rows, error) {
	f, err := open(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	defer f.close()
	r := &rows{info: f.Describe()}
	r.plan, err = choose.Columns(r.info, choose.Request{
		Column: opt.Column, Time: opt.Time, Extra: opt.Extra, Step: opt.Step,
		Want: opt.Want.unit(), Rescaled: opt.Rescaled, OrPower: opt.OrPower, Phases: opt.Phases, Unit: opt.Unit, TimeUnit: opt.TimeUnit,
	})
	if err != nil {
		return nil, withPath(path, r.info, err)
	}
	r.config = timing.Config{Step: opt.Step, Gaps: opt.Gaps, Between: opt.Between, Backward: opt.Backward, SkipBad: opt.SkipBad, Keep: keep(opt.Want, r.plan.Signals[0].Unit)}
	r.config.MaxStep, r.config.LinesGiven = opt.MaxStep, opt.Between == "line"
	if opt.Phases { // all are resampled alike, and straight lines are the right way to join their rows
		r.config.Keep, r.config.Between = timing.Mean, cmp.Or(opt.Between, "line")
	}
	if !r.info.HasRuns {
		r.config.Run = opt.Run
	}
	if r.Record, err = timing.Collect(ctx, f, r.plan, r.config); err != nil {
		return nil, withPath(path, r.info, err)
	}
	return r, nil
}

// keep returns what must survive the resampling of a quantity.
func keep(want Quantity, unit string) timing.Keep {
	switch {
	case want == Current || want == Power || want == Torque || want == Any && unit == label.Amperes: // a load's power or torque sets a current
		return timing.Square
	case want == Temperature:
		return timing.Peaks
	case want == RoadSpeed:
		return timing.Instant
	case want == SetPoint:
		return timing.Level
	}
	return timing.Mean
}

// Summary describes the rows of a file as they were read, before resampling.
type Summary struct {
	Format       string   // the kind of file, in words
	Columns      []string // all that the file has
	Column, Unit string   // the one that was read; the unit is after conversion
	Time         string   // the column of times; empty for a file without one

	Samples        int
	Duration       float64 // s, last time minus first
	Min, Max, Mean float64 // of the rows, in Unit

	Even             bool    // the steps differ by no more than rounding
	MinStep, MaxStep float64 // s, repeated times aside

	Notes, Warnings []string
}

// Inspect describes a file as it is. It warns of the long gaps that Read refuses.
func Inspect(ctx context.Context, path string, opt Options) (*Summary, error) {
	r, err := collect(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	signal, values := r.plan.Signals[0], r.Columns[0]
	s := &Summary{
		Format: r.info.Format, Column: signal.Name, Unit: signal.Unit, Time: r.plan.Clock.Name,
		Samples: r.Len(), Duration: r.Duration(), Min: values.Min, Max: values.Max,
	}
	for _, f := range r.info.Fields {
		s.Columns = append(s.Columns, f.Name)
	}
	clock, err := r.Describe(r.config)
	if err == nil {
		s.Mean, err = r.Mean()
	}
	if err = errors.Join(err, r.Close()); err != nil {
		return nil, withPath(path, r.info, err)
	}
	s.Even, s.MinStep, s.MaxStep = clock.Even, clock.Shortest, clock.Longest
	s.Notes, s.Warnings = r.info.Notes, r.info.Warnings
	return s, nil
}
