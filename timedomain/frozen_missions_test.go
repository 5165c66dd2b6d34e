package timedomain_test

import (
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

// This file draws the missions of TestFrozenResults. It uses only exported names.

// draws holds the random numbers of one mission. Its seed also chooses among cases, so that each is sure to occur.
type draws struct {
	*rand.Rand
	seed int
}

func newDraws(family string, seed int) draws {
	return draws{rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(family))), uint64(seed))), seed}
}

func (d draws) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// logBetween is even in the logarithm.
func (d draws) logBetween(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d draws) sign() float64 { return float64(2*d.IntN(2) - 1) }

// levels returns n samples that hold a random value for up to so many samples each.
func (d draws) levels(n, longest int, low, high float64) model.Samples {
	var values model.Samples
	for len(values) < n {
		values = append(values, constant(1+d.IntN(longest), d.between(low, high))...)
	}
	return values[:n]
}

func (d draws) law() lifetime.Law {
	laws := []struct {
		name      string
		constants map[string]float64
	}{
		{"semikron-baseplate", map[string]float64{"low_swing": 0}},
		{"semikron-baseplate", nil},
		{"semikron-sintered", map[string]float64{"low_swing": 0}},
		{"skim63", map[string]float64{"t_on_floor": 0.04}},
		{"cips08", map[string]float64{"t_on_floor": 0.001}},
		{"lesit", nil},
	}
	law := laws[d.IntN(len(laws))]
	return expect.Must(lifetime.New(law.name, law.constants))
}

// inverter takes every topology with every modulation that it allows, in turn.
func (d draws) inverter() model.System {
	s := inverterSystem(0)
	if d.IntN(3) == 0 {
		s = warmInverter(0)
	}
	c := &s.Converter
	c.Topology = []device.Topology{device.ThreePhase, device.HalfBridge, device.ThreePhase, device.FullBridge, device.ThreePhase}[d.seed%5]
	c.Modulation = []device.Modulation{device.SPWM, device.SPWM, device.SVM, device.SPWM, device.DPWM1}[d.seed%5]
	c.ModulationIndex, c.PowerFactor = d.between(0.1, 0.95), d.between(0.6, 1)
	if d.IntN(5) == 0 { // a MOSFET, which conducts both ways
		c.Diode = nil
		c.Switch.Forward = device.Linear{ROn: []float64{7e-3}, ESw: []float64{0.02}, IRef: 300, VRef: 600}
	}
	s.Cooling = device.Cooling{Ambient: 40}
	if d.IntN(3) > 0 {
		s.Cooling.Sink = device.Foster{R: []float64{0.08 / float64(c.Positions())}, Tau: []float64{d.logBetween(0.2, 20)}}
	}
	s.Law = d.law()
	return s
}

// frozenDC takes each way in which the loss of a dc switch or a boost converter is solved.
func frozenDC(_ *testing.T, d draws) frozenCase {
	const n = 600
	s := feedbackSystem()
	m := model.Mission{Step: d.logBetween(1e-3, 10), Once: d.seed >= 8, Current: filteredNoise(d.Uint64(), n, 100, 40, 8)}
	switch d.seed % 8 {
	case 0:
		s = dcSystem()
	case 2:
		s, m.Ambient = dcSystem(), d.levels(n, 100, 20, 60)
	case 3:
		m.VDC = d.levels(n, 50, 500, 900)
	case 4:
		m.FSw = d.levels(n, 50, 2e3, 12e3)
	case 5:
		s.Converter.Switch.Forward = device.Linear{ROn: []float64{4e-3}, ESw: []float64{0.008}, IRef: 200, VRef: 800, KI: 0.6}
	case 6:
		s = warmInverter(0)
		s.Converter.Topology, s.Converter.Duty = device.Boost, 0.4
	case 7:
		s = withVendorPart(s)
	}
	if d.seed == 16 { // beyond the temperatures at which the loss has a closed form
		s, m.Step = feedbackSystem(), 1
		s.Cooling.Ambient = 180
	}
	s.Law = d.law()
	return frozenCase{system: s, mission: m, options: timedomain.Options{Span: d.IntN(4) == 0}}
}

// manoeuvres returns the current in A and the frequency in Hz of stalls, launches, reversals, creeping, rests and steady running.
func (d draws) manoeuvres(step float64) (current, fOut model.Samples) {
	for _, kind := range d.Perm(6) {
		n, load, speed := int(math.Ceil(d.between(0.2, 1)/step)), d.between(60, 220)*d.sign(), d.between(2, 40)*d.sign()
		if kind == 4 {
			load = 0
		}
		for k := range n {
			u := (float64(k) + 0.5) / float64(n)
			current = append(current, load)
			fOut = append(fOut, speed*[]float64{0, u, 1 - 2*u, 0.05, 0, 1}[kind])
		}
	}
	return current, fOut
}

func frozenDrive(_ *testing.T, d draws) frozenCase {
	s, m := d.inverter(), model.Mission{Step: d.logBetween(0.01, 1), Once: d.seed%4 == 3}
	s.Converter.Sign = []device.Sign{device.PowerSign, device.TorqueSign}[d.seed%2]
	m.Current, m.FOut = d.manoeuvres(m.Step)
	return frozenCase{system: s, mission: m}
}

func withOptions(options timedomain.Options) func(*testing.T, draws) frozenCase {
	return func(t *testing.T, d draws) frozenCase {
		c := []func(*testing.T, draws) frozenCase{frozenDrive, frozenLoadSteps, frozenLog}[d.seed%3](t, d)
		c.options = options
		return c
	}
}

func frozenTemperatures(t *testing.T, d draws) frozenCase {
	c := []func(*testing.T, draws) frozenCase{frozenDrive, frozenLoadSteps, frozenLog, frozenSpeedSteps}[d.seed%4](t, d)
	c.spectral, c.options.Coarse = true, d.seed%3 == 1
	return c
}

// frozenLoadSteps has small or large steps of the load at a steady speed, with 0.3 to 100 periods in a sample.
func frozenLoadSteps(_ *testing.T, d draws) frozenCase {
	s, f := d.inverter(), d.logBetween(1, 60)
	s.Converter.FOut = f
	m := model.Mission{Step: 0.3 * math.Pow(300, float64(d.seed%8)/7) * d.between(1, 1.2) / f, Once: d.IntN(4) == 0}
	m.Current = d.levels(24, 6, 200*(1-d.logBetween(0.03, 1)), 200)
	return frozenCase{system: s, mission: m}
}

// frozenSpeedSteps has jumps of the speed under a steady load.
func frozenSpeedSteps(_ *testing.T, d draws) frozenCase {
	s, f := d.inverter(), d.logBetween(3, 30)
	m := model.Mission{Step: d.logBetween(0.3, 60) / f, Current: constant(24, 200)}
	m.FOut = d.levels(24, 8, f, f*(1+d.logBetween(0.1, 2)))
	return frozenCase{system: s, mission: m}
}

// frozenPauses has pulses, with pauses of up to 40 time constants in which no current flows, or a small one.
func frozenPauses(_ *testing.T, d draws) frozenCase {
	s, m := d.inverter(), model.Mission{Step: d.logBetween(0.02, 0.2)}
	s.Converter.FOut = d.logBetween(0.5, 20)
	var current model.Samples
	for range 4 {
		rest := constant(int(math.Ceil(d.logBetween(0.1, 1.4)/m.Step)), float64(d.seed%2)*d.logBetween(0.05, 2))
		current = slices.Concat(current, constant(1+d.IntN(3), d.between(150, 250)), rest)
	}
	m.Current = current
	return frozenCase{system: s, mission: m}
}

// frozenSlowPulses has steps of 1 s to 1 hour, within which the heat sink settles.
func frozenSlowPulses(_ *testing.T, d draws) frozenCase {
	s, m := d.inverter(), model.Mission{Step: math.Pow(3.2, float64(d.seed)) * d.between(1, 1.2)}
	s.Converter.FOut = d.between(30, 60)
	s.Cooling.Sink = device.Foster{R: []float64{0.3 / float64(s.Converter.Positions())}, Tau: []float64{m.Step * d.logBetween(0.01, 0.5)}}
	s.Law = expect.Must(lifetime.New("cips08", map[string]float64{"t_on_floor": 0.04, "t_on_cap": 1e5}))
	m.Current = model.Samples{200, d.between(0, 120), d.between(150, 200), d.between(0, 120)}
	return frozenCase{system: s, mission: m}
}

// frozenStallLog has brief pulses at standstill and at two angles, in steps that are much shorter than the devices' time constants.
func frozenStallLog(_ *testing.T, d draws) frozenCase {
	const n = 1000
	s, m := d.inverter(), model.Mission{Step: 2e-4}
	current, fOut := constant(n, 0), constant(n, 0)
	copy(current[100:], constant(5+d.IntN(30), 250))
	copy(current[600:], constant(100, d.between(100, 150)))
	fOut[400] = d.between(0.2, 0.8) / m.Step
	m.Current, m.FOut = current, fOut
	return frozenCase{system: s, mission: m}
}

// frozenLog has steps shorter than a period at speed: with noise, an oscillation, pulses or steps.
func frozenLog(_ *testing.T, d draws) frozenCase {
	s, f := d.inverter(), d.logBetween(10, 400)
	m := model.Mission{Step: d.logBetween(0.05, 0.9) / f}
	n, swing, cycle, drift := int(80/f/m.Step), d.logBetween(3, 60), d.between(10, 80)/f, d.between(-0.3, 0.3)
	noise := filteredNoise(d.Uint64(), n, 160, max(d.between(-4, 8), 0), 0.1)
	m.Current = sampled(n, func(k int) float64 {
		wave := math.Sin(2*math.Pi*float64(k)*m.Step/cycle + 1)
		return noise[k] + swing*[]float64{0, wave, math.Copysign(1, wave), math.Floor(wave + 0.1)}[d.seed%4]
	})
	if s.Converter.FOut = f; d.IntN(2) == 0 {
		m.FOut = sampled(n, func(k int) float64 { return f * (1 + drift*float64(k)/float64(n)) })
	}
	return frozenCase{system: s, mission: m}
}

// frozenUnbalance has a load that moves in step with the output, by 0.3 to 4 %.
func frozenUnbalance(_ *testing.T, d draws) frozenCase {
	s, f := d.inverter(), d.logBetween(40, 200)
	s.Converter.FOut = f
	m, share := model.Mission{Step: 0.1 / f}, 0.003*math.Pow(1.45, float64(d.seed))
	m.Current = sampled(1000, func(k int) float64 {
		return 200 * (1 + share*math.Sin(2*math.Pi*float64(1+d.seed%3)*0.1*float64(k)+1))
	})
	return frozenCase{system: s, mission: m}
}

// frozenColumn moves one further input of an inverter, or all of them, in long steps or in short ones.
func frozenColumn(_ *testing.T, d draws) frozenCase {
	const n = 60
	s := d.inverter()
	s.Converter.FOut = d.logBetween(10, 50)
	m := model.Mission{Step: []float64{d.logBetween(2, 50), 0.7}[d.seed/6] / s.Converter.FOut, Current: d.levels(n, 30, 120, 200)}
	for k, column := range []struct {
		signal    *model.Signal
		low, high float64
	}{{&m.Ambient, 30, 50}, {&m.VDC, 450, 750}, {&m.ModulationIndex, 0.2, 0.9}, {&m.Angle, -1, 3}, {&m.FSw, 3e3, 8e3}} {
		if d.seed%6 == k || d.seed%6 == 5 {
			*column.signal = d.levels(n, 20, column.low, column.high)
		}
	}
	return frozenCase{system: s, mission: m}
}

// frozenLongSteady has more than a chunk of samples at speed, and one stall. Its steps are 2 ms to 1 minute long.
func frozenLongSteady(_ *testing.T, d draws) frozenCase {
	const n = 9000
	s := d.inverter()
	m := model.Mission{Step: []float64{0.002, 0.5, 60, 0.001}[d.seed]}
	current, fOut := filteredNoise(d.Uint64(), n, 150, 20, 3000), filteredNoise(d.Uint64(), n, 60, 3, 3000)
	clear(fOut[5000:][:int(math.Ceil(0.05/m.Step))])
	m.Current, m.FOut = current, fOut
	return frozenCase{system: s, mission: m}
}

// frozenSampledSearch has so many changes of load that the search for the worst angle takes a sample of them.
func frozenSampledSearch(_ *testing.T, d draws) frozenCase {
	const n = 4000
	s, f := inverterSystem(0), d.between(90, 110)
	s.Cooling.Sink = device.Foster{}
	current, fOut := d.levels(n, 6, 100, 250), constant(n, f)
	copy(fOut[d.IntN(n-5):], constant(5, []float64{f, 1.3, 0.7}[d.seed]))
	return frozenCase{system: s, mission: model.Mission{Step: 0.02, Once: d.seed == 1, Current: current, FOut: fOut}}
}

const outerLoop = `outer={plant={num=[1], den=[1, 0.05]}, kp=2, ki=1.5, profile="load"}`

// bind returns the case of a study in testdata, with settings as for --set.
func bind(t *testing.T, name string, settings []string, columns study.Columns, once bool) frozenCase {
	t.Helper()
	var overrides []study.Override
	for _, text := range settings {
		overrides = append(overrides, expect.Must(study.ParseOverride(strings.Replace(text, "=stored/", "="+testenv.Root("testdata", "stored")+"/", 1))))
	}
	c := expect.Must(expect.Must(study.LoadWith(testenv.Root("testdata", name), overrides...)).Bind(columns, study.Options{Once: once}))
	t.Cleanup(func() { expect.NoError(t, c.Close()) })
	return frozenCase{system: c.System, mission: c.Mission}
}

// frozenStage puts stages ahead of a dc switch, an inverter, and a switch that runs once.
func frozenStage(settings ...string) func(*testing.T, draws) frozenCase {
	return func(t *testing.T, d draws) frozenCase {
		columns := study.Columns{Step: 0.05, Values: d.levels(200, 40, 10, 220)}
		return bind(t, []string{"dc.toml", "inverter.toml", "feedback.toml"}[d.seed%3], settings, columns, d.seed%3 == 2)
	}
}

func frozenMinPulses(_ *testing.T, d draws) frozenCase {
	s := d.inverter()
	s.Converter.MinPulses, s.Converter.FSw = 21, 2e3
	return frozenCase{system: s, mission: model.Mission{Step: 0.5, Current: d.levels(30, 8, 50, 200), FOut: d.levels(30, 8, 50, 300)}}
}

// frozenMotor weakens its field from about 25 Hz.
func frozenMotor(_ *testing.T, d draws) frozenCase {
	s, m := d.inverter(), model.Mission{Step: d.logBetween(0.05, 1), Once: d.seed%4 == 3}
	c := &s.Converter
	c.Topology, c.Modulation = device.ThreePhase, []device.Modulation{device.SPWM, device.SVM, device.DPWM1}[d.seed%3]
	if s.Cooling.Sink = (device.Foster{R: []float64{0.015}, Tau: []float64{2}}); d.seed%2 == 0 {
		c.Schedule, c.MinPulses = &device.Schedule{Current: []float64{60, 160}, Hz: []float64{6e3, 2e3}}, 80
	}
	s.Motor = &drive.Motor{PolePairs: 2, RS: 0.03, LD: 3e-3, LQ: d.between(3e-3, 7e-3), Flux: 1.3}
	current, fOut := d.manoeuvres(m.Step)
	m.Current, m.Speed = scaledBy(5.5, current), scaledBy(math.Pi, fOut)
	switch d.seed {
	case 4:
		s.Motor.MaxCurrent = 150
	case 7:
		m.ID = d.levels(len(current), 5, -60, 0)
	}
	return frozenCase{system: s, mission: m}
}

// frozenVehicle drives from rest to rest, with a road speed in m/s each second.
func frozenVehicle(t *testing.T, d draws) frozenCase {
	const n = 14
	top, bump := d.between(6, 12), d.between(0, 0.2)
	speed := sampled(n, func(k int) float64 {
		u := math.Pi * min(float64(k)/(n-3), 1)
		return max(top*(math.Sin(u)+bump*math.Sin(3*u))-1e-9, 0)
	})
	settings := []string{"vehicle.max_step=" + []string{"1", "0.25"}[d.seed%2], []string{"vehicle.slope=0.03", "vehicle.regen_torque=60"}[d.seed/2]}
	return bind(t, "released/inputs/car.toml", settings, study.Columns{Step: 1, Values: speed}, d.seed == 3)
}
