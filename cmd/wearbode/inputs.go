package main

import (
	"fmt"
	"math"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/progress"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
)

const builtinNote = `without --study the built-in SiC example applies; "wearbode init" writes a study of your own`

// inputs holds the flags of a command that runs a study on profiles.
type inputs struct {
	study   *string
	peak    float64
	once    bool
	profile *profile.Options
}

func studyFlag(flags *pflag.FlagSet) *string {
	return flags.String("study", "", "the study, a TOML `FILE`; without it the built-in example applies")
}

func inputFlags(flags *pflag.FlagSet) *inputs {
	in := &inputs{study: studyFlag(flags)}
	flags.Float64Var(&in.peak, "peak", 0, "scale the profile so that its largest magnitude is `A`")
	flags.BoolVar(&in.once, "once", false, "run the profile a single time from ambient; by default it repeats")
	in.profile = profileFlags(flags)
	return in
}

// spanFlag is --t-on. It is true for span.
type spanFlag bool

func onTimeFlag(flags *pflag.FlagSet) *spanFlag {
	span := new(spanFlag)
	flags.Var(span, "t-on", "a cycle's heating time: `dwell|span`, the time above its mean or that between its reversals")
	return span
}

func (s *spanFlag) Type() string { return "string" }

func (s *spanFlag) String() string { return map[spanFlag]string{false: "dwell", true: "span"}[*s] }

func (s *spanFlag) Set(value string) error {
	if *s = value == "span"; s.String() != value {
		return fmt.Errorf("%q is neither dwell nor span", value)
	}
	return nil
}

// loadStudy reads a study, and keeps outputs off its files and off the other inputs given.
func (j *job) loadStudy(path string, others ...string) (*study.Study, error) {
	if path == "" && j.flags.Changed("study") {
		return nil, usagef("--study is empty; name a file, or leave the flag out for the built-in example")
	}
	s, err := study.Load(path)
	if err != nil {
		return nil, err
	}
	return s, j.files.Protect(append(s.Files(), others...)...)
}

// protect keeps outputs off the study and the profiles before they are read, so that no refusal advises --force for an input.
func (in *inputs) protect(j *job, profiles ...string) error {
	return j.files.Protect(append([]string{*in.study}, profiles...)...)
}

// load checks the flags and reads the study, for a run on the given profiles.
func (in *inputs) load(j *job, profiles ...string) (*study.Study, error) {
	if j.flags.Changed("peak") && (!(in.peak > 0) || math.IsInf(in.peak, 0)) {
		return nil, usagef("--peak is %g; give the largest current in A, above zero", in.peak)
	}
	for _, path := range profiles {
		if path == "" {
			return nil, usagef("a profile's name is empty; name a file")
		}
	}
	if len(profiles) == 0 {
		if err := j.refuse("without a profile", profileFlagNames()...); err != nil {
			return nil, err
		}
	}
	if err := j.checkProfileFlags(in.profile); err != nil {
		return nil, err
	}
	return j.loadStudy(*in.study, profiles...)
}

// open reads a profile, or the built-in laps for the empty path. The bar may be nil.
func (in *inputs) open(j *job, s *study.Study, path string, bar *progress.Bar) (*study.Case, error) {
	options := study.Options{Profile: *in.profile, Peak: in.peak, Once: in.once}
	options.Profile.Progress = byteProgress(bar)
	c, err := s.Open(j.ctx, path, options)
	if err == nil && *in.study == "" && path != "" {
		c.Notes = append(c.Notes, builtinNote)
	}
	return c, err
}

// openShown is open with a progress bar of its own.
func (in *inputs) openShown(j *job, s *study.Study, path string) (*study.Case, error) {
	bar := progress.Start(j.stderr, "reading")
	defer bar.Stop()
	return in.open(j, s, path, bar)
}

// readRecord reads a profile that no study applies to.
func (j *job) readRecord(path string, options *profile.Options, want profile.Quantity) (*profile.Profile, error) {
	if err := j.checkProfileFlags(options); err != nil {
		return nil, err
	}
	bar := progress.Start(j.stderr, "reading")
	defer bar.Stop()
	options.Want, options.Progress = want, byteProgress(bar)
	return profile.Read(j.ctx, path, *options)
}

func byteProgress(bar *progress.Bar) func(done, total int64) {
	return func(done, total int64) {
		if total > 0 {
			bar.Set(float64(done) / float64(total))
		}
	}
}

// release closes what was only read: if that fails, nothing is lost.
func release(input interface{ Close() error }) { _ = input.Close() }

// origin says what a result is of. Embed it.
type origin struct {
	File     string  `json:"file"`
	Column   string  `json:"column"`
	Samples  int     `json:"samples"`
	Step     float64 `json:"step_s"`
	Duration float64 `json:"duration_s"`
}

func originOf(c *study.Case) origin {
	return origin{c.Name, c.Column, c.Mission.Current.Len(), c.Mission.Step, c.Mission.Duration()}
}

func (o origin) String() string {
	return fmt.Sprintf("%s: %s samples of %q over %s", o.File, output.Count(o.Samples), o.Column, output.Duration(o.Duration))
}

func recordOrigin(path string, record *profile.Profile) origin {
	n := record.Values.Len()
	return origin{path, record.Values.Name, n, record.Step, float64(n) * record.Step}
}
