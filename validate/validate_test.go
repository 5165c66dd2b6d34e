package validate_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/transfer"
	"example.org/wearbode/validate"
)

func systemOf(t testing.TB, name string) model.System {
	t.Helper()
	system, _, err := expect.Must(study.Load(testenv.Root("testdata", name))).System()
	expect.NoError(t, err)
	return system
}

// narrowBand is a flat spectrum, a tenth of its frequency wide.
func narrowBand(hz, deviation float64) spectral.Bands {
	density := deviation * deviation / (0.1 * hz)
	return expect.Must(spectral.PSD{Hz: []float64{0.95 * hz, 1.05 * hz}, Density: []float64{density, density}}.Bands())
}

func TestPathsAgreeOnNarrowBandGaussianCurrent(t *testing.T) {
	for _, hz := range []float64{0.05, 1} {
		step := 1 / (40 * hz)
		current := expect.Must(narrowBand(hz, 10).Record(1<<19, step, 1))
		floats.AddConst(150, current)
		r := expect.Must(validate.Run(t.Context(), systemOf(t, "dc.toml"), model.Mission{Step: step, Current: model.Samples(current)}, validate.Options{}))
		for _, method := range []spectral.Method{spectral.AlphaNorm, spectral.SingleMoment, validate.SingleMomentLinear, spectral.NarrowBand} {
			expect.Near(t, string(method)+" over rainflow", r.Ratio(0, method), 1, 0.1)
		}
	}
}

// The reference values are from scipy.
func TestSingleMomentOnMeasuredProfiles(t *testing.T) {
	s := expect.Must(study.Load(testenv.Root("testdata", "dc.toml")))
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-dc.tsv")) {
		c := expect.Must(s.Open(t.Context(), testenv.Shared(t, "profiles", row["profile"]), study.Options{Peak: expect.Must(strconv.ParseFloat(row["peak_a"], 64))}))
		r := expect.Must(validate.Estimate(t.Context(), c.System, c.Mission, validate.Options{Method: spectral.SingleMoment}))
		expect.Near(t, row["profile"], r.Devices[0].Damage, expect.Must(strconv.ParseFloat(row["damage_single_moment"], 64)), 0.05)
		expect.NoError(t, c.Close())
	}
}

func TestConstantCurrentDoesNoDamage(t *testing.T) {
	for _, name := range []string{"dc.toml", "feedback.toml"} {
		for _, level := range []float64{0, 123.4} {
			current := make(model.Samples, 101)
			floats.AddConst(level, current)
			system := systemOf(t, name)
			system.Loop = transfer.Loop{Bandwidth: 3}
			r := expect.Must(validate.Run(t.Context(), system, model.Mission{Step: 0.1, Current: current}, validate.Options{}))
			for method, damage := range r.Devices[0].Methods {
				if damage != 0 || r.Ratio(0, method) != 1 {
					t.Errorf("%s at %g A: %s gives %g, and rainflow %g", name, level, method, damage, r.Rainflow.Devices[0].Damage)
				}
			}
		}
	}
}

func TestRotatingARepeatingMissionChangesNoMethod(t *testing.T) {
	current := expect.Must(expect.Must(spectral.PSD{Hz: []float64{0.01, 2}, Density: []float64{4e4, 1}}.Bands()).Record(1999, 0.1, 2))
	floats.AddConst(90, current)
	rotated := append(append(model.Samples{}, current[777:]...), current[:777]...)
	first := expect.Must(validate.Run(t.Context(), systemOf(t, "feedback.toml"), model.Mission{Step: 0.1, Current: model.Samples(current)}, validate.Options{}))
	second := expect.Must(validate.Run(t.Context(), systemOf(t, "feedback.toml"), model.Mission{Step: 0.1, Current: rotated}, validate.Options{}))
	expect.Near(t, "rainflow", second.Rainflow.Devices[0].Damage, first.Rainflow.Devices[0].Damage, 1e-6)
	for method, damage := range first.Devices[0].Methods {
		expect.Near(t, string(method), second.Devices[0].Methods[method], damage, 1e-6)
	}
}

// The loss of dc.toml is 0.004 i² + 0.4 |i| watts, and its network has 0.3 K/W.
func TestLinearModelMatchesClosedForms(t *testing.T) {
	system := systemOf(t, "dc.toml")
	system.Loop.Bandwidth = 2
	at, _, err := validate.LineariseAt(system, validate.Point{Current: new(150.0)})
	expect.NoError(t, err)
	expect.Near(t, "slope", at.Slope, 0.008*150+0.4, 1e-9)
	expect.Near(t, "Tj", at.Tj, 50+0.3*150, 1e-9)
	expect.Near(t, "|G_PI|² at the bandwidth", expect.Must(at.G_PI.Response()).Power(2), 1.6*1.6/2, 1e-9)
	expect.Near(t, "G_TP(0)", expect.Must(at.G_TP.DCGain()), 0.3, 1e-9)

	// The losses are 0 and 80 W for half of the time each, and the current's deviation is 100/√2.
	about, _, err := validate.Linearise(t.Context(), system, model.Mission{Step: 1, Current: model.Samples{0, 100, 0, -100, 0, 100, 0, -100}}, "")
	if err != nil || about.Slope != 0 {
		t.Fatalf("slope %g, error %v; want none of either", about.Slope, err)
	}
	expect.Near(t, "gain", about.Gain, 40/(100/math.Sqrt2), 1e-9)
}

func TestSpectrumAgreesWithItsRandomRecords(t *testing.T) {
	for _, c := range []struct {
		study string
		load  validate.Spectrum
	}{
		{"dc.toml", validate.Spectrum{Of: validate.Current, Bands: narrowBand(0.5, 10), Mean: 150}},
		{"feedback.toml", validate.Spectrum{Of: validate.Current, Bands: narrowBand(0.02, 8), Mean: 240}},
		{"dc.toml", validate.Spectrum{Of: validate.Loss, Bands: narrowBand(2, 30), Mean: 150}},
		{"dc.toml", validate.Spectrum{Of: validate.Temperature, Bands: narrowBand(2, 5), Mean: 90}},
	} {
		system := systemOf(t, c.study)
		system.Law = expect.Must(system.Law.With(map[string]float64{"low_swing": 0}))
		r := expect.Must(validate.RunSpectrum(t.Context(), system, c.load, validate.RecordOptions{Records: 24}))
		expect.Near(t, c.study+", "+string(c.load.Of), r.Ratio(0, spectral.SingleMoment), 1, 0.15)
		expect.Near(t, c.study+", "+string(c.load.Of)+", by the α-norm", r.Ratio(0, spectral.AlphaNorm), 1, 0.15)
		if d := r.Devices[0]; d.Method != spectral.AlphaNorm || d.Damage != d.Methods[spectral.AlphaNorm] {
			t.Errorf("%s: the default method is %s", c.load.Of, d.Method)
		}
		if counted := r.Rainflow.Devices[0].Damage; !(r.Low < counted && counted < r.High && r.High < 1.3*r.Low) {
			t.Errorf("%s: the interval %g to %g does not suit %g", c.load.Of, r.Low, r.High, counted)
		}
	}
}

func TestCurrentWithoutMeanDamagesOnlyThroughTheTrueLoss(t *testing.T) {
	load := validate.Spectrum{Of: validate.Current, Bands: narrowBand(0.5, 60)}
	d := expect.Must(validate.EstimateSpectrum(t.Context(), systemOf(t, "dc.toml"), load, validate.Options{})).Devices[0]
	if !(d.Damage > 0) || d.Methods[validate.SingleMomentLinear] != 0 {
		t.Errorf("damage %g, and %g by the linear form; want some, and none", d.Damage, d.Methods[validate.SingleMomentLinear])
	}
	expect.Near(t, "mean Tj", d.Linear.Tj, 50+0.3*(0.004*3600+0.4*60*math.Sqrt(2/math.Pi)), 1e-4)
}

func BenchmarkRun(b *testing.B) {
	const samples = 4_000_003
	current := expect.Must(expect.Must(spectral.PSD{Hz: []float64{0.01, 20}, Density: []float64{4e4, 0.01}}.Bands()).Record(samples, 0.01, 2))
	floats.AddConst(100, current)
	system, mission := systemOf(b, "dc.toml"), model.Mission{Step: 0.01, Current: model.Samples(current)}
	b.ReportAllocs()
	for b.Loop() {
		expect.Must(validate.Run(b.Context(), system, mission, validate.Options{}))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/samples, "ns/sample")
}

// score holds the ratios of spectral to rainflow damage over a set of profiles.
type score struct {
	ratios   map[spectral.Method][]float64
	verdicts map[spectral.Trust]int // on the α-norm
}

// scoreProfiles runs the measured profiles at a peak in A, and checks each verdict's promise.
func scoreProfiles(t *testing.T, peak, lowSwing float64) score {
	t.Helper()
	dc := expect.Must(study.Load(testenv.Root("testdata", "dc.toml")))
	s := score{map[spectral.Method][]float64{}, map[spectral.Trust]int{}}
	for _, path := range expect.Must(filepath.Glob(filepath.Join(testenv.Shared(t, "profiles"), "*.csv"))) {
		c := expect.Must(dc.Open(t.Context(), path, study.Options{Peak: peak}))
		c.System.Law = expect.Must(c.System.Law.With(map[string]float64{"low_swing": lowSwing}))
		r := expect.Must(validate.Run(t.Context(), c.System, c.Mission, validate.Options{}))
		expect.NoError(t, c.Close())
		for _, method := range validate.Methods() {
			s.ratios[method] = append(s.ratios[method], r.Ratio(0, method))
		}
		verdict, ratio := r.Devices[0].Verdict, r.Ratio(0, spectral.AlphaNorm)
		s.verdicts[verdict.Trust]++
		if !(max(ratio, 1/ratio) <= verdict.Trust.Promise()) {
			t.Errorf("%s is %.2f times rainflow, but %v", filepath.Base(path), ratio, verdict)
		}
	}
	return s
}

// errors returns a method's median error as a factor either way, and how many profiles are off by more than 2.
func (s score) errors(method spectral.Method) (median float64, beyondTwo int) {
	var factors []float64
	for _, ratio := range s.ratios[method] {
		factors = append(factors, max(ratio, 1/ratio))
		if ratio > 2 || ratio < 0.5 {
			beyondTwo++
		}
	}
	slices.Sort(factors)
	return factors[len(factors)/2], beyondTwo
}

// With -v this prints the figures of docs/accuracy.md.
func TestAccuracyOnMeasuredProfiles(t *testing.T) {
	for _, c := range []struct{ peak, lowSwing float64 }{{200, 0}, {120, 0}, {200, 1}, {120, 1}} {
		t.Run(fmt.Sprintf("%g A, low swing %g", c.peak, c.lowSwing), func(t *testing.T) {
			s := scoreProfiles(t, c.peak, c.lowSwing)
			t.Log(s.verdicts)
			for _, method := range validate.Methods() {
				median, beyondTwo := s.errors(method)
				t.Logf("%-20s median %.3g, from %.2g to %.3g, %d beyond 2", method, median, slices.Min(s.ratios[method]), slices.Max(s.ratios[method]), beyondTwo)
			}
			median, _ := s.errors(spectral.AlphaNorm)
			ratios := s.ratios[spectral.AlphaNorm]
			if median > 1.15 || slices.Min(ratios) < 0.8 || slices.Max(ratios) > 1.6 {
				t.Errorf("the α-norm is off by %.2f at the median, with the ratios %.2f", median, ratios)
			}
			if count := len(ratios); 4*s.verdicts[spectral.Unreliable] > count || 2*s.verdicts[spectral.Good] <= count {
				t.Errorf("the verdicts on %d profiles are %v", count, s.verdicts)
			}
		})
	}
}
