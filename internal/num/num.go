// Package num holds what package math lacks.
package num

import (
	"math"
	"strconv"
)

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// StepResponse returns 1 − exp(−x), accurately for a small x too. It is the response of a first-order lag
// to a unit step after x time constants, and so its gain under a zero-order hold: with x = h/τ and an input u,
// one step h takes the state y to y + StepResponse(x) (u − y). The mean of exp(−t/τ) over that step is StepResponse(x)/x.
func StepResponse(x float64) float64 { return -math.Expm1(-x) }

// Round returns x with one or more significant decimal digits.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it parses all that it writes
	return x
}

// FirstKnown returns the first value that is not NaN, and NaN if there is none.
func FirstKnown(values ...float64) float64 {
	for _, x := range values {
		if !math.IsNaN(x) {
			return x
		}
	}
	return math.NaN()
}

// Widen returns the range from low to high, widened to hold the values. After a NaN among them, both ends are NaN.
// It is quick on a long record, where few values lie beyond all those before them.
func Widen(low, high float64, values []float64) (newLow, newHigh float64) {
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		if !(a >= low && a <= high && b >= low && b <= high && c >= low && c <= high && d >= low && d <= high) {
			low, high = min(low, a, b, c, d), max(high, a, b, c, d)
		}
	}
	for _, v := range values {
		low, high = min(low, v), max(high, v)
	}
	return low, high
}

// Sums returns the sum of the values less an offset, and that of their squares. Its
// rounding does not depend on where they lie in memory, as that of floats.Sum does.
func Sums(values []float64, offset float64) (sum, squares float64) {
	var otherSum, otherSquares float64 // so that one addition need not wait for the last
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0]-offset, values[1]-offset, values[2]-offset, values[3]-offset
		sum, otherSum, squares, otherSquares = sum+(a+b), otherSum+(c+d), squares+(a*a+b*b), otherSquares+(c*c+d*d)
	}
	for _, v := range values {
		sum, squares = sum+(v-offset), squares+(v-offset)*(v-offset)
	}
	return sum + otherSum, squares + otherSquares
}

// Bit returns 1 for true and 0 for false. It compiles to a flag, not to a branch.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
