package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// FromMission simulates Tj over a mission, and estimates the damage from it by every method. It counts no cycles.
func FromMission(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	e := estimator{system: &system, mission: &mission, options: options}
	return e.run(ctx)
}

// WithRainflow is [FromMission], and also counts the cycles of the same simulation for Result.Rainflow.
func WithRainflow(ctx context.Context, system model.System, mission model.Mission, options Options) (*Result, error) {
	e := estimator{system: &system, mission: &mission, options: options, count: true}
	return e.run(ctx)
}

// estimator runs the spectral path on a mission.
type estimator struct {
	system  *model.System
	mission *model.Mission
	options Options
	count   bool // the simulation counts its cycles

	simulated     *timedomain.Result  // with Tj kept
	devices       []timedomain.Device // of that, with the Tj of every substep
	tjStep        float64             // s, of those substeps
	reference     spectral.Bands      // A²
	meanReference float64             // A
	meanStaged    float64             // A, behind System.Stages, if there are any
	spare         []float64           // empty, with room for the Tj of a single run; may be nil
}

func (e *estimator) run(ctx context.Context) (*Result, error) {
	if err := errors.Join(e.options.Check(), e.mission.Check()); err != nil {
		return nil, err
	}
	release, err := e.reserveMemory(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	if err := e.simulateAndTakeSpectrum(ctx); err != nil {
		return nil, err
	}
	r := &Result{Duration: e.mission.Duration(), Reference: e.reference, Violations: e.simulated.Violations, Warnings: slices.Clone(e.simulated.Warnings)}
	if e.count {
		r.Rainflow = e.simulated
	}
	for j := range e.simulated.Devices {
		if err := e.addDevice(ctx, r, j); err != nil {
			return nil, err
		}
		if !e.count || !e.options.Simulation.KeepTj {
			e.simulated.Devices[j].Tj, e.simulated.Devices[j].Envelope, e.simulated.Fine = nil, nil, nil
		}
	}
	r.warnOfUnreliable()
	if !e.count { // else the simulation has warned, from its cycles
		r.warnOfUntested(&r.Devices[r.Weakest()], &e.system.Law)
	}
	return r, nil
}

// simulateAndTakeSpectrum simulates the mission, and takes the spectrum of its reference meanwhile.
func (e *estimator) simulateAndTakeSpectrum(ctx context.Context) error {
	reference, err := e.loadReference()
	if err != nil {
		return err
	}
	mission := *e.mission
	if !e.system.Converter.Inverter() { // an inverter takes so long that reading the file again does not matter, and needs the memory
		mission.Current = reference
	}
	var group sync.WaitGroup
	var referenceErr error
	group.Go(func() { referenceErr = e.takeReferenceSpectrum(ctx, reference) })
	err = e.simulate(ctx, mission)
	group.Wait()
	return cmp.Or(err, referenceErr)
}

// loadReference returns the mission's own samples, or else reads them in two halves at once.
func (e *estimator) loadReference() (model.Samples, error) {
	signal := e.mission.Current
	if samples, ok := signal.(model.Samples); ok {
		return samples, nil
	}
	samples, half := bulk.Floats(signal.Len() + 1)[:signal.Len()], signal.Len()/2
	if e.mission.Once && !e.system.Converter.Inverter() {
		e.spare = samples[:0] // tjRecord takes it when the reference is no longer needed
	}
	var group errgroup.Group
	group.Go(func() error { return signal.ReadAt(samples[half:], half) })
	err := signal.ReadAt(samples[:half], 0)
	return samples, cmp.Or(err, group.Wait())
}

// reserveMemory reserves what a run takes at its peak, as measured on records of 12 million samples.
// That depends on the number of substeps, so it chooses that first.
func (e *estimator) reserveMemory(ctx context.Context) (release func(), err error) {
	simulation := &e.options.Simulation
	if simulation.Substeps == 0 {
		if simulation.Substeps, err = timedomain.Substeps(ctx, *e.system, *e.mission); err != nil {
			return nil, err
		}
	}
	bytesEach := 45.0
	if e.system.Converter.Inverter() {
		if bytesEach = 115; e.mission.Once {
			bytesEach = 160
		}
	}
	if e.options.Welch {
		bytesEach += 55
	}
	return bulk.Reserve(ctx, e.mission.Current.Len()*max(simulation.Substeps, 1), bytesEach, `a spectrum needs the whole record, but "wearbode simulate" gives the life without that limit`)
}

// stageReference returns the reference in A behind the system's further stages. It sets the mean ahead of them and behind them.
// The mean behind a stage that is not linear does not follow from the mean ahead of it.
func (e *estimator) stageReference(ctx context.Context, reference model.Samples) (staged model.Samples, err error) {
	e.meanReference = meanOf(reference)
	if len(e.system.Stages) == 0 {
		return reference, nil
	}
	out, release, err := e.system.Stages.Apply(ctx, *e.mission)
	if err != nil {
		return nil, err
	}
	defer release()
	staged, err = model.Load(out.Current)
	e.meanStaged = meanOf(staged)
	return staged, err
}

// meanOf returns 0 for a mean that is only rounding. The loss has a kink at zero, so rounding must not pick a side.
func meanOf(samples []float64) float64 {
	if mean := stat.Mean(samples, nil); math.Abs(mean) > 1e-9*math.Sqrt(floats.Dot(samples, samples)/float64(len(samples))) {
		return mean
	}
	return 0
}

func (e *estimator) takeReferenceSpectrum(ctx context.Context, samples model.Samples) error {
	_, err := e.stageReference(ctx, samples)
	switch {
	case err != nil:
	case e.options.Welch:
		e.reference, _, err = e.welch(samples, e.mission.Step)
	default:
		e.reference, err = spectral.Periodogram(samples, e.mission.Step)
	}
	return err
}

func (e *estimator) welch(record []float64, step float64) (spectral.Bands, float64, error) {
	return spectral.Welch(record, step, spectral.SegmentSamples(e.options.Segment, step))
}

func (e *estimator) simulate(ctx context.Context, mission model.Mission) (err error) {
	options, simulate := e.options.Simulation, timedomain.Temperatures
	options.KeepTj = true
	if e.count {
		simulate = timedomain.Simulate
	}
	if e.simulated, err = simulate(ctx, *e.system, mission, options); err != nil {
		return err
	}
	e.devices, e.tjStep = e.simulated.Devices, mission.Step/float64(e.simulated.Substeps)
	if e.simulated.Fine != nil {
		e.devices = e.simulated.Fine
	}
	return nil
}

// alphaNorm is the α-norm of one device's Tj.
type alphaNorm struct {
	*spectral.Analysis
	record       []float64 // °C, of which it is taken; for an inverter, the peaks of the ripple
	rippleFree   []float64 // °C; only of an inverter
	meanTj       float64   // °C, without the ripple
	rippleDamage float64   // per pass
}

func (e *estimator) alphaNorm(ctx context.Context, index int) (a alphaNorm, err error) {
	d, law, options := e.devices[index], e.system.LawOf(index), spectral.Options{Once: e.mission.Once}
	if d.Envelope == nil {
		if a.record, err = e.tjRecord(d.Tj); err != nil {
			return a, err
		}
		if a.Analysis, err = spectral.Analyse(ctx, a.record, e.tjStep, law, options); err != nil {
			return a, err
		}
		a.meanTj = a.Mean
		return a, nil
	}
	envelope := spectral.Envelope{Peak: d.Envelope.Peak, Valley: d.Envelope.Valley, RippleFree: d.Envelope.RippleFree, Periods: d.Envelope.Periods}
	if e.mission.Once {
		envelope.Periods = append([]float64{0}, envelope.Periods...)
	}
	for _, signal := range []*[]float64{&envelope.Peak, &envelope.Valley, &envelope.RippleFree} {
		if *signal, err = e.tjRecord(*signal); err != nil {
			return a, err
		}
	}
	envelope.RippleDamage = d.Envelope.RippleDamage / (float64(len(envelope.Peak)) * e.tjStep)
	a = alphaNorm{record: envelope.Peak, rippleFree: envelope.RippleFree, meanTj: d.TjMean, rippleDamage: d.Envelope.RippleDamage}
	a.Analysis, err = spectral.AnalyseEnvelope(ctx, envelope, e.tjStep, law, options)
	return a, err
}

// tjRecord prepares a signal of a device's Tj. A single run starts from ambient, ahead of its first step.
func (e *estimator) tjRecord(tj []float64) ([]float64, error) {
	swings := slices.ContainsFunc(tj, func(v float64) bool { return math.Abs(v-tj[0]) > cycling.NoiseSwing }) // spares most records a pass
	if !swings && floats.Max(tj)-floats.Min(tj) <= cycling.NoiseSwing {                                       // rainflow does not count such swings either
		low := floats.Min(tj)
		for k := range tj {
			tj[k] = low
		}
	}
	if !e.mission.Once {
		return tj, nil
	}
	start := append(e.spare, e.system.Cooling.Ambient)
	e.spare = nil
	if e.mission.Ambient != nil {
		if err := e.mission.Ambient.ReadAt(start, 0); err != nil {
			return nil, err
		}
	}
	return append(start, tj...), nil
}

// addDevice estimates one device's damage by every method.
func (e *estimator) addDevice(ctx context.Context, r *Result, index int) error {
	a, err := e.alphaNorm(ctx, index)
	if err != nil {
		return err
	}
	simulated, law := e.simulated.Devices[index], e.system.LawOf(index)
	d := Device{Name: simulated.Name, Method: cmp.Or(e.options.Method, spectral.AlphaNorm), Tj: a.Bands, TjMax: simulated.TjMax, RippleDamage: a.rippleDamage}
	d.ripple = simulated.Ripple
	if e.options.Welch {
		var lost float64
		if d.Tj, lost, err = e.welch(a.record, e.tjStep); err != nil {
			return err
		}
		d.Method = cmp.Or(e.options.Method, spectral.SingleMoment)
		r.Warnings = append(r.Warnings, fmt.Sprintf("Welch's segments lose %.1f %% of the variance of the %s's Tj, in its slowest swings", 100*lost, d.Name))
	}
	swings := withRipple(d.Tj, a.meanTj, a.RippleHeight, law)
	if d.Linear, err = e.smallSignal(index, swings, a.meanTj); err != nil {
		return err
	}
	linearTj, err := e.linearTj(&d.Linear)
	if err != nil {
		return err
	}
	all, err := gaussianEstimates(swings, a.Mean-a.RippleHeight/2, law)
	if err != nil {
		return err
	}
	all[spectral.AlphaNorm] = a.Estimate
	all[SingleMomentLinear] = linearEstimate(&d.Linear, linearTj)
	d.setDamages(all, float64(len(a.record))*e.tjStep)
	switch dependsOnTime := d.Linear.Law.OnTimeFactor(0.1) != d.Linear.Law.OnTimeFactor(1); {
	case e.options.Simulation.Span && d.Damage > 0 && dependsOnTime:
		d.Verdict = spectral.Verdict{Trust: spectral.Unreliable, Reason: "The spectral path takes t_on as the dwell, " +
			"so it does not estimate the damage with t_on as the span; run wearbode simulate for that."}
	case d.Method == spectral.AlphaNorm:
		d.Verdict = a.Verdict
	default:
		d.Verdict = a.Judge(all[d.Method].DamagePerSecond)
	}
	r.Devices = append(r.Devices, d)
	return nil
}

// smallSignal returns a device's model about the mean reference and its mean Tj in °C, with the law's tangent for the spectrum swings.
func (e *estimator) smallSignal(index int, swings spectral.Bands, meanTj float64) (m model.SmallSignal, err error) {
	chain := control.Chain(*e.system)
	t, current, err := chain.Linearise(e.meanReference)
	if further := len(e.system.Stages); err == nil && further > 0 {
		_, current, err = chain[further:].Linearise(e.meanStaged)
	}
	if err != nil {
		return m, err
	}
	at := model.OperatingPoint{Current: current}
	for j, simulated := range e.simulated.Devices {
		at.Tj[j] = simulated.TjMean
	}
	at.Tj[index] = meanTj
	m, err = e.system.Linearise(t, at, index)
	m.Law, m.Swing = spectral.Tangent(swings, meanTj, e.system.LawOf(index))
	return m, err
}

// linearTj returns the spectrum of Tj in K² that a model gives for the reference.
// The current is held for each step, so T and the rest of the chain are each sampled.
func (e *estimator) linearTj(m *model.SmallSignal) (spectral.Bands, error) {
	t, err := m.T.SampledResponse(e.mission.Step)
	if err != nil {
		return nil, err
	}
	currentToTj, err := m.G_TP.Scale(m.Slope).SampledResponse(e.mission.Step)
	if err != nil {
		return nil, err
	}
	return e.reference.Shaped(t.Power).Shaped(currentToTj.Power), nil
}
