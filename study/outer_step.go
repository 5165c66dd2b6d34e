package study

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// A mission holds each sample for a step, so the ramp of a set point is a staircase.
// An outer loop's controller answers each stair with a pulse of current.

// stairRipple returns the height of those pulses, as a share of the ramp's steady current, for each second that
// a stair lasts. The loop has a sample time in s. It returns +Inf for a loop that cannot be analysed.
func stairRipple(o *model.OuterLoop, sampleTime float64) float64 {
	margins, err := transfer.SampledMargins(o.Compensator(), o.Plant, sampleTime)
	k, errResponse := o.Compensator().Response()
	if err != nil || errResponse != nil || !(margins.Crossover > 0) {
		return math.Inf(1)
	}
	derivative := max(cmplx.Abs(k.At(0.5/sampleTime))/cmplx.Abs(k.At(margins.Crossover)), 1)
	return math.Pi * margins.Crossover * derivative
}

// setPointStep returns the longest step in s that shows a ramp of the outer loop's set point, or 0 if the study has no such
// bound. It is a multiple of the sample time. The profile is read before the system is built, and that reports any fault.
func (s *Study) setPointStep() float64 {
	const unnoticed = 0.002 // of the current, which is about 2 % of the damage
	if !s.profileIsOuterReference() {
		return 0
	}
	keys := s.doc.Outer
	fromFile, _ := s.sampleTimeIn(keys.Controller.path, "outer.controller")
	sampleTime := cmp.Or(keys.SampleTime, fromFile)
	plant, _ := s.linearSystem("outer.plant", keys.Plant, export.Plant)
	controller, _ := s.linearSystem("outer.controller", keys.Controller, export.OuterController)
	if plant == nil || !(sampleTime > 0) || math.IsInf(sampleTime, 0) {
		return 0
	}
	ripple := stairRipple(&model.OuterLoop{Plant: *plant, Kp: keys.Kp, Ki: keys.Ki, Controller: controller}, sampleTime)
	return sampleTime * max(math.Floor(unnoticed/ripple/sampleTime), 1)
}

// joinSetPoints divides steps that are longer than a bound in s along straight lines. A bound of 0 is none.
func (c *Case) joinSetPoints(longest float64) {
	m := &c.Mission
	parts := math.Ceil(m.Step / longest * (1 - 1e-6))
	if longest == 0 || parts <= 1 || parts*float64(m.Current.Len()) > subdivide.MaxSteps {
		return
	}
	line := subdivide.Line(m.Current, int(parts))
	*m = subdivide.Mission(*m, int(parts))
	m.Current = line
	c.Notes = append(c.Notes, fmt.Sprintf("divided each step into %g of %.3g s, along a straight line between the set points",
		parts, m.Step))
}

// warnOfStairs warns if a set point seems to be a ramp, and is held for so long that the
// controller answers each stair with a pulse. The controller has a sample time in s.
func (c *Case) warnOfStairs(sampleTime float64) error {
	const noticed = 0.025 // of the current
	m, stride := &c.Mission, 1
	if c.between != "line" { // a shorter step still holds the rows
		stride = max(int(math.Round(c.rowStep/m.Step)), 1)
	}
	held := float64(stride) * m.Step
	if !c.System.Outer.Reference || c.between == "hold" || held < 1.01*sampleTime ||
		stairRipple(c.System.Outer, sampleTime)*(held-sampleTime) <= noticed {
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
			"the controller answers each stair with a pulse of current, "+
			"so the life and any gain of a design can be far off; "+
			`give Options.Between = "line" if it does, or Options.Between = "hold" if it really jumps`, held))
	}
	return err
}

// fitSampleTime divides a step that the user has not chosen, so that the outer loop's samples fall on its ends.
func (c *Case) fitSampleTime() {
	const mostParts, tolerance = 100, 0.005
	m, sampleTime := &c.Mission, c.System.Outer.SampleTime
	if sampleTime == 0 || m.Step == c.rowStep {
		return
	}
	if _, err := control.AnalyseOuter(c.System, m.Step); err == nil {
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
