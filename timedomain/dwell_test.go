package timedomain_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// Some of these pulses swing by twice their ripple, so that the ripple's valleys lie at their mean.
func TestPulsesOfEveryDepthMatchBruteForce(t *testing.T) {
	system := inverterSystem(30)
	system.Cooling.Sink.Tau[0] = 2
	for low := 0.0; low < 200; low += 20 {
		mission := model.Mission{Step: 1, Current: model.Samples{200, low, 200, low}}
		fast, brute := simulate(t, system, mission, timedomain.Options{}), simulate(t, system, mission, timedomain.Options{BruteForce: true})
		expect.Near(t, fmt.Sprintf("the damage of pulses down to %g A", low), fast.Devices[0].Damage, brute.Devices[0].Damage, 0.05)
	}
}

// The heat sink settles early in each step, and the dwell starts then.
func TestLongStepsFollowTheSink(t *testing.T) {
	system := inverterSystem(30)
	system.Cooling.Sink.Tau[0] = 2
	system.Law = expect.Must(lifetime.New("cips08", nil))
	for _, low := range []float64{60, 100, 120} {
		mission := model.Mission{Step: 8, Current: model.Samples{200, low}}
		fast, brute := simulate(t, system, mission, timedomain.Options{}), simulate(t, system, mission, timedomain.Options{BruteForce: true})
		if miss := fast.Devices[0].Damage/brute.Devices[0].Damage - 1; math.Abs(miss) > 0.04 {
			t.Errorf("down to %g A: the damage is %+.1f %% off", low, 100*miss)
		}
	}
}

// The sink is still warming during most of a pulse's ripples.
func TestRippleIsCountedAtTheStepsMeanTj(t *testing.T) {
	system := inverterSystem(8)
	system.Cooling.Sink.Tau[0] = 2
	mission := model.Mission{Step: 5, Current: model.Samples{200, 60}}
	fast, brute := simulate(t, system, mission, timedomain.Options{}), simulate(t, system, mission, timedomain.Options{BruteForce: true})
	expect.Near(t, "damage", fast.Devices[0].Damage, brute.Devices[0].Damage, 0.05)
}
