package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

func (e *inverter) stepThrough(ctx context.Context, k int) error {
	op, damage := &e.steps[k], e.damage
	for j := range e.devices {
		e.flushShortSteps(j)
	}
	perPeriod := 48.0 // trades speed against accuracy; TestFastMode compares the settings
	if e.options.BruteForce || e.followsJumps(op) {
		perPeriod = 192
	} else if op.f >= e.rule.slow && e.system.Converter.Modulation != device.DPWM1 { // the ripple is smooth
		perPeriod = 24
	}
	division, err := e.startStepping(e, k, perPeriod)
	if err != nil {
		return err
	}
	whole := e.substep(int(op.halvings))
	if !e.solveCommonLoss(op, &e.around[k], whole) {
		return e.runaway(op.sample, op.Current)
	}
	turning := op.f >= min(device.Standstill, e.envelopeHz)
	if !turning {
		e.flushRipple()
	}
	e.meter.op = *op
	var first, energy, area device.Pair // °C after the first substep; the integrals of the loss and of Tj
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
			first[0], first[1] = now.tj[0], now.tj[1]
		}
		all.add(now.tj[0], now.tj[1])
		if op.f*(whole.length-elapsed) < 1 {
			lastPeriod.add(now.tj[0], now.tj[1])
		}
		for j := range min(e.devices, 2) {
			if e.records[j] {
				energy[j], area[j] = energy[j]+step.length*now.loss[j], area[j]+step.length*now.tj[j]
				damage.addAt(j, start+elapsed, now.tj[j], now.rippleFree[j], op.periods+op.f*elapsed)
				damage.sendIfFull(j)
			}
		}
		if turning {
			e.measureRipple(op, step.length)
		}
	}
	e.tj[0], e.tj[1] = now.rippleFree[0], now.rippleFree[1]
	if damage == nil {
		return nil
	}
	for j := range min(e.devices, 2) {
		e.peaks.add(j, all.high[j], op.sample)
		e.start[j] = steppedStart{first[j], all.low[j], all.high[j]}
		if !e.records[j] || op.halvings > 0 {
			continue
		}
		d, k := &e.out[j], op.sample-e.first
		d.Loss[k], d.Tj[k], d.Valley[k], d.Peak[k] = energy[j]/whole.length, area[j]/whole.length, all.low[j], all.high[j]
		if e.rule.isShortAtSpeed(op) && !e.options.BruteForce { // as in the steps around it, where a half-wave would look like a spike
			d.Loss[k] = e.common.mean[j]
		}
		if tj := e.start[j].sample(now.tj[j]); e.options.KeepTj && op.f < e.envelopeHz {
			damage.envelopes[j].add(op, tj, tj, now.rippleFree[j])
		} else if e.options.KeepTj {
			envelope, peak := damage.envelopes[j], lastPeriod.high[j]
			if op.sample > 0 && all.high[j] > max(first[j], envelope.Peak[op.sample-1]) { // the first periods went beyond the steps on both sides
				peak = all.high[j]
			}
			envelope.add(op, lastPeriod.low[j], peak, now.rippleFree[j])
		}
	}
	return nil
}

// steppedStart holds a device's Tj in °C in the part of a step that ran period by period.
type steppedStart struct{ first, low, high float64 }

// sample returns the Tj that stands for the step, given that at its end: a reversal that goes beyond both ends, or else the end.
func (s *steppedStart) sample(end float64) float64 {
	switch above, below := s.high-max(s.first, end), min(s.first, end)-s.low; {
	case above > max(below, 0):
		return s.high
	case below > 0:
		return s.low
	}
	return end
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

// solveCommonLoss sets e.common for a part of a step, and returns false for a thermal runaway. The six positions of three phases add
// up to within 10 % of the mean loss, and a heat sink follows that difference only near standstill.
func (e *inverter) solveCommonLoss(op *operatingPoint, around *neighbours, whole *substep) (ok bool) {
	const filtered = 1 // Hz, above which a sink's time constant of seconds removes that difference
	c := &e.common
	free0, free1 := e.mean.predictFree(whole.mean)
	c.mean[0], c.mean[1], ok = e.solveMeanLoss(around, whole.mean, free0, free1)
	c.weight = 0
	if ok && e.table.network.sixPositions && op.f < filtered && op.Current != 0 {
		w := e.table.waveformAt(around, pair(whole.mean.withLoss(free0, free1, c.mean[0], c.mean[1])))
		c.positions, c.weight = w.overPositions(), 1-op.f/filtered
	}
	return ok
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
