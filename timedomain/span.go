package timedomain

import (
	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/timedomain/rainflow"
)

// averagedSpan is one device's Tj over a step on the mean loss, or over several short ones.
type averagedSpan struct {
	after       int     // points of its batch that come before it
	end, length float64 // s
	periods, f  float64 // of the output up to its end, and Hz
	// The ripple's valley and the ripple-free Tj in °C at a point within the span, which lies so many s before the end. That is above zero.
	kneeValley, kneeFree, kneeAhead float64
	valley, peak, free              float64 // °C at the end; the first two are the extremes of short steps
	swing, middle                   float64 // K and °C, of the ripple on average
	onShare, second                 float64 // as in [rippleShape]
}

// spikeFlank returns the time in s that the rise of a ripple takes, and its fall, as a spike at the end of a span.
// It is 0 if the span holds no period, or the swing in K does not count.
func spikeFlank(swing, onShare, f, length float64) float64 {
	if !holdsPeriod(f, length) || swing <= cycling.NoiseSwing {
		return 0
	}
	if flank := onShare / f; flank < 0.49*length { // so that both flanks fit in
		return flank
	}
	return 0.49 * length
}

func holdsPeriod(f, length float64) bool { return f*length >= 1-1e-9 }

// spanPoints holds the points of some spans on their way to a counter. It is small enough for a core's first cache.
type spanPoints struct {
	n                        int
	times, tj, free, periods [256]float64
}

func (p *spanPoints) set(k int, time, tj, free, periods float64) {
	p.times[uint8(k)], p.tj[uint8(k)], p.free[uint8(k)], p.periods[uint8(k)] = time, tj, free, periods
}

// flush gives the points to a counter.
func (p *spanPoints) flush(counter *rainflow.Counter) {
	if n := p.n; n > 0 {
		counter.AddWithRipple(p.times[:n], p.tj[:n], rainflow.Ripple{Free: p.free[:n], Periods: p.periods[:n]})
		p.n = 0
	}
}

// add takes up to four points for span k, and reports whether they hold a cycle of its ripple.
//
// The points follow the ripple's valleys, with the last period as a spike up from them, so that slow cycles run between
// valleys and peaks. The spike is left out where a neighbour shows that it can only count as one more cycle of the ripple.
func (p *spanPoints) add(spans []averagedSpan, k int) (spike bool) {
	s, n := &spans[k], p.n
	// The conditions are numbers, since a noisy load would make branches on them unpredictable.
	knee, swing, needed := s.kneeValley, s.swing, 1
	if k > 0 && k+1 < len(spans) && spans[k-1].after == spans[k+1].after {
		before, next := &spans[k-1], &spans[k+1]
		rising := bit(next.peak >= s.peak) & bit(next.valley >= s.valley) & bit(next.kneeValley >= s.valley) & bit(holdsPeriod(next.f, next.length))
		falling := bit(before.peak > s.peak) & bit(before.valley >= s.valley) & bit(knee >= s.valley) & bit(holdsPeriod(before.f, before.length))
		// An overshoot of a quarter of the ripple, on a rise that goes on, is a cycle with under 1 % of the damage of one period.
		overshoot := rising & bit(knee > s.valley) & bit(4*(knee-s.valley) < swing) & bit(before.valley <= s.valley)
		knee, needed = [2]float64{knee, s.valley}[overshoot&1], 1-(rising|falling)
	}
	flank := float64(needed) * spikeFlank(swing, s.onShare, s.f, s.length)
	ahead, spikes := max(s.kneeAhead, 2*flank), bit(flank > 0)
	p.set(n, s.end-ahead, knee, s.kneeFree, s.periods-s.f*ahead)
	n += bit(ahead < s.length)
	p.set(n, s.end-2*flank, s.valley, s.free, s.periods-2*flank*s.f)
	p.set(n+1, s.end-flank, s.peak, s.free, s.periods-flank*s.f)
	n += 2 * spikes
	p.set(n, s.end, s.valley, s.free, s.periods)
	p.n = n + 1
	return spikes > 0
}

// countSpans gives the counter a batch's points and spans, in their order.
func (a *deviceDamage) countSpans(p *tjBatch) {
	done := 0
	for k := range p.spans {
		if after := p.spans[k].after; after > done || a.points.n > len(a.points.tj)-4 {
			a.points.flush(a.counter)
			p.countPart(a.counter, done, after)
			done = after
		}
		a.spikes[k] = a.points.add(p.spans, k)
	}
	a.points.flush(a.counter)
	p.countPart(a.counter, done, len(p.tj))
}

// addPeriods adds the ripple of a batch's spans to Miner's sum, without the cycles that the counter has got.
func (acc *damageAccumulator) addPeriods(p *tjBatch) {
	a, slowest, listed := acc.sums[p.device], acc.envelopeHz, acc.options.Cycles != nil
	a.batch = a.batch[:0]
	for first := 0; first < len(p.spans); first += listLen / 2 {
		list, n := &a.list, 0
		var periods [listLen]float64
		for k := first; k < min(first+listLen/2, len(p.spans)); k++ {
			s := &p.spans[k]
			swing := s.swing
			if swing <= cycling.NoiseSwing || s.f < slowest {
				continue
			}
			all, onTime, from := s.f*s.length, s.onShare/s.f, n
			list.set(n, swing, s.middle, onTime, max(all-float64(bit(a.spikes[k])), 0))
			periods[n%listLen], n = all, n+1
			if s.second > leastSecond*swing {
				list.set(n, s.second, s.middle-(swing-s.second)/2, onTime, all)
				periods[n%listLen], n = all, n+1
			}
			for i := from; listed && i < n; i++ {
				if list.count[i] > 0 {
					a.batch = append(a.batch, rainflow.Cycle{Range: list.swing[i], Mean: list.mean[i], Count: list.count[i], OnTime: onTime, Time: s.end})
				}
			}
		}
		a.ripple += floats.Dot(a.addList(n), periods[:n])
	}
	if len(a.batch) > 0 {
		acc.options.Cycles(p.device, a.batch)
	}
}

// bit compiles to a flag, not to a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
