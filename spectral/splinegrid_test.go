package spectral

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"example.org/wearbode/internal/expect"
)

// The lengths give each number of phases that a long period can have, and the last one several jobs.
func TestSplineGridAgreesWithGonum(t *testing.T) {
	for n, phases := range map[int]int{3990: 5, 2574: 6, 40040: 8} {
		random, x := rand.New(rand.NewPCG(7, uint64(n))), make([]float64, n)
		for i := range x {
			x[i] = 150 + 1e-6*random.NormFloat64() // a small swing on a large mean
		}
		p, g := expect.Must(newPeriodicRecord(x, 1)), newSplineGrid(n)
		if len(g.phases) != phases {
			t.Fatalf("%d samples have %d phases, want %d", n, len(g.phases), phases)
		}
		centred := make([]complex128, n)
		for i := range x {
			centred[i] = complex(x[i]-p.mean, 0)
		}
		bins, slow := fourier.NewCmplxFFT(n).Coefficients(nil, centred), g.transform(t.Context(), p)
		for k := 1; k < len(slow); k++ {
			if off := cmplx.Abs(slow[k]-bins[k]) / (1e-6 * math.Sqrt(float64(n))); !(off < 1.5e-3) {
				t.Fatalf("bin %d of %d samples is off by %g of a usual one", k, n, off)
			}
		}

		bins[0] = 0
		clear(bins[len(slow):])
		want, got := fourier.NewCmplxFFT(n).Sequence(nil, bins), make([]complex128, n)
		g.synthesise(t.Context(), func(k int) complex128 { return bins[k] })
		for _, part := range [][2]int{{0, 1001}, {1001, 1002}, {1002, n}} {
			g.add(got[part[0]:part[1]], g.nodes(nil, part[0], part[1]), part[0])
		}
		for i := range got {
			if off := cmplx.Abs(got[i]-want[i]) / (1e-6 * math.Sqrt(float64(n*len(slow)))); !(off < 5e-4) {
				t.Fatalf("sample %d of %d is off by %g of a usual one", i, n, off)
			}
		}
	}
}
