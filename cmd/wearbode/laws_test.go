package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

const extrapolation = "outside the law's tested range, so the life is an extrapolation: "

func rainflowUnder(t *testing.T, file, law string) map[string]any {
	t.Helper()
	return invokeJSON(t, "rainflow", testenv.Root("testdata", "laws", file), "--set", "law={"+law+"}")
}

func TestCyclesOutsideThePublishedTestsAreUntested(t *testing.T) {
	for _, c := range []struct{ file, law, reason string }{
		{"tj_hot.csv", "semikron-baseplate", "the mean Tj is about 145 °C, above the 127 °C tested"},
		{"tj_cold.csv", "semikron-baseplate", "the mean Tj is about -10 °C, below the 32 °C tested"},
		{"tj_hot.csv", "skim63", "the mean Tj is about 145 °C, above the 122 °C tested"},
		{"tj_cold.csv", "skim63", "the mean Tj is about -10 °C, below the 32.5 °C tested"},
		{"tj_35K_10s.csv", "semikron-baseplate",
			"the swing is about 35 K, below the 50 K tested at such heating times"},
	} {
		r := rainflowUnder(t, c.file, fmt.Sprintf("name=%q", c.law))
		wantNear(t, r, "untested_share", 1, 0)
		wantWarning(t, r, "100 % of the damage comes from cycles "+extrapolation, true)
		wantWarning(t, r, c.reason+" (100 % of the damage)", true)
		expect.Contains(t, at[string](t, r, "untested_reason"), c.reason)
	}
	own := `name="semikron-baseplate", swing_min=30, swing_max=120, t_on_min=0.04, t_on_max=60`
	for _, file := range []string{"tj_hot.csv", "tj_35K_10s.csv"} {
		wantNear(t, rainflowUnder(t, file, own), "untested_share", 0, 0)
	}
}

// The gains are the published terms in t_on, at 10 ms over those at 40 ms: 1.9 and 5.2.
func TestShortCyclesGainNothingBelowTheFloor(t *testing.T) {
	for law, gain := range map[string]float64{
		"cips08": math.Pow(0.25, -0.463),
		"skim63": (1.434 + math.Pow(0.01, -1.208)) / (1.434 + math.Pow(0.04, -1.208)),
	} {
		printed := rainflowUnder(t, "tj_28K_10ms.csv", fmt.Sprintf("name=%q, t_on_floor=0", law))
		wantNear(t, rainflowUnder(t, "tj_28K_10ms.csv", fmt.Sprintf("name=%q", law)), "damage",
			gain*at[float64](t, printed, "damage"), 1e-6)
	}
}

// The chip swings from 115 to 175 °C, and is hot for 2 s: only its temperature is untested.
func TestEveryCommandSaysWhatIsUntested(t *testing.T) {
	study := tempFile(t, "s.toml", `
converter = { topology = "dc", v_dc = 600, f_sw = 0 }
switch = { r_on = 0.012, tj_max = 200, foster = { r = [0.5], tau = [0.01] } }
cooling = { ambient = 115 }
law = { name = "semikron-baseplate" }
`)
	profile := tempFile(t, "p.csv", "time_s,current_A\n"+rows(400, func(k int) string {
		return fmt.Sprintf("%g,%d", float64(k)/10, 100*(k/20%2))
	}))
	for _, command := range []string{"simulate", "validate", "damage", "life --samples 1000",
		"sweep --vary cooling.ambient=115,116",
		"design --structure governor --error 0.01"} {
		r := invokeJSON(t, append(strings.Fields(command), profile, "--study", study)...)
		wantWarning(t, r, "°C, above the 127 °C tested", true)
		wantWarning(t, r, "the swing is", false)
	}
	_, page := reportPage(t, profile, "--study", study)
	expect.Contains(t, page, "the mean Tj is about 145 °C, above the 127 °C tested",
		"a mean Tj from 32 up to 127 °C", "aluminium bond wires")
	wantWarning(t, invokeJSON(t, "damage", profile, "--study", study, "--set", "cooling.ambient=60"),
		extrapolation, false)

	// A lower pulse is within the tests, and many of them leave the hot one a small share.
	mixed := tempFile(t, "p.csv", "time_s,current_A\n"+rows(400, func(k int) string {
		return fmt.Sprintf("%d,%d", k, k%2*(100+30*(k/399)))
	}))
	args := []string{mixed, "--study", study, "--set", "cooling.ambient=90"}
	_, stdout, _ := invoke(t, append([]string{"simulate"}, args...)...)
	expect.Contains(t, stdout, "Untested  the mean Tj is about 141 °C")
	_, page = reportPage(t, args...)
	expect.Contains(t, page, "The mean Tj is about 141 °C")

	// Swings of about 35 K were tested at 2 Hz, and not at 0.05 Hz.
	for _, c := range []struct {
		hz           float64
		mean, reason string
	}{{2, "80", ""}, {2, "145", "the mean Tj is 145 °C, above"},
		{0.05, "80", "K, below the 50 K tested at such heating times"}} {
		psd := tempFile(t, "psd.csv", fmt.Sprintf("frequency_hz,psd\n%g,%g\n%g,%[2]g\n", c.hz, 400/c.hz, 1.1*c.hz))
		r := invokeJSON(t, "damage", "--psd", psd, "--of", "temperature", "--mean", c.mean, "--study", study)
		wantWarning(t, r, extrapolation, c.reason != "")
		if c.reason != "" {
			wantWarning(t, r, c.reason, true)
		}
	}
}

// rows joins n lines of a table.
func rows(n int, row func(k int) string) string {
	var text strings.Builder
	for k := range n {
		text.WriteString(row(k) + "\n")
	}
	return text.String()
}

// At 50 Hz the ripple does the damage, and each chip is hot for less than the 20 ms of a period.
func TestTheEstimateJudgesTheRipple(t *testing.T) {
	profile := tempFile(t, "p.csv", "time_s,current_A\n"+rows(8, func(k int) string { return fmt.Sprint(k, ",250") }))
	r := invokeJSON(t, "damage", profile, "--study", testenv.Root("testdata", "inverter.toml"))
	wantWarning(t, r, "s, below the 0.04 s tested", true)
}

func TestLifeSaysThatTheBaseplateIsNotInTheLaw(t *testing.T) {
	const solder = "the solder of a module's baseplate, which is not in the law"
	life := func(step int, low float64, flags ...string) []string {
		profile := tempFile(t, "p.csv", fmt.Sprintf("time_s,current_A\n0,180\n%d,%g\n", step, low))
		return append([]string{"life", profile, "--study", testenv.Root("examples", "study.toml"), "--samples",
			"1000"}, flags...)
	}
	wantWarning(t, invokeJSON(t, life(2, 0)...), solder, false)
	wantWarning(t, invokeJSON(t, life(2, 0, "--hours-per-year", "2922", "--starts-per-year", "1")...), solder, false)
	wantWarning(t, invokeJSON(t, life(600, 0)...), "cycles that stay hot for over 15 s do 100 % of the "+
		"switch's damage; they also fatigue "+solder, true)

	starts := life(2, 180, "--hours-per-year", "2922", "--starts-per-year", "365")
	wantWarning(t, invokeJSON(t, starts...), "cold starts do 100 % of the switch's damage", true)
	_, stdout, stderr := invoke(t, starts...)
	expect.Contains(t, strings.Join(strings.Fields(stdout+stderr), " "), solder)
	_, page := reportPage(t, starts...)
	expect.Contains(t, page, "Cold starts do 100 %")
}

func TestSemikronsCurvesAreNotForEveryDevice(t *testing.T) {
	const maker, voltage = "Semikron's modules with aluminium bond wires", "only up to 1200 V"
	profile := tempFile(t, "p.csv", pulseRecord("current_A", 100, 0))
	const numbers = `r_on=0.004, foster={r=[0.2], tau=[0.1]}`
	for _, c := range []struct {
		part, law      string
		maker, voltage bool
	}{
		{`builtin="FF300R12KE3"`, `name="semikron-baseplate"`, true, false},
		{`builtin="FF300R12KE3"`, `name="semikron-baseplate", a0=1e9`, false, false},
		{`builtin="FF300R12KE3"`, `name="lesit"`, false, false},
		{`builtin="FF300R12KE3", name="SKM400GB12T4"`, `name="semikron-baseplate"`, false, false},
		{numbers + `, kind="mosfet", v_max=1200`, `name="semikron-sintered", factor=0.33`, false, false},
		{numbers + `, kind="mosfet", v_max=1700`, `name="semikron-sintered", factor=0.33`, false, true},
		{numbers + `, kind="mosfet", v_max=1700`, `name="semikron-sintered"`, false, true},
		{numbers + `, kind="igbt", v_max=1700`, `name="semikron-sintered", factor=0.65`, false, false},
	} {
		study := fmt.Sprintf("converter={topology='dc', v_dc=600, "+
			"f_sw=0}\ncooling={ambient=40}\nswitch={%s}\nlaw={%s}\n", c.part, c.law)
		r := invokeJSON(t, "simulate", profile, "--study", tempFile(t, "s.toml", study))
		wantWarning(t, r, maker, c.maker)
		wantWarning(t, r, voltage, c.voltage)
	}
}
