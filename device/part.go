// Package device describes the hardware: a semiconductor's losses, its thermal
// network, the cooling behind it and the converter that it works in.
//
// Units are SI. Temperatures are in °C.
package device

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Kind says how a part conducts.
type Kind string

// The kinds of part. An IGBT conducts one way and needs a diode beside it. A
// MOSFET's channel conducts both ways, and is used so (synchronous rectification).
const (
	IGBT   Kind = "igbt"
	MOSFET Kind = "mosfet"
	Diode  Kind = "diode"
)

// Characteristic is the electrical behaviour of one conducting path. Its methods
// are safe for concurrent use and return finite values of zero or more.
type Characteristic interface {
	// Drop returns the magnitude of the on-state voltage in V at a current i in A
	// and a junction temperature tj in °C. The current is positive in the path's
	// forward direction, a diode's too, and negative only through a MOSFET's channel.
	Drop(i, tj float64) float64
	// Energy returns the energy in J lost in turning on and in turning off a current
	// i ≥ 0 in A against a voltage v ≥ 0 in V. A diode's reverse recovery is its off.
	Energy(i, v, tj float64) (on, off float64)
}

// Ratings are a part's limits. A zero is not known, and is not checked.
type Ratings struct {
	Voltage     float64 // blocking voltage, V
	Current     float64 // peak current, A
	Temperature float64 // junction temperature, °C
}

// MaxTj returns the rated junction temperature in °C, or the usual 175 °C where none is known.
func (r Ratings) MaxTj() float64 { return cmp.Or(r.Temperature, 175) }

// Span is the range that a part's tables cover; beyond it they are extrapolated.
// A zero maximum stands for no bound.
type Span struct {
	MaxCurrent                     float64 // A
	MaxVoltage                     float64 // V
	MinTemperature, MaxTemperature float64 // °C
}

// Exceeded returns one sentence for each bound of s that the reached span exceeds.
func (s Span) Exceeded(reached Span) (sentences []string) {
	const slack = 0.05 // K; a smaller excess would hardly show in the four digits of the message
	beyond := func(exceeds bool, end, value float64, unit string) {
		if exceeds {
			sentences = append(sentences, fmt.Sprintf("loss data end at %.4g %s, and are extrapolated to %.4g %[2]s", end, unit, value))
		}
	}
	beyond(s.MaxCurrent > 0 && reached.MaxCurrent > s.MaxCurrent*(1+1e-9), s.MaxCurrent, reached.MaxCurrent, "A")
	beyond(s.MaxVoltage > 0 && reached.MaxVoltage > s.MaxVoltage, s.MaxVoltage, reached.MaxVoltage, "V")
	beyond(s.MaxTemperature != 0 && reached.MaxTemperature > s.MaxTemperature+slack, s.MaxTemperature, reached.MaxTemperature, "°C")
	beyond(s.MaxTemperature != 0 && reached.MinTemperature < s.MinTemperature-slack, s.MinTemperature, reached.MinTemperature, "°C")
	return sentences
}

// Part is one switch or one diode.
type Part struct {
	Name    string
	Kind    Kind           // empty for a switch means IGBT where the converter has a diode, else MOSFET
	Forward Characteristic // the switch with its gate on, or the diode
	Body    Characteristic // a MOSFET's body diode, in the diode's own direction; may be nil
	Thermal Foster         // from the junction to the heat sink, or to ambient where there is none
	Ratings Ratings
	Covered Span
}

// Factors scale a part, for ageing and scatter. A zero stands for 1.
type Factors struct {
	Drop              float64 // on the on-state voltage
	Energy            float64 // on the switching energies
	ThermalResistance float64 // on every thermal resistance, with the heat capacities kept
}

// Scaled returns the part with the factors applied.
func (p Part) Scaled(f Factors) Part {
	drop, energy, thermal := cmp.Or(f.Drop, 1), cmp.Or(f.Energy, 1), cmp.Or(f.ThermalResistance, 1)
	p.Forward = scale(p.Forward, drop, energy)
	p.Body = scale(p.Body, drop, energy)
	p.Thermal = Foster{R: scaledCopy(p.Thermal.R, thermal), Tau: scaledCopy(p.Thermal.Tau, thermal)}
	return p
}

func (p Part) check() error {
	if p.Forward == nil {
		return fmt.Errorf("it has no losses; give r_on, v_0 and e_sw, or a vendor file")
	}
	if linear, ok := p.Forward.(Linear); ok {
		if err := linear.Check(); err != nil {
			return err
		}
	}
	if linear, ok := p.Body.(Linear); ok {
		if err := linear.Check(); err != nil {
			return fmt.Errorf("body: %w", err)
		}
	}
	if r := p.Ratings; !(min(r.Voltage, r.Current, r.Temperature) >= 0) {
		return fmt.Errorf("a rating is negative; give v_max in V, i_max in A and tj_max in °C")
	}
	if len(p.Thermal.R) == 0 {
		return fmt.Errorf("it has no thermal network; give foster = { r = [...], tau = [...] } or cauer = { r = [...], c = [...] }")
	}
	return p.Thermal.Check()
}

func scale(c Characteristic, drop, energy float64) Characteristic {
	switch c := c.(type) {
	case nil:
		return nil
	case Linear:
		c.V0, c.ROn, c.ESw = scaledCopy(c.V0, drop), scaledCopy(c.ROn, drop), scaledCopy(c.ESw, energy)
		return c
	}
	return scaled{c, drop, energy}
}

type scaled struct {
	Characteristic
	drop, energy float64
}

func (s scaled) Drop(i, tj float64) float64 { return s.drop * s.Characteristic.Drop(i, tj) }

func (s scaled) Energy(i, v, tj float64) (on, off float64) {
	on, off = s.Characteristic.Energy(i, v, tj)
	return s.energy * on, s.energy * off
}

func scaledCopy(values []float64, factor float64) []float64 {
	product := slices.Clone(values)
	floats.Scale(factor, product)
	return product
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
