package transfer

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
)

func noise(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func TestStepResponseIsExactAtAnyStep(t *testing.T) {
	r, tau := []float64{1, 2, 3}, []float64{1e-6, 0.5, 160}
	triple := expect.Must(ZPK{Poles: []complex128{-0.006, -0.006, -0.006}, Gain: 0.006 * 0.006 * 0.006}.System())
	ringing := expect.Must(ZPK{Poles: []complex128{-0.003 + 0.004i, -0.003 - 0.004i}, Gain: 25e-6}.System())
	for name, c := range map[string]struct {
		system System
		want   func(t float64) float64
	}{
		"Foster": {Foster(r, tau), func(t float64) float64 {
			return -r[0]*math.Expm1(-t/tau[0]) - r[1]*math.Expm1(-t/tau[1]) - r[2]*math.Expm1(-t/tau[2])
		}},
		"triple pole": {triple, func(t float64) float64 { x := 0.006 * t; return 1 - math.Exp(-x)*(1+x+x*x/2) }},
		"ringing": {ringing, func(t float64) float64 {
			return 1 - math.Exp(-0.003*t)*(math.Cos(0.004*t)+0.75*math.Sin(0.004*t))
		}},
		"integrator": {firstOrder(0, 2, 3), func(t float64) float64 { return 3 + 2*t }},
	} {
		for step, n := range map[float64]int{1e-4: 500_000, 1: 300, 900: 2} {
			y := slices.Repeat([]float64{1}, n)
			expect.Must(c.system.Filter(step)).Run(y, y)
			expect.Near(t, name, y[n-1], c.want(float64(n)*step), 1e-9)
		}
	}
}

func TestStiffLoopTracksWithinALongStep(t *testing.T) {
	closed := expect.Must(Loop{R: 0.05, L: 1e-3, Kp: 3, Ki: 400, Delay: 2e-6}.ClosedLoop())
	y := []float64{5, -7}
	expect.Must(closed.Filter(900)).Run(y, y)
	expect.Near(t, "current", y[1], -7, 1e-10)
}

// A repeating cosine must come out scaled by the sampled response, whatever
// the chunks.
func TestPeriodicStateMatchesSampledResponse(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		s, step := expect.Must(randomZPK(r, 1e-2, 1e3).System()), logUniform(r, 1e-3, 10)
		const n = 37
		cycles := float64(1 + r.IntN(n/2))
		u, y := make([]float64, n), make([]float64, n)
		for k := range u {
			u[k] = math.Cos(2 * math.Pi * cycles * float64(k) / n)
		}
		f, response, continuous := expect.Must(s.Filter(step)), expect.Must(s.SampledResponse(step)), expect.Must(s.Response())
		f.Run(y, u)
		expect.NoError(t, f.Repeat(n))
		cut := r.IntN(n)
		f.Run(y[:cut], u[:cut])
		f.Run(y[cut:], u[cut:])
		gain := response.At(cycles / (n * step))
		size := peakGain(continuous.At, logGrid(1e-4, 1e4, 2)) // rounding is relative to this
		for k := range y {
			if want := real(gain * cmplx.Rect(1, 2*math.Pi*cycles*float64(k)/n)); !(math.Abs(y[k]-want) <= 1e-9*size) {
				t.Fatalf("sample %d = %g, want %g", k, y[k], want)
			}
		}
	}
}

func TestTailIsEnoughForThePeriodicState(t *testing.T) {
	system := expect.Must(ZPK{Poles: []complex128{-1, -1, -3 + 9i, -3 - 9i}, Gain: 90}.System())
	f, u := expect.Must(system.Filter(0.1)), noise(rand.New(rand.NewPCG(4, 4)), 2000)
	first := func(start int) float64 {
		y := make([]float64, len(u))
		f := expect.Must(system.Filter(0.1))
		f.Run(y, u[start:])
		expect.NoError(t, f.Repeat(len(u)))
		f.Run(y, u[:1])
		return y[0]
	}
	expect.Near(t, "first output", first(len(u)-f.Memory()), first(0), 1e-11)
}

func TestFilterRefusals(t *testing.T) {
	_, err := Gain(1).Filter(0)
	expect.Error(t, err, "must be positive")
	_, err = firstOrder(1, 1, 0).Filter(1e4)
	expect.Error(t, err, "unstable")
	expect.Error(t, expect.Must(firstOrder(0, 1, 0).Filter(1)).Repeat(5), "no periodic state")
	expect.Error(t, expect.Must(Gain(1).Filter(1)).Repeat(0), "at least one sample")
}

func sixthOrder() System {
	return expect.Must(ZPK{Zeros: []complex128{-0.2, -3, -40}, Poles: []complex128{-0.1, -1, -5 + 5i, -5 - 5i, -30, -200}, Gain: 1e4}.System())
}

func TestRunDoesNotAllocate(t *testing.T) {
	f, y := expect.Must(sixthOrder().Filter(0.01)), make([]float64, 1000)
	if n := testing.AllocsPerRun(3, func() { f.Run(y, y) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkFilter(b *testing.B) {
	f, u := expect.Must(sixthOrder().Filter(0.01)), noise(rand.New(rand.NewPCG(1, 1)), 4096)
	y := make([]float64, len(u))
	for b.Loop() {
		f.Run(y, u)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(u)), "ns/sample")
}

func BenchmarkPrepareResponse(b *testing.B) {
	s := sixthOrder()
	for b.Loop() {
		expect.Must(s.SampledResponse(0.01))
	}
}

func BenchmarkSampledResponse(b *testing.B) {
	r := expect.Must(sixthOrder().SampledResponse(0.01))
	for b.Loop() {
		r.Power(3)
	}
}

func TestHoldEndGivesTheSamplesOfAFilter(t *testing.T) {
	system := expect.Must(ZPK{Zeros: []complex128{-0.4, -90}, Poles: []complex128{-0.3, -2 + 3i, -2 - 3i, -4e3}, Gain: 1e3}.System())
	in := noise(rand.New(rand.NewPCG(5, 6)), 50)
	want := make([]float64, len(in))
	expect.Must(system.Filter(0.2)).Run(want, in)
	for _, s := range expect.Must(expect.Must(system.Discretise(0.2, HoldEnd)).Sections()) {
		var first, second float64
		for k, x := range in {
			in[k] = s.B0*x + first
			first, second = first+s.B1*x-s.A1*in[k]+second, second+s.B2*x-s.A2*in[k]
		}
	}
	for k := range in {
		if math.Abs(in[k]-want[k]) > 1e-8 {
			t.Fatalf("sample %d is %g, want %g", k, in[k], want[k])
		}
	}
}
