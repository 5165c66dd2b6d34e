package design

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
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

// Structure says which part of the control is designed.
type Structure string

const (
	// Prefilter keeps the system's loop and adds a filter on its reference, so that
	// the rejection of disturbances stays as it is. It is the default without an outer loop.
	Prefilter Structure = "prefilter"
	// Feedback replaces the controller of the system's R-L plant.
	Feedback Structure = "feedback"
	// Outer replaces the controller of the system's outer loop, and tunes its limit. It is the default with such a loop.
	Outer Structure = "outer"
	// Frequency schedules the switching frequency over the current, and adds no tracking error.
	Frequency Structure = "frequency"
	// Governor adds a thermal governor, or a fixed limit where that does as well.
	Governor Structure = "governor"
	// FrequencyGovernor tunes a schedule and a governor together.
	FrequencyGovernor Structure = "frequency,governor"
	// All designs each structure that the system allows, and ranks them.
	All Structure = "all"
)

// structures lists them from the simplest to use.
var structures = []Structure{Frequency, Governor, FrequencyGovernor, Prefilter, Feedback, Outer}

// TradesError reports whether the structure trades Options.Error for life, and so has a frontier.
func (s Structure) TradesError() bool { return s != Frequency && s != Outer }

// For returns the structure for a system: s itself, or the default if s is empty.
func (s Structure) For(system model.System) Structure {
	if s == "" && system.Outer != nil {
		return Outer
	}
	return cmp.Or(s, Prefilter)
}

// allowedBy returns an error unless a system has what the structure needs.
func (s Structure) allowedBy(system model.System) error {
	switch c := system.Converter; {
	case s == Outer && system.Outer == nil:
		return errors.New("the structure outer needs an [outer] section in the study, with the plant and the present controller")
	case s.TradesError() && system.Outer != nil:
		return fmt.Errorf("the structure %s makes the current follow the profile, but the study's [outer] loop sets the current; choose %s or %s", s, Outer, Frequency)
	case (s == Frequency || s == FrequencyGovernor) && c.FSw < device.MinFSw:
		return fmt.Errorf("a schedule needs a converter that switches, and f_sw in [converter] is %g; give it in Hz", c.FSw)
	case s == Feedback:
		if _, err := system.Loop.Plant(); err != nil {
			return fmt.Errorf("a feedback design needs r, l and a controller in the study's [loop]: %w", err)
		}
	}
	return nil
}

// The values that a zero in [Options] stands for.
const (
	DefaultError          = 0.1
	DefaultOrder          = 6
	DefaultMaxSensitivity = 1.5

	defaultSettle, defaultSettleSteps = 10, 20 // s, and steps of the missions
	defaultMaxErrorRatio              = 1
	defaultMaxPeakErrorRatio          = 1.5
	defaultMaxGainRatio               = 2
	defaultSlowestRatio               = 10
	defaultMaxLossRatio               = 1.05
	defaultFSwLow, defaultFSwHigh     = 0.5, 1.5
)

const (
	maxOrder = 12
	minError = 1e-4
	maxError = 0.9
)

// Options choose a design. The zero value asks for a prefilter at 10 % error that settles in time, or for the controller of an outer loop.
type Options struct {
	// Error is the tracking error that is allowed on every mission: RMS(current −
	// reference) over the reference's standard deviation. Frequency and Outer do not use it.
	Error     float64
	Method    Method
	Structure Structure
	// Order is the most states that the filter or the controller may have.
	Order int
	// Settle is the time in s after which a step must be within 1 %, under Prefilter and Feedback. Unless Slowest is given, it is by
	// default the longest of 10 s, 20 steps of the missions, and twice the time that the system's own loop takes.
	Settle float64
	// Slowest bounds the time constants of the closed loop, in s. Under Outer it is by default ten times the system's own.
	Slowest float64
	// WithLimit tunes a limit on the reference together with a prefilter or a controller of the current.
	WithLimit bool
	// Unpolished returns the reduced H2 or H∞ result, not tuned on the rainflow damage.
	Unpolished bool
	// Spectrum, if given, colours the reference for the synthesis in place of the missions' own.
	Spectrum spectral.Bands
	// Frontier adds designs for a range of errors around Error.
	Frontier bool
	// HeldOut holds missions that the design does not see, for Result.HeldOut. In a [MissionError] they count on from the others.
	HeldOut []model.Mission

	// MaxSensitivity bounds |1/(1 + loop gain)| under Feedback and Outer.
	MaxSensitivity float64
	// MaxEffort bounds the gain from the reference to the voltage under Feedback, in V/A. By
	// default the peak of the system's own loop does.
	MaxEffort float64
	// MaxDisturbance bounds the gain from a disturbance of the voltage to the current under Feedback, in A/V. By default nothing does.
	MaxDisturbance float64

	// These bound an Outer design, as factors on the system's own controller: its RMS error
	// (by default 1), its peak error (1.5), and its gain above the system's crossover (2).
	MaxErrorRatio, MaxPeakErrorRatio, MaxGainRatio float64
	// SampleTime, in s, is that at which a prefilter or a governor will run, and at which its life gain is
	// counted. Zero stands for one that is too short to matter. It is also that of an Outer design's
	// controller, if the system's outer loop has none.
	SampleTime float64

	// FSwRange bounds a schedule, in Hz. By default it is from 0.5 to 1.5 times the system's switching frequency, or that of its own schedule.
	FSwRange [2]float64
	// MaxLossRatio bounds the mean loss under a schedule, as a factor on the system's own. By default it is 1.05.
	MaxLossRatio float64

	// Span makes t_on the time between a cycle's reversals, in place of the dwell.
	Span bool
	// Progress, if set, gets the share of the work that is done, from 0 to 1.
	Progress func(share float64)
}

// Check returns an error that names an invalid option.
func (o Options) Check() error {
	d, least := o.withDefaults(), 1
	if o.Structure == Feedback {
		least = 2 // the integrator takes one
	}
	switch low, high := o.FSwRange[0], o.FSwRange[1]; {
	case d.Method != H2 && d.Method != HInf:
		return fmt.Errorf("there is no method %q: use %s or %s", o.Method, H2, HInf)
	case o.Structure != "" && o.Structure != All && !slices.Contains(structures, o.Structure):
		return fmt.Errorf("there is no structure %q: use %s, %s, %s, %s, %s, %q or %s", o.Structure, Prefilter, Feedback, Outer, Frequency, Governor, FrequencyGovernor, All)
	case !(d.Error >= minError && d.Error <= maxError):
		return fmt.Errorf("the tracking error is %g; give a share from %g to %g, such as 0.1 for 10 %%", o.Error, minError, maxError)
	case d.Order < least || d.Order > maxOrder:
		return fmt.Errorf("the order is %d; give one from %d to %d", o.Order, least, maxOrder)
	case (low != 0 || high != 0) && !(device.MinFSw <= low && low < high && high <= device.MaxFSw):
		return option.Errorf("Options.FSwRange is from %g to %g; give the lowest and then the highest frequency in Hz, such as 5000,15000", low, high)
	}
	return o.checkBounds()
}

// checkBounds checks the range of each bound that is given, and that the structure has it.
func (o Options) checkBounds() error {
	// A default counts as not given, so that the options of a result can be used again.
	for bound, standard := range map[*float64]float64{&o.MaxSensitivity: DefaultMaxSensitivity, &o.MaxLossRatio: defaultMaxLossRatio,
		&o.MaxErrorRatio: defaultMaxErrorRatio, &o.MaxPeakErrorRatio: defaultMaxPeakErrorRatio, &o.MaxGainRatio: defaultMaxGainRatio} {
		if *bound == standard {
			*bound = 0
		}
	}
	filters, schedules := []Structure{Prefilter, Feedback}, []Structure{Frequency, FrequencyGovernor}
	for _, b := range []struct {
		name         string
		value, least float64
		remedy       string
		of           []Structure
	}{
		{"Settle", o.Settle, 0, "a time in seconds", filters},
		{"Slowest", o.Slowest, 0, "a time in seconds", append(filters, Outer)},
		{"MaxSensitivity", o.MaxSensitivity, 1.05, "a factor of 1.05 or more, such as 1.5", []Structure{Feedback, Outer}},
		{"MaxEffort", o.MaxEffort, 0, "a gain in V/A", []Structure{Feedback}},
		{"MaxDisturbance", o.MaxDisturbance, 0, "a gain in A/V", []Structure{Feedback}},
		{"MaxErrorRatio", o.MaxErrorRatio, 0, "a factor, such as 1.2", []Structure{Outer}},
		{"MaxPeakErrorRatio", o.MaxPeakErrorRatio, 0, "a factor, such as 2", []Structure{Outer}},
		{"MaxGainRatio", o.MaxGainRatio, 0, "a factor, such as 3", []Structure{Outer}},
		{"SampleTime", o.SampleTime, 0, "a time in seconds", structures},
		{"FSwRange", o.FSwRange[0], 0, "frequencies in Hz", schedules},
		{"MaxLossRatio", o.MaxLossRatio, 0, "a factor, such as 1.1", schedules},
	} {
		switch applies := o.Structure == All || slices.Contains(b.of, cmp.Or(o.Structure, Prefilter)) || o.Structure == "" && slices.Contains(b.of, Outer); {
		case b.value == 0:
		case !(b.value >= b.least && b.value < 1e15):
			return option.Errorf("Options.%s is %g; give %s", b.name, b.value, b.remedy)
		case !applies:
			return option.Errorf("Options.%s applies only to the %s structure: choose that, or leave it out", b.name, either(b.of))
		}
	}
	return nil
}

func either(list []Structure) string {
	text := string(list[0])
	for _, s := range list[1:] {
		text += " or the " + string(s)
	}
	return text
}

// withDefaults returns the options with those defaults that do not depend on the system.
func (o Options) withDefaults() Options {
	o.Error, o.Order, o.Method = cmp.Or(o.Error, DefaultError), cmp.Or(o.Order, DefaultOrder), cmp.Or(o.Method, H2)
	o.MaxSensitivity, o.MaxLossRatio = cmp.Or(o.MaxSensitivity, DefaultMaxSensitivity), cmp.Or(o.MaxLossRatio, defaultMaxLossRatio)
	o.MaxErrorRatio, o.MaxPeakErrorRatio = cmp.Or(o.MaxErrorRatio, defaultMaxErrorRatio), cmp.Or(o.MaxPeakErrorRatio, defaultMaxPeakErrorRatio)
	o.MaxGainRatio = cmp.Or(o.MaxGainRatio, defaultMaxGainRatio)
	return o
}
