package calibrate

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
)

func (f *fit) result(ctx context.Context) (*Result, error) {
	covariance := f.covariance()
	r := &Result{Constants: f.constants(covariance), ResidualSD: math.Exp(f.logSD) * math.Sqrt(float64(f.failures())/f.degreesOfFreedom())}
	r.Section = f.section(r.Constants)
	var err error
	if r.Law, err = lifetime.New(f.name, r.Section); err != nil {
		return nil, fmt.Errorf("the tests give no usable law; check that life falls as the swing rises, and that the columns are the right ones (%w)", err)
	}
	for _, mu := range f.predict(f.p) {
		r.Fitted = append(r.Fitted, math.Exp(mu))
	}
	if r.LeaveOneOutSD, err = f.leaveOneOut(ctx); err != nil {
		return nil, err
	}
	r.Warnings = slices.Concat(f.warnings, f.correlationWarnings(covariance), f.plausibilityWarnings(r))
	return r, nil
}

func (f *fit) constants(covariance *mat.SymDense) []Constant {
	var constants []Constant
	published := f.law.Constants()
	for j, t := range f.terms {
		c := Constant{Key: t.key, Value: published[t.key], Low: math.NaN(), High: math.NaN(), Held: true}
		if k := slices.Index(f.free, j); k >= 0 {
			p, halfWidth := f.p[j], f.halfWidth(covariance, k)
			if math.Abs(p) < 1e-5 {
				p = 0
			}
			value := num.Round(t.value(p), 7) // as a study will hold it
			c = Constant{Key: t.key, Value: value, Low: t.value(p - halfWidth), High: t.value(p + halfWidth)}
		}
		constants = append(constants, c)
	}
	return constants
}

// section returns the keys of the study's [law] section.
func (f *fit) section(constants []Constant) map[string]float64 {
	s := maps.Clone(f.given)
	for _, c := range constants {
		if c.Key != "diode_factor" || !c.Held {
			s[c.Key] = c.Value
		}
	}
	s["failure_probability"] = 0.5
	tested := f.tested()
	s["swing_min"], s["swing_max"] = tested.MinSwing, tested.MaxSwing
	if tested.MaxOnTime > 0 {
		s["t_on_min"], s["t_on_max"] = tested.MinOnTime, tested.MaxOnTime
	} else {
		delete(s, "t_on_min")
		delete(s, "t_on_max")
	}
	var means []float64
	for _, t := range f.tests {
		if !t.Survived {
			means = append(means, num.Round(t.Mean, 12)) // a mean may be a difference of two columns
		}
	}
	if !floats.HasNaN(means) {
		s["tj_mean_min"], s["tj_mean_max"] = slices.Min(means), slices.Max(means)
	}
	return s
}

// leaveOneOut refits without each failure in turn. One that alone determines a constant cannot be predicted.
func (f *fit) leaveOneOut(ctx context.Context) (float64, error) {
	const most = 200
	stride, seen := (f.failures()+most-1)/most, 0
	squares, count := 0.0, 0.0
	for i, t := range f.tests {
		if t.Survived {
			continue
		}
		seen++
		if seen%stride != 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		rest := *f
		rest.omitted = i
		if len(rest.independent(f.free)) == len(f.free) {
			rest.maximise()
			residual := math.Log(t.Cycles) - rest.predict(rest.p)[i]
			squares, count = squares+residual*residual, count+1
		}
	}
	return math.Sqrt(squares / count), nil
}

// plausibilityWarnings lists the reasons not to trust the fitted law. Its thresholds choose only the warnings.
func (f *fit) plausibilityWarnings(r *Result) []string {
	var warnings []string
	add := func(format string, a ...any) { warnings = append(warnings, fmt.Sprintf(format, a...)) }
	if f.has(temperature) && r.Law.Cycles(80, 120, 1) > r.Law.Cycles(80, 60, 1) {
		add("The fitted life rises with the temperature, which is not physical. Do not use the law outside the tested temperatures.")
	}
	if f.has(heating) && r.Law.Cycles(80, 100, 10) > r.Law.Cycles(80, 100, 1) {
		add("The fitted life rises with the heating time, which is not physical. Do not use the law outside the tested times.")
	}
	if !f.has(temperature) {
		add("Law %s ignores the temperature, so it is valid only at the temperature of the tests.", f.name)
	}
	if !f.has(heating) && varies(f.tests, Test.onTime) {
		add("The tests vary the heating time, which law %s ignores.", f.name)
	}
	for _, key := range buildKeys(f.name) {
		if varies(f.tests, func(t Test) float64 { return t.Build[key] }) {
			add("The samples differ in %s. The law is written for %g; set that key to your device's value.", key, r.Section[key])
		}
	}
	if f.degreesOfFreedom() < 5 {
		add("With only %d failures, the scatter itself is uncertain.", f.failures())
	}
	if r.ResidualSD > 0.7 {
		add("The tests scatter about the law by a factor of %.2g. Check whether they mix different devices or failure modes.", math.Exp(r.ResidualSD))
	}
	// A correct set of tests has an outlier beyond this limit in 1 % of fits (Bonferroni).
	limit := distuv.UnitNormal.Quantile(1-0.005/float64(len(f.tests))) * max(r.ResidualSD, 0.01)
	for i, t := range f.tests {
		if residual := math.Log(t.Cycles / r.Fitted[i]); residual > limit || -residual > limit && !t.Survived {
			add("Test %d lasted %.2g times the fitted life; check it.", i+1, math.Exp(residual))
		}
	}
	return warnings
}
