package timedomain

import (
	"math"

	"example.org/wearbode/device"
)

// averaged is the answer of [stepRule.next] for a step that runs on the period's mean loss.
const averaged = -1

// batchSteps is the number of steps that go through each stage of the calculation at a time. They fit in a core's cache,
// and the processor can work on several steps at once where a stage does not wait for the step before.
const batchSteps = 128

// The thresholds of this file are chosen values, and trade speed against the error of averaging. TestFastMode,
// TestShortStepsAtSpeed and TestAgainstAllPositions bound that error. TestThresholdsOfTheStepRule and TestFrozenResults hold the values.
const (
	manyPeriods    = 20 // in a step or in a pass; with more, its starting angle matters little
	holdoffPeriods = 16 // between two changes of method, each of which miscounts part of a cycle
	// Changes of the current, as shares of its peak.
	unsteadyChange = 0.03 // in one period; a larger one is stepped through
	// At speed, a change within a period moves Tj by about its share of the ripple. A log's noise may do so by this share of the devices' rise.
	noisyChange     = 0.02
	transientChange = 0.003 // in one step; after a larger one the first substep is cut further
	noLoad          = 1e-3
	// speedChange is the relative change of speed, at the peak current, from which it is stepped
	// through. It raises the next peak by about a fifth as much of the ripple.
	speedChange = 0.15
)

// stepRule decides which of an inverter's steps are run period by period.
type stepRule struct {
	*setup
	always  bool    // brute force
	changes bool    // a change of load or speed is stepped through
	slow    float64 // Hz below which a step that holds less than a period is always stepped through

	searched *searchSample // only of a search

	steps       []operatingPoint // the last one of the batch before, and those of the present batch
	planned     int              // steps in that batch
	periodStart operatingPoint   // the step with which the present period began
	ripple      rippleShares
	synchronous synchronousLoad
	holdoff     float64 // periods still to step through after a change
	idle        float64 // s without load
	unsteady    int     // steps in which the load changed much within a period
}

// coarseEstimate reports whether the run only serves a search's estimate, which needs neither quick changes nor the peak Tj.
func (s *setup) coarseEstimate() bool { return s.options.Coarse && !s.counted }

// newStepRule returns the rule of the run that gives the result.
func newStepRule(s *setup) stepRule {
	r := stepRule{setup: s, always: s.options.BruteForce, changes: !s.coarseEstimate(),
		steps: make([]operatingPoint, min(batchSteps, s.samples)+1),
		slow:  max(4*s.thermalCutoff(), manyPeriods/s.duration), ripple: rippleShares{own: s.system.Converter.Switch.Thermal}}
	r.synchronous.mean = math.NaN()
	if !r.changes {
		r.slow = s.envelopeHz
	}
	return r
}

// newSearchRule returns the rule of the search for the worst starting angle. It steps through
// the same steps as the run that gives the result, unless its sample leaves them out.
func newSearchRule(s *setup, searched *searchSample) stepRule {
	r := newStepRule(s)
	r.searched = searched
	return r
}

// thermalCutoff returns the output frequency in Hz above which Tj cannot follow changes of load within a period.
func (s *setup) thermalCutoff() float64 { return max(1/(8*s.deviceTau), 2) }

// followsJumps reports whether Tj follows the jumps of DPWM1's loss in a step. It then has sharp peaks, over time and over the starting angle.
func (s *setup) followsJumps(op *operatingPoint) bool {
	return s.system.Converter.Modulation == device.DPWM1 && s.isLoaded(op) && op.f < 2*s.thermalCutoff()
}

// isLoaded reports whether a step's current is more than a sensor's offset.
func (s *setup) isLoaded(op *operatingPoint) bool {
	return math.Abs(op.Current) > noLoad*s.inputs.peakCurrent
}

// plan returns the next batch of steps, from step first of a chunk on, and moves the output on to its end.
func (r *stepRule) plan(output *rotation, in *chunk, first int) []operatingPoint {
	r.steps[0], r.planned = r.steps[r.planned], min(batchSteps, len(in.current)-first)
	steps := r.steps[:r.planned+1]
	output.advance(r.setup, in, first, steps[1:])
	r.synchronous.mark(r, steps[1:])
	for k := r.passSteady(steps, 1); k < len(steps); k = r.passSteady(steps, k+1) {
		steps[k].halvings = int8(r.next(&steps[k], &steps[k-1]))
	}
	r.searched.skip(steps[1:])
	return steps[1:]
}

// skipSteady moves on over the next batch without a plan, and reports whether it did. That needs long steps under a positive
// current, without a jump of the speed or a low switching frequency. An [outputSummary] would learn nothing from them.
func (r *stepRule) skipSteady(output *rotation, in *chunk, first int) bool {
	last := &r.steps[r.planned]
	if r.always || r.mission.Phase != nil || in.first+first == 0 || first+batchSteps > len(in.current) || last.Current <= 0 || output.backward || output.play > 0 {
		return false
	}
	current, fSw := in.current[first:][:batchSteps], in.fSw[first:][:batchSteps]
	before, sum, slowest, loaded := last.fOut, 0.0, manyPeriods/r.mission.Step, noLoad*r.inputs.peakCurrent
	for k, f := range in.fOut[first:][:batchSteps] {
		if f <= slowest || math.Abs(f-before) >= speedChange*f || current[k] <= loaded || fSw[k] < fewPulses*f {
			return false
		}
		before, sum = f, sum+f
	}
	turns := (sum - before) * r.mission.Step
	output.turn, output.periods, r.idle, r.holdoff = output.turn+turns, output.periods+turns, 0, 0
	r.synchronous.mean = math.NaN()
	output.advance(r.setup, in, first+batchSteps-1, r.steps[r.planned:][:1])
	last.halvings = averaged
	return true
}

// passSteady gives the answer of [stepRule.next] more quickly, for steps under load that are far from every threshold of a change.
// It starts at step k, and returns the first that it leaves to next.
func (r *stepRule) passSteady(steps []operatingPoint, k int) int {
	if r.always {
		return k
	}
	step, loaded, change, start := r.mission.Step, noLoad*r.inputs.peakCurrent, unsteadyChange*r.inputs.peakCurrent, &r.periodStart
	for ; k < len(steps); k++ {
		op, last := &steps[k], &steps[k-1]
		jump, periods := speedChange*op.f, op.f*step
		if math.Abs(op.fOut-last.fOut) >= jump || op.Current*last.Current <= 0 || math.Abs(op.Current) <= loaded || math.Abs(op.lead-last.lead) > speedChange {
			break
		}
		if periods >= manyPeriods {
			r.holdoff = 0
		} else {
			turned := math.Abs(op.Angle-start.Angle) + math.Abs(op.lead-start.lead)
			if r.holdoff > 0 || op.synchronous > 0 || !r.isShortAtSpeed(op) || !r.isShortAtSpeed(last) || op.FSw != start.FSw || op.Current*start.Current <= 0 ||
				math.Abs(op.fOut-start.fOut) >= jump || turned > speedChange || math.Abs(op.Current-start.Current)+math.Abs(op.Current*turned/2)+voltageChange(op, start) > change {
				break
			}
			if math.Abs(op.periods-start.periods) >= 1 {
				*start = *op
			}
		}
		r.idle, op.speedJump, op.halvings = 0, false, averaged
	}
	return k
}

// isShortAtSpeed reports whether a step is one for [stepRule.nextShort].
func (r *stepRule) isShortAtSpeed(op *operatingPoint) bool {
	return op.f >= r.slow && op.f*r.mission.Step < 1
}

// before returns the step before step k of the batch.
func (r *stepRule) before(k int) *operatingPoint { return &r.steps[k] }

// next returns how much of a step to run period by period, as the halvings of its length:
// 0 for all of it, more for its start, or averaged for none.
func (r *stepRule) next(op, last *operatingPoint) (halvings int) {
	peak, periods := r.inputs.peakCurrent, op.f*r.mission.Step
	speedJump := (op.fOut != last.fOut || op.lead != last.lead || op.Current*last.Current < 0) && r.isSpeedJump(op, last)
	cooled := r.idle > 10*r.deviceTau // to exp(−10) of its rise
	r.idle += r.mission.Step
	if r.isLoaded(op) {
		r.idle, cooled = 0, false
	}
	op.speedJump = speedJump
	if periods >= manyPeriods && !speedJump && !r.always {
		r.holdoff = 0
		return averaged
	}
	change := loadChange(op, last)
	op.changed = speedJump || change+voltageChange(op, last) > transientChange*peak
	if r.isShortAtSpeed(op) && !r.always {
		return r.nextShort(op, last)
	}
	unsteady := periods < manyPeriods && change > unsteadyChange*periods*peak
	r.holdoff -= periods
	if unsteady {
		r.unsteady++
	}
	switch {
	case r.always:
		return 0
	case cooled:
		r.holdoff = 0
		return averaged
	case !r.changes && op.f >= r.slow:
		return averaged
	case periods >= manyPeriods:
		_, halvings = math.Frexp(periods / 4) // two to four periods
		r.holdoff = 0
		return min(halvings, maxHalvings-8)
	case periods < 1 || op.f*r.duration < manyPeriods:
		r.holdoff = holdoffPeriods
	case unsteady || speedJump:
		r.holdoff = holdoffPeriods - periods
		return 0
	}
	if r.holdoff > 0 {
		return 0
	}
	return averaged
}

// nextShort is next for a step that holds only a part of a period at speed, and need not be stepped through
// for that. It compares with the start of the period, so that a log's noise does not count as a change of load.
func (r *stepRule) nextShort(op, last *operatingPoint) (halvings int) {
	if !r.isShortAtSpeed(last) {
		r.periodStart = *last
	}
	r.holdoff -= op.f * r.mission.Step
	change, peak := loadChange(op, &r.periodStart)+voltageChange(op, &r.periodStart), r.inputs.peakCurrent
	if op.synchronous > 0 || change > unsteadyChange*peak && change*r.ripple.at(op.f) > noisyChange*peak {
		r.holdoff = holdoffPeriods
		r.unsteady++
	} else if op.speedJump || r.isSpeedJump(op, &r.periodStart) {
		r.holdoff = holdoffPeriods
	}
	if math.Abs(op.periods-r.periodStart.periods) >= 1 {
		r.periodStart = *op
	}
	if r.holdoff > 0 && r.changes {
		return 0
	}
	return averaged
}

// isSpeedJump reports whether the speed under load differs so much from that of an earlier step that the change is stepped through.
func (r *stepRule) isSpeedJump(op, before *operatingPoint) bool {
	jump := math.Abs(op.fOut - before.fOut)
	if op.Current*before.Current < 0 { // a current that changes its sign jumps by half a period
		jump = max(jump, op.f/2)
	}
	if op.lead != before.lead {
		jump = max(jump, op.f*angleBetween(op.lead, before.lead)*(1/(2*math.Pi)))
	}
	return jump > speedChange*op.f && // which is quick to check, and follows from the rest
		min(math.Abs(op.Current), math.Abs(before.Current))*jump > speedChange*r.inputs.peakCurrent*max(op.f, before.f)
}
