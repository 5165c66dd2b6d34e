package timedomain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// A stage gives one current for each step, but a loop or a governor moves the real current
// within the step. After a jump of a set point, a whole pulse can come and go there. So the steps
// are divided until the damage no longer depends on them. That is tried on a [pilot], which is quick.
const (
	// substepTolerance is the share by which the pilot's damage may differ from that with its shortest steps.
	substepTolerance = 0.01
	// The error falls in proportion to the step. Behind a lag it is up to 40 % in whole steps, and so under
	// 1 % in fewestTried parts. More are tried for a long step, for an overshoot, and until the damage converges.
	fewestTried, mostAtFirst, mostTried = 64, 4096, 1 << 17
	// pilotSteps is about the number of the shortest steps in a pilot. They take a few ms.
	pilotSteps = 1 << 17
)

// pilot is a quick simulation that shows how the damage depends on the step. It has the
// system's own stages, a single chip with a simple loss, and only an excerpt of a long mission.
type pilot struct {
	*setup
	updates int           // of an outer loop's controller in each step; otherwise 1
	thermal device.Foster // of the chip
	chip    model.System  // without stages
	whole   *float64      // see [pilot.wholeRate]; nil until it is needed
}

// choose returns the fewest parts that are good enough.
func (p *pilot) choose(ctx context.Context) (float64, error) {
	p.thermal = p.modes.Self(0)
	needed, forOvershoot, err := p.partsToTry(ctx)
	if err != nil {
		return 0, err
	}
	if forOvershoot > 2*mostAtFirst && p.system.Outer == nil {
		// The step is too long for a pilot that resolves the overshoot. Shorter ones show whether it matters.
		ratio := math.Exp2(math.Ceil(math.Log2(forOvershoot / mostAtFirst)))
		if parts, err := p.shortened(ratio).converged(ctx, mostAtFirst); err != nil || parts > 1 {
			return parts * ratio, err
		}
		forOvershoot = 0
	}
	return p.converged(ctx, max(needed, forOvershoot))
}

// shortened returns a pilot of the current loop alone, with steps that are shorter by a ratio. The slow
// terms of its chip are faster too, so that Tj comes as near its steady value in a step as it did before.
func (p *pilot) shortened(ratio float64) *pilot {
	s := *p.setup
	s.mission.Step, s.system.Governor = s.mission.Step/ratio, nil
	short := &pilot{setup: &s, updates: 1, thermal: device.Foster{R: p.thermal.R}}
	for _, tau := range p.thermal.Tau {
		short.thermal.Tau = append(short.thermal.Tau, max(tau/ratio, min(tau, s.mission.Step/10)))
	}
	short.thermal = short.thermal.Merged()
	return short
}

// converged returns the fewest parts that are good enough, and tries at least those that are needed.
func (p *pilot) converged(ctx context.Context, needed float64) (float64, error) {
	// If only the last candidate is good, nothing shows that it is, unless the current cannot move within its steps.
	for ; needed <= mostTried; needed *= 4 {
		candidates := p.candidates(needed)
		parts, err := p.best(ctx, candidates)
		if err != nil || parts < slices.Max(candidates) || needed == 1 {
			return float64(parts), err
		}
		needed = max(needed, float64(parts))
	}
	return 0, fmt.Errorf("the control moves the current so fast that each step of %.4g s would need over %d substeps; "+
		"damp the current loop's overshoot, or give a profile with shorter steps", p.mission.Step, mostTried)
}

// partsToTry returns the parts of a step that could be needed to show the current.
// It is 1 if the current moves only at the start of a step, or with an outer loop's samples.
// It also returns those that would resolve an overshoot that heats the chip, or 0.
func (p *pilot) partsToTry(ctx context.Context) (parts, forOvershoot float64, err error) {
	s, step := &p.system, p.mission.Step
	moves := s.Outer == nil && (s.Governor != nil || s.Loop.Prefilter != nil && s.PrefilterSampleTime > 0)
	parts = min(max(2*step/p.deviceTau, fewestTried), mostAtFirst)
	if s.Loop != (transfer.Loop{}) {
		response, err := newLoopResponse(s.Loop, step/float64(p.updates))
		if err != nil {
			return 0, 0, err
		}
		overshoot := math.Inf(1)
		if s.Outer == nil {
			overshoot, err = response.soonestOvershoot(ctx, p.thermal, p.mission)
		} else if s.Outer.Reference { // the controller turns each jump of its set point into one of the current
			overshoot = response.overshootTime(p.thermal, 0, 1)
		}
		if err != nil {
			return 0, 0, err
		}
		const stepsToPeak = 8
		moves = moves || !response.isPrompt() || !math.IsInf(overshoot, 1)
		// Longer steps could miss an oscillation altogether, and so seem to have converged.
		parts = max(parts, min(stepsToPeak*step/response.peakTime(), mostAtFirst))
		forOvershoot = stepsToPeak * step / overshoot
	}
	if !moves { // which is the common case, and needs no pilot run
		return 1, 0, nil
	}
	return parts, forOvershoot, nil
}

// candidates returns the numbers of parts to try, up to at least those that are needed. Each is at least twice
// the one before, and divides the last. The samples of the control fall on the ends of the parts.
func (p *pilot) candidates(needed float64) []int {
	all, samples := []int{1}, p.samplesInStep()
	for parts := 2; parts <= samples/2; parts++ {
		if samples%parts == 0 && parts >= 2*all[len(all)-1] {
			all = append(all, parts)
		}
	}
	if samples > 1 {
		all = append(all, samples)
	}
	for parts := samples; float64(parts) < needed; parts *= 2 {
		all = append(all, 2*parts)
	}
	return all
}

// samplesInStep returns those of an outer loop's controller, or else of a prefilter or a governor that has
// only a few. Otherwise it returns 1.
func (p *pilot) samplesInStep() int {
	s := &p.system
	if s.Outer != nil {
		return p.updates
	}
	for _, block := range []struct {
		present bool
		period  float64
	}{{s.Loop.Prefilter != nil, s.PrefilterSampleTime}, {s.Governor != nil, s.GovernorSampleTime}} {
		samples := p.mission.Step / block.period
		if whole := math.Round(samples); block.present && whole >= 1 && whole <= fewestTried && math.Abs(samples-whole) < 1e-6 {
			return int(whole)
		}
	}
	return 1
}

// best returns the first candidate that is good on all excerpts of the mission.
func (p *pilot) best(ctx context.Context, candidates []int) (int, error) {
	if len(candidates) == 1 {
		return 1, nil
	}
	const fewestRows = 16
	missions, err := excerpts(ctx, p.mission, max(pilotSteps/slices.Max(candidates), fewestRows))
	if err != nil {
		return 0, err
	}
	for _, m := range missions {
		parts, err := p.bestOn(ctx, m, candidates)
		if err != nil && m.Current.Len() < p.mission.Current.Len() {
			// An outer loop's limit can be below the mean load of an excerpt.
			return p.bestOn(ctx, p.mission, candidates)
		} else if err != nil {
			return 0, err
		}
		if candidates = candidates[slices.Index(candidates, parts):]; len(candidates) == 1 {
			break
		}
	}
	return candidates[0], nil
}

// bestOn returns the first candidate whose damage on a mission is within the tolerance. So must be
// that of the next, because the errors of the swing and of the heating time can cancel by chance.
func (p *pilot) bestOn(ctx context.Context, m model.Mission, candidates []int) (int, error) {
	most := slices.Max(candidates)
	finest, release, err := p.current(ctx, m, most)
	if err != nil {
		return 0, err
	}
	defer release()
	if p.chip.Converter.Topology == "" { // the same for all runs, so that they can be compared
		if err := p.setChip(ctx, finest); err != nil {
			return 0, err
		}
	}
	exact, err := p.damageRate(ctx, finest)
	if err != nil || exact == 0 || math.IsInf(exact, 0) {
		return candidates[0], err
	}
	scale, widened := exact, m.Current.Len() == p.mission.Current.Len()
	passed := 0 // candidates in a row
	for i, parts := range candidates[:len(candidates)-1] {
		rate, err := p.rateIn(ctx, m, finest, parts)
		if err != nil {
			return 0, err
		}
		if !widened && math.Abs(rate-exact) > substepTolerance*scale {
			// An excerpt can be too short for the cycles that do the damage. Its own errors then matter less.
			whole, err := p.wholeRate(ctx)
			if err != nil {
				return 0, err
			}
			scale, widened = max(scale, whole), true
		}
		if passed++; !(math.Abs(rate-exact) <= substepTolerance*scale) {
			passed = 0
		} else if passed == 2 {
			return candidates[i-1], nil
		}
	}
	return candidates[len(candidates)-1-passed], nil
}

// current returns the mission that leaves the stages, with each step in so many parts.
func (p *pilot) current(ctx context.Context, m model.Mission, parts int) (out model.Mission, release func(), err error) {
	m = model.Mission{Step: m.Step, Current: m.Current, Once: m.Once}
	return control.Chain(p.system).Apply(ctx, subdivide.Mission(m, parts))
}

// rateIn returns the damage per second of the current that the stages give in so many parts of each step.
// The chip runs in the steps of the finest mission, so that only the current differs.
func (p *pilot) rateIn(ctx context.Context, m, finest model.Mission, parts int) (float64, error) {
	each := finest.Current.Len() / m.Current.Len() / parts
	current := subdivide.Joined(finest.Current, each) // which an outer loop would take as long to calculate again
	if p.system.Outer == nil || finest.Current.Len() > m.Current.Len()*p.updates {
		out, release, err := p.current(ctx, m, parts)
		if err != nil {
			return 0, err
		}
		defer release()
		current = out.Current
	}
	finest.Current = subdivide.Held(current, each)
	return p.damageRate(ctx, finest)
}

// wholeRate returns the damage per second of the whole mission, in whole steps.
func (p *pilot) wholeRate(ctx context.Context) (float64, error) {
	if p.whole != nil {
		return *p.whole, nil
	}
	out, release, err := p.current(ctx, p.mission, 1)
	if err != nil {
		return 0, err
	}
	defer release()
	rate, err := p.damageRate(ctx, out)
	p.whole = &rate
	return rate, err
}

func (p *pilot) damageRate(ctx context.Context, m model.Mission) (float64, error) {
	r, err := Simulate(ctx, p.chip, m, Options{Span: p.options.Span})
	if err != nil {
		return 0, err
	}
	return r.Devices[0].Damage / r.Duration, nil
}

// setChip gives the chip the switch's thermal impedance and law, and the converter's
// loss at the peak of a mission and at half of it.
func (p *pilot) setChip(ctx context.Context, m model.Mission) error {
	const unbounded = math.MaxFloat64
	current := input{name: "current in A", signal: m.Current, low: -unbounded, high: unbounded}
	low, high, err := current.scan(ctx, m.Current.Len())
	peak, ambient := cmp.Or(max(-low, high), 1), p.system.Cooling.Ambient
	loss := func(current float64) float64 {
		both := p.system.Loss(current, device.Pair{ambient, ambient})
		return both[0] + both[1]
	}
	// A motor can have no loss at its mean speed. A rise of 1 K still gives cycles to compare.
	full := max(loss(peak), 1/p.thermal.Resistance())
	// The part of that in proportion to the current. Some must be left, since a chip has a resistance.
	linear := min(max(4*loss(peak/2)-full, 0), 0.999*full)
	if p.system.Converter.Inverter() {
		linear = 0 // the peaks of its ripple follow the current more closely than its mean loss does
	}
	numbers := device.Linear{V0: []float64{linear / peak}, ROn: []float64{(full - linear) / (peak * peak)}}
	p.chip = model.System{
		Converter: device.Converter{Topology: device.DC, VDC: 1, FSw: 1,
			Switch: device.Part{Forward: numbers, Thermal: p.thermal}},
		Cooling: device.Cooling{Ambient: ambient},
		Law:     p.system.Law,
	}
	return err
}
