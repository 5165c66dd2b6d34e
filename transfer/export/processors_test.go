package export

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer"
)

// everyKind returns a model of each kind of header, by its name in testdata/processors.c.
func everyKind() map[string]Model {
	limit := []Constant{{Name: LimitName, Value: 120}}
	lowPass := expect.Must(transfer.ZPK{Poles: []complex128{-0.5, -2 + 3i, -2 - 3i}, Gain: 6.5}.System())
	network := transfer.Foster([]float64{0.1, 0.2}, []float64{0.3, 2})
	schedule := &device.Schedule{Current: []float64{100, 200}, Hz: []float64{12e3, 4e3}}
	governor := expect.Must(ReadGovernor(testenv.Root("testdata", "stored", "governor.json")))
	governor.Gain, governor.Follow = 8, 0.3 // so that every term has an effect
	models := map[string]Model{
		"thermal":   {Kind: Thermal, System: network, Method: transfer.Hold},
		"prefilter": {Kind: Prefilter, System: lowPass, Method: transfer.HoldEnd, PeakInput: 200},
		"clipped":   {Kind: Prefilter, System: lowPass, Constants: limit, PeakInput: 200},
		"feedback":  {Kind: Controller, System: transfer.PI(2, 10), Constants: limit, PeakInput: 200},
		"outer":     {Kind: OuterController, System: transfer.PI(0.5, 1), Constants: limit, PeakInput: 200},
		"fixed":     {Kind: Governor, Constants: limit},
		"governor":  {Kind: Governor, Governor: governor, Schedule: schedule, MinPulses: 20},
		"schedule":  {Kind: Schedule, Schedule: schedule},
	}
	for name, m := range models {
		m.SampleTime = 0.1
		models[name] = m
	}
	return models
}

// hardInputs returns ordinary loads, with NaN, infinities and huge values among them.
func hardInputs() (inputs []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	nan, inf := math.NaN(), math.Inf(1)
	for _, unusual := range [][]float64{
		{0}, {nan}, {inf, -inf, -nan}, {1e-40}, {700}, {1e6}, {-1e12}, {1e9, -1e9, 1e9}, {3e4, 3e4, 3e4, 3e4},
		{0x1p49}, {-0x1.fffffep48}, {math.MaxFloat32},
	} {
		for range 8 {
			inputs = append(inputs, math.Round(60+90*rng.NormFloat64()))
		}
		inputs = append(inputs, unusual...)
	}
	return inputs
}

func valid(input float64) bool { return math.Abs(input) < 0x1p49 }

// stepInGo returns a function that does in Go what a model's header does with an input that it accepts.
func stepInGo(m Model) func(float64) float64 {
	clip := func(v float64) float64 { return v }
	if limit, ok := m.limit(); ok {
		clip = func(v float64) float64 { return max(-limit.Value, min(v, limit.Value)) }
	}
	switch {
	case m.Governor != nil:
		sampled, state := m.Governor.Sampled(m.SampleTime), make([]float64, m.Governor.States())
		return func(u float64) float64 { return sampled.Step(state, u) }
	case m.Kind == Governor:
		return clip
	}
	a, b, c, d := expect.Must(m.contents()).discrete.Matrices()
	x := make([]float64, len(a))
	return func(u float64) float64 {
		if m.Kind != OuterController {
			u = clip(u)
		}
		y := floats.Dot(c[0], x) + d[0][0]*u
		if m.Kind == OuterController && clip(y) != y && u*y > 0 { // the conditional integration of a PI
			return clip(y)
		}
		last := slices.Clone(x)
		for i := range x {
			x[i] = floats.Dot(a[i], last) + b[i][0]*u
		}
		if m.Kind == OuterController {
			return clip(y)
		}
		return y
	}
}

// wanted is one result of testdata/processors.c.
type wanted struct {
	what             string
	value, tolerance float64
}

// resultsInGo returns what testdata/processors.c must print.
func resultsInGo(models map[string]Model, inputs []float64) (results []wanted) {
	const share = 1e-5 // of the largest output so far, as in TestHeaderRunsLikeTheMatrices
	for _, name := range []string{"thermal", "prefilter", "clipped", "feedback", "outer", "fixed", "governor"} {
		step := stepInGo(models[name])
		var output, largest, bad, magnitude float64
		for k, input := range inputs {
			accepted := valid(input) || name == "feedback" && !math.IsNaN(input) // its limit comes first
			if accepted && (name == "prefilter" || name == "outer") {
				bound := 10 * max(models[name].PeakInput, magnitude)
				accepted, magnitude = math.Abs(input) <= bound, min(math.Abs(input), bound)
			}
			if bad++; accepted {
				output, bad = step(input), 0
			}
			largest = max(largest, math.Abs(output))
			what := fmt.Sprintf("%s, input %d of %g", name, k, input)
			results = append(results, wanted{what, output, share * largest}, wanted{what + ", bad_inputs", bad, 0})
		}
	}
	for _, input := range inputs {
		scheduled, raised := 4e3, 8e3
		if valid(input) {
			scheduled, raised = models["schedule"].Schedule.At(input), max(raised, min(20*math.Abs(input), 120e3))
		}
		results = append(results, wanted{fmt.Sprint("f_sw at ", input), scheduled, share * scheduled},
			wanted{fmt.Sprint("f_sw_at ", input), raised, share * raised})
	}
	return append(results, wanted{"the count of bad inputs stops at its end", 1, 0})
}

// An ATmega has an int of 16 bits and a double of 32. With WIDE_CHAR, its types are those of TI's C2000.
func TestHeadersOnEachProcessor(t *testing.T) {
	models, inputs := everyKind(), hardInputs()
	dir, includes, bits := folderOf(t, models, ".h"), "", ""
	for name := range models {
		includes += fmt.Sprintf("#define %s_REAL REAL\n#include \"%s.h\"\n", strings.ToUpper(name), name)
	}
	for _, input := range inputs {
		bits += fmt.Sprintf("%#xUL, ", math.Float32bits(float32(input)))
	}
	save(t, filepath.Join(dir, "headers.h"), []byte(includes))
	save(t, filepath.Join(dir, "inputs.h"), []byte("static const uint32_t inputs[] = {"+bits+"};\n"))
	want := resultsInGo(models, inputs)

	const avr, simavr = "avr-gcc -mmcu=atmega2560 -DREAL=double", "simavr -m atmega2560 -f 16000000"
	for _, c := range []struct{ name, compiler, simulator string }{
		{"host", "gcc -DREAL=double -O2 -ffast-math", ""},
		{"other byte order", "gcc -DREAL=float -O2 -ffast-math -fsso-struct=big-endian -Wno-scalar-storage-order", ""},
		{"AVR", avr + " -Os", simavr},
		{"AVR with fast math", avr + " -O2 -ffast-math", simavr},
		{"AVR with a wide char", avr + " -O2 -ffast-math -DWIDE_CHAR", simavr},
	} {
		t.Run(c.name, func(t *testing.T) {
			printed := buildAndRun(t, dir, c.compiler, c.simulator)
			got := regexp.MustCompile(`=([0-9a-f]{8})`).FindAllStringSubmatch(printed, -1)
			if len(got) != len(want) {
				t.Fatalf("there are %d results, want %d:\n%s", len(got), len(want), printed)
			}
			for i, w := range want {
				value := float64(math.Float32frombits(uint32(expect.Must(strconv.ParseUint(got[i][1], 16, 32)))))
				if !(math.Abs(value-w.value) <= w.tolerance) {
					t.Fatalf("%s: %g, want %g", w.what, value, w.value)
				}
			}
		})
	}
}

// buildAndRun builds testdata/processors.c with the headers in a folder, and returns what it prints.
// The compiler and the simulator are commands with their flags. The host needs no simulator.
func buildAndRun(t *testing.T, dir, compiler, simulator string) string {
	const strict = " -std=c99 -pedantic -Wall -Wextra -Wconversion -Wdouble-promotion -Werror -I. -o main.elf"
	program := filepath.Join(dir, "main.elf")
	build := append(strings.Fields(compiler+strict), testenv.Root("transfer", "export", "testdata", "processors.c"))
	run := append(strings.Fields(simulator), program)
	results(t, dir, testenv.Tool(t, build[0]), build[1:]...)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a fault of the processor would hang
	defer cancel()
	printed, err := exec.CommandContext(ctx, testenv.Tool(t, run[0]), run[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return string(printed)
}

// A constant that a float cannot hold would become infinite where a double has 32 bits.
func TestHeaderWithAHugeConstantNeedsAWideDouble(t *testing.T) {
	dir := folderOf(t, map[string]Model{"huge": {Kind: Loss, System: transfer.Gain(1e40), SampleTime: 1}}, ".h")
	for compiler, builds := range map[string]bool{"gcc": true, "avr-gcc": false} {
		build := exec.CommandContext(t.Context(), testenv.Tool(t, compiler), "-fsyntax-only", "-xc", "huge.h")
		build.Dir = dir
		printed, err := build.CombinedOutput()
		explained := strings.Contains(string(printed), "huge_real_holds_constants_above_1e38")
		if (err == nil) != builds || explained == builds {
			t.Errorf("%s gives %v\n%s", compiler, err, printed)
		}
	}
}
