package control_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

func fraction(num, den []float64) transfer.System {
	return expect.Must(expect.Must(transfer.FromPolynomials(num, den)).System())
}

func randomLoad(seed uint64, n int, mean float64) model.Samples {
	rng, load, x := rand.New(rand.NewPCG(seed, 1)), make(model.Samples, n), 0.0
	for k := range load {
		x = 0.9*x + 15*rng.NormFloat64()
		load[k] = mean + x
	}
	return load
}

func through(t *testing.T, system model.System, m model.Mission) (model.Samples, *model.OuterError) {
	t.Helper()
	out, release, err := control.Chain(system).Apply(t.Context(), m)
	expect.NoError(t, err)
	defer release()
	return expect.Must(model.Load(out.Current)), out.OuterError
}

// Octave samples the controller by Tustin's rule and the current loop with the plant by a hold, and closes the loop by itself.
func TestOuterLoopAgainstOctave(t *testing.T) {
	const script = `pkg load control; h = 0.05; x = kron([%s]', [1; 1]);
G = ss(tf(2, [1 0.3])); T = ss(tf(12, [1 12])); K = c2d(ss(tf([3 4 1], [1 5 0])), h, 'tustin');
P = c2d(G * T, h); S = feedback(ss(1), P * K); Ti = c2d(T, h);
for e = [lsim(S, x), lsim(S * c2d(G, h), x)]
  i = lsim(Ti, [lsim(K, e); 0])(2:end);
  printf('%%.12g ', sqrt(meansq(e)), max(abs(e)), (i(1:2:end) + i(2:2:end)) / 2);
end
printf('%%.12g %%.12g', norm(S, inf, 1e-8), -h / log(max(abs(pole(S)))));`
	octave, load := testenv.Octave(t), randomLoad(1, 60, 20)
	printed, err := exec.CommandContext(t.Context(), octave, "--norc", "--quiet", "--no-history", "--eval", fmt.Sprintf(script, strings.Trim(fmt.Sprint([]float64(load)), "[]"))).Output()
	expect.NoError(t, err)
	var want, got []float64
	for _, field := range strings.Fields(string(printed)) {
		want = append(want, expect.Must(strconv.ParseFloat(field, 64)))
	}
	system := model.System{Loop: transfer.Loop{Bandwidth: 12 / (2 * math.Pi)}}
	for _, reference := range []bool{true, false} {
		system.Outer = &model.OuterLoop{Plant: fraction([]float64{2}, []float64{1, 0.3}), Controller: new(fraction([]float64{3, 4, 1}, []float64{1, 5, 0})), SampleTime: 0.05, Reference: reference}
		current, e := through(t, system, model.Mission{Step: 0.1, Current: load, Once: true})
		got = slices.Concat(got, []float64{e.RMS, e.Peak}, current)
	}
	d := expect.Must(control.AnalyseOuter(system, 0.1))
	if got = append(got, d.PeakSensitivity, d.Slowest); len(got) != len(want) || !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got\n%g\nand Octave has\n%g", got, want)
	}
}

// A P controller around the plant 1/s has the loop gain a/(z − 1), with a = kp times the sample time.
func TestSampledMarginsHaveAClosedForm(t *testing.T) {
	const a = 0.6
	d := expect.Must(control.AnalyseOuter(model.System{Outer: &model.OuterLoop{Plant: fraction([]float64{1}, []float64{1, 0}), Kp: 2, SampleTime: 0.3}}, 0.1))
	expect.Near(t, "the gain margin", d.Gain, 2/a, 1e-4)
	expect.Near(t, "the peak sensitivity", d.PeakSensitivity, 2/(2-a), 1e-4)
	expect.Near(t, "the crossover", d.Crossover, math.Asin(a/2)/(math.Pi*0.3), 1e-6)
	expect.Near(t, "the slowest time constant", d.Slowest, -0.3/math.Log(1-a), 1e-9)
}

func testGovernor() *device.Governor {
	return &device.Governor{Unit: "A", Loss: []float64{0, 20, 60, 120}, Spacing: 50, R: []float64{0.1, 0.2}, Tau: []float64{0.5, 40},
		Horizon: 1, Gain: 5, Ceiling: 8, Follow: 0.4, FollowTau: 20}
}

// The missions last 4 s, and the time constants are up to a hundred times that.
func TestPeriodicStateIsWhereManyPassesEnd(t *testing.T) {
	integrator := fraction([]float64{1}, []float64{1, 0})
	for seed, system := range []model.System{
		{Governor: testGovernor()},
		{Outer: &model.OuterLoop{Plant: integrator, Kp: 3, Ki: 0.01}},
		{Outer: &model.OuterLoop{Plant: integrator, Kp: 3, Ki: 2, Limit: 135, SampleTime: 0.2}},
		{Outer: &model.OuterLoop{Plant: transfer.Gain(-400), Ki: -0.01}, Limit: 140, Loop: transfer.Loop{Bandwidth: 2}},
		{Outer: &model.OuterLoop{Plant: fraction([]float64{1}, []float64{1, 0.5}), Kp: 2, Ki: 1}, Governor: testGovernor()},
	} {
		load := randomLoad(uint64(seed), 40, 0)
		floats.AddConst(120-floats.Sum(load)/40, load)
		periodic, _ := through(t, system, model.Mission{Step: 0.1, Current: load})
		long, _ := through(t, system, model.Mission{Step: 0.1, Current: slices.Repeat(load, 1500), Once: true})
		if miss := floats.Distance(periodic, long[len(long)-40:], math.Inf(1)); miss > 0.01 {
			t.Errorf("system %d is %g A from its state after many passes", seed, miss)
		}
	}
}

// After a pulse of load beyond the limit, a wound-up integrator would hold the current at the limit long after the error has gone.
func TestAntiWindupActsOnEveryLimitInsideTheLoop(t *testing.T) {
	load := model.Samples(slices.Concat(slices.Repeat([]float64{150}, 200), make([]float64, 800)))
	integrator, lagging := fraction([]float64{1}, []float64{1, 0}), fraction([]float64{20, 10}, []float64{1, 20, 0})
	for name, system := range map[string]model.System{
		"its own limit":         {Outer: &model.OuterLoop{Plant: integrator, Kp: 1, Ki: 0.5, Limit: 100}},
		"the loop's limit":      {Outer: &model.OuterLoop{Plant: integrator, Kp: 1, Ki: 0.5, Limit: 500}, Limit: 100},
		"a negative plant":      {Outer: &model.OuterLoop{Plant: integrator.Scale(-1), Kp: -1, Ki: -0.5, Limit: 100}},
		"a gain that rolls off": {Outer: &model.OuterLoop{Plant: integrator, Controller: &lagging, Limit: 100}},
	} {
		current, e := through(t, system, model.Mission{Step: 0.1, Current: load})
		// The pulse leaves an error of about 50 A times 20 s, which the limit removes in 10 s.
		atLimit := floats.Count(func(i float64) bool { return i == 100 }, current)
		if floats.Max(current) != 100 || atLimit < 280 || atLimit > 310 || floats.Min(current) < -35 || math.Abs(e.Peak/1030-1) > 0.05 {
			t.Errorf("with %s: %d steps at the limit, from %g to %g A, error %+v", name, atLimit, floats.Min(current), floats.Max(current), e)
		}
	}
}

func TestOuterLoopRefusals(t *testing.T) {
	integrator := fraction([]float64{1}, []float64{1, 0})
	for want, outer := range map[string]model.OuterLoop{
		"unstable at any sample time":     {Plant: integrator, Kp: -1, Ki: -1},
		"too fast for its sample_time":    {Plant: integrator, Kp: 20.1},
		"not above the mean load of 50 A": {Plant: integrator, Kp: 1, Limit: 50},
		"not above the mean load of 25 A": {Plant: transfer.Gain(2), Ki: 1, Limit: 24, Reference: true},
		"whole multiple":                  {Plant: integrator, Kp: 1, SampleTime: 0.14},
		"steps in one pass":               {Plant: integrator, Kp: 1, SampleTime: 1e-10},
	} {
		expect.Error(t, control.CheckOuter(t.Context(), model.System{Outer: &outer}, model.Mission{Step: 0.1, Current: model.Samples{-20, -80, -50}}), want)
	}
	expect.NoError(t, control.CheckOuter(t.Context(), model.System{Outer: &model.OuterLoop{Plant: integrator, Kp: 19.9, Limit: 51}}, model.Mission{Step: 0.1, Current: model.Samples{20, 80}}))
}

// None of these has a limit below the mean load, and none may pass for a loop that works.
func TestARunawayIsAnError(t *testing.T) {
	load, integrator := randomLoad(4, 400, 150), fraction([]float64{1}, []float64{1, 0})
	mean := floats.Sum(load) / 400
	for want, system := range map[string]model.System{
		"can never catch up": {Outer: &model.OuterLoop{Plant: integrator, Kp: 1, Ki: 0.5, Limit: 1.1 * mean}, Loop: transfer.Loop{Closed: new(transfer.Gain(0.8))}},
		"does not settle":    {Outer: &model.OuterLoop{Plant: integrator, Kp: 1, Ki: 0.5, Limit: 1.2 * mean}, Governor: testGovernor()},
		"loses control":      {Outer: &model.OuterLoop{Plant: fraction([]float64{1}, []float64{1, -0.5}), Kp: 2, Ki: 0.5, Limit: 1.05 * mean}},
	} {
		_, _, err := control.Chain(system).Apply(t.Context(), model.Mission{Step: 0.1, Current: load, Once: want == "loses control"})
		expect.Error(t, err, want)
	}
}

func TestGovernorOnlyCuts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		g := testGovernor()
		g.Gain = math.Exp(8 * rng.Float64())
		sampled, state := g.Sampled(math.Exp(10*rng.Float64()-7)), []float64{20 * rng.Float64(), 20 * rng.Float64(), 20 * rng.Float64()}
		reference := 300 * rng.NormFloat64()
		out, more := sampled.Step(slices.Clone(state), reference), sampled.Step(slices.Clone(state), 1.01*reference)
		if out*reference < 0 || math.Abs(out) > math.Abs(reference) || math.Abs(more) < math.Abs(out) {
			t.Fatalf("%g A gives %g A, and 1 %% more gives %g A", reference, out, more)
		}
	}
}

// In the steady state the prediction is the rise 0.3 P, with P = 1.2 u − 60 from 100 A on. So u = r − 5 (0.6 · 0.3 P − 8).
func TestGovernorHasAClosedForm(t *testing.T) {
	for reference, want := range map[float64]float64{0: 0, 60: 60, -250: -(250 + 5*(8+0.18*60)) / (1 + 5*0.18*1.2)} {
		for _, step := range []float64{1e-3, 1, 1e4} {
			current, _ := through(t, model.System{Governor: testGovernor()}, model.Mission{Step: step, Current: model.Samples{reference}})
			if math.Abs(current[0]-want) > 1e-3 {
				t.Errorf("a steady %g A in steps of %g s gives %g A, want %g", reference, step, current[0], want)
			}
		}
	}
}

func TestGovernorHardlyDependsOnItsSampleTime(t *testing.T) {
	load := randomLoad(2, 200, 110)
	var held model.Samples
	for _, value := range load {
		held = append(held, slices.Repeat([]float64{value}, 50)...)
	}
	coarse, _ := through(t, model.System{Governor: testGovernor()}, model.Mission{Step: 1, Current: load})
	fine, _ := through(t, model.System{Governor: testGovernor()}, model.Mission{Step: 0.02, Current: held})
	for k, current := range coarse {
		if mean := floats.Sum(fine[50*k:][:50]) / 50; math.Abs(mean-current) > 0.15 {
			t.Errorf("step %d has %g A, and a mean of %g A at a short sample time", k, current, mean)
		}
	}
	if floats.Distance(coarse, load, math.Inf(1)) < 10 {
		t.Error("the governor did not act")
	}
}
