package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/report"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

func validateCommand() command {
	return command{
		name:     "validate",
		operands: "[PROFILE...]",
		summary:  "give the life by rainflow, with the spectral estimate beside it",
		details: "Without a profile it runs the built-in racetrack laps. Several profiles give a row each. " +
			"With --psd it counts seeded random records that have that spectrum.",
		examples: []string{
			"wearbode validate --report report.html",
			"wearbode validate drive.csv --study study.toml --peak 200",
			"wearbode validate logs/*.csv --study study.toml --plot scatter.svg",
			"wearbode validate --psd spectrum.csv --of current --mean 120",
		},
		define: func(flags *pflag.FlagSet) action {
			c := &validator{pages: pageFlags(flags), in: inputFlags(flags), sim: simulationFlags(flags),
				estimate: estimationFlags(flags), fleet: fleetFlags(flags), spectrum: spectrumFlags(flags)}
			flags.IntVar(&c.records, "records", 16, "count `N` random records of a PSD")
			flags.Uint64Var(&c.seed, "seed", 1, "the seed `N` of those records")
			return c.run
		},
	}
}

type validator struct {
	pages    *validationPages
	in       *inputs
	sim      *simulation
	estimate *estimation
	fleet    *fleet
	spectrum *givenSpectrum
	records  int
	seed     uint64

	options validate.Options
}

func (c *validator) run(j *job, profiles []string) (err error) {
	if c.options, err = c.estimate.options(j); err != nil {
		return err
	}
	fromPSD, err := c.spectrum.wanted(j, profiles)
	if err != nil {
		return err
	}
	if fromPSD {
		return c.runSpectrum(j)
	}
	s, err := c.in.load(j, profiles...)
	if err := cmp.Or(err, c.reserve(j)); err != nil {
		return err
	}
	if len(profiles) == 0 {
		profiles = []string{""}
	}
	if len(profiles) > 1 {
		if err := j.refuse("to several profiles", "save-tj", "save-cycles", "save-psd"); err != nil {
			return err
		}
	}
	if c.fleet.wanted(profiles) {
		return c.runFleet(j, s, profiles)
	}
	bar := progress.Start(j.stderr, "validating")
	r, err := c.validate(j, s, profiles[0], true, bar)
	bar.Stop()
	if err != nil {
		return err
	}
	if err := c.pages.writeFleet(j, s, profiles, false); err != nil {
		return err
	}
	return j.finish(r)
}

func (c *validator) runFleet(j *job, s *study.Study, profiles []string) error {
	return c.fleet.run(j, profiles, fleetWork{columns: validateColumns(), heading: validateHeading,
		each: func(path string, _ *progress.Bar) (member, error) {
			r, err := c.validate(j, s, path, len(profiles) == 1, nil)
			if err != nil {
				c.pages.rememberFailure(path, err)
			}
			return r, err
		},
		last: func(table bool) error { return c.pages.writeFleet(j, s, profiles, table) }})
}

func (c *validator) reserve(j *job) error {
	return cmp.Or(c.sim.reserve(j), j.reserveTable(tjSpectrum, c.estimate.save), c.pages.reserve(j))
}

// validate runs one profile. Only one that is alone gets a report of its own.
func (c *validator) validate(j *job, s *study.Study, path string, alone bool, bar *progress.Bar) (member, error) {
	opened, err := c.in.open(j, s, path, bar)
	if err != nil {
		return nil, err
	}
	defer release(opened)
	var failed error
	options := c.options
	if options.Simulation, err = c.sim.options(j, opened, &failed); err != nil {
		return nil, err
	}
	options.Simulation.Progress = bar.Set
	found, err := c.pages.run(j, s, opened, options, alone)
	if err := cmp.Or(err, failed); err != nil {
		return nil, fmt.Errorf("%s: %w", opened.Name, err)
	}
	r, from := newValidateResult(found, remarks{opened.Notes, opened.Warnings}), originOf(opened)
	r.origin = &from
	c.pages.remember(path, opened, *found)
	return r, c.estimate.saveSpectrum(j, found)
}

func (c *validator) runSpectrum(j *job) error {
	if c.records < 2 {
		return usagef("--records is %d; a confidence interval needs 2 or more", c.records)
	}
	system, load, said, err := c.spectrum.load(j, c.in)
	if err := cmp.Or(err, c.reserve(j)); err != nil {
		return err
	}
	options := validate.RecordOptions{Options: c.options, Records: c.records, Seed: c.seed}
	bar := progress.Start(j.stderr, "counting random records")
	options.Simulation.Span, options.Simulation.BruteForce, options.Simulation.Progress = bool(*c.sim.span), c.sim.bruteForce, bar.Set
	about := report.About{Name: c.spectrum.path, Study: *c.in.study, Notes: said.Notes, Warnings: said.Warnings}
	found, err := c.pages.runSpectrum(j, about, system, load, options)
	bar.Stop()
	if err != nil {
		return fmt.Errorf("%s: %w", c.spectrum.path, err)
	}
	r := newValidateResult(&found.Result, said)
	r.spectrumOrigin = newSpectrumOrigin(c.spectrum.path, load)
	r.Records = &randomRecords{found.Records, found.Samples, found.Step, c.seed, found.Low / found.Duration, found.High / found.Duration}
	if err := c.estimate.saveSpectrum(j, &found.Result); err != nil {
		return err
	}
	return j.finish(r)
}

func newValidateResult(found *validate.Result, said remarks) *validateResult {
	weakest := found.Weakest()
	r := &validateResult{Rainflow: newCounted(found.Rainflow, weakest), Devices: map[string]bothPaths{}, Violations: found.Violations,
		remarks: remarks{said.Notes, warning.Ordered(said.Warnings, found.Warnings)}, counted: countedDevices(found.Rainflow)}
	r.Spectral, r.Methods = newEstimated(found, weakest)
	for name, estimate := range estimatedDevices(found) {
		r.Devices[name] = bothPaths{r.counted[name], estimate}
	}
	return r
}
