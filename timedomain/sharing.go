package timedomain

import (
	"cmp"
	"slices"

	"example.org/wearbode/device"
	"gonum.org/v1/gonum/floats"
)

// sharing is the network that an inverter's ripple sees.
//
// The positions on a sink have the same mean loss, but not at the same time. Those of three
// phases add up to a nearly steady flow (see [commonLoss]), so their ripple stays in each device. In a
// leg or a single phase, half of the positions are half a period behind: what the two
// halves have in common heats the whole network, and their difference only the devices.
type sharing struct {
	own          device.Modes
	opposite     device.Modes // the same modes as the other half heats them; empty if it does not
	mirrored     device.Modes // with them, the same states as the other half sees them
	sixPositions bool         // three phases heat the sink
}

func (s *setup) sharing() (sharing, error) {
	c := &s.system.Converter
	positions := cmp.Or(s.system.Cooling.Positions, c.Positions())
	if positions == 1 || len(s.system.Cooling.Sink.R) == 0 {
		return sharing{own: s.modes}, nil
	}
	unmounted := s.system
	unmounted.Cooling.Sink = device.Foster{}
	devices, err := unmounted.Network()
	if err != nil || c.Topology == device.ThreePhase && positions > 2 {
		return sharing{own: devices, sixPositions: true}, err
	}
	mirrored := sum(devices, 0, s.modes, 0)
	for _, out := range mirrored.Out {
		floats.Scale(-1, out[:len(devices.Tau)])
	}
	return sharing{own: sum(devices, 0.5, s.modes, 0.5), opposite: sum(devices, -0.5, s.modes, 0.5), mirrored: mirrored}, nil
}

// rippleStep is a sharing, discretised for one length of step.
type rippleStep struct {
	*stepping
	opposite *stepping // may be nil
}

func (s sharing) discretise(step float64) rippleStep {
	d := rippleStep{stepping: discretise(s.own, step)}
	if len(s.opposite.Tau) > 0 {
		d.opposite = discretise(s.opposite, step)
	}
	return d
}

// coast is [network.coast] while the opposite half loses so many W more than the mean.
func (d rippleStep) coast(n *network, opposite device.Pair) device.Pair {
	free := n.coast(d.stepping)
	if d.opposite == nil {
		return free
	}
	n.heat(d.opposite, opposite)
	return d.opposite.after(free, opposite)
}

// sum returns the network whose rises are a weighted sum of those of a and b.
func sum(a device.Modes, aWeight float64, b device.Modes, bWeight float64) device.Modes {
	m := device.Modes{Tau: slices.Concat(a.Tau, b.Tau), Ambient: slices.Concat(a.Ambient, b.Ambient)}
	for j := range a.In {
		in := slices.Concat(a.In[j], b.In[j])
		floats.Scale(aWeight, in[:len(a.Tau)])
		floats.Scale(bWeight, in[len(a.Tau):])
		m.In, m.Out = append(m.In, in), append(m.Out, slices.Concat(a.Out[j], b.Out[j]))
	}
	return m
}

func minus(a, b device.Pair) device.Pair { return device.Pair{a[0] - b[0], a[1] - b[1]} }

func plus(a, b device.Pair) device.Pair { return device.Pair{a[0] + b[0], a[1] + b[1]} }
