package study

import (
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
)

// profileSection says what a profile's values are.
type profileSection struct {
	Quantity      quantityName `toml:"quantity"`
	Sign          device.Sign  `toml:"sign"`
	ReactivePower *quantity    `toml:"reactive_power"`
}

// quantityName is the name of what a profile holds.
type quantityName string

// setCurrent turns the profile's values into the mission's current, and sets an inverter's other signals.
func (s *Study) setCurrent(c *Case, in *signals, peak float64) error {
	keys, m, converter := s.doc.Profile, &c.Mission, &c.System.Converter
	if converter.Inverter() {
		m.FOut, m.ModulationIndex = in.columns["converter.f_out"], in.columns["converter.modulation_index"]
		if vAC := s.doc.Converter.VAC; vAC != nil && m.VDC != nil {
			m.ModulationIndex = combined{m.VDC, nil, *vAC, func(vDC, vAC float64) float64 {
				return min(modulationIndex(converter.Topology, vAC, vDC), 2)
			}}
		}
		if factor := in.columns["converter.power_factor"]; factor != nil {
			m.Angle = combined{factor, nil, 0, func(pf, _ float64) float64 { return math.Acos(pf) }}
		}
	}
	if !slices.Contains([]quantityName{"", "current", "peak", "waveform", "power"}, keys.Quantity) {
		return s.wrongType("profile.quantity", string(keys.Quantity), `"current", "peak", "waveform" or "power"`)
	}
	power := keys.Quantity == "power" || keys.ReactivePower != nil && converter.Inverter()
	m.Current = in.values
	switch {
	case keys.Quantity == "waveform": // its RMS value has no sign, and that of its frequency is only the direction of rotation
		converter.Sign = device.PowerSign
	case keys.Quantity == "peak" && converter.Inverter() && !power:
		m.Current, in.peak = scaled{in.values, 1 / math.Sqrt2}, in.peak/math.Sqrt2
	case power && (keys.Quantity == "current" || keys.Quantity == "peak" || in.unit != "" && in.unit != "W"):
		return s.errorf("profile", "%w", option.Errorf("[profile] asks for a power in W, but the column %q of %s is not a power; choose another with Options.Column", c.Column, c.Name))
	case power || in.unit == "W" && keys.Quantity == "" && peak == 0 && !s.profileIsOuterReference():
		if err := s.fromPower(c, in); err != nil {
			return err
		}
	}
	c.scaleToPeak(peak, in.peak)
	return nil
}

// scaleToPeak scales the reference from its own largest magnitude to peak, unless that is zero.
func (c *Case) scaleToPeak(peak, own float64) {
	switch {
	case peak > 0 && own == 0:
		c.Warnings = append(c.Warnings, "the profile is zero throughout, so it cannot be scaled to a peak")
	case peak > 0:
		c.Mission.Current = scaled{c.Mission.Current, peak / own}
	}
}

// fromPower sets the current that carries the profile's power, and in.peak to its largest magnitude.
func (s *Study) fromPower(c *Case, in *signals) (err error) {
	m, converter := &c.Mission, &c.System.Converter
	if converter.Sign == device.TorqueSign && converter.Inverter() {
		return s.errorf("profile.sign", `[profile]: sign = "torque" is for a current, but the column %q of %s is a power, `+
			"whose sign already gives the direction of the flow; leave sign out", c.Column, c.Name)
	}
	converter.Sign = device.PowerSign
	if q := s.doc.Profile.ReactivePower; q != nil && converter.Inverter() {
		m.Current = combined{in.values, in.columns[q.key], q.number, math.Hypot}
		m.Angle = combined{in.values, in.columns[q.key], q.number, func(p, q float64) float64 { return math.Atan2(q, p) }}
	} else if converter.Inverter() {
		m.Current = combined{m.Current, in.columns["converter.power_factor"], converter.PowerFactor, divide}
	}
	m.Current = atVoltage(m.Current, converter, m)
	var mean float64
	if mean, in.peak, err = meanAndPeak(m.Current); err != nil {
		return err
	}
	if math.IsNaN(mean) || math.IsInf(in.peak, 0) {
		return fmt.Errorf("%s: power flows while the voltage, the modulation index or the power factor is zero; give a profile of current", c.Name)
	}
	c.Notes = append(c.Notes, fmt.Sprintf("took the column %q as a power in W, which needs up to %.4g A", c.Column, in.peak))
	return nil
}

// atVoltage divides an apparent power by the power that one ampere carries at each sample.
func atVoltage(power model.Signal, c *device.Converter, m *model.Mission) model.Signal {
	power = combined{power, m.VDC, c.VDC, func(p, vDC float64) float64 {
		return divide(p, c.PowerPerAmpere(device.Point{VDC: vDC, ModulationIndex: 1}))
	}}
	if !c.Inverter() {
		return power
	}
	return combined{power, m.ModulationIndex, c.ModulationIndex, divide}
}

// divide returns x/y, and zero for 0/0: no power needs no current.
func divide(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x / y
}
