package timedomain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/timedomain/rainflow"
)

// averagedSpan is one device's Tj over a step on the mean loss, or over several short ones.
type averagedSpan struct {
	after       int32 // points of its batch that come before it
	holdsPeriod bool
	spike       bool    // the counter has got one of its periods
	end, length float64 // s
	periods, f  float64 // of the output up to its end, and Hz
	// The ripple's valley and the ripple-free Tj in °C at a point within the span, which lies so many s before the end. That is above zero.
	kneeValley, kneeFree, kneeAhead float64
	valley, peak                    float64 // °C at the end, or the extremes of short steps
	free, peakFree                  float64 // °C, the ripple-free Tj at that valley and that peak
	swing, middle                   float64 // K and °C, of the ripple on average
	onTime, second                  float64 // s, the ripple's t_on, and as in [rippleShape]
}

// spikeFlank returns the time in s that the rise of a ripple takes, and its fall, as a spike at the end of a span.
// It takes the ripple's swing in K and its t_on in s, and is 0 if the swing does not count.
func spikeFlank(swing, onTime, length float64) float64 {
	if swing <= cycling.NoiseSwing {
		return 0
	}
	if onTime < 0.49*length { // so that both flanks fit in
		return onTime
	}
	return 0.49 * length
}

func holdsPeriod(f, length float64) bool { return f*length >= 1-1e-9 }

// spanPoints holds the points of some spans on their way to a counter. It is small enough for a core's first cache.
type spanPoints struct {
	times, tj, free, periods [256]float64
}

func (p *spanPoints) set(k int, time, tj, free, periods float64) {
	p.times[uint8(k)], p.tj[uint8(k)], p.free[uint8(k)], p.periods[uint8(k)] = time, tj, free, periods
}

// trace gives a counter the spans from first on, as many as fit and have no point of their batch between them.
// It returns the next span, and sets each one's spike.
//
// The points follow the ripple's valleys, with the last period as a spike up from them, so that slow cycles run between
// valleys and peaks. The spike is left out where a neighbour shows that it can only count as one more cycle of the ripple.
func (p *spanPoints) trace(counter *rainflow.Counter, spans []averagedSpan, first int) (k int) {
	n := 0
	for k = first; k < len(spans) && n <= len(p.tj)-4 && spans[k].after == spans[first].after; k++ {
		s := &spans[k]
		knee, valley, peak, spike := s.kneeValley, s.valley, s.peak, s.holdsPeriod
		if k > 0 && k+1 < len(spans) && spans[k-1].after == spans[k+1].after {
			before, next := &spans[k-1], &spans[k+1]
			switch {
			case next.peak >= peak && next.valley >= valley && next.kneeValley >= valley && next.holdsPeriod:
				// An overshoot of a quarter of the ripple, on a rise that goes on, is a cycle with under 1 % of the damage of one period.
				if spike = false; 4*(knee-valley) < s.swing && before.valley <= valley {
					knee = min(knee, valley)
				}
			case before.peak > peak && before.valley >= valley && knee >= valley && before.holdsPeriod:
				spike = false
			}
		}
		ahead, flank := s.kneeAhead, 0.0
		if spike {
			flank = spikeFlank(s.swing, s.onTime, s.length)
			ahead = max(ahead, 2*flank)
		}
		if ahead < s.length {
			p.set(n, s.end-ahead, knee, s.kneeFree, s.periods-s.f*ahead)
			n++
		}
		if flank > 0 {
			p.set(n, s.end-2*flank, valley, s.free, s.periods-2*flank*s.f)
			p.set(n+1, s.end-flank, peak, s.peakFree, s.periods-flank*s.f)
			n += 2
		}
		p.set(n, s.end, valley, s.free, s.periods)
		n, s.spike = n+1, flank > 0
	}
	counter.AddWithRipple(p.times[:n], p.tj[:n], rainflow.Ripple{Free: p.free[:n], Periods: p.periods[:n]})
	return k
}

// countSpans gives the counter a batch's points and spans, in their order.
func (a *deviceDamage) countSpans(p *tjBatch) {
	done := 0
	for k := 0; k < len(p.spans); {
		p.countPart(a.counter, done, int(p.spans[k].after))
		done, k = int(p.spans[k].after), a.points.trace(a.counter, p.spans, k)
	}
	p.countPart(a.counter, done, len(p.tj))
}

// addPeriods adds the ripple of a batch's spans to Miner's sum, without the cycles that the counter has got.
func (acc *damageAccumulator) addPeriods(p *tjBatch) {
	a := acc.sums[p.device]
	a.batch = a.batch[:0]
	for spans := range slices.Chunk(p.spans, listLen/2) {
		l, n := &a.list, a.list.setRipples(spans, acc.envelopeHz)
		a.ripple += floats.Dot(a.addList(n), l.periods[:n])
		a.rippleCycle.addList(l, n)
		for k := 0; k < n && acc.options.Cycles != nil; k++ {
			if l.count[k] > 0 {
				a.batch = append(a.batch, rainflow.Cycle{Range: l.swing[k], Mean: l.mean[k], Count: l.count[k], OnTime: l.onTime[k], Time: l.end[k]})
			}
		}
	}
	if len(a.batch) > 0 {
		acc.options.Cycles(p.device, a.batch)
	}
}

// setRipples sets the list to the one or two cycles of each span's period, from a frequency in Hz up. It returns their number.
func (l *cycleList) setRipples(spans []averagedSpan, slowest float64) (n int) {
	for k := range spans {
		s := &spans[k]
		if s.swing <= cycling.NoiseSwing || s.f < slowest {
			continue
		}
		periods, onTime := s.f*s.length, s.onTime
		l.set(n, s.swing, s.middle, onTime, math.Abs(periods-float64(num.Bit(s.spike)))) // rounding may leave just under one period
		l.periods[n&(listLen-1)], l.end[n&(listLen-1)], l.hz[n&(listLen-1)], n = periods, s.end, s.f, n+1
		if s.second > leastSecond*s.swing {
			l.set(n, s.second, s.middle-(s.swing-s.second)/2, onTime, periods)
			l.periods[n&(listLen-1)], l.end[n&(listLen-1)], l.hz[n&(listLen-1)], n = periods, s.end, s.f, n+1
		}
	}
	return n
}
