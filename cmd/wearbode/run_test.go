package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	_, overview, _ := invoke(t, "help")
	for _, c := range commands() {
		status, help, _ := invoke(t, c.name, "--help")
		if status != exitDone || !strings.Contains(help, " wearbode "+c.name) || !strings.Contains(overview, c.summary) {
			t.Errorf("%s: status %d, help:\n%s", c.name, status, help)
		}
	}
	if _, version, _ := invoke(t, "--version"); !strings.HasPrefix(version, "wearbode ") {
		t.Errorf("the version is %q", version)
	}
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	drive := testenv.Root("examples", "drive.csv")
	for want, args := range map[string][]string{
		"Commands:":                 {},
		`did you mean "validate"`:   {"valdate"},
		"did you mean --report":     {"validate", "--reprot", "r.html"},
		"needs one PROFILE":         {"simulate"},
		"--peak is -3":              {"simulate", drive, "--peak", "-3"},
		`--peak cannot be "big"`:    {"simulate", drive, "--peak", "big"},
		`--t-on cannot be "long"`:   {"simulate", drive, "--t-on", "long"},
		`did you mean "dirlik"`:     {"damage", drive, "--method", "dirlick"},
		"--psd needs --of":          {"damage", "--psd", drive},
		"--mean does not apply":     {"damage", drive, "--mean", "3"},
		"--save-tj does not apply":  {"simulate", drive, drive, "--save-tj", filepath.Join(t.TempDir(), "tj.csv")},
		"all write to standard out": {"simulate", drive, "--json", "--jsonl"},
	} {
		wantFailure(t, exitUsage, args, want)
	}
}

func TestOutputsNeverReplaceInputs(t *testing.T) {
	const record = "time_s,current_a\n0,1\n1,50\n2,3\n3,90\n"
	path := tempFile(t, "p.csv", record)
	for _, args := range [][]string{
		{"simulate", path, "--save-tj", path}, {"simulate", path, "--csv", path}, {"validate", path, "--save-psd", path},
		{"rainflow", path, "--out", path}, {"psd", path, "--out", path}, {"init", path},
	} {
		wantFailure(t, exitFailed, args, "p.csv")
		if now, _ := os.ReadFile(path); string(now) != record {
			t.Fatalf("%v changed its input", args)
		}
	}
}

func TestInterruptedOrFailedRunLeavesNoFile(t *testing.T) {
	folder, drive := t.TempDir(), testenv.Root("examples", "drive.csv")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var printed bytes.Buffer
	if status := run(ctx, []string{"simulate", drive, "--save-tj", filepath.Join(folder, "tj.csv")}, &printed, &printed); status != exitInterrupted {
		t.Errorf("status %d: %s", status, &printed)
	}
	wantFailure(t, exitFailed, []string{"simulate", drive, "--peak", "5000", "--save-tj", filepath.Join(folder, "tj.csv")}, "runaway")
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%s was left", left[0].Name())
	}
}

func TestSetOverridesTheStudyOfEveryCommand(t *testing.T) {
	inInputsFolder(t)
	write(t, "edited.toml", replaced(t, read(t, testenv.Root("testdata", "dc.toml")), "ambient = 50.0", "ambient = 61", "low_swing = false", "low_swing = true"))
	for _, line := range []string{
		"simulate inputs/pulses.csv", "validate inputs/pulses.csv", "damage --psd examples/spectrum.csv --of current --mean 99", "weight --current 99 --order 1",
		"life inputs/pulses.csv --samples 1000", "design inputs/pulses.csv --no-polish", "rainflow inputs/tj.csv", "psd inputs/pulses.csv",
		"calibrate examples/power-cycling.csv --fit a0", "rul examples/wear-log.csv --threshold +20%",
	} {
		args := strings.Fields(line)
		want := invokeJSON(t, append(args, "--study", "edited.toml")...)
		got := invokeJSON(t, append(args, "--study", "unused.toml", "--study", testenv.Root("testdata", "dc.toml"),
			"--set", "cooling.ambient=0", "--set", "cooling.ambient=61", "--set", "law.low_swing=true")...)
		expect.Contains(t, fmt.Sprint(got["notes"], got["warnings"]), "cooling.ambient=61, law.low_swing=true", "--study is given 2 times")
		got["notes"], got["warnings"] = want["notes"], want["warnings"]
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives another result with --set than with the edited study", line)
		}
		wantFailure(t, exitUsage, append(args, "--study", "edited.toml", "--set", "cooling.ambeint=3"), `did you mean "ambient"`, "--set")
	}
}

func TestMessagesNameFlagsInEveryOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "p.csv", "t,i\n0,1\n1,150\n2,3\n3,9\n4,80\n5,0\n6,40\n7,2\n")
	_, lines, _ := invoke(t, "validate", "p.csv", "examples.csv", "--jsonl", "--report", "fleet.html")
	invokeJSON(t, "validate", "p.csv", "--report", "one.html")
	for _, text := range []string{lines, read(t, "fleet.html"), read(t, "one.html")} {
		if strings.Contains(text, "Options.") || !strings.Contains(text, "--time-unit") {
			t.Errorf("this names an option, or no flag: %.300s", text)
		}
	}
}
