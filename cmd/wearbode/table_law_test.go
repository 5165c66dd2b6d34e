package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
)

// sampledLaw returns semikron-baseplate as a maker would draw it: in steps of 5 and 10 K, for three temperatures.
func sampledLaw() string {
	law := expect.Must(lifetime.New("semikron-baseplate", nil))
	list := func(x []float64, f func(float64) float64) string {
		var texts []string
		for _, v := range x {
			texts = append(texts, fmt.Sprintf("%.3e", f(v)))
		}
		return "[" + strings.Join(texts, ", ") + "]"
	}
	same := func(x float64) float64 { return x }
	swings, times := []float64{15, 17.5, 20, 22.5, 25, 27.5, 30, 35, 40, 45, 50, 55, 60, 70, 80, 100, 120}, []float64{0.04, 0.1, 0.3, 1, 2, 5, 10, 30, 100, 1000}
	text := fmt.Sprintf("law={name='table', diode_factor=0.65, t_on={seconds=%s, factor=%s}, curve=[", list(times, same),
		list(times, func(t float64) float64 { return law.Cycles(60, 100, t) / law.Cycles(60, 100, 2) }))
	for _, tj := range []float64{60, 90, 120} {
		text += fmt.Sprintf("{tj_mean=%g, swing=%s, cycles=%s},", tj, list(swings, same), list(swings, func(swing float64) float64 { return law.Cycles(swing, tj, 2) }))
	}
	return text + "]}"
}

// wantSameLifeByTable compares both paths and W under semikron-baseplate and under its table.
func wantSameLifeByTable(t *testing.T, args ...string) {
	t.Helper()
	for command, keys := range map[string][]string{"validate": {"rainflow/life_years", "spectral/life_years"}, "weight": {"alpha"}} {
		under := func(law string) map[string]any {
			return invokeJSON(t, append([]string{command, "--set", law}, args...)...)
		}
		formula, table := under("law={name='semikron-baseplate'}"), under(sampledLaw())
		for _, key := range keys {
			got, want := at[float64](t, table, key), at[float64](t, formula, key)
			t.Logf("%s: %s is %+.1f %%", filepath.Base(args[0]), key, 100*(got/want-1))
			expect.Near(t, args[0]+": "+key, got, want, 0.03)
		}
		wantWarning(t, table, "straight lines in log-log", true)
	}
}

func TestTableSampledFromALawGivesItsLife(t *testing.T) {
	wantSameLifeByTable(t, testenv.Root("examples", "drive.csv"), "--study", testenv.Root("examples", "study.toml"))
	wantSameLifeByTable(t, testenv.Root("examples", "drive.csv"), "--study", testenv.Root("examples", "inverter.toml"))
}

func TestTableLawOnMeasuredProfiles(t *testing.T) {
	testenv.Slow(t)
	profiles, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "profiles"), "*.csv"))
	for _, profile := range profiles {
		wantSameLifeByTable(t, profile, "--study", testenv.Root("testdata", "dc.toml"), "--peak", "200")
	}
}

// Far from the middle of the table, the uncertainty of its slopes must widen the scatter.
func TestScatterOfATablesSlopes(t *testing.T) {
	b1 := func(constants string) float64 {
		return at[float64](t, invokeJSON(t, "life", testenv.Root("examples", "drive.csv"), "--peak", "90", "--ageing", "none", "--set", sampledLaw(),
			"--set", "scatter={on_state=0,switching=0,thermal=0,samples=2000,constants="+constants+"}"), "b1_years")
	}
	if certain, uncertain := b1("0"), b1("0.1"); !(uncertain < 0.8*certain) {
		t.Errorf("B1 is %g years with certain slopes, and %g with uncertain ones", certain, uncertain)
	}
}
