package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

// onColumns returns the flags of an inverter's study that takes each of the keys from the column of that name.
func onColumns(keys ...string) []string {
	flags := []string{"--study", testenv.Root("testdata", "inverter.toml")}
	for _, key := range keys {
		_, column, _ := strings.Cut(key, ".")
		flags = append(flags, "--set", key+"="+column)
	}
	return flags
}

func TestReportsShowEveryColumnWithItsRange(t *testing.T) {
	profile := func(hottest int) string {
		const header = "time_s,current_A,ambient,v_dc,f_sw,f_out,modulation_index,power_factor\n"
		return tempFile(t, "p.csv", header+rows(16, func(k int) string {
			return fmt.Sprint(k, []string{",80,20,550,4000,-50,0.5,0.9",
				fmt.Sprintf(",200,%d,650,6000,60,0.8,0.7", hottest)}[k/2%2])
		}))
	}
	one, other := profile(45), profile(55)
	study := onColumns("cooling.ambient", "converter.v_dc", "converter.f_sw", "converter.f_out",
		"converter.modulation_index", "converter.power_factor")
	for _, c := range []struct {
		ambient string
		args    []string
	}{
		{"20 to 45", []string{"validate", one}},
		{"20 to 55", []string{"validate", one, other}},
		{"20 to 55", []string{"life", one, other, "--share", "1,1", "--samples", "1000", "--ageing", "none"}},
		{"20 to 45", []string{"sweep", one, "--vary", "law.factor=1,2"}},
		{"20 to 45", []string{"design", one, "--structure", "frequency"}},
	} {
		path := filepath.Join(t.TempDir(), "r.html")
		invokeJSON(t, append(append(c.args, study...), "--report", path)...)
		for _, shown := range []string{c.ambient + " °C", "550 to 650 V", "switching at 4000 to 6000 Hz",
			"output at -50 to 60 Hz",
			"modulation index 0.5 to 0.8", "power factor 0.7 to 0.9"} {
			if !strings.Contains(read(t, path), shown+" (from a column)") {
				t.Errorf("the report of %v lacks %q", c.args, shown)
			}
		}
	}
	_, stdout, stderr := invoke(t, append([]string{"weight", one}, study...)...)
	expect.Contains(t, strings.Join(strings.Fields(stdout+stderr), " "),
		"the DC voltage (550 to 650 V) at 600 V", "the output frequency (-50 to 60 Hz) at 57.1 Hz",
		"the ambient (20 to 45 °C)")
}

func TestReportsShowTheSpeedAndTheSlope(t *testing.T) {
	trip := tempFile(t, "trip.csv", "time_s,speed_kmh,slope [%]\n0,10,-2\n1,15,0\n2,20,6\n3,15,0\n")
	traction := testenv.Root("study", "examples", "traction.toml")
	_, page := reportPage(t, trip, "--study", traction, "--set", "vehicle.slope=slope")
	expect.Contains(t, page, "-2 to 6 % (from a column)", "rpm (from a column)")
	_, page = reportPage(t, trip, "--study", traction, "--set", "vehicle.slope=0.035")
	expect.Contains(t, page, "3.5 %")

	log := tempFile(t, "log.csv", "time_s,torque_Nm,speed_rpm,v_dc\n"+rows(8, func(k int) string {
		return fmt.Sprint(k, []string{",200,-3000,300", ",50,11000,400"}[k%2])
	}))
	_, page = reportPage(t, log, "--study", testenv.Root("testdata", "motor.toml"), "--set", "converter.v_dc=v_dc")
	expect.Contains(t, page, "-3000 to 11000 rpm (from a column)", "limit at 300 V", "at 300 to 400 V (from a column)")
}

// A drive runs forwards and backwards at 30 Hz, and then rests. Its linear model is that of a steady 30 Hz.
func TestADriveThatReversesOrRestsKeepsItsFrequency(t *testing.T) {
	for _, rest := range []int{0, 180} {
		profile := tempFile(t, "p.csv",
			"time_s,current_A,f_out,modulation_index,power_factor\n"+rows(20+rest, func(k int) string {
				if k >= 20 {
					return fmt.Sprint(k, ",0,0,0,1")
				}
				return fmt.Sprintf("%d,%d,%g,0.9,%g", k, 200+20*(k%2), math.Copysign(30, 9.5-float64(k)),
					math.Copysign(0.9, float64(k%4)-1.5))
			}))
		_, page := reportPage(t, append(onColumns("converter.f_out"), profile)...)
		expect.Contains(t, page, "damage is drawn at 30 Hz")

		// With min_pulses the switching frequency follows the output's.
		weight := []string{"weight", profile, "--system", "loss", "--device", "switch", "--set",
			"converter.min_pulses=400"}
		steady := invokeJSON(t, append(append(weight, onColumns()...), "--set", "converter.f_out=30")...)
		moving := invokeJSON(t, append(weight,
			onColumns("converter.f_out", "converter.modulation_index", "converter.power_factor")...)...)
		wantNear(t, moving, "scale", at[float64](t, steady, "scale"), 1e-9)
		wantWarning(t, moving, "the power factor changes its sign", true)
		wantWarning(t, steady, "the power factor changes its sign", false)
	}
}
