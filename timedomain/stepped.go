package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// stepThrough runs the first 2^−halvings of a step, in substeps that are much shorter than the period.
func (e *inverter) stepThrough(ctx context.Context, op *operatingPoint, halvings int, damage *damageAccumulator) (result stepResult, err error) {
	perPeriod := 48.0 // trades speed against accuracy; TestFastMode compares the two settings
	if e.options.BruteForce || e.followsJumps(op) {
		perPeriod = 192
	}
	division, err := e.startStepping(op, halvings, perPeriod, e.shiftByRipple)
	if err != nil {
		return result, err
	}
	whole := e.substep(halvings)
	common, err := e.commonLoss(op, whole)
	if err != nil {
		return result, err
	}
	all, lastPeriod, ok := emptyRange, emptyRange, true
	var phase, width, elapsed float64 // turns, rad and s
	var loss, tj device.Pair
	lossAt := func(tj device.Pair) device.Pair {
		return e.system.Converter.LossOver(op.Point, 2*math.Pi*phase, width, tj)
	}
	for p := range division.count {
		step := e.substep(division.halvings(p))
		phase, width = op.phase(e.startTurn, elapsed+step.length/2), 2*math.Pi*op.f*step.length
		elapsed += step.length
		meanLoss := common.at(phase)
		result.rippleFree = e.mean.advance(step.mean, meanLoss)
		var opposite device.Pair
		if step.ripple.opposite != nil {
			oppositeTj := plus(result.rippleFree, e.ripple.predictFree(e.mirrored))
			opposite = minus(e.system.Converter.LossAt(op.Point, 2*math.Pi*(phase+0.5), oppositeTj), meanLoss)
		}
		free := step.ripple.withLoss(plus(result.rippleFree, step.ripple.freeResponse(&e.ripple, opposite)), minus(device.Pair{}, meanLoss))
		if p == 0 || e.options.BruteForce {
			loss, ok = e.solveLoss(step.ripple.discreteNetwork, free, lossAt)
		} else { // the last substep's loss predicts the temperature well enough
			loss = lossAt(step.ripple.withLoss(free, loss))
		}
		e.ripple.addLoss(step.ripple.discreteNetwork, minus(loss, meanLoss))
		tj = step.ripple.withLoss(free, loss)
		if !ok || e.feedback && !belowRunaway(tj) {
			return result, e.runaway(op.sample, op.Current)
		}
		if p%chunkLen == chunkLen-1 && ctx.Err() != nil {
			return result, ctx.Err()
		}
		if damage == nil {
			continue
		}
		if p == 0 {
			result.first = tj
		}
		all.add(tj)
		if op.f*(whole.length-elapsed) < 1 {
			lastPeriod.add(tj)
		}
		share := step.length / whole.length
		for j := range e.devices {
			result.loss[j], result.mean[j] = result.loss[j]+share*loss[j], result.mean[j]+share*tj[j]
			if e.records[j] {
				damage.addAt(j, float64(op.sample)*e.mission.Step+elapsed, tj[j], result.rippleFree[j], op.periods+op.f*elapsed)
				damage.sendIfFull(j)
			}
		}
		e.measureRipple(op, step.length, tj, result.rippleFree, damage)
	}
	e.tj = result.rippleFree
	if damage == nil {
		return result, nil
	}
	result.low, result.high = all.low, all.high
	result.valley, result.peak = lastPeriod.low, lastPeriod.high
	if op.f < e.envelopeHz {
		result.peak = all.sample(result.first, tj)
		result.valley = result.peak
	}
	for j := range e.devices {
		damage.statistics.addPeak(j, result.high[j], op.sample)
	}
	return result, nil
}

// commonLoss is the loss in W that heats the whole network during a step.
type commonLoss struct {
	mean      device.Pair // over a period
	positions waveform    // the mean of the six positions at each phase, divided by mean
	weight    float64     // of positions against mean, from 0 to 1
}

// commonLoss solves for the mean loss over a part of a step. The six positions of three phases add
// up to within 10 % of it, and a heat sink follows that difference only near standstill.
func (e *inverter) commonLoss(op *operatingPoint, whole *substep) (c commonLoss, err error) {
	const filtered = 1 // Hz, above which a sink's time constant of seconds removes that difference
	free := e.mean.predictFree(whole.mean)
	c.mean, err = e.solveMeanLoss(op, whole.mean, free)
	if err == nil && e.table.network.sixPositions && op.f < filtered && op.Current != 0 {
		w := e.table.waveformAt(whole.mean.withLoss(free, c.mean))
		c.positions, c.weight = w.overPositions(), 1-op.f/filtered
	}
	return c, err
}

func (c *commonLoss) at(phase float64) device.Pair {
	loss := c.mean
	if c.weight > 0 {
		for j := range loss {
			loss[j] *= 1 + c.weight*(c.positions[j].at(phase)-1)
		}
	}
	return loss
}

// pairRange holds the lowest and highest value of each device.
type pairRange struct{ low, high device.Pair }

var emptyRange = pairRange{device.Pair{math.Inf(1), math.Inf(1)}, device.Pair{math.Inf(-1), math.Inf(-1)}}

func (x *pairRange) add(values device.Pair) {
	for j, v := range values {
		x.low[j], x.high[j] = min(x.low[j], v), max(x.high[j], v)
	}
}

// sample returns the Tj that stands for a step with this range: a reversal that goes beyond both ends, or else the end.
func (x *pairRange) sample(start, end device.Pair) device.Pair {
	for j := range end {
		above, below := x.high[j]-max(start[j], end[j]), min(start[j], end[j])-x.low[j]
		if above > max(below, 0) {
			end[j] = x.high[j]
		} else if below > 0 {
			end[j] = x.low[j]
		}
	}
	return end
}

// rippleMeter measures the ripple of the period that is being stepped through.
type rippleMeter struct {
	periods, time float64     // so far, and in s
	resolved      float64     // those of the periods that an [Envelope] shows
	rise, tj      pairRange   // K from the ripple-free Tj, and °C
	centre        device.Pair // °C, the ripple-free Tj
}

// measureRipple adds a substep, with its length in s, to the meter.
func (e *inverter) measureRipple(op *operatingPoint, length float64, tj, rippleFree device.Pair, damage *damageAccumulator) {
	m := &e.meter
	if op.f < min(device.Standstill, e.envelopeHz) {
		e.flushRipple(damage)
		return
	}
	if m.periods == 0 {
		m.rise, m.tj = emptyRange, emptyRange
	}
	m.rise.add(minus(tj, rippleFree))
	m.tj.add(tj)
	m.periods += op.f * length
	m.time += length
	m.centre = rippleFree
	if op.f < e.envelopeHz {
		m.resolved += op.f * length
	}
	if m.periods >= 1 {
		e.flushRipple(damage)
	}
}

// flushRipple passes on what the meter holds. The table supplies the ripple's t_on and second cycle, but not its swing.
func (e *inverter) flushRipple(damage *damageAccumulator) {
	m := &e.meter
	for j := range e.devices {
		if m.periods == 0 || damage == nil || !e.records[j] {
			continue
		}
		s := e.table.responseAt(j, m.centre[j])
		peak := m.rise.high[j]
		valley := max(m.rise.low[j], peak-(m.tj.high[j]-m.tj.low[j])) // the ripple-free Tj may move against Tj
		if swing := s.peak - s.valley; swing > 0 {
			s.second *= (peak - valley) / swing
		}
		s.valley, s.peak = valley, peak
		damage.addRipple(j, &s, rippleInterval{centre: m.centre[j], f: m.periods / m.time, periods: m.periods, resolved: m.resolved})
	}
	*m = rippleMeter{}
}
