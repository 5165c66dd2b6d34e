package design

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/control"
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

// missionSet is whole missions, on which every figure of a result is measured.
type missionSet struct {
	all        []model.Mission
	first      int // the index of the first, in a MissionError
	span       bool
	sampleTime float64 // s; see Options.SampleTime
	// mayBeConstant allows a reference that does not vary. Its peak then stands for its deviation.
	mayBeConstant bool
	// given is the system as it stands, over which the costs are taken, and before the one over which the life gain is.
	given, before model.System

	// fine is all in the steps that the simulation of an outer loop needs. A search runs
	// in the steps of its mission, and would exploit what longer ones hide.
	fine           []model.Mission
	fewestSubsteps []int // by mission, in any simulation

	deviations            []float64 // A, of each reference
	peak                  float64   // A, of all references
	givenRuns, beforeRuns simulations
}

// newMissionSet completes a set that has its missions and its systems.
func newMissionSet(ctx context.Context, set *missionSet) (_ *missionSet, err error) {
	if err := set.each(func(_ int, m model.Mission) error { return set.addStatistics(ctx, m) }); err != nil {
		return nil, err
	}
	if err := set.chooseSteps(ctx); err != nil {
		return nil, err
	}
	if set.beforeRuns, err = set.simulate(ctx, set.before, true); err != nil {
		return nil, err
	}
	if _, damage := set.beforeRuns.weakest(); damage == 0 {
		return nil, option.Errorf("the junction temperature does not cycle, so there is no damage to reduce; check that the profile is a current in A (see Options.Peak)")
	}
	if set.givenRuns = set.beforeRuns; len(control.Chain(set.given)) != len(control.Chain(set.before)) {
		set.givenRuns, err = set.simulate(ctx, set.given, false)
	}
	return set, err
}

// each visits the missions until one fails.
func (set *missionSet) each(visit func(i int, m model.Mission) error) error {
	for i, m := range set.all {
		if err := visit(i, m); err != nil {
			return &MissionError{set.first + i, err}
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
	constant := peak < 1e150 && !(deviation > 1e-9*peak) // only rounding is left; a larger peak overflows when squared
	switch {
	case n < minSamples:
		return fmt.Errorf("it has %g samples, and a design needs %d or more", n, minSamples)
	case !constant:
	case set.mayBeConstant:
		deviation = max(peak, 1e-9)
	default:
		return errors.New("its reference is constant, so there is no tracking error to trade; give a profile that varies")
	}
	set.deviations, set.peak = append(set.deviations, deviation), max(set.peak, peak)
	return nil
}

// longestStep returns the longest step of the missions, in s.
func (set *missionSet) longestStep() (step float64) {
	for _, m := range set.all {
		step = max(step, m.Step)
	}
	return step
}

// worstError returns the largest tracking error of the missions.
func (set *missionSet) worstError(ctx context.Context, system model.System) (float64, error) {
	return worstError(ctx, system, set.all, set.deviations)
}

// worstError returns the largest tracking error of missions whose references have the given deviations in A.
func worstError(ctx context.Context, system model.System, missions []model.Mission, deviations []float64) (worst float64, err error) {
	for i, m := range missions {
		t, err := track(ctx, system, m)
		if err != nil {
			return 0, &MissionError{i, err}
		}
		worst = max(worst, t.rms/deviations[i])
	}
	return worst, nil
}

// simulate runs the time-domain path, and on request the spectral path on the same simulation.
func (set *missionSet) simulate(ctx context.Context, system model.System, spectralToo bool) (runs simulations, err error) {
	err = set.each(func(i int, m model.Mission) error {
		parts, err := set.substeps(ctx, system, i)
		if err != nil {
			return err
		}
		options := timedomain.Options{Span: set.span, Substeps: parts}
		if !spectralToo {
			result, err := timedomain.Simulate(ctx, system, m, options)
			runs.results = append(runs.results, result)
			return err
		}
		both, err := estimate.WithRainflow(ctx, system, m, estimate.Options{Simulation: options})
		if err == nil {
			runs.results, runs.estimates = append(runs.results, both.Rainflow), append(runs.estimates, both.Devices)
		}
		return err
	})
	return runs, err
}
