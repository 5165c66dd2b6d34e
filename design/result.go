package design

import (
	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Result is a design, with everything in it measured on the whole missions.
type Result struct {
	Point
	// HeldOut is the design on Options.HeldOut. Without any, it is a design that was made on the first half of each
	// mission, on the second halves. It has no baselines. It is nil if that check failed, which a warning then says.
	HeldOut *Point
	// OverGiven is true if the life gains are over the given system, and false if they are over perfect tracking.
	OverGiven bool
	// Options are those that applied, with their defaults filled in. Under [All], their Structure is that of this design.
	Options Options
	// Synthesis is nil for a structure that is not linear, and if the synthesis failed, which a warning then says.
	Synthesis *Synthesis
	// Frontier holds, on request, designs in order of their error. Point is among them.
	Frontier []Point
	// Ranking holds, under [All], every design in order of its gain on the unseen missions. This one is the first.
	Ranking  []*Result
	Warnings []string
}

// Point is the design for one tracking error.
type Point struct {
	// System is the given one with the design in it: Loop.Prefilter or Loop.Controller, Outer,
	// Converter.Schedule, Governor, and Limit. A limit that does best alone has no prefilter and no governor.
	System model.System
	// Closed maps the reference, after any limit or governor, to the current. With an outer loop it maps that loop's reference to its output.
	Closed transfer.System
	Step   Step // of Closed
	// Robustness is nil unless the structure is Feedback.
	Robustness *Robustness
	// Outer is nil unless the system has an outer loop.
	Outer *OuterFigures

	// Target is the tracking error that was allowed, and Error the worst mission's.
	// With an outer loop, both are that loop's RMS error over its error in the given system.
	Target, Error float64
	// LifeGain is the rainflow damage before the design over that with it, for one pass of every mission. Each damage is that of the
	// weakest device. "Before" is perfect tracking for a Prefilter or Feedback design on its own, and otherwise the given system.
	LifeGain float64
	// PredictedLifeGain is the same ratio by the spectral path, which counts no cycles.
	PredictedLifeGain float64
	// UntestedBefore and UntestedAfter are the shares of those two damages, from 0 to 1, that come from cycles outside the law's tested range.
	UntestedBefore, UntestedAfter float64
	Costs                         Costs
	// Device is the weakest device with the design, by its index in Converter.Parts.
	Device    int
	Baselines Baselines
	Missions  []Outcome
}

// Costs are what a design costs beside its RMS error, each on the worst mission. The ratios are over the given system.
type Costs struct {
	// PeakError is the largest error, on the scale of Point.Error. PeakDeviation is the same in A, or in the unit of an outer loop's output.
	PeakError, PeakDeviation float64
	// FirstPassError is Point.Error for one pass from rest. It is NaN with an outer loop.
	FirstPassError   float64
	PeakCurrentRatio float64
	LossRatio        float64 // of the mean loss of the switch and the diode together
	// The ripple of the current goes as one over the switching frequency. RippleRatio is the RMS of its ratio over time, and WorstRipple the largest.
	RippleRatio, WorstRipple float64
}

// Robustness describes a feedback design.
type Robustness struct {
	transfer.Margins
	PeakEffort float64 // the largest gain from the reference to the voltage, V/A
	// Disturbance is that of the design. OwnDisturbance is that of the given system's loop, or zero if that has no controller.
	Disturbance, OwnDisturbance Disturbance
}

// OuterFigures describes an outer loop with the design, and in the given system. The errors are those of the mission on which they are largest.
type OuterFigures struct {
	Error, OwnError       model.OuterError
	Dynamics, OwnDynamics control.OuterDynamics
	// HeavierRMS and HeavierPeak are Point.Error and Costs.PeakError for missions that are 5 % larger. They are +Inf if the loop cannot run those.
	HeavierRMS, HeavierPeak float64
}

// Outcome is what a design does on one mission, to the device with the most damage.
type Outcome struct {
	Error         float64 // as Point.Error
	PeakCurrent   float64 // A
	PeakTorque    float64 // Nm that the loop asks of a motor; 0 without one
	Before, After Wear    // as in Point.LifeGain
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
