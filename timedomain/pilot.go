package timedomain

import (
	"cmp"
	"context"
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
	// The error falls in proportion to the step. It is up to 40 % in whole steps, and so under
	// 1 % in fewestTried parts. Where a step is far longer than the chip takes to heat, more are tried.
	fewestTried, mostTried = 64, 4096
	// pilotSteps is about the number of the shortest steps in a pilot. They take a few ms.
	pilotSteps = 1 << 17
)

// pilot is a quick simulation that shows how the damage depends on the step. It has the
// system's own stages, a single chip with an ohmic loss, and only an excerpt of a long mission.
type pilot struct {
	*setup
	updates int          // of an outer loop's controller in each step; otherwise 1
	chip    model.System // without stages
}

// candidates returns the numbers of parts to try, each at least twice the one before. All divide the last.
// The samples of an outer loop's controller fall on the ends of the parts.
func (p *pilot) candidates() []int {
	all := []int{1}
	for parts := 2; parts <= p.updates/2; parts++ {
		if p.updates%parts == 0 && parts >= 2*all[len(all)-1] {
			all = append(all, parts)
		}
	}
	if p.updates > 1 {
		all = append(all, p.updates)
	}
	hasLoop := p.system.Loop != transfer.Loop{}
	if !hasLoop && (p.system.Governor == nil || p.system.Outer != nil) {
		return all // the current is constant between the samples
	}
	needed := min(max(2*p.mission.Step/p.deviceTau, fewestTried), mostTried)
	for parts := p.updates; float64(parts) < needed; parts *= 2 {
		all = append(all, 2*parts)
	}
	return all
}

// choose returns the fewest parts that are good enough.
func (p *pilot) choose(ctx context.Context) (int, error) {
	candidates := p.candidates()
	if len(candidates) == 1 || p.isInstant(ctx, 16*slices.Max(candidates)) {
		return 1, nil
	}
	const fewestRows = 16
	excerpt, isWhole, err := liveliest(ctx, p.mission, max(pilotSteps/slices.Max(candidates), fewestRows))
	if err != nil {
		return 0, err
	}
	parts, err := p.converge(ctx, excerpt, candidates)
	if err != nil && !isWhole { // such as an outer loop whose limit is below the mean load of the excerpt
		return p.converge(ctx, p.mission, candidates)
	}
	return parts, err
}

// isInstant reports whether a current loop is the only stage that moves, and is so fast that no load could show it.
// That is the common case, and needs no pilot run. It looks at the response to a jump, in so many parts of one step.
func (p *pilot) isInstant(ctx context.Context, parts int) bool {
	if s := &p.system; s.Outer != nil || s.Governor != nil || s.PrefilterSampleTime > 0 {
		return false
	}
	loop, step := control.Loop(p.system.Loop), p.mission.Step
	_, steady, err := loop.Linearise(1)
	if err != nil {
		return false
	}
	out, release, err := loop.Apply(ctx, subdivide.Mission(model.Mission{Step: step, Current: model.Samples{1}, Once: true}, parts))
	if err != nil {
		return false
	}
	defer release()
	response, err := model.Load(out.Current)
	var late, over float64 // s, the areas below and above the steady current
	for _, current := range response {
		area := (current/steady - 1) * step / float64(parts)
		late, over = late+max(-area, 0), over+max(area, 0)
	}
	// A delay shortens a pulse of one step, and an overshoot is a pulse of its own.
	settled := math.Abs(response[parts-1]/steady-1) <= substepTolerance/10
	return err == nil && settled && late <= substepTolerance*step && over <= substepTolerance*min(step, p.deviceTau)
}

// converge returns the first candidate whose damage on a mission is within the tolerance. So must be
// that of the next, because the errors of the swing and of the heating time can cancel by chance.
func (p *pilot) converge(ctx context.Context, m model.Mission, candidates []int) (int, error) {
	most := slices.Max(candidates)
	finest, release, err := p.current(ctx, m, most)
	if err != nil {
		return 0, err
	}
	defer release()
	if err := p.setChip(ctx, finest); err != nil {
		return 0, err
	}
	exact, err := p.damageRate(ctx, finest)
	if err != nil || exact == 0 || math.IsInf(exact, 0) {
		return 1, err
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
	if parts > p.updates || p.system.Outer == nil || finest.Current.Len() > m.Current.Len()*p.updates {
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
	out, release, err := p.current(ctx, p.mission, 1)
	if err != nil {
		return 0, err
	}
	defer release()
	return p.damageRate(ctx, out)
}

func (p *pilot) damageRate(ctx context.Context, m model.Mission) (float64, error) {
	r, err := Simulate(ctx, p.chip, m, Options{Span: p.options.Span})
	if err != nil {
		return 0, err
	}
	return r.Devices[0].Damage / r.Duration, nil
}

// setChip gives the chip the switch's thermal impedance and law, and the converter's loss at the peak of a mission.
func (p *pilot) setChip(ctx context.Context, m model.Mission) error {
	const unbounded = math.MaxFloat64
	current := input{name: "current in A", signal: m.Current, low: -unbounded, high: unbounded}
	low, high, err := current.scan(ctx, m.Current.Len())
	peak, ambient := cmp.Or(max(-low, high), 1), p.system.Cooling.Ambient
	loss, own := p.system.Loss(peak, device.Pair{ambient, ambient}), p.modes.Self(0)
	// A motor can have no loss at its mean speed. A rise of 1 K still gives cycles to compare.
	ohms := max(loss[0]+loss[1], 1/own.Resistance()) / (peak * peak)
	p.chip = model.System{
		Converter: device.Converter{Topology: device.DC, VDC: 1, FSw: 1,
			Switch: device.Part{Forward: device.Linear{ROn: []float64{ohms}}, Thermal: own}},
		Cooling: device.Cooling{Ambient: ambient},
		Law:     p.system.Law,
	}
	return err
}

// liveliest returns a mission of at most so many steps, with the largest changes of another from step to step.
// An excerpt runs forwards and then backwards, so that it has no jump where it repeats.
func liveliest(ctx context.Context, m model.Mission, steps int) (excerpt model.Mission, isWhole bool, err error) {
	n := m.Current.Len()
	if n <= steps {
		return m, true, nil
	}
	const chunkLen = 1 << 14
	length := steps / 2
	buffer, before := make([]float64, chunkLen+1), make([]float64, 1)
	if err := m.ReadCurrent(before, n-1); err != nil {
		return excerpt, false, err
	}
	if buffer[0] = before[0]; m.Once {
		buffer[0] = 0
	}
	// The damage goes with about the fourth power of a jump. The best block becomes the middle of the excerpt.
	block := length / 2
	best, bestEnd, sum, left := -1.0, 0, 0.0, block
	for first := 0; first < n; first += chunkLen {
		x := buffer[:min(chunkLen, n-first)+1]
		if err := cmp.Or(ctx.Err(), m.ReadCurrent(x[1:], first)); err != nil {
			return excerpt, false, err
		}
		for k, v := range x[1:] {
			square := (v - x[k]) * (v - x[k])
			sum += square * square
			if left--; left == 0 || first+k == n-1 {
				if sum > best {
					best, bestEnd = sum, first+k+1
				}
				sum, left = 0, block
			}
		}
		buffer[0] = x[len(x)-1]
	}
	samples, first := make(model.Samples, length), bestEnd-block-block/2
	for k := 0; k < length && err == nil; {
		at := (first + k + n) % n
		part := samples[k:min(length, k+n-at)]
		if err = m.Current.ReadAt(part, at); m.Once && at != first+k {
			clear(part) // a single run is at rest before it starts
		}
		k += len(part)
	}
	backwards := slices.Clone(samples)
	slices.Reverse(backwards)
	return model.Mission{Step: m.Step, Current: append(samples, backwards...)}, false, err
}
