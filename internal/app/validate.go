package app

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/report"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/validate"
)

// ValidateRequest asks for both paths side by side. Without profiles or a PSD it runs the built-in laps.
type ValidateRequest struct {
	Inputs
	Simulation Simulation
	Estimation
	Report, Plot string // paths of an HTML page and of a figure
	Records      int    // of a PSD: the number of random records to count
	Seed         uint64 // of those records
}

// ValidateResult leads with the device that rainflow finds weakest. It has either a ProfileInfo, or a SpectrumInfo and Records.
type ValidateResult struct {
	*ProfileInfo
	*SpectrumInfo
	Rainflow   Counted                      `json:"rainflow"`
	Spectral   Estimated                    `json:"spectral"`
	Methods    map[spectral.Method]ByMethod `json:"methods"`
	Devices    map[string]BothPaths         `json:"devices"`
	Records    *RandomRecords               `json:"records,omitempty"`
	Violations []timedomain.Violation       `json:"violations"`
	Outer      *OuterLoop                   `json:"outer,omitempty"`
	Substeps   int                          `json:"substeps,omitempty"` // in each step of a profile
	Messages

	member report.Member // for a fleet's page
	system model.System
}

// BothPaths holds one device's results.
type BothPaths struct {
	Rainflow Counted   `json:"rainflow"`
	Spectral Estimated `json:"spectral"`
}

// RandomRecords says what was counted for a PSD. Low and High bound the rainflow damage with 95 % confidence.
type RandomRecords struct {
	Count   int     `json:"count"`
	Samples int     `json:"samples"`
	Step    float64 `json:"step_s"`
	Seed    uint64  `json:"seed"`
	Low     float64 `json:"damage_per_s_ci95_low"`
	High    float64 `json:"damage_per_s_ci95_high"`
}

// Run validates the request's PSD, or its one profile. A [FleetRequest] runs several.
func (r *ValidateRequest) Run(j *Job) (*ValidateResult, error) {
	if r.Spectrum.Path != "" {
		return r.runSpectrum(j)
	}
	return runOne[*ValidateResult](j, r, "validating")
}

func (r *ValidateRequest) check() error {
	return cmp.Or(r.Estimation.check(&r.Inputs), r.Simulation.check(&r.Inputs))
}

func (r *ValidateRequest) reserve(j *Job) error {
	return cmp.Or(r.Simulation.reserve(j), j.reserveTable(TjSpectrum, r.SavePSD),
		j.reservePlot(ValidationPlot, r.Plot), j.Files.Reserve(ValidationReport, r.Report))
}

func (r *ValidateRequest) prepare(j *Job) (*profileRun, error) {
	s, err := r.load(j)
	if err := cmp.Or(r.check(), err, r.reserve(j)); err != nil {
		return nil, err
	}
	return &profileRun{inputs: &r.Inputs, study: s, columns: withKm(validateColumns(), s),
		each:   func(c *study.Case, bar *progress.Bar) (Row, error) { return r.runProfile(j, s, c, bar) },
		finish: func(fleet *FleetResult) error { return r.writeFleet(j, s, fleet) }}, nil
}

// runProfile runs one profile. Only one that is alone gets a report of its own.
func (r *ValidateRequest) runProfile(j *Job, s *study.Study, c *study.Case, bar *progress.Bar) (*ValidateResult, error) {
	inputs := j.messages(c.Notes, c.Warnings)
	var found *validate.Result
	err := r.Simulation.run(j, c, bar, func(simulation timedomain.Options) (err error) {
		options := r.options()
		options.Simulation = simulation
		if r.Report == "" || len(r.Profiles) > 1 {
			found, err = validate.Run(j.Context, c.System, c.Mission, options)
			return err
		}
		page, err := report.Validate(j.Context, c.System, c.Mission, options)
		if err != nil {
			return err
		}
		found = page.Result
		return j.write(r.Report, func(w io.Writer) error { return page.Write(w, inputs.about(c.Name, c.Column, s.Name())) })
	})
	if err != nil {
		return nil, err
	}
	result := newValidateResult(found, j.messages(r.Simulation.notes(c, found.Rainflow), c.Warnings, found.Warnings))
	result.ProfileInfo, result.system = caseInfo(c), c.System
	result.Substeps = found.Rainflow.Substeps
	if result.Outer, err = outerLoopOf(c, found.Rainflow); err != nil {
		return nil, err
	}
	result.member = report.Member{Name: c.Name, Result: withoutSpectra(*found), Warnings: inputs.Warnings}
	if r.Report != "" && len(r.Profiles) > 1 {
		if err := result.member.ReadColumns(c.Mission); err != nil {
			return nil, err
		}
	}
	return result, r.save(j, found)
}

// about returns what a report says of its inputs.
func (m Messages) about(name, column, study string) report.About {
	return report.About{Name: name, Column: column, Study: study, Notes: m.Notes, Warnings: m.Warnings}
}

// withoutSpectra leaves out what would fill the memory in a large fleet.
func withoutSpectra(found validate.Result) *validate.Result {
	found.Reference, found.Devices = nil, slices.Clone(found.Devices)
	for k := range found.Devices {
		found.Devices[k].Tj, found.Devices[k].Linear = nil, validate.Linear{}
	}
	return &found
}

// writeFleet writes the scatter plot, and the report of several profiles.
func (r *ValidateRequest) writeFleet(j *Job, s *study.Study, results *FleetResult) error {
	var fleet report.Fleet
	var first *ValidateResult
	about := report.About{Study: s.Name()}
	if results.ShardNote != "" {
		about.Warnings = []string{results.ShardNote}
	}
	for _, result := range results.Profiles {
		switch result := result.(type) {
		case *Failure:
			fleet = append(fleet, report.Member{Name: result.File, Err: errors.New(result.Error)})
		case *ValidateResult:
			fleet = append(fleet, result.member)
			first = cmp.Or(first, result)
			about.Notes = appendNew(about.Notes, result.Notes)
		}
	}
	results.TextPlot = fleet.TextPlot()
	if err := j.write(r.Plot, func(w io.Writer) error { return fleet.WritePlot(w, r.Plot) }); err != nil || len(r.Profiles) <= 1 {
		return err
	}
	return j.write(r.Report, func(w io.Writer) error { return fleet.Write(w, first.system, about) })
}

func (r *ValidateRequest) runSpectrum(j *Job) (*ValidateResult, error) {
	if r.Records < 2 {
		return nil, usage.Errorf("Options.Records is %d; a confidence interval needs 2 or more", r.Records)
	}
	c, err := r.Spectrum.open(j, &r.Inputs)
	if err := cmp.Or(r.check(), err, r.reserve(j)); err != nil {
		return nil, err
	}
	found, err := r.countRecords(j, c)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Spectrum.Path, err)
	}
	result := newValidateResult(&found.Result, j.messages(c.Notes, c.Warnings, found.Warnings))
	result.SpectrumInfo = c.info
	result.Records = &RandomRecords{found.Records, found.Samples, found.Step, r.Seed, found.Low / found.Duration, found.High / found.Duration}
	return result, r.save(j, &found.Result)
}

// countRecords is validate.RunSpectrum, with the report if one is asked for.
func (r *ValidateRequest) countRecords(j *Job, c *spectrumCase) (*validate.Sampled, error) {
	bar := j.progress("counting random records")
	defer bar.Stop()
	options := validate.RecordOptions{Options: r.options(), Records: r.Records, Seed: r.Seed}
	options.Simulation = timedomain.Options{Span: r.Simulation.Span, BruteForce: r.Simulation.BruteForce, Progress: bar.Set}
	if r.Report == "" {
		return validate.RunSpectrum(j.Context, c.system, c.load, options)
	}
	page, err := report.ValidateSpectrum(j.Context, c.system, c.load, options)
	if err != nil {
		return nil, err
	}
	about := j.messages(c.Notes, c.Warnings).about(r.Spectrum.Path, "", r.Study.Path)
	return page.Sampled, j.write(r.Report, func(w io.Writer) error { return page.Write(w, about) })
}

func newValidateResult(found *validate.Result, messages Messages) *ValidateResult {
	r := &ValidateResult{Methods: byMethod(found, found.Weakest()), Devices: map[string]BothPaths{}, Violations: found.Violations, Messages: messages}
	counted := countedDevices(found.Rainflow)
	for name, estimated := range estimatedDevices(found, found.Rainflow.Distance) {
		r.Devices[name] = BothPaths{counted[name], estimated}
	}
	weakest := r.Devices[found.Devices[found.Weakest()].Name]
	r.Rainflow, r.Spectral = weakest.Rainflow, weakest.Spectral
	return r
}

func validateColumns() []string {
	return append(countedColumns(), "method", "spectral_damage", "ratio", "trust")
}

func (r *ValidateResult) cells() []any {
	return append(r.Rainflow.cells(), string(r.Spectral.Method), r.Spectral.Damage, *r.Spectral.Ratio, string(r.Spectral.Trust), r.Rainflow.Km)
}
