package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/internal/spool"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

const (
	mostColumns  = 16384   // stretches of time whose extremes are kept
	signalBudget = 4 << 20 // bytes of each whole signal that stay in memory
)

// recorder keeps what a page shows of a simulation.
type recorder struct {
	samples    int
	substeps   int // samples in each step of the mission
	stride     int // samples in a column
	reference  extremes
	current    signal  // with a motor, the whole signal is its torque
	worstError float64 // A, between the current and its reference
	devices    []*deviceRecord
	// setPoint is true if the reference is that of an outer loop. It then has another unit than the current.
	setPoint bool

	// With a motor, the reference is compared with torque and not with current.
	torque, rpm extremes
	motor       *motorRecord // nil without one
}

type deviceRecord struct {
	loss   signal
	tj     extremes
	cycles *cycleRecord
}

// extremes holds the least and the greatest value in each column.
type extremes struct{ low, high []float64 }

// signal is also kept whole, until its spectrum has been taken.
type signal struct {
	extremes
	whole *spool.Array[float64]
}

// newRecorder returns a recorder that the simulation's hooks now feed too. Free it when done.
// With the simulation's step in s, it keeps a motor's operating points. That is 0 for random records.
func newRecorder(system *model.System, step float64, hooks *timedomain.Options) *recorder {
	r := &recorder{stride: 1, setPoint: system.Outer != nil && system.Outer.Reference, current: signal{whole: spool.New[float64](signalBudget)}}
	for j := range system.Converter.Parts() {
		r.devices = append(r.devices, &deviceRecord{loss: signal{whole: spool.New[float64](signalBudget)}, cycles: newCycleRecord(system.LawOf(j))})
	}
	if system.Motor != nil && step > 0 {
		r.motor = new(motorRecord)
	}
	theirs := *hooks
	hooks.FineTrace = func(t *timedomain.Trace) error {
		if err := r.add(t); err != nil || theirs.FineTrace == nil {
			return err
		}
		return theirs.FineTrace(t)
	}
	hooks.Cycles = func(device int, cycles []rainflow.Cycle) {
		for _, c := range cycles {
			if damage := r.devices[device].cycles.add(c); r.motor != nil {
				r.motor.addCycle(device, c, damage, step)
			}
		}
		if theirs.Cycles != nil {
			theirs.Cycles(device, cycles)
		}
	}
	return r
}

// free drops the whole signals. Their files were only scratch.
func (r *recorder) free() {
	r.motor = nil
	_ = r.current.whole.Close()
	for _, d := range r.devices {
		_ = d.loss.whole.Close()
	}
}

func (r *recorder) add(t *timedomain.Trace) error {
	r.samples, r.substeps = t.First+len(t.Current), t.Substeps
	for ; r.samples > mostColumns*r.stride; r.stride *= 2 {
		r.reference.halve()
		r.current.halve()
		r.torque.halve()
		r.rpm.halve()
		for _, d := range r.devices {
			d.loss.halve()
			d.tj.halve()
		}
	}
	followed := t.Current
	if t.Torque != nil {
		rpm := make([]float64, len(t.Speed))
		for k, speed := range t.Speed {
			rpm[k] = speed / drive.RPM
		}
		followed = t.Torque
		r.torque.add(t.First, r.stride, t.Torque, t.Torque)
		r.rpm.add(t.First, r.stride, rpm, rpm)
		if r.motor != nil {
			r.motor.addPoints(t.Torque, rpm)
		}
	}
	r.worstError = max(r.worstError, floats.Distance(followed, t.Reference, math.Inf(1)))
	r.reference.add(t.First, r.stride, t.Reference, t.Reference)
	r.current.add(t.First, r.stride, t.Current, t.Current)
	err := r.current.whole.Append(followed)
	for j, d := range t.Devices {
		r.devices[j].tj.add(t.First, r.stride, d.Valley, d.Peak)
		r.devices[j].loss.add(t.First, r.stride, d.Loss, d.Loss)
		err = errors.Join(err, r.devices[j].loss.whole.Append(d.Loss))
	}
	return err
}

// followsReference reports whether a figure would draw the current on top of its reference.
func (r *recorder) followsReference() bool {
	return !r.setPoint && r.worstError <= (slices.Max(r.reference.high)-slices.Min(r.reference.low))/500
}

// add takes the lows and highs of the samples from index first on.
func (e *extremes) add(first, stride int, lows, highs []float64) {
	for from := 0; from < len(lows); {
		column := (first + from) / stride
		if column == len(e.low) {
			e.low, e.high = append(e.low, math.Inf(1)), append(e.high, math.Inf(-1))
		}
		to := min((column+1)*stride-first, len(lows))
		e.low[column], e.high[column] = min(e.low[column], slices.Min(lows[from:to])), max(e.high[column], slices.Max(highs[from:to]))
		from = to
	}
}

// halve merges the columns in pairs.
func (e *extremes) halve() {
	n := len(e.low)
	for k := 0; k < n; k += 2 {
		next := min(k+1, n-1)
		e.low[k/2], e.high[k/2] = min(e.low[k], e.low[next]), max(e.high[k], e.high[next])
	}
	e.low, e.high = e.low[:(n+1)/2], e.high[:(n+1)/2]
}

// timeUnit returns the unit in which a duration in s has convenient numbers, and its length in s.
func timeUnit(duration float64) (name string, seconds float64) {
	switch {
	case duration >= 5*86400:
		return "days", 86400
	case duration >= 5*3600:
		return "h", 3600
	case duration >= 3600:
		return "min", 60
	case duration >= 0.5:
		return "s", 1
	case duration >= 0.5e-3:
		return "ms", 1e-3
	}
	return "µs", 1e-6
}

// deviceColor is a device's colour in every figure.
func deviceColor(index int) chart.Color { return []chart.Color{chart.Red, chart.Sky}[index%2] }

func currentAxis(c *device.Converter) chart.Axis {
	return chart.Axis{Label: cmp.Or(describe.When(c.Inverter(), "RMS current (A)"), "Current (A)")}
}

// series draws the extremes of columns that are dx wide, as a line if they are equal.
func (e *extremes) series(name string, dx float64, color chart.Color) chart.Series {
	s := chart.Series{Name: name, Kind: chart.Envelope, Y: e.low, Y2: e.high, Step: dx, Color: color}
	if slices.Equal(e.low, e.high) {
		s.Kind = chart.Line
	}
	return s
}

// timeline draws the current, the losses and the junction temperatures over one pass.
func (r *recorder) timeline(converter *device.Converter, step float64) page.TimePlot {
	column := float64(r.stride) * step
	unit, seconds := timeUnit(float64(r.samples) * step)
	dx := column / seconds
	panel := func(y chart.Axis, e *extremes) chart.Panel {
		return chart.Panel{Y: y, Series: []chart.Series{e.series("", dx, chart.Blue)}}
	}
	load, name := []chart.Panel{panel(currentAxis(converter), &r.current.extremes)}, "current"
	if r.torque.low != nil {
		load, name = slices.Insert(load, 0, panel(chart.Axis{Label: "Torque (Nm)"}, &r.torque), panel(chart.Axis{Label: "Speed (rpm)"}, &r.rpm)), "torque"
	}
	if r.setPoint {
		load = slices.Insert(load, 0, panel(chart.Axis{Label: "Set point"}, &r.reference))
	} else if !r.followsReference() {
		load[0].Series[0].Name = name
		load[0].Series = slices.Insert(load[0].Series, 0, r.reference.series("reference", dx, chart.Grey))
	}
	loss, tj := chart.Panel{Y: chart.Axis{Label: "Loss (W)", Zero: true}}, chart.Panel{Y: chart.Axis{Label: "Tj (°C)"}}
	for j, d := range r.devices {
		name := describe.When(len(r.devices) > 1, device.Role(j))
		loss.Series = append(loss.Series, d.loss.series(name, dx, deviceColor(j)))
		tj.Series = append(tj.Series, d.tj.series(name, dx, deviceColor(j)))
	}
	for _, panel := range []chart.Panel{loss, tj} { // the taller goes behind
		slices.SortStableFunc(panel.Series, func(a, b chart.Series) int { return cmp.Compare(slices.Max(b.Y2), slices.Max(a.Y2)) })
	}
	tj.Series = append(tj.Series, r.ratings(converter.Parts())...)

	caption := "The loss and the junction temperature Tj are those of a single device. Each step is drawn at its start, with the Tj that it ends on."
	if converter.Inverter() {
		caption += " Each device is shown in its weakest position, at the worst starting angle. The loss is the mean over a step, or at speed over a period. The band of Tj shows the ripple at the output frequency."
	}
	if r.stride > 1 {
		caption += fmt.Sprintf(" The minimum and the maximum of every %s are drawn, so no peak is lost.", output.Duration(column))
	}
	return page.TimePlot{Chart: chart.Figure{X: chart.Axis{Label: "Time (" + unit + ")"}, Panels: append(load, loss, tj)}, Caption: caption}
}

// ratings returns a line at the rated temperatures that a junction comes near.
func (r *recorder) ratings(parts []device.Part) []chart.Series {
	const near = 20 // K
	var rated []float64
	for j, part := range parts {
		if limit := part.Ratings.Temperature; limit > 0 && slices.Max(r.devices[j].tj.high) > limit-near {
			rated = append(rated, limit)
		}
	}
	if len(rated) == 0 {
		return nil
	}
	return []chart.Series{{Name: "rating", Kind: chart.HLines, Y: slices.Compact(rated), Color: chart.Black, Dashed: true}}
}
