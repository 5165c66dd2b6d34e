package design

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.org/wearbode/model"
)

// problem is one structure on one set of missions.
type problem struct {
	Options
	missions  *missionSet
	objective *objective
	designer  designer
	// final is false for the design of a cross-check. Nothing is then simulated in full, and the objective decides.
	final bool
	// leastError is the tracking error that the parts which the design keeps have by themselves.
	leastError float64
}

// designer finds the designs of one structure.
type designer interface {
	solve(ctx context.Context, target float64) (solution, error)
}

// trial is a system with its damage.
type trial struct {
	system model.System
	damage float64     // of the weakest device: from the runs, or from the objective where there are none
	runs   simulations // only in a final problem
}

// solution is the design for one tracking error.
type solution struct {
	trial
	baselines func(b *Baselines) // sets those that only this structure has; may be nil
	synthesis *Synthesis
	warnings  []string
}

func newProblem(ctx context.Context, missions *missionSet, options Options, final bool) (p *problem, err error) {
	p = &problem{Options: options, missions: missions, final: final}
	if p.objective, err = newObjective(ctx, missions, p.Error/2); err != nil {
		return nil, err
	}
	switch p.Structure {
	case Prefilter, Feedback:
		p.designer, err = newShaper(ctx, p)
	case Outer:
		p.designer, err = newOuterDesigner(ctx, p)
	case Frequency:
		p.designer, err = newScheduler(ctx, p)
	default:
		p.designer, err = newGovernorDesigner(ctx, p)
	}
	return p, err
}

// base returns the given system without the parts that the structure replaces, and ahead of which the simple alternatives act.
func (p *problem) base() model.System {
	base := p.missions.given
	if p.Structure == Governor || p.Structure == FrequencyGovernor {
		base.Governor, base.GovernorSampleTime = nil, p.SampleTime
	} else {
		base.Loop.Prefilter, base.PrefilterSampleTime = nil, p.SampleTime
	}
	return base
}

// maxLeastShare is the share of the tracking error that the parts which a design keeps may take.
// It leaves the polish at least its own margin to work with.
const maxLeastShare = 1 - 2*polishMargin

// checkLeastError sets leastError from a system that is called what, and refuses it if nothing is left to trade.
func (p *problem) checkLeastError(ctx context.Context, system model.System, what, remedy string) (err error) {
	if p.leastError, err = p.missions.worstError(ctx, system); err != nil || p.leastError < maxLeastShare*p.Error {
		return err
	}
	if name, unit := system.Reference(); system.Limit > 0 && system.Limit < p.missions.peak {
		what, remedy = fmt.Sprintf("%s, with the study's %s limit of %.4g %s,", what, name, system.Limit, unit), "raise that limit"
	}
	return fmt.Errorf("%s already has a tracking error of %.3g, so nothing is left of the allowed %g to trade for life: allow a larger error, or %s", what, p.leastError, p.Error, remedy)
}

// frontierErrors returns the tracking errors of the frontier in order, if one is wanted.
func (p *problem) frontierErrors() []float64 {
	if !p.Frontier || !p.Structure.TradesError() {
		return nil
	}
	all := []float64{p.Error / 5, p.Error / 2, p.Error * 3 / 4, p.Error, p.Error * 3 / 2, p.Error * 2, p.Error * 3}
	return slices.DeleteFunc(all, func(target float64) bool { return p.leastError >= maxLeastShare*target || target > maxError })
}

// point designs for one tracking error, and measures the design and its baselines.
func (p *problem) point(ctx context.Context, target float64) (point Point, s solution, err error) {
	baselines := noBaselines()
	err = together(func() (err error) {
		if s, err = p.designer.solve(ctx, target); err == nil {
			point, err = p.missions.measure(ctx, s.trial, p.Structure)
		}
		return err
	}, func() error {
		if !p.Structure.TradesError() {
			return nil
		}
		return p.missions.addBaselines(ctx, &baselines, p.base(), target, p.Structure == FrequencyGovernor)
	})
	if err != nil {
		return point, s, cmp.Or(ctx.Err(), err)
	}
	if s.baselines != nil {
		s.baselines(&baselines)
	}
	point.Target, point.Baselines = target, baselines
	switch p.Structure {
	case Outer:
		point.Target = p.MaxErrorRatio
	case Frequency:
		point.Target = point.Error
	}
	s.warnings = append(s.warnings, s.runs.warnings(p.missions.beforeRuns)...)
	return point, s, nil
}

// try returns a system with its damage.
func (p *problem) try(ctx context.Context, system model.System) (t trial, err error) {
	t.system = system
	if !p.final {
		t.damage, err = p.objective.damageOf(ctx, system)
		return t, err
	}
	// An inverter is slow to simulate, so it gets its spectral estimate now, and not in another simulation if it is chosen.
	if t.runs, err = p.missions.simulate(ctx, system, system.Converter.Inverter()); err == nil {
		_, t.damage = t.runs.weakest()
	}
	return t, err
}

// best tries the systems, and returns the one with the least damage. Of equals it returns the first.
func (p *problem) best(ctx context.Context, systems []model.System) (trial, error) {
	trials := make([]trial, len(systems))
	err := inParallel(len(systems), func(i int) (err error) {
		trials[i], err = p.try(ctx, systems[i])
		return err
	})
	return slices.MinFunc(trials, byDamage), err
}

func byDamage(a, b trial) int { return cmp.Compare(a.damage, b.damage) }
