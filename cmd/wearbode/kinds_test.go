package main

import (
	"archive/zip"
	"bytes"
	"image"
	"image/png"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"gonum.org/v1/plot"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/testenv"
)

// kindsByName holds each kind under the word with which the names of its stored files start.
var kindsByName = map[string]output.Kind{
	"lives": app.LifeTable, "tj": app.TjRecord, "cycles": app.CycleTable, "tjpsd": app.TjSpectrum, "psd": app.ProfileSpectrum, "law": app.FittedLaw,
	"validation": app.ValidationReport, "frontier": app.DesignReport, "estimates": app.ValidationPlot, "ageing": app.AgeingPlot, "failed": app.FailurePlot,
	"tests": app.CalibrationPlot, "forecast": app.ForecastPlot, "losses": app.LossPlot, "impedance": app.ImpedancePlot,
	"weight": app.WeightExport, "design": app.DesignExport, "loop": app.ClosedLoopExport, "plant": app.PlantExport,
	"devices": app.DeviceLifeTable, "life": app.LifeReport, "variants": app.SweepTable, "sweep": app.SweepReport,
}

// outputLines returns command lines that use every output flag and every format.
func outputLines(t *testing.T) []string {
	t.Helper()
	lines := slices.Collect(strings.Lines(read(t, testenv.Root("testdata", "stored", "outputs.txt"))))
	return slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "#") })
}

// outputsOf returns the files that a command line writes, which are those without a folder.
func outputsOf(shown string) []string {
	return slices.DeleteFunc(strings.Fields(shown), func(word string) bool { return !regexp.MustCompile(`^[a-z-]+\.[a-z]+$`).MatchString(word) })
}

// folderContent returns the content of every file in the current folder, by its name.
func folderContent(t *testing.T) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, entry := range expect.Must(os.ReadDir(".")) {
		if entry.Type().IsRegular() {
			files[entry.Name()] = read(t, entry.Name())
		}
	}
	return files
}

// unpack copies what a release wrote into the current folder.
func unpack(t *testing.T, archive string) {
	t.Helper()
	stored := expect.Must(zip.OpenReader(archive))
	defer release(stored)
	expect.NoError(t, os.CopyFS(".", stored))
}

// kindsOf returns the names of the kinds that would replace a file with this content.
func kindsOf(content string) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(kindsByName)) {
		if matches(name, content) {
			names = append(names, name)
		}
	}
	return names
}

func matches(kind, content string) bool {
	return kindsByName[kind].Matches(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))))
}

func kindInName(file string) string { return file[:strings.IndexAny(file, "-.")] }

func TestOutputsOfAReleaseAreReplacedByTheirOwnKindOnly(t *testing.T) {
	archives := expect.Must(filepath.Glob(testenv.Root("testdata", "stored", "outputs-*.zip")))
	if len(archives) == 0 {
		t.Fatal("no stored outputs")
	}
	for _, archive := range archives {
		t.Chdir(t.TempDir())
		unpack(t, archive)
		for name, content := range folderContent(t) {
			want := []string{kindInName(name)}
			if name == "design.csv" || name == "loop.csv" { // a plain frequency response does not say what it is of
				want = []string{"design", "loop", "weight"}
			}
			if got := kindsOf(content); !slices.Equal(got, want) {
				t.Errorf("%s of %s is taken for %q", name, filepath.Base(archive), got)
			}
		}
	}
}

func TestCommandsReplaceTheirOwnOutputs(t *testing.T) {
	inInputsFolder(t)
	unpack(t, testenv.Root("testdata", "stored", "outputs-1.zip"))
	for _, shown := range outputLines(t) {
		before := map[string]os.FileInfo{}
		for _, name := range outputsOf(shown) {
			before[name], _ = os.Stat(name) // a later line has no file in the archive
		}
		runShown(t, shown)
		for name, old := range before {
			if os.SameFile(old, expect.Must(os.Stat(name))) {
				t.Errorf("%s was not replaced", name)
			}
			if !matches(kindInName(name), read(t, name)) {
				t.Errorf("the next run would not replace the new %s", name)
			}
		}
	}
}

func TestEveryOutputFlagRefusesAForeignFileBeforeTheWork(t *testing.T) {
	inInputsFolder(t)
	// Work on these would end in another error.
	for _, input := range []string{"inputs/pulses.csv", "inputs/tj.csv", "examples/drive.csv", "examples/power-cycling.csv", "examples/wear-log.csv", "examples/igbt.json"} {
		write(t, input, "unreadable")
	}
	for _, shown := range outputLines(t) {
		for _, name := range outputsOf(shown) {
			write(t, name, "time_s,current_a\n0,1\n1,50\n")
			before := folderContent(t)
			wantFailure(t, exitFailed, strings.Fields(shown)[1:], name+" exists, and is not "+kindsByName[kindInName(name)].Name, "--force")
			if !maps.Equal(folderContent(t), before) {
				t.Errorf("the refusal of %s changed the folder", name)
			}
			expect.NoError(t, os.Remove(name))
		}
	}
}

func TestUsersOwnFilesAreOfNoKind(t *testing.T) {
	t.Chdir(t.TempDir())
	unpack(t, testenv.Root("testdata", "stored", "outputs-1.zip"))
	ours := folderContent(t)
	var picture, table bytes.Buffer
	white := image.NewRGBA(image.Rect(0, 0, 1200, 800))
	copy(white.Pix, bytes.Repeat([]byte{255}, len(white.Pix)))
	type point struct {
		Hz  float64 `parquet:"f_hz"`
		PSD float64 `parquet:"psd"`
	}
	if png.Encode(&picture, white) != nil || parquet.Write(&table, []point{{1, 2}}) != nil {
		t.Fatal("cannot make the files")
	}
	theirs := map[string]string{
		"a measured PSD":                 "f_hz,psd\n1,5\n2,4\n3,1\n",
		"a measured response":            "f_hz,magnitude,phase_deg\n1,1,0\n10,0.7,-45\n",
		"a log with our header":          "time_s,reference_a,current_a,switch_loss_w,switch_tj_c\n0.0,1.0,1.0,2.50,40.0\n",
		"a log with some of our columns": "time_s,current_a,switch_tj_c\n0,1,40\n",
		"lives with a column added":      strings.ReplaceAll(ours["lives.csv"], "\n", ",owner\n"),
		"a law that grew into a study":   ours["law.toml"] + "\n[cooling]\nambient = 40\n",
		"a script with code added":       ours["weight.m"] + "bode(sys);\n",
		"a module with code added":       ours["weight.py"] + "print(A)\n",
		"a header with code added":       ours["weight.h"] + "int gain;\n",
		"a MAT-file with a variable":     ours["weight.mat"] + read(t, testenv.Root("profile", "testdata", "vectors_v6.mat"))[128:],
		"a PDF with a comment added":     ours["weight.pdf"] + "8 0 obj\n<</Type /Annot>>\nendobj\nstartxref\n9\n%%EOF\n",
		"a PNG that an editor saved":     ours["weight.png"][:33] + "\x00\x00\x00\x01sRGB\x00\xae\xce\x1c\xe9" + ours["weight.png"][33:],
		"a system in JSON":               `{"title": "Damage weight W", "a": [[-1]], "b": [[1]], "c": [[1]], "d": [[0]]}`,
		"a page":                         "<!DOCTYPE html>\n<title>A current loop designed for life</title>",
		"a picture of our size":          picture.String(),
		"a Parquet file with our header": table.String(),
	}
	for _, format := range []string{"svg", "png", "pdf"} {
		p := plot.New()
		p.Title.Text, p.X.Label.Text = "Damage weight W", "Current (A)"
		var drawn strings.Builder
		expect.Must(expect.Must(p.WriterTo(720, 400, format)).WriteTo(&drawn))
		theirs["a plot in "+format] = drawn.String()
	}
	for _, pattern := range []string{"examples/*", "docs/*", "profile/testdata/*.*", "testdata/spectra/*", "transfer/export/testdata/*"} {
		for _, path := range expect.Must(filepath.Glob(testenv.Root(pattern))) {
			theirs[path] = read(t, path)
		}
	}
	for name, content := range ours { // a file that was cut short may be of any kind, but causes no panic
		theirs["the start of "+name] = content[:5]
		matches(kindInName(name), content[:len(content)/2])
	}
	for name, content := range theirs {
		if got := kindsOf(content); got != nil {
			t.Errorf("%s is taken for %q", name, got)
		}
	}
}

func TestForceReplacesAnythingButAnInput(t *testing.T) {
	inInputsFolder(t)
	write(t, "log1.csv", read(t, "inputs/pulses.csv"))
	runShown(t, "wearbode simulate --csv log1.csv inputs/pulses.csv --force")
	if got := kindsOf(read(t, "log1.csv")); !slices.Equal(got, []string{"lives"}) {
		t.Errorf("log1.csv is now of the kinds %q", got)
	}
	write(t, "empty.toml", "")
	wantFailure(t, exitFailed, []string{"init", "empty.toml"}, "empty.toml exists", "--force")
	runShown(t, "wearbode init empty.toml --force")

	stdin := os.Stdin
	os.Stdin = expect.Must(os.Open("inputs/pulses.csv"))
	defer func() { release(os.Stdin); os.Stdin = stdin }()
	for _, shown := range []string{
		"simulate inputs/pulses.csv --csv inputs/pulses.csv",
		"simulate - --save-tj inputs/pulses.csv",
		"validate --study examples/study.toml --report examples/study.toml",
		"damage --psd examples/spectrum.csv --of temperature --mean 80 --save-psd examples/spectrum.csv",
		"weight inputs/pulses.csv --out inputs/pulses.csv",
		"design inputs/pulses.csv --psd examples/spectrum.csv --out examples/spectrum.csv",
		"design inputs/pulses.csv --study examples/study.toml --report examples/study.toml",
		"calibrate examples/power-cycling.csv --out examples/power-cycling.csv",
	} {
		args := strings.Fields(shown)
		before := read(t, args[len(args)-1])
		wantFailure(t, exitFailed, args, "would overwrite the input")
		wantFailure(t, exitFailed, append(args, "--force"), "would overwrite the input")
		if read(t, args[len(args)-1]) != before {
			t.Errorf("%s changed its input", shown)
		}
	}
}
