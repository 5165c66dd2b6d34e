package spectral

import (
	"math"
	"slices"
)

// gaussianMoment returns the mean of |u|^order for a Gaussian of deviation 1.
func gaussianMoment(order float64) float64 {
	return math.Exp2(order/2) * math.Gamma((order+1)/2) / math.SqrtPi
}

// sineMoment returns the same for a sine of deviation 1.
func sineMoment(order float64) float64 { return gaussianMoment(order) / math.Gamma(order/2+1) }

// alphaMoments takes the α-th moments of a filtered temperature, whose deviation is 1.
type alphaMoments struct {
	middle, scale float64 // the temperature in °C that counts as zero, and 1 over half the range in K

	// |v|^α is octaves[exponent] times a straight line in the mantissa, which is
	// many times quicker than math.Pow, and within 1e-4 of it for α up to 8.
	octaves [1 << 11]float64 // by the exponent's bits
	pieces  [1 << pieceBits]struct{ value, slope float64 }
}

const (
	pieceBits                   = 8
	lowestOctave, highestOctave = -39, 23
	fractionBits                = 52 - pieceBits
)

func newAlphaMoments(alpha float64, p *periodicRecord) *alphaMoments {
	g := &alphaMoments{middle: (p.min + p.max) / 2, scale: 2 / (p.max - p.min)}
	for i := lowestOctave; i <= highestOctave; i++ {
		if exponent := alpha * float64(i); exponent > -200 { // spares the slow arithmetic of subnormal numbers
			g.octaves[1023+i] = math.Exp2(exponent)
		}
	}
	value := 1.0
	for i := range g.pieces {
		next := math.Exp(alpha * math.Log(1+float64(i+1)/float64(len(g.pieces))))
		g.pieces[i].value, g.pieces[i].slope = value, (next-value)/(1<<fractionBits)
		value = next
	}
	return g
}

// power returns |v|^α for the bits of a number below 2^24.
func (g *alphaMoments) power(bits uint64) float64 {
	piece := &g.pieces[uint8(bits>>fractionBits)]
	return g.octaves[bits>>52&0x7ff] * (piece.value + piece.slope*float64(int64(bits&(1<<fractionBits-1))))
}

// signedSums holds sums over the samples at which a filtered temperature y has one sign.
type signedSums struct {
	inPhase, square float64 // of |y|^α and |y|^2α, for y in the temperature's own phase
	quadrature      float64 // of |y|^α, for y shifted by 90°
	level           float64 // of |y|^α u, where u is the temperature on a scale from −1 to 1
}

// momentSums holds the sums over a record, or over a part of it.
type momentSums struct {
	sides     [2]signedSums // the peaks and the valleys
	variation float64       // the total variation of ±|u|^α
}

func (t *momentSums) add(part momentSums) {
	for i, s := range part.sides {
		sum := &t.sides[i]
		sum.inPhase += s.inPhase
		sum.square += s.square
		sum.quadrature += s.quadrature
		sum.level += s.level
	}
	t.variation += part.variation
}

// sum returns the sums over temperatures x in °C, which follow the
// temperature before, and over their filtered analytic signal z.
func (g *alphaMoments) sum(before float64, x []float64, z []complex128) (t momentSums) {
	x = x[:len(z)]
	middle, scale := g.middle, g.scale
	for i := range z {
		bits := math.Float64bits(real(z[i]))
		p, s := g.power(bits), &t.sides[bits>>63]
		s.inPhase += p
		s.square += p * p
		s.level += p * ((x[i] - middle) * scale)
		bits = math.Float64bits(imag(z[i]))
		t.sides[bits>>63].quadrature += g.power(bits)
	}
	t.variation = g.variation(before, x)
	return t
}

// variation returns the total variation of ±|u|^α. That rises with the temperature, so only the ends and the reversals matter.
func (g *alphaMoments) variation(before float64, x []float64) (sum float64) {
	signedPower := func(tj float64) float64 {
		u := (tj - g.middle) * g.scale
		return math.Copysign(g.power(math.Float64bits(u)), u)
	}
	var reversals [256]float64
	last := signedPower(before)
	for part := range slices.Chunk(x, len(reversals)-1) {
		var n uint8
		var fell uint64
		for _, tj := range part { // without a branch, which noise would make slow
			falls := math.Float64bits(tj-before) >> 63
			reversals[n] = before
			n, fell, before = n+uint8(falls^fell), falls, tj
		}
		reversals[n] = before
		for _, tj := range reversals[:int(n)+1] {
			next := signedPower(tj)
			last, sum = next, sum+math.Abs(next-last)
		}
	}
	return sum
}
