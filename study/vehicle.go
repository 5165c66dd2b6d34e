package study

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/option"
)

type vehicleSection struct {
	Mass              float64   `toml:"mass"`
	DragArea          float64   `toml:"drag_area"`
	AirDensity        float64   `toml:"air_density"`
	RollingResistance float64   `toml:"rolling_resistance"`
	WheelRadius       float64   `toml:"wheel_radius"`
	GearRatio         float64   `toml:"gear_ratio"`
	Efficiency        float64   `toml:"efficiency"`
	RegenTorque       *float64  `toml:"regen_torque"`
	RegenPower        *float64  `toml:"regen_power"`
	Slope             *quantity `toml:"slope"`
	MaxStep           *float64  `toml:"max_step"`
	RestSpeed         *float64  `toml:"rest_speed"`
}

// HasVehicle reports whether the study's profiles are the road speed of a vehicle.
func (s *Study) HasVehicle() bool { return s.doc.Vehicle != nil }

// vehicle returns the study's vehicle, or nil.
func (s *Study) vehicle() (*drive.Vehicle, error) {
	keys := s.doc.Vehicle
	if keys == nil {
		return nil, nil
	}
	err := s.require("vehicle", need{"mass", "give it in kg"}, need{"drag_area", "give the drag coefficient times the frontal area, in m²"},
		need{"rolling_resistance", "give the coefficient, such as 0.01"}, need{"wheel_radius", "give it in m"}, need{"gear_ratio", "give the motor's speed over the wheels'"})
	switch slope := keys.Slope.or(nil); {
	case err != nil:
		return nil, err
	case math.Abs(slope) > steepest:
		return nil, s.wrongType("vehicle.slope", slope, "the rise over the run, such as 0.05 for 5 %")
	case keys.MaxStep != nil && !(*keys.MaxStep >= shortestMaxStep):
		return nil, s.wrongType("vehicle.max_step", *keys.MaxStep, "the longest step of the simulation in s, from 0.001 up")
	case s.lines["vehicle.efficiency"] > 0 && keys.Efficiency == 0:
		return nil, s.wrongType("vehicle.efficiency", 0, "a share above zero, such as 0.97")
	case s.lines["vehicle.air_density"] > 0 && keys.AirDensity == 0:
		return nil, s.wrongType("vehicle.air_density", 0, "a density above zero; for no drag, set drag_area = 0")
	}
	v := &drive.Vehicle{Mass: keys.Mass, DragArea: keys.DragArea, AirDensity: keys.AirDensity, RollingResistance: keys.RollingResistance,
		WheelRadius: keys.WheelRadius, GearRatio: keys.GearRatio, Efficiency: keys.Efficiency, RegenTorque: keys.RegenTorque, RegenPower: keys.RegenPower,
		RestSpeed: keys.RestSpeed}
	if err := v.Check(); err != nil {
		return nil, s.located(fmt.Errorf("[vehicle]: %w", err))
	}
	return v, nil
}

// fromRoadSpeed sets the torque, the motor's speed and the distance with which the vehicle follows the profile.
func (s *Study) fromRoadSpeed(c *Case, in *signals) error {
	if in.unit == "" {
		return option.Errorf(`%s: the column %q has no unit, and [vehicle] needs a road speed; give Options.Unit = "km/h", "m/s" or "mph", or put the unit in the header`, c.Name, c.Column)
	}
	speed, err := in.converted(c, "m/s", "[vehicle] needs a road speed in km/h, m/s or mph")
	if err != nil {
		return err
	}
	m, v := &c.Mission, c.System.Vehicle
	t := trip{zeroAtRest{speed, m.Step, v}, m.Step, in.columns["vehicle.slope"], s.doc.Vehicle.Slope.or(nil)}
	warnings, err := t.warnings()
	logged, _, errLogged := meanAndPeak(combined{speed, nil, 0, math.Hypot})
	simulated, _, errSimulated := meanAndPeak(combined{t.speed, nil, 0, math.Hypot})
	if err := cmp.Or(err, errLogged, errSimulated); err != nil {
		return err
	}
	c.Warnings = warning.Ordered(warnings, c.Warnings)
	c.noteRest(logged, simulated)
	if s.doc.Motor.Speed != nil {
		c.Warnings = append(c.Warnings, "[motor] speed has no effect on a profile, since [vehicle] gives the speed")
	}
	if err := s.divideSteps(c, &t); err != nil {
		return err
	}
	m.Current = t.signal(v.Torque)
	m.Speed = t.signal(func(speed, _, _ float64) float64 { return v.MotorSpeed(speed) })
	mean, _, err := meanAndPeak(t.signal(func(speed, _, _ float64) float64 { return math.Abs(speed) }))
	m.Distance = mean * m.Duration()
	return err
}

// maxStep returns the longest step of a vehicle's mission, in s.
func (keys *vehicleSection) maxStep() float64 {
	if keys.MaxStep != nil && *keys.MaxStep >= shortestMaxStep { // Study.vehicle refuses a shorter one
		return *keys.MaxStep
	}
	return 0.05 // TestVehicleResolvesALaunch holds the damage within 10 % of that with far shorter steps
}

const shortestMaxStep = 1e-3 // s

// divideSteps shortens the steps of a trip and its mission. A launch heats single devices in its first
// tenths of a second, and a speed that is held for a whole second would miss that.
func (s *Study) divideSteps(c *Case, t *trip) error {
	const mostByDefault = 2e7 // steps, which take some minutes
	longest, most := s.doc.Vehicle.maxStep(), float64(subdivide.MaxSteps)
	if s.doc.Vehicle.MaxStep == nil {
		most = mostByDefault
	}
	parts := math.Ceil(t.step / longest * (1 - 1e-6))
	if parts <= 1 {
		return nil
	}
	if steps := parts * float64(t.speed.Len()); steps > most {
		return fmt.Errorf("%s: the trip of %.6g s needs %.3g steps of %.3g s, and the limit is %g; check the unit of its times, or split it; "+
			"max_step in [vehicle] allows up to %g steps, or longer ones, which miss the heat of a launch and make the life too long",
			c.Name, t.step*float64(t.speed.Len()), steps, t.step/parts, most, float64(subdivide.MaxSteps))
	}
	m := &c.Mission
	*m = subdivide.Mission(*m, int(parts))
	t.speed, t.step = subdivide.Line(t.speed, int(parts)), m.Step
	if t.slope != nil {
		t.slope = subdivide.Held(t.slope, int(parts))
	}
	c.Notes = append(c.Notes, fmt.Sprintf("divided each step into %g of %.3g s, along a straight line between the speeds", parts, m.Step))
	return nil
}
