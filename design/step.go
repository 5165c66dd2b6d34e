package design

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// settlingBand is the band around the reference within which a step counts as settled.
const settlingBand = 0.01

// Step is a closed loop's response to a unit step of its reference.
type Step struct {
	Times  []float64 // s, evenly spread on a logarithmic axis
	Values []float64
	// Settling is the time in s after which the current stays within 1 % of where it ends.
	Settling float64
	// Overshoot is the share by which the current passes where it ends.
	Overshoot float64
}

// StepOf returns the step response of a stable loop, over all its time constants.
func StepOf(closed transfer.System) (Step, error) {
	if closed.Order() == 0 {
		return Step{}, closed.Check()
	}
	times, errTimes := timesOf(closed)
	final, errFinal := closed.DCGain()
	if err := cmp.Or(errTimes, errFinal); err != nil {
		return Step{}, err
	}
	s, err := stepAt(closed, times)
	if err != nil {
		return Step{}, err
	}
	s.Overshoot = max(slices.Max(s.Values)/final-1, slices.Min(s.Values)/final-1, 0)
	s.Settling, err = s.lastExit(closed, final, settlingBand*math.Abs(final))
	return s, err
}

// stepAt returns only the times and the values of a step response, over a range of times in s.
func stepAt(system transfer.System, times logRange) (s Step, err error) {
	for i, count := 0.0, math.Ceil(25*math.Log10(times.high/times.low)); i <= count && err == nil; i++ {
		var value float64
		value, err = stepValue(system, times.at(i/count))
		s.Times, s.Values = append(s.Times, times.at(i/count)), append(s.Values, value)
	}
	return s, err
}

// stepValue returns a step response at a time in s. One held sample of any length is a step.
func stepValue(system transfer.System, time float64) (float64, error) {
	values, err := stepSamples(system, time, 1)
	return values[0], err
}

// stepSamples returns a step response at the ends of so many steps, each of a length in s.
func stepSamples(system transfer.System, step float64, count int) ([]float64, error) {
	values := slices.Repeat([]float64{1}, count)
	filter, err := system.Filter(step)
	if err == nil {
		filter.Run(values, values)
	}
	return values, err
}

// lastExit returns the time in s from which a system's step response stays within a band about its final value.
func (s Step) lastExit(system transfer.System, final, band float64) (float64, error) {
	k := len(s.Values) - 1
	for k >= 0 && math.Abs(s.Values[k]-final) <= band {
		k--
	}
	if k < 0 {
		return 0, nil
	}
	outside, inside := s.Times[k], s.Times[min(k+1, len(s.Times)-1)]
	for range 12 {
		middle := (outside + inside) / 2
		value, err := stepValue(system, middle)
		if err != nil {
			return 0, err
		}
		if math.Abs(value-final) > band {
			outside = middle
		} else {
			inside = middle
		}
	}
	return inside, nil
}

// Disturbance is the response of a current loop to a disturbance of the voltage at its plant.
type Disturbance struct {
	PeakGain float64 // A/V, the largest gain at any frequency
	StepPeak float64 // A, the largest current after a step of 1 V
	Recovery float64 // s, after which that current stays within a tenth of its peak of where it ends
}

// disturbanceOf returns the response of a stable loop that has a plant and a controller.
func disturbanceOf(l transfer.Loop) (d Disturbance, err error) {
	controller, errController := l.Compensator()
	plant, errPlant := l.Plant()
	if err := cmp.Or(errController, errPlant); err != nil {
		return d, err
	}
	closed, err := transfer.Feedback(plant, controller)
	if err != nil {
		return d, err
	}
	times, errTimes := timesOf(closed)
	final, errFinal := closed.DCGain()
	if err := cmp.Or(errTimes, errFinal); err != nil {
		return d, err
	}
	step, err := stepAt(closed, times)
	if err != nil {
		return d, err
	}
	d.StepPeak = floats.Norm(step.Values, math.Inf(1))
	if d.Recovery, err = step.lastExit(closed, final, d.StepPeak/10); err != nil {
		return d, err
	}
	d.PeakGain, err = synthesis.HInfNorm(closed)
	return d, err
}

// timesOf returns the times in s over which a stable system with states responds: from 2 %
// of its fastest time constant to 12 times its slowest, where e⁻¹² of a step is left.
func timesOf(system transfer.System) (times logRange, err error) {
	poles, err := system.Poles()
	if err != nil {
		return times, err
	}
	times.low = 0.02 / cmplx.Abs(poles[len(poles)-1])
	for _, p := range poles {
		times.high = max(times.high, -12/real(p))
	}
	return times, nil
}
