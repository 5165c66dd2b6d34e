package prognosis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

// yearlyDamage is what the mix of duties does to devices in one state. Its lists are by device.
type yearlyDamage struct {
	rates         []float64    // damage per year
	withoutStarts []float64    // the same without the starts
	equalRests    []float64    // the same if all rests are equally long, even if too short to cool down
	cycles        accumulators // of a year
	tjMax         []float64    // °C
	tooHot        []bool
	passes        []*timedomain.Result // by duty, as it repeats without a stop
	duties        []accumulators       // by duty, of a year
}

// simulator runs the duties on devices in one state.
type simulator struct {
	*service
	system   model.System // with the devices in that state
	detailed bool         // the accumulators hold more than the damage
	substeps int          // of the present duty; 0 until they are chosen
}

// run simulates every duty with the factors on the devices. Without factors the devices are
// nominal and new, and only then do the result's accumulators hold more than the damage.
func (s *service) run(ctx context.Context, factors []device.Factors) (*yearlyDamage, error) {
	sim := &simulator{service: s, system: s.scaled(factors), detailed: factors == nil}
	out := &yearlyDamage{withoutStarts: make([]float64, s.devices), equalRests: make([]float64, s.devices), cycles: sim.newAccumulators(),
		tjMax: slices.Repeat([]float64{math.Inf(-1)}, s.devices), tooHot: make([]bool, s.devices)}
	for i := range s.duties {
		sim.substeps = s.substepsOf[i]
		pass, err := sim.count(ctx, &s.duties[i], extraOnTime{}, s.progress(i))
		if err != nil {
			return nil, fmt.Errorf("%s%w", s.prefix(i), err)
		}
		s.substepsOf[i] = pass.Substeps
		year, equalRests, err := sim.countYear(ctx, i, pass)
		if err != nil {
			return nil, fmt.Errorf("%s%w", s.prefix(i), err)
		}
		out.passes, out.duties = append(out.passes, pass.Result), append(out.duties, year)
		out.cycles.addTimes(year, 1)
		for j, d := range pass.Devices {
			out.withoutStarts[j] += d.Damage * s.passesPerYear(i)
			out.equalRests[j] += equalRests[j].damage
			out.tjMax[j] = max(out.tjMax[j], d.TjMax)
			out.tooHot[j] = out.tooHot[j] || slices.ContainsFunc(pass.Violations, func(v timedomain.Violation) bool {
				return v.Device == d.Name && v.Quantity == "tj"
			})
		}
	}
	for _, t := range out.cycles {
		out.rates = append(out.rates, t.damage)
	}
	s.runs++
	return out, nil
}

// passResult is one pass of a mission, with its cycles.
type passResult struct {
	*timedomain.Result
	cycles accumulators
}

// extraOnTime lengthens the cycles whose t_on is above a limit. Both values are in s.
type extraOnTime struct{ above, add float64 }

// count simulates one pass of a duty, or counts its record. The progress may be nil.
func (s *simulator) count(ctx context.Context, duty *Duty, longer extraOnTime, progress func(float64)) (*passResult, error) {
	pass, added := &passResult{cycles: s.newAccumulators()}, make([]float64, s.devices)
	options := timedomain.Options{Span: s.options.Span, Substeps: s.substeps, Progress: progress}
	if s.detailed || longer.add > 0 {
		options.Cycles = func(j int, cycles []rainflow.Cycle) {
			t := pass.cycles[j]
			for _, c := range cycles {
				if longer.add > 0 && c.OnTime > longer.above {
					added[j] += c.Count * (t.law.Damage(c.Range, c.Mean, c.OnTime+longer.add) - t.law.Damage(c.Range, c.Mean, c.OnTime))
					c.OnTime += longer.add
				}
				if s.detailed {
					t.add(c)
				}
			}
		}
	}
	var err error
	if s.recorded {
		pass.Result, err = countRecord(ctx, s.system.LawOf(0), duty, options)
	} else {
		pass.Result, err = timedomain.Simulate(ctx, s.system, duty.Mission, options)
	}
	if err != nil {
		return nil, err
	}
	for j, d := range pass.Devices {
		pass.cycles[j].damage = d.Damage + added[j]
	}
	return pass, nil
}

// countRecord replaces the simulation of a duty whose temperature is given.
func countRecord(ctx context.Context, law lifetime.Law, duty *Duty, o timedomain.Options) (*timedomain.Result, error) {
	if err := (&model.Mission{Step: duty.Mission.Step, Current: duty.Tj}).Check(); err != nil {
		return nil, err
	}
	r, err := cycling.CountRecord(ctx, duty.Tj, cycling.ForLife, law, rainflow.Options{Step: duty.Mission.Step, Once: duty.Mission.Once, Span: o.Span},
		func(cycles []rainflow.Cycle, _ []float64) { o.Cycles(0, cycles) })
	if err != nil {
		return nil, err
	}
	d := timedomain.Device{Name: device.Role(0), Damage: r.Damage, UntestedShare: r.UntestedShare, TjMin: r.TjMin, TjMax: r.TjMax}
	return &timedomain.Result{Duration: duty.duration(), Devices: []timedomain.Device{d}, Warnings: r.Warnings}, nil
}

// damageAccumulator sums a device's cycles.
type damageAccumulator struct {
	law                    lifetime.Law
	count, damage          float64
	swing, mean, logOnTime float64 // each times the damage
	long                   float64 // the damage of the cycles above longOnTime
	largest                rainflow.Cycle
	variants               []lawVariant
	varied                 []float64 // the damage under each variant
}

// accumulators holds an accumulator for each device.
type accumulators []*damageAccumulator

func (s *simulator) newAccumulators() (all accumulators) {
	for j := range s.devices {
		t := &damageAccumulator{law: s.system.LawOf(j)}
		if s.detailed {
			t.variants = variantsOf(&t.law, s.options.Scatter.Constants)
			t.varied = make([]float64, len(t.variants))
		}
		all = append(all, t)
	}
	return all
}

func (t *damageAccumulator) add(c rainflow.Cycle) {
	damage := c.Count * t.law.Damage(c.Range, c.Mean, c.OnTime)
	t.count += c.Count
	if damage <= 1e-15*t.damage { // lost in rounding, as most small cycles are
		return
	}
	t.damage += damage
	t.swing += damage * c.Range
	t.mean += damage * c.Mean
	t.logOnTime += damage * math.Log(c.OnTime)
	if c.OnTime > longOnTime {
		t.long += damage
	}
	if c.Range > t.largest.Range {
		t.largest = c
	}
	for k := range t.variants {
		v := &t.variants[k]
		t.varied[k] += c.Count * v.scale * v.law.Damage(c.Range, c.Mean, c.OnTime)
	}
}

// addTimes adds the cycles of other accumulators n times.
func (all accumulators) addTimes(others accumulators, n float64) {
	for j, t := range all {
		o := others[j]
		t.count, t.damage, t.long = t.count+n*o.count, t.damage+n*o.damage, t.long+n*o.long
		t.swing, t.mean, t.logOnTime = t.swing+n*o.swing, t.mean+n*o.mean, t.logOnTime+n*o.logOnTime
		if n > 0 && o.largest.Range > t.largest.Range {
			t.largest = o.largest
		}
		floats.AddScaled(t.varied, n, o.varied)
	}
}
