package app

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/prognosis"
)

// ageingFigure shows the nominal devices up to the first failure.
func ageingFigure(r *prognosis.Result) chart.Figure {
	rise := chart.Panel{Y: chart.Axis{Label: "Rise in resistance (%)", Zero: true}, Height: 0.7}
	tj := chart.Panel{Y: chart.Axis{Label: "Peak Tj (°C)"}, Height: 0.7}
	damage := chart.Panel{Y: chart.Axis{Label: "Damage", Zero: true}, Height: 0.7}
	for j, d := range r.Devices {
		series := func(name string, value func(prognosis.Condition) float64) chart.Series {
			s := chart.Series{Name: name, Color: chart.Nth(j)}
			for _, m := range r.Course {
				s.X, s.Y = append(s.X, m.Years), append(s.Y, value(m.Devices[j]))
			}
			return s
		}
		rise.Series = append(rise.Series, series(d.Name+", on-state", func(c prognosis.Condition) float64 { return 100 * c.OnStateRise }))
		thermal := series(d.Name+", thermal", func(c prognosis.Condition) float64 { return 100 * c.ThermalRise })
		thermal.Dashed = true
		if slices.ContainsFunc(thermal.Y, func(y float64) bool { return y > 0 }) {
			rise.Series = append(rise.Series, thermal)
		}
		tj.Series = append(tj.Series, series(d.Name, func(c prognosis.Condition) float64 { return c.TjMax }))
		aged := series(d.Name, func(c prognosis.Condition) float64 { return c.Damage })
		damage.Series = append(damage.Series, aged)
		if n := len(aged.X); n > 0 {
			damage.Series = append(damage.Series, chart.Series{Name: d.Name + " without ageing", Color: aged.Color, Dashed: true,
				X: []float64{0, aged.X[n-1]}, Y: []float64{aged.Y[0], aged.Y[0] + d.DamagePerYear*aged.X[n-1]}})
		}
	}
	if n := len(r.Course); n > 0 && r.AgedYears < r.Course[n-1].Years {
		damage.Series = append(damage.Series, chart.Series{Name: "calendar limit", Kind: chart.VLines, X: []float64{r.AgedYears}, Color: chart.Grey})
	}
	return chart.Figure{Title: "Ageing up to the first failure", X: chart.Axis{Label: "Age (years)"}, Panels: []chart.Panel{rise, tj, damage}}
}

// scatterFigure shows the share that has failed, on axes where a Weibull's lower tail is straight.
func scatterFigure(r *prognosis.Result, calendarYears float64) chart.Figure {
	odds := floats.LogSpan(make([]float64, 200), 1e-3, 200)
	curve := func(name string, color chart.Color, age func(share float64) float64) chart.Series {
		s := chart.Series{Name: name, Color: color}
		for _, x := range odds {
			share := x / (1 + x)
			s.X, s.Y = append(s.X, age(share)), append(s.Y, 100*share)
		}
		return s
	}
	var series []chart.Series
	for j, d := range r.Devices {
		const far = 30 // a device that starts to fail so much later than the last converter would only squeeze the plot
		if (len(r.Devices) > 1 || d.Count > 1) && !(d.Distribution.Quantile(1e-3) > far*r.Distribution.Quantile(0.995)) {
			series = append(series, curve("one "+d.Name, chart.Nth(j), d.Distribution.Quantile))
		}
	}
	whole := r.Distribution
	series = append(series, curve("converter", chart.Black, whole.Quantile))
	if w := whole.Weibull; !math.IsNaN(w.Shape) {
		fit := curve(fmt.Sprintf("Weibull fit of wear-out, shape %.3g", w.Shape), chart.Grey, func(share float64) float64 { return w.Scale * math.Pow(-math.Log1p(-share), 1/w.Shape) })
		fit.Dashed = true
		series = append(series, fit)
	}
	if calendarYears > 0 {
		series = append(series, chart.Series{Name: "calendar limit", Kind: chart.VLines, X: []float64{calendarYears}, Color: chart.Purple})
	}
	series = append(series, chart.Series{Name: "B1, B10 and median", Kind: chart.Points, Color: chart.Black, Bold: true,
		X: []float64{whole.B1, whole.B10, whole.Median}, Y: []float64{1, 10, 50}})
	figure := chart.New(chart.Axis{Label: "Age (years)", Log: true}, chart.Axis{Label: "Failed (%)", Log: true, Min: 0.1, Max: 100}, series...)
	figure.Title, figure.Panels[0].Height = "Share that has failed, with ageing and scatter", 1.4
	return figure
}
