package app

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/sweep"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/profile"
	"example.org/wearbode/prognosis"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

// variantRunner simulates the variants of a sweep. Its run may be called concurrently.
type variantRunner struct {
	job      *Job
	request  *SweepRequest
	base     sweep.Base
	b10      bool
	profiles sharedProfiles
}

// runAll fills the result with the study as it stands and the variants of the shard.
func (w *variantRunner) runAll(variants []sweep.Variant, result *SweepResult) error {
	rows := []*SweepRow{{}}
	for k, v := range variants {
		if w.request.Shard.has(k) {
			rows = append(rows, &SweepRow{Variant: k + 1, settings: v})
		}
	}
	bar := w.job.progress(fmt.Sprintf("%d variants", len(rows)-1))
	var err error
	for k, pending := range startAll(rows, w.run) {
		row := <-pending
		if c := row.opened; result.ProfileInfo == nil && row.SweepLife != nil {
			result.ProfileInfo, result.system = caseInfo(c), c.System
			result.add(c.Notes, nil)
			if w.request.Report != "" {
				result.ranges, err = columns.RangesOf(c.Mission)
			}
		}
		row.opened = nil
		bar.Set(float64(k) / float64(len(rows)))
	}
	bar.Stop()
	if err := cmp.Or(w.job.Context.Err(), err); err != nil {
		return err
	}
	result.Study, result.Rows = rows[0], rows[1:]
	if first := rows[0].err; first != nil && w.request.Shard.Count == 0 && !slices.ContainsFunc(rows, func(row *SweepRow) bool { return row.Error != rows[0].Error }) {
		return first // no variant is the cause
	}
	for _, row := range rows {
		result.compare(row)
	}
	return nil
}

// run fills a row that has its number and its settings, and returns it.
func (w *variantRunner) run(row *SweepRow) *SweepRow {
	row.Set = map[string]any{}
	for _, o := range row.settings.Overrides() {
		row.Set[o.Key] = o.Value
	}
	if row.err = w.simulate(row); row.err != nil {
		row.SweepLife, row.Warnings, row.Error = nil, nil, w.job.rename(row.err.Error())
	}
	for k, text := range row.Warnings {
		row.Warnings[k] = w.job.rename(text)
	}
	return row
}

func (w *variantRunner) simulate(row *SweepRow) error {
	j := w.job
	if err := j.Context.Err(); err != nil {
		return err
	}
	variant, warnings, err := w.base.With(row.settings)
	if err != nil {
		return err
	}
	in := w.request.Inputs
	in.Peak, in.read = variant.Peak, w.profiles.read
	if err := j.Files.Protect(variant.Study.Files()...); err != nil {
		return err
	}
	c, err := in.open(j, variant.Study, in.first(), nil)
	if err != nil {
		return err
	}
	found, err := timedomain.Simulate(j.Context, c.System, c.Mission, timedomain.Options{Span: w.request.Span})
	if err != nil {
		return warning.Explain(err, c.Warnings)
	}
	row.opened, row.Warnings = c, warning.Ordered(warnings, c.Warnings, found.Warnings)
	row.SweepLife = &SweepLife{Counted: countedDevices(found)[found.Devices[found.Weakest()].Name], Violations: found.Violations}
	if row.Outer, err = outerLoopOf(c, found); err != nil || !w.b10 {
		return err
	}
	return w.addB10(row, variant.Study, c)
}

func (w *variantRunner) addB10(row *SweepRow, s *study.Study, c *study.Case) error {
	options, warnings, err := s.Prognosis(c.System)
	if err != nil {
		return err
	}
	options.Span = w.request.Span
	found, err := prognosis.Assess(w.job.Context, c.System, []prognosis.Duty{{Name: c.Name, Mission: c.Mission}}, options)
	if err != nil {
		return warning.Explain(err, c.Warnings)
	}
	lives := newLives(found.Life, found.KmPerYear)
	if row.B10 = &lives.B10; lives.LivesInKm != nil {
		row.B10Km = lives.B10Km
	}
	row.Warnings = warning.Ordered(row.Warnings, warnings, found.Warnings)
	return nil
}

// sharedProfiles reads a file once for all variants that read it with the same options.
type sharedProfiles struct {
	byOptions sync.Map // of func() (*profile.Profile, error)
}

// read is for study.Options.Read. The path must be the same in every call.
func (s *sharedProfiles) read(ctx context.Context, path string, o profile.Options) (*profile.Profile, error) {
	key := o
	key.Stdin, key.Progress = nil, nil
	read, _ := s.byOptions.LoadOrStore(fmt.Sprintf("%#v", key), sync.OnceValues(func() (*profile.Profile, error) { return profile.Read(ctx, path, o) }))
	return read.(func() (*profile.Profile, error))()
}

func (s *sharedProfiles) release() {
	for _, read := range s.byOptions.Range {
		if p, err := read.(func() (*profile.Profile, error))(); err == nil {
			release(p)
		}
	}
}
