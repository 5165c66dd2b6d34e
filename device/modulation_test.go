package device

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/wearbode/internal/expect"
)

// Without the 60° around each voltage peak, the mean of |sin| falls to 1 − |cos φ|/2 of its value,
// or to (√3/2) |sin φ| where that range holds a zero of the current.
func TestSwitchingLossOfDPWM1(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		m, phi, rms := 2/math.Sqrt(3)*random.Float64(), math.Pi*random.Float64(), 300*random.Float64()
		left := 1 - math.Abs(math.Cos(phi))/2
		if math.Abs(math.Cos(phi)) < 0.5 {
			left = math.Sqrt(3) / 2 * math.Sin(phi)
		}
		c := igbtBridge(m, math.Cos(phi))
		c.Modulation = DPWM1
		all := c.Loss(c.Nominal(rms), Pair{})
		c.FSw = 0
		conduction := c.Loss(c.Nominal(rms), Pair{})
		for j, energy := range []float64{switchE, diodeE} {
			expect.Near(t, fmt.Sprintf("at φ = %.3g, the %s's switching loss", phi, Role(j)), all[j]-conduction[j], left*perJouleAmpere*energy*math.Sqrt2*rms/math.Pi, 3e-4)
		}
	}
}

func TestEveryModulationGivesTheSameLineVoltage(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		m, phase := random.Float64(), 20*random.Float64()-10
		for _, modulation := range []Modulation{SPWM, SVM, DPWM1} {
			a, rests := modulation.duty(m, phase)
			b, _ := modulation.duty(m, phase-2*math.Pi/3)
			expect.Near(t, string(modulation), a-b, math.Sqrt(3)/2*m*math.Sin(phase+math.Pi/6), 1e-9)
			if want := modulation == DPWM1 && math.Abs(math.Sin(phase)) > math.Sqrt(3)/2; rests != want || rests && a != 0 && a != 1 {
				t.Errorf("%s at %g rad: the duty is %g, and the leg rests: %t", modulation, phase, a, rests)
			}
		}
	}
}

func TestScheduleAndFewestPulses(t *testing.T) {
	c := igbtBridge(0.9, 1)
	c.Schedule, c.MinPulses = &Schedule{Current: []float64{100, 200, 300}, Hz: []float64{10e3, 6e3, 4e3}}, 15
	for _, at := range [][3]float64{{0, 0, 10e3}, {100, 50, 10e3}, {-125, 50, 9e3}, {250, -50, 5e3}, {300, 0, 4e3}, {900, 0, 4e3}, {900, -400, 6e3}, {0, 1e3, 15e3}} {
		expect.Near(t, fmt.Sprint("at ", at), c.SwitchingFrequency(c.FSw, at[0], at[1]), at[2], 1e-12)
	}
	fixed := igbtBridge(0.9, 1) // at 5 kHz
	checkLoss(t, c, 250, fixed.Loss(fixed.Nominal(250), Pair{}))
}
