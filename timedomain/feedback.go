package timedomain

import (
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/option"
)

// The loss depends on Tj, and Tj on the loss. Each step therefore solves Tj = free + rise · loss(Tj),
// where free is the Tj without loss. The method follows from what is known about the loss:
//
//   - [dcEngine.solveBands]: it is linear in Tj, so there is a closed form, and no iteration.
//   - [meanModel.solveMeanLoss]: a table gives it with its slope, so Newton's method mostly ends in one try.
//   - [setup.solveLoss]: it is any function, so the secant method needs three calls of it or more.
//
// These run once or more for each sample, and one general solver would slow the first two. The other loops solve for
// something else: [periodicSolver.solve] for a whole period, [setup.shoot] for the state between passes,
// and [device.Modes.SteadyTj] for a steady load.

// solveLoss returns the loss in W over a step, and false for a thermal runaway.
// Each loss depends on its own junction only.
func (s *setup) solveLoss(d *discreteNetwork, free device.Pair, lossAt func(device.Pair) device.Pair) (loss device.Pair, ok bool) {
	const tolerance, tries, exactTries = 1e-9, 2000, 30 // the tolerance is in K
	old, oldLoss := free, lossAt(free)
	if !s.feedback {
		return oldLoss, true
	}
	tj := pair(d.withLoss(free[0], free[1], oldLoss[0], oldLoss[1]))
	var slope device.Pair
	for try := 0; try < tries && belowRunaway(tj[0], tj[1]); try++ {
		loss = lossAt(tj)
		residual0, residual1 := d.withLoss(free[0]-tj[0], free[1]-tj[1], loss[0], loss[1])
		worst := max(math.Abs(residual0), math.Abs(residual1))
		if worst < tolerance || try > exactTries && worst < tolerancePerTry*float64(try) {
			return loss, true
		}
		for j := range slope {
			if moved := tj[j] - old[j]; math.Abs(moved) > tolerance {
				slope[j] = (loss[j] - oldLoss[j]) / moved
			}
		}
		change0, change1, _ := d.newton(residual0, residual1, slope[0], slope[1])
		old, oldLoss, tj = tj, loss, device.Pair{tj[0] + change0, tj[1] + change1}
	}
	return loss, false
}

// tolerancePerTry, in K, widens the tolerance as the tries go on. A vendor's
// formula may jump with temperature, so that no exact solution exists.
const tolerancePerTry = 1e-3

// solveMeanLoss returns the table's losses in W at the temperatures at the end of a step. It is not ok for a thermal runaway.
// The table is linear between its nodes, so Newton's method is exact once it stays between two.
func (m *meanModel) solveMeanLoss(around *neighbours, d *discreteNetwork, free0, free1 float64) (loss0, loss1 float64, ok bool) {
	// Most steps end between the same nodes as the step before.
	k0, k1 := m.tjNodes[0], m.tjNodes[1]
	loss0, slope0, loss1, slope1 := around.lossLines(k0, k1)
	node0, node1 := nodeTemperature(k0), nodeTemperature(k1)
	if !m.feedback && !math.IsNaN(loss0) {
		return loss0, loss1, true
	}
	residual0, residual1 := d.withLoss(free0-node0, free1-node1, loss0, loss1)
	change0, change1, exact := d.newton(residual0, residual1, slope0, slope1)
	switch {
	case exact && inBracket(change0) && inBracket(change1):
		return loss0 + slope0*change0, loss1 + slope1*change1, true
	case exact && belowRunaway(node0+change0, node1+change1):
		if loss0, loss1, ok = m.iterateMeanLoss(around, d, free0, free1, node0+change0, node1+change1); ok {
			return loss0, loss1, true
		}
	}
	return m.iterateMeanLoss(around, d, free0, free1, free0, free1) // from below, as the temperatures themselves go
}

// inBracket reports whether so many K above a node of the table lie below the next.
func inBracket(above float64) bool { return above >= 0 && above <= temperatureStep }

// iterateMeanLoss is solveMeanLoss from a first guess of the temperatures in °C.
func (m *meanModel) iterateMeanLoss(around *neighbours, d *discreteNetwork, free0, free1, tj0, tj1 float64) (loss0, loss1 float64, ok bool) {
	const tries = 1000
	t := m.table
	for try := range tries {
		k0, _ := t.bracket(tj0)
		k1, _ := t.bracket(tj1)
		m.tjNodes[0], m.tjNodes[1] = k0, k1
		loss0, slope0, loss1, slope1 := around.lossLines(k0, k1)
		if math.IsNaN(loss0 + loss1) {
			t.fill(around, k0)
			t.fill(around, k1)
			loss0, slope0, loss1, slope1 = around.lossLines(k0, k1)
		}
		if !m.feedback {
			return loss0, loss1, true
		}
		above0, above1 := tj0-nodeTemperature(k0), tj1-nodeTemperature(k1)
		loss0, loss1 = loss0+slope0*above0, loss1+slope1*above1
		residual0, residual1 := d.withLoss(free0-tj0, free1-tj1, loss0, loss1)
		change0, change1, exact := d.newton(residual0, residual1, slope0, slope1)
		tj0, tj1 = tj0+change0, tj1+change1
		switch {
		case !belowRunaway(tj0, tj1):
			return 0, 0, false
		case exact && inBracket(above0+change0) && inBracket(above1+change1), math.Abs(residual0)+math.Abs(residual1) < tolerancePerTry*float64(try):
			return loss0 + slope0*change0, loss1 + slope1*change1, true
		}
	}
	return 0, 0, false
}

// newton returns the change in each device's temperature that cancels the residuals in K, given each loss's slope
// in W/K. Where the loop gain is near 1 or above, it returns the residuals and false: a step of fixed-point iteration.
func (d *discreteNetwork) newton(residual0, residual1, slope0, slope1 float64) (change0, change1 float64, exact bool) {
	a, b := 1-d.rise[0][0]*slope0, d.rise[0][1]*slope1
	c, e := d.rise[1][0]*slope0, 1-d.rise[1][1]*slope1
	if det := a*e - b*c; a > 0 && e > 0 && det > 1e-3 {
		inverse := 1 / det // which need not wait for the residuals
		return e*inverse*residual0 + b*inverse*residual1, a*inverse*residual1 + c*inverse*residual0, true
	}
	return residual0, residual1, false
}

// belowRunaway is false for NaN too.
func belowRunaway(tj0, tj1 float64) bool { return tj0 < device.RunawayTj && tj1 < device.RunawayTj }

const runawayRemedy = "lower the current (see Options.Peak) or the thermal resistance"

func (s *setup) runaway(sample int, current float64) error {
	return option.Errorf("%w at %.6g s, with %.4g A: the loss rises with Tj until Tj passes %d °C; "+runawayRemedy,
		ErrRunaway, float64(sample)*s.mission.Step, current, device.RunawayTj)
}
