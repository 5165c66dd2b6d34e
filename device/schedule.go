package device

import (
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/num"
)

// Schedule is a switching frequency over the magnitude of the converter's current.
// It is linear between its points, and level beyond them.
type Schedule struct {
	Current []float64 `json:"current_a"` // A, rising; see [Topology] for which current
	Hz      []float64 `json:"hz"`
}

// At returns the switching frequency in Hz at a current in A.
func (s *Schedule) At(current float64) float64 {
	current = math.Abs(current)
	k, _ := slices.BinarySearch(s.Current, current)
	if k == 0 || k == len(s.Current) {
		return s.Hz[max(k-1, 0)]
	}
	return s.Hz[k-1] + (s.Hz[k]-s.Hz[k-1])*(current-s.Current[k-1])/(s.Current[k]-s.Current[k-1])
}

// Check returns an error that names the study key of an invalid value.
func (s *Schedule) Check() error {
	if len(s.Current) == 0 || len(s.Current) != len(s.Hz) {
		return fmt.Errorf("f_sw has %d values of current and %d of hz; give one frequency for each current", len(s.Current), len(s.Hz))
	}
	for k, current := range s.Current {
		switch {
		case !num.Finite(current) || current < 0:
			return fmt.Errorf("f_sw has a current of %g; give magnitudes in A, from zero up", current)
		case k > 0 && current <= s.Current[k-1]:
			return fmt.Errorf("f_sw has the current %g after %g; sort the points by rising current, and give each current once", current, s.Current[k-1])
		case !(s.Hz[k] >= MinFSw && s.Hz[k] <= MaxFSw):
			return fmt.Errorf("f_sw has %g in hz; give switching frequencies in Hz, from %d to %g", s.Hz[k], MinFSw, MaxFSw)
		}
	}
	return nil
}

// The bounds of a switching frequency that varies, in Hz. A lower one is in kHz.
const (
	MinFSw = 100
	MaxFSw = 1e9
)

// SwitchingFrequency returns the frequency in Hz at which the converter switches, at a current in A and an
// output frequency in Hz. It is that of the schedule, or else fSw, raised to MinPulses in each output period.
func (c *Converter) SwitchingFrequency(fSw, current, fOut float64) float64 {
	if c.Schedule != nil {
		fSw = c.Schedule.At(current)
	}
	if c.MinPulses > 0 && c.Inverter() {
		return max(fSw, c.MinPulses*math.Abs(fOut))
	}
	return fSw
}

// highestFSw returns the highest switching frequency in Hz at the converter's own output frequency.
func (c *Converter) highestFSw() float64 {
	highest := c.SwitchingFrequency(c.FSw, 0, c.FOut)
	if c.Schedule != nil {
		highest = max(highest, slices.Max(c.Schedule.Hz))
	}
	return highest
}
