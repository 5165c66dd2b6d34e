package app

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.org/wearbode/internal/usage"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
	"example.org/wearbode/prognosis"
	"example.org/wearbode/study"
)

// LifeRequest asks for the life with ageing and scatter. Its profiles are one mix of missions; without any, the study gives the mix.
type LifeRequest struct {
	Inputs
	Shares            []float64 // each profile's part of the operating time
	Temperatures      bool      // the profiles hold Tj, not the current
	Span              bool      // see timedomain.Options
	Changes           LifeChanges
	Plot, PlotScatter string // paths of figures
	Report, CSV       string // paths of an HTML page, and of a table; "-" is Job.Stdout
}

// LifeChanges replace a study's assumptions about the life, where they are not nil. See prognosis.Options.
type LifeChanges struct {
	HoursPerYear, StartsPerYear, CalendarYears, Used *float64
	Ageing                                           *prognosis.Model
	Samples, Seed                                    *int
	Bench                                            *prognosis.Bench
}

func (c LifeChanges) applied(o prognosis.Options) prognosis.Options {
	o.HoursPerYear = *cmp.Or(c.HoursPerYear, &o.HoursPerYear)
	o.StartsPerYear = cmp.Or(c.StartsPerYear, o.StartsPerYear)
	o.CalendarYears = *cmp.Or(c.CalendarYears, &o.CalendarYears)
	o.Used = *cmp.Or(c.Used, &o.Used)
	o.Ageing.Model = *cmp.Or(c.Ageing, &o.Ageing.Model)
	o.Scatter.Samples = *cmp.Or(c.Samples, &o.Scatter.Samples)
	o.Scatter.Seed = *cmp.Or(c.Seed, &o.Scatter.Seed)
	o.Bench = *cmp.Or(c.Bench, &o.Bench)
	return o
}

// check refuses values that no study could make right.
func (c LifeChanges) check() error {
	switch {
	case c.Bench != nil && c.Bench.Swing == 0:
		return usage.Errorf("Options.Bench has a swing of 0; give the test's range of Tj in K")
	case c.Ageing != nil && *c.Ageing == "":
		return usage.Errorf("Options.Ageing is empty; name a model, or none")
	case c.HoursPerYear != nil && *c.HoursPerYear == 0:
		return usage.Errorf("Options.HoursPerYear is 0; give the operating hours, or leave it out for the whole year")
	}
	options := c.applied(prognosis.Options{Ageing: prognosis.Ageing{Onset: 0.5, Die: prognosis.Die{Share: 0.5, K: 1}}})
	if err := options.Check(); err != nil { // it names the study's keys
		return usage.Errorf("%s", strings.NewReplacer("[life]: hours_per_year", "Options.HoursPerYear", "[life]: starts_per_year", "Options.StartsPerYear",
			"[life]: calendar_years", "Options.CalendarYears", "[life]: used", "Options.Used", "[ageing]: model", "Options.Ageing",
			"[scatter]: samples", "Options.Samples", "[scatter]: seed", "Options.Seed", "[bench]", "Options.Bench").Replace(err.Error()))
	}
	return nil
}

// Run assesses the life.
func (r *LifeRequest) Run(j *Job) (*LifeResult, error) {
	if err := cmp.Or(r.checkShares(), r.Changes.check()); err != nil {
		return nil, err
	}
	s, err := r.load(j)
	if err != nil {
		return nil, err
	}
	mix, err := r.mix(s)
	if err := cmp.Or(err, j.reservePlot(AgeingPlot, r.Plot), j.reservePlot(FailurePlot, r.PlotScatter),
		j.Files.Reserve(LifeReport, r.Report), j.reserveCSV(DeviceLifeTable, r.CSV)); err != nil {
		return nil, err
	}
	var set missionSet
	defer set.release()
	duties, durations := make([]prognosis.Duty, len(mix)), make([]float64, len(mix))
	for k, mission := range mix {
		if duties[k], err = r.openDuty(j, s, mission, &set); err != nil {
			return nil, err
		}
		durations[k] = float64(cmp.Or(duties[k].Tj, duties[k].Mission.Current).Len()) * duties[k].Mission.Step
	}
	options, warnings, err := s.Prognosis(set.system)
	if err := cmp.Or(err, set.readRanges()); err != nil {
		return nil, err
	}
	if r.Changes.Ageing == nil {
		set.add(nil, warnings)
	}
	options = r.Changes.applied(options)
	bar := j.progress("ageing")
	options.Span, options.Progress = r.Span, bar.Set
	found, err := prognosis.Assess(j.Context, set.system, duties, options)
	bar.Stop()
	if err = warning.Explain(err, set.Warnings); err != nil && len(duties) == 1 {
		return nil, fmt.Errorf("%s: %w", duties[0].Name, err)
	} else if err != nil {
		return nil, err
	}
	result := newLifeResult(&set, durations, options, found, j.messages(set.Notes, set.Warnings, found.Warnings))
	result.Recorded = r.Temperatures
	return result, cmp.Or(j.plot(r.Plot, ageingFigure(found)), j.plot(r.PlotScatter, scatterFigure(found, options.CalendarYears)),
		j.write(r.Report, func(w io.Writer) error { return result.page(&set, s.Name()).Write(w) }), j.writeCSV(r.CSV, result.table))
}

func (r *LifeRequest) checkShares() error {
	switch {
	case len(r.Shares) != len(r.Profiles) && (len(r.Shares) > 0 || len(r.Profiles) > 1):
		return usage.Errorf("life takes its profiles as one mix of missions; give Options.Share one part of the operating time "+
			`for each of the %d, as in Options.Share = "80,20"`, len(r.Profiles))
	case slices.ContainsFunc(r.Shares, func(share float64) bool { return !(share > 0 && share < 1e15) }):
		return usage.Errorf("Options.Share is %v; give each profile a part above zero", r.Shares)
	}
	return nil
}

func (r *LifeRequest) mix(s *study.Study) ([]study.Share, error) {
	if len(r.Profiles) == 0 {
		mix, err := s.Mix()
		if err == nil && len(mix) == 0 {
			err = usage.Errorf("life needs one PROFILE or more; name them, or list them as [[life.mission]] in the study")
		}
		return mix, err
	}
	mix := make([]study.Share, len(r.Profiles))
	for k, path := range r.Profiles {
		mix[k].Path = path
	}
	for k, share := range r.Shares {
		mix[k].Share = share
	}
	return mix, nil
}

// openDuty reads one mission of the mix, and adds it to the set.
func (r *LifeRequest) openDuty(j *Job, s *study.Study, mission study.Share, set *missionSet) (duty prognosis.Duty, err error) {
	in := r.Inputs
	in.Peak = cmp.Or(in.Peak, mission.Peak)
	in.Read.Column = cmp.Or(mission.Column, in.Read.Column)
	duty = prognosis.Duty{Name: mission.Path, Share: mission.Share}
	if !r.Temperatures {
		if err = set.open(j, &in, s, mission.Path); err == nil {
			duty.Mission = set.missions[len(set.missions)-1]
		}
		return duty, err
	}
	if set.system.Law, err = s.Law(); err != nil {
		return duty, err
	}
	record, err := j.readRecord(mission.Path, in.Read, profile.Temperature)
	if err != nil {
		return duty, err
	}
	set.inputs = append(set.inputs, record)
	set.add(record.Notes, record.Warnings)
	if unit := record.Values.Unit; unit != "" && unit != "°C" {
		return duty, option.Errorf("%s: the column %q is in %s; choose a temperature with Options.Column", mission.Path, record.Values.Name, unit)
	}
	if in.Study.Path == "" {
		set.add([]string{"without Options.Study the law is that of the built-in SiC example"}, nil)
	}
	duty.Tj, duty.Mission = record.Values, model.Mission{Step: record.Step, Once: in.Once}
	return duty, nil
}
