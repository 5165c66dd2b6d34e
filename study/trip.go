package study

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/model"
)

// trip is a road speed over time. The speed is a straight line from each sample to the next, and stays level after the last.
type trip struct {
	speed      model.Signal // m/s
	step       float64      // s
	slope      model.Signal // rise over run; nil for fixedSlope
	fixedSlope float64
}

// signal returns a function of each step's mean speed in m/s, its acceleration in m/s², and its slope.
func (t trip) signal(f func(speed, acceleration, slope float64) float64) model.Signal {
	return tripSignal{t, f}
}

type tripSignal struct {
	trip
	f func(speed, acceleration, slope float64) float64
}

func (t tripSignal) Len() int { return t.speed.Len() }

func (t tripSignal) ReadAt(dst []float64, first int) error {
	if len(dst) == 0 {
		return nil
	}
	speed, next := make([]float64, len(dst)+1), min(first+len(dst), t.Len()-1)
	err := cmp.Or(t.speed.ReadAt(speed[:len(dst)], first), t.speed.ReadAt(speed[len(dst):], next))
	if t.slope != nil && err == nil {
		err = t.slope.ReadAt(dst, first)
	}
	for k, slope := range dst {
		if t.slope == nil {
			slope = t.fixedSlope
		}
		dst[k] = t.f((speed[k]+speed[k+1])/2, (speed[k+1]-speed[k])/t.step, slope)
	}
	return err
}

// warnings says if the acceleration, which is a difference of samples, is not that of a real vehicle.
func (t trip) warnings() (warnings []string, err error) {
	const (
		mostAcceleration = 20.0 // m/s², beyond what tyres give on a road
		mostNoise        = 0.2  // m/s² RMS; a speed in steps of 0.1 km/h at 10 Hz has half of that
	)
	acceleration := t.signal(func(_, acceleration, _ float64) float64 { return acceleration })
	var before [2]float64
	var products, peak float64
	var peakAt int
	err = eachChunk(acceleration, func(first int, x []float64) {
		for k, a := range x {
			if first+k >= 2 {
				products += (a - before[0]) * (before[0] - before[1])
			}
			if math.Abs(a) > peak {
				peak, peakAt = math.Abs(a), first+k
			}
			before = [2]float64{a, before[0]}
		}
	})
	if peak > mostAcceleration {
		warnings = append(warnings, fmt.Sprintf("the road speed changes by %.3g m/s² at %.6g s, which no vehicle does; check that sample, and the units of speed and time", peak, float64(peakAt)*t.step))
	}
	// White noise in the speed gives an acceleration whose successive changes have a mean product of −2 times its variance.
	if noise := math.Sqrt(max(-products, 0) / float64(2*acceleration.Len())); noise > mostNoise {
		warnings = append(warnings, fmt.Sprintf("the road speed is noisy or rounded, which adds about %.2g m/s² RMS to the acceleration, and so the life is not accurate; "+
			"use a log of the motor's torque if there is one, since smoothing the speed also softens each launch, and makes the life too long", noise))
	}
	return warnings, err
}
