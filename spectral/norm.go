package spectral

import (
	"context"
	"math"

	"example.org/wearbode/lifetime"
)

// norms is what the temperature shows behind the weight of one power law. The
// filtered temperature y comes in the temperature's own phase and shifted by 90°.
type norms struct {
	alpha       float64
	swing, mean float64 // K and °C: of the cycles that do the damage

	// Damage per second, in 1/s.
	gaussian float64 // by single moment
	ceiling  float64 // Rychlik's bound: as if every crossing of a level belonged to a cycle about the middle
	oneCycle float64 // of one cycle a period over the whole range, with the heating time of the spectrum
	floor    float64 // the same with its own heating time

	// Logarithms of ratios. All three are 0 for a Gaussian, and the last two for a sine.
	own     float64 // the α-norm damage over single moment
	shifted float64 // the α-norm damage in the shifted phase over that in the own: edges raise it
	tail    float64 // the same for the norm of order 2α: rare peaks raise it

	skew float64 // from −1, where only y's valleys count, to 1, where only its peaks do
	breadth
	heatingGain float64 // the damage with the spectrum's heating times over that with 1 s
	unsampled   float64 // what the peaks between samples, which a spectrum holds, add to the ceiling
}

// takeNorms filters a period by the weight of a tangent to its law.
func takeNorms(ctx context.Context, p *period, t transformed, bands Bands, law *cycleLaw, tangent lifetime.PowerLaw) (norms, error) {
	alpha, behind := tangent.Alpha, weighted(bands, tangent)
	sigma := math.Sqrt(behind.Variance())
	sums, err := t.filter(ctx, func(hz float64) float64 { return tangent.Weight(hz) / sigma }, newGauge(alpha, p))
	if err != nil {
		return norms{}, err
	}
	m := norms{alpha: alpha, breadth: breadthOf(behind, tangent)}
	m.locate(p, sums)
	m.compare(p.n, sums)

	// The power law keeps its α, and moves to meet the law at the damaging cycle.
	cycle := law.damage(m.swing, m.mean, 1)
	timeless := math.Sqrt(weighted(bands, lifetime.PowerLaw{Alpha: alpha}).Variance())
	m.heatingGain = math.Pow(sigma/timeless, alpha) * tangent.OnTimeFactor(1)
	m.gaussian = cycle * m.heatingGain * lifetime.PowerLaw{Alpha: alpha, K: 1}.GaussianDamage(timeless/m.swing)
	m.ceiling = cycle * m.heatingGain * math.Pow((p.max-p.min)/m.swing, alpha) * sums.travel / 4 / p.duration()
	m.unsampled = math.Exp(alpha * min(0.08, math.Pi*math.Pi/6*p.step*p.step*bands.Moment(2)/p.variance))

	one := p.shortest()
	span, middle := one.max-one.min, (one.min+one.max)/2
	m.oneCycle = law.damage(span, middle, 1) * m.heatingGain / one.duration()
	m.floor = law.damage(span, middle, one.dwell()) / one.duration()
	return m, nil
}

// locate finds the damaging cycle from the temperatures at y's peaks and valleys.
func (m *norms) locate(p *period, sums tally) {
	var level [2]float64
	for i, s := range sums.sides {
		if s.own > 0 {
			level[i] = s.level / s.own
		}
	}
	half := (p.max - p.min) / 2
	reach := sineMoment(m.alpha+1) / sineMoment(m.alpha) / math.Sqrt2 // the level that a sine's peaks give
	m.swing = half * max(1e-3, min(2, (level[0]-level[1])/reach))
	m.mean = p.min + half*(1+(level[0]+level[1])/2)
}

// compare sets y's norms against those of a Gaussian.
func (m *norms) compare(n int, sums tally) {
	alpha, peaks, valleys := m.alpha, sums.sides[0], sums.sides[1]
	// A swing is a peak plus a valley, so each side has its own norm, and the
	// two are added. Twice the norm of both would take a pulse for a swing of twice its height.
	norm := func(sum float64) float64 { return math.Pow(2*sum/float64(n)/gaussianMoment(alpha), 1/alpha) }
	high, low := norm(peaks.own), norm(valleys.own)
	m.own = alpha * math.Log((high+low)/2)
	m.skew = (high - low) / (high + low)
	m.shifted = alpha*math.Log((norm(peaks.shifted)+norm(valleys.shifted))/2) - m.own

	sine := func(order float64) float64 { return math.Log(sineMoment(order) / gaussianMoment(order)) }
	doubled := math.Log((peaks.square + valleys.square) / float64(n) / gaussianMoment(2*alpha))
	if math.Abs(alpha-2) < 0.01 { // the norm of order 2 is the same for a sine and a Gaussian, so it cannot tell them apart
		return
	}
	m.tail = (doubled - m.own*sine(2*alpha)/sine(alpha)) / 2
}

// damage returns the α-norm damage per second, with its corrections. Each of
// them vanishes for a sine and for a long Gaussian record. The constants are a
// fit to the synthetic loads of this package's tests.
func (m *norms) damage() float64 {
	scale := 4.3 / max(m.alpha, 2.5) // the fit does not reach below that α
	// The weight gives an edge a long tail, which the norm takes for more swings.
	// The shifted phase has the same tail many times over, and so measures it.
	edges := -0.51 * math.Pow(scale, 1.7) * m.shifted
	peaks := 0.12 * math.Pow(scale, 1.3) * m.tail
	// In a wide band the largest swing collects the peaks of all the faster ones.
	// That tells once the damage is worth only a few cycles of the whole range.
	few := math.E * m.oneCycle / (m.gaussian * math.Exp(m.own))
	fewCycles := 0.18 * m.spread * m.spread / (m.spread*m.spread + 0.3) * math.Log1p(few*few)
	return m.reheated(min(m.ceiling*m.unsampled, m.gaussian*math.Exp(m.own+edges+peaks+fewCycles)))
}

// reheated corrects a damage per second that took half a period as the heating
// time. That of the largest cycle is known. For the others it is shorter where
// the peaks are narrow, and longer where the valleys are.
func (m *norms) reheated(damage float64) float64 {
	return m.floor + max(0, damage-m.oneCycle)*math.Exp(-1.3*m.heating*m.skew)
}

// gaussianMoment returns the mean of |u|^order for a Gaussian of deviation 1.
func gaussianMoment(order float64) float64 {
	return math.Exp2(order/2) * math.Gamma((order+1)/2) / math.SqrtPi
}

// sineMoment returns the same for a sine of deviation 1.
func sineMoment(order float64) float64 { return gaussianMoment(order) / math.Gamma(order/2+1) }
