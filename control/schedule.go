package control

import (
	"cmp"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
)

// withSwitchingFrequency returns a mission of the converter, with a signal for the switching frequency if that varies.
func withSwitchingFrequency(c *device.Converter, in model.Mission) model.Mission {
	out := in
	if c.Schedule != nil || c.MinPulses > 0 && (in.FOut != nil || in.FSw != nil) {
		out.FSw = &switchingFrequency{c, in}
	}
	return out
}

// switchingFrequency is the signal of [device.Converter.SwitchingFrequency].
type switchingFrequency struct {
	converter *device.Converter
	in        model.Mission
}

func (s *switchingFrequency) Len() int { return s.in.Current.Len() }

func (s *switchingFrequency) ReadAt(dst []float64, first int) error {
	current, fOut := make([]float64, len(dst)), make([]float64, len(dst))
	err := cmp.Or(s.in.ReadCurrent(current, first), readOr(s.in.FOut, s.converter.FOut, fOut, first), readOr(s.in.FSw, s.converter.FSw, dst, first))
	for k, fSw := range dst {
		dst[k] = s.converter.SwitchingFrequency(fSw, current[k], fOut[k])
	}
	return err
}
