package spectral

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/slowcycle"
)

// minSamples is the length of the shortest record that has a spectrum.
const minSamples = 8

// periodicRecord is a checked record, seen as one period of a signal that repeats.
type periodicRecord struct {
	record []float64
	step   float64 // s
	n      int     // samples in the period: twice the record's if it is mirrored

	mean, variance, min, max float64
	ripple                   *ripple // below a record of peaks, or nil
}

// newPeriodicRecord checks a record with a step in s, and takes its statistics.
func newPeriodicRecord(record []float64, step float64) (*periodicRecord, error) {
	const largest = 1e60 // keeps every moment finite
	if !(step > 1/largest && step < largest) {
		return nil, fmt.Errorf("the step is %g s: it must be a finite time above zero", step)
	}
	if len(record) < minSamples {
		return nil, fmt.Errorf("a record of %d samples is too short for a spectrum: give at least %d, or count its cycles with wearbode simulate", len(record), minSamples)
	}
	first := record[0]
	parts := make([]recordSums, ceilDiv(len(record), longestWholeFFT))
	_ = inParallel(context.Background(), len(parts), func() func(int) {
		return func(i int) {
			parts[i] = newRecordSums(record[i*longestWholeFFT:min(len(record), (i+1)*longestWholeFFT)], first)
		}
	})
	low, high, sum, square := first, first, 0.0, 0.0
	for _, part := range parts {
		low, high, sum, square = min(low, part.low), max(high, part.high), sum+part.sum, square+part.square
	}
	if math.IsNaN(sum) || max(high, -low) >= largest {
		for i, x := range record {
			if !(math.Abs(x) < largest) {
				return nil, fmt.Errorf("sample %d is %g: a spectrum needs finite values below %g", i+1, x, largest)
			}
		}
	}
	n := float64(len(record))
	return &periodicRecord{record: record, step: step, n: len(record),
		mean: first + sum/n, variance: max(0, square/n-sum*sum/(n*n)), min: low, max: high}, nil
}

// recordSums holds the extremes of a part of a record, and the sums of its distances from a first sample, which makes a constant exact.
type recordSums struct{ low, high, sum, square float64 }

func newRecordSums(part []float64, first float64) recordSums {
	var s recordSums
	s.low, s.high = num.Widen(first, first, part)
	s.sum, s.square = num.Sums(part, first)
	return s
}

// samples returns len(buffer) samples from any index on, in buffer unless the record holds them in a row.
func (p *periodicRecord) samples(buffer []float64, first int) []float64 {
	if first >= 0 && first+len(buffer) <= len(p.record) {
		return p.record[first : first+len(buffer)]
	}
	at := (first%p.n + p.n) % p.n
	for i := range buffer {
		if at < len(p.record) {
			buffer[i] = p.record[at]
		} else {
			buffer[i] = p.record[p.n-1-at]
		}
		at++
		if at == p.n {
			at = 0
		}
	}
	return buffer
}

// hz returns the frequency of a bin of the period's transform.
func (p *periodicRecord) hz(bin float64) float64 { return bin / p.duration() }

// duration returns the length of the period in s.
func (p *periodicRecord) duration() float64 { return float64(p.n) * p.step }

// fundamental returns the part of the period that the rest only repeats, to a
// thousandth of its range. A cycle that is given ten times then does ten times the damage.
func (p *periodicRecord) fundamental() *periodicRecord {
	part := *p
	if p.n > len(p.record) {
		return &part
	}
	for rest, factor := p.n, 2; rest > 1; factor++ {
		if factor*factor > rest {
			factor = rest
		}
		for ; rest%factor == 0; rest /= factor {
			if n := part.n / factor; repeats(part.record, n, 1e-3*(p.max-p.min)) {
				part.record, part.n = part.record[:n], n
			}
		}
	}
	if part.n < p.n {
		part.min, part.max = slices.Min(part.record), slices.Max(part.record)
	}
	return &part
}

// repeats reports whether x is its first n samples over and over.
func repeats(x []float64, n int, tolerance float64) bool {
	for part := range slices.Chunk(x[n:], n) {
		for i, v := range part {
			if math.Abs(v-x[i]) > tolerance {
				return false
			}
		}
	}
	return true
}

// origin returns a sample that moves with the period when that is turned: the centre of its hot
// samples, on a circle. An extreme would not do, since it can jump between two equal ones.
func (p *periodicRecord) origin() int {
	if p.n > len(p.record) { // a mirrored record cannot be turned
		return 0
	}
	turn := func(samples int) complex128 { return cmplx.Rect(1, 2*math.Pi*float64(samples)/float64(p.n)) }
	turns := make([]complex128, int(math.Sqrt(float64(p.n))))
	for i := range turns {
		turns[i] = turn(i)
	}
	var centre complex128
	for first := 0; first < p.n; first += len(turns) {
		var part complex128
		for i, x := range p.record[first:min(p.n, first+len(turns))] {
			part += scaled(turns[i], (x-p.min)*(x-p.min))
		}
		centre += part * turn(first)
	}
	const offset = 0.3 // of a step; a symmetric period has its centre on a sample or between two, where rounding must not decide
	return int((cmplx.Phase(centre)/(2*math.Pi)+1)*float64(p.n)+offset) % p.n
}

// dwell returns the continuous time in s for which the record stays above the middle
// of its range, around its highest peak. A ripple does not break that time.
func (p *periodicRecord) dwell() float64 {
	peak := slices.Index(p.record, p.max)
	own := p.dwellOf(p.record, peak, (p.min+p.max)/2)
	r := p.ripple
	if r == nil {
		return own
	}
	free, valleys := r.RippleFree[:len(p.record)], r.Valley[:len(p.record)]
	valley := slices.Index(valleys, slices.Min(valleys))
	own = min(own, r.onTimeAt(peak))
	middle := (p.max + valleys[valley]) / 2
	for _, k := range []int{peak, max(peak-1, 0)} { // a peak at the end of a stall falls into the next sample
		if valleys[k] > middle {
			own = p.dwellOf(valleys, k, middle)
		}
	}
	if free[peak]-free[valley] <= hysteresis*(p.max-valleys[valley]) {
		return own
	}
	// The rise and the fall each make half of the cycle, and are slow if they last over a period of the ripple.
	apart := math.Abs(r.Periods[peak] - r.Periods[valley])
	other := r.Periods[len(p.record)-1] - apart
	if p.n > len(p.record) {
		other = apart
	}
	const slope = 1 / (1 - slowcycle.Onset)
	slow := (clamp01(slope*apart-slope*slowcycle.Onset) + clamp01(slope*other-slope*slowcycle.Onset)) / 2
	return own * math.Pow(max(p.dwellOf(free, peak, (free[peak]+free[valley])/2)/own, 1), slow)
}

func (p *periodicRecord) dwellOf(x []float64, peak int, middle float64) float64 {
	n, mirrored := len(x), p.n > len(x)
	samples := 0.0
	for _, direction := range []int{-1, 1} {
		for at := peak; x[at] > middle; samples++ {
			next := at + direction
			if next < 0 || next == n {
				if mirrored {
					break
				}
				next = (next + n) % n
			}
			if x[next] <= middle {
				samples += (x[at] - middle) / (x[at] - x[next])
				break
			}
			at = next
		}
	}
	return max(samples, 0.5) * p.step
}
