package synthetic

import (
	"context"
	"math"
	"slices"

	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/fft"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// Mission is a junction temperature that a synthetic load gives.
type Mission struct {
	Family string
	Tj     []float64 // °C
	Step   float64   // s
	Once   bool
}

// DrawMission puts a load of any family through a random loss and a random thermal network.
func DrawMission(seed uint64) Mission {
	d := NewGenerator(seed)
	family := Families[seed%uint64(len(Families))]
	samples := d.LogBetween(500, 16000)
	if d.IntN(16) == 0 {
		samples = d.LogBetween(16000, 120000)
	}
	load := Scaled(family.Draw(d, fft.QuickLength(int(samples))), 1)
	m := Mission{Family: family.Name, Step: d.LogBetween(0.02, 5), Once: d.IntN(6) == 0}
	if d.IntN(4) == 0 {
		m.Step = d.LogBetween(0.001, 1000)
	}
	r := []float64{0.04, 0.16, 0.28, 0.18, 0.34}
	tau := []float64{0.001, 0.01, 0.1, 1, 20}
	for i := range r {
		r[i] *= d.LogBetween(0.4, 2.5)
		tau[i] *= d.LogBetween(0.3, 3)
	}
	square, rise := d.Between(0.2, 1), d.LogBetween(25, 110)
	loss := Fill(len(load), func(i int) float64 { return rise * math.Abs(load[i]) * (1 - square + square*math.Abs(load[i])) })
	m.Tj = Heat(loss, m.Step, r, tau, d.Between(20, 70), m.Once)
	return m
}

// Heat returns the temperature in °C behind a Foster network, for a loss in W, a step and time constants in s, and resistances in K/W.
func Heat(loss []float64, step float64, r, tau []float64, ambient float64, once bool) []float64 {
	tj := Fill(len(loss), func(int) float64 { return ambient })
	for k := range r {
		gain, rise := num.StepResponse(step/tau[k]), 0.0
		if !once {
			for _, p := range loss {
				rise += gain * (r[k]*p - rise)
			}
			rise /= num.StepResponse(step * float64(len(loss)) / tau[k])
		}
		for i, p := range loss {
			rise += gain * (r[k]*p - rise)
			tj[i] += rise
		}
	}
	return tj
}

// Duration returns the length of the mission in s.
func (m Mission) Duration() float64 { return m.Step * float64(len(m.Tj)) }

// IsSteady reports a temperature that hardly moves, for which no law holds.
func (m Mission) IsSteady() bool { return slices.Max(m.Tj)-slices.Min(m.Tj) < 0.5 }

// Cycles returns the rainflow cycles.
func (m Mission) Cycles() (all []rainflow.Cycle) {
	m.count(Laws[0], func(cycles []rainflow.Cycle, _ []float64) { all = append(all, cycles...) })
	return all
}

// Counted returns the rainflow damage in 1/s.
func (m Mission) Counted(law lifetime.Law) float64 { return m.count(law, nil).Damage / m.Duration() }

func (m Mission) count(law lifetime.Law, visit func([]rainflow.Cycle, []float64)) cycling.Record {
	return must(cycling.CountRecord(context.Background(), model.Samples(m.Tj), cycling.Unchecked, law, rainflow.Options{Step: m.Step, Once: m.Once}, visit))
}

func mustLaw(name string, constants map[string]float64) lifetime.Law {
	return must(lifetime.New(name, constants))
}

// Laws holds a law of every kind.
var Laws = []lifetime.Law{
	mustLaw("semikron-baseplate", map[string]float64{"low_swing": 0}),
	mustLaw("semikron-baseplate", map[string]float64{"low_swing": 1}),
	mustLaw("semikron-sintered", map[string]float64{"low_swing": 1}),
	mustLaw("skim63", nil),
	mustLaw("cips08", nil),
	mustLaw("lesit", nil),
	mustLaw("coffin-manson", nil),
	mustLaw("norris-landzberg", map[string]float64{"n_test": 1e5, "swing_test": 80, "t_max_test": 150, "t_on_test": 2}),
	mustLaw("power", map[string]float64{"a": 1e12, "alpha": 3}),
	mustLaw("power", map[string]float64{"a": 1e12, "alpha": 4.3}),
	mustLaw("power", map[string]float64{"a": 1e12, "alpha": 7}),
}

// must is for calls whose arguments are drawn from valid ranges.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
