package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

func motorStudy() string { return testenv.Root("testdata", "motor.toml") }

// savedRows returns the rows of a saved CSV file, by the names of its columns.
func savedRows(t *testing.T, path string) (rows []map[string]float64) {
	t.Helper()
	for _, cells := range testenv.Rows(t, tempFile(t, "saved.tsv", strings.ReplaceAll(read(t, path), ",", "\t"))) {
		row := map[string]float64{}
		for name, cell := range cells {
			row[name] = expect.Must(strconv.ParseFloat(cell, 64))
		}
		rows = append(rows, row)
	}
	return rows
}

// The reference is the least current on a grid of 0.05 A in i_d. Each point must also have the loss of an inverter that is given it.
func TestMotorOperatingPoints(t *testing.T) {
	points, table := testenv.Rows(t, testenv.Root("testdata", "expected-motor.tsv")), "torque_nm,speed_rpm\n"
	given := "current_a,modulation_index,power_factor,f_out\n"
	for _, row := range points {
		table += row["torque_nm"] + "," + row["speed_rpm"] + "\n"
		given += row["current_a"] + "," + row["modulation_index"] + "," + row["power_factor"] + "," + row["f_out"] + "\n"
	}
	text, saved, savedGiven := read(t, motorStudy()), filepath.Join(t.TempDir(), "tj.csv"), filepath.Join(t.TempDir(), "tj.csv")
	inverter := text[:strings.Index(text, "[motor]")] + "modulation_index = 'modulation_index'\npower_factor = 'power_factor'\nf_out = 'f_out'\n" + text[strings.Index(text, "[switch]"):]
	invokeJSON(t, "simulate", tempFile(t, "points.csv", table), "--step", "200", "--study", motorStudy(), "--save-tj", saved)
	invokeJSON(t, "simulate", tempFile(t, "given.csv", given), "--step", "200", "--study", tempFile(t, "s.toml", inverter), "--save-tj", savedGiven)
	alone := savedRows(t, savedGiven)
	for k, got := range savedRows(t, saved) {
		want := func(key string) float64 { return expect.Must(strconv.ParseFloat(points[k][key], 64)) }
		for column, key := range map[string]string{"current_a": "current_a", "modulation_index": "modulation_index", "f_out_hz": "f_out", "torque_nm": "torque_nm", "speed_rpm": "speed_rpm"} {
			expect.Near(t, fmt.Sprint(column, " at ", points[k]), got[column], want(key), 0.003)
		}
		if math.Abs(got["power_factor"]-want("power_factor")) > 0.003 {
			t.Errorf("at %v the power factor is %g", points[k], got["power_factor"])
		}
		for _, column := range []string{"switch_loss_w", "diode_loss_w"} {
			expect.Near(t, fmt.Sprint(column, " at ", points[k]), got[column], alone[k][column], 0.003)
		}
	}
	invokeJSON(t, "simulate", tempFile(t, "points.csv", table), "--step", "200", "--study", motorStudy(), "--save-tj", saved) // it is of its own kind
}

func TestUnreachableTorqueIsReported(t *testing.T) {
	trip := tempFile(t, "trip.csv", "time_s,torque_nm,speed_rpm\n0,20,9000\n1,20,9000\n2,300,9000\n3,-400,9000\n4,100,9000\n")
	result := invokeJSON(t, "simulate", trip, "--study", motorStudy())
	violation := at[[]any](t, result, "violations")[0].(map[string]any)
	for key, want := range map[string]float64{"first_time_s": 2, "share": 0.4, "worst": -400} {
		wantNear(t, violation, key, want, 1e-9)
	}
	wantWarning(t, result, "cannot reach the torque for 40 % of the time, first at 2 s", true)
	// A higher DC voltage reaches it.
	raised := tempFile(t, "trip.csv", "time_s,torque_nm,speed_rpm,link\n0,20,9000,300\n1,250,9000,640\n")
	wantWarning(t, invokeJSON(t, "simulate", raised, "--study", motorStudy(), "--set", "converter.v_dc=link"), "cannot reach", false)
}

func TestExamplesRunAtOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"traction", "pv", "servo"} {
		written := invokeJSON(t, "init", "--example", name)
		args := []string{at[string](t, written, "profile"), "--study", at[string](t, written, "file")}
		result := invokeJSON(t, append([]string{"validate", "--report", name + ".html"}, args...)...)
		if years := at[float64](t, result, "rainflow/life_years"); !(years > 1 && years < 200) || len(at[[]any](t, result, "violations")) > 0 {
			t.Errorf("%s lasts %g years, with the violations %v", name, years, result["violations"])
		}
		wantWithinErrorLimit(t, name, at[map[string]any](t, result, "spectral"), at[float64](t, result, "rainflow/life_years"))
		if has := strings.Contains(read(t, name+".html"), "Damage by torque and speed"); has != (name != "pv") {
			t.Errorf("the report on %s has the torque-speed plane: %t", name, has)
		}
	}
	write(t, "mine.csv", "my log")
	wantFailure(t, exitFailed, []string{"init", "--example", "PV", "mine.toml"}, "mine.csv exists")
	wantFailure(t, exitUsage, []string{"init", "--example", "wind"}, "traction, pv or servo")
	wantFailure(t, exitUsage, []string{"init", "--example", "pv", "mine.csv"}, "ends in .toml")
}

func TestLivesOfAVehicleAreInKm(t *testing.T) {
	// 6 s at a mean of 10 m/s.
	trip := tempFile(t, "trip.csv", "time_s,speed_kmh\n0,28.8\n1,36\n2,43.2\n3,43.2\n4,36\n5,28.8\n")
	study := studyWith(t, "[vehicle]\nmass = 1500\ndrag_area = 0.6\nrolling_resistance = 0.01\nwheel_radius = 0.3\ngear_ratio = 9\n", "testdata", "motor.toml")
	result := invokeJSON(t, "validate", trip, "--study", study)
	wantNear(t, result, "distance_km", 0.06, 1e-9)
	for _, path := range []string{"rainflow", "spectral"} {
		wantNear(t, result, path+"/life_km", 0.06/at[float64](t, result, path+"/damage"), 1e-9)
	}
	wantNear(t, invokeJSON(t, "damage", trip, "--study", study), "life_km", at[float64](t, result, "spectral/life_km"), 1e-9)
	_, table, _ := invoke(t, "simulate", trip, "--study", study, "--csv", "-")
	expect.Contains(t, table, "tj_max_c,life_km,warnings", strconv.FormatFloat(at[float64](t, result, "rainflow/life_km"), 'f', -1, 64))

	life := invokeJSON(t, "life", trip, "--study", study, "--hours-per-year", "500", "--starts-per-year", "0", "--samples", "1000", "--ageing", "none")
	wantNear(t, life, "km_per_year", 18000, 1e-9)
	wantNear(t, life, "life_km", at[float64](t, result, "rainflow/life_km"), 1e-6)
	wantNear(t, life, "b10_km", 18000*at[float64](t, life, "b10_years"), 1e-9)
}

// In a rest the motor stands still. Otherwise its field weakening would keep the devices warm.
func TestColdStartsWithAMotor(t *testing.T) {
	const still = "--set scatter={on_state=0,switching=0,thermal=0,samples=1000} --ageing none --set cooling.cauer.c=100"
	shift := tempFile(t, "shift.csv", "time_s,torque_nm,speed_rpm\n0,60,11000\n60,60,11000\n")
	day := tempFile(t, "day.csv", "torque_nm,speed_rpm\n"+strings.Repeat("60,11000\n", 8)+strings.Repeat("0,0\n", 16))
	life := func(args ...string) float64 {
		return at[float64](t, invokeJSON(t, append(append([]string{"life", "--study", motorStudy()}, strings.Fields(still)...), args...)...), "life_years")
	}
	expect.Near(t, "the life", life(shift, "--hours-per-year", "2922", "--starts-per-year", "365.25"), life(day, "--step", "3600"), 0.05)
}

func TestWeightFromTorque(t *testing.T) {
	at3000 := []string{"--study", motorStudy(), "--set", "motor.speed=3000"}
	weight := func(args ...string) map[string]any {
		return invokeJSON(t, append(append([]string{"weight", "--order", "2"}, at3000...), args...)...)
	}
	steady := func(torque float64) (loss, current float64) {
		saved := filepath.Join(t.TempDir(), "tj.csv")
		invokeJSON(t, append([]string{"simulate", tempFile(t, "p.csv", fmt.Sprintf("time_s,torque_nm\n0,%g\n1,%[1]g\n", torque)), "--save-tj", saved}, at3000...)...)
		row := savedRows(t, saved)[0]
		return row["switch_loss_w"], row["current_a"]
	}
	below, _ := steady(98)
	above, _ := steady(102)
	_, current := steady(100)
	ofTorque, ofLoss, ofCurrent := weight("--torque", "100", "--input", "torque"), weight("--torque", "100"), weight("--torque", "100", "--input", "current")
	wantNear(t, ofTorque, "slope_w_per_nm", (above-below)/4, 0.05) // the simulated loss also rises with Tj
	wantNear(t, ofTorque, "scale", at[float64](t, ofLoss, "scale")*at[float64](t, ofTorque, "slope_w_per_nm"), 1e-6)
	wantNear(t, ofTorque, "speed_rpm", 3000, 1e-9)
	wantNear(t, ofCurrent, "current_a", current, 1e-6)
	swinging := tempFile(t, "p.csv", "torque_nm\n"+strings.Repeat("99\n101\n", 4))
	wantNear(t, weight(swinging, "--step", "1", "--input", "torque"), "slope_w_per_nm", at[float64](t, ofTorque, "slope_w_per_nm"), 0.002)
	wantNear(t, weight(swinging, "--step", "1", "--input", "current"), "slope_w_per_a", at[float64](t, ofCurrent, "slope_w_per_a"), 0.002)

	wantFailure(t, exitUsage, append([]string{"weight", "--current", "100"}, at3000...), "--torque in place of --current")
	wantFailure(t, exitFailed, append([]string{"weight", "--torque", "1000"}, at3000...), "the motor reaches only")
	wantFailure(t, exitUsage, []string{"weight", "--input", "torque"}, "needs a [motor]")
	wantFailure(t, exitFailed, append([]string{"damage", "--psd", testenv.Root("examples", "spectrum.csv"), "--of", "current"}, at3000...), "--of torque")
}

func TestDesignLimitsTheTorque(t *testing.T) {
	t.Chdir(t.TempDir())
	table := "time_s,torque_nm\n"
	for k := range 24 {
		table += fmt.Sprintf("%d,%.1f\n", k, 120+100*math.Sin(float64(k*k)/9))
	}
	write(t, "trip.csv", table)
	args := []string{"trip.csv", "--study", motorStudy(), "--set", "motor.speed=3000"}
	found := invokeJSON(t, append([]string{"design", "--with-limit", "--no-polish", "--order", "1", "--out", "limit.json"}, args...)...)
	limit, outcome := at[float64](t, found, "limit_nm"), at[[]any](t, found, "profiles")[0].(map[string]any)
	wantNear(t, outcome, "peak_torque_nm", limit, 1e-9)
	if found["limit_a"] != nil || !(at[float64](t, outcome, "peak_current_a") > 1.4*limit) {
		t.Errorf("the design mixes torque and current: %v", found)
	}
	checked := invokeJSON(t, append([]string{"simulate", "--set", "loop.prefilter=limit.json"}, args...)...)
	wantNear(t, checked, "devices/switch/damage", at[float64](t, outcome, "after/damage"), 1e-9)
	wantFailure(t, exitFailed, []string{"simulate", "trip.csv", "--set", "loop.prefilter=limit.json"}, "limit_nm", "reference is a current")
}

func TestVerdictsOnMeasuredTrips(t *testing.T) {
	testenv.Slow(t)
	for _, result := range at[[]any](t, invokeJSON(t, append([]string{"validate", "--study", motorStudy()}, measuredTrips(t)...)...), "profiles") {
		trip := result.(map[string]any)
		for _, name := range []string{"switch", "diode"} {
			both := at[map[string]any](t, trip, "devices/"+name)
			wantWithinErrorLimit(t, at[string](t, trip, "file"), at[map[string]any](t, both, "spectral"), at[float64](t, both, "rainflow/life_years"))
		}
		if at[string](t, trip, "spectral/trust") == "unreliable" {
			t.Errorf("%s is unreliable", trip["file"])
		}
	}
}

func measuredTrips(t testing.TB) []string {
	t.Helper()
	trips, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "drives"), "*.csv"))
	if len(trips) == 0 {
		t.Fatal("there is no measured trip")
	}
	return trips
}

func BenchmarkMeasuredTrips(b *testing.B) {
	for _, trip := range measuredTrips(b) {
		b.Run(filepath.Base(trip), func(b *testing.B) {
			for b.Loop() {
				invokeJSON(b, "validate", trip, "--study", motorStudy())
			}
		})
	}
}
