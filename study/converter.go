package study

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"example.org/wearbode/device"
)

type converterSection struct {
	Topology        device.Topology     `toml:"topology"`
	VDC             *quantity           `toml:"v_dc"`
	FSw             *switchingFrequency `toml:"f_sw"`
	MinPulses       float64             `toml:"min_pulses"`
	Parallel        parallel            `toml:"parallel"`
	Modulation      device.Modulation   `toml:"modulation"`
	ModulationIndex *quantity           `toml:"modulation_index"`
	VAC             *float64            `toml:"v_ac"`
	PowerFactor     *quantity           `toml:"power_factor"`
	FOut            *quantity           `toml:"f_out"`
	DeadTime        float64             `toml:"dead_time"`
	Duty            *float64            `toml:"duty"`
	VIn             *float64            `toml:"v_in"`
}

// parallel is a number of devices, or "auto".
type parallel struct {
	count int
	auto  bool
}

func (p *parallel) decode(s *Study, key string, value any) error {
	err := s.decode(key, value, reflect.ValueOf(&p.count).Elem())
	word, _ := value.(string)
	p.auto = strings.EqualFold(word, "auto")
	if !p.auto && (err != nil || p.count < 1 || p.count > 1e6) {
		return s.wrongType(key, value, `the number of devices in each position, from 1, or "auto"`)
	}
	return nil
}

// converter returns the circuit, without its devices. Columns stand at their typical values.
func (s *Study) converter(typical map[string]float64) (device.Converter, error) {
	keys := s.doc.Converter
	c := device.Converter{Topology: cmp.Or(keys.Topology, device.DC), VDC: keys.VDC.or(typical), MinPulses: keys.MinPulses,
		Parallel: keys.Parallel.count, Modulation: keys.Modulation, DeadTime: keys.DeadTime, Sign: s.doc.Profile.Sign,
		ModulationIndex: keys.ModulationIndex.or(typical), PowerFactor: keys.PowerFactor.or(typical), FOut: keys.FOut.or(typical)}
	measured, fromProfile := typical["converter.f_out"]
	if fromProfile { // also that of a waveform
		c.FOut = measured
	}
	err := s.setSwitchingFrequency(&c, typical)
	switch {
	case err != nil:
	case s.doc.Motor != nil: // it sets the operating point
		c.Sign, c.ModulationIndex, c.PowerFactor, c.FOut = "", 0, 0, 0
	case c.Inverter():
		err = s.checkInverterKeys(fromProfile)
		if keys.VAC != nil {
			c.ModulationIndex = modulationIndex(c.Topology, *keys.VAC, c.VDC)
		}
	case c.Topology != device.Boost:
	case (keys.Duty == nil) == (keys.VIn == nil):
		err = s.errorf("converter", "[converter]: a boost converter needs either duty or v_in, its input voltage")
	case keys.Duty != nil:
		c.Duty = *keys.Duty
	default:
		c.Duty = 1 - *keys.VIn/c.VDC
	}
	return c, err
}

func (s *Study) checkInverterKeys(hasFOut bool) error {
	switch keys := s.doc.Converter; {
	case (keys.ModulationIndex == nil) == (keys.VAC == nil):
		return s.errorf("converter", "[converter]: an inverter needs either modulation_index or v_ac, its RMS output voltage")
	case (keys.PowerFactor == nil) == (s.doc.Profile.ReactivePower == nil):
		return s.errorf("converter", "[converter]: an inverter needs either power_factor, or reactive_power in [profile]")
	case keys.FOut == nil && !hasFOut:
		return s.missing("converter.f_out", "give the output frequency in Hz, or the name of its column")
	}
	return nil
}

// modulationIndex is for an RMS output voltage in V, which is line to line for three phases.
func modulationIndex(topology device.Topology, vAC, vDC float64) float64 {
	legs := map[device.Topology]float64{device.HalfBridge: 1, device.FullBridge: 2, device.ThreePhase: math.Sqrt(3)}
	return 2 * math.Sqrt2 * vAC / (legs[topology] * vDC)
}

// unusedKeys warns of keys that the topology or the motor ignores, which may mean that the study is not as intended.
func (s *Study) unusedKeys(c *device.Converter) (warnings []string) {
	ofOutput := []string{"converter.modulation_index", "converter.v_ac", "converter.power_factor", "converter.f_out", "profile.reactive_power", "profile.sign"}
	warn := func(reason string, keys ...string) {
		for _, key := range keys {
			if s.lines[key] > 0 {
				warnings = append(warnings, describe(key)+" has no effect "+reason)
			}
		}
	}
	if m := s.doc.Motor; m != nil {
		warn("with a [motor]", append(ofOutput, "profile.quantity")...)
		if m.IQ != "" {
			warn("on logged currents", "motor.voltage_share", "motor.i_max")
		}
	}
	var unused []string
	if !c.Inverter() {
		unused = slices.Concat([]string{"converter.modulation"}, ofOutput, []string{"converter.dead_time", "converter.min_pulses"})
	}
	if c.Topology != device.Boost {
		unused = append(unused, "converter.duty", "converter.v_in")
	}
	if c.Topology == device.DC {
		unused = append(unused, "diode")
	}
	warn("in the topology "+string(c.Topology), unused...)
	return warnings
}

// fixedDuty warns if a boost converter's duty should follow its column of v_dc. It takes a column for each of [Study.columns].
func (s *Study) fixedDuty(columns []column) []string {
	const steady = 0.05 // of the highest voltage
	keys := s.doc.Converter
	k := slices.Index(s.columns(), keys.VDC)
	if keys.Topology != device.Boost || keys.VIn == nil || k < 0 || columns[k].min >= (1-steady)*columns[k].max {
		return nil
	}
	return []string{fmt.Sprintf("the duty is that of v_in and the mean of %q throughout, although that column runs from %.4g to %.4g V; "+
		"so the share of the switch and the diode in the loss is not accurate, and neither is the life", columns[k].name, columns[k].min, columns[k].max)}
}
