package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/num"
)

// SecondsPerYear is the length of the year, 365.25 days, in which lives are given.
const SecondsPerYear = 365.25 * 24 * 3600

// LifeYears returns the years until a steady damage per second adds up to 1. It is +Inf for none.
func LifeYears(damagePerSecond float64) float64 { return 1 / (damagePerSecond * SecondsPerYear) }

// LifeKm returns the km until the damage of passes, each with a distance in m, adds up to 1. It is 0 without a distance, and +Inf without damage.
func LifeKm(damage, distance float64) float64 {
	if distance == 0 {
		return 0
	}
	return distance / 1e3 / damage
}

// Mission is an evenly stepped load. Each sample is held for one step, so n samples last n steps.
type Mission struct {
	Step    float64 // s
	Current Signal  // the reference, A; see device.Topology for which current. With System.Motor it is the torque, Nm
	// Once runs the mission a single time, from ambient. By default it repeats for ever.
	Once bool

	// Each of these, where it is not nil, replaces the system's constant.
	Ambient         Signal // °C
	VDC             Signal // V
	FOut            Signal // Hz; negative where the output runs backwards
	ModulationIndex Signal
	Angle           Signal // rad by which an inverter's current lags its voltage
	FSw             Signal // Hz; a schedule of the converter replaces it
	Phase           Signal // rad that an inverter's current is ahead of the integral of FOut; nil for none

	// These apply only with System.Motor, which then sets FOut, ModulationIndex, Angle and Phase.
	Speed Signal // rad/s, in place of the motor's own
	ID    Signal // A: the motor's i_d as it was logged, in place of the one with the least current

	Distance float64 // m that a vehicle travels in one pass; 0 if there is none
	// Slope, as rise over run, is that of the vehicle's road if it was a column. The torque holds
	// it already: reports show its range, no simulation reads it, and it may have another step.
	Slope Signal

	// OuterError is set in the mission that leaves an outer loop, and is otherwise nil.
	OuterError *OuterError
}

// Signals returns a pointer to each signal that the mission has, so that all can be cut or resampled alike.
func (m *Mission) Signals() []*Signal {
	all := []*Signal{&m.Current, &m.Ambient, &m.VDC, &m.FOut, &m.ModulationIndex, &m.Angle, &m.FSw, &m.Phase, &m.Speed, &m.ID}
	return slices.DeleteFunc(all, func(s *Signal) bool { return *s == nil })
}

// Duration returns the length of one pass in s.
func (m *Mission) Duration() float64 { return float64(m.Current.Len()) * m.Step }

// Check returns an error unless the step is valid and the signals are equally long.
func (m *Mission) Check() error {
	if m.Current == nil || m.Current.Len() == 0 {
		return errors.New("the mission has no samples of current")
	}
	if !(m.Step >= 1e-15) || math.IsInf(m.Duration(), 0) {
		return fmt.Errorf("the mission's step is %g; give the time between samples in seconds", m.Step)
	}
	for _, signal := range m.Signals() {
		if s := *signal; s.Len() != m.Current.Len() {
			return fmt.Errorf("the mission has %d samples of current but %d of another signal; give as many of each", m.Current.Len(), s.Len())
		}
	}
	return nil
}

// ReadCurrent fills dst with the current in A from sample first on. A sample that is not finite is an error.
func (m *Mission) ReadCurrent(dst []float64, first int) error {
	if err := m.Current.ReadAt(dst, first); err != nil {
		return err
	}
	for k, current := range dst {
		if !num.Finite(current) {
			return fmt.Errorf("the current is %g in sample %d; give a finite number", current, first+k+1)
		}
	}
	return nil
}

// Signal is a sequence of samples that need not fit in memory. [Samples] and
// profile.Column are signals.
type Signal interface {
	Len() int
	// ReadAt fills dst with the samples from index first on. It is safe for concurrent use.
	ReadAt(dst []float64, first int) error
}

// Samples is a [Signal] in memory.
type Samples []float64

// Len returns the number of samples.
func (s Samples) Len() int { return len(s) }

// ReadAt fills dst with the samples from index first on.
func (s Samples) ReadAt(dst []float64, first int) error {
	if first < 0 || first+len(dst) > len(s) {
		return fmt.Errorf("samples %d to %d were asked of a record of %d", first, first+len(dst), len(s))
	}
	copy(dst, s[first:])
	return nil
}

// Load returns a copy of a whole signal in memory.
func Load(s Signal) (Samples, error) {
	samples := Samples(bulk.Floats(s.Len()))
	return samples, s.ReadAt(samples, 0)
}
