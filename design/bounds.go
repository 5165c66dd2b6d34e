package design

import (
	"math"

	"example.org/wearbode/transfer"
)

// bounds say how slow a filter may be.
type bounds struct {
	settle float64  // s; 0 for no bound
	poles  logRange // rad/s
}

// searchTimes returns the times in s for which the polish searches in turn, up to the first that is at least the given one.
// They do not depend on that time. So a looser bound has all the candidates of a tighter one, and never gives a worse design.
func (s *shaper) searchTimes(upTo float64) (times []float64) {
	upTo = min(upTo, 50*longest(s.objective.records), 1e8/s.fastest) // a wider range of poles costs the solvers too many digits
	for exponent := -9; ; exponent++ {
		for _, factor := range []float64{1, 2, 5} {
			time := s.defaultSettle * factor * math.Pow10(exponent)
			b := s.boundsAt(time)
			// A pair of poles needs a factor of 2, and the search some range.
			if usable := b.poles.high >= 4*b.poles.low && (b.settle == 0 || time > s.ownSettling); usable && (factor == 1 || exponent >= -1) {
				times = append(times, time)
			}
			if len(times) > 0 && times[len(times)-1] >= upTo*(1-1e-9) || exponent > 9 {
				return times
			}
		}
	}
}

// timeConstantsToSettle relates the times of the search to Options.Slowest. A lag settles in 4.6 time constants.
const timeConstantsToSettle = 5

// allowedTime returns the user's bound as a time of the search, in s.
func (s *shaper) allowedTime() float64 {
	if s.Settle == 0 {
		return timeConstantsToSettle * s.Slowest
	}
	return s.Settle
}

// boundsAt returns the bounds for a time of the search, in s.
func (s *shaper) boundsAt(time float64) bounds {
	if s.Settle == 0 {
		return bounds{poles: logRange{timeConstantsToSettle / time, s.fastest}}
	}
	// A slower pole could keep an error of just under 1 % for a long time, which is derating.
	slowest := time / 2
	if s.Slowest > 0 {
		slowest = min(slowest, s.Slowest)
	} else {
		slowest = min(slowest, longest(s.objective.records))
	}
	return bounds{time, logRange{1 / slowest, s.fastest}}
}

// feasibleScale returns the largest factor on a filter's error, up to the given one, at which it keeps
// the limits of its structure and settles in a time in s. A time of 0 is no bound.
func (s *shaper) feasibleScale(h parallelFilter, settle, scale float64) float64 {
	if removed := 1 - h.directGain(); removed*scale > 1 { // a negative gain at infinity would start a step in the wrong direction
		scale = 1 / removed
	}
	if settle > 0 {
		scale = min(scale, s.settlingScale(h, settle))
	}
	for i, f := range s.structure.frequencies() {
		removed := 1 - h.at(f)
		exceeds := func(scale float64) bool { return s.structure.constraintRatio(i, 1-complex(scale, 0)*removed) > 1 }
		if !exceeds(scale) {
			continue
		}
		low, high := 0.0, scale
		for range 14 {
			if middle := (low + high) / 2; exceeds(middle) {
				high = middle
			} else {
				low = middle
			}
		}
		scale = low
	}
	return scale
}

// settlingScale returns the largest factor on a filter's error at which a step through it and the loop has settled after a time in s.
func (s *shaper) settlingScale(h parallelFilter, settle float64) float64 {
	const perSettle, samples = 32, 5 * 32 // the slowest pole has decayed by e⁻⁸ from the first of these samples to the last
	const band = 0.995 * settlingBand     // the error may peak between them
	loop := s.unfilteredLoop
	if s.ownSettling < settle/1000 {
		loop = transfer.Gain(1)
	}
	both, err := transfer.Series(h.system(), loop)
	if err != nil {
		return 0
	}
	filtered, errFiltered := stepSamples(both, settle/perSettle, samples)
	unfiltered, errUnfiltered := stepSamples(loop, settle/perSettle, samples)
	if errFiltered != nil || errUnfiltered != nil {
		return 0
	}
	scale := math.Inf(1)
	for k := perSettle - 1; k < samples; k++ {
		change := filtered[k] - unfiltered[k]
		scale = min(scale, (band-math.Copysign(1, change)*(unfiltered[k]-1))/math.Abs(change))
	}
	return max(scale, 0)
}
