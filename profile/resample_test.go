package profile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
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
	table := "time_s,torque_nm,speed_rpm\n"
	for _, time := range []float64{0, 100, 300, 350, 600, 900, 1000, 1400, 1700} {
		table += fmt.Sprintf("%g,50,1000\n", time)
	}
	table += "1700.1,50,0\n1700.4,50,0\n1700.5,50,-1000\n2000,50,-1000\n3600,50,-1000\n"
	p := expect.Must(profile.Read(t.Context(), write(t, table), options{Column: "torque", Extra: []string{"speed"}, Between: "line", Gaps: "line"}))
	var stalled float64
	for _, speed := range samples(t, p.Extra[0]) {
		if math.Abs(speed) < 20 {
			stalled += p.Step
		}
	}
	expect.Near(t, "the time at standstill", stalled, 0.3, 0.1)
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

// The load is missing from 30 to 60 s, and the speed is not.
func TestCutGapTakesTheRowsOfAFasterColumnWithIt(t *testing.T) {
	var table string
	for line := range strings.Lines(sparseLog(func(time float64) (float64, bool) { return time, true })) {
		cells := strings.Split(line, ",")
		if time, _ := strconv.ParseFloat(cells[0], 64); time >= 30 && time < 60 {
			cells[1], cells[2] = "", "0\n"
		}
		table += strings.Join(cells, ",")
	}
	p := expect.Must(profile.Read(t.Context(), write(t, table), options{Column: "torque", Extra: []string{"speed"}, Gaps: "drop"}))
	speeds := samples(t, p.Extra[0])
	for k, speed := range speeds {
		if (speed < 1) != (k%100 == 23 || k%100 == 24) || len(speeds) != 700 {
			t.Fatalf("sample %d of %d has a speed of %g", k, len(speeds), speed)
		}
	}
	expect.NoError(t, p.Close())
}

func TestTrueTimesAreToldFromJitter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var times, atTrueTimes, atEvenTimes []float64
	for k := range 500 {
		time := float64(k) + 0.2*(rng.Float64()-0.5)
		times, atTrueTimes, atEvenTimes = append(times, time), append(atTrueTimes, math.Sin(time/50)), append(atEvenTimes, math.Sin(float64(k)/50))
	}
	for _, want := range []profile.Quantity{profile.Current, profile.RoadSpeed} {
		if r := read(t, pairs(times, atEvenTimes), options{Want: want}); len(r.values) != len(times) {
			t.Errorf("rows with jitter became %d samples", len(r.values))
		}
		expect.Contains(t, read(t, pairs(times, atTrueTimes), options{Want: want}).notes, "resampled")
	}
}

func TestRoadSpeedGetsASampleAtEachCorner(t *testing.T) {
	for start, step := range map[float64]float64{11: 0.05, 11.02: 0.02, 11.013: 0.01} {
		r := read(t, pairs([]float64{0, start, 20, 47, 50, 80}, []float64{0, 0, 9, 9, 0, 0}), options{Want: profile.RoadSpeed, MaxStep: 0.05})
		first := slices.IndexFunc(r.values, func(v float64) bool { return v > 1e-9 })
		if r.step != step || !near(r.values[first], 9*(float64(first)*step-start)/(20-start), 1e-6) {
			t.Errorf("for a launch at %g s, the step is %g s, and the first speed %g", start, r.step, r.values[first])
		}
	}
}

func TestCreepingSpeedKeepsItsStalls(t *testing.T) {
	table := strings.ReplaceAll(sparseLog(func(time float64) (float64, bool) { return time, true }), ",1000\n", ",30\n")
	table = strings.Replace(table, ",30\n", ",3000\n", 10)
	p := expect.Must(profile.Read(t.Context(), write(t, table), options{Column: "torque", Extra: []string{"speed"}}))
	if speeds := samples(t, p.Extra[0]); len(speeds) != 1000 || speeds[523] > 1e-6 {
		t.Errorf("the speed has %d samples", len(speeds))
	}
	expect.NoError(t, p.Close())
}

// The pulse is too rare to show in the variance, and is not the highest.
func TestRarePulseSurvives(t *testing.T) {
	r := read(t, pairs([]float64{0, 300, 700, 900, 1400, 1800, 1800.1, 1800.2, 2500, 3600}, []float64{0, 200, 200, 0, 0, 0, 150, 0, 0, 0}), options{Between: "line", Gaps: "line"})
	expect.Near(t, "the pulse", slices.Max(r.values[int(1700/r.step):]), 150, 0.03)
}

func TestDoubledRowsInAnEvenLog(t *testing.T) {
	for _, level := range []float64{0, 200} {
		var times, values []float64
		for k := range 500 {
			times, values = append(times, float64(k)), append(values, 100)
		}
		times, values = slices.Insert(times, 201, 200, 201), slices.Insert(values, 201, level, level)
		if r := read(t, pairs(times, values), options{}); !slices.Equal(r.values[199:203], []float64{100, level, 100, 100}) {
			t.Errorf("a step at %g A is read as %v", level, r.values[199:203])
		}
	}
}
