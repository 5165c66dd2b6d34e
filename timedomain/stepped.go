package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// stepThrough runs the first 2^−halvings of a step, in substeps that are much shorter than the period.
func (e *inverter) stepThrough(ctx context.Context, op *operatingPoint, halvings int, damage *damageAccumulator, result *stepResult) error {
	perPeriod := 48.0 // trades speed against accuracy; TestFastMode compares the settings
	if e.options.BruteForce || e.followsJumps(op) {
		perPeriod = 192
	} else if op.f >= e.rule.slow && e.system.Converter.Modulation != device.DPWM1 { // the ripple is smooth
		perPeriod = 24
	}
	division, err := e.startStepping(op, halvings, perPeriod, e.shiftByRipple)
	if err != nil {
		return err
	}
	whole := e.substep(halvings)
	if err := e.solveCommonLoss(op, whole); err != nil {
		return err
	}
	*result = stepResult{}
	all, lastPeriod, start := emptyRange, emptyRange, float64(op.sample)*e.mission.Step
	var elapsed float64 // s
	now := &e.now
	for p := range division.count {
		step := e.substep(division.halvings(p))
		if !e.stepOnce(op, step, op.phase(e.startTurn, elapsed+step.length/2), p == 0) {
			return e.runaway(op.sample, op.Current)
		}
		elapsed += step.length
		if p%chunkLen == chunkLen-1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if damage == nil {
			continue
		}
		if p == 0 {
			result.first[0], result.first[1] = now.tj[0], now.tj[1]
		}
		all.add(now.tj[0], now.tj[1])
		if op.f*(whole.length-elapsed) < 1 {
			lastPeriod.add(now.tj[0], now.tj[1])
		}
		for j := range min(e.devices, 2) {
			if e.records[j] {
				result.loss[j], result.mean[j] = result.loss[j]+step.length*now.loss[j], result.mean[j]+step.length*now.tj[j]
				damage.addAt(j, start+elapsed, now.tj[j], now.rippleFree[j], op.periods+op.f*elapsed)
				damage.sendIfFull(j)
			}
		}
		e.measureRipple(op, step.length, damage)
	}
	e.tj[0], e.tj[1] = now.rippleFree[0], now.rippleFree[1]
	if damage == nil {
		return nil
	}
	for j := range min(e.devices, 2) {
		result.loss[j], result.mean[j], result.rippleFree[j] = result.loss[j]/whole.length, result.mean[j]/whole.length, now.rippleFree[j]
		result.low[j], result.high[j], result.valley[j], result.peak[j] = all.low[j], all.high[j], lastPeriod.low[j], lastPeriod.high[j]
		if op.f < e.envelopeHz {
			result.peak[j] = all.sample(j, result.first[j], now.tj[j])
			result.valley[j] = result.peak[j]
		}
		e.peaks.add(j, result.high[j], op.sample)
	}
	return nil
}

// substepResult holds the loss in W over a substep, and the temperatures in °C at its end.
type substepResult struct{ loss, tj, rippleFree device.Pair }

// stepOnce runs a substep whose middle has a phase in turns, and sets e.now. It returns false for a thermal runaway.
func (e *inverter) stepOnce(op *operatingPoint, step *substep, phase float64, first bool) bool {
	c, own, now := &e.system.Converter, step.ripple.discreteNetwork, &e.now
	mean0, mean1 := e.common.at(phase)
	rippleFree0, rippleFree1 := e.mean.advance(step.mean, mean0, mean1)
	free0, free1 := e.ripple.predictFree(own)
	var opposite device.Pair
	if step.ripple.opposite != nil {
		rise0, rise1 := e.ripple.predictFree(e.mirrored)
		opposite = c.LossAt(op.Point, 2*math.Pi*(phase+0.5), device.Pair{rippleFree0 + rise0, rippleFree1 + rise1})
		free0, free1 = step.ripple.opposite.withLoss(free0, free1, opposite[0]-mean0, opposite[1]-mean1)
	}
	free0, free1 = own.withLoss(free0+rippleFree0, free1+rippleFree1, -mean0, -mean1)
	angle, width := 2*math.Pi*phase, 2*math.Pi*op.f*step.length
	var loss device.Pair
	ok := true
	if e.feedback && (first || e.options.BruteForce) {
		loss, ok = e.solveLoss(own, device.Pair{free0, free1}, func(tj device.Pair) device.Pair { return c.LossOver(op.Point, angle, width, tj) })
	} else { // the last substep's loss predicts the temperature well enough
		loss = c.LossOver(op.Point, angle, width, pair(own.withLoss(free0, free1, now.loss[0], now.loss[1])))
	}
	e.ripple.step(own, loss[0]-mean0, loss[1]-mean1)
	if step.ripple.opposite != nil {
		e.ripple.addLoss(step.ripple.opposite, opposite[0]-mean0, opposite[1]-mean1)
	}
	now.loss[0], now.loss[1], now.rippleFree[0], now.rippleFree[1] = loss[0], loss[1], rippleFree0, rippleFree1
	now.tj[0], now.tj[1] = own.withLoss(free0, free1, loss[0], loss[1])
	return ok && (!e.feedback || belowRunaway(now.tj[0], now.tj[1]))
}

// commonLoss is the loss in W that heats the whole network during a step.
type commonLoss struct {
	mean      device.Pair // over a period
	positions waveform    // the mean of the six positions at each phase, divided by mean
	weight    float64     // of positions against mean, from 0 to 1
}

// solveCommonLoss sets e.common for a part of a step. The six positions of three phases add
// up to within 10 % of the mean loss, and a heat sink follows that difference only near standstill.
func (e *inverter) solveCommonLoss(op *operatingPoint, whole *substep) (err error) {
	const filtered = 1 // Hz, above which a sink's time constant of seconds removes that difference
	c := &e.common
	free0, free1 := e.mean.predictFree(whole.mean)
	c.mean[0], c.mean[1], err = e.solveMeanLoss(op, whole.mean, free0, free1)
	c.weight = 0
	if err == nil && e.table.network.sixPositions && op.f < filtered && op.Current != 0 {
		w := e.table.waveformAt(pair(whole.mean.withLoss(free0, free1, c.mean[0], c.mean[1])))
		c.positions, c.weight = w.overPositions(), 1-op.f/filtered
	}
	return err
}

func (c *commonLoss) at(phase float64) (loss0, loss1 float64) {
	if c.weight == 0 {
		return c.mean[0], c.mean[1]
	}
	return c.mean[0] * (1 + c.weight*(c.positions[0].at(phase)-1)), c.mean[1] * (1 + c.weight*(c.positions[1].at(phase)-1))
}

// pairRange holds the lowest and highest value of each device.
type pairRange struct{ low, high device.Pair }

var emptyRange = pairRange{device.Pair{math.Inf(1), math.Inf(1)}, device.Pair{math.Inf(-1), math.Inf(-1)}}

func (x *pairRange) add(first, second float64) {
	x.low[0], x.high[0] = min(x.low[0], first), max(x.high[0], first)
	x.low[1], x.high[1] = min(x.low[1], second), max(x.high[1], second)
}

// sample returns the Tj of device j that stands for a step with this range: a reversal that goes beyond both ends, or else the end.
func (x *pairRange) sample(j int, start, end float64) float64 {
	switch above, below := x.high[j]-max(start, end), min(start, end)-x.low[j]; {
	case above > max(below, 0):
		return x.high[j]
	case below > 0:
		return x.low[j]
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

// measureRipple adds the last substep, with its length in s, to the meter.
func (e *inverter) measureRipple(op *operatingPoint, length float64, damage *damageAccumulator) {
	m, tj, rippleFree := &e.meter, &e.now.tj, &e.now.rippleFree
	if op.f < device.Standstill && op.f < e.envelopeHz {
		e.flushRipple(damage)
		return
	}
	if m.periods == 0 {
		m.rise, m.tj = emptyRange, emptyRange
	}
	m.rise.add(tj[0]-rippleFree[0], tj[1]-rippleFree[1])
	m.tj.add(tj[0], tj[1])
	m.periods += op.f * length
	m.time += length
	m.centre[0], m.centre[1] = rippleFree[0], rippleFree[1]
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
		var s periodicResponse
		e.table.responseAt(j, m.centre[j], &s)
		peak := m.rise.high[j]
		valley := max(m.rise.low[j], peak-(m.tj.high[j]-m.tj.low[j])) // the ripple-free Tj may move against Tj
		if swing := s.peak - s.valley; swing > 0 {
			s.second *= (peak - valley) / swing
		}
		s.valley, s.peak = valley, peak
		damage.addRipple(j, measuredRipple{s, m.centre[j], m.periods / m.time, m.periods, m.resolved})
	}
	*m = rippleMeter{}
}
