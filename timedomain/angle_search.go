package timedomain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
)

// searchAngles runs a pass from evenly spaced starting angles, of which the first is offset turns, and returns what each does.
func searchAngles(ctx context.Context, s *setup, t *responseTable, sample *searchSample, offset float64) (*angleDamage, error) {
	m, x := newMeanModel(s, t, newSearchRule(s, sample), angles*len(t.network.own.Tau))
	m.coarse = true
	search := &angleSearch{meanModel: m, x: x, offset: offset}
	if err := s.settle(ctx, search); err != nil {
		return nil, err
	}
	if search.ranking = newAngleDamage(s, sample); sample != nil {
		sample.entered = 0
	}
	defer search.ranking.discard()
	if err := s.eachChunk(ctx, 0, func(in *chunk) error { return search.advance(ctx, in, nil, nil) }); err != nil {
		return nil, err
	}
	return search.ranking, search.ranking.finish()
}

// angleSearch is an engine that follows one position from all the starting angles at once. It takes
// the loss from the table's waveforms, and skips the steps to which the angle does not matter.
type angleSearch struct {
	meanModel
	offset   float64   // turns, the first starting angle
	x        []float64 // the states of mean, and then of each ripple mode at each angle
	skipped  float64   // s by which the ripple modes have yet to decay
	decayed  bool      // the angles no longer differ by the heat of the last step that was stepped through
	unranked float64   // of the way, from 0 to 1, to the next point that the ranking needs of short steps
	ranking  *angleDamage

	rise        [2]phaseSamples    // K that the ripple modes add to each device's Tj
	loss, slope [2]unrolledSamples // of the present step: W above the mean loss, and W/K
}

// mode returns the state of ripple mode m at each starting angle.
func (e *angleSearch) mode(m int) *phaseSamples { return (*phaseSamples)(e.x[len(e.mean.x)+m*angles:]) }

func (e *angleSearch) state() (device.Modes, []float64) {
	own := e.table.network.own
	all := device.Modes{Tau: slices.Clone(e.modes.Tau)}
	for _, tau := range own.Tau {
		all.Tau = append(all.Tau, slices.Repeat([]float64{tau}, angles)...)
	}
	for j, out := range own.Out {
		all.Out = append(all.Out, slices.Clone(e.modes.Out[j]))
		for _, gain := range out {
			all.Out[j] = append(all.Out[j], slices.Repeat([]float64{gain / angles}, angles)...)
		}
	}
	return all, e.x
}

func (e *angleSearch) advance(ctx context.Context, in *chunk, _ []DeviceTrace, _ *damageAccumulator) error {
	defer e.decay()
	return e.run(ctx, in, e)
}

func (e *angleSearch) shiftByRipple(factor float64, op *operatingPoint, elapsed float64) {
	if op.Current == 0 {
		return
	}
	var periodic unrolledSamples
	var shift phaseSamples
	for m, state := range e.table.periodicStates(op, e.tj) {
		periodic.set(&state, op.backward)
		periodic.byStartAngle(op.phase(e.offset, elapsed), &shift)
		floats.AddScaled(e.mode(m)[:], factor, shift[:])
	}
}

func (e *angleSearch) decay() {
	for m, tau := range e.table.network.own.Tau {
		floats.Scale(math.Exp(-e.skipped/tau), e.mode(m)[:])
	}
	e.skipped = 0
}

func (e *angleSearch) average(r *remainder, first, end int) error {
	if e.stepped {
		e.shiftByRipple(-1, &e.steps[first], r.start)
		e.stepped, e.decayed, e.unranked = false, false, 1
	}
	if err := e.runRemainder(r, first, end); err != nil {
		return err
	}
	length, reached := r.whole().length, min(r.start+r.points[0].length, e.mission.Step)
	last := len(r.points) - 1
	var shape [1]rippleShape
	for k := first; k < end; k++ {
		op := &e.steps[k]
		e.skipped += length
		if op.f >= e.rule.slow && op.f*length < 1 { // one step in each period is enough
			if e.unranked += op.f * length; e.unranked < 1 {
				continue
			}
			e.unranked = 0
		}
		if e.ranking == nil {
			continue
		}
		var tj, valley, peak device.Pair
		for j := range e.devices {
			tj[j] = r.tj[j][last][k-first]
			e.table.ripplesAt(e.around[k:k+1], j, tj[j:], shape[:])
			valley[j], peak[j] = tj[j]+shape[0].valley, tj[j]+shape[0].peak
		}
		if e.decayed {
			e.ranking.addSkipped(op, reached, &valley, &peak, &tj)
			continue
		}
		e.decay() // each angle still holds some of its own heat
		e.updateRise()
		e.ranking.add(op, reached, valley, &e.rise, tj)
		e.ranking.add(op, (reached+e.mission.Step)/2, peak, &e.rise, tj)
		e.ranking.add(op, e.mission.Step, valley, &e.rise, tj)
		const negligible = 0.02 // K, a tenth of what makes [worstStartAngles] take another angle
		e.decayed = max(floats.Norm(e.rise[0][:], math.Inf(1)), floats.Norm(e.rise[1][:], math.Inf(1))) < negligible
	}
	return nil
}

func (e *angleSearch) stepThrough(ctx context.Context, k int) error {
	op, around := &e.steps[k], &e.around[k]
	if !e.stepped {
		e.decay()
	}
	perPeriod, exact := float64(angles), e.followsJumps(op) // the table's waveforms blur those jumps
	if exact {
		perPeriod *= 4
	}
	division, err := e.startStepping(e, k, perPeriod)
	if err != nil {
		return err
	}
	whole := e.substep(int(op.halvings)).mean
	free0, free1 := e.mean.predictFree(whole)
	loss0, loss1, ok := e.solveMeanLoss(around, whole, free0, free1)
	if !ok {
		return e.runaway(op.sample, op.Current)
	}
	meanLoss, tj := pair(loss0, loss1), pair(whole.withLoss(free0, free1, loss0, loss1))
	if !exact {
		e.linearise(op, around, tj, meanLoss)
	}
	var elapsed float64
	var loss waveform
	e.updateRise()
	for p := range division.count {
		step := e.substep(division.halvings(p))
		if exact {
			e.exactLoss(op, elapsed, step.length, meanLoss, &loss)
		} else {
			e.tabulatedLoss(op.phase(e.offset, elapsed+step.length/2), tj, &loss)
		}
		e.tj[0], e.tj[1] = e.mean.advance(step.mean, loss0, loss1)
		e.addLoss(step.ripple, &loss)
		e.updateRise()
		elapsed += step.length
		// A log's steps may be much shorter than the ranking needs, both for the period and for the devices' time constants.
		if e.unranked += step.length * max(2*perPeriod*op.f, 8/e.deviceTau); e.ranking != nil && (e.unranked >= 1 || division.count > 1) {
			e.unranked = 0
			e.ranking.add(op, elapsed, e.tj, &e.rise, e.tj)
		}
		if p%chunkLen == chunkLen-1 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// tabulatedLoss sets loss to the loss above the mean in W from each starting angle, given the phase in turns from
// the first. It corrects for each angle's own Tj, from the temperatures in °C at which the step was linearised.
func (e *angleSearch) tabulatedLoss(phase float64, tj device.Pair, loss *waveform) {
	var slope phaseSamples
	for j := range e.devices {
		e.loss[j].byStartAngle(phase, &loss[j])
		if !e.feedback {
			continue
		}
		e.slope[j].byStartAngle(phase, &slope)
		for a, rise := range &e.rise[j] {
			rise += e.tj[j] - tj[j]
			if rise < device.RunawayTj {
				loss[j][a] += slope[a] * rise
			}
		}
	}
}

// exactLoss is tabulatedLoss without the table, for a substep that starts after elapsed s and has a length in s.
func (e *angleSearch) exactLoss(op *operatingPoint, elapsed, length float64, meanLoss device.Pair, loss *waveform) {
	for a := range angles {
		phase := op.phase(e.offset+float64(a)/angles, elapsed+length/2)
		tj := device.Pair{min(e.tj[0]+e.rise[0][a], device.RunawayTj), min(e.tj[1]+e.rise[1][a], device.RunawayTj)}
		p := e.system.Converter.LossOver(op.Point, 2*math.Pi*phase, 2*math.Pi*op.f*length, tj)
		loss[0][a], loss[1][a] = p[0]-meanLoss[0]+denormalGuard, p[1]-meanLoss[1]+denormalGuard
	}
}

// linearise sets loss and slope for a step, about temperatures in °C and a mean loss in W.
func (e *angleSearch) linearise(op *operatingPoint, around *neighbours, tj, meanLoss device.Pair) {
	const warmer = 40 // K over which the slope is taken; a chosen value, without effect on a loss that is linear in Tj
	cold, warm := e.table.waveformAt(around, tj), waveform{}
	if e.feedback {
		warm = e.table.waveformAt(around, pair(tj[0]+warmer, tj[1]+warmer))
	}
	for j := range e.devices {
		for a, loss := range cold[j] {
			cold[j][a], warm[j][a] = loss-meanLoss[j]+denormalGuard, (warm[j][a]-loss)/warmer
		}
		e.loss[j].set(&cold[j], op.backward)
		e.slope[j].set(&warm[j], op.backward)
	}
}

// addLoss steps the ripple modes with the loss above the mean at each angle.
func (e *angleSearch) addLoss(step rippleStep, loss *waveform) {
	for m := range step.modes {
		mode, x := &step.modes[m], e.mode(m)
		floats.Scale(mode.decay, x[:])
		for j := range e.devices {
			if mode.in[j] != 0 {
				floats.AddScaled(x[:], mode.in[j], loss[j][:])
			}
			if step.opposite != nil {
				x.addOpposite(step.opposite.modes[m].in[j], &loss[j])
			}
		}
	}
}

func (e *angleSearch) updateRise() {
	for j, out := range e.table.network.own.Out {
		clear(e.rise[j][:])
		for m, gain := range out {
			if gain != 0 {
				floats.AddScaled(e.rise[j][:], gain, e.mode(m)[:])
			}
		}
	}
}
