// Package cycling adds up the damage of a temperature record that is given, not simulated.
package cycling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/warning"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/option"
	"example.org/wearbode/timedomain/rainflow"
)

// NoiseSwing is the swing in K up to which a simulated cycle is only rounding.
const NoiseSwing = 1e-6

// Use says what a record is counted for, which decides the temperatures that are refused.
type Use int

// The uses of a record. All but the last need finite values.
const (
	ForCycles   Use = iota // a user's record, to list its cycles: it must stay above absolute zero
	ForLife                // a user's record, to predict a life: it must stay from -100 to 400 °C
	ForSpectrum            // a random record of a PSD: above absolute zero, if the law depends on the mean
	Unchecked              // a record that the simulation has checked: the result has no temperatures
)

// Record is the result of counting a record of Tj.
type Record struct {
	Damage         float64 // share of life
	UntestedShare  float64 // share of Damage, 0 to 1, from cycles outside the law's tested range
	UntestedReason string  // see [lifetime.Miner.UntestedReason]
	Cycles         float64
	TjMin, TjMax   float64 // °C
	TjMean         float64 // °C; NaN unless the record is in memory, as [model.Samples]
	Warnings       []string
}

// CountRecord streams a record in °C through the rainflow counter and Miner's sum. It refuses
// values that cannot be temperatures, and warns where the law is not valid. Unless it is nil, visit
// gets the cycles with the share of life that each uses. Its slices are valid only during the call.
func CountRecord(ctx context.Context, tj model.Signal, use Use, law lifetime.Law, options rainflow.Options, visit func([]rainflow.Cycle, []float64)) (Record, error) {
	const (
		chunk            = 1 << 16
		highestRating    = 230       // °C, above every device's rating
		coldest, hottest = -100, 400 // °C, far outside any test: the column or its unit must be wrong
	)
	r := Record{TjMin: math.Inf(1), TjMax: math.Inf(-1), TjMean: math.NaN()}
	miner := lifetime.NewMiner(law)
	var damages []float64
	counter := rainflow.NewCounter(options, func(cycles []rainflow.Cycle) {
		damages = damages[:0]
		for _, c := range cycles {
			damages = append(damages, miner.Add(c.Range, c.Mean, c.OnTime, c.Count))
			r.Cycles += c.Count
		}
		if visit != nil {
			visit(cycles, damages)
		}
	})
	defer counter.Discard()
	buffer := make([]float64, min(chunk, tj.Len()))
	for first := 0; first < tj.Len(); first += chunk {
		samples := buffer[:min(chunk, tj.Len()-first)]
		if err := cmp.Or(tj.ReadAt(samples, first), r.check(samples, use, &law), ctx.Err()); err != nil {
			return Record{}, err
		}
		counter.Add(samples)
	}
	if err := counter.Close(); err != nil {
		return Record{}, err
	}
	if use == ForLife && (r.TjMin < coldest || r.TjMax > hottest) {
		return Record{}, fmt.Errorf("the temperature runs from %.4g to %.4g; give a junction temperature in °C, without gaps", r.TjMin, r.TjMax)
	}
	r.Damage, r.UntestedShare, r.UntestedReason = miner.Damage(), miner.UntestedShare(), miner.UntestedReason()
	if samples, ok := tj.(model.Samples); ok && use != Unchecked {
		r.TjMean = stat.Mean(samples, nil) // one sum, so that the size of a chunk does not change its rounding
	}
	if r.TjMax > highestRating {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the record reaches %.4g °C, where no lifetime law holds", r.TjMax))
	}
	r.Warnings = append(r.Warnings, warning.Untested(r.UntestedShare, "the damage", r.UntestedReason)...)
	return r, nil
}

// check adds samples to the record's extremes, and returns an error if the use does not allow them.
func (r *Record) check(samples []float64, use Use, law *lifetime.Law) error {
	if use == Unchecked {
		return nil
	}
	r.TjMin, r.TjMax = min(r.TjMin, floats.Min(samples)), max(r.TjMax, floats.Max(samples))
	switch {
	case floats.HasNaN(samples) || math.IsInf(r.TjMax, 1):
		return errors.New("the record has values that are not finite; give a junction temperature in °C, without gaps")
	case r.TjMin <= -lifetime.Kelvin && use != ForSpectrum:
		return option.Errorf("the record falls to %.4g, below absolute zero; choose a temperature in °C with Options.Column", r.TjMin)
	case r.TjMin <= -lifetime.Kelvin && law.DependsOnMean():
		return fmt.Errorf("the temperature falls to %.4g °C; check that the PSD is in K²/Hz, and its mean", r.TjMin)
	}
	return nil
}
