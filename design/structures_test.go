package design

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
)

func shape(t *testing.T, system model.System, options Options, missions ...model.Mission) *Result {
	t.Helper()
	return expect.Must(Shape(t.Context(), system, missions, options))
}

func currentOf(t *testing.T, system model.System, m model.Mission) (current []float64) {
	expect.NoError(t, timedomain.Currents(t.Context(), system, m, func(_ int, _, chunk []float64) { current = append(current, chunk...) }))
	return current
}

// wantCosts checks a point's costs on one mission against the loss of dc.toml, which is 0.004 i² + 4e-5 f_sw |i|.
func wantCosts(t *testing.T, p Point, m model.Mission) {
	t.Helper()
	reference, current := m.Current.(model.Samples), currentOf(t, p.System, m)
	fine := currentOf(t, p.System, inSubsteps(t, p.System, m))
	fSw := func(i float64) float64 {
		if s := p.System.Converter.Schedule; s != nil {
			return s.At(i)
		}
		return 10e3
	}
	var before, after, ripple, worst float64
	for _, i := range fine {
		after += (0.004*i*i + 4e-5*fSw(i)*math.Abs(i)) * float64(len(current)) / float64(len(fine))
	}
	for k, i := range current {
		hz := fSw(i)
		before += 0.004*reference[k]*reference[k] + 0.4*math.Abs(reference[k])
		ripple, worst = ripple+1e8/(hz*hz)/float64(len(current)), max(worst, 10e3/hz)
	}
	simulated := expect.Must(timedomain.Simulate(t.Context(), p.System, m, timedomain.Options{}))
	expect.Near(t, "1 + the untested share", 1+p.UntestedAfter, 1+simulated.Devices[0].UntestedShare, 1e-9)
	expect.Near(t, "the loss ratio", p.Costs.LossRatio, after/before, 1e-9)
	expect.Near(t, "the ripple ratio", p.Costs.RippleRatio, math.Sqrt(ripple), 1e-9)
	expect.Near(t, "the worst ripple", p.Costs.WorstRipple, worst, 1e-9)
	expect.Near(t, "the peak current", p.Costs.PeakCurrentRatio, floats.Norm(fine, math.Inf(1))/floats.Norm(reference, math.Inf(1)), 1e-9)
	deviation := stat.PopStdDev(reference, nil)
	expect.Near(t, "1 + the peak error", 1+p.Costs.PeakError, 1+floats.Distance(current, reference, math.Inf(1))/deviation, 1e-9)
	expect.Near(t, "1 + the error", 1+p.Error, 1+floats.Distance(current, reference, 2)/math.Sqrt(float64(len(current)))/deviation, 1e-9)
}

// On a load that never rests, the bound on the loss binds too.
func TestScheduleKeepsItsBounds(t *testing.T) {
	for _, m := range []model.Mission{randomMission(1, 400, 1, 20), sine(400, 7, 1, 120, 40)} {
		r := shape(t, systemOf(t, "dc.toml"), Options{Structure: Frequency, FSwRange: [2]float64{6e3, 20e3}, MaxLossRatio: 1.02}, m)
		wantCosts(t, r.Point, m)
		s := r.System.Converter.Schedule
		falls := slices.IsSortedFunc(s.Hz, func(a, b float64) int { return int(b - a) })
		if !falls || s.Check() != nil || s.Hz[0] > 20e3 || slices.Min(s.Hz) < 6e3 || r.Costs.LossRatio > 1.02 || r.Costs.RippleRatio > 1 || r.Costs.RippleRatio < 0.97 || r.Error != 0 || r.LifeGain < 1.8 {
			t.Errorf("%+v gains %g, and costs %+v", s, r.LifeGain, r.Costs)
		}
		fixed := systemOf(t, "dc.toml")
		fixed.Converter.FSw = 6e3
		reference := m.Current.(model.Samples)
		expect.Near(t, "the gain at the lowest frequency", r.Baselines.LowestFrequency.LifeGain, damageOf(t, systemOf(t, "dc.toml"), m, reference)/damageOf(t, fixed, m, reference), 1e-9)
		expect.Near(t, "its ripple", r.Baselines.LowestRipple, 10.0/6, 1e-9)
	}
}

func TestGovernorNeverLosesToALimit(t *testing.T) {
	system, governors := systemOf(t, "dc.toml"), 0
	// The second mission never rests, so a start from rest has the larger error. In the last, the observer has nothing to remember.
	for _, m := range []model.Mission{randomMission(0, 400, 0.1, 60), randomMission(1, 400, 0.5, 200), sine(400, 4, 900, 100, 80)} {
		step := m.Step
		r := shape(t, system, Options{Structure: Governor}, m)
		wantCosts(t, r.Point, m)
		if r.LifeGain < r.Baselines.CurrentLimit.LifeGain || max(r.Error, r.Costs.FirstPassError) > 0.1 || (r.System.Governor == nil) == (r.System.Limit == 0) {
			t.Errorf("step %g: gain %g beside %+v, costs %+v", step, r.LifeGain, r.Baselines.CurrentLimit, r.Costs)
		}
		if r.System.Governor != nil {
			governors++
			steady := model.Samples{neverCutShare * r.Baselines.CurrentLimit.Setting}
			expect.Near(t, "a small steady current", currentOf(t, r.System, model.Mission{Step: step, Current: steady})[0], steady[0], 1e-9)
		}
	}
	if governors != 2 {
		t.Errorf("%d governors beat their limits", governors)
	}
}

// The design for the check must be the one that the first half gives alone.
func TestHeldOutIsTheSecondHalfUnderADesignOfTheFirst(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), randomMission(3, 500, 1, 70)
	samples := m.Current.(model.Samples)
	floats.Scale(1.5, samples[250:])
	first, second := model.Mission{Step: 1, Current: samples[:250]}, model.Mission{Step: 1, Current: samples[250:]}
	whole := shape(t, system, Options{Structure: FrequencyGovernor}, m)
	checked := shape(t, system, Options{Structure: FrequencyGovernor, HeldOut: []model.Mission{second}}, first)
	wantCosts(t, *checked.HeldOut, second)
	after := expect.Must(timedomain.Simulate(t.Context(), checked.System, second, timedomain.Options{})).Devices[0].Damage
	expect.Near(t, "the gain on the check", checked.HeldOut.LifeGain, damageOf(t, system, second, samples[250:])/after, 1e-9)
	expect.Near(t, "the gain on the second half", whole.HeldOut.LifeGain, checked.HeldOut.LifeGain, 1e-9)
	expect.Contains(t, whole.Warnings[0], "exceeds its bounds", "the tracking error is")
	if whole.LifeGain < whole.Baselines.LimitWithSchedule.LifeGain || whole.Costs.RippleRatio > 1 || whole.Error > 0.1 {
		t.Errorf("gain %g beside %+v, costs %+v", whole.LifeGain, whole.Baselines, whole.Costs)
	}

	clear(samples[250:])
	if r := shape(t, system, Options{Structure: Governor}, m); r.HeldOut != nil || !strings.Contains(r.Warnings[0], "not checked on data") {
		t.Errorf("with a constant second half: %+v, %q", r.HeldOut, r.Warnings)
	}
}

func TestAllRanksOverTheStudyAsItStands(t *testing.T) {
	system, m := systemOf(t, "dc.toml"), randomMission(2, 200, 1, 70)
	system.Limit = 0.95 * floats.Max(m.Current.(model.Samples))
	r := shape(t, system, Options{Structure: All, Order: 1, HeldOut: []model.Mission{m}}, m)
	before := expect.Must(timedomain.Simulate(t.Context(), system, m, timedomain.Options{})).Devices[0].Damage
	var order []Structure
	for _, one := range r.Ranking {
		order = append(order, one.Options.Structure)
		expect.Near(t, "the damage before", one.Missions[0].Before.Damage, before, 1e-9)
	}
	sorted := slices.IsSortedFunc(r.Ranking, func(a, b *Result) int { return int(1e6 * (b.HeldOut.LifeGain - a.HeldOut.LifeGain)) })
	if len(order) != 4 || !sorted || order[0] != FrequencyGovernor || r.LifeGain != r.Ranking[0].LifeGain {
		t.Errorf("the ranking is %v", order)
	}
	// A limit cuts far more of a heavier load, and must not come first by that.
	heavy := model.Mission{Step: 1, Current: model.Samples(floats.ScaleTo(make([]float64, 200), 1.6, m.Current.(model.Samples)))}
	r = shape(t, systemOf(t, "dc.toml"), Options{Structure: All, Error: 0.02, Unpolished: true, HeldOut: []model.Mission{heavy}}, m)
	if second, third := r.Ranking[1], r.Ranking[2]; third.Options.Structure != Governor || third.HeldOut.LifeGain < second.HeldOut.LifeGain {
		t.Errorf("%s gains %g, and comes before %s with %g", second.Options.Structure, second.HeldOut.LifeGain, third.Options.Structure, third.HeldOut.LifeGain)
	}
}

// outerByHand returns the RMS and the peak error of a PI around the plant 1/s in the last of several passes, with the integrator held at the limit.
func outerByHand(load model.Samples, step, kp, ki, limit float64) (rms, peak float64) {
	var y, integral float64
	for range 10 {
		rms, peak = 0, 0
		for _, d := range load {
			wanted := -(kp+ki*step/2)*y + integral
			if math.Abs(wanted) <= limit || wanted*y > 0 {
				integral -= ki * step * y
			}
			rms, peak = math.Hypot(rms, y/math.Sqrt(float64(len(load)))), max(peak, math.Abs(y))
			y += step * (min(max(wanted, -limit), limit) - d)
		}
	}
	return rms, peak
}

func TestOuterKeepsItsBounds(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), randomMission(5, 600, 0.1, 70)
	load := m.Current.(model.Samples)
	r := shape(t, system, Options{Order: 3, HeldOut: []model.Mission{m}}, m)
	ownRMS, ownPeak := outerByHand(load, 0.1, 1, 0.5, math.Inf(1))
	expect.Near(t, "the study's error", r.Outer.OwnError.RMS, ownRMS, 1e-6)
	b := r.Baselines
	for _, pi := range []Baseline{b.BestPI, b.PIWithLimit} {
		limit := pi.Setting
		if limit == 0 {
			limit = math.Inf(1)
		}
		if rms, peak := outerByHand(load, 0.1, pi.Kp, pi.Ki, limit); rms > ownRMS || peak > 1.5*ownPeak || max(rms/ownRMS, peak/ownPeak/1.5) < 0.98 {
			t.Errorf("%+v has %g of the RMS error and %g of the peak error", pi, rms/ownRMS, peak/ownPeak)
		}
	}
	best := max(b.BestPI.LifeGain, b.PIWithLimit.LifeGain, b.FlatWeight.LifeGain, b.DamageWeight.LifeGain)
	if !(1.05*r.LifeGain >= best) || b.PIWithLimit.LifeGain < 1.2*b.BestPI.LifeGain || r.Error > 1 || r.Costs.PeakError > 1.5 || r.Synthesis == nil {
		t.Errorf("gain %g beside %+v, error %g, costs %+v", r.LifeGain, b, r.Error, r.Costs)
	}
	k, own := expect.Must(r.System.Outer.Compensator().Response()), r.Outer.OwnDynamics
	for _, f := range (logRange{2 * math.Pi * own.Crossover, 1e4}).grid(100) {
		if ratio := math.Sqrt(k.Power(f)) / math.Hypot(1, 0.5/(2*math.Pi*f)); ratio > 2 {
			t.Fatalf("the gain at %g Hz is %g times the study's", f, ratio)
		}
	}
	if d := r.Outer.Dynamics; d.PeakSensitivity > 1.5 || d.Slowest > 10*own.Slowest {
		t.Errorf("%+v, against %+v", d, own)
	}
}

// A load that oscillates near the crossover is what a shaped controller is for. A plant with a negative gain must give the same design.
func TestOuterShapesForAnOscillatingLoad(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), sine(240, 6, 0.1, 100, 60)
	options := Options{Order: 3, Method: HInf, Unpolished: true, HeldOut: []model.Mission{m}}
	r := shape(t, system, options, m)
	if r.System.Outer.Controller == nil || r.LifeGain < 2*r.Baselines.PIWithLimit.LifeGain {
		t.Errorf("gain %g beside %+v", r.LifeGain, r.Baselines)
	}
	system.Outer = &model.OuterLoop{Plant: system.Outer.Plant.Scale(-1), Kp: -1, Ki: -0.5}
	options.Order = 1
	expect.Near(t, "the gain of a PI with the other sign", shape(t, system, options, m).Baselines.PIWithLimit.LifeGain, r.Baselines.PIWithLimit.LifeGain, 1e-3)
}

func TestOuterFollowsASetPoint(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), randomMission(9, 300, 0.1, 0)
	system.Outer.Reference = true
	for _, method := range []Method{H2, HInf} {
		if r := shape(t, system, Options{Order: 1, Method: method, HeldOut: []model.Mission{m}}, m); r.Synthesis == nil || r.LifeGain < 1.05 || r.Error > 1 {
			t.Errorf("%s: gain %g at an error of %g; warnings %q", method, r.LifeGain, r.Error, r.Warnings)
		}
	}
}

func TestOuterNamesTheBoundThatBinds(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), randomMission(5, 200, 0.1, 70)
	_, err := Shape(t.Context(), system, []model.Mission{m}, Options{Order: 1, MaxErrorRatio: 0.2, HeldOut: []model.Mission{m}})
	expect.Error(t, err, "Options.MaxErrorRatio allows 0.2", "Options.MaxGainRatio")
	_, err = Shape(t.Context(), system, []model.Mission{m}, Options{Structure: Governor})
	expect.Error(t, err, "[outer] loop sets the current")

	heavy := randomMission(6, 200, 0.1, 400)
	r := shape(t, system, Options{Order: 1, HeldOut: []model.Mission{heavy}}, m)
	expect.Contains(t, r.Warnings[0], "fails on data that it has not seen", "not above the mean load")
}

// A limit just above the long plateau of this load would keep the bounds.
func TestOuterLimitHasHeadroom(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), sine(1200, 30, 0.1, 180, 10)
	floats.AddConst(-20, m.Current.(model.Samples)[:400])
	r := shape(t, system, Options{Order: 1, HeldOut: []model.Mission{m}}, m)
	load := slices.Clone(m.Current.(model.Samples))
	floats.Scale(1.05, load)
	heavier := func(s model.System) *model.OuterError {
		return expect.Must(timedomain.Simulate(t.Context(), s, model.Mission{Step: 0.1, Current: load}, timedomain.Options{})).OuterError
	}
	expect.Near(t, "the error with more load", r.Outer.HeavierRMS, heavier(r.System).RMS/heavier(system).RMS, 1e-3)
	if r.Outer.HeavierRMS > 3 {
		t.Errorf("%+v", r.Outer)
	}
}

// A limit lowers the loop's gain, and the last two loops are unstable at a low gain.
func TestOuterLimitMustRecover(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), randomMission(5, 200, 0.1, 0)
	set := expect.Must(newMissionSet(t.Context(), &missionSet{all: []model.Mission{m}, given: system, before: system}))
	d := &outerDesigner{problem: &problem{Options: Options{Slowest: 10}, missions: set}, crossover: 1}
	conditional := expect.Must(transfer.ZPK{Zeros: []complex128{-0.3, -0.3}, Poles: []complex128{0, -20}, Gain: 40}.System())
	for plant, want := range map[string]bool{"integrator": true, "unstable": false, "triple": false} {
		outer := model.OuterLoop{Plant: system.Outer.Plant, Kp: 1, Ki: 0.5, Limit: 30, SampleTime: 0.1}
		switch plant {
		case "unstable":
			outer.Plant = expect.Must(transfer.ZPK{Poles: []complex128{0.3}, Gain: 1}.System())
		case "triple":
			outer.Plant, outer.Kp, outer.Ki, outer.Controller = expect.Must(transfer.ZPK{Poles: []complex128{0, 0}, Gain: 1}.System()), 0, 0, &conditional
			outer.Limit = 1
		}
		other := system
		if other.Outer = &outer; d.recovers(t.Context(), other) != want {
			t.Errorf("the loop around the %s plant recovers: %v", plant, !want)
		}
	}
}

func TestAnUnstablePlantGetsNoLimit(t *testing.T) {
	system, m := systemOf(t, "outer.toml"), randomMission(5, 200, 0.1, 0)
	system.Outer = &model.OuterLoop{Plant: expect.Must(transfer.ZPK{Poles: []complex128{0.3}, Gain: 1}.System()), Kp: 2, Ki: 0.5, SampleTime: 0.1}
	options := Options{Structure: Outer, Order: 1, HeldOut: []model.Mission{m}}.withDefaults()
	if r := shape(t, system, options, m); r.System.Outer.Limit != 0 || !(r.Baselines.PIWithLimit.Setting == 0) {
		t.Errorf("%+v, beside %+v", r.System.Outer, r.Baselines.PIWithLimit)
	}
	// Even a limit that the mission never reaches must fail the check.
	set := expect.Must(newMissionSet(t.Context(), &missionSet{all: []model.Mission{m}, given: system, before: system}))
	d := expect.Must(newProblem(t.Context(), set, options, true)).designer.(*outerDesigner)
	for limit, want := range map[float64]bool{0: true, 500: false} {
		var c outerTrial
		c.outerController = outerController{kp: 2.1, ki: 0.55, limit: limit}
		c.system = expect.Must(d.systemWith(c.outerController))
		if err := d.check(t.Context(), &c, c.zpk(1)); err != nil || c.ok() != want {
			t.Errorf("with a limit of %g: %v, %v", limit, c.ratios, err)
		}
	}

	// Of controllers that all keep the bounds, the simplest within 5 % wins.
	_, own := set.givenRuns.weakest()
	with := func(gain, limit float64, sections int) (c outerTrial) {
		c.damage, c.limit, c.sections = own/gain, limit, make([]biquad, sections)
		return c
	}
	chosen := expect.Must(d.choose(t.Context(), []outerTrial{with(2, 90, 1), with(1.95, 0, 1), with(1.91, 90, 0), with(1.9, 0, 0)}))
	expect.Near(t, "the gain of the chosen controller", own/chosen.damage, 1.91, 1e-12)
}

func TestScheduleNeverLosesToTheStudysOwn(t *testing.T) {
	m := randomMission(1, 300, 1, 20)
	options := Options{Structure: Frequency, HeldOut: []model.Mission{m}}
	if again := shape(t, shape(t, systemOf(t, "dc.toml"), options, m).System, options, m); again.LifeGain < 1 || again.Options.FSwRange != [2]float64{5e3, 15e3} {
		t.Errorf("a second design gains %g within %v", again.LifeGain, again.Options.FSwRange)
	}
	// At one current, the RMS ripple allows no lower frequency.
	r := shape(t, systemOf(t, "inverter.toml"), Options{Structure: Frequency}, sine(20, 1, 1, 150, 0))
	if r.LifeGain != 1 || !strings.Contains(strings.Join(r.Warnings, "\n"), "that is kept") {
		t.Errorf("on a constant load the gain is %g, with %q", r.LifeGain, r.Warnings)
	}
}

// The model only guides the searches, so it must follow the simulation's ratios, and not its values.
func TestInverterModelFollowsTheSimulation(t *testing.T) {
	withMotor := systemOf(t, "inverter.toml")
	withMotor.Converter.Topology = device.ThreePhase
	withMotor.Motor = &drive.Motor{PolePairs: 6, RS: 5.3e-3, LD: 71e-6, LQ: 141e-6, Flux: 0.0436}
	for _, system := range []model.System{systemOf(t, "inverter.toml"), withMotor} {
		m := randomMission(8, 200, 0.5, 60)
		m.Speed = sine(200, 2, 0.5, 200, 195).Current
		set := expect.Must(newMissionSet(t.Context(), &missionSet{all: []model.Mission{m}, given: system, before: system}))
		o := expect.Must(newObjective(t.Context(), set, 0.05))
		limited, lagging := system, system
		limited.Limit, lagging.Loop = 0.75*set.peak, transfer.Loop{Bandwidth: 0.1}
		for _, other := range []model.System{limited, lagging, withFrequency(system, system.Converter.FSw/2)} {
			_, simulated := expect.Must(set.simulate(t.Context(), other, false)).weakest()
			expect.Near(t, "the model's damage", expect.Must(o.damageOf(t.Context(), other)), simulated, 0.25)
		}
	}
}
