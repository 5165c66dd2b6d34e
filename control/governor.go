package control

import (
	"context"
	"fmt"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// governor is the [model.Stage] of a thermal governor. It acts once in each step of the mission.
type governor struct{ *device.Governor }

func (g governor) String() string {
	return fmt.Sprintf("a thermal governor with a ceiling of %.3g K", g.Ceiling)
}

func (g governor) Apply(ctx context.Context, in model.Mission) (out model.Mission, release func(), err error) {
	sampled, state := g.Sampled(in.Step), make([]float64, g.States())
	return storePeriodic(ctx, in, recursion{stage: g, state: state, slowest: g.slowest(), run: func(x []float64, _ int) {
		for k, reference := range x {
			x[k] = sampled.Step(state, reference)
		}
	}})
}

// slowest returns the longest time constant in s. A ceiling that follows the observer lengthens it.
func (g governor) slowest() float64 {
	if g.Follow == 0 {
		return slices.Max(g.Tau)
	}
	return (slices.Max(g.Tau) + g.FollowTau) / (1 - g.Follow)
}

// Linearise returns a gain of 1, as [Limit.Linearise] does, and what passes of a steady input.
func (g governor) Linearise(input float64) (t transfer.System, output float64, err error) {
	steady, release, err := g.Apply(context.Background(), model.Mission{Step: g.slowest() / 10, Current: model.Samples{input}})
	if err != nil {
		return t, 0, err
	}
	defer release()
	passed, err := model.Load(steady.Current)
	return transfer.Gain(1), passed[0], err
}
