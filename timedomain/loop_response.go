package timedomain

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// loopResponse is a current loop's response to a jump of 1, over one step. A loop can be a million
// times faster than the step, so the response is taken in several windows, each shorter than the one before.
type loopResponse struct {
	step    float64 // s
	windows []responseWindow
}

// responseWindow holds the response, as a share of its steady value, at the ends of equal intervals from the jump on.
type responseWindow struct {
	interval float64 // s
	current  []float64
}

// newLoopResponse returns the response of a loop over a step in s.
func newLoopResponse(loop transfer.Loop, step float64) (*loopResponse, error) {
	const intervals, shorter = 1024, 32 // in a window, and from one window to the next
	closed, steady, err := control.Loop(loop).Linearise(1)
	if err != nil {
		return nil, err
	}
	if steady == 0 { // such as a high-pass filter
		steady = 1
	}
	poles, err := closed.Poles()
	var fastest float64 // rad/s
	for _, p := range poles {
		fastest = max(fastest, cmplx.Abs(p))
	}
	r := &loopResponse{step: step}
	for interval := step / intervals; err == nil; interval /= shorter {
		w := responseWindow{interval, make([]float64, intervals)}
		for k := range w.current {
			w.current[k] = 1 / steady
		}
		var filter *transfer.Filter
		if filter, err = closed.Filter(interval); err == nil {
			filter.Run(w.current, w.current)
		}
		if r.windows = append(r.windows, w); interval*fastest < 0.25 {
			break
		}
	}
	return r, err
}

// isPrompt reports whether the current reaches its steady value so soon that the delay does not shorten a pulse of one step.
func (r *loopResponse) isPrompt() bool {
	w := r.windows[0]
	var late float64 // s, the area between the current and its steady value
	for _, current := range w.current {
		late += math.Abs(1-current) * w.interval
	}
	return math.Abs(w.current[len(w.current)-1]-1) <= substepTolerance/10 && late <= substepTolerance*r.step
}

// peakTime returns the time in s at which the current overshoots most, or +Inf if it hardly does.
func (r *loopResponse) peakTime() float64 {
	highest, time := 1+substepTolerance, math.Inf(1)
	for _, w := range r.windows {
		if k := floats.MaxIdx(w.current); w.current[k] > highest {
			highest, time = w.current[k], float64(k+1)*w.interval
		}
	}
	return time
}

// overshootTime returns the time in s after a jump at which Tj peaks, if the loop's overshoot takes it clearly
// above its values at both ends of the step. Otherwise it returns +Inf. The currents are shares of the mission's peak.
func (r *loopResponse) overshootTime(chip device.Foster, from, to float64) float64 {
	var atEnd, highest, time float64 // K for each W at the mission's peak, and s
	for i, w := range r.windows {
		rise := make([]float64, len(w.current))
		for m, tau := range chip.Tau {
			share, x := num.StepResponse(w.interval/tau), 0.0
			for k, response := range w.current {
				current := from + (to-from)*response
				x += (chip.R[m]*(current*current-from*from) - x) * share
				rise[k] += x
			}
		}
		if i == 0 {
			atEnd = max(rise[len(rise)-1], 0)
		}
		for k, x := range rise {
			if x > highest {
				highest, time = x, float64(k+1)*w.interval
			}
		}
	}
	const exponent = 5 // about that of the swing in a law
	if exponent*(highest-atEnd) <= substepTolerance*chip.Impedance(r.step) {
		return math.Inf(1)
	}
	return time
}

// soonestOvershoot returns the least overshootTime over the kinds of jump that a mission has.
func (r *loopResponse) soonestOvershoot(ctx context.Context, chip device.Foster, m model.Mission) (float64, error) {
	soonest := min(r.overshootTime(chip, 0, 1), r.overshootTime(chip, 0.7, 1), r.overshootTime(chip, 1, 0))
	// A reversal is the worst jump: the chip is hot already, and the overshoot is twice as high.
	if math.IsInf(r.overshootTime(chip, -1, 1), 1) {
		return soonest, nil
	}
	var reversal, peak float64
	err := eachJump(ctx, m, func(_ int, x []float64) {
		for k, to := range x[1:] {
			if peak = max(peak, math.Abs(to)); x[k]*to < 0 {
				reversal = max(reversal, min(math.Abs(x[k]), math.Abs(to)))
			}
		}
	})
	if reversal > 0 {
		soonest = min(soonest, r.overshootTime(chip, -1, reversal/peak), r.overshootTime(chip, -reversal/peak, 1))
	}
	return soonest, err
}
