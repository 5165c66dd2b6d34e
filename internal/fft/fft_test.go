package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	dsp "github.com/mjibson/go-dsp/fft"
)

func lengths() []int {
	all := []int{243, 625, 1000, 1024, 2 * 1009, 2048, 4099, 6000}
	for n := 1; n <= 70; n++ {
		all = append(all, n)
	}
	return all
}

func noise(n int) []complex128 {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	z := make([]complex128, n)
	for i := range z {
		z[i] = complex(random.NormFloat64(), random.NormFloat64())
	}
	return z
}

func same(t *testing.T, what string, n int, got, want []complex128) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s of %d points has %d values, want %d", what, n, len(got), len(want))
	}
	for k := range want {
		if !(cmplx.Abs(got[k]-want[k]) < 1e-10*math.Sqrt(float64(n))) {
			t.Fatalf("%s of %d points, value %d: %v, want %v", what, n, k, got[k], want[k])
		}
	}
}

func TestAgreesWithGoDSP(t *testing.T) {
	for _, n := range lengths() {
		transform, z := New(n), noise(n)
		got := slices.Clone(z)
		transform.Complex(got)
		same(t, "Complex", n, got, dsp.FFT(z))

		x, shifted := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], shifted[i] = real(z[i]), real(z[i])+3
		}
		same(t, "Real", n, transform.Real(got, shifted, 3), dsp.FFTReal(x)[:n/2+1])

		padded := make([]complex128, n)
		for k := range n/2 + 1 {
			padded[k] = scale(z[k], float64(n))
		}
		transform.Synthesise(z, n/2+1)
		same(t, "Synthesise", n, z, dsp.IFFT(padded))
	}
}

func TestFilterPairAgreesWithOneAtATime(t *testing.T) {
	for _, n := range lengths() {
		transform, z := New(n), [2][]complex128{noise(n), noise(n)}
		var x [2][]float64
		var gain []float64
		for _, v := range z[0] {
			x[0], x[1], gain = append(x[0], real(v)), append(x[1], imag(v)), append(gain, real(v)/float64(n))
		}
		transform.FilterPair(z, x, 3, gain)
		for i := range x {
			want := make([]complex128, n)
			for k, bin := range transform.Real(want, x[i], 3) {
				want[k] = scale(bin, gain[k]*float64(min(k, 1)))
			}
			transform.Synthesise(want, n/2+1)
			same(t, "FilterPair", n, z[i], want)
		}
	}
}

func TestALongPrimeLengthFindsItsLine(t *testing.T) {
	const n, line = 100003, 31415
	z, want := make([]complex128, n), make([]complex128, n)
	for j := range z {
		z[j] = cmplx.Conj(twiddle(j*line, n))
	}
	want[line] = n
	New(n).Complex(z)
	same(t, "Complex", n, z, want)
}

func TestQuickLength(t *testing.T) {
	for n, want := range map[int]int{1: 1, 7: 8, 11: 12, 121: 125, 1025: 1080, 4096: 4096, 100003: 101250} {
		if got := QuickLength(n); got != want {
			t.Errorf("QuickLength(%d) = %d, want %d", n, got, want)
		}
	}
}

func BenchmarkComplex(b *testing.B) {
	for _, n := range []int{4096, 6000, 8191, 8192, 16384, 1 << 18} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			transform, input, z := New(n), noise(n), make([]complex128, n)
			for b.Loop() {
				copy(z, input)
				transform.Complex(z)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/point")
		})
	}
}
