// Package model holds what both damage paths start from: a [System], which is the
// hardware with its control and its lifetime law, and a [Mission] that it runs.
// A [Stage] is a block ahead of the converter, and [SmallSignal] is the linear model with T, G_PI and G_TP.
//
// Units are SI. Temperatures are in °C.
package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/transfer"
)

// System is the chain from the current reference to damage.
type System struct {
	Converter device.Converter
	Cooling   device.Cooling
	Law       lifetime.Law  // of the switch; the diode's is Law.ForDiode
	Loop      transfer.Loop // the zero Loop tracks perfectly
	Limit     float64       // A: the reference is clipped to ±Limit ahead of the loop and its prefilter; 0 for none
	Stages    Chain         // further stages, ahead of the limit; control.Chain gives all stages in order

	Governor *device.Governor // if not nil, it acts between the limit and the loop
	Outer    *OuterLoop       // if not nil, it is closed around the limit, the governor and the loop

	// These, in s, are how often the governor and the prefilter act, as their C headers do. Each holds its output
	// in between. Zero stands for a time that is too short to matter. Neither applies within an outer loop.
	GovernorSampleTime, PrefilterSampleTime float64

	// Motor, if not nil, is the load of a three-phase inverter. The reference is then its torque,
	// and so Limit, the loop and the stages are in Nm wherever they say A.
	Motor *drive.Motor
	// Vehicle, if not nil, is the one from which the missions' torque and speed came. Reports show it, and no simulation reads it.
	Vehicle *drive.Vehicle
	Slope   float64 // rise over run, of that vehicle's road; likewise only for reports
}

// Reference returns the name and the unit of the reference: current in A, or with a motor, torque in Nm.
func (s *System) Reference() (name, unit string) {
	if s.Motor != nil {
		return "torque", "Nm"
	}
	return "current", "A"
}

// Check returns an error that names the study section and key of a value that cannot be.
func (s *System) Check() error {
	if _, err := s.Network(); err != nil {
		return err
	}
	if s.Law.Name() == "" {
		return errors.New("[law] is missing: name a lifetime law")
	}
	if !(s.Limit >= 0) || math.IsInf(s.Limit, 0) {
		name, unit := s.Reference()
		return fmt.Errorf("[loop]: limit is %g; give the largest %s in %s", s.Limit, name, unit)
	}
	for _, period := range []float64{s.GovernorSampleTime, s.PrefilterSampleTime} {
		if !(period >= 0) || math.IsInf(period, 0) {
			return fmt.Errorf("[loop]: the sample time of the governor or the prefilter is %g; give it in seconds, above zero", period)
		}
	}
	if _, err := s.Loop.ClosedLoop(); err != nil {
		return fmt.Errorf("[loop]: %w", err)
	}
	if s.Outer != nil {
		if err := s.Outer.check(); err != nil {
			return fmt.Errorf("[outer]: %w", err)
		}
	}
	return cmp.Or(s.checkGovernor(), s.checkMotor())
}

func (s *System) checkGovernor() error {
	if s.Governor == nil {
		return nil
	}
	if name, unit := s.Reference(); s.Governor.Unit != unit {
		return fmt.Errorf("[loop]: governor is for a reference in %q, but this study's is a %s in %s; design again with this study", s.Governor.Unit, name, unit)
	}
	if err := s.Governor.Check(); err != nil {
		return fmt.Errorf("[loop]: governor: %w", err)
	}
	return nil
}

func (s *System) checkMotor() error {
	switch {
	case s.Motor == nil:
		return nil
	case s.Converter.Topology != device.ThreePhase:
		return fmt.Errorf("[converter]: topology must be %q for a [motor]", device.ThreePhase)
	case s.Converter.Sign == device.TorqueSign:
		return errors.New("[profile]: sign does not apply with a [motor], which gives the direction of the power flow; leave it out")
	}
	if err := s.Motor.Check(); err != nil {
		return fmt.Errorf("[motor]: %w", err)
	}
	return nil
}

// Network returns the joined thermal network, with a junction for each of the
// converter's parts. Unless Cooling.Positions says otherwise, every position of the
// topology heats the sink.
func (s *System) Network() (device.Modes, error) {
	if err := s.Converter.Check(); err != nil {
		return device.Modes{}, err
	}
	var networks []device.Foster
	for _, part := range s.Converter.Parts() {
		networks = append(networks, part.Thermal)
	}
	cooling := s.Cooling
	if cooling.Positions == 0 {
		cooling.Positions = s.Converter.Positions()
	}
	modes, err := cooling.Network(s.Converter.Parallel, networks...)
	if err != nil {
		return modes, fmt.Errorf("[cooling]: %w", err)
	}
	return modes, nil
}

// LawOf returns the law of a device, given by its index in Converter.Parts.
func (s *System) LawOf(index int) lifetime.Law {
	if s.Converter.Parts()[index].Kind == device.Diode || index > 0 {
		return s.Law.ForDiode()
	}
	return s.Law
}
