package spectral_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	dsp "github.com/mjibson/go-dsp/spectral"
	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/synthetic"
)

// rows returns the bands of a PSD that is given as frequency, density, frequency, density and so on.
func rows(values ...float64) spectral.Bands {
	var p spectral.PSD
	for pair := range slices.Chunk(values, 2) {
		p.Hz, p.Density = append(p.Hz, pair[0]), append(p.Density, pair[1])
	}
	return expect.Must(p.Bands())
}

// between returns the variance from low to high Hz.
func between(b spectral.Bands, low, high float64) (variance float64) {
	for _, band := range b {
		variance += band.Density() * max(0, min(high, band.High)-max(low, band.Low))
	}
	return variance
}

func checkOrder(t *testing.T, b spectral.Bands) {
	t.Helper()
	for i, band := range b {
		if !(band.Low <= band.Hz && band.Hz <= band.High && band.Low < band.High && band.Variance >= 0) || i > 0 && band.Low < b[i-1].High {
			t.Fatalf("band %d of %d is out of order: %+v", i, len(b), band)
		}
	}
}

func TestMomentsOfRowsInClosedForm(t *testing.T) {
	for name, c := range map[string]struct {
		bands      spectral.Bands
		m0, m1, m2 float64
	}{
		"slope -1":      {rows(1, 1, 100, 0.01), math.Log(100), 99, 9999.0 / 2},
		"slope -2":      {rows(1, 1, 10, 0.01), 0.9, math.Log(10), 9},
		"slope 3":       {rows(1, 1, 2, 8), 15.0 / 4, 31.0 / 5, 63.0 / 6},
		"flat from 0":   {rows(0, 2, 3, 2), 6, 9, 18},
		"linear from 0": {rows(0, 4, 2, 1), 5, 4, 14.0 / 3},
		"a single line": {rows(0, 0, 0.9, 0, 1, 30, 1.1, 0, 5, 0), 3, 3, 3 * (1 + 0.01/6)},
	} {
		checkOrder(t, c.bands)
		expect.Near(t, name+": m0", c.bands.Variance(), c.m0, 1e-12)
		expect.Near(t, name+": m1", c.bands.Moment(1), c.m1, 1e-12)
		expect.Near(t, name+": m2", c.bands.Moment(2), c.m2, 3e-5)
	}
	cliff := rows(1, 1e-300, 1+1e-9, 1e20, 2, 1e20)
	expect.Near(t, "the variance beside a cliff", cliff.Variance(), 1e20, 1e-8)
}

func TestBadRowsAreNamed(t *testing.T) {
	for _, c := range []struct {
		hz, density []float64
		row         int
		word        string
	}{
		{[]float64{1, 2, 3}, []float64{1, -1, 1}, 1, "dB"},
		{[]float64{1, 3, 2}, []float64{1, 1, 1}, 2, "sort"},
		{[]float64{1, 1}, []float64{1, 1}, 1, "repeats"},
		{[]float64{-1, 1}, []float64{1, 1}, 0, "one-sided"},
		{[]float64{1, 2}, []float64{1, math.NaN()}, 1, "finite"},
		{[]float64{1, math.Inf(1)}, []float64{1, 1}, 1, "finite"},
	} {
		_, err := spectral.PSD{Hz: c.hz, Density: c.density}.Bands()
		var fault *spectral.RowError
		if !errors.As(err, &fault) || fault.Row != c.row || !strings.Contains(err.Error(), c.word) {
			t.Errorf("%v, %v: got %v, want row %d and %q", c.hz, c.density, err, c.row, c.word)
		}
	}
	expect.Error(t, spectral.PSD{}.Check(), "two rows")
	expect.Error(t, spectral.PSD{Hz: []float64{1}, Density: []float64{1}}.Check(), "two rows")
	expect.Error(t, spectral.PSD{Hz: []float64{1, 2}}.Check(), "0 densities")
}

// walk is a record with much of its variance in its slowest swings.
func walk(n int) []float64 {
	d, level := synthetic.NewGenerator(uint64(n)), 70.0
	return synthetic.Fill(n, func(int) float64 {
		level += 0.05 * d.NormFloat64()
		return level + d.NormFloat64()
	})
}

func TestPeriodogramAgreesWithGonum(t *testing.T) {
	const step = 0.1
	for n, tolerance := range map[int]float64{8: 1e-9, 1009: 1e-9, 4096: 1e-9, 3 << 15: 0.01, 7 * 11 * 13 * 125: 0.01} {
		x := walk(n)
		bands := expect.Must(spectral.Periodogram(x, step))
		checkOrder(t, bands)
		expect.Near(t, fmt.Sprint("the variance of ", n), bands.Variance(), stat.PopVariance(x, nil), 1e-10)
		bins := fourier.NewFFT(n).Coefficients(nil, x)
		for first := 0; first < len(bands); first += 48 { // two octaves at a time
			group := bands[first:min(len(bands), first+48)]
			want := 0.0
			for k := int(group[0].Low*float64(n)*step + 1); k < len(bins) && float64(k) <= group[len(group)-1].High*float64(n)*step+0.25; k++ {
				want += float64(min(2, 1+n-2*k)) * (real(bins[k])*real(bins[k]) + imag(bins[k])*imag(bins[k])) / float64(n) / float64(n)
			}
			// A long record's fast bands come from blocks, and scatter about the whole record's.
			expect.Near(t, fmt.Sprint("the bands of ", n, " from ", first), group.Variance(), want, 3*tolerance)
		}
	}
}

func TestALineKeepsItsFrequencyInALongRecord(t *testing.T) {
	const n = 100003
	for _, periods := range []float64{1, 30, 391, 600, 781, 2500, 33000} {
		bands := expect.Must(spectral.Periodogram(sine(n, periods, 2), 1))
		f := periods / n
		expect.Near(t, fmt.Sprint("the variance at ", periods), between(bands, 0.9*f-0.5/n, 1.1*f+0.5/n), 2, 5e-3)
		expect.Near(t, fmt.Sprint("the frequency of ", periods), bands.Moment(1)/2, f, 5e-3)
	}
}

func TestRowsOfBandsKeepTheVariance(t *testing.T) {
	for _, bands := range []spectral.Bands{expect.Must(spectral.Periodogram(walk(5000), 1)), rows(1, 0, 2, 1, 3, 0, 7, 0, 8, 5)} {
		p := bands.PSD()
		expect.Near(t, "the variance of the rows", expect.Must(p.Bands()).Variance(), bands.Variance(), 2e-3)
		expect.Near(t, "their trapezoidal sum", integrate.Trapezoidal(p.Hz, p.Density), bands.Variance(), 2e-3)
	}
}

func TestWelchAgreesWithGoDSP(t *testing.T) {
	const segment, step = 256, 0.01
	d := synthetic.NewGenerator(1)
	x := synthetic.Fill(40*segment+77, func(int) float64 { return d.NormFloat64() })
	periodic := func(n int) []float64 { return window.Hann(n + 1)[:n] }
	want, hz := dsp.Pwelch(slices.Clone(x), 1/step, &dsp.PwelchOptions{NFFT: segment, Noverlap: segment / 2, Window: periodic})
	bands, _, err := spectral.Welch(x, step, segment)
	if err != nil || len(bands) != segment/2 {
		t.Fatal(len(bands), err)
	}
	checkOrder(t, bands)
	for k := 2; k <= segment/2; k++ { // go-dsp leaves the mean in, which reaches bin 1
		expect.Near(t, fmt.Sprint("the frequency of bin ", k), bands[k-1].Hz, hz[k], 1e-12)
		expect.Near(t, fmt.Sprint("bin ", k), bands[k-1].Variance, want[k]*hz[1], 1e-9)
	}
}

func TestWelchTellsWhatItLoses(t *testing.T) {
	const n = 1 << 14
	slow, fast := sine(n, 1, 3), sine(n, 2000, 1)
	x := synthetic.Fill(n, func(i int) float64 { return slow[i] + fast[i] })
	for _, segment := range []int{128, 101} {
		_, lost, err := spectral.Welch(x, 1, segment)
		expect.NoError(t, err)
		expect.Near(t, "the share lost", lost, 0.9, 1e-3)
	}
	if bands, _, _ := spectral.Welch(x, 1, 0); len(bands) != n/8 {
		t.Errorf("the default segment gives %d bands", len(bands))
	}
	_, _, err := spectral.Welch(x, 1, n+1)
	expect.Error(t, err, "does not fit")
	expect.Near(t, "the steps of 0.1 s in 2 s", float64(spectral.SegmentSamples(2, 0.1)), 20, 0)
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	x := walk(200003)
	var results []string
	for _, cores := range []int{1, 3} {
		before := runtime.GOMAXPROCS(cores)
		bands, lost, _ := spectral.Welch(x, 1, 1000)
		a := analyse(x, 1, laws[1], spectral.Options{})
		runtime.GOMAXPROCS(before)
		results = append(results, fmt.Sprint(bands, lost, a.Estimate, a.Verdict, a.Bands))
	}
	if results[0] != results[1] {
		t.Error("one core and three give different results")
	}
}

func TestRandomRecordsHaveTheirSpectrum(t *testing.T) {
	bands := rows(0.1, 4, 1, 4, 10, 0.04)
	step, duration := bands.Sampling()
	if step > 1/(8*9.0) || duration < 4/0.1 {
		t.Fatalf("a step of %g s for %g s does not hold the spectrum", step, duration)
	}
	x := expect.Must(bands.Record(1<<18, step, 1))
	found := expect.Must(spectral.Periodogram(x, step))
	for _, edges := range [][2]float64{{0, 0.5}, {0.5, 2}, {2, 20}} {
		expect.Near(t, fmt.Sprint("the variance in ", edges), between(found, edges[0], edges[1]), between(bands, edges[0], edges[1]), 0.1)
	}
	expect.Near(t, "the kurtosis", stat.ExKurtosis(x, nil)+3, 3, 0.05)
	record := func(seed uint64) []float64 { return expect.Must(bands.Record(1001, step, seed)) }
	if !slices.Equal(record(1), record(1)) || slices.Equal(record(1), record(2)) {
		t.Error("the seed does not decide the record")
	}
	_, err := bands.Record(100, 0, 1)
	expect.Error(t, err, "a step above zero")
}

func BenchmarkWelch(b *testing.B) {
	x := walk(1 << 22)
	perSample(b, len(x), func() {
		_, _, err := spectral.Welch(x, 1, 4096)
		expect.NoError(b, err)
	})
}
