package validate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// estimator runs the spectral path on a mission.
type estimator struct {
	system    *model.System
	mission   *model.Mission
	options   Options
	forWeight bool // [Linearise] needs the spectrum of Tj without the ripple too

	temperatures *timedomain.Result // with Tj kept
	reference    spectral.Bands
	meanCurrent  float64 // of the reference
	warnings     []string
}

func (e *estimator) readReference() error {
	samples, err := model.Load(e.mission.Current)
	if err != nil {
		return err
	}
	// The loss has a kink at zero, so the rounding in a symmetric profile's mean must not pick a side.
	if mean := stat.Mean(samples, nil); math.Abs(mean) > 1e-9*math.Sqrt(floats.Dot(samples, samples)/float64(len(samples))) {
		e.meanCurrent = mean
	}
	if e.options.Welch {
		e.reference, _, err = e.welch(samples)
	} else {
		e.reference, err = spectral.Periodogram(samples, e.mission.Step)
	}
	return err
}

func (e *estimator) welch(record []float64) (spectral.Bands, float64, error) {
	return spectral.Welch(record, e.mission.Step, spectral.SegmentSamples(e.options.Segment, e.mission.Step))
}

// simulate gets the temperatures, and counts their cycles if that is asked for.
func (e *estimator) simulate(ctx context.Context, count bool) (err error) {
	options, run := e.options.Simulation, timedomain.Temperatures
	if options.KeepTj = true; count {
		run = timedomain.Simulate
	}
	e.temperatures, err = run(ctx, *e.system, *e.mission, options)
	return err
}

// record prepares a signal of a device's Tj. A single run starts from ambient, ahead of its first step.
func (e *estimator) record(tj []float64) ([]float64, error) {
	if low := floats.Min(tj); floats.Max(tj)-low <= cycling.NoiseSwing { // rainflow does not count such swings either
		for k := range tj {
			tj[k] = low
		}
	}
	if !e.mission.Once {
		return tj, nil
	}
	start := []float64{e.system.Cooling.Ambient}
	if e.mission.Ambient != nil {
		if err := e.mission.Ambient.ReadAt(start, 0); err != nil {
			return nil, err
		}
	}
	return append(start, tj...), nil
}

// analyse takes the α-norm of a device's Tj. It returns the record that it took it of, and that
// without a ripple. They differ for an inverter, whose record is that of the ripple's peaks.
func (e *estimator) analyse(ctx context.Context, index int) (a *spectral.Analysis, tj, rippleFree []float64, err error) {
	d, law, options := e.temperatures.Devices[index], e.system.LawOf(index), spectral.Options{Once: e.mission.Once}
	if d.Envelope == nil {
		if tj, err = e.record(d.Tj); err == nil {
			a, err = spectral.Analyse(ctx, tj, e.mission.Step, law, options)
		}
		return a, tj, tj, err
	}
	envelope := spectral.Envelope{Peak: d.Envelope.Peak, Valley: d.Envelope.Valley, RippleFree: d.Envelope.RippleFree, Periods: d.Envelope.Periods}
	if e.mission.Once {
		envelope.Periods = append([]float64{0}, envelope.Periods...)
	}
	for _, signal := range []*[]float64{&envelope.Peak, &envelope.Valley, &envelope.RippleFree} {
		if *signal, err = e.record(*signal); err != nil {
			return nil, nil, nil, err
		}
	}
	envelope.RippleDamage = d.Envelope.RippleDamage / (float64(len(envelope.Peak)) * e.mission.Step)
	a, err = spectral.AnalyseEnvelope(ctx, envelope, e.mission.Step, law, options)
	return a, envelope.Peak, envelope.RippleFree, err
}

// device estimates one device's damage by every method.
func (e *estimator) device(ctx context.Context, index int) (Spectral, error) {
	simulated, law := e.temperatures.Devices[index], e.system.LawOf(index)
	d := Spectral{Name: simulated.Name, Method: cmp.Or(e.options.Method, spectral.AlphaNorm), TjMax: simulated.TjMax}
	analysis, tj, rippleFree, err := e.analyse(ctx, index)
	if err != nil {
		return d, err
	}
	if d.Tj = analysis.Bands; e.options.Welch {
		var lost float64
		if d.Tj, lost, err = e.welch(tj); err != nil {
			return d, err
		}
		d.Method = cmp.Or(e.options.Method, spectral.SingleMoment)
		e.warnings = append(e.warnings, fmt.Sprintf("Welch's segments lose %.1f %% of the variance of the %s's Tj, in its slowest swings", 100*lost, d.Name))
	}
	meanTj := analysis.Mean
	if simulated.Envelope != nil {
		d.RippleDamage, meanTj = simulated.Envelope.RippleDamage, simulated.TjMean
	}
	if d.rippleFree = d.Tj; e.forWeight && simulated.Envelope != nil {
		if d.rippleFree, err = spectral.Periodogram(rippleFree, e.mission.Step); err != nil {
			return d, err
		}
	}
	swings := widened(d.Tj, meanTj, analysis.RippleHeight, law)
	linearTj, err := e.linearise(&d, index, swings, meanTj)
	if err != nil {
		return d, err
	}
	estimates, err := gaussianEstimates(swings, analysis.Mean-analysis.RippleHeight/2, law)
	if err != nil {
		return d, err
	}
	estimates[spectral.AlphaNorm], estimates[SingleMomentLinear] = analysis.Estimate, d.Linear.estimate(linearTj)
	d.take(estimates, float64(len(tj))*e.mission.Step)
	if d.Verdict = analysis.Verdict; d.Method != spectral.AlphaNorm {
		d.Verdict = analysis.Judge(estimates[d.Method].DamagePerSecond)
	}
	e.qualify(&d)
	return d, nil
}

// linearise fills d.Linear, with the law's tangent for the spectrum swings, and returns the spectrum of Tj that it predicts.
func (e *estimator) linearise(d *Spectral, index int, swings spectral.Bands, meanTj float64) (spectral.Bands, error) {
	var tj device.Pair
	for j, simulated := range e.temperatures.Devices {
		tj[j] = simulated.TjMean
	}
	tj[index] = meanTj
	closed, current, err := throughLoop(e.system, e.meanCurrent)
	if err != nil {
		return nil, err
	}
	if d.Linear, err = newLinear(e.system, index, current, tj); err != nil {
		return nil, err
	}
	d.Linear.Law, d.Linear.Swing = spectral.Tangent(swings, meanTj, e.system.LawOf(index))
	loop, err := closed.SampledResponse(e.mission.Step)
	if err != nil {
		return nil, err
	}
	thermal, err := d.Linear.Thermal.Scale(d.Linear.Slope).SampledResponse(e.mission.Step)
	if err != nil {
		return nil, err
	}
	return e.reference.Shaped(loop.Power).Shaped(thermal.Power), nil
}
