// Package timedomain is the reference path: it runs a mission through the current
// loop, the losses and the thermal network, counts the junction temperature's cycles
// and adds up their damage.
//
// Sample k is held for one step, and output k is the value at the end of that step.
// Where the control moves the current within a step, that is divided: see [Substeps].
// A mission is streamed, so memory does not grow with its length. Units are SI, and
// temperatures are in °C.
package timedomain

import (
	"cmp"
	"context"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// Options adjust a simulation. The zero value suits most uses.
type Options struct {
	// Span makes t_on the time between a cycle's reversals, in place of the dwell.
	Span bool
	// BruteForce steps through every period of an inverter's output, as a check.
	BruteForce bool
	// Coarse tabulates an inverter's ripple on a grid four times as wide, for a
	// search that runs a short mission many times and checks its result without it.
	Coarse bool
	// AnyAngle leaves out the search for an inverter's worst starting angle. It is for a
	// random record of many periods that stands for the long run, in which no angle is worse.
	AnyAngle bool
	// Substeps, if above zero, is the number of parts of each step, in place of the choice of [Substeps].
	Substeps int
	// KeepTj fills Device.Tj, at 8 bytes a sample, and an inverter's Device.Envelope at 32 more.
	KeepTj bool
	// Trace, if set, gets the signals in order, chunk by chunk. An error ends the run.
	Trace func(*Trace) error
	// FineTrace is like Trace, but gets every substep as a sample.
	FineTrace func(*Trace) error
	// Cycles, if set, gets the cycles of a device, by its index in Result.Devices, in
	// batches that are valid only during the call. Equal periods of an inverter's ripple
	// come as one cycle with their number as its count. Calls come one at a time, from
	// another goroutine than Trace's.
	Cycles func(device int, cycles []rainflow.Cycle)
	// Progress, if set, gets the share of the mission that is done, from 0 to 1.
	Progress func(share float64)
}

// Trace is a chunk of a simulation's signals. It is valid only during the call that gets it.
type Trace struct {
	First              int       // index of the chunk's first sample
	Substeps           int       // samples in each step of the mission; above 1 only for Options.FineTrace
	Reference, Current []float64 // A; with a motor, the reference is a torque in Nm
	Devices            []DeviceTrace

	Torque, Speed []float64 // Nm and rad/s of a motor; nil without one
	// The converter's operating point, as in [model.Mission]. Only FSw applies to every topology.
	FSw, FOut, ModulationIndex, Angle []float64
}

// DeviceTrace holds one device's signals in a [Trace].
type DeviceTrace struct {
	Loss         []float64 // W, the mean over each step; for an inverter at speed, over a period if that is longer
	Tj           []float64 // °C; for an inverter, the mean over its ripple
	Valley, Peak []float64 // °C, the extremes of an inverter's ripple, and of any substeps; otherwise Tj
}

// Simulate runs a mission and returns the damage of one pass. An inverter's switch and
// diode are each the weakest of the positions, at the starting angle that is worst for it.
func Simulate(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	return simulate(ctx, &setup{system: system, mission: mission, options: options, counted: true})
}

// Temperatures runs a mission without adding up its cycles. It fills Device.Tj, for the
// spectral path, and leaves Device.Damage zero. An inverter's ripple is in Tj only
// where the step resolves it, and is otherwise in Device.RippleDamage.
func Temperatures(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	options.KeepTj, options.BruteForce, options.Cycles = true, false, nil
	return simulate(ctx, &setup{system: system, mission: mission, options: options})
}

// Currents runs a mission's reference through the system's stages alone. It
// hands visit the reference and the current at the end of each step, in A, chunk by
// chunk from sample first on. With a motor, both are torques in Nm. The slices are valid only during the call.
func Currents(ctx context.Context, system model.System, mission model.Mission, visit func(first int, reference, current []float64)) error {
	if err := mission.Check(); err != nil {
		return err
	}
	controlled, release, err := control.Chain(system).Apply(ctx, mission)
	if err != nil {
		return err
	}
	defer release()
	n := mission.Current.Len()
	reference, current := make([]float64, min(chunkLen, n)), make([]float64, min(chunkLen, n))
	for first := 0; first < n; first += chunkLen {
		size := min(chunkLen, n-first)
		if err := mission.ReadCurrent(reference[:size], first); err != nil {
			return err
		}
		if err := controlled.Current.ReadAt(current[:size], first); err != nil {
			return err
		}
		visit(first, reference[:size], current[:size])
	}
	return ctx.Err()
}

// setup is what every part of one simulation shares.
type setup struct {
	system  model.System
	mission model.Mission // behind the stages, once simulate has applied them
	options Options
	counted bool // cycles are counted

	modes       device.Modes
	devices     int
	feedback    bool
	reference   model.Signal // A, ahead of the stages
	torque      model.Signal // Nm that a motor gives
	torqueLimit control.TorqueLimit
	substeps    int // in each step of the caller's mission
	samples     int
	inputs      inputRange
	output      outputSummary // of an inverter
	deviceTau   float64       // s, the geometric mean of the switch's time constants, weighted by their resistances
	duration    float64       // s
	ratedTj     device.Pair   // °C
	envelopeHz  float64       // of an inverter; see [setup.envelopeFrequency]
}

// engine steps the losses and temperatures of a topology.
type engine interface {
	// state returns the thermal modes with their state, which the caller may set.
	state() (device.Modes, []float64)
	// rewind prepares to run from sample first to the end.
	rewind(ctx context.Context, first int) error
	// advance runs a chunk. It fills out, and gives the temperatures to damage unless that is nil.
	advance(ctx context.Context, in *chunk, out []DeviceTrace, damage *damageAccumulator) error
}

func simulate(ctx context.Context, s *setup) (*Result, error) {
	releaseStaged, err := s.divideSteps(ctx)
	if err != nil {
		return nil, err
	}
	defer releaseStaged()
	s.options.Trace = traceHook(s.options.FineTrace, s.options.Trace, s.substeps)
	controlled, release, err := control.Chain(s.system).Apply(ctx, s.mission)
	if err != nil {
		return nil, err
	}
	defer release()
	points, releasePoints, err := control.OperatingPoints(ctx, &s.system, controlled)
	if err != nil {
		return nil, err
	}
	defer releasePoints()
	s.mission, s.samples = points.Mission, points.Current.Len()
	s.torque, s.torqueLimit = points.Torque, points.Limited
	if s.inputs, err = s.scanInputs(ctx); err != nil {
		return nil, err
	}
	engines, err := newEngines(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := forEach(len(engines), true, func(k int) error { return s.settle(ctx, engines[k]) }); err != nil {
		return nil, err
	}
	return s.finalPass(ctx, engines)
}

// forEach does n pieces of work, side by side or in turn. It returns the error of the first that has one.
func forEach(n int, sideBySide bool, work func(k int) error) error {
	errs := make([]error, n)
	var group sync.WaitGroup
	for k := range n {
		if sideBySide && k < n-1 {
			group.Go(func() { errs[k] = work(k) })
		} else {
			errs[k] = work(k)
		}
	}
	group.Wait()
	return cmp.Or(errs...)
}

// prepare checks the mission and the system, and sets the fields that follow from them.
func (s *setup) prepare() (err error) {
	if err := s.mission.Check(); err != nil {
		return err
	}
	if err := s.system.Check(); err != nil {
		return err
	}
	own := s.system.Converter.Switch.Thermal
	s.deviceTau, s.duration = stat.GeometricMean(own.Tau, own.R), s.mission.Duration()
	for j, part := range s.system.Converter.Parts() {
		s.ratedTj[j] = part.Ratings.MaxTj()
	}
	s.modes, err = s.system.Network()
	s.devices, s.feedback = len(s.modes.In), s.system.Converter.Feedback()
	return err
}

// finalPass runs the mission from the engines' settled states, and records it.
func (s *setup) finalPass(ctx context.Context, engines []engine) (*Result, error) {
	damage, out := newDamageAccumulator(s), s.newTraces()
	defer damage.stop()
	trace := &Trace{Devices: out, Substeps: s.substeps}
	err := s.eachChunk(ctx, 0, func(in *chunk) error {
		resize(out, len(in.current))
		// Options.Cycles gets the devices in a fixed order.
		if err := forEach(len(engines), s.options.Cycles == nil, func(k int) error { return engines[k].advance(ctx, in, out, damage) }); err != nil {
			return err
		}
		if err := damage.statistics.add(in.first, out); err != nil {
			return err
		}
		if s.options.Progress != nil {
			s.options.Progress(float64(in.first+len(in.current)) / float64(s.samples))
		}
		if s.options.Trace == nil {
			return nil
		}
		trace.First, trace.Current = in.first, in.current
		trace.FSw, trace.FOut, trace.ModulationIndex, trace.Angle = in.fSw, in.fOut, in.modulation, in.angle
		if s.torque != nil {
			trace.Torque, trace.Speed = append(trace.Torque[:0], in.current...), append(trace.Speed[:0], in.fOut...)
			floats.Scale(1/s.system.Motor.Frequency(1), trace.Speed)
			if err := s.torque.ReadAt(trace.Torque, in.first); err != nil {
				return err
			}
		}
		trace.Reference = append(trace.Reference[:0], in.current...)
		if err := s.reference.ReadAt(trace.Reference, in.first); err != nil {
			return err
		}
		return s.options.Trace(trace)
	})
	if err != nil {
		return nil, err
	}
	result := &Result{Duration: s.duration, PeakCurrent: s.inputs.peakCurrent, Distance: s.mission.Distance, OuterError: s.mission.OuterError}
	for _, e := range engines {
		if e, ok := e.(*inverter); ok {
			result.UnsteadyShare = float64(e.rule.unsteady) / float64(s.samples)
			damage.statistics.join(&e.peaks)
		}
	}
	result.Devices = damage.statistics.finish()
	if err := damage.finish(result.Devices); err != nil {
		return nil, err
	}
	if result.Substeps = s.substeps; s.substeps > 1 && s.options.KeepTj {
		result.keepWholeSteps()
	}
	if e := result.OuterError; e != nil && e.LongestAtLimit > s.duration/4 {
		result.warn("the outer loop stays at its limit for %.3g s of a pass of %.3g s, and its error reaches %.3g; the life is that of a loop which does not follow its load, so raise the limit",
			e.LongestAtLimit, s.duration, e.Peak)
	}
	return result, s.checkRatings(ctx, result, damage.statistics.firstAboveRating)
}

func (s *setup) newTraces() []DeviceTrace {
	n := min(chunkLen, s.samples)
	out := make([]DeviceTrace, s.devices)
	for j := range out {
		tj := make([]float64, n)
		out[j] = DeviceTrace{Loss: make([]float64, n), Tj: tj, Valley: tj, Peak: tj}
		if s.system.Converter.Inverter() {
			out[j].Valley, out[j].Peak = make([]float64, n), make([]float64, n)
		}
	}
	return out
}

func resize(out []DeviceTrace, n int) {
	for j, d := range out {
		out[j] = DeviceTrace{d.Loss[:n], d.Tj[:n], d.Valley[:n], d.Peak[:n]}
	}
}
