package main

import (
	"cmp"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/prognosis"
)

func lifeCommand() command {
	return command{
		name:     "life",
		operands: "PROFILE...",
		summary:  "find the life with ageing and scatter, and the bench test that equals it",
		details: "Several profiles are one mix of missions; without any, the mix is the study's [[life.mission]]. " +
			"The study's [life], [ageing], [scatter] and [bench] hold the assumptions, and flags override them.",
		examples: []string{
			"wearbode life drive.csv --study study.toml --hours-per-year 600 --starts-per-year 700 --report life.html",
			"wearbode life city.csv track.csv --share 95,5 --study study.toml",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.LifeRequest
			flags.Float64SliceVar(&r.Shares, "share", nil, "each profile's part of the operating time, as a `LIST`")
			hours := flags.Float64("hours-per-year", 0, "operating `HOURS` in each year; by default all")
			starts := flags.Float64("starts-per-year", 0, "`N` cold starts in each year, each from ambient into a mission and back")
			calendar := flags.Float64("calendar-years", 0, "the age in `YEARS` that ends every life, whatever the damage")
			used := flags.Float64("used", 0, "the `SHARE` of the life, from 0 to 1, that is spent already")
			ageing := flags.String("ageing", "", "the ageing `MODEL`: proportional, exponential, die-attach or none")
			samples := flags.Int("samples", 0, "draw `N` converters for the scatter; by default 50000")
			seed := flags.Int("seed", 0, "seed the draws with `N`; by default 1")
			bench := flags.Float64Slice("bench", nil, "the bench test, in K, °C and s: `SWING,TMAX,TON[,TOFF]`")
			flags.Lookup("share").DefValue, flags.Lookup("bench").DefValue = "", ""
			reportFlag(flags, &r.Report)
			csvFlag(flags, &r.CSV, "the converter and for each kind of device")
			flags.StringVar(&r.Plot, "plot", "", "draw resistance, Tj and damage over the life to this .svg, .png or .pdf `FILE`")
			flags.StringVar(&r.PlotScatter, "plot-scatter", "", "draw the share that has failed, by age, to this `FILE`")
			of := flags.String("of", "current", "what the profiles hold: `current|temperature`")
			inputFlags(flags, &r.Inputs)
			onTimeFlag(flags, &r.Span)
			return func(c *call) (err error) {
				r.Changes = app.LifeChanges{HoursPerYear: given(c, "hours-per-year", hours), StartsPerYear: given(c, "starts-per-year", starts),
					CalendarYears: given(c, "calendar-years", calendar), Used: given(c, "used", used),
					Ageing: (*prognosis.Model)(given(c, "ageing", ageing)), Samples: given(c, "samples", samples), Seed: given(c, "seed", seed)}
				r.Changes.Bench, err = benchTest(*bench)
				r.Temperatures = *of == "temperature"
				if r.Temperatures {
					err = cmp.Or(err, c.refuse("to a temperature", "peak"))
				} else if *of != "current" {
					return usage.Errorf("--of is %q; give current or temperature", *of)
				}
				return finish(c, cmp.Or(err, c.takeProfiles(&r.Inputs), c.takeCSV(r.CSV)), r.Run, func(text *strings.Builder, r *app.LifeResult) { writeSummary(text, r.Summary()) })
			}
		},
	}
}

// benchTest reads --bench. Without values it returns nil.
func benchTest(values []float64) (*prognosis.Bench, error) {
	switch n := len(values); n {
	case 0:
		return nil, nil
	case 3, 4:
		return &prognosis.Bench{Swing: values[0], TjMax: values[1], OnTime: values[2], OffTime: values[n-1]}, nil
	}
	return nil, usage.Errorf("--bench has %d values; give the swing in K, the highest Tj in °C and t_on in s, as in --bench 100,150,2", len(values))
}
