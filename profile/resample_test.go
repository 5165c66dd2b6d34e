package profile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/profile"
)

func square(v float64) float64 { return v * v }

func integral(r result, f func(float64) float64) (sum float64) {
	for _, v := range r.values {
		sum += f(v) * r.step
	}
	return sum
}

// TestPulsesSurvive writes trapezoids as a variable-step solver does, and checks them against their closed forms.
func TestPulsesSurvive(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 6 {
		times, values := []float64{0}, []float64{0}
		var energy, charge float64
		for range 8 {
			start := times[len(times)-1] + 0.3 + random.Float64()
			edge, top, height := 1e-7*math.Pow(1e4, random.Float64()), 0.01+0.05*random.Float64(), 400*random.Float64()-200
			times = append(times, start, start+edge, start+edge+top, start+2*edge+top)
			values = append(values, 0, height, height, 0)
			energy, charge = energy+height*height*(top+2*edge/3), charge+math.Abs(height)*(top+edge)
		}
		times, values = append(times, math.Ceil(times[len(times)-1])), append(values, 0)
		r := read(t, pairs(times, values), options{})
		expect.Near(t, "the integral of i²", integral(r, square), energy, 1e-3)
		expect.Near(t, "the charge", integral(r, math.Abs), charge, 5e-3)
		expect.Near(t, "the highest sample", slices.Max(r.values), slices.Max(values), 1e-9)
		expect.Near(t, "the lowest sample", slices.Min(r.values), slices.Min(values), 1e-9)
		expect.Contains(t, r.notes, "resampled to a step of")
		coarse := read(t, pairs(times, values), options{Step: 0.25})
		expect.Near(t, "the integral of i² at a coarse step", integral(coarse, square), energy, 1e-9)
		expect.Contains(t, coarse.warnings, "Options.Step")
	}
}

func reversals(values []float64) (turns []float64) {
	values = slices.Compact(slices.Clone(values))
	for i, v := range values {
		if i == 0 || i == len(values)-1 || (v-values[i-1])*(values[i+1]-v) < 0 {
			turns = append(turns, v)
		}
	}
	return turns
}

func TestTemperatureKeepsEveryReversal(t *testing.T) {
	random, now := rand.New(rand.NewPCG(7, 8)), 0.0
	times := sequence(300, func(int) float64 { now += 0.2 + 3*random.Float64(); return now })
	values := sequence(300, func(int) float64 { return 40 + 60*random.Float64() })
	r := read(t, pairs(times, values), options{Want: profile.Temperature})
	if got, want := reversals(r.values), reversals(values); !slices.Equal(got, want) {
		t.Errorf("%d reversals became %d", len(want), len(got))
	}
}

func TestStepOnEvenRows(t *testing.T) {
	const content = "t,i\n0,3\n1,4\n2,-1\n3,-7\n"
	read(t, content, options{Step: 1}).want(t, 1, []float64{3, 4, -1, -7}, "")
	read(t, content, options{Step: 0.5}).want(t, 0.5, []float64{3, 3, 4, 4, -1, -1, -7, -7}, "")
	read(t, content, options{Step: 2}).want(t, 2, []float64{math.Sqrt(12.5), -5}, "smooths")
	refused(t, content, options{Step: 10}, "fewer than two")
	refused(t, content, options{Step: 1e-9}, "limit", "Options.Step")
}

func TestExtraColumnsShareTheClock(t *testing.T) {
	p := expect.Must(profile.Read(t.Context(), write(t, "t,i,ambient\n0,5,-10\n1,5,0\n4,5,30\n"), options{Extra: []string{"ambient"}, Step: 1}))
	result{step: p.Step, values: samples(t, p.Extra[0])}.want(t, 1, []float64{-5, 5, 15, 25}, "")
	expect.NoError(t, p.Close())
}

// sparseLog has a torque in each second, and a speed in each tenth. The speed is zero from 2.3 to 2.5 s of every 10 s.
func sparseLog(clock func(time float64) (float64, bool)) string {
	table := "time_s,torque_nm,speed_rpm\n"
	for k := range 1000 {
		torque, speed := "", 1000
		if k%10 == 0 {
			torque = fmt.Sprint(50 + k/10%3)
		}
		if k%100 == 23 || k%100 == 24 {
			speed = 0
		}
		if time, logged := clock(float64(k) / 10); logged {
			table += fmt.Sprintf("%g,%s,%d\n", time, torque, speed)
		}
	}
	return table
}

func TestFasterColumnKeepsItsRows(t *testing.T) {
	outage := func(time float64) (float64, bool) { return time, time < 30 || time >= 60 }
	for name, c := range map[string]struct {
		clock  func(float64) (float64, bool)
		opt    options
		stalls []int // the tens of seconds that have one
	}{
		"a late start": {func(time float64) (float64, bool) { return 5000 + time, true }, options{}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
		"a reset":      {func(time float64) (float64, bool) { return math.Mod(time+1e-9, 50), true }, options{Backward: "join"}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
		"a cut gap":    {outage, options{Gaps: "drop"}, []int{0, 1, 2, 3, 4, 5, 6}},
		"a held gap":   {outage, options{Gaps: "hold"}, []int{0, 1, 2, 6, 7, 8, 9}},
	} {
		c.opt.Column, c.opt.Extra = "torque", []string{"speed"}
		p := expect.Must(profile.Read(t.Context(), write(t, sparseLog(c.clock)), c.opt))
		var got, want []int
		for k, speed := range samples(t, p.Extra[0]) {
			if speed < 1 {
				got = append(got, k)
			}
		}
		for _, ten := range c.stalls {
			want = append(want, 100*ten+23, 100*ten+24)
		}
		if torque := samples(t, p.Values); !near(p.Step, 0.1, 1e-6) || !slices.Equal(got, want) || !near(torque[19], 51, 1e-9) || !near(torque[20], 52, 1e-9) {
			t.Errorf("after %s, the step is %g s, and the speed is zero in the samples %v", name, p.Step, got)
		}
		expect.NoError(t, p.Close())
	}
	always := func(time float64) (float64, bool) { return time, true }
	thinned := read(t, sparseLog(always), options{Column: "torque", Extra: []string{"speed"}, Step: 1})
	expect.Contains(t, thinned.warnings, `smooths the signal "speed_rpm"`)
}

// The stall is too rare to show in the variance of the speed, and is none of its extremes.
func TestRareStallInAFurtherColumnSurvives(t *testing.T) {
	const table = "time_s,torque_nm,speed_rpm\n0,50,1000\n1700,50,1000\n1700.1,50,0\n1700.4,50,0\n1700.5,50,-1000\n3600,50,-1000\n"
	p := expect.Must(profile.Read(t.Context(), write(t, table), options{Column: "torque", Extra: []string{"speed"}, Between: "line"}))
	var stalled float64
	for _, speed := range samples(t, p.Extra[0]) {
		if math.Abs(speed) < 20 {
			stalled += p.Step
		}
	}
	expect.Near(t, "the time at standstill", stalled, 0.3, 0.4)
	expect.NoError(t, p.Close())
}

func TestRowsThatNeedTooManySamplesAreRefused(t *testing.T) {
	pulse := func(duration float64) string {
		return pairs([]float64{0, 10, 10.1, 10.6, 10.7, duration}, []float64{0, 0, 200, 200, 0, 0})
	}
	opt := options{Between: "line"}
	if r := read(t, pulse(5e5), opt); slices.Max(r.values) < 199 || r.step > 0.2 { // which is past the budget
		t.Errorf("the pulse reaches %g in steps of %g s", slices.Max(r.values), r.step)
	}
	_, err := profile.Read(t.Context(), write(t, pulse(3e9)), opt)
	expect.Error(t, err, "more than the limit", "split the file")
}

func TestEvenRowsAreJoinedOnRequest(t *testing.T) {
	const triangle = "time_s,current_a\n0,0\n1,90\n2,0\n3,90\n4,0\n"
	expect.Near(t, "the integral of i² along lines", integral(read(t, triangle, options{Between: "line"}), square), 4*90*90/3, 1e-3)
	expect.Near(t, "the integral of i² of held rows", integral(read(t, triangle, options{}), square), 2*90*90, 1e-9)
}
