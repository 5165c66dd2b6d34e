package study

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
)

type motorSection struct {
	PolePairs    int       `toml:"pole_pairs"`
	RS           float64   `toml:"r_s"`
	LD           float64   `toml:"l_d"`
	LQ           float64   `toml:"l_q"`
	Flux         float64   `toml:"flux"`
	VoltageShare float64   `toml:"voltage_share"`
	IMax         float64   `toml:"i_max"`
	Speed        *quantity `toml:"speed"`
	ID           *quantity `toml:"i_d"`
	IQ           string    `toml:"i_q"`
}

// HasMotor reports whether the study's reference is the torque of a motor.
func (s *Study) HasMotor() bool { return s.doc.Motor != nil }

// need is a key that a section must have, with the remedy if it does not.
type need struct{ key, remedy string }

// require returns the error for the first of a section's keys that the study lacks.
func (s *Study) require(section string, needs ...need) error {
	table, _ := s.tree[section].(map[string]any)
	for _, n := range needs {
		if table[n.key] == nil {
			return s.missing(join(section, n.key), n.remedy)
		}
	}
	return nil
}

// addMotor gives the system the study's motor and vehicle, if it has them.
func (s *Study) addMotor(system *model.System) (err error) {
	keys := s.doc.Motor
	if keys == nil && s.doc.Vehicle != nil {
		return s.errorf("vehicle", "[vehicle] needs a [motor], which turns its torque and speed into the inverter's current; \"wearbode init --example traction\" writes both")
	} else if keys == nil {
		return nil
	}
	err = s.require("motor", need{"pole_pairs", "give half the number of poles"}, need{"r_s", "give the resistance of one phase in Ω"},
		need{"l_d", "give the d-axis inductance in H"}, need{"l_q", "give the q-axis inductance in H; for a round rotor it equals l_d"},
		need{"flux", "give the magnets' peak flux linkage in Wb"})
	switch {
	case err != nil:
		return err
	case keys.Speed == nil && s.doc.Vehicle == nil:
		return s.missing("motor.speed", "give the name of the speed's column, or a speed in rpm")
	case keys.IQ != "" && s.doc.Vehicle != nil:
		return s.errorf("motor.i_q", "[motor] has logged currents, and [vehicle] gives a torque too; keep one of them")
	case keys.IQ != "" && keys.ID == nil:
		return s.missing("motor.i_d", "a logged i_q needs the column of i_d too, or a number in A")
	case keys.IQ == "" && keys.ID != nil:
		return s.missing("motor.i_q", "a logged i_d needs the column of i_q too")
	case s.lines["motor.voltage_share"] > 0 && keys.VoltageShare == 0:
		return s.wrongType("motor.voltage_share", 0, "a share above zero, such as 0.95")
	case s.lines["motor.i_max"] > 0 && keys.IMax == 0:
		return s.wrongType("motor.i_max", 0, "a peak current above zero, or leave the key out for no limit")
	}
	system.Motor = &drive.Motor{PolePairs: keys.PolePairs, RS: keys.RS, LD: keys.LD, LQ: keys.LQ, Flux: keys.Flux, VoltageShare: keys.VoltageShare, MaxCurrent: keys.IMax}
	setSpeed(system, keys.Speed.or(nil)*drive.RPM)
	system.Vehicle, err = s.vehicle()
	return err
}

// setSpeed sets the motor's own speed in rad/s, and the converter's output frequency with it.
func setSpeed(system *model.System, speed float64) {
	system.Motor.Speed, system.Converter.FOut = speed, system.Motor.Frequency(speed)
}

// checkLoad refuses a motor that is far from the largest torque in Nm and speed in rad/s that it is to run.
func (s *Study) checkLoad(system *model.System, torque, speed float64) error {
	if err := system.Motor.CheckLoad(torque, speed, system.Motor.MaxVoltage(&system.Converter, system.Converter.VDC)); err != nil {
		return s.located(fmt.Errorf("[motor]: %w", err))
	}
	return nil
}

// setTorque turns the profile's values into the torque and the speed of a mission with a motor.
func (s *Study) setTorque(c *Case, in *signals, peak float64) (err error) {
	m, motor := &c.Mission, c.System.Motor
	m.Speed = in.columns["motor.speed"]
	switch logged := s.doc.Motor.IQ != ""; {
	case peak > 0 && (logged || c.System.Vehicle != nil):
		return option.Errorf("Options.Peak scales a torque, but the profile of this study is a road speed or logged currents; leave it out")
	case c.System.Vehicle != nil:
		err = s.fromRoadSpeed(c, in)
	case logged:
		err = s.fromLoggedCurrents(c, in)
	case peak > 0:
		m.Current = in.values
		c.scaleToPeak(peak, in.peak)
	default:
		m.Current, err = in.converted(c, "Nm", "[motor] needs a torque in Nm")
	}
	if err != nil {
		return err
	}
	_, topTorque, err := meanAndPeak(m.Current)
	if err != nil || m.Speed == nil {
		return cmp.Or(err, s.checkLoad(&c.System, topTorque, math.Abs(motor.Speed)))
	}
	// The motor's own speed is the mean magnitude, since the mean of an axis that moves back and forth is zero.
	mean, topSpeed, err := meanAndPeak(m.Speed)
	magnitude, _, errMagnitude := meanAndPeak(combined{m.Speed, nil, 0, math.Hypot})
	setSpeed(&c.System, math.Copysign(magnitude, mean))
	return cmp.Or(err, errMagnitude, s.checkLoad(&c.System, topTorque, topSpeed), c.warnOfCoarseLaunch(topTorque))
}

// warnOfCoarseLaunch warns if the steps are too long to show the low speeds of a launch under much of the largest torque in Nm.
func (c *Case) warnOfCoarseLaunch(topTorque float64) error {
	const mostPeriods = 4 // of the output, in the first step of a launch; real trips at 0.1 s have about one
	m, before, found := &c.Mission, math.NaN(), -1
	var errTorque error
	err := eachChunk(m.Speed, func(first int, speeds []float64) {
		torque := make([]float64, len(speeds))
		errTorque = cmp.Or(errTorque, m.Current.ReadAt(torque, first))
		for k, speed := range speeds {
			periods := c.System.Motor.Frequency(speed) * m.Step
			if found < 0 && before*periods <= 0 && math.Abs(periods-before) > mostPeriods && periods != 0 && math.Abs(torque[k]) > topTorque/2 {
				found = first + k
			}
			before = periods
		}
	})
	if found >= 0 && c.System.Vehicle == nil {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the motor starts or reverses under load within one step, first at %.6g s; "+
			"a step of %.3g s misses the heat at low speed, so the life can be too long; give a log with shorter steps", float64(found)*m.Step, m.Step))
	}
	return cmp.Or(err, errTorque)
}

// converted returns the profile's values in a unit. If they have another kind of unit, the error says what is needed.
func (in *signals) converted(c *Case, unit, needed string) (model.Signal, error) {
	gain := profile.Factor(in.unit, unit)
	if gain == 0 {
		return nil, option.Errorf("%s: the column %q is in %s, but %s; choose another with Options.Column, or give its unit with Options.Unit", c.Name, c.Column, in.unit, needed)
	}
	if gain != 1 {
		c.Notes = append(c.Notes, fmt.Sprintf("converted %q from %s to %s", c.Column, in.unit, unit))
	}
	return scaled{in.values, gain}, nil
}

// fromLoggedCurrents takes the profile as i_q. The mission gets the torque of the two currents, and keeps i_d.
func (s *Study) fromLoggedCurrents(c *Case, in *signals) error {
	iQ, err := in.converted(c, "A", "[motor] i_q needs a current")
	if err != nil {
		return err
	}
	m, motor := &c.Mission, c.System.Motor
	if m.ID = in.columns["motor.i_d"]; m.ID == nil {
		m.ID = combined{iQ, nil, s.doc.Motor.ID.number, func(_, iD float64) float64 { return iD }}
	}
	m.Current = combined{m.ID, iQ, 0, motor.Torque}
	return nil
}
