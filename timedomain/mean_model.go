package timedomain

import (
	"context"
	"fmt"
	"math"

	"example.org/wearbode/device"
)

// maxHalvings bounds how finely a step is cut.
const maxHalvings = 40

// meanModel follows an inverter's ripple-free Tj: the response of the whole network to
// the period's mean loss, which is the same at every position.
type meanModel struct {
	*setup
	table      *responseTable
	rule       stepRule
	rotation   rotation
	mean       thermalState
	substeps   [maxHalvings]*substep // substeps[h] is for a step cut into 2^h
	remainders [maxHalvings]*remainder
	batch      *remainder // see [meanModel.wholeBatch]
	coarse     bool       // the last step of a steady batch stands for all, which is enough to compare starting angles

	// stepped is set after a step that ran period by period. The ripple modes then hold
	// their whole state, and otherwise only what differs from the periodic response.
	stepped bool
	tj      device.Pair // °C about which the ripple lay at the end of the last step
	tjNodes [2]int      // of the table, below those at which the last loss was taken

	steps  []operatingPoint // of the present batch
	around []neighbours     // for each of them
}

// substep is the whole network and the ripple's, discretised for a step or a part of one.
type substep struct {
	length float64 // s
	mean   *discreteNetwork
	ripple rippleStep
}

// newMeanModel also returns an engine's states: those of the model, followed by rippleStates for the ripple.
func newMeanModel(s *setup, t *responseTable, rule stepRule, rippleStates int) (m meanModel, x []float64) {
	n := len(s.modes.Tau)
	x = make([]float64, n+rippleStates)
	return meanModel{setup: s, table: t, rule: rule, around: make([]neighbours, len(rule.steps)), mean: thermalState{x: x[:n], lag: s.modes.Ambient}}, x
}

func (m *meanModel) newSubstep(length float64) *substep {
	return &substep{length, discretise(m.modes, length), m.table.network.discretise(length)}
}

func (m *meanModel) substep(halvings int) *substep {
	if m.substeps[halvings] == nil {
		m.substeps[halvings] = m.newSubstep(math.Ldexp(m.mission.Step, -halvings))
	}
	return m.substeps[halvings]
}

func (m *meanModel) rewind(ctx context.Context, first int) (err error) {
	m.rule.unsteady = 0
	if m.rotation, err = m.rotationAt(ctx, first); err != nil {
		return err
	}
	m.mean.ambient, err = m.ambientBefore(first)
	return err
}

// stepper is the part of an engine that follows the ripple. Its steps are those of the present batch, by their index in it.
type stepper interface {
	// shiftByRipple adds a multiple of the periodic ripple to the ripple modes, at the phase that a step has after elapsed s.
	shiftByRipple(factor float64, op *operatingPoint, elapsed float64)
	// stepThrough runs the start of step k period by period, as its halvings say.
	stepThrough(ctx context.Context, k int) error
	// average runs the remainder of each step from first up to end on the mean loss.
	average(r *remainder, first, end int) error
}

// run takes an engine through a chunk.
func (m *meanModel) run(ctx context.Context, in *chunk, e stepper) error {
	for first := 0; first < len(in.current); first += batchSteps {
		m.steps = m.rule.plan(&m.rotation, in, first)
		if m.coarse && !m.stepped && m.isSteady(m.steps) {
			m.steps = m.steps[batchSteps-1:]
			m.table.findAll(m.steps, m.around)
			if err := e.average(m.wholeBatch(), 0, 1); err != nil {
				return err
			}
			continue
		}
		m.table.findAll(m.steps, m.around)
		if m.table.bytes > 1<<20 {
			m.table.preload(m.around[:len(m.steps)], m.tjNodes[0], m.tjNodes[1])
		}
		if m.steps[0].sample == 0 {
			m.returnToStartAngle(e)
		}
		for k := 0; k < len(m.steps); {
			end, halvings := k+1, int(m.steps[k].halvings)
			for halvings == averaged && end < len(m.steps) && m.steps[end].halvings == averaged {
				end++
			}
			if err := m.runSteps(ctx, e, k, end, halvings); err != nil {
				return err
			}
			k = end
		}
	}
	return nil
}

// isSteady reports whether a batch is full of averaged steps, is not much longer than the devices' time constants, and has about one load.
func (m *meanModel) isSteady(steps []operatingPoint) bool {
	if len(steps) < batchSteps || steps[0].sample == 0 || batchSteps*m.mission.Step > 10*m.deviceTau {
		return false
	}
	last := &steps[batchSteps-1]
	for k := range steps {
		if steps[k].halvings != averaged || steps[k].skipped || math.Abs(steps[k].Current-last.Current) > 0.1*m.inputs.peakCurrent {
			return false
		}
	}
	return true
}

// runSteps runs one step that is stepped through, or several that are not.
func (m *meanModel) runSteps(ctx context.Context, e stepper, first, end, halvings int) error {
	if halvings == averaged {
		return e.average(m.remainder(0), first, end)
	}
	m.mean.setAmbient(m.steps[first].ambient)
	if err := e.stepThrough(ctx, first); err != nil || halvings == 0 {
		return err
	}
	return e.average(m.remainder(halvings), first, end)
}

// returnToStartAngle carries the ripple over from the last pass into the first step of the next.
func (m *meanModel) returnToStartAngle(e stepper) {
	last := m.rule.before(0)
	moved := *last // as if that pass had ended at the starting angle
	moved.turn -= m.output.end.turn
	if m.steps[0].halvings != averaged {
		m.addRipple(e, 0)
	}
	switch weight := continuity(last, &m.steps[0]); {
	case !m.stepped && weight > 0.5:
		*last = moved
	case m.stepped && weight > 0:
		e.shiftByRipple(-weight, last, m.mission.Step)
		e.shiftByRipple(weight, &moved, m.mission.Step)
	}
}

// addRipple adds the periodic ripple to the ripple modes, if the step before step k ran on the mean loss.
func (m *meanModel) addRipple(e stepper, k int) {
	if !m.stepped {
		e.shiftByRipple(1, m.rule.before(k), m.mission.Step)
		m.stepped = true
	}
}

// division cuts the stepped part of a step into substeps. They are of equal length, except
// that after a change of load the first is cut further, to follow the devices' own response.
type division struct{ coarse, fine, count int } // halvings of the step, and the number of substeps

// startStepping cuts the first 2^−halvings of step k into perPeriod to 2 perPeriod substeps a period.
func (m *meanModel) startStepping(e stepper, k int, perPeriod float64) (division, error) {
	op, halvings := &m.steps[k], int(m.steps[k].halvings)
	m.addRipple(e, k)
	periods := op.f * m.mission.Step
	_, coarse := math.Frexp(max(periods*perPeriod, 0.5))
	if coarse >= maxHalvings {
		return division{}, fmt.Errorf("a step holds %.3g periods of the output, too many to step through; check f_out and the profile's step", periods)
	}
	d := division{coarse: max(coarse, halvings)}
	d.fine = d.coarse
	if op.changed {
		_, fine := math.Frexp(max(2*m.mission.Step/m.deviceTau, 0.5))
		d.fine = min(max(fine, d.coarse), maxHalvings-1)
	}
	d.count = 1<<(d.coarse-halvings) + d.fine - d.coarse
	return d, nil
}

// halvings returns those of the step that give substep p.
func (d division) halvings(p int) int { return max(d.coarse, min(d.fine, d.fine+1-p)) }
