package design

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
)

// governorDesigner designs a thermal governor, alone or with a schedule of the switching frequency.
type governorDesigner struct {
	*problem
	scheduler *scheduler // nil without a schedule
}

func newGovernorDesigner(ctx context.Context, p *problem) (g *governorDesigner, err error) {
	g = &governorDesigner{problem: p}
	if err := p.checkLeastError(ctx, p.base(), "the study's loop", "make the loop faster"); err != nil {
		return nil, err
	}
	if p.Structure == FrequencyGovernor {
		g.scheduler, err = newScheduler(ctx, p)
	}
	return g, err
}

func (g *governorDesigner) solve(ctx context.Context, target float64) (found solution, err error) {
	withLimit, limit, ok := g.missions.tune(ctx, limited(g.base(), g.missions.peak), target, limitGuess)
	if !ok {
		return found, cmp.Or(ctx.Err(), errNoSolution)
	}
	if g.scheduler != nil {
		return g.solveWithSchedule(ctx, withLimit, target)
	}
	var governed trial
	err = together(func() (err error) {
		found.trial, err = g.try(ctx, withLimit)
		return err
	}, func() (err error) {
		if system, ok := g.tuneGovernor(ctx, g.base(), limit, target); ok {
			governed, err = g.try(ctx, system)
		}
		return err
	})
	found.preferGovernor(governed)
	return found, err
}

// preferGovernor replaces a solution with a fixed limit by a trial with a governor, if that is worth its code.
func (s *solution) preferGovernor(governed trial) {
	const leastGain = 1.01
	if governed.system.Governor != nil && leastGain*governed.damage < s.damage {
		s.trial = governed
	}
}

// solveWithSchedule tunes the two in turn: a schedule for the fixed limit, a governor for that schedule, and the schedule again.
func (g *governorDesigner) solveWithSchedule(ctx context.Context, withLimit model.System, target float64) (found solution, err error) {
	shape, err := g.scheduler.search(ctx, withLimit, nil)
	if err != nil {
		return found, err
	}
	var fixed, governed trial
	var lowest func(*Baselines)
	err = together(func() (err error) {
		if fixed, err = g.scheduler.finish(ctx, withLimit, shape); err == nil {
			lowest, err = g.scheduler.lowestFrequency(ctx)
		}
		return err
	}, func() error {
		system, ok := g.tuneGovernor(ctx, withSchedule(g.base(), g.scheduler.schedule(shape, shape.steepness)), withLimit.Limit, target)
		if !ok {
			return nil
		}
		again, err := g.scheduler.search(ctx, system, &shape)
		if err != nil {
			return err
		}
		if t, err := g.scheduler.finish(ctx, system, again); err == nil {
			governed = t
		}
		return nil
	})
	found.trial = fixed
	found.preferGovernor(governed)
	found.baselines = func(b *Baselines) {
		lowest(b)
		b.LimitWithSchedule = g.missions.baselineOf(fixed.runs, withLimit.Limit)
	}
	return found, err
}

// governorSearch tunes the governor of one system.
type governorSearch struct {
	*problem
	system   model.System
	observer device.Governor // with only its loss and its network
	limit    float64         // A, the fixed limit that has the target error
	target   float64
}

// tuneGovernor returns a system with the governor that has the least damage at the target error.
// It takes the fixed limit in A that has this error. It is not ok if the search finds none.
func (p *problem) tuneGovernor(ctx context.Context, system model.System, limit, target float64) (_ model.System, ok bool) {
	observer, err := observerFor(p.missions, system)
	if err != nil {
		return system, false
	}
	s := governorSearch{p, system, observer, limit, target}
	type candidate struct {
		parameters    []float64
		ceiling, cost float64
	}
	// A fixed ceiling with a short horizon, and one that follows the mean.
	best := []candidate{{[]float64{-0.5, 0, -1.4, 0}, 1, failedCost}, {[]float64{-0.5, 0, -0.2, 0.5}, 1, failedCost}}
	missions, deviations := p.objective.missions()
	_ = inParallel(len(best), func(i int) error {
		minimise(ctx, func(x []float64) float64 {
			system, ceiling, err := s.withCeiling(x, best[i].ceiling, 10*errorTolerance, func(system model.System) (float64, error) {
				return worstError(ctx, system, missions, deviations)
			})
			if err != nil {
				return failedCost
			}
			damage, errDamage := p.objective.damageOf(ctx, system)
			fromRest, errFromRest := worstError(ctx, system, eachOnce(missions), deviations)
			if errDamage != nil || errFromRest != nil {
				return failedCost
			}
			cost := logDamage(damage) + 10*max(fromRest/target-1, 0) // 1 % more error costs as much as 10 % of damage
			if cost < best[i].cost {
				best[i] = candidate{slices.Clone(x), ceiling, cost}
			}
			return cost
		}, best[i].parameters, 0.7, p.objective.trials(700_000, 20, 80))
		return nil
	})
	chosen := slices.MinFunc(best, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
	all := slices.Concat(p.missions.all, eachOnce(p.missions.all))
	system, _, err = s.withCeiling(chosen.parameters, chosen.ceiling, errorTolerance, func(system model.System) (float64, error) {
		return worstError(ctx, system, all, slices.Repeat(p.missions.deviations, 2))
	})
	return system, err == nil
}

// eachOnce returns the missions as single runs from rest. A ceiling that follows the mean is low after a rest, so a governor must keep its error there too.
func eachOnce(missions []model.Mission) (single []model.Mission) {
	for _, m := range missions {
		single = append(single, once(m))
	}
	return single
}

// withCeiling returns the system with the governor of four parameters, which may take any value, and with the ceiling
// that gives the target error. That ceiling, and the guess for it, are shares of the steady rise at the fixed limit.
func (s *governorSearch) withCeiling(x []float64, guess, tolerance float64, errorOf func(model.System) (float64, error)) (system model.System, ceiling float64, err error) {
	g, step := s.observer, s.missions.longestStep()
	resistance := floats.Sum(g.R)
	atLimit := resistance * g.LossAt(s.limit) // K
	// A horizon under one step would let the output move within a step, where the simulation does not follow it.
	g.Horizon = logRange{step, 4 * max(step, slices.Max(g.Tau))}.at(shareOf(x[0]))
	g.Gain = logRange{0.3, 300}.at(shareOf(x[1])) * s.limit / atLimit
	g.Follow = 0.9 * max(1.1*shareOf(x[2])-0.1, 0)
	g.FollowTau = logRange{5 * step, max(5*step, longest(s.objective.records)/10)}.at(shareOf(x[3]))
	at := func(inverse float64) model.System {
		system, governor := s.system, g
		governor.Ceiling, system.Governor = atLimit/inverse, &governor
		return system
	}
	// A lower ceiling would cut small currents too, which is derating.
	lowest := resistance * g.LossAt(neverCutShare*s.limit)
	inverse, err := solveUpTo(func(inverse float64) (float64, error) { return errorOf(at(inverse)) }, s.target, tolerance, 1/guess, atLimit/lowest)
	return at(inverse), 1 / inverse, err
}

// neverCutShare is the share of the fixed limit up to which a governor lets every steady reference through.
const neverCutShare = 0.5

// observerFor returns a governor with only its thermal model: that of the weakest device of a system, at its mean Tj.
func observerFor(set *missionSet, system model.System) (g device.Governor, err error) {
	const points, terms = 17, 3
	weakest, _ := set.beforeRuns.weakest()
	network, err := networkOf(set, weakest)
	network = fewerTerms(network, terms, set.longestStep())
	g.R, g.Tau, g.Spacing = network.R, network.Tau, set.peak/(points-1)
	if _, g.Unit = system.Reference(); system.Motor != nil {
		// The governor does not know the speed. At rest no voltage limits the torque.
		motor := *system.Motor
		motor.Speed, system.Motor = 0, &motor
	}
	loss, tj := 0.0, set.beforeRuns.meanTj()
	for k := range points {
		reference := float64(k) * g.Spacing
		loss = max(loss, system.Loss(reference, tj)[weakest], system.Loss(-reference, tj)[weakest])
		g.Loss = append(g.Loss, loss)
	}
	return g, err
}
