package timedomain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/model"
)

// chunkLen is the number of samples that are handled at a time.
const chunkLen = 8192

// chunkBuffers saves allocations in a search, which simulates a short mission many times.
var chunkBuffers = sync.Pool{New: func() any { return new([chunkLen]float64) }}

// chunk is a part of the mission, with the system's constants where it has no signal.
type chunk struct {
	first                                                      int
	current, ambient, vdc, fOut, modulation, angle, fSw, phase []float64
}

func (c *chunk) point(k int) device.Point {
	return device.Point{Current: c.current[k], VDC: c.vdc[k], ModulationIndex: c.modulation[k], Angle: c.angle[k], FSw: c.fSw[k]}
}

// notSwitching, in Hz, stands for a zero in a mission's switching frequency, because a zero in a device.Point is the converter's own.
const notSwitching = 1e-9

// input is one signal of a mission, with the values that it may take.
type input struct {
	name      string
	signal    model.Signal
	constant  float64
	low, high float64
	values    *[]float64
}

func (s *setup) listInputs(c *chunk) []input {
	m, converter := &s.mission, &s.system.Converter
	nominal := converter.Nominal(0)
	return []input{
		{"current in A", m.Current, 0, -1e9, 1e9, &c.current},
		{"ambient temperature in °C", m.Ambient, s.system.Cooling.Ambient, -273, 1000, &c.ambient},
		{"DC voltage in V", m.VDC, nominal.VDC, 0, 1e7, &c.vdc},
		{"output frequency in Hz", m.FOut, converter.FOut, -1e6, 1e6, &c.fOut},
		{"modulation index", m.ModulationIndex, nominal.ModulationIndex, 0, 2, &c.modulation},
		{"current's angle in rad", m.Angle, nominal.Angle, -2 * math.Pi, 2 * math.Pi, &c.angle},
		{"switching frequency in Hz", m.FSw, converter.SwitchingFrequency(converter.FSw, 0, converter.FOut), 0, device.MaxFSw, &c.fSw},
		{"current's phase in rad", m.Phase, 0, -2 * math.Pi, 2 * math.Pi, &c.phase},
	}
}

// eachChunk visits the mission from sample first to its end.
func (s *setup) eachChunk(ctx context.Context, first int, visit func(*chunk) error) error {
	var c chunk
	n, inputs := s.samples, s.listInputs(&c)
	for _, in := range inputs {
		buffer := chunkBuffers.Get().(*[chunkLen]float64)
		defer chunkBuffers.Put(buffer)
		*in.values = buffer[:min(chunkLen, n-first)]
		for k := range *in.values {
			(*in.values)[k] = in.constant
		}
	}
	for c.first = first; c.first < n; c.first += chunkLen {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, in := range inputs {
			*in.values = (*in.values)[:min(chunkLen, n-c.first)]
			if in.signal == nil {
				continue
			}
			if err := in.signal.ReadAt(*in.values, c.first); err != nil {
				return err
			}
		}
		if s.mission.FSw != nil {
			for k, fSw := range c.fSw {
				if fSw == 0 {
					c.fSw[k] = notSwitching
				}
			}
		}
		if err := visit(&c); err != nil {
			return err
		}
	}
	return nil
}

// inputRange holds the extremes of the mission's inputs.
type inputRange struct {
	minCurrent, peakCurrent       float64 // A; the peak is a magnitude
	maxVDC, maxModulation, maxFSw float64
	startAmbient                  float64 // °C
}

// scan checks each of an input's n samples, and returns its extremes, which include zero.
func (in *input) scan(ctx context.Context, n int) (lowest, highest float64, err error) {
	if in.signal == nil {
		return 0, in.constant, nil
	}
	buffer := chunkBuffers.Get().(*[chunkLen]float64)
	defer chunkBuffers.Put(buffer)
	for first := 0; first < n; first += chunkLen {
		values := buffer[:min(chunkLen, n-first)]
		if err := cmp.Or(ctx.Err(), in.signal.ReadAt(values, first)); err != nil {
			return 0, 0, err
		}
		if lowest, highest = num.Widen(lowest, highest, values); !(lowest >= in.low && highest <= in.high) {
			k := slices.IndexFunc(values, func(v float64) bool { return !(v >= in.low && v <= in.high) })
			return 0, 0, fmt.Errorf("the %s is %g in sample %d; it must lie between %g and %g, so check that column and its unit", in.name, values[k], first+k+1, in.low, in.high)
		}
	}
	return lowest, highest, nil
}

// scanInputs checks every sample of the mission, and finds the extremes.
func (s *setup) scanInputs(ctx context.Context) (found inputRange, err error) {
	const current, vdc, modulation, fSw = 0, 2, 4, 6 // places in listInputs
	inputs := s.listInputs(new(chunk))
	low, high := make([]float64, len(inputs)), make([]float64, len(inputs))
	err = forEach(len(inputs), s.samples > chunkLen, func(i int) (err error) {
		low[i], high[i], err = inputs[i].scan(ctx, s.samples)
		return err
	})
	start := []float64{s.system.Cooling.Ambient}
	if err == nil && s.mission.Ambient != nil {
		err = s.mission.Ambient.ReadAt(start, 0)
	}
	found.startAmbient = start[0]
	found.minCurrent, found.peakCurrent = low[current], max(-low[current], high[current])
	found.maxVDC, found.maxModulation, found.maxFSw = high[vdc], high[modulation], high[fSw]
	if dead := s.system.Converter.DeadTime; err == nil && dead*high[fSw] >= device.MaxDeadShare {
		err = fmt.Errorf("the switching frequency reaches %g Hz, which is too high for a dead_time of %g s; check both, and their units", high[fSw], dead)
	}
	return found, err
}

// ambientBefore returns the ambient temperature in °C of the step before sample first.
func (s *setup) ambientBefore(first int) (float64, error) {
	if s.mission.Ambient == nil || s.mission.Once {
		return s.inputs.startAmbient, nil
	}
	var value [1]float64
	err := s.mission.Ambient.ReadAt(value[:], (first+s.samples-1)%s.samples)
	return value[0], err
}
