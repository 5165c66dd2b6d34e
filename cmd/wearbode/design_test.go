package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/browser"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer/export"
)

// designCase writes a short profile with bursts, and a study with the given [loop], into one folder.
func designCase(t *testing.T, column, loop string) (dir, profile, study string) {
	t.Helper()
	rows := "time_s," + column + "\n"
	for k := range 240 {
		at := 2 * math.Pi * float64(k) / 240
		rows += fmt.Sprintf("%d,%.4f\n", k, 60+40*math.Sin(3*at)+15*math.Sin(29*at)+90*math.Pow(math.Sin(4*at), 16))
	}
	study = studyWith(t, "\n[loop]\n"+loop, "testdata", "dc.toml")
	return filepath.Dir(study), tempFile(t, "load.csv", rows), study
}

func TestDesignThenValidate(t *testing.T) {
	const plant = "r = 0.02\nl = 5e-4\ndelay = 1e-4\n"
	for _, c := range []struct{ before, after, flags string }{
		{"", "prefilter", "--with-limit"},
		{plant + "bandwidth = 200.0\n", plant + "controller", "--structure=feedback"},
	} {
		dir, profile, study := designCase(t, "current_A", c.before)
		out := filepath.Join(dir, "design.json")
		r := invokeJSON(t, "design", profile, "--study", study, "--order", "2", "--error", "0.15", c.flags, "--out", out)
		for _, key := range []string{"predicted_life_gain", "baselines/slower_pi", "baselines/derating", "baselines/current_limit"} {
			if gain := at[float64](t, r, key); gain < 1 || gain > 100 {
				t.Errorf("%s is %g", key, gain)
			}
		}
		if miss, order := at[float64](t, r, "error"), len(at[[]any](t, r, "closed_loop/a")); miss > 0.15 || miss < 0.149 || order != len(at[[]any](t, r, "closed_loop/b")) {
			t.Errorf("%s: error %g, order %d", c.flags, miss, order)
		}
		_, _, shaped := designCase(t, "current_A", fmt.Sprintf("%s = %q\n", c.after, out))
		before := at[float64](t, invokeJSON(t, "validate", profile, "--study", testenv.Root("testdata", "dc.toml")), "rainflow/damage")
		after := at[float64](t, invokeJSON(t, "validate", profile, "--study", shaped), "rainflow/damage")
		wantNear(t, r, "life_gain", before/after, 1e-6)
	}
}

func TestDesignSaysFirstThatALimitWins(t *testing.T) {
	_, profile, study := designCase(t, "current_A", "")
	_, text, _ := invoke(t, "design", profile, "--study", study, "--no-polish")
	if lines := strings.Split(text, "\n"); len(lines) < 2 || !strings.Contains(lines[1], "wins") || !strings.Contains(lines[1], "current limit") {
		t.Errorf("the text is:\n%s", text)
	}
}

func TestDesignFromAPSD(t *testing.T) {
	psd := tempFile(t, "psd.csv", "f_hz,psd\n0.02,5000\n0.1,5000\n0.5,100\n")
	r := invokeJSON(t, "design", "--psd", psd, "--mean", "0", "--no-polish")
	// The loss has no slope at a mean of zero, and yet there is much to gain.
	if gain, slope := at[float64](t, r, "life_gain"), at[float64](t, r, "synthesis/loss_gain_w_per_a"); gain < 1.3 || slope <= 0 {
		t.Errorf("the life gain is %g, the loss gain %g W/A", gain, slope)
	}
}

func TestDesignRefusals(t *testing.T) {
	dir, profile, study := designCase(t, "current_A", "")
	for flags, word := range map[string]string{
		"--error 10": "0.1", "--error 0": "--error", "--method lqr": "hinf", "--order 99": "12", "--mean 3": "--mean",
		"--out " + filepath.Join(dir, "f.h"): "--sample-time", "--out-plant p.h --sample-time 1": "one input", "--max-effort 3": "feedback",
		"--max-sensitivity 2": "outer", "--settle 0": "--settle", "--structure frequency --f-sw-range 5000": "--f-sw-range", "--structure frequency --f-sw-range 5,15": "--f-sw-range",
		"--structure governor --out " + filepath.Join(dir, "g.m"): ".json or .h", "--structure all --out " + filepath.Join(dir, "g.h"): "--sample-time",
	} {
		wantFailure(t, exitUsage, append([]string{"design", profile}, strings.Fields(flags)...), word)
	}
	wantFailure(t, exitUsage, []string{"design"}, "PROFILE")
	wantFailure(t, exitUsage, []string{"design", testenv.Root("examples", "hills.csv"), "--study", testenv.Root("examples", "cruise.toml"), "--sample-time", "0.1"}, "sample_time of 0.5 s")
	flat := tempFile(t, "check.csv", "time_s,current_A\n"+strings.Join(strings.Fields("0,5 1,5 2,5 3,5 4,5 5,5 6,5 7,5 8,5"), "\n"))
	wantFailure(t, exitFailed, []string{"design", profile, "--check", flat}, "check.csv", "constant")
	wantFailure(t, exitFailed, []string{"design", profile, "--study", study, "--structure", "feedback"}, "[loop]")
	wantFailure(t, exitFailed, []string{"design", profile, "--report", profile}, "load.csv")
	wantFailure(t, exitFailed, []string{"design", profile, tempFile(t, "flat.csv", "current_A\n"+strings.Repeat("5\n", 20)), "--step", "1"}, "flat.csv", "constant")
}

// numbersFrom runs a program in a folder, and returns the numbers that it prints.
func numbersFrom(t *testing.T, dir, program string, args ...string) (numbers []float64) {
	t.Helper()
	var messages strings.Builder
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir, command.Stderr = dir, &messages
	out, err := command.Output()
	for _, field := range strings.Fields(string(out)) {
		if v, fault := strconv.ParseFloat(field, 64); fault == nil {
			numbers = append(numbers, v)
		}
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, &messages)
	}
	return numbers
}

// The filter's slowest pole is near 1 mHz, and the header runs it at 10 kHz.
func TestDesignHeaderUnderGCC(t *testing.T) {
	const program = `#include <stdio.h>
#include "shaper.h"
int main(void) {
    shaper_state state;
    shaper_reset(&state);
    for (int second = 0; second < 300; second++) {
        double out = 0;
        for (int k = 0; k < 10000; k++) out = (double)shaper_step(&state, (shaper_real)(second % 70));
        printf("%.10g\n", out);
    }
}`
	compiler := testenv.Tool(t, "gcc")
	_, profile, study := designCase(t, "current_A", "")
	dir := filepath.Dir(tempFile(t, "main.c", program))
	saved := filepath.Join(dir, "shaper.json")
	invokeJSON(t, "design", profile, "--study", study, "--out", filepath.Join(dir, "shaper.h"), "--out", saved, "--sample-time", "1e-4")
	system, err := export.Read(saved, export.Prefilter)
	expect.NoError(t, err)
	filter, err := system.Filter(1)
	expect.NoError(t, err)
	want := make([]float64, 300)
	for k := range want {
		want[k] = float64(k % 70)
	}
	filter.Run(want, want)
	for _, precision := range []string{"double", "float"} {
		numbersFrom(t, dir, compiler, "-std=c99", "-Wall", "-Wextra", "-Werror", "-O2", "-DSHAPER_REAL="+precision, "main.c", "-o", "main")
		got, worst := numbersFrom(t, dir, filepath.Join(dir, "main")), 0.0
		for k := range min(len(got), len(want)) {
			worst = max(worst, math.Abs(got[k]-want[k])/69)
		}
		t.Logf("%s: %.2g of the peak", precision, worst)
		if len(got) != len(want) || !(worst < 2e-5) {
			t.Errorf("in %s, %d outputs are off by %g of the peak", precision, len(got), worst)
		}
	}
}

func TestDesignPlantInOctave(t *testing.T) {
	octave := testenv.Octave(t)
	dir, profile, study := designCase(t, "current_A", "")
	r := invokeJSON(t, "design", profile, "--study", study, "--no-polish", "--out-plant", filepath.Join(dir, "plant.mat"))
	got := numbersFrom(t, dir, octave, "--norc", "--quiet", "--no-history", "--eval",
		`pkg load control; load plant.mat; [~, N] = h2syn(ss(A, B, C, D), 1, 1); printf("%.9g\n", norm(N, 2))`)
	if ours := at[float64](t, r, "synthesis/norm"); len(got) != 1 || math.Abs(got[0]/ours-1) > 1e-3 {
		t.Errorf("h2syn reaches %v, and we %g", got, ours)
	}
}

func TestDesignReportInABrowser(t *testing.T) {
	tab := browser.Start(t)
	dir, profile, study := designCase(t, "<script>alert(1)</script>", "")
	named, path := filepath.Join(dir, "<img src=x>.csv"), filepath.Join(dir, "design.html")
	expect.NoError(t, os.Rename(profile, named))
	frontier := at[[]any](t, invokeJSON(t, "design", named, "--study", study, "--no-polish", "--report", path), "frontier")
	tab.Open(path)
	for _, width := range []int{1200, 360} {
		tab.Resize(width)
		var shown struct {
			Label, Text string
			Stops       int
		}
		for i, point := range frontier {
			tab.Eval(fmt.Sprintf(`{
				const input = document.querySelector(".slider input");
				input.value = %d;
				input.dispatchEvent(new Event("input"));
				({label: document.querySelector(".slider output").textContent, text: document.body.innerText,
				  stops: [...document.querySelectorAll(".stop")].filter(stop => stop.offsetHeight > 0).length});
			}`, i), &shown)
			gain := strconv.FormatFloat(at[float64](t, point.(map[string]any), "life_gain"), 'f', 2, 64)
			if len(gain) == 4 && !strings.HasSuffix(shown.Label, gain+"×") || shown.Stops != 1 {
				t.Errorf("at stop %d with a gain of %s the slider says %q, and %d stops show", i, gain, shown.Label, shown.Stops)
			}
		}
		if problems := tab.Problems(); len(problems) > 0 {
			t.Errorf("at %d px: %q", width, problems)
		}
		expect.Contains(t, shown.Text, "<img src=x>.csv", "<script>alert(1)</script>", "Tj (°C)", "Frequency (Hz)", "Tracking error (%)")
	}
}

func TestDesignRanksAllInTextAndInABrowser(t *testing.T) {
	dir, profile, study := designCase(t, "current_A", "r = 0.02\nl = 5e-4\nbandwidth = 200.0\n")
	path, structures := filepath.Join(dir, "all.html"), []string{"frequency,governor", "governor", "frequency", "prefilter", "feedback"}
	_, text, _ := invoke(t, "design", profile, "--study", study, "--structure", "all", "--no-polish", "--report", path)
	if rows := strings.Split(text, "\n"); len(rows) < 7 || !strings.HasPrefix(rows[1], structures[0]) || rows[6] != "" {
		t.Errorf("the text is:\n%s", text)
	}
	expect.Contains(t, strings.Join(strings.Fields(text), " "), append(structures, "rejects disturbances far worse", "outside the law's tested range")...)
	tab := browser.Start(t)
	tab.Open(path)
	tab.Resize(360)
	var shown string
	tab.Eval(`document.body.textContent`, &shown)
	expect.Contains(t, shown, append(structures, "Life gain on unseen data", "f_sw (kHz)", "a step of 1 V")...)
	if problems := tab.Problems(); len(problems) > 0 {
		t.Errorf("%q", problems)
	}
}

func TestFeedbackDesignLeadsWithItsDisturbance(t *testing.T) {
	_, profile, study := designCase(t, "current_A", "r = 0.02\nl = 5e-4\nbandwidth = 200.0\n")
	_, text, warnings := invoke(t, "design", profile, "--check", profile, "--study", study, "--structure", "feedback", "--no-polish")
	if !strings.HasPrefix(text, "WARNING") || !strings.HasPrefix(warnings, "warning: the controller rejects a disturbance") {
		t.Errorf("the text is:\n%s%s", text, warnings)
	}
	expect.Contains(t, strings.Join(strings.Fields(warnings), " "), "--max-disturbance", "is also a profile of the design")
}

func TestDesignWarnsOfAWinnerOutsideTheTestedRange(t *testing.T) {
	found := invokeJSON(t, "design", testenv.Root("examples", "drive.csv"), "--no-polish")
	if warnings := fmt.Sprint(found["warnings"]); !strings.Contains(warnings, "a simple alternative's life gain") {
		t.Errorf("the baselines %v come with the warnings %s", found["baselines"], warnings)
	}
}

func TestALoopThatStaysAtItsLimitGetsAWarning(t *testing.T) {
	pulse := tempFile(t, "pulse.csv", "current_a\n"+strings.Repeat("150\n", 200)+strings.Repeat("0\n", 800))
	for limit, want := range map[string]bool{"100": true, "140": false} { // they take 30 s and 21 s of 100 s for the pulse
		found := invokeJSON(t, "simulate", pulse, "--step", "0.1", "--study", testenv.Root("testdata", "outer.toml"), "--set", "outer.limit="+limit)
		wantWarning(t, found, "stays at its limit", want)
	}
}
