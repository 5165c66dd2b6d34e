package timedomain

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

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

	// stepped is set after a step that ran period by period. The ripple modes then hold
	// their whole state, and otherwise only what differs from the periodic response.
	stepped bool
	tj      device.Pair // °C about which the ripple lay at the end of the last step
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
	return meanModel{setup: s, table: t, rule: rule, mean: thermalState{x: x[:n], lag: s.modes.Ambient}}, x
}

// rippleShift adds a multiple of the periodic ripple to an engine's ripple modes, at the phase that a step has after elapsed s.
type rippleShift func(factor float64, op *operatingPoint, elapsed float64)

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

// begin moves on to step k of a chunk, and returns it with the answer of [stepRule.next].
func (m *meanModel) begin(in *chunk, k int) (op *operatingPoint, halvings int) {
	m.mean.setAmbient(in.ambient[k])
	op = m.rule.advance(&m.rotation, in, k)
	return op, m.rule.next()
}

// returnToStartAngle carries the ripple over from the last pass into the first step of the next.
func (m *meanModel) returnToStartAngle(shift rippleShift) {
	last := m.rule.last()
	moved := *last // as if that pass had ended at the starting angle
	moved.turn -= m.output.end.turn
	switch weight := continuity(last, m.rule.present()); {
	case !m.stepped && weight > 0.5:
		*last = moved
	case m.stepped && weight > 0:
		shift(-weight, last, m.mission.Step)
		shift(weight, &moved, m.mission.Step)
	}
}

// division cuts the stepped part of a step into substeps. They are of equal length, except
// that after a change of load the first is cut further, to follow the devices' own response.
type division struct{ coarse, fine, count int } // halvings of the step, and the number of substeps

// startStepping cuts the first 2^−halvings of a step into perPeriod to 2 perPeriod substeps a period.
// After a step on the mean loss, it adds the periodic ripple to the ripple modes.
func (m *meanModel) startStepping(op *operatingPoint, halvings int, perPeriod float64, shift rippleShift) (division, error) {
	if !m.stepped {
		shift(1, m.rule.last(), m.mission.Step)
		m.stepped = true
	}
	periods := op.f * m.mission.Step
	_, coarse := math.Frexp(max(periods*perPeriod, 0.5))
	if coarse >= maxHalvings {
		return division{}, fmt.Errorf("a step holds %.3g periods of the output, too many to step through; check f_out and the profile's step", periods)
	}
	d := division{coarse: max(coarse, halvings)}
	d.fine = d.coarse
	if m.rule.changed {
		_, fine := math.Frexp(max(2*m.mission.Step/m.deviceTau, 0.5))
		d.fine = min(max(fine, d.coarse), maxHalvings-1)
	}
	d.count = 1<<(d.coarse-halvings) + d.fine - d.coarse
	return d, nil
}

// halvings returns those of the step that give substep p.
func (d division) halvings(p int) int { return max(d.coarse, min(d.fine, d.fine+1-p)) }

// remainder is the part of a step that runs on the mean loss: all of it, or what follows a stepped start.
type remainder struct {
	start float64 // s into the step
	// Tj is computed at the end of each of these times from the start. By the first the devices
	// have mostly followed a change of load, and the last is the whole remainder.
	points []*substep
	// For the present step, in °C.
	rippleFree, transient []device.Pair
}

// remainder returns what is left of a step after its first 2^−halvings, or all of it for 0.
func (m *meanModel) remainder(halvings int) *remainder {
	if m.remainders[halvings] != nil {
		return m.remainders[halvings]
	}
	r := &remainder{}
	if halvings > 0 {
		r.start = m.substep(halvings).length
	}
	own, length := m.system.Converter.Switch.Thermal, m.mission.Step-r.start
	knee := min(4*floats.Dot(own.R, own.Tau)/own.Resistance(), length/4) // four mean time constants
	r.points = []*substep{m.newSubstep(knee)}
	// A long step is divided geometrically, since a heat sink that settles within it
	// raises Tj above a cycle's mean far sooner than a straight line would.
	const long, ratio, most = 8, 2.5, 10 // chosen values, guarded by TestPulsesMatchBruteForce
	const earliest = 0.5                 // s; a sink has changed little by then, and a year of 1 s steps stays quick
	if knees := length / knee; knees >= long {
		parts := min(math.Ceil(math.Log(knees)/math.Log(ratio)), most)
		for k := 1.0; k < parts; k++ {
			if time := knee * math.Pow(knees, k/parts); time > earliest {
				r.points = append(r.points, m.newSubstep(time))
			}
		}
	}
	r.points = append(r.points, m.newSubstep(length))
	r.rippleFree, r.transient = make([]device.Pair, len(r.points)), make([]device.Pair, len(r.points))
	m.remainders[halvings] = r
	return r
}
