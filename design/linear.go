package design

import (
	"cmp"
	"context"
	"math"

	"example.org/wearbode/internal/estimate"
	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
)

// linearModel is what a synthesis knows of the missions and of the damage.
type linearModel struct {
	spectrum   spectrum
	weights    weights   // without their poles and their error
	weightsErr error     // why there are no weights
	synthesis  Synthesis // without its plant
}

// newLinearModel finds the spectrum of the references, and the weights for the device with the most damage.
func newLinearModel(ctx context.Context, p *problem) (*linearModel, error) {
	var spectra []spectral.Bands
	var band logRange
	for _, r := range p.objective.records {
		bands, err := spectral.Periodogram(r.reference, r.mission.Step)
		if err != nil {
			return nil, err
		}
		spectra = append(spectra, bands)
		band = logRange{min(cmp.Or(band.low, math.Inf(1)), math.Pi/r.mission.Duration()), max(band.high, math.Pi/r.mission.Step)}
	}
	if len(p.Spectrum) > 0 {
		spectra = []spectral.Bands{p.Spectrum}
	}
	before, runs := p.missions.before, p.missions.beforeRuns
	currents, err := p.objective.currents(ctx, before)
	if err != nil {
		return nil, err
	}
	weakest, _ := runs.weakest()
	small, gain := runs.estimates[runs.worstMission()][weakest].Linear, estimate.LossGain(&before, currents[runs.worstMission()], runs.meanTj(), weakest)
	m := &linearModel{spectrum: newSpectrum(spectra, band)}
	// A law may rise with the swing where a mission's swings are tiny. The polish then runs without the weights.
	var weight *transfer.Weight
	if weight, m.weightsErr = transfer.NewWeight(small.G_TP, small.Law); m.weightsErr == nil {
		var rms float64
		m.weights, rms, m.weightsErr = fitWeights(ctx, m.spectrum, weight)
		m.synthesis = Synthesis{LossGain: gain, WeightedRMS: gain * rms}
	}
	return m, ctx.Err()
}
