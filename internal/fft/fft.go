// Package fft computes discrete Fourier transforms of any length in
// O(n log n). Lengths with no prime factor above 5 are the quickest.
package fft

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"
)

// Transform transforms sequences of one length, and allocates nothing after
// its first use. It is not safe for concurrent use: make one for each goroutine.
type Transform struct {
	n          int
	full, half *plan
	work       []complex128
}

// New returns the transform of n ≥ 1 points.
func New(n int) *Transform { return &Transform{n: n} }

// Complex replaces the n points z[j] by Σ z[j] exp(−2πi jk/n).
func (t *Transform) Complex(z []complex128) {
	if t.full == nil {
		t.full = planOf(t.n)
	}
	t.full.run(z[:t.n], t.scratch(t.full))
}

// Real returns the bins 0 to n/2 of the transform of x − offset. They are
// stored at the start of buffer, which must hold n points.
func (t *Transform) Real(buffer []complex128, x []float64, offset float64) []complex128 {
	m := t.n / 2
	if t.n%2 == 1 {
		for j, v := range x[:t.n] {
			buffer[j] = complex(v-offset, 0)
		}
		t.Complex(buffer)
		return buffer[:m+1]
	}
	if t.half == nil {
		t.half = planOf(m)
	}
	// The even and the odd samples are transformed together, and then told apart by their symmetry.
	z := buffer[:m+1]
	for j := range m {
		z[j] = complex(x[2*j]-offset, x[2*j+1]-offset)
	}
	t.half.run(z[:m], t.scratch(t.half))
	z[m] = z[0]
	for k, w := range t.half.halfTwiddles() {
		a, b := z[k], cmplx.Conj(z[m-k])
		even, odd := scale(a+b, 0.5), scale(timesMinusI(a-b)*w, 0.5)
		z[k], z[m-k] = even+odd, cmplx.Conj(even-odd)
	}
	return z
}

// Synthesise replaces z by the n points Σ z[k] exp(2πi jk/n), summed over its first
// bins, of which there are n/2 + 1 at most. With the bins of a real signal, that is half its analytic signal, times n.
func (t *Transform) Synthesise(z []complex128, bins int) {
	z = z[:t.n]
	clear(z[bins:])
	for k := 1; k < min(bins, (t.n+1)/2); k++ {
		z[k], z[t.n-k] = z[t.n-k], z[k]
	}
	t.Complex(z)
}

// FilterPair filters two real sequences. Each z is what Real and Synthesise make of its x − offset, with bin k
// multiplied by gain[k] in between and without bin 0. One forward transform serves both.
func (t *Transform) FilterPair(z [2][]complex128, x [2][]float64, offset float64, gain []float64) {
	n := t.n
	first, second, xFirst, xSecond := z[0][:n], z[1][:n], x[0][:n], x[1][:n]
	for j := range first {
		first[j] = complex(xFirst[j]-offset, xSecond[j]-offset)
	}
	t.Complex(first)
	for k := 1; k <= n/2; k++ { // the bins go in reverse order, which makes the next transform the inverse
		a, b, g := first[k], cmplx.Conj(first[n-k]), gain[k]/2
		first[n-k], second[n-k] = scale(a+b, g), scale(timesMinusI(a-b), g)
	}
	for _, bins := range z {
		clear(bins[:n-n/2])
		t.Complex(bins)
	}
}

func (t *Transform) scratch(p *plan) []complex128 {
	if len(t.work) < p.workSize() {
		t.work = make([]complex128, p.workSize())
	}
	return t.work
}

// QuickLength returns the smallest length of n or more with no prime factor above 5.
func QuickLength(n int) int {
	best := math.MaxInt
	for fives := 1; fives < 5*n; fives *= 5 {
		for odd := fives; odd < 3*n; odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}

// twiddle returns exp(−2πi k/n).
func twiddle(k, n int) complex128 {
	sin, cos := math.Sincos(-2 * math.Pi * float64(k%n) / float64(n))
	return complex(cos, sin)
}

func scale(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }

func timesMinusI(z complex128) complex128 { return complex(imag(z), -real(z)) }

// plan holds the tables for one length. It does not change once it is made.
type plan struct {
	n      int
	stages []stage

	// Any other length is a convolution with a chirp, after Bluestein.
	inner           *plan
	chirp, response []complex128

	halfTwiddles func() []complex128 // exp(−πi k/n) for k up to n/2
}

// recent keeps the last few small plans, since a search transforms thousands of records of one length.
var recent struct {
	sync.Mutex
	plans []*plan
}

func planOf(n int) *plan {
	const kept, largest = 12, 1 << 17
	recent.Lock()
	if i := slices.IndexFunc(recent.plans, func(p *plan) bool { return p.n == n }); i >= 0 {
		defer recent.Unlock()
		return recent.plans[i]
	}
	recent.Unlock()
	p := newPlan(n)
	if n <= largest {
		recent.Lock()
		defer recent.Unlock()
		recent.plans = append([]*plan{p}, recent.plans[:min(len(recent.plans), kept-1)]...)
	}
	return p
}

func newPlan(n int) *plan {
	p := &plan{n: n}
	p.halfTwiddles = sync.OnceValue(func() []complex128 {
		twiddles := make([]complex128, n/2+1)
		for k := range twiddles {
			twiddles[k] = twiddle(k, 2*n)
		}
		return twiddles
	})
	if QuickLength(n) != n {
		p.prepareChirp()
		return p
	}
	rest, last := n, 1
	if n%16 == 0 {
		last = 4 // which has a quicker kernel for the last stage, as for the first
	}
	for _, radix := range []int{4, 2, 3, 5} {
		for ; rest%(radix*last) == 0; rest /= radix {
			p.stages = append(p.stages, newStage(radix, rest))
		}
	}
	if last > 1 {
		p.stages = append(p.stages, newStage(last, last))
	}
	return p
}

func (p *plan) prepareChirp() {
	size := QuickLength(2*p.n - 1)
	p.inner = newPlan(size)
	p.chirp, p.response = make([]complex128, p.n), make([]complex128, size)
	square := 0 // j² modulo 2n
	for j := range p.chirp {
		p.chirp[j] = twiddle(square, 2*p.n)
		p.response[j] = scale(cmplx.Conj(p.chirp[j]), 1/float64(size))
		p.response[(size-j)%size] = p.response[j]
		square = (square + 2*j + 1) % (2 * p.n)
	}
	p.inner.run(p.response, make([]complex128, size))
}

func (p *plan) workSize() int {
	if p.inner != nil {
		return 2 * p.inner.n
	}
	return p.n
}

// run transforms z in place.
func (p *plan) run(z, work []complex128) {
	if p.inner != nil {
		p.convolve(z, work[:p.inner.n], work[p.inner.n:])
		return
	}
	from, to := z, work[:p.n]
	for _, s := range p.stages {
		if s.count == 1 {
			to = z // the last stage moves no point, so it can work in place
		}
		s.run(to, from)
		from, to = to, from
	}
}

func (p *plan) convolve(z, padded, work []complex128) {
	for j, c := range p.chirp {
		padded[j] = z[j] * c
	}
	clear(padded[p.n:])
	p.inner.run(padded, work)
	for k, r := range p.response {
		padded[k] = cmplx.Conj(padded[k] * r) // conjugating turns the next transform into the inverse
	}
	p.inner.run(padded, work)
	for k, c := range p.chirp {
		z[k] = cmplx.Conj(padded[k]) * c
	}
}
