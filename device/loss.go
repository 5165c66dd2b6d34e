package device

import "math"

// Pair holds a value for the switch and one for the diode.
type Pair [2]float64

// Point is an operating point of a converter.
type Point struct {
	Current         float64 // A; see [Topology] for which
	VDC             float64 // V
	ModulationIndex float64
	Angle           float64 // rad by which an inverter's current lags its voltage
	FSw             float64 // Hz, the switching frequency; 0 takes the converter's own
}

// Nominal returns the converter's own operating point at a current in A.
func (c *Converter) Nominal(current float64) Point {
	at := Point{Current: current, VDC: c.VDC, ModulationIndex: c.ModulationIndex, Angle: math.Acos(c.PowerFactor)}
	if c.Sign == TorqueSign && c.Inverter() && current != 0 {
		return at.ForTorque(c.FOut)
	}
	return at
}

// ForTorque returns the operating point for a current that has the torque's sign, at a signed
// output frequency in Hz. The power flow is reversed where the two differ in sign. A motor at rest
// always takes power, so below [Standstill] the current's angle moves gradually from one to the other.
func (p Point) ForTorque(fOut float64) Point {
	braking := -math.Copysign(1, p.Current) * fOut / Standstill
	p.Current = math.Abs(p.Current)
	if braking >= 1 {
		p.Current = -p.Current
	} else if braking > 0 && p.Current > 0 {
		p.Angle += math.Pi * braking
	}
	return p
}

// Loss returns the loss in W of one switch and one diode at junction temperatures
// in °C, averaged over an inverter's output period.
func (c *Converter) Loss(at Point, tj Pair) Pair {
	if !c.Inverter() {
		return c.LossAt(at, 0, tj)
	}
	const points = 192 // of the midpoint rule; TestSineModulation holds the mean within 0.1 % of the closed form
	var mean Pair
	for k := range points {
		p := c.LossOver(at, 2*math.Pi*(float64(k)+0.5)/points, 2*math.Pi/points, tj)
		mean[0], mean[1] = mean[0]+p[0]/points, mean[1]+p[1]/points
	}
	return mean
}

// LossOver is [Converter.LossAt] for a sample that stands for a range of phases, with a width in rad of at most π/3.
// Under DPWM1 the loss jumps, and the range is then split at the jump.
func (c *Converter) LossOver(at Point, phase, width float64, tj Pair) Pair {
	if c.Modulation != DPWM1 {
		return c.LossAt(at, phase, tj)
	}
	jump := math.Round((phase+at.Angle)/sector)*sector - at.Angle
	share := 0.5 + (jump-phase)/width // of the range, ahead of the jump
	if !(share > 0 && share < 1) {
		return c.LossAt(at, phase, tj)
	}
	before, after := c.LossAt(at, jump-share*width/2, tj), c.LossAt(at, jump+(1-share)*width/2, tj)
	return Pair{after[0] + share*(before[0]-after[0]), after[1] + share*(before[1]-after[1])}
}

// LossAt returns the losses of [Converter.Loss], averaged only over a switching period. In an inverter
// they are the upper switch's and its diode's, while the current is √2 I sin(phase).
func (c *Converter) LossAt(at Point, phase float64, tj Pair) Pair {
	i := at.Current / float64(max(c.Parallel, 1))
	fSw := at.FSw
	if fSw == 0 {
		fSw = c.SwitchingFrequency(c.FSw, at.Current, c.FOut)
	}
	switch {
	case c.Inverter():
		duty, rests := c.Modulation.duty(at.ModulationIndex, phase+at.Angle)
		if rests {
			fSw = 0
		}
		return c.legLoss(math.Sqrt2*i*math.Sin(phase), duty, at.VDC, fSw, tj)
	case c.Topology == Boost:
		return c.boostLoss(i, at.VDC, fSw, tj)
	}
	return Pair{pathLoss(c.Switch.Forward, math.Abs(i), 1, at.VDC, fSw, tj[0])}
}

// Feedback reports whether any loss may depend on the junction temperature.
func (c *Converter) Feedback() bool {
	for _, part := range c.Parts() {
		for _, path := range []Characteristic{part.Forward, part.Body} {
			linear, ok := path.(Linear)
			if path != nil && (!ok || linear.dependsOnTj()) {
				return true
			}
		}
	}
	return false
}

// pathLoss is the loss of a path that carries i ≥ 0 for a share of the time and
// switches it against v at fSw Hz.
func pathLoss(path Characteristic, i, share, v, fSw, tj float64) float64 {
	if i == 0 {
		return 0
	}
	loss := share * i * path.Drop(i, tj)
	if fSw > 0 {
		on, off := path.Energy(i, v, tj)
		loss += fSw * (on + off)
	}
	return loss
}

// legLoss is for the upper position of a leg that is high for the share duty, with i flowing out.
func (c *Converter) legLoss(i, duty, v, fSw float64, tj Pair) (loss Pair) {
	dead := c.DeadTime * fSw
	gated := max(duty-dead, 0)
	if i >= 0 {
		return Pair{pathLoss(c.Switch.Forward, i, gated, v, fSw, tj[0])}
	}
	freewheeling := min(duty+dead, 1)
	if c.Synchronous() {
		loss[0] = gated * -i * c.Switch.Forward.Drop(i, tj[0])
		freewheeling -= gated
	}
	if c.Diode != nil {
		loss[1] = pathLoss(c.Diode.Forward, -i, freewheeling, v, fSw, tj[1])
	} else if c.Switch.Body != nil {
		loss[0] += pathLoss(c.Switch.Body, -i, freewheeling, v, fSw, tj[0])
	}
	return loss
}

// boostLoss keeps the input voltage as it is, so the duty follows the output voltage v.
// A reversed current flows in the other half of a two-way converter, and through a MOSFET's channel.
func (c *Converter) boostLoss(i, v, fSw float64, tj Pair) (loss Pair) {
	duty := c.Duty
	if v != c.VDC {
		duty = max(1-(1-duty)*c.VDC/v, 0)
	}
	if i < 0 {
		if c.Synchronous() {
			loss[0] = duty * -i * c.Switch.Forward.Drop(i, tj[0])
		}
		return loss
	}
	loss[0] = pathLoss(c.Switch.Forward, i, duty, v, fSw, tj[0])
	if c.Diode != nil {
		loss[1] = pathLoss(c.Diode.Forward, i, 1-duty, v, fSw, tj[1])
	}
	return loss
}
