package transfer

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/transfer/internal/linalg"
)

func peakGain(response func(float64) complex128, hz []float64) (peak float64) {
	for _, f := range hz {
		peak = max(peak, cmplx.Abs(response(f)))
	}
	return peak
}

// sameResponse compares two responses from 10 µHz to 1 MHz, relative to each
// value down to a millionth of the peak.
func sameResponse(t *testing.T, what string, got, want func(float64) complex128, relative float64) {
	t.Helper()
	grid := logGrid(1e-5, 1e6, 3)
	peak := peakGain(want, grid)
	for _, f := range grid {
		if !(cmplx.Abs(got(f)-want(f)) <= relative*(cmplx.Abs(want(f))+1e-6*peak)) {
			t.Errorf("%s at %g Hz = %v, want %v", what, f, got(f), want(f))
			return
		}
	}
}

func logUniform(r *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

// randomRoots returns n stable roots, some complex and some repeated.
func randomRoots(r *rand.Rand, n int, low, high float64) []complex128 {
	var roots []complex128
	w := logUniform(r, low, high)
	for len(roots) < n {
		if r.IntN(4) > 0 {
			w = logUniform(r, low, high)
		}
		if len(roots)+2 <= n && r.IntN(3) == 0 {
			p := -cmplx.Rect(w, 0.2+1.3*r.Float64())
			roots = append(roots, p, cmplx.Conj(p))
		} else {
			roots = append(roots, complex(-w, 0))
		}
	}
	return roots
}

func randomZPK(r *rand.Rand, low, high float64) ZPK {
	n := 1 + r.IntN(8)
	return ZPK{Zeros: randomRoots(r, r.IntN(n+1), low, high), Poles: randomRoots(r, n, low, high), Gain: r.NormFloat64()}
}

// rotated returns the system in a random orthogonal basis, which fills A.
func rotated(r *rand.Rand, s System) System {
	n := s.Order()
	m := linalg.Identity(n + 1)
	for i := range n {
		for j := range n {
			m.Set(i, j, r.NormFloat64())
		}
	}
	var qr mat.QR
	var q, out mat.Dense
	qr.Factorize(m)
	qr.QTo(&q)
	out.Product(q.T(), s.pack(), &q)
	return unpack(&out, n)
}

var (
	moduleR   = []float64{0.012, 0.048, 0.085, 0.055, 0.10}
	moduleTau = []float64{0.0009, 0.012, 0.09, 0.9, 12}
)

func TestCheckNamesTheFault(t *testing.T) {
	one := [][]float64{{1}}
	for words, s := range map[string]System{
		"matrix d is empty":        {},
		"matrix b has 0 rows":      {A: one, C: one, D: one},
		"row 1 of matrix c has 2":  {A: one, B: one, C: [][]float64{{1, 2}}, D: one},
		"matrix a holds NaN":       {A: [][]float64{{math.NaN()}}, B: one, C: one, D: one},
		"2 inputs and 1 outputs":   {D: [][]float64{{1, 2}}},
		"row 2 of matrix d has 0 ": {D: [][]float64{{1}, {}}},
	} {
		_, err := s.Response()
		expect.Error(t, err, words)
	}
}

func TestStaticGainMarshalsEmptyLists(t *testing.T) {
	text := expect.Must(json.Marshal(System{D: [][]float64{{2}}}))
	if want := `{"a":[],"b":[],"c":[],"d":[[2]]}`; string(text) != want {
		t.Fatalf("got %s, want %s", text, want)
	}
	var back System
	expect.NoError(t, json.Unmarshal(text, &back))
	expect.Near(t, "gain", expect.Must(back.DCGain()), 2, 0)
}

func TestFosterMatchesItsSum(t *testing.T) {
	r, tau := []float64{0.1, 0.2, 0.3, 0.4}, []float64{0, 1e-6, 5, 5}
	s := Foster(r, tau)
	sameResponse(t, "G_TP", expect.Must(s.Response()).At, func(f float64) (sum complex128) {
		for i := range r {
			sum += complex(r[i], 0) / complex(1, 2*math.Pi*f*tau[i])
		}
		return sum
	}, 1e-13)
	expect.Near(t, "resistance", expect.Must(s.DCGain()), 1, 1e-15)
}

func TestStabilityNamesThePole(t *testing.T) {
	for words, poles := range map[string][]complex128{
		"pole at 3 rad/s lies in the right":     {-1, 3},
		"pole at 0 rad/s lies on the imaginary": {-1, 0},
		"pole at 1 ± 6.283j rad/s":              {complex(1, 2*math.Pi), complex(1, -2*math.Pi)},
	} {
		expect.Error(t, expect.Must(ZPK{Poles: poles, Gain: 1}.System()).CheckStable(), words)
	}
	expect.NoError(t, expect.Must(ZPK{Poles: []complex128{-1e-6, -1e7}, Gain: 1}.System()).CheckStable())
	_, err := firstOrder(0, 1, 0).DCGain()
	expect.Error(t, err, "infinite")
}

func TestZPKSurvivesStateSpace(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 300 {
		z := randomZPK(r, 1e-3, 1e6)
		s := expect.Must(z.System())
		if i%2 == 1 {
			z = randomZPK(r, 0.1, 100)
			s = rotated(r, expect.Must(z.System()))
		}
		sameResponse(t, fmt.Sprint("response of ", z), expect.Must(s.Response()).At, z.At, 1e-5)
		back, err := s.ZPK()
		if err != nil {
			t.Errorf("%v: %v", z, err)
			continue
		}
		sameResponse(t, fmt.Sprint("round trip of ", z), back.At, z.At, 1e-5)
		if i%2 == 0 && len(back.Zeros) != len(z.Zeros) {
			t.Errorf("%v came back with the zeros %v", z, back.Zeros)
		}
	}
}

func TestRepeatedAndNearlyRepeatedPoles(t *testing.T) {
	for _, gap := range []float64{0, 1e-12, 1e-7, 2e-3, 0.06} {
		z := ZPK{Gain: 1}
		for i := range 8 {
			z.Poles = append(z.Poles, complex(-1-gap*float64(i), 0))
		}
		sameResponse(t, fmt.Sprint("gap ", gap), expect.Must(expect.Must(z.System()).Response()).At, z.At, 1e-6)
	}
}

func TestBadZPK(t *testing.T) {
	for words, z := range map[string]ZPK{
		"add a fast pole":  {Zeros: []complex128{-1}, Gain: 1},
		"has no conjugate": {Poles: []complex128{-1 + 2i, -1 + 2i}, Gain: 1},
		"must be finite":   {Poles: []complex128{complex(math.Inf(-1), 0)}, Gain: 1},
	} {
		_, err := z.System()
		expect.Error(t, err, words)
	}
	_, err := FromPolynomials([]float64{1}, []float64{0, 0})
	expect.Error(t, err, "denominator needs")
}

func TestFromPolynomials(t *testing.T) {
	z := expect.Must(FromPolynomials([]float64{0, 4, 8}, []float64{2, 6, 6, 2, 0}))
	sameResponse(t, "ratio", expect.Must(expect.Must(z.System()).Response()).At, func(f float64) complex128 {
		s := complex(0, 2*math.Pi*f)
		return 2 * (s + 2) / (s * (s + 1) * (s + 1) * (s + 1))
	}, 1e-8)
}

func TestConnectionsMatchTheirAlgebra(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		g, h := randomZPK(r, 0.1, 10), randomZPK(r, 0.1, 10)
		forward, back := expect.Must(g.System()), expect.Must(h.System())
		sameResponse(t, "series", expect.Must(expect.Must(Series(forward, Gain(3), back)).Response()).At,
			func(f float64) complex128 { return 3 * g.At(f) * h.At(f) }, 1e-6)
		sameResponse(t, "feedback", expect.Must(expect.Must(Feedback(forward, back)).Response()).At,
			func(f float64) complex128 { return g.At(f) / (1 + g.At(f)*h.At(f)) }, 1e-6)
	}
	_, err := Feedback(Gain(1), Gain(-1))
	expect.Error(t, err, "no solution")
	_, err = Series(Gain(1), System{D: [][]float64{{1, 2}}})
	expect.Error(t, err, "cannot drive")
}

func TestFeedbackWithTwoChannels(t *testing.T) {
	// One input fans out to two outputs and is fed back as their weighted sum.
	forward := System{A: [][]float64{{-1}}, B: [][]float64{{1}}, C: [][]float64{{1}, {0}}, D: [][]float64{{0}, {2}}}
	closed := expect.Must(Feedback(forward, System{D: [][]float64{{3, 4}}}))
	first := expect.Must(Series(closed, System{D: [][]float64{{1, 0}}}))
	expect.Near(t, "gain", expect.Must(first.DCGain()), 1.0/(1+3+8), 1e-14)
}

// In a dense basis, rounding hides the relative degree of 8, and the search for it starts at the order.
func TestZPKFindsAHiddenRelativeDegreeOfALargeSystem(t *testing.T) {
	const n, degree = 101, 8
	m := mat.NewDense(n+1, n+1, nil) // [A B; C D]: a chain of lags, which then drives the others side by side
	m.Set(0, n, 20)
	for i := range n {
		rate := 20 * math.Pow(100, float64(i)/n)
		m.Set(i, i, -rate)
		if i > 0 {
			m.Set(i, min(i, degree)-1, rate)
		}
		if i >= degree-1 {
			m.Set(n, i, 1)
		}
	}
	reflection, normal := linalg.Identity(n+1), mat.NewVecDense(n+1, append(slices.Repeat([]float64{1}, n), 0))
	reflection.RankOne(reflection, -2.0/n, normal, normal)
	s := unpack(linalg.Mul(reflection, m, reflection), n)
	if tries := s.degreesToTry(); tries[0] <= degree || len(tries) > 16 {
		t.Errorf("the degrees to try are %v", tries)
	}
	z := expect.Must(s.ZPK())
	expect.Near(t, "the number of zeros", float64(len(z.Zeros)), n-degree, 0)
	expect.Near(t, "the gain at DC", real(z.At(0)), n-degree+1, 1e-6)
}
