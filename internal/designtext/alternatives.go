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

// Alternative is a simple alternative to a design, in words.
type Alternative struct {
	Name     string // such as "a slower PI"
	Setting  string // what to set, with its unit
	LifeGain float64
	// OutOfBounds is true if it breaks a bound of the design, so that it cannot win.
	OutOfBounds bool
}

// Alternatives returns the simple alternatives to a design with its options, at a point. The best within the bounds comes first.
func Alternatives(p design.Point, options design.Options) (all []Alternative) {
	b := p.Baselines
	name, _ := p.System.Reference()
	add := func(name string, b design.Baseline, outOfBounds bool, setting string) {
		if math.IsNaN(b.LifeGain) {
			setting = "no setting keeps the bounds"
		}
		all = append(all, Alternative{name, setting, b.LifeGain, outOfBounds})
	}
	structure := options.Structure
	if structure.TradesError() {
		add("a "+name+" limit", b.CurrentLimit, false, limit(p.System, b.CurrentLimit.Setting))
	}
	switch structure {
	case design.Outer:
		add("the best PI", b.BestPI, false, gains(b.BestPI.Kp, b.BestPI.Ki))
		add("a PI with a limit", b.PIWithLimit, false, gains(b.PIWithLimit.Kp, b.PIWithLimit.Ki)+", "+
			cmp.Or(when(b.PIWithLimit.Setting > 0, limit(p.System, b.PIWithLimit.Setting)), "and no limit helps"))
		add("a flat weight", b.FlatWeight, false, "linear, for the least variance of the "+name)
		add("the weight W", b.DamageWeight, false, "linear, for the least variance behind W")
	case design.Frequency, design.FrequencyGovernor:
		if structure == design.FrequencyGovernor {
			add("a limit with a schedule", b.LimitWithSchedule, false, limit(p.System, b.LimitWithSchedule.Setting)+", and no observer")
		}
		add("a fixed frequency", b.LowestFrequency, b.LowestRipple > 1, output.Number(b.LowestFrequency.Setting/1e3)+" kHz, with "+Times(b.LowestRipple)+" the RMS ripple")
	default:
		slower, late := "the gains divided by "+output.Number(b.SlowerPI.Setting), options.Settle > 0 && b.SlowerPISettling > options.Settle
		if b.Lag {
			slower = "a lag of " + output.Duration(b.SlowerPI.Setting)
		}
		add("scaling down", b.Derating, false, "the reference times "+output.Number(b.Derating.Setting))
		add("a slower PI", b.SlowerPI, late, slower+when(late, ", which settles too late, in "+output.Duration(b.SlowerPISettling)))
	}
	slices.SortStableFunc(all, func(a, b Alternative) int {
		return cmp.Or(cmp.Compare(when(a.OutOfBounds, "later"), when(b.OutOfBounds, "later")), cmp.Compare(b.LifeGain, a.LifeGain))
	})
	return all
}

// tie is the share within which two life gains count as equal: half a unit in the last digit of 1.00×.
const tie = 0.005

// Beats reports whether the alternative keeps the bounds, and does clearly better than the design at a point.
// An outer loop's design has been chosen from among its alternatives.
func (a Alternative) Beats(p design.Point) bool {
	return !a.OutOfBounds && p.Outer == nil && a.LifeGain > (1+tie)*p.LifeGain
}

// Verdict says in a sentence or two how the design at a point compares with its alternatives.
func Verdict(p design.Point, options design.Options) string {
	all := Alternatives(p, options)
	best := all[0]
	switch options.Structure {
	case design.Outer:
		return outerVerdict(p)
	case design.Frequency:
		return fmt.Sprintf("The schedule adds no tracking error and no RMS ripple. A fixed frequency at its lower bound (%s) gives %s.", best.Setting, Times(best.LifeGain))
	}
	var winners []string
	for _, a := range all {
		if a.Beats(p) {
			winners = append(winners, fmt.Sprintf("%s (%s) gives %s", a.Name, a.Setting, Times(a.LifeGain)))
		}
	}
	switch {
	case len(winners) > 0:
		return "A simple alternative wins at the same error: " + strings.Join(winners, ", and ") + "."
	case math.IsNaN(best.LifeGain) || best.OutOfBounds:
		return "No simple alternative can be set to this error."
	case p.LifeGain <= (1+tie)*best.LifeGain:
		return fmt.Sprintf("A simple alternative does as well at the same error, and is simpler: %s (%s).", best.Name, best.Setting)
	}
	return fmt.Sprintf("The design beats every simple alternative within its bounds; the best of them, %s, gives %s.", best.Name, Times(best.LifeGain))
}

// outerVerdict says what W is worth. A difference of under 10 % may come from the search alone.
func outerVerdict(p design.Point) string {
	const chosen = "This is the simplest controller that is within 5 % of the best."
	flat, weighted := p.Baselines.FlatWeight.LifeGain, p.Baselines.DamageWeight.LifeGain
	if math.IsNaN(flat + weighted) {
		return chosen
	}
	worth := "W adds nothing on this load"
	if weighted > 1.1*flat {
		worth = "W is worth " + Times(weighted/flat) + " on this load"
	}
	return fmt.Sprintf("%s %s: a linear design gains %s with W, and %s with a flat weight.", chosen, worth, Times(weighted), Times(flat))
}
