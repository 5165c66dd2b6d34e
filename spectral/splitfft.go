package spectral

import (
	"context"
	"math"
	"slices"

	"example.org/wearbode/internal/fft"
)

// A long period is split by frequency. Its slow part is transformed whole, on a
// coarse grid of a convenient length, and its fast part in blocks that stay in
// the cache. Any length then costs the same for each sample, and little memory.
// The sizes trade speed against the error at the crossover, which TestRepeatingOrTurningARecordChangesLittle checks.
const (
	blockLength = 8192
	blockMargin = 768       // the reach of the fast part's filter, in samples
	crossover   = 1.0 / 128 // cycles per sample; the parts overlap in the octave below
)

// fastShare is the share of a frequency, in cycles per sample, that belongs to the fast part.
func fastShare(frequency float64) float64 {
	if frequency >= crossover {
		return 1
	}
	return (1 - math.Cos(math.Pi*max(0, 2*frequency/crossover-1))) / 2
}

// splitFFT is a long period in the frequency domain.
type splitFFT struct {
	*periodicRecord
	grid *splineGrid
	slow []complex128 // the transform's bins up to the crossover
}

func newSplitFFT(ctx context.Context, p *periodicRecord) *splitFFT {
	g := newSplineGrid(p.n)
	return &splitFFT{p, g, g.transform(ctx, p)}
}

func (s *splitFFT) bands(ctx context.Context) (Bands, error) {
	fast, err := s.fastVariance(ctx)
	if err != nil {
		return nil, err
	}
	n := float64(s.n)
	width := n / blockLength // of a block's bin, in bins of the period
	bands := s.merge(func(first, end int) (sum, moment float64) {
		for k := first; k < min(end, len(s.slow)); k++ {
			variance := 2 * squared(s.slow[k]) / (n * n) * (1 - fastShare(float64(k)/n))
			sum += variance
			moment += variance * float64(k)
		}
		low, high := float64(first)-0.5, float64(end)-0.5
		if end > s.n/2 {
			high = math.Inf(1)
		}
		for j := int(low/width + 0.5); j < len(fast) && (float64(j)-0.5)*width < high; j++ {
			from, to := max(low, (float64(j)-0.5)*width), min(high, (float64(j)+0.5)*width)
			variance := fast[j] * fastShare(float64(j)/blockLength) * max(0, to-from) / width
			sum += variance
			moment += variance * (from + to) / 2
		}
		return sum, moment
	})
	if found := bands.Variance(); found > 0 { // the parts agree to about a thousandth
		bands = bands.Shaped(func(float64) float64 { return s.variance / found })
	}
	return bands, nil
}

// fastVariance returns the variance in each bin of a block. The squares of the
// blocks' windows add up to 1 all round the period, so every sample counts alike.
func (s *splitFFT) fastVariance(ctx context.Context) ([]float64, error) {
	const overlap = blockLength / 4
	count := ceilDiv(s.n, blockLength-overlap)
	shortest := s.n/count + overlap
	var tapers [2][]float64 // some blocks have one more sample
	for k := range tapers {
		tapers[k] = slices.Repeat([]float64{1}, shortest+k)
	}
	for i := range overlap {
		sin := math.Sin(math.Pi / 2 * (float64(i) + 0.5) / overlap)
		rise := math.Sin(math.Pi / 2 * sin * sin)
		for _, taper := range tapers {
			taper[i], taper[len(taper)-1-i] = rise, rise
		}
	}
	power, err := sumOfPeriodograms(ctx, count, blockLength, func(buffer []float64, block int) (_, _ []float64) {
		first, end := mulDiv(block, s.n, count), mulDiv(block+1, s.n, count)+overlap
		return s.samples(buffer[:end-first], first), tapers[end-first-shortest]
	})
	for j := range power {
		power[j] /= blockLength * float64(s.n)
	}
	return power, err
}

func (s *splitFFT) filter(ctx context.Context, gain func(float64) float64, g *alphaMoments) (momentSums, error) {
	const hop = blockLength - 2*blockMargin
	n := float64(s.n)
	s.grid.synthesise(ctx, func(k int) complex128 {
		return scaled(s.slow[k], gain(s.hz(float64(k)))*(1-fastShare(float64(k)/n))*2/n)
	})
	fastGain := make([]float64, blockLength/2+1)
	for j := range fastGain {
		frequency := float64(j) / blockLength
		fastGain[j] = gain(frequency/s.step) * fastShare(frequency) * 2 * oneSided(j, blockLength) / blockLength
	}
	blockSums := make([]momentSums, ceilDiv(s.n, hop))
	err := inParallel(ctx, ceilDiv(len(blockSums), 2), func() func(int) {
		t, buffers := fft.New(blockLength), make([]float64, 2*blockLength)
		z := [2][]complex128{make([]complex128, blockLength), make([]complex128, blockLength)}
		var nodes []complex128
		return func(pair int) {
			var x [2][]float64
			for i := range x {
				x[i] = s.samples(buffers[i*blockLength:][:blockLength], (2*pair+i)*hop-blockMargin)
			}
			t.FilterPair(z, x, s.mean, fastGain)
			for i := range min(2, len(blockSums)-2*pair) {
				block := 2*pair + i
				end := blockMargin + min(hop, s.n-block*hop)
				nodes = s.grid.nodes(nodes, block*hop, block*hop+end-blockMargin)
				s.grid.add(z[i][blockMargin:end], nodes, block*hop)
				blockSums[block] = g.sum(x[i][blockMargin-1], x[i][blockMargin:end], z[i][blockMargin:end])
			}
		}
	})
	var total momentSums
	for _, t := range blockSums {
		total.add(t)
	}
	return total, err
}
