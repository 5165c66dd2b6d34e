package design

import (
	"context"
	"math"

	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// The orders of the fits. They only have to bring the polish near a good minimum.
const (
	colouringOrder = 4
	damageOrder    = 3
)

// weights are the parts that the generalised plants of both structures share.
// Currents are in standard deviations of the reference.
type weights struct {
	colouring transfer.System // from white noise to the reference
	damage    transfer.System // from the current to the weighted temperature, which is 1 RMS under perfect tracking
	poles     logRange        // the band in which the design acts
	error     float64         // the tracking error that is allowed
}

// fitWeights fits the colouring filter and the damage weight W. It also returns the RMS that the
// weight has been divided by: that of W's output in K·Hz^(1/α), for a loss of 1 W RMS.
func fitWeights(ctx context.Context, s spectrum, weight *transfer.Weight) (w weights, scale float64, err error) {
	if w.colouring, err = s.colouring(ctx); err != nil {
		return w, 0, err
	}
	high := s.hz[len(s.hz)-1]
	fit, err := weight.Fit(ctx, max(s.hz[0], high/1e9), high, transfer.FitOptions{Order: damageOrder, Biproper: true, LeastSquares: true})
	if err != nil {
		return w, 0, err
	}
	both, err := transfer.Series(w.colouring, fit.System)
	if err != nil {
		return w, 0, err
	}
	norm, err := synthesis.H2Norm(both)
	w.damage = fit.System.Scale(1 / norm)
	return w, fit.Scale * norm, err
}

// plant returns the generalised plant around a process from the control to the current.
// Its inputs are the noise behind the reference, the measurement's noise and the
// control. Its outputs are the damage times tradeoff, the error, the effort and the
// measurement: the reference, or the error if feedback is set. fullEffort is the
// largest control that a unit of reference should ask for.
func (w weights) plant(process transfer.System, feedback bool, fullEffort, tradeoff float64) synthesis.Plant {
	var n interconnection
	drive, noise, control := n.input(), n.input(), n.input()
	reference, current := n.connect(w.colouring, drive), n.connect(process, control)
	trackingError := reference.plus(-1, current)
	measured := reference
	if feedback {
		measured = trackingError
	}
	// Noise and effort make the problem regular, and take little of the error that is allowed:
	// they add in squares, so 3 % each is about 0.1 % of it.
	const share = 0.03
	return synthesis.Plant{Measurements: 1, Controls: 1, System: n.system(
		n.connect(w.damage, current).times(tradeoff),
		n.connect(w.steadyState(), trackingError),
		control.times(share*w.error/fullEffort),
		measured.plus(share*w.error/math.Sqrt(w.poles.high), noise),
	)}
}

// steadyState returns the weight on the error: 1 within the band of the design,
// and a hundred times that at DC. A true integrator would be a pole that no control moves.
func (w weights) steadyState() transfer.System {
	corner := w.poles.low / 2
	return transfer.System{A: [][]float64{{-corner / 100}}, B: [][]float64{{corner}}, C: [][]float64{{0.99}}, D: [][]float64{{1}}}
}

// lag returns 1/(1 + s/omega).
func lag(omega float64) transfer.System {
	return transfer.System{A: [][]float64{{-omega}}, B: [][]float64{{omega}}, C: [][]float64{{1}}, D: [][]float64{{0}}}
}

// spectrum is a reference's share of variance in each of a set of bands.
type spectrum struct{ hz, width, share []float64 }

// newSpectrum pools spectra, each as shares of its own variance, into even bands on
// a logarithmic axis. What lies outside the range goes into the band at its end.
func newSpectrum(spectra []spectral.Bands, within logRange) spectrum {
	edges := within.grid(5)
	var s spectrum
	for i := range len(edges) - 1 {
		s.hz, s.width = append(s.hz, math.Sqrt(edges[i]*edges[i+1])), append(s.width, edges[i+1]-edges[i])
	}
	s.share = make([]float64, len(s.hz))
	edges[0], edges[len(edges)-1] = 0, math.Inf(1)
	for _, bands := range spectra {
		total := bands.Variance() * float64(len(spectra))
		for _, b := range bands {
			for i := range s.share {
				if overlap := min(b.High, edges[i+1]) - max(b.Low, edges[i]); overlap > 0 {
					s.share[i] += b.Variance / total * overlap / (b.High - b.Low)
				}
			}
		}
	}
	return s
}

// rms returns the RMS of the reference, whose own is 1, behind a response.
func (s spectrum) rms(response func(f float64) complex128) float64 {
	var sum float64
	for i, f := range s.hz {
		gain := response(f)
		sum += s.share[i] * (real(gain)*real(gain) + imag(gain)*imag(gain))
	}
	return math.Sqrt(sum)
}

// colouring returns the filter that makes white noise of unit intensity into a
// reference with about this spectrum, and a variance of 1.
func (s spectrum) colouring(ctx context.Context) (transfer.System, error) {
	const floor = 1e-7 // of the variance, in a band; keeps the logarithm of an empty band finite
	magnitude, weight := make([]float64, len(s.hz)), make([]float64, len(s.hz))
	for i, share := range s.share {
		magnitude[i], weight[i] = math.Sqrt((share+floor)/s.width[i]), math.Pow(share+floor, 0.25)
	}
	fit, err := transfer.FitMagnitude(ctx, s.hz, magnitude, transfer.FitOptions{Order: colouringOrder, LeastSquares: true, Weights: weight})
	if err != nil {
		return transfer.System{}, err
	}
	norm, err := synthesis.H2Norm(fit.System)
	return fit.System.Scale(1 / norm), err
}

// interconnection joins systems with one input and one output into one system, without
// loops. All inputs come first, then the systems.
type interconnection struct {
	inputs      int
	derivatives []signal // the derivative of each state
}

// signal holds its coefficients on the inputs and then on the states.
type signal []float64

// plus returns w + k v.
func (w signal) plus(k float64, v signal) signal {
	sum := make(signal, max(len(w), len(v)))
	copy(sum, w)
	for i, c := range v {
		sum[i] += k * c
	}
	return sum
}

func (w signal) times(k float64) signal { return signal(nil).plus(k, w) }

// input adds an input.
func (n *interconnection) input() signal {
	n.inputs++
	return append(make(signal, n.inputs-1), 1)
}

// connect adds a system, and returns its output.
func (n *interconnection) connect(s transfer.System, in signal) signal {
	first := n.inputs + len(n.derivatives)
	states := func(row []float64) signal { return append(make(signal, first), row...) }
	for i, row := range s.A {
		n.derivatives = append(n.derivatives, states(row).plus(s.B[i][0], in))
	}
	if s.Order() == 0 {
		return in.times(s.D[0][0])
	}
	return states(s.C[0]).plus(s.D[0][0], in)
}

// system returns the interconnection with the given outputs.
func (n *interconnection) system(outputs ...signal) transfer.System {
	split := func(signals []signal) (states, inputs [][]float64) {
		for _, w := range signals {
			w = make(signal, n.inputs+len(n.derivatives)).plus(1, w)
			states, inputs = append(states, w[n.inputs:]), append(inputs, w[:n.inputs:n.inputs])
		}
		return states, inputs
	}
	var s transfer.System
	s.A, s.B = split(n.derivatives)
	s.C, s.D = split(outputs)
	return s
}
