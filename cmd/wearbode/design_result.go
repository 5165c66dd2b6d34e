package main

import (
	"fmt"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/transfer"
)

type designResult struct {
	designPoint
	Verdict    string           `json:"verdict"`
	Method     design.Method    `json:"method"`
	Structure  design.Structure `json:"structure"`
	ClosedLoop transfer.System  `json:"closed_loop"`
	Prefilter  *transfer.System `json:"prefilter,omitempty"`
	Controller *transfer.System `json:"controller,omitempty"`
	Margins    *designMargins   `json:"margins,omitempty"`
	Synthesis  *designSynthesis `json:"synthesis"`
	Settling   float64          `json:"settling_time_s"`
	Overshoot  float64          `json:"overshoot"`
	Weakest    string           `json:"weakest"`
	Profiles   []designProfile  `json:"profiles"`
	Frontier   []designPoint    `json:"frontier,omitempty"`
	remarks

	found *design.Result
	use   string // how to check the design on other profiles
}

type designPoint struct {
	Error             float64       `json:"error"`
	LifeGain          float64       `json:"life_gain"`
	PredictedLifeGain float64       `json:"predicted_life_gain"`
	Limit             float64       `json:"limit_a,omitempty"`
	Baselines         designRivalry `json:"baselines"`
	Settings          designRivalry `json:"baseline_settings"`
}

type designRivalry struct {
	SlowerPI     float64 `json:"slower_pi"`
	Derating     float64 `json:"derating"`
	CurrentLimit float64 `json:"current_limit"`
}

type designMargins struct {
	Gain            float64 `json:"gain"`
	Phase           float64 `json:"phase_deg"`
	Crossover       float64 `json:"crossover_hz"`
	PeakSensitivity float64 `json:"peak_sensitivity"`
	PeakEffort      float64 `json:"peak_effort_v_per_a"`
}

type designSynthesis struct {
	Norm     float64 `json:"norm"`
	Tradeoff float64 `json:"tradeoff"`
	LossGain float64 `json:"loss_gain_w_per_a"`
}

type designProfile struct {
	File        string     `json:"file"`
	Error       float64    `json:"error"`
	LifeGain    float64    `json:"life_gain"`
	PeakCurrent float64    `json:"peak_current_a"`
	Before      designWear `json:"before"`
	After       designWear `json:"after"`
}

type designWear struct {
	Damage       float64 `json:"damage"`
	RippleDamage float64 `json:"ripple_damage"`
	LifeYears    float64 `json:"life_years"`
	TjMin        float64 `json:"tj_min_c"`
	TjMax        float64 `json:"tj_max_c"`
}

func designPointOf(p design.Point) designPoint {
	b := p.Baselines
	return designPoint{p.Error, p.LifeGain, p.PredictedLifeGain, p.System.Limit,
		designRivalry{b.SlowerPI.LifeGain, b.Derating.LifeGain, b.CurrentLimit.LifeGain},
		designRivalry{b.SlowerPI.Setting, b.Derating.Setting, b.CurrentLimit.Setting}}
}

func (c *designer) result(found *design.Result, in *designInputs) designResult {
	r := designResult{
		designPoint: designPointOf(found.Point), Verdict: designtext.Verdict(found.Point, found.Options),
		Method: found.Options.Method, Structure: found.Options.Structure, ClosedLoop: found.Closed,
		Settling: found.Step.Settling, Overshoot: found.Step.Overshoot, Weakest: device.Role(found.Device),
		remarks: remarks{in.Notes, warning.Ordered(in.Warnings, found.Warnings)}, found: found, use: c.exports.use(found),
	}
	if _, designed := designedPart(found); found.Robustness == nil {
		r.Prefilter = &designed
	} else {
		m := found.Robustness
		r.Controller, r.Margins = &designed, &designMargins{m.Gain, m.Phase, m.Crossover, m.PeakSensitivity, m.PeakEffort}
	}
	if s := found.Synthesis; s != nil {
		r.Synthesis = &designSynthesis{s.Norm, s.Tradeoff, s.LossGain}
	}
	for i, o := range found.Missions {
		r.Profiles = append(r.Profiles, designProfile{in.names[i], o.Error, o.LifeGain(), o.PeakCurrent, designWear(o.Before), designWear(o.After)})
	}
	for _, p := range found.Frontier {
		r.Frontier = append(r.Frontier, designPointOf(p))
	}
	return r
}

func (r designResult) write(text *strings.Builder) {
	p := r.found.Point
	line(text, "Life gain", "%s by rainflow at %s tracking error (predicted %s)", designtext.Times(r.LifeGain), output.Percent(r.Error), designtext.Times(r.PredictedLifeGain))
	line(text, "Verdict", "%s", r.Verdict)
	line(text, "Design", "%s", designtext.Description(p))
	if p.Robustness != nil {
		line(text, "Margins", "%s", designtext.Margins(p.Robustness))
	}
	label := "Plain"
	for _, a := range designtext.Alternatives(p) {
		line(text, label, "%s by %s: %s", designtext.Times(a.LifeGain), a.Name, a.Setting)
		label = ""
	}
	if p.System.Converter.Inverter() {
		var ripple, all float64
		for _, o := range r.Profiles {
			ripple, all = ripple+o.After.RippleDamage, all+o.After.Damage
		}
		line(text, "Device", "the %s is the weakest; the ripple at the output frequency does %.1f %% of the damage that is left", r.Weakest, 100*ripple/all)
	}
	label = "Profile"
	for _, o := range r.Profiles {
		line(text, label, "%s: life from %s to %s, peak Tj from %.1f to %.1f °C, error %s", o.File,
			output.Life(o.Before.LifeYears), output.Life(o.After.LifeYears), o.Before.TjMax, o.After.TjMax, output.Percent(o.Error))
		label = ""
	}
	line(text, "Next", "%s", r.use)
	r.writeFrontier(text)
}

func (r designResult) writeFrontier(text *strings.Builder) {
	if len(r.Frontier) == 0 {
		return
	}
	rows := [][]string{designtext.FrontierHeader()}
	for _, p := range r.found.Frontier {
		rows = append(rows, designtext.FrontierRow(p))
	}
	text.WriteString("\n")
	for _, row := range rows {
		for i, cell := range row {
			fmt.Fprintf(text, "%*s", max(len(rows[0][i]), 6)+2, cell)
		}
		text.WriteString("\n")
	}
}
