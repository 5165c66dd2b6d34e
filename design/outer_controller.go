package design

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/transfer"
)

// outerController is the controller (kp + ki/s) times its sections, with a limit on its output.
type outerController struct {
	kp, ki   float64 // above zero; see [outerDesigner.direction] for the sign
	sections []biquad
	limit    float64 // A, if one has been tuned; otherwise 0
}

// biquad is (s² + 2 ζ ω s + ω²) for its zeros over the same for its poles, with ω in rad/s. It is a notch, a peak, or two leads or lags.
type biquad struct{ zeroOmega, zeroDamping, poleOmega, poleDamping float64 }

// The ranges of a section's dampings. Sharper zeros or poles would rely on the exact frequency of the load.
var zeroDampings, poleDampings = logRange{0.05, 10}, logRange{0.15, 10}

// roots returns those of s² + 2 damping omega s + omega².
func roots(omega, damping float64) []complex128 {
	far := -complex(omega, 0) * (complex(damping, 0) + cmplx.Sqrt(complex(damping*damping-1, 0)))
	if damping < 1 {
		return []complex128{far, cmplx.Conj(far)}
	}
	return []complex128{far, complex(omega*omega/real(far), 0)}
}

// zpk returns the controller with a sign.
func (c outerController) zpk(direction float64) transfer.ZPK {
	k := transfer.ZPK{Zeros: []complex128{complex(-c.ki/c.kp, 0)}, Poles: []complex128{0}, Gain: direction * c.kp}
	for _, b := range c.sections {
		k.Zeros, k.Poles = append(k.Zeros, roots(b.zeroOmega, b.zeroDamping)...), append(k.Poles, roots(b.poleOmega, b.poleDamping)...)
	}
	return k
}

// withSection returns the same controller with one more section, whose zeros cancel its poles at a frequency in rad/s.
func (c outerController) withSection(omega float64) outerController {
	const damping = 0.7
	c.sections = append(slices.Clip(c.sections), biquad{omega, damping, omega, damping})
	return c
}

// parameters lists the gains and the sections as numbers that may take any value. The sections' frequencies stay within a band in rad/s.
func (c outerController) parameters(band logRange) []float64 {
	x := []float64{math.Log(c.kp), math.Log(c.ki)}
	for _, b := range c.sections {
		x = append(x, math.Log(band.clamp(b.poleOmega)), math.Log(b.poleDamping), math.Log(b.zeroOmega/b.poleOmega), math.Log(b.zeroDamping/b.poleDamping))
	}
	return x
}

// withParameters is the inverse of parameters.
func (c outerController) withParameters(x []float64, band logRange) outerController {
	c.kp, c.ki, c.sections = math.Exp(x[0]), math.Exp(x[1]), nil
	for p := range slices.Chunk(x[2:], 4) {
		omega, damping := band.clamp(math.Exp(p[0])), poleDampings.clamp(math.Exp(p[1]))
		c.sections = append(c.sections, biquad{band.clamp(omega * math.Exp(p[2])), zeroDampings.clamp(damping * math.Exp(p[3])), omega, damping})
	}
	return c
}

// piThrough returns the PI that comes closest to a response with a positive sign at a frequency in rad/s.
func piThrough(response complex128, omega float64) outerController {
	least := 0.03 * cmplx.Abs(response)
	return outerController{kp: max(real(response), least), ki: omega * max(-imag(response), least)}
}

// fitted returns the controller of c's order that is closest to a response with a positive sign, by its
// relative error at the given frequencies in Hz with the given weights. The search starts from c.
func (c outerController) fitted(ctx context.Context, band logRange, hz []float64, response []complex128, weights []float64) outerController {
	best, least := c, math.Inf(1)
	for _, size := range []float64{1, -0.5} {
		minimise(ctx, func(x []float64) (squares float64) {
			other := c.withParameters(x, band)
			k := other.zpk(1)
			for i, f := range hz {
				miss := weights[i] * cmplx.Abs(cmplx.Log(k.At(f)/response[i]))
				squares += miss * miss
			}
			if squares < least {
				best, least = other, squares
			}
			return squares
		}, best.parameters(band), size, 100*len(c.parameters(band)))
	}
	return best
}
