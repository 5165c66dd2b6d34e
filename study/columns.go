package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
)

// quantity is a number, or the name of the profile's column that holds it.
type quantity struct {
	key    string
	number float64
	column string
}

func (q *quantity) decode(s *Study, key string, value any) (err error) {
	q.key = key
	q.column, _ = value.(string)
	if q.column == "" {
		q.number, err = s.number(key, value)
	}
	return err
}

// or returns the number, or a column's typical value. An absent quantity is zero.
func (q *quantity) or(typical map[string]float64) float64 {
	switch {
	case q == nil:
		return 0
	case q.column != "":
		return typical[q.key]
	}
	return q.number
}

// columns returns the quantities that come from a profile.
func (s *Study) columns() []*quantity {
	c := s.doc.Converter
	all := []*quantity{s.doc.Cooling.Ambient, c.VDC, c.FOut, c.ModulationIndex, c.PowerFactor, s.doc.Profile.ReactivePower, &c.FSw.quantity}
	return slices.DeleteFunc(all, func(q *quantity) bool { return q == nil || q.column == "" })
}

// column is one signal of a profile.
type column struct {
	model.Signal
	name, unit string
	min, max   float64
}

func columnOf(c *profile.Column) column { return column{c, c.Name, c.Unit, c.Min, c.Max} }

// inSI returns a column as the signal of a key, unless its unit or values cannot be that.
func inSI(key string, column column) (model.Signal, error) {
	want := map[string]struct {
		low, high float64
		unit      string
	}{
		"cooling.ambient":            {-100, 230, "°C"}, // above that, it is in kelvin
		"converter.v_dc":             {0, 1e6, "V"},
		"converter.f_out":            {-1e6, 1e6, "Hz"},
		"converter.f_sw":             {0, device.MaxFSw, "Hz"},
		"converter.modulation_index": {0, 2, "pu"},
		"converter.power_factor":     {-1, 1, "pu"},
		"profile.reactive_power":     {-1e12, 1e12, "var"},
	}[key]
	gain := profile.Factor(column.unit, want.unit)
	if gain == 0 {
		return nil, fmt.Errorf("the column %q is in %s, but %s needs %s; name another column", column.name, column.unit, describe(key), want.unit)
	}
	if low, high := gain*column.min, gain*column.max; low < want.low || high > want.high {
		return nil, fmt.Errorf("the column %q runs from %.4g to %.4g, but %s must lie from %g to %g; check the column and its unit",
			column.name, low, high, describe(key), want.low, want.high)
	}
	if high := gain * column.max; key == "converter.f_sw" && high < 100 {
		return nil, fmt.Errorf("the column %q reaches only %.4g Hz, which is too low for %s; if it is in kHz, say so in its header, as in f_sw_khz", column.name, high, describe(key))
	}
	return scaled{column.Signal, gain}, nil
}

// meanAndPeak returns a signal's mean and its largest magnitude.
func meanAndPeak(signal model.Signal) (mean, peak float64, err error) {
	n := signal.Len()
	buffer := make([]float64, min(n, 1<<14))
	for first := 0; first < n; first += len(buffer) {
		x := buffer[:min(len(buffer), n-first)]
		if err := signal.ReadAt(x, first); err != nil {
			return 0, 0, err
		}
		mean, peak = mean+floats.Sum(x), max(peak, floats.Norm(x, math.Inf(1)))
	}
	return mean / float64(n), peak, nil
}

// scaled is a signal times a gain.
type scaled struct {
	model.Signal
	gain float64
}

func (s scaled) ReadAt(dst []float64, first int) error {
	err := s.Signal.ReadAt(dst, first)
	floats.Scale(s.gain, dst)
	return err
}

// combined is a function of a signal and a second one, or of a constant where that is nil.
type combined struct {
	model.Signal
	second   model.Signal
	constant float64
	f        func(x, y float64) float64
}

func (c combined) ReadAt(dst []float64, first int) error {
	if err := c.Signal.ReadAt(dst, first); err != nil {
		return err
	}
	if c.second == nil {
		for k, x := range dst {
			dst[k] = c.f(x, c.constant)
		}
		return nil
	}
	y := make([]float64, len(dst))
	err := c.second.ReadAt(y, first)
	for k, x := range dst {
		dst[k] = c.f(x, y[k])
	}
	return err
}
