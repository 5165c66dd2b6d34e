package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

var claimSeeds = flag.Int("claim-seeds", 1, "the number of seeded profiles for each design in TestClaimedGainHoldsInTheHeader")

// claimCase is one kind of design, on a profile of so many amperes or units of a set point.
type claimCase struct {
	name, sections, flags string
	macros                string // for testdata/claims.c
	sampleTime, peak      float64
}

func claimCases() []claimCase {
	const outer = "[outer]\nplant = { num = [2.0], den = [1.0, 0.05] }\nkp = 3.0\nki = 3.0\nlimit = 250.0\nsample_time = 0.01\n"
	const own = " PLANT_GAIN=2.0 PLANT_POLE=0.05 KP=3.0 KI=3.0 LIMIT=250.0"
	const winding = "[loop]\nr = 0.5\nl = 0.02\ndelay = 0.001\nbandwidth = 20.0\n"
	return []claimCase{
		{"prefilter", "", "--order=2 --error=0.3", "AHEAD", 0.01, 200},
		{"prefilter at a third of the step", "", "--order=2 --error=0.3", "AHEAD", 1.0 / 3, 200},
		{"prefilter at the step", "", "--order=2 --error=0.3", "AHEAD", 1, 200},
		{"governor", "", "--structure=governor --error=0.2", "AHEAD", 0.01, 200},
		{"governor and schedule", "", "--structure=frequency,governor", "AHEAD SCHEDULED", 0.02, 200},
		{"feedback", winding, "--structure=feedback --order=2 --error=0.3", "FEEDBACK PLANT_GAIN=50.0 PLANT_POLE=25.0", 0.002, 200},
		{"set points", outer + "profile = \"reference\"\n", "--order=3", "SET_POINT" + own, 0.01, 60},
		{"load", outer + "profile = \"load\"\n", "--order=3", "LOAD" + own, 0.01, 180},
	}
}

// The rows are 1 s apart, so each design acts within them. The reference is its C header, in a loop that is written in C.
func TestClaimedGainHoldsInTheHeader(t *testing.T) {
	laws := []string{"law.low_swing=false", "law.low_swing=true", `law={name="skim63", ar=0.3}`}
	for k, c := range claimCases() {
		t.Run(c.name, func(t *testing.T) {
			if c.name != "prefilter" && c.name != "governor" {
				testenv.Slow(t)
			}
			for seed := range *claimSeeds {
				rng := rand.New(rand.NewPCG(uint64(k), uint64(seed)))
				var values []float64
				for longest := 1 + 3*(seed%3); len(values) < 90; {
					values = append(values, slices.Repeat([]float64{c.peak * rng.Float64()}, 1+rng.IntN(longest))...)
				}
				claimed, measured := c.gains(t, values, laws[seed/3%len(laws)])
				t.Logf("seed %d: the claim of %.3f is %.4f times the header's gain", seed, claimed, claimed/measured)
				expect.Near(t, "the claimed gain", claimed, measured, 0.05)
			}
		})
	}
}

// gains designs for values that are 1 s apart, under a setting of the law.
// It returns the life gain that is claimed and that of the header.
func (c claimCase) gains(t *testing.T, values []float64, law string) (claimed, measured float64) {
	compiler := testenv.Tool(t, "gcc")
	rows, list := "time_s,value\n", ""
	for k, v := range values {
		rows, list = rows+fmt.Sprintf("%d,%g\n", k, v), list+fmt.Sprintf("%g, ", v)
	}
	study, profile := studyWith(t, "\n"+c.sections, "testdata", "dc.toml"), tempFile(t, "load.csv", rows)
	dir := filepath.Dir(study)
	args := []string{"design", profile, "--check", profile, "--study", study, "--set", law,
		"--out", filepath.Join(dir, "design.h"), fmt.Sprint("--sample-time=", c.sampleTime)}
	claimed = at[float64](t, invokeJSON(t, append(args, strings.Fields(c.flags)...)...), "life_gain")

	write(t, filepath.Join(dir, "reference.h"), "static const double reference[] = {"+list+"};\n")
	build := []string{"-O1", "-I.", "-DSTEP_S=1.0", testenv.Root("cmd", "wearbode", "testdata", "claims.c"), "-lm", "-o", "claims"}
	for macro := range strings.FieldsSeq(c.macros) {
		build = append(build, "-D"+macro)
	}
	numbersFrom(t, dir, compiler, build...)
	var table strings.Builder
	table.WriteString("before_a,after_a,f_sw_hz\n")
	for row := range slices.Chunk(numbersFrom(t, dir, filepath.Join(dir, "claims")), 3) {
		for range 10 { // the chip also moves within a sample
			fmt.Fprintf(&table, "%g,%g,%g\n", row[0], row[1], row[2])
		}
	}
	args = []string{"simulate", tempFile(t, "currents.csv", table.String()), "--study", testenv.Root("testdata", "dc.toml"),
		"--set", law, fmt.Sprint("--step=", c.sampleTime/10)}
	before := invokeJSON(t, append(args, "--column=before_a")...)
	after := invokeJSON(t, append(args, "--column=after_a", "--set=converter.f_sw=f_sw_hz")...)
	return claimed, at[float64](t, before, "devices/switch/damage") / at[float64](t, after, "devices/switch/damage")
}
