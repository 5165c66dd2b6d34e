package calibrate

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/profile"
)

func mustFit(t *testing.T, tests []Test, o Options) *Result {
	return expect.Must(Fit(t.Context(), tests, o))
}

// drawTests draws n tests of a law at random conditions, with a scatter in ln N.
func drawTests(name string, constants map[string]float64, n int, sd float64, seed uint64) []Test {
	law := expect.Must(lifetime.New(name, constants))
	r := rand.New(rand.NewPCG(seed, 2))
	tests := make([]Test, n)
	for i := range tests {
		c := Test{Swing: 50 + 70*r.Float64(), Mean: 50 + 80*r.Float64(), OnTime: 0.1 * math.Pow(300, r.Float64())}
		c.Cycles = law.Cycles(c.Swing, c.Mean, c.OnTime) * math.Exp(sd*r.NormFloat64())
		tests[i] = c
	}
	return tests
}

func TestEveryLawIsRecoveredFromExactTests(t *testing.T) {
	truths := map[string]map[string]float64{
		"power":            {"a": 3e11, "alpha": 3.7},
		"coffin-manson":    {"a": 1e9, "delta": -4, "ea": 0.25},
		"lesit":            {"a": 3e5, "alpha": 4.2, "ea": 50000},
		"cips08":           {"a": 1e14, "beta1": -3.9, "beta2": 2000, "beta3": -0.3},
		"skim63":           {"a": 1e13, "alpha": 4.4, "ea": 0.1, "c": 0.6, "gamma": -0.8},
		"norris-landzberg": {"n_test": 4e4, "swing_test": 100, "t_max_test": 150, "t_on_test": 2, "beta1": -5, "beta3": -0.2},
	}
	for _, name := range lifetime.Names() {
		truth, ok := truths[name]
		if !ok {
			truth = map[string]float64{"a0": 1e11, "alpha": 4.8, "ea": 3e-20, "c": 2.5, "gamma": -0.5}
		}
		r := mustFit(t, drawTests(name, truth, 20, 0, 1), Options{Law: name})
		for _, other := range drawTests(name, truth, 5, 0, 2) {
			expect.Near(t, name, r.Law.Cycles(other.Swing, other.Mean, other.OnTime), other.Cycles, 1e-3)
		}
	}
}

func TestShortTestsLowerTheFloorOnHeatingTime(t *testing.T) {
	tests := drawTests("semikron-baseplate", nil, 20, 0, 1)
	printed := expect.Must(lifetime.New("semikron-baseplate", map[string]float64{"t_on_floor": 0}))
	tests = append(tests, Test{Swing: 60, Mean: 90, OnTime: 0.01, Cycles: printed.Cycles(60, 90, 0.01)})
	law := mustFit(t, tests, Options{Law: "semikron-baseplate"}).Law
	expect.Near(t, "the life at 10 ms", law.Cycles(60, 90, 0.01), printed.Cycles(60, 90, 0.01), 1e-3)
	expect.Near(t, "the life at 1 ms", law.Cycles(60, 90, 0.001), printed.Cycles(60, 90, 0.01), 1e-3)
}

// Without survivors a power law is a straight line, whose intervals and leave-one-out errors have closed forms.
func TestAgainstTheStraightLine(t *testing.T) {
	tests := drawTests("power", map[string]float64{"a": 1e14, "alpha": 5}, 12, 0.3, 3)
	var x, y []float64
	for _, c := range tests {
		x, y = append(x, math.Log(c.Swing)), append(y, math.Log(c.Cycles))
	}
	offset, slope := stat.LinearRegression(x, y, nil, false)
	mean, spread := stat.Mean(x, nil), 11*stat.Variance(x, nil)
	var squares, press float64
	for i := range x {
		residual := y[i] - offset - slope*x[i]
		squares += residual * residual
		left := residual / (1 - 1.0/12 - (x[i]-mean)*(x[i]-mean)/spread)
		press += left * left
	}
	r := mustFit(t, tests, Options{Law: "power"})
	const student10 = 2.228139
	expect.Near(t, "alpha", r.Constants[1].Value, -slope, 1e-6)
	expect.Near(t, "its interval", r.Constants[1].High+slope, student10*math.Sqrt(squares/10/spread), 1e-5)
	expect.Near(t, "scatter", r.ResidualSD, math.Sqrt(squares/10), 1e-6)
	expect.Near(t, "leave-one-out", r.LeaveOneOutSD, math.Sqrt(press/12), 1e-6)
}

// Schmee and Hahn's motorettes (Technometrics, 1979), of which 23 in 40 survived. The
// known maximum is log10 life = -6.019 + 4.311 · 1000/T, with a deviation of 0.2592.
func TestSurvivorsAgainstPublishedFit(t *testing.T) {
	var tests []Test
	for mean, lives := range map[float64][]float64{ // the last is when the rest of ten were stopped
		150: {8064}, 170: {1764, 2772, 3444, 3542, 3780, 4860, 5196, 5448},
		190: {408, 408, 1344, 1344, 1440, 1680}, 220: {408, 408, 504, 504, 504, 528},
	} {
		for i := range 10 {
			tests = append(tests, Test{Swing: 1, Mean: mean + 0.05, Cycles: lives[min(i, len(lives)-1)], Survived: i >= len(lives)-1})
		}
	}
	r := mustFit(t, tests, Options{Law: "lesit", Only: []string{"a", "ea"}})
	expect.Near(t, "offset", math.Log10(r.Section["a"]), -6.019, 2e-4)
	expect.Near(t, "slope", r.Section["ea"]/8.314/math.Ln10/1000, 4.311, 2e-4)
	expect.Near(t, "deviation", r.ResidualSD/math.Ln10*math.Sqrt(15.0/17), 0.2592, 2e-4)
}

func TestIntervalsCoverTheTruthWithSurvivors(t *testing.T) {
	const trials = 100
	held := 0
	for seed := range uint64(trials) {
		tests := drawTests("coffin-manson", map[string]float64{"a": 1e13, "delta": -4.5, "ea": 0.1}, 20, 0.3, seed)
		for i := range tests {
			if tests[i].Cycles > 1.5e6 {
				tests[i].Cycles, tests[i].Survived = 1.5e6, true
			}
		}
		if c := mustFit(t, tests, Options{Law: "coffin-manson"}).Constants[1]; c.Low < -4.5 && -4.5 < c.High {
			held++
		}
	}
	if held < 89 {
		t.Errorf("the 95 %% interval held the exponent in %d of %d trials", held, trials)
	}
}

func TestConstantsThatCannotBeSeparated(t *testing.T) {
	for _, levels := range []int{2, 4} {
		var tests []Test
		r := rand.New(rand.NewPCG(1, 1))
		for i := range 16 { // one coolant temperature ties the mean to the swing
			swing := 60 + 60*float64(i%levels)/float64(levels-1)
			tests = append(tests, Test{Swing: swing, Mean: 40 + swing/2, Cycles: 1e15 * math.Pow(swing, -5) * math.Exp(0.2*r.NormFloat64())})
		}
		got := mustFit(t, tests, Options{})
		expect.Contains(t, strings.Join(got.Warnings, "\n"), "ea cannot be separated from delta")
		if !got.Constants[2].Held {
			t.Errorf("%d levels: %+v", levels, got.Constants)
		}
		expect.Near(t, "life", got.Law.Cycles(90, 85, 1), 1e15*math.Pow(90, -5), 0.15)
	}
}

func TestTheLawIsChosenByTheTests(t *testing.T) {
	nl := map[string]float64{"n_test": 4e4, "swing_test": 100, "t_max_test": 150, "t_on_test": 2}
	for name, constants := range map[string]map[string]float64{"norris-landzberg": nl, "skim63": {"beta0": 0, "beta1": 0}} {
		if r := mustFit(t, drawTests(name, constants, 40, 0.1, 5), Options{}); r.Law.Name() != name {
			t.Errorf("chose %s for tests of %s", r.Law.Name(), name)
		}
	}
	// A pure power of the heating time drives c to zero, where the fit must still end well.
	if r := mustFit(t, drawTests("norris-landzberg", nl, 40, 0.1, 5), Options{Law: "skim63"}); r.ResidualSD > 0.13 {
		t.Errorf("skim63 leaves a scatter of %g", r.ResidualSD)
	}
}

func TestRefusals(t *testing.T) {
	good := func(change func(i int, c *Test)) []Test {
		tests := drawTests("coffin-manson", nil, 10, 0.1, 1)
		for i := range tests {
			tests[i].OnTime = 0
			change(i, &tests[i])
		}
		return tests
	}
	for name, tests := range map[string][]Test{
		"none":       nil,
		"three":      good(func(int, *Test) {})[:3],
		"two failed": good(func(i int, c *Test) { c.Survived = i > 1 }),
		"one swing":  good(func(i int, c *Test) { c.Swing = 100 + float64(i%2) }),
	} {
		if _, err := Fit(t.Context(), tests, Options{}); !errors.Is(err, ErrTooFew) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for want, tests := range map[string][]Test{
		"no usable law":     good(func(_ int, c *Test) { c.Cycles = 1e12 / c.Cycles }),
		"test 1: the mean":  good(func(_ int, c *Test) { c.Mean += lifetime.Kelvin }),
		"test 1: the swing": good(func(_ int, c *Test) { c.Swing = math.NaN() }),
	} {
		_, err := Fit(t.Context(), tests, Options{})
		expect.Error(t, err, want)
	}
}

// The 97 tests of Scheuermann, Schmidt and Newman (PEMD 2014).
func TestSKiM63(t *testing.T) {
	table := expect.Must(profile.ReadTable(t.Context(), testenv.Shared(t, "ageing", "pc_skim63_97tests.csv"), profile.Options{}))
	var tests []Test
	for _, row := range table.Rows {
		c := row.Cells
		tests = append(tests, Test{Diode: c[1].Text == "diode", Swing: c[2].Value, Mean: c[3].Value, OnTime: c[4].Value,
			Build: map[string]float64{"ar": c[5].Value}, Cycles: c[6].Value})
	}
	r := mustFit(t, tests, Options{})
	t.Logf("%s: %.4f, leave-one-out %.4f, %+v %q", r.Law.Name(), r.ResidualSD, r.LeaveOneOutSD, r.Constants, r.Warnings)
	if r.ResidualSD > 0.21 || r.LeaveOneOutSD > 0.24 {
		t.Errorf("scatter %g, leave-one-out %g; want at most 0.21 and 0.24", r.ResidualSD, r.LeaveOneOutSD)
	}
	for i, c := range tests {
		law, _ := r.Law.With(c.Build)
		if c.Diode {
			law = law.ForDiode()
		}
		expect.Near(t, "the written law", law.Cycles(c.Swing, c.Mean, c.OnTime), r.Fitted[i], 1e-5)
	}
}

func TestTheFittedLawKnowsItsOwnTests(t *testing.T) {
	for _, name := range []string{"semikron-baseplate", "skim63", "cips08", "norris-landzberg"} {
		tests := drawTests("semikron-baseplate", map[string]float64{"t_on_floor": 0}, 30, 0.05, 3)
		truth := expect.Must(lifetime.New("semikron-baseplate", map[string]float64{"t_on_floor": 0}))
		for _, c := range []Test{{Swing: 35, Mean: 150, OnTime: 0.01}, {Swing: 40, Mean: 0, OnTime: 10}} {
			c.Cycles = truth.Cycles(c.Swing, c.Mean, c.OnTime)
			tests = append(tests, c)
		}
		law := mustFit(t, append(tests, Test{Swing: 60, Mean: 170, OnTime: 1, Cycles: 100, Survived: true}),
			Options{Law: name}).Law
		for _, c := range tests {
			if reason := law.Untested(c.Swing, c.Mean, c.OnTime); reason != "" {
				t.Errorf("%s takes one of its tests for untested: %s", name, reason)
			}
		}
		expect.Contains(t, law.Untested(60, 170, 1), "170 °C, above the 150 °C tested")
		expect.Contains(t, law.Untested(60, -5, 1), "-5 °C, below the 0 °C tested")
		expect.Near(t, name+"'s floor", law.Constants()["t_on_floor"], 0.01, 0)
	}
}
