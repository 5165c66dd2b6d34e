package timedomain

import (
	"math"
	"slices"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/cycling"
)

// Envelope splits an inverter's Tj into a ripple and the slow swings around it, step by step.
// Where the output turns so slowly that the steps resolve its ripple, Peak and Valley are both Tj itself.
type Envelope struct {
	Peak, Valley []float64 // °C, the extremes of Tj within a period
	RippleFree   []float64 // °C, the response to the mean loss of the positions
	Periods      []float64 // of the output, from the start of the pass to the end of each step
	RippleDamage float64   // the share of life that the ripple between Valley and Peak uses in a pass
}

// envelopeFrequency returns the output frequency in Hz from which an [Envelope] separates the ripple.
func (s *setup) envelopeFrequency() float64 {
	const stepsInPeriod, periodsInPass = 4, 8 // chosen: fewer steps do not resolve a ripple, and fewer periods are slow cycles
	return min(max(s.thermalCutoff(), periodsInPass/s.duration), 1/(stepsInPeriod*s.mission.Step))
}

// envelopeRecorder fills an Envelope. It joins steps that are shorter than a period.
type envelopeRecorder struct {
	*setup
	Envelope
	device  int
	first   int     // of the steps that have not yet filled a period
	periods float64 // in them
}

func (r *envelopeRecorder) add(op *operatingPoint, valley, peak, rippleFree float64) {
	k := op.sample
	r.Valley[k], r.Peak[k], r.RippleFree[k] = valley, peak, rippleFree
	if r.device == 0 { // the devices share the periods
		r.Periods[k] = op.periods + op.f*r.mission.Step
	}
	if op.f < r.envelopeHz {
		r.joinLast(k)
		r.first = k + 1
		return
	}
	r.periods += op.f * r.mission.Step
	if r.periods > 1-1e-9 {
		r.join(r.first, k+1)
	} else if k == len(r.Peak)-1 {
		r.joinLast(k + 1)
	}
}

// joinLast ends the waiting steps before sample end. They hold less than a period, so they are joined with the step before.
func (r *envelopeRecorder) joinLast(end int) {
	if r.first < end {
		r.join(max(r.first-1, 0), end)
	}
}

// join gives the steps from first up to end the extremes of them all.
func (r *envelopeRecorder) join(first, end int) {
	valley, peak := slices.Min(r.Valley[first:end]), slices.Max(r.Peak[first:end])
	for k := first; k < end; k++ {
		r.Valley[k], r.Peak[k] = valley, peak
	}
	r.first, r.periods = end, 0
}

// slowSwings returns the record that [Device].Tj describes. Mission swings that are small
// compared with the ripple stay near its middle, since the ripple's own term covers them.
func (e *Envelope) slowSwings() []float64 {
	low, high, ripple := math.Inf(1), math.Inf(-1), 0.0
	for k, peak := range e.Peak {
		middle := (peak + e.Valley[k]) / 2
		low, high, ripple = min(low, middle), max(high, middle), max(ripple, peak-e.Valley[k])
	}
	tj, span := bulk.Floats(len(e.Peak)), max(high-low, ripple/4, cycling.NoiseSwing)
	for k, peak := range e.Peak {
		middle := (peak + e.Valley[k]) / 2
		tj[k] = middle + (peak-e.Valley[k])*(middle-(low+high)/2)/span
	}
	return tj
}
