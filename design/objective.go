package design

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
	"example.org/wearbode/transfer"
)

// maxRecordSamples is about the most samples that the records of a search hold together.
// It trades the time of one evaluation for detail in long missions.
const maxRecordSamples = 1 << 17

// record is a mission, or a shorter record that represents it, in memory.
type record struct {
	mission   model.Mission
	reference model.Samples // the mission's current
	deviation float64       // A, of the whole mission's reference
	passes    float64       // of the record in the whole mission's duration
}

// longest returns the duration of the longest record, in s.
func longest(records []record) (duration float64) {
	for _, r := range records {
		duration = max(duration, r.mission.Duration())
	}
	return duration
}

// newRecord returns a record of at most size samples. A longer mission is averaged
// over blocks of steps, as far as that changes its reference by less than tolerance A
// RMS, and then cut down to the stretch that varies most.
func newRecord(ctx context.Context, m model.Mission, deviation, tolerance float64, size int) (record, error) {
	n := m.Current.Len()
	block, err := widestBlock(ctx, m.Current, (n+size-1)/size, tolerance)
	if err != nil {
		return record{}, err
	}
	size = min(size, n/block)
	first, variance := 0, -1.0
	for from := 0; from+size*block <= n; from += max(size*block/2, 1) {
		x, _, err := blockMeans(ctx, m.Current, from, block, size)
		if err != nil {
			return record{}, err
		}
		if v := stat.PopVariance(x, nil); v > variance {
			first, variance = from, v
		}
	}
	r := record{deviation: deviation, passes: float64(n) / float64(size*block)}
	for _, s := range m.Signals() {
		if *s, _, err = blockMeans(ctx, *s, first, block, size); err != nil {
			return record{}, err
		}
	}
	m.Step *= float64(block)
	r.mission, r.reference = m, m.Current.(model.Samples)
	if r.passes > 1.5 { // a stretch has its own share of the error
		r.deviation = stat.PopStdDev(r.reference, nil)
	}
	return r, nil
}

// widestBlock halves a number of samples until averaging over so many changes a signal by less than tolerance RMS.
func widestBlock(ctx context.Context, s model.Signal, block int, tolerance float64) (int, error) {
	for ; block > 1; block /= 2 {
		_, variance, err := blockMeans(ctx, s, 0, block, s.Len()/block)
		if err != nil || variance <= tolerance*tolerance {
			return block, err
		}
	}
	return 1, nil
}

// blockMeans returns the means of count blocks of samples from first on, and the mean variance within them.
func blockMeans(ctx context.Context, s model.Signal, first, block, count int) (means model.Samples, variance float64, err error) {
	means = make(model.Samples, 0, count)
	buffer := make([]float64, block*max(8192/block, 1))
	for len(means) < count {
		x := buffer[:min(len(buffer), block*(count-len(means)))]
		if err := s.ReadAt(x, first+block*len(means)); err != nil {
			return nil, 0, err
		}
		for ; len(x) > 0; x = x[block:] {
			mean := floats.Sum(x[:block]) / float64(block)
			for _, v := range x[:block] {
				variance += (v - mean) * (v - mean)
			}
			means = append(means, mean)
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return means, variance / float64(block*count), nil
}

// candidate is a filter with the limit ahead of it.
type candidate struct {
	filter parallelFilter
	limit  float64 // A; 0 for none
	cost   float64 // once it has been polished; lower is better
}

// objective is what the polish minimises. It evaluates many candidates, on records that are short enough for it.
// It is safe for concurrent use.
type objective struct {
	system     model.System // with the loop that the filter F = 1 stands for
	structure  structure
	records    []record
	span       bool
	unfiltered [][]float64 // the current of each record under system
}

func newObjective(ctx context.Context, system model.System, s structure, records []record, span bool) (o *objective, err error) {
	if system.Loop, err = s.loop(nil); err != nil {
		return nil, err
	}
	system.Loop.Prefilter = nil
	o = &objective{system: system, structure: s, records: records, span: span}
	o.unfiltered, err = o.currents(ctx, nil, system.Limit)
	return o, err
}

// currents returns each record's current with a filter and a limit in A ahead of the loop.
func (o *objective) currents(ctx context.Context, filter *transfer.System, limit float64) ([][]float64, error) {
	system := o.system
	system.Loop.Prefilter, system.Limit = filter, limit
	all := make([][]float64, len(o.records))
	for i, r := range o.records {
		all[i] = make([]float64, len(r.reference))
		if err := timedomain.Currents(ctx, system, r.mission, func(first int, _, current []float64) { copy(all[i][first:], current) }); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// evaluate scales a candidate's filter until its worst tracking error is the target,
// and returns it with its damage. The current is linear in that scale.
func (o *objective) evaluate(ctx context.Context, c candidate, target float64) (scaled candidate, damage float64, err error) {
	filter, unfiltered := c.filter.system(), o.unfiltered
	filtered, err := o.currents(ctx, &filter, c.limit)
	if err == nil && c.limit != o.system.Limit {
		unfiltered, err = o.currents(ctx, nil, c.limit)
	}
	if err != nil {
		return c, 0, err
	}
	scale := math.Inf(1)
	for i, r := range o.records {
		scale = min(scale, r.scaleForError(unfiltered[i], filtered[i], target))
	}
	if !(scale > 0) || math.IsInf(scale, 0) {
		return c, 0, errNoSolution
	}
	for i, current := range filtered {
		for k, from := range unfiltered[i] {
			current[k] = from + scale*(current[k]-from)
		}
	}
	c.filter = c.filter.scaled(scale)
	damage, err = o.damage(ctx, filtered)
	return c, damage, err
}

// scaleForError returns the largest k for which unfiltered + k (filtered − unfiltered) has the target error.
func (r record) scaleForError(unfiltered, filtered []float64, target float64) float64 {
	var square, cross, rest float64
	for k, reference := range r.reference {
		residual, change := unfiltered[k]-reference, filtered[k]-unfiltered[k]
		square, cross, rest = square+change*change, cross+change*residual, rest+residual*residual
	}
	if square == 0 {
		return math.Inf(1)
	}
	rest -= float64(len(unfiltered)) * target * target * r.deviation * r.deviation
	return (math.Sqrt(cross*cross-square*rest) - cross) / square
}

// damage returns the weakest device's rainflow damage under the given currents. For an inverter
// it steps through no period of the output, and adds the ripple's damage to that of the slow cycles.
func (o *objective) damage(ctx context.Context, currents [][]float64) (float64, error) {
	system, run := perfect(o.system), timedomain.Simulate
	if system.Converter.Inverter() {
		run = timedomain.Temperatures
	}
	var total device.Pair
	for i, r := range o.records {
		mission := r.mission
		mission.Current = model.Samples(currents[i])
		result, err := run(ctx, system, mission, timedomain.Options{Span: o.span, Coarse: true})
		if err != nil {
			return 0, err
		}
		options := rainflow.Options{Step: mission.Step, Once: mission.Once, Span: o.span, MinRange: cycling.NoiseSwing}
		for j, d := range result.Devices {
			damage := d.Damage
			if d.Tj != nil {
				slow, err := cycling.CountRecord(ctx, model.Samples(d.Tj), cycling.Unchecked, system.LawOf(j), options, nil)
				if err != nil {
					return 0, err
				}
				damage = slow.Damage + d.RippleDamage
			}
			total[j] += r.passes * damage
		}
	}
	return slices.Max(total[:]), nil
}

// perfect returns the system with a current that equals its reference.
func perfect(system model.System) model.System {
	system.Loop, system.Limit = transfer.Loop{}, 0
	return system
}
