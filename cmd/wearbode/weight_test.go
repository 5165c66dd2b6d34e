package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
	"example.org/wearbode/transfer/synthesis"
	"example.org/wearbode/validate"
)

// weightArgs returns the command line for a study in testdata, with the flags of a text.
func weightArgs(studyName, flags string, more ...string) []string {
	return append(append([]string{"weight", "--study", testenv.Root("testdata", studyName)}, strings.Fields(flags)...), more...)
}

// printedSystem reads what --json printed as a file of the given kind, with its scale.
func printedSystem(t *testing.T, object map[string]any, kind export.Kind) transfer.System {
	t.Helper()
	text, _ := json.Marshal(object)
	s, err := export.Read(tempFile(t, "printed.json", string(text)), kind)
	expect.NoError(t, err)
	return s
}

func printedGain(t *testing.T, args []string, kind export.Kind, hz float64) complex128 {
	t.Helper()
	response, err := printedSystem(t, invokeJSON(t, args...), kind).Response()
	expect.NoError(t, err)
	return response.At(hz)
}

// sineProfile returns a file of one period of a current in A.
func sineProfile(t *testing.T, mean, amplitude, step float64) string {
	text := "time_s,current_a\n"
	for k := range 200 {
		text += fmt.Sprintf("%g,%g\n", float64(k)*step, mean+amplitude*math.Sin(2*math.Pi*float64(k)/200))
	}
	return tempFile(t, "sine.csv", text)
}

func TestWeightFollowsTheClosedForms(t *testing.T) {
	const hz, slope = 2.0, 2*0.004*150 + 0.4
	var thermal complex128
	for i, r := range []float64{0.012, 0.048, 0.085, 0.055, 0.10} {
		thermal += complex(r, 0) / complex(1, 2*math.Pi*hz*[]float64{0.0009, 0.012, 0.09, 0.9, 12}[i])
	}
	weight := math.Pow(hz*(1+math.Pow(2, -0.75))/(1+math.Pow(2*hz, 0.75)), 1/4.3) * cmplx.Abs(thermal)
	for flags, want := range map[string]float64{
		"":                               weight,
		"--input current --current -150": slope * weight,
		"--input current --slope 3":      3 * weight,
	} {
		got := cmplx.Abs(printedGain(t, weightArgs("dc.toml", "--order 8 --band 0.001,100 "+flags), export.Weight, hz))
		if miss := 20 * math.Log10(got/want); !(math.Abs(miss) < 0.06) {
			t.Errorf("%q: the fit is off by %g dB", flags, miss)
		}
	}
	if got := printedGain(t, weightArgs("dc.toml", "--system thermal"), export.Thermal, hz); !(cmplx.Abs(got/thermal-1) < 1e-9) {
		t.Errorf("G_TP = %v, want %v", got, thermal)
	}
	got := printedGain(t, weightArgs("dc.toml", "--set loop.bandwidth=5 --system loss --current 150"), export.Loss, hz)
	if want := slope / complex(1, hz/5); !(cmplx.Abs(got/want-1) < 1e-9) {
		t.Errorf("G_PI = %v, want %v", got, want)
	}
}

func TestWeightH2NormGivesTheLinearDamage(t *testing.T) {
	// The current is white noise of unit intensity through 30 s / (s + 2)².
	colour := transfer.ZPK{Zeros: []complex128{0}, Poles: []complex128{-2, -2}, Gain: 30}
	psd := spectral.PSD{Hz: floats.LogSpan(make([]float64, 801), 1e-4, 1e4)}
	for _, hz := range psd.Hz {
		psd.Density = append(psd.Density, 2*math.Pow(cmplx.Abs(colour.At(hz)), 2))
	}
	bands, _ := psd.Bands()
	filter, _ := colour.System()
	s, _ := study.Load(testenv.Root("testdata", "dc.toml"))
	system, _, _ := s.System()
	r, err := validate.EstimateSpectrum(t.Context(), system, validate.Spectrum{Of: validate.Current, Bands: bands, Mean: 150}, validate.Options{})
	expect.NoError(t, err)
	for _, order := range []int{3, 6, 10} {
		fit := invokeJSON(t, weightArgs("dc.toml", fmt.Sprintf("--order %d --input current --current 150 --tj %g", order, r.Devices[0].Linear.Tj))...)
		chain, _ := transfer.Series(filter, printedSystem(t, fit, export.Weight))
		norm, err := synthesis.H2Norm(chain)
		damage := at[float64](t, fit, "damage_constant") * math.Pow(norm, at[float64](t, fit, "alpha"))
		ratio, bound := damage/r.Devices[0].Methods[validate.SingleMomentLinear], at[float64](t, fit, "max_damage_factor")
		t.Logf("order %d: %.4f, where the fit allows a factor of %.4f", order, ratio, bound)
		if err != nil || !(1/bound < ratio && ratio < bound) {
			t.Errorf("order %d: the damage is %g times that of the spectrum, beyond a factor of %g: %v", order, ratio, bound, err)
		}
	}
}

func TestWeightWritesEveryFileOrNone(t *testing.T) {
	dir := t.TempDir()
	args := weightArgs("dc.toml", "--order 3 --sample-time 1e-5")
	for _, extension := range strings.Fields("mat m py jl json h csv svg") {
		args = append(args, "--out", filepath.Join(dir, "w."+extension))
	}
	wantFailure(t, exitFailed, append(args, "--device", "diode"), "no device")
	if entries, _ := os.ReadDir(dir); len(entries) != 0 {
		t.Errorf("a failure left %v", entries)
	}
	status, stdout, stderr := invoke(t, args...)
	if entries, _ := os.ReadDir(dir); status != exitDone || len(entries) != 8 {
		t.Errorf("status %d, files %v: %s", status, entries, stderr)
	}
	expect.Contains(t, stdout, "order 3", " dB", "in damage", "largest at", "Poles", "Zeros")
}

func TestWeightNeedsOnlyANetworkAndALaw(t *testing.T) {
	path := tempFile(t, "bare.toml", "[switch]\nfoster = { r = [0.2], tau = [0.5] }\n[law]\nname = \"power\"\na = 1e14\nalpha = 5\n")
	fit := invokeJSON(t, "weight", "--study", path)
	// f^(1/α) / |1 + j 2π f τ| is largest at 2π f τ = 1/√(α - 1).
	if peak := at[float64](t, fit, "peak_hz"); math.Abs(peak*2*math.Pi-1) > 1e-4 || len(at[[]any](t, fit, "warnings")) > 0 {
		t.Errorf("the peak is at %g Hz, with the warnings %v", peak, fit["warnings"])
	}
}

func TestWeightWarnsOfWhatItLeavesOut(t *testing.T) {
	for words, args := range map[string][]string{
		"mean Tj of 100 °C":        weightArgs("dc.toml", ""),
		"outside the band, where":  weightArgs("dc.toml", "--band 10,100"),
		"a tenth of the sampling":  weightArgs("dc.toml", "--sample-time 0.01"),
		"above a rating":           weightArgs("dc.toml", "--current 400"),
		"ripple at the output":     weightArgs("inverter.toml", "--current 200 --device diode"),
		"part outside the band":    weightArgs("dc.toml", "", sineProfile(t, 100, 50, 900)),
		"far from Gaussian":        {"weight", sineProfile(t, 80, 20, 0.1)},
		"loss is not linear":       weightArgs("dc.toml", "--input current", sineProfile(t, 5, 250, 0.1)),
		"outside the law's tested": {"weight", "--swing", "5"},
	} {
		wantWarning(t, invokeJSON(t, append(args, "--order", "3")...), words, true)
	}
}

func TestWeightRefusesBadFlags(t *testing.T) {
	for flags, words := range map[string]string{
		"--band 5,5":                     "is empty",
		"--band 100,1":                   "is reversed",
		"--band 1":                       "two frequencies",
		"--band 0,1":                     "positive",
		"--order 0":                      "from 1 to 20",
		"--order 21":                     "from 1 to 20",
		"--order 2 --tolerance 1":        "not both",
		"--tolerance 0":                  "above zero",
		"--out w.txt":                    "end its name",
		"--out w.h":                      "--sample-time",
		"--sample-time 0":                "above zero",
		"--discretise zoh":               "without --sample-time",
		"--sample-time 1 --discretise x": "tustin or zoh",
		"--system thermal --order 2":     "does not apply",
		"--input current":                "--current or --slope",
		"--slope 2":                      "applies only",
		"--peak 100":                     "without a profile",
		"drive.csv --tj 80":              "with a profile",
	} {
		wantFailure(t, exitUsage, weightArgs("dc.toml", flags), words)
	}
	wantFailure(t, exitFailed, weightArgs("dc.toml", "--input current --current 0"), "no slope")
	wantFailure(t, exitFailed, weightArgs("dc.toml", "--input current", sineProfile(t, 0, 150, 0.1)), "no slope", "--slope")
}

// asCommand is the variable that makes the test binary act as wearbode, for scripts that call it.
const asCommand = "WEARBODE_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

func TestWeightGoesThroughHinfsynAndBack(t *testing.T) {
	octave, dir := testenv.Octave(t), t.TempDir()
	program, err := os.Executable()
	expect.NoError(t, err)
	script := exec.CommandContext(t.Context(), octave, "--norc", "--quiet", "--no-history", testenv.Root("examples", "hinfsyn_roundtrip.m"))
	script.Dir, script.Env = dir, append(os.Environ(), "WEARBODE="+program, asCommand+"=1")
	out, err := script.CombinedOutput()
	var gain, rms, peak, sensitivity float64
	_, last, _ := strings.Cut(string(out), "hills-other.csv: life from")
	_, last, _ = strings.Cut(last, "life gain ")
	_, scanErr := fmt.Sscanf(last, "%g at %g times the RMS error, %g times the peak error, and a peak sensitivity of %g", &gain, &rms, &peak, &sensitivity)
	if err != nil || scanErr != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if !(gain > 2 && rms <= 1 && peak <= 1.5 && sensitivity <= 1.5) {
		t.Errorf("on the road that the design has not seen:\n%s", last)
	}
	damage := func(more ...string) float64 {
		args := append([]string{"simulate", testenv.Root("examples", "hills-other.csv"), "--study", testenv.Root("examples", "cruise.toml")}, more...)
		return at[float64](t, invokeJSON(t, args...), "devices/switch/damage")
	}
	if want := damage() / damage("--set", "outer.controller="+filepath.Join(dir, "hinfsyn_controller.json")); math.Abs(gain-want) > 1e-3 {
		t.Errorf("the script gives a life gain of %g, but its files give %g", gain, want)
	}
}
