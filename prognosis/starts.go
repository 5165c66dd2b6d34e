package prognosis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/timedomain"
)

// settlingConstants is the number of time constants in which a system warms up or cools down,
// to within e^-8, or 0.03 %, of the change.
const settlingConstants = 8

// starts returns the cold starts in a year, which are zero if none are given.
func (o *Options) starts() float64 {
	if o.StartsPerYear == nil {
		return 0
	}
	return *o.StartsPerYear
}

// runTime returns the mean time in s from a start to the next stop.
func (o *Options) runTime() float64 { return o.secondsPerYear() / o.starts() }

// restTime returns the mean time in s from a stop to the next start.
func (o *Options) restTime() float64 {
	return max(model.SecondsPerYear-o.secondsPerYear(), 0) / o.starts()
}

// slowestTimeConstant returns that of a system's thermal network and its stages, in s.
func slowestTimeConstant(system *model.System) (float64, error) {
	modes, err := system.Network()
	if err != nil {
		return 0, err
	}
	closed, _, err := control.Chain(*system).Linearise(0)
	if err != nil {
		return 0, err
	}
	poles, err := closed.Poles()
	tau := slices.Max(modes.Tau)
	for _, p := range poles {
		tau = max(tau, -1/real(p))
	}
	return tau, err
}

// startCounter counts a year of one duty that is divided into runs, each with a start and a stop.
type startCounter struct {
	*simulator
	duty       int
	continuous *passResult // one pass of the duty as it repeats without a stop
	settling   float64     // s
}

// countYear returns the cycles of a year of a duty with its share of the starts, and those
// of the same year if all rests are equally long. The two differ only if such rests are too short to cool down.
//
// Each start is from ambient. But the heat that stays after a short rest can do more damage
// than the deeper swing, and a device then gets the worse of the two.
func (s *simulator) countYear(ctx context.Context, duty int, continuous *passResult) (year, equalRests accumulators, err error) {
	if s.options.starts() == 0 {
		year = s.newAccumulators()
		year.addTimes(continuous.cycles, s.passesPerYear(duty))
		return year, year, nil
	}
	tau, err := slowestTimeConstant(&s.system)
	if err != nil {
		return nil, nil, err
	}
	c, step := &startCounter{s, duty, continuous, settlingConstants * tau}, s.duties[duty].Mission.Step
	if year, err = c.withRests(ctx, math.Ceil(c.settling/step)); err != nil || s.options.restTime() >= c.settling {
		return year, year, err
	}
	equalRests, err = c.interpolate(s.options.restTime()/step, func(rest float64) (accumulators, error) { return c.withRests(ctx, rest) })
	for j, t := range equalRests {
		if t.damage > year[j].damage {
			year[j] = t
		}
	}
	return year, equalRests, err
}

// withRests returns the cycles of a year in which each run is followed by a rest of a number of samples.
func (c *startCounter) withRests(ctx context.Context, rest float64) (accumulators, error) {
	duty := &c.duties[c.duty]
	starts, passesPerYear := duty.Share*c.options.starts(), c.passesPerYear(c.duty)
	passes := c.options.runTime() / duty.duration() // in a run
	if passes < 1 {
		return c.interpolate(min(1/passes, float64(duty.Mission.Current.Len())), func(runs float64) (accumulators, error) {
			year, _, err := c.countSchedule(ctx, 1, runs, rest, 0, passesPerYear)
			return year, err
		})
	}
	// A long run is simulated only until it is warm, and its other passes are those of the continuous duty.
	// A loss that rises with Tj slows the warming, so the time constants give only a first guess.
	var shorter *timedomain.Result
	for warmUp := 1 + math.Ceil(c.settling/duty.duration()); warmUp < passes; warmUp *= 2 {
		const longest = 100 * model.SecondsPerYear // keeps t_on finite, however few the starts
		year, run, err := c.countSchedule(ctx, warmUp, 1, rest, min((passes-warmUp)*duty.duration(), longest), starts)
		if err != nil {
			return nil, err
		}
		if getsAsHot(run, c.continuous.Result) || shorter != nil && getsAsHot(shorter, run) {
			year.addTimes(c.continuous.cycles, passesPerYear-starts*warmUp)
			return year, nil
		}
		shorter = run
	}
	return c.interpolate(passes, func(passes float64) (accumulators, error) {
		year, _, err := c.countSchedule(ctx, passes, 1, rest, 0, starts)
		return year, err
	})
}

// getsAsHot reports whether every device in a run gets as hot as in another, within a small share of its range.
func getsAsHot(run, other *timedomain.Result) bool {
	const tolerance = 2e-3 // TestStartsAgainstDaysWrittenOut checks that the life stays within 2 %
	for j, d := range run.Devices {
		if other.Devices[j].TjMax-d.TjMax > tolerance*(d.TjMax-d.TjMin) {
			return false
		}
	}
	return true
}

// interpolate mixes the cycles at the whole numbers on both sides of x, so that they are continuous in x.
func (c *startCounter) interpolate(x float64, at func(whole float64) (accumulators, error)) (accumulators, error) {
	mix := c.newAccumulators()
	below, fraction := math.Modf(x)
	for k, weight := range []float64{1 - fraction, fraction} {
		if weight == 0 {
			continue
		}
		part, err := at(below + float64(k))
		if err != nil {
			return nil, err
		}
		mix.addTimes(part, weight)
	}
	return mix, nil
}

// countSchedule simulates a [schedule], and returns its cycles for a year in which it occurs perYear times.
// Skipped is the time in s by which the real run is longer. The counts are whole, but may not fit an int.
func (c *startCounter) countSchedule(ctx context.Context, passes, runs, rest, skipped, perYear float64) (accumulators, *timedomain.Result, error) {
	const mostAdded = 2e7 // samples; limits the run time
	duty := c.duties[c.duty]
	length := float64(duty.Mission.Current.Len())
	if samples := passes*length + runs*rest; samples > 4*length+mostAdded {
		return nil, nil, option.Errorf("starts_per_year needs %.2g samples at the profile's step of %g s, which is too many, because warming up and cooling down take %.3g s each; "+
			"resample the profile with a longer Options.Step", samples, duty.Mission.Step, c.settling)
	}
	// A cycle that stays hot for a whole pass stays hot in the skipped passes too.
	longer := extraOnTime{above: duty.duration(), add: skipped}
	duty.Mission = schedule{int(passes), int(runs), int(rest)}.apply(duty.Mission)
	found, err := c.count(ctx, &duty, longer, nil)
	if err != nil {
		return nil, nil, err
	}
	year := c.newAccumulators()
	year.addTimes(found.cycles, perYear)
	return year, found.Result, nil
}

// checkStarts refuses cold starts where they cannot be counted.
func (s *service) checkStarts() error {
	o := &s.options
	switch {
	case o.starts() == 0:
		return nil
	case s.recorded:
		return option.Errorf("starts_per_year needs a current, because a record of Tj does not show the ambient, or how the device warms up and cools down; " +
			"put the start and the rest in the record, and give Options.StartsPerYear = 0")
	case o.Span:
		return option.Errorf("starts_per_year does not work with Options.Span, which would count a rest as heating time; leave out that option, or give Options.StartsPerYear = 0")
	}
	for i, duty := range s.duties {
		if duty.Mission.Once {
			return option.Errorf("starts_per_year does not work with Options.Once, which starts every pass from ambient; leave out Options.Once, or give Options.StartsPerYear = 0")
		}
		if step := duty.Mission.Step; o.runTime() < step {
			return option.Errorf("%sstarts_per_year is %g, so a run lasts %.3g s, less than the profile's step of %g s; give fewer starts or more hours_per_year, or resample the profile with a shorter Options.Step",
				s.prefix(i), o.starts(), o.runTime(), step)
		}
	}
	return nil
}

// startsLeftOut returns a warning if operating hours are given, but not the number of starts.
func (s *service) startsLeftOut() []string {
	const leftOut = "cold starts are left out, so the life may be far too long: "
	switch {
	case s.options.HoursPerYear == 0 || s.options.StartsPerYear != nil:
		return nil
	case s.recorded:
		return []string{leftOut + "only the swings within the record are counted; put the start from ambient and the rest in the record, and then give Options.StartsPerYear = 0 (starts_per_year in [life])"}
	case slices.ContainsFunc(s.duties, func(d Duty) bool { return d.Mission.Once }):
		return []string{leftOut + "Options.Once counts the warming in each pass, but not the cooling after it; give Options.StartsPerYear (starts_per_year in [life]) in place of Options.Once, or 0 if the profile ends cold"}
	}
	return []string{leftOut + "the operating hours are counted as one continuous run; give Options.StartsPerYear (starts_per_year in [life]), or 0 if the profile includes the starts"}
}

// startWarnings lists what limits the count of the starts.
func (s *service) startWarnings(r *Result, initial *yearlyDamage) (warnings []string) {
	const notable = 0.1 // share of the damage
	o, j := &s.options, r.Weakest
	if o.starts() == 0 {
		return nil
	}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	rest, rate := o.restTime(), slices.Max(initial.equalRests)
	switch {
	case rest == 0:
		warn("the converter operates all year, which leaves no time to cool down; each start is still counted from ambient; give hours_per_year (Options.HoursPerYear) if the stops are long")
	case rate < (1-notable)*slices.Max(initial.rates):
		warn("a rest lasts %.4g s on average, too short to cool down; each start is still counted from ambient; if all rests are that short, the life by Miner's rule is %.3g years; "+
			"put short stops in the profile, and give only the cold ones in starts_per_year", rest, (1-o.Used)/rate)
	}
	if initial.rates[j] < (1-notable)*initial.withoutStarts[j] {
		warn("the runs of %.4g s are too short to warm up, so the starts lengthen the life; if some runs are longer, check the life with fewer starts_per_year too", o.runTime())
	}
	c := initial.cycles[j].largest
	if reason := s.system.Law.Untested(c.Range, c.Mean, c.OnTime); r.Devices[j].StartShare > notable && reason != "" {
		warn("the cycle of a cold start (%.3g K for %.0f s) lies outside the law's tested range, "+
			"so its damage is an extrapolation: %s",
			c.Range, c.OnTime, reason)
	}
	return warnings
}
