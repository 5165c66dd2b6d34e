package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/progress"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/prognosis"
	"example.org/wearbode/study"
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
			c := &lifeAssessor{}
			flags.Float64SliceVar(&c.shares, "share", nil, "each profile's part of the operating time, as a `LIST`")
			flags.Lookup("share").DefValue = ""
			c.changes.declare(flags)
			flags.StringVar(&c.plot, "plot", "", "draw resistance, Tj and damage over the life to this .svg, .png or .pdf `FILE`")
			flags.StringVar(&c.plotScatter, "plot-scatter", "", "draw the share that has failed, by age, to this `FILE`")
			flags.StringVar(&c.of, "of", "current", "what the profiles hold: `current|temperature`")
			c.in, c.span = inputFlags(flags), onTimeFlag(flags)
			return c.run
		},
	}
}

type lifeAssessor struct {
	in                    *inputs
	span                  *spanFlag
	changes               lifeFlags
	shares                []float64
	of, plot, plotScatter string
}

// lifeService is what the profiles and the study make together.
type lifeService struct {
	system model.System
	duties []prognosis.Duty
	opened []interface{ Close() error }
	remarks
}

func (c *lifeAssessor) run(j *job, profiles []string) error {
	if err := cmp.Or(c.checkOperands(j, profiles), c.changes.check(j)); err != nil {
		return err
	}
	s, err := c.in.load(j, profiles...)
	if err != nil {
		return err
	}
	mix, err := c.mix(j, s, profiles)
	if err := cmp.Or(err, j.reservePlot(ageingPlot, c.plot), j.reservePlot(failurePlot, c.plotScatter)); err != nil {
		return err
	}
	var service lifeService
	defer func() {
		for _, input := range service.opened {
			release(input)
		}
	}()
	for _, mission := range mix {
		if err := c.open(j, s, mission, &service); err != nil {
			return err
		}
	}
	options, warnings, err := s.Prognosis(service.system)
	if err != nil {
		return err
	}
	if !j.flags.Changed("ageing") {
		service.Warnings = append(service.Warnings, warnings...)
	}
	return c.assess(j, &service, c.changes.applied(j, options))
}

func (c *lifeAssessor) checkOperands(j *job, profiles []string) error {
	switch {
	case c.of != "current" && c.of != "temperature":
		return usagef("--of is %q; give current or temperature", c.of)
	case len(c.shares) != len(profiles) && (len(c.shares) > 0 || len(profiles) > 1):
		return usagef("life takes its profiles as one mix of missions; give --share one part of the operating time for each of the %d, as in --share 80,20", len(profiles))
	case slices.ContainsFunc(c.shares, func(share float64) bool { return !(share > 0 && share < 1e15) }):
		return usagef("--share is %v; give each profile a part above zero", c.shares)
	case c.of == "temperature":
		return j.refuse("to a temperature", "peak")
	}
	return nil
}

func (c *lifeAssessor) mix(j *job, s *study.Study, profiles []string) ([]study.Share, error) {
	if len(profiles) == 0 {
		mix, err := s.Mix()
		if err == nil && len(mix) == 0 {
			_, err = j.one(profiles, "PROFILE")
		}
		return mix, err
	}
	mix := make([]study.Share, len(profiles))
	for k, path := range profiles {
		mix[k].Path = path
	}
	for k, share := range c.shares {
		mix[k].Share = share
	}
	return mix, nil
}

// open reads one mission, and adds it to the service.
func (c *lifeAssessor) open(j *job, s *study.Study, mission study.Share, service *lifeService) error {
	in, options := *c.in, *c.in.profile
	in.peak, in.profile, options.Column = cmp.Or(in.peak, mission.Peak), &options, cmp.Or(mission.Column, options.Column)
	duty := prognosis.Duty{Name: mission.Path, Share: mission.Share}
	if c.of == "temperature" {
		law, err := s.Law()
		if err != nil {
			return err
		}
		record, err := j.readRecord(mission.Path, in.profile, profile.Temperature)
		if err != nil {
			return err
		}
		duty.Tj, duty.Mission, service.system.Law = record.Values, model.Mission{Step: record.Step, Once: in.once}, law
		service.add(duty, record, remarks{record.Notes, record.Warnings})
		if unit := record.Values.Unit; unit != "" && unit != "°C" {
			return fmt.Errorf("%s: the column %q is in %s; choose a temperature with --column", mission.Path, record.Values.Name, unit)
		}
		if *in.study == "" {
			service.Notes = append(service.Notes, "without --study the law is that of the built-in SiC example")
		}
		return nil
	}
	opened, err := in.openShown(j, s, mission.Path)
	if err != nil {
		return err
	}
	// Where the peak current sets the devices in parallel, the hardest mission decides.
	if len(service.duties) == 0 || opened.System.Converter.Parallel > service.system.Converter.Parallel {
		service.system = opened.System
	}
	duty.Mission = opened.Mission
	service.add(duty, opened, remarks{opened.Notes, opened.Warnings})
	return nil
}

func (s *lifeService) add(duty prognosis.Duty, input interface{ Close() error }, said remarks) {
	s.duties, s.opened = append(s.duties, duty), append(s.opened, input)
	s.remark(said.Notes, said.Warnings)
}

func (c *lifeAssessor) assess(j *job, service *lifeService, options prognosis.Options) error {
	bar := progress.Start(j.stderr, "ageing")
	options.Span, options.Progress = bool(*c.span), bar.Set
	found, err := prognosis.Assess(j.ctx, service.system, service.duties, options)
	bar.Stop()
	if err != nil && len(service.duties) == 1 {
		return fmt.Errorf("%s: %w", service.duties[0].Name, err)
	} else if err != nil {
		return err
	}
	if err := cmp.Or(j.plot(c.plot, ageingFigure(found)), j.plot(c.plotScatter, scatterFigure(found, options.CalendarYears))); err != nil {
		return err
	}
	return j.finish(newLifeResult(service, options, found))
}
