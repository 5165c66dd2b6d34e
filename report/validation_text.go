package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/validate"
)

// life formats the life under a damage per pass: in km if there is a vehicle.
func life(r *validate.Result, damage float64) string {
	if km := model.LifeKm(damage, r.Rainflow.Distance); km > 0 && damage > 0 {
		return output.Number(km) + " km"
	}
	return output.Life(model.LifeYears(damage / r.Duration))
}

func (v *Validation) headlines() page.Headlines {
	r, d := v.Result, v.weakest()
	counted := r.Rainflow.Devices[r.Weakest()]
	lives := page.Headline{Label: "Life by rainflow", Value: life(r, counted.Damage),
		Note: output.Number(1/counted.Damage) + " passes of the load, without a break"}
	switch {
	case counted.Damage == 0:
		lives.Note = "no thermal cycle does damage"
	case r.Rainflow.Distance > 0:
		lives.Note = fmt.Sprintf("%s passes of %s km, or %s without a break", output.Number(1/counted.Damage), output.Number(r.Rainflow.Distance/1e3), output.Life(r.Rainflow.LifeYears(r.Weakest())))
	case v.Sampled != nil:
		lives.Note = fmt.Sprintf("%s to %s with 95 %% confidence", life(r, v.Sampled.High), life(r, v.Sampled.Low))
	}
	hottest := slices.MaxFunc(r.Rainflow.Devices, func(a, b timedomain.Device) int { return cmp.Compare(a.TjMax, b.TjMax) })
	peak := page.Headline{Label: "Peak Tj" + describe.When(len(r.Devices) > 1, " of the "+hottest.Name), Value: fmt.Sprintf("%.1f °C", hottest.TjMax),
		Note: fmt.Sprintf("the lowest is %.1f\u00a0°C, and the mean %.1f\u00a0°C", hottest.TjMin, hottest.TjMean)}
	if slices.ContainsFunc(r.Violations, func(v timedomain.Violation) bool { return v.Quantity == "tj" }) {
		peak.Note, peak.Tone = "above the rating; "+peak.Note, page.Bad
	}
	trust := styleOf(d.Verdict.Trust)
	return page.Headlines{lives, peak,
		{Label: "Spectral damage", Value: output.Ratio(r.Ratio(r.Weakest(), d.Method)), Note: "by " + string(d.Method) + ", which gives " + life(r, d.Damage)},
		{Label: "Trust in that estimate", Value: string(d.Verdict.Trust), Note: trust.errorLimit, Tone: trust.tone}}
}

func (v *Validation) summary() []string {
	counted := v.Result.Rainflow.Devices[v.Result.Weakest()]
	pass := "A pass of " + output.Duration(v.Result.Duration)
	if v.Sampled != nil {
		pass = fmt.Sprintf("On average over %d random records with this spectrum, a record of %s", v.Sampled.Records, output.Duration(v.Result.Duration))
	}
	text := fmt.Sprintf("%s uses %s of the %s's life, in %s cycles.", pass, output.Number(counted.Damage), counted.Name, output.Number(counted.Cycles))
	if counted.RippleDamage > 0 {
		text += fmt.Sprintf(" The ripple at the output frequency does %s of that.", output.Percent(counted.RippleDamage/counted.Damage))
	}
	if counted.UntestedShare > 0 {
		text += fmt.Sprintf(" Cycles outside the law's tested range do %s of the damage.", output.Percent(counted.UntestedShare))
	}
	// Above one half, a mission's warning gives the reason.
	if share := counted.UntestedShare; share >= 0.01 && (share <= 0.5 || v.Sampled != nil) &&
		counted.UntestedReason != "" {
		text += " " + describe.Sentence(describe.When(v.Sampled != nil, "in the first record, ")+counted.UntestedReason)
	}
	verdict := v.weakest().Verdict
	if verdict.Trust == spectral.Unreliable { // its reason is among the warnings
		return []string{text}
	}
	return []string{text, fmt.Sprintf("The spectral estimate is rated %s. This rating uses no cycle count. %s", verdict.Trust, verdict.Reason)}
}

func (v *Validation) deviceTable() page.Table {
	r := v.Result
	t := page.Table{Header: []string{""}}
	for _, name := range []string{"Life by rainflow", "Damage in a pass", "Of that, ripple", "Peak Tj", "Mean loss", "Spectral damage", "Trust"} {
		t.Rows = append(t.Rows, []string{name})
	}
	for j, d := range r.Devices {
		c := r.Rainflow.Devices[j]
		t.Header = append(t.Header, output.Capitalised(d.Name))
		for i, cell := range []string{life(r, c.Damage), output.Number(c.Damage), output.Number(c.RippleDamage), fmt.Sprintf("%.1f °C", c.TjMax),
			output.Number(c.MeanLoss) + " W", output.Ratio(r.Ratio(j, d.Method)), string(d.Verdict.Trust)} {
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	if !v.system.Converter.Inverter() {
		t.Rows = slices.Delete(t.Rows, 2, 3)
	}
	return t
}

func (v *Validation) methodBlocks() []page.Block {
	r, d := v.Result, v.weakest()
	counted := r.Rainflow.Devices[r.Weakest()].Damage
	t := page.Table{Header: []string{"Method", "Damage in a pass", "Against rainflow", "Life"},
		Rows: [][]string{{"rainflow", output.Number(counted), "", life(r, counted)}}}
	for _, method := range validate.Methods() {
		if damage, ok := d.Methods[method]; ok {
			t.Rows = append(t.Rows, []string{string(method), output.Number(damage), output.Ratio(r.Ratio(r.Weakest(), method)), life(r, damage)})
		}
	}
	text := "These values are for the " + d.Name + ". An estimate that is too low is unsafe. "
	if v.Sampled == nil {
		text += "Only alpha-norm includes the peaks of the record. The other estimators assume that Tj is Gaussian. The estimator single-moment-linear also assumes that the loss is linear in the current."
	} else {
		text += "Every estimator assumes that Tj is Gaussian."
	}
	return []page.Block{page.Text(text), t}
}

func (v *Validation) loadFacts() page.Facts {
	var f describe.Facts
	m := &v.mission
	reference, referenceUnit := v.system.Reference()
	if s := v.Sampled; s != nil {
		unit := map[validate.Quantity]string{validate.Current: " " + referenceUnit, validate.Loss: " W", validate.Temperature: " °C"}[v.load.Of]
		f.Add("Spectrum", "of the "+strings.Replace(string(v.load.Of), "current", reference, 1), "stationary and Gaussian", "mean "+output.List(v.load.Mean)+unit,
			"deviation "+output.Number(math.Sqrt(v.load.Bands.Variance()))+strings.Replace(unit, "°C", "K", 1))
		f.Add("Random records", fmt.Sprintf("%d, each of %s samples at steps of %s", s.Records, output.Count(s.Samples), output.Duration(s.Step)))
		return page.Facts(f)
	}
	if o := v.system.Outer; o != nil && o.Reference {
		referenceUnit = "in the unit of the plant's output"
	}
	f.Add("Record", fmt.Sprintf("%s samples, each held for %s", output.Count(m.Current.Len()), output.Duration(m.Step)),
		describe.When(v.substeps > 1, "simulated in steps of "+output.Duration(v.step())),
		fmt.Sprintf("from %s to %s %s", output.Number(slices.Min(v.reference.low)), output.Number(slices.Max(v.reference.high)), referenceUnit))
	if e := v.Result.Rainflow.OuterError; e != nil {
		f.Add("Error of the outer loop", output.Number(e.RMS)+" RMS", output.Number(e.Peak)+" at its peak", "in the unit of the plant's output")
	}
	f.Add("Repetition", describe.When(m.Once, "a single run from ambient; cycles that do not close count as half cycles"),
		describe.When(!m.Once, "the mission repeats without a break, so the temperatures are periodic and every cycle closes"))
	return page.Facts(f)
}

// systemFacts leaves out the start of the chain where the spectrum is that of a later signal.
func (v *Validation) systemFacts() page.Facts {
	var f describe.Facts
	switch v.load.Of {
	case validate.Loss:
		f.Add("Switch thermal network", describe.Foster(v.system.Converter.Switch.Thermal))
		f.AddCooling(&v.system, nil)
	case validate.Temperature:
	default:
		return describe.System(v.system, v.ranges)
	}
	f.AddLaw(v.system.Law)
	return page.Facts(f)
}

func (v *Validation) methodFacts() page.Facts {
	var f describe.Facts
	d, span := v.weakest(), v.options.Simulation.Span
	f.Add("Cycles", "counted by ASTM E1049, without bins", "a swing is the maximum minus the minimum",
		describe.When(span, "t_on is the time between a cycle's reversals"), describe.When(!span, "t_on is the time for which Tj stays above a cycle's mean"),
		describe.When(v.options.Simulation.BruteForce && v.system.Converter.Inverter(), "every period of the output is simulated"))
	if d.Damage > 0 {
		f.Add("Spectral path", fmt.Sprintf("the law is approximated by a power of the swing, with α = %s at %s K", output.Number(d.Alpha), output.Number(d.Swing)),
			describe.When(v.welch(), "spectra by Welch's method"), describe.When(v.Sampled == nil && !v.welch(), "spectra from the whole record's periodogram"))
	}
	if v.samples > 0 {
		l := d.Linear
		_, unit := v.system.Reference()
		f.Add("Linear model", fmt.Sprintf("the loss has a slope of %s W/%s at the mean of %s %[2]s and %.1[4]f °C",
			output.Number(l.Slope), unit, output.Number(l.Current), l.Tj),
			describe.OneValueEach(&v.system, v.ranges))
	}
	f.Add("Not covered", "the scatter between devices, losses that grow with age, and all causes of failure other than power cycling")
	return page.Facts(f)
}

// trustStyle is how a level of trust is shown.
type trustStyle struct {
	errorLimit string
	tone       page.Tone
	color      chart.Color
	mark       rune // in a plot made of text
}

func styleOf(trust spectral.Trust) trustStyle {
	errorLimit := "within " + output.List(trust.Promise()) + "× of rainflow, high or low"
	switch trust {
	case spectral.Good:
		return trustStyle{errorLimit, page.Good, chart.Green, 'o'}
	case spectral.Rough:
		return trustStyle{errorLimit, page.Caution, chart.Orange, '+'}
	default:
		return trustStyle{"no error limit; use the rainflow result", page.Bad, chart.Red, 'x'}
	}
}
