package transfer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/transfer/internal/linalg"
)

// Method is a way to turn a continuous system into a sampled one.
type Method string

const (
	// Tustin is the bilinear transform. It keeps stability, minimum phase and
	// the peak gain, and adds no lag, so it suits controllers and weights.
	Tustin Method = "tustin"
	// Hold is exact for an input that is held for each step, so it suits plants.
	Hold Method = "zoh"
	// HoldEnd is Hold with the output of the step's end, as [System.Filter] gives it. It adds no delay,
	// and a prefilter then gives exactly the samples that were simulated.
	HoldEnd Method = "zoh-end"
)

// Discrete is the sampled system
//
//	x[k+1] = A x[k] + B u[k]
//	  y[k] = C x[k] + D u[k]
//
// as c2d in MATLAB and Octave has it. Output k belongs to the start of step k,
// where that of [System.Filter] belongs to its end.
type Discrete struct {
	source System
	change System // has A - I, which keeps the digits of slow poles
	step   float64
	method Method
}

// Discretise samples a system every step seconds.
func (s System) Discretise(step float64, method Method) (Discrete, error) {
	if err := cmp.Or(s.Check(), checkStep(step)); err != nil {
		return Discrete{}, err
	}
	d := Discrete{source: s, step: step, method: method}
	switch {
	case method != Tustin && method != Hold && method != HoldEnd:
		return Discrete{}, fmt.Errorf("there is no discretisation %q: use %s, %s or %s", method, Tustin, Hold, HoldEnd)
	case s.Order() == 0:
		d.change = s
	case method == Tustin:
		d.change = s.bilinearChange(step)
	default:
		a, b := zeroOrderHold(slices.Concat(s.A...), slices.Concat(s.B...), s.Order(), step)
		d.change = System{A: rowsOf(a, s.Order()), B: rowsOf(b, s.Inputs()), C: s.C, D: s.D}
		if method == HoldEnd {
			d.change = d.change.outputAfterChange(1)
		}
	}
	if d.change.Check() != nil {
		return Discrete{}, fmt.Errorf("the system overflows within one step of %g s: shorten the step", step)
	}
	return d, nil
}

// bilinearChange returns [M A, M B] step above [C M, D + C M B step/2], with
// M = (I - A step/2)⁻¹. It is the zero System if there is no such inverse.
func (s System) bilinearChange(step float64) System {
	n, m := s.Order(), s.pack()
	_, cols := m.Dims()
	top := m.Slice(0, n, 0, cols).(*mat.Dense)
	var left mat.Dense
	left.Scale(-step/2, top.Slice(0, n, 0, n))
	left.Add(&left, linalg.Identity(n))
	rate, ok := linalg.Solve(&left, top)
	if !ok {
		return System{}
	}
	top.Scale(step, rate)
	return unpack(m, n).outputAfterChange(0.5)
}

// outputAfterChange takes a system whose A and B give the change in a step. It moves the output to where a share of that change has happened.
func (s System) outputAfterChange(share float64) System {
	n, m := s.Order(), s.pack()
	rows, cols := m.Dims()
	bottom := m.Slice(n, rows, 0, cols).(*mat.Dense)
	extra := linalg.Mul(bottom.Slice(0, rows-n, 0, n), m.Slice(0, n, 0, cols))
	extra.Scale(share, extra)
	bottom.Add(bottom, extra)
	return unpack(m, n)
}

// Matrices returns the four matrices as lists of rows.
func (d Discrete) Matrices() (a, b, c, direct [][]float64) {
	s := d.change.Scale(1)
	for i := range s.A {
		s.A[i][i]++
	}
	return s.A, s.B, s.C, s.D
}

// Section is one stage of a sampled filter, in the variable q = z - 1:
//
//	(B0 + B1/q + B2/q²) / (1 + A1/q + A2/q²)
//
// Coefficients in z would hold a slow pole in their last digits; these hold it
// in all of them. A stage of first order has B2 = A2 = 0.
type Section struct{ B0, B1, B2, A1, A2 float64 }

// Order returns the number of states that the stage uses.
func (s Section) Order() int {
	switch {
	case s.B2 != 0 || s.A2 != 0:
		return 2
	case s.B1 != 0 || s.A1 != 0:
		return 1
	}
	return 0
}

// Direction returns the sign, 1 or −1, of a cascade's output long after a positive step. An integrator counts by the sign of its ramp.
func Direction(cascade []Section) float64 {
	sign := 1.0
	for _, s := range cascade {
		sign *= math.Copysign(1, cmp.Or(s.B2, s.B1, s.B0)*cmp.Or(s.A2, s.A1, 1))
	}
	return sign
}

// Sections factors a system with one input and one output into a cascade,
// slowest stage first.
func (d Discrete) Sections() ([]Section, error) {
	z, err := d.roots()
	if err != nil {
		return nil, err
	}
	parts, err := z.Sections()
	if err != nil {
		return nil, err
	}
	var sections []Section
	for i := 0; i < len(parts); i++ {
		p := parts[i]
		if i+1 < len(parts) && len(p.Poles)+len(parts[i+1].Poles) == 2 {
			i++
			p = ZPK{Zeros: slices.Concat(p.Zeros, parts[i].Zeros), Poles: slices.Concat(p.Poles, parts[i].Poles), Gain: p.Gain * parts[i].Gain}
		}
		b, a := expand(p.Zeros, p.Gain, len(p.Poles)-len(p.Zeros)), expand(p.Poles, 1, 0)
		sections = append(sections, Section{b[0], b[1], b[2], a[1], a[2]})
	}
	return sections, nil
}

// expand returns the coefficients of gain q^-lag Π(1 - root/q), for at most two factors.
func expand(roots []complex128, gain float64, lag int) [3]float64 {
	var c [3]complex128
	c[lag] = complex(gain, 0)
	for _, r := range roots {
		c[2] -= r * c[1]
		c[1] -= r * c[0]
	}
	return [3]float64{real(c[0]), real(c[1]), real(c[2])}
}

// roots returns the transfer function in q = z - 1.
func (d Discrete) roots() (ZPK, error) {
	if d.method != Tustin {
		return d.change.ZPK()
	}
	z, err := d.source.ZPK()
	if err != nil {
		return ZPK{}, err
	}
	// s - r = (w - r) (q - 2r/(w - r)) / (q + 2), with w = 2/step.
	w, gain := complex(2/d.step, 0), complex(z.Gain, 0)
	var out ZPK
	for i, p := range z.Poles {
		out.Poles = append(out.Poles, 2*p/(w-p))
		gain /= w - p
		switch {
		case i >= len(z.Zeros):
			out.Zeros = append(out.Zeros, -2)
		case z.Zeros[i] == w:
			gain *= -2 * w
		default:
			out.Zeros = append(out.Zeros, 2*z.Zeros[i]/(w-z.Zeros[i]))
			gain *= w - z.Zeros[i]
		}
	}
	out.Gain = real(gain)
	return out, nil
}

// Response prepares the frequency response of a system with one input and one output.
func (d Discrete) Response() (*Response, error) {
	r, err := d.change.Response()
	if err != nil {
		return nil, err
	}
	r.step = d.step
	return r, nil
}

// zeroOrderHold returns the exact increment of dx/dt = a x + b u over one step of constant input:
// x changes by da x + db u. There are n states, and all matrices are stored row by row.
// Both results come from one matrix exponential (Van Loan, 1978). Keeping the change
// rather than the new state preserves the digits of poles that are slow against the step.
func zeroOrderHold(a, b []float64, n int, step float64) (da, db []float64) {
	in := len(b) / n
	m := mat.NewDense(n+in, n+in, nil)
	for i := range n {
		copy(m.RawRowView(i), a[i*n:(i+1)*n])
		copy(m.RawRowView(i)[n:], b[i*in:])
	}
	e := expm1(m, n, step)
	da, db = make([]float64, 0, len(a)), make([]float64, 0, len(b))
	for i := range n {
		da, db = append(da, e.RawRowView(i)[:n]...), append(db, e.RawRowView(i)[n:]...)
	}
	return da, db
}

// increment returns the block under a zero-order hold. One real pole has a closed form.
func (k block) increment(step float64) block {
	if k.size() == 1 && k.a[0] != 0 {
		change := -num.StepResponse(-k.a[0] * step)
		return block{[]float64{change}, []float64{k.b[0] * (change / k.a[0])}, k.c, k.poles}
	}
	k.a, k.b = zeroOrderHold(k.a, k.b, k.size(), step)
	return k
}

// sampledModes returns the modes of a system, and the increment of each over one step.
func (s System) sampledModes(step float64) (modes, increments []block, err error) {
	modes, err = s.modes()
	if err := cmp.Or(err, checkStep(step)); err != nil {
		return nil, nil, err
	}
	increments = make([]block, len(modes))
	for i, m := range modes {
		increments[i] = m.increment(step)
		if !num.Finite(floats.Sum(increments[i].b)) {
			return nil, nil, fmt.Errorf("the system overflows within one step of %g s: it is unstable", step)
		}
	}
	return modes, increments, nil
}

func checkStep(step float64) error {
	if step <= 0 || !num.Finite(step) {
		return fmt.Errorf("the sample time is %g s, but must be positive and finite", step)
	}
	return nil
}

// expm1 returns exp(m t) - I for m = [A B; 0 0] with n states, by scaling and
// squaring. It never adds the identity, so small entries keep their digits,
// which they would not with gonum's Exp.
func expm1(m *mat.Dense, n int, t float64) *mat.Dense {
	_, normExponent := math.Frexp(mat.Norm(m.Slice(0, n, 0, n), 1))
	_, timeExponent := math.Frexp(t)
	squarings := max(normExponent+timeExponent+3, 0)
	var x, next mat.Dense
	x.Scale(math.Ldexp(t, -squarings), m)
	const terms = 11 // the norm is below 1/8, so the remainder is below 1e-18
	e := mat.DenseCopyOf(&x)
	for k := terms; k > 1; k-- {
		next.Mul(&x, e)
		e.Scale(1/float64(k), &next)
		e.Add(e, &x)
	}
	for range squarings {
		next.Mul(e, e)
		e.Scale(2, e)
		e.Add(e, &next)
	}
	return e
}
