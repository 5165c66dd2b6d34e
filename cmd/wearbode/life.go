package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/output"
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
			"wearbode life drive.csv --study study.toml --hours-per-year 600 --starts-per-year 700 --plot ageing.svg",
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
				return finish(c, cmp.Or(err, c.takeProfiles(&r.Inputs)), r.Run, writeLife)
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

func writeLife(text *strings.Builder, r *app.LifeResult) {
	age := ageFormat(r)
	meaning := "; by then one converter in ten has failed"
	if r.B10 == r.CalendarYears {
		meaning = ", which is the calendar limit"
	} else if math.IsInf(r.B10, 1) {
		meaning = ""
	}
	line(text, "B10", "%s%s", age(r.B10), meaning)
	line(text, "Scatter", "B1 %s, median %s%s", age(r.B1), age(r.Median), describeWeibull(r.Lives, age))
	line(text, "Life", "%s by Miner's rule, and %s with ageing (the %s%s)", age(r.Years), age(r.AgedYears), r.Weakest, failedShare(r))
	if r.LivesInKm != nil {
		n := output.Number
		line(text, "Distance", "B10 %s km, B1 %s km; %s km by Miner's rule, and %s km with ageing; at %s km a year", n(r.B10Km), n(r.B1Km), n(r.Km), n(r.AgedKm), n(r.KmPerYear))
	}
	for _, d := range r.Found.Devices {
		if len(r.Found.Devices) > 1 || d.Count > 1 {
			line(text, output.Capitalised(d.Name), "each of %d: aged life %s, B10 %s, B1 %s", d.Count, age(d.AgedYears), age(d.Distribution.B10), age(d.Distribution.B1))
		}
	}
	writeStarts(text, r)
	writeAgeing(text, r)
	writeEquivalent(text, r)
	for _, m := range r.Missions {
		if len(r.Missions) > 1 {
			line(text, "Mission", "%s: %s of the time, %s of the damage", m.File, output.Percent(m.Share), output.Percent(m.DamageShare))
		}
	}
	line(text, "Assumed", "%s", lifeAssumptions(r))
}

// ageFormat returns the format of a life. Hours would be mistaken for operating hours, unless they are the same.
func ageFormat(r *app.LifeResult) func(years float64) string {
	return func(years float64) string {
		if years < 1 && r.Options.HoursPerYear > 0 {
			return output.Number(years) + " years"
		}
		return output.Life(years)
	}
}

func describeWeibull(l app.Lives, age func(float64) string) string {
	if math.IsNaN(l.WeibullShape) {
		return ""
	}
	return fmt.Sprintf("; wear-out has Weibull shape %s, scale %s", output.Number(l.WeibullShape), age(l.WeibullScale))
}

func failedShare(r *app.LifeResult) string {
	if math.IsNaN(r.Probability) {
		return ""
	}
	return ", at " + output.Percent(r.Probability) + " failed"
}

func writeStarts(text *strings.Builder, r *app.LifeResult) {
	switch starts := r.StartsPerYear; {
	case starts == nil && r.Options.HoursPerYear > 0:
		line(text, "Starts", "left out; see --starts-per-year")
	case starts != nil && *starts > 0:
		line(text, "Starts", "%s of the damage: %s a year, each from %s into a run of %s",
			output.Percent(r.StartShare), output.Number(*starts), r.Ambient, output.Duration(3600*r.HoursPerYear / *starts))
	}
}

func writeAgeing(text *strings.Builder, r *app.LifeResult) {
	states := r.Found.Course
	if len(states) == 0 || r.Ageing == prognosis.NoAgeing {
		return
	}
	first, last := states[0].Devices[r.Found.Weakest], states[len(states)-1].Devices[r.Found.Weakest]
	var changes []string
	if last.OnStateRise >= 5e-4 {
		changes = append(changes, "on-state resistance +"+output.Percent(last.OnStateRise))
	}
	if last.ThermalRise >= 5e-4 {
		changes = append(changes, "thermal resistance +"+output.Percent(last.ThermalRise))
	}
	if r.Recorded {
		changes = append(changes, "Tj is as recorded, so the life stays the same")
	} else {
		changes = append(changes, fmt.Sprintf("peak Tj from %.1f to %.1f °C", first.TjMax, last.TjMax))
	}
	line(text, "Ageing", "%s: %s", r.Ageing, strings.Join(changes, ", "))
	label := "Die"
	for _, die := range r.Devices[r.Weakest].Die {
		limit := ""
		if !math.IsNaN(die.CriticalVoltage) {
			limit = fmt.Sprintf(", %s at %s V with %g A", map[bool]string{true: "unstable", false: "burns out"}[die.Unstable], output.Number(die.CriticalVoltage), r.Options.Ageing.Die.Bias)
		}
		line(text, label, "K = %s: resistance under load %+.1f %%, hot spot %.1f °C%s", output.Number(die.K), 100*die.ResistanceRise, die.HotSpot, limit)
		label = ""
	}
}

func writeEquivalent(text *strings.Builder, r *app.LifeResult) {
	e, b, n := r.Devices[r.Weakest].Equivalent, r.Bench, output.Number
	if e.Swing == 0 {
		return
	}
	line(text, "Equals", "%s cycles a year of %.1f K about %.1f °C, hot for %s", n(e.CyclesPerYear), e.Swing, e.Mean, output.Duration(e.OnTime))
	pass := ""
	if len(r.Missions) == 1 {
		pass = ", and " + n(r.Missions[0].BenchCycles) + " a pass"
	}
	line(text, "Bench", "%s cycles of %g K up to %g °C with t_on %g s equal a year%s", n(e.BenchCyclesPerYear), b.Swing, b.TjMax, b.OnTime, pass)
	line(text, "", "acceleration factor %s in cycles and %s in time; it fails after %s", n(e.Acceleration), n(e.TimeAcceleration), n(e.BenchLife))
}

func lifeAssumptions(r *app.LifeResult) string {
	s, p := r.Options.Scatter, output.Percent
	text := fmt.Sprintf("law %s; %.0f operating hours a year", r.Law, r.HoursPerYear)
	if r.CalendarYears > 0 {
		text += fmt.Sprintf(", for %g years at most", r.CalendarYears)
	}
	if r.Options.Used > 0 {
		text += "; " + p(r.Options.Used) + " of the life is spent"
	}
	text += fmt.Sprintf("; scatter of %s in cycles to failure, %s in the law's constants", p(s.Cycles), p(s.Constants))
	if !r.Recorded {
		text += fmt.Sprintf(", %s on-state, %s switching, %s thermal", p(s.OnState), p(s.Switching), p(s.Thermal))
	}
	return text
}
