package synthesis

import (
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer"
)

const aboveOptimum = "may be well above the optimum"

func warns(r Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func bothMethods(t *testing.T) map[string]func(Plant) (Result, error) {
	return map[string]func(Plant) (Result, error){"H2": H2, "H∞": func(p Plant) (Result, error) { return HInf(t.Context(), p, HInfOptions{}) }}
}

// sensitivityPlant weighs the sensitivity of G = 200/((10s + 1)(0.05s + 1)²) by (s/1.5 + 10)/(s + 0.001).
func sensitivityPlant(controlWeight float64) Plant {
	return Plant{Measurements: 1, Controls: 1, System: transfer.System{
		A: [][]float64{{-0.1, 0, 0, 0}, {20, -20, 0, 0}, {0, 20, -20, 0}, {0, 0, -1, -0.001}},
		B: [][]float64{{0, 20}, {0, 0}, {0, 0}, {1, 0}},
		C: [][]float64{{0, 0, -1 / 1.5, 10 - 0.001/1.5}, {0, 0, 0, 0}, {0, 0, -1, 0}},
		D: [][]float64{{1 / 1.5, 0}, {0, controlWeight}, {1, 0}},
	}}
}

// G is minimum phase, so free control leaves only the weight's gain at infinite frequency.
func TestSensitivityWithoutAControlWeight(t *testing.T) {
	expect.Near(t, "γ at a weight of 0.01", expect.Must(HInf(t.Context(), sensitivityPlant(0.01), HInfOptions{})).Norm, 0.768, 0.003)
	for _, weight := range []float64{1e-8, 1e-14, 0} {
		for seed := range uint64(2) {
			p, factor := inOtherUnits(sensitivityPlant(weight), seed)
			r := expect.Must(HInf(t.Context(), p, HInfOptions{}))
			expect.Near(t, fmt.Sprint("γ at a weight of ", weight), r.Norm/factor, 2.0/3, 0.01)
			expect.Near(t, "the norm of the closed loop", expect.Must(HInfNorm(r.Closed)), r.Norm, 0.01)
			if warns(r, aboveOptimum) || weight == 0 && !warns(r, "D12") || warns(r, "D21") {
				t.Errorf("weight %g: warnings %q", weight, r.Warnings)
			}
		}
	}
	r := expect.Must(HInf(t.Context(), sensitivityPlant(0), HInfOptions{}))
	k, peak := expect.Must(newSystem(r.Controller)), 0.0
	for omega := 1e-4; omega < 1e7; omega *= 1.2 {
		re, im, _ := k.responseAt(omega)
		s := complex(0, omega)
		open := complex(re.At(0, 0), im.At(0, 0)) * 200 / ((10*s + 1) * (0.05*s + 1) * (0.05*s + 1))
		peak = max(peak, cmplx.Abs((s/1.5+10)/(s+0.001)/(1+open)))
	}
	expect.Near(t, "the peak of the weighted sensitivity", peak, r.Norm, 0.002)
}

func TestSingularOptimumInAnyUnits(t *testing.T) {
	t.Parallel()
	for seed := range uint64(8) {
		p, factor := inOtherUnits(lagsPlant(seed, 0.5), seed)
		expect.Near(t, fmt.Sprint("γ of plant ", seed), expect.Must(HInf(t.Context(), p, HInfOptions{})).Norm/factor, 0.5, 0.02)
		// Here the optimum is zero and only rounding ends the search, so any effect of the units shows.
		p, factor = inOtherUnits(lagsPlant(seed, 0), seed)
		expect.Near(t, fmt.Sprint("H2 norm of plant ", seed), expect.Must(H2(p)).Norm/factor, expect.Must(H2(lagsPlant(seed, 0))).Norm, 1e-9)
	}
}

// Under G = (3 − s)/((s + 1)(s + 2)) the sensitivity is 1 at s = 3. With W = 1/(s + a) the
// optima are W(3) for H∞ and W(3) √6 for H2, however slow the weight's pole is.
func TestZeroInTheRightHalfPlaneSetsTheOptimum(t *testing.T) {
	for _, a := range []float64{1, 1e-3, 1e-6} {
		p := Plant{Measurements: 1, Controls: 1, System: transfer.System{
			A: [][]float64{{-1, 0, 0}, {0, -2, 0}, {-4, 5, -a}},
			B: [][]float64{{0, 1}, {0, 1}, {1, 0}},
			C: [][]float64{{0, 0, 1}, {-4, 5, 0}},
			D: [][]float64{{0, 0}, {1, 0}},
		}}
		for name, solve := range bothMethods(t) {
			r := expect.Must(solve(p))
			expect.Near(t, fmt.Sprint(name, " norm for a pole at ", a), r.Norm, map[string]float64{"H2": math.Sqrt(6), "H∞": 1}[name]/(3+a), 0.005)
			if warns(r, aboveOptimum) {
				t.Errorf("%s, pole at %g: warnings %q", name, a, r.Warnings)
			}
		}
	}
}

// With free control only the estimation error is left, whose variance is √2 − 1. By duality the same holds without noise.
func TestH2OfSingularPlants(t *testing.T) {
	twoControls := func(b, d float64) Plant {
		return Plant{Measurements: 1, Controls: 2, System: transfer.System{
			A: [][]float64{{-1}}, B: [][]float64{{1, 0, 1, b}}, C: [][]float64{{1}, {0}, {1}},
			D: [][]float64{{0, 0, 0, 0}, {0, d, 0, d}, {0, 1, 0, 0}},
		}}
	}
	for name, p := range map[string]Plant{
		"free control":                 scalarPlant(-1, 1, 1, 1, 1, 0, 1),
		"no noise":                     scalarPlant(-1, 1, 1, 1, 1, 1, 0),
		"two controls of equal effect": twoControls(1, 0),
		"a control without effect":     twoControls(0, 0),
	} {
		r := expect.Must(H2(p))
		expect.Near(t, name, r.Norm, math.Sqrt(math.Sqrt2-1), 1e-3)
		if len(r.Warnings) != 1 {
			t.Errorf("%s: warnings %q", name, r.Warnings)
		}
	}
	// The second control must cancel the noise in D11 with u = −y, which puts the state into that output too.
	r := expect.Must(H2(twoControls(0, 1)))
	expect.Near(t, "the feedthrough that cancels D11", r.Controller.D[1][0], -1, 1e-12)
	expect.Near(t, "the norm with that feedthrough", r.Norm, math.Sqrt(2*(math.Sqrt2-1)), 1e-3)
}

// Without weight and noise the optimum is zero, which no controller reaches.
func TestNormThatKeepsFallingHasAWarning(t *testing.T) {
	for name, solve := range bothMethods(t) {
		if r := expect.Must(solve(scalarPlant(-1, 1, 1, 1, 1, 0, 0))); r.Norm > 1e-3 || !warns(r, "D12") || !warns(r, "D21") || !warns(r, aboveOptimum) {
			t.Errorf("%s: norm %g with warnings %q", name, r.Norm, r.Warnings)
		}
	}
}

// Where the gain is high and D22 is not zero, double precision cannot hold the best controller.
// The result may then be worse, but it must say so.
func TestSmallerWeightsGiveNoWorseNormWithoutAWarning(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for name, solve := range bothMethods(t) {
		for seed := uint64(201); seed < 206; seed++ {
			least := math.Inf(1)
			for i, weight := range []float64{1e-2, 1e-5, 0} {
				p, factor := inOtherUnits(cheapPlant(seed, weight), 4*seed+uint64(i))
				r := expect.Must(solve(p))
				norm, d22 := r.Norm/factor, p.System.D[p.System.Outputs()-1][p.System.Inputs()-1]
				if norm > 1.01*least && (d22 == 0 || !warns(r, aboveOptimum)) {
					t.Errorf("%s, plant %d: norm %g at a weight of %g, and %g at a larger one; warnings %q", name, seed, norm, weight, least, r.Warnings)
				}
				least = min(least, norm)
			}
		}
	}
}

// The measurement is w and the output is w/(s + 1) + u (s + 2)/(s + 1), so a controller cancels it exactly.
func TestExactCancellation(t *testing.T) {
	p := Plant{Measurements: 1, Controls: 1, System: transfer.System{
		A: [][]float64{{-1}}, B: [][]float64{{1, 1}}, C: [][]float64{{1}, {0}}, D: [][]float64{{0, 1}, {1, 0}},
	}}
	for name, solve := range bothMethods(t) {
		if r := expect.Must(solve(p)); r.Norm > 1e-7 {
			t.Errorf("%s: norm %g with warnings %q", name, r.Norm, r.Warnings)
		}
	}
}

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
