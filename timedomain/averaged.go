package timedomain

import (
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
)

// average runs the rest of a step on the mean loss.
func (e *inverter) average(op *operatingPoint, halvings int, damage *damageAccumulator, result *stepResult) error {
	r, resumed := e.remainder(halvings), e.stepped
	if resumed {
		e.flushRipple(damage)
		e.stepped, e.settled = false, false
		e.shiftByRipple(-1, op, r.start)
	}
	end := len(r.points) - 1
	whole := r.points[end]
	for p, point := range r.points[:end] {
		r.rippleFree[p][0], r.rippleFree[p][1] = e.mean.predictFree(point.mean)
	}
	free0, free1 := e.mean.predictFree(whole.mean)
	r.rippleFree[end][0], r.rippleFree[end][1] = free0, free1
	if !e.settled {
		e.decayTransient(r)
	} else if r.transient[0] != (device.Pair{}) {
		clear(r.transient)
	}
	transient := &r.transient[end]
	loss0, loss1, err := e.solveMeanLoss(op, whole.mean, free0+transient[0], free1+transient[1])
	if err != nil {
		return err
	}
	e.mean.step(whole.mean, loss0, loss1)
	for p, point := range r.points {
		tj := &r.rippleFree[p]
		tj[0], tj[1] = point.mean.withLoss(tj[0], tj[1], loss0, loss1)
	}
	rippleFree := &r.rippleFree[end]
	e.tj[0], e.tj[1] = rippleFree[0]+transient[0], rippleFree[1]+transient[1]
	if damage == nil {
		return nil
	}
	result.loss[0], result.loss[1] = loss0, loss1
	var s periodicResponse
	for j := range min(e.devices, 2) {
		tj := e.tj[j]
		e.table.responseAt(j, tj, &s)
		if !e.records[j] { // the peaks of a recorded device are in its trace
			if transient[j] != 0 { // heat remains from a step that ran period by period
				e.peaks.add(j, tj+s.peak, op.sample)
			}
			continue
		}
		result.mean[j], result.rippleFree[j], result.valley[j], result.peak[j], result.high[j] = tj, rippleFree[j], tj+s.valley, tj+s.peak, tj+s.peak
		if op.f*whole.length < 1 && op.f >= e.envelopeHz {
			result.low[j] = tj + s.valley
			e.joinShortStep(op, r, j, &s, resumed, damage)
		} else {
			result.low[j] = e.countLongStep(op, r, j, &s, resumed, damage)
		}
	}
	return nil
}

// decayTransient sets the transient of a remainder, from what the ripple modes hold beside the periodic response.
func (e *inverter) decayTransient(r *remainder) {
	for p, point := range r.points {
		r.transient[p][0], r.transient[p][1] = e.ripple.predictFree(point.ripple.discreteNetwork)
	}
	e.ripple.step(r.points[len(r.points)-1].ripple.discreteNetwork, 0, 0)
	e.settled = !slices.ContainsFunc(e.ripple.x, func(x float64) bool { return math.Abs(x) > 1e-12 })
}

// countLongStep gives device j's averaged step to the counter, and returns its lowest Tj.
func (e *inverter) countLongStep(op *operatingPoint, r *remainder, j int, s *periodicResponse, resumed bool, damage *damageAccumulator) (lowest float64) {
	e.flushShortSteps(j, damage)
	end := len(r.points) - 1
	length, start, before := r.points[end].length, float64(op.sample)*e.mission.Step+r.start, op.periods+op.f*r.start
	var area, lastTime, knee float64 // the area is under Tj, for the ripple's mean over the step
	last := r.rippleFree[0][j] + r.transient[0][j]
	lowest = last
	for p, point := range r.points {
		tj, time := r.rippleFree[p][j]+r.transient[p][j], point.length
		area += (last + tj) / 2 * (time - lastTime)
		last, lastTime, lowest = tj, time, min(lowest, tj)
		if p == 0 && resumed { // the period that was being stepped through may have been left at its peak
			time = min(time, 0.25/op.f)
		}
		if p == end-1 {
			knee = time
		} else if p < end && time < length-2*s.flank(op.f, length) {
			damage.addAt(j, start+time, tj+s.valley, r.rippleFree[p][j], before+op.f*time)
		}
	}
	span := damage.addSpan(j)
	span.start, span.length, span.before, span.f = start, length, before, op.f
	span.knee, span.kneeTj, span.kneeFree = knee, r.rippleFree[end-1][j]+r.transient[end-1][j], r.rippleFree[end-1][j]
	span.tj, span.free, span.centre = last, r.rippleFree[end][j], area/length
	span.valley, span.peak, span.onShare, span.second = s.valley, s.peak, s.onShare, s.second
	damage.sendIfFull(j)
	return lowest + s.valley
}

// joinShortStep adds an averaged step of less than a period to those before it. The counter gets them once they fill a period.
// Until then, the frequency and the means of the span hold sums over its periods.
func (e *inverter) joinShortStep(op *operatingPoint, r *remainder, j int, s *periodicResponse, resumed bool, damage *damageAccumulator) {
	end := len(r.points) - 1
	span, length := &e.short[j], r.points[end].length
	span.tj, span.free = e.tj[j], r.rippleFree[end][j]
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
		e.sendShortSteps(j, damage)
	}
}

// flushShortSteps gives the counter the steps of device j that wait to fill a period, if there are any.
func (e *inverter) flushShortSteps(j int, damage *damageAccumulator) {
	if e.short[j].length > 0 {
		e.sendShortSteps(j, damage)
	}
}

func (e *inverter) sendShortSteps(j int, damage *damageAccumulator) {
	sums, span := &e.short[j], damage.addSpan(j)
	sums.after = span.after
	*span = *sums
	perPeriod := 1 / sums.f
	span.f, span.centre, span.valley, span.peak = sums.f/sums.length, sums.centre*perPeriod, sums.valley*perPeriod, sums.peak*perPeriod
	span.onShare, span.second = sums.onShare*perPeriod, sums.second*perPeriod
	*sums = averagedSpan{}
	damage.sendIfFull(j)
}

// averagedSpan is one device's Tj over a step on the mean loss, or over several short ones.
type averagedSpan struct {
	after         int     // points of its batch that come before it
	start, length float64 // s
	before, f     float64 // periods of the output up to its start, and Hz
	knee          float64 // s from the start to a point within it, or 0 for none
	// Tj without its periodic ripple, and the ripple-free Tj, in °C: at that point, and at the end.
	kneeTj, kneeFree, tj, free    float64
	centre                        float64 // °C, about which the ripple lies on average
	valley, peak, onShare, second float64 // as in [periodicResponse]
}

// flank returns the time in s that the rise of a period takes, and its fall, as a spike at the end of a span. It is 0 if the span holds no period.
func (s *periodicResponse) flank(f, length float64) float64 {
	if f*length < 1-1e-9 || s.peak-s.valley <= cycling.NoiseSwing {
		return 0
	}
	return min(s.onShare/f, 0.49*length) // so that both flanks fit in
}

// trace adds the span to the points for a counter, and returns the number of ripple cycles among them.
// The neighbours are nil unless they are spans too.
//
// The points follow the ripple's valleys, with the last period as a spike up from them, so that slow cycles run between
// valleys and peaks. The spike is left out where a neighbour shows that it can only count as one more cycle of the ripple.
func (s *averagedSpan) trace(previous, next *averagedSpan, points *timeline) (cycles float64) {
	valley, peak, knee := s.tj+s.valley, s.tj+s.peak, s.lowAtKnee()
	rising := next != nil && next.tj+next.peak >= peak && next.tj+next.valley >= valley && next.lowAtKnee() >= valley && next.holdsPeriod()
	falling := previous != nil && previous.tj+previous.peak > peak && previous.tj+previous.valley >= valley && knee >= valley && previous.holdsPeriod()
	var flank float64
	if !rising && !falling {
		flank = (&periodicResponse{valley: s.valley, peak: s.peak, onShare: s.onShare}).flank(s.f, s.length)
	}
	if time := min(s.knee, s.length-2*flank); time > 0 {
		// An overshoot of a quarter of the ripple, on a rise that goes on, is a cycle with under 1 % of the damage of one period.
		if rising && previous != nil && knee-valley < (peak-valley)/4 && previous.tj+previous.valley <= valley {
			knee = min(knee, valley)
		}
		points.add(s.start+time, knee, s.kneeFree, s.before+s.f*time)
	}
	end, periods := s.start+s.length, s.before+s.f*s.length
	if flank > 0 {
		points.add(end-2*flank, valley, s.free, periods-2*flank*s.f)
		points.add(end-flank, peak, s.free, periods-flank*s.f)
		cycles = 1
	}
	points.add(end, valley, s.free, periods)
	return cycles
}

func (s *averagedSpan) holdsPeriod() bool { return s.f*s.length >= 1-1e-9 }

// lowAtKnee returns the ripple's valley at the knee, or at the end if there is none, in °C.
func (s *averagedSpan) lowAtKnee() float64 {
	if s.knee > 0 {
		return s.kneeTj + s.valley
	}
	return s.tj + s.valley
}
