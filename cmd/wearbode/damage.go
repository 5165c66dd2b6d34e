package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/spectral"
	"example.org/wearbode/validate"
)

func damageCommand() command {
	return command{
		name:     "damage",
		operands: "PROFILE... | --psd FILE --of WHAT",
		summary:  "estimate the damage from a spectrum, and say how far to trust it",
		details:  "No cycles are counted. \"good\" promises the rainflow damage within a factor of 1.5, and \"rough\" within 3.",
		examples: []string{
			"wearbode damage drive.csv --study study.toml",
			"wearbode damage --psd spectrum.csv --of current --mean 120 --method dirlik",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.DamageRequest
			inputFlags(flags, &r.Inputs)
			onTimeFlag(flags, &r.Span)
			takeLoad := estimationFlags(flags, &r.Estimation)
			fleet := rowFlags(flags, "profile")
			return func(c *call) error {
				err := takeLoad(c, &r.Inputs)
				if err == nil && r.Spectrum.Path == "" {
					err = c.needProfile()
				}
				if err == nil && fleet.isFleet(c) {
					return runFleet(c, fleet, &r, "            Life     Damage  Device  Trust     ", damageRow)
				}
				return finish(c, err, r.Run, writeDamage)
			}
		},
	}
}

// estimationFlags declares the flags of the spectral path. The function that it returns takes the load: the PSD or the profiles.
func estimationFlags(flags *pflag.FlagSet, e *app.Estimation) func(*call, *app.Inputs) error {
	var names []string
	for _, method := range validate.Methods() {
		names = append(names, string(method))
	}
	flags.StringVar((*string)(&e.Method), "method", "", "the estimator `M`: "+strings.Join(names, ", ")+
		"; by default the first, or the second under --welch")
	welchFlags(flags, &e.Welch)
	flags.StringVar(&e.SavePSD, "save-psd", "", "save the weakest device's spectrum of Tj to this .csv or .parquet `FILE`")
	flags.StringVar(&e.Spectrum.Path, "psd", "", "take the load from this `FILE` of Hz and unit²/Hz, in place of a profile")
	flags.StringVar((*string)(&e.Spectrum.Of), "of", "", "what the PSD is of: `current|torque|loss|temperature`")
	mean := flags.Float64("mean", 0, "the mean `X` that goes with the PSD, in A, Nm, W or °C")
	return func(c *call, in *app.Inputs) error {
		e.Spectrum.Mean = given(c, "mean", mean)
		switch {
		case e.Spectrum.Path == "":
			return cmp.Or(c.refuse("without --psd", "of", "mean", "records", "seed"), c.takeProfiles(in))
		case len(c.operands) > 0:
			return usage.Errorf("--psd takes the place of a profile; give one of the two")
		}
		return c.refuseForPSD()
	}
}

func writeDamage(text *strings.Builder, r *app.DamageResult) {
	if r.ProfileInfo != nil {
		line(text, "Life", "%s (the %s, by %s)", describeLife(r.Life, r.Duration), r.Device, r.Method)
		line(text, "Peak Tj", "%.1f °C; mean %.1f °C", r.TjMax, r.TjMean)
	} else {
		line(text, "Life", "%s without a break (the %s, by %s)", output.Life(r.LifeYears), r.Device, r.Method)
		line(text, "Tj", "mean %.1f °C, with a deviation of %s K", r.TjMean, output.Number(r.TjDeviation))
	}
	writeTrust(text, r.Estimated)
	if r.Damage > 0 {
		line(text, "Damage", "%s a second, most of it from swings near %s K, where the law's α is %.3g", output.Number(r.PerSecond), output.Number(r.Swing), r.Alpha)
	}
	if r.RippleDamage > shownShare*r.Damage {
		line(text, "Ripple", "%s of the damage", output.Percent(r.RippleDamage/r.Damage))
	}
	if r.ProfileInfo != nil {
		line(text, "Profile", "%s", describeProfile(r.ProfileInfo))
	} else {
		line(text, "Spectrum", "%s", describeSpectrum(r.SpectrumInfo))
	}
}

func damageRow(r *app.DamageResult) string {
	return fmt.Sprintf("%16s %10s  %-6s  %-10s", lifeCell(r.Life), output.Number(r.Damage), r.Device, r.Trust)
}

// writeTrust adds the verdict. The reason of an unreliable one is among the warnings.
func writeTrust(text *strings.Builder, e app.Estimated) {
	if e.Trust == spectral.Unreliable {
		line(text, "Trust", "unreliable: see the warning")
		return
	}
	line(text, "Trust", "%s. %s", e.Trust, e.Reason)
}
