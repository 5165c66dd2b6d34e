package export

import (
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer"
)

// folderOf exports each model in each format, and returns the folder.
func folderOf(t *testing.T, models map[string]Model, extensions ...string) string {
	t.Helper()
	dir := t.TempDir()
	for name, m := range models {
		for _, extension := range extensions {
			save(t, filepath.Join(dir, name+extension), rendered(t, m, name+extension))
		}
	}
	return dir
}

// results runs a program that prints lines of a label and numbers.
func results(t *testing.T, dir, program string, arguments ...string) map[string][]float64 {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, arguments...)
	var stderr strings.Builder
	command.Dir, command.Stderr = dir, &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s\n%s", program, err, out, &stderr)
	}
	lines := map[string][]float64{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(line)
		for _, word := range words[1:] {
			lines[words[0]] = append(lines[words[0]], expect.Must(strconv.ParseFloat(word, 64)))
		}
	}
	return lines
}

// checkLoaded compares what a tool made of the samples with our own response:
// scale times the gain from the last input to the first output, as real and
// imaginary parts at 0.01, 1 and 30 Hz, and then the same for the discrete form.
func checkLoaded(t *testing.T, got map[string][]float64, extensions ...string) {
	t.Helper()
	for name, m := range samples() {
		c := expect.Must(m.contents())
		one := channel(m.System, m.System.Inputs()-1, 0).Scale(c.Scale)
		var want []complex128
		for _, r := range []*transfer.Response{expect.Must(one.Response()), expect.Must(expect.Must(one.Discretise(c.SampleTime, c.Method)).Response())} {
			want = append(want, r.At(0.01), r.At(1), r.At(30))
		}
		for _, extension := range extensions {
			parts := got[name+extension]
			if len(parts) != 2*len(want) {
				t.Fatalf("%s%s gave %v", name, extension, parts)
			}
			for i, gain := range want {
				if loaded := complex(parts[2*i], parts[2*i+1]); !(cmplx.Abs(loaded/gain-1) < 1e-9) {
					t.Errorf("%s%s, point %d: %v, want %v", name, extension, i, loaded, gain)
				}
			}
		}
	}
}

func TestOctaveReproducesTheResponse(t *testing.T) {
	octave, dir := testenv.Octave(t), folderOf(t, samples(), ".mat", ".m")
	checkLoaded(t, results(t, dir, octave, "--norc", "--quiet", testenv.Root("transfer", "export", "testdata", "responses.m")), ".mat", ".m")
}

func TestPythonReproducesTheResponse(t *testing.T) {
	for _, library := range []string{"scipy", "control"} {
		t.Run(library, func(t *testing.T) {
			python, dir := testenv.Python(t, library), folderOf(t, samples(), ".mat", ".py")
			checkLoaded(t, results(t, dir, python, testenv.Root("transfer", "export", "testdata", "responses.py"), library), ".mat", ".py")
		})
	}
}

func TestOctaveSynthesisesWithTheWeight(t *testing.T) {
	testenv.Slow(t)
	octave, models := testenv.Octave(t), map[string]Model{}
	for _, order := range []int{1, 3, 6, 8, 12} {
		models[fmt.Sprint("narrow", order)] = weightModel(1e-3, 100, transfer.FitOptions{Order: order})
		models[fmt.Sprint("wide", order)] = weightModel(1e-4, 1e4, transfer.FitOptions{Order: order, UpperBound: true})
	}
	got := results(t, folderOf(t, models, ".mat"), octave, "--norc", "--quiet", testenv.Root("transfer", "export", "testdata", "synthesise.m"))
	for name, m := range models {
		r := got[name+".mat"]
		if len(r) != 5 {
			t.Fatalf("%s gave %v", name, r)
		}
		// Each design is stable, and beats both perfect tracking and no control, which cost 1 or more.
		if stable, cost := r[0] == 1 && r[2] == 1, max(r[1], r[3]); !stable || !(cost < 1) {
			t.Errorf("%s: mixsyn and h2syn give stability and cost %v", name, r[:4])
		}
		if ratio, bound := r[4]/exactDamage(m), constant(m, "max_damage_factor"); !(1/bound < ratio && ratio < bound) {
			t.Errorf("%s: the H2 norm gives %g times the damage, beyond a factor of %g", name, ratio, bound)
		}
	}
}

func constant(m Model, name string) float64 {
	for _, k := range m.Constants {
		if k.Name == name {
			return k.Value
		}
	}
	return math.NaN()
}

// exactDamage integrates the exact weight against the loss of synthesise.m:
// unit white noise through 100 s / (s + 1)².
func exactDamage(m Model) float64 {
	const step = 0.01
	variance, alpha := 0.0, constant(m, "alpha")
	for f := 1e-6; f < 1e6; f *= math.Exp(step) {
		s := complex(0, 2*math.Pi*f)
		variance += 2 * math.Pow(cmplx.Abs(m.Exact(f)*100*s/((s+1)*(s+1))), 2) * f * step
	}
	return math.Gamma(1+alpha/2) * math.Pow(8*variance, alpha/2) / constant(m, "law_k")
}

const (
	headerSteps = 200_000
	headerEvery = 997
)

// headerTrial prints a header's answer to a square wave about 1.
const headerTrial = `
    {
        %[1]s_state state;
        %[1]s_reset(&state);
        printf("%[1]s");
        for (int k = 0; k < %[2]d; k++) {
            const %[1]s_real y = %[1]s_step(&state, k / 5000 %% 2 ? 0 : 2);
            if (k %% %[3]d == 0) printf(" %%.17g", (double)y);
        }
        printf("\n");
    }
`

const headerSettled = `
    fitted_state state;
    fitted_settle(&state, 100);
    for (int k = 0; k < 1000; k++) fitted_step(&state, 100);
    printf("settled %.17g\n", (double)fitted_step(&state, 100));
}
`

// steppedOutputs runs the same trial on the discrete matrices.
func steppedOutputs(m Model) (outputs []float64) {
	c := expect.Must(m.contents())
	a, b, row, d := c.discrete.Matrices()
	x, next := make([]float64, len(a)), make([]float64, len(a))
	for k := range headerSteps {
		u := float64(2 - k/5000%2*2)
		if k%headerEvery == 0 {
			y := d[0][0] * u
			if len(a) > 0 {
				y += floats.Dot(row[0], x)
			}
			outputs = append(outputs, c.Scale*y)
		}
		for i := range a {
			next[i] = floats.Dot(a[i], x) + b[i][0]*u
		}
		x, next = next, x
	}
	return outputs
}

func TestHeaderRunsLikeTheMatrices(t *testing.T) {
	compiler, models := testenv.Tool(t, "gcc", "cc"), samples()
	delete(models, "several")
	source, trials := "#include <stdio.h>\n", ""
	for name := range models {
		source += fmt.Sprintf("#define %s_REAL REAL\n#include \"%s.h\"\n", strings.ToUpper(name), name)
		trials += fmt.Sprintf(headerTrial, name, headerSteps, headerEvery)
	}
	dir := folderOf(t, models, ".h")
	save(t, filepath.Join(dir, "main.c"), []byte(source+"int main(void)\n{"+trials+headerSettled))
	for precision, tolerance := range map[string]float64{"double": 1e-9, "float": 1e-5} {
		results(t, dir, compiler, "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Werror",
			"-O1", "-ffast-math", "-DREAL="+precision, "main.c", "-o", "main")
		got := results(t, dir, filepath.Join(dir, "main"))
		for name, m := range models {
			want := steppedOutputs(m)
			difference := floats.Distance(got[name], want, math.Inf(1)) / floats.Norm(want, math.Inf(1))
			t.Logf("%s in %s: %.2g of the peak", name, precision, difference)
			if !(difference <= tolerance) {
				t.Errorf("%s in %s is off by %g of its peak", name, precision, difference)
			}
		}
		m := models["fitted"]
		expect.Near(t, "settled output in "+precision, got["settled"][0], 100*m.Scale*expect.Must(m.System.DCGain()), tolerance)
	}
}

func TestHeaderNamesFollowTheFile(t *testing.T) {
	for path, want := range map[string]string{"out/Current Loop-2.h": "current_loop_2", "3.h": "filter_3", "ü.h": "filter"} {
		if got := identifier(path); got != want {
			t.Errorf("%s gives the prefix %s, want %s", path, got, want)
		}
	}
}
