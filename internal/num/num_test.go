package num

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestWidenAndSumsAgainstGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 40; n++ {
		values := make([]float64, n)
		for k := range values {
			values[k] = random.NormFloat64()
		}
		if low, high := Widen(-0.1, 0.1, values); low != min(floats.Min(values), -0.1) || high != max(floats.Max(values), 0.1) {
			t.Errorf("%g lie from %g to %g", values, low, high)
		}
		shifted := slices.Clone(values)
		floats.AddConst(3, shifted)
		if sum, squares := Sums(shifted, 3); math.Abs(sum-floats.Sum(values))+math.Abs(squares-floats.Dot(values, values)) > 1e-12 {
			t.Errorf("%g have the sums %g and %g", values, sum, squares)
		}
		values[random.IntN(n)] = math.NaN()
		if low, high := Widen(-9, 9, values); !math.IsNaN(low) || !math.IsNaN(high) {
			t.Errorf("%g lie from %g to %g", values, low, high)
		}
	}
}
