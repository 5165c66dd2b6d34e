package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// firmwareCase is one kind of design: what its study has, and how the study then names the design's file.
type firmwareCase struct {
	name, sections string
	flags, named   []string // the flags of design, and the keys that name the file
	macros         []string // for testdata/firmware.c
}

const firmwareStep = 0.25 // s, of the profile

func firmwareCases() []firmwareCase {
	const r, l, sampleTime = 0.5, 0.02, firmwareStep / 256 // which is a whole fraction of any substep
	fast := fmt.Sprint("--sample-time=", sampleTime)
	winding := fmt.Sprintf("[loop]\nr = %g\nl = %g\ndelay = %g\n", r, l, sampleTime/2)
	return []firmwareCase{
		{"prefilter", "[loop]\nlimit = 170.0\n", []string{"--order=2", "--error=0.2", "--sample-time=0.25"}, []string{"loop.prefilter"}, []string{"PREFILTER", "CALLS=1"}},
		{"fast prefilter", "", []string{"--order=3", "--no-polish", fast}, []string{"loop.prefilter"}, []string{"PREFILTER", "CALLS=256"}},
		{"feedback", winding + "bandwidth = 20.0\n", []string{"--structure=feedback", "--order=2", "--with-limit", fast}, []string{"loop.controller"},
			[]string{"FEEDBACK", "CALLS=256", fmt.Sprintf("PLANT_R=%gf", r), fmt.Sprintf("PLANT_SHARE=%gf", -math.Expm1(-r/l*sampleTime)), "DESIGN_OUTPUT_LIMIT=400"}},
		{"outer", "[outer]\nplant = { num = [1.0], den = [1.0, 0.0] }\nkp = 1.0\nki = 0.5\nprofile = \"load\"\n", []string{"--order=3", "--sample-time=0.01"},
			[]string{"outer.controller"}, []string{"OUTER", "CALLS=25"}},
		{"frequency", "", []string{"--structure=frequency"}, []string{"converter.f_sw"}, []string{"SCHEDULE_ONLY", "SCHEDULED", "CALLS=1"}},
		{"governor", "", []string{"--structure=governor", fast}, []string{"loop.governor"}, []string{"GOVERNOR", "CALLS=256"}},
		{"both", "", []string{"--structure=frequency,governor", "--sample-time=0.25"}, []string{"loop.governor", "converter.f_sw"}, []string{"GOVERNOR", "SCHEDULED", "CALLS=1"}},
	}
}

// Each design must give the life that it claims: in a study that names its file, and as a header on a Cortex-M4F in single precision.
func TestEachDesignGivesItsLifeInAStudyAndInFirmware(t *testing.T) {
	rows, values := "time_s,current_a\n", ""
	for k := range 240 {
		at := 2 * math.Pi * float64(k) / 240
		current := 50 + 60*math.Sin(3*at) + 15*math.Sin(29*at) + 90*math.Pow(math.Sin(4*at), 16)
		rows, values = rows+fmt.Sprintf("%g,%.3f\n", float64(k)*firmwareStep, current), values+fmt.Sprintf("%.3ff, ", current)
	}
	for _, c := range firmwareCases() {
		t.Run(c.name, func(t *testing.T) {
			study, profile := studyWith(t, "\n"+c.sections, "testdata", "dc.toml"), tempFile(t, "load.csv", rows)
			dir := filepath.Dir(study)
			saved, printed := filepath.Join(dir, "design.json"), filepath.Join(dir, "printed.json")
			args := slices.Concat([]string{"design", profile, "--check", profile, "--study", study, "--out", saved, "--out", filepath.Join(dir, "design.h"), "--json"}, c.flags)
			status, text, message := invoke(t, args...)
			if status != exitDone {
				t.Fatal(message)
			}
			write(t, printed, text)
			var claimed struct {
				Profiles []struct{ After struct{ Damage float64 } }
			}
			expect.NoError(t, json.Unmarshal([]byte(text), &claimed))
			damage := claimed.Profiles[0].After.Damage

			write(t, study, strings.Replace(read(t, study), "bandwidth = 20.0", "", 1))
			var parts float64
			for _, file := range []string{saved, printed} {
				args = []string{"simulate", profile, "--study", study}
				for _, key := range c.named {
					args = append(args, "--set", key+"="+file)
				}
				found := invokeJSON(t, args...)
				wantNear(t, found, "devices/switch/damage", damage, 1e-9)
				parts = at[float64](t, found, "substeps")
			}

			write(t, filepath.Join(dir, "reference.h"), "static const float reference[] = {"+values+"};\n")
			measured := "time_s,current_a,f_sw_hz\n"
			for k, sample := range onCortexM4F(t, dir, append(c.macros, fmt.Sprint("PARTS=", parts))) {
				measured += fmt.Sprintf("%g,%g,%g\n", float64(k)*firmwareStep/parts, sample[0], sample[1])
			}
			found := invokeJSON(t, "simulate", tempFile(t, "measured.csv", measured), "--column", "current_a", "--study", testenv.Root("testdata", "dc.toml"), "--set", "converter.f_sw=f_sw_hz")
			t.Logf("the firmware's damage is %.5f of the claimed", at[float64](t, found, "devices/switch/damage")/damage)
			wantNear(t, found, "devices/switch/damage", damage, 1e-3)
		})
	}
}

// onCortexM4F builds testdata/firmware.c with the headers in a folder, runs it under qemu, and returns its output.
func onCortexM4F(t *testing.T, dir string, macros []string) [][2]float32 {
	compiler, emulator := testenv.Tool(t, "arm-none-eabi-gcc"), testenv.Tool(t, "qemu-system-arm")
	build := strings.Fields("-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -std=c99 -O2 -Wall -Wextra -Wconversion -Wdouble-promotion -Werror " +
		"-ffreestanding -nostdlib -Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,--entry=0 -I. -o firmware.elf")
	for _, macro := range macros {
		build = append(build, "-D"+macro)
	}
	numbersFrom(t, dir, compiler, append(build, testenv.Root("cmd", "wearbode", "testdata", "firmware.c"))...)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a fault of the processor would hang
	defer cancel()
	run := exec.CommandContext(ctx, emulator, strings.Fields("-M mps2-an386 -display none -monitor none -serial none -nic none -semihosting -kernel firmware.elf")...)
	run.Dir = dir
	if out, err := run.CombinedOutput(); err != nil {
		t.Fatalf("the firmware has found a fault, or did not run: %v\n%s", err, out)
	}
	data := []byte(read(t, filepath.Join(dir, "output.bin")))
	samples := make([][2]float32, len(data)/8)
	expect.NoError(t, binary.Read(bytes.NewReader(data), binary.LittleEndian, samples))
	return samples
}

// -ffast-math lets a compiler assume that there is no NaN.
func TestHeaderSurvivesNaNUnderFastMath(t *testing.T) {
	const program = `#include <stdio.h>
#include <stdlib.h>
#include "k.h"
int main(void) {
    const char *inputs[] = {"1", "nan", "-inf", "1e300", "1", "1e9", "1e9", "-1"};
    k_state state;
    k_reset(&state);
    for (int k = 0; k < 8; k++) printf("%g ", (double)k_step(&state, (k_real)atof(inputs[k])));
}`
	for _, precision := range []string{"double", "float"} {
		// Tustin's rule gives 2.5 times the error, plus the sum of the earlier errors that were not held.
		if got := underGCC(t, program, limitedController(transfer.PI(2, 10)), "-O2", "-ffast-math", "-DK_REAL="+precision); !slices.Equal(got, []float64{2.5, 2.5, 2.5, 2.5, 3.5, 50, 50, -0.5}) {
			t.Errorf("in %s the outputs are %v", precision, got)
		}
	}
}

// The governor is one that a release stored, without its bounds.
func TestHeaderOfAGovernorWithstandsOneAbsurdSample(t *testing.T) {
	const program = `#include <stdio.h>
#include "k.h"
int main(void) {
    k_state calm, disturbed;
    k_reset(&calm);
    k_reset(&disturbed);
    printf("%g %g ", K_MAX_OUTPUT, (double)k_step(&disturbed, (k_real)1e12));
    for (long k = 0; k < 60 / K_SAMPLE_TIME_S; k++)
        k_step(&calm, 150);
    disturbed = calm;
    k_step(&calm, 150);
    k_step(&disturbed, (k_real)-1e12);
    double seconds = 0;
    for (long k = 1; k < 60 / K_SAMPLE_TIME_S; k++) {
        const double difference = k_step(&calm, 150) - k_step(&disturbed, 150);
        if (difference > 1 || difference < -1)
            seconds = k * K_SAMPLE_TIME_S;
    }
    printf("%g", seconds);
}`
	governor := expect.Must(export.ReadGovernor(testenv.Root("testdata", "stored", "governor.json")))
	_, largest := governor.Bounds()
	for _, step := range []float64{1e-4, 1} {
		m := export.Model{Kind: export.Governor, Governor: governor, SampleTime: step}
		got := underGCC(t, program, m, "-O2", "-ffast-math", "-DK_REAL=float")
		if got[0] != largest || got[1] > largest || got[2] > step {
			t.Errorf("sampled every %g s, the bound, the first output and the time to recover are %v", step, got)
		}
	}
}

func TestDesignStatesTheLargestOutputOfItsGovernor(t *testing.T) {
	dir := t.TempDir()
	saved, header := filepath.Join(dir, "g.json"), filepath.Join(dir, "g.h")
	status, text, message := invoke(t, "design", testenv.Root("examples", "drive.csv"),
		"--study", testenv.Root("testdata", "dc.toml"),
		"--structure=governor", "--sample-time=1e-3", "--out", saved, "--out", header)
	if status != exitDone {
		t.Fatal(message)
	}
	largest := expect.Must(export.ReadConstant(saved, "max_output"))
	statement := fmt.Sprintf("never puts out more than %g A", largest)
	expect.Contains(t, strings.Join(strings.Fields(text), " "), statement)
	expect.Contains(t, read(t, header), statement, fmt.Sprintf("#define G_MAX_OUTPUT (%.1f)", largest))
}

// underGCC runs a C program that includes a model as k.h, and returns the numbers that it prints.
func underGCC(t *testing.T, program string, m export.Model, flags ...string) []float64 {
	compiler, dir := testenv.Tool(t, "gcc"), filepath.Dir(tempFile(t, "main.c", program))
	var header strings.Builder
	expect.NoError(t, m.Write(&header, "k.h"))
	write(t, filepath.Join(dir, "k.h"), header.String())
	numbersFrom(t, dir, compiler, append(flags, "-std=c99", "-pedantic", "-Werror", "main.c", "-o", "main")...)
	return numbersFrom(t, dir, filepath.Join(dir, "main"))
}

func limitedController(k transfer.System) export.Model {
	return export.Model{Kind: export.OuterController, System: k, SampleTime: 0.1, Constants: []export.Constant{{Name: export.LimitName, Value: 50}}}
}

// A lead and a lag each use a branch of the anti-windup that a PI does not.
func TestHeaderAndStageHaveTheSameAntiWindup(t *testing.T) {
	const program = `#include <stdio.h>
#include "k.h"
int main(void) {
    static const double load[] = {%s};
    k_state state;
    k_reset(&state);
    double y = 0;
    for (unsigned k = 0; k < sizeof load / sizeof load[0]; k++) {
        y += 0.1 * (k_step(&state, -y) - load[k]);
        printf("%%.12g ", state.output);
    }
}`
	rng, load := rand.New(rand.NewPCG(1, 2)), model.Samples{}
	for range 40 {
		load = append(load, slices.Repeat([]float64{math.Round(45 * rng.NormFloat64())}, 20)...)
	}
	for _, zpk := range []transfer.ZPK{{Zeros: []complex128{-0.3, -1}, Poles: []complex128{0, -4}, Gain: 6}, {Zeros: []complex128{-0.4}, Poles: []complex128{0, -2 + 2i, -2 - 2i}, Gain: 8}} {
		k := expect.Must(zpk.System())
		system := model.System{Outer: &model.OuterLoop{Plant: transfer.PI(0, 1), Controller: &k, Limit: 50}}
		out, release, err := control.Chain(system).Apply(t.Context(), model.Mission{Step: 0.1, Current: load, Once: true})
		expect.NoError(t, err)
		want := expect.Must(model.Load(out.Current))
		release()
		got := underGCC(t, fmt.Sprintf(program, strings.ReplaceAll(strings.Trim(fmt.Sprint(load), "[]"), " ", ", ")), limitedController(k))
		if len(got) != len(want) || floats.Distance(got, want, math.Inf(1)) > 1e-6 {
			t.Errorf("%+v: the header and the stage differ", zpk)
		}
	}
}

func TestHeaderRaisesItsScheduleToTheFewestPulses(t *testing.T) {
	const program = `#include <stdio.h>
#include "k.h"
int main(void) { printf("%g %g %g %g", k_f_sw_at(0, 0), k_f_sw_at(-150, 100), k_f_sw_at(150, -500), k_f_sw_at(900, 0)); }`
	m := export.Model{Kind: export.Schedule, Schedule: &device.Schedule{Current: []float64{100, 200}, Hz: []float64{12e3, 4e3}}, MinPulses: 20}
	if got := underGCC(t, program, m); !slices.Equal(got, []float64{12e3, 8e3, 10e3, 4e3}) {
		t.Errorf("the frequencies are %v", got)
	}
}
