package timedomain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/warning"
)

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// checkRatings adds the violated limits and the warnings to a result. It takes each device's first sample above its rated Tj.
func (s *setup) checkRatings(ctx context.Context, r *Result, firstAboveRating [2]int) error {
	c := &s.system.Converter
	if l := s.torqueLimit; l.Share > 0 {
		r.Violations = append(r.Violations, Violation{Device: "motor", Quantity: "torque", Limit: l.Worst.Torque, Worst: l.Asked, Time: l.First, Share: l.Share})
		r.warn("the motor cannot reach the torque for %.3g %% of the time, first at %.6g s; at worst it gives %.4g of %.4g Nm, at %.5g rpm and %.4g A peak; "+
			"the life is for the limited torque, so check v_dc and [motor]", 100*l.Share, l.First, l.Worst.Torque, l.Asked, l.Worst.Speed/drive.RPM, math.Hypot(l.Worst.ID, l.Worst.IQ))
	}
	if c.Inverter() {
		s.checkOutput(r)
	}
	var extrapolated []string
	for j, part := range c.Parts() {
		d := &r.Devices[j]
		reached := device.Span{MaxCurrent: c.PeakCurrent(s.inputs.peakCurrent), MaxVoltage: s.inputs.maxVDC, MinTemperature: d.TjMin, MaxTemperature: d.TjMax}
		for _, beyond := range part.Covered.Exceeded(reached) {
			extrapolated = append(extrapolated, fmt.Sprintf("the %s's %s", d.Name, beyond))
		}
		if firstAboveRating[j] < math.MaxInt {
			v := Violation{Device: d.Name, Quantity: "tj", Limit: s.ratedTj[j], Worst: d.TjMax, Time: float64(firstAboveRating[j]) * s.mission.Step}
			rating := "its rating"
			if part.Ratings.Temperature == 0 {
				rating = "the usual rating (set tj_max for this device's)"
			}
			r.Violations = append(r.Violations, v)
			r.warn("the %s's Tj reaches %.1f °C, above %s of %g °C, first at %.6g s; no lifetime law holds there", d.Name, v.Worst, rating, v.Limit, v.Time)
		}
	}
	for _, l := range s.ratingChecks() {
		if l.Limit == 0 || l.Worst <= l.Limit*(1+1e-9) {
			continue
		}
		var err error
		if l.Time, err = s.firstTime(ctx, func(in *chunk, k int) bool { return l.value(in, k) > l.Limit }); err != nil {
			return err
		}
		r.Violations = append(r.Violations, l.Violation)
		r.warn(l.message+", first at %.6g s", l.Device, l.Worst, l.Limit, l.Time)
	}
	if len(extrapolated) > 0 {
		r.warn("%s", strings.Join(extrapolated, "; "))
	}
	if c.Topology == device.Boost && s.inputs.minCurrent < -0.01*s.inputs.peakCurrent { // a smaller current may be noise
		r.warn("the boost converter's current reverses, to %.4g A; that heats the other half of a two-way converter, which is not simulated", s.inputs.minCurrent)
	}
	d := &r.Devices[r.Weakest()]
	r.Warnings = append(r.Warnings, warning.Untested(d.UntestedShare, "the "+d.Name+"'s damage", d.UntestedReason)...)
	return nil
}

// checkOutput warns where an inverter's signs may not mean what the user intends, and if the record is too short.
func (s *setup) checkOutput(r *Result) {
	if first := s.output.backwardNegative; first >= 0 && s.system.Converter.Sign == "" {
		r.warn("f_out and the current are both negative, first at %.6g s, and that is taken as braking; "+
			`if the current has the torque's sign, set sign = "torque" in [profile], and otherwise sign = "power"`, float64(first)*s.mission.Step)
	}
	if first := s.output.factorNegative; first >= 0 {
		r.warn("the power factor and the current are both negative, first at %.6g s; each sign reverses the power flow, "+
			"so the two cancel; to describe regeneration, make only one of them negative", float64(first)*s.mission.Step)
	}
	if first := s.output.fewPulses; first >= 0 {
		r.warn("an output period has fewer than %d switching periods, first at %.6g s, and losses that are averaged over a switching period are then not accurate; "+
			"check that f_sw is in Hz, or set min_pulses in [converter]", fewPulses, float64(first)*s.mission.Step)
	}
	const few = 5 // a chosen number of periods; a record within 0.01 of whole periods gets no warning
	end := s.output.end
	if s.output.keepsTurning && end.periods < few && !s.mission.Once && (end.periods < 0.5 || math.Abs(end.turn-0.5) < 0.49) {
		r.warn("the record holds only %.2g of the output's periods, and every pass starts from the same angle; "+
			"if the output really keeps turning, the life can be far too long or too short, so give a record of whole periods, or of many", end.periods)
	}
}

// ratingCheck is a bound on an input of the mission.
type ratingCheck struct {
	Violation
	value   func(in *chunk, k int) float64
	message string // takes the device, the worst value and the limit
}

func (s *setup) ratingChecks() (checks []ratingCheck) {
	c := &s.system.Converter
	for j, part := range c.Parts() {
		checks = append(checks, ratingCheck{
			Violation{Device: device.Role(j), Quantity: "current", Limit: part.Ratings.Current, Worst: c.PeakCurrent(s.inputs.peakCurrent)},
			func(in *chunk, k int) float64 { return c.PeakCurrent(in.current[k]) },
			"the %s's current reaches %.4g A, above its rating of %g A",
		}, ratingCheck{
			Violation{Device: device.Role(j), Quantity: "voltage", Limit: part.Ratings.Voltage, Worst: s.inputs.maxVDC},
			func(in *chunk, k int) float64 { return in.vdc[k] },
			"the %s's voltage reaches %.4g V, above its rating of %g V",
		})
	}
	if c.Inverter() {
		checks = append(checks, ratingCheck{
			Violation{Device: "converter", Quantity: "modulation_index", Limit: c.MaxModulationIndex(), Worst: s.inputs.maxModulation},
			func(in *chunk, k int) float64 { return in.modulation[k] },
			"the %s's modulation index reaches %.3g, above the linear limit of %.4g, so its duty is clipped",
		})
	}
	return checks
}

// firstTime returns the time in s of the first sample that matches, or +Inf.
func (s *setup) firstTime(ctx context.Context, matches func(in *chunk, k int) bool) (float64, error) {
	time, found := math.Inf(1), errors.New("found")
	err := s.eachChunk(ctx, 0, func(in *chunk) error {
		for k := range in.current {
			if matches(in, k) {
				time = float64(in.first+k) * s.mission.Step
				return found
			}
		}
		return nil
	})
	if errors.Is(err, found) {
		err = nil
	}
	return time, err
}
