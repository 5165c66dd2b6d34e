package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// Synthesis is the linear problem from which a design starts.
type Synthesis struct {
	// Plant is the generalised plant, with currents in standard deviations of the
	// reference. Its inputs are the white noise behind the reference, the noise of the
	// measurement and the control. Its outputs are the weighted temperature times
	// Tradeoff, the weighted error, the effort and the measurement. The control is the
	// loop's input and the measurement the reference, or under Feedback they are the
	// voltage and the reference minus the current. Dynamics of the loop that are a
	// hundred times faster than the missions' steps are left out. Under Outer, the error and the
	// measurement are that loop's error over its RMS in the given system, and the control is the current's reference.
	Plant synthesis.Plant
	// Tradeoff is the weight on damage at which the linear model has the tracking error.
	Tradeoff float64
	// Norm is the H2 or H∞ norm that the synthesis reached.
	Norm float64
	// LossGain, in W/A, is the loss's standard deviation over the current's.
	LossGain float64
	// WeightedRMS, in K·Hz^(1/α) per A RMS of the reference, is the weighted temperature
	// under perfect tracking. The plant's first output has been divided by it.
	WeightedRMS float64
}

// synthesise searches the trade-off for the target error, and reduces the result to a filter.
func (p polisher) synthesise(ctx context.Context) (parallelFilter, *Synthesis, error) {
	w := p.linear.weights
	w.poles, w.error = p.poles, p.target
	plant := func(tradeoff float64) synthesis.Plant { return p.structure.plant(w, tradeoff) }
	controller, s, err := p.linear.searchTradeoff(ctx, p.Method, plant, p.target, func(controller transfer.System) (float64, error) {
		closed, _, err := p.structure.synthesised(controller)
		if err != nil {
			return 0, err
		}
		response, err := closed.Response()
		if err != nil {
			return 0, err
		}
		return p.linear.spectrum.rms(func(f float64) complex128 { return 1 - response.At(f) }), nil
	})
	if err != nil {
		return nil, nil, err
	}
	_, toMatch, err := p.structure.synthesised(controller)
	if err != nil {
		return nil, nil, err
	}
	h, err := p.reduce(ctx, toMatch)
	return h, s, err
}

// searchTradeoff returns the controller of the plant whose trade-off gives the target error in the linear model.
// Every design is tuned to its exact error later, so the search stops within 3 %, and the nearest result is enough.
func (m *linearModel) searchTradeoff(ctx context.Context, method Method, plant func(tradeoff float64) synthesis.Plant,
	target float64, errorOf func(controller transfer.System) (float64, error)) (controller transfer.System, nearest *Synthesis, err error) {
	if m.weightsErr != nil {
		return controller, nil, m.weightsErr
	}
	const mostSolves = 12 // a search that has a solution takes about five
	distance, solves := math.Inf(1), 0
	_, err = solveMonotone(func(tradeoff float64) (float64, error) {
		if solves++; solves > mostSolves && nearest != nil {
			return target, nil
		}
		s := m.synthesis
		s.Plant, s.Tradeoff = plant(tradeoff), tradeoff
		result, err := method.solve(ctx, s.Plant)
		if err != nil {
			return 0, err
		}
		trackingError, err := errorOf(result.Controller)
		if d := math.Abs(math.Log(trackingError / target)); err == nil && d < distance {
			s.Norm = result.Norm
			nearest, controller, distance = &s, result.Controller, d
		}
		return trackingError, err
	}, target, 0.03, math.Sqrt(target))
	if nearest == nil {
		return controller, nil, cmp.Or(err, errNoSolution)
	}
	return controller, nearest, nil
}

func (m Method) solve(ctx context.Context, plant synthesis.Plant) (synthesis.Result, error) {
	if err := ctx.Err(); err != nil {
		return synthesis.Result{}, err
	}
	if m == HInf {
		return synthesis.HInf(ctx, plant, synthesis.HInfOptions{Tolerance: 0.01})
	}
	return synthesis.H2(plant)
}

// reduce returns the filter that is closest to a system where the reference has its variance. Its poles are those of the
// system's balanced reduction. Where the reference has little, the filter is regularised towards a constant gain, as strongly as does best.
func (p polisher) reduce(ctx context.Context, system transfer.System) (parallelFilter, error) {
	response, err := system.Response()
	if err != nil {
		return nil, err
	}
	var poles []complex128
	if reduced, err := synthesis.Reduce(system, p.filterOrder); err == nil {
		poles, _ = reduced.System.Poles() // without them, withPoles spreads its own
	}
	h, spectrum := withPoles(poles, p.filterOrder, p.poles), p.linear.spectrum
	var fits []candidate
	for _, regularisation := range []float64{1e-5, 1e-3, 1e-2, 0.1, 1} {
		wanted, weights := make([]complex128, len(spectrum.hz)), make([]float64, len(spectrum.hz))
		for i, share := range spectrum.share {
			kept := complex(share/(share+regularisation), 0)
			wanted[i], weights[i] = kept*response.At(spectrum.hz[i])+(1-kept)*complex(1-p.target, 0), math.Sqrt(share+regularisation)
		}
		if h, err = h.fitted(spectrum.hz, wanted, weights); err != nil {
			return nil, err
		}
		fits = append(fits, p.evaluate(ctx, candidate{filter: h, limit: p.unfilteredSystem.Limit}))
	}
	return slices.MinFunc(fits, byCost).filter, nil
}

// simpleStarts returns two filters that need no synthesis: nearly the first-order lag that has the target error, and a shelf
// that shrinks every swing about the mean by the same share. The numbers only place the starts of the polish, which tunes them all.
func (p polisher) simpleStarts() []candidate {
	start := func(pole, share float64) candidate {
		pole = p.poles.clamp(pole)
		h := parallelFilter{{a: pole, high: share}}
		if p.filterOrder > 1 {
			other := p.poles.at(0.3)
			// share s/(s + pole), over the common denominator (s + pole)(s + other)
			sum := pole + other
			h = append(withPoles(nil, p.filterOrder-2, p.poles), section{a: sum, b: pole * other / sum, high: share, band: share * other / sum})
		}
		return candidate{filter: h, limit: p.unfilteredSystem.Limit}
	}
	timeConstant, _ := solveMonotone(func(tau float64) (float64, error) {
		return p.linear.spectrum.rms(func(f float64) complex128 { return 1 - parallelFilter{{a: 1 / tau, high: 1}}.at(f) }), nil
	}, p.target, 0.01, 1/p.poles.high)
	return []candidate{start(0.8/max(timeConstant, 1/p.poles.high), 0.9), start(p.poles.low, p.target)}
}
