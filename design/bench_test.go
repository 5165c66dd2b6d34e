package design

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
)

// realCases returns a study on the files of a folder of the reference data, at a peak in A unless that is 0.
func realCases(t testing.TB, name, folder string, peak float64) (cases []*study.Case) {
	s := expect.Must(study.Load(testenv.Root("testdata", name)))
	for _, path := range expect.Must(filepath.Glob(filepath.Join(testenv.Shared(t, folder), "*.csv"))) {
		c, err := s.Open(t.Context(), path, study.Options{Peak: peak})
		if name == "outer.toml" && (err != nil || math.Abs(c.Mission.Step-0.1) > 1e-6) { // its gains are for that step
			continue
		}
		expect.NoError(t, err)
		t.Cleanup(func() { _ = c.Close() })
		cases = append(cases, c)
	}
	return cases
}

// checkOnProfile checks what each structure promises on every profile.
func checkOnProfile(t testing.TB, c *study.Case, r *Result) {
	b, ok := r.Baselines, r.Costs.RippleRatio <= 1 && (r.System.Converter.Schedule == nil || r.Costs.LossRatio <= 1.05) && r.Error <= r.Target
	switch r.Options.Structure {
	case Prefilter:
		ok = ok && r.Step.Settling <= max(10, 20*c.Mission.Step) && (r.LifeGain >= b.SlowerPI.LifeGain || b.SlowerPISettling > r.Options.Settle)
	case Governor, FrequencyGovernor:
		ok = ok && r.LifeGain >= b.CurrentLimit.LifeGain
	case Outer:
		ok = ok && 1.05*r.LifeGain >= max(b.BestPI.LifeGain, b.PIWithLimit.LifeGain, b.FlatWeight.LifeGain) && r.Costs.PeakError <= 1.5
	}
	if !ok {
		t.Errorf("%s, %s: gain %g at an error of %g, costs %+v, baselines %+v", c.Name, r.Options.Structure, r.LifeGain, r.Error, r.Costs, b)
	}
}

// The benchmark covers the long profiles too, and the medians.
func TestShortRealProfiles(t *testing.T) {
	for _, c := range realCases(t, "dc.toml", "profiles", 200) {
		if c.Mission.Current.Len() < 3000 {
			checkOnProfile(t, c, shape(t, c.System, Options{HeldOut: []model.Mission{c.Mission}}, c.Mission))
		}
	}
}

// BenchmarkRealProfiles times each structure on each profile. It logs the lowest, the median and the highest figures, and fails if a median is below its target.
func BenchmarkRealProfiles(b *testing.B) {
	for _, s := range []struct {
		structure Structure
		study     string
		target    float64
	}{{Prefilter, "dc.toml", 1.3}, {Frequency, "dc.toml", 2.5}, {Governor, "dc.toml", 3.3}, {FrequencyGovernor, "dc.toml", 10}, {Outer, "outer.toml", 3.3}} {
		b.Run(string(s.structure), func(b *testing.B) {
			cases, figures := realCases(b, s.study, "profiles", 200), map[string][]float64{}
			for _, c := range cases {
				b.Run(filepath.Base(c.Name), func(b *testing.B) {
					var r *Result
					for b.Loop() {
						r = expect.Must(Shape(b.Context(), c.System, []model.Mission{c.Mission}, Options{Structure: s.structure}))
					}
					checkOnProfile(b, c, r)
					for name, value := range figuresOf(r) {
						b.ReportMetric(value, name)
						figures[name] = append(figures[name], value)
					}
				})
			}
			for name, values := range figures {
				slices.Sort(values)
				b.Logf("%s: %.3g, %.3g, %.3g", name, values[0], values[len(values)/2], values[len(values)-1])
			}
			if gains := figures["gain"]; len(gains) == len(cases) && gains[len(gains)/2] < s.target {
				b.Errorf("the median gain is %g, below %g", gains[len(gains)/2], s.target)
			}
		})
	}
}

// figuresOf returns a result's life gains and errors by name, without those that it lacks.
func figuresOf(r *Result) map[string]float64 {
	b := r.Baselines
	figures := map[string]float64{"gain": r.LifeGain, "error": r.Error, "slower-pi": b.SlowerPI.LifeGain, "derating": b.Derating.LifeGain, "limit": b.CurrentLimit.LifeGain,
		"lowest-f": b.LowestFrequency.LifeGain, "best-pi": b.BestPI.LifeGain, "pi-limit": b.PIWithLimit.LifeGain, "flat": b.FlatWeight.LifeGain, "w": b.DamageWeight.LifeGain}
	if h := r.HeldOut; h != nil {
		figures["unseen-gain"], figures["unseen-error"], figures["unseen-ripple"], figures["bounds-exceeded"] = h.LifeGain, h.Error, h.Costs.RippleRatio, float64(len(r.ExceededBounds()))
	}
	for name, value := range figures {
		if math.IsNaN(value) {
			delete(figures, name)
		}
	}
	return figures
}

// BenchmarkTrips times each structure with a motor: for the longest measured trip, and for two trips with a check on the other three.
func BenchmarkTrips(b *testing.B) {
	var trips []model.Mission
	cases := realCases(b, "motor.toml", "drives", 0)
	for _, c := range cases {
		trips = append(trips, c.Mission)
	}
	for _, structure := range []Structure{Prefilter, Frequency, Governor, FrequencyGovernor} {
		for name, split := range map[string][2][]model.Mission{"B03": {trips[3:4]}, "A01+B03": {{trips[0], trips[3]}, {trips[1], trips[2], trips[4]}}} {
			b.Run(string(structure)+"/"+name, func(b *testing.B) {
				var r *Result
				for b.Loop() {
					r = expect.Must(Shape(b.Context(), cases[0].System, split[0], Options{Structure: structure, HeldOut: split[1]}))
				}
				checkOnProfile(b, cases[0], r)
				for name, value := range figuresOf(r) {
					b.ReportMetric(value, name)
				}
			})
		}
	}
}
