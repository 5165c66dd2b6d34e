package design

import (
	"context"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// objective gives the damage that the searches minimise. It evaluates many candidates,
// on records that are short enough for it. It is safe for concurrent use.
type objective struct {
	records  []record
	span     bool
	inverter *inverterModel // nil for a converter without an AC output, which is quick to simulate in full
}

// newObjective may change a mission by a tolerance, which is a share of its deviation, to shorten its record.
func newObjective(ctx context.Context, set *missionSet, tolerance float64) (*objective, error) {
	o := &objective{records: make([]record, len(set.all)), span: set.span}
	err := set.each(func(i int, _ model.Mission) (err error) {
		deviation := set.deviations[i]
		o.records[i], err = newRecord(ctx, set.fine[i], deviation, deviation*tolerance, max(maxRecordSamples/len(set.all), 1<<12))
		return err
	})
	if err != nil || !set.given.Converter.Inverter() {
		return o, err
	}
	currents, err := o.currents(ctx, set.before)
	if err == nil {
		o.inverter, err = newInverterModel(ctx, set, o.records, currents)
	}
	return o, err
}

// trials returns the number of evaluations that fit into a budget of samples, within bounds. It counts work, not
// time, so that equal inputs give equal designs. The budgets trade run time for life gain: BenchmarkRealProfiles shows both.
func (o *objective) trials(budget, fewest, most int) int {
	work := 0
	for _, r := range o.records {
		work += len(r.reference)
	}
	return min(max(budget/work, fewest), most)
}

// missions returns those of the records, with the deviations in A over which their tracking errors are taken.
func (o *objective) missions() (missions []model.Mission, deviations []float64) {
	for _, r := range o.records {
		missions, deviations = append(missions, r.mission), append(deviations, r.deviation)
	}
	return missions, deviations
}

// currents returns each record's current in A behind a system's stages.
func (o *objective) currents(ctx context.Context, system model.System) ([][]float64, error) {
	all := make([][]float64, len(o.records))
	for i, r := range o.records {
		all[i] = make([]float64, len(r.reference))
		if err := timedomain.Currents(ctx, system, r.mission, func(first int, _, current []float64) { copy(all[i][first:], current) }); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// damageOf returns the weakest device's damage under a system.
func (o *objective) damageOf(ctx context.Context, system model.System) (float64, error) {
	currents, err := o.currents(ctx, system)
	if err != nil {
		return 0, err
	}
	damage, _, err := o.wear(ctx, system, currents)
	return damage, err
}

// wear returns the weakest device's rainflow damage under the currents behind a system's stages, and each record's mean loss in W.
func (o *objective) wear(ctx context.Context, system model.System, currents [][]float64) (damage float64, losses []float64, err error) {
	var total device.Pair
	for i, r := range o.records {
		one, loss, err := o.wearOn(ctx, system, i, currents[i])
		if err != nil {
			return 0, nil, err
		}
		total, losses = device.Pair{total[0] + r.passes*one[0], total[1] + r.passes*one[1]}, append(losses, loss)
	}
	return slices.Max(total[:]), losses, nil
}

func (o *objective) wearOn(ctx context.Context, system model.System, i int, current []float64) (damage device.Pair, loss float64, err error) {
	if o.inverter != nil {
		return o.inverter.wear(ctx, &system.Converter, i, current)
	}
	mission := o.records[i].mission
	mission.Current = model.Samples(current)
	result, err := timedomain.Simulate(ctx, perfect(system), mission, timedomain.Options{Span: o.span})
	if err != nil {
		return damage, 0, err
	}
	for j, d := range result.Devices {
		damage[j] = d.Damage
	}
	return damage, meanLoss(result), nil
}
