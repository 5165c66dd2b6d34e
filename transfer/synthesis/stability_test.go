package synthesis

import (
	"math/big"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/expect"
)

// Without a control weight the gain rises as high as the solver allows. There the computed
// poles can be stable when the true ones are not, so this test uses exact arithmetic.
func TestHighGainLoopsAreExactlyStable(t *testing.T) {
	for seed := range uint64(20) {
		p := lagsPlant(seed, 0)
		p.System.A[0][0] *= -1
		s, k := expect.Must(newSystem(p.System)), expect.Must(newSystem(expect.Must(H2(p)).Controller))
		// These products only copy entries, so they are exact.
		if !exactlyStable(blocks(s.a, mul(colRange(s.b, 1, 2), k.c), mul(k.b, rowRange(s.c, 1, 2)), k.a)) {
			t.Errorf("plant %d: the loop is unstable", seed)
		}
	}
}

// exactlyStable applies Routh's test to the characteristic polynomial.
func exactlyStable(a *mat.Dense) bool {
	// Two rows of Routh's table lie interleaved in c.
	for c := characteristicPolynomial(a); len(c) > 1; c = c[1:] {
		if c[1].Sign() <= 0 {
			return false
		}
		ratio := new(big.Rat).Quo(c[0], c[1])
		for i := 2; i+1 < len(c); i += 2 {
			c[i].Sub(c[i], new(big.Rat).Mul(ratio, c[i+1]))
		}
	}
	return true
}

// characteristicPolynomial returns the coefficients from the highest power down (Faddeev and LeVerrier).
func characteristicPolynomial(a *mat.Dense) []*big.Rat {
	n := rowsOf(a)
	c, m := []*big.Rat{big.NewRat(1, 1)}, make([]big.Rat, n*n)
	for k := 1; k <= n; k++ {
		for i := range n {
			m[i*n+i].Add(&m[i*n+i], c[k-1])
		}
		product, trace := make([]big.Rat, n*n), new(big.Rat)
		for i := range n {
			for j := range n {
				for l := range n {
					term := new(big.Rat).SetFloat64(a.At(i, l))
					product[i*n+j].Add(&product[i*n+j], term.Mul(term, &m[l*n+j]))
				}
			}
			trace.Add(trace, &product[i*n+i])
		}
		c, m = append(c, trace.Mul(trace, big.NewRat(-1, int64(k)))), product
	}
	return c
}
