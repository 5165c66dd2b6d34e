package timedomain

import (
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
	valley, peak, free              float64 // °C at the end
	middle                          float64 // °C, between the ripple's valley and peak on average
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
	knee, spike := s.kneeValley, true
	if k > 0 && k+1 < len(spans) && spans[k-1].after == spans[k+1].after {
		before, next := &spans[k-1], &spans[k+1]
		switch {
		case next.peak >= s.peak && next.valley >= s.valley && next.kneeValley >= s.valley:
			spike = !holdsPeriod(next.f, next.length)
			// An overshoot of a quarter of the ripple, on a rise that goes on, is a cycle with under 1 % of the damage of one period.
			if knee > s.valley && knee-s.valley < (s.peak-s.valley)/4 && before.valley <= s.valley {
				knee = s.valley
			}
		case before.peak > s.peak && before.valley >= s.valley && knee >= s.valley:
			spike = !holdsPeriod(before.f, before.length)
		}
	}
	var flank float64
	if spike {
		flank = spikeFlank(s.peak-s.valley, s.onShare, s.f, s.length)
	}
	ahead := s.kneeAhead
	if ahead < 2*flank {
		ahead = 2 * flank
	}
	if ahead < s.length {
		p.set(n, s.end-ahead, knee, s.kneeFree, s.periods-s.f*ahead)
		n++
	}
	if flank > 0 {
		p.set(n, s.end-2*flank, s.valley, s.free, s.periods-2*flank*s.f)
		p.set(n+1, s.end-flank, s.peak, s.free, s.periods-flank*s.f)
		n += 2
	}
	p.set(n, s.end, s.valley, s.free, s.periods)
	p.n = n + 1
	return flank > 0
}

// countSpans gives the counter a batch's points and spans, in their order.
func (a *deviceDamage) countSpans(p *tjBatch) {
	done := 0
	a.spikes = a.spikes[:0]
	for k := range p.spans {
		if after := p.spans[k].after; after > done || a.points.n > len(a.points.tj)-4 {
			a.points.flush(a.counter)
			p.countPart(a.counter, done, after)
			done = after
		}
		a.spikes = append(a.spikes, a.points.add(p.spans, k))
	}
	a.points.flush(a.counter)
	p.countPart(a.counter, done, len(p.tj))
}

// addPeriods adds the ripple of a batch's spans to Miner's sum, without the cycles that the counter has got.
func (acc *damageAccumulator) addPeriods(p *tjBatch) {
	a, slowest, listed := acc.sums[p.device], acc.envelopeHz, acc.options.Cycles != nil
	a.batch = a.batch[:0]
	for k := range p.spans {
		s := &p.spans[k]
		first := s.peak - s.valley
		if first <= cycling.NoiseSwing || s.f < slowest {
			continue
		}
		periods, onTime := s.f*s.length, s.onShare/s.f
		count := periods
		if k < len(a.spikes) {
			count -= float64(bit(a.spikes[k]))
		}
		a.addRipple(first, s.middle, onTime, count, periods)
		if listed && count > 0 {
			a.batch = append(a.batch, rainflow.Cycle{Range: first, Mean: s.middle, Count: count, OnTime: onTime, Time: s.end})
		}
		if s.second > leastSecond*first {
			mean := s.middle - (first-s.second)/2
			a.addRipple(s.second, mean, onTime, periods, periods)
			if listed {
				a.batch = append(a.batch, rainflow.Cycle{Range: s.second, Mean: mean, Count: periods, OnTime: onTime, Time: s.end})
			}
		}
	}
	if len(a.batch) > 0 {
		acc.options.Cycles(p.device, a.batch)
	}
}

// addRipple adds so many periods of a cycle to the ripple's damage, and count of them to Miner's sum.
func (a *deviceDamage) addRipple(swing, mean, onTime, count, periods float64) {
	if count <= 0 {
		a.ripple += periods * a.law.Damage(swing, mean, onTime)
		return
	}
	a.cycles += count
	a.ripple += periods / count * a.miner.Add(swing, mean, onTime, count)
}

// bit compiles to a flag, not to a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
