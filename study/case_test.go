package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
)

func open(t *testing.T, path, table string, options study.Options) (*study.Case, error) {
	t.Helper()
	c, err := expect.Must(study.Load(path)).Open(t.Context(), write(t, "p.csv", table), options)
	if err == nil {
		t.Cleanup(func() { _ = c.Close() })
	}
	return c, err
}

func wantSignal(t *testing.T, what string, got model.Signal, want ...float64) {
	t.Helper()
	if samples := expect.Must(model.Load(got)); !floats.EqualApprox(samples, want, 1e-9) {
		t.Errorf("%s is %v, want %v", what, samples, want)
	}
}

func TestPeakScalesTheLargestMagnitude(t *testing.T) {
	c := expect.Must(open(t, edited(t, "dc.toml"), "time_s,power_kw\n0,1\n1,-4\n2,2\n", study.Options{Peak: 200}))
	wantSignal(t, "the current", c.Mission.Current, 50, -200, 100)
}

func TestColumnsReplaceConstants(t *testing.T) {
	path := edited(t, "inverter.toml", "ambient = 40.0", `ambient = "air"`, "f_out = 50.0", `f_out = "speed"`,
		"v_dc = 600.0", `v_dc = "link"`, "modulation_index = 0.9", "v_ac = 400")
	c := expect.Must(open(t, path, "time_s,current (A),air (K),speed (Hz),link (kV)\n0,10,293.15,0,0.7\n1,20,303.15,50,0.8\n", study.Options{}))
	wantSignal(t, "the current", c.Mission.Current, 10, 20)
	wantSignal(t, "ambient", c.Mission.Ambient, 20, 30)
	wantSignal(t, "f_out", c.Mission.FOut, 0, 50)
	peak := 400 * math.Sqrt(2.0/3) // of the phase voltage
	wantSignal(t, "the modulation index", c.Mission.ModulationIndex, peak/350, peak/400)
	expect.Near(t, "the nominal ambient, which is the mean", c.System.Cooling.Ambient, 25, 1e-11)
}

// Three phases at 400 V carry S = √3 · 400 V · I.
func TestPowerBecomesCurrent(t *testing.T) {
	const table = "time_s,p (kW),q (kvar)\n0,40,30\n1,-40,30\n2,0,0\n"
	perAmpere, options := math.Sqrt(3)*400, study.Options{Profile: profile.Options{Column: "p"}}
	c := expect.Must(open(t, edited(t, "inverter.toml", "modulation_index = 0.9", "v_ac = 400"), table, options))
	wantSignal(t, "the current at a power factor of 0.9", c.Mission.Current, 40e3/0.9/perAmpere, -40e3/0.9/perAmpere, 0)

	c = expect.Must(open(t, edited(t, "inverter.toml", "modulation_index = 0.9", "v_ac = 400", "power_factor = 0.9", "",
		"[law]", "[profile]\nreactive_power = \"q\"\n[law]"), table, options))
	wantSignal(t, "the current with Q", c.Mission.Current, 50e3/perAmpere, 50e3/perAmpere, 0)
	wantSignal(t, "the angle", c.Mission.Angle, math.Acos(0.8), math.Acos(-0.8), 0)

	c = expect.Must(open(t, edited(t, "dc.toml", `"dc"`, "\"boost\"\nv_in = 200"), table, options))
	wantSignal(t, "a boost converter's current", c.Mission.Current, 200, -200, 0)
	if len(c.Warnings) > 0 {
		t.Errorf("a power that was converted gives the warnings %q", c.Warnings)
	}
}

func TestParallelFollowsFromTheRating(t *testing.T) {
	path := edited(t, "inverter.toml", "f_sw = 5e3", "f_sw = 5e3\nparallel = \"auto\"", "v_0 = 0.9", "v_0 = 0.9\ni_max = 300")
	if c := expect.Must(open(t, path, "time_s,current\n0,10\n1,-500\n", study.Options{})); c.System.Converter.Parallel != 3 {
		t.Errorf("%d devices of 300 A for a peak of 707 A, want 3", c.System.Converter.Parallel)
	}
}

func TestProfilesWithAWrongUnitAreNamed(t *testing.T) {
	_, err := open(t, edited(t, "dc.toml", "ambient = 50.0", `ambient = "air"`), "time_s,current,air\n0,1,293\n1,2,295\n", study.Options{})
	expect.Error(t, err, "check the column and its unit") // an ambient in kelvin
	c := expect.Must(open(t, edited(t, "dc.toml"), "time_s,out (V)\n0,1\n1,2\n", study.Options{}))
	if !slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, "taken for a current") }) {
		t.Errorf("a voltage gives only the warnings %q", c.Warnings)
	}
}

func TestBoostSaysThatItsDutyIsFixed(t *testing.T) {
	path := edited(t, "dc.toml", `"dc"`, "\"boost\"\nv_in = 200", "v_dc = 800.0", `v_dc = "link"`)
	for lowest, want := range map[string]bool{"400": true, "790": false} {
		c := expect.Must(open(t, path, "time_s,current_a,link_v\n0,10,800\n1,20,"+lowest+"\n", study.Options{}))
		if warned(c, "the duty is that of v_in") != want {
			t.Errorf("down to %s V, the warnings are %q", lowest, c.Warnings)
		}
	}
}
