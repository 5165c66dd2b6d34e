package spectral_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/synthetic"
)

// A square-law detector has a textbook spectrum: beside the linear part, a
// triangle from 0 Hz to the bandwidth and another about twice the centre.
func TestLossOfASquareLaw(t *testing.T) {
	const mean, variance, centre = 3.0, 4.0, 50.0
	for _, width := range []float64{20, 0.01} {
		current := rows(centre-width/2, variance/width, centre+width/2, variance/width)
		loss := expect.Must(spectral.GaussianLoss(current, mean, func(i float64) float64 { return i * i }))
		checkOrder(t, loss.Bands)
		expect.Near(t, "the mean", loss.Mean, mean*mean+variance, 1e-9)
		expect.Near(t, "the linear part", loss.Linear.Variance(), 4*mean*mean*variance, 1e-9)
		expect.Near(t, "the part about the centre", between(loss.Bands, 30, 70), 4*mean*mean*variance, 1e-6)
		expect.Near(t, "the second harmonic", between(loss.Bands, 70, 130), variance*variance, 1e-6)
		for _, u := range []float64{0.002, 0.1, 0.5, 1} {
			expect.Near(t, fmt.Sprint("the beats below ", u*width, " Hz"), between(loss.Bands, 0, u*width), variance*variance*u*(2-u), 0.01)
		}
	}
}

func TestLossOfARectifierAgreesWithARecord(t *testing.T) {
	const step = 0.005
	current := rows(0.2, 100, 2, 400, 10, 4)
	record := expect.Must(current.Record(1<<19, step, 4))
	scale := math.Sqrt(current.Variance()) / stat.PopStdDev(record, nil)
	for _, mean := range []float64{0, 25} {
		rectify := func(i float64) float64 { return 0.4*math.Abs(i) + 0.004*i*i }
		loss := expect.Must(spectral.GaussianLoss(current, mean, rectify))
		watts := synthetic.Fill(len(record), func(i int) float64 { return rectify(mean + scale*record[i]) })
		measured := expect.Must(spectral.Periodogram(watts, step))
		expect.Near(t, "the mean", loss.Mean, stat.Mean(watts, nil), 0.005)
		for _, edges := range [][2]float64{{0, 0.7}, {0.7, 3}, {3, 10}, {10, 30}} {
			expect.Near(t, fmt.Sprint("the variance in ", edges), between(loss.Bands, edges[0], edges[1]), between(measured, edges[0], edges[1]), 0.07)
		}
	}
	exact := expect.Must(spectral.GaussianLoss(current, 0, math.Abs))
	expect.Near(t, "the variance of |i|", exact.Bands.Variance(), (1-2/math.Pi)*current.Variance(), 1e-4)
	if linear := exact.Linear.Variance(); linear > 1e-12 {
		t.Errorf("|i| has a linear part of %g", linear)
	}
}

func TestLossAtItsLimits(t *testing.T) {
	steady := expect.Must(spectral.GaussianLoss(rows(0, 0, 1, 0), 7, math.Abs))
	flat := expect.Must(spectral.GaussianLoss(rows(0, 1, 1, 1), 7, func(float64) float64 { return 7 }))
	for _, loss := range []spectral.Loss{steady, flat} {
		if loss.Mean != 7 || loss.Bands.Variance() != 0 {
			t.Errorf("a steady loss is %v", loss)
		}
	}
	_, err := spectral.GaussianLoss(rows(0, 1, 1, 1), 0, math.Log)
	expect.Error(t, err, "not finite")
}

func TestVerdictsOnSpectraKeepTheirErrorLimit(t *testing.T) {
	const step = 0.01
	seen := map[spectral.Trust]int{}
	for _, current := range []spectral.Bands{rows(2, 1, 3, 1), rows(0, 1, 3, 1), rows(0.05, 1, 0.3, 1, 5, 0.003)} {
		current = times(current, 1/current.Variance())
		record := expect.Must(current.Record(1<<18, step, 5))
		for _, mean := range []float64{0, 2, 20} {
			kelvin := func(i float64) float64 { return 7 * i * i / math.Sqrt(2+4*mean*mean) }
			loss := expect.Must(spectral.GaussianLoss(current, mean, kelvin))
			m := synthetic.Mission{Tj: synthetic.Fill(len(record), func(i int) float64 { return 80 - loss.Mean + kelvin(mean+record[i]) }), Step: step}
			for _, law := range laws[:6] {
				counted := m.Counted(law)
				for _, method := range allMethods {
					e := gaussian(method, loss.Bands, law)
					v := spectral.JudgeSpectrum(e, loss.Bands, loss.Linear, law)
					seen[v.Trust]++
					checkVerdict(t, fmt.Sprint(method, " under ", law.Name(), " about ", mean), e.DamagePerSecond/counted, v, "wearbode validate on the same PSD")
				}
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("the verdicts are %v", seen)
	}
}

func BenchmarkGaussianLoss(b *testing.B) {
	current := rows(1e-3, 1, 1, 1, 1000, 1e-6)
	for b.Loop() {
		expect.Must(spectral.GaussianLoss(current, 0, math.Abs))
	}
}
