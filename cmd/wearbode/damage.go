package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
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
			return (&damager{in: inputFlags(flags), span: onTimeFlag(flags), estimate: estimationFlags(flags),
				fleet: fleetFlags(flags), spectrum: spectrumFlags(flags)}).run
		},
	}
}

type damager struct {
	in       *inputs
	span     *spanFlag
	estimate *estimation
	fleet    *fleet
	spectrum *givenSpectrum

	options validate.Options
}

type damageResult struct {
	*origin
	*spectrumOrigin
	estimated
	Methods    map[spectral.Method]byMethod `json:"methods"`
	Devices    map[string]estimated         `json:"devices"`
	Violations []timedomain.Violation       `json:"violations"`
	remarks

	tjMax float64
}

func newDamageResult(found *validate.Result, said remarks) *damageResult {
	r := &damageResult{Devices: estimatedDevices(found), Violations: found.Violations, tjMax: found.Devices[found.Weakest()].TjMax,
		remarks: remarks{said.Notes, warning.Ordered(said.Warnings, found.Warnings)}}
	r.estimated, r.Methods = newEstimated(found, found.Weakest())
	return r
}

func (r *damageResult) write(text *strings.Builder) {
	if r.origin != nil {
		line(text, "Life", "%s (the %s, by %s)", r.life(), r.Device, r.Method)
		line(text, "Peak Tj", "%.1f °C; mean %.1f °C", r.tjMax, r.TjMean)
	} else {
		line(text, "Life", "%s without a break (the %s, by %s)", output.Life(r.LifeYears), r.Device, r.Method)
		line(text, "Tj", "mean %.1f °C, with a deviation of %s K", r.TjMean, output.Number(r.TjDeviation))
	}
	r.writeTrust(text)
	if r.Damage > 0 {
		line(text, "Damage", "%s a second, most of it from swings near %s K, where the law's α is %.3g", output.Number(r.PerSecond), output.Number(r.Swing), r.Alpha)
	}
	if r.RippleDamage > shownShare*r.Damage {
		line(text, "Ripple", "%s of the damage", output.Percent(r.RippleDamage/r.Damage))
	}
	if r.origin != nil {
		line(text, "Profile", "%s", r.origin)
	} else {
		line(text, "Spectrum", "%s", r.describe())
	}
}

func damageColumns() []string {
	return []string{"device", "method", "damage", "damage_per_s", "life_years", "trust"}
}

func (r *damageResult) cells() []any {
	return []any{r.Device, string(r.Method), r.Damage, r.PerSecond, r.LifeYears, string(r.Trust)}
}

func (r *damageResult) brief() string {
	return fmt.Sprintf("%16s %10s  %-6s  %-10s", output.Life(r.LifeYears), output.Number(r.Damage), r.Device, r.Trust)
}

func (c *damager) run(j *job, profiles []string) (err error) {
	if c.options, err = c.estimate.options(j); err != nil {
		return err
	}
	c.options.Simulation.Span = bool(*c.span)
	fromPSD, err := c.spectrum.wanted(j, profiles)
	if err != nil {
		return err
	}
	if fromPSD {
		return c.runSpectrum(j)
	}
	if err := j.checkProfiles(profiles, "save-psd"); err != nil {
		return err
	}
	s, err := c.in.load(j, profiles...)
	if err := cmp.Or(err, j.reserveTable(tjSpectrum, c.estimate.save)); err != nil {
		return err
	}
	return c.fleet.runAny(j, profiles, "estimating", fleetWork{
		columns: damageColumns(),
		heading: "            Life     Damage  Device  Trust     ",
		each:    func(path string, bar *progress.Bar) (member, error) { return c.ofProfile(j, s, path, bar) },
	})
}

func (c *damager) ofProfile(j *job, s *study.Study, path string, bar *progress.Bar) (member, error) {
	opened, err := c.in.open(j, s, path, bar)
	if err != nil {
		return nil, err
	}
	defer release(opened)
	options := c.options
	options.Simulation.Progress = bar.Set
	found, err := validate.Estimate(j.ctx, opened.System, opened.Mission, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := newDamageResult(found, remarks{opened.Notes, opened.Warnings})
	r.origin = new(originOf(opened))
	return r, c.estimate.saveSpectrum(j, found)
}

func (c *damager) runSpectrum(j *job) error {
	system, load, said, err := c.spectrum.load(j, c.in)
	if err := cmp.Or(err, j.reserveTable(tjSpectrum, c.estimate.save)); err != nil {
		return err
	}
	found, err := validate.EstimateSpectrum(j.ctx, system, load, c.options)
	if err != nil {
		return fmt.Errorf("%s: %w", c.spectrum.path, err)
	}
	r := newDamageResult(found, said)
	r.spectrumOrigin = newSpectrumOrigin(c.spectrum.path, load)
	if err := c.estimate.saveSpectrum(j, found); err != nil {
		return err
	}
	return j.finish(r)
}
