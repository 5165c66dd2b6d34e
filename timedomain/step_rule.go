package timedomain

import (
	"math"

	"example.org/wearbode/device"
)

// averaged is the answer of [stepRule.next] for a step that runs on the period's mean loss.
const averaged = -1

// The thresholds of this file are chosen values, and trade speed against the error of averaging. TestFastMode,
// TestAgainstAllPositions and TestNoThresholdOfFrequencyMakesTheDamageJump guard them.
const (
	manyPeriods    = 20 // in a step or in a pass; with more, its starting angle matters little
	holdoffPeriods = 16 // between two changes of method, each of which miscounts part of a cycle
	// Changes of the current, as shares of its peak.
	unsteadyChange  = 0.03  // in one period; a larger one is stepped through
	shortStepChange = 0.1   // the same where a step is shorter than a period, and the samples may be noisy
	transientChange = 0.003 // in one step; after a larger one the first substep is cut further
	noLoad          = 1e-3
)

// stepRule decides which of an inverter's steps are run period by period.
type stepRule struct {
	*setup
	always  bool    // brute force
	changes bool    // a change of load or speed is stepped through
	slow    float64 // Hz below which a step that holds less than a period is stepped through
	// speedChange is the relative change of speed, at the peak current, from which it is stepped
	// through. It raises the next peak by about a fifth as much of the ripple.
	speedChange float64

	last        operatingPoint
	periodStart operatingPoint // the step with which the present period began
	changed     bool           // the last step's current or speed differs clearly from that before
	speedJump   bool           // under load
	holdoff     float64        // periods still to step through after a change
	idle        float64        // s without load
	unsteady    int            // steps in which the load changed much within a period
}

// coarseEstimate reports whether the run only serves a search's estimate, which needs neither quick changes nor the peak Tj.
func (s *setup) coarseEstimate() bool { return s.options.Coarse && !s.counted }

// newStepRule returns the rule of the run that gives the result.
func newStepRule(s *setup) stepRule {
	r := stepRule{setup: s, always: s.options.BruteForce, changes: !s.coarseEstimate(), slow: math.Inf(1), speedChange: 0.15}
	if !r.changes {
		r.slow = s.envelopeHz
	}
	return r
}

// newSearchRule returns the rule of the search for the worst starting angle. The angle does
// not matter to a steady load at speed, however finely it is sampled, once it lasts many periods.
func newSearchRule(s *setup) stepRule {
	r := newStepRule(s)
	r.slow = min(r.slow, max(s.thermalCutoff(), manyPeriods/s.duration))
	r.speedChange *= 2
	return r
}

// thermalCutoff returns the output frequency in Hz above which Tj cannot follow changes of load within a period.
func (s *setup) thermalCutoff() float64 { return max(1/(8*s.deviceTau), 2) }

// followsJumps reports whether Tj follows the jumps of DPWM1's loss in a step. It then has sharp peaks, over time and over the starting angle.
func (s *setup) followsJumps(op *operatingPoint) bool {
	return s.system.Converter.Modulation == device.DPWM1 && op.Current != 0 && op.f < 2*s.thermalCutoff()
}

// next returns how much of a step to run period by period, as the halvings of its length:
// 0 for all of it, more for its start, or averaged for none.
func (r *stepRule) next(op *operatingPoint) (halvings int) {
	last, peak, periods := &r.last, r.inputs.peakCurrent, op.f*r.mission.Step
	jump := math.Abs(op.fOut - last.fOut)
	if op.Current*last.Current < 0 { // a current that changes its sign jumps by half a period
		jump = max(jump, op.f/2)
	}
	jump = max(jump, op.f*angleBetween(op.lead, last.lead)*(1/(2*math.Pi)))
	speedJump := min(math.Abs(op.Current), math.Abs(last.Current))*jump > r.speedChange*peak*max(op.f, last.f)
	change := loadChange(op, last)
	cooled := r.idle > 10*r.deviceTau // to exp(−10) of its rise
	r.idle += r.mission.Step
	if math.Abs(op.Current) > noLoad*peak {
		r.idle, cooled = 0, false
	}
	r.changed = speedJump || change > transientChange*peak || op.VDC != last.VDC
	r.last, r.speedJump = *op, speedJump
	if periods < 1 && op.f >= r.slow && !r.always {
		return r.nextShort(op, speedJump)
	}
	r.periodStart = *op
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
	case periods >= manyPeriods && speedJump:
		_, halvings = math.Frexp(periods / 4) // two to four periods
		r.holdoff = 0
		return min(halvings, maxHalvings-8)
	case periods >= manyPeriods:
		r.holdoff = 0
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
func (r *stepRule) nextShort(op *operatingPoint, speedJump bool) (halvings int) {
	r.holdoff -= op.f * r.mission.Step
	if r.changes && (speedJump || loadChange(op, &r.periodStart) > shortStepChange*r.inputs.peakCurrent) {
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

// loadChange returns how far the current's phasor has moved, in A. A change of the
// switching frequency counts as half as much change of the current, since it moves a part of the loss.
func loadChange(op, before *operatingPoint) float64 {
	relative := angleBetween(op.Angle, before.Angle) + angleBetween(op.lead, before.lead)
	if op.FSw != before.FSw {
		relative += math.Abs(op.FSw-before.FSw) / max(op.FSw, before.FSw)
	}
	return math.Abs(op.Current-before.Current) + math.Abs(op.Current*relative/2)
}

// angleBetween returns the smaller angle between two directions, all in rad.
func angleBetween(a, b float64) float64 {
	angle := math.Abs(a - b)
	if angle > math.Pi {
		return math.Abs(math.Remainder(angle, 2*math.Pi))
	}
	return angle
}
