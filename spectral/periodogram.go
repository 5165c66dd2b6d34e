package spectral

import (
	"context"
	"math"

	"example.org/wearbode/internal/fft"
)

// Periodogram returns the spectrum of a whole record with a step in s, taken as
// one period. Its bins are merged into logarithmic bands, 24 to the octave, which
// keep the record's variance. The slow swings that Welch's segments cut off are in it.
func Periodogram(record []float64, step float64) (Bands, error) {
	p, err := newPeriodicRecord(record, step)
	if err != nil {
		return nil, err
	}
	return transform(context.Background(), p).bands(context.Background())
}

// recordFFT is a period in the frequency domain.
type recordFFT interface {
	// bands returns the merged periodogram.
	bands(ctx context.Context) (Bands, error)
	// filter applies a gain without phase, given by frequency in Hz, and measures what comes out. It may call gain from several goroutines.
	filter(ctx context.Context, gain func(hz float64) float64, g *alphaMoments) (momentSums, error)
}

func transform(ctx context.Context, p *periodicRecord) recordFFT {
	if p.n > longestWholeFFT {
		return newSplitFFT(ctx, p)
	}
	w := &wholeFFT{periodicRecord: p, fft: fft.New(p.n), x: p.record}
	if p.n > len(p.record) {
		w.x = p.samples(make([]float64, p.n), 0)
	}
	w.bins = w.fft.Real(make([]complex128, p.n), w.x, p.mean)
	return w
}

// longestWholeFFT is the length up to which a period is transformed in one piece.
const longestWholeFFT = 1 << 16

// wholeFFT is a period that is transformed in one piece.
type wholeFFT struct {
	*periodicRecord
	fft  *fft.Transform
	x    []float64
	bins []complex128 // 0 to n/2
}

func (w *wholeFFT) bands(context.Context) (Bands, error) {
	scale := 2 / (float64(w.n) * float64(w.n))
	return w.merge(func(first, end int) (sum, moment float64) {
		for k := first; k < end; k++ {
			variance := scale * squared(w.bins[k]) * oneSided(k, w.n)
			sum += variance
			moment += variance * float64(k)
		}
		return sum, moment
	}), nil
}

func (w *wholeFFT) filter(ctx context.Context, gain func(float64) float64, g *alphaMoments) (momentSums, error) {
	z := make([]complex128, w.n)
	for k := 1; k < len(w.bins); k++ {
		z[k] = scaled(w.bins[k], gain(w.hz(float64(k)))*2*oneSided(k, w.n)/float64(w.n))
	}
	w.fft.Synthesise(z, len(w.bins))
	return g.sum(w.x[w.n-1], w.x, z), ctx.Err()
}

// merge builds the logarithmic bands. The function gives the variance of
// a run of bins, and its first moment in bins.
func (p *periodicRecord) merge(run func(first, end int) (sum, moment float64)) Bands {
	widening := math.Exp2(1.0/bandsPerOctave) - 1
	bands := make(Bands, 0, int(bandsPerOctave*math.Log2(float64(p.n))))
	for first := 1; first <= p.n/2; {
		end := min(p.n/2+1, first+max(1, int(float64(first)*widening)))
		low, high := float64(first)-0.5, min(float64(end)-0.5, float64(p.n)/2)
		sum, moment := run(first, end)
		centre := (low + high) / 2
		if sum > 0 {
			centre = max(low, min(high, moment/sum))
		}
		bands = append(bands, Band{p.hz(low), p.hz(high), p.hz(centre), sum})
		first = end
	}
	return bands
}

// oneSided is ½ for the Nyquist bin of n samples, which has no mirror image to fold in, and otherwise 1.
func oneSided(bin, n int) float64 {
	if 2*bin == n {
		return 0.5
	}
	return 1
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scaled(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }
