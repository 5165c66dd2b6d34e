package synthetic

import (
	"math"

	"example.org/wearbode/spectral"
)

// shapes holds the kinds of spectrum of a Gaussian temperature. Each draws a density
// by frequency, which lies between a lowest and a highest frequency.
var shapes = []struct {
	name string
	draw func(d Generator, low, high float64) func(f float64) float64
}{
	{"power of f", Generator.powerOfF}, {"two peaks", Generator.twoPeaks}, {"thermal", Generator.thermal}, {"several peaks", Generator.severalPeaks},
}

// Spectrum is that of a Gaussian temperature about [MeanTj].
type Spectrum struct {
	Shape string
	Bands spectral.Bands // K²
	Step  float64        // s; gives the fastest band ten samples a period
}

// MeanTj is the mean of a [Spectrum]'s temperature in °C.
const MeanTj = 80

// DrawSpectrum returns a spectrum of any shape, which spans up to a number of decades.
func DrawSpectrum(seed uint64, decades float64) Spectrum {
	d := NewGenerator(seed)
	shape := shapes[seed%uint64(len(shapes))]
	s := Spectrum{Shape: shape.name, Step: d.LogBetween(0.003, 1)}
	high := 0.1 / s.Step
	low := high / math.Pow(10, d.Between(0.1, decades))
	density := shape.draw(d, low, high)
	for f := low; f < high; f *= 1.02 {
		s.Bands = append(s.Bands, spectral.Band{Low: f, High: 1.02 * f, Hz: 1.01 * f, Variance: density(1.01*f) * f})
	}
	s.Bands = withVariance(s.Bands, math.Pow(d.Between(4, 12), 2))
	return s
}

// LongMission returns a random record, which holds 2000 periods of the slowest band if a million samples allow that.
func (s Spectrum) LongMission(seed uint64) Mission {
	n := 1 << int(min(max(math.Log2(2000/(s.Bands[0].Hz*s.Step))+1, 17), 20))
	x := must(s.Bands.Record(n, s.Step, seed))
	return Mission{Family: s.Shape, Tj: Fill(n, func(i int) float64 { return MeanTj + x[i] }), Step: s.Step}
}

func withVariance(b spectral.Bands, variance float64) spectral.Bands {
	scale := variance / b.Variance()
	return b.Shaped(func(float64) float64 { return scale })
}

// powerOfF runs from white noise, over 1/f, to steeper than a random walk.
func (d Generator) powerOfF(_, _ float64) func(float64) float64 {
	slope := d.Between(0, 2.6)
	return func(f float64) float64 { return math.Pow(f, -slope) }
}

// peak returns a density about a frequency. Its variance falls with that frequency, so that peaks far apart can do like damage.
func (d Generator) peak(centre, widest float64) func(float64) float64 {
	width, variance := d.LogBetween(0.03, widest), d.LogBetween(0.25, 4)*math.Pow(centre, -0.4)
	return func(f float64) float64 {
		u := math.Log(f/centre) / width
		return variance * math.Exp(-u*u/2) / (width * f)
	}
}

func (d Generator) twoPeaks(low, high float64) func(float64) float64 {
	slow, fast := d.peak(1.2*low, 0.3), d.peak(high/1.2, 0.3)
	return func(f float64) float64 { return slow(f) + fast(f) }
}

func (d Generator) severalPeaks(low, high float64) func(float64) float64 {
	var peaks []func(float64) float64
	for range 3 + d.IntN(3) {
		peaks = append(peaks, d.peak(d.LogBetween(low, high), 1))
	}
	return func(f float64) (density float64) {
		for _, peak := range peaks {
			density += peak(f)
		}
		return density
	}
}

// thermal is a loss with a corner frequency, behind a Foster network.
func (d Generator) thermal(low, high float64) func(float64) float64 {
	corner, slope := d.LogBetween(low, 3*high), d.Between(1, 4)
	r := Fill(3, func(int) float64 { return d.LogBetween(0.2, 1) })
	poles := Fill(len(r), func(int) float64 { return d.LogBetween(low, 3*high) })
	return func(f float64) float64 {
		var z complex128
		for k := range r {
			z += complex(r[k], 0) / complex(1, f/poles[k])
		}
		return (real(z)*real(z) + imag(z)*imag(z)) / (1 + math.Pow(f/corner, slope))
	}
}
