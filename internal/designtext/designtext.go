// Package designtext puts a design into words, for the terminal and the report alike.
package designtext

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/output"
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

// Alternative is a simple alternative to a design, in words.
type Alternative struct {
	Name     string // "a slower PI", "scaling down", or "a current limit" or "a torque limit"
	Setting  string // what to set, with its unit
	LifeGain float64
}

// Alternatives returns the simple alternatives at a point, the best first.
func Alternatives(p design.Point) []Alternative {
	b := p.Baselines
	slower := "the gains divided by " + output.Number(b.SlowerPI.Setting)
	if b.Lag {
		slower = "a lag of " + output.Duration(b.SlowerPI.Setting)
	}
	name, unit := p.System.Reference()
	all := []Alternative{
		{"a " + name + " limit", "±" + output.Number(b.CurrentLimit.Setting) + " " + unit, b.CurrentLimit.LifeGain},
		{"scaling down", "the reference times " + output.Number(b.Derating.Setting), b.Derating.LifeGain},
		{"a slower PI", slower, b.SlowerPI.LifeGain},
	}
	for i := range all {
		if math.IsNaN(all[i].LifeGain) {
			all[i].Setting = "no setting gives this error"
		}
	}
	slices.SortStableFunc(all, func(a, b Alternative) int { return cmp.Compare(b.LifeGain, a.LifeGain) })
	return all
}

// tie is the share within which two life gains count as equal: half a unit in the last digit of 1.00×.
const tie = 0.005

// Beats reports whether the alternative does clearly better than the design at a point.
func (a Alternative) Beats(p design.Point) bool { return a.LifeGain > (1+tie)*p.LifeGain }

// AdvisesLimit reports whether a current limit is the best alternative, and beats a design that has not tuned one.
func AdvisesLimit(p design.Point, options design.Options) bool {
	best := Alternatives(p)[0]
	return !options.WithLimit && best.Beats(p) && best.LifeGain == p.Baselines.CurrentLimit.LifeGain
}

// Verdict says in a sentence or two whether a simple alternative beats the design at a point.
func Verdict(p design.Point, options design.Options) string {
	all := Alternatives(p)
	var winners []string
	for _, a := range all {
		if a.Beats(p) {
			winners = append(winners, fmt.Sprintf("%s (%s) gives %s", a.Name, a.Setting, Times(a.LifeGain)))
		}
	}
	switch best := all[0]; {
	case len(winners) > 0:
		return "A simple alternative wins at the same error: " + strings.Join(winners, ", and ") + "." +
			when(AdvisesLimit(p, options), " A design that also tunes "+best.Name+" may do better.")
	case math.IsNaN(best.LifeGain):
		return "No simple alternative can be set to this error."
	case p.LifeGain <= (1+tie)*best.LifeGain:
		return fmt.Sprintf("A simple alternative does as well at the same error, and is simpler: %s (%s).", best.Name, best.Setting)
	}
	return fmt.Sprintf("The design beats every simple alternative at the same error; the best of them, %s, gives %s.", all[0].Name, Times(all[0].LifeGain))
}

// Description says what the design at a point consists of.
func Description(p design.Point) string {
	var parts []string
	if p.System.Limit > 0 {
		_, unit := p.System.Reference()
		parts = append(parts, "a limit of ±"+output.Number(p.System.Limit)+" "+unit)
	}
	switch l := p.System.Loop; {
	case p.Robustness != nil:
		parts = append(parts, fmt.Sprintf("a controller of order %d", l.Controller.Order()))
	case l.Prefilter != nil:
		parts = append(parts, fmt.Sprintf("a prefilter of order %d", l.Prefilter.Order()))
	default:
		return parts[0] + " alone"
	}
	if p.Step.Settling == 0 {
		return strings.Join(parts, ", then ")
	}
	return strings.Join(parts, ", then ") + "; a step settles within 1 % in " + output.Duration(p.Step.Settling) +
		when(p.Step.Overshoot >= 0.001, " and overshoots by "+output.Percent(p.Step.Overshoot))
}

// Margins describes the robustness of a feedback design.
func Margins(r *design.Robustness) string {
	gain := "unlimited"
	if !math.IsInf(r.Gain, 0) {
		gain = output.Number(20*math.Log10(r.Gain)) + " dB"
	}
	return fmt.Sprintf("gain %s, phase %.0f° at %s Hz; peak sensitivity %s, peak effort %s V/A",
		gain, r.Phase, output.Number(r.Crossover), output.Number(r.PeakSensitivity), output.Number(r.PeakEffort))
}

// FrontierHeader names the cells of a point's [FrontierRow].
func FrontierHeader(p design.Point) []string {
	name, _ := p.System.Reference()
	return []string{"Error", "Design", "Predicted", "Slower PI", "Scaling down", output.Capitalised(name) + " limit"}
}

// FrontierRow returns a point's error and life gains as text.
func FrontierRow(p design.Point) []string {
	b := p.Baselines
	return []string{output.Percent(p.Target), Times(p.LifeGain), Times(p.PredictedLifeGain), Times(b.SlowerPI.LifeGain), Times(b.Derating.LifeGain), Times(b.CurrentLimit.LifeGain)}
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
