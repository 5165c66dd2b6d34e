package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

// weakestLife runs a command line, and returns the life in years with the whole result.
func weakestLife(t *testing.T, line string) (float64, map[string]any) {
	t.Helper()
	result := invokeJSON(t, strings.Fields(line)...)
	return at[float64](t, result, "devices/"+at[string](t, result, "weakest")+"/life_years"), result
}

// The files of a case are one mission. Its life is that of the first, which has even and fine rows.
// TestHillStartsAgainstTheCircuit checks that of the hill.
func TestSameMissionInOtherRows(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	for _, c := range []struct {
		study  string
		years  float64
		others []string
	}{
		{"traction.toml", 1840, []string{"cycle_1s.csv", "cycle_corners.csv", "cycle_1s.csv --step 0.5"}},
		{"servo.toml", 150, []string{"multirate_full.csv", "multirate.csv", "multirate.csv --step 0.01"}},
		{"traction.toml --set vehicle.slope=0.15", 1.12, []string{"hill_0.csv", "hill_001.csv", "hill_0.csv --step 0.3"}},
		{"outer_ref.toml", 1260, []string{"setpoints.csv --step 0.01", "setpoints.csv"}},
	} {
		for _, profile := range c.others {
			years, _ := weakestLife(t, "simulate "+profile+" --study "+c.study)
			expect.Near(t, "the life of "+profile, years, c.years, 0.01)
		}
	}
}

func TestDesignForSetPointsKeepsItsGainAtTheSampleTime(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	saved := filepath.Join(t.TempDir(), "design.json")
	claimed := at[float64](t, invokeJSON(t, "design", "setpoints.csv", "--study", "outer_ref.toml", "--check", "setpoints.csv", "--order=1", "--out", saved), "life_gain")
	const line = "simulate setpoints.csv --study outer_ref.toml --step 0.01"
	before, _ := weakestLife(t, line)
	after, _ := weakestLife(t, line+" --set outer.controller="+saved)
	if expect.Near(t, "the gain", after/before, claimed, 0.02); claimed < 1.3 {
		t.Errorf("the gain is only %g", claimed)
	}
}

func TestEveryPathSeesThePulsesWithinAStep(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	saved := filepath.Join(t.TempDir(), "tj.csv")
	coarse := invokeJSON(t, "validate", "setpoints.csv", "--study", "outer_ref.toml", "--save-tj", saved)
	fine := invokeJSON(t, "validate", "setpoints.csv", "--study", "outer_ref.toml", "--step", "0.01")
	for _, key := range []string{"rainflow/damage", "rainflow/tj_max_c", "spectral/damage"} {
		wantNear(t, coarse, "devices/switch/"+key, at[float64](t, fine, "devices/switch/"+key), 1e-6)
	}
	expect.Contains(t, fmt.Sprint(coarse["notes"]), "100 parts of 0.01 s", "--step shows the rest")
	if rows := strings.Count(read(t, saved), "\n") - 1; rows != 240 {
		t.Errorf("the saved Tj has %d rows for 240 steps", rows)
	}
}

func TestCoarseRowsGetAWarning(t *testing.T) {
	const words = "which these rows hide"
	dc := testenv.Root("testdata", "dc.toml")
	days := func(step, clouds float64) string {
		rng, table := rand.New(rand.NewPCG(1, 1)), "time_s,current_a\n"
		for k := range 960 {
			sun := max(math.Sin(2*math.Pi*float64(k)/96), 0)
			table += fmt.Sprintf("%g,%.2f\n", float64(k)*step, 200*sun*(1-clouds*rng.Float64()))
		}
		return tempFile(t, "sun.csv", table)
	}
	for _, command := range []string{"simulate", "damage"} {
		wantWarning(t, invokeJSON(t, command, days(900, 0.6), "--study", dc), words, true)
	}
	wantWarning(t, invokeJSON(t, "simulate", days(900, 0.6), "--study", dc, "--step", "60"), words, true)
	wantWarning(t, invokeJSON(t, "rainflow", days(900, 0.6), "--study", dc, "--unit", "C"), words, true)
	wantWarning(t, invokeJSON(t, "simulate", days(900, 0), "--study", dc), words, false)
	wantWarning(t, invokeJSON(t, "simulate", days(10, 0.6), "--study", dc), words, false) // the chip is as slow as the rows
	wantWarning(t, invokeJSON(t, "simulate", days(900, 0.6), "--study", dc, "--between", "hold"), words, false)
	measured := testenv.Shared(t, "profiles", "pv_serf_15min_104d.csv")
	wantWarning(t, invokeJSON(t, "simulate", measured, "--study", dc, "--peak", "200"), words, true)
}

func TestTooManyStepsAreRefused(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	wantFailure(t, exitFailed, strings.Fields("simulate cycle_1s.csv --study traction.toml --time-unit h"), "cycle_1s.csv", "the limit is 2e+07", "max_step")
	wantFailure(t, exitFailed, strings.Fields("simulate cycle_corners.csv --study traction.toml --time-unit d"), "cycle_corners.csv", "more than the limit")
}

func TestIntegralGainNextToZeroIsNoIntegrator(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	for _, kind := range []string{"reference", "load"} {
		line := "simulate setpoints.csv --study outer_ref.toml --set outer.plant.den=[1,0] --set outer.profile=" + kind + " --set outer.ki="
		want, _ := weakestLife(t, line+"0")
		for _, ki := range []string{"1e-8", "1e-9", "1e-10", "1e-12"} {
			years, result := weakestLife(t, line+ki)
			expect.Near(t, "the life with a ki of "+ki, years, want, 1e-3)
			wantWarning(t, result, "too small to act", true)
		}
		wantFailure(t, exitUsage, strings.Fields(line+"1e-300"), "too small to act")
	}
}

func TestChosenStepFitsTheSampleTime(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	uneven := tempFile(t, "uneven.csv", "time_s,setpoint\n0,5\n7,40\n30,10\n33,25\n120,0\n")
	line := "simulate " + uneven + " --between hold --study outer_ref.toml --set outer.sample_time=0.03"
	years, result := weakestLife(t, line)
	want, _ := weakestLife(t, line+" --step 0.01")
	expect.Near(t, "the life", years, want, 0.02)
	expect.Contains(t, fmt.Sprint(result["notes"]), "to fit the sample_time")
}

func TestRampOfASetPointIsNoStaircase(t *testing.T) {
	const words = "held in stairs"
	t.Chdir(testenv.Root("testdata", "clock"))
	const study = " --study outer_ref.toml --peak 1500"
	want, corners := weakestLife(t, "simulate cycle_corners.csv --between line"+study)
	wantWarning(t, corners, words, false)
	for _, flags := range []string{" --step 1", " --set outer.sample_time=2.5e-4"} {
		years, _ := weakestLife(t, "simulate cycle_corners.csv --between line"+study+flags)
		expect.Near(t, "the life with"+flags, years, want, 0.03)
	}
	for _, flags := range []string{"", " --step 0.005"} {
		years, joined := weakestLife(t, "simulate cycle_1s.csv --between line"+study+flags)
		expect.Near(t, "the life along straight lines", years, want, 0.02)
		wantWarning(t, joined, words, false)
		wantWarning(t, invokeJSON(t, strings.Fields("simulate cycle_1s.csv"+study+flags)...), words, true)
	}
	wantWarning(t, invokeJSON(t, strings.Fields("simulate cycle_1s.csv --between hold"+study)...), words, false)
	wantWarning(t, invokeJSON(t, "simulate", "setpoints.csv", "--study", "outer_ref.toml"), words, false)
}

func TestControllerThatIsUnstableWhenSampledIsRefused(t *testing.T) {
	study := studyWith(t, "\n[loop]\nr = 0.5\nl = 0.02\nbandwidth = 20.0\n", "testdata", "dc.toml")
	profile := testenv.Root("testdata", "clock", "setpoints.csv")
	wantFailure(t, exitFailed, []string{"design", profile, "--check", profile, "--study", study, "--structure=feedback", "--order=2", "--no-polish",
		"--error=0.02", "--sample-time=0.5", "--out", filepath.Join(t.TempDir(), "k.h")}, "is unstable", "shorten --sample-time")
}

func TestJumpOfASetPointIsNeverSplit(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "clock"))
	table := tempFile(t, "table.csv", "time_s,setpoint\n0,0\n305,60\n901,20\n1507,70\n2103,0\n3600,0\n")
	line := "simulate " + table + " --between hold --study outer_ref.toml"
	want, _ := weakestLife(t, line+" --step 1")
	for _, flags := range []string{"", " --step 0.3"} {
		years, _ := weakestLife(t, line+flags)
		expect.Near(t, "the life", years, want, 0.01)
	}
}

func TestOuterLoopWithoutASampleTimeOnUnevenRows(t *testing.T) {
	const words = "has no sample_time"
	study := testenv.Root("testdata", "outer.toml")
	wantWarning(t, invokeJSON(t, "simulate", testenv.Root("testdata", "clock", "cycle_corners.csv"), "--study", study), words, true)
	wantWarning(t, invokeJSON(t, "simulate", testenv.Root("testdata", "clock", "cycle_1s.csv"), "--study", study), words, false)
}
