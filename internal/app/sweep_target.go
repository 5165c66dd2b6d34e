package app

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/sweep"
	"example.org/wearbode/timedomain"
)

// SweepTarget is the value of a key at which the life reaches a target.
type SweepTarget struct {
	Key   string  `json:"key"`
	Years float64 `json:"life_years"` // the target, in the sweep's measure
	// Met says which values of the range meet the target: those "below" or "above" Value, which itself does.
	// Without a Value it is "all", "none", or "some" if only values without a result lie beside those that do.
	Met     string    `json:"met"`
	Value   any       `json:"value"` // null if no limit was found
	Row     *SweepRow `json:"row"`   // the result at Value
	Verdict string    `json:"verdict"`
}

// meets reports whether a variant reaches the target, and may be used.
func (r *SweepResult) meets(row *SweepRow) bool {
	return row.years() >= r.Target.Years && r.barredBy(row) == ""
}

// barredBy returns the quantity that rules a variant out, or "". That is a Tj above its rating, where
// no law holds, or any other rating or limit which the study as it stands keeps.
func (r *SweepResult) barredBy(row *SweepRow) string {
	own := cmp.Or(r.Study.SweepLife, new(SweepLife)).Violations
	for _, v := range cmp.Or(row.SweepLife, new(SweepLife)).Violations {
		if v.Quantity == "tj" || !slices.ContainsFunc(own, func(o timedomain.Violation) bool { return o.Quantity == v.Quantity }) {
			return v.Quantity
		}
	}
	return ""
}

func (row *SweepRow) firstLabel() string { return row.settings[0].Label }

// findTarget looks for neighbouring rows of which only one meets the target, and narrows them by bisection.
// It takes the first limit with a result on both sides. An edge to values that are not valid, such as zero, is none.
func (r *SweepResult) findTarget(w *variantRunner, years float64) (err error) {
	t := &SweepTarget{Key: r.axes[0].Name(), Years: years}
	r.Target = t
	for k := 1; k < len(r.Rows); k++ {
		good, bad, met := r.Rows[k-1], r.Rows[k], "below"
		if r.meets(good) == r.meets(bad) {
			continue
		} else if r.meets(bad) {
			good, bad, met = bad, good, "above"
		}
		if t.Row == nil || bad.Error != "" {
			if good, bad, err = r.bisect(w, good, bad); err != nil {
				return err
			}
		}
		switch {
		case bad.Error != "":
		case t.Row != nil:
			r.add(nil, []string{fmt.Sprintf("there is another limit for %s between %s and %s", t.Key, r.Rows[k-1].firstLabel(), r.Rows[k].firstLabel())})
		default:
			r.compare(good)
			t.Met, t.Row, t.Value = met, good, good.settings[0].Overrides[0].Value
			r.describeLimit(bad)
		}
	}
	if t.Row == nil {
		r.describeNoLimit()
	}
	return nil
}

// bisect narrows a row that meets the target and one that does not, until no value that a user would type lies between them.
func (r *SweepResult) bisect(w *variantRunner, good, bad *SweepRow) (_, _ *SweepRow, err error) {
	bar := w.job.progress("finding " + r.Target.Key)
	defer bar.Stop()
	const mostSteps = 24 // ends the search next to zero, where there are always more values
	for range mostSteps {
		setting, ok := r.axes[0].Halfway(*good.settings[0], *bad.settings[0])
		if !ok || math.Abs(good.years()/bad.years()-1) < 1e-4 && r.barredBy(bad) == "" {
			break
		}
		if row := w.run(&SweepRow{settings: sweep.Variant{&setting}}); r.meets(row) {
			good = row
		} else {
			bad = row
		}
	}
	return good, bad, w.job.Context.Err()
}

// goal returns the target in words.
func (r *SweepResult) goal() string {
	return map[string]string{byLife: "a life without a break of ", byB10: "a B10 of "}[r.Measure] + r.age(r.Target.Years)
}

// side returns the words for the values that meet the target.
func (t *SweepTarget) side() string {
	return map[string]string{"below": "at most", "above": "at least"}[t.Met]
}

// describeLimit sets the verdict of a target that has its row, given the nearest row that misses it.
func (r *SweepResult) describeLimit(bad *SweepRow) {
	t, good := r.Target, r.Target.Row
	t.Verdict = fmt.Sprintf("%s needs %s %s %s, which gives %s at a peak Tj of %.1f °C", r.goal(), t.Key, t.side(), good.firstLabel(), r.age(good.years()), good.TjMax)
	if bad.years() >= t.Years {
		t.Verdict += fmt.Sprintf("; a rating (%s) sets this limit, and not the life", r.barredBy(bad))
	} else if good.years() > 1.05*bad.years() {
		t.Verdict += fmt.Sprintf("; %s gives %s", bad.firstLabel(), r.age(bad.years()))
	}
	if good.Violations != nil {
		t.Verdict += "; like the study as it stands, it is " + good.beyondRatings()
	}
	for _, text := range good.Warnings {
		r.add(nil, []string{fmt.Sprintf("at %s = %s: %s", t.Key, good.firstLabel(), text)})
	}
}

// describeNoLimit sets the verdict of a target that has no row.
func (r *SweepResult) describeNoLimit() {
	t := r.Target
	values := fmt.Sprintf("the %d values of %s from %s to %s", len(r.Rows), t.Key, r.Rows[0].firstLabel(), r.Rows[len(r.Rows)-1].firstLabel())
	rows := r.succeeded()
	switch {
	case !slices.ContainsFunc(rows, r.meets):
		t.Met, t.Verdict = "none", fmt.Sprintf("none of %s gives %s within the ratings; widen the range, or vary another key", values, r.goal())
	case len(rows) == len(r.Rows):
		t.Met, t.Verdict = "all", fmt.Sprintf("each of %s gives %s or more; widen the range to find the limit", values, r.goal())
	default:
		t.Met, t.Verdict = "some", fmt.Sprintf("of %s, some give %s and some give no result; see the rows, and choose a range in which all have one", values, r.goal())
	}
	r.add(nil, []string{"no value was found: " + t.Verdict})
}
