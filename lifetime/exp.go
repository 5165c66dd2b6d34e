package lifetime

import "math"

// Counting a noisy record spends more time on the law's exponentials and logarithms than on anything else.

// exp is math.Exp to within a few units in the last place, and quicker.
func exp(x float64) float64 {
	const (
		stepHigh = 0x1.62e42fefp-7 // ln 2 / 64, cut so that its multiples are exact
		stepLow  = math.Ln2/64 - stepHigh
		rounder  = 0x1.8p52 // a sum with it keeps only whole numbers
	)
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	rounded := x*(64/math.Ln2) + rounder
	k, steps := math.Float64bits(rounded), rounded-rounder
	r := x - steps*stepHigh - steps*stepLow
	square := r * r
	scale := math.Float64frombits(powersOfTwo[k%64] + k>>6<<52)
	return scale + scale*(r+square*(1.0/2+r*(1.0/6)+square*(1.0/24+r*(1.0/120))))
}

// powersOfTwo holds the bits of 2^(k/64).
var powersOfTwo = func() (powers [64]uint64) {
	for k := range powers {
		powers[k] = math.Float64bits(math.Exp2(float64(k) / 64))
	}
	return powers
}()

// log is math.Log to within a few units in the last place of the result or of 1, and quicker.
func log(x float64) float64 {
	bits := math.Float64bits(x)
	if bits>>52-1 >= 0x7fe { // not a positive, normal number
		return math.Log(x)
	}
	near := &mantissas[uint8(bits>>44)]
	r := math.Float64frombits(bits<<12>>12|1023<<52)*near.inverse - 1
	square := r * r
	return float64(int64(bits>>52)-1023)*math.Ln2 + near.log + (r + square*(-1.0/2+r*(1.0/3)+square*(-1.0/4+r*(1.0/5))))
}

// mantissas holds the middles of 256 equal parts of the range from 1 to 2.
var mantissas = func() (middles [256]struct{ inverse, log float64 }) {
	for k := range middles {
		inverse := 1 / (1 + (float64(k)+0.5)/256)
		middles[k].inverse, middles[k].log = inverse, -math.Log(inverse)
	}
	return middles
}()
