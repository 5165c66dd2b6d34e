package prognosis

import (
	"context"
	"fmt"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

// countRecord stands in for the simulation of a duty whose temperature is given.
func countRecord(ctx context.Context, law lifetime.Law, duty *Duty, o timedomain.Options) (*timedomain.Result, error) {
	const coldest, hottest = -100, 400 // °C; beyond them a record can be counted, but gives no life to promise
	if err := (&model.Mission{Step: duty.Mission.Step, Current: duty.Tj}).Check(); err != nil {
		return nil, err
	}
	r, err := cycling.CountRecord(ctx, duty.Tj, law, rainflow.Options{Step: duty.Mission.Step, Once: duty.Mission.Once, Span: o.Span},
		func(cycles []rainflow.Cycle, _ []float64) { o.Cycles(0, cycles) })
	if err != nil {
		return nil, err
	}
	if r.TjMin < coldest || r.TjMax > hottest {
		return nil, fmt.Errorf("the temperature runs from %.4g to %.4g; give a junction temperature in °C, without gaps", r.TjMin, r.TjMax)
	}
	d := timedomain.Device{Name: device.Role(0), Damage: r.Damage, UntestedShare: r.UntestedShare, TjMin: r.TjMin, TjMax: r.TjMax}
	return &timedomain.Result{Duration: duty.duration(), Devices: []timedomain.Device{d}, Warnings: r.Warnings}, nil
}
