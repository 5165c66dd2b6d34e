package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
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
			return (&simulator{inputFlags(flags), simulationFlags(flags), fleetFlags(flags)}).run
		},
	}
}

type simulator struct {
	in    *inputs
	sim   *simulation
	fleet *fleet
}

type simulateResult struct {
	origin
	Weakest    string                 `json:"weakest"`
	Devices    map[string]counted     `json:"devices"`
	Violations []timedomain.Violation `json:"violations"`
	remarks
}

func (r simulateResult) write(text *strings.Builder) {
	r.Devices[r.Weakest].writeAnswer(text)
	r.Devices[r.Weakest].writeDetails(text, r.Devices)
	line(text, "Profile", "%s", r.origin)
}

func (r simulateResult) cells() []any  { return r.Devices[r.Weakest].cells() }
func (r simulateResult) brief() string { return r.Devices[r.Weakest].brief() }

func (c *simulator) run(j *job, profiles []string) error {
	if err := j.checkProfiles(profiles, "save-tj", "save-cycles"); err != nil {
		return err
	}
	s, err := c.in.load(j, profiles...)
	if err := cmp.Or(err, c.sim.reserve(j)); err != nil {
		return err
	}
	return c.fleet.runAny(j, profiles, "simulating", fleetWork{columns: countedColumns(), heading: countedHeading,
		each: func(path string, bar *progress.Bar) (member, error) { return c.simulate(j, s, path, bar) }})
}

func (c *simulator) simulate(j *job, s *study.Study, path string, bar *progress.Bar) (member, error) {
	opened, err := c.in.open(j, s, path, bar)
	if err != nil {
		return nil, err
	}
	defer release(opened)
	var failed error
	options, err := c.sim.options(j, opened, &failed)
	if err != nil {
		return nil, err
	}
	options.Progress = bar.Set
	r, err := timedomain.Simulate(j.ctx, opened.System, opened.Mission, options)
	if err := cmp.Or(err, failed); err != nil {
		return nil, fmt.Errorf("%s: %w", opened.Name, err)
	}
	return simulateResult{originOf(opened), r.Devices[r.Weakest()].Name, countedDevices(r), r.Violations,
		remarks{opened.Notes, warning.Ordered(opened.Warnings, r.Warnings)}}, nil
}
