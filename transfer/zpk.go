package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/transfer/internal/linalg"
)

// ZPK is the transfer function Gain Π(s - Zeros) / Π(s - Poles), with roots in
// rad/s. Complex roots come in conjugate pairs.
type ZPK struct {
	Zeros, Poles []complex128
	Gain         float64
}

// FromPolynomials returns num(s)/den(s), with the coefficient of the highest
// power first. It is meant for the low orders that people type: at high orders
// coefficients no longer determine their roots.
func FromPolynomials(num, den []float64) (ZPK, error) {
	if err := checkOrder(max(degree(num), degree(den))); err != nil {
		return ZPK{}, err
	}
	zeros, top, err := polynomialRoots(num)
	if err != nil {
		return ZPK{}, fmt.Errorf("the numerator %w", err)
	}
	poles, bottom, err := polynomialRoots(den)
	if err != nil {
		return ZPK{}, fmt.Errorf("the denominator %w", err)
	}
	return ZPK{Zeros: zeros, Poles: poles, Gain: top / bottom}, nil
}

// degree returns that of a polynomial, or -1 if all its coefficients are zero.
func degree(coefficients []float64) int {
	for len(coefficients) > 0 && coefficients[0] == 0 {
		coefficients = coefficients[1:]
	}
	return len(coefficients) - 1
}

func polynomialRoots(coefficients []float64) (roots []complex128, leading float64, err error) {
	if slices.ContainsFunc(coefficients, func(v float64) bool { return !num.Finite(v) }) {
		return nil, 0, errors.New("has a coefficient that is not finite")
	}
	first := len(coefficients) - 1 - degree(coefficients)
	if first == len(coefficients) {
		return nil, 0, errors.New("needs a coefficient other than zero")
	}
	leading, rest := coefficients[first], coefficients[first+1:]
	companion := make([][]float64, len(rest))
	for i, v := range rest {
		companion[i] = make([]float64, len(rest))
		companion[0][i] = -v / leading
		if i > 0 {
			companion[i][i-1] = 1
		}
	}
	if roots, err = sortedEigenvalues(companion); err != nil {
		return nil, 0, errors.New("has coefficients too far apart for its roots to be found")
	}
	return roots, leading, nil
}

// At returns the complex gain at f Hz.
func (z ZPK) At(f float64) complex128 { return z.eval(complex(0, 2*math.Pi*f)) }

func (z ZPK) eval(s complex128) complex128 {
	g := complex(z.Gain, 0)
	for i := range max(len(z.Zeros), len(z.Poles)) {
		if i < len(z.Zeros) {
			g *= s - z.Zeros[i]
		}
		if i < len(z.Poles) {
			g /= s - z.Poles[i]
		}
	}
	return g
}

// Peak returns the frequency in Hz at which a stable transfer function's gain
// is largest, which may be 0 or +Inf, and that gain.
func (z ZPK) Peak() (hz, gain float64) {
	hz, gain = 0, cmplx.Abs(z.At(0))
	if len(z.Zeros) == len(z.Poles) && math.Abs(z.Gain) > gain {
		hz, gain = math.Inf(1), math.Abs(z.Gain)
	}
	grid := gridAround(slices.Concat(z.Poles, z.Zeros))
	if at, value := maximum(func(f float64) float64 { return cmplx.Abs(z.At(f)) }, grid); value > gain*(1+1e-12) {
		return at, value
	}
	return hz, gain
}

// System realises the transfer function as the cascade of its [ZPK.Sections].
func (z ZPK) System() (System, error) { return z.cascade(ZPK.realise) }

// cascade realises each section, and connects them in series.
func (z ZPK) cascade(realise func(section ZPK) System) (System, error) {
	if err := checkOrder(len(z.Poles)); err != nil {
		return System{}, err
	}
	sections, err := z.Sections()
	if err != nil {
		return System{}, err
	}
	systems := make([]System, len(sections))
	for i, section := range sections {
		systems[i] = realise(section)
	}
	return Series(systems[0], systems[1:]...)
}

// Sections factors the transfer function into proper sections of first or
// second order, slowest first, with the slowest zeros beside the slowest poles.
// Every section but the last has a gain near 1. A static gain is one section
// without poles.
func (z ZPK) Sections() ([]ZPK, error) {
	if len(z.Zeros) > len(z.Poles) {
		return nil, fmt.Errorf("the transfer function has %d zeros but %d poles, so its gain grows without bound: add a fast pole", len(z.Zeros), len(z.Poles))
	}
	if !num.Finite(z.Gain) {
		return nil, fmt.Errorf("the gain is %v, but must be finite", z.Gain)
	}
	poles, polesErr := conjugateGroups("pole", z.Poles)
	zeros, zerosErr := conjugateGroups("zero", z.Zeros)
	if err := cmp.Or(polesErr, zerosErr); err != nil {
		return nil, err
	}
	if len(poles) == 0 {
		return []ZPK{z}, nil
	}
	sections := assignZeros(poles, zeros)
	rest := z.Gain
	for i := range sections {
		sections[i].Gain = 1 / sections[i].typicalGain()
		rest /= sections[i].Gain
	}
	sections[len(sections)-1].Gain *= rest
	return sections, nil
}

// conjugateGroups returns each real root alone and each complex one with its
// conjugate, slowest first.
func conjugateGroups(kind string, roots []complex128) ([][]complex128, error) {
	const tolerance = 1e-9 // far above the rounding of computed roots, and below any real difference
	left := slices.Clone(roots)
	sortRoots(left)
	var groups [][]complex128
	for len(left) > 0 {
		r := left[0]
		left = left[1:]
		if !num.Finite(real(r)) || !num.Finite(imag(r)) {
			return nil, fmt.Errorf("a %s is %v, but must be finite", kind, r)
		}
		if math.Abs(imag(r)) <= linalg.Epsilon*cmplx.Abs(r) {
			groups = append(groups, []complex128{complex(real(r), 0)})
			continue
		}
		partner := slices.IndexFunc(left, func(q complex128) bool { return cmplx.Abs(q-cmplx.Conj(r)) <= tolerance*cmplx.Abs(r) })
		if partner < 0 {
			return nil, fmt.Errorf("the %s at %g rad/s has no conjugate: add %g", kind, r, cmplx.Conj(r))
		}
		left = slices.Delete(left, partner, partner+1)
		groups = append(groups, []complex128{r, cmplx.Conj(r)})
	}
	return groups, nil
}

// assignZeros gives each group of zeros, slowest first, to the slowest poles
// that have room for it. A zero far slower than its pole would make the section
// a small difference of large terms, whereas a faster one does no harm.
func assignZeros(poles, zeros [][]complex128) []ZPK {
	sections := make([]ZPK, len(poles))
	for i, p := range poles {
		sections[i] = ZPK{Poles: p, Gain: 1}
	}
	for k, group := range zeros {
		if len(group) == 2 {
			sections = placePair(sections, group)
			continue
		}
		for i, s := range sections {
			sections[i].Zeros = append(slices.Clone(s.Zeros), group[0])
			if len(s.Zeros) < len(s.Poles) && pairsFit(sections, zeros[k+1:]) {
				break
			}
			sections[i] = s
		}
	}
	return sections
}

// pairsFit reports whether the sections still without zeros can take the
// complex pairs among the given zeros.
func pairsFit(sections []ZPK, zeros [][]complex128) bool {
	room := 0
	for _, s := range sections {
		if len(s.Zeros) == 0 {
			room += len(s.Poles)
		}
	}
	for _, group := range zeros {
		if len(group) == 2 {
			room -= 2
		}
	}
	return room >= 0
}

// placePair gives complex zeros to the slowest free pair of poles, which may
// be two real ones joined for the purpose.
func placePair(sections []ZPK, pair []complex128) []ZPK {
	single := -1
	for i, s := range sections {
		switch {
		case len(s.Zeros) > 0:
		case len(s.Poles) == 2:
			sections[i].Zeros = pair
			return sections
		case single < 0:
			single = i
		default:
			sections[i].Zeros, sections[i].Poles = pair, append(sections[single].Poles, s.Poles...)
			return slices.Delete(sections, single, single+1)
		}
	}
	return sections
}

// cornerFrequency returns the magnitude of a section's fastest pole, or for integrators
// that of its zeros.
func (z ZPK) cornerFrequency() float64 {
	for _, roots := range [][]complex128{z.Poles, z.Zeros} {
		if n := len(roots); n > 0 && (roots[0] != 0 || roots[n-1] != 0) {
			return math.Max(cmplx.Abs(roots[0]), cmplx.Abs(roots[n-1]))
		}
	}
	return 1
}

// typicalGain returns the height of a section's asymptotes at its poles.
func (z ZPK) typicalGain() float64 {
	w := z.cornerFrequency()
	g := math.Pow(w, -float64(len(z.Poles)))
	for _, zero := range z.Zeros {
		g *= math.Max(w, cmplx.Abs(zero))
	}
	return g
}

// realise returns the state space of one section, with states about as large as its input.
func (z ZPK) realise() System {
	if len(z.Poles) == 0 {
		return Gain(z.Gain)
	}
	numerator := func(s complex128) complex128 { return ZPK{Zeros: z.Zeros, Gain: z.Gain}.eval(s) }
	d, w, p := 0.0, z.cornerFrequency(), z.Poles[0]
	if len(z.Zeros) == len(z.Poles) {
		d = z.Gain
	}
	s := System{D: [][]float64{{d}}}
	if len(z.Poles) == 1 {
		s.A, s.B, s.C = [][]float64{{real(p)}}, [][]float64{{w}}, [][]float64{{real(numerator(p)) / w}}
		return s
	}
	// With A = [a00 a01; w a11] and B = [w; 0] the states are w (s - a11)/den
	// and w²/den, so C follows from the numerator less d den.
	q := z.Poles[1]
	a11, a01 := real(q), -imag(p)*imag(p)/w
	slope := 0.0
	switch len(z.Zeros) {
	case 1:
		slope = z.Gain
	case 2:
		slope = z.Gain * real(p-z.Zeros[0]+q-z.Zeros[1])
	}
	offset := real(numerator(complex(a11, 0))) - d*imag(p)*imag(p)
	s.A = [][]float64{{real(p), a01}, {w, a11}}
	s.B, s.C = [][]float64{{w}, {0}}, [][]float64{{slope / w, offset / (w * w)}}
	return s
}
