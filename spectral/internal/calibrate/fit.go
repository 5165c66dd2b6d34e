package main

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/spectral/internal/correction"
)

// fit finds the constants in four stages, so that each group keeps its own meaning.
// It starts from round values, and not from the constants that are in use.
func fit(s samples) (correction.Constants, error) {
	c := correction.Constants{Growth: 2, ByCollected: 1, ByMerged: 0.5, ByBreadth: 0.2, ByAlpha: 0.5, WideOnTime: 1,
		Edges: 0.5, Peaks: 0.1, Missed: 0.1, SmoothMissed: 0.5, EdgeScale: 0.1, SkewScale: 0.2, SkewOnTime: 1}
	// For a spectrum the errors are small, and the scatter of the count is known. So this is a plain weighted fit.
	overSpectra := func() (sum float64) {
		for i := range s.spectra {
			g := &s.spectra[i]
			e := math.Log(g.damage(&c)/g.counted) / math.Hypot(g.scatter, 0.01*g.Alpha) // beside the scatter, 1 % of the swing
			sum += e * e
		}
		return sum
	}
	overRecords := func(ratio func(r *record) float64) func() float64 {
		return func() (sum float64) {
			for i := range s.records {
				r, weight := &s.records[i], 1.0
				if r.gaussian { // they are few, because they are long
					weight = 10
				}
				sum += weight * penalty(ratio(r), r.Alpha)
			}
			return sum
		}
	}
	for _, stage := range []struct {
		cost      func() float64
		constants []*float64
	}{
		{overSpectra, []*float64{&c.Growth, &c.ByCollected, &c.ByMerged, &c.ByBreadth, &c.ByAlpha, &c.WideOnTime}},
		{overRecords(func(r *record) float64 { return r.Norm(&c) / r.countedAt1s }), []*float64{&c.Edges, &c.Peaks}},
		{overRecords(func(r *record) float64 { return r.Limited(&c) / r.countedAt1s }), []*float64{&c.Missed, &c.SmoothMissed, &c.EdgeScale, &c.SkewScale}},
		{overRecords(func(r *record) float64 { return r.Damage(&c) / r.counted }), []*float64{&c.SkewOnTime}},
	} {
		if err := minimise(stage.cost, stage.constants); err != nil {
			return c, err
		}
	}
	return c, nil
}

// penalty is the cost of an estimate that is ratio times rainflow, under a law with the exponent alpha. It is higher for
// an estimate that is too low, which is unsafe, and it grows faster than a square, so that the worst loads count.
func penalty(ratio, alpha float64) float64 {
	const (
		unsafeFactor = 1.6
		large        = 0.2 // the error at which the fourth power takes over
		steep        = 5   // a steeper law magnifies every error, and must not decide the fit
	)
	e := math.Log(ratio) * min(1, steep/alpha)
	if e < 0 {
		e *= unsafeFactor
	}
	return e * e * (1 + e*e/(large*large))
}

// minimise sets some positive constants to where a cost is least, with three digits.
func minimise(cost func() float64, constants []*float64) error {
	start := make([]float64, len(constants))
	for i, constant := range constants {
		start[i] = math.Log(*constant)
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		for i, constant := range constants {
			*constant = math.Exp(x[i])
		}
		return cost()
	}}
	result, err := optimize.Minimize(problem, start, &optimize.Settings{Converger: &optimize.FunctionConverge{Relative: 1e-9, Iterations: 40}}, &optimize.NelderMead{})
	if err != nil {
		return err
	}
	for i, constant := range constants {
		*constant = num.Round(math.Exp(result.X[i]), 3)
	}
	return nil
}
