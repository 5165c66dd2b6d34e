package design

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/transfer"
)

// parallelFilter is a filter F(s) = 1 − Σ sections. Every section vanishes at s = 0, so
// F(0) = 1 whatever the parameters are, and the sum is the tracking error.
type parallelFilter []section

// section is (high s² + band a s) / (s² + a s + a b), or high s / (s + a) if b
// is zero. Where a is well above b they are its two poles, in rad/s, and band and
// high are the shares of the reference that it removes between them and above.
type section struct{ a, b, high, band float64 }

// logRange is a range on a logarithmic axis, mostly of poles in rad/s.
type logRange struct{ low, high float64 }

func (r logRange) clamp(v float64) float64 { return min(max(v, r.low), r.high) }

// at returns the point a share of the way along a logarithmic axis.
func (r logRange) at(share float64) float64 { return r.low * math.Pow(r.high/r.low, share) }

// share is the inverse of at.
func (r logRange) share(v float64) float64 {
	if r.high <= r.low {
		return 0.5
	}
	return math.Log(r.clamp(v)/r.low) / math.Log(r.high/r.low)
}

// grid returns frequencies in Hz that are evenly spread on a logarithmic axis.
func (r logRange) grid(perDecade float64) []float64 {
	hz := make([]float64, 2+int(perDecade*math.Log10(r.high/r.low)))
	for i := range hz {
		hz[i] = r.at(float64(i)/float64(len(hz)-1)) / (2 * math.Pi)
	}
	return hz
}

// basis returns the responses at f Hz that high and band multiply.
func (c section) basis(f float64) (high, band complex128) {
	s, a := complex(0, 2*math.Pi*f), complex(c.a, 0)
	if c.b == 0 {
		return s / (s + a), 0
	}
	common := s / (s*s + a*s + a*complex(c.b, 0))
	return s * common, a * common
}

// at returns F at f Hz.
func (h parallelFilter) at(f float64) complex128 {
	gain := complex(1, 0)
	for _, c := range h {
		high, band := c.basis(f)
		gain -= complex(c.high, 0)*high + complex(c.band, 0)*band
	}
	return gain
}

// directGain returns F at infinity: the share of a step that passes at once.
func (h parallelFilter) directGain() float64 {
	gain := 1.0
	for _, c := range h {
		gain -= c.high
	}
	return gain
}

// peakErrorPower returns the largest |1 − F|² at the given frequencies in Hz.
func (h parallelFilter) peakErrorPower(hz []float64) (worst float64) {
	for _, f := range hz {
		worst = max(worst, cmplx.Abs(1-h.at(f)))
	}
	return worst * worst
}

// scaled returns the filter whose tracking error is k times as large.
func (h parallelFilter) scaled(k float64) parallelFilter {
	h = slices.Clone(h)
	for i := range h {
		h[i].high *= k
		h[i].band *= k
	}
	return h
}

// faster returns the filter whose response takes a share of the time.
func (h parallelFilter) faster(share float64) parallelFilter {
	h = slices.Clone(h)
	for i := range h {
		h[i].a /= share
		h[i].b /= share
	}
	return h
}

// system realises the filter with states of the size of its input. A section's first
// state follows the input, and its second is the band-pass.
func (h parallelFilter) system() transfer.System {
	return h.realise(1, func(c section) (first, second, direct float64) { return c.high, c.high - c.band, -c.high })
}

// stepError returns (1 − F)/s, whose impulse response is the error after a unit step.
func (h parallelFilter) stepError() transfer.System {
	return h.realise(0, func(c section) (first, second, direct float64) {
		if c.b == 0 {
			return c.high / c.a, 0, 0
		}
		return c.band / c.b, c.high / c.a, 0
	})
}

// realise adds up a constant and, for each section in use, the given multiples of its
// states and of the input.
func (h parallelFilter) realise(constant float64, output func(section) (first, second, direct float64)) transfer.System {
	var n interconnection
	in := n.input()
	out := in.times(constant)
	for _, c := range h {
		first, second, direct := output(c)
		part := lag(c.a).Scale(first)
		if c.b != 0 {
			part = transfer.System{A: [][]float64{{0, c.b}, {-c.a, -c.a}}, B: [][]float64{{0}, {c.a}}, C: [][]float64{{first, second}}}
		}
		part.D = [][]float64{{direct}}
		if c.high != 0 || c.band != 0 {
			out = out.plus(1, n.connect(part, in))
		}
	}
	return n.system(out)
}

// maxRatio bounds b/a, which keeps a section's damping ½ √(a/b) at 0.5 or more.
const maxRatio = 1

// rangeOfA returns the range of a in which a section decays no slower than the
// lowest pole allows. A pair of complex poles decays at a/2.
func (c section) rangeOfA(poles logRange) logRange {
	if c.b != 0 {
		poles.low *= 2
	}
	return poles
}

// parameters lists the filter as numbers that may take any value, with its poles within a range.
func (h parallelFilter) parameters(poles logRange) []float64 {
	var x []float64
	for _, c := range h {
		x = append(x, parameterOf(c.rangeOfA(poles).share(c.a)), c.high)
		if c.b != 0 {
			x = append(x, parameterOf(logRange{poles.low, maxRatio * c.rangeOfA(poles).clamp(c.a)}.share(c.b)), c.band)
		}
	}
	return x
}

// withParameters is the inverse of parameters, for a filter of the same order as h.
func (h parallelFilter) withParameters(x []float64, poles logRange) parallelFilter {
	out := make(parallelFilter, len(h))
	for i, c := range h {
		out[i].a, out[i].high, x = c.rangeOfA(poles).at(shareOf(x[0])), x[1], x[2:]
		if c.b != 0 {
			out[i].b, out[i].band, x = logRange{poles.low, maxRatio * out[i].a}.at(shareOf(x[0])), x[1], x[2:]
		}
	}
	return out
}

// withPoles returns the filter F = 1 of the given order, whose sections have the
// given poles as far as the range and the least damping allow. Poles that are
// missing go into the widest gaps.
func withPoles(poles []complex128, order int, within logRange) parallelFilter {
	var h parallelFilter
	var reals []float64
	taken := []float64{0, 1}
	for _, p := range poles {
		omega := within.clamp(cmplx.Abs(p))
		taken = append(taken, within.share(omega))
		if imag(p) == 0 {
			reals = append(reals, omega)
		} else if imag(p) > 0 {
			twiceDamping := max(-2*real(p)/cmplx.Abs(p), 1/math.Sqrt(maxRatio))
			h = append(h, section{a: max(omega*twiceDamping, 2*within.low), b: within.clamp(omega / twiceDamping)})
		}
	}
	for len(reals)+2*len(h) < order {
		middle := widestGap(taken)
		taken, reals = append(taken, middle), append(reals, within.at(middle))
	}
	slices.Sort(reals)
	for ; len(reals) > 1; reals = reals[2:] {
		sum := reals[0] + reals[1]
		h = append(h, section{a: sum, b: reals[0] * reals[1] / sum})
	}
	if len(reals) == 1 {
		h = append(h, section{a: reals[0]})
	}
	return h
}

// widestGap sorts the values and returns the middle of the widest gap between them.
func widestGap(values []float64) float64 {
	slices.Sort(values)
	widest := 1
	for i := 2; i < len(values); i++ {
		if values[i]-values[i-1] > values[widest]-values[widest-1] {
			widest = i
		}
	}
	return (values[widest] + values[widest-1]) / 2
}

// fitted returns the filter with the poles of h that is closest to a response, by
// least squares at the given frequencies in Hz with the given weights.
func (h parallelFilter) fitted(hz []float64, response []complex128, weights []float64) (parallelFilter, error) {
	columns := 2 * len(h)
	a, b := mat.NewDense(2*len(hz)+columns, columns, nil), mat.NewVecDense(2*len(hz)+columns, nil)
	for i, f := range hz {
		set := func(column int, v complex128) {
			a.Set(2*i, column, weights[i]*real(v))
			a.Set(2*i+1, column, weights[i]*imag(v))
		}
		for j, c := range h {
			high, band := c.basis(f)
			set(2*j, high)
			set(2*j+1, band)
		}
		removed := 1 - response[i]
		b.SetVec(2*i, weights[i]*real(removed))
		b.SetVec(2*i+1, weights[i]*imag(removed))
	}
	// A small ridge keeps sections with nearly equal poles from cancelling each other.
	ridge := 1e-4 * mat.Norm(a, 2)
	for j := range columns {
		a.Set(2*len(hz)+j, j, ridge)
	}
	var x mat.VecDense
	if err := x.SolveVec(a, b); err != nil {
		return nil, err
	}
	h = slices.Clone(h)
	for j := range h {
		h[j].high, h[j].band = x.AtVec(2*j), x.AtVec(2*j+1)
	}
	return h, nil
}
