package spectral_test

import (
	"flag"
	"math"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral/internal/synthetic"
	"example.org/wearbode/validate"
)

var motorTrips = flag.Int("motor-trips", 4, "synthetic trips in TestSyntheticMotorTrips")

func TestSyntheticMotorTrips(t *testing.T) {
	checkErrorLimits(t, *motorTrips, 0.35, func(seed uint64) (*validate.Result, error) {
		system, mission := drawMotorMission(seed)
		return validate.Run(t.Context(), system, mission, validate.Options{})
	})
}

// drawMotorMission drives an inertia from one speed to the next, with stops. Three quarters of the missions
// are those of a vehicle, and the others of a servo axis, which is 20 to 100 times as quick and also runs backwards.
func drawMotorMission(seed uint64) (model.System, model.Mission) {
	d := synthetic.NewGenerator(seed)
	s := drawInverter(d, inverterLaws[d.IntN(len(inverterLaws))])
	s.Converter.Topology, s.Cooling.Positions = device.ThreePhase, max(s.Cooling.Positions, s.Converter.Positions()*(1-s.Cooling.Positions))
	s.Converter.Modulation = []device.Modulation{device.SPWM, device.SVM, device.SVM, device.DPWM1}[d.IntN(4)]
	// One pole pair, which reaches its voltage limit at a share of the top speed, and has a torque of 1 at 100 A RMS or less.
	topSpeed := 2 * math.Pi * d.LogBetween(60, 1000)
	flux := 280 / topSpeed / d.Between(0.5, 1.2)
	lD := flux / 141 / d.Between(0.8, 3)
	s.Motor = &drive.Motor{PolePairs: 1, RS: d.LogBetween(0.01, 0.1), LD: lD, LQ: lD * d.Between(1, 2.5), Flux: flux}

	servo, quick := d.IntN(4) == 0, 1.0
	if servo {
		quick = d.LogBetween(20, 100)
	}
	step, n := d.LogBetween(0.05, 1), int(d.LogBetween(400, 4000))
	stops, drag, regeneration, noise := d.Between(0.1, 0.6), d.Between(0.02, 0.3), d.Between(0.2, 1), d.LogBetween(0.01, 0.3)
	pedal, launch := d.Coloured(n, max(d.LogBetween(0.5, 5)/step, 1)), d.LogBetween(5, 25) // s to the top speed
	torques, speeds := make([]float64, n), make([]float64, n)
	var speed, torque, target, most, left float64
	for k := range torques {
		if left -= step; left <= 0 {
			target, most, left = d.LogBetween(0.1, 1), d.Between(0.2, 1), d.LogBetween(3, 60)
			if servo && d.IntN(2) == 0 {
				target = -target
			}
			if k > 0 && d.Float64() < stops || float64(n-k)*step < 2*launch {
				target = 0
			}
		}
		wanted := min(max((target-speed)*launch/3, -most), most)*(1+noise*pedal[k]) + speed*(drag*math.Abs(speed)+noise*pedal[k])
		torque += (wanted - torque) * min(step/0.4, 1)
		torques[k], speeds[k] = torque, speed*topSpeed
		if torque*speed < 0 && !servo {
			torques[k] = math.Copysign(min(math.Abs(torque), regeneration), torque)
		}
		if speed += step * (torque - drag*speed*math.Abs(speed)) / launch; target == 0 && math.Abs(speed) < 0.005 {
			speed = 0
		}
	}
	return s, model.Mission{Step: step / quick, Once: d.IntN(8) == 0, Current: model.Samples(synthetic.Scaled(torques, s.Motor.Torque(0, 141))), Speed: model.Samples(speeds)}
}
