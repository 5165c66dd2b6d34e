package app

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/sweep"
	"example.org/wearbode/internal/usage"
)

// SweepRequest asks for the life of variants of a study, on one profile or on the built-in laps.
type SweepRequest struct {
	Inputs
	Span        bool     // see timedomain.Options
	Vary        []string // see sweep.ParseAxis
	B10         bool     // add B10, and compare the variants by it
	TargetLife  *float64 // years; asks for the value of the one key that gives this life
	Rank        bool     // vary one key at a time; without Vary, each of sweep.Parameters
	Laws        bool     // add the axis of sweep.Laws
	Shard       Shard
	Report, CSV string // paths of an HTML page, and of a table; "-" is Job.Stdout
}

// Run goes on past a variant that fails.
func (r *SweepRequest) Run(j *Job) (*SweepResult, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	s, err := r.load(j)
	if err := cmp.Or(err, j.Files.Reserve(SweepReport, r.Report), j.reserveCSV(SweepTable, r.CSV)); err != nil {
		return nil, err
	}
	if len(r.Profiles) == 0 && s.Value("life.mission") != nil {
		return nil, usage.Errorf("sweep does not run the mix of the study's [[life.mission]]; name one PROFILE, or run life for each variant of the mix")
	}
	w := &variantRunner{job: j, request: r, base: sweep.Base{Study: s, Peak: r.Peak}, b10: r.B10}
	defer w.profiles.release()
	result := &SweepResult{Shard: r.Shard}
	variants, err := r.plan(w, result)
	if err != nil {
		return nil, err
	}
	if err := w.runAll(variants, result); err != nil {
		return nil, err
	}
	switch {
	case r.TargetLife != nil:
		err = result.findTarget(w, *r.TargetLife)
	case r.Rank:
		err = result.rank()
	case r.Laws && len(result.axes) == 1 && r.Shard.Count == 0:
		result.spreadOverLaws()
	}
	if err != nil {
		return nil, err
	}
	if len(r.Vary) > 0 { // variants that the user has not named may fail, as a power factor above 1 does
		result.Failed = len(result.Rows) - len(result.succeeded())
	}
	result.Messages = j.messages(result.Notes, result.Warnings, result.rowWarnings(), result.idleKeys())
	return result, cmp.Or(j.writeCSV(r.CSV, result.table), j.write(r.Report, func(w io.Writer) error { return result.page(s.Name()).Write(w) }))
}

func (r *SweepRequest) check() error {
	target := r.TargetLife != nil
	switch {
	case len(r.Profiles) > 1:
		return usage.Errorf("sweep takes one PROFILE, and got %d; run it for each, or join them in one file", len(r.Profiles))
	case len(r.Vary) == 0 && !r.Rank && !r.Laws:
		return usage.Errorf(`sweep needs something to vary; give Options.Vary = "converter.f_sw=4e3,8e3", Options.Rank or Options.Laws`)
	case target && (!(*r.TargetLife > 0) || math.IsInf(*r.TargetLife, 0)):
		return usage.Errorf("Options.TargetLife is %g; give it in years, above zero", *r.TargetLife)
	case target && (len(r.Vary) != 1 || r.Rank || r.Laws):
		return usage.Errorf(`Options.TargetLife needs exactly one key with its bounds, as in Options.Vary = "cooling.ambient=20..80", and neither Options.Rank nor Options.Laws`)
	case r.Rank && r.Laws:
		return usage.Errorf("give Options.Rank or Options.Laws, not both")
	case r.Shard.Count > 0 && (target || r.Rank):
		return usage.Errorf("Options.TargetLife and Options.Rank need all variants in one run; leave out Options.Shard")
	}
	return nil
}

// plan sets the result's axes and its measure, and returns the variants.
func (r *SweepRequest) plan(w *variantRunner, result *SweepResult) (variants []sweep.Variant, err error) {
	if result.axes, err = r.axes(w.base, result); err != nil {
		return nil, err
	}
	keys := result.keys()
	for k, key := range keys {
		if slices.Contains(keys[:k], key) {
			return nil, usage.Errorf("%s is varied twice; give all of its values in one Options.Vary", key)
		}
		if section, _, _ := strings.Cut(key, "."); !w.b10 && slices.Contains([]string{"life", "ageing", "scatter"}, section) {
			w.b10 = true
			result.add([]string{key + " changes only B10, so the variants are compared by that"}, nil)
		}
	}
	if result.Measure = byLife; w.b10 {
		result.Measure = byB10
	} else if w.base.Study.Value("life") != nil {
		result.add([]string{"the lives are without a break, and do not use the study's [life]; Options.B10 does"}, nil)
	}
	result.hasVehicle = w.base.Study.HasVehicle()
	if r.Rank {
		variants, err = sweep.OneAtATime(result.axes)
	} else {
		variants, err = sweep.Combinations(result.axes)
	}
	if err == nil && len(r.Vary) > 0 {
		err = w.base.Check(variants)
	}
	return variants, usage.Wrap(err)
}

func (r *SweepRequest) axes(base sweep.Base, result *SweepResult) (axes []*sweep.Axis, err error) {
	const scanned = 9 // values at which the search for a target starts
	points := 0
	if r.TargetLife != nil {
		points = scanned
	} else if r.Rank {
		points = 2
	}
	for _, text := range r.Vary {
		a, err := sweep.ParseAxis(text, base, points)
		if err != nil {
			return nil, usage.Errorf("Options.Vary: %w", err)
		}
		axes = append(axes, a)
	}
	switch {
	case r.TargetLife != nil && (!axes[0].Numeric() || len(axes[0].Settings) < 2):
		return nil, usage.Errorf("Options.TargetLife needs two numbers or more for %s; give its bounds as LO..HI", axes[0].Name())
	case r.TargetLife != nil:
		slices.SortFunc(axes[0].Settings, func(s, t sweep.Setting) int { return cmp.Compare(s.X, t.X) })
	case r.Laws:
		laws, note, err := sweep.Laws(base)
		if err != nil {
			return nil, err
		}
		axes = append(axes, laws)
		result.add([]string{note}, nil)
	case r.Rank && axes == nil:
		if axes = sweep.Parameters(base, r.B10); axes == nil {
			return nil, errors.New("the study has no number to vary; give it a converter, a switch and its cooling")
		}
		result.add([]string{parametersNote}, nil)
	}
	return axes, nil
}
