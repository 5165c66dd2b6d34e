package validate

import (
	"context"
	"fmt"
	"math"

	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// rippleRecords is what random records of an inverter's current show of one device, on average.
// The ripple depends on the current's distribution, its speed of change and Tj together, which no spectrum holds.
type rippleRecords struct {
	analyses []*spectral.Analysis
	slow     spectral.Estimate // by the α-norm
	ripple   float64           // its damage, 1/s
	height   float64           // K that it adds to the damaging swings
	highTj   float64           // °C, three deviations above the mean of its peaks
	partial  bool              // the records lack a part of the spectrum of Tj
}

// addRecords fills each chain's records. Their seeds differ from those of [RunSpectrum], which checks them.
func (s Spectrum) addRecords(ctx context.Context, system *model.System, chains []chain) error {
	const records = 4
	p := s.plan(system, chains[0].tj, longRecords/records)
	for j := range chains {
		chains[j].records = &rippleRecords{partial: len(p.warnings(chains[j].tj, chains[j].tj)) > 0}
	}
	for k := range uint64(records) {
		mission, err := s.mission(p, math.MaxUint64-k)
		if err != nil {
			return err
		}
		e := &estimator{system: system, mission: &mission, options: Options{Simulation: timedomain.Options{AnyAngle: p.manyPeriods(system)}}}
		if err := e.simulate(ctx, false); err != nil {
			return fmt.Errorf("a random record with this spectrum: %w", err)
		}
		for j, d := range e.temperatures.Devices {
			a, _, _, err := e.analyse(ctx, j)
			if err != nil {
				return err
			}
			r := chains[j].records
			slow := r.slow.DamagePerSecond + a.Estimate.DamagePerSecond/records
			r.analyses, r.slow, r.height = append(r.analyses, a), a.Estimate, r.height+a.RippleHeight/records
			r.slow.DamagePerSecond, r.ripple = slow, r.ripple+d.Envelope.RippleDamage/mission.Duration()/records
			r.highTj += (a.Mean + 3*math.Sqrt(a.Bands.Variance())) / records
		}
	}
	return nil
}

// judge returns the verdict on an estimate of the slow cycles' damage in 1/s.
func (r *rippleRecords) judge(damagePerSecond float64) spectral.Verdict {
	if r.partial {
		return spectral.Verdict{Trust: spectral.Unreliable, Reason: "The spectrum spans more decades than the random records hold, " +
			"from which an inverter's damage is estimated; run wearbode simulate on a profile instead."}
	}
	return spectral.JudgeRecords(r.analyses, damagePerSecond)
}
