package app

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/table"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/report"
	"example.org/wearbode/transfer"
)

// DesignRequest asks for one loop for all its profiles.
type DesignRequest struct {
	Inputs
	Options design.Options
	// Spectrum, if it has a path, is the PSD of the reference that the synthesis uses. Without profiles it gives the mission too.
	Spectrum                Spectrum
	Export                  Export   // of the filter or the controller
	OutClosedLoop, OutPlant []string // paths of more exports, in the same forms
	Report                  string   // path of an HTML page
}

// Run designs the loop.
func (r *DesignRequest) Run(j *Job) (*DesignResult, error) {
	if err := r.Options.Check(); err != nil {
		return nil, usage.Wrap(err)
	}
	if err := cmp.Or(r.protect(j), j.Files.Protect(r.Spectrum.Path), r.reserveExports(j), j.Files.Reserve(DesignReport, r.Report)); err != nil {
		return nil, err
	}
	read := r.readProfiles
	if len(r.Profiles) == 0 {
		read = r.readSpectrum
	}
	var set missionSet
	defer set.release()
	options := r.Options
	studyName, err := read(j, &set, &options)
	if err != nil {
		return nil, err
	}
	bar := j.progress("designing")
	options.Frontier = options.Frontier || r.Report != ""
	options.Progress = bar.Set
	found, err := design.Shape(j.Context, set.system, set.missions, options)
	bar.Stop()
	if fault, ok := errors.AsType[*design.MissionError](err); ok {
		return nil, fmt.Errorf("%s: %w", set.names[fault.Index], fault.Err)
	} else if err != nil {
		return nil, err
	}
	if err := r.writeExports(j, found, &set); err != nil {
		return nil, err
	}
	set.add(nil, r.samplingWarnings(found, &set))
	page := report.Design{Result: found, Given: set.system, Missions: set.missions, Names: set.names}
	about := j.messages(set.Notes, set.Warnings).about(strings.Join(set.names, ", "), set.column, studyName)
	if err := j.write(r.Report, func(w io.Writer) error { return page.Write(j.Context, w, about) }); err != nil {
		return nil, err
	}
	return newDesignResult(found, set.names, j.messages(set.Notes, set.Warnings, found.Warnings)), nil
}

// readProfiles opens the profiles and any PSD, and returns the study's name.
func (r *DesignRequest) readProfiles(j *Job, set *missionSet, options *design.Options) (string, error) {
	s, err := r.load(j)
	if err != nil {
		return "", err
	}
	for _, path := range r.Profiles {
		if err := set.open(j, &r.Inputs, s, path); err != nil {
			return "", err
		}
	}
	if r.Spectrum.Path == "" {
		return s.Name(), nil
	}
	psd, err := table.ReadPSD(j.Context, r.Spectrum.Path, profile.Options{})
	if err != nil {
		return "", err
	}
	if psd.Bands.Variance() == 0 {
		return "", fmt.Errorf("%s: the PSD is zero throughout; give that of the current reference", r.Spectrum.Path)
	}
	options.Spectrum = psd.Bands
	set.add(psd.Notes, psd.Warnings)
	return s.Name(), nil
}

// readSpectrum makes a mission of a PSD alone, and returns the study's name.
func (r *DesignRequest) readSpectrum(j *Job, set *missionSet, options *design.Options) (string, error) {
	spectrum := r.Spectrum
	spectrum.OfReference = true
	c, err := spectrum.open(j, &r.Inputs)
	if err != nil {
		return "", err
	}
	mission, warnings, err := c.load.RandomMission(1)
	if err != nil {
		return "", fmt.Errorf("%s: %w", spectrum.Path, err)
	}
	_, duration := c.load.Bands.Sampling()
	options.Slowest = cmp.Or(options.Slowest, min(duration, mission.Duration()))
	options.Spectrum = c.load.Bands
	*set = missionSet{system: c.system, missions: []model.Mission{mission}, names: []string{spectrum.Path}, Messages: c.Messages}
	set.add([]string{"the design is tuned and checked on one random Gaussian record with this PSD; a real profile has other peaks"}, warnings)
	return r.Study.Path, nil
}

// DesignResult is a design, with its gain in life.
type DesignResult struct {
	DesignPoint
	Verdict    string           `json:"verdict"`
	Method     design.Method    `json:"method"`
	Structure  design.Structure `json:"structure"`
	ClosedLoop transfer.System  `json:"closed_loop"`
	Prefilter  *transfer.System `json:"prefilter,omitempty"`
	Controller *transfer.System `json:"controller,omitempty"`
	Margins    *Margins         `json:"margins,omitempty"`
	Synthesis  *Synthesis       `json:"synthesis"`
	Settling   float64          `json:"settling_time_s"`
	Overshoot  float64          `json:"overshoot"`
	Weakest    string           `json:"weakest"`
	Profiles   []DesignProfile  `json:"profiles"`
	Frontier   []DesignPoint    `json:"frontier,omitempty"`
	Messages

	Found *design.Result `json:"-"`
}

// DesignPoint is a design at one tracking error.
type DesignPoint struct {
	Error             float64   `json:"error"`
	LifeGain          float64   `json:"life_gain"`
	PredictedLifeGain float64   `json:"predicted_life_gain"`
	Limit             float64   `json:"limit_a,omitempty"`
	TorqueLimit       float64   `json:"limit_nm,omitempty"` // in place of Limit, with a motor
	Baselines         Baselines `json:"baselines"`
	Settings          Baselines `json:"baseline_settings"`
}

// Baselines holds a figure for each simple alternative.
type Baselines struct {
	SlowerPI     float64 `json:"slower_pi"`
	Derating     float64 `json:"derating"`
	CurrentLimit float64 `json:"current_limit"`
}

// Margins are those of a designed controller.
type Margins struct {
	Gain            float64 `json:"gain"`
	Phase           float64 `json:"phase_deg"`
	Crossover       float64 `json:"crossover_hz"`
	PeakSensitivity float64 `json:"peak_sensitivity"`
	PeakEffort      float64 `json:"peak_effort_v_per_a"`
}

// Synthesis is what the H2 or H∞ synthesis reached.
type Synthesis struct {
	Norm     float64 `json:"norm"`
	Tradeoff float64 `json:"tradeoff"`
	LossGain float64 `json:"loss_gain_w_per_a"`
}

// DesignProfile is what the design does on one profile.
type DesignProfile struct {
	File        string       `json:"file"`
	Error       float64      `json:"error"`
	LifeGain    float64      `json:"life_gain"`
	PeakCurrent float64      `json:"peak_current_a"`
	PeakTorque  float64      `json:"peak_torque_nm,omitempty"`
	Before      DesignDamage `json:"before"`
	After       DesignDamage `json:"after"`
}

// DesignDamage is the damage of one pass.
type DesignDamage struct {
	Damage       float64 `json:"damage"`
	RippleDamage float64 `json:"ripple_damage"`
	LifeYears    float64 `json:"life_years"`
	TjMin        float64 `json:"tj_min_c"`
	TjMax        float64 `json:"tj_max_c"`
	LifeKm       float64 `json:"life_km,omitempty"` // only with a vehicle
}

func designPointOf(p design.Point) DesignPoint {
	b := p.Baselines
	limit, torqueLimit := p.System.Limit, 0.0
	if p.System.Motor != nil {
		limit, torqueLimit = 0, limit
	}
	return DesignPoint{p.Error, p.LifeGain, p.PredictedLifeGain, limit, torqueLimit,
		Baselines{b.SlowerPI.LifeGain, b.Derating.LifeGain, b.CurrentLimit.LifeGain},
		Baselines{b.SlowerPI.Setting, b.Derating.Setting, b.CurrentLimit.Setting}}
}

func newDesignResult(found *design.Result, names []string, messages Messages) *DesignResult {
	r := &DesignResult{
		DesignPoint: designPointOf(found.Point), Verdict: designtext.Verdict(found.Point, found.Options),
		Method: found.Options.Method, Structure: found.Options.Structure, ClosedLoop: found.Closed,
		Settling: found.Step.Settling, Overshoot: found.Step.Overshoot, Weakest: device.Role(found.Device),
		Messages: messages, Found: found,
	}
	_, designed := designedPart(found)
	if found.Robustness == nil {
		r.Prefilter = &designed
	} else {
		m := found.Robustness
		r.Controller, r.Margins = &designed, &Margins{m.Gain, m.Phase, m.Crossover, m.PeakSensitivity, m.PeakEffort}
	}
	if s := found.Synthesis; s != nil {
		r.Synthesis = &Synthesis{s.Norm, s.Tradeoff, s.LossGain}
	}
	for i, o := range found.Missions {
		r.Profiles = append(r.Profiles, DesignProfile{names[i], o.Error, o.LifeGain(), o.PeakCurrent, o.PeakTorque, DesignDamage(o.Before), DesignDamage(o.After)})
	}
	for _, p := range found.Frontier {
		r.Frontier = append(r.Frontier, designPointOf(p))
	}
	return r
}
