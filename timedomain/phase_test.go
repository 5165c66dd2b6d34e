package timedomain_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

var missionCount = flag.Int("missions", 8, "seeded missions in TestAgainstAllPositions")

// slowInverter is a warmInverter whose thermal circuit suits Euler's method, and settles in a few passes.
func slowInverter(topology device.Topology) model.System {
	s := warmInverter(0)
	c := &s.Converter
	c.Topology = topology
	c.Switch.Thermal = device.Foster{R: []float64{0.05, 0.035}, Tau: []float64{0.026, 0.1}}
	c.Diode.Thermal = device.Foster{R: []float64{0.09, 0.06}, Tau: []float64{0.026, 0.1}}
	s.Cooling.Sink = device.Foster{R: []float64{0.12 / float64(c.Positions())}, Tau: []float64{1.5}}
	return s
}

// drawDrive returns a random inverter, and a mission of stalls, launches, reversals, creeping, rests and load steps.
func drawDrive(seed uint64) (model.System, model.Mission) {
	random := rand.New(rand.NewPCG(seed, 5))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	sign := func() float64 { return float64(2*random.IntN(2) - 1) }
	s := slowInverter([]device.Topology{device.ThreePhase, device.ThreePhase, device.ThreePhase, device.HalfBridge, device.FullBridge}[random.IntN(5)])
	c := &s.Converter
	c.ModulationIndex, c.PowerFactor = between(0, 0.9), between(0.7, 1)
	c.Sign = []device.Sign{device.PowerSign, device.TorqueSign}[random.IntN(2)]
	if random.IntN(4) == 0 {
		c.Diode, c.FSw = nil, between(1e3, 5e3)
		c.Switch.Forward = device.Linear{Temperatures: []float64{25, 125}, ROn: []float64{6e-3, 9e-3}, ESw: []float64{0.02}, IRef: 300, VRef: 600}
	}
	s.Law = expect.Must(lifetime.New([]string{"semikron-baseplate", "semikron-sintered", "skim63", "cips08", "lesit"}[random.IntN(5)], nil))
	if name := s.Law.Name(); name == "skim63" || name == "cips08" { // a floor would hide errors in a short t_on
		s.Law = expect.Must(s.Law.With(map[string]float64{"t_on_floor": 0}))
	}
	m := model.Mission{Step: []float64{0.02, 0.1, 0.25, 1}[random.IntN(4)], Once: random.IntN(6) == 0}
	var current, fOut model.Samples
	for float64(len(current))*m.Step < 6 {
		n, load, speed := int(math.Ceil(between(0.2, 1.5)/m.Step)), between(60, 220)*sign(), between(2, 45)*sign()
		kind := random.IntN(6)
		for k := range n {
			u := (float64(k) + 0.5) / float64(n)
			f := []float64{0, speed * u, speed * (1 - 2*u), speed / 20, 0, speed}[kind]
			f = math.Round(f*8) / 8
			if kind == 4 && len(current) > 0 {
				load = 0
			}
			current, fOut = append(current, load), append(fOut, f*1.013)
		}
	}
	m.Current, m.FOut = current, fOut
	return s, m
}

// With -v this prints the figures of docs/devices.md.
func TestAgainstAllPositions(t *testing.T) {
	var ratios, kelvins [2][]float64
	for seed := range uint64(*missionCount) {
		s, m := drawDrive(seed)
		damage, tj := worstOfCircuit(s, m, 6, 5e-4)
		for mode, options := range []timedomain.Options{{}, {BruteForce: true}} {
			for j, d := range simulate(t, s, m, options).Devices {
				ratio, kelvin := d.Damage/damage[j], d.TjMax-tj[j]
				if !(ratio >= 0.85 && ratio <= 1.3 && math.Abs(kelvin) < 2) {
					t.Errorf("seed %d, %+v: the %s's damage is %.3f times the circuit's, and its peak Tj %+.2f K", seed, options.BruteForce, d.Name, ratio, kelvin)
				}
				ratios[mode], kelvins[mode] = append(ratios[mode], ratio), append(kelvins[mode], kelvin)
			}
		}
	}
	for mode, name := range []string{"fast", "brute force"} {
		r := slices.Sorted(slices.Values(ratios[mode]))
		t.Logf("%s: damage %.3f to %.3f, 90 %% from %.3f to %.3f; peak Tj %+.2f to %+.2f K",
			name, r[0], r[len(r)-1], r[len(r)/20], r[len(r)*19/20], slices.Min(kelvins[mode]), slices.Max(kelvins[mode]))
	}
}

func TestLoadStepsAgainstAllPositions(t *testing.T) {
	testenv.Slow(t)
	current := sampled(12, func(k int) float64 { return 40 + 110*float64(k%6/2%2) })
	for _, topology := range []device.Topology{device.HalfBridge, device.FullBridge, device.ThreePhase} {
		for _, f := range []float64{0, 0.3, 3, 20} {
			s, m := slowInverter(topology), model.Mission{Step: 1, Once: true, Current: current, FOut: constant(12, f)}
			s.Converter.PowerFactor, s.Converter.ModulationIndex = 1, min(0.9, f/20)
			damage, tj := worstOfCircuit(s, m, 4, 5e-4)
			for j, got := range simulate(t, s, m, timedomain.Options{}).Devices {
				what := fmt.Sprintf("%s at %g Hz: the %s's", topology, f, got.Name)
				expect.Near(t, what+" peak rise", got.TjMax-40, tj[j]-40, 0.02)
				expect.Near(t, what+" damage", got.Damage, damage[j], 0.08)
			}
		}
	}
}

// damages returns the switch's and the diode's.
func damages(t *testing.T, s model.System, m model.Mission) (damage []float64) {
	t.Helper()
	for _, d := range simulate(t, s, m, timedomain.Options{}).Devices {
		damage = append(damage, d.Damage)
	}
	return damage
}

func nearAll(t *testing.T, what string, got, want []float64, factor, share float64) {
	t.Helper()
	for j := range want {
		expect.Near(t, fmt.Sprint(what, ", ", device.Role(j)), got[j], factor*want[j], share)
	}
}

// changes collects the factors by which damages differ from what a property says.
type changes []float64

func (c *changes) add(got, want []float64, factor float64) {
	for j := range want {
		*c = append(*c, max(got[j]/want[j]/factor, factor*want[j]/got[j]))
	}
}

// check allows a few exceptions. Where two distant valleys are nearly equal, rainflow pairs a peak with one
// or the other, and a dwell ends at a dip or passes it. The heating time of that cycle then jumps.
func (c changes) check(t *testing.T, share float64) {
	t.Helper()
	beyond := len(slices.DeleteFunc(slices.Clone(c), func(factor float64) bool { return factor <= 1+share }))
	t.Logf("%d of %d damages are off by more than %g %%, and the worst by a factor of %.3f", beyond, len(c), 100*share, slices.Max(c))
	if beyond > len(c)/50 || !(slices.Max(c) < 1.3) {
		t.Error("the property does not hold")
	}
}

func scaledBy(factor float64, signal model.Signal) model.Samples {
	values := expect.Must(model.Load(signal))
	floats.Scale(factor, values)
	return values
}

func TestRepeatingAMissionMultipliesItsDamage(t *testing.T) {
	var found changes
	for seed := range uint64(*missionCount) {
		s, m := drawDrive(seed)
		current, fOut := m.Current.(model.Samples), m.FOut.(model.Samples)
		turns := floats.Sum(fOut) * m.Step // one more step completes the turn
		current, fOut = append(current, 50), append(fOut, (math.Ceil(turns)+1-turns)/m.Step)
		single := damages(t, s, model.Mission{Step: m.Step, Current: current, FOut: fOut})
		for _, k := range []int{2, 7} {
			repeated := model.Mission{Step: m.Step, Current: slices.Repeat(current, k), FOut: slices.Repeat(fOut, k)}
			found.add(damages(t, s, repeated), single, float64(k))
		}
	}
	found.check(t, 0.02)
}

// The peak comes in the first period, so the rise to it is quick and the fall from it slow.
func TestRepeatingALaunchMultipliesItsDamage(t *testing.T) {
	current := sampled(50, func(k int) float64 { return 250 * float64(1-min(k/20, 1)) })
	fOut := sampled(50, func(k int) float64 { return (float64(k) + 0.5) * float64(1-min(k/20, 1)) })
	single := damages(t, warmInverter(0), model.Mission{Step: 0.1, Current: current, FOut: fOut})
	for _, k := range []int{2, 3, 10} {
		repeated := model.Mission{Step: 0.1, Current: slices.Repeat(current, k), FOut: slices.Repeat(fOut, k)}
		nearAll(t, fmt.Sprint(k, " launches"), damages(t, warmInverter(0), repeated), single, float64(k), 0.005)
	}
}

func TestNoiseInTheSpeedOfAStallChangesNothing(t *testing.T) {
	s := warmInverter(0)
	s.Converter.PowerFactor = 0.3
	m := model.Mission{Step: 0.1, Current: sampled(40, func(k int) float64 { return 150 * float64(k/10%2) })}
	still := damages(t, s, m)
	m.FOut = filteredNoise(1, 40, 0, 1e-3, 0.1)
	nearAll(t, "with noise", damages(t, s, m), still, 1, 0.005)
}

func TestEveryStallCountsHoweverManyThereAre(t *testing.T) {
	stalls := func(n int) []float64 {
		current := sampled(2*n, func(k int) float64 { return 200 * float64(k%2) })
		return damages(t, warmInverter(0), model.Mission{Step: 1, Current: current})
	}
	one := stalls(1)
	for _, n := range []int{199, 200, 201, 3000} {
		nearAll(t, fmt.Sprint(n, " stalls"), stalls(n), one, float64(n), 1e-3)
	}
}

func TestRunningBackwardsChangesNothing(t *testing.T) {
	for seed := range uint64(*missionCount) {
		s, m := drawDrive(seed)
		backwards := m
		backwards.FOut = scaledBy(-1, m.FOut)
		if s.Converter.Sign == device.TorqueSign {
			backwards.Current = scaledBy(-1, m.Current)
		}
		nearAll(t, fmt.Sprint("seed ", seed), damages(t, s, backwards), damages(t, s, m), 1, 1e-3)
	}
}

// The damage goes with up to the 15th power of the current, so 0.1 % can move it by 1.5 %.
func TestASmallChangeChangesTheDamageLittle(t *testing.T) {
	const more = 1.001
	var found changes
	for seed := range uint64(*missionCount) {
		s, m := drawDrive(seed)
		before := damages(t, s, m)
		for _, change := range []func(*model.System, *model.Mission){
			func(_ *model.System, m *model.Mission) { m.Current = scaledBy(more, m.Current) },
			func(_ *model.System, m *model.Mission) { m.Step *= 1.0001 },
			func(_ *model.System, m *model.Mission) {
				f := filteredNoise(seed, m.FOut.Len(), 0, 1e-3, 0.1)
				floats.Add(f, m.FOut.(model.Samples))
				m.FOut = f
			},
			func(s *model.System, _ *model.Mission) {
				s.Converter.ModulationIndex, s.Converter.PowerFactor, s.Cooling.Ambient = s.Converter.ModulationIndex*more, s.Converter.PowerFactor/more, 40.1
			},
		} {
			s, m := s, m
			change(&s, &m)
			found.add(damages(t, s, m), before, 1)
		}
	}
	found.check(t, 0.04)
}

// The method changes at each of these frequencies, for steps of 1 s.
func TestNoThresholdOfFrequencyMakesTheDamageJump(t *testing.T) {
	for name, current := range map[string]model.Samples{
		"pulses": {200, 200, 0, 0, 150, 0, 0, 60}, "small steps": {200, 190, 160, 150, 150, 170, 200, 200}, "steady": constant(20, 200),
	} {
		for _, f := range []float64{0, device.Standstill, 0.25, 1, 5, 20 / 3.0, 20, 100 / 3.0} {
			if f == 0 && name == "steady" { // no damage at all
				continue
			}
			at := func(f float64) []float64 {
				return damages(t, warmInverter(f), model.Mission{Step: 1, Current: current})
			}
			nearAll(t, fmt.Sprint(name, " at ", f, " Hz"), at(f+1e-7), at(f-1e-7), 1, 0.06)
		}
	}
}

// The brief stall is the hottest, and the many others, half a turn away, do the damage.
func TestTheHottestPositionNeedNotBeTheWeakest(t *testing.T) {
	current, fOut := sampled(80, func(k int) float64 { return 150 * float64(k%2) }), constant(80, 0)
	current[79], fOut[78] = 200, 0.5
	s := inverterSystem(0)
	s.Converter.ModulationIndex, s.Cooling.Sink, s.Converter.Switch.Ratings.Temperature = 0, device.Foster{}, 85
	r := simulate(t, s, model.Mission{Step: 1, Current: current, FOut: fOut}, timedomain.Options{})
	rise := func(rms float64) float64 {
		i := rms * math.Sqrt2
		return 0.085 * (i*(0.9+3.6e-3*i)/2 + 5e3*0.069*i/300)
	}
	within(t, "the peak Tj", r.Devices[0].TjMax, 40+rise(200), 0.01)
	expect.Near(t, "the damage", r.Devices[0].Damage, 39*s.Law.Damage(rise(150), 40+rise(150)/2, 1), 0.01)
	if len(r.Violations) != 1 || r.Violations[0].Time != 79 {
		t.Errorf("the violations are %+v, want one at 79 s", r.Violations)
	}
}

// A single phase's sink still holds the heat of a stall, which depends on the angle, when the load at speed comes.
func TestTheHottestPositionMayPeakAtSpeed(t *testing.T) {
	s, m := drawDrive(180)
	_, tj := worstOfCircuit(s, m, 3, 5e-4)
	within(t, "the diode's peak Tj", simulate(t, s, m, timedomain.Options{}).Devices[1].TjMax, tj[1], 0.5)
}

func TestARecordOfAPartOfAPeriodGetsAWarning(t *testing.T) {
	for f, want := range map[float64]bool{0: false, 1e-4: true, -0.05: true, 0.1: false, 0.13: true, 0.73: false} {
		warnings := simulate(t, inverterSystem(f), model.Mission{Step: 1, Current: constant(10, 200)}, timedomain.Options{}).Warnings
		if got := strings.Contains(strings.Join(warnings, "\n"), "of the output's periods"); got != want {
			t.Errorf("10 s at %g Hz give the warnings %q", f, warnings)
		}
	}
}

func TestAShortSteadyRecordIsAlikeInBothDirections(t *testing.T) {
	m := model.Mission{Step: 1, Current: constant(2, 200)}
	want := simulate(t, warmInverter(1.3), m, timedomain.Options{BruteForce: true}).Devices
	for _, f := range []float64{1.3, -1.3} {
		nearAll(t, fmt.Sprint(f, " Hz"), damages(t, warmInverter(f), m), []float64{want[0].Damage, want[1].Damage}, 1, 0.03)
	}
}

func TestSignsThatMayCancelGetAWarning(t *testing.T) {
	for _, c := range []struct {
		sign            device.Sign
		current, f, cos float64
		warning         string
	}{
		{"", -100, -50, 0.9, `sign = "torque"`}, {"", -100, 50, -0.9, "the two cancel"},
		{"", -100, 50, 0.9, ""}, {"", 100, -50, -0.9, ""}, {"", -100, -0.01, 0, ""},
		{device.PowerSign, -100, -50, 0.9, ""}, {device.TorqueSign, -100, -50, 0.9, ""},
	} {
		s := inverterSystem(c.f)
		s.Converter.Sign, s.Converter.PowerFactor = c.sign, c.cos
		warnings := strings.Join(simulate(t, s, model.Mission{Step: 1, Current: constant(3, c.current)}, timedomain.Options{}).Warnings, "\n")
		if !strings.Contains(warnings, c.warning) || c.warning == "" && strings.Contains(warnings, "both negative") {
			t.Errorf("%+v: the warnings are %q", c, warnings)
		}
	}
}
