package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/correction"
	"example.org/wearbode/spectral/internal/synthetic"
)

// samples holds what the α-norm measures on synthetic loads, beside their rainflow damage in 1/s.
type samples struct {
	records []record
	spectra []spectrum
}

// record is one record under one law.
type record struct {
	correction.Measures
	family               string
	gaussian             bool
	counted, countedAt1s float64 // with the dwell as the heating time, and with 1 s
}

// spectrum is the periodogram of a long Gaussian record, under one law.
type spectrum struct {
	correction.Bandwidth
	law                   string
	singleMoment, counted float64
	at1s                  float64 // single moment with a heating time of 1 s
	scatter               float64 // the standard error of counted, as a share of it
}

func (s *spectrum) damage(c *correction.Constants) float64 {
	return s.at1s * s.Gain(c) * s.OnTimeGain(c)
}

// drawSamples draws so many loads and Gaussian spectra, with the seeds from first on.
func drawSamples(first uint64, loads, spectra int) (s samples, err error) {
	for seed := first; seed < first+uint64(loads); seed++ {
		if err := s.addRecord(synthetic.DrawMission(seed), seed, false); err != nil {
			return s, err
		}
	}
	for seed := first; seed < first+uint64(spectra); seed++ {
		m := synthetic.DrawSpectrum(seed, 3).LongMission(seed)
		if err := s.addRecord(m, seed, true); err != nil {
			return s, err
		}
		if err := s.addSpectra(m); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (s *samples) addRecord(m synthetic.Mission, seed uint64, gaussian bool) error {
	if m.IsSteady() {
		return nil
	}
	r, law := record{family: m.Family, gaussian: gaussian}, synthetic.Laws[seed%uint64(len(synthetic.Laws))]
	if gaussian {
		r.family = "Gaussian, " + m.Family
	}
	_, err := spectral.Analyse(correction.Observe(context.Background(), &r.Measures), m.Tj, m.Step, law, spectral.Options{Once: m.Once, Quick: true})
	for _, c := range m.Cycles() {
		r.counted += c.Count * law.Damage(c.Range, c.Mean, c.OnTime) / m.Duration()
		r.countedAt1s += c.Count * law.Damage(c.Range, c.Mean, 1) / m.Duration()
	}
	s.records = append(s.records, r)
	return err
}

// addSpectra takes the record's own periodogram, which removes much of the scatter between records.
func (s *samples) addSpectra(m synthetic.Mission) error {
	bands, err := spectral.Periodogram(m.Tj, m.Step)
	if err != nil {
		return err
	}
	var lines []correction.Line
	for _, band := range bands {
		lines = append(lines, correction.Line{Hz: band.Hz, Variance: band.Variance})
	}
	laws := map[string]lifetime.Law{"semikron-baseplate": synthetic.Laws[0], "cips08": synthetic.Laws[4]}
	for _, alpha := range []float64{3, 4, 5, 7, 9} {
		if laws[fmt.Sprint("α = ", alpha)], err = lifetime.New("power", map[string]float64{"a": 1e12, "alpha": alpha}); err != nil {
			return err
		}
	}
	cycles := withTruePeaks(m).Cycles()
	for _, name := range slices.Sorted(maps.Keys(laws)) {
		law := laws[name]
		tangent, _ := spectral.Tangent(bands, synthetic.MeanTj, law)
		g := spectrum{Bandwidth: correction.NewBandwidth(lines, tangent), law: name, singleMoment: spectral.SingleMomentDamage(bands, tangent)}
		g.at1s = spectral.SingleMomentDamage(bands, lifetime.PowerLaw{Alpha: tangent.Alpha, K: tangent.K * tangent.OnTimeFactor(1)})
		for _, c := range cycles {
			damage := c.Count * law.Damage(c.Range, c.Mean, c.OnTime) / m.Duration()
			g.counted, g.scatter = g.counted+damage, g.scatter+damage*damage
		}
		g.scatter = math.Sqrt(g.scatter) / g.counted
		s.spectra = append(s.spectra, g)
	}
	return nil
}

// withTruePeaks moves each extreme to the top of a parabola through its neighbours, since a spectrum stands for the continuous signal.
func withTruePeaks(m synthetic.Mission) synthetic.Mission {
	x := m.Tj
	m.Tj = slices.Clone(x)
	for i := 1; i < len(x)-1; i++ {
		if before, after := x[i-1]-x[i], x[i+1]-x[i]; before*after > 0 {
			m.Tj[i] -= (after - before) * (after - before) / (8 * (before + after))
		}
	}
	return m
}
