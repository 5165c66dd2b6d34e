package spectral

import (
	"math"
	"slices"
)

// complete adds to the analysis of an envelope's peaks what those do not show, and widens its
// evidence, if any, to match. The margins were chosen on the inverter loads of this package's tests.
func (r *ripple) complete(p *period, a *Analysis, m norms, law *cycleLaw) {
	humps := r.humpDamages(law.law)
	one, lowest := p.shortest(), slices.Min(r.Valley)
	if m.swing == 0 { // steady peaks repeat with every sample, but their ripple does not
		one = p
	}
	largest := func(tOn float64) float64 { return law.law.Damage(p.max-lowest, (p.max+lowest)/2, tOn) / one.duration() }
	dwell := one.dwell()
	replaced := min(humps.replaced, r.RippleDamage, a.Estimate.DamagePerSecond)
	a.Estimate.DamagePerSecond = max(a.Estimate.DamagePerSecond+humps.lengthened-replaced, largest(dwell)-r.RippleDamage)
	e := a.evidence
	if e == nil {
		return
	}
	e.ripple, e.height, e.estimate = r.RippleDamage, a.RippleHeight, r.RippleDamage+a.Estimate.DamagePerSecond

	// A swing that lasts only a few periods may be a cycle of the ripple: with its
	// heating time, and already among its damage. quick is how likely that is.
	quick, shorter := r.quickness(a, m, law)
	slow := (e.truth.low + humps.lengthened/2) * math.Pow(shorter, 0.9*quick)
	low := max(r.RippleDamage, slow) + (1-quick)*max(min(r.RippleDamage, slow)-replaced, 0)

	// Where the output slows down its ripple grows, and the least change of load can give that cycle a long dwell.
	meanHz := (r.Periods[len(r.Periods)-1] - r.Periods[0]) / (float64(len(r.Periods)-1) * r.step)
	peak := slices.Index(r.Peak, p.max)
	var slowed float64
	if meanHz > 0 {
		slowed = min(max(1.5-2*r.hzAt(peak)/meanHz, 0), 1)
	}
	longest := largest(dwell * math.Pow(one.duration()/2/dwell, slowed))
	// So can any largest cycle whose ripple-free swing is too small for the samples to show.
	free, small := r.RippleFree, leastTurn*(p.max-lowest)
	if free[peak]-free[slices.Index(r.Valley, lowest)] < 3*small && slices.Max(free)-slices.Min(free) > small/10 {
		longest = largest(one.duration() / 2)
	}
	high := r.RippleDamage + max(e.truth.high*math.Exp(0.3*quick)+1.5*humps.lengthened+humps.resolved, (1.6+slowed)*humps.whole, 1.1*longest)

	margin, steep := 0.1+0.2*slowed, 0.01*a.Estimate.Law.Alpha
	e.truth = interval{min(low*math.Exp(-margin-0.3*quick-steep), e.estimate), max(high*math.Exp(margin+steep*(1+2*slowed)), e.estimate)}
	switch {
	case quick > 0.5:
		e.doubt = "The load changes within a few periods of the output, so its swings and the ripple are hard to tell apart"
	case slowed > 0.5:
		e.doubt = "The device is hottest where the output turns slowly, and its ripple is largest"
	}
}

// quickness returns how few periods of the ripple the damaging swings last, from 0 for 40 or more to 1
// for 8 or fewer. It also returns the damage with the ripple's heating time over that with their own.
func (r *ripple) quickness(a *Analysis, m norms, law *cycleLaw) (quick, shorter float64) {
	if m.swing == 0 {
		return 0, 1
	}
	var total, hz, rippled float64 // over the hot samples
	for k, peak := range r.Peak {
		weight := math.Pow((peak-r.low)/r.span, 8)
		if total, hz = total+weight, hz+weight*r.hzAt(k); r.heightAt(k) > 0 {
			rippled += weight
		}
	}
	if rippled == 0 || hz == 0 {
		return 0, 1
	}
	tangent := law.tangent(m.swing, m.mean)
	periods := hz / total / weighted(a.Bands, tangent).quantile(0.5)
	quick = min(max(math.Log(40/periods)/math.Log(5), 0), 1) * min(2*rippled/total, 1)
	return quick, min(tangent.OnTimeFactor(1)/tangent.OnTimeFactor(rippleOnShare*total/hz)/m.heatingGain, 1)
}
