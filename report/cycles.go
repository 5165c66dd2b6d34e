package report

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/timedomain/rainflow"
)

const (
	mostBins       = 32 // along each side of the rainflow matrix
	binsPerDecade  = 20 // of frequency
	worstCount     = 5
	finestBinWidth = 1.0 / (1 << 20) // K
)

// cycleRecord sorts a device's rainflow damage into bins as the cycles come.
type cycleRecord struct {
	law         lifetime.Law
	damage      float64
	swing, mean binning
	matrix      map[[2]int]float64 // damage by the bins of swing and mean
	byFrequency map[int]float64    // damage by the bin of 1/(2 t_on)
	worst       []damagingCycle    // most damage first
}

type damagingCycle struct {
	rainflow.Cycle
	damage float64
}

// binning is a row of even bins, whose width doubles as often as the values need.
type binning struct{ width, least, most float64 }

func newCycleRecord(law lifetime.Law) *cycleRecord {
	return &cycleRecord{
		law: law, matrix: map[[2]int]float64{}, byFrequency: map[int]float64{},
		swing: binning{width: finestBinWidth}, mean: binning{finestBinWidth, math.Inf(1), math.Inf(-1)},
	}
}

// add takes a cycle, and returns its damage.
func (r *cycleRecord) add(c rainflow.Cycle) float64 {
	damage := c.Count * r.law.Damage(c.Range, c.Mean, c.OnTime)
	if !(damage > 0) {
		return 0
	}
	r.damage += damage
	a, b := r.swing.widen(c.Range), r.mean.widen(c.Mean)
	if a+b > 0 {
		merged := map[[2]int]float64{}
		for _, key := range sortedCells(r.matrix) { // in order, so that the sums are the same in every run
			merged[[2]int{key[0] >> a, key[1] >> b}] += r.matrix[key]
		}
		r.matrix = merged
	}
	r.matrix[[2]int{r.swing.bin(c.Range), r.mean.bin(c.Mean)}] += damage
	if c.OnTime > 0 {
		r.byFrequency[int(math.Round(-binsPerDecade*math.Log10(2*c.OnTime)))] += damage
	}
	if len(r.worst) < worstCount || damage > r.worst[worstCount-1].damage {
		r.worst = append(r.worst, damagingCycle{c, damage})
		slices.SortStableFunc(r.worst, func(a, b damagingCycle) int { return cmp.Compare(b.damage, a.damage) })
		r.worst = r.worst[:min(len(r.worst), worstCount)]
	}
	return damage
}

func sortedCells(matrix map[[2]int]float64) [][2]int {
	return slices.SortedFunc(maps.Keys(matrix), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
}

// widen doubles the width of the bins until they hold v too, and returns how often.
func (b *binning) widen(v float64) (doublings int) {
	b.least, b.most = min(b.least, v), max(b.most, v)
	for ; b.most-b.least > mostBins*b.width; doublings++ {
		b.width *= 2
	}
	return doublings
}

func (b *binning) bin(v float64) int { return int(math.Floor(v / b.width)) }

// section shows which cycles do a device's damage in a pass of so many seconds.
func (r *cycleRecord) section(title string, duration float64) page.Section {
	if r.damage == 0 {
		return page.Section{Title: title, Blocks: []page.Block{page.Text("The junction temperature has no cycle that does damage.")}}
	}
	worst := page.Table{Header: []string{"Peak at", "Swing", "Mean", "t_on", "Damage"}}
	unit, seconds := timeUnit(duration)
	for _, c := range r.worst {
		worst.Rows = append(worst.Rows, []string{
			output.Number(c.Time/seconds) + " " + unit + describe.When(c.Count != 1, " (×"+output.Number(c.Count)+")"),
			output.Number(c.Range) + " K", output.Number(c.Mean) + " °C", output.Duration(c.OnTime), output.Percent(c.damage / r.damage)})
	}
	return page.Section{Title: title, Blocks: []page.Block{r.matrixFigure(), page.Text("The cycles that do the most damage:"), worst}}
}

func (r *cycleRecord) matrixFigure() page.Figure {
	const decades = 3
	heat := &chart.HeatMap{Scale: chart.Axis{Label: "Share of the damage (%)", Log: true}}
	mean, cells := r.mean, map[[2]int]float64{}
	// A narrow band of means would get bins too fine to read.
	doublings := mean.widen(mean.least + r.swing.most/4)
	for _, key := range sortedCells(r.matrix) {
		cells[[2]int{key[0], key[1] >> doublings}] += 100 * r.matrix[key] / r.damage
	}
	largest := slices.Max(slices.Collect(maps.Values(cells)))
	heat.Scale.Min, heat.Scale.Max = largest/math.Pow10(decades), largest
	maps.DeleteFunc(cells, func(_ [2]int, share float64) bool { return share < heat.Scale.Min })

	first, last := math.MaxInt, math.MinInt
	for key := range cells {
		first, last = min(first, key[1]), max(last, key[1])
	}
	pad := max(1, (12-(last-first))/2) // blank rows, which keep a lone cell from filling the figure
	first, last = first-pad, last+pad
	heat.X, heat.Y = r.swing.edges(0, r.swing.bin(r.swing.most)+1), mean.edges(first, last)
	for i := range len(heat.X) - 1 {
		heat.Z = append(heat.Z, make([]float64, len(heat.Y)-1))
		for j := range heat.Z[i] {
			heat.Z[i][j] = cells[[2]int{i, first + j}]
		}
	}
	return page.Figure{
		Chart: chart.Figure{X: chart.Axis{Label: "Swing of Tj (K)"},
			Panels: []chart.Panel{{Y: chart.Axis{Label: "Mean Tj (°C)"}, Heat: heat, Series: r.testedSwings(heat.X[len(heat.X)-1])}}},
		Caption: "The rainflow matrix. The colour shows damage, " +
			"not the number of cycles. A cell is blank if its damage is below 0.1 % of the largest." +
			describe.When(r.law.Tested().Known(), " A cycle between the law's smallest and largest swing "+
				"can still be untested, for its heating time or its temperature."),
	}
}

// testedSwings returns lines at those ends of the law's tested swings that lie below reach, in K.
func (r *cycleRecord) testedSwings(reach float64) (lines []chart.Series) {
	tested := r.law.Tested()
	for i, swing := range []float64{tested.MinSwing, tested.MaxSwing} {
		if swing > 0 && swing < reach {
			name := []string{"smallest", "largest"}[i] + " swing in the law's tests"
			lines = append(lines, chart.Series{Name: name, Kind: chart.VLines, X: []float64{swing}, Color: []chart.Color{chart.Black, chart.Red}[i], Dashed: true})
		}
	}
	return lines
}

// edges returns the edges of the bins from first to last.
func (b *binning) edges(first, last int) (edges []float64) {
	for i := first; i <= last+1; i++ {
		edges = append(edges, float64(i)*b.width)
	}
	return edges
}

// damageByFrequency returns the damage by frequency in Hz, where a cycle stands at 1/(2 t_on).
func (r *cycleRecord) damageByFrequency() (hz, damage []float64) {
	for _, bin := range slices.Sorted(maps.Keys(r.byFrequency)) {
		hz, damage = append(hz, math.Pow(10, float64(bin)/binsPerDecade)), append(damage, r.byFrequency[bin])
	}
	return hz, damage
}
