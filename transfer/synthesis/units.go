package synthesis

import (
	"math"
	"slices"
)

// units holds the factors on a plant's inputs and outputs that bring its gains near 1,
// so that a result does not depend on the units in which the plant was given.
// All are powers of two, which cause no rounding. The disturbances share one factor,
// and so do the performance outputs: anything else would change the problem.
type units struct {
	w, z float64
	u, y []float64
}

// newUnits returns the factors for a system whose first w inputs are
// disturbances, and whose first z outputs are performance outputs.
func newUnits(s system, w, z int) units {
	outputs, inputs := s.d.Dims()
	balanced := s.scaled()
	gainOf := func(i, k, j, l int) float64 {
		return system{balanced.a, colRange(balanced.b, j, l), rowRange(balanced.c, i, k), part(s.d, i, k, j, l)}.typicalGain()
	}
	// The product of these two factors sets the gain, and their ratio the size of the states.
	overall, ratio := gainOf(0, z, 0, w), frobenius(colRange(s.b, 0, w))/frobenius(rowRange(s.c, 0, z))
	if !(ratio > 0) || math.IsInf(ratio, 0) {
		ratio = 1
	}
	f := units{w: reciprocal(math.Sqrt(overall * ratio)), z: reciprocal(math.Sqrt(overall / ratio))}
	for j := w; j < inputs; j++ {
		f.u = append(f.u, reciprocal(f.z*gainOf(0, z, j, j+1)))
	}
	for i := z; i < outputs; i++ {
		f.y = append(f.y, reciprocal(f.w*gainOf(i, i+1, 0, w)))
	}
	return f
}

// reciprocal returns the power of two that is nearest to 1/v.
func reciprocal(v float64) float64 { return math.Exp2(-math.Round(math.Log2(v))) }

// apply returns the system in the new units.
func (f units) apply(s system) system {
	outputs, inputs := s.d.Dims()
	return s.between(
		powers(append(slices.Repeat([]float64{f.w}, inputs-len(f.u)), f.u...), 1),
		powers(append(slices.Repeat([]float64{f.z}, outputs-len(f.y)), f.y...), 1))
}

// result returns a loop in the units of the plant that was given.
func (f units) result(l loop) Result {
	outputs, inputs := l.closed.d.Dims()
	return Result{
		Controller: l.controller.between(powers(f.y, 1), powers(f.u, 1)).export(),
		Closed:     l.closed.between(scale(1/f.w, identity(inputs)), scale(1/f.z, identity(outputs))).export(),
		Norm:       f.norm(l.norm),
	}
}

// norm returns a norm from w to z in the units of the plant that was given.
func (f units) norm(scaled float64) float64 { return scaled / (f.w * f.z) }
