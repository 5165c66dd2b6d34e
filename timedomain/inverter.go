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

	// Of the present chunk; see [engine.advance].
	first  int
	out    []DeviceTrace
	damage *damageAccumulator

	settled bool            // what ripple holds beside the periodic response has decayed
	start   [2]steppedStart // by device
	common  commonLoss
	now     substepResult
	meter   rippleMeter
	short   [2]shortSteps           // by device
	ripples [batchSteps]rippleShape // scratch space
	peaks   peaks                   // of the steps that are not in the trace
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
	if len(s.output.windows) > 0 && !s.options.AnyAngle {
		if starts, err = worstStartAngles(ctx, s, table); err != nil {
			return nil, err
		}
	}
	for k, from := range starts {
		if k > 0 {
			table = table.clone()
		}
		engines = append(engines, newInverter(s, table, from))
	}
	return engines, nil
}

func newInverter(s *setup, table *responseTable, from startAngle) *inverter {
	m, x := newMeanModel(s, table, newStepRule(s), len(table.network.own.Tau))
	return &inverter{
		meanModel: m, startTurn: from.turn, records: from.records,
		x: x, ripple: thermalState{x: x[len(m.mean.x):]}, mirrored: discretise(table.network.mirrored, 0), peaks: newPeaks(s),
	}
}

func (e *inverter) state() (device.Modes, []float64) {
	return weightedSum(e.modes, 1, e.table.network.own, 1), e.x
}

func (e *inverter) rewind(ctx context.Context, first int) error {
	e.settled, e.meter = false, rippleMeter{}
	return e.meanModel.rewind(ctx, first)
}

func (e *inverter) advance(ctx context.Context, in *chunk, out []DeviceTrace, damage *damageAccumulator) error {
	e.first, e.out, e.damage = in.first, out, damage
	err := e.run(ctx, in, e)
	if in.first+len(in.current) == e.samples {
		e.flushRipple()
		for j := range e.devices {
			e.flushShortSteps(j)
		}
	}
	return err
}

func (e *inverter) shiftByRipple(factor float64, op *operatingPoint, elapsed float64) {
	if op.Current == 0 {
		return
	}
	phase := op.phase(e.startTurn, elapsed)
	for m, state := range e.table.periodicStates(op, e.tj) {
		e.ripple.x[m] += factor * state.at(phase)
	}
}
