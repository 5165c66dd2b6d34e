package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/control"
	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// Linear is a small-signal model about a mission; validate.Linear describes its fields.
type Linear struct {
	model.SmallSignal
	Gain          float64
	Spectrum      spectral.Bands
	GaussianRatio float64
}

// Linearise returns the small-signal model about a mission's mean, with the mission's warnings.
// The device is "switch" or "diode", or empty for the one with the most damage. Of the estimators it runs only the α-norm.
func Linearise(ctx context.Context, system model.System, mission model.Mission, role string) (m Linear, warnings []string, err error) {
	if err := mission.Check(); err != nil {
		return m, nil, err
	}
	e := estimator{system: &system, mission: &mission}
	release, err := e.reserveMemory(ctx)
	if err != nil {
		return m, nil, err
	}
	defer release()
	if err := e.simulate(ctx, mission); err != nil {
		return m, nil, err
	}
	reference, err := model.Load(mission.Current)
	if err == nil {
		reference, err = e.stageReference(ctx, reference)
	}
	if err == nil && system.Outer != nil { // the mission may be a set point, in another unit
		err = timedomain.Currents(ctx, system, mission, func(first int, _, current []float64) { copy(reference[first:], current) })
	}
	if err != nil {
		return m, nil, err
	}
	r := &Result{Warnings: e.simulated.Warnings}
	norms := make([]alphaNorm, len(e.simulated.Devices))
	var meanTj device.Pair
	for j := range norms {
		a, err := e.alphaNorm(ctx, j)
		if err != nil {
			return m, nil, err
		}
		d := Device{Method: spectral.AlphaNorm, RippleDamage: a.rippleDamage, Verdict: a.Verdict}
		d.setDamages(estimates{d.Method: a.Estimate}, float64(len(a.record))*e.tjStep)
		r.Devices = append(r.Devices, d)
		norms[j], meanTj[j] = a, a.meanTj
	}
	r.warnOfUnreliable()
	index, err := findDevice(&system, role, r.Weakest())
	if err != nil {
		return m, nil, err
	}
	a := norms[index]
	if m.SmallSignal, err = e.smallSignal(index, withRipple(a.Bands, a.meanTj, a.RippleHeight, system.LawOf(index)), a.meanTj); err != nil {
		return m, nil, err
	}
	m.Spectrum = a.Bands
	if system.Converter.Inverter() {
		if m.Spectrum, err = spectral.Periodogram(a.rippleFree, e.tjStep); err != nil {
			return m, nil, err
		}
	}
	m.GaussianRatio = linearEstimate(&m.SmallSignal, m.Spectrum).DamagePerSecond * mission.Duration() / r.Devices[index].Damage
	m.Gain = LossGain(&system, reference, meanTj, index)
	return m, r.Warnings, nil
}

// Point is an operating point; see validate.Point.
type Point struct {
	Device      string
	Current, Tj *float64
	Swing       float64
}

// LineariseAt returns the small-signal model about an operating point, with warnings.
func LineariseAt(system model.System, point Point) (m model.SmallSignal, warnings []string, err error) {
	if err := errors.Join(point.check(), system.Check()); err != nil {
		return m, nil, err
	}
	var at model.OperatingPoint
	if point.Current != nil {
		if at, err = system.OperatingPoint(*point.Current); err != nil && point.Tj == nil {
			return m, nil, err
		}
	}
	index, err := findDevice(&system, point.Device, weakerAt(&system, at.Tj))
	if err != nil {
		return m, nil, err
	}
	law := system.LawOf(index)
	if point.Tj != nil {
		at.Tj = device.Pair{*point.Tj, *point.Tj}
	} else if point.Current == nil {
		const typicalTj = 100 // °C, a usual mean in power-cycling tests
		at.Tj = device.Pair{typicalTj, typicalTj}
		if law.DependsOnMean() {
			warnings = append(warnings, fmt.Sprintf("the damage constant is for a mean Tj of %d °C; give a profile or an operating point for your own", typicalTj))
		}
	}
	t, _, err := control.Chain(system).Linearise(at.Current)
	if err != nil {
		return m, nil, err
	}
	at.Swing = point.Swing
	if m, err = system.Linearise(t, at, index); err != nil {
		return m, nil, err
	}
	if point.Swing == 0 && !law.Pure() {
		warnings = append(warnings, fmt.Sprintf("the law is not a pure power of the swing, so its tangent at %g K is used; give a profile or a swing for your own", m.Swing))
	}
	return m, warnings, nil
}

func (p Point) check() error {
	switch {
	case p.Current != nil && !(math.Abs(*p.Current) < 1e9):
		return fmt.Errorf("the current is %g; give it in A", *p.Current)
	case p.Tj != nil && !(*p.Tj > -lifetime.Kelvin && *p.Tj < device.RunawayTj):
		return fmt.Errorf("the mean Tj is %g; give it in °C", *p.Tj)
	case !(p.Swing >= 0 && p.Swing < device.RunawayTj):
		return fmt.Errorf("the swing is %g; give it in K, above zero", p.Swing)
	}
	return nil
}

func findDevice(system *model.System, role string, otherwise int) (int, error) {
	for j := range system.Converter.Parts() {
		if device.Role(j) == role {
			return j, nil
		}
	}
	if role != "" {
		return 0, fmt.Errorf("the converter has no device %q; name \"switch\", or \"diode\" where the topology has one", role)
	}
	return otherwise, nil
}

// weakerAt returns the device that a cycle from ambient to tj damages more.
func weakerAt(system *model.System, tj device.Pair) int {
	var damage device.Pair
	for j := range system.Converter.Parts() {
		law, ambient := system.LawOf(j), system.Cooling.Ambient
		if tj != (device.Pair{}) && tj[j] > ambient {
			damage[j] = law.Damage(tj[j]-ambient, (tj[j]+ambient)/2, 1)
		}
	}
	return floats.MaxIdx(damage[:])
}

// LossGain returns the standard deviation of a device's loss over that of the current, in W/A, from the current's histogram.
// The device is an index in Converter.Parts, and tj is in °C.
func LossGain(system *model.System, current []float64, tj device.Pair, index int) float64 {
	const bins = 512 // each is 0.2 % of the current's range, in which the loss is a straight line
	low, high := floats.Min(current), floats.Max(current)
	if low == high {
		return 0
	}
	counts, centres, losses := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	for _, i := range current {
		k := min(int((i-low)/(high-low)*bins), bins-1)
		counts[k]++
		centres[k] += i
	}
	for k := range centres {
		centres[k] /= max(counts[k], 1)
		losses[k] = system.Loss(centres[k], tj)[index]
	}
	return stat.PopStdDev(losses, counts) / stat.PopStdDev(centres, counts)
}
