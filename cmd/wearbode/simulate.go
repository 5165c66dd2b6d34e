package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/output"
)

func simulateCommand() command {
	return command{
		name:     "simulate",
		operands: "PROFILE...",
		summary:  "simulate loss and temperature, and count the damage by rainflow",
		details:  "This is the reference path. It streams the profile, so memory does not grow with its length.",
		examples: []string{
			"wearbode simulate drive.csv --study study.toml --save-tj tj.csv",
			"wearbode simulate logs/*.csv --study study.toml --csv lives.csv",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.SimulateRequest
			inputFlags(flags, &r.Inputs)
			simulationFlags(flags, &r.Simulation)
			fleet := rowFlags(flags, "profile")
			return func(c *call) error {
				err := cmp.Or(c.needProfile(), c.takeProfiles(&r.Inputs))
				if err == nil && fleet.isFleet(c) {
					return runFleet(c, fleet, &r, countedHeading, func(r *app.SimulateResult) string { return countedRow(r.Devices[r.Weakest]) })
				}
				return finish(c, err, r.Run, writeSimulate)
			}
		},
	}
}

func simulationFlags(flags *pflag.FlagSet, s *app.Simulation) {
	onTimeFlag(flags, &s.Span)
	flags.BoolVar(&s.BruteForce, "brute-force", false, "step through every period of an inverter's output, as a check")
	flags.StringVar(&s.SaveTj, "save-tj", "", "save current, loss and Tj to this .csv or .parquet `FILE`")
	flags.StringVar(&s.SaveCycles, "save-cycles", "", "save the counted cycles to this .csv or .parquet `FILE`")
}

func writeSimulate(text *strings.Builder, r *app.SimulateResult) {
	writeCountedLife(text, r.Devices[r.Weakest], r.ProfileInfo)
	writeCountedDamage(text, r.Devices[r.Weakest])
	for name, other := range r.Devices {
		if name != r.Weakest {
			writeOtherDevice(text, other)
		}
	}
	writeOuterError(text, r.Outer)
	line(text, "Profile", "%s", describeProfile(r.ProfileInfo))
}

func writeOuterError(text *strings.Builder, e *app.OuterLoop) {
	if e != nil {
		line(text, "Outer", "the loop's error is %s RMS and %s at its peak, in the unit of the plant's output; peak sensitivity %s, slowest time constant %s",
			output.Number(e.RMS), output.Number(e.Peak), output.Number(e.PeakSensitivity), output.Duration(e.Slowest))
	}
}

// writeCountedLife adds the life and the temperatures of the weakest device.
func writeCountedLife(text *strings.Builder, c app.Counted, of *app.ProfileInfo) {
	line(text, "Life", "%s (the %s, by rainflow)", describeLife(c.Life, of.Duration), c.Device)
	line(text, "Peak Tj", "%.1f °C; lowest %.1f °C, mean %.1f °C at a mean loss of %s W", c.TjMax, c.TjMin, c.TjMean, output.Number(c.MeanLoss))
}

// writeCountedDamage adds what the damage is made of.
func writeCountedDamage(text *strings.Builder, c app.Counted) {
	detail := fmt.Sprintf("%s a pass, from %s cycles", output.Number(c.Damage), output.Number(c.Cycles))
	if c.RippleDamage > shownShare*c.Damage {
		detail += fmt.Sprintf("; %s of it is the output's ripple", output.Percent(min(c.RippleDamage/c.Damage, 1)))
	}
	if c.UntestedShare > shownShare {
		detail += fmt.Sprintf("; %s lies outside the law's tested range", output.Percent(c.UntestedShare))
	}
	line(text, "Damage", "%s", detail)
	if c.UntestedShare > shownShare && c.UntestedShare <= 0.5 { // above that, a warning says it
		line(text, "Untested", "%s", c.UntestedReason)
	}
}

func writeOtherDevice(text *strings.Builder, c app.Counted) {
	line(text, output.Capitalised(c.Device), "life %s%s; peak Tj %.1f °C", inKm("%s km, or ", c.Km), output.Life(c.LifeYears), c.TjMax)
}

// lifeCell returns a life for a fleet's table: in km if there is a vehicle.
func lifeCell(l app.Life) string { return cmp.Or(inKm("%s km", l.Km), output.Life(l.LifeYears)) }

const countedHeading = "            Life     Damage   Peak Tj  Device"

func countedRow(c app.Counted) string {
	return fmt.Sprintf("%16s %10s %6.1f °C  %-6s", lifeCell(c.Life), output.Number(c.Damage), c.TjMax, c.Device)
}
