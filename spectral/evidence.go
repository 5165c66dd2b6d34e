package spectral

import (
	"context"
	"fmt"
	"math"
)

// evidence is what a record shows of its rainflow damage, without a count.
type evidence struct {
	norms
	estimate   float64  // the α-norm damage, 1/s
	truth      interval // where the rainflow damage lies
	heatingLog float64  // the part of the interval's width, as a logarithm, that is due to heating times

	// For an envelope, estimate and truth include the damage of the ripple.
	ripple float64 // that damage, 1/s
	height float64 // K that it adds to the damaging swings
	doubt  string  // what widens the interval most, if that is owed to the ripple
}

// gatherEvidence sets the α-norm against the bound from windows. The margins
// cover what that bound misses on the synthetic loads of this package's tests.
func gatherEvidence(ctx context.Context, p *period, a *Analysis, m norms, law *cycleLaw) (*evidence, error) {
	e := &evidence{norms: m, estimate: a.Estimate.DamagePerSecond}
	if e.estimate == 0 {
		return e, nil
	}
	halfPeriod := 0.5 / (p.step * weighted(a.Bands, law.tangent(m.swing, m.mean)).quantile(0.95)) // of the fastest swings that matter
	w := newWindows(p.shortest(), int(max(4, min(halfPeriod, 1024))), law.law, a.Estimate.Swing, a.Estimate.Mean)
	bound, err := w.bound(ctx)
	bound = m.reheated(bound * m.heatingGain / w.duration())

	// How far the largest cycle's heating time is from the spectrum's says how far the others' may be.
	larger := max(bound, e.estimate)
	dwell := 0.7 * math.Log(m.floor/m.oneCycle) * (1 - m.floor/larger)
	heating := math.Abs(m.heating) * m.spread
	down, up := max(0, -dwell)+0.25*heating*m.spread, max(0, dwell)+0.2*heating
	e.heatingLog = down + up

	e.truth.low = max(m.floor, bound*math.Exp(-0.06-down))
	if m.spread < narrowSpread { // windows cut the regular swings of a narrow band, where the α-norm is at its best
		e.truth.low = max(e.truth.low, min(e.estimate, m.reheated(m.ceiling))/1.4)
	}
	e.truth.high = min(larger*math.Exp(0.25+0.02*m.spread*m.alpha), 2*bound) * math.Exp(up)
	e.truth.high = max(e.truth.high, 1.1*e.truth.low)
	return e, err
}

// narrowSpread is the deviation of ln f up to which a band is narrow.
const narrowSpread = 0.15

func (e *evidence) verdict(damage float64) Verdict {
	if e.estimate == 0 {
		return Verdict{Good, "The junction temperature hardly swings, so it does no damage."}
	}
	trust := e.truth.trust(damage)
	if trust == Good && e.ripple > e.estimate/2 {
		return Verdict{Good, fmt.Sprintf("The output's ripple does %.0f %% of the damage, and is known from its own simulation.", 100*e.ripple/e.estimate)}
	} else if trust == Good {
		return Verdict{Good, e.character() + ", and its ranges over windows of every length bear the estimate out."}
	}
	return e.truth.verdict(damage, e.difficulty(), "wearbode simulate")
}

func (e *evidence) verdictOnOther(damage float64) Verdict {
	own := e.truth.trust(e.estimate)
	if damage == e.estimate || e.estimate == 0 || own == Unreliable && e.truth.trust(damage) == Unreliable {
		return e.verdict(e.estimate)
	}
	if e.truth.trust(damage) == Good {
		return Verdict{Good, "The method agrees with what the record shows of its peaks and ranges."}
	}
	cause := fmt.Sprintf("This method takes the temperature for Gaussian, and gives %.2g times the α-norm, which sees its peaks", damage/e.estimate)
	return e.truth.verdict(damage, cause, "the method alpha-norm or wearbode simulate")
}

// character says what kind of temperature the record holds.
func (e *evidence) character() string {
	switch {
	case e.floor > 0.6*e.estimate:
		return "One large swing of the temperature does most of the damage"
	case e.spread < narrowSpread:
		return "The temperature swings in a narrow band"
	case e.edgy():
		return "The temperature moves in steps or pulses"
	case math.Abs(e.own) < 0.05*e.alpha && math.Abs(e.tail) < 0.1*e.alpha:
		return "The temperature is close to Gaussian"
	}
	return "The temperature is not Gaussian"
}

// difficulty names the likeliest cause of a wide interval.
func (e *evidence) difficulty() string {
	switch {
	case e.doubt != "":
		return e.doubt
	case e.heatingLog > 0.3:
		return "The swings differ much in heating time, on which the law depends"
	case e.alpha > 7:
		return fmt.Sprintf("At swings of %.2g K the law is so steep (α = %.1f) that a small error in them weighs heavily", e.swing+e.height, e.alpha)
	case e.floor > 0.2*e.estimate:
		return "A few large swings carry the damage"
	case e.edgy():
		return "The temperature moves in steps or pulses, which spread over many frequencies"
	case e.spread > 1:
		return fmt.Sprintf("Slow and fast swings mix, over about %.0f decades of frequency", math.Ceil(3*e.spread/math.Ln10))
	}
	return "The swings are too irregular for a closer check"
}

func (e *evidence) edgy() bool { return e.shifted > 0.12*e.alpha }
