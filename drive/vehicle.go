package drive

import (
	"cmp"
	"fmt"
	"math"
)

const gravity = 9.81 // m/s²

// Vehicle is a point mass that one motor drives through a fixed gear. Friction brakes take what the motor does not.
type Vehicle struct {
	Mass              float64 // kg
	DragArea          float64 // m², the drag coefficient times the frontal area
	AirDensity        float64 // kg/m³; 0 stands for 1.2
	RollingResistance float64 // the rolling force over the normal force
	WheelRadius       float64 // m
	GearRatio         float64 // the motor's speed over the wheels'
	Efficiency        float64 // of the gear, up to 1; 0 stands for 1

	// The most with which the motor brakes. Nil is no limit, and 0 is no regeneration.
	RegenTorque *float64 // Nm
	RegenPower  *float64 // W, at its shaft

	// RestSpeed, in m/s, is the speed up to which the brakes hold the vehicle; see [Vehicle.MotorShare]. Nil stands for 0.04.
	RestSpeed *float64
}

// LaunchTime, in s, is how far ahead a launch is seen, and how far back a stop.
const LaunchTime = 4.0

// MotorShare returns the share of the force, from 0 to 1, that falls to the motor and not to the brakes that hold the
// vehicle at rest. A logged speed is seldom exactly zero, so the share rises gradually, from RestSpeed to three times that.
// It is taken at the road speed in m/s that an acceleration in m/s² gives within [LaunchTime], so a launch has its whole torque at once.
func (v *Vehicle) MotorShare(speed, acceleration float64) float64 {
	rest, reached := 0.04, math.Abs(speed)+LaunchTime*math.Abs(acceleration)
	if v.RestSpeed != nil {
		rest = *v.RestSpeed
	}
	if reached <= rest {
		return 0
	}
	return min((reached-rest)/(2*rest), 1)
}

// MotorSpeed returns the motor's speed in rad/s at a road speed in m/s.
func (v *Vehicle) MotorSpeed(speed float64) float64 { return speed * v.GearRatio / v.WheelRadius }

// Force returns the force in N at the wheels for a road speed in m/s, an acceleration in m/s², and a slope as rise over run.
func (v *Vehicle) Force(speed, acceleration, slope float64) float64 {
	normal := v.Mass * gravity / math.Sqrt(1+slope*slope)
	resistance := v.RollingResistance*normal + cmp.Or(v.AirDensity, 1.2)/2*v.DragArea*speed*speed
	return v.Mass*acceleration + normal*slope + math.Copysign(resistance, cmp.Or(speed, acceleration))
}

// Torque returns the motor's torque in Nm for the arguments of [Vehicle.Force]. At rest it is zero, since the brakes hold the vehicle.
func (v *Vehicle) Torque(speed, acceleration, slope float64) float64 {
	share := v.MotorShare(speed, acceleration)
	if share == 0 {
		return 0
	}
	torque, efficiency := share*v.Force(speed, acceleration, slope)*v.WheelRadius/v.GearRatio, cmp.Or(v.Efficiency, 1)
	if torque*speed >= 0 {
		return torque / efficiency
	}
	braking := math.Abs(torque) * efficiency
	if v.RegenTorque != nil {
		braking = min(braking, *v.RegenTorque)
	}
	if v.RegenPower != nil {
		braking = min(braking, *v.RegenPower/math.Abs(v.MotorSpeed(speed)))
	}
	return math.Copysign(braking, torque)
}

// Check returns an error that starts with the study key of a value that cannot be.
func (v *Vehicle) Check() error {
	for _, c := range []struct {
		key              string
		value, low, high float64
		want             string
	}{
		{"mass", v.Mass, 10, 1e8, "the mass in kg"},
		{"drag_area", v.DragArea, 0, 100, "the drag coefficient times the frontal area, in m²"},
		{"air_density", v.AirDensity, 0, 2, "it in kg/m³"},
		{"rolling_resistance", v.RollingResistance, 0, 0.3, "the coefficient, such as 0.01"},
		{"wheel_radius", v.WheelRadius, 0.02, 3, "it in m"},
		{"gear_ratio", v.GearRatio, 0.2, 500, "the motor's speed over the wheels'"},
		{"efficiency", cmp.Or(v.Efficiency, 1), 0.3, 1, "that of the gear as a share, such as 0.97"},
		{"rest_speed", *cmp.Or(v.RestSpeed, new(0.0)), 0, 2, "the speed in m/s up to which the vehicle is at rest"},
		{"regen_torque", *cmp.Or(v.RegenTorque, new(0.0)), 0, 1e7, "the magnitude of the motor's largest braking torque in Nm"},
		{"regen_power", *cmp.Or(v.RegenPower, new(0.0)), 0, 1e9, "the magnitude of the motor's largest braking power in W"},
	} {
		if !(c.value >= c.low && c.value <= c.high) {
			return fmt.Errorf("%s is %g; give %s, from %g to %g", c.key, c.value, c.want, c.low, c.high)
		}
	}
	if p := v.RegenPower; p != nil && *p > 0 && *p < 0.2*v.Mass { // it would brake with under 0.01 m/s² at 20 m/s
		return fmt.Errorf("regen_power is %g W, which hardly brakes %g kg; give it in W, not in kW, or 0 for no regeneration", *p, v.Mass)
	}
	return nil
}
