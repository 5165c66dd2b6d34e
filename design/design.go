// Package design shapes a current loop so that it trades tracking for life.
//
// [Shape] poses an H2 or H∞ problem in which the damage weight W penalises the
// current, searches its trade-off for the tracking error that is allowed, reduces the
// result to a low order and polishes that on the rainflow damage. It then measures the
// gain in life with the time-domain path, beside three simple alternatives.
//
// A tracking error is RMS(current − reference) over the reference's standard deviation,
// with the current read at the end of each step. A life gain is the damage under
// perfect tracking over the damage with the design. With a motor, torque in Nm takes the place of current in A. Equal inputs give equal designs.
package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
)

// Method is the norm that the synthesis minimises.
type Method string

const (
	// H2 minimises the variance of the weighted temperature. It is the default.
	H2 Method = "h2"
	// HInf minimises its peak over frequency, and so relies less on the missions' spectrum.
	HInf Method = "hinf"
)

// Structure says which part of the current loop is designed.
type Structure string

const (
	// Prefilter keeps the system's loop and adds a filter on its reference, so that
	// the rejection of disturbances stays as it is. It is the default.
	Prefilter Structure = "prefilter"
	// Feedback replaces the controller of the system's R-L plant.
	Feedback Structure = "feedback"
)

// The values that a zero in [Options] stands for.
const (
	DefaultError          = 0.1
	DefaultOrder          = 6
	DefaultMaxSensitivity = 1.5
)

const (
	maxOrder = 12
	minError = 1e-4
	maxError = 0.9
)

// Options choose a design. The zero value asks for a prefilter at 10 % error.
type Options struct {
	// Error is the tracking error that is allowed on every mission: RMS(current −
	// reference) over the reference's standard deviation.
	Error     float64
	Method    Method
	Structure Structure
	// Order is the most states that the filter or the controller may have.
	Order int
	// Slowest bounds the time constants of the closed loop, in s. By default the
	// duration of the longest mission does.
	Slowest float64
	// WithLimit tunes a limit on the reference together with the loop.
	WithLimit bool
	// Unpolished returns the reduced H2 or H∞ result, not tuned on the rainflow damage.
	Unpolished bool
	// Spectrum, if given, colours the reference for the synthesis in place of the missions' own.
	Spectrum spectral.Bands
	// Frontier adds designs for a range of errors around Error.
	Frontier bool

	// MaxSensitivity bounds |1/(1 + loop gain)| of a Feedback design.
	MaxSensitivity float64
	// MaxEffort bounds its gain from the reference to the voltage, in V/A. By
	// default the peak of the system's own loop does.
	MaxEffort float64

	// Span makes t_on the time between a cycle's reversals, in place of the dwell.
	Span bool
	// Progress, if set, gets the share of the work that is done, from 0 to 1.
	Progress func(share float64)
}

// Check returns an error that names an invalid option.
func (o Options) Check() error {
	o = o.withDefaults()
	least := 1
	if o.Structure == Feedback {
		least = 2 // the integrator takes one
	}
	switch {
	case o.Method != H2 && o.Method != HInf:
		return fmt.Errorf("there is no method %q: use %s or %s", o.Method, H2, HInf)
	case o.Structure != Prefilter && o.Structure != Feedback:
		return fmt.Errorf("there is no structure %q: use %s or %s", o.Structure, Prefilter, Feedback)
	case !(o.Error >= minError && o.Error <= maxError):
		return fmt.Errorf("the tracking error is %g; give a share from %g to %g, such as 0.1 for 10 %%", o.Error, minError, maxError)
	case o.Order < least || o.Order > maxOrder:
		return fmt.Errorf("the order is %d; give one from %d to %d", o.Order, least, maxOrder)
	case !(o.Slowest >= 0) || math.IsInf(o.Slowest, 0):
		return fmt.Errorf("the slowest time constant is %g; give a time in seconds", o.Slowest)
	case !(o.MaxSensitivity >= 1.05) || math.IsInf(o.MaxSensitivity, 0):
		return fmt.Errorf("the limit on the peak sensitivity is %g; give a factor of 1.05 or more, such as 1.5", o.MaxSensitivity)
	case !(o.MaxEffort >= 0) || math.IsInf(o.MaxEffort, 0):
		return fmt.Errorf("the limit on the voltage effort is %g; give a gain in V/A", o.MaxEffort)
	case o.Structure != Feedback && (o.MaxEffort != 0 || o.MaxSensitivity != DefaultMaxSensitivity):
		return errors.New("limits on sensitivity and voltage effort apply only to the feedback structure: choose that, or leave them out")
	}
	return nil
}

// withDefaults returns the options with their defaults.
func (o Options) withDefaults() Options {
	o.Error, o.Order = cmp.Or(o.Error, DefaultError), cmp.Or(o.Order, DefaultOrder)
	o.Method, o.Structure = cmp.Or(o.Method, H2), cmp.Or(o.Structure, Prefilter)
	o.MaxSensitivity = cmp.Or(o.MaxSensitivity, DefaultMaxSensitivity)
	return o
}

// Shape designs one loop for all the missions. It has no steady-state error, and
// replaces any prefilter of the system. An error in one mission is a [*MissionError].
// The system's Stages stay as they are: what leaves them is the reference that the design tracks.
func Shape(ctx context.Context, system model.System, missions []model.Mission, options Options) (*Result, error) {
	stages, references := system.Stages, make([]model.Mission, len(missions))
	system.Stages = nil
	for i, m := range missions {
		reference, release, err := stages.Apply(ctx, m)
		if err != nil {
			return nil, &MissionError{i, err}
		}
		defer release()
		references[i] = reference
	}
	p, err := newProblem(ctx, system, references, options)
	if err != nil {
		return nil, err
	}
	var frontier []float64 // its tracking errors, in order
	if p.Frontier {
		frontier = []float64{p.Error / 5, p.Error / 2, p.Error * 3 / 4, p.Error, p.Error * 3 / 2, p.Error * 2, p.Error * 3}
		frontier = slices.DeleteFunc(frontier, func(target float64) bool { return p.unfilteredError >= maxUnfilteredShare*target || target > maxError })
	}
	progress := func(done int) {
		if p.Progress != nil {
			const setUp = 0.2 // newProblem counts as this share of one design
			p.Progress((setUp + float64(done)) / (1 + setUp + float64(len(frontier))))
		}
	}
	progress(0)
	s, err := p.solve(ctx, p.Error, nil)
	if err != nil {
		return nil, err
	}
	s.System.Stages = stages
	r := &Result{Point: s.Point, Options: p.Options, Synthesis: s.synthesis, Warnings: p.warnings(system, s)}
	for i, target := range frontier {
		progress(1 + i)
		if target == p.Error {
			r.Frontier = append(r.Frontier, s.Point)
			continue
		}
		other, err := p.solve(ctx, target, s.filter.scaled(target/p.Error))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the frontier has no design for the error %g: %v", target, err))
			continue
		}
		other.System.Stages = stages
		r.Frontier = append(r.Frontier, other.Point)
	}
	progress(1 + len(frontier))
	return r, nil
}

// warnings lists what the user of a solution should know. The thresholds only
// decide when a difference is large enough to report: no result depends on them.
func (p *problem) warnings(given model.System, s solution) []string {
	warnings := s.warnings
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	for _, b := range []Baseline{s.Baselines.SlowerPI, s.Baselines.Derating, s.Baselines.CurrentLimit} {
		if b.extrapolated && b.LifeGain > 1.5*s.LifeGain {
			warn("a simple alternative's life gain of %.3g is based on cycles outside the law's tested range, so it is an extrapolation", b.LifeGain)
		}
	}
	if given.Loop.Prefilter != nil {
		warn("the design replaces the study's own prefilter")
	}
	if s.Error < 0.99*s.Target {
		warn("the design uses only %.3g of the tracking error of %g, because it reaches its own limits first; the simple alternatives use all of it", s.Error, s.Target)
	}
	if math.Abs(s.PredictedLifeGain/s.LifeGain-1) > 0.25 {
		warn("the spectral path predicts a life gain of %.3g where rainflow counting finds %.3g; use the counted gain", s.PredictedLifeGain, s.LifeGain)
	}
	for i, o := range s.Missions {
		if o.LifeGain() < 1 && len(s.Missions) > 1 {
			warn("the design shortens life on mission %d, to %.3g of what perfect tracking gives", i+1, o.LifeGain())
		}
	}
	if own, err := given.Loop.Margins(); err == nil && s.Robustness != nil && s.Robustness.Crossover < own.Crossover/5 {
		warn("the controller's crossover is %.3g Hz, against %.3g Hz in the study's loop, so it rejects disturbances far more slowly; a prefilter would not change the rejection",
			s.Robustness.Crossover, own.Crossover)
	}
	if p.missions.all[0].Once {
		warn("a mission that runs once starts with the filter at rest, so a part of the gain may come from the slow start; a repeating mission shows the long-term gain")
	}
	return warnings
}
