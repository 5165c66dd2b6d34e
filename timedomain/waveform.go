package timedomain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// angles is the number of evenly spaced phases at which a period is sampled. The six
// positions of three phases lie on them, so it must be a multiple of 6.
const angles = 24

// phaseSamples is a periodic function, sampled from phase zero on.
type phaseSamples [angles]float64

// at interpolates at a phase in turns.
func (c *phaseSamples) at(turn float64) (value float64) {
	first, weights := cubicWeights(turn)
	for k, weight := range weights {
		value += weight * c[(first+k)%angles]
	}
	return value
}

// addOpposite adds a multiple of another function, half a period later.
func (c *phaseSamples) addOpposite(factor float64, other *phaseSamples) {
	const half = angles / 2
	floats.AddScaled(c[:half], factor, other[half:])
	floats.AddScaled(c[half:], factor, other[:half])
}

// unrolledSamples is a periodic function written out more than twice, in the direction in which the starting angle moves the phase.
type unrolledSamples struct {
	values   [2*angles + 2]float64
	backward bool
}

func (u *unrolledSamples) set(c *phaseSamples, backward bool) {
	u.backward = backward
	copy(u.values[:], c[:])
	if backward {
		slices.Reverse(u.values[1:angles])
	}
	copy(u.values[angles:], u.values[:angles])
	copy(u.values[2*angles:], u.values[:2])
}

// byStartAngle sets values to the function at the phase that a pass from each of the
// starting angles has, given that of a pass from zero in turns.
func (u *unrolledSamples) byStartAngle(turn float64, values *phaseSamples) {
	if u.backward {
		turn = -turn
	}
	first, w := cubicWeights(turn)
	v := (*[angles + 3]float64)(u.values[first:])
	for a := range values {
		values[a] = w[0]*v[a] + w[1]*v[a+1] + w[2]*v[a+2] + w[3]*v[a+3]
	}
}

// cubicWeights returns the Catmull-Rom weights of the four samples around a phase in turns, and the first one's index.
func cubicWeights(turn float64) (first int, weights [4]float64) {
	position := fraction(turn) * angles
	k := int(position)
	u := position - float64(k)
	v := 1 - u
	return (k + angles - 1) % angles, [4]float64{-u * v * v / 2, v * (1 + u - 1.5*u*u), u * (1 + v - 1.5*v*v), -v * u * u / 2}
}

// waveform is the loss in W of the switch and of the diode over a period.
type waveform [2]phaseSamples

// storedWaveform is a waveform in half the memory.
type storedWaveform [2][angles]float32

// waveform returns the losses per ampere of a column at its temperature node k.
func (t *responseTable) waveform(c *column, k int) *storedWaveform {
	if c.waveforms == nil {
		c.waveforms = new([brackets + 1]*storedWaveform)
	}
	if c.waveforms[k] == nil {
		w := new(storedWaveform)
		for a := range angles {
			loss := t.system.Converter.LossOver(c.at, 2*math.Pi*float64(a)/angles, 2*math.Pi/angles, nodeTj(k))
			w[0][a], w[1][a] = float32(loss[0]/math.Abs(c.at.Current)), float32(loss[1]/math.Abs(c.at.Current))
		}
		c.waveforms[k], t.bytes = w, t.bytes+waveformBytes
	}
	return c.waveforms[k]
}

// waveformAt returns the losses at a point, and at temperatures in °C that have no ripple.
func (t *responseTable) waveformAt(around *neighbours, tj device.Pair) (w waveform) {
	add := func(j int, weight float64, c *column, k int) {
		for a, loss := range &t.waveform(c, k)[j] {
			w[j][a] += weight * float64(loss)
		}
	}
	for j := range t.devices {
		k, share := t.bracket(tj[j])
		for i, c := range around.columns[:around.corners] {
			weight := around.amperes * around.weights[i]
			if !t.feedback {
				add(j, weight, c, 0)
				continue
			}
			add(j, weight*(1-share), c, k)
			add(j, weight*share, c, k+1)
		}
	}
	return w
}

// overPositions returns the mean loss of the six positions of three phases at each phase, divided by the period's mean.
func (w *waveform) overPositions() (ratio waveform) {
	const apart = angles / 6
	for j := range w {
		total := floats.Sum(w[j][:]) + angles*denormalGuard
		for a, loss := range &w[j] {
			ratio[j][a%apart] += (loss + denormalGuard) / total * apart
		}
		for a := apart; a < angles; a++ {
			ratio[j][a] = ratio[j][a%apart]
		}
	}
	return ratio
}

// periodicStates returns each ripple mode's state over a period of a steady operation about
// mean temperatures in °C. The result is valid until the next call.
func (t *responseTable) periodicStates(op *operatingPoint, tj device.Pair) []phaseSamples {
	around := t.find(op)
	w := t.waveformAt(&around[0], tj)
	for j := range w {
		floats.AddConst(-floats.Sum(w[j][:])/angles, w[j][:])
	}
	own, opposite := t.network.own, t.network.opposite
	t.states = t.states[:0]
	for m, tau := range own.Tau {
		var input, x phaseSamples
		for j := range own.In {
			floats.AddScaled(input[:], own.In[j][m], w[j][:])
			if len(opposite.Tau) > 0 {
				input.addOpposite(opposite.In[j][m], &w[j])
			}
		}
		// This is exact for an input that is straight between its samples.
		length := 1 / (angles * max(op.f, t.slowest) * tau)
		decay, mean := math.Exp(-length), num.StepResponse(length)/length
		state := 0.0
		for sweep := range 2 { // from rest, which gives the periodic state, and then from that
			for a := range x {
				x[a] = state
				state = decay*state + (mean-decay)*input[a] + (1-mean)*input[(a+1)%angles]
			}
			if sweep == 0 {
				state /= num.StepResponse(angles * length)
			}
		}
		t.states = append(t.states, x)
	}
	return t.states
}
