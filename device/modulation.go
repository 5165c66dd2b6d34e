package device

import "math"

// Modulation says how an inverter's duty follows the reference voltage.
type Modulation string

const (
	// SPWM is sinusoidal modulation. It is the default.
	SPWM Modulation = "spwm"
	// SVM is space-vector modulation with equal zero vectors, for three phases.
	SVM Modulation = "svm"
	// DPWM1 is discontinuous modulation for three phases. Each leg stays on a rail, and does
	// not switch, for the 60° around each peak of its voltage.
	DPWM1 Modulation = "dpwm1"
)

// sector is the angle in rad between two changes of the leg that rests under DPWM1. One change is at the voltage's zero.
const sector = math.Pi / 3

// MaxModulationIndex returns the index above which the inverter overmodulates.
func (c *Converter) MaxModulationIndex() float64 {
	if c.Modulation == SVM || c.Modulation == DPWM1 {
		return 2 / math.Sqrt(3)
	}
	return 1
}

// duty returns the share of a switching period for which a leg is high, while its
// reference voltage is index sin(phase). It also reports whether the leg rests on a rail.
func (m Modulation) duty(index, phase float64) (duty float64, rests bool) {
	if m != SVM && m != DPWM1 {
		return dutyFor(index * math.Sin(phase)), false
	}
	u, cos := math.Sincos(phase)
	v := -u/2 + math.Sqrt(3)/2*cos
	w := -u - v
	high, low := max(u, v, w), min(u, v, w)
	switch {
	case m == SVM: // equal zero vectors centre the three phases between the rails
		return dutyFor(index * (u - (high+low)/2)), false
	case high > -low:
		return dutyFor(index*(u-high) + 1), u == high
	}
	return dutyFor(index*(u-low) - 1), u == low
}

// dutyFor returns the duty for a leg voltage over VDC/2.
func dutyFor(voltage float64) float64 { return min(max((1+voltage)/2, 0), 1) }
