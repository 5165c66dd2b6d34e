package spectral

import "math"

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
	octaves [1 << octaveBits]float64
	pieces  [1 << pieceBits]struct{ value, slope float64 }
}

const (
	octaveBits, pieceBits = 6, 8
	lowestOctave          = -40
	fractionBits          = 52 - pieceBits
)

func newAlphaMoments(alpha float64, p *periodicRecord) *alphaMoments {
	g := &alphaMoments{middle: (p.min + p.max) / 2, scale: 2 / (p.max - p.min)}
	for i := 1; i < len(g.octaves); i++ {
		if exponent := alpha * float64(i+lowestOctave); exponent > -200 { // spares the slow arithmetic of subnormal numbers
			g.octaves[i] = math.Exp2(exponent)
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
	octave := max(int(bits>>52&0x7ff)-1023-lowestOctave, 0)
	piece := &g.pieces[uint8(bits>>fractionBits)]
	return g.octaves[octave&(1<<octaveBits-1)] * (piece.value + piece.slope*float64(int64(bits&(1<<fractionBits-1))))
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
	const sign = 1 << 63
	u := (before - g.middle) * g.scale
	last, variation := math.Copysign(g.power(math.Float64bits(u)), u), 0.0
	x = x[:len(z)]
	for i, y := range z {
		u, bits := (x[i]-g.middle)*g.scale, math.Float64bits(real(y))
		p, s := g.power(bits), &t.sides[bits>>63]
		s.inPhase += p
		s.square += p * p
		s.level += p * u

		bits = math.Float64bits(imag(y))
		t.sides[bits>>63].quadrature += g.power(bits)

		bits = math.Float64bits(u)
		next := math.Float64frombits(math.Float64bits(g.power(bits)) | bits&sign)
		last, variation = next, variation+math.Abs(next-last)
	}
	t.variation = variation
	return t
}
