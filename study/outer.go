package study

import (
	"cmp"
	"context"
	"fmt"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer/export"
)

type outerSection struct {
	Plant      givenSystem `toml:"plant"`
	Kp         float64     `toml:"kp"`
	Ki         float64     `toml:"ki"`
	Controller givenSystem `toml:"controller"`
	Limit      float64     `toml:"limit"`
	SampleTime float64     `toml:"sample_time"`
	Profile    string      `toml:"profile"`
}

// profileIsOuterReference reports whether the profile is the reference of an outer loop. It is then in the unit of that loop's output.
func (s *Study) profileIsOuterReference() bool {
	return s.doc.Outer != nil && s.doc.Outer.Profile == "reference"
}

// addOuter sets the system's outer loop. A design's file brings its limit, and its sample time unless the study gives one.
func (s *Study) addOuter(system *model.System) error {
	keys := s.doc.Outer
	if keys == nil {
		return nil
	}
	if err := s.checkOuterKeys(); err != nil {
		return err
	}
	plant, errPlant := s.linearSystem("outer.plant", keys.Plant, export.Plant)
	controller, errController := s.linearSystem("outer.controller", keys.Controller, export.OuterController)
	if err := cmp.Or(errPlant, errController); err != nil {
		return err
	}
	if plant == nil {
		return s.missing("outer.plant", "give the system from the current to the controlled quantity, such as { num = [1.0], den = [0.05, 0.0] }")
	}
	o := &model.OuterLoop{Plant: *plant, Kp: keys.Kp, Ki: keys.Ki, Controller: controller, SampleTime: keys.SampleTime, Reference: s.profileIsOuterReference()}
	if s.replaces("outer", "controller", "kp", "ki") {
		o.Kp, o.Ki = 0, 0
	}
	limit, err := s.limitIn(keys.Controller.path, "outer", system)
	if err != nil {
		return err
	}
	o.Limit, system.Outer = float64(control.Limit(limit).Lower(control.Limit(keys.Limit))), o
	if o.SampleTime == 0 {
		o.SampleTime, err = s.sampleTimeIn(keys.Controller.path, "outer.controller")
	}
	return err
}

func (s *Study) checkOuterKeys() error {
	keys, d := s.doc.Outer, &s.doc
	switch {
	case keys.Profile == "":
		return s.missing("outer.profile", `give "load" if the profile is the current or torque that the load takes, or "reference" if it is the loop's set point`)
	case keys.Profile != "load" && keys.Profile != "reference":
		return s.wrongType("outer.profile", keys.Profile, `"load" or "reference"`)
	case s.profileIsOuterReference() && (d.Vehicle != nil || d.Motor != nil && d.Motor.IQ != "" || d.Profile.Quantity != "" || d.Profile.ReactivePower != nil || d.Converter.Parallel.auto):
		return s.errorf("outer.profile", `[outer] profile = "reference" takes the profile as a set point, but [vehicle], i_q, quantity, reactive_power and parallel = "auto" `+
			`take it as a load; leave those out, or give profile = "load"`)
	case keys.Limit < 0:
		return s.wrongType("outer.limit", keys.Limit, "a value above zero")
	}
	return cmp.Or(s.aboveZero("outer.limit", keys.Limit), s.aboveZero("outer.sample_time", keys.SampleTime))
}

// checkOuter refuses an outer loop that cannot run a case's mission, and warns of one that is close to instability or never settles.
func (s *Study) checkOuter(ctx context.Context, c *Case) error {
	if c.System.Outer == nil {
		return nil
	}
	if c.between == "line" {
		c.joinSetPoints(s.setPointStep())
	}
	c.fitSampleTime()
	if err := control.CheckOuter(ctx, c.System, c.Mission); err != nil {
		return cmp.Or(ctx.Err(), s.explain(s.located(err)))
	}
	dynamics, err := control.AnalyseOuter(c.System, c.Mission.Step)
	if err != nil {
		return err
	}
	const ringing = 2 // a usual bound on the sensitivity
	if dynamics.PeakSensitivity > ringing {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the outer loop is close to instability, with a peak sensitivity of %.3g when it is sampled every %.6g s; "+
			"check its gains, and give the real sample_time in [outer]", dynamics.PeakSensitivity, dynamics.SampleTime))
	}
	if years := dynamics.Slowest / model.SecondsPerYear; years > 1 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the outer loop has a time constant of %.3g years, so it never reaches its steady state; "+
			"give 0 for a gain that is too small to act", years))
	}
	if c.System.Outer.SampleTime == 0 && !c.stepGiven && c.Mission.Step != c.rowStep && c.fromRows {
		c.Warnings = append(c.Warnings, fmt.Sprintf("[outer] has no sample_time, so the study's controller acts every %.6g s, which is only the step "+
			"that was chosen for this profile; the life and any gain of a design depend on it, so give the real sample_time", c.Mission.Step))
	}
	return c.warnOfStairs(dynamics.SampleTime)
}
