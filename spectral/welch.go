package spectral

import (
	"context"
	"fmt"
	"math"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/fft"
	"example.org/wearbode/internal/num"
)

// Welch returns the spectrum of a record with a step in s by Welch's method:
// the mean periodogram of Hann-windowed segments that overlap by half, each less
// its own mean. There is a band for every bin above 0 Hz. A segment of 0 samples
// stands for the largest power of two that fits into the record four times.
//
// Segments cut off the swings that are slower than they are. Lost is the share
// of the record's variance, from 0 to 1, that the spectrum lacks.
func Welch(record []float64, step float64, segment int) (bands Bands, lost float64, err error) {
	p, err := newPeriodicRecord(record, step)
	if err != nil {
		return nil, 0, err
	}
	if segment == 0 {
		for segment = minSamples; segment <= p.n/8; {
			segment *= 2
		}
	}
	if segment < minSamples || segment > p.n {
		return nil, 0, fmt.Errorf("a segment of %d samples does not fit this record: choose from %d to %d", segment, minSamples, p.n)
	}
	taper, hop := window.Hann(segment + 1)[:segment], segment-segment/2 // go-dsp's window is symmetric; this one repeats
	count := (p.n-segment)/hop + 1
	power, err := sumOfPeriodograms(context.Background(), count, segment, func(_ []float64, index int) (_, _ []float64) {
		return record[index*hop:][:segment], taper
	})
	resolution, scale := 1/(float64(segment)*step), 1/(float64(count)*float64(segment)*floats.Dot(taper, taper))
	bands = make(Bands, segment/2)
	for i := range bands {
		k := float64(i + 1)
		bands[i] = Band{(k - 0.5) * resolution, min(k+0.5, float64(segment)/2) * resolution, k * resolution, power[i+1] * scale}
	}
	if p.variance > 0 {
		lost = max(0, 1-bands.Variance()/p.variance)
	}
	return bands, lost, err
}

// SegmentSamples returns the segment for [Welch] that lasts so many seconds, at a step in s.
// Zero stays zero, which leaves the choice to Welch.
func SegmentSamples(seconds, step float64) int {
	if seconds == 0 {
		return 0
	}
	return int(min(max(math.Round(seconds/step), 1), math.MaxInt32))
}

// sumOfPeriodograms returns Σ |X|² over count segments, each less its mean, tapered and padded to a length, with the negative
// frequencies folded in. The function returns a segment's samples, for which it may use buffer, and a taper that is as long.
func sumOfPeriodograms(ctx context.Context, count, length int, segment func(buffer []float64, index int) (x, taper []float64)) ([]float64, error) {
	// Two segments are transformed as one complex sequence. Folding its spectrum adds theirs up.
	const mostJobs = 16
	pairs := ceilDiv(count, 2)
	sums := make([][]float64, min(pairs, mostJobs))
	err := inParallel(ctx, len(sums), func() func(int) {
		t, buffers, z := fft.New(length), make([]float64, 2*length), make([]complex128, length)
		return func(job int) {
			sum := make([]float64, length/2+1)
			for pair := job; pair < pairs && ctx.Err() == nil; pair += len(sums) {
				var b, taperB []float64
				a, taperA := segment(buffers[:length], 2*pair)
				if 2*pair+1 < count {
					b, taperB = segment(buffers[length:], 2*pair+1)
				}
				taperPair(z, a, taperA, b, taperB)
				t.Complex(z)
				addFolded(sum, z)
			}
			sums[job] = sum
		}
	})
	if err != nil {
		return nil, err
	}
	for _, sum := range sums[1:] {
		floats.Add(sums[0], sum)
	}
	sums[0][length/2] *= oneSided(length/2, length)
	return sums[0], nil
}

// taperPair fills the real part of z from a and the imaginary part from b: less the mean, tapered, and padded with zeros.
func taperPair(z []complex128, a, taperA, b, taperB []float64) {
	meanA, meanB, both := meanOf(a), meanOf(b), min(len(a), len(b))
	pairs, x, y, wx, wy := z[:both], a[:both], b[:both], taperA[:both], taperB[:both]
	for i := range x {
		pairs[i] = complex((x[i]-meanA)*wx[i], (y[i]-meanB)*wy[i])
	}
	clear(z[both:])
	for i := both; i < len(a); i++ {
		z[i] = complex((a[i]-meanA)*taperA[i], 0)
	}
	for i := both; i < len(b); i++ {
		z[i] = complex(0, (b[i]-meanB)*taperB[i])
	}
}

// addFolded adds to each bin above 0 Hz the power of z at that frequency and at its negative.
func addFolded(sum []float64, z []complex128) {
	for k := 1; k < len(sum); k++ {
		sum[k] += squared(z[k]) + squared(z[len(z)-k])
	}
}

// meanOf is exact for a constant, and does not depend on where x lies in memory. It is 0 without samples.
func meanOf(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	sum, _ := num.Sums(x, x[0])
	return x[0] + sum/float64(len(x))
}
