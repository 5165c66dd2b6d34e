// Package designtext puts a design into words, for the terminal and the report alike.
package designtext

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Times formats a life gain: "2.03×", or a dash for one that does not exist.
func Times(gain float64) string {
	switch {
	case math.IsNaN(gain):
		return "–"
	case gain < 10:
		return fmt.Sprintf("%.2f×", gain)
	}
	return output.Number(gain) + "×"
}

// Error formats a point's error: a share of the reference's deviation, or with an outer loop a factor on the study's.
func Error(p design.Point) string {
	switch {
	case p.Outer != nil:
		return Times(p.Error)
	case p.Error < 1e-9:
		return "0 %"
	}
	return output.Percent(p.Error)
}

// AtError says at what error a point has its gain.
func AtError(p design.Point) string {
	if p.Outer != nil {
		return "at " + Error(p) + " the RMS error"
	}
	return "at " + Error(p) + " error"
}

// Headline gives a design's life gain on the data that it has not seen, and then on its own.
func Headline(r *design.Result) string {
	if r.HeldOut == nil {
		return fmt.Sprintf("%s on the design's own data, %s; not confirmed on other data", Times(r.LifeGain), AtError(r.Point))
	}
	return fmt.Sprintf("%s on unseen data, %s%s; %s on its own, %s", Times(r.HeldOut.LifeGain), AtError(*r.HeldOut),
		when(len(r.ExceededBounds()) > 0, ", OUT OF BOUNDS"), Times(r.LifeGain), AtError(r.Point))
}

// Unseen says which data the design has not seen.
func Unseen(r *design.Result) string {
	if len(r.Options.HeldOut) > 0 {
		return "the profiles for the check"
	}
	return "the second half of " + map[bool]string{false: "the profile", true: "each profile"}[len(r.Missions) > 1] + ", with a design made on the first half"
}

// Costs says what a point costs.
func Costs(p design.Point) string {
	c := p.Costs
	_, unit := p.System.Reference()
	parts := []string{"no tracking error"}
	switch o := p.Outer; {
	case o != nil:
		parts = []string{fmt.Sprintf("RMS error %s (%s)", output.Number(o.Error.RMS), Times(p.Error)), fmt.Sprintf("peak error %s (%s)", output.Number(o.Error.Peak), Times(c.PeakError))}
	case p.Error >= 1e-9:
		parts = []string{"RMS error " + Error(p), fmt.Sprintf("peak error %s %s", output.Number(c.PeakDeviation), unit)}
	}
	parts = append(parts, "peak current "+Times(c.PeakCurrentRatio))
	if p.Step.Settling > 0 {
		parts = append(parts, "settling "+output.Duration(p.Step.Settling))
	}
	return strings.Join(append(parts, "loss "+Times(c.LossRatio), "ripple "+ripple(c)), ", ")
}

func ripple(c design.Costs) string {
	if c.WorstRipple == 1 {
		return Times(c.RippleRatio)
	}
	return Times(c.RippleRatio) + " RMS and " + Times(c.WorstRipple) + " at worst"
}

// Headroom says what a heavier load does to an outer loop with a limit. It is empty for any other point.
func Headroom(p design.Point) string {
	if p.Outer == nil || p.System.Outer.Limit == 0 {
		return ""
	}
	if math.IsInf(p.Outer.HeavierRMS, 0) {
		return "with 5 % more load the loop cannot catch up"
	}
	return fmt.Sprintf("with 5 %% more load the RMS error is %s the study's, and the peak error %s", Times(p.Outer.HeavierRMS), Times(p.Outer.HeavierPeak))
}

// Untested says how much of a point's gain lies outside the law's tested range.
func Untested(p design.Point) string {
	return fmt.Sprintf("%.0f %% of the damage before the design, and %.0f %% with it, comes from cycles outside the law's tested range", 100*p.UntestedBefore, 100*p.UntestedAfter)
}

// Description says what the design of a structure at a point consists of.
func Description(p design.Point, structure design.Structure) string {
	s := p.System
	if structure == design.Outer {
		return outerController(s) + fmt.Sprintf(", sampled every %s", output.Duration(s.Outer.SampleTime)) + stepResponse(p)
	}
	var parts []string
	if s.Limit > 0 && structure != design.Frequency {
		parts = append(parts, "a limit of "+limit(s, s.Limit))
	}
	switch structure {
	case design.Feedback:
		return strings.Join(append(parts, fmt.Sprintf("a controller of order %d", s.Loop.Controller.Order())), ", then ") + stepResponse(p)
	case design.Prefilter:
		if s.Loop.Prefilter != nil {
			return strings.Join(append(parts, fmt.Sprintf("a prefilter of order %d", s.Loop.Prefilter.Order())), ", then ") + stepResponse(p)
		}
		return strings.Join(append(parts, "no prefilter, since none that keeps the bounds gains life"), ", and ")
	}
	if g := s.Governor; g != nil && structure != design.Frequency {
		_, unit := s.Reference()
		parts = append(parts, fmt.Sprintf("a governor that looks %s ahead, and cuts %s %s for each K above a rise of %s K%s", output.Duration(g.Horizon), output.Number(g.Gain), unit,
			output.Number(g.Ceiling), when(g.Follow > 0, fmt.Sprintf(" plus %s of the mean rise over %s", output.Percent(g.Follow), output.Duration(g.FollowTau)))))
		_, most := g.Bounds()
		parts[len(parts)-1] += fmt.Sprintf(", and never puts out more than %g %s", most, unit)
	}
	if t := s.Converter.Schedule; structure != design.Governor && slices.Min(t.Hz) == slices.Max(t.Hz) {
		parts = append(parts, "a fixed switching frequency of "+output.Number(t.Hz[0]/1e3)+" kHz")
	} else if structure != design.Governor {
		last := len(t.Hz) - 1
		parts = append(parts, fmt.Sprintf("a switching frequency that falls from %s kHz at %s A to %s kHz at %s A",
			output.Number(t.Hz[0]/1e3), output.Number(t.Current[0]), output.Number(t.Hz[last]/1e3), output.Number(t.Current[last])))
	}
	return strings.Join(parts, "; and ")
}

func limit(s model.System, value float64) string {
	_, unit := s.Reference()
	return "±" + output.Number(value) + " " + unit
}

func outerController(s model.System) string {
	o := s.Outer
	text := "a PI with " + gains(o.Kp, o.Ki)
	if o.Controller != nil {
		text = fmt.Sprintf("a controller of order %d", o.Controller.Order())
	}
	return text + when(o.Limit > 0, ", limited to "+limit(s, o.Limit)+" with anti-windup")
}

func gains(kp, ki float64) string {
	return "kp = " + output.Number(kp) + " and ki = " + output.Number(ki)
}

// HasLimit reports whether a point has a limit, which its step response and its closed loop leave out.
func HasLimit(p design.Point) bool {
	return p.System.Limit > 0 || p.System.Outer != nil && p.System.Outer.Limit > 0
}

func stepResponse(p design.Point) string {
	return when(p.Step.Settling > 0, "; a "+when(HasLimit(p), "small ")+"step settles within 1 % in "+output.Duration(p.Step.Settling)+when(p.Step.Overshoot >= 0.001, " and overshoots by "+output.Percent(p.Step.Overshoot)))
}

// Margins describes the robustness of a point's feedback design or outer loop. It is empty for any other.
func Margins(p design.Point) string {
	describe := func(m transfer.Margins) string {
		gain := "unlimited"
		if !math.IsInf(m.Gain, 0) {
			gain = output.Number(20*math.Log10(m.Gain)) + " dB"
		}
		return "gain " + gain + when(m.Crossover > 0, fmt.Sprintf(", phase %.0f° at %s Hz", m.Phase, output.Number(m.Crossover))) + "; peak sensitivity " + output.Number(m.PeakSensitivity)
	}
	switch r, o := p.Robustness, p.Outer; {
	case r != nil:
		return describe(r.Margins) + ", peak effort " + output.Number(r.PeakEffort) + " V/A"
	case o != nil:
		return fmt.Sprintf("%s (the study's is %s); slowest time constant %s (%s)", describe(o.Dynamics.Margins), output.Number(o.OwnDynamics.PeakSensitivity),
			output.Duration(o.Dynamics.Slowest), output.Duration(o.OwnDynamics.Slowest))
	}
	return ""
}

// Disturbance compares a feedback design's response to a disturbance with that of the study's loop. It is empty for any other design.
func Disturbance(p design.Point) string {
	r := p.Robustness
	if r == nil {
		return ""
	}
	describe := func(d design.Disturbance) string {
		return fmt.Sprintf("%s A for %s (peak gain %s A/V)", output.Number(d.StepPeak), output.Duration(d.Recovery), output.Number(d.PeakGain))
	}
	return "a step of 1 V at the plant gives " + describe(r.Disturbance) + when(r.OwnDisturbance.PeakGain > 0, ", against "+describe(r.OwnDisturbance)+" with the study's controller")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
