// Package export writes linear systems for other tools, and reads them back.
//
// A [Model] is written in the format that a file name's extension chooses:
//
//	.mat            MAT-file, version 5
//	.m              script for MATLAB and Octave
//	.py             module for scipy and python-control
//	.jl             script for ControlSystems.jl
//	.json           what [Read] reads
//	.h              C for firmware, with any limit and anti-windup
//	.csv            frequency response
//	.svg .png .pdf  Bode plot
//
// A, B, C and D are in continuous time, with time in seconds. Numbers are
// written so that they read back exactly. A governor or a schedule is not linear, and has only .json and .h.
package export

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/transfer"
)

// Kind says what a system is, so that [Read] cannot take one for another.
type Kind string

// The kinds of system.
const (
	Weight     Kind = "weight"      // a fit of the damage weight W
	Thermal    Kind = "thermal"     // G_TP, from loss in W to temperature rise in K
	Loss       Kind = "loss"        // G_PI, from current reference in A to loss in W
	Prefilter  Kind = "prefilter"   // from the reference to the loop's input
	Controller Kind = "controller"  // from reference minus current, in A, to voltage in V
	ClosedLoop Kind = "closed_loop" // from the reference to the current
	Plant      Kind = "plant"       // a generalised plant for synthesis

	OuterController Kind = "outer_controller" // from an outer loop's reference minus its measurement, to the current's reference
	Governor        Kind = "governor"         // Model.Governor or only a limit, and any Model.Schedule; it has no System
	Schedule        Kind = "schedule"         // Model.Schedule; it has no System
)

// linear reports whether a model of the kind has a System.
func (k Kind) linear() bool { return k != Governor && k != Schedule }

// Model is a linear system with the facts that are exported with it. Only Kind and
// System are required.
type Model struct {
	Kind     Kind
	Title    string   // one line
	Notes    []string // paragraphs: what the system is, and how to use it
	Warnings []string
	System   transfer.System

	// Scale multiplies System's output to give the physical one; 0 means 1. The
	// matrices leave it out, whereas responses and the C header include it.
	Scale float64
	// Unit is that of the gain with Scale included, such as "K/W".
	Unit string
	// Inputs and Outputs name the signals, if given.
	Inputs, Outputs []string
	// Constants may hold a limit, named by [LimitNameFor], which the C header then applies.
	Constants []Constant

	Governor *device.Governor
	Schedule *device.Schedule
	// MinPulses is the fewest switching periods in a period of the output, to which the C header can raise the schedule.
	MinPulses float64
	// PeakInput is the largest magnitude of a linear system's input in normal use, or 0 if that is not known.
	// The C header then takes a jump to over ten times as much as a wrong sample, unless the input stays there.
	PeakInput float64

	// SampleTime, in seconds, adds the discrete form. The C header needs it.
	SampleTime float64
	// Method is the way of sampling; empty means [transfer.Tustin].
	Method transfer.Method

	// Low and High, in Hz, bound tables and plots. By default the poles do.
	Low, High float64
	// Exact, if not nil, is the response at f Hz whose magnitude Scale times
	// System approximates. Tables and plots show the two side by side.
	Exact func(f float64) complex128
}

// Constant is a number that is exported as a variable of its own.
type Constant struct {
	Name    string // lower-case letters, digits and underscores, from a letter on
	Value   float64
	Meaning string // with its unit
}

// writers holds, for each extension, the function that renders checked contents for the file at path.
var writers = map[string]func(c *contents, path string) ([]byte, error){
	".mat": matFile, ".json": jsonFile, ".h": header, ".csv": table,
	".m": matlab.script, ".py": python.script, ".jl": julia.script,
	".svg": bode, ".png": bode, ".pdf": bode,
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckPath returns an error unless [Model.Write] knows the format that path's
// extension names, and has what that format needs. Call it before long work,
// with the sample time in seconds or 0.
func CheckPath(path string, sampleTime float64) error {
	if writers[extension(path)] == nil {
		return fmt.Errorf("cannot export to %s: end its name in .mat, .m, .py, .jl, .json, .h, .csv, .svg, .png or .pdf", path)
	}
	if sampleTime == 0 && extension(path) == ".h" {
		return fmt.Errorf("cannot export to %s: %w", path, ErrNoSampleTime)
	}
	return nil
}

// CheckPath is the function [CheckPath] for a model of one kind. A schedule needs no sample time.
func (k Kind) CheckPath(path string, sampleTime float64) error {
	if format := extension(path); !k.linear() && format != ".json" && format != ".h" {
		return fmt.Errorf("cannot export to %s: a %s is not a linear system, so end the name in .json or .h", path, k)
	}
	if k == Schedule {
		return nil
	}
	return CheckPath(path, sampleTime)
}

// ErrNoSampleTime is the cause when a C header is asked of a continuous model.
var ErrNoSampleTime = errors.New("a C header needs a sample time")

// Write writes the model to w, in the format that path's extension names. The
// names in a C header start with path's base name. Nothing is written if the
// model does not suit the format.
func (m Model) Write(w io.Writer, path string) error {
	if err := m.Kind.CheckPath(path, m.SampleTime); err != nil {
		return err
	}
	data, err := m.render(path)
	if err != nil {
		return fmt.Errorf("cannot export to %s: %w", path, err)
	}
	_, err = w.Write(data)
	return err
}

// MarshalJSON returns what [Model.Write] puts in a .json file.
func (m Model) MarshalJSON() ([]byte, error) { return m.render(".json") }

func (m Model) render(path string) ([]byte, error) {
	c, err := m.contents()
	if err != nil {
		return nil, err
	}
	return writers[extension(path)](c, path)
}

// contents is a checked model, with its variables in the order of writing.
type contents struct {
	Model
	discrete  transfer.Discrete // if SampleTime is set
	variables []variable
}

// variable is one named value of an export: a float64, a matrix, roots or names.
type variable struct {
	name, meaning string
	value         any
}

// matrix knows its shape even when it is empty.
type matrix struct {
	rows [][]float64
	r, c int
}

var (
	constantName = regexp.MustCompile(`^[a-z][a-z0-9_]{0,30}$`)
	// reserved are the names that some format uses for a purpose of its own, and
	// the keywords that could be taken for a quantity.
	reserved = strings.Fields(`a b c d ad bd cd dd e ts dt format format_version kind title unit notes warnings
		discretisation np sys sysd ss scale inputs outputs sys_zeros sys_poles sys_gain sample_time_s response governor schedule
		lambda end global local case class function return break`)
)

func (m Model) contents() (*contents, error) {
	m.Scale, m.Method, m.Title = cmp.Or(m.Scale, 1), cmp.Or(m.Method, transfer.Tustin), cmp.Or(m.Title, string(m.Kind))
	if err := m.check(); err != nil {
		return nil, err
	}
	c, s := &contents{Model: m}, m.System
	if m.Governor != nil {
		c.stateBounds()
	}
	if !m.Kind.linear() {
		c.addConstants()
		c.addNonlinear()
		return c, nil
	}
	c.addMatrices("", "dx/dt = A x + B u, y = C x + D u, with time in s", s.A, s.B, s.C, s.D)
	c.add("scale", strings.TrimSuffix("the physical output is scale times y; "+m.Unit, "; "), m.Scale)
	c.addConstants()
	if len(m.Inputs) > 0 {
		c.add("inputs", "", m.Inputs)
	}
	if len(m.Outputs) > 0 {
		c.add("outputs", "", m.Outputs)
	}
	// The roots are a convenience, left out for a system with several channels.
	if z, err := s.ZPK(); err == nil {
		c.add("sys_zeros", "the system A, B, C, D as zeros and poles in rad/s, and a gain", z.Zeros)
		c.add("sys_poles", "", z.Poles)
		c.add("sys_gain", "", z.Gain)
	}
	if m.SampleTime == 0 {
		return c, nil
	}
	var err error
	if c.discrete, err = s.Discretise(m.SampleTime, m.Method); err != nil {
		return nil, err
	}
	c.add("sample_time_s", "", m.SampleTime)
	ad, bd, cd, dd := c.discrete.Matrices()
	c.addMatrices("d", fmt.Sprintf("x[k+1] = Ad x[k] + Bd u[k], y[k] = Cd x[k] + Dd u[k] (%s); needs double precision", m.Method), ad, bd, cd, dd)
	return c, nil
}

func (m Model) checkContent() error {
	_, hasLimit := m.limit()
	switch {
	case m.Kind.linear() && (m.Governor != nil || m.Schedule != nil), m.Kind == Schedule && m.Governor != nil:
		return fmt.Errorf("a model of the kind %q cannot hold this governor or schedule: use export.Governor", m.Kind)
	case m.Kind.linear():
		return m.System.Check()
	case m.Kind == Schedule && m.Schedule == nil, m.Kind == Governor && m.Governor == nil && !hasLimit:
		return fmt.Errorf("the model has no %s", m.Kind)
	case !(m.SampleTime >= 0) || !num.Finite(m.SampleTime+m.MinPulses):
		return fmt.Errorf("the sample time is %g s and the fewest pulses are %g, but both must be positive and finite", m.SampleTime, m.MinPulses)
	}
	var errSchedule, errGovernor error
	if m.Schedule != nil {
		errSchedule = m.Schedule.Check()
	}
	if m.Governor != nil {
		errGovernor = m.Governor.Check()
	}
	return cmp.Or(errSchedule, errGovernor)
}

// limit returns the constant that is a design's limit.
func (m Model) limit() (limit Constant, ok bool) {
	for _, k := range m.Constants {
		if k.Name == LimitNameFor("A") || k.Name == LimitNameFor("Nm") {
			return k, true
		}
	}
	return limit, false
}

func (m Model) check() error {
	if err := m.checkContent(); err != nil {
		return err
	}
	in, out := 1, 1
	if m.Kind.linear() {
		in, out = m.System.Inputs(), m.System.Outputs()
	}
	switch {
	case !constantName.MatchString(string(m.Kind)):
		return fmt.Errorf("the model's kind is %q: use one such as export.Controller", m.Kind)
	case !num.Finite(m.Scale):
		return fmt.Errorf("the scale is %g, but must be finite", m.Scale)
	case len(m.Inputs) > 0 && len(m.Inputs) != in, len(m.Outputs) > 0 && len(m.Outputs) != out:
		return fmt.Errorf("%d inputs and %d outputs are named, but the system has %d and %d", len(m.Inputs), len(m.Outputs), in, out)
	case (m.Low != 0 || m.High != 0) && !(0 < m.Low && m.Low < m.High && num.Finite(m.High)):
		return fmt.Errorf("the band from %g to %g Hz must be positive and increasing", m.Low, m.High)
	}
	taken := slices.Clone(reserved)
	if m.Governor != nil {
		taken = append(taken, maxInputName, maxOutputName)
	}
	for _, k := range m.Constants {
		switch {
		case !constantName.MatchString(k.Name) || slices.Contains(taken, k.Name):
			return fmt.Errorf("%q cannot name a constant: it is in use, or is not a lower-case identifier", k.Name)
		case !num.Finite(k.Value):
			return fmt.Errorf("the constant %s is %g, but must be finite", k.Name, k.Value)
		}
		taken = append(taken, k.Name)
	}
	return nil
}

func (c *contents) add(name, meaning string, value any) {
	c.variables = append(c.variables, variable{name, meaning, value})
}

func (c *contents) addConstants() {
	for _, k := range c.Constants {
		c.add(k.Name, k.Meaning, k.Value)
	}
}

// The constants that state a governor's bounds. Its C code uses them.
const maxInputName, maxOutputName = "max_input", "max_output"

// stateBounds adds the bounds of the governor to the notes and the constants.
func (c *contents) stateBounds() {
	input, output := c.Governor.Bounds()
	unit := c.Governor.Unit
	c.Notes = append(slices.Clone(c.Notes), fmt.Sprintf(
		"The governor never puts out more than %g %s. An input beyond %g %[2]s counts as that much.",
		output, unit, input))
	c.Constants = append(slices.Clone(c.Constants),
		Constant{maxInputName, input, "a larger magnitude of the governor's input counts as this; " + unit},
		Constant{maxOutputName, output, "the largest magnitude of the governor's output, for any input; " + unit})
}

func (c *contents) addNonlinear() {
	if c.Kind == Governor {
		c.add(string(Governor), "", c.Governor)
		if c.SampleTime > 0 {
			c.add("sample_time_s", "", c.SampleTime)
		}
	}
	if c.Schedule != nil {
		c.add(string(Schedule), "", c.Schedule)
	}
}

func (c *contents) addMatrices(suffix, meaning string, a, b, cc, d [][]float64) {
	n, in, out := c.System.Order(), c.System.Inputs(), c.System.Outputs()
	c.add("A"+suffix, meaning, matrix{a, n, n})
	c.add("B"+suffix, "", matrix{b, n, in})
	c.add("C"+suffix, "", matrix{cc, out, n})
	c.add("D"+suffix, "", matrix{d, out, in})
}

// paragraphs returns the text that opens an export.
func (c *contents) paragraphs() []string {
	return slices.Concat([]string{c.Title}, c.Notes, each(c.Warnings, func(w string) string { return "Warning: " + w }))
}
