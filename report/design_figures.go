package report

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
)

// designFigures draws the figures of each design in a report, against what they share.
type designFigures struct {
	own        transfer.System // the closed loop that the design started from
	mission    model.Mission
	name       string // of the mission
	before     *passExtremes
	beforeName string
}

// newDesignFigures takes the mission that does most damage.
func newDesignFigures(ctx context.Context, d Design) (f *designFigures, err error) {
	shown, before := 0, d.Given
	for i, o := range d.Result.Missions {
		if o.Before.Damage > d.Result.Missions[shown].Before.Damage {
			shown = i
		}
	}
	f = &designFigures{mission: d.Missions[shown], name: d.Names[shown], beforeName: "the study"}
	if !d.Result.OverGiven {
		before.Loop, before.Limit, before.Governor, f.beforeName = transfer.Loop{}, 0, nil, "perfect tracking"
	}
	if f.own, err = design.ClosedLoop(d.Given); err == nil {
		f.before, err = f.record(ctx, before)
	}
	return f, err
}

const (
	colorBefore = chart.Grey
	colorDesign = chart.Blue
)

// passExtremes is the extremes of a pass's current and switching frequency, and of each device's Tj.
type passExtremes struct {
	stride       int // samples in a column
	current, fSw extremes
	tj           [2]extremes
}

func (f *designFigures) record(ctx context.Context, system model.System) (*passExtremes, error) {
	const columns = 3000 // each design of the page has its own
	o := &passExtremes{stride: (f.mission.Current.Len() + columns - 1) / columns}
	_, err := timedomain.Simulate(ctx, system, f.mission, timedomain.Options{FineTrace: func(t *timedomain.Trace) error {
		stride := o.stride * t.Substeps
		o.current.add(t.First, stride, t.Current, t.Current)
		kHz := floats.ScaleTo(make([]float64, len(t.FSw)), 1e-3, t.FSw)
		o.fSw.add(t.First, stride, kHz, kHz)
		for j, d := range t.Devices {
			o.tj[j].add(t.First, stride, d.Valley, d.Peak)
		}
		return nil
	}})
	return o, err
}

// at returns the figures of one point of a structure.
func (f *designFigures) at(ctx context.Context, p design.Point, structure design.Structure) ([]page.Block, error) {
	after, err := f.record(ctx, p.System)
	if err != nil {
		return nil, err
	}
	switch structure {
	case design.Frequency, design.FrequencyGovernor:
		return []page.Block{f.beforeAndAfter(p, after), f.schedule(p)}, nil
	case design.Governor:
		return []page.Block{f.beforeAndAfter(p, after)}, nil
	}
	bode, err := f.bode(p)
	if err != nil {
		return nil, err
	}
	step, err := f.step(p)
	return []page.Block{f.beforeAndAfter(p, after), bode, step}, err
}

func frontierFigure(points []design.Point, chosen design.Point) page.Figure {
	curve := func(name string, color chart.Color, gain func(design.Point) float64) chart.Series {
		s := chart.Series{Name: name, Kind: chart.LinePoints, Color: color}
		for _, p := range points {
			s.X, s.Y = append(s.X, 100*p.Target), append(s.Y, gain(p))
		}
		return s
	}
	reference, _ := chosen.System.Reference()
	verified := curve("design, by rainflow", colorDesign, func(p design.Point) float64 { return p.LifeGain })
	predicted := curve("design, predicted", chart.Sky, func(p design.Point) float64 { return p.PredictedLifeGain })
	verified.Bold, predicted.Dashed = true, true
	series := slices.DeleteFunc([]chart.Series{
		{Kind: chart.VLines, X: []float64{100 * chosen.Target}, Color: chart.Black, Dashed: true},
		curve("slower PI", chart.Purple, func(p design.Point) float64 { return p.Baselines.SlowerPI.LifeGain }),
		curve("scaling down", chart.Green, func(p design.Point) float64 { return p.Baselines.Derating.LifeGain }),
		curve(reference+" limit", chart.Orange, func(p design.Point) float64 { return p.Baselines.CurrentLimit.LifeGain }),
		predicted, verified,
	}, func(s chart.Series) bool { return len(s.Y) > 0 && math.IsNaN(floats.Max(s.Y)) })
	return page.Figure{
		Chart:   chart.New(chart.Axis{Label: "Tracking error (%)", Zero: true}, chart.Axis{Label: "Life gain (×)", Log: true}, series...),
		Caption: "The frontier. Each point is a separate design, and the vertical line marks the one shown below. The life gains of the simple alternatives also come from rainflow counting.",
	}
}

func (f *designFigures) beforeAndAfter(p design.Point, after *passExtremes) page.TimePlot {
	unit, seconds := timeUnit(f.mission.Duration())
	dx := float64(after.stride) * f.mission.Step / seconds
	figure := page.TimePlot{
		Chart: chart.Figure{X: chart.Axis{Label: "Time (" + unit + ")"}, Panels: []chart.Panel{
			{Y: currentAxis(&p.System.Converter), Series: []chart.Series{f.before.current.series(f.beforeName, dx, colorBefore), after.current.series("design", dx, colorDesign)}},
			{Y: chart.Axis{Label: "Tj (°C)"}, Series: []chart.Series{f.before.tj[p.Device].series("", dx, colorBefore), after.tj[p.Device].series("", dx, colorDesign)}},
		}},
		Caption: "The current and the junction temperature Tj of the " + device.Role(p.Device) + " over one pass of " + f.name + ", before and after.",
	}
	if p.System.Converter.Schedule != nil {
		figure.Chart.Panels = append(figure.Chart.Panels, chart.Panel{Y: chart.Axis{Label: "f_sw (kHz)", Zero: true}, Height: 0.6,
			Series: []chart.Series{after.fSw.series("", dx, colorDesign), f.before.fSw.series("", dx, colorBefore)}})
	}
	return figure
}

func (f *designFigures) schedule(p design.Point) page.Figure {
	table := p.System.Converter.Schedule
	current := slices.Concat([]float64{0}, table.Current, []float64{1.1 * max(slices.Max(table.Current), slices.Max(f.before.current.high), -slices.Min(f.before.current.low))})
	kHz := make([]float64, len(current))
	for k, at := range current {
		kHz[k] = table.At(at) / 1e3
	}
	return page.Figure{
		Chart:   chart.New(currentAxis(&p.System.Converter), chart.Axis{Label: "f_sw (kHz)", Zero: true}, chart.Series{X: current, Y: kHz, Color: colorDesign, Bold: true}),
		Caption: "The schedule of the switching frequency over the magnitude of the current.",
	}
}

func (f *designFigures) bode(p design.Point) (page.Figure, error) {
	low, high := 0.1/f.mission.Duration(), 1/f.mission.Step
	poles, err := p.Closed.Poles()
	if err != nil {
		return page.Figure{}, err
	}
	for _, pole := range poles {
		corner := cmplx.Abs(pole) / (2 * math.Pi)
		low, high = min(low, corner/10), max(high, corner)
	}
	hz := floats.LogSpan(make([]float64, 240), low, high)
	panels := []chart.Panel{
		{Y: chart.Axis{Label: "Gain", Zero: true}, Height: 0.8},
		{Y: chart.Axis{Label: "Phase (°)"}, Height: 0.6},
		{Y: chart.Axis{Label: "Relative error", Log: true, Decades: 3}, Height: 0.6},
	}
	for i, closed := range []transfer.System{f.own, p.Closed} {
		response, err := closed.Response()
		if err != nil {
			return page.Figure{}, err
		}
		var gain, phase, trackingError []float64
		last := 0.0
		for _, at := range hz {
			t := response.At(at)
			last += math.Remainder(cmplx.Phase(t)*180/math.Pi-last, 360)
			gain, phase, trackingError = append(gain, cmplx.Abs(t)), append(phase, last), append(trackingError, cmplx.Abs(1-t))
		}
		for k, y := range [][]float64{gain, phase, trackingError} {
			name := describe.When(k == 0, []string{"the study's loop", "design"}[i])
			panels[k].Series = append(panels[k].Series, chart.Series{Name: name, X: hz, Y: y, Color: []chart.Color{colorBefore, colorDesign}[i]})
		}
	}
	return page.Figure{
		Chart:   chart.Figure{X: chart.Axis{Label: "Frequency (Hz)", Log: true}, Panels: panels},
		Caption: "Bode plot of the closed loop T, from the reference to the loop's output, and of the relative tracking error |1 − T|." + describe.When(designtext.HasLimit(p), " The limit is not included."),
	}, nil
}

func (f *designFigures) step(p design.Point) (page.Figure, error) {
	own, err := design.StepOf(f.own)
	ends := slices.Concat(own.Times, p.Step.Times, []float64{f.mission.Step, f.mission.Duration()})
	// Beyond its own time constants a response stays as it is.
	curve := func(name string, s design.Step, color chart.Color) chart.Series {
		if len(s.Times) == 0 {
			s = design.Step{Times: []float64{slices.Min(ends)}, Values: []float64{f.own.D[0][0]}}
		}
		return chart.Series{Name: name, Color: color, X: append(slices.Clip(s.Times), slices.Max(ends)), Y: append(slices.Clip(s.Values), s.Values[len(s.Values)-1])}
	}
	return page.Figure{
		Chart: chart.New(chart.Axis{Label: "Time (s)", Log: true}, chart.Axis{Label: "Output over reference", Zero: true},
			curve("the study's loop", own, colorBefore), curve("design", p.Step, colorDesign)),
		Caption: "The response to a step of the reference" + describe.When(designtext.HasLimit(p), " that stays within the limit") + ". Time is logarithmic, to show both the rise and the slow settling.",
	}, err
}
