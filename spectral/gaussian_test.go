package spectral_test

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/synthetic"
	"example.org/wearbode/transfer"
)

var (
	laws       = synthetic.Laws
	allMethods = append(spectral.GaussianMethods(), spectral.AlphaNorm)
)

func mustLaw(name string, constants map[string]float64) lifetime.Law {
	return expect.Must(lifetime.New(name, constants))
}

var fifthPower = mustLaw("power", map[string]float64{"a": 1e12, "alpha": 5})

func readSpectrum(name string) spectral.Bands {
	var values []float64
	for _, line := range strings.Fields(string(expect.Must(os.ReadFile(testenv.Root("testdata", "spectra", name)))))[1:] {
		for field := range strings.SplitSeq(line, ",") {
			values = append(values, expect.Must(strconv.ParseFloat(field, 64)))
		}
	}
	return rows(values...)
}

func gaussian(method spectral.Method, b spectral.Bands, law lifetime.Law) spectral.Estimate {
	return expect.Must(spectral.Gaussian(method, b, 80, law))
}

func times(b spectral.Bands, factor float64) spectral.Bands {
	return b.Shaped(func(float64) float64 { return factor })
}

// The expected values are FLife's.
func TestExpectedSpectra(t *testing.T) {
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-spectra.tsv")) {
		got := gaussian(spectral.Method(row["method"]), readSpectrum(row["spectrum"]), fifthPower)
		expect.Near(t, row["method"]+" on "+row["spectrum"], got.DamagePerSecond, expect.Must(strconv.ParseFloat(row["damage_per_s"], 64)), 0.005)
	}
}

// Two lines, of 4 K² at 1 Hz and 1 K² at 16 Hz, under N = 1e9 ΔT^-4.
func TestClosedForms(t *testing.T) {
	tj, law := spectral.Bands{{Hz: 1, Variance: 4}, {Hz: 16, Variance: 1}}, lifetime.PowerLaw{Alpha: 4, K: 1e9}
	const factor = 2 * 64 / 1e9 // Γ(3) (2√2)^4 / K
	expect.Near(t, "narrow band", spectral.NarrowBandDamage(tj, law), factor*math.Sqrt((4+256)/5.0)*5*5, 1e-12)
	expect.Near(t, "single moment", spectral.SingleMomentDamage(tj, law), factor*(4+4)*(4+4), 1e-12)
	expect.Near(t, "no swing", spectral.NarrowBandDamage(nil, law)+spectral.SingleMomentDamage(nil, law), 0, 0)
}

func TestEveryMethodTakesALineAsNarrowBand(t *testing.T) {
	const sigma, f = 5.0, 0.2
	law := laws[0] // with heating time and temperature
	want := f * math.Gamma(1+4.3/2) * law.Damage(2*math.Sqrt2*sigma, 80, 0.5/f)
	for _, width := range []float64{1e-13, 1e-7, 1e-5, 1e-4} {
		for _, method := range allMethods {
			line := rows(f-width, 0, f, 1, f+width, 0)
			got := gaussian(method, times(line, sigma*sigma/line.Variance()), law)
			expect.Near(t, fmt.Sprint(method, " at a width of ", width), got.DamagePerSecond, want, 1e-3)
		}
	}
}

func TestEveryMethodAnswersForAnySpectrum(t *testing.T) {
	d := synthetic.NewGenerator(3)
	for range 40 {
		values := []float64{0, d.Float64()}
		for f := d.LogBetween(1e-7, 1); len(values) < 12; f *= 1 + d.LogBetween(1e-4, 300) {
			values = append(values, f, d.LogBetween(1e-12, 1)*float64(d.IntN(3)))
		}
		b, law := rows(values...), laws[d.IntN(len(laws))]
		b = times(b, d.LogBetween(1e-6, 900)/b.Variance())
		for _, method := range allMethods {
			if e, err := spectral.Gaussian(method, b, 80, law); err != nil || !(e.DamagePerSecond > 0) {
				t.Errorf("%s under %s on %v: %v, %v", method, law.Name(), values, e.DamagePerSecond, err)
			}
		}
	}
}

func TestNoSwingDoesNoDamage(t *testing.T) {
	none := rows(0, 0, 1, 0)
	for _, method := range allMethods {
		e := gaussian(method, none, laws[1])
		if v := spectral.JudgeSpectrum(e, none, nil, laws[1]); e.DamagePerSecond != 0 || v.Trust != spectral.Good {
			t.Errorf("%s: %v, %v", method, e, v)
		}
	}
}

func TestGaussianRefusesBadInput(t *testing.T) {
	b := rows(1, 1, 2, 1)
	refusal := func(_ spectral.Estimate, err error) error { return err }
	expect.Error(t, refusal(spectral.Gaussian("rainflow", b, 80, fifthPower)), "choose one")
	expect.Error(t, refusal(spectral.Gaussian(spectral.Dirlik, b, -300, fifthPower)), "absolute zero")
	expect.Error(t, refusal(spectral.Gaussian(spectral.Dirlik, b, 80, lifetime.Law{})), "law")
	expect.Error(t, refusal(spectral.Gaussian(spectral.Dirlik, times(b, math.NaN()), 80, fifthPower)), "variance")
}

func TestTangentTouchesAtTheSwingThatDoesMostDamage(t *testing.T) {
	for _, law := range laws[1:5] {
		for _, sigma := range []float64{3, 12} {
			var worst, most, sum float64
			for swing := 0.01; swing < 16*sigma; swing += 0.01 { // Rayleigh amplitudes
				damage := 0.01 * swing / (4 * sigma * sigma) * math.Exp(-swing*swing/(8*sigma*sigma)) * law.Damage(swing, 80, 0.5)
				sum += damage
				if damage > most {
					worst, most = swing, damage
				}
			}
			e := gaussian(spectral.SingleMoment, rows(0.999, 0, 1, 1000*sigma*sigma, 1.001, 0), law)
			expect.Near(t, law.Name()+": the swing", e.Swing, worst, 1e-3)
			expect.Near(t, law.Name()+": the damage", e.DamagePerSecond, sum, 0.25) // what a tangent costs
		}
	}
}

func TestDamageSharesFollowTheWeight(t *testing.T) {
	b := spectral.Bands{{Low: 0.9, High: 1.1, Hz: 1, Variance: 4}, {Low: 31, High: 33, Hz: 32, Variance: 1}}
	if got := spectral.DamageShares(b, lifetime.PowerLaw{Alpha: 5, K: 1}); !floats.EqualApprox(got, []float64{0.5, 0.5}, 1e-12) {
		t.Errorf("the shares are %v", got)
	}
}

// sixthOrder is a closed loop with a resonance at 0.3 Hz.
func sixthOrder() transfer.System {
	poles := []complex128{complex(-0.2, 1.9), complex(-0.2, -1.9), complex(-3, 4), complex(-3, -4), -1, -20}
	return expect.Must(transfer.ZPK{Poles: poles, Gain: 3.65 * 25 * 20}.Balanced())
}

func TestScorerGivesSingleMoment(t *testing.T) {
	loop := expect.Must(sixthOrder().Response())
	for _, b := range []spectral.Bands{readSpectrum("thermal.csv"), expect.Must(spectral.Periodogram(walk(20000), 0.1))} {
		tangent, _ := spectral.Tangent(b, 80, laws[0])
		want := gaussian(spectral.SingleMoment, b.Shaped(loop.Power), laws[0]).DamagePerSecond
		expect.Near(t, "the score", spectral.NewScorer(b, tangent).DamagePerSecond(loop.Power), want, 3e-3)
	}
}

func BenchmarkScoreASixthOrderLoop(b *testing.B) {
	bands, loop := expect.Must(spectral.Periodogram(walk(1<<22), 0.1)), sixthOrder()
	tangent, _ := spectral.Tangent(bands, 80, laws[0])
	scorer := spectral.NewScorer(bands, tangent)
	for b.Loop() {
		scorer.DamagePerSecond(expect.Must(loop.Response()).Power)
	}
}
