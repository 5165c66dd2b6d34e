package timedomain

import (
	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
)

func (e *inverter) average(first, end, halvings int) error {
	r, resumed := e.remainder(halvings), e.stepped
	if resumed {
		e.flushRipple()
		e.stepped, e.settled = false, false
		e.shiftByRipple(-1, &e.steps[first], r.start)
	}
	e.decayTransient(r, end-first)
	if err := e.runRemainder(r, first, end); err != nil || e.damage == nil {
		return err
	}
	for j := range e.devices {
		if e.records[j] {
			e.recordAveraged(r, j&1, first, end, resumed)
			continue
		}
		// Only heat that remains from a step that ran period by period can make this position hotter than the recorded one.
		for i, last := 0, len(r.points)-1; last < r.transients; i, last = i+1, last+len(r.points) {
			tj := r.rippleFree[last][j] + r.transient[last][j]
			_, peak, _, _ := e.table.rippleAt(&e.around[first+i], j, tj)
			e.peaks.add(j, tj+peak, e.steps[first+i].sample)
		}
	}
	return nil
}

// decayTransient sets the transient of a remainder for so many steps, from what the ripple modes hold beside the periodic response.
func (e *inverter) decayTransient(r *remainder, steps int) {
	clear(r.transient[:r.transients])
	r.transients = 0
	for whole := r.whole().ripple.discreteNetwork; steps > 0 && !e.settled; steps-- {
		for _, point := range r.points {
			rise := &r.transient[r.transients]
			rise[0], rise[1] = e.ripple.predictFree(point.ripple.discreteNetwork)
			r.transients++
		}
		e.ripple.step(whole, 0, 0)
		if steps%16 == 1 && e.ripple.size(whole) < cycling.NoiseSwing/10 {
			e.settled = true
			clear(e.ripple.x)
		}
	}
}

// recordAveraged records device j in the steps from first up to end, and gives it to the counter.
func (e *inverter) recordAveraged(r *remainder, j, first, end int, resumed bool) {
	points, length := len(r.points), r.whole().length
	var result stepResult
	var s periodicResponse
	for k := first; k < end; k++ {
		op, i := &e.steps[k], k-first
		rippleFree, transient := r.rippleFree[i*points:][:points], r.transient[i*points:][:points]
		free := rippleFree[points-1][j]
		tj := free + transient[points-1][j]
		s.valley, s.peak, s.onShare, s.second = e.table.rippleAt(&e.around[k], j, tj)
		result.loss, result.mean, result.rippleFree = r.loss[i][j], tj, free
		result.low, result.high, result.valley, result.peak = tj+s.valley, tj+s.peak, tj+s.valley, tj+s.peak
		if op.f*length < 1 && op.f >= e.envelopeHz {
			e.joinShortStep(op, r, j, &result, &s, resumed && i == 0)
		} else {
			result.low = e.countLongStep(op, r, j, rippleFree, transient, &s, resumed && i == 0)
		}
		if r.start > 0 {
			e.start[j].widen(&result, op.speedJump && op.f >= e.envelopeHz)
		}
		e.record(op, j, &result)
	}
	e.damage.sendIfFull(j)
}

// countLongStep gives device j's averaged step to the counter, and returns its lowest Tj.
func (e *inverter) countLongStep(op *operatingPoint, r *remainder, j int, rippleFree, transient []device.Pair, s *periodicResponse, resumed bool) (lowest float64) {
	if e.short[j].length > 0 {
		e.sendShortSteps(j)
	}
	end := len(r.points) - 1
	length, start, before := r.points[end].length, float64(op.sample)*e.mission.Step+r.start, op.periods+op.f*r.start
	tj, time := rippleFree[0][j]+transient[0][j], r.points[0].length
	area, lowest := tj*time, tj // the area is under Tj, for the ripple's mean over the step
	if resumed {                // the period that was being stepped through may have been left at its peak
		time = min(time, 0.25/op.f)
	}
	for p := 1; p < end; p++ {
		if time < length-2*s.flank(op.f, length) {
			e.damage.addAt(j, start+time, tj+s.valley, rippleFree[p-1][j], before+op.f*time)
		}
		next := rippleFree[p][j] + transient[p][j]
		area += (tj + next) / 2 * (r.points[p].length - r.points[p-1].length)
		tj, time, lowest = next, r.points[p].length, min(lowest, next)
	}
	last, span := rippleFree[end][j]+transient[end][j], e.damage.addSpan(j)
	span.start, span.length, span.before, span.f = start, length, before, op.f
	span.knee, span.kneeTj, span.kneeFree = time, tj, rippleFree[end-1][j]
	span.tj, span.free, span.centre = last, rippleFree[end][j], (area+(tj+last)/2*(length-r.points[end-1].length))/length
	span.valley, span.peak, span.onShare, span.second = s.valley, s.peak, s.onShare, s.second
	return min(lowest, last) + s.valley
}

// joinShortStep adds an averaged step of less than a period to those before it. The counter gets them once they fill a period.
// Until then, the frequency and the means of the span hold sums over its periods.
func (e *inverter) joinShortStep(op *operatingPoint, r *remainder, j int, result *stepResult, s *periodicResponse, resumed bool) {
	span, length := &e.short[j], r.whole().length
	span.tj, span.free = result.mean, result.rippleFree
	if span.length == 0 {
		span.start, span.before = float64(op.sample)*e.mission.Step+r.start, op.periods+op.f*r.start
		if resumed {
			span.knee, span.kneeTj, span.kneeFree = min(length, 0.25/op.f), span.tj, span.free
		}
	}
	periods := op.f * length
	span.length, span.f, span.centre = span.length+length, span.f+periods, span.centre+periods*span.tj
	span.valley, span.peak = span.valley+periods*s.valley, span.peak+periods*s.peak
	span.onShare, span.second = span.onShare+periods*s.onShare, span.second+periods*s.second
	if span.f >= 1 {
		e.sendShortSteps(j)
	}
}

// flushShortSteps gives the counters the steps that wait to fill a period, if there are any.
func (e *inverter) flushShortSteps() {
	for j := range e.short {
		if e.short[j].length > 0 {
			e.sendShortSteps(j)
		}
	}
}

func (e *inverter) sendShortSteps(j int) {
	sums, span := &e.short[j], e.damage.addSpan(j)
	perPeriod := 1 / sums.f
	span.start, span.length, span.before, span.f = sums.start, sums.length, sums.before, sums.f/sums.length
	span.knee, span.kneeTj, span.kneeFree = sums.knee, sums.kneeTj, sums.kneeFree
	span.tj, span.free, span.centre = sums.tj, sums.free, sums.centre*perPeriod
	span.valley, span.peak, span.onShare, span.second = sums.valley*perPeriod, sums.peak*perPeriod, sums.onShare*perPeriod, sums.second*perPeriod
	*sums = averagedSpan{}
}
