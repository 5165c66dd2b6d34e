package report

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
	"example.org/wearbode/validate"
)

// validated runs a study of testdata on a current at steps of 0.1 s.
func validated(t *testing.T, name string, current model.Samples, options validate.Options) *Validation {
	t.Helper()
	s := expect.Must(study.Load(testenv.Root("testdata", name)))
	system, _, err := s.System()
	expect.NoError(t, err)
	return expect.Must(Validate(t.Context(), system, model.Mission{Step: 0.1, Current: current}, options))
}

func wandering(n int) model.Samples {
	rng, x, level := rand.New(rand.NewPCG(5, 5)), make(model.Samples, n), 0.0
	for k := range x {
		level += (rng.NormFloat64() - level) / 20
		x[k] = 100 + 150*level
	}
	return x
}

func TestThinningKeepsEveryPeakInItsPlace(t *testing.T) {
	current := wandering(100_003)
	current[77_777] = 400
	v := validated(t, "dc.toml", current, validate.Options{Simulation: timedomain.Options{KeepTj: true}})
	for name, pair := range map[string]struct {
		kept  extremes
		whole []float64
	}{"current": {v.current.extremes, current}, "Tj": {v.devices[0].tj, v.Result.Rainflow.Devices[0].Tj}} {
		var want extremes
		for column := range slices.Chunk(pair.whole, v.stride) {
			want.low, want.high = append(want.low, slices.Min(column)), append(want.high, slices.Max(column))
		}
		if !slices.Equal(pair.kept.low, want.low) || !slices.Equal(pair.kept.high, want.high) || len(want.low) > mostColumns {
			t.Errorf("%s: the %d columns are not the extremes of the record's %d", name, len(pair.kept.low), len(want.low))
		}
	}
}

func TestTheFiguresAccountForAllDamage(t *testing.T) {
	for _, name := range []string{"dc.toml", "inverter.toml"} {
		var cycles []rainflow.Cycle
		var samples int
		v := validated(t, name, wandering(3000), validate.Options{Simulation: timedomain.Options{
			Trace: func(t *timedomain.Trace) error { samples += len(t.Current); return nil },
			Cycles: func(device int, batch []rainflow.Cycle) {
				if device == 0 {
					cycles = append(cycles, batch...)
				}
			},
		}})
		if samples != 3000 || len(cycles) == 0 {
			t.Fatalf("%s: the caller's hooks saw %d samples and %d cycles", name, samples, len(cycles))
		}
		r, want := v.devices[0].cycles, map[[2]int]float64{}
		for _, c := range cycles { // binned at once, on the final grid
			want[[2]int{r.swing.bin(c.Range), r.mean.bin(c.Mean)}] += c.Count * r.law.Damage(c.Range, c.Mean, c.OnTime)
		}
		for cell, damage := range want {
			expect.Near(t, fmt.Sprint(name, ": cell ", cell), r.matrix[cell], damage, 1e-12)
		}
		_, byFrequency := r.damageByFrequency()
		expect.Near(t, name+": the damage by frequency", floats.Sum(byFrequency), v.Result.Rainflow.Devices[0].Damage, 1e-9)
		expect.Near(t, name+": the sum of the bars", floats.Sum(thirdOctaveBars(v.sharesByFrequency()).Y), 100, 1e-8)
	}
}

func TestASineDoesItsDamageAtItsOwnFrequency(t *testing.T) {
	const hz = 0.2
	current := make(model.Samples, 1000)
	for k := range current {
		current[k] = 150 + 5*math.Sin(2*math.Pi*hz*0.1*float64(k))
	}
	v := validated(t, "dc.toml", current, validate.Options{})
	bars := thirdOctaveBars(v.sharesByFrequency())
	if k := floats.MaxIdx(bars.Y); bars.Y[k] < 99.9 || bars.X[k] > hz || bars.X[k+1] < hz {
		t.Errorf("the tallest bar has %g %% from %g to %g Hz", bars.Y[k], bars.X[k], bars.X[k+1])
	}
	if at, _ := v.devices[0].cycles.damageByFrequency(); len(at) != 1 || math.Abs(at[0]/hz-1) > 0.06 {
		t.Errorf("the cycles stand at %v Hz", at)
	}
	// The drawn spectra keep the variance: A²/2 of the current, and that times the slope² of the loss.
	slope := v.weakest().Linear.Slope
	for want, s := range map[float64]chart.Series{12.5: densitySeries("", v.Result.Reference, 0), 12.5 * slope * slope: densitySeries("", v.lossPSD, 0)} {
		expect.Near(t, "the variance of a drawn spectrum", integrate.Trapezoidal(s.X, s.Y), want, 1e-3)
	}
}

func TestThePageStatesItsAssumptions(t *testing.T) {
	var html strings.Builder
	v := validated(t, "inverter.toml", wandering(500), validate.Options{})
	expect.NoError(t, v.Write(&html, About{Name: "a.csv", Notes: []string{"the step was guessed"}, Warnings: []string{"a.csv has a gap"}}))
	expect.Contains(t, html.String(),
		"three-phase", "600 V", "5000 Hz", "power factor 0.9", "0.069 J", "0.003, 0.009, 0.075, 0.063 K/W", "τ 20 s", "40 °C",
		"semikron-baseplate", "diode_factor = 0.65", "15 % of devices", "The step was guessed.", "<li>a.csv has a gap.",
		"Which cycles damage the diode", life(v.Result, v.Result.Rainflow.Devices[0].Damage))
}

func member(name string, rainflow, ratio float64, trust spectral.Trust) Member {
	return Member{Name: name, Result: &validate.Result{
		Duration: 3600,
		Rainflow: &timedomain.Result{Duration: 3600, Devices: []timedomain.Device{{Name: "switch", Damage: rainflow}}},
		Devices: []validate.Spectral{{Name: "switch", Method: spectral.AlphaNorm, Verdict: spectral.Verdict{Trust: trust},
			Methods: map[spectral.Method]float64{spectral.AlphaNorm: ratio * rainflow}}},
	}}
}

func TestAFleetIsSummedUp(t *testing.T) {
	fleet := Fleet{
		member("logs/a.csv", 1e-7, 1, spectral.Good), member("logs/b.csv", 1e-5, 0.5, spectral.Rough),
		member("logs/c.csv", 1e-3, 50, spectral.Unreliable), member("logs/idle.csv", 0, 1, spectral.Good),
		{Name: "bad.csv", Err: errors.New("bad.csv: line 3: no number")},
	}
	var html strings.Builder
	expect.NoError(t, fleet.Write(&html, model.System{}, About{}))
	expect.Contains(t, html.String(), "1,000 hours</strong><span>c.csv", "Median life, by rainflow</span><strong>11.4 years</strong><span>b.csv", "<strong>2×", "<strong>50×", "1 of 3", ">idle.csv<", "bad.csv gave no result: line 3")
	_, first, _ := strings.Cut(html.String(), "<figure>")
	first, table, _ := strings.Cut(first, "</figure>")
	expect.Contains(t, first, "Life without a break (years)", ">c.csv</text>", "<title>a.csv</title>", "Not drawn: 1 ")
	if at := func(name string) int { return strings.Index(table, `"row">`+name) }; at("c.csv") > at("b.csv") || at("b.csv") > at("a.csv") || at("a.csv") > at("idle.csv") {
		t.Error("the table is not in the order of the lives")
	}
	plot := fleet.TextPlot()
	expect.Contains(t, plot, "equal |o---", "2× low |"+strings.Repeat(" ", 31), " +\n", "more |"+strings.Repeat(" ", 63)+"x\n", "1e-7", "0.001")
	if plot := fleet[2:].TextPlot(); plot != "" {
		t.Errorf("one profile with damage gave a plot:\n%s", plot)
	}
}

// The loop acts within each step, so the page shows substeps. Its time axis must still end with the mission.
func TestPageShowsTheSubsteps(t *testing.T) {
	s := expect.Must(study.Load(testenv.Root("testdata", "clock", "outer_ref.toml")))
	pages := map[float64]string{}
	for _, step := range []float64{0, 0.01} {
		c := expect.Must(s.Open(t.Context(), testenv.Root("testdata", "clock", "setpoints.csv"), study.Options{Profile: profile.Options{Step: step}}))
		var page strings.Builder
		expect.NoError(t, expect.Must(Validate(t.Context(), c.System, c.Mission, validate.Options{})).Write(&page, About{}))
		expect.NoError(t, c.Close())
		pages[step] = page.String()
	}
	expect.Contains(t, pages[0], "240 samples, each held for 1 s", "simulated in steps of 10 ms")
	timePlot := regexp.MustCompile(`(?s)<svg.*?</svg>`)
	if timePlot.FindString(pages[0]) != timePlot.FindString(pages[0.01]) || !strings.Contains(timePlot.FindString(pages[0]), "Time (") {
		t.Error("the plot over time is not that of the same mission in short steps")
	}
}
