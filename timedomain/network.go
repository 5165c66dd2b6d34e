package timedomain

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// denormalGuard, in W, keeps the states of an idle device out of the denormal range, where arithmetic is slow.
const denormalGuard = 1e-100

// mode is a thermal mode, discretised exactly for one length of step.
type mode struct {
	decay   float64     // of the state over a step
	in, out device.Pair // state per W held for a step; K per state
	free    device.Pair // K after a step without loss, per state before it
}

// discreteNetwork is a network discretised for one length of step.
type discreteNetwork struct {
	modes []mode
	rise  [2]device.Pair // rise[j][l]: K at junction j after a step, per W in device l
}

func discretise(m device.Modes, step float64) *discreteNetwork {
	return newDiscreteNetwork(m, func(tau float64) float64 { return num.StepResponse(step / tau) })
}

// effectiveTjStep returns the network that gives the Tj at which a step's loss is taken. That is the mean Tj over
// the step, weighted by how much the loss at each moment adds to the switch's Tj at the end of the step.
// It is the final temperature for a long step, and that of the middle for a short one.
func effectiveTjStep(m device.Modes, step float64) *discreteNetwork {
	self := m.Self(0)
	return newDiscreteNetwork(m, func(tau float64) float64 {
		var kept float64
		for k, r := range self.R {
			a, b := step/self.Tau[k], step/tau
			apart := max(math.Abs(a-b), 1e-100)
			kept += r * a * math.Exp(-min(a, b)) * num.StepResponse(apart) / apart
		}
		return 1 - kept/self.Impedance(step)
	})
}

// newDiscreteNetwork takes each mode's step response, from 0 to 1, as a function of its time constant.
func newDiscreteNetwork(m device.Modes, share func(tau float64) float64) *discreteNetwork {
	d := &discreteNetwork{modes: make([]mode, len(m.Tau))}
	for k, tau := range m.Tau {
		md, response := &d.modes[k], share(tau)
		md.decay = 1 - response
		for j := range m.In {
			md.in[j], md.out[j], md.free[j] = response*m.In[j][k], m.Out[j][k], m.Out[j][k]*md.decay
		}
		for j := range d.rise {
			d.rise[j][0] += md.out[j] * md.in[0]
			d.rise[j][1] += md.out[j] * md.in[1]
		}
	}
	return d
}

// thermalState holds the state of each mode.
type thermalState struct {
	x       []float64
	lag     []float64 // see device.Modes.Ambient
	ambient float64   // °C
}

func (n *thermalState) setAmbient(ambient float64) {
	if change := ambient - n.ambient; change != 0 {
		for k, share := range n.lag {
			n.x[k] -= share * change
		}
		n.ambient = ambient
	}
}

// The methods below take and return the switch's and the diode's value apart. Go keeps a [device.Pair] in memory, which is much slower.

// predictFree returns the junction temperatures after a step without loss, and leaves the state as it is.
func (n *thermalState) predictFree(d *discreteNetwork) (tj0, tj1 float64) {
	tj0, tj1 = n.ambient, n.ambient
	for k, x := range n.x[:len(d.modes)] {
		m := &d.modes[k]
		tj0 += m.free[0] * x
		tj1 += m.free[1] * x
	}
	return tj0, tj1
}

// step moves the state on by a step, with losses in W that are held over it.
func (n *thermalState) step(d *discreteNetwork, loss0, loss1 float64) {
	x, loss0, loss1 := n.x[:len(d.modes)], loss0+denormalGuard, loss1+denormalGuard
	for k := range x {
		m := &d.modes[k]
		x[k] = m.decay*x[k] + (m.in[0]*loss0 + m.in[1]*loss1)
	}
}

// size returns a bound on the rise in K that the state gives any junction.
func (n *thermalState) size(d *discreteNetwork) (rise float64) {
	for k, m := range d.modes {
		rise += math.Abs(n.x[k]) * (math.Abs(m.out[0]) + math.Abs(m.out[1]))
	}
	return rise
}

// addLoss adds further losses to the step that was just made.
func (n *thermalState) addLoss(d *discreteNetwork, loss0, loss1 float64) {
	x := n.x[:len(d.modes)]
	for k := range x {
		m := &d.modes[k]
		x[k] += m.in[0]*loss0 + m.in[1]*loss1
	}
}

// advance is step, and returns the junction temperatures.
func (n *thermalState) advance(d *discreteNetwork, loss0, loss1 float64) (tj0, tj1 float64) {
	x, loss0, loss1 := n.x[:len(d.modes)], loss0+denormalGuard, loss1+denormalGuard
	tj0, tj1 = n.ambient, n.ambient
	for k := range x {
		m := &d.modes[k]
		next := m.decay*x[k] + (m.in[0]*loss0 + m.in[1]*loss1)
		x[k], tj0, tj1 = next, tj0+m.out[0]*next, tj1+m.out[1]*next
	}
	return tj0, tj1
}

// withLoss returns the temperatures at the end of a step, from its free response and its loss.
func (d *discreteNetwork) withLoss(free0, free1, loss0, loss1 float64) (tj0, tj1 float64) {
	return free0 + d.rise[0][0]*loss0 + d.rise[0][1]*loss1, free1 + d.rise[1][0]*loss0 + d.rise[1][1]*loss1
}

// rippleNetwork is the network that an inverter's ripple sees.
//
// The positions on a sink have the same mean loss, but not at the same time. Those of three
// phases add up to a nearly steady flow (see [commonLoss]), so their ripple stays in each device. In a
// leg or a single phase, half of the positions are half a period behind: what the two
// halves have in common heats the whole network, and their difference only the devices.
type rippleNetwork struct {
	own          device.Modes
	opposite     device.Modes // the same modes as the other half heats them; empty if it does not
	mirrored     device.Modes // with them, the same states as the other half sees them
	sixPositions bool         // three phases heat the sink
}

func (s *setup) newRippleNetwork() (rippleNetwork, error) {
	c := &s.system.Converter
	positions := cmp.Or(s.system.Cooling.Positions, c.Positions())
	if positions == 1 || len(s.system.Cooling.Sink.R) == 0 {
		return rippleNetwork{own: s.modes}, nil
	}
	unmounted := s.system
	unmounted.Cooling.Sink = device.Foster{}
	devices, err := unmounted.Network()
	if err != nil || c.Topology == device.ThreePhase && positions > 2 {
		return rippleNetwork{own: devices, sixPositions: true}, err
	}
	mirrored := weightedSum(devices, 0, s.modes, 0)
	for _, out := range mirrored.Out {
		floats.Scale(-1, out[:len(devices.Tau)])
	}
	return rippleNetwork{own: weightedSum(devices, 0.5, s.modes, 0.5), opposite: weightedSum(devices, -0.5, s.modes, 0.5), mirrored: mirrored}, nil
}

// rippleStep is a [rippleNetwork], discretised for one length of step.
type rippleStep struct {
	*discreteNetwork
	opposite *discreteNetwork // may be nil
}

func (s rippleNetwork) discretise(step float64) rippleStep {
	d := rippleStep{discreteNetwork: discretise(s.own, step)}
	if len(s.opposite.Tau) > 0 {
		d.opposite = discretise(s.opposite, step)
	}
	return d
}

// weightedSum returns the network whose rises are a weighted sum of those of a and b.
func weightedSum(a device.Modes, aWeight float64, b device.Modes, bWeight float64) device.Modes {
	m := device.Modes{Tau: slices.Concat(a.Tau, b.Tau), Ambient: slices.Concat(a.Ambient, b.Ambient)}
	for j := range a.In {
		in := slices.Concat(a.In[j], b.In[j])
		floats.Scale(aWeight, in[:len(a.Tau)])
		floats.Scale(bWeight, in[len(a.Tau):])
		m.In, m.Out = append(m.In, in), append(m.Out, slices.Concat(a.Out[j], b.Out[j]))
	}
	return m
}

func pair(first, second float64) device.Pair { return device.Pair{first, second} }
