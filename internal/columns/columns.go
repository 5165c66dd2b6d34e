// Package columns sums up the signals of a mission that replace constants of a system:
// their ranges for a report, and one typical value for a small-signal model.
package columns

import (
	"cmp"
	"math"
	"slices"

	"example.org/wearbode/drive"
	"example.org/wearbode/model"
)

// Quantity is something that a study gives as a constant or as a column.
type Quantity struct{ Name, Unit string }

// The quantities that can come from a column, directly or through the motor's or the waveform's equations.
var (
	Ambient         = Quantity{"ambient", "°C"}
	VDC             = Quantity{"DC voltage", "V"}
	FSw             = Quantity{"switching frequency", "Hz"}
	FOut            = Quantity{"output frequency", "Hz"}
	ModulationIndex = Quantity{"modulation index", ""}
	PowerFactor     = Quantity{"power factor", ""}
	Speed           = Quantity{"speed", "rpm"}
	ID              = Quantity{"i_d", "A"}
	Slope           = Quantity{"slope", "%"}
)

// Range is the least and the greatest value of a quantity, in its unit.
type Range struct{ Low, High float64 }

// Ranges holds the range of each quantity that is a column.
type Ranges map[Quantity]Range

// RangesOf reads the ranges of the columns of some missions.
func RangesOf(missions ...model.Mission) (Ranges, error) {
	times := func(gain float64) func(float64) float64 { return func(x float64) float64 { return gain * x } }
	all := Ranges{}
	for _, m := range missions {
		for _, column := range []struct {
			Quantity
			signal model.Signal
			inUnit func(float64) float64
		}{
			{Ambient, m.Ambient, times(1)}, {VDC, m.VDC, times(1)}, {FSw, m.FSw, times(1)}, {FOut, m.FOut, times(1)},
			{ModulationIndex, m.ModulationIndex, times(1)}, {PowerFactor, m.Angle, powerFactor},
			{Speed, m.Speed, times(1 / drive.RPM)}, {ID, m.ID, times(1)}, {Slope, m.Slope, times(100)},
		} {
			if column.signal == nil {
				continue
			}
			r := Range{math.Inf(1), math.Inf(-1)}
			err := eachPair(column.signal, nil, func(x, _ float64) {
				x = column.inUnit(x)
				r = Range{min(r.Low, x), max(r.High, x)}
			})
			if err != nil {
				return nil, err
			}
			all.Join(Ranges{column.Quantity: r})
		}
	}
	return all, nil
}

// powerFactor returns the cosine of an angle in rad, without the rounding of a right angle.
func powerFactor(angle float64) float64 {
	if factor := math.Cos(angle); math.Abs(factor) > 1e-12 {
		return factor
	}
	return 0
}

// Join widens the ranges to hold the others too.
func (all Ranges) Join(others Ranges) {
	for q, r := range others {
		if own, ok := all[q]; ok {
			r = Range{min(own.Low, r.Low), max(own.High, r.High)}
		}
		all[q] = r
	}
}

// Typical returns the one value that stands for a signal under a load, such as a speed under a torque.
//
// Its magnitude is the mean magnitude, weighted by that of the load. A plain mean would be zero for a
// drive that reverses, and would fall with every idle hour in the log. Its sign makes the mean load
// drive or brake, as the product of the two does on average. The load is nil if it is not known.
func Typical(signal, load model.Signal) (float64, error) {
	return typical(signal, load, func(x float64) float64 { return x })
}

// TypicalPowerFactor is [Typical] for the cosine of an angle in rad.
func TypicalPowerFactor(angle, load model.Signal) (float64, error) {
	return typical(angle, load, powerFactor)
}

func typical(signal, load model.Signal, value func(float64) float64) (float64, error) {
	var product, productSize, loadSum, loadSize float64
	err := eachPair(signal, load, func(x, y float64) {
		x = value(x) * y
		product, productSize = product+x, productSize+math.Abs(x)
		loadSum, loadSize = loadSum+y, loadSize+math.Abs(y)
	})
	switch {
	case err != nil:
		return 0, err
	case loadSize == 0 && load != nil:
		return typical(signal, nil, value)
	case product*loadSum < -1e-9*productSize*loadSize: // rounding must not choose the direction
		return -productSize / loadSize, nil
	}
	return productSize / loadSize, nil
}

// eachPair visits the samples of two signals in order. A second that is nil is 1 throughout.
func eachPair(first, second model.Signal, visit func(x, y float64)) error {
	const chunk = 1 << 14
	n := first.Len()
	xs, ys := make([]float64, min(n, chunk)), slices.Repeat([]float64{1}, min(n, chunk))
	for from := 0; from < n; from += chunk {
		size := min(chunk, n-from)
		err := first.ReadAt(xs[:size], from)
		if second != nil {
			err = cmp.Or(err, second.ReadAt(ys[:size], from))
		}
		if err != nil {
			return err
		}
		for k, x := range xs[:size] {
			visit(x, ys[k])
		}
	}
	return nil
}
