package study

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/model"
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
}

// steepest is the largest slope, as rise over run. A larger number is in per cent or in degrees.
const steepest = 0.7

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
	case s.lines["vehicle.efficiency"] > 0 && keys.Efficiency == 0:
		return nil, s.wrongType("vehicle.efficiency", 0, "a share above zero, such as 0.97")
	case s.lines["vehicle.air_density"] > 0 && keys.AirDensity == 0:
		return nil, s.wrongType("vehicle.air_density", 0, "a density above zero; for no drag, set drag_area = 0")
	}
	v := &drive.Vehicle{Mass: keys.Mass, DragArea: keys.DragArea, AirDensity: keys.AirDensity, RollingResistance: keys.RollingResistance,
		WheelRadius: keys.WheelRadius, GearRatio: keys.GearRatio, Efficiency: keys.Efficiency, RegenTorque: keys.RegenTorque, RegenPower: keys.RegenPower}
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
	t := trip{speed, m.Step, in.columns["vehicle.slope"], s.doc.Vehicle.Slope.or(nil)}
	m.Current = t.signal(v.Torque)
	m.Speed = t.signal(func(speed, _, _ float64) float64 { return v.MotorSpeed(speed) })
	mean, _, err := meanAndPeak(t.signal(func(speed, _, _ float64) float64 { return math.Abs(speed) }))
	if err != nil {
		return err
	}
	m.Distance = mean * m.Duration()
	warnings, err := t.warnings()
	c.Warnings = append(warnings, c.Warnings...)
	return err
}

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
		mostNoise        = 0.1  // m/s² RMS: about a tenth of a car's acceleration in town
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
	if noise := math.Sqrt(max(-products, 0) / float64(2*acceleration.Len())); noise > mostNoise && t.step < 1 {
		warnings = append(warnings, fmt.Sprintf("the road speed is noisy or rounded, which adds about %.2g m/s² RMS to the acceleration, and so shortens the life; "+
			"smooth it, or resample it with Options.Step = 1", noise))
	}
	return warnings, err
}
