package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

func designFor(t *testing.T, system model.System, m model.Mission, options Options) *Result {
	t.Helper()
	options.HeldOut = []model.Mission{m} // saves the second design, on the first half
	r := expect.Must(Shape(t.Context(), system, []model.Mission{m}, options))
	if target := r.Options.Error; r.Error > target || r.Error < 0.999*target {
		t.Errorf("the error is %g, want %g or just below", r.Error, target)
	}
	expect.Near(t, "the gain at DC", expect.Must(r.Closed.DCGain()), 1, 1e-7)
	return r
}

func damageOf(t *testing.T, system model.System, m model.Mission, current model.Samples) float64 {
	m.Current = current
	r := expect.Must(timedomain.Simulate(t.Context(), perfect(system), m, timedomain.Options{}))
	return r.Devices[r.Weakest()].Damage
}

// inSubsteps returns a mission in memory, in the steps in which a design simulates a system on it.
func inSubsteps(t *testing.T, system model.System, m model.Mission) model.Mission {
	set := &missionSet{given: system}
	fewest := expect.Must(set.substepsForJumps(t.Context(), m))
	m = subdivide.Mission(m, max(expect.Must(timedomain.Substeps(t.Context(), system, m)), fewest))
	m.Current = expect.Must(model.Load(m.Current))
	return m
}

func TestFiguresFollowFromTheClosedLoop(t *testing.T) {
	system := systemOf(t, "dc.toml")
	for seed, options := range []Options{{}, {Method: HInf, Error: 0.2, Order: 3}, {WithLimit: true, Order: 4}, {Order: 1, Error: 0.05}} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := randomMission(uint64(seed), 400, 0.5, []float64{90, 0}[seed%2])
			r := designFor(t, system, m, options)
			limit, fine := cmp.Or(r.System.Limit, math.Inf(1)), inSubsteps(t, r.System, m)
			_, trackingError := integrated(r.Closed, m, limit)
			current, _ := integrated(r.Closed, fine, limit)
			expect.Near(t, "the error", r.Error, trackingError, 1e-3)
			before := inSubsteps(t, system, m)
			expect.Near(t, "the life gain", r.LifeGain, damageOf(t, system, before, before.Current.(model.Samples))/damageOf(t, system, fine, current), 1e-3)
			isLag := r.Closed.Order() == 1 && r.LifeGain == r.Baselines.SlowerPI.LifeGain // which can be the best filter of that order
			if r.Closed.Order() > r.Options.Order || r.LifeGain <= r.Baselines.SlowerPI.LifeGain && !isLag || r.Synthesis == nil {
				t.Errorf("order %d, gain %g beside %+v; warnings %q", r.Closed.Order(), r.LifeGain, r.Baselines, r.Warnings)
			}
			if peak := expect.Must(synthesis.HInfNorm(r.Closed)); peak > 1.01*maxGain {
				t.Errorf("the loop amplifies by %g", peak)
			}
		})
	}
}

// With a loss in proportion to the current and N = ΔT^-5, a sine's damage goes with
// the fifth power of its amplitude, and no linear loop does better than to shrink it.
func TestSineHasAClosedForm(t *testing.T) {
	const target, mean, amplitude, samples, periods = 0.1, 100.0, 50.0, 1000, 5
	system := systemOf(t, "dc.toml")
	system.Converter.Switch.Forward = device.Linear{V0: []float64{1}}
	system.Law = expect.Must(lifetime.New("power", map[string]float64{"a": 1e14, "alpha": 5}))
	r := designFor(t, system, sine(samples, periods, 1, mean, amplitude), Options{Slowest: samples, Order: 2})
	best := math.Pow(1-target, -5)
	expect.Near(t, "the life gain", r.LifeGain, best, 0.002)
	expect.Near(t, "the predicted gain", r.PredictedLifeGain, best, 0.002)

	b := r.Baselines
	scale := 1 - target*amplitude/math.Sqrt(amplitude*amplitude+2*mean*mean)
	expect.Near(t, "the derating", b.Derating.Setting, scale, 1e-5)
	expect.Near(t, "its gain", b.Derating.LifeGain, math.Pow(scale, -5), 1e-4)

	// A lag that is read at the end of each step is (1 − p)/(1 − p/z).
	p := complex(math.Exp(-1/b.SlowerPI.Setting), 0)
	lag := (1 - p) / (1 - p*cmplx.Rect(1, -2*math.Pi*periods/samples))
	expect.Near(t, "the lag's error", cmplx.Abs(1-lag), target, 1e-3)
	expect.Near(t, "its gain", b.SlowerPI.LifeGain, math.Pow(cmplx.Abs(lag), -5), 2e-3)

	// Clipping sin θ at cos φ removes a mean square of (φ (1 + 2 cos² φ) − 3 sin φ cos φ) / 2π.
	level := (b.CurrentLimit.Setting - mean) / amplitude
	phi := math.Acos(level)
	expect.Near(t, "the limit's error", math.Sqrt((phi*(1+2*level*level)-3*math.Sin(phi)*level)/math.Pi), target, 1e-3)
}

func TestPolishAndLimitNeverLose(t *testing.T) {
	system, m := systemOf(t, "feedback.toml"), randomMission(7, 300, 1, 120)
	unpolished, polished := designFor(t, system, m, Options{Order: 3, Unpolished: true}), designFor(t, system, m, Options{Order: 3})
	both := designFor(t, system, m, Options{Order: 3, WithLimit: true})
	if polished.LifeGain < unpolished.LifeGain || both.LifeGain < max(polished.LifeGain, both.Baselines.CurrentLimit.LifeGain) {
		t.Errorf("gains: synthesis %g, polished %g, limit %g, both %g", unpolished.LifeGain, polished.LifeGain, both.Baselines.CurrentLimit.LifeGain, both.LifeGain)
	}
	if again := designFor(t, system, m, polished.Options); !reflect.DeepEqual(again.Closed, polished.Closed) {
		t.Error("equal inputs gave two designs")
	}
}

func TestPrefilterKeepsTheLoop(t *testing.T) {
	system := systemOf(t, "dc.toml")
	system.Loop = piLoop
	old := transfer.Gain(0.5)
	system.Loop.Prefilter = &old
	r := designFor(t, system, randomMission(3, 300, 2e-3, 100), Options{Error: 0.2, Order: 2})
	loop := r.System.Loop
	loop.Prefilter = nil
	if loop != piLoop || r.Baselines.Lag || !(r.Baselines.SlowerPI.Setting > 1) {
		t.Errorf("the loop is %+v, the baselines %+v", loop, r.Baselines)
	}
	expect.Contains(t, strings.Join(r.Warnings, "\n"), "own prefilter")
}

func TestFeedbackKeepsItsLimits(t *testing.T) {
	system := systemOf(t, "dc.toml")
	system.Loop = piLoop
	for i, step := range []float64{2e-3, 1, 900} {
		options := Options{Structure: Feedback, Error: 0.2, Order: 4, MaxSensitivity: 1.25, MaxEffort: 0.9, Method: []Method{H2, HInf}[i%2]}
		r := designFor(t, system, randomMission(4, 300, step, 100), options)
		controller := expect.Must(r.System.Loop.Controller.Response())
		var sensitivity, effort float64
		for _, f := range (logRange{1e-8, 1e6}).grid(200) {
			s := complex(0, 2*math.Pi*f)
			toError := 1 / (1 + controller.At(f)*cmplx.Exp(-s*150e-6)/(500e-6*s+0.02))
			sensitivity, effort = max(sensitivity, cmplx.Abs(toError)), max(effort, cmplx.Abs(toError*controller.At(f)))
		}
		expect.Near(t, "the peak sensitivity", r.Robustness.PeakSensitivity, sensitivity, 1e-3)
		expect.Near(t, "the peak effort", r.Robustness.PeakEffort, effort, 1e-3)
		if sensitivity > 1.25 || effort > 0.9 || r.System.Loop.Controller.Order() > 4 || r.Synthesis == nil || r.LifeGain <= r.Baselines.SlowerPI.LifeGain {
			t.Errorf("step %g: %+v, gain %g beside %+v; warnings %q", step, r.Robustness, r.LifeGain, r.Baselines, r.Warnings)
		}
	}
}

// The times include one that the profile cannot resolve, one between two times of the search, and a long one.
func TestALooserBoundNeverGivesAWorseDesign(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), sine(200, 3, 0.5, 100, 60)
	gain := 1.0
	for _, settle := range []float64{0.3, 5, 7, 10, 100} {
		r := expect.Must(Shape(t.Context(), system, []model.Mission{m}, Options{Order: 2, Settle: settle, HeldOut: []model.Mission{m}}))
		const step, samples = 0.25, 800
		response, _ := integrated(r.Closed, model.Mission{Step: step, Current: model.Samples(slices.Concat(make([]float64, samples), slices.Repeat([]float64{1}, samples)))}, 2)
		for k, y := range response[samples:] {
			if float64(k+1)*step >= settle && math.Abs(y-1) > 0.01 {
				t.Fatalf("with a bound of %g s, a step is at %g after %g s", settle, y, float64(k+1)*step)
			}
		}
		if r.LifeGain < gain || settle == 7 && r.LifeGain < 1.02*gain || r.Error > 0.1 || r.Step.Settling > settle || settle == 100 && r.LifeGain < 1.5 {
			t.Errorf("a bound of %g s gives %g at an error of %g, after %g for a tighter one", settle, r.LifeGain, r.Error, gain)
		}
		if gain = r.LifeGain; settle == 0.3 {
			expect.Contains(t, strings.Join(r.Warnings, "\n"), "uses only")
		}
	}
}

// On a slow sine only a lag helps, so the prefilter must reach the slowest PI that settles in time.
func TestPrefilterNeverLosesToAPIThatSettles(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), sine(400, 1, 0.5, 100, 60)
	system.Loop = transfer.Loop{Bandwidth: 5}
	r := expect.Must(Shape(t.Context(), system, []model.Mission{m}, Options{Order: 1, HeldOut: []model.Mission{m}}))
	slower := expect.Must(transfer.Loop{Bandwidth: 1.001 * math.Log(100) / 10 / (2 * math.Pi)}.ClosedLoop())
	current, _ := integrated(slower, m, math.Inf(1))
	set := expect.Must(newMissionSet(t.Context(), &missionSet{all: []model.Mission{m}, given: system, before: system}))
	simple, _, err := expect.Must(newProblem(t.Context(), set, r.Options, true)).designer.(*shaper).simpleDesigns(t.Context(), 0.1)
	if err != nil || len(simple) != 1 {
		t.Fatalf("the slowest PI is not a candidate: %v", err)
	}
	expect.Near(t, "that candidate's settling time", expect.Must(settlingOf(simple[0])), 10, 1e-3)
	if gain := damageOf(t, system, m, m.Current.(model.Samples)) / damageOf(t, system, m, current); r.LifeGain < gain || r.Options.Settle != 10 {
		t.Errorf("the design gains %.6f within %g s, and the PI %.6f", r.LifeGain, r.Options.Settle, gain)
	}
}

// A PI that cancels the plant's pole answers a step of 1 V with (e^(−at) − e^(−bt))/(L (b − a)), where a = R/L and b is its bandwidth.
func TestDisturbanceOfAPI(t *testing.T) {
	const r, l, a, b = 0.02, 500e-6, 0.02 / 500e-6, 2 * math.Pi * 300
	d := expect.Must(disturbanceOf(transfer.Loop{R: r, L: l, Bandwidth: 300}))
	peakAt := math.Log(b/a) / (b - a)
	peak := (math.Exp(-a*peakAt) - math.Exp(-b*peakAt)) / (l * (b - a))
	expect.Near(t, "the peak", d.StepPeak, peak, 1e-3)
	expect.Near(t, "the recovery", d.Recovery, -math.Log(peak/10*l*(b-a))/a, 1e-3)
	expect.Near(t, "the peak gain", d.PeakGain, 1/(l*(a+b)), 1e-4)
}

func TestFeedbackSaysAndBoundsWhatADisturbanceDoes(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), randomMission(4, 200, 1, 100)
	system.Loop = piLoop
	options := Options{Structure: Feedback, Order: 2, HeldOut: []model.Mission{m}}
	free := designFor(t, system, m, options)
	expect.Contains(t, free.Warnings[0], "rejects a disturbance far worse")
	options.MaxDisturbance = 2 * free.Robustness.OwnDisturbance.PeakGain
	bounded := expect.Must(Shape(t.Context(), system, []model.Mission{m}, options))
	if d := bounded.Robustness.Disturbance; d.PeakGain > options.MaxDisturbance || d.PeakGain < 0.9*options.MaxDisturbance || bounded.LifeGain <= 1 || bounded.LifeGain >= free.LifeGain {
		t.Errorf("within %g A/V: %+v and a gain of %g, against %g", options.MaxDisturbance, d, bounded.LifeGain, free.LifeGain)
	}
}

func TestMissionsShareADesign(t *testing.T) {
	missions := []model.Mission{randomMission(1, 300, 0.1, 100), randomMission(2, 200, 5, 20)}
	r := expect.Must(Shape(t.Context(), systemOf(t, "dc.toml"), missions, Options{Order: 2}))
	a, b := r.Missions[0], r.Missions[1]
	expect.Near(t, "the worst error", max(a.Error, b.Error), 0.1, errorTolerance)
	expect.Near(t, "the life gain", r.LifeGain, (a.Before.Damage+b.Before.Damage)/(a.After.Damage+b.After.Damage), 1e-12)
	if a.LifeGain() <= 1 || b.LifeGain() <= 1 {
		t.Errorf("the gains are %g and %g", a.LifeGain(), b.LifeGain())
	}
}

func TestInverter(t *testing.T) {
	system, m := systemOf(t, "inverter.toml"), randomMission(5, 150, 2, -150)
	r := designFor(t, system, m, Options{Order: 2})
	current, _ := integrated(r.Closed, m, math.Inf(1))
	expect.Near(t, "the life gain", r.LifeGain, damageOf(t, system, m, m.Current.(model.Samples))/damageOf(t, system, m, current), 1e-3)
	// The power flows backwards, through the diode.
	if r.Device != 1 || r.Missions[0].After.RippleDamage <= 0 || r.LifeGain <= r.Baselines.SlowerPI.LifeGain {
		t.Errorf("device %d, %+v, baselines %+v", r.Device, r.Missions[0], r.Baselines)
	}
}

func TestFrontierRises(t *testing.T) {
	var shares []float64
	r := designFor(t, systemOf(t, "dc.toml"), randomMission(6, 200, 1, 80), Options{Order: 1, Frontier: true, Slowest: 20, Progress: func(s float64) { shares = append(shares, s) }})
	if len(r.Frontier) != 7 || r.Frontier[3].LifeGain != r.LifeGain || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Fatalf("%d points, progress %v", len(r.Frontier), shares)
	}
	for i, p := range r.Frontier {
		expect.Near(t, "the error", p.Error, p.Target, errorTolerance)
		if slowest := -1 / real(expect.Must(p.Closed.Poles())[0]); slowest > 20.001 || i > 0 && p.LifeGain <= r.Frontier[i-1].LifeGain {
			t.Errorf("at %g: gain %g, time constant %g s", p.Target, p.LifeGain, slowest)
		}
	}
}

func TestRefusals(t *testing.T) {
	good, slow := randomMission(1, 100, 1, 50), transfer.Loop{Bandwidth: 0.01}
	for _, c := range []struct {
		want    string
		options Options
		loop    transfer.Loop
		mission model.Mission
	}{
		{"such as 0.1", Options{Error: 10}, slow, good},
		{"such as 0.1", Options{Error: math.NaN()}, slow, good},
		{"no method", Options{Method: "lqg"}, slow, good},
		{"from 2 to 12", Options{Structure: Feedback, Order: 1}, slow, good},
		{"only to the feedback", Options{MaxEffort: 1}, slow, good},
		{"already has a tracking error", Options{}, slow, good},
		{"needs r, l and a controller", Options{Structure: Feedback}, transfer.Loop{}, good},
		{"above the plant's resistance", Options{Structure: Feedback, MaxEffort: 0.01}, piLoop, good},
		{"too short to resolve", Options{Slowest: 0.1}, piLoop, good},
		{"Options.Settle allows 0.001 s", Options{Settle: 1e-3}, piLoop, good},
		{"Options.MaxDisturbance is 0.01", Options{Structure: Feedback, MaxDisturbance: 0.01}, piLoop, good},
		{"needs an [outer] section", Options{Structure: Outer}, piLoop, good},
		{"Options.Settle applies only", Options{Structure: Governor, Settle: 3}, piLoop, good},
		{"lowest and then the highest", Options{Structure: Frequency, FSwRange: [2]float64{5, 15}}, piLoop, good},
		{"no schedule keeps the RMS ripple", Options{Structure: Frequency, FSwRange: [2]float64{4e3, 9e3}}, piLoop, good},
		{"Options.MaxLossRatio", Options{Structure: Frequency, FSwRange: [2]float64{13e3, 15e3}}, piLoop, good},
		{"constant", Options{}, piLoop, sine(100, 1, 1, 50, 0)},
		{"8 or more", Options{}, piLoop, randomMission(1, 3, 1, 50)},
		{"finite", Options{}, piLoop, sine(100, 1, 1, math.NaN(), 1)},
		{"does not cycle", Options{}, piLoop, model.Mission{Step: 1, Current: model.Samples{9, -9, 9, -9, 9, -9, 9, -9}}},
	} {
		system := systemOf(t, "dc.toml")
		system.Loop = c.loop
		_, err := Shape(t.Context(), system, []model.Mission{c.mission}, c.options)
		expect.Error(t, err, c.want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Shape(ctx, systemOf(t, "dc.toml"), []model.Mission{good}, Options{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation: %v", err)
	}
}

// In whole steps, the damage of these loads is up to 5 % too high before a design, and right behind a filter.
func TestGainDoesNotIncludeTheErrorOfWholeSteps(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), model.Mission{Step: 1}
	worst := 0.0
	for seed := range uint64(30) {
		rng, samples := rand.New(rand.NewPCG(seed, 1)), model.Samples{}
		for range 90 {
			samples = append(samples, 200*rng.Float64())
		}
		m.Current = samples
		set := expect.Must(newMissionSet(t.Context(), &missionSet{all: []model.Mission{m}, given: system, before: system}))
		_, before := set.beforeRuns.weakest()
		exact := expect.Must(timedomain.Simulate(t.Context(), system, m, timedomain.Options{Substeps: 128})).Devices[0].Damage
		expect.Near(t, "the damage before the design", before, exact, 0.03)
		worst = max(worst, damageOf(t, system, m, samples)/exact)
	}
	if worst < 1.04 {
		t.Errorf("whole steps give at most %.3f times the damage, so the loads test nothing", worst)
	}
}
