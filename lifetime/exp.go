package lifetime

import "math"

// Counting a noisy record spends more time on the law's exponentials and logarithms than on anything else.
// The functions here are quicker than those of package math. Their parts are small enough to be inlined in a loop.

// exp is math.Exp to within a few units in the last place.
func exp(x float64) float64 {
	if !(math.Abs(x) < largestExponent) {
		return math.Exp(x)
	}
	return expOfParts(splitExponent(x))
}

// exps replaces each value by its exp.
func exps(values []float64) {
	for k, x := range values {
		if values[k] = expOfParts(splitExponent(x)); !(math.Abs(x) < largestExponent) {
			values[k] = math.Exp(x)
		}
	}
}

const largestExponent = 700

// splitExponent returns the bits of 2^(k/64), and the small rest r of x = r + k ln 2 / 64.
func splitExponent(x float64) (scale uint64, r float64) {
	const (
		stepHigh = 0x1.62e42fefp-7 // ln 2 / 64, cut so that its multiples are exact
		stepLow  = math.Ln2/64 - stepHigh
		rounder  = 0x1.8p52 // a sum with it keeps only whole numbers
	)
	rounded := x*(64/math.Ln2) + rounder
	k, steps := math.Float64bits(rounded), rounded-rounder
	return powersOfTwo[k%64] + k>>6<<52, x - steps*stepHigh - steps*stepLow
}

func expOfParts(bits uint64, r float64) float64 {
	scale, square := math.Float64frombits(bits), r*r
	return scale + scale*(r+square*(1.0/2+r*(1.0/6)+square*(1.0/24+r*(1.0/120))))
}

// powersOfTwo holds the bits of 2^(k/64).
var powersOfTwo = func() (powers [64]uint64) {
	for k := range powers {
		powers[k] = math.Float64bits(math.Exp2(float64(k) / 64))
	}
	return powers
}()

// log is math.Log to within a few units in the last place of the result or of 1.
func log(x float64) float64 {
	bits := math.Float64bits(x)
	if !isPositiveNormal(bits) {
		return math.Log(x)
	}
	return logOfParts(splitNumber(bits))
}

// logs sets each element of to to the log of that of from.
func logs(to, from []float64) {
	for k, x := range from[:len(to)] {
		bits := math.Float64bits(x)
		if to[k] = logOfParts(splitNumber(bits)); !isPositiveNormal(bits) {
			to[k] = math.Log(x)
		}
	}
}

func isPositiveNormal(bits uint64) bool { return bits>>52-1 < 0x7fe }

// splitNumber returns the logarithm of a number near the one with these bits, and the small share r by which that is larger.
func splitNumber(bits uint64) (logNear, r float64) {
	near := &mantissas[uint8(bits>>44)]
	return float64(int64(bits>>52)-1023)*math.Ln2 + near.log, math.Float64frombits(bits<<12>>12|1023<<52)*near.inverse - 1
}

func logOfParts(logNear, r float64) float64 {
	square := r * r
	return logNear + (r + square*(-1.0/2+r*(1.0/3)+square*(-1.0/4+r*(1.0/5))))
}

// mantissas holds the middles of 256 equal parts of the range from 1 to 2.
var mantissas = func() (middles [256]struct{ inverse, log float64 }) {
	for k := range middles {
		inverse := 1 / (1 + (float64(k)+0.5)/256)
		middles[k].inverse, middles[k].log = inverse, -math.Log(inverse)
	}
	return middles
}()
