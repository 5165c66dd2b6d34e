package timedomain

import (
	"context"

	"example.org/wearbode/device"
)

// inverter is the engine of the topologies with an AC output. It follows one position from
// one starting angle. The junction's temperature is the sum of two networks: the whole one,
// heated by the mean loss, and the one that the ripple sees, heated by the rest. Where the load
// is steady the second is replaced by its periodic response; elsewhere it is stepped through the period.
type inverter struct {
	meanModel
	startTurn float64 // the starting angle, in turns
	records   [2]bool // the devices for which this position is the weakest

	x        []float64 // the states of mean and then ripple
	ripple   thermalState
	mirrored *discreteNetwork // reads the ripple of the opposite half, where that heats the sink too

	settled bool // what ripple holds beside the periodic response has decayed
	common  commonLoss
	now     substepResult
	meter   rippleMeter
	short   [2]averagedSpan // by device; see [inverter.joinShortStep]
	peaks   peaks           // of the steps that are not in the trace
}

// newEngines returns the engines that a mission needs. In an inverter, starting a pass 60° later moves each
// position's load to the next one, so the weakest position at the worst starting angle is found
// among the starting angles of one. That angle may differ between the switch and the diode, and
// another may get hotter though it takes less damage. Each of these gets an engine, unless one can serve for several.
func newEngines(ctx context.Context, s *setup) (engines []engine, err error) {
	if !s.system.Converter.Inverter() {
		return []engine{newDCEngine(s)}, nil
	}
	s.envelopeHz = s.envelopeFrequency()
	if s.output, err = s.scanOutput(ctx); err != nil {
		return nil, err
	}
	table, err := newResponseTable(s)
	if err != nil {
		return nil, err
	}
	starts := []startAngle{{records: [2]bool{true, true}}}
	if s.output.phaseMatters && !s.options.AnyAngle {
		if starts, err = worstStartAngles(ctx, s, table); err != nil {
			return nil, err
		}
	}
	for _, from := range starts {
		m, x := newMeanModel(s, table, newStepRule(s), len(table.network.own.Tau))
		engines = append(engines, &inverter{
			meanModel: m, startTurn: from.turn, records: from.records,
			x: x, ripple: thermalState{x: x[len(m.mean.x):]}, mirrored: discretise(table.network.mirrored, 0), peaks: newPeaks(s),
		})
	}
	return engines, nil
}

func (e *inverter) state() (device.Modes, []float64) {
	return weightedSum(e.modes, 1, e.table.network.own, 1), e.x
}

func (e *inverter) rewind(ctx context.Context, first int) error {
	e.settled, e.meter = false, rippleMeter{}
	return e.meanModel.rewind(ctx, first)
}

func (e *inverter) advance(ctx context.Context, in *chunk, out []DeviceTrace, damage *damageAccumulator) (err error) {
	var result stepResult
	for k := range in.current {
		op, halvings := e.begin(in, k)
		if op.sample == 0 {
			e.returnToStartAngle(e.shiftByRipple)
		}
		if halvings == averaged {
			err = e.average(op, 0, damage, &result)
		} else {
			err = e.stepFromStart(ctx, op, halvings, damage, &result)
		}
		if err != nil {
			return err
		}
		for j := range min(len(out), 2) {
			if damage == nil || !e.records[j] {
				continue
			}
			d := &out[j]
			d.Loss[k], d.Tj[k], d.Valley[k], d.Peak[k] = result.loss[j], result.mean[j], result.low[j], result.high[j]
			if e.options.KeepTj {
				damage.envelopes[j].add(op, result.valley[j], result.peak[j], result.rippleFree[j])
			}
		}
	}
	if in.first+len(in.current) == e.samples {
		e.flushRipple(damage)
		e.flushShortSteps(0, damage)
		e.flushShortSteps(1, damage)
	}
	return nil
}

// stepFromStart runs the first 2^−halvings of a step period by period, and any rest on the mean loss.
func (e *inverter) stepFromStart(ctx context.Context, op *operatingPoint, halvings int, damage *damageAccumulator, result *stepResult) error {
	e.flushShortSteps(0, damage)
	e.flushShortSteps(1, damage)
	if err := e.stepThrough(ctx, op, halvings, damage, result); err != nil || halvings == 0 {
		return err
	}
	low, high := result.low, result.high
	if err := e.average(op, halvings, damage, result); err != nil {
		return err
	}
	for j := range e.devices {
		result.low[j], result.high[j] = min(result.low[j], low[j]), max(result.high[j], high[j])
		if !e.rule.speedJump || op.f < e.envelopeHz {
			continue
		}
		// The first periods may go beyond the last. What only remains from the step before does not count.
		if high[j] > result.first[j] {
			result.peak[j] = result.high[j]
		}
		if low[j] < result.first[j] {
			result.valley[j] = result.low[j]
		}
	}
	return nil
}

// stepResult holds the results of one step.
type stepResult struct {
	loss            device.Pair // W
	low, mean, high device.Pair // °C
	first           device.Pair // °C, early in a step that runs period by period
	// The step's sample of an [Envelope], in °C.
	valley, peak, rippleFree device.Pair
}

// shiftByRipple is a [rippleShift].
func (e *inverter) shiftByRipple(factor float64, op *operatingPoint, elapsed float64) {
	if op.Current == 0 {
		return
	}
	phase := op.phase(e.startTurn, elapsed)
	for m, state := range e.table.periodicStates(op, e.tj) {
		e.ripple.x[m] += factor * state.at(phase)
	}
}
