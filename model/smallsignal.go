package model

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/transfer"
)

// OperatingPoint is the steady state about which a system is linearised.
type OperatingPoint struct {
	Current float64     // A, behind the stages
	Tj      device.Pair // °C, of the switch and the diode
	Swing   float64     // K, at which the law's tangent is taken; 0 stands for 60, a usual swing in power-cycling tests
}

// SmallSignal is the linear model of one device, from the current reference to its damage:
//
//	reference --T--> current --Slope--> loss --G_TP--> Tj --Law--> damage
//
// G_PI is T times Slope, and transfer.NewWeight makes the weight W from G_TP and Law.
// The model leaves out that the loss follows the swings of Tj. With a motor, torque in Nm takes the place of current in A.
type SmallSignal struct {
	Device  int     // index into the converter's parts
	Current float64 // A, the mean
	Tj      float64 // °C, the mean
	Slope   float64 // W/A, of the device's loss at Current

	T    transfer.System // A/A, from the reference to the current
	G_PI transfer.System // W/A, from the reference to the device's loss
	// G_TP, in K/W, is from the device's loss to its Tj. The loss of the other device on its heat sink moves in proportion.
	G_TP  transfer.System
	Law   lifetime.PowerLaw // the law's tangent at Swing and Tj
	Swing float64           // K
}

// Loss returns the loss in W of the switch and the diode, at a current in A and their Tj in °C. An inverter's is the mean over a period.
// With a motor, the current is a torque: see [System.ConverterPoint].
func (s *System) Loss(current float64, tj device.Pair) device.Pair {
	return s.Converter.Loss(s.ConverterPoint(current), tj)
}

// ConverterPoint returns the converter's own operating point at a current in A, or at a motor's torque in Nm and its own speed.
func (s *System) ConverterPoint(current float64) device.Point {
	c, m := &s.Converter, s.Motor
	if m == nil {
		return c.Nominal(current)
	}
	state := m.Solve(current, m.Speed, m.MaxVoltage(c, c.VDC))
	at := state.Point(c.VDC)
	at.FSw = c.SwitchingFrequency(c.FSw, at.Current, m.Frequency(m.Speed))
	return at
}

// OperatingPoint returns the steady state at a current in A. After an error it holds the last Tj that was tried.
// For an inverter it is the mean over the positions. At standstill or low speed, one position is much hotter.
func (s *System) OperatingPoint(current float64) (OperatingPoint, error) {
	at := OperatingPoint{Current: current}
	modes, err := s.Network()
	if err != nil {
		return at, err
	}
	at.Tj, err = modes.SteadyTj(s.Cooling.Ambient, func(tj device.Pair) device.Pair { return s.Loss(current, tj) })
	return at, err
}

// Linearise returns the small-signal model of the device with an index in Converter.Parts.
// The transfer function t of the stages, and the current behind them, come from [Chain.Linearise].
func (s *System) Linearise(t transfer.System, at OperatingPoint, index int) (SmallSignal, error) {
	modes, err := s.Network()
	if err != nil {
		return SmallSignal{}, err
	}
	if index < 0 || index >= len(modes.Out) {
		return SmallSignal{}, fmt.Errorf("the converter has no device %d; give 0 for the switch, or 1 for a diode", index)
	}
	h := max(1e-3*math.Abs(at.Current), 1e-9) // A, of the central difference
	above, below := s.Loss(at.Current+h, at.Tj), s.Loss(at.Current-h, at.Tj)
	change := device.Pair{above[0] - below[0], above[1] - below[1]}
	m := SmallSignal{Device: index, Current: at.Current, Tj: at.Tj[index], Slope: change[index] / (2 * h), T: t, Swing: cmp.Or(at.Swing, 60)}
	if at.Current == 0 { // the losses have a kink here, and rise to both sides
		change = above
	}
	m.G_PI = t.Scale(m.Slope)
	m.G_TP = lossToTj(modes, index, change)
	law := s.LawOf(index)
	m.Law = law.Tangent(m.Swing, m.Tj)
	return m, nil
}

// LineariseLoss returns the model of the switch about a mean loss in W that is given. It has only Tj and G_TP.
func (s *System) LineariseLoss(mean float64) (SmallSignal, error) {
	modes, err := s.Network()
	if err != nil {
		return SmallSignal{}, err
	}
	own := modes.Self(0)
	return SmallSignal{Tj: s.Cooling.Ambient + own.Resistance()*mean, G_TP: transfer.Foster(own.R, own.Tau)}, nil
}

// lossToTj returns G_TP of a device, while the losses of both devices move in the proportion of change.
func lossToTj(modes device.Modes, index int, change device.Pair) transfer.System {
	var ratio float64
	if change[index] != 0 {
		ratio = max(change[1-index]/change[index], 0)
	}
	f := modes.Coupled(index, ratio)
	return transfer.Foster(f.R, f.Tau)
}
