package synthesis

import (
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/transfer"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// system is a transfer.System on gonum matrices.
type system struct{ a, b, c, d *mat.Dense }

// newSystem checks and converts s. gonum has no empty matrices, so a static gain
// gets one stable state that nothing drives or sees.
func newSystem(s transfer.System) (system, error) {
	if err := s.Check(); err != nil {
		return system{}, err
	}
	if s.Order() == 0 {
		return system{scale(-1, identity(1)), zeros(1, s.Inputs()), zeros(s.Outputs(), 1), dense(s.D)}, nil
	}
	return system{dense(s.A), dense(s.B), dense(s.C), dense(s.D)}, nil
}

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func lists(a mat.Matrix) [][]float64 {
	out := make([][]float64, rowsOf(a))
	for i := range out {
		out[i] = mat.Row(nil, i, a)
	}
	return out
}

func (s system) export() transfer.System {
	return transfer.System{A: lists(s.a), B: lists(s.b), C: lists(s.c), D: lists(s.d)}
}

// dual returns the system whose response is the transpose.
func (s system) dual() system {
	return system{transpose(s.a), transpose(s.c), transpose(s.b), transpose(s.d)}
}

// between returns the system with a constant gain before it and another after it.
func (s system) between(before, after mat.Matrix) system {
	return system{s.a, mul(s.b, before), mul(after, s.c), mul(after, s.d, before)}
}

// scaled returns the same system with its states scaled to similar sizes.
func (s system) scaled() system {
	n := rowsOf(s.a)
	in, out := make([]float64, n), make([]float64, n)
	for i := range n {
		in[i], out[i] = frobenius(s.b.RowView(i)), frobenius(s.c.ColView(i))
	}
	scales := balancing(s.a, in, out)
	up, down := powers(scales, 1), powers(scales, -1)
	return system{mul(down, s.a, up), mul(down, s.b), mul(s.c, up), s.d}
}

// balancing returns powers of two d, so that in the states x/d about as much flows
// into each state as out of it. in and out hold the size of each state's
// coupling to the inputs and to the outputs.
func balancing(a *mat.Dense, in, out []float64) []float64 {
	d := make([]float64, len(in))
	floats.AddConst(1, d)
	for sweep, changed := 0, true; changed && sweep < 100; sweep++ {
		changed = false
		for i := range d {
			inflow, outflow := in[i]/d[i], out[i]*d[i]
			for j := range d {
				if j != i {
					inflow += math.Abs(a.At(i, j)) * d[j] / d[i]
					outflow += math.Abs(a.At(j, i)) * d[i] / d[j]
				}
			}
			// A state that is coupled one way only would be scaled without end.
			floor := 1e-4 * math.Sqrt(math.Abs(a.At(i, i)))
			exponent := math.Trunc(math.Log2((inflow+floor)/(outflow+floor)) / 2)
			if exponent != 0 && math.Abs(exponent) < 500 {
				d[i] = math.Ldexp(d[i], int(exponent))
				changed = true
			}
		}
	}
	return d
}

// responseAt returns the real and imaginary parts of the response at omega rad/s, and false at a pole.
func (s system) responseAt(omega float64) (re, im *mat.Dense, ok bool) {
	n := rowsOf(s.a)
	x, ok := solve(embed(scale(-1, s.a), scale(omega, identity(n))), above(s.b, zeros(n, colsOf(s.b))))
	if !ok {
		return nil, nil, false
	}
	return add(mul(s.c, rowRange(x, 0, n)), s.d), mul(s.c, rowRange(x, n, 2*n)), true
}

// gainAt returns the largest singular value of the response at omega rad/s.
func (s system) gainAt(omega float64) float64 {
	re, im, ok := s.responseAt(omega)
	if !ok {
		return math.Inf(1)
	}
	return gain(embed(re, im))
}

// stableSystem converts and scales s, and refuses it if it is not strictly stable.
func stableSystem(s transfer.System) (system, error) {
	sys, err := newSystem(s)
	if err != nil {
		return system{}, err
	}
	sys = sys.scaled()
	if pole, found := unstablePole(sys.a); found {
		return system{}, fmt.Errorf("the system must be stable, and has a pole at %s", describe(pole))
	}
	return sys, nil
}

// describe words a pole, or a pair of them.
func describe(pole complex128) string {
	if imag(pole) == 0 {
		return fmt.Sprintf("%.4g rad/s", real(pole))
	}
	return fmt.Sprintf("%.4g ± %.4gj rad/s", real(pole), math.Abs(imag(pole)))
}
