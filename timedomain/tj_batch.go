package timedomain

import "example.org/wearbode/timedomain/rainflow"

// tjBatch carries a part of one device's temperature to a counting goroutine.
type tjBatch struct {
	timeline // only an inverter has more than Tj
	device   int
	spans    []averagedSpan
	ripples  []measuredRipple
	_        [64]byte // keeps the batches that different cores fill in different cache lines
}

// timeline holds Tj, with what a counter needs beside each value of an inverter's.
type timeline struct {
	times, tj []float64 // s and °C
	ripple    rainflow.Ripple
}

// add takes a time in s, with Tj and the ripple-free Tj in °C, and the periods of the output so far.
func (l *timeline) add(time, tj, rippleFree, periods float64) {
	l.times = append(l.times, time)
	l.tj = append(l.tj, tj)
	l.ripple.Free = append(l.ripple.Free, rippleFree)
	l.ripple.Periods = append(l.ripple.Periods, periods)
}

// countPart gives a counter the points from first up to end.
func (l *timeline) countPart(counter *rainflow.Counter, first, end int) {
	if first < end {
		counter.AddWithRipple(l.times[first:end], l.tj[first:end], rainflow.Ripple{Free: l.ripple.Free[first:end], Periods: l.ripple.Periods[first:end]})
	}
}

// reset empties the timeline, and keeps its memory.
func (l *timeline) reset() {
	l.times, l.tj, l.ripple.Free, l.ripple.Periods = l.times[:0], l.tj[:0], l.ripple.Free[:0], l.ripple.Periods[:0]
}

// measuredRipple is the ripple of periods that were stepped through. The counter has their cycles already.
type measuredRipple struct {
	rippleShape
	centre   float64 // °C, about which it lies
	f        float64 // Hz
	periods  float64
	resolved float64 // those of the periods that an [Envelope] shows, and so leaves out of its RippleDamage
}
