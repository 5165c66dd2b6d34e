package design

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// shaper designs a prefilter, or a controller of the current, as a filter F on a fast loop.
type shaper struct {
	*problem
	structure   structure
	filterOrder int     // the number of states that the filter may have
	fastest     float64 // rad/s, of its poles
	linear      *linearModel

	unfilteredSystem model.System    // with the loop that F = 1 stands for
	unfilteredLoop   transfer.System // that loop, closed, with a gain of 1 at DC
	unfiltered       [][]float64     // each record's current under that system
	ownSettling      float64         // s, of that loop
	defaultSettle    float64         // s
}

func newShaper(ctx context.Context, p *problem) (s *shaper, err error) {
	s = &shaper{problem: p, filterOrder: p.Order, unfilteredSystem: p.base()}
	for _, r := range p.objective.records {
		// A pole at 3/step settles to 5 % within a step, so the samples hardly show a faster one.
		s.fastest = max(s.fastest, 3/r.mission.Step)
	}
	if p.Slowest > 0 && p.Slowest*s.fastest < 4 {
		return nil, fmt.Errorf("the slowest time constant of %g s is too short to resolve in steps of %g s: allow %g s or more, or give a finer profile", p.Slowest, 3/s.fastest, 4.5/s.fastest)
	}
	// The structure's frequencies cover the slowest search, so that they too are the same for all bounds.
	band := logRange{max(0.01/longest(p.objective.records), s.fastest/1e8), s.fastest}
	what, remedy := "the study's loop", "make the loop faster"
	if p.Structure == Feedback {
		what, remedy = "the fastest loop within the limits on sensitivity and voltage effort", "raise those limits"
		s.filterOrder-- // the integrator takes one state
		s.structure, err = newFeedback(p.base().Loop, p.Options, band)
	} else {
		s.structure, err = newPrefilter(p.base().Loop, band)
	}
	if err != nil {
		return nil, err
	}
	if s.unfilteredSystem.Loop, err = s.structure.loop(nil); err != nil {
		return nil, err
	}
	s.unfilteredSystem.Loop.Prefilter = nil
	if err := cmp.Or(p.checkLeastError(ctx, s.unfilteredSystem, what, remedy), s.setSettle(what, remedy)); err != nil {
		return nil, err
	}
	if s.unfiltered, err = p.objective.currents(ctx, s.unfilteredSystem); err != nil {
		return nil, err
	}
	s.linear, err = newLinearModel(ctx, p)
	return s, err
}

// setSettle gives Options.Settle its default, and refuses a bound that the loop, which is called what, misses without a filter.
func (s *shaper) setSettle(what, remedy string) error {
	closed, err := s.unfilteredSystem.Loop.ClosedLoop()
	if err != nil {
		return err
	}
	step, errStep := StepOf(closed)
	gain, errGain := closed.DCGain()
	if err := cmp.Or(errStep, errGain); err != nil {
		return err
	}
	s.unfilteredLoop, s.ownSettling = closed.Scale(1/gain), step.Settling
	s.defaultSettle = max(defaultSettle, defaultSettleSteps*s.missions.longestStep(), 2*s.ownSettling)
	if s.Settle == 0 && s.Slowest == 0 {
		s.Settle = s.defaultSettle
	}
	if s.Settle > 0 && s.ownSettling > s.Settle {
		return option.Errorf("%s takes %.3g s to settle without any filter, and Options.Settle allows %g s: allow more, or %s", what, s.ownSettling, s.Settle, remedy)
	}
	return nil
}

func (s *shaper) solve(ctx context.Context, target float64) (found solution, err error) {
	simple, lowestLimit, err := s.simpleDesigns(ctx, target)
	if err != nil {
		return found, err
	}
	var pool []candidate
	if s.Unpolished {
		search := polisher{shaper: s, bounds: s.boundsAt(max(s.allowedTime(), 10/s.fastest)), target: target}
		var h parallelFilter
		if h, found.synthesis, err = search.synthesise(ctx); err != nil {
			return found, cmp.Or(ctx.Err(), fmt.Errorf("the %s synthesis failed: %w; a design with the polish does not need it", s.Method, err))
		}
		pool = []candidate{{filter: h, limit: s.unfilteredSystem.Limit}}
	} else {
		pool = s.search(ctx, &found, target, lowestLimit)
	}
	systems := simple
	for _, c := range pool {
		if system, ok := s.scaleToTarget(ctx, c, target); ok {
			systems = append(systems, system)
		}
	}
	if systems, err = s.contenders(ctx, append(systems, s.unfilteredSystem)); err != nil {
		return found, err
	}
	found.trial, err = s.best(ctx, systems)
	return found, err
}

// search polishes a filter for each of the search's times, and returns the best few that keep the user's bound.
// If a lowest limit in A is given, it also polishes a filter together with a limit.
func (s *shaper) search(ctx context.Context, found *solution, target, lowestLimit float64) (pool []candidate) {
	var carried, carriedWithLimit []candidate
	var failure error
	times := s.searchTimes(s.allowedTime())
	for i, time := range times {
		p := polisher{shaper: s, bounds: s.boundsAt(time), target: target, trials: s.objective.trials(1_500_000, 24, 20*s.filterOrder)}
		starts, short := p.simpleStarts(), time < 0.4*s.defaultSettle
		if short { // such a filter can do little, so it gets less work
			p.trials /= 2
		}
		if !short || i == len(times)-1 { // the result has the last synthesis in any case
			var h parallelFilter
			if h, found.synthesis, failure = p.synthesise(ctx); failure == nil && !short {
				starts = append(starts, candidate{filter: h, limit: s.unfilteredSystem.Limit})
			}
		}
		carried = []candidate{p.best(ctx, append(starts, carried...))}
		before := time / 10
		if i > 0 {
			before = times[i-1]
		}
		pool = append(pool, p.fasterVersions(ctx, carried[0], time, before)...)
		if lowestLimit > 0 {
			p.limits = logRange{lowestLimit, min(s.missions.peak, cmp.Or(s.unfilteredSystem.Limit, math.Inf(1)))}
			starts := []candidate{{filter: carried[0].filter, limit: p.limits.at(0.1)}, {filter: starts[1].filter, limit: p.limits.at(0.2)}}
			carriedWithLimit = []candidate{p.best(ctx, append(starts, carriedWithLimit...))}
			pool = append(pool, p.fasterVersions(ctx, carriedWithLimit[0], time, before)...)
		}
	}
	if failure != nil {
		found.warnings = append(found.warnings, fmt.Sprintf("the %s synthesis failed (%v), so the polish started from simple filters only", s.Method, failure))
	}
	slices.SortStableFunc(pool, func(a, b candidate) int { return cmp.Compare(a.damage, b.damage) })
	if s.objective.inverter != nil { // each costs a long simulation
		return pool[:min(len(pool), 1)]
	}
	return pool[:min(len(pool), 5)]
}

// fasterVersions returns a candidate for a time in s, and versions of it for shorter times down to another. It leaves out those that are too slow for the user.
func (p polisher) fasterVersions(ctx context.Context, c candidate, time, downTo float64) (versions []candidate) {
	const ratio = 0.87 // from one version's time to the next
	for share := 1.0; share*time > downTo; share *= ratio {
		if share*time > p.allowedTime()*(1+1e-9) {
			continue
		}
		version, search := c, p
		version.filter, search.settle = c.filter.faster(share), p.settle*share
		if version = search.evaluate(ctx, version); !math.IsInf(version.cost, 0) {
			versions = append(versions, version)
		}
	}
	return versions
}

// scaleToTarget scales a candidate to the target error on the whole missions, or to less if another bound binds first.
func (s *shaper) scaleToTarget(ctx context.Context, c candidate, target float64) (system model.System, ok bool) {
	at := func(scale float64) (system model.System, err error) {
		system = s.unfilteredSystem
		system.Limit = c.limit
		system.Loop, err = s.structure.loop(c.filter.scaled(scale))
		return system, err
	}
	const mostScale = 1e3 // a record's error is far closer to that of its mission
	most := s.feasibleScale(c.filter, s.Settle, mostScale)
	// The exact settling time can differ a little from that of the search, which leaves out a feedback loop's delay.
	for tries := 0; tries < 30 && most > 0; tries++ {
		scale, err := solveUpTo(func(scale float64) (float64, error) {
			system, err := at(scale)
			if err != nil {
				return 0, err
			}
			return s.missions.worstError(ctx, system)
		}, target, errorTolerance, 1, most)
		if err != nil {
			most = min(most, 1) * 0.9
		} else if system, _ = at(scale); s.settles(system) {
			return system, true
		} else {
			most = scale * 0.98
		}
	}
	return system, false
}

// settles reports whether a system's loop keeps Options.Settle.
func (s *shaper) settles(system model.System) bool {
	if s.Settle == 0 {
		return true
	}
	settling, err := settlingOf(system)
	return err == nil && settling <= s.Settle
}

// simpleDesigns returns the baselines that are designs of this structure too: the limit if one
// is wanted, and as a prefilter the slowest PI that keeps the bounds. It also returns that limit in A, or 0.
func (s *shaper) simpleDesigns(ctx context.Context, target float64) (systems []model.System, limit float64, err error) {
	if s.WithLimit {
		if alone, setting, ok := s.missions.tune(ctx, limited(s.unfilteredSystem, s.missions.peak), target, limitGuess); ok {
			systems, limit = append(systems, alone), setting
		}
	}
	if s.Structure != Prefilter || s.Unpolished {
		return systems, limit, ctx.Err()
	}
	slowedBy := slowed(s.base(), s.missions.all[0].Step)
	x, err := solveMonotone(func(x float64) (float64, error) {
		system, _ := slowedBy(x)
		trackingError, err := s.missions.worstError(ctx, system)
		if err != nil || s.Settle == 0 {
			return trackingError / target, err
		}
		settling, err := settlingOf(system)
		return max(trackingError/target, settling/s.Settle), err
	}, 1, errorTolerance, 1)
	if err != nil {
		return systems, limit, ctx.Err()
	}
	slower, divisor := slowedBy(x)
	filter := slower.Loop.Prefilter
	if filter == nil {
		// With g = 1/divisor, the prefilter g + (1 − g) T_slower turns the study's closed loop into T_slower.
		closed, err := slower.Loop.ClosedLoop()
		if err != nil {
			return nil, 0, err
		}
		reduced, err := synthesis.Reduce(closed, min(s.Order, closed.Order()))
		if err != nil {
			return systems, limit, nil // the polish starts from a lag too
		}
		filter = new(reduced.System.Scale(1 - 1/divisor))
		filter.D[0][0] += 1 / divisor
	}
	system := s.base()
	system.Loop.Prefilter = filter
	if s.keepsBounds(ctx, system, target) {
		systems = append(systems, system)
	}
	return systems, limit, nil
}

// keepsBounds reports whether a system with a prefilter from outside the search keeps the bounds that the search does.
func (s *shaper) keepsBounds(ctx context.Context, system model.System, target float64) bool {
	filter := *system.Loop.Prefilter
	poles, errPoles := filter.Poles()
	peak, errPeak := synthesis.HInfNorm(filter)
	gain, errGain := filter.DCGain()
	trackingError, err := s.missions.worstError(ctx, system)
	tooSlow := func(p complex128) bool { return s.Slowest > 0 && -real(p)*s.Slowest < 1 }
	return cmp.Or(errPoles, errPeak, errGain, err) == nil && !slices.ContainsFunc(poles, tooSlow) &&
		peak <= maxGain && math.Abs(gain-1) < 1e-7 && trackingError <= target && s.settles(system)
}

// contenders leaves out the systems that the objective finds clearly worse than the best, since a full simulation takes long.
func (p *problem) contenders(ctx context.Context, systems []model.System) (kept []model.System, err error) {
	const margin = 1.4 // the objective takes whole steps, in which a fast filter can show so much more damage
	damages := make([]float64, len(systems))
	for i, system := range systems {
		if damages[i], err = p.objective.damageOf(ctx, system); err != nil {
			return nil, err
		}
	}
	for i, system := range systems {
		if damages[i] <= margin*slices.Min(damages) {
			kept = append(kept, system)
		}
	}
	return kept, nil
}
