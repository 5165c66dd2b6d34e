package timedomain

import (
	"math"

	"example.org/wearbode/internal/cycling"
)

func (e *inverter) average(r *remainder, first, end int) error {
	resumed := e.stepped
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
		tj := r.tj[j][len(r.points)-1][:r.transients]
		e.table.ripplesAt(e.around[first:][:len(tj)], j, tj, e.ripples[:])
		for i := range tj {
			e.peaks.add(j, tj[i]+e.ripples[i].peak, e.steps[first+i].sample)
		}
	}
	return nil
}

// decayTransient sets the transient of a remainder for up to so many steps, from what the ripple modes hold beside the periodic response.
func (e *inverter) decayTransient(r *remainder, steps int) {
	// A sink keeps a trace of each change for minutes. That is dropped below this many K, but not while the shooting method would magnify it.
	whole, negligible := r.whole().ripple.discreteNetwork, 1e-12
	if e.damage != nil {
		negligible = max(1e-4*math.Abs(e.tj[0]-e.mean.ambient), cycling.NoiseSwing/10)
	}
	for r.transients = 0; r.transients < steps && !e.settled; r.transients++ {
		for p, point := range r.points {
			r.transient[0][p][r.transients], r.transient[1][p][r.transients] = e.ripple.predictFree(point.ripple.discreteNetwork)
		}
		e.ripple.step(whole, 0, 0)
		if r.transients%16 == 0 && e.ripple.size(whole) < negligible {
			e.settled = true
			clear(e.ripple.x)
		}
	}
}

// recordAveraged records device j in the steps from first up to end, and gives it to the counter.
func (e *inverter) recordAveraged(r *remainder, j, first, end int, resumed bool) {
	steps, ripples, length := e.steps[first:end], e.ripples[:end-first], r.whole().length
	e.table.ripplesAt(e.around[first:end], j, r.tj[j][len(r.points)-1][:], ripples)
	e.traceAveraged(r, j, steps, ripples)
	for i := 0; i < len(steps); {
		// A long step with further points needs its span before those of the next.
		next, short := i+1, e.isShort(&steps[i], length)
		for next < len(steps) && e.isShort(&steps[next], length) == short && (short || len(r.points) == 2) {
			next++
		}
		if short {
			e.joinShortSteps(r, j, i, steps[:next], resumed)
		} else {
			e.countLongSteps(r, j, i, steps[:next], resumed)
		}
		i = next
	}
	e.damage.sendIfFull(j)
}

// isShort reports whether an averaged step with a length in s holds only a part of a period of a ripple.
func (e *inverter) isShort(op *operatingPoint, length float64) bool {
	return op.f*length < 1 && op.f >= e.envelopeHz
}

// traceAveraged puts device j's averaged steps into the trace and the envelope.
func (e *inverter) traceAveraged(r *remainder, j int, steps []operatingPoint, ripples []rippleShape) {
	d, first, last := &e.out[j], steps[0].sample-e.first, len(r.points)-1
	tj, valley, peak := r.tj[j][last][:len(ripples)], d.Valley[first:][:len(ripples)], d.Peak[first:][:len(ripples)]
	copy(d.Loss[first:], r.loss[j][:len(ripples)])
	copy(d.Tj[first:], tj)
	for i := range ripples {
		valley[i], peak[i] = tj[i]+ripples[i].valley, tj[i]+ripples[i].peak
	}
	for _, earlier := range r.tj[j][:last] {
		for i, tj := range earlier[:len(ripples)] {
			valley[i] = min(valley[i], tj+ripples[i].valley)
		}
	}
	start := &e.start[j]
	if r.start > 0 {
		valley[0], peak[0] = min(valley[0], start.low), max(peak[0], start.high)
	}
	if !e.options.KeepTj {
		return
	}
	for i := range steps {
		op, low, high := &steps[i], tj[i]+ripples[i].valley, tj[i]+ripples[i].peak
		// The first periods may go beyond the last. What only remains from the step before does not count.
		if r.start > 0 && op.speedJump && op.f >= e.envelopeHz {
			if start.high > start.first {
				high = peak[i]
			}
			if start.low < start.first {
				low = valley[i]
			}
		}
		e.damage.envelopes[j].add(op, low, high, r.rippleFree[j][last][i])
	}
}

// countLongSteps gives the counter device j's averaged steps from first on, each as a span.
func (e *inverter) countLongSteps(r *remainder, j, first int, steps []operatingPoint, resumed bool) {
	e.flushShortSteps(j)
	last, step := len(r.points)-1, e.mission.Step
	length, knee := r.points[last].length, r.points[last-1].length
	area := r.tj[j][0][first] * r.points[0].length // under Tj up to the knee, for the ripple's mean over the step
	for p, op, s := 0, &steps[first], &e.ripples[first]; p < last-1; p++ {
		tj, time := r.tj[j][p][first], r.points[p].length
		area += (tj + r.tj[j][p+1][first]) / 2 * (r.points[p+1].length - time)
		if p == 0 && resumed && first == 0 {
			time = resumedPoint(op, time)
		}
		if !holdsPeriod(op.f, length) || time < length-2*spikeFlank(s.peak-s.valley, s.onShare/op.f, length) {
			time += r.start
			e.damage.addAt(j, float64(op.sample)*step+time, tj+s.valley, r.rippleFree[j][p][first], op.periods+op.f*time)
		}
	}
	steps = steps[first:]
	n := len(steps)
	spans, ripples := e.damage.addSpans(j, n)[:n], e.ripples[first:][:n]
	kneeTj, kneeFree, tj, free := r.tj[j][last-1][first:][:n], r.rippleFree[j][last-1][first:][:n], r.tj[j][last][first:][:n], r.rippleFree[j][last][first:][:n]
	endShare := (length - knee) / (2 * length)
	for i := range steps {
		op, s, span := &steps[i], &ripples[i], &spans[i]
		span.end, span.length, span.periods, span.f = float64(op.sample+1)*step, length, op.periods+op.f*step, op.f
		span.holdsPeriod = holdsPeriod(op.f, length)
		span.kneeValley, span.kneeFree, span.kneeAhead = kneeTj[i]+s.valley, kneeFree[i], length-knee
		span.valley, span.peak, span.free, span.peakFree = tj[i]+s.valley, tj[i]+s.peak, free[i], free[i]
		span.onTime, span.second = s.onShare/op.f, s.second
		span.swing, span.middle = s.peak-s.valley, kneeTj[i]+endShare*(tj[i]-kneeTj[i])+(s.valley+s.peak)/2
	}
	spans[0].middle += (area - kneeTj[0]*knee) / length
	if resumed && first == 0 && last == 1 {
		spans[0].kneeAhead = length - resumedPoint(&steps[0], knee)
	}
}

// resumedPoint limits the time in s of the first point on the mean loss. The period that was being stepped through may have been left at its peak.
func resumedPoint(op *operatingPoint, time float64) float64 { return min(time, 0.25/op.f) }
