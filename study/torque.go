package study

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"example.org/wearbode/drive"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
)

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
	case peak > 0 || s.profileIsOuterReference():
		m.Current = in.values
		c.scaleToPeak(peak, in.peak)
	default:
		m.Current, err = in.converted(c, "Nm", "[motor] needs a torque in Nm")
		if in.unit == "" && c.source != nil {
			c.Warnings = append(c.Warnings, warning.Assumed(fmt.Sprintf("the column %q is in Nm; if not, give Options.Unit", c.Column)))
		}
	}
	if err != nil {
		return err
	}
	_, topTorque, err := meanAndPeak(m.Current)
	if s.profileIsOuterReference() { // the torque is known only behind the loop
		topTorque = 0
	}
	if err != nil || m.Speed == nil {
		return cmp.Or(err, s.checkLoad(&c.System, topTorque, math.Abs(motor.Speed)))
	}
	_, topSpeed, err := meanAndPeak(m.Speed)
	return cmp.Or(err, s.checkLoad(&c.System, topTorque, topSpeed), c.warnOfCoarseLaunch(topTorque))
}

// warnOfCoarseLaunch warns if the steps are too long to show the low speeds of a launch under much of the largest torque in Nm.
func (c *Case) warnOfCoarseLaunch(topTorque float64) error {
	if c.System.Vehicle != nil || topTorque == 0 {
		return nil // divideSteps shortens a trip's steps, and has its own warning
	}
	const mostPeriods = 4 // of the output, in the first step of a launch; real trips at 0.1 s have about one
	m, before, found := &c.Mission, math.NaN(), -1
	var errTorque error
	err := eachChunk(m.Speed, func(first int, speeds []float64) {
		torque := make([]float64, len(speeds))
		errTorque = cmp.Or(errTorque, m.Current.ReadAt(torque, first))
		for k, speed := range speeds {
			periods := c.System.Motor.Frequency(speed) * m.Step
			// The step before was slow enough to heat single devices, or ran the other way.
			starts := (math.Abs(before) < 1 || before*periods < 0) && math.Abs(periods) >= 1
			if found < 0 && starts && math.Abs(periods-before) > mostPeriods && math.Abs(torque[k]) > topTorque/2 {
				found = first + k
			}
			before = periods
		}
	})
	if found >= 0 {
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
	iQ = scaled{iQ, c.peakOverValue(c.Column, in.rms)}
	m, motor := &c.Mission, c.System.Motor
	if m.ID = in.columns["motor.i_d"]; m.ID == nil {
		m.ID = combined{iQ, nil, s.doc.Motor.ID.number, func(_, iD float64) float64 { return iD }}
	}
	m.Current = combined{m.ID, iQ, 0, motor.Torque}
	return nil
}

// peakOverValue returns the factor that makes a column of i_d or i_q a peak value.
func (c *Case) peakOverValue(name string, rms bool) float64 {
	if !rms {
		return 1
	}
	c.Notes = append(c.Notes, fmt.Sprintf("multiplied %q by √2, since its header says RMS", name))
	return math.Sqrt2
}

var (
	angularSpeed    = regexp.MustCompile(`(?i)omega|ω|angular|^w(\b|_)`)
	electricalSpeed = regexp.MustCompile(`(?i)(\b|_)(e|el|elec|electrical)(\b|_)`)
)

// speedGain returns the factor from a column of the motor's speed to rad/s, given that of its unit. It says how it takes an unclear header.
func (c *Case) speedGain(speed column, gain float64) float64 {
	warn := func(text string) { c.Warnings = append(c.Warnings, fmt.Sprintf(text, speed.name)) }
	if electricalSpeed.MatchString(speed.name) {
		warn("the column %q was taken as the speed of the shaft; if it is an electrical speed, divide it by pole_pairs")
	}
	switch perSecond := gain == 2*math.Pi; {
	case speed.unit == "":
		warn(warning.Assumed("the column %q is in rpm; if not, put rad/s or 1/s in its header"))
		return drive.RPM
	case perSecond && angularSpeed.MatchString(speed.name):
		warn("the column %q is an angular speed in 1/s, which was taken as rad/s; for revolutions per second, give it another name")
		return 1
	case perSecond:
		c.Notes = append(c.Notes, fmt.Sprintf("took the %s of %q as revolutions of the shaft per second", speed.unit, speed.name))
	}
	return gain
}
