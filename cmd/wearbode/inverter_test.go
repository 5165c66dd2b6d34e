package main

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/spectral"
)

// onInverter runs a command line in the folder of the inverters' test files.
func onInverter(t *testing.T, line string, more ...string) map[string]any {
	t.Helper()
	t.Chdir(testenv.Root("testdata", "inverters"))
	return invokeJSON(t, append(strings.Fields(line), more...)...)
}

func wantWithinErrorLimit(t *testing.T, what string, estimate map[string]any, years float64) {
	t.Helper()
	ratio, trust := years/at[float64](t, estimate, "life_years"), spectral.Trust(at[string](t, estimate, "trust"))
	if !(max(ratio, 1/ratio) <= trust.Promise()) {
		t.Errorf("%s: the estimate is %.3g times the true damage, and %s", what, ratio, trust)
	}
}

// The reference steps six positions every 1 ms, and takes the worst of six starting angles.
func TestStallsAndLaunches(t *testing.T) {
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-stalls.tsv")) {
		what, args := row["profile"]+", "+row["device"], []string{testenv.Root("testdata", "stalls", row["profile"]), "--study", testenv.Root("testdata", "drive.toml")}
		damage, tj := expect.Must(strconv.ParseFloat(row["damage"], 64)), expect.Must(strconv.ParseFloat(row["tj_max_c"], 64))
		both := at[map[string]any](t, invokeJSON(t, append([]string{"validate"}, args...)...), "devices/"+row["device"])
		counted := []map[string]any{at[map[string]any](t, both, "rainflow")}
		if row["profile"] != "index200.csv" { // that takes seconds
			counted = append(counted, at[map[string]any](t, invokeJSON(t, append([]string{"simulate", "--brute-force"}, args...)...), "devices/"+row["device"]))
		}
		for _, d := range counted {
			expect.Near(t, what+": the damage", at[float64](t, d, "damage"), damage, 0.03)
			expect.Near(t, what+": the peak Tj", at[float64](t, d, "tj_max_c"), tj, 0.3/tj)
		}
		if ratio := at[float64](t, both, "spectral/damage") / damage; !(ratio > 0.85 && ratio < 2) {
			t.Errorf("%s: the estimate is %.3g times the reference", what, ratio)
		}
		wantWithinErrorLimit(t, what, at[map[string]any](t, both, "spectral"), at[float64](t, both, "rainflow/life_years"))
	}
}

// The reference steps the losses every 10 µs.
func TestMeanLossOfEachModulation(t *testing.T) {
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-modulation.tsv")) {
		args := []string{"simulate", tempFile(t, "steady.csv", "current_a\n"+strings.Repeat(row["current_a"]+"\n", 2)), "--step", "1", "--study", testenv.Root("testdata", "drive.toml")}
		for _, key := range []string{"modulation", "f_out", "modulation_index", "power_factor"} {
			args = append(args, "--set", "converter."+key+"="+row[key])
		}
		for _, result := range []map[string]any{invokeJSON(t, args...), invokeJSON(t, append(args, "--brute-force", "--once")...)} {
			for _, device := range []string{"switch", "diode"} {
				wantNear(t, result, "devices/"+device+"/mean_loss_w", expect.Must(strconv.ParseFloat(row[device+"_w"], 64)), 0.005)
			}
		}
	}
}

// The lives are those of a brute force.
func TestTheRippleWearsOnBothPaths(t *testing.T) {
	const steady = "steady_250A.csv --study ripple_50Hz.toml"
	expect.Near(t, "the life", at[float64](t, onInverter(t, "simulate "+steady), "devices/switch/life_years"), 17.8, 0.01)
	printed := onInverter(t, "simulate steady_250A.csv --study", studyWith(t, "t_on_floor = 0\n", "testdata", "inverters", "ripple_50Hz.toml"))
	expect.Near(t, "the life without the floor on t_on", at[float64](t, printed, "devices/switch/life_years"), 55, 0.02)

	record := tempFile(t, "steady.csv", "current_a\n"+strings.Repeat("250\n", 20))
	for method := range at[map[string]any](t, onInverter(t, "damage --step 1 --study ripple_50Hz.toml", record), "methods") {
		expect.Near(t, "the life by "+method, at[float64](t, onInverter(t, "damage --step 1 --study ripple_50Hz.toml --method "+method, record), "life_years"), 17.8, 0.01)
	}
	for _, psd := range []string{"psd_floor.csv", "psd_floor_cut.csv"} {
		found := onInverter(t, "damage --of current --mean 200 --study out50hz.toml --psd "+psd)
		expect.Near(t, "the life from "+psd, at[float64](t, found, "life_years"), 5.2, 0.1)
		wantWithinErrorLimit(t, psd, found, 5.2)
	}
	wantWithinErrorLimit(t, "a PSD beyond the output frequency", onInverter(t, "damage --psd psd_fast.csv --of current --mean 80 --study out5hz.toml"), 2.4)
}

func TestSlowCyclesOverALargeRipple(t *testing.T) {
	pulses := onInverter(t, "validate pulses_60A.csv --study small_swing.toml --peak 70")
	expect.Near(t, "the life under pulses", at[float64](t, pulses, "rainflow/life_years"), 18.0, 0.02)
	wobble := onInverter(t, "validate offset.csv --study ../../examples/inverter.toml")
	for what, found := range map[string]map[string]any{"pulses": pulses, "a wobble about a high mean": wobble} {
		expect.Near(t, what+": the ratio", at[float64](t, found, "spectral/ratio"), 1, 0.4)
		wantWithinErrorLimit(t, what, at[map[string]any](t, found, "spectral"), at[float64](t, found, "rainflow/life_years"))
	}
	weight := onInverter(t, "weight offset.csv --study ../../examples/inverter.toml")
	if warningWith(t, weight, "the exported W and its constants") != 0 || warningWith(t, weight, "× low") != 0 {
		t.Errorf("weight warns %v", weight["warnings"])
	}
}

func TestSignOfTheCurrent(t *testing.T) {
	withSign := func(sign string) string {
		return studyWith(t, "[profile]\nsign = \""+sign+"\"\n", "testdata", "inverters", "speed.toml")
	}
	forward, torque := onInverter(t, "simulate forward.csv --study speed.toml"), onInverter(t, "simulate backward.csv --study", withSign("torque"))
	unsaid, power := onInverter(t, "simulate backward.csv --study speed.toml"), onInverter(t, "simulate backward.csv --study", withSign("power"))
	for _, key := range []string{"devices/switch/damage", "devices/diode/damage"} {
		expect.Near(t, key+" by torque", at[float64](t, torque, key), at[float64](t, forward, key), 1e-9)
		expect.Near(t, key+" by power", at[float64](t, power, key), at[float64](t, unsaid, key), 0)
	}
	if warningWith(t, unsaid, `sign = "torque"`) != 0 || warningWith(t, torque, "both negative") >= 0 || warningWith(t, power, "both negative") >= 0 {
		t.Errorf("the warnings are %v, %v and %v", unsaid["warnings"], torque["warnings"], power["warnings"])
	}
	if found := onInverter(t, "simulate regen_both_signs.csv --study quadrant.toml --column current"); warningWith(t, found, "the two cancel") != 0 {
		t.Errorf("two negative signs give the warnings %v", found["warnings"])
	}
	wantFailure(t, exitFailed, []string{"simulate", "forward.csv", "--study", withSign("speed")}, "line 43", `use "power" or "torque"`)
	watts := tempFile(t, "power.csv", "time_s,power_W,f_el_Hz\n0,-5e4,-50\n1,1e4,-50\n")
	wantFailure(t, exitFailed, []string{"simulate", watts, "--study", withSign("torque")}, "is a power", "leave sign out")
	if found := onInverter(t, "simulate --study speed.toml", watts); warningWith(t, found, "both negative") >= 0 {
		t.Errorf("a power gives the warnings %v", found["warnings"])
	}
}

func TestWarningsThatMatterComeFirst(t *testing.T) {
	drive, inverter := testenv.Root("examples", "drive.csv"), string(expect.Must(os.ReadFile(testenv.Root("examples", "inverter.toml"))))
	run := func(pairs ...string) map[string]any {
		return invokeJSON(t, "validate", drive, "--peak", "100", "--study", tempFile(t, "study.toml", strings.NewReplacer(pairs...).Replace(inverter)))
	}
	igbt := strings.Replace(string(expect.Must(os.ReadFile(testenv.Root("examples", "igbt.json")))), `"r_th_total"`, `"r_th_total": 0.01, "was"`, 1)
	contradicted := run(`builtin = "FF300R12KE3"`, "file = '"+tempFile(t, "igbt.json", igbt)+"'", "positions = 6", "")
	if n := len(at[[]any](t, contradicted, "warnings")); warningWith(t, contradicted, "contradicts") != 0 || warningWith(t, contradicted, "all 6 switch positions") != n-1 {
		t.Errorf("the warnings are %v", contradicted["warnings"])
	}
	const law = `name = "semikron-baseplate"`
	if warningWith(t, run("FF300R12KE3", "WAB300M12BM3"), "factor = 0.33") != 0 || warningWith(t, run(), "factor =") >= 0 ||
		warningWith(t, run("FF300R12KE3", "WAB300M12BM3", law, law+"\nfactor = 1"), "factor =") >= 0 {
		t.Error("only a MOSFET without a factor should get a warning about it")
	}
	if warningWith(t, run("[cooling]", "v_max = 1700\n[cooling]"), "factor = 0.65") != 0 {
		t.Error("an IGBT of 1700 V gets no warning about its factor")
	}
	if small := invokeJSON(t, "rainflow", tempFile(t, "tj.csv", "time_s,tj_c\n0,80\n1,85\n"), "--study", tempFile(t, "law.toml", "[law]\nname = 'lesit'\n")); warningWith(t, small, "tested range") != 0 {
		t.Errorf("lesit at 5 K gives the warnings %v", small["warnings"])
	}
}

func TestASteadyCurrentHasAnEstimateAtAnySpeedAndStep(t *testing.T) {
	for name, c := range map[string]struct {
		step, rows string
		times      int
	}{
		"a fine log": {"0.001", "180,50\n", 2000}, "to and fro": {"1", "150,5\n150,-5\n", 10}, "run and stall": {"3", "177,10\n177,0\n", 6},
		"reversals at speed": {"1", strings.Repeat("280,50\n289,50\n", 2) + strings.Repeat("271,-50\n280,-50\n", 2), 3},
	} {
		record := tempFile(t, "drive.csv", "current,f_out\n"+strings.Repeat(c.rows, c.times))
		found := invokeJSON(t, "validate", record, "--step", c.step, "--study", testenv.Root("testdata", "drive.toml"))
		expect.Near(t, name+": the ratio", at[float64](t, found, "spectral/ratio"), 1, 0.7)
		wantWithinErrorLimit(t, name, at[map[string]any](t, found, "spectral"), at[float64](t, found, "rainflow/life_years"))
	}
}
