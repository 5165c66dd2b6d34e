package design

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/model"
)

// maxRecordSamples is about the most samples that the records of a search hold together.
// It trades the time of one evaluation for detail in long missions.
const maxRecordSamples = 1 << 17

// record is a mission, or a shorter record that represents it, in memory.
type record struct {
	mission   model.Mission
	reference model.Samples // the mission's current
	deviation float64       // A, of the whole mission's reference
	passes    float64       // of the record in the whole mission's duration
}

// longest returns the duration of the longest record, in s.
func longest(records []record) (duration float64) {
	for _, r := range records {
		duration = max(duration, r.mission.Duration())
	}
	return duration
}

// newRecord returns a record of at most size samples. A longer mission is averaged
// over blocks of steps, as far as that changes its reference by less than tolerance A
// RMS, and then cut down to the stretch that varies most.
func newRecord(ctx context.Context, m model.Mission, deviation, tolerance float64, size int) (record, error) {
	n := m.Current.Len()
	block, err := widestBlock(ctx, m.Current, (n+size-1)/size, tolerance)
	if err != nil {
		return record{}, err
	}
	size = min(size, n/block)
	first, variance := 0, -1.0
	for from := 0; from+size*block <= n; from += max(size*block/2, 1) {
		x, _, err := blockMeans(ctx, m.Current, from, block, size)
		if err != nil {
			return record{}, err
		}
		if v := stat.PopVariance(x, nil); v > variance {
			first, variance = from, v
		}
	}
	r := record{deviation: deviation, passes: float64(n) / float64(size*block)}
	for _, s := range m.Signals() {
		if *s, _, err = blockMeans(ctx, *s, first, block, size); err != nil {
			return record{}, err
		}
	}
	m.Step *= float64(block)
	r.mission, r.reference = m, m.Current.(model.Samples)
	if r.passes > 1.5 { // a stretch has its own share of the error
		r.deviation = stat.PopStdDev(r.reference, nil)
	}
	return r, nil
}

// widestBlock halves a number of samples until averaging over so many changes a signal by less than tolerance RMS.
func widestBlock(ctx context.Context, s model.Signal, block int, tolerance float64) (int, error) {
	for ; block > 1; block /= 2 {
		_, variance, err := blockMeans(ctx, s, 0, block, s.Len()/block)
		if err != nil || variance <= tolerance*tolerance {
			return block, err
		}
	}
	return 1, nil
}

// blockMeans returns the means of count blocks of samples from first on, and the mean variance within them.
func blockMeans(ctx context.Context, s model.Signal, first, block, count int) (means model.Samples, variance float64, err error) {
	means = make(model.Samples, 0, count)
	buffer := make([]float64, block*max(8192/block, 1))
	for len(means) < count {
		x := buffer[:min(len(buffer), block*(count-len(means)))]
		if err := s.ReadAt(x, first+block*len(means)); err != nil {
			return nil, 0, err
		}
		for ; len(x) > 0; x = x[block:] {
			mean := floats.Sum(x[:block]) / float64(block)
			for _, v := range x[:block] {
				variance += (v - mean) * (v - mean)
			}
			means = append(means, mean)
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return means, variance / float64(block*count), nil
}
