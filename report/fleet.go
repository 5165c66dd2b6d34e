package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/validate"
)

// Fleet is one system's results on many profiles.
type Fleet []Member

// Member is one profile of a [Fleet].
type Member struct {
	Name     string
	Result   *validate.Result // from [validate.Run]; nil if that failed
	Err      error            // why it failed
	Warnings []string         // those that Result does not hold

	ranges columns.Ranges
}

// ReadColumns keeps the ranges of the columns of the member's mission, such as an ambient temperature.
// The page then shows them in place of the system's constants.
func (m *Member) ReadColumns(mission model.Mission) (err error) {
	m.ranges, err = columns.RangesOf(mission)
	return err
}

// scatterPoint is a member's place in the scatter plot.
type scatterPoint struct {
	rainflow, ratio float64
	trust           spectral.Trust
	name            string
}

var trusts = []spectral.Trust{spectral.Good, spectral.Rough, spectral.Unreliable}

// points returns the members that do damage, by their weakest devices.
func (f Fleet) points() (points []scatterPoint) {
	folder := f.folder()
	for _, m := range f {
		if r := m.Result; r != nil {
			j := r.Weakest()
			d := scatterPoint{r.Rainflow.Devices[j].Damage, r.Ratio(j, r.Devices[j].Method), r.Devices[j].Verdict.Trust, strings.TrimPrefix(m.Name, folder)}
			if d.rainflow > 0 && !math.IsInf(d.rainflow, 0) && !math.IsNaN(d.ratio) {
				points = append(points, d)
			}
		}
	}
	return points
}

// WritePlot draws the spectral damage against the rainflow damage, as SVG, PNG or PDF by path's extension.
func (f Fleet) WritePlot(w io.Writer, path string) error { return f.scatter().Write(w, path) }

func (f Fleet) scatter() chart.Figure {
	points := f.points()
	// Where there is no room for all names, the worst estimates get theirs.
	slices.SortStableFunc(points, func(a, b scatterPoint) int {
		return cmp.Compare(math.Abs(math.Log(b.ratio)), math.Abs(math.Log(a.ratio)))
	})
	damage := chart.Panel{Y: chart.Axis{Label: "Spectral damage in a pass", Log: true}, Height: 1.5}
	ratio := chart.Panel{Y: chart.Axis{Label: "Spectral over rainflow", Log: true, Min: 1.0 / 4, Max: 4}, Height: 1.2, Series: []chart.Series{
		{Kind: chart.HLines, Y: []float64{1}, Color: chart.Black},
	}}
	for _, trust := range []spectral.Trust{spectral.Good, spectral.Rough} {
		ratio.Series = append(ratio.Series, chart.Series{Name: fmt.Sprintf("%s: within %g×", trust, trust.Promise()),
			Kind: chart.HLines, Y: []float64{1 / trust.Promise(), trust.Promise()}, Color: styleOf(trust).color, Dashed: true})
	}
	ends := []float64{math.Inf(1), 0}
	for _, d := range points {
		ends[0], ends[1] = min(ends[0], d.rainflow/1.5), max(ends[1], d.rainflow*1.5)
		if d.ratio > 0 {
			ratio.Y.Min, ratio.Y.Max = min(ratio.Y.Min, d.ratio/1.4), max(ratio.Y.Max, d.ratio*1.4)
		}
	}
	damage.Series = []chart.Series{{Name: "equal", X: ends, Y: ends, Color: chart.Black}}
	for _, trust := range trusts {
		s := chart.Series{Kind: chart.Points, Color: styleOf(trust).color}
		named := s
		for _, d := range points {
			if d.trust == trust {
				s.X, s.Y, s.Labels = append(s.X, d.rainflow), append(s.Y, d.ratio), append(s.Labels, d.name)
				named.Name, named.X, named.Y, named.Labels = string(trust), s.X, append(named.Y, d.ratio*d.rainflow), s.Labels
			}
		}
		damage.Series, ratio.Series = append(damage.Series, named), append(ratio.Series, s)
	}
	return chart.Figure{X: chart.Axis{Label: "Rainflow damage in a pass", Log: true}, Panels: []chart.Panel{damage, ratio}}
}

// Write writes a page with the distribution of lives, a row for each profile, the scatter plot, and the assumptions of their system.
func (f Fleet) Write(w io.Writer, system model.System, about About) error {
	table := page.Table{Header: []string{"Profile", "Life", "Peak Tj", "Spectral damage", "Trust", "Device", "Damage in a pass"}}
	var failures []string
	var warnings describe.Facts
	folder := f.folder()
	for _, m := range f {
		if m.Result == nil {
			failures = append(failures, m.Name+" gave no result: "+strings.TrimPrefix(fmt.Sprint(m.Err), m.Name+": "))
		}
	}
	lives := f.lives()
	for _, m := range lives {
		r, name := m.Result, m.Name
		counted, d := r.Rainflow.Devices[r.Weakest()], r.Devices[r.Weakest()]
		table.Rows = append(table.Rows, []string{name, life(r, counted.Damage), fmt.Sprintf("%.1f °C", counted.TjMax),
			output.Ratio(r.Ratio(r.Weakest(), d.Method)), string(d.Verdict.Trust), d.Name, output.Number(counted.Damage)})
		warnings.Add(name, strings.Join(describe.About{Warnings: m.Warnings}.AllWarnings(r.Warnings), " "))
	}
	p := describe.About(about).NewPage("Lives on "+output.Count(len(f))+" profile"+describe.When(len(f) != 1, "s"), failures)
	p.Subtitle, p.Headlines = cmp.Or(about.Name, folder), lives.headlines()
	p.Sections = []page.Section{
		{Title: "The distribution of lives", Blocks: []page.Block{lives.figure()}},
		{Title: "Each profile, from the shortest life", Blocks: []page.Block{table}},
		{Title: "The estimate against rainflow", Blocks: []page.Block{f.accuracy(), page.Figure{Chart: f.scatter(),
			Caption: "Each point is the weakest device of one profile. Its colour is the trust in the estimate, which is found without counting cycles. Below the black line the estimate is too low, which is unsafe."}}},
	}
	if len(warnings) > 0 {
		p.Sections = append(p.Sections, page.Section{Title: "Warnings by profile", Blocks: []page.Block{page.Facts(warnings)}})
	}
	ranges := columns.Ranges{}
	for _, m := range lives {
		ranges.Join(m.ranges)
	}
	p.Sections = append(p.Sections, describe.About(about).Assumptions(describe.System(system, ranges)))
	return p.Write(w)
}

// folder returns the folder, with its separator, in which the names of all members with a result lie.
func (f Fleet) folder() string {
	var names []string
	for _, m := range f {
		if m.Result != nil {
			names = append(names, m.Name)
		}
	}
	return describe.Folder(names)
}

// accuracy sums up the errors of the estimates.
func (f Fleet) accuracy() page.Headlines {
	var factors []float64
	counts := map[spectral.Trust]int{}
	for _, d := range f.points() {
		factors = append(factors, max(d.ratio, 1/d.ratio))
		counts[d.trust]++
	}
	if len(factors) == 0 {
		return nil
	}
	slices.Sort(factors)
	n := len(factors)
	return page.Headlines{
		{Label: "Median spectral error", Value: output.Number(stat.GeometricMean(factors[(n-1)/2:n/2+1], nil)) + "×", Note: "as a factor either way"},
		{Label: "Worst spectral error", Value: output.Number(factors[n-1]) + "×", Note: "as a factor either way"},
		{Label: "Estimates rated good", Value: fmt.Sprintf("%d of %d", counts[spectral.Good], n), Note: fmt.Sprintf("%d rough, %d unreliable", counts[spectral.Rough], counts[spectral.Unreliable])},
	}
}

// TextPlot returns the scatter plot for a terminal: spectral over rainflow damage, against
// the rainflow damage. It is empty unless two profiles or more do damage.
func (f Fleet) TextPlot() string {
	const width, middle = 64, 5 // a row is a factor of √2
	points := f.points()
	if len(points) < 2 {
		return ""
	}
	low, high := math.Inf(1), 0.0
	for _, d := range points {
		low, high = min(low, d.rainflow), max(high, d.rainflow)
	}
	grid := make([][]rune, 2*middle+1)
	for row := range grid {
		grid[row] = slices.Repeat([]rune{' '}, width)
	}
	grid[middle] = slices.Repeat([]rune{'-'}, width)
	for _, trust := range trusts { // where marks overlap, the least trusted shows
		for _, d := range points {
			if d.trust == trust {
				row := middle - min(max(math.Round(2*math.Log2(d.ratio)), -middle), middle)
				column := (width - 1) * (math.Log(d.rainflow) - math.Log(low)) / max(math.Log(high)-math.Log(low), 1e-9)
				grid[int(row)][int(math.Round(column))] = styleOf(trust).mark
			}
		}
	}
	var text strings.Builder
	text.WriteString("Spectral against rainflow damage (o good, + rough, x unreliable)\n")
	for row, label := range []string{"more", "4× high", "", "2× high", "", "equal", "", "2× low", "", "4× low", "less"} {
		fmt.Fprintf(&text, "%8s |%s\n", label, strings.TrimRight(string(grid[row]), " "))
	}
	fmt.Fprintf(&text, "%8s +%s\n", "", strings.Repeat("-", width))
	fmt.Fprintf(&text, "%10s%-12s%-40s%12s\n", "", output.Number(low), "  rainflow damage in a pass, log scale", output.Number(high))
	return text.String()
}
