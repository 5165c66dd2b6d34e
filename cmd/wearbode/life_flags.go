package main

import (
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/prognosis"
)

// lifeFlags holds the flags that override a study's assumptions about the life.
type lifeFlags struct {
	given prognosis.Options
	bench []float64
}

func (f *lifeFlags) declare(flags *pflag.FlagSet) {
	o := &f.given
	flags.Float64Var(&o.HoursPerYear, "hours-per-year", 0, "operating `HOURS` in each year; by default all")
	o.StartsPerYear = flags.Float64("starts-per-year", 0, "`N` cold starts in each year, each from ambient into a mission and back")
	flags.Float64Var(&o.CalendarYears, "calendar-years", 0, "the age in `YEARS` that ends every life, worn or not")
	flags.Float64Var(&o.Used, "used", 0, "the `SHARE` of the life, from 0 to 1, that is spent already")
	flags.StringVar((*string)(&o.Ageing.Model), "ageing", "", "the ageing `MODEL`: proportional, exponential, die-attach or none")
	flags.IntVar(&o.Scatter.Samples, "samples", 0, "draw `N` converters for the scatter; by default 50000")
	flags.IntVar(&o.Scatter.Seed, "seed", 0, "seed the draws with `N`; by default 1")
	flags.Float64SliceVar(&f.bench, "bench", nil, "the bench test, in K, °C and s: `SWING,TMAX,TON[,TOFF]`")
	flags.Lookup("bench").DefValue = ""
}

// check refuses values that no study could make right.
func (f *lifeFlags) check(j *job) error {
	switch n := len(f.bench); {
	case n > 0 && n != 3 && n != 4:
		return usagef("--bench has %d values; give the swing in K, the highest Tj in °C and t_on in s, as in --bench 100,150,2", n)
	case n > 0 && f.bench[0] == 0:
		return usagef("--bench has a swing of 0; give the test's range of Tj in K")
	case j.flags.Changed("ageing") && f.given.Ageing.Model == "":
		return usagef("--ageing is empty; name a model, or none")
	case j.flags.Changed("hours-per-year") && f.given.HoursPerYear == 0:
		return usagef("--hours-per-year is 0; give the operating hours, or leave the flag out for the whole year")
	}
	valid := prognosis.Options{Ageing: prognosis.Ageing{Onset: 0.5, Die: prognosis.Die{Share: 0.5, K: 1}}}
	options := f.applied(j, valid)
	if err := options.Check(); err != nil {
		return usagef("%s", strings.NewReplacer("[life]: ", "--", "[scatter]: ", "--", "[ageing]: model", "--ageing", "[bench]", "--bench", "_per_", "-per-", "_years", "-years").Replace(err.Error()))
	}
	return nil
}

// applied returns the options with the flags that were given.
func (f *lifeFlags) applied(j *job, o prognosis.Options) prognosis.Options {
	j.flags.Visit(func(flag *pflag.Flag) {
		switch flag.Name {
		case "hours-per-year":
			o.HoursPerYear = f.given.HoursPerYear
		case "starts-per-year":
			o.StartsPerYear = f.given.StartsPerYear
		case "calendar-years":
			o.CalendarYears = f.given.CalendarYears
		case "used":
			o.Used = f.given.Used
		case "ageing":
			o.Ageing.Model = f.given.Ageing.Model
		case "samples":
			o.Scatter.Samples = f.given.Scatter.Samples
		case "seed":
			o.Scatter.Seed = f.given.Scatter.Seed
		}
	})
	if b := f.bench; len(b) > 0 {
		o.Bench = prognosis.Bench{Swing: b[0], TjMax: b[1], OnTime: b[2], OffTime: b[len(b)-1]}
	}
	return o
}
