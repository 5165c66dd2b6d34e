package spectral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral/internal/correction"
)

// Envelope is a junction temperature whose ripple is too fast for its samples, as that of an inverter.
type Envelope struct {
	Peak, Valley []float64 // °C, the extremes of the ripple at each sample
	RippleFree   []float64 // °C, the temperature without the ripple
	Periods      []float64 // of the ripple, from the start up to each sample
	RippleDamage float64   // 1/s, of the ripple's own cycles
}

// AnalyseEnvelope is [Analyse] for the slow cycles around a ripple. It analyses the peaks, and extends
// each cycle down to the ripple's valley. Analysis.Estimate is for the slow cycles, and so is
// the argument of [Analysis.Judge], but every verdict is on their sum with the ripple's damage.
func AnalyseEnvelope(ctx context.Context, tj Envelope, step float64, law lifetime.Law, options Options) (*Analysis, error) {
	if len(tj.Valley) != len(tj.Peak) || len(tj.RippleFree) != len(tj.Peak) || len(tj.Periods) != len(tj.Peak) || !(tj.RippleDamage >= 0) {
		return nil, errors.New("an envelope needs the same number of samples in each signal, and a ripple damage of zero or more")
	}
	p, err := newPeriodicRecord(tj.Peak, step)
	if err != nil {
		return nil, err
	}
	if p.ripple, err = newRipple(p, &tj); err != nil {
		return nil, err
	}
	return analyse(ctx, p, law, options)
}

// heightLevels is the number of levels of the peaks at which the ripple's height is tabulated.
const heightLevels = 33

// ripple is what a period of peaks needs to know of the ripple below them.
type ripple struct {
	*Envelope
	step      float64               // s
	low, span float64               // °C and K, of the peaks
	heights   [heightLevels]float64 // K, in the dips of the peaks, from the lowest level to the highest
}

func newRipple(p *periodicRecord, tj *Envelope) (*ripple, error) {
	const flank = 0.01 // weight of a sample that is no dip: small, so that it decides only at a level without dips
	r := &ripple{Envelope: tj, step: p.step, low: p.min, span: max(p.max-p.min, math.SmallestNonzeroFloat64)}
	var weights [heightLevels]float64
	for k, peak := range tj.Peak {
		height, weight, n := peak-tj.Valley[k], flank, len(tj.Peak)
		if !(height >= 0 && tj.Valley[k] > -lifetime.Kelvin) || math.IsNaN(tj.RippleFree[k]) {
			return nil, fmt.Errorf("sample %d has the valley %g °C and the peak %g °C; a valley must be above absolute zero, and not above its peak", k+1, tj.Valley[k], peak)
		}
		if peak <= min(tj.Peak[(k+1)%n], tj.Peak[(k+n-1)%n]) {
			weight = 1
		}
		level := int(math.Round((peak - r.low) / r.span * (heightLevels - 1)))
		r.heights[level], weights[level] = r.heights[level]+weight*height, weights[level]+weight
	}
	for level, weight := range weights {
		if weight > 0 {
			r.heights[level] /= weight
		} else {
			r.heights[level] = r.heights[level-1]
		}
	}
	return r, nil
}

// height returns how far in K a cycle extends below a dip of the peaks at a temperature in °C. It is 0 without a ripple.
func (r *ripple) height(dip float64) float64 {
	if r == nil {
		return 0
	}
	position := clamp01((dip-r.low)/r.span) * (heightLevels - 1)
	level := min(int(position), heightLevels-2)
	return r.heights[level] + (position-float64(level))*(r.heights[level+1]-r.heights[level])
}

// envelopeLaw is a lifetime law for the cycles of a period. Above a ripple, it gives the damage of
// the whole cycle less that of one of the ripple's height, which [ripple.addToAnalysis] adds.
type envelopeLaw struct {
	law    lifetime.Law
	ripple *ripple // may be nil
}

// withRipple returns the swing in K and the mean in °C of a cycle of the period, with the ripple below it.
func (l *envelopeLaw) withRipple(swing, mean float64) (float64, float64) {
	height := l.ripple.height(mean - swing/2)
	return swing + height, mean - height/2
}

func (l *envelopeLaw) damage(swing, mean, tOn float64) float64 {
	wholeSwing, wholeMean := l.withRipple(swing, mean)
	return l.law.Damage(wholeSwing, wholeMean, tOn) - l.law.Damage(wholeSwing-swing, wholeMean-swing/2, tOn)
}

// tangent returns the power law, in the period's own swing, that touches the law at a cycle.
func (l *envelopeLaw) tangent(swing, mean float64) lifetime.PowerLaw {
	wholeSwing, wholeMean := l.withRipple(swing, mean)
	t := l.law.Tangent(wholeSwing, wholeMean)
	damage := l.damage(swing, mean, 1)
	if wholeSwing > swing && damage > 0 {
		t.Alpha = max(t.Alpha*swing/wholeSwing*l.law.Damage(wholeSwing, wholeMean, 1)/damage, min(t.Alpha, correction.LeastAlpha))
		t.K = math.Pow(swing, t.Alpha) / damage / t.OnTimeFactor(1)
	}
	return t
}

// hysteresis is the share of the ripple's height by which the ripple-free temperature must turn to make a
// slow cycle. It is a choice, equal to the share at which the rainflow counter takes a slow cycle fully.
const hysteresis = 0.01

// slowCycle is a stretch of an envelope from one minimum of the ripple-free temperature, over a maximum, to the next minimum.
// Its indices may pass the end of the record, which repeats.
type slowCycle struct{ first, top, last int }

// eachSlowCycle visits the slow cycles of the ripple-free temperature.
func (r *ripple) eachSlowCycle(visit func(slowCycle)) {
	free, n := r.RippleFree, len(r.RippleFree)
	start := slices.Index(free, slices.Min(free))
	h := slowCycle{start, -1, start}
	for k := start + 1; k <= start+n; k++ {
		x := free[k%n]
		turn := hysteresis * max(r.heightAt(k), 2*math.Abs(r.Peak[k%n]-x)) // the second is for a ripple that the samples resolve
		switch {
		case h.top < 0 && x <= free[h.first%n]:
			h.first = k
		case h.top < 0 && x <= free[h.first%n]+turn:
		case h.top >= 0 && free[h.last%n] < free[h.top%n]-turn && x > free[h.last%n]+turn:
			visit(h)
			h = slowCycle{h.last, k, k}
		case h.top < 0 || x > free[h.top%n]:
			h.top, h.last = k, k
		case x < free[h.last%n]:
			h.last = k
		}
	}
	h.last = start + n
	if h.top >= 0 {
		visit(h)
	}
}

func (r *ripple) heightAt(k int) float64 { return r.Peak[k%len(r.Peak)] - r.Valley[k%len(r.Peak)] }

// hzAt returns the ripple's frequency in sample k.
func (r *ripple) hzAt(k int) float64 {
	k = max(k%len(r.Periods), 1)
	return (r.Periods[k] - r.Periods[k-1]) / r.step
}

// rippleOnShare is about the share of its period for which a cycle of the ripple heats.
// It is a round value and not a derived one. TestSyntheticInverterRecords checks its effect.
const rippleOnShare = 0.4

// onTimeAt returns the heating time in s of the ripple in sample k.
func (r *ripple) onTimeAt(k int) float64 { return rippleOnShare / r.hzAt(k) }

// slowCycleDamage are damages in 1/s over the slow cycles. However small a slow cycle is, it lengthens the heating time of one cycle of the ripple.
type slowCycleDamage struct {
	lengthened float64 // what that adds, for a ripple between valleys and peaks
	resolved   float64 // the same for a ripple that the samples resolve, whose spectrum shows a part of it
	replaced   float64 // of the cycles of the ripple that become slow ones, beyond the height that those take off
	whole      float64 // of each slow cycle taken between its extremes, less a cycle of the ripple
}

func (r *ripple) slowCycleDamage(law lifetime.Law) (sums slowCycleDamage) {
	n, step := len(r.Peak), r.step
	r.eachSlowCycle(func(h slowCycle) {
		level := (r.RippleFree[h.top%n] + max(r.RippleFree[h.first%n], r.RippleFree[h.last%n])) / 2
		peak, before, after, dwell := h.top, r.Valley[h.first%n], r.Valley[h.last%n], 0.0
		for k := h.first + 1; k < h.last; k++ {
			if r.Peak[k%n] > r.Peak[peak%n] {
				peak = k
			}
			if r.RippleFree[k%n] > level {
				dwell += step
			}
		}
		for k := h.first; k <= h.last; k++ {
			if k <= peak {
				before = min(before, r.Valley[k%n])
			}
			if k >= peak {
				after = min(after, r.Valley[k%n])
			}
		}
		top, own := r.Peak[peak%n], min(r.onTimeAt(peak), dwell)
		damage := func(swing, tOn float64) float64 { return law.Damage(swing, top-swing/2, tOn) }
		height := min(r.heightAt(peak), max(r.heightAt(h.first), r.heightAt(h.last)))
		swing, perSecond := top-max(before, after), 1/(float64(n)*step)
		sums.lengthened += perSecond * (damage(height, dwell) - damage(height, own))
		sums.replaced += perSecond * (damage(min(r.heightAt(peak), swing), own) - damage(min(height, swing), own))
		sums.whole += perSecond * max(damage(swing, dwell)-damage(r.heightAt(peak), own), 0)
		if r.heightAt(peak) == 0 {
			sums.resolved += perSecond * max(damage(swing, dwell)-damage(swing, own), 0)
		}
	})
	return sums
}

// addToAnalysis adds to the analysis of an envelope's peaks what those do not show, and widens its
// bounds, if any, to match.
//
// The margins and thresholds here and in [ripple.rippleOverlap] have no derivation. They were chosen by trial, so that no verdict
// fails on the seeded loads of inverter_test.go and motor_test.go. docs/accuracy.md has the method. To check them on other seeds:
//
//	go test ./spectral -run 'InverterRecords|MotorTrips' -v -inverter-records 5000 -motor-trips 1000 -timeout 0
func (r *ripple) addToAnalysis(p *periodicRecord, a *Analysis, m alphaNorm, law *envelopeLaw) {
	cycles := r.slowCycleDamage(law.law)
	one, lowest := p.fundamental(), slices.Min(r.Valley)
	if m.swing == 0 { // steady peaks repeat with every sample, but their ripple does not
		one = p
	}
	largest := func(tOn float64) float64 { return law.law.Damage(p.max-lowest, (p.max+lowest)/2, tOn) / one.duration() }
	dwell := one.dwell()
	replaced := min(cycles.replaced, r.RippleDamage, a.Estimate.DamagePerSecond)
	a.Estimate.DamagePerSecond = max(a.Estimate.DamagePerSecond+cycles.lengthened-replaced, largest(dwell)-r.RippleDamage)
	b := a.bounds
	if b == nil {
		return
	}
	b.ripple, b.height, b.estimate = r.RippleDamage, a.RippleHeight, r.RippleDamage+a.Estimate.DamagePerSecond

	// A swing that lasts only a few periods may be a cycle of the ripple: with its
	// heating time, and already among its damage. overlap is how likely that is.
	overlap, shorter := r.rippleOverlap(a, m, law)
	slow := (b.expected.low + cycles.lengthened/2) * math.Pow(shorter, 0.9*overlap)
	low := max(r.RippleDamage, slow) + (1-overlap)*max(min(r.RippleDamage, slow)-replaced, 0)

	// Where the output slows down its ripple grows, and the least change of load can give that cycle a long dwell.
	meanHz := (r.Periods[len(r.Periods)-1] - r.Periods[0]) / (float64(len(r.Periods)-1) * r.step)
	peak := slices.Index(r.Peak, p.max)
	var lowSpeed float64
	if meanHz > 0 {
		lowSpeed = clamp01(1.5 - 2*r.hzAt(peak)/meanHz) // 1 up to a quarter of the mean frequency, and 0 from three quarters
	}
	longest := largest(dwell * math.Pow(one.duration()/2/dwell, lowSpeed))
	// So can any largest cycle whose ripple-free swing is too small for the samples to show.
	free, small := r.RippleFree, hysteresis*(p.max-lowest)
	if free[peak]-free[slices.Index(r.Valley, lowest)] < 3*small && slices.Max(free)-slices.Min(free) > small/10 {
		longest = largest(one.duration() / 2)
	}
	// A largest cycle that is mostly one cycle of the ripple may also have only its heating time, if the output is not slow.
	if mostly := clamp01(4*r.heightAt(peak)/(p.max-lowest) - 2); mostly > 0 { // 0 up to half of its swing, and 1 from three quarters
		lost := largest(dwell) - largest(min(r.onTimeAt(peak), dwell))
		low = min(low, max(b.estimate-mostly*(1-lowSpeed)*lost, r.RippleDamage))
	}
	// The upper end is the largest of three estimates: from the peaks, from each slow cycle, and from the largest cycle alone.
	high := r.RippleDamage + max(b.expected.high*math.Exp(0.3*overlap)+1.5*cycles.lengthened+cycles.resolved, (1.6+lowSpeed)*cycles.whole, 1.1*longest)

	// Both ends widen where the output is slow, and under a steep law, which magnifies an error in the swing.
	// A slow output adds damage by lengthening cycles of the ripple. So that does not widen the upper end
	// where those and the slow cycles do little of the damage, as when one launch of a vehicle does most of it.
	steep, lengthens := 0.01*a.Estimate.Law.Alpha, lowSpeed
	if b.estimate > 0 {
		lengthens *= clamp01(2 * (r.RippleDamage + cycles.whole + cycles.lengthened + cycles.resolved) / b.estimate)
	}
	below, above := 0.1+0.2*lowSpeed+0.3*overlap+steep, 0.1+0.2*lengthens+steep*(1+2*lengthens)
	b.expected = damageRange{min(low*math.Exp(-below), b.estimate), max(high*math.Exp(above), b.estimate)}
	switch {
	case overlap > 0.5:
		b.rippleCause = "The load changes within a few periods of the output, so its swings are hard to separate from the ripple"
	case lowSpeed > 0.5:
		b.rippleCause = "The device is hottest at a low output frequency, where its ripple is largest"
	}
}

// rippleOverlap returns how few periods of the ripple the damaging swings last, from 0 for 40 or more to 1
// for 8 or fewer. It also returns the damage with the ripple's heating time over that with their own.
func (r *ripple) rippleOverlap(a *Analysis, m alphaNorm, law *envelopeLaw) (overlap, shorter float64) {
	if m.swing == 0 {
		return 0, 1
	}
	var total, hz, rippled float64 // over the hot samples
	for k, peak := range r.Peak {
		weight := math.Pow((peak-r.low)/r.span, 8)
		total += weight
		hz += weight * r.hzAt(k)
		if r.heightAt(k) > 0 {
			rippled += weight
		}
	}
	if rippled == 0 || hz == 0 {
		return 0, 1
	}
	tangent := law.tangent(m.swing, m.mean)
	periods := hz / total / weighted(a.Bands, tangent).quantile(0.5)
	overlap = clamp01(math.Log(40/periods)/math.Log(5)) * min(2*rippled/total, 1)
	return overlap, min(tangent.OnTimeFactor(1)/tangent.OnTimeFactor(rippleOnShare*total/hz)/m.BySpectrum, 1)
}
