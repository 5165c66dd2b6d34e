package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/coarse"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/suggest"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
)

// Options say how a profile becomes a mission.
type Options struct {
	Profile profile.Options // what to read; the study adds the columns that it names
	Peak    float64         // if above zero, the profile is scaled to this largest magnitude, in A; with a motor, in Nm
	Once    bool            // see model.Mission
	// Read, if set, takes the place of [profile.Read], so that several cases can share a profile. The caller then closes that, and not the case.
	Read func(ctx context.Context, path string, options profile.Options) (*profile.Profile, error)
}

// Case is a study's system on one mission. Close it when done.
type Case struct {
	Name    string // the profile's path, or words for the built-in laps
	Column  string // the name of the profile's column
	System  model.System
	Mission model.Mission

	Notes    []string // choices that were made for the user
	Warnings []string

	source *profile.Profile
	// These are those of profile.Profile, also for a profile in memory.
	rowStep, oneRowSwings float64
	// These are from profile.Options.
	between   string
	stepGiven bool
	fromRows  bool // the mission is from a file or from memory, and not built in
}

// Close frees the profile.
func (c *Case) Close() error {
	if c.source == nil {
		return nil
	}
	return c.source.Close()
}

// Open reads the profile at path, with every column that the study names, and
// returns it with the study's system. Where a column replaces one of the system's
// constants, that holds a typical value: the column's mean, or for an inverter's speed, output frequency, modulation
// index and power factor, the mean magnitude under load. The empty path gives the built-in racetrack laps.
func (s *Study) Open(ctx context.Context, path string, options Options) (*Case, error) {
	if path == "" {
		return s.openLaps(ctx, options)
	}
	read := options.Profile
	read.Rescaled = options.Peak > 0
	read.OrPower, read.Phases = s.doc.Profile.Quantity == "", s.profileIsWaveform()
	switch motor := s.doc.Motor; {
	case s.doc.Vehicle != nil:
		read.Want, read.MaxStep = profile.RoadSpeed, s.doc.Vehicle.maxStep()
	case s.profileIsOuterReference():
		read.Want, read.OrPower, read.MaxStep = profile.SetPoint, false, s.setPointStep()
	case motor != nil && motor.IQ != "":
		if read.Column != "" && !strings.EqualFold(read.Column, motor.IQ) {
			return nil, s.errorf("motor.i_q", "%w", option.Errorf("[motor] i_q names the column %q, and Options.Column another; give one of them", motor.IQ))
		}
		read.Column = motor.IQ
	case motor != nil:
		read.Want = profile.Torque
	case s.doc.Profile.Quantity == "power" || s.doc.Profile.ReactivePower != nil:
		read.Want = profile.Power
	}
	c := &Case{Name: path, fromRows: true}
	return s.open(ctx, c, options, func() (values column, extra []column, err error) {
		read.Extra = nil
		for _, q := range s.columns() {
			read.Extra = append(read.Extra, q.column)
		}
		var p *profile.Profile
		if options.Read != nil {
			p, err = options.Read(ctx, path, read)
		} else {
			p, err = profile.Read(ctx, path, read)
			c.source = p
		}
		if err != nil {
			return values, nil, err
		}
		c.Column, c.Mission.Step, c.Notes, c.Warnings = p.Values.Name, p.Step, slices.Clone(p.Notes), slices.Clone(p.Warnings)
		c.rowStep, c.oneRowSwings = p.RowStep, p.OneRowSwings
		for _, one := range slices.Concat(p.Extra, p.Phases) {
			extra = append(extra, columnOf(one))
		}
		return columnOf(p.Values), extra, nil
	})
}

// open completes a case. The function read gives the profile's values, a column for each of [Study.columns], and then any further phases.
func (s *Study) open(ctx context.Context, c *Case, options Options, read func() (values column, extra []column, err error)) (*Case, error) {
	if err := s.checkSections(); err != nil {
		return nil, err
	}
	if !(options.Peak >= 0) || math.IsInf(options.Peak, 0) {
		return nil, fmt.Errorf("the peak is %g; give the largest current in A", options.Peak)
	}
	c.Mission.Once, c.between = options.Once, options.Profile.Between
	c.stepGiven = options.Profile.Step > 0
	values, extra, err := read()
	if err == nil {
		err = s.assemble(ctx, c, values, extra, options.Peak)
	}
	if err != nil {
		_ = c.Close() // temporary files: the first error matters
		return nil, err
	}
	return c, nil
}

// signals is what a profile supplies.
type signals struct {
	values  model.Signal
	unit    string
	rms     bool
	peak    float64                 // the values' largest magnitude
	columns map[string]model.Signal // by the study's key
	typical map[string]float64      // their means
}

// assemble makes the case's system and mission.
func (s *Study) assemble(ctx context.Context, c *Case, values column, extra []column, peak float64) (err error) {
	in := &signals{values.Signal, values.unit, values.rms, max(values.max, -values.min), map[string]model.Signal{}, map[string]float64{}}
	for k, q := range s.columns() {
		if in.columns[q.key], err = c.inSI(q.key, extra[k]); err != nil {
			return fmt.Errorf("%s: %w", c.Name, warning.Explain(err, c.Warnings))
		}
		if in.typical[q.key], err = typicalOf(q.key, in.columns[q.key]); err != nil {
			return err
		}
	}
	if s.profileIsWaveform() {
		if err := s.fromWaveform(ctx, c, in, append([]column{values}, extra[len(in.columns):]...)); err != nil {
			return err
		}
	}
	system, warnings, err := s.system(in.typical)
	if err != nil {
		return err
	}
	if c.System = system; system.Motor == nil {
		if err := s.checkRMS(ctx, c, values, peak > 0); err != nil {
			return err
		}
	}
	hidden := coarse.Warning(c.rowStep, c.oneRowSwings, slices.Max(system.Converter.Switch.Thermal.Tau))
	c.Warnings = warning.Ordered(c.Warnings, hidden, warnings)
	m := &c.Mission
	m.Ambient, m.VDC, m.FSw = in.columns["cooling.ambient"], in.columns["converter.v_dc"], in.columns["converter.f_sw"]
	c.Warnings = append(c.Warnings, s.fixedDuty(extra)...)
	setReference := s.setCurrent
	if c.System.Motor != nil {
		setReference = s.setTorque
	}
	if err := setReference(c, in, peak); err != nil {
		return err
	}
	if err := s.setTypical(c, in); err != nil {
		return err
	}
	if err := s.checkOuter(ctx, c); err != nil || !s.doc.Converter.Parallel.auto {
		return err
	}
	return s.chooseParallel(ctx, c)
}

// chooseParallel takes the fewest devices in parallel that carry the mission's peak current.
func (s *Study) chooseParallel(ctx context.Context, c *Case) error {
	points, release, err := control.OperatingPoints(ctx, &c.System, c.Mission)
	if err != nil {
		return err
	}
	defer release()
	_, peak, err := meanAndPeak(points.Current)
	if err != nil {
		return err
	}
	converter := &c.System.Converter
	if converter.Parallel, err = converter.ParallelFor(peak); err != nil {
		return s.errorf("converter.parallel", "[converter]: %w", err)
	}
	c.Notes = append(c.Notes, fmt.Sprintf("took %d in parallel, the fewest devices within their current rating", converter.Parallel))
	return nil
}

// Columns is a profile in memory, in even steps. Its slices are not copied, and must not change while a case uses them.
type Columns struct {
	Name   string    // for messages and reports; may be empty
	Step   float64   // s
	Values []float64 // the current in A; or as the study says, the power in W, the torque in Nm, i_q in A or the road speed in m/s
	// Extra holds the columns that the study names, by those names: in °C, V, A, Hz, var and rpm, or per unit.
	Extra map[string][]float64
}

// named returns the extra column with a name, or else the only one that has it in another case.
func (c Columns) named(name string) (samples []float64, ok bool) {
	if samples, ok = c.Extra[name]; ok {
		return samples, true
	}
	found := 0
	for other, values := range c.Extra {
		if strings.EqualFold(other, name) {
			samples, found = values, found+1
		}
	}
	return samples, found == 1
}

// Bind is [Study.Open] for a profile in memory. Of options.Profile it uses only Between,
// where "hold" says that long steps hide nothing.
func (s *Study) Bind(columns Columns, options Options) (*Case, error) {
	c := &Case{Name: cmp.Or(columns.Name, "the profile in memory"), Column: "values", fromRows: true, Mission: model.Mission{Step: columns.Step}}
	return s.open(context.Background(), c, options, func() (values column, extra []column, err error) {
		if err := (&model.Mission{Step: columns.Step, Current: model.Samples(columns.Values)}).Check(); err != nil {
			return values, nil, fmt.Errorf("%s: %w", c.Name, err)
		}
		for _, q := range s.columns() {
			samples, ok := columns.named(q.column)
			if !ok {
				return values, nil, s.errorf(q.key, "%s names the column %q, which %s does not have; %s",
					describe(q.key), q.column, c.Name, suggest.Remedy(q.column, slices.Sorted(maps.Keys(columns.Extra))))
			}
			one, err := inMemory(q.column, samples, len(columns.Values))
			if err != nil {
				return values, nil, fmt.Errorf("%s: %w", c.Name, err)
			}
			extra = append(extra, one)
		}
		if values, err = inMemory(c.Column, columns.Values, len(columns.Values)); err != nil {
			return values, nil, fmt.Errorf("%s: %w", c.Name, err)
		}
		if s.doc.Vehicle != nil {
			values.unit = "m/s"
		}
		if c.rowStep = columns.Step; c.rowStep >= coarse.LeastStep && options.Profile.Between != "hold" {
			c.oneRowSwings, err = coarse.OneRowSwings(values, values.max-values.min)
		}
		return values, extra, err
	})
}

// inMemory returns samples as a column without a unit. There must be n of them, all finite.
func inMemory(name string, samples []float64, n int) (column, error) {
	if len(samples) != n {
		return column{}, fmt.Errorf("the column %q has %d samples, and the values have %d; give as many of each", name, len(samples), n)
	}
	if k := slices.IndexFunc(samples, func(x float64) bool { return !num.Finite(x) }); k >= 0 {
		return column{}, fmt.Errorf("the column %q is %g at index %d; give a finite number", name, samples[k], k)
	}
	return column{Signal: model.Samples(samples), name: name, min: floats.Min(samples), max: floats.Max(samples)}, nil
}
