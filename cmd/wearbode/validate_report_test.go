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
	"example.org/wearbode/internal/expect"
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

// reportPage runs life or sweep if the arguments start with that, or else validate. It returns the path and the text of the report.
func reportPage(t *testing.T, args ...string) (path, html string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "r.html")
	if len(args) == 0 || args[0] != "life" && args[0] != "sweep" {
		args = append([]string{"validate"}, args...)
	}
	if status, _, stderr := invoke(t, append(args, "--report", path)...); status != exitDone {
		t.Fatalf("%v: status %d: %s", args, status, stderr)
	}
	return path, read(t, path)
}

func TestPagesInABrowser(t *testing.T) {
	const column = "<script>alert(1)</script>"
	tab, load := browser.Start(t), wavyProfile(t, column, 3000, 80)
	psd := tempFile(t, "psd.csv", "f_hz,psd\n0.1,500\n1,500\n")
	for name, args := range map[string][]string{
		"example":  nil,
		"inverter": {load, "--study", testenv.Root("testdata", "inverter.toml")},
		"spectrum": {"--psd", psd, "--of", "current", "--mean", "120", "--records", "2"},
		"fleet":    {load, wavyProfile(t, "i", 500, 30)},
		"life":     {"life", load, "--samples", "1000"},
		"heat map": {"sweep", load, "--vary", "converter.f_sw=1e3..1e5/12/log", "--vary", "switch.name=a,b," + column},
		"ranking":  {"sweep", load, "--rank"},
		"laws":     {"sweep", load, "--laws"},
	} {
		path, _ := reportPage(t, args...)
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
		if seen.Scripts != 1 || seen.Figures == 0 || (name == "inverter" || name == "heat map") && !strings.Contains(seen.Text, column) {
			t.Errorf("%s: %d scripts and %d figures, with the text:\n%s", name, seen.Scripts, seen.Figures, seen.Text)
		}
	}
	checkZoom(t, tab)
}

// checkZoom drags across a ramp of 1 A in each second, whose values are known at every place.
func checkZoom(t *testing.T, tab *browser.Tab) {
	ramp := "time_s,current_a\n"
	for k := range 201 {
		ramp += fmt.Sprintf("%d,%[1]d\n", k)
	}
	path, _ := reportPage(t, tempFile(t, "ramp.csv", ramp), "--study", tempFile(t, "study.toml", squareLawStudy))
	for _, width := range []int{1280, 360} {
		tab.Resize(width)
		tab.Open(path)
		// The first panel's place on the screen is taken from the line as it is drawn at first.
		var line struct{ Left, Width, Top, Height float64 }
		tab.Eval(`var figure = document.querySelector("figure"), svg = [...figure.querySelectorAll("[role=img] > svg")].find(s => s.clientWidth);
			svg.scrollIntoView(); svg.querySelector('[style*="stroke: rgb(0, 114, 178)"], [style*="stroke:#0072B2"]').getBoundingClientRect().toJSON()`, &line)
		mouse := func(event string, share float64) {
			tab.Call("Input.dispatchMouseEvent", browser.Params{"type": event, "x": line.Left + share*line.Width, "y": line.Top + line.Height/2, "button": "left", "clickCount": 1}, nil)
		}
		want := func(texts ...string) {
			t.Helper()
			var shown string
			tab.Eval(`figure.querySelector(".values").innerText + "\n" + [...svg.querySelectorAll("text")].map(t => t.textContent).join("|")`, &shown)
			expect.Contains(t, shown, texts...)
		}
		mouse("mouseMoved", 0.25)
		want("Time (s): 50\n", "Current (A): 50.0\n", "Loss (W): 25.0\n", "Tj (°C): 52.5\n")
		mouse("mousePressed", 0.6)
		mouse("mouseMoved", 0.55)
		mouse("mouseReleased", 0.5)
		mouse("mouseMoved", 0.25)
		want("Time (s): 105\n", "Current (A): 105.0\n", "|110|")
		var drawn float64 // the height of the new line within its panel, which is that of 20 A and a step on each side
		tab.Eval(`svg.querySelector(":scope svg path").getBoundingClientRect().height`, &drawn)
		expect.Near(t, "the zoomed line's height", drawn, line.Height*22/200, 0.1)
		var filled int
		tab.Eval(`[...svg.querySelectorAll("path")].filter(p => getComputedStyle(p).fill === "rgb(0, 0, 0)").length`, &filled)
		if filled > 0 {
			t.Errorf("%d lines are filled in black", filled)
		}
		for _, problem := range tab.Problems() {
			t.Errorf("zoomed at %d pixels: %s", width, problem)
		}
		tab.Eval(`figure.querySelector("button").click()`, nil)
		mouse("mouseMoved", 0.75)
		want("Time (s): 150\n", "|0|")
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
		"constant fleet": {[]string{constant, constant}, 2, "unlimited"},
		"constant life":  {[]string{"life", constant, "--samples", "1000"}, 0, "no thermal cycle does damage"},
		"constant sweep": {[]string{"sweep", constant, "--vary", "peak=10,20"}, 0, "unlimited"},
		"target":         {[]string{"sweep", load, "--vary", "peak=50..300", "--target-life", "10"}, 1, "needs peak at most"},
		"empty shard":    {[]string{"sweep", load, "--vary", "peak=50", "--shard", "2/2"}, 0, "part 2 of 2"},
		"once":           {[]string{load, "--once", "--t-on", "span"}, 4, "a single run from ambient"},
		"welch":          {[]string{load, "--welch", "--segment", "25"}, 4, "spectra by Welch"},
		"too hot":        {[]string{load, "--peak", "330"}, 4, "above the rating"},
		"loss":           {[]string{"--psd", line, "--of", "loss", "--mean", "150", "--records", "2"}, 2, "mean 150 W"},
		"temperature":    {[]string{"--psd", line, "--of", "temperature", "--mean", "90", "--records", "2"}, 2, "deviation 4.47 K"},
	} {
		_, html := reportPage(t, test.args...)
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
