package cycling

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// Record is what a user's record of Tj comes to.
type Record struct {
	Sum
	TjMin, TjMax float64 // °C
	Warnings     []string
}

// CountRecord is [Count] for a record that comes from a user. It refuses values that
// cannot be temperatures in °C, and warns where the law does not hold.
// The function cycles may be nil, and is otherwise called like [Hooks].Cycles.
func CountRecord(ctx context.Context, tj model.Signal, law lifetime.Law, options rainflow.Options, cycles func([]rainflow.Cycle, []float64)) (r Record, err error) {
	const hottest = 230 // °C, above every device's rating
	r.TjMin, r.TjMax = math.Inf(1), math.Inf(-1)
	r.Sum, err = Count(ctx, tj, law, options, Hooks{Cycles: cycles, Samples: func(samples []float64) error {
		r.TjMin, r.TjMax = min(r.TjMin, floats.Min(samples)), max(r.TjMax, floats.Max(samples))
		switch {
		case floats.HasNaN(samples) || math.IsInf(r.TjMax, 1):
			return errors.New("the record has values that are not finite; give a junction temperature in °C, without gaps")
		case r.TjMin <= -lifetime.Kelvin:
			return fmt.Errorf("the record falls to %.4g, below absolute zero; choose a temperature in °C with --column", r.TjMin)
		}
		return nil
	}})
	if r.TjMax > hottest {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the record reaches %.4g °C, where no lifetime law holds", r.TjMax))
	}
	if r.UntestedShare > 0.5 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%.0f %% of the damage comes from cycles outside the law's tested range, so the life is an extrapolation", 100*r.UntestedShare))
	}
	return r, err
}
