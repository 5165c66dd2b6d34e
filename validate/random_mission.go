package validate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
)

// RandomMission returns a Gaussian record of a current's spectrum as a repeating
// mission, with a warning if it cannot hold all of it. Equal seeds give equal missions.
func (s Spectrum) RandomMission(seed uint64) (mission model.Mission, warnings []string, err error) {
	p := newPlan(s.Bands, s.Bands, longRecords)
	mission, err = s.mission(p, seed)
	return mission, p.warnings(s.Bands, s.Bands), err
}

// plan is the sampling of a random record.
type plan struct {
	samples int
	step    float64
}

// longRecords is the fewest samples of a record that is counted. The most are 8 times as many.
const longRecords = 1 << 17

// plan returns the sampling for the load in a system, where it gives the spectrum tj. An inverter is slow to
// simulate in short steps, so a faint floor does not set its step. The network filters that floor out.
func (s Spectrum) plan(system *model.System, tj spectral.Bands, fewest int) plan {
	const faint = 0.015 // of the variance
	source := s.Bands
	if s.drives(system) {
		for rest := faint * source.Variance(); len(source) > 1 && source[len(source)-1].Variance < rest; source = source[:len(source)-1] {
			rest -= source[len(source)-1].Variance
		}
	}
	return newPlan(source, tj, fewest)
}

// manyPeriods reports whether an inverter's output turns so often in a record that its starting angle does not matter.
func (p plan) manyPeriods(system *model.System) bool {
	return math.Abs(system.Converter.FOut)*p.step*float64(p.samples) > 100
}

// newPlan resolves the source's fast part and holds the slow part of both it and its Tj, as far as a record's length allows.
func newPlan(source, tj spectral.Bands, fewest int) plan {
	most := 8 * float64(fewest)
	step, duration := source.Sampling()
	if step == 0 {
		return plan{fewest, 1}
	}
	_, slow := tj.Sampling()
	duration = max(duration, slow)
	samples := int(min(max(math.Exp2(math.Ceil(math.Log2(duration/step))), float64(fewest)), most))
	// Where both cannot be had, fall equally short of each.
	return plan{samples, step * math.Sqrt(max(duration/step/most, 1))}
}

func (p plan) warnings(source, tj spectral.Bands) (warnings []string) {
	for _, spectrum := range []spectral.Bands{source, tj} {
		held := spectrum.Shaped(func(hz float64) float64 {
			if hz*p.step > 0.5 || hz*p.step*float64(p.samples) < 0.5 {
				return 0
			}
			return 1
		})
		if lost := 1 - held.Variance()/spectrum.Variance(); lost > 0.02 {
			return []string{fmt.Sprintf("the spectrum spans more decades than a random record holds: the records lack %.0f %% of its variance, "+
				"so their rainflow damage may be too low", 100*lost)}
		}
	}
	return nil
}

// mission returns a random record of the load, as a mission's current.
func (s Spectrum) mission(p plan, seed uint64) (model.Mission, error) {
	record, err := s.Bands.Record(p.samples, p.step, seed)
	floats.AddConst(s.Mean, record)
	return model.Mission{Step: p.step, Current: model.Samples(record)}, err
}
