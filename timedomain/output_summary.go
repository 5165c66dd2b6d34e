package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// fewPulses is the number of switching periods in an output period below which a warning is given.
// It is a chosen value: a leg then switches fewer than three times in each half-wave.
const fewPulses = 6

// outputSummary holds what is known of an inverter's output before the simulation.
type outputSummary struct {
	end        rotation // after a pass
	angleMoves bool     // the current's angle changes, though the mission has no signal for it
	// The first samples in which a negative current meets a negative frequency, and a negative power factor; or −1.
	backwardNegative, factorNegative int
	fewPulses                        int            // the first sample under load with fewer than [fewPulses] switching periods in a period; or −1
	keepsTurning                     bool           // the output turns one way under load at both ends of the pass
	windows                          []searchWindow // the parts that depend on the starting angle
}

// scanOutput follows the output through one pass.
func (s *setup) scanOutput(ctx context.Context) (found outputSummary, err error) {
	found.backwardNegative, found.factorNegative, found.fewPulses = -1, -1, -1
	rule := newSearchRule(s, nil)
	if !s.mission.Once {
		if err := s.eachChunk(ctx, s.samples-1, func(in *chunk) error {
			new(rotation).advance(s, in, 0, rule.steps[:1])
			rule.periodStart = rule.steps[0]
			return nil
		}); err != nil {
			return found, err
		}
	}
	var first operatingPoint
	var windows searchWindows
	err = s.eachChunk(ctx, 0, func(in *chunk) error {
		for k := 0; k < len(in.current); k += batchSteps {
			if rule.skipSteady(&found.end, in, k) {
				continue
			}
			steps := rule.plan(&found.end, in, k)
			if in.first+k == 0 {
				first = steps[0]
			}
			found.add(steps, in.current[k:], in.angle[k:], 0.02*s.inputs.peakCurrent)
			windows.add(&rule, steps)
		}
		return nil
	})
	found.windows = windows.windows
	last := &rule.steps[rule.planned]
	found.keepsTurning = first.fOut*last.fOut > 0 && s.isLoaded(&first) && s.isLoaded(last)
	return found, err
}

// add takes some steps, with the mission's own current in A and angle in rad for each. A current within noise A of zero has no sign.
func (o *outputSummary) add(steps []operatingPoint, current, angle []float64, noise float64) {
	current, angle = current[:len(steps)], angle[:len(steps)]
	for k := range steps {
		op := &steps[k]
		if op.Angle != angle[k] {
			o.angleMoves = true
		}
		if op.FSw < fewPulses*op.f && o.fewPulses < 0 && op.FSw > 0 && math.Abs(current[k]) > noise {
			o.fewPulses = op.sample
		}
		if current[k] >= -noise {
			continue
		}
		if o.backwardNegative < 0 && op.fOut < -device.Standstill {
			o.backwardNegative = op.sample
		}
		if o.factorNegative < 0 && math.Abs(math.Abs(angle[k])-math.Pi) < math.Pi/2-0.05 {
			o.factorNegative = op.sample
		}
	}
}
