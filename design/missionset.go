package design

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/estimate"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/timedomain"
)

// minSamples is the length of the shortest mission that a design accepts: its periodogram has four lines.
const minSamples = 8

// MissionError is an error in one of the missions.
type MissionError struct {
	Index int // from 0
	Err   error
}

func (e *MissionError) Error() string { return fmt.Sprintf("mission %d: %v", e.Index+1, e.Err) }

// Unwrap returns e.Err.
func (e *MissionError) Unwrap() error { return e.Err }

// missionSet is the whole missions, on which every figure of a result is measured.
type missionSet struct {
	all        []model.Mission
	span       bool
	deviations []float64 // A, of each reference
	peak       float64   // A, of all references
	// perfect and predicted are the results under perfect tracking: by rainflow, and the damage by the spectral path.
	perfect   simulations
	predicted float64
}

func newMissionSet(ctx context.Context, system model.System, missions []model.Mission, span bool) (set *missionSet, err error) {
	if len(missions) == 0 {
		return nil, errors.New("a design needs at least one mission")
	}
	set = &missionSet{all: missions, span: span}
	if err := set.each(func(_ int, m model.Mission) error { return set.addStatistics(ctx, m) }); err != nil {
		return nil, err
	}
	if set.perfect, err = set.simulate(ctx, perfect(system)); err != nil {
		return nil, err
	}
	if _, damage := set.perfect.weakest(); damage == 0 {
		return nil, option.Errorf("the junction temperature does not cycle, so there is no damage to reduce; check that the profile is a current in A (see Options.Peak)")
	}
	set.predicted, err = set.predict(ctx, perfect(system))
	return set, err
}

// each visits the missions until one fails.
func (set *missionSet) each(visit func(i int, m model.Mission) error) error {
	for i, m := range set.all {
		if err := visit(i, m); err != nil {
			return &MissionError{i, err}
		}
	}
	return nil
}

// addStatistics adds a mission's deviation and peak.
func (set *missionSet) addStatistics(ctx context.Context, m model.Mission) error {
	var origin, sum, squares, peak float64
	err := timedomain.Currents(ctx, model.System{}, m, func(first int, reference, _ []float64) {
		if first == 0 {
			origin = reference[0]
		}
		for _, v := range reference {
			sum, squares = sum+v-origin, squares+(v-origin)*(v-origin)
			peak = max(peak, math.Abs(v))
		}
	})
	if err != nil {
		return err
	}
	n := float64(m.Current.Len())
	deviation := math.Sqrt(squares/n - sum*sum/(n*n))
	switch {
	case n < minSamples:
		return fmt.Errorf("it has %g samples, and a design needs %d or more", n, minSamples)
	case peak < 1e150 && !(deviation > 1e-9*peak): // only rounding is left; a larger peak overflows when squared
		return errors.New("its reference is constant, so there is no tracking error to trade; give a profile that varies")
	}
	set.deviations, set.peak = append(set.deviations, deviation), max(set.peak, peak)
	return nil
}

// trackingErrors returns the tracking error and the peak current in A of each mission.
func (set *missionSet) trackingErrors(ctx context.Context, system model.System) (rms, peaks []float64, err error) {
	rms, peaks = make([]float64, len(set.all)), make([]float64, len(set.all))
	return rms, peaks, set.each(func(i int, m model.Mission) error {
		var squares, peak float64
		err := timedomain.Currents(ctx, system, m, func(_ int, reference, current []float64) {
			for k, v := range current {
				squares += (v - reference[k]) * (v - reference[k])
				if math.Abs(v) > peak {
					peak = math.Abs(v)
				}
			}
		})
		rms[i], peaks[i] = math.Sqrt(squares/float64(m.Current.Len()))/set.deviations[i], peak
		return err
	})
}

// worstError returns the largest tracking error of the missions.
func (set *missionSet) worstError(ctx context.Context, system model.System) (float64, error) {
	rms, _, err := set.trackingErrors(ctx, system)
	return slices.Max(rms), err
}

// simulate runs the time-domain path.
func (set *missionSet) simulate(ctx context.Context, system model.System) (simulations, error) {
	runs := make(simulations, len(set.all))
	return runs, set.each(func(i int, m model.Mission) (err error) {
		runs[i], err = timedomain.Simulate(ctx, system, m, timedomain.Options{Span: set.span})
		return err
	})
}

// predict returns the weakest device's damage by the spectral path, which counts no cycles.
func (set *missionSet) predict(ctx context.Context, system model.System) (float64, error) {
	var total device.Pair
	err := set.each(func(_ int, m model.Mission) error {
		result, err := estimate.FromMission(ctx, system, m, estimate.Options{})
		if err != nil {
			return err
		}
		for j, d := range result.Devices {
			total[j] += d.Damage
		}
		return nil
	})
	return slices.Max(total[:]), err
}

// simulations holds the result of each mission under one system.
type simulations []*timedomain.Result

// weakest returns the device with the most damage in one pass of every mission, and that damage.
func (runs simulations) weakest() (index int, damage float64) {
	var total device.Pair
	for _, r := range runs {
		for j, d := range r.Devices {
			total[j] += d.Damage
		}
	}
	damage = slices.Max(total[:])
	return slices.Index(total[:], damage), damage
}

// untestedShare returns the share of the weakest device's damage that lies outside the law's tested range.
func (runs simulations) untestedShare() (share float64) {
	index, damage := runs.weakest()
	for _, r := range runs {
		share += r.Devices[index].UntestedShare * r.Devices[index].Damage / damage
	}
	return share
}

// gainOver returns the factor by which life is longer than in the other simulations.
func (runs simulations) gainOver(other simulations) float64 {
	_, damage := runs.weakest()
	_, otherDamage := other.weakest()
	return otherDamage / damage
}

// warnings returns those of the simulations, and says where Tj was above its rating before the design.
func (runs simulations) warnings(before simulations) (all []string) {
	for i, r := range runs {
		own := slices.Clone(r.Warnings)
		for _, v := range before[i].Violations {
			if v.Quantity == "tj" {
				own = append(own, fmt.Sprintf("under perfect tracking the %s's Tj reaches %.1f °C, above its rating of %g °C, so the life gain is an extrapolation", v.Device, v.Worst, v.Limit))
			}
		}
		for _, warning := range own {
			if len(runs) > 1 {
				warning = fmt.Sprintf("on mission %d, %s", i+1, warning)
			}
			all = append(all, warning)
		}
	}
	return all
}

// wearOn returns the figures of mission i's weakest device.
func (runs simulations) wearOn(i int) Wear {
	weakest := runs[i].Weakest()
	d := runs[i].Devices[weakest]
	return Wear{d.Damage, d.RippleDamage, runs[i].LifeYears(weakest), d.TjMin, d.TjMax, model.LifeKm(d.Damage, runs[i].Distance)}
}
