package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// backlash is how far, in turns, the output may move back and forth without a change of its
// direction. Noise in the frequency of a stalled drive then changes nothing.
// It is a chosen value, guarded by TestNoiseInTheSpeedOfAStallChangesNothing.
const backlash = 1.0 / 50

// rotation follows an inverter's output through a pass.
type rotation struct {
	turn     float64 // the signed integral of the frequency, from 0 to 1
	periods  float64 // the integral of its magnitude
	play     float64 // turns, from 0 at the last reversal up to backlash
	backward bool
}

// operatingPoint is what an inverter does in one step.
type operatingPoint struct {
	device.Point          // its current is negative where the power flow is reversed
	turn, periods float64 // as in [rotation], at the start of the step; only the fraction of turn matters
	sample        int     // index in the mission
	fOut, f       float64 // Hz: the signed frequency, and its magnitude
	lead          float64 // rad, the mission's Phase, which turn includes
	ambient       float64 // °C
	backward      bool    // the direction of the step itself

	// What a [stepRule] finds.
	speedJump   bool    // under load
	changed     bool    // the current or the speed differs clearly from that of the step before; only set if the step is stepped through
	halvings    int8    // see [stepRule.next]
	skipped     bool    // it depends on the starting angle, but a [searchSample] leaves it out
	synchronous float32 // the share of its load that is a [synchronousLoad], or 0 if that is small
}

// advance sets steps to those of a chunk from its step first on, and moves on to their end.
func (r *rotation) advance(s *setup, in *chunk, first int, steps []operatingPoint) {
	n, turn, periods, step := len(steps), r.turn, r.periods, s.mission.Step
	for k, f := range in.fOut[first:][:n] {
		op, turns := &steps[k], f*step
		if r.play > 0 || turns < 0 != r.backward {
			r.reverse(turns)
		}
		op.sample, op.fOut, op.f, op.turn, op.periods, op.backward = in.first+first+k, f, math.Abs(f), turn, periods, r.backward
		turn, periods = turn+turns, periods+math.Abs(turns) // the phase takes the fraction
	}
	r.turn, r.periods = fraction(turn), periods
	current, vdc, modulation, angle := in.current[first:][:n], in.vdc[first:][:n], in.modulation[first:][:n], in.angle[first:][:n]
	fSw, ambient := in.fSw[first:][:n], in.ambient[first:][:n]
	for k := range steps {
		op := &steps[k]
		op.Current, op.VDC, op.ModulationIndex, op.Angle, op.FSw, op.ambient = current[k], vdc[k], modulation[k], angle[k], fSw[k], ambient[k]
	}
	for k := 0; k < n && s.mission.Phase != nil; k++ {
		op := &steps[k]
		op.lead = in.phase[first+k]
		op.turn += op.lead * (1 / (2 * math.Pi))
		if op.fOut != 0 && op.fOut < 0 != op.backward { // within the backlash, a motor's voltage is still where its true direction puts it
			op.Angle = -op.Angle
		}
	}
	for k := 0; k < n && s.system.Converter.Sign == device.TorqueSign; k++ {
		// The phase current keeps the torque's sign, so a held torque heats the same device in both directions.
		op := &steps[k]
		if op.Point = op.ForTorque(op.fOut); op.Current < 0 != (current[k] < 0) {
			op.turn += 0.5
		}
	}
}

// reverse takes a step of so many signed turns through the backlash.
func (r *rotation) reverse(turns float64) {
	if turns == 0 || turns < 0 == r.backward {
		r.play = max(r.play-math.Abs(turns), 0)
	} else if r.play += math.Abs(turns); r.play > backlash {
		r.play, r.backward = 0, !r.backward
	}
}

// eachStep visits the steps from sample first to the end, and moves the output on through them.
func (s *setup) eachStep(ctx context.Context, first int, r *rotation, visit func(*operatingPoint)) error {
	var steps [batchSteps]operatingPoint
	return s.eachChunk(ctx, first, func(in *chunk) error {
		for k := 0; k < len(in.current); k += batchSteps {
			batch := steps[:min(batchSteps, len(in.current)-k)]
			r.advance(s, in, k, batch)
			for i := range batch {
				visit(&batch[i])
			}
		}
		return nil
	})
}

// phase returns the phase for [device.Converter.LossAt], in turns from 0 to 1, at elapsed s into
// the step of a pass that starts at the given angle. Running backwards, the phase is
// mirrored about the current's peak: the current stays as it is, and still lags in time.
func (op *operatingPoint) phase(startTurn, elapsed float64) float64 {
	turn := startTurn + op.turn + op.fOut*elapsed
	if op.backward {
		turn = 0.5 - turn
	}
	return fraction(turn)
}

func fraction(x float64) float64 { return x - math.Floor(x) }

// rotationAt returns the output's state at the start of sample first. Every pass starts
// from the same angle, in the direction in which the last one ended.
func (s *setup) rotationAt(ctx context.Context, first int) (rotation, error) {
	start := rotation{backward: s.output.end.backward, play: s.output.end.play}
	if first == 0 {
		return start, nil
	}
	rest := start
	err := s.eachStep(ctx, first, &rest, func(*operatingPoint) {})
	start.turn = fraction(s.output.end.turn - rest.turn)
	return start, err
}

// continuity says how far, from 0 to 1, the output continues steadily from the last step of a pass
// into the first. That far, the jump back to the starting angle must not heat a device twice.
func continuity(last, first *operatingPoint) float64 {
	const turning = 1                          // Hz, a chosen speed below which the weight falls to zero
	similarity := func(a, b float64) float64 { // 1 for equal values, and 0 from a ratio of 2 on
		if a*b <= 0 {
			return 0
		}
		return max(2*min(a/b, b/a)-1, 0)
	}
	return min(last.f/turning, 1) * similarity(last.fOut, first.fOut) * similarity(last.Current, first.Current)
}
