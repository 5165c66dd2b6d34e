package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.org/wearbode/internal/browser"
	"example.org/wearbode/internal/testenv"
)

// wavyProfile writes n samples that swing about 100 A, under a column's name.
func wavyProfile(t testing.TB, column string, n int, amplitude float64) string {
	var text strings.Builder
	text.WriteString("time_s," + column + "\n")
	for k := range n {
		x := float64(k)
		fmt.Fprintf(&text, "%g,%.4f\n", x/4, 100+amplitude*math.Sin(x/7)*math.Cos(x*x/9000))
	}
	return tempFile(t, "load.csv", text.String())
}

// validationPage runs validate, and returns the path and the text of its report.
func validationPage(t *testing.T, args ...string) (path, html string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "r.html")
	if status, _, stderr := invoke(t, append([]string{"validate", "--report", path}, args...)...); status != exitDone {
		t.Fatalf("%v: status %d: %s", args, status, stderr)
	}
	return path, read(t, path)
}

func TestValidationPagesInABrowser(t *testing.T) {
	const column = "<script>alert(1)</script>"
	tab, load := browser.Start(t), wavyProfile(t, column, 3000, 80)
	psd := tempFile(t, "psd.csv", "f_hz,psd\n0.1,500\n1,500\n")
	for name, args := range map[string][]string{
		"example":  nil,
		"inverter": {load, "--study", testenv.Root("testdata", "inverter.toml")},
		"spectrum": {"--psd", psd, "--of", "current", "--mean", "120", "--records", "2"},
		"fleet":    {load, wavyProfile(t, "i", 500, 30)},
	} {
		path, _ := validationPage(t, args...)
		tab.Open(path)
		for _, width := range []int{1280, 360} {
			tab.Resize(width)
			for _, problem := range tab.Problems() {
				t.Errorf("%s at %d pixels: %s", name, width, problem)
			}
		}
		var seen struct {
			Scripts, Figures int
			Text             string
		}
		tab.Eval(`({scripts: document.scripts.length, text: document.body.innerText,
			figures: [...document.querySelectorAll("svg")].filter(svg => svg.getBoundingClientRect().width > 0).length})`, &seen)
		if seen.Scripts != 1 || seen.Figures == 0 || name == "inverter" && !strings.Contains(seen.Text, column) {
			t.Errorf("%s: %d scripts and %d figures, with the text:\n%s", name, seen.Scripts, seen.Figures, seen.Text)
		}
	}
}

func TestEveryKindOfLoadGetsItsPage(t *testing.T) {
	load, constant := wavyProfile(t, "i", 400, 80), wavyProfile(t, "i", 50, 0)
	line := tempFile(t, "psd.csv", "f_hz,psd\n0.99,0\n1,2000\n1.01,0\n")
	broken := regexp.MustCompile(`NaN|[+-]Inf|%!`)
	for name, test := range map[string]struct {
		args    []string
		figures int
		want    string
	}{
		"constant":       {[]string{constant}, 1, "no thermal cycle does damage"},
		"constant fleet": {[]string{constant, constant}, 1, "unlimited"},
		"once":           {[]string{load, "--once", "--t-on", "span"}, 4, "a single run from ambient"},
		"welch":          {[]string{load, "--welch", "--segment", "25"}, 4, "spectra by Welch"},
		"too hot":        {[]string{load, "--peak", "330"}, 4, "above the rating"},
		"loss":           {[]string{"--psd", line, "--of", "loss", "--mean", "150", "--records", "2"}, 2, "mean 150 W"},
		"temperature":    {[]string{"--psd", line, "--of", "temperature", "--mean", "90", "--records", "2"}, 2, "deviation 4.47 K"},
	} {
		_, html := validationPage(t, test.args...)
		if got := strings.Count(html, "<figure>"); got != test.figures || !strings.Contains(html, test.want) {
			t.Errorf("%s: %d figures, want %d and the words %q", name, got, test.figures, test.want)
		}
		if found := broken.FindString(html); found != "" {
			t.Errorf("%s: the page has %q", name, found)
		}
	}
}

func TestAReportChangesNoResult(t *testing.T) {
	load, folder := wavyProfile(t, "i", 400, 80), t.TempDir()
	_, plain, _ := invoke(t, "validate", load, "--json")
	_, drawn, _ := invoke(t, "validate", load, "--json", "--report", filepath.Join(folder, "r.html"), "--plot", filepath.Join(folder, "p.svg"))
	if files, _ := os.ReadDir(folder); plain == "" || drawn != plain || len(files) != 2 {
		t.Errorf("%d files, and the JSON\n%s\nin place of\n%s", len(files), drawn, plain)
	}
	wantFailure(t, exitUsage, []string{"validate", load, "--plot", filepath.Join(folder, "p.gif")}, ".svg")
}

func TestAFleetsPageNamesTheProfileThatFailed(t *testing.T) {
	path, bad := filepath.Join(t.TempDir(), "r.html"), tempFile(t, "bad.csv", "")
	status, stdout, _ := invoke(t, "validate", wavyProfile(t, "i", 400, 80), bad, wavyProfile(t, "i", 400, 40), "--report", path)
	html, _ := os.ReadFile(path)
	if status != 1 || !strings.Contains(stdout, "o good") || !strings.Contains(string(html), "bad.csv gave no result") {
		t.Errorf("status %d, a page of %d bytes, and the output:\n%s", status, len(html), stdout)
	}
}
