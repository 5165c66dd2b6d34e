package spectral

import (
	"context"
	"math"
	"sync"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral/internal/correction"
)

// alphaNorm holds the measures of a period, among them the norms of y, the temperature filtered by the weight of one power law.
type alphaNorm struct {
	correction.Measures
	swing, mean float64 // K and °C: of the cycles that do the damage

	// For the verdict: the damage with half the period of the fastest swings that matter as the heating time, over that with 1 s.
	byFastSwings float64
}

// newAlphaNorm measures a period. It filters again until the law's α at the damaging swing is near the one that was used.
func newAlphaNorm(ctx context.Context, p *periodicRecord, t recordFFT, bands Bands, law *envelopeLaw) (m alphaNorm, err error) {
	const mostIterations, tolerance = 3, 0.05 // a choice: each iteration filters the whole record
	tangent := law.tangent(min(p.max-p.min, 5*math.Sqrt(p.variance)), p.mean)
	for k := 1; ; k++ {
		if m, err = filteredNorms(ctx, p, t, bands, law, tangent); err != nil {
			return m, err
		}
		next := law.tangent(m.swing, m.mean)
		if k == mostIterations || math.Abs(next.Alpha/m.Alpha-1) < tolerance {
			break
		}
		tangent = next
	}
	m.Bandwidth = bands.bandwidth(tangent)
	err = m.measureRanges(ctx, p.fundamental(), bands, law)
	m.Report(ctx)
	return m, err
}

// filteredNorms filters a period by the weight of a tangent to its law, in phase and in quadrature (shifted by 90°).
func filteredNorms(ctx context.Context, p *periodicRecord, t recordFFT, bands Bands, law *envelopeLaw, tangent lifetime.PowerLaw) (m alphaNorm, err error) {
	alpha, sigma := tangent.Alpha, math.Sqrt(weighted(bands, tangent).Variance())
	sums, err := t.filter(ctx, func(hz float64) float64 { return tangent.Weight(hz) / sigma }, newAlphaMoments(alpha, p))
	if err != nil {
		return m, err
	}
	m.Alpha = alpha
	m.findDamagingCycle(p, sums)
	m.compareWithGaussian(p.n, sums)

	// The power law keeps its α, and is scaled to equal the law at the damaging cycle.
	cycle := law.damage(m.swing, m.mean, 1)
	sigmaAt1s := math.Sqrt(weighted(bands, lifetime.PowerLaw{Alpha: alpha}).Variance())
	m.BySpectrum = math.Pow(sigma/sigmaAt1s, alpha) * tangent.OnTimeFactor(1)
	m.SingleMoment = cycle * lifetime.PowerLaw{Alpha: alpha, K: 1}.GaussianDamage(sigmaAt1s/m.swing)
	// A sine of angular frequency ω loses (ω step)²/24 of its peak between samples, on average. The crossing bound gets that back,
	// so that it does not cut a well sampled sine. The cap is that of 18 samples a period: a coarser record is taken as rainflow sees it.
	m.PeakLoss = math.Pi * math.Pi / 6 * p.step * p.step * bands.Moment(2) / p.variance
	betweenSamples := math.Exp(alpha * min(0.005, m.PeakLoss))
	m.CrossingBound = cycle * math.Pow((p.max-p.min)/m.swing, alpha) * sums.variation / 4 / p.duration() * betweenSamples
	return m, nil
}

// measureRanges adds the measures that come from the temperature itself, for a period that does not repeat within itself.
func (m *alphaNorm) measureRanges(ctx context.Context, p *periodicRecord, bands Bands, law *envelopeLaw) error {
	tangent := law.tangent(m.swing, m.mean)
	gain := func(tOn float64) float64 { return tangent.OnTimeFactor(1) / tangent.OnTimeFactor(tOn) }
	m.byFastSwings = gain(0.5 / weighted(bands, lifetime.PowerLaw{Alpha: m.Alpha}).quantile(0.9))
	m.Largest = law.damage(p.max-p.min, (p.min+p.max)/2, 1) / p.duration()
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() { m.ByLargestDwell = gain(p.dwell()) }) // beside the search for the windows' origin, which also takes one core

	swing, mean := law.withRipple(m.swing, m.mean)
	windows := newWindowBound(p, shortestWindow(weighted(bands, tangent), p.step), law.law, swing, mean)
	bound, err := windows.total(ctx)
	if err != nil {
		return err
	}
	m.WindowBound = max(bound.damage/p.duration(), m.Largest)
	group.Wait()
	m.ByDwell = m.ByLargestDwell
	if tangent.OnTimeFactor(p.step/2) == tangent.OnTimeFactor(p.duration()) { // no dwell can matter
		return nil
	}
	if mean, ok := windows.meanOverDwells(bound, gain); ok {
		m.ByDwell = mean
	}
	return nil
}

// damage returns the estimate in 1/s, for a period with the given ripple below it, or nil.
func (m *alphaNorm) damage(r *ripple) float64 {
	if r != nil {
		return m.DamageAboveRipple(&correction.Fitted, r.RippleDamage)
	}
	return m.Damage(&correction.Fitted)
}

// withOnTime gives the heating times to a damage in 1/s that has 1 s for each.
func (m *alphaNorm) withOnTime(damage float64) float64 {
	return m.WithOnTime(&correction.Fitted, damage)
}

// largestCycle returns the damage in 1/s of one cycle a period over the whole range, with its own heating time.
func (m *alphaNorm) largestCycle() float64 { return m.Largest * m.ByLargestDwell }

// findDamagingCycle finds the damaging cycle from the temperatures at y's peaks and valleys.
func (m *alphaNorm) findDamagingCycle(p *periodicRecord, sums momentSums) {
	var level [2]float64
	for i, s := range sums.sides {
		if s.inPhase > 0 {
			level[i] = s.level / s.inPhase
		}
	}
	half := (p.max - p.min) / 2
	reach := sineMoment(m.Alpha+1) / sineMoment(m.Alpha) / math.Sqrt2 // the level that a sine's peaks give
	m.swing = half * max(1e-3, min(2, (level[0]-level[1])/reach))
	m.mean = p.min + half*(1+(level[0]+level[1])/2)
}

// compareWithGaussian compares y's norms with those of a Gaussian.
func (m *alphaNorm) compareWithGaussian(n int, sums momentSums) {
	alpha, peaks, valleys := m.Alpha, sums.sides[0], sums.sides[1]
	// A swing is a peak plus a valley, so each side has its own norm, and the
	// two are added. Twice the norm of both would take a pulse for a swing of twice its height.
	norm := func(sum float64) float64 { return math.Pow(2*sum/float64(n)/gaussianMoment(alpha), 1/alpha) }
	high, low := norm(peaks.inPhase), norm(valleys.inPhase)
	m.LogInPhase = alpha * math.Log((high+low)/2)
	m.Skew = (high - low) / (high + low)
	m.LogQuadrature = alpha*math.Log((norm(peaks.quadrature)+norm(valleys.quadrature))/2) - m.LogInPhase

	sine := func(order float64) float64 { return math.Log(sineMoment(order) / gaussianMoment(order)) }
	doubled := math.Log((peaks.square + valleys.square) / float64(n) / gaussianMoment(2*alpha))
	if math.Abs(alpha-2) < 0.01 { // the norm of order 2 is the same for a sine and a Gaussian, so it cannot tell them apart
		return
	}
	m.LogTail = (doubled - m.LogInPhase*sine(2*alpha)/sine(alpha)) / 2
}
