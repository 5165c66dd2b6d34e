package app

import (
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/sweep"
	"example.org/wearbode/timedomain"
)

// SweepTarget is the value of a key at which the life reaches a target.
type SweepTarget struct {
	Key   string  `json:"key"`
	Years float64 `json:"life_years"` // the target, in the sweep's measure
	// Met says which values of the range meet the target: "all", "none", or those "below" or "above" Value, which itself does.
	Met     string    `json:"met"`
	Value   any       `json:"value"` // null for "all" and "none"
	Row     *SweepRow `json:"row"`   // the result at Value
	Verdict string    `json:"verdict"`
}

// meets reports whether a variant lives for so many years. No law holds above the rated Tj, so a variant there does not.
func (row *SweepRow) meets(years float64) bool { return row.years() >= years && !row.tooHot() }

func (row *SweepRow) tooHot() bool {
	return row.SweepLife != nil && slices.ContainsFunc(row.Violations, func(v timedomain.Violation) bool { return v.Quantity == "tj" })
}

// findTarget looks for neighbouring rows of which only one meets the target, and narrows the first such pair by bisection.
func (r *SweepResult) findTarget(w *variantRunner, years float64) error {
	a := r.axes[0]
	t := &SweepTarget{Key: a.Name(), Years: years}
	r.Target = t
	goal := fmt.Sprintf("%s of %s", map[string]string{byLife: "a life without a break", byB10: "a B10"}[r.Measure], r.age(years))
	var changes []int
	for k := 1; k < len(r.Rows); k++ {
		if r.Rows[k].meets(years) != r.Rows[k-1].meets(years) {
			changes = append(changes, k)
		}
	}
	label := func(row *SweepRow) string { return row.settings[0].Label }
	if changes == nil {
		values := fmt.Sprintf("of the %d values of %s from %s to %s", len(r.Rows), t.Key, label(r.Rows[0]), label(r.Rows[len(r.Rows)-1]))
		t.Met, t.Verdict = "none", fmt.Sprintf("none %s gives %s within the rated Tj; widen the range, or vary another key", values, goal)
		if r.Rows[0].meets(years) {
			t.Met, t.Verdict = "all", fmt.Sprintf("each %s gives %s or more; widen the range to find the limit", values, goal)
		}
		r.add(nil, []string{"no value was found: " + t.Verdict})
		return nil
	}
	good, bad := r.Rows[changes[0]-1], r.Rows[changes[0]]
	t.Met = "below"
	if bad.meets(years) {
		good, bad, t.Met = bad, good, "above"
	}
	good, bad, err := w.bisect(a, good, bad, years)
	if err != nil {
		return err
	}
	r.compare(good)
	t.Row, t.Value = good, good.settings[0].Overrides[0].Value
	side := map[string]string{"below": "at most", "above": "at least"}[t.Met]
	t.Verdict = fmt.Sprintf("%s needs %s %s %s, which gives %s at a peak Tj of %.1f °C", goal, t.Key, side, label(good), r.age(good.years()), good.TjMax)
	switch {
	case bad.Error != "":
		t.Verdict += fmt.Sprintf("; at %s there is no result: %s", label(bad), bad.Error)
	case bad.years() >= years:
		t.Verdict += "; the rated Tj sets this limit, and not the life"
	case good.years() > 1.05*bad.years():
		t.Verdict += fmt.Sprintf("; %s gives %s", label(bad), r.age(bad.years()))
	}
	for _, k := range changes[1:] {
		r.add(nil, []string{fmt.Sprintf("the life does not change in one direction only: there is another limit for %s between %s and %s", t.Key, label(r.Rows[k-1]), label(r.Rows[k]))})
	}
	for _, text := range good.Warnings {
		r.add(nil, []string{fmt.Sprintf("at %s = %s: %s", t.Key, label(good), text)})
	}
	return nil
}

// bisect narrows a row that meets the target and one that does not, until no value that a user would type lies between them.
func (w *variantRunner) bisect(a *sweep.Axis, good, bad *SweepRow, years float64) (_, _ *SweepRow, err error) {
	bar := w.job.progress("finding " + output.Clean(a.Name()))
	defer bar.Stop()
	const mostSteps = 24 // ends the search next to zero, where there are always more values
	for range mostSteps {
		setting, ok := a.Halfway(*good.settings[0], *bad.settings[0])
		if !ok || math.Abs(good.years()/bad.years()-1) < 1e-4 && !bad.tooHot() {
			break
		}
		if row := w.run(&SweepRow{settings: sweep.Variant{&setting}}); row.meets(years) {
			good = row
		} else {
			bad = row
		}
	}
	return good, bad, w.job.Context.Err()
}
