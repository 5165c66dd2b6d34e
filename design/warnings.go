package design

import (
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
)

// warningList collects warnings. The thresholds in this file only decide when a difference is large enough to report: no result depends on them.
type warningList []string

func (w *warningList) add(format string, args ...any) { *w = append(*w, fmt.Sprintf(format, args...)) }

// warnings lists what the user of a result should know, the most important first.
func (p *problem) warnings(r *Result, ofSolution []string, heldOutErr error) []string {
	var w warningList
	if r.Robustness.RejectsMuchWorse() {
		d, own := r.Robustness.Disturbance, r.Robustness.OwnDisturbance
		w.add("the controller rejects a disturbance far worse than the study's: a step of 1 V gives %s A for %s, against %s A for %s; bound it with Options.MaxDisturbance, or use a prefilter, which keeps the rejection",
			output.Number(d.StepPeak), output.Duration(d.Recovery), output.Number(own.StepPeak), output.Duration(own.Recovery))
	}
	p.warnOfHeldOut(&w, r, heldOutErr)
	w = append(w, ofSolution...)
	for _, b := range []Baseline{r.Baselines.SlowerPI, r.Baselines.Derating, r.Baselines.CurrentLimit} {
		if b.untested != "" && b.LifeGain > 1.5*r.LifeGain {
			w.add("a simple alternative's life gain is based on cycles outside the law's tested range, "+
				"so it is an extrapolation: %s", b.untested)
			break
		}
	}
	p.warnOfGiven(&w, r)
	if p.Structure.TradesError() && r.Error < 0.95*r.Target {
		w.add("the design uses only %.3g of the tracking error of %g, because more would break its other bounds or gain no life; the simple alternatives use all of it", r.Error, r.Target)
	}
	if p.Structure.TradesError() && r.Costs.FirstPassError > 1.5*r.Target {
		w.add("on a first pass from rest the tracking error is %.3g, against %.3g once the mission repeats", r.Costs.FirstPassError, r.Error)
	}
	if o := r.Outer; p.Structure == Outer && max(o.HeavierRMS/p.MaxErrorRatio, o.HeavierPeak/p.MaxPeakErrorRatio) > 2 {
		w.add("the limit has little headroom: with 5 %% more load the RMS error is %.3g times the study's, and the peak error %.3g times; design on the heaviest load that you expect", o.HeavierRMS, o.HeavierPeak)
	}
	if math.Abs(r.PredictedLifeGain/r.LifeGain-1) > 0.25 {
		w.add("the spectral path predicts a life gain of %.3g where rainflow counting finds %.3g; use the counted gain", r.PredictedLifeGain, r.LifeGain)
	}
	for i, o := range r.Missions {
		if o.LifeGain() < 0.995 {
			w.add("the design shortens life on mission %d, to %.3g of what it was", i+1, o.LifeGain())
		}
	}
	if p.missions.all[0].Once && p.Structure != Frequency {
		w.add("a mission that runs once starts with the design at rest, so a part of the gain may come from the start; a repeating mission shows the long-term gain")
	}
	return w
}

// RejectsMuchWorse reports whether a step of the voltage moves the current three times as far as
// in the given system's loop, or its peak times its duration is ten times as large. It is false for nil.
func (r *Robustness) RejectsMuchWorse() bool {
	if r == nil || r.OwnDisturbance.StepPeak == 0 {
		return false
	}
	d, own := r.Disturbance, r.OwnDisturbance
	return d.StepPeak > 3*own.StepPeak || d.StepPeak*d.Recovery > 10*own.StepPeak*own.Recovery
}

func (p *problem) warnOfHeldOut(w *warningList, r *Result, err error) {
	if fault, ok := errors.AsType[*MissionError](err); ok && errors.Is(err, errFailsUnseen) {
		w.add("%v: %v; design on more profiles before you use it", errFailsUnseen, fault.Err)
	} else if err != nil {
		w.add("the life gain is not checked on data that the design has not seen, and may be far lower there; give another profile with Options.HeldOut (%v)", err)
	}
	if r.HeldOut == nil {
		return
	}
	if exceeded := r.ExceededBounds(); len(exceeded) > 0 {
		w.add("on the data that it has not seen, the design exceeds its bounds: %s; its gain there is bought at that cost, so design on more profiles", warning.List(exceeded))
	}
	if r.HeldOut.LifeGain < 0.995 {
		w.add("on the data that it has not seen, the design shortens life, to %.3g of what it was", r.HeldOut.LifeGain)
	}
	for i, o := range r.HeldOut.Missions {
		if o.LifeGain() < 0.995 && r.HeldOut.LifeGain >= 0.995 {
			w.add("on unseen mission %d the design shortens life, to %.3g of what it was", i+1, o.LifeGain())
		}
	}
}

// ExceededBounds names each bound that the design clearly exceeds on the missions that it has not seen, with both values.
func (r *Result) ExceededBounds() []string {
	var w warningList
	h, o := r.HeldOut, r.Options
	check := func(applies bool, name string, value, bound, margin float64) {
		if applies && value > margin*bound {
			w.add("%s is %.3g (bound %.3g)", name, value, bound)
		}
	}
	if h == nil {
		return nil
	}
	scheduled := o.Structure == Frequency || o.Structure == FrequencyGovernor
	check(o.Structure.TradesError(), "the tracking error", h.Error, o.Error, 1.25)
	check(o.Structure == Outer, "the ratio of the RMS error", h.Error, o.MaxErrorRatio, 1.25)
	check(o.Structure == Outer, "the ratio of the peak error", h.Costs.PeakError, o.MaxPeakErrorRatio, 1.25)
	check(scheduled, "the ratio of the RMS ripple", h.Costs.RippleRatio, 1, 1.1)
	check(scheduled, "the ratio of the loss", h.Costs.LossRatio, o.MaxLossRatio, 1.03)
	return w
}

// warnOfGiven says what the design replaces of the given system, and what part of the gain that system has already.
func (p *problem) warnOfGiven(w *warningList, r *Result) {
	given := p.missions.given
	if given.Loop.Prefilter != nil && (p.Structure == Prefilter || p.Structure == Feedback) {
		w.add("the design replaces the study's own prefilter")
	}
	if given.Governor != nil && given.Governor != r.System.Governor {
		w.add("the design replaces the study's own governor")
	}
	if own := p.missions.givenRuns.gainOver(p.missions.beforeRuns); math.Abs(own-1) > 0.05 {
		w.add("the life gain is over perfect tracking, and the study as it stands already has %.3g; over the study, the design gains %.3g", own, r.LifeGain/own)
	}
}
