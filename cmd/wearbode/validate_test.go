package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

func TestValidateLeadsWithTheAnswerOnOneScreen(t *testing.T) {
	status, stdout, stderr := invoke(t, "validate")
	if status != exitDone || !strings.HasPrefix(stdout, "Life ") || strings.Count(stdout+stderr, "\n") > 24 {
		t.Errorf("status %d:\n%s%s", status, stdout, stderr)
	}
}

func TestCommandsAgreeWithValidate(t *testing.T) {
	for _, name := range []string{"study.toml", "inverter.toml"} {
		input := []string{testenv.Root("examples", "drive.csv"), "--study", testenv.Root("examples", name), "--peak", "190"}
		both := invokeJSON(t, append([]string{"validate"}, input...)...)
		simulated := invokeJSON(t, append([]string{"simulate"}, input...)...)
		for _, key := range []string{"damage", "damage_per_s", "life_years", "tj_min_c", "tj_max_c"} {
			expect.Near(t, key, at[float64](t, simulated, "devices/switch/"+key), at[float64](t, both, "rainflow/"+key), 0)
		}
		counted, estimate := at[float64](t, both, "rainflow/damage"), at[float64](t, both, "spectral/damage")
		expect.Near(t, "the ratio", at[float64](t, both, "spectral/ratio"), estimate/counted, 1e-12)
		expect.Near(t, "the estimate", at[float64](t, invokeJSON(t, append([]string{"damage"}, input...)...), "damage"), estimate, 1e-12)
		dirlik := invokeJSON(t, append([]string{"damage", "--method", "dirlik"}, input...)...)
		expect.Near(t, "dirlik", at[float64](t, dirlik, "damage"), at[float64](t, both, "methods/dirlik/damage"), 1e-12)
	}
}

func TestSavedFilesReadBack(t *testing.T) {
	folder, study := t.TempDir(), testenv.Root("examples", "study.toml")
	tj, psd := filepath.Join(folder, "tj.csv"), filepath.Join(folder, "psd.csv")
	both := invokeJSON(t, "validate", testenv.Root("examples", "drive.csv"), "--study", study, "--save-tj", tj, "--save-psd", psd)
	counted := invokeJSON(t, "rainflow", tj, "--study", study)
	expect.Near(t, "the damage of the saved Tj", at[float64](t, counted, "damage"), at[float64](t, both, "rainflow/damage"), 1e-6)
	mean := fmt.Sprint(at[float64](t, both, "spectral/tj_mean_c"))
	estimate := invokeJSON(t, "damage", "--psd", psd, "--of", "temperature", "--mean", mean, "--study", study, "--method", "single-moment")
	expect.Near(t, "the damage of the saved PSD", at[float64](t, estimate, "damage_per_s"), at[float64](t, both, "methods/single-moment/damage_per_s"), 0.01)
}

func TestInitWritesTheBuiltInExample(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.toml")
	invokeJSON(t, "init", path)
	expect.Near(t, "the damage", at[float64](t, invokeJSON(t, "validate", "--study", path), "rainflow/damage"),
		at[float64](t, invokeJSON(t, "validate"), "rainflow/damage"), 0)
}

func TestRainflowCountsAsTheStandardDoes(t *testing.T) {
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "counting.tsv")) {
		args := []string{"rainflow", tempFile(t, "tj.csv", strings.ReplaceAll(row["values"], " ", "\n")+"\n"), "--step", "1", "--once=" + fmt.Sprint(row["record"] == "once")}
		counts := map[string]float64{}
		for _, item := range at[[]any](t, invokeJSON(t, args...), "cycles") {
			c, _ := item.(map[string]any)
			counts[fmt.Sprintf("%.12g", c["range"])] += at[float64](t, c, "count")
		}
		for pair := range strings.FieldsSeq(row["range:count"]) {
			if swing, count, found := strings.Cut(pair, ":"); found && fmt.Sprint(counts[swing]) == count {
				delete(counts, swing)
			} else if found {
				t.Errorf("%s: %g cycles of %s, want %s", row["case"], counts[swing], swing, count)
			}
		}
		if len(counts) > 0 {
			t.Errorf("%s: the cycles %v are not expected", row["case"], counts)
		}
	}
}

// The reference values are from FLife.
func TestDamageOfGivenSpectra(t *testing.T) {
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-spectra.tsv")) {
		got := invokeJSON(t, "damage", "--psd", testenv.Root("testdata", "spectra", row["spectrum"]), "--of", "temperature",
			"--study", testenv.Root("testdata", "power-law.toml"), "--method", row["method"])
		want, _ := strconv.ParseFloat(row["damage_per_s"], 64)
		expect.Near(t, row["spectrum"]+" by "+row["method"], at[float64](t, got, "damage_per_s"), want, 0.005)
	}
}

func TestBadSpectraAreRefused(t *testing.T) {
	for want, table := range map[string]string{
		"line 3":             "f_hz,psd\n1,1\n2,-1\n",
		"line 4":             "f_hz,psd\n1,1\n3,1\n2,1\n",
		"frequency in Hz":    "f (kHz),psd\n1,1\n2,1\n",
		"with --column":      "f_hz,a,b\n1,1,1\n2,1,1\n",
		"give the mean loss": "f_hz,psd\n1,1\n2,1\n",
	} {
		wantFailure(t, exitFailed, []string{"damage", "--psd", tempFile(t, "psd.csv", table), "--of", "loss"}, want)
	}
}

func TestSpectrumKeepsTheVarianceOfASine(t *testing.T) {
	table := "time_s,current_a\n"
	for k := range 1009 {
		table += fmt.Sprintf("%d,%g\n", k, 5+3*math.Sin(2*math.Pi*40*float64(k)/1009))
	}
	spectrum := invokeJSON(t, "psd", tempFile(t, "sine.csv", table))
	hz, density, area := at[[]any](t, spectrum, "f_hz"), at[[]any](t, spectrum, "psd"), 0.0
	for k := 1; k < len(hz); k++ {
		area += (hz[k].(float64) - hz[k-1].(float64)) * (density[k].(float64) + density[k-1].(float64)) / 2
	}
	expect.Near(t, "the area", area, 4.5, 1e-3)
	wantFailure(t, exitFailed, []string{"validate", tempFile(t, "short.csv", "time_s,current_a\n0,1\n1,2\n")}, "short.csv", "spectrum")
}

func TestFleetGoesOnPastABadFile(t *testing.T) {
	drive, bad := testenv.Root("examples", "drive.csv"), tempFile(t, "bad.csv", "time_s,current_a\n0,1\n1,NaN\n2,3\n")
	for _, name := range []string{"validate", "simulate", "damage"} {
		status, stdout, stderr := invoke(t, name, drive, bad, drive, "--jsonl")
		lines := strings.Split(strings.TrimSpace(stdout), "\n")
		if status != exitFailed || len(lines) != 3 || lines[0] != lines[2] || !strings.Contains(lines[1], `"error"`) || !strings.Contains(stderr, "line 3") {
			t.Errorf("%s: status %d\n%s%s", name, status, stdout, stderr)
		}
		status, stdout, _ = invoke(t, name, bad, drive, "--csv", "-")
		rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
		if status != exitFailed || err != nil || len(rows) != 3 || rows[1][1] != "" || rows[2][1] != "switch" {
			t.Errorf("%s: status %d, %v\n%s", name, status, err, stdout)
		}
	}
}

func TestUnitsOfADensity(t *testing.T) {
	args := func(header string, scale float64, more ...string) []string {
		path := tempFile(t, "psd.csv", fmt.Sprintf("%s\n0.1,%g\n2,%g\n", header, 400*scale, 50*scale))
		return append([]string{"damage", "--psd", path, "--of", "current", "--mean", "150"}, more...)
	}
	want := at[float64](t, invokeJSON(t, args("f,psd", 1)...), "damage_per_s")
	indexed := tempFile(t, "psd.csv", ",f,Pxx\n0,0.1,400\n1,2,50\n")
	for _, line := range [][]string{
		args("f (Hz),PSD (mA²/Hz)", 1e6),
		args("f_Hz,psd_kA2_per_Hz", 1e-6),
		args("f,S\nHz,(mA)^2/Hz", 1e6),
		args("f,psd", 1e6, "--unit", "mA"),
		args("a,b", 1, "--time", "1", "--column", "2"),
		{"damage", "--psd", indexed, "--of", "current", "--mean", "150"},
	} {
		wantNear(t, invokeJSON(t, line...), "damage_per_s", want, 1e-9)
	}
	wantWarning(t, invokeJSON(t, args("f,PSD [K^2/Hz]", 1)...), "K²/Hz", true)
	wantFailure(t, 1, args("f,A/√Hz", 1), "unit²/Hz")
	wantFailure(t, 1, args("f,density", 1, "--column", "densty"), `did you mean "density"`)
}
