package timedomain

import (
	"context"
	"math"

	"example.org/wearbode/device"
)

// inverter is the engine of the topologies with an AC output. It follows one position from
// one starting angle. The junction's temperature is the sum of two networks: the whole one,
// heated by the mean loss, and the one that the ripple sees, heated by the rest. Where the load
// is steady the second gives way to its periodic response; elsewhere it is stepped through the period.
type inverter struct {
	meanModel
	startTurn float64 // the starting angle, in turns
	records   [2]bool // the devices for which this position is the weakest

	x        []float64 // the states of mean and then ripple
	ripple   network
	mirrored *stepping // reads the ripple of the opposite half, where that heats the sink too

	settled bool // what ripple holds beside the periodic response has died away
	meter   rippleMeter
	hottest [2]hottest // in the steps where this position differs from the others
}

// newInverters returns the engines that a mission needs. Starting a pass 60° later moves each
// position's load to the next one, so the weakest position at the worst starting angle is found
// among the starting angles of one. That angle may differ between the switch and the diode, and
// another may get hotter though it wears less. Each of these gets an engine, unless one can serve for several.
func newInverters(ctx context.Context, s *setup) (engines []engine, err error) {
	s.envelopeHz = s.envelopeFrequency()
	if s.output, err = s.scanOutput(ctx); err != nil {
		return nil, err
	}
	table, err := newTable(s)
	if err != nil {
		return nil, err
	}
	starts := []start{{records: [2]bool{true, true}}}
	if s.output.phaseMatters && !s.options.AnyAngle {
		if starts, err = worstStarts(ctx, s, table); err != nil {
			return nil, err
		}
	}
	for _, from := range starts {
		m, x := newMeanModel(s, table, newStepRule(s), len(table.sharing.own.Tau))
		engines = append(engines, &inverter{
			meanModel: m, startTurn: from.turn, records: from.records,
			x: x, ripple: network{x: x[len(m.mean.x):]}, mirrored: discretise(table.sharing.mirrored, 0),
		})
	}
	return engines, nil
}

func (e *inverter) state() (device.Modes, []float64) {
	return sum(e.modes, 1, e.table.sharing.own, 1), e.x
}

func (e *inverter) rewind(ctx context.Context, first int) error {
	e.settled, e.meter, e.hottest = false, rippleMeter{}, [2]hottest{noneHot(), noneHot()}
	return e.meanModel.rewind(ctx, first)
}

func (e *inverter) advance(ctx context.Context, in *chunk, out []DeviceTrace, counts *tally) error {
	var op operation
	for k := range in.current {
		halvings := e.begin(in, k, &op, e.shiftByRipple)
		seen, err := e.step(ctx, &op, halvings, counts)
		if err != nil {
			return err
		}
		for j := range out {
			if !e.records[j] {
				continue
			}
			out[j].Loss[k], out[j].Tj[k], out[j].Valley[k], out[j].Peak[k] = seen.loss[j], seen.mean[j], seen.low[j], seen.high[j]
			if counts != nil && e.options.KeepTj {
				counts.envelopes[j].add(&op, seen.valley[j], seen.peak[j], seen.rippleFree[j])
			}
		}
		if e.last = op; op.sample == e.current.Len()-1 {
			e.flushRipple(counts)
		}
	}
	return nil
}

// step runs a step as [stepRule.next] says: period by period, on the mean loss, or first one and then the other.
func (e *inverter) step(ctx context.Context, op *operation, halvings int, counts *tally) (seen summary, err error) {
	if halvings != averaged {
		if seen, err = e.stepThrough(ctx, op, halvings, counts); err != nil {
			return seen, err
		}
	}
	low, high := seen.low, seen.high
	if halvings != 0 && !e.average(op, max(halvings, 0), counts, &seen) {
		return seen, e.runaway(op.sample, op.Current)
	}
	if halvings == averaged {
		return seen, nil
	}
	for j := range e.devices {
		seen.low[j], seen.high[j] = min(seen.low[j], low[j]), max(seen.high[j], high[j])
		if !e.rule.speedJump || op.f < e.envelopeHz {
			continue
		}
		// The first periods may go beyond the last. What only remains from the step before does not count.
		if high[j] > seen.first[j] {
			seen.peak[j] = seen.high[j]
		}
		if low[j] < seen.first[j] {
			seen.valley[j] = seen.low[j]
		}
	}
	return seen, nil
}

// summary sums up one step.
type summary struct {
	loss            device.Pair // W
	low, mean, high device.Pair // °C
	first           device.Pair // °C, early in a step that runs period by period
	// The step's sample of an [Envelope], in °C.
	valley, peak, rippleFree device.Pair
}

// shiftByRipple is a [rippleShift].
func (e *inverter) shiftByRipple(factor float64, op *operation, elapsed float64) {
	if op.Current == 0 {
		return
	}
	phase := op.phase(e.startTurn, elapsed)
	for m, state := range e.table.periodicStates(op, e.tj) {
		e.ripple.x[m] += factor * state.at(phase)
	}
}

// hottest is the highest Tj so far in °C, and the first sample above the rating.
type hottest struct {
	tj          float64
	firstBeyond int
}

func (h *hottest) add(tj, rated float64, sample int) {
	if h.tj = max(h.tj, tj); tj > rated {
		h.firstBeyond = min(h.firstBeyond, sample)
	}
}

func noneHot() hottest { return hottest{math.Inf(-1), math.MaxInt} }
