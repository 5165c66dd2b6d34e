package timedomain_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

var motorMissions = flag.Int("motor-missions", 2, "seeded missions in TestMotorAgainstAllPositions")

// motorLeg is inverterLeg for a motor. It turns the rotor's currents and voltages into those of a phase.
func motorLeg(s model.System, m model.Mission) (fOut model.Samples, legAt func(k int) leg) {
	c, motor, speeds := &s.Converter, s.Motor, m.Speed.(model.Samples)
	return sampled(len(speeds), func(k int) float64 { return motor.Frequency(speeds[k]) }), func(k int) leg {
		state := motor.Solve(m.Current.(model.Samples)[k], speeds[k], motor.MaxVoltage(c, c.VDC))
		fSw := c.SwitchingFrequency(c.FSw, math.Hypot(state.ID, state.IQ)/math.Sqrt2, motor.Frequency(speeds[k]))
		return func(angle float64) (i, duty, _ float64) {
			var v [3]float64
			for p := range v {
				sin, cos := math.Sincos(angle - 2*math.Pi/3*float64(p))
				v[p] = (state.VD*cos - state.VQ*sin) / c.VDC
			}
			i, high, low := state.ID*math.Cos(angle)-state.IQ*math.Sin(angle), slices.Max(v[:]), slices.Min(v[:])
			switch {
			case c.Modulation == device.SVM:
				return i, 0.5 + v[0] - (high+low)/2, fSw
			case c.Modulation == device.SPWM:
				return i, 0.5 + v[0], fSw
			case math.Abs(v[0]) == max(high, -low):
				return i, max(math.Copysign(1, v[0]), 0), 0
			case high > -low:
				return i, 1 + v[0] - high, fSw
			}
			return i, v[0] - low, fSw
		}
	}
}

// drawMotorDrive puts the mission of drawDrive on a motor that weakens its field from about 25 Hz. Some have a schedule.
func drawMotorDrive(seed uint64) (model.System, model.Mission) {
	s, m := drawDrive(seed)
	random, c := rand.New(rand.NewPCG(seed, 9)), &s.Converter
	c.Topology, c.Sign, s.Cooling.Sink.R = device.ThreePhase, "", []float64{0.02}
	c.Modulation = []device.Modulation{device.DPWM1, device.SVM, device.SPWM}[seed%3]
	if random.IntN(2) == 0 {
		c.Schedule, c.MinPulses = &device.Schedule{Current: []float64{60, 160}, Hz: []float64{6e3, 2e3}}, 80
	}
	s.Motor = &drive.Motor{PolePairs: 2, RS: 0.03, LD: 3e-3, LQ: 3e-3 * (1 + 1.5*random.Float64()), Flux: 1.3}
	current, fOut := m.Current.(model.Samples), m.FOut.(model.Samples)
	m.Current = sampled(len(current), func(k int) float64 { return 5.5 * current[k] })
	m.Speed, m.FOut = sampled(len(current), func(k int) float64 { return math.Pi * fOut[k] }), nil
	return s, m
}

func TestMotorAgainstAllPositions(t *testing.T) {
	testenv.Slow(t)
	var ratios, kelvins []float64
	seeds := []uint64{21, 33} // under DPWM1, these have a reversal and a sharp peak at 4 Hz
	for seed := range uint64(*motorMissions) {
		if !slices.Contains(seeds, seed) {
			seeds = append(seeds, seed)
		}
	}
	for _, seed := range seeds {
		s, m := drawMotorDrive(seed)
		starts := 6
		if s.Converter.Modulation == device.DPWM1 { // its loss jumps over the angle
			starts = 24
		}
		damage, tj := worstOfCircuit(s, m, starts, 5e-4)
		for j, d := range simulate(t, s, m, timedomain.Options{}).Devices {
			ratio, kelvin := d.Damage/damage[j], d.TjMax-tj[j]
			if !(ratio >= 0.85 && ratio <= 1.3 && math.Abs(kelvin) < 2) {
				t.Errorf("seed %d, %s: the %s's damage is %.3f times the circuit's, and its peak Tj %+.2f K", seed, s.Converter.Modulation, d.Name, ratio, kelvin)
			}
			ratios, kelvins = append(ratios, ratio), append(kelvins, kelvin)
		}
	}
	slices.Sort(ratios)
	n := len(ratios)
	t.Logf("damage %.3f to %.3f, 90 %% from %.3f to %.3f; peak Tj %+.2f to %+.2f K", ratios[0], ratios[n-1], ratios[n/20], ratios[n*19/20], slices.Min(kelvins), slices.Max(kelvins))
}

// A torque that reverses at standstill moves the current to other devices, so that each cools for half of the time.
func TestTorqueReversesAtStandstill(t *testing.T) {
	s := slowInverter(device.ThreePhase)
	s.Motor = &drive.Motor{PolePairs: 2, RS: 0.03, LD: 3e-3, LQ: 7e-3, Flux: 1.3}
	m := model.Mission{Step: 0.5, Current: model.Samples{900, -900, 500, -1100}, Speed: constant(4, 0)}
	damage, tj := worstOfCircuit(s, m, 6, 5e-4)
	for j, d := range simulate(t, s, m, timedomain.Options{}).Devices {
		expect.Near(t, d.Name+" damage", d.Damage, damage[j], 0.05)
		within(t, d.Name+" peak Tj", d.TjMax, tj[j], 0.5)
	}
}

// A torque that reverses at speed can give one device two half-waves in a row, even in a step of many periods.
func TestTorqueReversesAtSpeed(t *testing.T) {
	s := slowInverter(device.ThreePhase)
	s.Motor = &drive.Motor{PolePairs: 1, RS: 0.01, LD: 1e-4, LQ: 1e-4, Flux: 0.1, Speed: 2 * math.Pi * 8}
	matchesBruteForce(t, s, model.Mission{Step: 3, Current: model.Samples{40, -40}})
}

// Between the nodes of its wider grid, a motor has the ripple of an inverter that is given its operating point.
func TestRippleOfAMotor(t *testing.T) {
	for _, f := range []float64{0.71, 9.1, 72, 290} {
		s, plain := inverterSystem(0), inverterSystem(f)
		s.Motor = &drive.Motor{PolePairs: 1, RS: 0.01, LD: 1e-4, LQ: 1e-4, Flux: 0.1, Speed: 2 * math.Pi * f}
		at := s.ConverterPoint(30)
		plain.Converter.ModulationIndex, plain.Converter.PowerFactor = at.ModulationIndex, math.Cos(at.Angle)
		got := simulate(t, s, model.Mission{Step: 100, Current: constant(2, 30)}, timedomain.Options{}).Devices[0]
		want := simulate(t, plain, model.Mission{Step: 100, Current: constant(2, at.Current)}, timedomain.Options{}).Devices[0]
		expect.Near(t, fmt.Sprintf("the ripple at %g Hz", f), got.TjMax-got.TjMin, want.TjMax-want.TjMin, 0.005)
	}
}

func TestFewestPulses(t *testing.T) {
	system := inverterSystem(0) // at 5 kHz
	run := func(fOut float64) (warned bool, loss float64) {
		r := simulate(t, system, model.Mission{Step: 1, Current: constant(2, 100), FOut: constant(2, fOut)}, timedomain.Options{})
		return strings.Contains(strings.Join(r.Warnings, " "), "fewer than 6 switching periods"), r.Devices[0].MeanLoss
	}
	below, _ := run(830)
	above, plain := run(-840)
	system.Converter.MinPulses = 10
	raised, loss := run(-840)
	if below || !above || raised {
		t.Errorf("warnings at 830 Hz: %t; at 840 Hz: %t; with min_pulses: %t", below, above, raised)
	}
	expect.Near(t, "the added loss", loss-plain, 3400*0.069*100*math.Sqrt2/300/math.Pi, 0.002)
}

// A car speeds up into field weakening, and brakes to a stop.
func TestMotorFastMode(t *testing.T) {
	const n = 40
	for _, modulation := range []device.Modulation{device.SVM, device.DPWM1} {
		s := warmInverter(0)
		s.Converter.Modulation, s.Converter.Schedule = modulation, &device.Schedule{Current: []float64{60, 160}, Hz: []float64{6e3, 2e3}}
		s.Motor = &drive.Motor{PolePairs: 2, RS: 0.03, LD: 1e-3, LQ: 2e-3, Flux: 0.4}
		matchesBruteForce(t, s, model.Mission{Step: 0.3, Once: true,
			Current: sampled(n, func(k int) float64 { return 350 * math.Cos(math.Pi*float64(k)/n) }),
			Speed:   sampled(n, func(k int) float64 { return 450 * math.Sin(math.Pi*float64(k)/n) })})
	}
}

// At a stall under DPWM1, a switch is hottest where its leg rests at the crest of the current, or just before a rest with a duty of
// zero. A diode is hottest just before its leg rests, at sin 60° of the crest and with a duty of 1.
func TestStallUnderDPWM1TakesTheAngleBesideAJump(t *testing.T) {
	system := inverterSystem(0)
	system.Converter.Modulation, system.Converter.ModulationIndex, system.Converter.PowerFactor, system.Cooling.Sink = device.DPWM1, 0, 1, device.Foster{}
	for _, f := range []float64{7.013, -7.031, 7.06} {
		fOut := sampled(30, func(k int) float64 { return f * float64(1-k/10%2) })
		r := simulate(t, system, model.Mission{Step: 1, Current: constant(30, 100), FOut: fOut}, timedomain.Options{})
		crest, edge := 100*math.Sqrt2, 100*math.Sqrt(1.5)
		within(t, "the switch's Tj", r.Devices[0].TjMax, 40+0.085*max(crest*(0.9+3.6e-3*crest), 5e3*0.069*edge/300), 0.05)
		within(t, "the diode's Tj", r.Devices[1].TjMax, 40+0.15*(edge*(0.8+2.8e-3*edge)+5e3*0.026*edge/300), 0.05)
	}
}

// With steps far longer than the thermal time constants, each step has the steady loss of its own frequency.
func TestSwitchingFrequencyOfEachStep(t *testing.T) {
	boost := inverterSystem(0)
	boost.Converter.Topology, boost.Converter.Duty = device.Boost, 0.4
	current, fOut := model.Samples{40, -120, 200, 150}, model.Samples{50, 20, -400, 100}
	for _, system := range []model.System{dcSystem(), boost, inverterSystem(50)} {
		for _, scheduled := range []bool{false, true} {
			c, mission, want := &system.Converter, model.Mission{Step: 1e3, Current: current, FOut: fOut, FSw: model.Samples{7e3, 0, 1e3, 3.3e3}}, []float64{7e3, 0, 1e3, 3.3e3}
			if scheduled {
				c.Schedule, c.MinPulses, want = &device.Schedule{Current: []float64{100, 200}, Hz: []float64{8e3, 3e3}}, 10, []float64{8e3, 7e3, 3e3, 5.5e3}
			}
			if scheduled && c.Inverter() {
				want[2] = 4e3
			}
			simulate(t, system, mission, timedomain.Options{Trace: func(trace *timedomain.Trace) error {
				for k, fSw := range want {
					fixed := *c
					fixed.FSw, fixed.Schedule, fixed.MinPulses = fSw, nil, 0
					expect.Near(t, fmt.Sprintf("the loss of %s at %g Hz", c.Topology, fSw), trace.Devices[0].Loss[k], fixed.Loss(fixed.Nominal(current[k]), device.Pair{})[0], 1e-3)
				}
				return nil
			}})
		}
	}
}

// A single switch has a quick path for a loss that is quadratic in the current, which an exponent must leave.
func TestExponentOnTheCurrentOfASingleSwitch(t *testing.T) {
	system := dcSystem()
	system.Converter.Switch.Forward = device.Linear{ROn: []float64{0.004}, ESw: []float64{0.008}, IRef: 200, VRef: 800, KI: 0.5}
	r := simulate(t, system, model.Mission{Step: 1, Current: model.Samples{2, 200}}, timedomain.Options{})
	expect.Near(t, "the mean loss", r.Devices[0].MeanLoss, (0.016+8+160+80)/2, 1e-9)
}

// For the first, the search finds damage at angles where a run finds none. For the second, the worst angles span 7°.
func TestTheWorstAngleBesideAJump(t *testing.T) {
	for _, c := range []struct {
		seed   uint64
		device int
	}{{38, 0}, {100, 1}} {
		s, m := drawMotorDrive(c.seed)
		want, _ := worstOfCircuit(s, m, 6, 5e-4)
		expect.Near(t, fmt.Sprint("the damage of seed ", c.seed), damages(t, s, m)[c.device], want[c.device], 0.1)
	}
}

// From a narrow range of angles, Tj stays above the mean of the largest cycle for 40 s, and not for 0.7 s.
func TestHillStartsAgainstTheCircuit(t *testing.T) {
	testenv.Slow(t)
	text := string(expect.Must(os.ReadFile(testenv.Root("testdata", "clock", "traction.toml"))))
	path := filepath.Join(t.TempDir(), "hill.toml")
	expect.NoError(t, os.WriteFile(path, []byte(strings.Replace(text, "[vehicle]\n", "[vehicle]\nslope = 0.15\n", 1)), 0o600))
	c := expect.Must(expect.Must(study.Load(path)).Open(t.Context(), testenv.Root("testdata", "clock", "hill_001.csv"), study.Options{}))
	for _, signal := range c.Mission.Signals() {
		*signal = expect.Must(model.Load(*signal))
	}
	expect.NoError(t, c.Close())
	want, _ := worstOfCircuit(c.System, c.Mission, 6, 2e-4)
	if ratio := damages(t, c.System, c.Mission)[0] / want[0]; ratio < 0.85 || ratio > 1.3 {
		t.Errorf("the damage is %.3f times that of the circuit", ratio)
	}
}
