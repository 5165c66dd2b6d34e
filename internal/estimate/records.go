package estimate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
)

// Records is a source of Gaussian records that have a load's spectrum.
type Records struct {
	Samples int     // in each record
	Step    float64 // s
	// AnyAngle is true if an inverter's output has so many periods in a record that its starting angle does not matter.
	AnyAngle bool
	Warnings []string // if a record cannot hold all of the spectrum

	load Spectrum
}

// countedSamples is the fewest samples of a record that is counted. The most are 8 times as many, which is 8 MB.
const countedSamples = 1 << 17

// Records returns records of the load that are long enough to count, for a system in which it gives the spectrum tj in K².
func (s Spectrum) Records(system model.System, tj spectral.Bands) Records {
	return s.records(&system, tj, countedSamples)
}

// Mission returns the record for a seed, as the current of a repeating mission. It is in the load's unit.
func (r Records) Mission(seed uint64) (model.Mission, error) {
	record, err := r.load.Bands.Record(r.Samples, r.Step, seed)
	floats.AddConst(r.load.Mean, record)
	return model.Mission{Step: r.Step, Current: model.Samples(record)}, err
}

// records resolves the load's fast part, and holds the slow part of both the load and its Tj, as far as a record's length allows.
func (s Spectrum) records(system *model.System, tj spectral.Bands, fewest int) Records {
	r := Records{Samples: fewest, Step: 1, load: s}
	if step, duration := s.resolved(system).Sampling(); step > 0 {
		_, tjDuration := tj.Sampling()
		needed, most := max(duration, tjDuration)/step, 8*float64(fewest)
		r.Samples = int(min(max(math.Exp2(math.Ceil(math.Log2(needed))), float64(fewest)), most))
		// Where a record cannot have both the step and the duration, it misses both by the same factor.
		r.Step = step * math.Sqrt(max(needed/most, 1))
	}
	if outer := system.Outer; outer != nil && s.Of == Current {
		if outer.SampleTime == 0 {
			r.Warnings = []string{fmt.Sprintf("the outer loop is sampled at the random records' step of %.3g s; give sample_time in [outer]", r.Step)}
		} else { // the one must be a whole multiple of the other
			r.Step = outer.SampleTime * math.Exp2(math.Round(math.Log2(r.Step/outer.SampleTime)))
		}
	}
	r.AnyAngle = math.Abs(system.Converter.FOut)*r.Step*float64(r.Samples) > 100
	for _, spectrum := range []spectral.Bands{s.Bands, tj} {
		if lost := r.lostShare(spectrum); lost > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the spectrum spans more decades than a random record holds: the records lack %.0f %% of its variance, "+
				"so their rainflow damage may be too low", 100*lost))
			break
		}
	}
	return r
}

// resolved returns the bands that set a record's step. An inverter is slow to simulate in short
// steps, so a weak noise floor does not set its step. The thermal network filters that floor out.
func (s Spectrum) resolved(system *model.System) spectral.Bands {
	const floorShare = 0.015 // of the variance; under the share at which lostShare reports a loss
	bands := s.Bands
	if !s.ofInverter(system) {
		return bands
	}
	for rest := floorShare * bands.Variance(); len(bands) > 1 && bands[len(bands)-1].Variance < rest; bands = bands[:len(bands)-1] {
		rest -= bands[len(bands)-1].Variance
	}
	return bands
}

// lostShare returns the share of a spectrum's variance that is too slow or too fast for the records.
// It returns 0 for a share under 2 %, which is about 5 % in damage at an α of 5.
func (r Records) lostShare(spectrum spectral.Bands) float64 {
	held := spectrum.Shaped(func(hz float64) float64 {
		if hz*r.Step > 0.5 || hz*r.Step*float64(r.Samples) < 0.5 {
			return 0
		}
		return 1
	})
	if lost := 1 - held.Variance()/spectrum.Variance(); lost > 0.02 {
		return lost
	}
	return 0
}

// inverterRecords is what random records of an inverter's current show of one device, on average.
// The ripple depends on the current's distribution, its speed of change and Tj together, which no spectrum holds.
type inverterRecords struct {
	analyses []*spectral.Analysis
	slow     spectral.Estimate      // by the α-norm
	ripple   float64                // its damage, 1/s
	cycle    timedomain.RippleCycle // of the ripple, in the last record
	height   float64                // K that it adds to the damaging swings
	highTj   float64                // °C, three deviations above the mean of its peaks
	partial  bool                   // the records lack a part of the spectrum of Tj
}

// addRecords fills the records of each device. Their seeds differ from those of validate.RunSpectrum, which checks them.
func (s Spectrum) addRecords(ctx context.Context, system *model.System, spectra []tjSpectrum) error {
	const records = 4 // more would be slower; the verdict allows for their scatter
	source := s.records(system, spectra[0].bands, countedSamples/records)
	for j := range spectra {
		spectra[j].records = &inverterRecords{partial: source.lostShare(spectra[j].bands) > 0}
	}
	for k := range uint64(records) {
		mission, err := source.Mission(math.MaxUint64 - k)
		if err != nil {
			return err
		}
		e := &estimator{system: system, mission: &mission, options: Options{Simulation: timedomain.Options{AnyAngle: source.AnyAngle}}}
		if err := e.simulate(ctx, mission); err != nil {
			return fmt.Errorf("a random record with this spectrum: %w", err)
		}
		for j := range spectra {
			a, err := e.alphaNorm(ctx, j)
			if err != nil {
				return err
			}
			r := spectra[j].records
			slow := r.slow.DamagePerSecond + a.Estimate.DamagePerSecond/records
			r.slow = a.Estimate
			r.slow.DamagePerSecond = slow
			r.analyses = append(r.analyses, a.Analysis)
			r.cycle = e.simulated.Devices[j].Ripple
			r.height += a.RippleHeight / records
			r.ripple += a.rippleDamage / mission.Duration() / records
			r.highTj += (a.Mean + 3*math.Sqrt(a.Bands.Variance())) / records
		}
	}
	return nil
}

// verdict returns the verdict on an estimate of the slow cycles' damage in 1/s.
func (r *inverterRecords) verdict(damagePerSecond float64) spectral.Verdict {
	if r.partial {
		return spectral.Verdict{Trust: spectral.Unreliable, Reason: "The spectrum spans more decades than the random records hold, " +
			"from which an inverter's damage is estimated; run wearbode simulate on a profile instead."}
	}
	return spectral.JudgeRecords(r.analyses, damagePerSecond)
}
