package timedomain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/wearbode/device"
)

// dcEngine is the engine of the topologies without an AC output.
type dcEngine struct {
	*setup
	net             thermalState
	step, effective *discreteNetwork // see [effectiveTjStep]

	bands []band
	band  int // of the last step
}

func newDCEngine(s *setup) *dcEngine {
	return &dcEngine{setup: s, net: thermalState{x: make([]float64, len(s.modes.Tau)), lag: s.modes.Ambient},
		step: discretise(s.modes, s.mission.Step), effective: effectiveTjStep(s.modes, s.mission.Step), bands: s.bands()}
}

func (e *dcEngine) state() (device.Modes, []float64) { return e.modes, e.net.x }

func (e *dcEngine) rewind(_ context.Context, first int) (err error) {
	e.net.ambient, err = e.ambientBefore(first)
	return err
}

func (e *dcEngine) advance(_ context.Context, in *chunk, out []DeviceTrace, damage *damageAccumulator) (err error) {
	switch {
	case len(e.bands) == 0:
		err = e.advanceAny(in, out)
	case e.feedback || e.mission.Ambient != nil:
		err = e.advanceBands(in, out[0])
	default:
		e.advanceLinear(in.current, out[0].Loss, out[0].Tj)
	}
	if damage != nil && err == nil {
		for j := range out {
			damage.addEven(j, out[j].Tj)
		}
	}
	return err
}

func (e *dcEngine) advanceAny(in *chunk, out []DeviceTrace) error {
	var at device.Point
	lossAt := func(tj device.Pair) device.Pair { return e.system.Converter.LossAt(at, 0, tj) }
	for k := range in.current {
		at = in.point(k)
		e.net.setAmbient(in.ambient[k])
		loss, ok := e.solveLoss(e.effective, pair(e.net.predictFree(e.effective)), lossAt)
		if !ok {
			return e.runaway(in.first+k, in.current[k])
		}
		tj := pair(e.net.advance(e.step, loss[0], loss[1]))
		for j := range out {
			out[j].Loss[k], out[j].Tj[k] = loss[j], tj[j]
		}
	}
	return nil
}

// quadratic is a loss of linear |i| + square i², in W.
type quadratic struct{ linear, square float64 }

func (q quadratic) at(magnitude float64) float64 { return magnitude * (q.linear + q.square*magnitude) }

// band is a range of Tj in °C within which a switch's loss is base + slope Tj.
type band struct {
	low, high   float64
	base, slope quadratic
}

// bands returns, in rising order, where the loss of a dc switch at a steady voltage and switching frequency has
// that closed form. Datasheet numbers have it, except with an exponent on the current, or where one is extrapolated down to zero.
func (s *setup) bands() (bands []band) {
	c := &s.system.Converter
	numbers, ok := c.Switch.Forward.(device.Linear)
	if !ok || cmp.Or(numbers.KI, 1) != 1 || c.Topology == device.Boost || s.mission.VDC != nil || s.mission.FSw != nil {
		return nil
	}
	current := max(s.inputs.peakCurrent, 1)
	lossAt := func(tj float64) quadratic {
		full, half := c.Loss(c.Nominal(current), device.Pair{tj})[0], c.Loss(c.Nominal(current/2), device.Pair{tj})[0]
		return quadratic{(4*half - full) / current, 2 * (full - 2*half) / (current * current)}
	}
	if !s.feedback {
		return []band{{low: math.Inf(-1), high: math.Inf(1), base: lossAt(0)}}
	}
	edges := append([]float64{-60, 200}, numbers.Temperatures...) // °C; outside these the general solver runs
	slices.Sort(edges)
	edges = slices.Compact(edges)
	for k, high := range edges[1:] {
		low := edges[k]
		cold, hot := lossAt(low), lossAt(high)
		slope := quadratic{(hot.linear - cold.linear) / (high - low), (hot.square - cold.square) / (high - low)}
		curvature := lossAt((low+high)/2).at(current)/(cold.at(current)+hot.at(current)) - 0.5
		if math.Abs(curvature) < 1e-12 && high < device.RunawayTj {
			bands = append(bands, band{low, high, quadratic{cold.linear - slope.linear*low, cold.square - slope.square*low}, slope})
		}
	}
	return bands
}

// solveBands returns the loss in W at Tj = free + rise · loss, with free in °C and rise in K/W.
// It is not ok if Tj then lies in no band.
func (e *dcEngine) solveBands(current, free, rise float64) (loss float64, ok bool) {
	current = math.Abs(current)
	for range e.bands {
		b := &e.bands[e.band]
		slope := b.slope.at(current)
		margin := 1 - slope*rise
		loss = (b.base.at(current) + slope*free) * (1 / margin)
		switch tj := free + rise*loss; {
		case margin < 0.1: // near a runaway, which the general solver detects
			return 0, false
		case tj < b.low:
			e.band = max(e.band-1, 0)
		case tj > b.high:
			e.band = min(e.band+1, len(e.bands)-1)
		default:
			return loss, true
		}
	}
	return 0, false
}

// advanceLinear serves where the loss does not depend on Tj. It runs the modes
// five at a time, so that their states stay in registers. Few networks have more.
func (e *dcEngine) advanceLinear(current, loss, tj []float64) {
	const together = 5
	loss, tj = loss[:len(current)], tj[:len(current)]
	q, ambient := e.bands[0].base, e.net.ambient
	for k, i := range current {
		loss[k], tj[k] = q.at(math.Abs(i)), ambient
	}
	for first := 0; first < len(e.net.x); first += together {
		modes, x := e.step.modes[first:min(first+together, len(e.net.x))], e.net.x[first:]
		var out, rise, decay, gain [together]float64 // each mode is run as its rise in K, which saves a product
		for m, mode := range modes {
			out[m] = cmp.Or(mode.out[0], denormalGuard) // so that the rise gives the state back
			rise[m], decay[m], gain[m] = out[m]*x[m], mode.decay, out[m]*mode.in[0]
		}
		r0, r1, r2, r3, r4 := rise[0], rise[1], rise[2], rise[3], rise[4]
		for k, p := range loss {
			p += denormalGuard
			r0 = decay[0]*r0 + gain[0]*p
			r1 = decay[1]*r1 + gain[1]*p
			r2 = decay[2]*r2 + gain[2]*p
			r3 = decay[3]*r3 + gain[3]*p
			r4 = decay[4]*r4 + gain[4]*p
			tj[k] += r0 + r1 + r2 + (r3 + r4)
		}
		rise = [together]float64{r0, r1, r2, r3, r4}
		for m := range modes {
			x[m] = rise[m] / out[m]
		}
	}
}

// advanceBands is advanceAny for a single switch whose loss has bands.
func (e *dcEngine) advanceBands(in *chunk, out DeviceTrace) error {
	x := e.net.x
	modes, effective := e.step.modes[:len(x)], e.effective.modes[:len(x)]
	for k, current := range in.current {
		e.net.setAmbient(in.ambient[k])
		free, freeEffective := e.net.ambient, e.net.ambient
		for m := range x {
			free += modes[m].out[0] * modes[m].decay * x[m]
			freeEffective += effective[m].out[0] * effective[m].decay * x[m]
		}
		loss, ok := e.solveBands(current, freeEffective, e.effective.rise[0][0])
		if !ok {
			both, ok := e.solveLoss(e.effective, device.Pair{freeEffective}, func(tj device.Pair) device.Pair {
				return e.system.Converter.LossAt(in.point(k), 0, tj)
			})
			if !ok {
				return e.runaway(in.first+k, in.current[k])
			}
			loss = both[0]
		}
		for m := range x {
			x[m] = modes[m].decay*x[m] + modes[m].in[0]*(loss+denormalGuard)
		}
		out.Loss[k], out.Tj[k] = loss, free+e.step.rise[0][0]*loss
	}
	return nil
}
