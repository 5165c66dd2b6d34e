package timedomain

import (
	"math"

	"example.org/wearbode/device"
)

// rippleShares gives the share of a device's own rise, from 0 to 1, that follows the loss within half a period.
type rippleShares struct {
	own   device.Foster
	f     float64 // Hz, of the last call, rounded down to a sixteenth of its octave
	share float64
}

func (r *rippleShares) at(f float64) float64 {
	if f = math.Float64frombits(math.Float64bits(f) >> 48 << 48); f != r.f || r.share == 0 {
		r.f, r.share = f, r.own.Impedance(0.5/f)/r.own.Resistance()
	}
	return r.share
}

// loadChange returns how far the current's phasor has moved, in A. A change of the
// switching frequency counts as half as much change of the current, since it moves a part of the loss.
func loadChange(op, before *operatingPoint) float64 {
	var relative float64
	if op.Angle != before.Angle || op.lead != before.lead {
		relative = angleBetween(op.Angle, before.Angle) + angleBetween(op.lead, before.lead)
	}
	if op.FSw != before.FSw {
		relative += math.Abs(op.FSw-before.FSw) / max(op.FSw, before.FSw)
	}
	return math.Abs(op.Current-before.Current) + math.Abs(op.Current*relative/2)
}

// voltageChange is loadChange for the DC voltage and the modulation index, which move a part of the loss too.
func voltageChange(op, before *operatingPoint) float64 {
	if op.VDC == before.VDC && op.ModulationIndex == before.ModulationIndex {
		return 0
	}
	relative := math.Abs(op.VDC-before.VDC)/max(op.VDC, before.VDC, 1) + math.Abs(op.ModulationIndex-before.ModulationIndex)
	return math.Abs(op.Current * relative / 2)
}

// angleBetween returns the smaller angle between two directions, all in rad.
func angleBetween(a, b float64) float64 {
	angle := math.Abs(a - b)
	if angle > math.Pi {
		return math.Abs(math.Remainder(angle, 2*math.Pi))
	}
	return angle
}
