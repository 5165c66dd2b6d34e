package timedomain

import (
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
)

// ErrRunaway means that the loss rises with Tj until Tj has no bound.
var ErrRunaway = device.ErrRunaway

// Result is the outcome of one pass of a mission.
type Result struct {
	Duration   float64  // s
	Devices    []Device // the switch, and then the diode where there is one
	Violations []Violation
	// UnsteadyShare is the share of the steps, from 0 to 1, in which an inverter's load
	// changes much within a period of its output. Simulate steps through those periods.
	UnsteadyShare float64
	Warnings      []string

	PeakCurrent float64 // A, the largest magnitude of the converter's current
	Distance    float64 // m, that of the mission
	// OuterError is nil without an outer loop.
	OuterError *model.OuterError

	// Substeps is the number of parts in which each step was simulated; see [Substeps].
	Substeps int
	// Fine is Devices with the Tj and the Envelope of every substep. It is nil unless Tj is kept and there are several.
	Fine []Device
}

// Device is the outcome for one switch or diode.
type Device struct {
	Name          string  // "switch" or "diode"
	Damage        float64 // share of life that a pass uses
	RippleDamage  float64 // the part of it that an inverter's ripple would do alone
	UntestedShare float64 // share of Damage, 0 to 1, from cycles outside the law's tested range
	Cycles        float64 // number of cycles, ripple included

	// UntestedReason says in words what puts UntestedShare outside the law's tests, and how far.
	UntestedReason string
	// Ripple is the typical cycle of RippleDamage. It is zero without a ripple.
	Ripple RippleCycle

	// TjMax is that of an inverter's hottest position, which need not be the weakest.
	TjMin, TjMax, TjMean float64 // °C
	MeanLoss             float64 // W
	// Tj, in °C, is kept only on request. For an inverter it slides from the ripple's
	// valley at the coolest step to its peak at the hottest, as the slow cycles do.
	Tj []float64
	// Envelope is kept with Tj, for an inverter only.
	Envelope *Envelope
}

// Violation is a limit that the mission exceeds.
type Violation struct {
	Device   string  `json:"device"`   // "switch", "diode", "converter" or "motor"
	Quantity string  `json:"quantity"` // "tj" (°C), "current" (A), "voltage" (V), "modulation_index" or "torque" (Nm)
	Limit    float64 `json:"limit"`
	Worst    float64 `json:"worst"`
	Time     float64 `json:"first_time_s"` // s from the start to the first step that exceeds it
	// Share is the share of the time, from 0 to 1, in which a motor's torque is limited.
	// Limit and Worst are then the torque given and that asked for, where they differ most.
	Share float64 `json:"share,omitempty"`
}

// Weakest returns the index of the device with the most damage.
func (r *Result) Weakest() int {
	weakest := 0
	for j, d := range r.Devices {
		if d.Damage > r.Devices[weakest].Damage {
			weakest = j
		}
	}
	return weakest
}

// LifeYears returns a device's life in years of running the mission without a
// break, or +Inf if it takes no damage.
func (r *Result) LifeYears(device int) float64 {
	return model.LifeYears(r.Devices[device].Damage / r.Duration)
}

// tjStatistics gathers each device's temperature statistics.
type tjStatistics struct {
	*setup
	peaks
	found []Device
}

// peaks holds what is known of each device's highest Tj.
type peaks struct {
	rated, hottest   device.Pair // °C
	firstAboveRating [2]int      // the first sample above the rating, or math.MaxInt
}

func newPeaks(s *setup) peaks {
	return peaks{rated: s.ratedTj, hottest: emptyRange.high, firstAboveRating: [2]int{math.MaxInt, math.MaxInt}}
}

// add takes a Tj of device j in °C. It may be from a position of an inverter that is not the weakest.
func (p *peaks) add(j int, tj float64, sample int) {
	p.hottest[j] = max(p.hottest[j], tj)
	if tj > p.rated[j] {
		p.firstAboveRating[j] = min(p.firstAboveRating[j], sample)
	}
}

// join takes in the peaks of another position.
func (p *peaks) join(other *peaks) {
	for j, tj := range other.hottest {
		p.add(j, tj, other.firstAboveRating[j])
	}
}

func newTjStatistics(s *setup) *tjStatistics {
	st := &tjStatistics{setup: s, peaks: newPeaks(s)}
	for j := range s.devices {
		d := Device{Name: device.Role(j), TjMin: math.Inf(1), TjMax: math.Inf(-1)}
		if s.mission.Once {
			d.TjMin, d.TjMax = s.inputs.startAmbient, s.inputs.startAmbient
		}
		if s.options.KeepTj && !s.system.Converter.Inverter() {
			d.Tj = bulk.Floats(s.samples)
		}
		st.found = append(st.found, d)
	}
	return st
}

func (st *tjStatistics) add(first int, out []DeviceTrace) error {
	const implausible = 1e7 // °C, which only a wrong unit reaches
	for j, trace := range out {
		d := &st.found[j]
		low, high := num.Widen(d.TjMin, d.TjMax, trace.Peak)
		if st.system.Converter.Inverter() {
			low, _ = num.Widen(low, high, trace.Valley)
		}
		sumTj, _ := num.Sums(trace.Tj, 0)
		sumLoss, _ := num.Sums(trace.Loss, 0)
		if !(high < implausible) || math.IsNaN(sumTj) {
			return option.Errorf("the %s's Tj reaches %.3g °C; check that the profile is a current in A, or scale it with Options.Peak", d.Name, high)
		}
		d.TjMin, d.TjMax, d.TjMean, d.MeanLoss = low, high, d.TjMean+sumTj, d.MeanLoss+sumLoss
		if first < st.firstAboveRating[j] && high > st.ratedTj[j] {
			st.peaks.add(j, high, first+max(slices.IndexFunc(trace.Peak, func(tj float64) bool { return tj > st.ratedTj[j] }), 0))
		}
		if d.Tj != nil {
			copy(d.Tj[first:], trace.Peak)
		}
	}
	return nil
}

// finish completes the statistics. Call it once.
func (st *tjStatistics) finish() []Device {
	for j := range st.found {
		d, n := &st.found[j], float64(st.samples)
		d.TjMax, d.TjMean, d.MeanLoss = max(d.TjMax, st.hottest[j]), d.TjMean/n, d.MeanLoss/n
	}
	return st.found
}
