package app

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/sweep"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

// The measures by which variants are compared, as the keys that hold them.
const byLife, byB10 = "life_years", "b10_years"

// SweepResult holds a row for each variant.
type SweepResult struct {
	*ProfileInfo              // nil if every variant has failed
	Measure      string       `json:"measure"` // the key on which gains, the target, the ranking and the spread rest
	Study        *SweepRow    `json:"study"`   // as it stands
	Rows         []*SweepRow  `json:"rows"`
	Target       *SweepTarget `json:"target,omitempty"`
	Ranking      []KeyEffect  `json:"ranking,omitempty"`
	Spread       *LawSpread   `json:"spread,omitempty"`
	Messages

	Failed int   `json:"-"` // of the variants that the user has named
	Shard  Shard `json:"-"`

	axes       []*sweep.Axis
	system     model.System   // of the study as it stands, or else of the first variant with a result
	ranges     columns.Ranges // of the columns of that system's mission; only for a report
	hasVehicle bool
}

// SweepRow is one variant, with either its life or an error.
type SweepRow struct {
	Variant int            `json:"variant"` // from 1, and the same in every shard; 0 for the study as it stands and for a target
	Set     map[string]any `json:"set"`
	*SweepLife
	Warnings []string `json:"warnings"`
	Error    string   `json:"error,omitempty"`

	settings sweep.Variant
	err      error
	opened   *study.Case // only until the result has seen it
}

// SweepLife is a variant's result, for its weakest device. B10 is that of the converter.
type SweepLife struct {
	Counted
	B10        *float64               `json:"b10_years,omitempty"`
	B10Km      float64                `json:"b10_km,omitempty"` // only with a vehicle
	Gain       float64                `json:"life_gain"`        // over the study as it stands
	Violations []timedomain.Violation `json:"violations"`
	Outer      *OuterLoop             `json:"outer,omitempty"`
}

// years returns the life by which variants are compared. It is NaN for one that has failed.
func (row *SweepRow) years() float64 {
	if row.SweepLife == nil {
		return math.NaN()
	}
	return *cmp.Or(row.B10, &row.LifeYears)
}

// km returns the same life as a distance. It is 0 without a vehicle.
func (l *SweepLife) km() float64 {
	if l.B10 != nil {
		return l.B10Km
	}
	return l.Km
}

func byYears(a, b *SweepRow) int { return cmp.Compare(a.years(), b.years()) }

// compare sets a row's gain.
func (r *SweepResult) compare(row *SweepRow) {
	if row.SweepLife != nil {
		row.Gain = row.years() / r.Study.years()
	}
}

// succeeded returns the rows that have a life.
func (r *SweepResult) succeeded() []*SweepRow {
	return slices.DeleteFunc(slices.Clone(r.Rows), func(row *SweepRow) bool { return row.SweepLife == nil })
}

func (r *SweepResult) keys() (keys []string) {
	for _, a := range r.axes {
		keys = append(keys, a.Keys...)
	}
	return keys
}

var numerals = regexp.MustCompile(`[-+]?\d[\d.,]*(e[-+]?\d+)?`)

// rowWarnings returns the rows' errors and warnings. Those that differ only in their numbers are given once, with the variants that have them.
func (r *SweepResult) rowWarnings() (texts []string) {
	type group struct {
		text     string
		variants []string
		alike    bool // and not equal
	}
	var failures, others []*group
	groups, wordings := map[string]*group{}, map[string]string{}
	add := func(list *[]*group, text string, row *SweepRow) {
		if wordings[text] == "" {
			wordings[text] = numerals.ReplaceAllString(text, "#")
		}
		g := groups[wordings[text]]
		if g == nil {
			g = &group{text: text}
			groups[wordings[text]], *list = g, append(*list, g)
		}
		g.variants, g.alike = append(g.variants, strconv.Itoa(row.Variant)), g.alike || text != g.text
	}
	for _, row := range r.Rows {
		if row.Error != "" {
			add(&failures, "no result: "+row.Error, row)
		}
		for _, text := range row.Warnings {
			add(&others, text, row)
		}
	}
	if r.Study.Error != "" {
		texts = append(texts, "the study as it stands gives no result, so there are no gains: "+r.Study.Error)
	}
	for _, g := range append(failures, others...) {
		const mostListed = 6
		variants := slices.Compact(g.variants)
		which := "variants " + warning.List(variants)
		switch n := len(variants); {
		case n == 1:
			which = "variant " + variants[0]
		case n == len(r.Rows):
			which = "all variants"
		case n > mostListed:
			which = fmt.Sprintf("variants %s and %d more", strings.Join(variants[:mostListed-1], ", "), n-mostListed+1)
		}
		if g.alike && len(variants) > 1 {
			which += ", with the numbers of variant " + variants[0]
		}
		texts = append(texts, which+": "+g.text)
	}
	for _, text := range r.Study.Warnings {
		if groups[numerals.ReplaceAllString(text, "#")] == nil {
			texts = append(texts, "the study as it stands: "+text)
		}
	}
	return texts
}

// idleKeys returns a warning for each axis along which nothing changes, as when the converter does not use its key.
func (r *SweepResult) idleKeys() (warnings []string) {
	if r.Ranking != nil {
		return nil
	}
	rows := r.succeeded()
	for i, a := range r.axes {
		type outcome struct{ years, tj, loss float64 }
		seen, pairs, idle := map[string]outcome{}, 0, true
		for _, row := range rows {
			var others strings.Builder
			for k, s := range row.settings {
				if k != i {
					others.WriteString(s.Label + "\n")
				}
			}
			own := outcome{row.years(), row.TjMax, row.MeanLoss}
			if earlier, ok := seen[others.String()]; ok {
				pairs, idle = pairs+1, idle && earlier == own
			}
			seen[others.String()] = own
		}
		if idle && pairs > 0 {
			warnings = append(warnings, fmt.Sprintf("the result is the same for every value of %s; check that the weakest device depends on it", a.Name()))
		}
	}
	return warnings
}

// sweepColumns returns the columns of the CSV that follow the keys. They are the same in every shard.
func sweepColumns(b10, km bool) []string {
	columns := []string{"device", byLife, kmColumn, byB10, "b10_km", "life_gain", "tj_max_c", "mean_loss_w", "damage", "untested_share", "exceeded_ratings", "warnings", "error"}
	return slices.DeleteFunc(columns, func(name string) bool {
		return !b10 && strings.HasPrefix(name, "b10") || !km && strings.HasSuffix(name, "_km")
	})
}

// table returns the CSV table.
func (r *SweepResult) table() (columns []string, rows [][]any) {
	keys, results := r.keys(), sweepColumns(r.Measure == byB10, r.hasVehicle)
	for _, row := range r.Rows {
		cells := []any{row.Variant}
		for _, key := range keys {
			if _, isNumber := row.Set[key].(float64); isNumber || row.Set[key] == nil {
				cells = append(cells, row.Set[key])
			} else {
				cells = append(cells, sweep.Text(row.Set[key]))
			}
		}
		values := map[string]any{"error": row.Error}
		if row.SweepLife != nil {
			values = map[string]any{"device": row.Device, byLife: row.LifeYears, kmColumn: row.Km, byB10: row.years(), "b10_km": row.B10Km, "life_gain": row.Gain,
				"tj_max_c": row.TjMax, "mean_loss_w": row.MeanLoss, "damage": row.Damage, "untested_share": row.UntestedShare,
				"exceeded_ratings": row.exceeded(), "warnings": strings.Join(row.Warnings, " | ")}
		}
		for _, name := range results {
			cells = append(cells, values[name])
		}
		rows = append(rows, cells)
	}
	return slices.Concat([]string{"variant"}, keys, results), rows
}

// exceeded names the quantities that pass a rating or a limit, or returns "".
func (l *SweepLife) exceeded() string {
	var quantities []string
	for _, v := range l.Violations {
		quantities = appendNew(quantities, []string{v.Quantity})
	}
	return strings.Join(quantities, ", ")
}
