package design

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// synthesise returns the H2 or H∞ controller for a weight on the current, as a controller with at most one section.
// Its trade-off gives the bound on the RMS error in the linear model.
func (d *outerDesigner) synthesise(ctx context.Context, weight transfer.System) (c outerController, s *Synthesis, err error) {
	inner, err := d.system.Loop.ClosedLoop()
	if err != nil {
		return c, nil, err
	}
	both, err := transfer.Series(inner, d.system.Outer.Plant)
	if err != nil {
		return c, nil, err
	}
	process, err := both.Response()
	if err != nil {
		return c, nil, err
	}
	// The held output lags by half a sample.
	loopGain := func(k func(float64) complex128, f float64) complex128 {
		return k(f) * process.At(f) * cmplx.Rect(1, -math.Pi*f*d.SampleTime)
	}
	errorOf := func(k func(float64) complex128) float64 {
		return d.linear.spectrum.rms(func(f float64) complex128 {
			if d.system.Outer.Reference {
				return 1 / (1 + loopGain(k, f))
			}
			return process.At(f) / (1 + loopGain(k, f))
		})
	}
	// The plant has the mission and the current in their deviations, and the error in its RMS under the given controller.
	ownError, current := errorOf(d.own.At), stat.PopStdDev(d.ownCurrents[0], nil)/stat.PopStdDev(d.objective.records[0].reference, nil)
	if !d.system.Outer.Reference {
		current = 1
	}
	var response *transfer.Response
	physical := func(f float64) complex128 { return response.At(f) * complex(current/ownError, 0) }
	plant := func(tradeoff float64) synthesis.Plant { return d.plant(inner, weight, current, ownError, tradeoff) }
	controller, s, err := d.linear.searchTradeoff(ctx, d.Method, plant, d.MaxErrorRatio, func(k transfer.System) (_ float64, err error) {
		if response, err = k.Response(); err != nil {
			return 0, err
		}
		return errorOf(physical) / ownError, nil
	})
	if err == nil {
		response, err = controller.Response()
	}
	if err != nil {
		return c, nil, err
	}
	// A relative change of the controller moves the closed loop by S T, and the fit needs some hold beyond that too.
	hz := logRange{d.crossover / 30, 5 * d.crossover}.grid(8)
	wanted, weights := make([]complex128, len(hz)), make([]float64, len(hz))
	for i, f := range hz {
		l := loopGain(physical, f)
		wanted[i], weights[i] = complex(d.direction, 0)*physical(f), 0.1+cmplx.Abs(l/((1+l)*(1+l)))
	}
	centre := floats.MaxIdx(weights)
	if c = piThrough(wanted[centre], 2*math.Pi*hz[centre]); d.Order >= 3 {
		c = c.withSection(d.crossover)
	}
	return c.fitted(ctx, d.band, hz, wanted, weights), s, nil
}

// plant returns the generalised plant around the closed current loop, in the form of [weights.plant]. The
// current's deviation and the given controller's RMS error are both for a deviation of 1 in the mission.
func (d *outerDesigner) plant(inner, weight transfer.System, current, ownError, tradeoff float64) synthesis.Plant {
	w := d.linear.weights
	w.poles.low = 1 / d.Slowest
	if response, err := inner.Response(); err == nil && cmplx.Abs(1-response.At(d.crossover/(2*math.Pi))) < 0.02 {
		inner = transfer.Gain(1) // the Riccati equations do not resolve modes that lie many decades apart
	}
	var n interconnection
	drive, noise, control := n.input(), n.input(), n.input()
	mission, held := n.connect(w.colouring, drive), control
	if d.SampleTime*d.crossover > 0.04 {
		held = n.connect(lag(2/d.SampleTime), control)
	}
	flowing := n.connect(inner, held)
	var trackingError signal
	if d.system.Outer.Reference {
		// The solvers need a disturbance at each integrator of the plant, so it gets a small load too.
		load := drive.times(0.02 / math.Sqrt(d.crossover))
		trackingError = mission.plus(-current, n.connect(d.system.Outer.Plant, flowing.plus(1, load))).times(1 / ownError)
	} else {
		trackingError = n.connect(d.system.Outer.Plant, mission.plus(-1, flowing)).times(1 / ownError)
	}
	// Noise and effort make the problem regular. The noise also keeps the controller's gain from rising far above the crossover.
	const effort, noiseShare = 0.03, 0.1
	return synthesis.Plant{Measurements: 1, Controls: 1, System: n.system(
		n.connect(weight, flowing).times(tradeoff),
		n.connect(w.steadyState(), trackingError),
		control.times(effort),
		trackingError.plus(noiseShare/math.Sqrt(d.crossover), noise),
	)}
}
