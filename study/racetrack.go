package study

import (
	"context"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/model"
)

// lapStep is the time in s between the samples of the racetrack laps.
const lapStep = 0.02

// The limits within which the racing car is driven. Its current is in proportion to its motor's torque.
const (
	carPower        = 210e3  // W at the wheels
	carTraction     = 7500.0 // N, the motor's most
	carRegeneration = 0.55   // share of that force and power with which the motor brakes
	carBraking      = 11.0   // m/s², with the friction brakes
	carAmperes      = 235.0  // A at the motor's most force
	carGrip         = 12.5   // m/s² in a corner
	carLever        = 0.04   // m: the motor's torque over the force at the wheels
)

func racingCar() *drive.Vehicle {
	return &drive.Vehicle{Mass: 1100, DragArea: 0.92, RollingResistance: 0.015, WheelRadius: 8 * carLever, GearRatio: 8,
		RegenTorque: new(carRegeneration * carTraction * carLever), RegenPower: new(carRegeneration * carPower)}
}

// openLaps returns the case of the built-in laps. A study with a vehicle gets their road speed, and one without a motor the racing car's current.
func (s *Study) openLaps(ctx context.Context, options Options) (*Case, error) {
	c := &Case{Name: "the built-in racetrack laps", Column: "current", Mission: model.Mission{Step: lapStep}}
	return s.open(ctx, c, options, func() (values column, extra []column, err error) {
		switch {
		case len(s.columns()) > 0:
			return values, nil, s.needsColumn(s.columns()[0])
		case s.doc.Motor != nil && s.doc.Vehicle == nil:
			return values, nil, s.errorf("motor", "[motor] needs a profile of torque; give one")
		}
		car := racingCar()
		laps, unit := lapSpeeds(car), "m/s"
		if s.doc.Vehicle != nil {
			c.Column = "road speed"
		} else {
			unit = "A"
			if laps, err = model.Load(scaled{trip{speed: laps, step: lapStep}.signal(car.Torque), carAmperes / (carTraction * carLever)}); err != nil {
				return values, nil, err
			}
		}
		values, err = inMemory(c.Column, laps, len(laps))
		values.unit = unit
		return values, nil, err
	})
}

// segment is a piece of road, and the speed in m/s that may not be passed on it.
type segment struct{ metres, speed float64 }

// track returns the road of four laps from the pit lane and back: one to warm up, two fast, one to cool down.
func track() []segment {
	corners := []struct{ straight, arc, radius float64 }{ // m
		{720, 70, 35}, {260, 150, 110}, {140, 60, 50}, {90, 65, 45}, {540, 55, 20},
		{310, 210, 150}, {180, 90, 60}, {430, 40, 28}, {60, 45, 32}, {250, 160, 85},
	}
	road := []segment{{200, 16}}
	for _, pace := range []float64{0.8, 1, 0.97, 0.6} {
		for _, c := range corners {
			road = append(road, segment{c.straight, 72 * pace}, segment{c.arc, pace * math.Sqrt(carGrip*c.radius)})
		}
	}
	return append(road, segment{200, 16}, segment{1, 0})
}

// lapSpeeds returns a car's speed in m/s over the four laps and a minute's stop in the pits.
func lapSpeeds(car *drive.Vehicle) model.Samples {
	const response, actuator = 0.25, 0.06 // s in which the driver closes a gap in speed, and in which the force follows
	speeds := model.Samples{0}
	road, position, speed, force := track(), 0.0, 0.0, 0.0
	for len(road) > 1 {
		resistance := car.Force(speed, 0, 0)
		wanted := car.Force(speed, (allowedSpeed(road, position)-speed)/response, 0)
		force += (min(max(wanted, -car.Mass*carBraking*1.3), carTraction, carPower/max(speed, 1)) - force) * lapStep / actuator
		speed = max(speed+lapStep*(force-resistance)/car.Mass, 0)
		speeds, position = append(speeds, speed), position+speed*lapStep
		if position >= road[0].metres {
			road, position = road[1:], position-road[0].metres
		}
	}
	for range int(60 / lapStep) {
		speed = max(speed-lapStep*carBraking, 0)
		speeds = append(speeds, speed)
	}
	return speeds
}

// allowedSpeed returns the speed in m/s from which every segment ahead can still be reached at its own.
func allowedSpeed(road []segment, position float64) float64 {
	allowed, distance := road[0].speed, road[0].metres-position
	for _, next := range road[1:min(len(road), 4)] {
		allowed = min(allowed, math.Sqrt(next.speed*next.speed+2*carBraking*distance))
		distance += next.metres
	}
	return allowed
}
