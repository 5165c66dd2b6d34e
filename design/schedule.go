package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
)

// scheduler designs a schedule of the switching frequency. It falls with the current, and keeps the RMS ripple of the given system.
type scheduler struct {
	*problem
	even      float64         // Hz: the fixed frequency within the range that is closest to having that ripple
	own       []model.Samples // Hz, the given system's frequency in each record
	ownLosses []float64       // W, its mean loss in each record
}

func newScheduler(ctx context.Context, p *problem) (s *scheduler, err error) {
	s = &scheduler{problem: p}
	given := p.missions.given
	var rms float64 // Hz, of the given frequency on the record where that is highest
	for _, r := range p.objective.records {
		points, err := loadConverterMission(ctx, given, r.mission)
		if err != nil {
			return nil, err
		}
		own := points.FSw.(model.Samples)
		s.own, rms = append(s.own, own), max(rms, floats.Norm(own, 2)/math.Sqrt(float64(len(own))))
	}
	if given.Converter.Schedule == nil && p.missions.all[0].FSw == nil {
		rms = given.Converter.FSw // min_pulses raises a schedule as it does this frequency
	}
	if own := given.Converter.Schedule; p.FSwRange[1] == 0 && own != nil && slices.Min(own.Hz) < slices.Max(own.Hz) {
		p.FSwRange, rms = [2]float64{slices.Min(own.Hz), slices.Max(own.Hz)}, min(rms, slices.Max(own.Hz))
	} else if p.FSwRange[1] == 0 {
		p.FSwRange = [2]float64{max(defaultFSwLow*rms, device.MinFSw), defaultFSwHigh * rms}
	}
	if p.FSwRange[1] < rms {
		return nil, option.Errorf("Options.FSwRange ends at %g Hz, below the study's %.5g Hz, so no schedule keeps the RMS ripple; raise its upper end", p.FSwRange[1], rms)
	}
	if fastest := withFrequency(given, p.FSwRange[1]); fastest.Converter.Check() != nil {
		return nil, option.Errorf("the converter cannot switch at %g Hz, so lower the upper end of Options.FSwRange: %w", p.FSwRange[1], fastest.Converter.Check())
	}
	s.even = max(rms, p.FSwRange[0])
	currents, err := p.objective.currents(ctx, given)
	if err == nil {
		_, s.ownLosses, err = p.objective.wear(ctx, given, currents)
	}
	return s, err
}

// loadConverterMission returns, in memory, the signals of [converterMission] that decide the switching frequency.
func loadConverterMission(ctx context.Context, system model.System, m model.Mission) (model.Mission, error) {
	points, release, err := converterMission(ctx, system, m)
	if err != nil {
		return points, err
	}
	defer release()
	loaded := model.Mission{Step: m.Step, Current: points.Current, FOut: points.FOut, FSw: points.FSw}
	for _, signal := range loaded.Signals() {
		if *signal, err = model.Load(*signal); err != nil {
			break
		}
	}
	return loaded, err
}

// withSchedule returns the system with a schedule, as a study that names it has it.
func withSchedule(system model.System, schedule device.Schedule) model.System {
	system.Converter.Schedule, system.Converter.FSw = &schedule, slices.Max(schedule.Hz)
	return system
}

// withFrequency returns the system with a fixed switching frequency in Hz.
func withFrequency(system model.System, hz float64) model.System {
	return withSchedule(system, device.Schedule{Current: []float64{0}, Hz: []float64{hz}})
}

func (s *scheduler) solve(ctx context.Context, _ float64) (found solution, err error) {
	var lowest func(*Baselines)
	err = together(func() error {
		shape, err := s.search(ctx, s.missions.given, nil)
		if err == nil {
			found.trial, err = s.finish(ctx, s.missions.given, shape)
		}
		return err
	}, func() (err error) {
		lowest, err = s.lowestFrequency(ctx)
		return err
	})
	if found.baselines = lowest; err == nil && s.final {
		s.keepOwnIfBetter(&found)
	}
	return found, err
}

// keepOwnIfBetter replaces a solution by the given system's own schedule or fixed frequency, if that is within the range and gives a longer life.
func (s *scheduler) keepOwnIfBetter(found *solution) {
	own := trial{system: s.missions.given, runs: s.missions.givenRuns}
	if c := own.system.Converter; c.Schedule == nil {
		if s.missions.all[0].FSw != nil {
			return // a column cannot be exported
		}
		own.system = withFrequency(own.system, c.FSw)
	}
	hz := own.system.Converter.Schedule.Hz
	if _, own.damage = own.runs.weakest(); own.damage < found.damage && slices.Min(hz) >= s.FSwRange[0] && slices.Max(hz) <= s.FSwRange[1] && s.MaxLossRatio >= 1 {
		found.trial, found.warnings = own, []string{"no schedule within the bounds beats the study's own switching frequency, so that is kept"}
	}
}

// lowestFrequency returns what sets the baseline of a fixed frequency at the lower bound. Only a final problem has it.
func (s *scheduler) lowestFrequency(ctx context.Context) (func(*Baselines), error) {
	if !s.final {
		return func(*Baselines) {}, nil
	}
	system := withFrequency(s.missions.given, s.FSwRange[0])
	runs, err := s.missions.simulate(ctx, system, false)
	if err != nil {
		return nil, err
	}
	ripple, err := s.worstRipple(ctx, system)
	return func(b *Baselines) {
		b.LowestFrequency, b.LowestRipple = s.missions.baselineOf(runs, s.FSwRange[0]), ripple
	}, err
}

// worstRipple returns the largest RMS ripple ratio of the whole missions.
func (s *scheduler) worstRipple(ctx context.Context, system model.System) (worst float64, err error) {
	err = s.missions.each(func(i int, _ model.Mission) error {
		rms, _, err := rippleOver(ctx, s.missions.given, system, s.missions.fine[i])
		worst = max(worst, rms)
		return err
	})
	return worst, err
}

// scheduleShape is a schedule whose currents the ripple has yet to fix.
type scheduleShape struct {
	// parameters may take any value. The first two move the highest and the lowest frequency
	// away from their bounds, and the others are the square roots of the distances between the points.
	parameters []float64
	peak       float64 // A, of the converter's current
	steepness  float64 // the peak over the current of the last point; the ripple rises with it
}

// Every schedule has five points, evenly spread in the logarithm of the frequency.
const schedulePoints = 5

// mostSteepness keeps a schedule from acting only on the noise of the current's measurement.
const mostSteepness = 20

// schedule returns the table of a shape, at a steepness.
func (s *scheduler) schedule(shape scheduleShape, steepness float64) (table device.Schedule) {
	const nearest = 0.1 // between two points, as a share of the last distance; it keeps the frequency from jumping
	x := shape.parameters
	// A frequency that is close to its bound takes the bound, which is a rounder number.
	inwards := func(bound, parameter float64) float64 {
		return bound * math.Pow(s.even/bound, min(max(parameter*parameter-0.02, 0), 1))
	}
	hz, current := logRange{inwards(s.FSwRange[1], x[0]), inwards(s.FSwRange[0], x[1])}, x[2]*x[2]
	for k, root := range append(slices.Clone(x[3:]), 1, 0) {
		table.Current, table.Hz = append(table.Current, current), append(table.Hz, hz.at(float64(k)/(schedulePoints-1)))
		current += nearest + root*root
	}
	scale := shape.peak / steepness / table.Current[schedulePoints-1]
	for k := range table.Current {
		table.Current[k] = roundUp(scale*table.Current[k] + float64(k)*shape.peak/200)
		table.Hz[k] = min(max(roundUp(table.Hz[k]), s.FSwRange[0]), s.FSwRange[1])
	}
	return table
}

// roundUp returns a value with five digits, which are easier to read in a table.
func roundUp(v float64) float64 {
	if v < 1e-9 {
		return 0
	}
	exponent := int(math.Floor(math.Log10(v))) - 4
	if exponent < 0 {
		return math.Ceil(v*math.Pow10(-exponent)-1e-6) / math.Pow10(-exponent)
	}
	return math.Ceil(v/math.Pow10(exponent)-1e-6) * math.Pow10(exponent)
}

// steepest returns the highest steepness of a shape at which a ripple ratio is at most 1.
func (s *scheduler) steepest(shape scheduleShape, ripple func(device.Schedule) (float64, error)) (steepness float64, err error) {
	const tolerance = 1e-3
	return solveUpTo(func(steepness float64) (float64, error) { return ripple(s.schedule(shape, steepness)) }, 1, tolerance, shape.steepness, mostSteepness)
}

// search returns the shape with the least damage for a system's currents. It starts from a given shape, unless that is nil.
func (s *scheduler) search(ctx context.Context, system model.System, from *scheduleShape) (scheduleShape, error) {
	currents, err := s.objective.currents(ctx, system)
	if err != nil {
		return scheduleShape{}, err
	}
	points, peak := make([]model.Mission, len(currents)), 0.0
	for i, r := range s.objective.records {
		if points[i], err = loadConverterMission(ctx, system, r.mission); err != nil {
			return scheduleShape{}, err
		}
		peak = max(peak, floats.Norm(points[i].Current.(model.Samples), math.Inf(1)))
	}
	ripple := func(table device.Schedule) (worst float64, err error) {
		for i := 0; i < len(points) && err == nil; i++ {
			var rms float64
			rms, _, err = rippleAgainst(ctx, s.own[i], withSchedule(model.System{Converter: system.Converter}, table), points[i])
			worst = max(worst, rms)
		}
		return worst, err
	}
	cost := func(shape *scheduleShape) float64 {
		steepness, err := s.steepest(*shape, ripple)
		if err != nil {
			return failedCost
		}
		shape.steepness = steepness
		damage, losses, err := s.objective.wear(ctx, withSchedule(system, s.schedule(*shape, steepness)), currents)
		if err != nil {
			return failedCost
		}
		// 1 % over the bound on the loss costs as much as half of the damage.
		const margin = 0.001
		return logDamage(damage) + 50*max(slices.Max(floats.DivTo(losses, losses, s.ownLosses))/s.MaxLossRatio-1+margin, 0)
	}
	starts := []scheduleShape{{[]float64{0.15, 0.15, 1.5, 1, 1, 1}, peak, 1.5}, {[]float64{0.5, 0.15, 4, 1, 1, 1}, peak, 1.5}}
	if from != nil {
		starts[0] = *from
	}
	found, costs := slices.Clone(starts), []float64{math.Inf(1), math.Inf(1)}
	_ = inParallel(len(starts), func(i int) error {
		for _, size := range []float64{0.5, -0.3} {
			minimise(ctx, func(x []float64) float64 {
				shape := scheduleShape{slices.Clone(x), found[i].peak, found[i].steepness}
				c := cost(&shape)
				if c < costs[i] {
					found[i], costs[i] = shape, c
				}
				return c
			}, found[i].parameters, size, s.objective.trials(1_000_000, 20, 70))
		}
		return nil
	})
	return found[floats.MinIdx(costs)], ctx.Err()
}

// finish gives a system the schedule of a shape, with the bounds on the ripple and the loss checked on the whole missions.
func (s *scheduler) finish(ctx context.Context, system model.System, shape scheduleShape) (t trial, err error) {
	table := withFrequency(system, s.even).Converter.Schedule
	steepness, err := s.steepest(shape, func(table device.Schedule) (float64, error) { return s.worstRipple(ctx, withSchedule(system, table)) })
	if err == nil {
		table = new(s.schedule(shape, steepness))
	}
	// A mix with the even frequency has no more ripple than both, and its loss lies between theirs.
	least := math.Inf(1)
	for _, mix := range []float64{0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1} {
		mixed := device.Schedule{Current: table.Current, Hz: slices.Clone(table.Hz)}
		for k, hz := range mixed.Hz {
			mixed.Hz[k] = min(roundUp(hz+mix*(s.even-hz)), s.FSwRange[1])
		}
		if t, err = s.try(ctx, withSchedule(system, mixed)); err != nil || s.lossRatio(t) <= s.MaxLossRatio {
			return t, cmp.Or(ctx.Err(), err)
		}
		least = min(least, s.lossRatio(t))
	}
	return t, option.Errorf("no schedule keeps both the RMS ripple and a loss within %g times the study's: the best that was found has %.3g times; "+
		"raise Options.MaxLossRatio, or lower the lower end of Options.FSwRange", s.MaxLossRatio, least)
}

// lossRatio returns the largest ratio of a trial's mean loss to the given system's, or 0 if it has no simulations.
func (s *scheduler) lossRatio(t trial) (worst float64) {
	for i, run := range t.runs.results {
		worst = max(worst, meanLoss(run)/meanLoss(s.missions.givenRuns.results[i]))
	}
	return worst
}
