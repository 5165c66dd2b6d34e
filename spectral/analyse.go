package spectral

import (
	"context"
	"fmt"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
)

// Options adjust [Analyse]. The zero value suits a mission that repeats.
type Options struct {
	// Once takes the record as a single run, whose end does not lead back to its start.
	Once bool
	// Quick leaves out the verdict, for a search that analyses many records. The damage is the same.
	Quick bool
}

// Analysis is what the spectral path finds in a record of the junction temperature.
type Analysis struct {
	Estimate Estimate // by [AlphaNorm]
	Verdict  Verdict  // on that estimate
	// Bands is the record's [Periodogram], in K². Under Options.Once it is that of
	// the record followed by its mirror image, which has no jump from end to start.
	Bands Bands
	Mean  float64 // the record's mean, °C
	// RippleHeight is what the ripple of an [Envelope] adds to the damaging swings, in K.
	RippleHeight float64

	bounds *damageBounds // nil under Options.Quick
}

// Analyse estimates the damage of a junction temperature in °C, sampled every
// step seconds, by the α-norm. It leaves the record as it is, and takes about 7
// bytes a sample beside a long one.
//
// With y the temperature filtered by the weight (f / h)^(1/α), the damage is in
// proportion to the mean of |y|^α. That is exact for a sine, and responds to peaks, which no
// spectrum shows. It is corrected for the bandwidth, and kept near a bound from the temperature's
// range in windows, which decides for steps and pulses. It counts no cycles.
// docs/accuracy.md describes each part. The heating time is the dwell.
func Analyse(ctx context.Context, tj []float64, step float64, law lifetime.Law, options Options) (*Analysis, error) {
	p, err := newPeriodicRecord(tj, step)
	if err != nil {
		return nil, err
	}
	return analyse(ctx, p, law, options)
}

func analyse(ctx context.Context, p *periodicRecord, given lifetime.Law, options Options) (a *Analysis, err error) {
	if err := checkLaw(given, p.min); err != nil {
		return nil, err
	}
	law := &envelopeLaw{given, p.ripple}
	if options.Once {
		p.n = 2 * len(p.record) // the record and its mirror image: no jump, and a cycle for each half cycle
	}
	t := transform(ctx, p)
	a = &Analysis{Mean: p.mean, Estimate: Estimate{Method: AlphaNorm, Law: given.Tangent(0, p.mean), Mean: p.mean}}
	if a.Bands, err = t.bands(ctx); err != nil {
		return nil, err
	}
	var m alphaNorm
	span := p.max - p.min
	if span > roundingNoise*(p.max+lifetime.Kelvin) && law.damage(span, p.mean, 1) > negligibleDamage {
		if m, err = newAlphaNorm(ctx, p, t, a.Bands, law); err != nil {
			return nil, err
		}
		swing, mean := law.withRipple(m.swing, m.mean)
		a.Estimate = Estimate{AlphaNorm, m.damage(p.ripple), given.Tangent(swing, mean), swing, mean}
		a.RippleHeight = swing - m.swing
		if !num.Finite(a.Estimate.DamagePerSecond) {
			return nil, fmt.Errorf("the damage is not finite for swings of %.3g K and an exponent of %.3g: check the temperature's unit and the law", m.swing, m.Alpha)
		}
	}
	if !options.Quick {
		a.bounds = newDamageBounds(m, a.Estimate.DamagePerSecond)
	}
	if p.ripple != nil {
		p.ripple.addToAnalysis(p, a, m, law)
	}
	if !options.Quick {
		a.Verdict = a.bounds.verdict()
	}
	return a, nil
}

// Below either of these a record counts as constant.
const (
	roundingNoise    = 1e-12  // its range over its absolute temperature
	negligibleDamage = 1e-150 // of a cycle of that range
)

// Judge returns the verdict on any other estimate, in 1/s, of the same record's damage.
func (a *Analysis) Judge(damagePerSecond float64) Verdict {
	b := a.bounds
	if b == nil {
		return Verdict{Unreliable, "The record was analysed without a verdict. Analyse it again without the quick option."}
	}
	damage := damagePerSecond + b.ripple
	trust := b.expected.trust(damage)
	switch {
	case damage == b.estimate || b.estimate == 0 || trust == Unreliable && b.expected.trust(b.estimate) == Unreliable:
		return b.verdict()
	case trust == Good:
		return Verdict{Good, "This method agrees with the peaks and the temperature ranges in the record."}
	}
	cause := fmt.Sprintf("This method assumes a Gaussian temperature. It gives %.2g times the damage of the α-norm, which includes the peaks", damage/b.estimate)
	return b.expected.verdict(damage, cause, "Use the method alpha-norm, or run wearbode simulate.")
}
