package design

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Result is a design, with everything in it measured on the whole missions.
type Result struct {
	Point
	// Options are those that applied, with their defaults filled in.
	Options Options
	// Synthesis is nil if the synthesis failed, which a warning then says.
	Synthesis *Synthesis
	// Frontier holds, on request, designs in order of their error. Point is among them.
	Frontier []Point
	Warnings []string
}

// Point is the design for one tracking error.
type Point struct {
	// System is the given one with the design in it: Loop.Prefilter or
	// Loop.Controller, and Limit. A limit that does best alone has no prefilter.
	System model.System
	// Closed maps the reference, after any limit, to the current.
	Closed transfer.System
	Step   Step // of Closed
	// Robustness is nil unless the structure is Feedback.
	Robustness *Robustness

	// Target is the tracking error that was allowed, and Error the worst mission's.
	Target, Error float64
	// LifeGain is the rainflow damage under perfect tracking over that with the design,
	// for one pass of every mission. Each damage is that of the weakest device.
	LifeGain float64
	// PredictedLifeGain is the same ratio by the spectral path, which counts no cycles.
	PredictedLifeGain float64
	// Device is the weakest device with the design, by its index in Converter.Parts.
	Device    int
	Baselines Baselines
	Missions  []Outcome
}

// Robustness describes a feedback design.
type Robustness struct {
	transfer.Margins
	PeakEffort float64 // the largest gain from the reference to the voltage, V/A
}

// Outcome is what a design does on one mission, to the device with the most damage.
type Outcome struct {
	Error         float64 // RMS(current − reference) over the reference's standard deviation
	PeakCurrent   float64 // A
	PeakTorque    float64 // Nm that the loop asks of a motor; 0 without one
	Before, After Wear    // under perfect tracking, and with the design
}

// LifeGain returns the factor by which the design lengthens life on the mission.
func (o Outcome) LifeGain() float64 { return o.Before.Damage / o.After.Damage }

// Wear is what one pass of a mission does to a device.
type Wear struct {
	Damage       float64 // share of life
	RippleDamage float64 // the part of it that an inverter's ripple would do alone
	LifeYears    float64
	TjMin, TjMax float64 // °C
	LifeKm       float64 // 0 without a vehicle
}

// measure completes the figures of a system that has been simulated.
func (p *problem) measure(ctx context.Context, system model.System, runs simulations) (point Point, err error) {
	point = Point{System: system, LifeGain: runs.gainOver(p.missions.perfect)}
	point.Device, _ = runs.weakest()
	if point.Closed, err = system.Loop.ClosedLoop(); err != nil {
		return point, err
	}
	if point.Step, err = StepOf(point.Closed); err != nil {
		return point, err
	}
	trackingErrors, peaks, err := p.missions.trackingErrors(ctx, system)
	if err != nil {
		return point, err
	}
	point.Error = slices.Max(trackingErrors)
	for i := range runs {
		o := Outcome{Error: trackingErrors[i], PeakCurrent: runs[i].PeakCurrent, Before: p.missions.perfect.wearOn(i), After: runs.wearOn(i)}
		if system.Motor != nil {
			o.PeakTorque = peaks[i]
		}
		point.Missions = append(point.Missions, o)
	}
	predicted, err := p.missions.predict(ctx, system)
	point.PredictedLifeGain = p.missions.predicted / predicted
	if err != nil || p.Structure != Feedback {
		return point, err
	}
	point.Robustness = &Robustness{}
	if point.Robustness.Margins, err = system.Loop.Margins(); err != nil {
		return point, err
	}
	point.Robustness.PeakEffort, err = peakEffort(system.Loop)
	return point, err
}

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
	poles, err := closed.Poles()
	if err != nil || len(poles) == 0 {
		return Step{}, err
	}
	final, err := closed.DCGain()
	if err != nil {
		return Step{}, err
	}
	// From 2 % of the fastest time constant to 12 times the slowest, where e⁻¹² of the step is left.
	times := logRange{0.02 / cmplx.Abs(poles[len(poles)-1]), 0}
	for _, p := range poles {
		times.high = max(times.high, -12/real(p))
	}
	var s Step
	for i, count := 0.0, math.Ceil(25*math.Log10(times.high/times.low)); i <= count; i++ {
		// One held sample of any length is a step.
		t, value := times.at(i/count), []float64{1}
		filter, err := closed.Filter(t)
		if err != nil {
			return Step{}, err
		}
		filter.Run(value, value)
		s.Times, s.Values = append(s.Times, t), append(s.Values, value[0])
		s.Overshoot = max(s.Overshoot, value[0]/final-1)
		if math.Abs(value[0]/final-1) > settlingBand {
			s.Settling = times.at((i + 1) / count)
		}
	}
	return s, nil
}
