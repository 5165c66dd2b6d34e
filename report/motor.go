package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// motorRecord keeps a motor's operating points, and each device's damage, by sample.
type motorRecord struct {
	torque, rpm []float64
	damage      [2][]float64
}

// addPoints takes the next torques in Nm and speeds in rpm.
func (r *motorRecord) addPoints(torque, rpm []float64) {
	r.torque, r.rpm = append(r.torque, torque...), append(r.rpm, rpm...)
}

// addCycle gives a cycle's damage to the step in which it peaks. Steps are so many seconds long.
func (r *motorRecord) addCycle(index int, c rainflow.Cycle, damage, step float64) {
	k := max(int(math.Ceil(c.Time/step-1e-6))-1, 0)
	if missing := k + 1 - len(r.damage[index]); missing > 0 {
		r.damage[index] = append(r.damage[index], make([]float64, missing)...)
	}
	r.damage[index][k] += damage
}

// cellEdges returns the edges of even cells that hold zero and all values. Zero is in the middle of a cell.
func cellEdges(values []float64, cells int) []float64 {
	low, high := min(slices.Min(values), 0), max(slices.Max(values), 0)
	width := cmp.Or((high-low)/float64(cells), 1)
	first, last := math.Round(low/width)-1, math.Round(high/width)+1
	return floats.Span(make([]float64, int(last-first)+2), (first-0.5)*width, (last+0.5)*width)
}

// plane draws the operating points over torque and speed, coloured by a device's damage.
func (r *motorRecord) plane(system *model.System, ranges columns.Ranges, index int) page.Figure {
	const speedCells, torqueCells, decades = 48, 28, 4
	heat := &chart.HeatMap{X: cellEdges(r.rpm, speedCells), Y: cellEdges(r.torque, torqueCells)}
	for range len(heat.X) - 1 {
		heat.Z = append(heat.Z, make([]float64, len(heat.Y)-1))
	}
	cell := func(k int) *float64 {
		return &heat.Z[int((r.rpm[k]-heat.X[0])/(heat.X[1]-heat.X[0]))][int((r.torque[k]-heat.Y[0])/(heat.Y[1]-heat.Y[0]))]
	}
	total, largest := floats.Sum(r.damage[index]), 0.0
	for k, damage := range r.damage[index] {
		if damage > 0 {
			share := cell(k % len(r.rpm))
			*share += 100 * damage / total
			largest = max(largest, *share)
		}
	}
	largest = cmp.Or(largest, 100)
	heat.Scale = chart.Axis{Label: "Share of the " + device.Role(index) + "'s damage (%)", Log: true, Min: largest / math.Pow10(decades), Max: largest}
	for k := range r.rpm {
		*cell(k) = max(*cell(k), heat.Scale.Min)
	}
	x := chart.Axis{Label: "Speed (rpm)", Min: heat.X[0], Max: heat.X[len(heat.X)-1]}
	y := chart.Axis{Label: "Torque (Nm)", Min: heat.Y[0], Max: heat.Y[len(heat.Y)-1]}
	volts := []float64{system.Converter.VDC}
	if r, ok := ranges[columns.VDC]; ok {
		volts = slices.Compact([]float64{r.Low, r.High})
	}
	var limits []chart.Series
	for k, vDC := range volts {
		limits = append(limits, torqueLimits(system, vDC, []chart.Color{chart.Red, chart.Black}[k], x, y)...)
	}
	return page.Figure{
		Chart: chart.Figure{X: x, Panels: []chart.Panel{{Y: y, Heat: heat, Series: limits, Height: 1.4}}},
		Caption: "The operating points of one pass. The damage of each cycle goes to the point at which Tj peaks. The palest cells do almost no damage, and blank cells do not occur. " +
			"The motor drives where torque and speed have the same sign, and brakes elsewhere." +
			describe.When(len(limits) > 0, " The limit is that of voltage and current, at "+
				describe.Value(ranges, columns.VDC, system.Converter.VDC)+"."),
	}
}

// torqueLimits returns the largest torque in each direction at a DC voltage in V, where it lies within the axes.
func torqueLimits(system *model.System, vDC float64, color chart.Color, x, y chart.Axis) (lines []chart.Series) {
	motor, name := system.Motor, "the motor's limit at "+output.Number(vDC)+" V"
	voltage := motor.MaxVoltage(&system.Converter, vDC)
	for _, edge := range []float64{y.Min, y.Max} {
		line, shown := chart.Series{Name: name, X: floats.Span(make([]float64, 200), x.Min, x.Max), Color: color,
			Dashed: true}, false
		for _, rpm := range line.X {
			torque := math.NaN()
			if s := motor.Solve(edge, rpm*drive.RPM, voltage); s.Limited {
				torque, shown = s.Torque, true
			}
			line.Y = append(line.Y, torque)
		}
		if shown {
			lines, name = append(lines, line), ""
		}
	}
	return lines
}
