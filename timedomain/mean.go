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
	table    *table
	rule     stepRule
	rotation rotation
	mean     network
	pieces   [maxHalvings]*piece // pieces[h] is for a step cut into 2^h
	rests    [maxHalvings]*rest

	last operation
	tj   device.Pair // °C about which the ripple lay at the end of the last step
}

// piece is the whole network and the ripple's, discretised for a step or a part of one.
type piece struct {
	length float64 // s
	mean   *stepping
	ripple rippleStep
}

func (m *meanModel) newPiece(length float64) *piece {
	return &piece{length, discretise(m.modes, length), m.table.sharing.discretise(length)}
}

func (m *meanModel) piece(halvings int) *piece {
	if m.pieces[halvings] == nil {
		m.pieces[halvings] = m.newPiece(math.Ldexp(m.mission.Step, -halvings))
	}
	return m.pieces[halvings]
}

func (m *meanModel) rewind(ctx context.Context, first int) (err error) {
	m.rule.unsteady = 0
	if m.rotation, err = m.rotationAt(ctx, first); err != nil {
		return err
	}
	m.mean.ambient, err = m.ambientBefore(first)
	return err
}

// begin sets op to step k of a chunk, and returns the answer of [stepRule.next] for it.
func (m *meanModel) begin(in *chunk, k int, op *operation) (halvings int) {
	m.rotation.advance(m.setup, in, k, op)
	m.mean.setAmbient(in.ambient[k])
	return m.rule.next(op)
}

// lastBeforeStart returns the last step of a pass as if that pass had ended at the starting angle.
func (m *meanModel) lastBeforeStart() operation {
	last := m.last
	last.turn -= m.output.end.turn
	return last
}

// meanLoss balances the table's loss against the temperature at the end of the step.
// The table is linear between its nodes, so Newton's method is exact once it stays between two.
func (m *meanModel) meanLoss(step *stepping, free device.Pair) (loss device.Pair, ok bool) {
	if !m.feedback {
		return device.Pair{m.table.shapeAt(0, 0).loss, m.table.shapeAt(1, 0).loss}, true
	}
	tj := free
	for try := range 1000 {
		var slope device.Pair
		for j := range m.devices {
			loss[j], slope[j] = m.table.lossAt(j, tj[j])
		}
		next := step.after(free, loss)
		miss := minus(next, tj)
		if math.Abs(miss[0])+math.Abs(miss[1]) < 1e-3*float64(try) {
			return loss, true
		}
		change := step.newton(miss, slope)
		next = plus(tj, change)
		if !(next[0] < runawayTj && next[1] < runawayTj) {
			break
		}
		if sameBracket(tj[0], next[0]) && sameBracket(tj[1], next[1]) && change != miss {
			return device.Pair{loss[0] + slope[0]*change[0], loss[1] + slope[1]*change[1]}, true
		}
		tj = next
	}
	return loss, false
}

// division cuts the stepped part of a step into pieces. They are of equal length, except
// that after a change of load the first is cut further, to follow the devices' own response.
type division struct{ coarse, fine, count int } // halvings of the step, and the number of pieces

// divide cuts a step, halved so many times, into at least perPeriod pieces a period and at most twice as many.
func (m *meanModel) divide(op *operation, halvings int, perPeriod float64) (division, error) {
	periods := op.f * m.mission.Step
	_, coarse := math.Frexp(max(periods*perPeriod, 0.5))
	if coarse >= maxHalvings {
		return division{}, fmt.Errorf("a step holds %.3g periods of the output, too many to step through; check f_out and the profile's step", periods)
	}
	d := division{coarse: max(coarse, halvings)}
	if d.fine = d.coarse; m.rule.changed {
		_, fine := math.Frexp(max(2*m.mission.Step/m.deviceTau, 0.5))
		d.fine = min(max(fine, d.coarse), maxHalvings-1)
	}
	d.count = 1<<(d.coarse-halvings) + d.fine - d.coarse
	return d, nil
}

// halvings returns those of the step that give piece p.
func (d division) halvings(p int) int { return max(d.coarse, min(d.fine, d.fine+1-p)) }
