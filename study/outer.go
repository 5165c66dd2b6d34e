package study

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/subdivide"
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
	c.fitSampleTime()
	if err := control.CheckOuter(ctx, c.System, c.Mission); err != nil {
		return cmp.Or(ctx.Err(), s.explain(s.located(err)))
	}
	dynamics, err := control.AnalyseOuter(c.System, c.Mission.Step)
	const ringing = 2 // a usual bound on the sensitivity
	if dynamics.PeakSensitivity > ringing {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the outer loop is close to instability, with a peak sensitivity of %.3g when it is sampled every %.6g s; "+
			"check its gains, and give the real sample_time in [outer]", dynamics.PeakSensitivity, dynamics.SampleTime))
	}
	if years := dynamics.Slowest / model.SecondsPerYear; years > 1 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the outer loop has a time constant of %.3g years, so it never reaches its steady state; "+
			"give 0 for a gain that is too small to act", years))
	}
	if err != nil {
		return err
	}
	return c.warnOfStairs(dynamics)
}

// outerSampleTime returns that of the outer loop in s, or 0 if the study gives none. [Study.addOuter] reports any fault.
func (s *Study) outerSampleTime() float64 {
	fromFile, _ := s.sampleTimeIn(s.doc.Outer.Controller.path, "outer.controller")
	if sampleTime := cmp.Or(s.doc.Outer.SampleTime, fromFile); sampleTime > 0 && !math.IsInf(sampleTime, 0) {
		return sampleTime
	}
	return 0
}

// warnOfStairs warns if a set point seems to be a ramp, and is held for so long that the controller answers each stair with a pulse.
func (c *Case) warnOfStairs(d control.OuterDynamics) error {
	const unnoticed = 0.05 // rad at the crossover, for which a stair lasts longer than a sample
	m, stride := &c.Mission, 1
	if c.between != "line" { // a shorter step still holds the rows
		stride = max(int(math.Round(c.rowStep/m.Step)), 1)
	}
	held := float64(stride) * m.Step
	if !c.System.Outer.Reference || c.between == "hold" || 2*math.Pi*d.Crossover*(held-d.SampleTime) <= unnoticed {
		return nil
	}
	var last, before, all, alongRamps float64 // a value, its change, and sums of the changes
	err := eachChunk(m.Current, func(first int, x []float64) {
		for k := (stride - first%stride) % stride; k < len(x); k += stride {
			change := x[k] - last
			if first+k == 0 {
				change = 0
			}
			if all += math.Abs(change); change/before > 0.5 && change/before < 2 {
				alongRamps += math.Abs(change)
			}
			last, before = x[k], change
		}
	})
	if alongRamps > all/3 { // of random levels, about a tenth seem to be on a ramp
		c.Warnings = append(c.Warnings, fmt.Sprintf("the set point seems to move along ramps, but is held in stairs of %.4g s; "+
			"the controller answers each stair with a pulse of current, so the life and any gain of a design can be far off; "+
			`give Options.Between = "line" and no Options.Step, or Options.Between = "hold" if the set point really jumps`, held))
	}
	return err
}

// fitSampleTime divides a step that the user has not chosen, so that the outer loop's samples fall on its ends.
func (c *Case) fitSampleTime() {
	const mostParts, tolerance = 100, 0.005
	m, sampleTime := &c.Mission, c.System.Outer.SampleTime
	if _, err := control.AnalyseOuter(c.System, m.Step); err == nil || sampleTime == 0 || m.Step == c.rowStep {
		return
	}
	for parts := 2; parts <= mostParts && parts*m.Current.Len() <= subdivide.MaxSteps; parts++ {
		ratio := sampleTime * float64(parts) / m.Step
		if ratio = max(ratio, 1/ratio); math.Abs(math.Round(ratio)/ratio-1) < tolerance {
			c.Notes = append(c.Notes, fmt.Sprintf("divided each step of %.6g s into %d, to fit the sample_time of [outer]", m.Step, parts))
			*m = subdivide.Mission(*m, parts)
			return
		}
	}
}
