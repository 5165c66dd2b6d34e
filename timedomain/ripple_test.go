package timedomain_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// matchesBruteForce checks the fast mode against stepping through every period.
func matchesBruteForce(t *testing.T, system model.System, mission model.Mission) {
	t.Helper()
	fast := simulate(t, system, mission, timedomain.Options{})
	for j, want := range simulate(t, system, mission, timedomain.Options{BruteForce: true}).Devices {
		got := fast.Devices[j]
		t.Logf("%s: Tj %+.2f %+.2f K, damage %+.1f %%", got.Name, got.TjMin-want.TjMin, got.TjMax-want.TjMax, 100*(got.Damage/want.Damage-1))
		expect.Near(t, got.Name+" damage", got.Damage, want.Damage, 0.10)
		within(t, got.Name+" peak Tj", got.TjMax, want.TjMax, 0.5)
		if mission.Duration() > 20 { // in a short one the starting angle moves it, and the modes may find different angles equally bad
			expect.Near(t, got.Name+" mean loss", got.MeanLoss, want.MeanLoss, 0.01)
		}
	}
}

func TestFastModeOnMeasuredProfiles(t *testing.T) {
	testenv.Slow(t)
	for _, name := range []string{"pybamm_udds.csv", "wind_openfast_power.csv"} {
		for _, f := range []float64{1.3, 10.5} {
			t.Run(fmt.Sprint(name, "/", f), func(t *testing.T) { matchesBruteForce(t, inverterSystem(f), measured(t, name, 220)) })
		}
	}
}

func TestFastMode(t *testing.T) {
	for _, f := range []float64{1, 2.7, 8.9, 21.3, 50, 400} {
		n := max(10, int(min(40, 600/f)))
		for name, mission := range map[string]model.Mission{
			"wandering": {Step: 1, Current: filteredNoise(1, n, 120, 40, 10)},
			"jumping":   {Step: 1, Current: filteredNoise(2, n, 0, 90, 0.1), Once: true},
			"pulses":    {Step: 0.27, Current: sampled(n, func(k int) float64 { return (230 - 2*float64(k)) * float64(k%10/7) }), Once: true},
			"from cold": {Step: 0.5, Current: filteredNoise(3, n, 150, 20, 5), Once: true},
		} {
			if f > 100 && !mission.Once {
				continue // brute force would take seconds to settle
			}
			t.Run(fmt.Sprint(name, "/", f), func(t *testing.T) { matchesBruteForce(t, warmInverter(f), mission) })
		}
	}
}

func TestPulsesMatchBruteForce(t *testing.T) {
	check := func(system model.System, step float64, current model.Samples, share float64) {
		system.Cooling.Sink.Tau[0] = 2
		mission := model.Mission{Step: step, Current: current}
		fast, brute := simulate(t, system, mission, timedomain.Options{}), simulate(t, system, mission, timedomain.Options{BruteForce: true})
		expect.Near(t, fmt.Sprintf("the damage of %g A in steps of %g s", current, step), fast.Devices[0].Damage, brute.Devices[0].Damage, share)
	}
	// Some of these pulses swing by twice their ripple, so that the ripple's valleys lie at their mean.
	for low := 0.0; low < 200; low += 20 {
		check(inverterSystem(30), 1, model.Samples{200, low, 200, low}, 0.05)
	}
	// The heat sink settles early in each long step, and the dwell starts then.
	system := inverterSystem(30)
	system.Law = expect.Must(lifetime.New("cips08", map[string]float64{"t_on_floor": 0}))
	for _, low := range []float64{60, 100, 120} {
		check(system, 8, model.Samples{200, low}, 0.04)
	}
	// The sink is still warming during most of a pulse's ripples, so they must count at the step's mean Tj.
	check(inverterSystem(8), 5, model.Samples{200, 60}, 0.05)
}

// A drive that starts under load, speeds up, brakes and stops, with every column moving.
func TestFastModeWithColumns(t *testing.T) {
	testenv.Slow(t)
	const n = 120
	speed := sampled(n, func(k int) float64 { return max(0, math.Sin(2*math.Pi*float64(k-5)/n/1.7)) })
	system := warmInverter(0)
	system.Converter.Modulation = device.SVM
	matchesBruteForce(t, system, model.Mission{
		Step:            0.4,
		Current:         sampled(n, func(k int) float64 { return 170 * math.Cos(2*math.Pi*float64(k)/n/1.7) }),
		FOut:            sampled(n, func(k int) float64 { return 40 * speed[k] }),
		ModulationIndex: sampled(n, func(k int) float64 { return 1.1 * speed[k] }),
		Angle:           filteredNoise(1, n, 0.4, 0.2, 20),
		VDC:             filteredNoise(2, n, 600, 30, 20),
		Ambient:         filteredNoise(3, n, 50, 3, 100),
	})
}

// The heat that a stall leaves in one position must carry over when the output starts at full speed.
func TestFastModeAfterAStall(t *testing.T) {
	fOut := sampled(12, func(k int) float64 { return 30.3 * float64(k/3%2) })
	system := inverterSystem(0)
	system.Cooling.Sink.Tau[0] = 4
	matchesBruteForce(t, system, model.Mission{Step: 1, Current: filteredNoise(1, 12, 130, 20, 5), FOut: fOut})
}

// Wherever in the mission the motor stalls, the device that carries the crest is the one followed.
func TestStandstillTakesTheWorstPhase(t *testing.T) {
	system := inverterSystem(0)
	system.Converter.ModulationIndex, system.Cooling.Sink = 0, device.Foster{}
	for _, f := range []float64{7.01, 7.03, 7.06} {
		for _, current := range []float64{100, -100} {
			fOut := sampled(30, func(k int) float64 { return f * float64(1-k/10%2) })
			r := simulate(t, system, model.Mission{Step: 1, Current: constant(30, current), FOut: fOut}, timedomain.Options{})
			i := 100 * math.Sqrt2
			within(t, "the switch's Tj", r.Devices[0].TjMax, 40+0.085*(i*(0.9+3.6e-3*i)/2+5e3*0.069*i/300), 0.005)
			within(t, "the diode's Tj", r.Devices[1].TjMax, 40+0.15*(i*(0.8+2.8e-3*i)/2+5e3*0.026*i/300), 0.005)
		}
	}
}

func TestSteadyLoadDoesOnlyRippleDamage(t *testing.T) {
	system := warmInverter(50)
	r := simulate(t, system, model.Mission{Step: 60, Current: constant(10, 180)}, timedomain.Options{})
	want := system.Converter.Loss(system.Converter.Nominal(180), device.Pair{r.Devices[0].TjMean, r.Devices[1].TjMean})
	for j, d := range r.Devices {
		expect.Near(t, "the ripple's damage", d.RippleDamage, d.Damage, 1e-3)
		within(t, "the number of cycles", d.Cycles, 50*600, 1)
		expect.Near(t, "the mean loss", d.MeanLoss, want[j], 0.005)
	}
}

func TestQuickChangesAreSteppedThrough(t *testing.T) {
	steady := simulate(t, inverterSystem(5), model.Mission{Step: 0.5, Current: constant(100, 150)}, timedomain.Options{})
	within(t, "the unsteady share of a steady load", steady.UnsteadyShare, 0, 0)
	pulses := sampled(100, func(k int) float64 { return 200 * float64(k/5%2) })
	pulsed := simulate(t, inverterSystem(5), model.Mission{Step: 0.5, Current: pulses}, timedomain.Options{})
	within(t, "the unsteady share of pulses", pulsed.UnsteadyShare, 0.2, 1e-12)
}

// At a low voltage the channel carries the reverse current for half of the time too.
func TestAMOSFETHasASecondCycleInEachPeriod(t *testing.T) {
	s := inverterSystem(25)
	s.Converter.Diode, s.Converter.ModulationIndex, s.Converter.FSw = nil, 0, 100
	s.Converter.Switch.Forward = device.Linear{ROn: []float64{0.02}, ESw: []float64{0.02}, IRef: 300, VRef: 600}
	mission := model.Mission{Step: 1, Current: constant(4, 150)}
	matchesBruteForce(t, s, mission)
	within(t, "the number of cycles", simulate(t, s, mission, timedomain.Options{}).Devices[0].Cycles, 2*25*4, 1)
}

// At the worst angle the current turns round at the end of its half wave, and heats one device twice.
func TestAReversalAtSpeedRaisesThePeak(t *testing.T) {
	fOut := sampled(4, func(k int) float64 { return 30 * float64(1-k/2*2) })
	matchesBruteForce(t, warmInverter(0), model.Mission{Step: 1, Current: constant(4, 200), FOut: fOut})
}
