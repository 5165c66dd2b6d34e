package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/released"
	"example.org/wearbode/internal/testenv"
)

// Every command is tried with every known flag, since its help may hide some that it takes.
func TestReleasedCommandsAndFlagsAreKept(t *testing.T) {
	const list = "flags.txt"
	var found []string
	for _, word := range []string{"help", "--help", "-h", "version", "--version"} {
		if status, _, _ := invoke(t, word); status == exitDone {
			found = append(found, word)
		}
	}
	known, shorthand := strings.Join(released.List(t, list), "\n"), regexp.MustCompile(`(?m)^ +(-\w, --[\w-]+)`)
	for _, c := range commands() {
		_, help, _ := invoke(t, "help", c.name)
		found, known = append(found, c.name), known+"\n"+help
		for _, pair := range shorthand.FindAllStringSubmatch(help, -1) {
			found = append(found, c.name+" "+pair[1])
		}
	}
	flags := slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`--\w[\w-]*`).FindAllString(known, -1))))
	for _, c := range commands() {
		for _, flag := range flags {
			if status, _, message := invoke(t, c.name, "--help", flag); status == exitDone {
				found = append(found, c.name+" "+flag)
			} else if strings.Contains(message, "needs an argument") {
				found = append(found, c.name+" "+flag+" VALUE")
			}
		}
	}
	released.Check(t, list, found)
}

// Each line of the list is a file that commands.txt writes, with the path of a JSON key or the name of a column.
func TestReleasedKeysAndColumnsAreKept(t *testing.T) {
	inInputsFolder(t)
	for _, shown := range released.List(t, "commands.txt") {
		runShown(t, shown)
	}
	var found []string
	for _, file := range expect.Must(filepath.Glob("*.*")) {
		for _, key := range keysIn(t, file) {
			found = append(found, file+" "+key)
		}
	}
	released.Check(t, "output-keys.txt", found)
}

// inInputsFolder is inExamplesFolder, with the further inputs of the stored command lines.
func inInputsFolder(t *testing.T) {
	t.Helper()
	inExamplesFolder(t)
	expect.NoError(t, os.CopyFS("inputs", os.DirFS(testenv.Root("testdata", "released", "inputs"))))
}

// keysIn returns the columns of a CSV file, or the keys of all JSON values in any other.
func keysIn(t *testing.T, file string) (keys []string) {
	t.Helper()
	text := strings.NewReader(read(t, file))
	if filepath.Ext(file) == ".csv" {
		columns, err := csv.NewReader(text).Read()
		if err != nil {
			t.Errorf("%s: %v", file, err)
		}
		return columns
	}
	for values := json.NewDecoder(text); values.More(); {
		var value any
		if err := values.Decode(&value); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		keys = append(keys, keyPaths("", value)...)
	}
	return keys
}

// keyPaths returns the path of every key below a value, such as .profiles[].before.damage.
func keyPaths(path string, value any) (paths []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			paths = append(append(paths, path+"."+key), keyPaths(path+"."+key, inner)...)
		}
	case []any:
		for _, inner := range value {
			paths = append(paths, keyPaths(path+"[]", inner)...)
		}
	}
	return paths
}

// The files in testdata/stored were written by a release. Add to them, and never change one.
func TestStoredFilesStillOpen(t *testing.T) {
	damage := func(study ...string) float64 {
		found := invokeJSON(t, "simulate", testenv.Root("examples", "drive.csv"), "--study", testenv.Root(study...))
		return at[float64](t, found, "devices/switch/damage")
	}
	// These are the life gains that design gave when it wrote the files.
	for name, gain := range map[string]float64{"prefilter.toml": 4.40, "controller.toml": 2.29} {
		expect.Near(t, "the life gain with "+name, damage("examples", "study.toml")/damage("testdata", "stored", name), gain, 0.01)
	}
	for name, gain := range map[string]float64{"schedule.toml": 2.54, "governor.toml": 15.6} {
		expect.Near(t, "the life gain with "+name, damage("examples", "study.toml")/damage("testdata", "stored", name), gain, 0.01)
	}
	outer := invokeJSON(t, "simulate", testenv.Root("examples", "hills.csv"), "--study", testenv.Root("testdata", "stored", "outer.toml"))
	wantNear(t, outer, "devices/switch/life_years", 85.7, 0.01)
	for _, name := range []string{"init.toml", "init-2.toml"} {
		if damage("testdata", "stored", name) <= 0 {
			t.Errorf("%s, which init wrote, gives no damage", name)
		}
	}
	for name, years := range map[string]float64{"traction": 32.4, "pv": 107, "servo": 1.84} { // as init --example wrote them
		found := invokeJSON(t, "simulate", testenv.Root("testdata", "stored", name+".csv"), "--study", testenv.Root("testdata", "stored", name+".toml"))
		wantNear(t, found, "devices/"+at[string](t, found, "weakest")+"/life_years", years, 0.02)
	}
	record := tempFile(t, "tj.csv", "time_s,tj_c\n0,40\n1,120\n")
	if at[float64](t, invokeJSON(t, "rainflow", record, "--study", testenv.Root("testdata", "stored", "law.toml")), "damage") <= 0 {
		t.Error("the law that calibrate wrote gives no damage")
	}
}

// Each output that can be an input still gives the figure that it gave in the release which wrote it.
func TestStoredOutputsStillServeAsInputs(t *testing.T) {
	inInputsFolder(t)
	unpack(t, testenv.Root("testdata", "stored", "outputs-3.zip"))
	const pulses, peak = "simulate inputs/pulses.csv --study examples/study.toml --set ", "devices/switch/tj_max_c"
	const cruise = "simulate inputs/torque.csv --study examples/cruise.toml --set "
	for _, c := range []struct {
		call, key string
		want      float64
	}{
		{pulses + "loop.prefilter=design.json", peak, 99.46},
		{pulses + "loop.closed_loop=loop.json", peak, 99.46},
		{pulses + "loop.prefilter=design-limit.json", peak, 92.32},
		{pulses + "loop.controller=design-controller.json", peak, 99.35},
		{pulses + "converter.f_sw=design-schedule.json", peak, 95.78},
		{pulses + "converter.f_sw=design-governor.json --set loop.governor=design-governor.json", peak, 86.60},
		{cruise + "outer.controller=design-outer.json", "outer/rms_error", 2.052},
		{"rainflow tj.csv --column switch_tj_c", "damage", 1.600e-6},
		{"rainflow tj.parquet --column switch_tj_c", "damage", 1.600e-6},
		{"rainflow inputs/tj.csv --study law.toml", "damage", 3.392e-6},
		{"damage --psd tjpsd.csv --of temperature --mean 80 --method single-moment", "variance", 212.7},
		{"damage --psd tjpsd.parquet --of temperature --mean 80 --method single-moment", "variance", 711.0},
		{"damage --psd psd.csv --of current --mean 100 --method single-moment", "variance", 3285},
	} {
		expect.Near(t, c.call, at[float64](t, invokeJSON(t, strings.Fields(c.call)...), c.key), c.want, 0.01)
	}
}
