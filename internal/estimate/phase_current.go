package estimate

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/model"
)

// OfPhaseCurrent changes the model of a system with a motor from the torque to the RMS phase current. It returns
// the system that the model is then of: the inverter alone, at the mission's typical modulation index and power factor.
// Without a mission, these are the motor's at the model's torque.
func (m *Linear) OfPhaseCurrent(ctx context.Context, system model.System, mission *model.Mission) (model.System, error) {
	at := system.ConverterPoint(m.Current)
	current, modulation, angle := model.Samples{at.Current}, model.Samples{at.ModulationIndex}, model.Samples{at.Angle}
	if mission != nil {
		torque, release, err := control.Chain(system).Apply(ctx, *mission)
		if err != nil {
			return system, err
		}
		defer release()
		points, releasePoints, err := control.OperatingPoints(ctx, &system, torque)
		if err != nil {
			return system, err
		}
		defer releasePoints()
		var errs [3]error
		current, errs[0] = model.Load(points.Current)
		modulation, errs[1] = model.Load(points.ModulationIndex)
		angle, errs[2] = model.Load(points.Angle)
		if err := cmp.Or(errs[:]...); err != nil {
			return system, err
		}
	}
	c := &system.Converter
	system.Motor = nil
	c.ModulationIndex, _ = columns.Typical(modulation, current) // samples in memory are always read
	c.PowerFactor, _ = columns.TypicalPowerFactor(angle, current)
	tj := device.Pair{m.Tj, m.Tj}
	inverter, err := system.Linearise(m.T, model.OperatingPoint{Current: stat.Mean(current, nil), Tj: tj}, m.Device)
	m.Current, m.Slope, m.G_PI = inverter.Current, inverter.Slope, inverter.G_PI
	m.Gain = LossGain(&system, current, tj, m.Device)
	return system, err
}
