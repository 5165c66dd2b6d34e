package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/sweep"
)

func sweepCommand() command {
	return command{
		name:     "sweep",
		operands: "[PROFILE]",
		summary:  "compare the life of variants of a study",
		details: "It simulates every combination of the values of --vary, up to " + output.Count(sweep.MaxVariants) + " variants, on all cores. " +
			"VALUES is a list A,B,C as for --set, or N values from LO to HI as LO..HI/N, or in equal ratios as LO..HI/N/log. " +
			"A value such as -20% changes the study's own number or list. KEY is a key of the study, or peak; KEY+KEY varies two together. " +
			"A variant that fails gets its row, and the exit status is then 1.",
		examples: []string{
			"wearbode sweep drive.csv --study study.toml --vary converter.f_sw=4e3..12e3/5 --vary cooling.ambient=40,60 --report sweep.html",
			"wearbode sweep drive.csv --study study.toml --vary peak=100..300 --target-life 15",
			"wearbode sweep drive.csv --study study.toml --rank",
			"wearbode sweep drive.csv --study study.toml --laws --b10",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.SweepRequest
			flags.StringArrayVar(&r.Vary, "vary", nil, "the values of a key: `KEY=VALUES`; may be repeated")
			flags.BoolVar(&r.B10, "b10", false, "also find B10 as the command life does, and compare the variants by that")
			hours := flags.Float64("hours-per-year", 0, "operating `HOURS` in each year; implies --b10")
			starts := flags.Float64("starts-per-year", 0, "`N` cold starts in each year; implies --b10")
			target := flags.Float64("target-life", 0, "find the value of the one key, within LO..HI, at which the life is so many `YEARS`")
			flags.BoolVar(&r.Rank, "rank", false, "vary one key at a time, and rank the keys by their effect; without --vary, every number of the hardware and the control")
			flags.BoolVar(&r.Laws, "laws", false, "vary the law over those that fit the device")
			reportFlag(flags, &r.Report)
			rows := rowFlags(flags, "variant")
			inputFlags(flags, &r.Inputs)
			onTimeFlag(flags, &r.Span)
			return func(c *call) error {
				r.TargetLife, r.CSV, r.Shard = given(c, "target-life", target), rows.csv, rows.shard
				for k, value := range []*float64{given(c, "hours-per-year", hours), given(c, "starts-per-year", starts)} {
					if value != nil {
						r.B10, r.Study.Set = true, append(r.Study.Set, fmt.Sprintf("life.%s_per_year=%s", []string{"hours", "starts"}[k], sweep.Text(*value)))
					}
				}
				return runSweep(c, cmp.Or(c.takeProfiles(&r.Inputs), rows.take(c)), &r)
			}
		},
	}
}

// runSweep is [finish], with an error at the end if a variant has failed.
func runSweep(c *call, err error, request *app.SweepRequest) error {
	var result *app.SweepResult
	run := func(j *app.Job) (_ *app.SweepResult, err error) {
		bulk.CollectLessOften()
		result, err = request.Run(j)
		return result, err
	}
	write := writeSweep
	if c.jsonl {
		write = func(text *strings.Builder, r *app.SweepResult) {
			for _, row := range r.Rows {
				err = cmp.Or(err, output.JSON(text, row))
			}
		}
	}
	if failed := finish(c, err, run, write); failed != nil || err != nil || result.Failed == 0 {
		return cmp.Or(failed, err)
	}
	return fmt.Errorf("%d of %d variants failed", result.Failed, len(result.Rows))
}

func writeSweep(text *strings.Builder, r *app.SweepResult) {
	writeSummary(text, r.Summary())
	if r.ProfileInfo != nil {
		line(text, "Profile", "%s", describeProfile(r.ProfileInfo))
	}
	table := r.Table()
	text.WriteString("\n")
	writeTable(text, append([][]string{table.Header}, table.Rows...))
}
