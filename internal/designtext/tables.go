package designtext

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/output"
)

// Frontier returns a header, and a row with the error and the life gains of each point.
func Frontier(points []design.Point) [][]string {
	name, _ := points[0].System.Reference()
	rows := [][]string{{"Error", "Design", "Predicted", "Slower PI", "Scaling down", output.Capitalised(name) + " limit"}}
	for _, p := range points {
		b := p.Baselines
		rows = append(rows, []string{output.Percent(p.Target), Times(p.LifeGain), Times(p.PredictedLifeGain), Times(b.SlowerPI.LifeGain), Times(b.Derating.LifeGain), Times(b.CurrentLimit.LifeGain)})
	}
	return rows
}

// Ranking returns a header, and a row with the life gains and the costs of each design. A star marks a design that exceeds its bounds on the unseen data.
func Ranking(ranking []*design.Result) [][]string {
	rows := [][]string{{"Structure", "Unseen", "Error", "Own", "Error", "Peak err.", "Peak I", "Settling", "Loss", "Ripple"}}
	for _, r := range ranking {
		gain, unseenError, settling := "–", "–", "–"
		if h := r.HeldOut; h != nil {
			gain, unseenError = Times(h.LifeGain)+when(len(r.ExceededBounds()) > 0, "*"), Error(*h)
		}
		if r.Step.Settling > 0 {
			settling = output.Duration(r.Step.Settling)
		}
		c, peakError := r.Costs, Times(r.Costs.PeakError)
		if _, unit := r.System.Reference(); r.Outer == nil {
			peakError = fmt.Sprintf("%.3g %s", math.Round(10*c.PeakDeviation)/10, unit)
		}
		rows = append(rows, []string{string(r.Options.Structure), gain, unseenError, Times(r.LifeGain), Error(r.Point), peakError, Times(c.PeakCurrentRatio), settling, Times(c.LossRatio), Times(c.RippleRatio)})
	}
	return rows
}

// RankingKey explains the columns of [Ranking], and says what its figures leave out.
func RankingKey(ranking []*design.Result) string {
	key := "Unseen is the life gain on " + Unseen(ranking[0]) + ". Own is that on the design's own data, as are the costs to its right. All factors are over the study as it stands."
	if slices.ContainsFunc(ranking, func(r *design.Result) bool { return len(r.ExceededBounds()) > 0 }) {
		key += " A design with * exceeds its bounds on the unseen data, and is ranked by the lower of its gains."
	}
	for _, r := range ranking {
		if s := r.Options.Structure; r.Robustness.RejectsMuchWorse() {
			key += fmt.Sprintf(" The %s design rejects disturbances far worse than the study's loop.", s)
		} else if s == design.Frequency {
			key += " The ripple is an RMS value; with the schedule it reaches " + Times(r.Costs.WorstRipple) + "."
		}
	}
	return key
}

// BestByCost names, for each cost, the design of a ranking that gains most without it, unless that is the first.
func BestByCost(ranking []*design.Result) string {
	parts := []string{fmt.Sprintf("The longest life comes from %q.", ranking[0].Options.Structure)}
	for _, cost := range []struct {
		name    string
		without func(*design.Result) bool
	}{
		{"Within its bounds on the unseen data", func(r *design.Result) bool { return r.HeldOut != nil && len(r.ExceededBounds()) == 0 }},
		{"Without more error", func(r *design.Result) bool {
			return r.Options.Structure == design.Frequency || r.Outer != nil && max(r.Error, r.Costs.PeakError) <= 1
		}},
		{"With the full peak current", func(r *design.Result) bool { return r.Costs.PeakCurrentRatio > 0.98 }},
		{"With the study's switching frequency", func(r *design.Result) bool {
			return r.Options.Structure != design.Frequency && r.Options.Structure != design.FrequencyGovernor
		}},
	} {
		if i := slices.IndexFunc(ranking, cost.without); i > 0 {
			parts = append(parts, fmt.Sprintf("%s, the best is %q.", cost.name, ranking[i].Options.Structure))
		}
	}
	return strings.Join(parts, " ")
}
