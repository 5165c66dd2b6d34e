package spectral

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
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

func TestCellMomentsEqualTheirSums(t *testing.T) {
	const mean, end, h = 2, 1.1, 0.3
	x := []float64{3, -1, 4, 7}
	m0, m1, m2, m3 := cellMoments(x, mean, end, h)
	for order, got := range []float64{m0, m1, m2, m3} {
		want := 0.0
		for i, v := range x {
			want += (v - mean) * math.Pow(end-h*float64(len(x)-i), float64(order))
		}
		expect.Near(t, "a moment", got, want, 1e-12)
	}
}

func TestSegmentsOfTwoLengthsAreTaperedAlike(t *testing.T) {
	short, long, taper := []float64{1, 3}, []float64{2, 4, 9}, []float64{1, 2, 3}
	z := []complex128{9, 9, 9, 9}
	if taperPair(z, short, taper[:2], long, taper); !slices.Equal(z, []complex128{-1 - 3i, 2 - 2i, 12i, 0}) {
		t.Errorf("the short one first gives %v", z)
	}
	if taperPair(z, long, taper, short, taper[:2]); !slices.Equal(z, []complex128{-3 - 1i, -2 + 2i, 12, 0}) {
		t.Errorf("the long one first gives %v", z)
	}
}

// By Parseval's theorem, a gain of 1 keeps the sum of squares. The bursts lie in both blocks of a pair, and in the odd one at the end.
func TestFilterFindsABurstInAnyBlock(t *testing.T) {
	const n = 70_001
	for _, centre := range []float64{3000, 10_000, 69_000} {
		x := make([]float64, n)
		for i := range x {
			from := float64(i) - centre
			x[i] = math.Sin(0.3*from) * math.Exp(-from*from/1e4)
		}
		p := expect.Must(newPeriodicRecord(x, 1))
		sums := expect.Must(newSplitFFT(t.Context(), p).filter(t.Context(), func(float64) float64 { return 1 }, newAlphaMoments(2, p)))
		expect.Near(t, "the sum of squares", sums.sides[0].inPhase+sums.sides[1].inPhase, n*p.variance, 1e-4)
	}
}
