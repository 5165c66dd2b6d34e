package synthesis

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/internal/linalg"
)

func octaveSystem(s transfer.System) string {
	m := func(rows [][]float64) any { return mat.Formatted(linalg.FromRows(rows), mat.FormatMATLAB()) }
	return fmt.Sprintf("ss(%.17g, %.17g, %.17g, %.17g)", m(s.A), m(s.B), m(s.C), m(s.D))
}

// hinfsyn's own search ends so near the singular optimum that on a quarter of these
// plants its controller is up to twice as bad as it could be. So where its
// suboptimal method can do 0.3 % better, least goes on by bisection with that.
const octaveLeast = `pkg load control
warning('off', 'all');
function gamma = least(P, y, u)
  [~, N] = hinfsyn(P, y, u, 'tolgam', 1e-4);
  gamma = norm(N, inf, 1e-6);
  low = gamma / 4; trial = gamma / 1.003;
  while gamma > 1.0029 * low
    try
      [~, N] = hinfsyn(P, y, u, 'method', 'sub', 'gmax', trial);
      reached = isstable(N) && norm(N, inf, 1e-6) <= 1.0001 * trial;
    catch
      reached = false;
    end
    if reached, gamma = trial; else low = trial; end
    trial = sqrt(low * gamma);
  end
end
`

// comparison holds the norms for one plant: ours, that of Octave's own controller, and ours as Octave measures it.
type comparison struct{ ours, octave, measured float64 }

// compareWithOctave designs for the plants that pair gives for a seed, and has Octave's control
// package, which wraps SLICOT, design for the references. Octave also closes the loop with our
// controllers, which checks the handling of D22.
func compareWithOctave(t *testing.T, plants uint64, pair func(seed uint64, hInf bool) (ours, reference Plant)) (h2, gamma []comparison) {
	t.Helper()
	octave, script := testenv.Octave(t), octaveLeast
	for seed := range plants {
		p2, reference2 := pair(seed, false)
		pInf, referenceInf := pair(seed, true)
		r2, rInf := expect.Must(H2(p2)), expect.Must(HInf(t.Context(), pInf, HInfOptions{}))
		h2, gamma = append(h2, comparison{ours: r2.Norm}), append(gamma, comparison{ours: rInf.Norm})
		script += fmt.Sprintf(`y = %d; u = %d; M = lft(%s, %s, u, y); N = lft(%s, %s, u, y);
[~, H] = h2syn(%s, y, u);
printf('%%.10g ', norm(H, 2), norm(M, 2), least(%s, y, u), norm(N, inf, 1e-6), isstable(N));
printf('\n');
`, p2.Measurements, p2.Controls, octaveSystem(p2.System), octaveSystem(r2.Controller), octaveSystem(pInf.System), octaveSystem(rInf.Controller),
			octaveSystem(reference2.System), octaveSystem(referenceInf.System))
	}
	path := filepath.Join(t.TempDir(), "check.m")
	expect.NoError(t, os.WriteFile(path, []byte(script), 0o600))
	command := exec.CommandContext(t.Context(), octave, "--no-init-file", "--quiet", path)
	var stderr strings.Builder
	command.Stderr = &stderr
	out, err := command.Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != len(h2) {
		t.Fatalf("Octave: %v\n%s\n%s", err, out, &stderr)
	}
	var worst [2]float64
	for seed, line := range lines {
		a, b, stable := &h2[seed], &gamma[seed], 0
		if _, err := fmt.Sscan(line, &a.octave, &a.measured, &b.octave, &b.measured, &stable); err != nil || stable != 1 {
			t.Fatalf("plant %d: %q: %v", seed, line, err)
		}
		worst = [2]float64{max(worst[0], math.Abs(a.ours/a.octave-1)), max(worst[1], math.Abs(b.ours/b.octave-1))}
	}
	t.Logf("largest relative difference: H2 %.2g, γ %.2g", worst[0], worst[1])
	return h2, gamma
}

func TestAgainstOctave(t *testing.T) {
	h2, gamma := compareWithOctave(t, 30, func(seed uint64, hInf bool) (Plant, Plant) {
		p := randomPlant(seed, hInf && seed%4 != 0)
		return p, p
	})
	for seed := range h2 {
		name := fmt.Sprintf("plant %d: ", seed)
		expect.Near(t, name+"H2 norm", h2[seed].ours, h2[seed].octave, 0.01)
		expect.Near(t, name+"γ", gamma[seed].ours, gamma[seed].octave, 0.01)
		expect.Near(t, name+"H2 norm of our loop", h2[seed].ours, h2[seed].measured, 1e-5)
		expect.Near(t, name+"H∞ norm of our loop", gamma[seed].ours, gamma[seed].measured, 1e-4)
	}
}

// Octave refuses singular plants, so it gets small weights. Without them we must do at least as well.
func TestSingularPlantsAgainstOctave(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	h2, gamma := compareWithOctave(t, 6, func(seed uint64, _ bool) (Plant, Plant) {
		return cheapPlant(seed+1, 0), cheapPlant(seed+1, 1e-3)
	})
	for name, norms := range map[string][]comparison{"H2": h2, "H∞": gamma} {
		for seed, c := range norms {
			if !(c.ours <= 1.005*c.octave) {
				t.Errorf("plant %d: our %s norm is %g, and Octave reaches %g", seed, name, c.ours, c.octave)
			}
			expect.Near(t, fmt.Sprintf("plant %d: %s norm of our loop", seed, name), c.ours, c.measured, 0.005)
		}
	}
}
