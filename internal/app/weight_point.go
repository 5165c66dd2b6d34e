package app

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/estimate"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/study"
)

// OperatingPoint chooses the operating point of a linear model. What is nil is chosen for the user.
type OperatingPoint struct {
	Device  string   // "switch" or "diode"; empty for the one with the most damage
	Current *float64 // A; this and the next three apply only without a profile
	Torque  *float64 // Nm; takes the place of Current in a study with a motor
	Tj      *float64 // °C
	Swing   *float64 // K
	Slope   *float64 // W/A or W/Nm, in place of the slope of the loss
}

// linearModel is a system with its small-signal model.
type linearModel struct {
	estimate.Linear
	system             model.System
	source             string  // the profile, if there is one
	duration           float64 // s, of that
	usesLaw, usesSlope bool    // what the export needs beside G_TP
	hasCurrent         bool
	Messages
}

// UsesMission reports whether a mission sets the operating point: a profile, or the built-in laps if nothing else is given.
func (r *WeightRequest) UsesMission() bool {
	return len(r.Profiles) > 0 || r.Study.Path == "" && cmp.Or(r.Point.Current, r.Point.Torque, r.Point.Tj, r.Point.Swing) == nil
}

// linearise reads the study, and linearises it about the profile or the point.
func (r *WeightRequest) linearise(j *Job) (*linearModel, error) {
	s, err := r.load(j)
	if err != nil {
		return nil, err
	}
	switch {
	case s.HasMotor() && r.Point.Current != nil:
		return nil, usage.Errorf("the study's [motor] sets the current; give Options.Torque in place of Options.Current")
	case !s.HasMotor() && (r.Point.Torque != nil || r.Input == "torque"):
		return nil, usage.Errorf("a torque needs a [motor] in the study; add one, or use the current")
	}
	at := &linearModel{usesLaw: r.System == "weight", usesSlope: r.usesSlope()}
	if r.UsesMission() {
		err = r.onMission(j, s, at)
	} else {
		err = r.atPoint(j, s, at)
	}
	switch {
	case err != nil:
		return nil, err
	case r.Point.Slope != nil:
		at.Slope = *r.Point.Slope
		at.G_PI = at.T.Scale(at.Slope)
	case at.usesSlope:
		err = at.checkSlope()
	}
	return at, err
}

func (r *WeightRequest) onMission(j *Job, s *study.Study, at *linearModel) (err error) {
	var set missionSet
	defer set.release()
	if err := set.open(j, &r.Inputs, s, r.first()); err != nil {
		return err
	}
	at.system, at.source, at.hasCurrent, at.Messages = set.system, set.names[0], true, set.Messages
	at.duration = set.missions[0].Duration()
	var warnings []string
	at.Linear, warnings, err = estimate.Linearise(j.Context, set.system, set.missions[0], r.Point.Device)
	if err == nil && r.Input == "current" && at.system.Motor != nil {
		at.system, err = at.OfPhaseCurrent(j.Context, at.system, &set.missions[0])
	}
	if err := cmp.Or(err, set.readRanges()); err != nil {
		return fmt.Errorf("%s: %w", at.source, err)
	}
	at.add(nil, warnings)
	if text := describe.OneValueEach(&set.system, set.ranges); text != "" {
		at.Notes = append(at.Notes, text)
	}
	if c := &at.system.Converter; set.system.Motor != nil && at.system.Motor == nil {
		at.Notes = append(at.Notes, fmt.Sprintf("the slope over the phase current is for the motor's "+
			"typical modulation index of %.3g, and power factor of %.3g",
			c.ModulationIndex, c.PowerFactor))
	}
	if factor := set.ranges[columns.PowerFactor]; factor.Low < 0 && factor.High > 0 {
		at.Warnings = append(at.Warnings, fmt.Sprintf("the power factor changes its sign, "+
			"which moves the loss between the switch and the diode; "+
			"the linear model is for %.3g, and leaves out those swings; take the life from wearbode validate",
			at.system.Converter.PowerFactor))
	}
	return nil
}

func (r *WeightRequest) atPoint(j *Job, s *study.Study, at *linearModel) (err error) {
	p, system := r.Point, s.System
	p.Current = cmp.Or(p.Current, p.Torque)
	at.hasCurrent = p.Current != nil
	switch {
	case at.hasCurrent:
	case !at.usesSlope:
		system = s.ThermalRise
	case p.Slope == nil && s.HasMotor():
		return usage.Errorf("the slope of the loss depends on the torque; give a PROFILE, Options.Torque or Options.Slope")
	case p.Slope == nil:
		return usage.Errorf("the slope of the loss depends on the current; give a PROFILE, Options.Current or Options.Slope")
	}
	if at.system, at.Warnings, err = system(); err != nil {
		return err
	}
	var ofLaw []string
	at.SmallSignal, ofLaw, err = estimate.LineariseAt(at.system, estimate.Point{Device: p.Device, Current: p.Current, Tj: p.Tj, Swing: *cmp.Or(p.Swing, new(0.0))})
	if m, c := at.system.Motor, &at.system.Converter; err == nil && m != nil && at.hasCurrent {
		if state := m.Solve(at.Current, m.Speed, m.MaxVoltage(c, c.VDC)); state.Limited {
			return option.Errorf("the motor reaches only %.4g Nm at %.5g rpm; give a smaller Options.Torque, or a lower speed in [motor]", state.Torque, m.Speed/drive.RPM)
		}
	}
	if err == nil && r.Input == "current" && at.system.Motor != nil {
		at.system, err = at.OfPhaseCurrent(j.Context, at.system, nil)
	}
	if err != nil {
		return err
	}
	if at.usesLaw {
		at.Warnings = append(ofLaw, at.Warnings...)
	}
	parts := at.system.Converter.Parts()
	if rating := parts[at.Device].Ratings.MaxTj(); at.Tj > rating {
		at.Warnings = append(at.Warnings, fmt.Sprintf("the mean Tj of %.4g °C is above a rating of %g °C", at.Tj, rating))
	}
	if r.Study.Path == "" {
		at.Notes = append(at.Notes, "without Options.Study the device is the built-in SiC example")
	}
	if p.Device == "" && !at.hasCurrent && len(parts) > 1 {
		at.Notes = append(at.Notes, `this is for the switch; Options.Device = "diode" gives the diode's`)
	}
	return nil
}

// checkSlope refuses a loss without a slope, and warns of one that the slope describes badly.
func (at *linearModel) checkSlope() error {
	slope, gain := math.Abs(at.Slope), output.Number(at.Gain)
	name, unit := at.system.Reference()
	switch ratio := slope / at.Gain; {
	case at.Gain > 0 && ratio < 1e-3:
		return option.Errorf(`the loss has no slope at the mean %s of %.3g %s; Options.Slope = "%.3g" gives it the standard deviation that it has on this profile`, name, at.Current, unit, at.Gain)
	case slope == 0:
		return option.Errorf("the loss has no slope at this %s; give another, or give Options.Slope", name)
	case at.Gain > 0 && math.Abs(math.Log(ratio))*at.Law.Alpha > math.Log(1.5):
		at.Warnings = append(at.Warnings, fmt.Sprintf("the loss is not linear over this profile: its slope at the mean %[1]s is %[3]s W/%[2]s, but it varies by %[4]s W "+
			`for each %[2]s that the %[1]s varies. This alone makes the damage %[5]s; Options.Slope = "%.3[6]g" uses the second figure`,
			name, unit, output.Number(slope), gain, output.Ratio(math.Pow(ratio, at.Law.Alpha)), at.Gain))
	}
	return nil
}
