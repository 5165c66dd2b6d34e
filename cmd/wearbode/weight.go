package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"example.org/wearbode/transfer"
)

// defaultTolerance, in dB, is about 15 % in damage under the usual laws.
const defaultTolerance = 0.25

func weightCommand() command {
	return command{
		name:     "weight",
		operands: "[PROFILE]",
		summary:  "fit the damage weight W with a linear system, and export it",
		details: "The fit is stable, minimum phase and minimax in dB, with a peak gain of 1, as H2 and H∞ synthesis need it. " +
			"A profile, or --current, --tj and --swing, set the operating point. --system exports G_TP or G_PI instead.",
		examples: []string{
			"wearbode weight --study study.toml --order 6 --band 0.001,100 --out weight.mat --out weight.svg",
			"wearbode weight drive.csv --study study.toml --tolerance 0.1 --input current --out weight.py",
			"wearbode weight --study study.toml --system thermal --sample-time 1e-3 --discretise zoh --out g_tp.h",
		},
		define: func(flags *pflag.FlagSet) action {
			c := &weigher{}
			flags.IntVar(&c.fit.Order, "order", 0, fmt.Sprintf("fit with `N` states, from 1 to %d", transfer.MaxFitOrder))
			flags.Float64Var(&c.fit.Tolerance, "tolerance", defaultTolerance, "or take the lowest order whose worst error is within `DB`")
			flags.Float64SliceVar(&c.band, "band", nil, "fit from `LO,HI` in Hz; by default the thermal time constants set the band")
			flags.Lookup("band").DefValue = ""
			flags.BoolVar(&c.fit.Biproper, "biproper", false, "allow direct feedthrough, which H2 synthesis does not")
			flags.BoolVar(&c.fit.UpperBound, "upper-bound", false, "keep the fit at or above |W| throughout the band")
			flags.StringVar(&c.input, "input", "loss", "what the weight applies to: `loss|current`; current folds in the slope of the loss")
			flags.StringVar(&c.system, "system", "weight", "what to export: `weight|thermal|loss`, for W, G_TP or G_PI")
			c.out, c.point = exportFlags(flags, "the system"), pointFlags(flags)
			return c.run
		},
	}
}

type weigher struct {
	fit           transfer.FitOptions
	band          []float64
	input, system string
	out           *exporter
	point         *pointChoice
}

func (c *weigher) run(j *job, profiles []string) error {
	if len(profiles) > 1 {
		return usagef("weight takes at most one PROFILE, and got %d; see \"wearbode help weight\"", len(profiles))
	}
	if err := c.check(j); err != nil {
		return err
	}
	if err := cmp.Or(c.point.in.protect(j, profiles...), c.out.reserve(j, weightExport)); err != nil {
		return err
	}
	at, err := c.point.linearise(j, profiles, needs{law: c.system == "weight", slope: c.system == "loss" || c.input == "current"})
	if err != nil {
		return err
	}
	r := &weightResult{at: at, files: c.out.paths}
	switch c.system {
	case "weight":
		err = c.fitWeight(j, r)
	case "thermal":
		r.model = at.thermalModel()
	default:
		r.model, err = at.lossModel()
	}
	if err != nil {
		return err
	}
	if c.band != nil {
		r.model.Low, r.model.High = c.band[0], c.band[1]
	}
	if err := r.complete(); err != nil {
		return err
	}
	if err := c.out.write(j, &r.model); err != nil {
		return err
	}
	return j.finish(r)
}

func (c *weigher) check(j *job) error {
	switch {
	case !slices.Contains([]string{"weight", "thermal", "loss"}, c.system):
		return usagef("--system is %q; give weight, thermal for G_TP, or loss for G_PI", c.system)
	case c.input != "loss" && c.input != "current":
		return usagef("--input is %q; give loss or current", c.input)
	case j.flags.Changed("band") && len(c.band) != 2:
		return usagef("--band needs two frequencies in Hz, as in --band 0.001,100")
	case j.flags.Changed("order") && j.flags.Changed("tolerance"):
		return usagef("give --order or --tolerance, not both")
	case !(c.fit.Tolerance > 0) || math.IsInf(c.fit.Tolerance, 0):
		return usagef("--tolerance is %g; give the worst error in dB, above zero", c.fit.Tolerance)
	case j.flags.Changed("order"):
		c.fit.Tolerance = 0
	}
	if c.system != "weight" {
		if err := j.refuse("to --system "+c.system, "order", "tolerance", "biproper", "upper-bound", "input", "swing"); err != nil {
			return err
		}
	}
	err := c.fit.Check()
	if err == nil && c.band != nil {
		err = transfer.CheckBand(c.band[0], c.band[1])
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}
