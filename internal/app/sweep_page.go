package app

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/internal/sweep"
)

const sweepTitle = "Variants compared by their life"

// page returns the report of a sweep.
func (r *SweepResult) page(study string) page.Page {
	const mostRows = 1000
	profile := cmp.Or(r.ProfileInfo, new(ProfileInfo))
	about := describe.About(r.about(profile.File, profile.Column, study))
	p := about.NewPage(sweepTitle, nil)
	p.Headlines = r.headlines()
	if t := r.Target; t != nil {
		h := page.Headline{Label: t.Key + ", for " + r.age(t.Years), Value: "no limit found", Tone: page.Caution}
		if t.Row != nil {
			h.Value, h.Note, h.Tone = t.Row.firstLabel(), t.side(), ""
			if t.Row.Violations != nil {
				h.Note, h.Tone = h.Note+"; "+t.Row.beyondRatings(), page.Bad
			}
		}
		p.Headlines, p.Summary = slices.Insert(p.Headlines, 0, h), []string{describe.Sentence(t.Verdict)}
	}
	if r.Shard.Count > 0 {
		p.Summary = append(p.Summary, describe.Sentence(r.Shard.describe(len(r.Rows), "variants")))
	}
	if figures := r.figures(); figures != nil {
		p.Sections = append(p.Sections, page.Section{Title: "What each change does", Blocks: figures})
	}
	table := r.Table()
	legend := "Peak Tj and the mean loss are those of the weakest device. Untested is the share of its damage that comes from cycles outside the law's tested range."
	if len(table.Rows) > mostRows {
		table.Rows, legend = table.Rows[:mostRows], legend+fmt.Sprintf(" Only the first %s variants are listed; the CSV table has all.", output.Count(mostRows))
	}
	p.Sections = append(p.Sections, page.Section{Title: "Each variant", Blocks: []page.Block{page.Text(legend), table}})
	var facts page.Facts
	if r.ProfileInfo != nil {
		shown := "those of the study as it stands; each variant changes some of them"
		if r.Study.SweepLife == nil {
			shown = fmt.Sprintf("those of variant %d", r.succeeded()[0].Variant)
		}
		facts = append(page.Facts{{Name: "The values below", Value: shown}}, describe.System(r.system, r.ranges)...)
	}
	p.Sections = append(p.Sections, about.Assumptions(facts))
	return p
}

// figures chooses the plots that suit the axes.
func (r *SweepResult) figures() (figures []page.Block) {
	const mostCurves, fewestCells = 6, 3
	switch {
	case !slices.ContainsFunc(r.Rows, func(row *SweepRow) bool { return row.years() < math.Inf(1) }):
		return nil
	case r.Ranking != nil:
		return []page.Block{r.rankingFigure()}
	}
	var varied []int
	across, curves := -1, 1 // the numeric axis with most values, and the combinations of the others
	for i, a := range r.axes {
		if curves *= len(a.Settings); len(a.Settings) > 1 || len(r.axes) == 1 {
			varied = append(varied, i)
		}
		if a.Numeric() && len(a.Settings) > 1 && (across < 0 || len(a.Settings) > len(r.axes[across].Settings)) {
			across = i
		}
	}
	if len(varied) == 2 && min(len(r.axes[varied[0]].Settings), len(r.axes[varied[1]].Settings)) >= fewestCells {
		x, y := varied[0], varied[1]
		if !r.axes[x].Numeric() {
			x, y = y, x
		}
		figures = append(figures, r.heatMap(x, y))
	}
	if across >= 0 && curves/len(r.axes[across].Settings) <= mostCurves {
		figures = append(figures, r.curves(across))
	}
	if figures == nil {
		for _, i := range varied {
			figures = append(figures, r.byValue(i))
		}
	}
	return figures
}

func (r *SweepResult) lifeAxis() chart.Axis {
	return chart.Axis{Label: map[string]string{byLife: "Life without a break (years)", byB10: "B10 (years)"}[r.Measure], Log: true}
}

// marks returns the lines of the study as it stands and of any target, as a series of a kind that takes them from X or from Y.
func (r *SweepResult) marks(kind chart.Kind) (lines []chart.Series) {
	add := func(name string, years float64, color chart.Color) {
		if years < math.Inf(1) {
			s := chart.Series{Name: name, Kind: kind, X: []float64{years}, Color: color, Dashed: true}
			if kind == chart.HLines {
				s.X, s.Y = nil, s.X
			}
			lines = append(lines, s)
		}
	}
	add("the study as it stands", r.Study.years(), chart.Grey)
	if r.Target != nil {
		add("target", r.Target.Years, chart.Black)
	}
	return lines
}

// exceeding returns a series that marks the variants which exceed a rating, given the place of each row. It has no name if there is none.
func (r *SweepResult) exceeding(place func(*SweepRow) (x, y float64)) chart.Series {
	s := chart.Series{Kind: chart.Points, Color: chart.Black, Bold: true}
	for _, row := range r.succeeded() {
		if row.Violations != nil {
			x, y := place(row)
			s.Name, s.X, s.Y = "exceeds a rating", append(s.X, x), append(s.Y, y)
		}
	}
	return s
}

// curves draws the life, the peak Tj and the loss over one axis, with a curve for each combination of the others.
func (r *SweepResult) curves(across int) page.Figure {
	a := r.axes[across]
	life := chart.Panel{Y: r.lifeAxis(), Height: 1.5}
	tj, loss := chart.Panel{Y: chart.Axis{Label: "Peak Tj (°C)"}, Height: 0.8}, chart.Panel{Y: chart.Axis{Label: "Mean loss (W)"}, Height: 0.8}
	var names []string
	byName := map[string][]*SweepRow{}
	for _, row := range r.Rows {
		name := r.changes(row, across)
		names, byName[name] = appendNew(names, []string{name}), append(byName[name], row)
	}
	for k, name := range names {
		rows := byName[name]
		slices.SortStableFunc(rows, func(p, q *SweepRow) int { return cmp.Compare(p.settings[across].X, q.settings[across].X) })
		add := func(p *chart.Panel, name string, value func(*SweepRow) float64) {
			s := chart.Series{Name: name, Kind: chart.LinePoints, Color: chart.Nth(k)}
			if len(rows) > 30 {
				s.Kind = chart.Line
			}
			for _, row := range rows {
				s.X, s.Y = append(s.X, row.settings[across].X), append(s.Y, math.NaN())
				if row.SweepLife != nil {
					s.Y[len(s.Y)-1] = value(row)
				}
			}
			p.Series = append(p.Series, s)
		}
		add(&life, name, (*SweepRow).years)
		add(&tj, "", func(row *SweepRow) float64 { return row.TjMax })
		add(&loss, "", func(row *SweepRow) float64 { return row.MeanLoss })
	}
	beyond := r.exceeding(func(row *SweepRow) (x, y float64) { return row.settings[across].X, row.years() })
	life.Series = slices.Concat([]chart.Series{beyond}, life.Series, r.marks(chart.HLines))
	if r.Target != nil && r.Target.Row != nil {
		life.Series = append(life.Series, chart.Series{Kind: chart.VLines, X: []float64{r.Target.Row.settings[0].X}, Color: chart.Black, Dashed: true})
	}
	return page.Figure{Chart: chart.Figure{X: chart.Axis{Label: a.Title(), Log: a.Log}, Panels: []chart.Panel{life, tj, loss}},
		Caption: "The key is in its own unit, as in the study. A gap is a variant without a result, or with an unlimited life."}
}

// namedAxis returns a plot's axis with the values of one of the sweep's, and the place of each row on it.
func (r *SweepResult) namedAxis(i int) (axis chart.Axis, place func(*SweepRow) float64) {
	a := r.axes[i]
	axis.Label = a.Title()
	const mostExact = 20 // more values are a scale, and not a list to read
	places, numeric := map[*sweep.Setting]float64{}, a.Numeric()
	var settings []*sweep.Setting
	for k := range a.Settings {
		settings = append(settings, &a.Settings[k])
	}
	if numeric {
		slices.SortStableFunc(settings, func(s, t *sweep.Setting) int { return cmp.Compare(s.X, t.X) })
	}
	for k, s := range settings {
		if places[s] = float64(k); numeric {
			axis.Names = append(axis.Names, output.List(s.X))
			if len(settings) > mostExact {
				axis.Names[k] = output.Number(s.X)
			}
		} else {
			axis.Names = append(axis.Names, s.Label)
		}
	}
	axis.Names = withoutFolder(axis.Names)
	return axis, func(row *SweepRow) float64 { return places[row.settings[i]] }
}

// withoutFolder drops the folder that all paths are in.
func withoutFolder(paths []string) []string {
	short, folder := make([]string, len(paths)), describe.Folder(paths)
	for k, path := range paths {
		short[k] = path[len(folder):]
	}
	return short
}

// heatMap draws the life over two axes.
func (r *SweepResult) heatMap(x, y int) page.Figure {
	xAxis, xOf := r.namedAxis(x)
	yAxis, yOf := r.namedAxis(y)
	edges := func(n int) (edges []float64) {
		for k := range n + 1 {
			edges = append(edges, float64(k)-0.5)
		}
		return edges
	}
	heat := &chart.HeatMap{X: edges(len(xAxis.Names)), Y: edges(len(yAxis.Names)), Scale: r.lifeAxis()}
	for range xAxis.Names {
		heat.Z = append(heat.Z, make([]float64, len(yAxis.Names)))
	}
	for _, row := range r.succeeded() {
		heat.Z[int(xOf(row))][int(yOf(row))] = row.years()
	}
	beyond := r.exceeding(func(row *SweepRow) (x, y float64) { return xOf(row), yOf(row) })
	beyond.Color, beyond.Bold = chart.Red, false
	return page.Figure{Chart: chart.Figure{X: xAxis, Panels: []chart.Panel{{Y: yAxis, Heat: heat, Series: []chart.Series{beyond}, Height: 1.2}}},
		Caption: "Each cell is one variant. A blank cell has no result, or an unlimited life."}
}

// byValue draws the life of every variant beside its value on one axis.
func (r *SweepResult) byValue(i int) page.Figure {
	const mostLabels = 200
	y, yOf := r.namedAxis(i)
	title := y.Label
	y.Label = ""
	points := chart.Series{Kind: chart.Points, Color: chart.Blue}
	for _, row := range r.succeeded() {
		points.X, points.Y = append(points.X, row.years()), append(points.Y, yOf(row))
		if len(r.Rows) <= mostLabels {
			points.Labels = append(points.Labels, cmp.Or(r.changes(row, i), r.age(row.years())))
		}
	}
	beyond := r.exceeding(func(row *SweepRow) (x, y float64) { return row.years(), yOf(row) })
	figure := chart.New(r.lifeAxis(), y, append(r.marks(chart.VLines), beyond, points)...)
	figure.Title = title
	return page.Figure{Chart: figure, Caption: "Each point is one variant. One without a result, or with an unlimited life, has none."}
}

// rankingFigure draws each key's gains, with the largest effect at the top.
func (r *SweepResult) rankingFigure() page.Figure {
	const mostKeys = 30
	var y chart.Axis
	series := []chart.Series{{Kind: chart.VLines, X: []float64{1}, Color: chart.Grey, Dashed: true}}
	points := chart.Series{Kind: chart.Points, Color: chart.Blue}
	beyond := chart.Series{Kind: chart.Points, Color: chart.Black, Bold: true}
	for _, e := range slices.Backward(r.Ranking[:min(len(r.Ranking), mostKeys)]) {
		place := float64(len(y.Names))
		y.Names = append(y.Names, e.Key)
		series = append(series, chart.Series{X: []float64{min(e.LowestGain, 1), max(e.HighestGain, 1)}, Y: []float64{place, place}, Color: chart.Sky, Bold: true})
		for _, variant := range slices.Compact([]int{e.HighestAt, e.LowestAt}) {
			row := r.Rows[variant-1]
			if points.X, points.Y = append(points.X, row.Gain), append(points.Y, place); e.Effect > 1.001 {
				points.Labels = append(points.Labels, row.settings[e.axis].Label)
			} else {
				points.Labels = append(points.Labels, "")
			}
			if row.Violations != nil {
				beyond.Name, beyond.X, beyond.Y = "exceeds a rating", append(beyond.X, row.Gain), append(beyond.Y, place)
			}
		}
	}
	x := chart.Axis{Label: "Life gain over the study as it stands (×)", Log: true}
	if room := math.Pow(r.Ranking[0].Effect, 0.36); room < math.Inf(1) { // for the labels
		x.Min, x.Max = min(slices.Min(points.X), 1)/room, max(slices.Max(points.X), 1)*room
	}
	return page.Figure{Chart: chart.New(x, y, append(series, beyond, points)...), Caption: "One key changes at a time. The points are its values with the shortest and the longest life."}
}
