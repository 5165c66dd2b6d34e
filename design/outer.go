package design

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/transfer"
)

// outerDesigner designs the controller of an outer loop, within bounds that are relative to the given system's.
type outerDesigner struct {
	*problem
	system model.System // the given one, at the design's sample time
	linear *linearModel

	own         transfer.ZPK       // the given controller
	direction   float64            // its sign
	crossover   float64            // rad/s, of the given loop
	ownErrors   []model.OuterError // on each record
	ownCurrents [][]float64        // A, on each record
	peakCurrent float64            // A, of those
	// unstablePlant is true if the plant runs away by itself. A limit could then lose it for good, so none is tuned.
	unstablePlant bool

	aboveCrossover, ownGains []float64 // Hz, and the given controller's gain there
	band                     logRange  // rad/s, of a controller's sections
}

func newOuterDesigner(ctx context.Context, p *problem) (d *outerDesigner, err error) {
	given := p.missions.given
	outer := *given.Outer
	d = &outerDesigner{problem: p, system: given}
	outer.SampleTime, d.system.Outer = cmp.Or(p.SampleTime, outer.SampleTime), &outer
	dynamics, err := control.AnalyseOuter(given, p.missions.all[0].Step)
	if err != nil {
		return nil, err
	}
	if d.own, err = outer.Compensator().ZPK(); err != nil {
		return nil, err
	}
	poles, err := outer.Plant.Poles()
	if err != nil {
		return nil, err
	}
	d.unstablePlant = slices.ContainsFunc(poles, func(p complex128) bool { return real(p)*dynamics.Slowest > 1e-6 })
	p.Slowest, p.SampleTime = cmp.Or(p.Slowest, defaultSlowestRatio*dynamics.Slowest), outer.SampleTime
	d.crossover = cmp.Or(2*math.Pi*dynamics.Crossover, 1/dynamics.Slowest)
	// A controller lags or leads by less than a right angle on average, between a decade below its crossover and the crossover.
	below := d.own.At(d.crossover / (20 * math.Pi))
	d.direction = math.Copysign(1, real((below/complex(cmplx.Abs(below), 0))*cmplx.Rect(1, math.Pi/4)))
	d.band = logRange{d.crossover / 100, min(30*d.crossover, max(2/outer.SampleTime, 2*d.crossover))}
	top := 4 * math.Pi / dynamics.SampleTime // Tustin's rule maps this to nine tenths of the Nyquist frequency
	if len(d.own.Zeros) == len(d.own.Poles) {
		top *= 100 // a gain that does not fall bounds the design's for ever
	}
	d.aboveCrossover = logRange{d.crossover, max(top, 2*d.crossover)}.grid(12)
	for _, f := range d.aboveCrossover {
		d.ownGains = append(d.ownGains, cmplx.Abs(d.own.At(f)))
	}
	if d.ownCurrents, d.ownErrors, err = d.run(ctx, given); err != nil {
		return nil, err
	}
	for _, current := range d.ownCurrents {
		d.peakCurrent = max(d.peakCurrent, floats.Norm(current, math.Inf(1)))
	}
	d.linear, err = newLinearModel(ctx, p)
	return d, err
}

// systemWith returns the system with a controller.
func (d *outerDesigner) systemWith(c outerController) (system model.System, err error) {
	outer := *d.system.Outer
	outer.Kp, outer.Ki, outer.Controller = d.direction*c.kp, d.direction*c.ki, nil
	if len(c.sections) > 0 {
		outer.Kp, outer.Ki, outer.Controller = 0, 0, new(transfer.System)
		*outer.Controller, err = c.zpk(d.direction).System()
	}
	system = d.system
	system.Outer = &outer
	return withOuterLimit(system, c.limit), err
}

// withOuterLimit returns the system with the lowest of its own limits and another in A, where 0 is none, on its outer loop.
func withOuterLimit(system model.System, limit float64) model.System {
	outer := *system.Outer
	outer.Limit = float64(control.Limit(limit).Lower(control.Limit(outer.Limit)).Lower(control.Limit(system.Limit)))
	system.Outer = &outer
	return system
}

// outerTrial is a controller that has been checked on the whole missions.
type outerTrial struct {
	trial
	outerCandidate
}

// ok reports whether the controller keeps all bounds.
func (t outerTrial) ok() bool { return t.cost < failedCost && t.ratios.excess() == 0 }

// complexity rises with the states of a controller, and a limit counts as less than a section.
func (t outerTrial) complexity() int {
	if t.limit > 0 {
		return 2*len(t.sections) + 1
	}
	return 2 * len(t.sections)
}

// simplestShare is the share of the best life gain that a simpler controller must reach.
const simplestShare = 1 / 1.05

func (d *outerDesigner) solve(ctx context.Context, _ float64) (found solution, err error) {
	var pi, piWithLimit, flat, weighted, shaped, shapedWithLimit outerTrial
	tune := func(to *outerTrial, search outerSearch, starts ...outerController) func() error {
		return func() (err error) {
			*to, err = search.tune(ctx, starts)
			return err
		}
	}
	free, limited := outerSearch{outerDesigner: d, cost: d.damageCost}, outerSearch{outerDesigner: d, cost: d.damageCost, withLimit: !d.unstablePlant}
	if err := together(tune(&pi, free, d.piStarts()...), tune(&piWithLimit, limited, d.piStarts()...)); err != nil {
		return found, err
	}
	// The two weights get the same synthesis, the same starts and the same search, so that they show what W is worth.
	linear := func(to *outerTrial, weight transfer.System, synthesis **Synthesis, failure *error) func() error {
		return func() error {
			starts := d.extended(pi.outerController)
			var synthesised outerController
			if synthesised, *synthesis, *failure = d.synthesise(ctx, weight); *failure == nil {
				starts = append(starts, synthesised)
			}
			return tune(to, outerSearch{outerDesigner: d, cost: d.varianceCost(weight)}, starts...)()
		}
	}
	tasks, failure := []func() error{linear(&flat, transfer.Gain(1), new(*Synthesis), new(error))}, d.linear.weightsErr
	if weighted.cost = failedCost; failure == nil {
		tasks = append(tasks, linear(&weighted, d.linear.weights.damage, &found.synthesis, &failure))
	}
	if err := together(tasks...); err != nil {
		return found, err
	}
	if failure != nil {
		found.warnings = append(found.warnings, fmt.Sprintf("the %s synthesis failed (%v), so the search started from a PI only", d.Method, failure))
	}
	all := []outerTrial{pi, piWithLimit, flat, weighted}
	if starts := controllersOf(flat, weighted); !d.Unpolished && d.Order >= 3 {
		err := together(tune(&shaped, free, append(d.extended(pi.outerController), starts...)...), tune(&shapedWithLimit, limited, append(d.extended(piWithLimit.outerController), starts...)...))
		if err != nil {
			return found, err
		}
		all = append(all, shaped, shapedWithLimit)
		if d.Order >= 5 {
			var larger outerTrial
			if err := tune(&larger, limited, append(d.extended(shapedWithLimit.outerController), d.extended(shaped.outerController)...)...)(); err != nil {
				return found, err
			}
			all = append(all, larger)
		}
	}
	found.baselines = func(b *Baselines) {
		b.BestPI, b.PIWithLimit, b.FlatWeight, b.DamageWeight = d.baselineOf(pi), d.baselineOf(piWithLimit), d.baselineOf(flat), d.baselineOf(weighted)
	}
	if d.unstablePlant {
		found.warnings = append(found.warnings, "the plant is unstable, so no limit is tuned: at a limit the loop could lose control")
	}
	if found.trial, err = d.choose(ctx, all); err == nil && found.system.Outer.Controller == d.system.Outer.Controller && found.system.Outer.Kp == d.system.Outer.Kp && found.system.Outer.Ki == d.system.Outer.Ki {
		found.warnings = append(found.warnings, "no controller within the bounds gains 5 % over the study's own, so that is kept")
	}
	return found, err
}

func controllersOf(trials ...outerTrial) (controllers []outerController) {
	for _, t := range trials {
		if t.cost < failedCost {
			controllers = append(controllers, t.outerController)
		}
	}
	return controllers
}

// piStarts returns PI controllers about the one that equals the given controller at its crossover.
func (d *outerDesigner) piStarts() (starts []outerController) {
	own := piThrough(complex(d.direction, 0)*d.own.At(d.crossover/(2*math.Pi)), d.crossover)
	for _, kp := range []float64{0.5, 1, 1.4, 1.9} {
		for _, ki := range []float64{0.3, 1, 2.5} {
			starts = append(starts, outerController{kp: kp * own.kp, ki: ki * own.ki})
		}
	}
	return starts
}

// extended returns starts that have one more section than a controller, if the order allows one. The section
// is a shallow notch or peak, at the frequency about which the missions vary most or at the crossover.
func (d *outerDesigner) extended(c outerController) (starts []outerController) {
	if 2*len(c.sections)+3 > d.Order {
		return []outerController{c}
	}
	spectrum := d.linear.spectrum
	for _, omega := range []float64{d.band.clamp(2 * math.Pi * spectrum.hz[floats.MaxIdx(spectrum.share)]), d.crossover / 3, d.crossover, 2 * d.crossover} {
		for _, depth := range []float64{0.999, 0.6, 1.6} {
			start := c.withSection(omega)
			start.sections[len(c.sections)].zeroDamping *= depth
			starts = append(starts, start)
		}
	}
	return starts
}

func (d *outerDesigner) baselineOf(t outerTrial) Baseline {
	if !t.ok() {
		return noBaseline()
	}
	b := d.missions.baselineOf(t.runs, t.limit)
	b.Kp, b.Ki = t.system.Outer.Kp, t.system.Outer.Ki
	return b
}

// choose returns the simplest controller that keeps the bounds and gains nearly as much as the best. The given one is the simplest of all.
func (d *outerDesigner) choose(ctx context.Context, all []outerTrial) (trial, error) {
	slices.SortStableFunc(all, func(a, b outerTrial) int {
		return cmp.Or(cmp.Compare(a.complexity(), b.complexity()), byDamage(a.trial, b.trial))
	})
	own := outerTrial{trial: trial{system: withOuterLimit(d.system, 0)}}
	if err := d.check(ctx, &own, d.own); err != nil {
		return own.trial, err
	}
	all = slices.Insert(all, 0, own)
	kept := slices.DeleteFunc(slices.Clone(all), func(t outerTrial) bool { return !t.ok() })
	if len(kept) == 0 {
		return trial{}, d.boundsError(slices.MinFunc(all, func(a, b outerTrial) int {
			return cmp.Or(cmp.Compare(max(a.cost, failedCost-1), max(b.cost, failedCost-1)), cmp.Compare(a.ratios.excess(), b.ratios.excess()))
		}).ratios)
	}
	least := slices.MinFunc(kept, func(a, b outerTrial) int { return byDamage(a.trial, b.trial) }).damage
	return kept[slices.IndexFunc(kept, func(t outerTrial) bool { return simplestShare*t.damage <= least })].trial, nil
}

// boundsError names the bounds that the closest controller exceeds.
func (d *outerDesigner) boundsError(r boundRatios) error {
	var exceeded, remedies []string
	for i, b := range [outerBounds]struct {
		format, option string
		bound          float64
	}{
		{"%.3g times the study's RMS error", "MaxErrorRatio", d.MaxErrorRatio},
		{"%.3g times the study's peak error", "MaxPeakErrorRatio", d.MaxPeakErrorRatio},
		{"a peak sensitivity of %.3g", "MaxSensitivity", d.MaxSensitivity},
		{"%.3g times the study's gain above its crossover", "MaxGainRatio", d.MaxGainRatio},
		{"a time constant of %.3g s", "Slowest", d.Slowest},
	} {
		if r[i] > 1 {
			exceeded = append(exceeded, fmt.Sprintf(b.format+" where Options.%s allows %.3g", r[i]*b.bound, b.option, b.bound))
		} else if r[i] > 0.98 {
			remedies = append(remedies, "Options."+b.option)
		}
	}
	remedy := "raise that"
	if len(remedies) > 0 {
		remedy += ", or " + strings.Join(remedies, " or ") + ", at which it is held"
	}
	return option.Errorf("no controller was found that keeps all bounds at a sample time of %g s: the closest has %s; %s", d.SampleTime, warning.List(exceeded), remedy)
}
