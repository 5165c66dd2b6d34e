package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

// pointChoice holds the flags that choose the operating point of a linear model.
type pointChoice struct {
	in                        *inputs
	device                    string
	current, tj, swing, slope float64
}

func pointFlags(flags *pflag.FlagSet) *pointChoice {
	p := &pointChoice{}
	flags.StringVar(&p.device, "device", "", "take the `switch|diode`; by default the one that wears faster")
	flags.Float64Var(&p.current, "current", 0, "without a profile: the mean current in `A`")
	flags.Float64Var(&p.tj, "tj", 0, "without a profile: the mean Tj, in `DEGREES` Celsius; by default the steady one at --current")
	flags.Float64Var(&p.swing, "swing", 0, "without a profile: the swing in `K` at which to take the law's exponent")
	flags.Float64Var(&p.slope, "slope", 0, "use so many `W/A` in place of the slope of the loss at the mean current")
	p.in = inputFlags(flags)
	return p
}

// needs says which parts of a linear model are used, beside its thermal network.
type needs struct{ law, slope bool }

// operatingPoint is a system with its linear model.
type operatingPoint struct {
	validate.Linear
	needs
	system     model.System
	source     string // the profile, if there is one
	hasCurrent bool
	remarks
}

func (p *pointChoice) check(j *job, profiles []string, need needs) error {
	switch {
	case j.flags.Changed("swing") && !(p.swing > 0):
		return usagef("--swing is %g; give it in K, above zero", p.swing)
	case j.flags.Changed("slope") && !(math.Abs(p.slope) > 1e-9 && math.Abs(p.slope) < 1e9):
		return usagef("--slope is %g; give the W of loss that one more A causes", p.slope)
	case j.flags.Changed("slope") && !need.slope:
		return usagef("--slope applies only with --input current or --system loss")
	case p.device != "" && p.device != "switch" && p.device != "diode":
		return usagef("--device is %q; give switch or diode", p.device)
	case len(profiles) > 0:
		return j.refuse("with a profile, which sets the operating point", "current", "tj", "swing")
	}
	return nil
}

// linearise reads the study, and linearises it about the profile or the point of the flags.
func (p *pointChoice) linearise(j *job, profiles []string, need needs) (*operatingPoint, error) {
	if err := p.check(j, profiles, need); err != nil {
		return nil, err
	}
	s, err := p.in.load(j, profiles...)
	if err != nil {
		return nil, err
	}
	at := &operatingPoint{needs: need}
	switch {
	case len(profiles) > 0:
		err = p.onProfile(j, s, profiles[0], at)
	case !slices.ContainsFunc([]string{"study", "current", "tj", "swing"}, j.flags.Changed):
		err = p.onProfile(j, s, "", at)
	default:
		err = p.atPoint(j, s, at)
	}
	switch {
	case err != nil:
		return nil, err
	case j.flags.Changed("slope"):
		at.Slope = p.slope
	case need.slope:
		err = at.checkSlope()
	}
	return at, err
}

func (p *pointChoice) onProfile(j *job, s *study.Study, path string, at *operatingPoint) error {
	c, err := p.in.openShown(j, s, path)
	if err != nil {
		return err
	}
	defer release(c)
	at.system, at.source, at.hasCurrent, at.Notes = c.System, c.Name, true, c.Notes
	if at.Linear, at.Warnings, err = validate.Linearise(j.ctx, c.System, c.Mission, p.device); err != nil {
		return fmt.Errorf("%s: %w", c.Name, err)
	}
	at.Warnings = slices.Concat(c.Warnings, at.Warnings)
	return nil
}

func (p *pointChoice) atPoint(j *job, s *study.Study, at *operatingPoint) (err error) {
	if err := j.refuse("without a profile", "peak", "once"); err != nil {
		return err
	}
	point, system := validate.Point{Device: p.device, Swing: p.swing}, s.System
	if at.hasCurrent = j.flags.Changed("current"); at.hasCurrent {
		point.Current = &p.current
	} else if !at.slope {
		system = s.ThermalRise
	} else if !j.flags.Changed("slope") {
		return usagef("the slope of the loss depends on the current; give a PROFILE, --current or --slope")
	}
	if j.flags.Changed("tj") {
		point.Tj = &p.tj
	}
	if at.system, at.Warnings, err = system(); err != nil {
		return err
	}
	var ofLaw []string
	if at.Linear, ofLaw, err = validate.LineariseAt(at.system, point); err != nil {
		return err
	} else if at.law {
		at.Warnings = append(ofLaw, at.Warnings...)
	}
	p.remark(at)
	return nil
}

// remark says what was chosen for a point without a profile, and if it is too hot.
func (p *pointChoice) remark(at *operatingPoint) {
	if rating := at.system.Converter.Parts()[at.Device].Ratings.MaxTj(); at.Tj > rating {
		at.Warnings = append(at.Warnings, fmt.Sprintf("the mean Tj of %.4g °C is above a rating of %g °C", at.Tj, rating))
	}
	if *p.in.study == "" {
		at.Notes = append(at.Notes, "without --study the device is the built-in SiC example")
	}
	if p.device == "" && !at.hasCurrent && len(at.system.Converter.Parts()) > 1 {
		at.Notes = append(at.Notes, "this is for the switch; --device diode gives the diode's")
	}
}

// checkSlope refuses a loss without a slope, and warns of one that the slope describes badly.
func (at *operatingPoint) checkSlope() error {
	slope, gain := math.Abs(at.Slope), output.Number(at.Gain)
	switch ratio := slope / at.Gain; {
	case at.Gain > 0 && ratio < 1e-3:
		return fmt.Errorf("the loss has no slope at the mean current of %.3g A; --slope %.3g gives it the deviation that it has on this profile", at.Current, at.Gain)
	case slope == 0:
		return errors.New("the loss has no slope at this current; give another, or give --slope")
	case at.Gain > 0 && math.Abs(math.Log(ratio))*at.Law.Alpha > math.Log(1.5):
		at.Warnings = append(at.Warnings, fmt.Sprintf("the loss is not linear over this profile: its slope at the mean current is %s W/A, but it varies by %s W "+
			"for each A that the current does, which alone puts the damage %s; --slope %.3g takes the latter",
			output.Number(slope), gain, output.Ratio(math.Pow(ratio, at.Law.Alpha)), at.Gain))
	}
	return nil
}
