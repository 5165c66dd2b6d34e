package lifetime

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
)

func TestUntestedSaysWhichAndHowFar(t *testing.T) {
	const semikron, such = "semikron-baseplate", " tested at such heating times"
	own := constants{"swing_min": 30, "swing_max": 120, "t_on_min": 0.04, "t_on_max": 60}
	for _, c := range []struct {
		law              string
		given            constants
		swing, mean, tOn float64
		want             string
	}{
		// The corners of the two regions in section 1.4 of AN 21-001.
		{semikron, nil, 50, 32, 60, ""},
		{semikron, nil, 120, 127, 0.07, ""},
		{semikron, nil, 30, 80, 0.5, ""},
		{semikron, nil, 63, 80, 0.12 - 0.08, ""},
		{semikron, nil, 35, 80, 10, "the swing is 35 K, below the 50 K" + such},
		{semikron, nil, 25, 80, 0.3, "the swing is 25 K, below the 30 K" + such},
		{semikron, nil, 100, 80, 0.05, "the swing is 100 K, above the 63 K" + such},
		{semikron, nil, 60, 80, 3600, "the heating time is 3600 s, above the 60 s tested"},
		{semikron, nil, 60, 127.01, 2, "the mean Tj is 127.01 °C, above the 127 °C tested"},
		{semikron, nil, 40, -10, 0.01,
			"the heating time is 0.01 s, below the 0.04 s tested; the mean Tj is -10 °C, below the 32 °C tested"},
		{"skim63", nil, 70, 32, 2, "the mean Tj is 32 °C, below the 32.5 °C tested"},
		{"skim63", nil, 70, 125, 2, "the mean Tj is 125 °C, above the 122 °C tested"},
		{"cips08", nil, 100, 30, 2, ""},
		{"cips08", nil, 50, 50, 2, "the highest Tj is 75 °C, below the 80 °C tested"},
		{"cips08", nil, 100, 160, 2, "the highest Tj is 210 °C, above the 205 °C tested"},
		{"coffin-manson", nil, 100, 100, 2, "the mean Tj is 100 °C, below the 120 °C tested"},

		// A lower bound of the user's holds for both regions. An upper one widens no gap away.
		{semikron, constants{"swing_min": 20}, 25, 80, 10, ""},
		{semikron, constants{"swing_min": 0}, 1, 80, 10, ""},
		{semikron, constants{"swing_min": 70}, 60, 80, 0.3, "the swing is 60 K, below the 70 K tested"},
		{semikron, constants{"t_on_min": 0.01}, 100, 80, 0.02, ""},
		{semikron, constants{"t_on_min": 1}, 35, 80, 10, "the swing is 35 K, below the 50 K tested"},
		{semikron, constants{"swing_max": 150}, 140, 80, 10, ""},
		{semikron, constants{"swing_max": 55}, 60, 80, 0.05, "the swing is 60 K, above the 55 K" + such},
		{semikron, constants{"t_on_max": 30}, 35, 80, 10, "the swing is 35 K, below the 50 K" + such},
		{semikron, constants{"swing_max": 45, "t_on_min": 1}, 35, 80, 10, ""},

		// A whole range is that of the user's own tests, whose temperatures only the user knows.
		{semikron, own, 35, 145, 10, ""},
		{semikron, constants{"swing_min": 20}, 60, 145, 2, "the mean Tj is 145 °C, above the 127 °C tested"},
		{semikron, constants{"tj_mean_max": 150}, 60, 145, 2, ""},
		{"lesit", constants{"tj_mean_min": 0}, 60, -5, 2, "the mean Tj is -5 °C, below the 0 °C tested"},
	} {
		law := testLaw(c.law, c.given)
		for _, law := range []Law{law, law.ForDiode()} {
			sum := NewMiner(law)
			sum.AddEach([]float64{c.swing}, []float64{c.mean}, []float64{c.tOn}, []float64{1}, []float64{0})
			if got := law.Untested(c.swing, c.mean, c.tOn); got != c.want || (sum.UntestedShare() == 0) != (got == "") {
				t.Errorf("%v: %q, with an untested share of %g", c, got, sum.UntestedShare())
			}
		}
	}
	_, err := New(semikron, constants{"tj_mean_max": 0})
	expect.Error(t, err, "tj_mean_min is 32, above tj_mean_max")
}

func TestTestedConditions(t *testing.T) {
	law, unknown := testLaw("semikron-sintered", nil), testLaw("power", nil)
	want := "a swing from 50 up to 120 K with a heating time from 0.07 up to 60 s; " +
		"a swing from 30 up to 63 K with a heating time from 0.04 up to 0.5 s; a mean Tj from 32 up to 127 °C"
	if got := strings.Join(law.TestedConditions(), "; "); got != want || unknown.TestedConditions() != nil {
		t.Errorf("the tests are %q, and those of no law %q", got, unknown.TestedConditions())
	}
}

// The sum looks at only some cycles for its reason. Here every cycle is judged, by the published bounds.
func TestUntestedReasonAgainstEveryCycle(t *testing.T) {
	clause := regexp.MustCompile(`the (swing|heating time|mean Tj) is about (\S+) \S+ (below|above) [^(]*\((\d+) %`)
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 5))
		sum, damage, moment := NewMiner(testLaw("skim63", nil)), map[string]float64{}, map[string]float64{}
		for range 50000 {
			swing, mean, tOn := 20+60*random.Float64(), 10+140*random.Float64(), math.Exp(12*random.Float64()-5)
			one := sum.Add(swing, mean, tOn, 1)
			add := func(key string, outside bool, value float64) {
				if outside {
					damage[key], moment[key] = damage[key]+one, moment[key]+one*value
				}
			}
			add("swing below", swing < 64, swing)
			add("heating time above", tOn > 63, math.Log(tOn))
			add("mean Tj below", mean < 32.5, mean)
			add("mean Tj above", mean > 122, mean)
		}
		found := clause.FindAllStringSubmatch(sum.UntestedReason(), -1)
		if len(found) != len(damage) {
			t.Fatalf("the reason is %q", sum.UntestedReason())
		}
		for _, f := range found {
			key := f[1] + " " + f[3]
			value, percent := expect.Must(strconv.ParseFloat(f[2], 64)), expect.Must(strconv.ParseFloat(f[4], 64))
			want := moment[key] / damage[key]
			if f[1] == "heating time" {
				want = math.Exp(want)
			}
			expect.Near(t, key, value, want, 0.05)
			if share := 100 * damage[key] / sum.Damage(); math.Abs(percent-share) > 2 {
				t.Errorf("%s does %.1f %% of the damage, not %g %%", key, share, percent)
			}
		}
	}
}

func TestEveryLawWithAHeatingTimeHasTheFloor(t *testing.T) {
	for _, name := range Names() {
		law, printed := testLaw(name, nil), testLaw(name, constants{"t_on_floor": 0})
		expect.Near(t, name+" at 1 ms", law.Cycles(20, 80, 0.001), printed.Cycles(20, 80, 0.04), 1e-12)
		expect.Near(t, name+" at 41 ms", law.Cycles(20, 80, 0.041), printed.Cycles(20, 80, 0.041), 1e-12)
		expect.Near(t, name+" in W", law.Tangent(20, 80).Rate(400), 32*printed.Tangent(20, 80).Rate(12.5), 1e-12)
		timed := printed.Cycles(20, 80, 0.001) != printed.Cycles(20, 80, 0.04)
		if floor := law.Constants()["t_on_floor"]; timed != (floor == 0.04) {
			t.Errorf("%s has a floor of %g s", name, floor)
		}
	}
}

// Tests that are shorter than the floor keep their lives, and so does everything above them.
func TestTheFloorYieldsToShorterTests(t *testing.T) {
	curve := []Curve{{Swing: []float64{20, 80}, Cycles: []float64{1e8, 1e5}}}
	for name, build := range map[string]func(constants) Law{
		"a test point": func(c constants) Law {
			c["t_on_test"] = 0.01
			return testLaw("norris-landzberg", c)
		},
		"a tested range": func(c constants) Law {
			c["t_on_min"] = 0.01
			return testLaw("skim63", c)
		},
		"a table": func(c constants) Law {
			return expect.Must(NewTable(Table{Curves: curve, OnTime: []float64{0.01, 1},
				OnTimeFactor: []float64{4, 1}}, c))
		},
	} {
		law, printed := build(constants{}), build(constants{"t_on_floor": 0})
		for _, tOn := range []float64{0.001, 0.01, 0.02, 2} {
			expect.Near(t, fmt.Sprint(name, " at ", tOn), law.Cycles(40, 80, tOn),
				printed.Cycles(40, 80, max(tOn, 0.01)), 1e-12)
		}
	}
}

// Between two curves, a cycle is tested only at the swings that both have.
func TestATableKnowsTheSwingsOfEachCurve(t *testing.T) {
	law := expect.Must(NewTable(Table{Level: TjMax, Curves: []Curve{
		{Tj: 100, Swing: []float64{30, 60}, Cycles: []float64{1e8, 3e6}},
		{Tj: 150, Swing: []float64{40, 120}, Cycles: []float64{6e6, 3e4}},
	}}, nil))
	for cycle, want := range map[[2]float64]string{ // the swing, and the highest Tj
		{35, 100}: "", {50, 125}: "", {90, 150}: "",
		{35, 125}: "the swing is 35 K, below the 40 K tested",
		{90, 125}: "the swing is 90 K, above the 60 K tested",
		{90, 160}: "the highest Tj is 160 °C, above the 150 °C tested",
		{35, 90}:  "the highest Tj is 90 °C, below the 100 °C tested",
	} {
		swing, mean, sum := cycle[0], cycle[1]-cycle[0]/2, NewMiner(law)
		sum.Add(swing, mean, 1, 1)
		if got := law.Untested(swing, mean, 1); got != want || (sum.UntestedShare() == 0) != (want == "") {
			t.Errorf("%v: %q, with an untested share of %g", cycle, got, sum.UntestedShare())
		}
	}
}
