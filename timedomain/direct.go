package timedomain

import (
	"context"

	"example.org/wearbode/device"
)

// direct is the engine of the topologies without an AC output.
type direct struct {
	*setup
	net        network
	step, felt *stepping

	bands []band
	band  int // of the last step
}

func newDirect(s *setup) *direct {
	return &direct{setup: s, net: newNetwork(s.modes), step: discretise(s.modes, s.mission.Step),
		felt: felt(s.modes, s.mission.Step), bands: s.bands()}
}

func (e *direct) state() (device.Modes, []float64) { return e.modes, e.net.x }

func (e *direct) rewind(_ context.Context, first int) (err error) {
	e.net.ambient, err = e.ambientBefore(first)
	return err
}

func (e *direct) advance(_ context.Context, in *chunk, out []DeviceTrace, counts *tally) (err error) {
	switch {
	case len(e.bands) == 0:
		err = e.advanceAny(in, out)
	case e.feedback || e.mission.Ambient != nil:
		err = e.advanceBands(in, out[0])
	default:
		e.advanceLinear(in.current, out[0].Loss, out[0].Tj)
	}
	if counts != nil && err == nil {
		for j := range out {
			counts.addEven(j, out[j].Tj)
		}
	}
	return err
}

func (e *direct) advanceAny(in *chunk, out []DeviceTrace) error {
	var at device.Point
	lossAt := func(tj device.Pair) device.Pair { return e.system.Converter.LossAt(at, 0, tj) }
	for k := range in.current {
		at = in.point(k)
		e.net.setAmbient(in.ambient[k])
		loss, ok := e.lossOver(e.felt, e.net.foresee(e.felt), lossAt)
		if !ok {
			return e.runaway(in.first+k, in.current[k])
		}
		tj := e.step.after(e.net.coast(e.step), loss)
		e.net.heat(e.step, loss)
		for j := range out {
			out[j].Loss[k], out[j].Tj[k] = loss[j], tj[j]
		}
	}
	return nil
}

// lossOver returns the loss over a step that would coast to the temperatures free.
func (s *setup) lossOver(step *stepping, free device.Pair, lossAt func(device.Pair) device.Pair) (device.Pair, bool) {
	if !s.feedback {
		return lossAt(free), true
	}
	return step.balance(free, lossAt)
}
