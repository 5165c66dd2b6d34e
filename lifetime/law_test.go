package lifetime

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
)

// testLaw returns a law with changes, and with the constants that only a user knows.
func testLaw(name string, changes constants) Law {
	given := constants{}
	switch name {
	case "norris-landzberg":
		given = constants{"n_test": 5e4, "swing_test": 100, "t_max_test": 150, "t_on_test": 3}
	case "power":
		given = constants{"a": 3e14, "alpha": 5}
	}
	maps.Copy(given, changes)
	return expect.Must(New(name, given))
}

// The values come from each published formula typed out in Python as it is printed,
// with none of the common form that the package puts them in.
func TestEveryLawFollowsItsFormula(t *testing.T) {
	cycles := [3][3]float64{{20, 60, 0.05}, {70, 95, 4}, {115, 110, 50}} // swing, mean, t_on
	want := map[string][3]float64{
		"semikron-baseplate":    {3.039990075e+10, 1.961445297e+05, 1.300062561e+04},
		"semikron-no-baseplate": {3.967889975e+10, 1.761497388e+05, 8.791861966e+03},
		"semikron-sintered":     {6.463532937e+10, 3.005338543e+05, 2.646136407e+04},
		"skim63":                {2.729778517e+09, 3.263770747e+05, 3.737088815e+04},
		"cips08":                {5.979402619e+08, 2.761119605e+05, 1.827256989e+04},
		"lesit":                 {3.397064193e+08, 4.446835875e+04, 1.370169256e+03},
		"norris-landzberg":      {2.349640935e+08, 1.911507983e+05, 7.486050325e+03},
		"coffin-manson":         {7.679219213e+07, 8.189748849e+04, 5.468974430e+03},
		"power":                 {9.375000000e+07, 1.784970548e+05, 1.491530206e+04},
	}
	if names := slices.Sorted(maps.Keys(want)); !slices.Equal(names, Names()) {
		t.Fatalf("the laws are %q, and those under test %q", Names(), names)
	}
	for name, values := range want {
		law := testLaw(name, nil)
		for k, c := range cycles {
			expect.Near(t, fmt.Sprint(law.Name(), c), law.Cycles(c[0], c[1], c[2]), values[k], 1e-9)
		}
	}
}

// Section 2.2 of Semikron's AN 21-001: a cycle shorter than 40 ms lasts no longer than one of 40 ms.
func TestSemikronFloorOnHeatingTime(t *testing.T) {
	for _, name := range []string{"semikron-baseplate", "semikron-no-baseplate", "semikron-sintered"} {
		law, printed := testLaw(name, nil), testLaw(name, constants{"t_on_floor": 0})
		diode, c := law.ForDiode(), law.Constants()
		expect.Near(t, name+" at 1 ms", law.Cycles(20, 80, 0.001), printed.Cycles(20, 80, 0.04), 1e-12)
		expect.Near(t, name+" at 41 ms", law.Cycles(20, 80, 0.041), printed.Cycles(20, 80, 0.041), 1e-12)
		expect.Near(t, name+", the diode", diode.Cycles(20, 80, 0.001), diode.Cycles(20, 80, 0.04), 1e-12)
		expect.Near(t, name+" in the weight", law.Tangent(20, 80).Rate(400), 32*printed.Tangent(20, 80).Rate(12.5), 1e-12)
		expect.Near(t, name+" without the floor", printed.Cycles(20, 80, 0.01)/law.Cycles(20, 80, 0.01),
			(c["c"]+math.Pow(0.01, c["gamma"]))/(c["c"]+math.Pow(0.04, c["gamma"])), 1e-9)
	}
	_, err := New("semikron-baseplate", constants{"t_on_floor": 40})
	expect.Error(t, err, "0.04 for 40 ms")
}

func TestPublishedValues(t *testing.T) {
	semikron := testLaw("semikron-baseplate", nil)
	expect.Near(t, "40 to 100 °C", semikron.Cycles(60, 70, 2), 8.777e5, 1e-4)
	expect.Near(t, "90 to 150 °C", semikron.Cycles(60, 120, 2), 2.621e5, 2e-4)
	plain := testLaw("semikron-baseplate", constants{"low_swing": 0})
	expect.Near(t, "the low-swing term at 20 K", semikron.Cycles(20, 70, 2)/plain.Cycles(20, 70, 2), 35, 0.01)

	// Table 2 of Cheng, Lu and Siwakoti, who do not state Ea: 0.07 eV is fitted to it.
	// Their own model gives 2390 for the third row, 0.8 % below the table.
	irfp340 := testLaw("coffin-manson", nil)
	for _, row := range [][3]float64{{160, 160, 750}, {140, 150, 1586}, {130, 145, 2410}, {80, 120, 35.2e3}} {
		expect.Near(t, fmt.Sprint("IRFP340 at ", row[:2]), irfp340.Cycles(row[0], row[1], 1), row[2], 0.008)
	}

	aqg := testLaw("norris-landzberg", nil)
	expect.Near(t, "the test point", aqg.Cycles(100, 100, 3), 5e4, 1e-12)
	expect.Near(t, "60 K against 100 K", aqg.Cycles(60, 120, 3)/5e4, 5.93, 1e-3)
}

func TestHarderCyclesNeverDoLessDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range Names() {
		law := testLaw(name, nil)
		for range 500 {
			swing, mean, tOn := 200*math.Pow(1e-4, random.Float64()), 170*random.Float64()-20, 1e4*math.Pow(1e-8, random.Float64())
			damage := law.Damage(swing, mean, tOn)
			harder := min(law.Damage(1.01*swing, mean, tOn), law.Damage(swing, mean+1, tOn), law.Damage(swing, mean, 2*tOn))
			if !(damage > 0 && harder >= damage) {
				t.Fatalf("%s at %g K, %g °C and %g s: %g, and %g for a harder cycle", name, swing, mean, tOn, damage, harder)
			}
		}
	}
}

func TestVanishingCyclesDoNoDamage(t *testing.T) {
	for _, name := range Names() {
		law := testLaw(name, nil)
		for _, swing := range []float64{0, 1e-300, 1e-13} {
			for _, tOn := range []float64{0, 1, 1e12} {
				if damage := law.Damage(swing, 80, tOn); !(damage >= 0 && damage < 1e-40) {
					t.Errorf("%s at %g K and %g s: %g", name, swing, tOn, damage)
				}
			}
		}
		if n := law.Cycles(0, 80, 1); !math.IsInf(n, 1) {
			t.Errorf("%s lasts %g cycles of no swing", name, n)
		}
	}
}

// A constant that is accepted and has no effect would mislead in silence.
func TestEveryConstantTakesEffect(t *testing.T) {
	type outcome struct {
		switchCycles, diodeCycles, shortCycles, probability float64
		tested                                              string
	}
	of := func(law Law) outcome {
		diode := law.ForDiode()
		return outcome{law.Cycles(35, 90, 20), diode.Cycles(35, 90, 20), law.Cycles(35, 90, 0.01),
			law.FailureProbability(), fmt.Sprint(law.TestedConditions())}
	}
	for _, name := range Names() {
		law := testLaw(name, nil)
		for key, value := range law.Constants() {
			changed := 0.9 * value
			switch {
			case key == "t_on_floor" && law.heating.gamma == 0: // the law has no t_on
				continue
			case key == "low_swing":
				changed = 0
			case value == 0:
				changed = 0.5
			}
			if of(testLaw(name, constants{key: changed})) == of(law) {
				t.Errorf("%s ignores %s", name, key)
			}
		}
	}
}

func TestFactors(t *testing.T) {
	for _, c := range []struct {
		name           string
		given          constants
		factor, diodes float64
	}{
		{"semikron-baseplate", nil, 1, 0.65},
		{"semikron-baseplate", constants{"factor": 0.65}, 0.65, 0.65},
		{"semikron-sintered", constants{"factor": 0.33}, 0.33, 0.33},
		{"semikron-no-baseplate", constants{"diode_factor": 0.5}, 1, 0.5},
		{"skim63", constants{"factor": 2}, 2, 2 * 0.6204},
		{"lesit", constants{"factor": 3}, 3, 3},
	} {
		plain, law := testLaw(c.name, nil), testLaw(c.name, c.given)
		diode := law.ForDiode()
		twice := diode.ForDiode()
		n := plain.Cycles(70, 90, 1)
		expect.Near(t, fmt.Sprint(c), law.Cycles(70, 90, 1)/n, c.factor, 1e-12)
		expect.Near(t, fmt.Sprint("the diode of ", c), diode.Cycles(70, 90, 1)/n, c.diodes, 1e-12)
		expect.Near(t, fmt.Sprint("the diode's diode of ", c), twice.Cycles(70, 90, 1)/n, c.diodes, 1e-12)
	}
}

func TestWithKeepsEarlierConstantsAndLeavesTheLawAlone(t *testing.T) {
	law := testLaw("power", nil)
	law.Constants()["a"] = 1
	steeper := expect.Must(law.With(constants{"alpha": 6}))
	expect.Near(t, "the new law", steeper.Cycles(10, 0, 1), 3e8, 1e-12)
	expect.Near(t, "the old law", law.Cycles(10, 0, 1), 3e9, 1e-12)
	expect.Near(t, "its constant a", law.Constants()["a"], 3e14, 0)
}

func TestAssumedConstants(t *testing.T) {
	law := testLaw("cips08", constants{"voltage_class": 1700})
	if got, want := law.Assumed(), []string{"bond_current = 10", "wire_diameter = 300"}; !slices.Equal(got, want) {
		t.Errorf("assumed %q, want %q", got, want)
	}
}

func TestBadLawsAreRefused(t *testing.T) {
	for _, c := range []struct {
		name  string
		given constants
		want  string
	}{
		{"skim36", nil, `did you mean "skim63"`},
		{"lesit", constants{"alpah": 4}, `did you mean "alpha"`},
		{"power", constants{"a": 1e14}, "lacks alpha"},
		{"norris-landzberg", nil, "n_test, swing_test, t_max_test, t_on_test"},
		{"lesit", constants{"factor": 0}, "above zero"},
		{"lesit", constants{"a": math.NaN()}, "finite"},
		{"lesit", constants{"alpha": -5}, "alpha is positive"},
		{"coffin-manson", constants{"delta": 5}, "delta and beta1 are negative"},
		{"skim63", constants{"c": -1}, "zero or more"},
		{"skim63", constants{"gamma": -120}, "exponent of t_on"},
		{"skim63", constants{"failure_probability": 15}, "a share"},
		{"norris-landzberg", constants{"t_max_test": -300}, "°C"},
		{"semikron-baseplate", constants{"ea": 0.28}, "check its unit"},
		{"skim63", constants{"ea": 1.06e-20}, "check its unit"},
		{"lesit", constants{"ea": 0.8}, "J/mol"},
		{"lesit", constants{"ea": 78}, "J/mol"},
		{"skim63", constants{"swing_min": 120}, "swing_min is 120, above swing_max"},
		{"cips08", constants{"t_on_max": 0.5}, "t_on_min is 1, above t_on_max"},
	} {
		_, err := New(c.name, c.given)
		expect.Error(t, err, c.want)
	}
}

func TestMiner(t *testing.T) {
	sum := NewMiner(testLaw("power", constants{"a": 1e6, "alpha": 2, "swing_min": 20, "swing_max": 50, "t_on_max": 10}))
	expect.Near(t, "an empty sum", sum.Damage(), 0, 0)
	expect.Near(t, "its untested share", sum.UntestedShare(), 0, 0)
	expect.Near(t, "cycles on the edge of the tests", sum.Add(50, 80, 10, 100), 0.25, 1e-12)
	sum.Add(10, 80, 1, 500)  // 0.05, too small
	sum.Add(100, 80, 1, 0.5) // 0.005, too large
	sum.Add(30, 80, 11, 50)  // 0.045, too long
	expect.Near(t, "the damage", sum.Damage(), 0.35, 1e-12)
	expect.Near(t, "the untested share", sum.UntestedShare(), 0.1/0.35, 1e-12)
}

func TestTestedRanges(t *testing.T) {
	for name, want := range map[string]Range{
		"semikron-sintered": {30, 120, 0.04, 60}, "skim63": {64, 113, 0.07, 63}, "cips08": {43, 130, 1, 15},
		"coffin-manson": {MinSwing: 80, MaxSwing: 160}, "lesit": {MinSwing: 30, MaxSwing: 80}, "power": {},
	} {
		law := testLaw(name, nil)
		if got := law.Tested(); got != want || got.Known() == (name == "power") {
			t.Errorf("%s was tested over %+v", name, got)
		}
	}
}
