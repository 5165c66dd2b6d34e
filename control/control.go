// Package control holds the stages ahead of the converter, one in each file: the [Limit] on the reference,
// the thermal governor, the current [Loop], and the outer loop around them. [Chain] puts a system's stages in order.
// Behind them, [OperatingPoints] applies the motor and the schedule of the switching frequency.
package control

import (
	"context"

	"example.org/wearbode/internal/spool"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Chain returns the stages from a system's reference to its current: system.Stages, the limit, the governor and the loop.
// An outer loop is one stage that holds the last three. Every command takes its stages from here.
func Chain(system model.System) model.Chain {
	chain := append(model.Chain{}, system.Stages...)
	if system.Outer != nil {
		return append(chain, outer{&system})
	}
	if system.Limit > 0 {
		chain = append(chain, Limit(system.Limit))
	}
	if system.Governor != nil {
		var stage model.Stage = governor{system.Governor}
		if period := system.GovernorSampleTime; period > 0 {
			stage = sampled{stage: stage, period: period, whole: stage}
		}
		chain = append(chain, stage)
	}
	if system.Loop != (transfer.Loop{}) {
		chain = append(chain, loopOf(&system))
	}
	return chain
}

// loopOf returns the stage of a system's current loop, with its prefilter.
func loopOf(system *model.System) model.Stage {
	whole := Loop(system.Loop)
	if whole.Prefilter == nil || system.PrefilterSampleTime == 0 {
		return whole
	}
	s := sampled{stage: Loop{Prefilter: whole.Prefilter}, period: system.PrefilterSampleTime, whole: whole}
	rest := whole
	if rest.Prefilter = nil; rest != (Loop{}) {
		s.behind = model.Chain{rest}
	}
	return s
}

// Nonlinear returns the first stage of a system that a spectrum cannot pass through, or nil.
// The limit is no such stage, since the spectral path applies it behind the loop.
func Nonlinear(system model.System) model.Stage {
	switch {
	case len(system.Stages) > 0:
		return system.Stages[0]
	case system.Governor != nil:
		return governor{system.Governor}
	case system.Outer != nil && (system.Outer.Limit > 0 || system.Limit > 0):
		return outer{&system}
	}
	return nil
}

// Points is a mission as the converter runs it: its current is in A, also with a motor.
type Points struct {
	model.Mission
	Torque  model.Signal // Nm that the motor gives; nil without one
	Limited TorqueLimit
}

// OperatingPoints returns what the converter runs, for a mission that leaves the system's [Chain].
// Neither the motor nor the schedule has a state, and [model.System.Loss] is their small-signal form.
// The caller calls release when it no longer reads the output.
func OperatingPoints(ctx context.Context, system *model.System, in model.Mission) (out Points, release func(), err error) {
	out, release = Points{Mission: in}, func() {}
	if system.Motor != nil {
		if out, release, err = throughMotor(ctx, system, in); err != nil {
			return out, nil, err
		}
	}
	out.Mission = withSwitchingFrequency(&system.Converter, out.Mission)
	return out, release, nil
}

// readOr fills dst from a signal, or with a constant if the signal is nil.
func readOr(signal model.Signal, constant float64, dst []float64, first int) error {
	if signal != nil {
		return signal.ReadAt(dst, first)
	}
	for k := range dst {
		dst[k] = constant
	}
	return nil
}

// process runs a mission's current through step, which changes each chunk in place, from sample first to the end.
func process(ctx context.Context, in model.Mission, first int, step func(x []float64) error) error {
	const chunkLen = 8192 // samples; a chunk stays in the processor's cache
	n := in.Current.Len()
	buffer := make([]float64, min(chunkLen, n))
	for ; first < n; first += chunkLen {
		x := buffer[:min(chunkLen, n-first)]
		if err := in.ReadCurrent(x, first); err != nil {
			return err
		}
		if err := step(x); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// store is Apply for a stage that has a state. It runs the whole current through step, and keeps the output.
func store(ctx context.Context, in model.Mission, step func(x []float64)) (out model.Mission, release func(), err error) {
	const budget = 16 << 20 // bytes of memory; the rest goes to a temporary file
	output := spool.New[float64](budget)
	release = func() { _ = output.Close() } // nothing is lost if a temporary file does not close
	err = process(ctx, in, 0, func(x []float64) error {
		step(x)
		return output.Append(x)
	})
	if err != nil {
		release()
		return out, nil, err
	}
	out = in
	out.Current = output
	return out, release, nil
}
