package timedomain

import "example.org/wearbode/internal/cycling"

// averagedSpan is one device's Tj over a step on the mean loss, or over several short ones.
type averagedSpan struct {
	after         int     // points of its batch that come before it
	start, length float64 // s
	before, f     float64 // periods of the output up to its start, and Hz
	knee          float64 // s from the start to a point within it, or 0 for none
	// Tj without its periodic ripple, and the ripple-free Tj, in °C: at that point, and at the end.
	kneeTj, kneeFree, tj, free    float64
	centre                        float64 // °C, about which the ripple lies on average
	valley, peak, onShare, second float64 // as in [periodicResponse]
}

// flank returns the time in s that the rise of a period takes, and its fall, as a spike at the end of a span. It is 0 if the span holds no period.
func (s *periodicResponse) flank(f, length float64) float64 {
	if f*length < 1-1e-9 || s.peak-s.valley <= cycling.NoiseSwing {
		return 0
	}
	return min(s.onShare/f, 0.49*length) // so that both flanks fit in
}

// trace adds the span to the points for a counter, and returns the number of ripple cycles among them.
// The neighbours are nil unless they are spans too.
//
// The points follow the ripple's valleys, with the last period as a spike up from them, so that slow cycles run between
// valleys and peaks. The spike is left out where a neighbour shows that it can only count as one more cycle of the ripple.
func (s *averagedSpan) trace(previous, next *averagedSpan, points *timeline) (cycles float64) {
	valley, peak, knee := s.tj+s.valley, s.tj+s.peak, s.lowAtKnee()
	rising := next != nil && next.tj+next.peak >= peak && next.tj+next.valley >= valley && next.lowAtKnee() >= valley && next.holdsPeriod()
	falling := previous != nil && previous.tj+previous.peak > peak && previous.tj+previous.valley >= valley && knee >= valley && previous.holdsPeriod()
	var flank float64
	if !rising && !falling {
		flank = (&periodicResponse{valley: s.valley, peak: s.peak, onShare: s.onShare}).flank(s.f, s.length)
	}
	if time := min(s.knee, s.length-2*flank); time > 0 {
		// An overshoot of a quarter of the ripple, on a rise that goes on, is a cycle with under 1 % of the damage of one period.
		if rising && previous != nil && knee-valley < (peak-valley)/4 && previous.tj+previous.valley <= valley {
			knee = min(knee, valley)
		}
		points.add(s.start+time, knee, s.kneeFree, s.before+s.f*time)
	}
	end, periods := s.start+s.length, s.before+s.f*s.length
	if flank > 0 {
		points.add(end-2*flank, valley, s.free, periods-2*flank*s.f)
		points.add(end-flank, peak, s.free, periods-flank*s.f)
		cycles = 1
	}
	points.add(end, valley, s.free, periods)
	return cycles
}

func (s *averagedSpan) holdsPeriod() bool { return s.f*s.length >= 1-1e-9 }

// lowAtKnee returns the ripple's valley at the knee, or at the end if there is none, in °C.
func (s *averagedSpan) lowAtKnee() float64 {
	if s.knee > 0 {
		return s.kneeTj + s.valley
	}
	return s.tj + s.valley
}
