package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/transfer/internal/linalg"
)

// Poles returns the eigenvalues of A in rad/s, slowest first.
func (s System) Poles() ([]complex128, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	return sortedEigenvalues(s.A)
}

// CheckStable returns an error that names the worst pole, unless every pole
// lies strictly in the left half-plane.
func (s System) CheckStable() error {
	poles, err := s.Poles()
	if err != nil || len(poles) == 0 {
		return err
	}
	worst := slices.MaxFunc(poles, func(p, q complex128) int { return cmp.Compare(real(p), real(q)) })
	rounding := linalg.Epsilon * cmplx.Abs(poles[len(poles)-1])
	pole := linalg.FormatPole(worst)
	if imag(worst) != 0 {
		pole += fmt.Sprintf(" (an oscillation at %.4g Hz)", math.Abs(imag(worst))/(2*math.Pi))
	}
	switch {
	case real(worst) > rounding:
		return fmt.Errorf("unstable: the pole at %s lies in the right half-plane", pole)
	case real(worst) >= -rounding:
		return fmt.Errorf("unstable: the pole at %s lies on the imaginary axis, so the response never settles", pole)
	}
	return nil
}

// sortedEigenvalues returns the eigenvalues of a matrix, which may be empty, slowest first.
func sortedEigenvalues(a [][]float64) ([]complex128, error) {
	if len(a) == 0 {
		return nil, nil
	}
	f, err := linalg.NewBalancedSchur(a)
	sortRoots(f.Values)
	return f.Values, err
}

// sortRoots orders roots by magnitude, each beside its conjugate.
func sortRoots(roots []complex128) {
	slices.SortStableFunc(roots, func(p, q complex128) int {
		return cmp.Or(cmp.Compare(cmplx.Abs(p), cmplx.Abs(q)), cmp.Compare(real(p), real(q)), cmp.Compare(imag(q), imag(p)))
	})
}

// triangular returns the dynamics of a one-input, one-output system in
// real Schur form.
func (s System) triangular() (block, error) {
	n := s.Order()
	if err := s.checkSISO(); err != nil || n == 0 {
		return block{}, err
	}
	f, err := linalg.NewBalancedSchur(s.A)
	if err != nil {
		return block{}, err
	}
	t := block{a: f.T.RawMatrix().Data, b: make([]float64, n), c: make([]float64, n), poles: f.Values}
	for i, state := range f.Order {
		for j := range n {
			t.b[j] += f.U.At(i, j) * s.B[state][0] / f.Scale[i]
			t.c[j] += f.U.At(i, j) * s.C[0][state] * f.Scale[i]
		}
	}
	return t, nil
}

// ZPK returns the zeros, poles and gain of a system with one input and one
// output, slowest first. Poles and zeros that cancel are both kept. The result
// is checked against the system's own response.
func (s System) ZPK() (ZPK, error) {
	t, err := s.triangular()
	if err != nil {
		return ZPK{}, err
	}
	poles := slices.Clone(t.poles)
	sortRoots(poles)
	points := testPoints(poles)
	if len(points) == 0 {
		points = testPoints([]complex128{1})
	}
	centre := math.Sqrt(cmplx.Abs(points[0]) * cmplx.Abs(points[len(points)-1]))
	want := make([]complex128, len(points))
	for i, p := range points {
		want[i] = t.at(p) + complex(s.D[0][0], 0)
	}
	if !slices.ContainsFunc(want, func(g complex128) bool { return g != 0 }) {
		return ZPK{Poles: poles}, nil
	}
	// Rounding can hide how many zeros lie at infinity, so the likeliest count
	// is tried first and smaller ones after it. The search ends at a relative error of 1e-9,
	// and fails above 1e-5, which is the tolerance of TestZPKSurvivesStateSpace.
	best, least := ZPK{}, math.Inf(1)
	for _, degree := range s.degreesToTry() {
		if least <= 1e-9 {
			break
		}
		m := s.pack()
		for range degree {
			m = deflate(m)
		}
		for _, shift := range []float64{math.Inf(1), centre, 3.7 * centre} { // any other factor, in case centre is a zero
			zeros, ok := finiteZeros(m, shift)
			z := ZPK{Zeros: zeros, Poles: poles}
			residual := z.matchGain(points, want)
			if ok && residual < least/2 {
				best, least = z, residual
			}
		}
	}
	if least > 1e-5 {
		return ZPK{}, errors.New("the system's zeros cannot be computed accurately: balance or reduce it first")
	}
	return best, nil
}

// degreesToTry returns the relative degrees that a system may have, from the likeliest down. Each try is cubic
// in the order, so for a large system it leaves out the middle: there the likeliest degree is either nearly right,
// or it is the order itself because rounding hides a low one.
func (s System) degreesToTry() (degrees []int) {
	const large, near, low = 100, 2, 12
	likeliest := s.relativeDegree()
	for degree := likeliest; degree >= 0; degree-- {
		if s.Order() <= large || degree >= likeliest-near || degree <= low {
			degrees = append(degrees, degree)
		}
	}
	return degrees
}

// relativeDegree returns the index of the first of D, CB, CAB, ... that is
// clearly above the rounding of its own terms.
func (s System) relativeDegree() int {
	n := s.Order()
	if s.D[0][0] != 0 {
		return 0
	}
	x, bound := make([]float64, n), make([]float64, n)
	for i := range n {
		x[i], bound[i] = s.B[i][0], math.Abs(s.B[i][0])
	}
	dot := func(row []float64) (sum, size float64) {
		for j, v := range row {
			sum += v * x[j]
			size += math.Abs(v) * bound[j]
		}
		return sum, size
	}
	for degree := 1; degree < n; degree++ {
		if sum, size := dot(s.C[0]); math.Abs(sum) > 1e-11*size {
			return degree
		}
		next, nextBound := make([]float64, n), make([]float64, n)
		for i, row := range s.A {
			next[i], nextBound[i] = dot(row)
		}
		x, bound = next, nextBound
	}
	return n
}

// deflate removes one zero at infinity from [A B; C 0]. While the output is
// zero, one state follows from the others, and the output's derivative becomes
// the new output.
func deflate(m *mat.Dense) *mat.Dense {
	size, _ := m.Dims()
	n := size - 1
	c := m.RawRowView(n)[:n]
	pivot := blas64.Iamax(blas64.Vector{N: n, Inc: 1, Data: c})
	rows, columns := mat.NewDense(n, size, nil), mat.NewDense(size, n, nil)
	k := 0
	for i := range n {
		if i != pivot {
			rows.Set(k, i, 1)
			columns.Set(i, k, 1)
			columns.Set(pivot, k, -c[i]/c[pivot])
			k++
		}
	}
	floats.ScaleTo(rows.RawRowView(k)[:n], 1/c[pivot], c)
	columns.Set(n, k, 1)
	// A product is quick where its left factor is mostly zeros, so the second one is transposed.
	return mat.DenseCopyOf(linalg.Mul(columns.T(), mat.DenseCopyOf(linalg.Mul(rows, m).T())).T())
}

// finiteZeros returns the values of s at which m = [A B; C D] less s on A's
// diagonal is singular. An infinite shift takes them from A - BC/D. A finite
// one inverts about that point, which resolves slow zeros beside fast ones.
func finiteZeros(m *mat.Dense, shift float64) ([]complex128, bool) {
	size, _ := m.Dims()
	n := size - 1
	if math.IsInf(shift, 0) {
		a := linalg.Rows(m, 0, n, 0, n)
		for i := range a {
			floats.AddScaled(a[i], -m.At(i, n)/m.At(n, n), m.RawRowView(n)[:n])
		}
		zeros, err := sortedEigenvalues(a)
		return zeros, err == nil
	}
	shifted := mat.DenseCopyOf(m)
	for i := range n {
		shifted.Set(i, i, m.At(i, i)-shift)
	}
	inverse, ok := linalg.Inverse(shifted)
	if !ok {
		return nil, false
	}
	values, err := sortedEigenvalues(linalg.Rows(inverse, 0, n, 0, n))
	var zeros []complex128
	for _, v := range values {
		if cmplx.Abs(v)*shift > linalg.Epsilon {
			zeros = append(zeros, complex(shift, 0)+1/v)
		}
	}
	sortRoots(zeros)
	return zeros, err == nil
}

// matchGain sets the gain from the largest wanted value, and returns the worst
// relative error at the points, ignoring what is 160 dB below that value.
func (z *ZPK) matchGain(points, want []complex128) float64 {
	top := cmplxs.MaxAbsIdx(want)
	z.Gain = 1
	z.Gain = real(want[top] / z.eval(points[top]))
	worst := 0.0
	for i, p := range points {
		worst = math.Max(worst, cmplx.Abs(z.eval(p)-want[i])/(cmplx.Abs(want[i])+1e-8*cmplx.Abs(want[top])))
	}
	return worst
}
