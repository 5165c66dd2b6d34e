package app

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/table"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/lifetime/calibrate"
	"example.org/wearbode/option"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
)

// CalibrateRequest asks for a lifetime law that fits power-cycling tests.
type CalibrateRequest struct {
	Path      string
	Read      profile.Options
	Columns   map[string]string // see table.ReadTests
	Options   calibrate.Options
	Study     *Study // if set, its law is fitted, in place of Options.Law
	Out, Plot string // paths of the [law] section and of a figure
}

// Run fits the law.
func (r *CalibrateRequest) Run(j *Job) (*CalibrateResult, error) {
	options, err := r.options(j)
	if err := cmp.Or(err, usage.Wrap(r.Read.Check())); err != nil {
		return nil, err
	}
	if err := cmp.Or(j.Files.Protect(r.Path), j.Files.Reserve(FittedLaw, r.Out), j.reservePlot(CalibrationPlot, r.Plot)); err != nil {
		return nil, err
	}
	read, err := table.ReadTests(j.Context, r.Path, r.Read, r.Columns)
	if err != nil {
		return nil, err
	}
	fit, err := calibrate.Fit(j.Context, read.Tests, options)
	if errors.Is(err, calibrate.ErrTooFew) {
		return nil, option.Errorf("%s: %w (see Options.Only and Options.Fixed)", read.Path, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", read.Path, err)
	}
	for _, c := range fit.Constants {
		overridden := func(setting string) bool {
			o, _ := study.ParseOverride(setting) // loading the study has checked it
			return o.Key == "law."+c.Key
		}
		if r.Study != nil && !c.Held && slices.ContainsFunc(r.Study.Set, overridden) {
			fit.Warnings = append(fit.Warnings, fmt.Sprintf(`%s is fitted, whatever the study says; to hold it, give Options.Fixed = "%[1]s=VALUE"`, c.Key))
		}
	}
	result := newCalibrateResult(read.Tests, fit, j.messages(read.Notes, fit.Warnings, read.Warnings))
	return result, cmp.Or(j.writeText(r.Out, result.Section), j.plot(r.Plot, calibrationFigure(read.Tests, fit)))
}

// options adds what a study gives: the name of its law, and the constants that describe its form and its device.
func (r *CalibrateRequest) options(j *Job) (calibrate.Options, error) {
	o := r.Options
	if r.Study == nil {
		return o, nil
	}
	s, err := r.Study.load(j)
	if err != nil {
		return o, err
	}
	law, err := s.Law()
	o.Law, o.Fixed = law.Name(), map[string]float64{}
	for key, value := range law.Constants() {
		if slices.Contains(append(table.BuildKeys(), "low_swing", "t_on_cap"), key) ||
			key == "t_on_floor" && s.Value("law.t_on_floor") != nil {
			o.Fixed[key] = value
		}
	}
	maps.Copy(o.Fixed, r.Options.Fixed)
	return o, err
}

// CalibrateResult is a fitted law.
type CalibrateResult struct {
	Law           map[string]any   `json:"law"` // the keys of the section
	ResidualSD    float64          `json:"log_residual_sd"`
	LeaveOneOutSD float64          `json:"leave_one_out_sd"`
	Failures      int              `json:"failures"`
	Survivors     int              `json:"survivors"`
	Constants     []FittedConstant `json:"constants"`
	Section       string           `json:"toml"`
	Messages
}

// FittedConstant is a constant of the law, with its 95 % interval.
type FittedConstant struct {
	Key   string  `json:"key"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Held  bool    `json:"held"`
}

func newCalibrateResult(tests []calibrate.Test, fit *calibrate.Result, messages Messages) *CalibrateResult {
	r := &CalibrateResult{Law: map[string]any{"name": fit.Law.Name()}, ResidualSD: fit.ResidualSD, LeaveOneOutSD: fit.LeaveOneOutSD,
		Messages: messages}
	for _, test := range tests {
		if test.Survived {
			r.Survivors++
		}
	}
	r.Failures = len(tests) - r.Survivors
	for key, value := range fit.Section {
		r.Law[key] = value
		if key == "low_swing" {
			r.Law[key] = value != 0
		}
	}
	for _, c := range fit.Constants {
		r.Constants = append(r.Constants, FittedConstant(c))
	}
	r.Section = r.section()
	return r
}

// section writes the result as TOML, so that all of it can go into a study.
func (r *CalibrateResult) section() string {
	var text strings.Builder
	fmt.Fprintf(&text, "# The median life, fitted to %d failed and %d unfailed samples.\n", r.Failures, r.Survivors)
	fmt.Fprintf(&text, "# ln(cycles) scatters about it by %.3f, and by %.3f with each test left out of the fit.\n", r.ResidualSD, r.LeaveOneOutSD)
	fmt.Fprintf(&text, "# To use that scatter in \"wearbode life\", set cycles = %.2f in [scatter].\n", r.ResidualSD)
	fmt.Fprintf(&text, "[law]\nname = %q\n", r.Law["name"])
	rest := maps.Clone(r.Law)
	delete(rest, "name")
	for _, c := range r.Constants {
		comment := fmt.Sprintf("95 %% interval %.4g to %.4g", c.Low, c.High)
		if c.Held {
			comment = "held, not fitted"
		}
		if value, ok := rest[c.Key]; ok {
			fmt.Fprintf(&text, "%-26s # %s\n", fmt.Sprintf("%s = %v", c.Key, value), comment)
		}
		delete(rest, c.Key)
	}
	for _, key := range slices.Sorted(maps.Keys(rest)) {
		fmt.Fprintf(&text, "%s = %v\n", key, rest[key])
	}
	return text.String()
}

// calibrationFigure sets each test against the law's life for it.
func calibrationFigure(tests []calibrate.Test, fit *calibrate.Result) chart.Figure {
	ends, reach := []float64{floats.Min(fit.Fitted) / 1.3, floats.Max(fit.Fitted) * 1.3}, math.Exp(1.96*fit.ResidualSD)
	series := []chart.Series{
		{Name: "95 % of samples", Kind: chart.Band, Color: chart.Grey, X: ends, Y: []float64{ends[0] / reach, ends[1] / reach}, Y2: []float64{ends[0] * reach, ends[1] * reach}},
		{Name: "the law", Color: chart.Black, X: ends, Y: ends},
	}
	groups := []chart.Series{{Name: "failed", Color: chart.Blue}, {Name: "failed diode", Color: chart.Green}, {Name: "had not failed", Color: chart.Red}}
	for k, test := range tests {
		group := &groups[0]
		if test.Survived {
			group = &groups[2]
		} else if test.Diode {
			group = &groups[1]
		}
		group.Kind, group.X, group.Y = chart.Points, append(group.X, fit.Fitted[k]), append(group.Y, test.Cycles)
	}
	series = append(series, slices.DeleteFunc(groups, func(s chart.Series) bool { return s.X == nil })...)
	figure := chart.New(chart.Axis{Label: "Cycles to failure by the law", Log: true}, chart.Axis{Label: "Cycles in the test", Log: true}, series...)
	figure.Title, figure.Panels[0].Height = "Tests against the fitted law "+fit.Law.Name(), 1.5
	return figure
}
