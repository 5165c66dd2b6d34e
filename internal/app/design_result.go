package app

import (
	"math"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// DesignResult is a design, with its gain in life.
type DesignResult struct {
	HeldOut *DesignHeldOut `json:"held_out"`
	DesignPoint
	Verdict          string           `json:"verdict"`
	Method           design.Method    `json:"method"`
	Structure        design.Structure `json:"structure"`
	ClosedLoop       transfer.System  `json:"closed_loop"`
	Prefilter        *transfer.System `json:"prefilter,omitempty"`
	Controller       *transfer.System `json:"controller,omitempty"`
	SampleTime       float64          `json:"sample_time_s,omitempty"` // of a prefilter, a governor or an outer loop's controller
	Schedule         *device.Schedule `json:"schedule,omitempty"`
	Governor         *device.Governor `json:"governor,omitempty"`
	MaxOutput        float64          `json:"max_output,omitempty"` // of the governor, in A or Nm
	Margins          *Margins         `json:"margins,omitempty"`
	Disturbance      *Disturbance     `json:"disturbance,omitempty"`
	StudyDisturbance *Disturbance     `json:"study_disturbance,omitempty"`
	Outer            *DesignOuter     `json:"outer,omitempty"`
	Synthesis        *Synthesis       `json:"synthesis"`
	Settling         float64          `json:"settling_time_s"`
	Overshoot        float64          `json:"overshoot"`
	Weakest          string           `json:"weakest"`
	Profiles         []DesignProfile  `json:"profiles"`
	Frontier         []DesignPoint    `json:"frontier,omitempty"`
	Ranking          []*DesignResult  `json:"ranking,omitempty"`
	Messages

	Found     *design.Result `json:"-"`
	Durations string         `json:"-"` // of the profiles, in words
}

// DesignPoint is a design at one tracking error.
type DesignPoint struct {
	Error             float64 `json:"error"`
	LifeGain          float64 `json:"life_gain"`
	PredictedLifeGain float64 `json:"predicted_life_gain"`
	DesignCosts
	Limit       float64   `json:"limit_a,omitempty"`
	TorqueLimit float64   `json:"limit_nm,omitempty"` // in place of Limit, with a motor
	Baselines   Baselines `json:"baselines"`
	Settings    Baselines `json:"baseline_settings"`
}

// Baselines holds a figure for each simple alternative.
type Baselines struct {
	SlowerPI     float64 `json:"slower_pi"`
	Derating     float64 `json:"derating"`
	CurrentLimit float64 `json:"current_limit"`

	LowestFrequency   *float64 `json:"lowest_frequency,omitempty"`
	LimitWithSchedule *float64 `json:"limit_with_schedule,omitempty"`
	BestPI            *float64 `json:"best_pi,omitempty"`
	PIWithLimit       *float64 `json:"pi_with_limit,omitempty"`
	FlatWeight        *float64 `json:"flat_weight,omitempty"`
	DamageWeight      *float64 `json:"damage_weight,omitempty"`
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

// DesignCosts are what a design costs beside its RMS error, and how far its damages are extrapolated.
type DesignCosts struct {
	PeakError        float64 `json:"peak_error"`
	PeakErrorA       float64 `json:"peak_error_a,omitempty"`
	PeakErrorNm      float64 `json:"peak_error_nm,omitempty"` // in place of PeakErrorA, with a motor
	FirstPassError   float64 `json:"first_pass_error"`
	PeakCurrentRatio float64 `json:"peak_current_ratio"`
	LossRatio        float64 `json:"loss_ratio"`
	RippleRatio      float64 `json:"ripple_ratio"`
	WorstRipple      float64 `json:"worst_ripple_ratio"`
	Untested         float64 `json:"untested_share"`
	UntestedBefore   float64 `json:"untested_share_before"`
}

// DesignHeldOut is a design on data that it has not seen.
type DesignHeldOut struct {
	LifeGain float64 `json:"life_gain"`
	Error    float64 `json:"error"`
	DesignCosts
	Data           string          `json:"data"` // "check" or "second half"
	ExceededBounds []string        `json:"exceeded_bounds"`
	Profiles       []DesignProfile `json:"profiles"`
}

// Disturbance is a current loop's response to a disturbance of the voltage.
type Disturbance struct {
	PeakGain float64 `json:"peak_gain_a_per_v"`
	StepPeak float64 `json:"step_peak_a_per_v"`
	Recovery float64 `json:"recovery_s"`
}

// DesignOuter is an outer loop with the design, beside the study's own and the tuned PI controllers.
type DesignOuter struct {
	OuterLoop
	Study       OuterLoop `json:"study"`
	HeavierRMS  float64   `json:"error_with_5_percent_more_load"`
	HeavierPeak float64   `json:"peak_error_with_5_percent_more_load"`
	BestPI      *OuterPI  `json:"best_pi,omitempty"`
	PIWithLimit *OuterPI  `json:"pi_with_limit,omitempty"`
}

// OuterPI is a PI controller, in the keys of a study's [outer].
type OuterPI struct {
	Kp    float64 `json:"kp"`
	Ki    float64 `json:"ki"`
	Limit float64 `json:"limit,omitempty"`
}

// byReference returns a value as a current in A and as a torque in Nm, of which one is zero.
func byReference(system *model.System, value float64) (current, torque float64) {
	if system.Motor != nil {
		return 0, value
	}
	return value, 0
}

func costsOf(p *design.Point) DesignCosts {
	c := p.Costs
	costs := DesignCosts{c.PeakError, 0, 0, c.FirstPassError, c.PeakCurrentRatio, c.LossRatio, c.RippleRatio, c.WorstRipple, p.UntestedAfter, p.UntestedBefore}
	if p.Outer == nil {
		costs.PeakErrorA, costs.PeakErrorNm = byReference(&p.System, c.PeakDeviation)
	}
	return costs
}

// baselinesOf returns one figure of each alternative that a structure has.
func baselinesOf(b design.Baselines, structure design.Structure, figure func(design.Baseline) float64) Baselines {
	all := Baselines{SlowerPI: figure(b.SlowerPI), Derating: figure(b.Derating), CurrentLimit: figure(b.CurrentLimit)}
	switch structure {
	case design.Outer:
		all.BestPI, all.PIWithLimit, all.FlatWeight, all.DamageWeight = new(figure(b.BestPI)), new(figure(b.PIWithLimit)), new(figure(b.FlatWeight)), new(figure(b.DamageWeight))
	case design.FrequencyGovernor:
		all.LimitWithSchedule, all.LowestFrequency = new(figure(b.LimitWithSchedule)), new(figure(b.LowestFrequency))
	case design.Frequency:
		all.LowestFrequency = new(figure(b.LowestFrequency))
	}
	return all
}

func designPointOf(p design.Point, structure design.Structure) DesignPoint {
	limit, torqueLimit := byReference(&p.System, designedLimit(&p.System, structure))
	return DesignPoint{p.Error, p.LifeGain, p.PredictedLifeGain, costsOf(&p), limit, torqueLimit,
		baselinesOf(p.Baselines, structure, func(b design.Baseline) float64 { return b.LifeGain }),
		baselinesOf(p.Baselines, structure, func(b design.Baseline) float64 { return b.Setting })}
}

func profilesOf(p *design.Point, names []string) (profiles []DesignProfile) {
	for i, o := range p.Missions {
		profiles = append(profiles, DesignProfile{names[i], o.Error, o.LifeGain(), o.PeakCurrent, o.PeakTorque, DesignDamage(o.Before), DesignDamage(o.After)})
	}
	return profiles
}

// newDesignResult takes the names of the design's profiles, and of those for the check.
func newDesignResult(found *design.Result, names, unseen []string, messages Messages) *DesignResult {
	structure := found.Options.Structure
	r := &DesignResult{
		DesignPoint: designPointOf(found.Point, structure), Verdict: designtext.Verdict(found.Point, found.Options),
		Method: found.Options.Method, Structure: structure, ClosedLoop: found.Closed,
		Settling: found.Step.Settling, Overshoot: found.Step.Overshoot, Weakest: device.Role(found.Device),
		Profiles: profilesOf(&found.Point, names), Messages: messages, Found: found,
	}
	r.addDesign(found)
	if h := found.HeldOut; h != nil {
		data, files := "check", unseen
		if len(unseen) == 0 {
			data, files = "second half", names
		}
		r.HeldOut = &DesignHeldOut{h.LifeGain, h.Error, costsOf(h), data, found.ExceededBounds(), profilesOf(h, files)}
	}
	if s := found.Synthesis; s != nil {
		r.Synthesis = &Synthesis{s.Norm, s.Tradeoff, s.LossGain}
	}
	for _, p := range found.Frontier {
		r.Frontier = append(r.Frontier, designPointOf(p, structure))
	}
	for _, other := range found.Ranking {
		r.Ranking = append(r.Ranking, newDesignResult(other, names, unseen, Messages{Warnings: other.Warnings}))
	}
	return r
}

// addDesign adds the part that was designed, and the figures that only its structure has.
func (r *DesignResult) addDesign(found *design.Result) {
	m := designModel(found)
	if r.Schedule, r.Governor = m.Schedule, m.Governor; m.Governor != nil {
		_, r.MaxOutput = m.Governor.Bounds()
	}
	switch m.Kind {
	case export.Prefilter:
		r.Prefilter, r.SampleTime = &m.System, found.System.PrefilterSampleTime
	case export.Governor:
		r.SampleTime = found.System.GovernorSampleTime
	case export.Controller:
		b := found.Robustness
		r.Controller, r.Margins = &m.System, &Margins{b.Gain, b.Phase, b.Crossover, b.PeakSensitivity, b.PeakEffort}
		if r.Disturbance = new(Disturbance(b.Disturbance)); b.OwnDisturbance.PeakGain > 0 {
			r.StudyDisturbance = new(Disturbance(b.OwnDisturbance))
		}
	case export.OuterController:
		d := found.Outer.Dynamics
		r.Controller, r.SampleTime, r.Margins = &m.System, found.System.Outer.SampleTime, &Margins{d.Gain, d.Phase, d.Crossover, d.PeakSensitivity, math.NaN()}
	}
	if o := found.Outer; o != nil {
		pi := func(b design.Baseline) *OuterPI {
			if math.IsNaN(b.LifeGain) {
				return nil
			}
			return &OuterPI{b.Kp, b.Ki, b.Setting}
		}
		r.Outer = &DesignOuter{newOuterLoop(o.Error, o.Dynamics), newOuterLoop(o.OwnError, o.OwnDynamics),
			o.HeavierRMS, o.HeavierPeak, pi(found.Baselines.BestPI), pi(found.Baselines.PIWithLimit)}
	}
}
