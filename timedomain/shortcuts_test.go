package timedomain_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

var logCount = flag.Int("logs", 6, "seeded cases in TestShortStepsAtSpeed and TestTheGridIsFineEnough")

// A steady step between the nodes of every axis has the loss of the converter's own formula, and the ripple of brute force.
func TestTheGridIsFineEnough(t *testing.T) {
	var worstLoss, worstRipple float64
	for seed := range uint64(*logCount) {
		random := rand.New(rand.NewPCG(seed, 9))
		between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		s := warmInverter(0)
		s.Converter.Modulation, s.Cooling.Sink = []device.Modulation{device.SPWM, device.SVM}[random.IntN(2)], device.Foster{}
		switch seed % 3 {
		case 1:
			s = withVendorPart(s)
		case 2:
			diode := s.Converter.Diode.Forward.(device.Linear)
			diode.KI, diode.KV = 0.6, 0.6
			s.Converter.Diode.Forward = diode
		}
		f := 5 * math.Pow(80, random.Float64())
		at := device.Point{Current: between(20, 200) * float64(2*random.IntN(2)-1), VDC: between(400, 800), ModulationIndex: between(0, 0.95), Angle: between(-1.5, 1.5), FSw: between(3e3, 8e3)}
		// The fourth step has settled, and the fifth sets the peak current.
		m := model.Mission{Step: math.Ceil(max(0.5*f, 21)) / f, Once: true, Current: append(constant(4, at.Current), 200), FOut: constant(5, f),
			VDC: constant(5, at.VDC), ModulationIndex: constant(5, at.ModulationIndex), Angle: constant(5, at.Angle), FSw: constant(5, at.FSw)}
		last := func(options timedomain.Options) (loss, ripple []float64) {
			options.AnyAngle, options.Trace = true, func(trace *timedomain.Trace) error {
				for _, d := range trace.Devices {
					loss, ripple = append(loss, d.Loss[3]), append(ripple, d.Peak[3]-d.Valley[3])
				}
				return nil
			}
			simulate(t, s, m, options)
			return loss, ripple
		}
		loss, ripple := last(timedomain.Options{})
		wantLoss, wantRipple := last(timedomain.Options{BruteForce: true})
		for j := range loss {
			worstLoss, worstRipple = max(worstLoss, math.Abs(loss[j]/wantLoss[j]-1)), max(worstRipple, math.Abs(ripple[j]/wantRipple[j]-1))
		}
	}
	t.Logf("the loss is within %.2f %%, and the ripple within %.2f %%", 100*worstLoss, 100*worstRipple)
	if !(worstLoss < 0.005 && worstRipple < 0.01) {
		t.Error("the grid is too coarse")
	}
}

// drawLog returns a random inverter, and a fast log of it at speed: with noise, load steps, pulses or oscillations.
func drawLog(seed uint64) (model.System, model.Mission) {
	random := rand.New(rand.NewPCG(seed, 6))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	s, _ := drawDrive(seed)
	if own := inverterSystem(0).Converter; random.IntN(3) > 0 {
		s.Converter.Switch.Thermal = own.Switch.Thermal
		if s.Converter.Diode != nil {
			s.Converter.Diode.Thermal = own.Diode.Thermal
		}
	}
	if s.Law.Constants()["low_swing"] == 1 { // its exponent is above 20 at these swings, so that 0.1 K would fail the test
		s.Law = expect.Must(s.Law.With(map[string]float64{"low_swing": 0}))
	}
	s.Cooling.Sink.Tau[0] = 0.1
	f := 12 * math.Pow(35, random.Float64())
	m := model.Mission{Step: math.Pow(30, -random.Float64()) / f}
	n, mean, swing, cycle := int(max(1, 100/f)/m.Step), between(60, 170), between(0, 60), between(0.05, 1)
	noise, drift, kind := filteredNoise(seed, n, 0, max(between(-4, 10), 0), 0.1), between(-0.4, 0.4), random.IntN(4)
	m.Current = sampled(n, func(k int) float64 {
		wave := math.Sin(2 * math.Pi * float64(k) * m.Step / cycle)
		return noise[k] + mean + swing*[]float64{0, wave, math.Copysign(1, wave), math.Floor(wave + 0.1)}[kind]
	})
	m.FOut = sampled(n, func(k int) float64 { return f * (1 + drift*(float64(k)/float64(n)-0.5)) })
	return s, m
}

// With -v this prints the figures of docs/devices.md. Where Tj moves by under 2 K, its cycles are mostly those of the log's noise.
func TestShortStepsAtSpeed(t *testing.T) {
	var ratios, quiet, kelvins []float64
	for seed := range uint64(*logCount) {
		s, m := drawLog(seed)
		brute := simulate(t, s, m, timedomain.Options{BruteForce: true}).Devices
		for j, d := range simulate(t, s, m, timedomain.Options{}).Devices {
			ratio, kelvin := d.Damage/brute[j].Damage, d.TjMax-brute[j].TjMax
			if kelvins = append(kelvins, kelvin); d.TjMax-d.TjMin < 2 {
				ratio, quiet = 1, append(quiet, ratio)
			} else {
				ratios = append(ratios, ratio)
			}
			if !(ratio >= 0.85 && ratio <= 1.3 && math.Abs(kelvin) < 0.5) {
				t.Errorf("seed %d: the %s's damage is %.3f times that of brute force, and its peak Tj %+.2f K", seed, d.Name, ratio, kelvin)
			}
		}
	}
	for _, r := range [][]float64{ratios, quiet} {
		if n := len(r); n > 0 {
			slices.Sort(r)
			t.Logf("%d damages: %.3f to %.3f, 90 %% from %.3f to %.3f", n, r[0], r[n-1], r[n/20], r[n*19/20])
		}
	}
	t.Logf("peak Tj %+.2f to %+.2f K", slices.Min(kelvins), slices.Max(kelvins))
}

// Whether a steady load comes in short steps or in long ones, its damage is that of its periods.
func TestShortStepsOfASteadyLoad(t *testing.T) {
	s := warmInverter(250)
	want := simulate(t, s, model.Mission{Step: 1, Current: constant(2, 200)}, timedomain.Options{}).Devices
	for _, step := range []float64{1e-4, 1e-3, 0.002, 0.004, 0.005} {
		for j, d := range simulate(t, s, model.Mission{Step: step, Current: constant(int(math.Round(2/step)), 200)}, timedomain.Options{}).Devices {
			expect.Near(t, fmt.Sprint("the damage in steps of ", step), d.Damage, want[j].Damage, 0.002)
			within(t, "the number of cycles", d.Cycles, 500, 1)
			within(t, "the peak Tj", d.TjMax, want[j].TjMax, 0.001)
		}
	}
}

// At speed, a log's noise is averaged, and pulses of a few periods are not.
func TestPulsesInAFastLogAreSteppedThrough(t *testing.T) {
	s := inverterSystem(250)
	s.Cooling.Sink = device.Foster{}
	noisy := model.Mission{Step: 1e-3, Current: filteredNoise(1, 1000, 200, 4, 0.1)}
	within(t, "the unsteady share of noise", simulate(t, s, noisy, timedomain.Options{}).UnsteadyShare, 0, 0)
	pulses := model.Mission{Step: 1e-3, Current: sampled(400, func(k int) float64 { return 250 * float64(k%200/194) })}
	matchesBruteForce(t, s, pulses)
	s.Converter.FOut = 20
	matchesBruteForce(t, s, model.Mission{Step: 1e-3, Current: constant(1500, 200), VDC: sampled(1500, func(k int) float64 { return 500 + 200*float64(k/1470) })})
}

// While Tj rises or falls, each period's cycle is smaller than the ripple.
func TestTheRippleOnASlope(t *testing.T) {
	s := inverterSystem(200)
	s.Cooling.Sink, s.Law = device.Foster{}, expect.Must(lifetime.New("power", map[string]float64{"a": 1e12, "alpha": 5}))
	m := model.Mission{Step: 1e-3, Current: sampled(1000, func(k int) float64 { return 200 + 20*math.Sin(2*math.Pi*float64(k)/100) })}
	want := simulate(t, s, m, timedomain.Options{BruteForce: true}).Devices
	nearAll(t, "a load that oscillates at 10 Hz", damages(t, s, m), []float64{want[0].Damage, want[1].Damage}, 1, 0.05)
}

// A long record is searched in parts. Its worst angle must be that of the short one that it repeats,
// and a stall or a higher pulse must count wherever it lies.
func TestASampleFindsTheWorstAngle(t *testing.T) {
	const repeats = 3000
	s := inverterSystem(10)
	s.Cooling.Sink = device.Foster{}
	// Each pulse lasts half a period, and meets the same angle.
	pulse := sampled(24, func(k int) float64 { return 200 * float64(k/23) })
	one := simulate(t, s, model.Mission{Step: 0.05, Current: pulse}, timedomain.Options{}).Devices
	current, fOut := slices.Repeat(pulse, repeats), constant(24*repeats, 10)
	fOut[0] = 13 // so that the worst angle is another than that of one pulse
	current = sampled(len(current), func(k int) float64 { return max(current[k], 1) })
	current[24*1777+10] = 230 // at the opposite angle
	many := simulate(t, s, model.Mission{Step: 0.05, Current: current, FOut: fOut}, timedomain.Options{}).Devices
	pulse[23] = 230
	higher := simulate(t, s, model.Mission{Step: 0.05, Current: pulse}, timedomain.Options{}).Devices
	for j, d := range many {
		expect.Near(t, d.Name+" damage", d.Damage, repeats*one[j].Damage, 0.06)
		within(t, d.Name+" peak Tj", d.TjMax, higher[j].TjMax, 0.5)
	}
}

// One brief event is hotter than thousands of load steps, though its current is lower than theirs.
func TestASampleMissesNoRareEvent(t *testing.T) {
	const n, at = 10_000, 6_005
	s := inverterSystem(0)
	s.Cooling.Sink = device.Foster{}
	for name, event := range map[string]func(fOut, fSw []float64){
		"a dip of the speed":           func(fOut, _ []float64) { copy(fOut[at:], constant(5, 1.2)) },
		"a higher switching frequency": func(fOut, fSw []float64) { fOut[at], fSw[at] = 20, 25e3 },
	} {
		current := sampled(n, func(k int) float64 { return 100 + 150*float64(k/5%2) })
		fOut, fSw := constant(n, 100), constant(n, 2e3)
		copy(current[at:], constant(5, 220))
		event(fOut, fSw)
		part := func(from, to int) []timedomain.Device {
			return simulate(t, s, model.Mission{Step: 0.02, Once: true, Current: current[from:to], FOut: fOut[from:to], FSw: fSw[from:to]}, timedomain.Options{}).Devices
		}
		near := part(at-25, at+25)
		for j, d := range part(0, n) {
			within(t, fmt.Sprintf("%s: the %s's peak Tj", name, d.Name), d.TjMax, near[j].TjMax, 0.5)
		}
	}
}

// An offset or an unbalance of the phase currents is smaller than noise may be, and yet heats some positions more.
func TestALoadInStepWithTheOutputIsSteppedThrough(t *testing.T) {
	s := inverterSystem(200)
	s.Cooling.Sink = device.Foster{}
	wave := func(harmonic, mean, amplitude float64) model.Samples {
		return sampled(800, func(k int) float64 { return mean + amplitude*math.Sin(2*math.Pi*harmonic*200*5e-4*float64(k)+1) })
	}
	steady := constant(800, 200)
	for name, m := range map[string]model.Mission{
		"offset": {Current: wave(1, 200, 6)}, "unbalance": {Current: wave(2, 200, 8)},
		"DC voltage": {Current: steady, VDC: wave(1, 600, 60)}, "modulation": {Current: steady, ModulationIndex: wave(1, 0.6, 0.1)},
	} {
		m.Step = 5e-4
		t.Run(name, func(t *testing.T) { matchesBruteForce(t, s, m) })
	}
}

func TestTheNumberOfCoresChangesNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	s, m := drawDrive(180) // its devices have different worst angles
	m.Current, m.FOut = slices.Repeat(m.Current.(model.Samples), 20), slices.Repeat(m.FOut.(model.Samples), 20)
	var first *timedomain.Result
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		r := simulate(t, s, m, timedomain.Options{KeepTj: true})
		if first = cmp.Or(first, r); !reflect.DeepEqual(r, first) {
			t.Errorf("the result on %d cores differs from that on one", cores)
		}
	}
}

// Each of these logs needs one part of the simulator: the confirming runs, the search at
// speed, the search after a small jump of speed, the steps through strong noise, and the level at a valley.
func TestHardLogs(t *testing.T) {
	for _, seed := range []uint64{65, 151, 152, 191, 194} {
		s, m := drawLog(seed)
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { matchesBruteForce(t, s, m) })
	}
}
