package app

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
)

// age formats a life of the sweep's measure.
func (r *SweepResult) age(years float64) string { return ageText(years, r.Measure == byB10) }

// life formats a row's life, with the distance if there is a vehicle.
func (r *SweepResult) life(row *SweepRow) string {
	km := row.km()
	return r.age(row.years()) + describe.When(km > 0 && !math.IsInf(km, 1), ", or "+output.Number(km)+" km")
}

func (l *SweepLife) beyondRatings() string { return "BEYOND ITS RATINGS (" + l.exceeded() + ")" }

func gainText(gain float64) string {
	return output.Number(gain) + describe.When(!math.IsNaN(gain), "×")
}

// changes says what a row sets, but for one axis. That may be -1.
func (r *SweepResult) changes(row *SweepRow, but int) string {
	var texts []string
	for i, s := range row.settings {
		if s != nil && i != but {
			texts = append(texts, r.axes[i].Name()+" = "+shortLabel(s.Label))
		}
	}
	return strings.Join(texts, ", ")
}

// shortLabel cuts the middle out of a long value, such as a path or a controller's matrices.
func shortLabel(label string) string {
	const kept = 20 // at each end
	runes := []rune(output.Clean(label))
	if len(runes) <= 2*kept+1 {
		return string(runes)
	}
	return string(runes[:kept]) + "…" + string(runes[len(runes)-kept:])
}

// headlines returns the answer of the sweep.
func (r *SweepResult) headlines() (all page.Headlines) {
	add := func(label string, row *SweepRow, note string) {
		h := page.Headline{Label: label, Value: r.life(row), Note: note}
		if row != r.Study && !math.IsNaN(row.Gain) {
			h.Note += "; " + gainText(row.Gain) + " the study's"
		}
		if row.Violations != nil {
			h.Note, h.Tone = h.Note+"; "+row.beyondRatings(), page.Bad
		}
		all = append(all, h)
	}
	if r.Study.SweepLife != nil {
		add("Study", r.Study, map[string]string{byLife: "as it stands, by rainflow and without a break", byB10: "B10 as it stands, with ageing and scatter"}[r.Measure])
	}
	rows := r.succeeded()
	if len(rows) == 0 || r.Target != nil {
		return all
	}
	best, among := rows, ""
	if within := slices.DeleteFunc(slices.Clone(rows), func(row *SweepRow) bool { return row.Violations != nil }); len(within) > 0 && len(within) < len(rows) {
		best, among = within, ", of those within their ratings"
	}
	longest, shortest := slices.MaxFunc(best, byYears), slices.MinFunc(rows, byYears)
	add("Longest", longest, "with "+r.changes(longest, -1)+among)
	add("Shortest", shortest, "with "+r.changes(shortest, -1))
	if s := r.Spread; s != nil && !math.IsNaN(s.Ratio) {
		all = append(all, page.Headline{Label: "Spread", Value: gainText(s.Ratio), Note: fmt.Sprintf("over %d laws; the true life may lie outside it", len(rows)), Tone: page.Caution})
	}
	return all
}

// Summary returns the answer in words, for the terminal.
func (r *SweepResult) Summary() page.Facts {
	var text summary
	if r.Target != nil {
		text.add("Target", "%s", r.Target.Verdict)
	}
	for _, h := range r.headlines() {
		text.add(h.Label, "%s (%s)", h.Value, h.Note)
	}
	if r.Ranking != nil {
		const mostNamed = 5
		var effects []string
		for _, e := range r.Ranking[:min(len(r.Ranking), mostNamed)] {
			effects = append(effects, e.Key+" "+gainText(e.Effect))
		}
		text.add("Ranking", "%s; each is the key's longest life over its shortest", strings.Join(effects, ", "))
	}
	if r.Shard.Count > 0 {
		text.add("Shard", "%s", r.Shard.describe(len(r.Rows), "variants"))
	}
	return page.Facts(text)
}

// Table returns a line for each variant, for the terminal and for the report. A ranking has them in its own order.
func (r *SweepResult) Table() page.Table {
	rows := r.Rows
	t := page.Table{Header: []string{"No."}}
	if r.Ranking != nil {
		t.Header, rows = append(t.Header, "Key", "Value"), slices.Clone(rows)
		place := func(row *SweepRow) uint { // a key without a result comes last
			return uint(slices.IndexFunc(r.Ranking, func(e KeyEffect) bool { return row.settings[e.axis] != nil }))
		}
		slices.SortStableFunc(rows, func(a, b *SweepRow) int { return cmp.Compare(place(a), place(b)) })
	} else {
		for _, a := range r.axes {
			t.Header = append(t.Header, output.Clean(a.Name()))
		}
	}
	columns := r.shownColumns()
	for _, c := range columns {
		t.Header = append(t.Header, c.heading)
	}
	for _, row := range rows {
		cells := []string{strconv.Itoa(row.Variant)}
		for i, s := range row.settings {
			if s != nil && r.Ranking != nil {
				cells = append(cells, output.Clean(r.axes[i].Name()))
			}
			if s != nil {
				cells = append(cells, shortLabel(s.Label))
			}
		}
		for k, c := range columns {
			if row.SweepLife != nil {
				cells = append(cells, c.cell(row))
			} else {
				cells = append(cells, describe.When(k == 0, "no result"))
			}
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

// shownColumn is a column of results in [SweepResult.Table].
type shownColumn struct {
	heading string
	cell    func(*SweepRow) string
}

// shownColumns leaves out those that no row needs.
func (r *SweepResult) shownColumns() (columns []shownColumn) {
	rows := r.succeeded()
	add := func(needed bool, heading string, cell func(*SweepRow) string) {
		if needed && (len(rows) == 0 || slices.ContainsFunc(rows, func(row *SweepRow) bool { return cell(row) != "" })) {
			columns = append(columns, shownColumn{heading, cell})
		}
	}
	add(r.Measure == byB10, "B10", func(row *SweepRow) string { return r.age(row.years()) })
	add(true, "Life"+describe.When(r.Measure == byB10, " without a break"), func(row *SweepRow) string { return output.Life(row.LifeYears) })
	add(r.hasVehicle, "Distance"+describe.When(r.Measure == byB10, " to B10"), func(row *SweepRow) string { return output.Number(row.km()) + " km" })
	add(r.Study.SweepLife != nil, "Gain", func(row *SweepRow) string { return gainText(row.Gain) })
	add(true, "Peak Tj", func(row *SweepRow) string { return fmt.Sprintf("%.1f °C", row.TjMax) })
	add(true, "Mean loss", func(row *SweepRow) string { return output.Number(row.MeanLoss) + " W" })
	add(true, "Untested", func(row *SweepRow) string { return fmt.Sprintf("%.0f %%", 100*row.UntestedShare) })
	add(len(rows) > 0, "RMS error", func(row *SweepRow) string {
		if row.Outer == nil {
			return ""
		}
		return output.Number(row.Outer.RMS)
	})
	add(slices.ContainsFunc(rows, func(row *SweepRow) bool { return row.Device != "switch" }), "Device", func(row *SweepRow) string { return row.Device })
	add(len(rows) > 0, "Exceeds", func(row *SweepRow) string { return row.exceeded() })
	return columns
}
