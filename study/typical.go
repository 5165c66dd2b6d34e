package study

import (
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/model"
)

// typicalOf returns the value of a key's column with which the study is built and checked, before its load is known.
func typicalOf(key string, column model.Signal) (float64, error) {
	if key == "converter.f_out" { // its sign is only a direction
		return columns.Typical(column, nil)
	}
	mean, _, err := meanAndPeak(column)
	return mean, err
}

// setTypical gives an inverter one operating point for the columns that move it. The simulation reads
// the columns themselves, so only the small-signal model and the checks of the study use that point.
func (s *Study) setTypical(c *Case, in *signals) (err error) {
	m, converter := &c.Mission, &c.System.Converter
	if v := s.doc.Vehicle; v != nil {
		m.Slope, c.System.Slope = in.columns["vehicle.slope"], v.Slope.or(in.typical)
	}
	load := m.Current
	if s.profileIsOuterReference() { // the current or the torque is known only behind the loop
		load = nil
	}
	if m.Speed != nil {
		speed, err := columns.Typical(m.Speed, load)
		setSpeed(&c.System, speed)
		return err
	}
	if m.FOut != nil {
		if converter.FOut, err = columns.Typical(m.FOut, load); err != nil {
			return err
		}
	}
	if m.ModulationIndex != nil {
		if converter.ModulationIndex, err = columns.Typical(m.ModulationIndex, load); err != nil {
			return err
		}
	}
	if m.Angle != nil {
		converter.PowerFactor, err = columns.TypicalPowerFactor(m.Angle, load)
	}
	return err
}
