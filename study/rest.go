package study

import (
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/model"
)

// zeroAtRest is a road speed in m/s without the offset and the noise that a log has at rest.
// They would turn the rotor and ask for torque, while in fact the brakes hold the vehicle.
type zeroAtRest struct {
	model.Signal
	step    float64 // s
	vehicle *drive.Vehicle
}

func (z zeroAtRest) ReadAt(dst []float64, first int) error {
	margin := int(min(math.Ceil(drive.LaunchTime/z.step), float64(z.Len())))
	from := max(first-margin, 0)
	speeds := make([]float64, min(first+len(dst)+margin, z.Len())-from)
	err := z.Signal.ReadAt(speeds, from)
	for k := range dst {
		i := first + k - from
		if dst[k] = speeds[i]; dst[k] != 0 && z.vehicle.MotorShare(dst[k], 0) < 1 {
			dst[k] *= z.vehicle.MotorShare(dst[k], z.lastingAcceleration(speeds, i))
		}
	}
	return err
}

// lastingAcceleration returns the magnitude in m/s² of the acceleration that goes through speeds[i], as in a
// launch or a stop. Noise has a large acceleration too, but it leads nowhere.
func (z zeroAtRest) lastingAcceleration(speeds []float64, i int) float64 {
	const soon = drive.LaunchTime / 16 // s
	// gain is the speed that is gained in so many steps, away from zero.
	gain := func(steps float64) float64 {
		to := int(min(max(float64(i)+steps, 0), float64(len(speeds)-1)))
		return (speeds[to] - speeds[i]) * math.Copysign(1, speeds[i])
	}
	var most float64
	for _, direction := range []float64{1, -1} { // a stop is a launch backwards in time
		least := min(gain(direction), -gain(-direction)) / z.step
		if behind := i - int(direction); behind < 0 || behind == len(speeds) {
			least = gain(direction) / z.step
		}
		for steps := 2.0; steps*z.step < soon && least > 0; steps *= 2 {
			least = min(least, gain(direction*steps)/z.step)
		}
		// Later the speed may fall again, as in a short move.
		for time, farthest := soon, 0.0; time <= drive.LaunchTime && least > 0; time *= 2 {
			steps := math.Ceil(time / z.step)
			farthest = max(farthest, gain(direction*steps))
			least = min(least, farthest/min(steps*z.step, drive.LaunchTime))
		}
		most = max(most, least)
	}
	return most
}

// noteRest says how much of a trip was taken as rest, from its mean speed in m/s as it was logged and as it is simulated.
func (c *Case) noteRest(logged, simulated float64) {
	const little, much = 1e-5, 0.05 // of the distance
	share := 1 - simulated/logged
	text := fmt.Sprintf("for %.3g %% of the distance the speed is so low "+
		"that the vehicle was taken to be at rest, with little or no torque; "+
		"if the motor really drives it there, lower rest_speed in [vehicle]", 100*share)
	if share > much {
		c.Warnings = append(c.Warnings, text)
	} else if share > little {
		c.Notes = append(c.Notes, text)
	}
}
