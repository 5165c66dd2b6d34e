package design

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/model"
	"example.org/wearbode/option"
)

// data holds the missions that all structures share, with their simulations before any design.
type data struct {
	stages    model.Chain // of the given system; they have acted on the missions
	overGiven bool        // see Result.OverGiven
	seen      *missionSet
	// unseen holds Options.HeldOut. Without any it holds the missions' second halves, and firstHalves the rest.
	unseen, firstHalves *missionSet
	halvesErr           error // why the halves cannot serve
}

func newData(ctx context.Context, given model.System, seen, unseen []model.Mission, options Options) (d *data, err error) {
	d = &data{stages: given.Stages, overGiven: options.Structure != Prefilter && options.Structure != Feedback}
	given.Stages = nil
	if given, err = withSampleTime(given, seen); err != nil {
		return nil, err
	}
	before := given
	if !d.overGiven {
		before = perfect(given)
	}
	load := func(set **missionSet, missions []model.Mission, first int, failure *error) func() error {
		return func() error {
			*set, *failure = newMissionSet(ctx, &missionSet{all: missions, first: first, span: options.Span, sampleTime: options.SampleTime,
				mayBeConstant: options.Structure == Frequency, given: given, before: before})
			return nil
		}
	}
	var errSeen, errUnseen, errFirst error
	if len(unseen) > 0 {
		_ = together(load(&d.seen, seen, 0, &errSeen), load(&d.unseen, unseen, len(seen), &errUnseen))
		if errSeen == nil && errUnseen != nil {
			return nil, fmt.Errorf("on the missions for the check: %w", errUnseen)
		}
		return d, errSeen
	}
	first, second := halves(seen)
	_ = together(load(&d.seen, seen, 0, &errSeen), load(&d.firstHalves, first, 0, &errFirst), load(&d.unseen, second, 0, &errUnseen))
	if errFirst != nil {
		d.firstHalves, d.halvesErr = nil, fmt.Errorf("on the first half: %w", errFirst)
	} else if errUnseen != nil {
		d.firstHalves, d.halvesErr = nil, fmt.Errorf("on the second half: %w", errUnseen)
	}
	return d, errSeen
}

// withSampleTime gives an outer loop without a sample time the missions' step, so that it is the same on all missions.
func withSampleTime(system model.System, missions []model.Mission) (model.System, error) {
	if system.Outer == nil || system.Outer.SampleTime != 0 {
		return system, nil
	}
	outer := *system.Outer
	outer.SampleTime, system.Outer = missions[0].Step, &outer
	for _, m := range missions {
		if math.Abs(m.Step/outer.SampleTime-1) > 1e-3 {
			return system, option.Errorf("the profiles have steps of %g and %g s, so the study's outer loop has no common sample time; give sample_time in [outer]", outer.SampleTime, m.Step)
		}
	}
	return system, nil
}

// halves cuts each mission in two. Each half repeats if the mission does.
func halves(missions []model.Mission) (first, second []model.Mission) {
	for _, m := range missions {
		if m.Current == nil {
			continue // the whole mission gets the error
		}
		n := m.Current.Len()
		first, second = append(first, part(m, 0, n/2)), append(second, part(m, n/2, n-n/2))
	}
	return first, second
}

// part returns so many samples of a mission, from index first on. The distance that it covers is not known.
func part(m model.Mission, first, count int) model.Mission {
	m.Distance = 0
	for _, s := range m.Signals() {
		*s = excerpt{*s, first, count}
	}
	return m
}

// excerpt is a part of a signal.
type excerpt struct {
	whole        model.Signal
	first, count int
}

func (e excerpt) Len() int { return e.count }

func (e excerpt) ReadAt(dst []float64, first int) error { return e.whole.ReadAt(dst, e.first+first) }

// crossCheck designs on the first halves, and measures that design on the second.
func (d *data) crossCheck(ctx context.Context, options Options) (*Point, error) {
	options.Spectrum = nil // it would tell the design of the second half
	p, err := newProblem(ctx, d.firstHalves, options, false)
	var s solution
	if err == nil {
		s, err = p.designer.solve(ctx, p.Error)
	}
	if err != nil {
		return nil, fmt.Errorf("on the first half: %w", err)
	}
	return d.unseen.check(ctx, s.system, options.Structure)
}

// errFailsUnseen is the cause when a design cannot run the missions that it has not seen.
var errFailsUnseen = errors.New("the design fails on data that it has not seen")

// check measures a design on missions that it has not seen.
func (set *missionSet) check(ctx context.Context, system model.System, structure Structure) (*Point, error) {
	runs, err := set.simulate(ctx, system, true)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errFailsUnseen, err)
	}
	point, err := set.measure(ctx, trial{system: system, runs: runs}, structure)
	if err != nil {
		return nil, err
	}
	return &point, nil
}
