package timedomain

import "math"

// shortSteps holds the averaged steps that wait to fill a period.
type shortSteps struct {
	length, periods float64 // s, and those that they hold
	tj              float64 // °C; this and ripple are sums over the periods
	ripple          rippleShape
	// One step gives the share own of a half-wave's heat. The extremes in °C are those of Tj with that share of each step's own ripple.
	own, low, high           float64
	lowFree                  float64 // °C, the ripple-free Tj at the low, which sets the level of a slow cycle's dwell
	end, endPeriods, endFree float64 // as in [averagedSpan]
	knee, kneeTj, kneeFree   float64 // s from their start to a first point, or 0 for none, and °C there

	sent              int     // spans in a row, just before these steps
	lastTj, lastSlope float64 // of the last of them: °C on average, and K a period
	lastValley        float64 // °C
}

// joinShortSteps adds device j's averaged steps from first on to those before them. The counter gets a span each time that they fill a period.
func (e *inverter) joinShortSteps(r *remainder, j, first int, steps []operatingPoint, resumed bool) {
	last, step, length, sum := len(r.points)-1, e.mission.Step, r.whole().length, &e.short[j]
	tj, free, ripples := r.tj[j][last][:len(steps)], r.rippleFree[j][last][:len(steps)], e.ripples[:len(steps)]
	if resumed && first == 0 {
		sum.knee, sum.kneeTj, sum.kneeFree = resumedPoint(&steps[0], length), tj[0], free[0]
	}
	for i := first; i < len(steps); i++ {
		op, s := &steps[i], &ripples[i]
		periods := op.f * length
		if sum.length == 0 {
			sum.own, sum.low, sum.high = min(2*periods, 1), math.Inf(1), math.Inf(-1)
		}
		if low := tj[i] + sum.own*s.valley; low < sum.low {
			sum.low, sum.lowFree = low, free[i]
		}
		sum.high = max(sum.high, tj[i]+sum.own*s.peak)
		sum.length, sum.periods, sum.tj = sum.length+length, sum.periods+periods, sum.tj+periods*tj[i]
		sum.ripple.valley, sum.ripple.peak = sum.ripple.valley+periods*s.valley, sum.ripple.peak+periods*s.peak
		sum.ripple.onShare, sum.ripple.second = sum.ripple.onShare+periods*s.onShare, sum.ripple.second+periods*s.second
		sum.end, sum.endPeriods, sum.endFree = float64(op.sample+1)*step, op.periods+op.f*step, free[i]
		if sum.periods >= 1 {
			e.sendShortSteps(j)
		}
	}
}

// flushShortSteps gives the counter the steps of device j that wait to fill a period, if there are any.
func (e *inverter) flushShortSteps(j int) {
	if e.short[j].length > 0 {
		e.sendShortSteps(j)
	}
	e.short[j].sent = 0
}

func (e *inverter) sendShortSteps(j int) {
	sum, span := &e.short[j], &e.damage.addSpans(j, 1)[0]
	perPeriod := 1 / sum.periods
	valley, peak := sum.ripple.valley*perPeriod, sum.ripple.peak*perPeriod
	span.end, span.length, span.periods, span.f = sum.end, sum.length, sum.endPeriods, sum.periods/sum.length
	span.valley, span.peak = sum.low+(1-sum.own)*valley, sum.high+(1-sum.own)*peak
	span.free, span.peakFree = sum.endFree, sum.endFree
	if span.valley < sum.lastValley { // a slow cycle may turn here, and Tj may have risen again by the end
		span.free = sum.lowFree
	}
	span.swing, span.middle = peak-valley, sum.tj*perPeriod+(valley+peak)/2
	span.onTime, span.second = sum.ripple.onShare*perPeriod/span.f, sum.ripple.second*perPeriod
	span.holdsPeriod = holdsPeriod(span.f, span.length)
	span.kneeValley, span.kneeFree, span.kneeAhead = span.valley, sum.kneeFree, sum.length-sum.knee
	if sum.knee > 0 {
		span.kneeValley = sum.kneeTj + valley
	}
	// On a slope, a period's cycle is only its flank against the slope, which takes about half of it. Noise is no slope.
	mean := sum.tj * perPeriod
	slope := (mean - sum.lastTj) * perPeriod
	if slope*sum.lastSlope > 0 && sum.sent >= 2 {
		span.swing = max(span.swing-0.45*min(math.Abs(slope), math.Abs(sum.lastSlope)), span.swing/2)
	}
	*sum = shortSteps{sent: sum.sent + 1, lastTj: mean, lastSlope: slope, lastValley: span.valley}
}
