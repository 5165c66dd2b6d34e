package app

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/inmemory"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
)

const builtinNote = `without Options.Study the built-in SiC example applies; "wearbode init" writes a study of your own`

// Study says which study a request uses.
type Study struct {
	Path string   // empty for the built-in example
	Set  []string // overrides of its keys, each as SECTION.KEY=VALUE
}

// load reads the study, and keeps outputs off its files and off the other inputs given.
func (r Study) load(j *Job, others ...string) (*study.Study, error) {
	overrides := make([]study.Override, len(r.Set))
	for k, text := range r.Set {
		var err error
		if overrides[k], err = study.ParseOverride(text); err != nil {
			return nil, usage.Errorf("Options.Set: %w", err)
		}
	}
	s, err := r.read(j, overrides)
	if err != nil {
		return nil, err
	}
	j.Messages.add(nil, s.Warnings())
	if len(overrides) > 0 {
		j.Messages.Notes = append(j.Messages.Notes, "the study is changed by "+strings.Join(r.Set, ", "))
		j.Messages.add(nil, lostKeys(s, overrides))
	}
	return s, j.Files.Protect(append(s.Files(), others...)...)
}

// read reads the study from its file, unless a client has sent its text.
func (r Study) read(j *Job, overrides []study.Override) (*study.Study, error) {
	if input, _ := inmemory.Find(j.Context, r.Path); input.Text != nil {
		return study.Parse(*input.Text, study.ParseOptions{Name: r.Path, Overrides: overrides, Generated: true})
	}
	return study.LoadWith(r.Path, overrides...)
}

// lostKeys returns a warning for each section that an override has replaced with one that lacks some of its keys.
// A law and a device are left out, since those are meant to be replaced whole.
func lostKeys(changed *study.Study, overrides []study.Override) (warnings []string) {
	for _, o := range overrides {
		if section := strings.ToLower(o.Key); !strings.Contains(section, ".") && !slices.Contains([]string{"law", "switch", "diode"}, section) {
			own, err := changed.WithoutOverrides()
			if err != nil { // the overrides have corrected it
				return nil
			}
			keys, _ := own.Value(section).(map[string]any)
			if lost := slices.DeleteFunc(slices.Sorted(maps.Keys(keys)), func(key string) bool { return changed.Value(section+"."+key) != nil }); len(lost) > 0 {
				warnings = append(warnings, fmt.Sprintf("Options.Set replaces the whole section [%s], which loses the study's %s; to keep the other keys, set single ones as %[1]s.KEY", section, warning.List(lost)))
			}
		}
	}
	return warnings
}

// Inputs is the part of a request that runs a study on profiles.
type Inputs struct {
	Study    Study
	Profiles []string        // paths
	Read     profile.Options // what to read of them
	Peak     float64         // A, or Nm with a motor, to which each is scaled; 0 leaves it as it is
	Once     bool            // see model.Mission

	read func(context.Context, string, profile.Options) (*profile.Profile, error) // see study.Options.Read
}

// protect keeps outputs off the study and the profiles before they are read, so that no refusal advises to replace an input.
func (in *Inputs) protect(j *Job) error {
	return j.Files.Protect(append([]string{in.Study.Path}, in.Profiles...)...)
}

// load checks the inputs and reads the study.
func (in *Inputs) load(j *Job) (*study.Study, error) {
	if err := in.checkOptions(); err != nil {
		return nil, err
	}
	return in.Study.load(j, in.Profiles...)
}

// checkOptions returns a usage error unless the options can read a profile.
func (in *Inputs) checkOptions() error {
	switch {
	case !(in.Peak >= 0) || math.IsInf(in.Peak, 0):
		return usage.Errorf("Options.Peak is %g; give the largest current in A, above zero", in.Peak)
	case slices.Contains(in.Profiles, ""):
		return usage.Errorf("a profile's name is empty; name a file")
	}
	return usage.Wrap(in.Read.Check())
}

// first returns the first profile, or the empty path of the built-in laps.
func (in *Inputs) first() string { return cmp.Or(in.Profiles...) }

// open reads a profile, or the built-in laps for the empty path. The bar may be nil.
func (in *Inputs) open(j *Job, s *study.Study, path string, bar *progress.Bar) (*study.Case, error) {
	options := study.Options{Profile: in.Read, Peak: in.Peak, Once: in.Once, Read: in.read}
	options.Profile.Progress = byteProgress(bar)
	c, err := s.Open(j.Context, path, options)
	if err == nil && in.Study.Path == "" && path != "" {
		c.Notes = append(c.Notes, builtinNote)
	}
	return c, err
}

// missionSet is several missions that one system runs. Call release when done.
type missionSet struct {
	system   model.System
	missions []model.Mission
	names    []string
	column   string         // of the first profile
	ranges   columns.Ranges // of the missions' columns, after readRanges
	inputs   []io.Closer
	Messages
}

// open reads one more profile.
func (m *missionSet) open(j *Job, in *Inputs, s *study.Study, path string) error {
	bar := j.progress("reading")
	defer bar.Stop()
	c, err := in.open(j, s, path, bar)
	if err != nil {
		return err
	}
	// One converter runs them all, so it has as many devices in parallel as any mission needs.
	if len(m.missions) == 0 || c.System.Converter.Parallel > m.system.Converter.Parallel {
		m.system = c.System
	}
	m.missions = append(m.missions, c.Mission)
	m.names = append(m.names, c.Name)
	m.column = cmp.Or(m.column, c.Column)
	m.inputs = append(m.inputs, c)
	m.add(c.Notes, c.Warnings)
	return nil
}

func (m *missionSet) readRanges() (err error) {
	m.ranges, err = columns.RangesOf(m.missions...)
	return err
}

// durations names each mission with the duration of a pass, in which a wrong unit of time shows.
func (m *missionSet) durations() string {
	var texts []string
	for k, name := range m.names {
		texts = append(texts, name+" over "+output.Duration(m.missions[k].Duration()))
	}
	return warning.List(texts)
}

func (m *missionSet) release() {
	for _, input := range m.inputs {
		release(input)
	}
}

// readRecord reads a profile that no study applies to.
func (j *Job) readRecord(path string, options profile.Options, want profile.Quantity) (*profile.Profile, error) {
	if err := options.Check(); err != nil {
		return nil, usage.Wrap(err)
	}
	bar := j.progress("reading")
	defer bar.Stop()
	options.Want, options.Progress = want, byteProgress(bar)
	return profile.Read(j.Context, path, options)
}

func byteProgress(bar *progress.Bar) func(done, total int64) {
	return func(done, total int64) {
		if total > 0 {
			bar.Set(float64(done) / float64(total))
		}
	}
}

// ProfileInfo says which profile a result is of.
type ProfileInfo struct {
	File     string  `json:"file"`
	Column   string  `json:"column"`
	Samples  int     `json:"samples"`
	Step     float64 `json:"step_s"`
	Duration float64 `json:"duration_s"`
	Distance float64 `json:"distance_km,omitempty"` // only with a vehicle
}

// PassDuration returns the duration in s.
func (p *ProfileInfo) PassDuration() float64 { return p.Duration }

func caseInfo(c *study.Case) *ProfileInfo {
	return &ProfileInfo{c.Name, c.Column, c.Mission.Current.Len(), c.Mission.Step, c.Mission.Duration(), c.Mission.Distance / 1e3}
}

func recordInfo(path string, record *profile.Profile) *ProfileInfo {
	n := record.Values.Len()
	return &ProfileInfo{path, record.Values.Name, n, record.Step, float64(n) * record.Step, 0}
}
