// Package export writes linear systems for other tools, and reads them back.
//
// A [Model] is written in the format that a file name's extension chooses:
//
//	.mat            MAT-file, version 5
//	.m              script for MATLAB and Octave
//	.py             module for scipy and python-control
//	.jl             script for ControlSystems.jl
//	.json           what [Read] reads
//	.h              second-order sections in C
//	.csv            frequency response
//	.svg .png .pdf  Bode plot
//
// A, B, C and D are in continuous time, with time in seconds. Numbers are
// written so that they read back exactly.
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
)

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
	Constants       []Constant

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

// ErrNoSampleTime is the cause when a C header is asked of a continuous model.
var ErrNoSampleTime = errors.New("a C header needs a sample time")

// Write writes the model to w, in the format that path's extension names. The
// names in a C header start with path's base name. Nothing is written if the
// model does not suit the format.
func (m Model) Write(w io.Writer, path string) error {
	if err := CheckPath(path, m.SampleTime); err != nil {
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
		discretisation np sys sysd ss scale inputs outputs sys_zeros sys_poles sys_gain sample_time_s response
		lambda end global local case class function return break`)
)

func (m Model) contents() (*contents, error) {
	m.Scale, m.Method, m.Title = cmp.Or(m.Scale, 1), cmp.Or(m.Method, transfer.Tustin), cmp.Or(m.Title, string(m.Kind))
	if err := m.check(); err != nil {
		return nil, err
	}
	c, s := &contents{Model: m}, m.System
	c.addMatrices("", "dx/dt = A x + B u, y = C x + D u, with time in s", s.A, s.B, s.C, s.D)
	c.add("scale", strings.TrimSuffix("the physical output is scale times y; "+m.Unit, "; "), m.Scale)
	for _, k := range m.Constants {
		c.add(k.Name, k.Meaning, k.Value)
	}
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

func (m Model) check() error {
	if err := m.System.Check(); err != nil {
		return err
	}
	switch in, out := m.System.Inputs(), m.System.Outputs(); {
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

// ForWeight returns the model of a fit of w, with the constants that turn its
// output into damage and the formula that does so. input is the unit of the
// signal that the weight applies to: "W" for loss, "A" for current, or "Nm" for torque.
func ForWeight(w *transfer.Weight, fit transfer.Fit, input string) Model {
	law := w.Law()
	return Model{
		Kind: Weight, Title: "Damage weight W", Unit: "K·Hz^(1/α)/" + input,
		System: fit.System, Scale: fit.Scale, Low: fit.Low, High: fit.High, Exact: w.At,
		Notes: []string{
			fmt.Sprintf("The system A, B, C, D is stable and minimum phase, and has a peak gain of 1. "+
				"Its magnitude times scale is within %.3g dB of |W| from %g to %g Hz.", fit.MaxErrorDB, fit.Low, fit.High),
			fmt.Sprintf("Drive it with a Gaussian signal in %s, less its mean, and let r be the RMS of its output. Then", input),
			"damage per second = damage_constant * (scale * r)^alpha",
			"For a signal that is white noise of unit intensity through a filter F, so that its one-sided PSD " +
				"per Hz is 2 |F|^2, r is the H2 norm of the system in series with F.",
		},
		Constants: []Constant{
			{"alpha", law.Alpha, "the exponent of the law N = law_k * swing^-alpha * h(t_on)"},
			{"law_k", law.K, "that law's factor, in cycles K^alpha"},
			{"damage_constant", law.GaussianDamage(1), "gamma(1 + alpha/2) * sqrt(8)^alpha / law_k, in K^-alpha"},
			{"peak_hz", w.Peak(), "where the exact |W| is largest"},
			{"band_low_hz", fit.Low, "the lower end of the fitted band"},
			{"band_high_hz", fit.High, "the upper end of the fitted band"},
			{"max_error_db", fit.MaxErrorDB, "the worst error in that band"},
			{"max_damage_factor", fit.DamageFactor(law.Alpha), "the same as a factor in damage"},
		},
	}
}
