package app

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/sweep"
)

var parametersNote = fmt.Sprintf("each number of the hardware and the control is changed by %d %% either way, and the ambient by %d K; "+
	"a real change may be larger or smaller, so give the values that you could have with Options.Vary", sweep.PerCent, sweep.Kelvin)

// KeyEffect is what one key does to the life, while the others stay as in the study.
type KeyEffect struct {
	Key string `json:"key"`
	// Effect is the longest life over the shortest, of the key's variants and the study as it stands.
	Effect      float64 `json:"effect"`
	HighestGain float64 `json:"highest_gain"`
	HighestAt   int     `json:"highest_variant"`
	LowestGain  float64 `json:"lowest_gain"`
	LowestAt    int     `json:"lowest_variant"`

	axis int
}

// rank lists the keys that have a result, from the largest effect on.
func (r *SweepResult) rank() error {
	if r.Study.err != nil {
		return fmt.Errorf("a ranking starts from the study as it stands, which gives no result: %w", r.Study.err)
	}
	if math.IsInf(r.Study.years(), 1) {
		return errors.New("the study as it stands does no damage on this profile, so no key can lengthen its life; give a profile whose load changes")
	}
	for i, a := range r.axes {
		rows := slices.DeleteFunc(r.succeeded(), func(row *SweepRow) bool { return row.settings[i] == nil })
		if len(rows) > 0 {
			low, high := slices.MinFunc(rows, byYears), slices.MaxFunc(rows, byYears)
			r.Ranking = append(r.Ranking, KeyEffect{a.Name(), max(high.Gain, 1) / min(low.Gain, 1), high.Gain, high.Variant, low.Gain, low.Variant, i})
		}
	}
	slices.SortStableFunc(r.Ranking, func(a, b KeyEffect) int { return cmp.Compare(b.Effect, a.Effect) })
	return nil
}

// LawSpread is the range of the life over the laws that fit the device.
type LawSpread struct {
	Ratio         float64 `json:"ratio"` // of the longest to the shortest
	ShortestYears float64 `json:"shortest_years"`
	ShortestLaw   string  `json:"shortest_law"`
	LongestYears  float64 `json:"longest_years"`
	LongestLaw    string  `json:"longest_law"`
}

func (r *SweepResult) spreadOverLaws() {
	rows := r.succeeded()
	if len(rows) < 2 {
		r.add(nil, []string{"no other law fits this device, so there is no spread; that does not make the life more certain"})
		return
	}
	low, high := slices.MinFunc(rows, byYears), slices.MaxFunc(rows, byYears)
	r.Spread = &LawSpread{high.years() / low.years(), low.years(), low.firstLabel(), high.years(), high.firstLabel()}
	if r.Measure == byLife {
		r.add([]string{"the laws end a life at different shares of failed devices; Options.B10 compares them at the same share"}, nil)
	}
}
