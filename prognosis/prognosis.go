// Package prognosis turns the damage of one pass into a predicted life in service.
// [Assess] ages the devices as their damage grows, draws their scatter, and finds the bench
// test that equals the service, all from runs of the time-domain path.
//
// Lives are in calendar years, temperatures in °C and swings in K. A rise or a
// scatter is relative: 0.2 is 20 %.
package prognosis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
)

// hoursPerYear is the length of the year in which lives are given.
const hoursPerYear = model.SecondsPerYear / 3600

// Options configure [Assess]. Start from [DefaultOptions]: the zero value has no
// ageing, no scatter and no bench test.
type Options struct {
	// HoursPerYear is the operating time in each year. Zero stands for the whole year.
	HoursPerYear float64
	// StartsPerYear is the number of cold starts in each year, each from ambient into a duty and
	// back. They divide the operating time into runs of equal length, and each duty gets its share
	// of the runs. Nil counts none, like zero, but gives a warning where HoursPerYear is set.
	// Starts cannot go with Span, Mission.Once or Duty.Tj.
	StartsPerYear *float64
	// CalendarYears is the age that ends every life, whatever the damage. Zero stands for none.
	CalendarYears float64
	// Used is the share of each device's life, from 0 to below 1, that is already used.
	// Every life is then what remains.
	Used float64

	Ageing  Ageing
	Scatter Scatter
	Bench   Bench

	// Span makes t_on the time between a cycle's reversals, in place of the dwell.
	Span bool
	// Progress, if set, gets an estimate of the share of the work that is done.
	Progress func(share float64)
}

// DefaultOptions returns the usual assumptions for a system that runs all year.
// They are typical values and not those of any device; docs/life.md lists them.
func DefaultOptions(system model.System) Options {
	return Options{
		Ageing:  defaultAgeing(&system.Converter),
		Scatter: Scatter{Cycles: 0.25, Constants: 0.05, OnState: 0.05, Switching: 0.05, Thermal: 0.05, Samples: defaultSamples, Seed: 1},
		Bench:   defaultBench(&system.Law),
	}
}

// Check returns an error that names the study section and key of a value that is not valid.
func (o *Options) Check() error {
	return cmp.Or(section("life", o.checkService()), section("ageing", o.Ageing.check()),
		section("scatter", o.Scatter.check()), section("bench", o.Bench.check()))
}

func (o *Options) checkService() error {
	switch {
	case o.HoursPerYear != 0 && !(o.HoursPerYear >= 1 && o.HoursPerYear <= 366*24):
		return fmt.Errorf("hours_per_year is %g; give the operating hours, from 1 to the %g of a year", o.HoursPerYear, hoursPerYear)
	case !(o.starts() >= 0) || math.IsInf(o.starts(), 0):
		return fmt.Errorf("starts_per_year is %g; give the number of cold starts in a year, or 0 for none", o.starts())
	case !(o.CalendarYears >= 0):
		return fmt.Errorf("calendar_years is %g; give the age in years that ends every life", o.CalendarYears)
	case !(o.Used >= 0 && o.Used < 1):
		return fmt.Errorf("used is %g; give the share of the life that is already used, from 0 to below 1", o.Used)
	}
	return nil
}

func section(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("[%s]: %w", name, err)
}

func (o *Options) secondsPerYear() float64 { return 3600 * cmp.Or(o.HoursPerYear, hoursPerYear) }

func (o *Options) calendar() float64 { return cmp.Or(o.CalendarYears, math.Inf(1)) }

// Assess finds the life of a system that shares its operating time among the duties.
// It simulates each of them some 20 times for each kind of device, and with cold starts
// also a run from ambient and back each time.
func Assess(ctx context.Context, system model.System, duties []Duty, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	s, err := newService(system, duties, o)
	if err != nil {
		return nil, err
	}
	initial, err := s.run(ctx, nil)
	if err != nil {
		return nil, err
	}
	aged, err := s.age(ctx, initial)
	if err != nil {
		return nil, err
	}
	r := s.newResult(initial, aged)
	if err := s.scatter(ctx, initial, aged.years, r); err != nil {
		return nil, err
	}
	r.Warnings = slices.Concat(s.startsLeftOut(), r.Warnings, s.startWarnings(r, initial), s.resultWarnings(r, initial, aged))
	return r, nil
}

// Duty is one mission of a mix. Each is counted on its own, so the swings from one
// to the next do no damage.
type Duty struct {
	Name    string // for messages
	Mission model.Mission
	// Share is its weight in the operating time. Shares are scaled to add up to 1,
	// and if all are zero they are equal.
	Share float64
	// Tj, if set, is a record of the switch's junction temperature in °C, from a test bench
	// or another tool. Only the mission's Step and Once, and the system's law,
	// are then used, and neither ageing nor scatter changes the temperature.
	Tj model.Signal
}

func (d *Duty) duration() float64 {
	if d.Tj != nil {
		return float64(d.Tj.Len()) * d.Mission.Step
	}
	return d.Mission.Duration()
}

// service is a system with its duties.
type service struct {
	system   model.System
	duties   []Duty // their shares add up to 1
	options  Options
	recorded bool // the temperatures are given
	devices  int  // kinds of device
	copies   int  // of each kind in the converter
	runs     int  // so far, for the progress
	// substepsOf holds, by duty, the substeps of its first run. Later runs keep them, so that only the devices differ.
	substepsOf []int
}

func newService(system model.System, duties []Duty, o Options) (*service, error) {
	if len(duties) == 0 {
		return nil, errors.New("there is no mission; give a profile")
	}
	s := &service{system: system, duties: slices.Clone(duties), options: o, recorded: duties[0].Tj != nil, devices: 1, copies: 1}
	s.substepsOf = make([]int, len(duties))
	total := 0.0
	for i, d := range duties {
		if !(d.Share >= 0) || math.IsInf(d.Share, 0) {
			return nil, fmt.Errorf("%sthe share is %g; give the mission's part of the operating time", s.prefix(i), d.Share)
		}
		if (d.Tj != nil) != s.recorded {
			return nil, errors.New("the missions mix currents with temperatures; give one kind")
		}
		total += d.Share
	}
	for i := range s.duties {
		if total > 0 {
			s.duties[i].Share /= total
		} else {
			s.duties[i].Share = 1 / float64(len(duties))
		}
	}
	switch {
	case !s.recorded:
		s.devices = len(system.Converter.Parts())
		s.copies = system.Converter.Positions() * max(system.Converter.Parallel, 1)
	case system.Law.Name() == "":
		return nil, errors.New("[law] is missing: name a lifetime law")
	case o.Ageing.Model == DieAttach:
		return nil, fmt.Errorf("[ageing]: model %q needs the device's losses; give a current, not a temperature", DieAttach)
	}
	return s, s.checkStarts()
}

// prefix starts a message about a duty, where there are several.
func (s *service) prefix(duty int) string {
	if len(s.duties) == 1 {
		return ""
	}
	return cmp.Or(s.duties[duty].Name, fmt.Sprint("mission ", duty+1)) + ": "
}

func (s *service) passesPerYear(duty int) float64 {
	return s.duties[duty].Share * s.options.secondsPerYear() / s.duties[duty].duration()
}

func (s *service) scaled(factors []device.Factors) model.System {
	system := s.system
	c := &system.Converter
	if len(factors) > 0 {
		c.Switch = c.Switch.Scaled(factors[0])
	}
	if len(factors) > 1 {
		diode := c.Diode.Scaled(factors[1])
		c.Diode = &diode
	}
	return system
}

// progress returns the report of one duty's run. Error control sets the number of runs, so it is a guess.
func (s *service) progress(duty int) func(float64) {
	if s.options.Progress == nil {
		return nil
	}
	return func(share float64) {
		done, expected := float64(s.runs)+(float64(duty)+share)/float64(len(s.duties)), float64(7+12*s.devices)
		s.options.Progress(done / max(expected, done+1))
	}
}
