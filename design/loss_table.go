package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
)

// lossTable holds an inverter's mean losses over the reference, for each of a few classes of the mission's other signals.
type lossTable struct {
	classes []int // of each sample
	rows    [][lossPoints]lossPoint
	spacing float64 // A, between the points of a row, which has zero in its middle
}

const lossPoints = 21

// lossPoint is the converter at one reference.
type lossPoint struct {
	current            float64     // A, on which a schedule acts
	conduction, energy device.Pair // W, and W for each Hz of the switching frequency
}

// condition is a signal of a mission that changes the loss, with the way in which a system takes it as a constant.
type condition struct {
	signal model.Signal
	set    func(s *model.System, value float64)
}

// newLossTable returns the table for references up to a peak in A, at temperatures in °C.
func newLossTable(system model.System, m model.Mission, peak float64, tj device.Pair) (t *lossTable, err error) {
	if system.Motor == nil {
		m.Speed = nil
	}
	conditions := slices.DeleteFunc([]condition{
		{m.Speed, func(s *model.System, v float64) {
			motor := *s.Motor
			motor.Speed, s.Motor = v, &motor
		}},
		{m.VDC, func(s *model.System, v float64) { s.Converter.VDC = v }},
		{m.FOut, func(s *model.System, v float64) { s.Converter.FOut = v }},
		{m.ModulationIndex, func(s *model.System, v float64) { s.Converter.ModulationIndex = v }},
		{m.Angle, func(s *model.System, v float64) { s.Converter.PowerFactor = math.Cos(v) }},
	}, func(c condition) bool { return c.signal == nil })
	values := make([][]float64, len(conditions))
	for i, c := range conditions {
		if values[i], err = model.Load(c.signal); err != nil {
			return nil, err
		}
	}
	t = &lossTable{spacing: max(peak, 1e-9) / (lossPoints / 2)}
	var means [][]float64
	t.classes, means = classify(values, m.Current.Len())
	for _, mean := range means {
		constant := system
		for i, c := range conditions {
			c.set(&constant, mean[i])
		}
		var row [lossPoints]lossPoint
		for k := range row {
			const low, high = 1, 10_001 // Hz; the loss is a line over the switching frequency
			at := constant.ConverterPoint(float64(k-lossPoints/2) * t.spacing)
			at.FSw = low
			atLow := constant.Converter.Loss(at, tj)
			at.FSw = high
			atHigh := constant.Converter.Loss(at, tj)
			row[k] = lossPoint{math.Abs(at.Current), atLow, device.Pair{(atHigh[0] - atLow[0]) / (high - low), (atHigh[1] - atLow[1]) / (high - low)}}
		}
		t.rows = append(t.rows, row)
	}
	return t, nil
}

// classify sorts n samples of some signals into classes, by a grid that is as fine as their
// number allows. It returns each sample's class, and the signals' means in each class.
func classify(signals [][]float64, n int) (classes []int, means [][]float64) {
	const mostClasses = 32
	lows, spans := make([]float64, len(signals)), make([]float64, len(signals))
	for i, s := range signals {
		lows[i] = floats.Min(s)
		spans[i] = max(floats.Max(s)-lows[i], 1e-300) * (1 + 1e-9)
	}
	classes = make([]int, n)
	for bins := 16; len(means) == 0 || len(means) > mostClasses; bins /= 2 {
		found, counts := map[int]int{}, []float64{}
		means = nil
		for k := range classes {
			key := 0
			for i, s := range signals {
				key = key*bins + int((s[k]-lows[i])/spans[i]*float64(bins))
			}
			class, ok := found[key]
			if !ok {
				class, found[key], means, counts = len(means), len(means), append(means, make([]float64, len(signals))), append(counts, 0)
			}
			classes[k] = class
			counts[class]++
			for i, s := range signals {
				means[class][i] += (s[k] - means[class][i]) / counts[class]
			}
		}
	}
	return classes, means
}

// at returns the converter in sample k at a reference in A. The table goes on as a line beyond its ends.
func (t *lossTable) at(k int, reference float64) lossPoint {
	position := reference/t.spacing + lossPoints/2
	index := min(max(int(position), 0), lossPoints-2)
	share, row := position-float64(index), &t.rows[t.classes[k]]
	a, b := &row[index], &row[index+1]
	return lossPoint{a.current + share*(b.current-a.current),
		device.Pair{a.conduction[0] + share*(b.conduction[0]-a.conduction[0]), a.conduction[1] + share*(b.conduction[1]-a.conduction[1])},
		device.Pair{a.energy[0] + share*(b.energy[0]-a.energy[0]), a.energy[1] + share*(b.energy[1]-a.energy[1])}}
}
