package report

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
)

// Design is the report on a designed loop.
type Design struct {
	Result   *design.Result
	Given    model.System // the system that the design started from
	Missions []model.Mission
	Names    []string // of the missions
}

// Write writes the report as one HTML page. It simulates the mission that does most
// damage once more for each point of the frontier.
func (d Design) Write(ctx context.Context, w io.Writer, about About) error {
	r := d.Result
	points := r.Frontier
	if len(points) == 0 {
		points = []design.Point{r.Point}
	}
	shown := 0
	for i, o := range r.Missions {
		if o.Before.Damage > r.Missions[shown].Before.Damage {
			shown = i
		}
	}
	own, err := d.Given.Loop.ClosedLoop()
	if err != nil {
		return err
	}
	figures := &designFigures{points: points, own: own, mission: d.Missions[shown], name: d.Names[shown]}
	perfect := d.Given
	perfect.Loop, perfect.Limit = transfer.Loop{}, 0
	if figures.before, err = figures.record(ctx, perfect); err != nil {
		return err
	}
	slider, table := page.Slider{Label: "Tracking error"}, page.Table{Header: designtext.FrontierHeader(r.Point)}
	for i, point := range points {
		blocks, err := figures.at(ctx, point)
		if err != nil {
			return err
		}
		if point.Target == r.Target {
			slider.Start = i
		}
		table.Rows = append(table.Rows, designtext.FrontierRow(point))
		slider.Stops = append(slider.Stops, page.Stop{
			Label:  fmt.Sprintf("%s: life %s", output.Percent(point.Target), designtext.Times(point.LifeGain)),
			Blocks: append(blocks, d.details(point)...),
		})
	}
	reference, _ := d.Given.Reference()
	p := about.newPage("A current loop designed for life", r.Warnings)
	p.Headlines = d.headlines()
	p.Summary = []string{designtext.Verdict(r.Point, r.Options), "The life gain is the rainflow damage with perfect tracking, divided by the damage with the design. " +
		"The tracking error is the RMS of " + reference + " minus reference, divided by the standard deviation of the reference."}
	p.Sections = []page.Section{
		{Title: "Along the frontier", Blocks: []page.Block{slider}},
		{Title: "Life gain at each error", Blocks: []page.Block{table}},
		about.assumptions(assumptions(d.Given)),
	}
	return p.Write(w)
}

func (d Design) headlines() page.Headlines {
	r := d.Result
	best := designtext.Alternatives(r.Point)[0]
	tone := page.Good
	if best.Beats(r.Point) {
		tone = page.Caution
	}
	if r.LifeGain < 1 {
		tone = page.Bad
	}
	return page.Headlines{
		{Label: "Life gain", Value: designtext.Times(r.LifeGain), Note: "by rainflow; predicted " + designtext.Times(r.PredictedLifeGain), Tone: tone},
		{Label: "Tracking error", Value: output.Percent(r.Error), Note: when(len(r.Missions) > 1, "on the worst profile")},
		{Label: "Best simple alternative", Value: designtext.Times(best.LifeGain), Note: best.Name},
	}
}

// details returns the figures of a point as tables.
func (d Design) details(p design.Point) []page.Block {
	var f facts
	f.add("Design", designtext.Description(p))
	if p.Robustness != nil {
		f.add("Margins", designtext.Margins(p.Robustness))
	}
	f.add("Weakest device", when(len(p.System.Converter.Parts()) > 1, device.Role(p.Device)))
	for _, a := range designtext.Alternatives(p) {
		f.add(output.Capitalised(a.Name), designtext.Times(a.LifeGain), a.Setting)
	}
	table := page.Table{Header: []string{"Profile", "Error", "Life gain", "Life before", "Life after", "Peak Tj before", "Peak Tj after", "Peak current"}}
	for i, o := range p.Missions {
		table.Rows = append(table.Rows, []string{
			d.Names[i], output.Percent(o.Error), designtext.Times(o.LifeGain()), output.Life(o.Before.LifeYears), output.Life(o.After.LifeYears),
			fmt.Sprintf("%.1f °C", o.Before.TjMax), fmt.Sprintf("%.1f °C", o.After.TjMax), output.Number(o.PeakCurrent) + " A",
		})
	}
	return []page.Block{page.Facts(f), table}
}

// designFigures draws the figures of each point on a frontier, against what they share.
type designFigures struct {
	points  []design.Point
	own     transfer.System // the closed loop that the design started from
	mission model.Mission
	name    string        // of the mission
	before  *passExtremes // under perfect tracking
}

const (
	colorBefore = chart.Grey
	colorDesign = chart.Blue
)

// passExtremes is the extremes of a pass's current, and of each device's Tj.
type passExtremes struct {
	stride  int // samples in a column
	current extremes
	tj      [2]extremes
}

func (f *designFigures) record(ctx context.Context, system model.System) (*passExtremes, error) {
	const columns = 700
	o := &passExtremes{stride: (f.mission.Current.Len() + columns - 1) / columns}
	_, err := timedomain.Simulate(ctx, system, f.mission, timedomain.Options{Trace: func(t *timedomain.Trace) error {
		o.current.add(t.First, o.stride, t.Current, t.Current)
		for j, d := range t.Devices {
			o.tj[j].add(t.First, o.stride, d.Valley, d.Peak)
		}
		return nil
	}})
	return o, err
}

// at returns the figures of one point.
func (f *designFigures) at(ctx context.Context, p design.Point) ([]page.Block, error) {
	after, err := f.record(ctx, p.System)
	if err != nil {
		return nil, err
	}
	bode, err := f.bode(p)
	if err != nil {
		return nil, err
	}
	step, err := f.step(p)
	return []page.Block{f.frontier(p), f.beforeAndAfter(p, after), bode, step}, err
}

func (f *designFigures) frontier(chosen design.Point) page.Figure {
	curve := func(name string, color chart.Color, gain func(design.Point) float64) chart.Series {
		s := chart.Series{Name: name, Kind: chart.LinePoints, Color: color}
		for _, p := range f.points {
			s.X, s.Y = append(s.X, 100*p.Target), append(s.Y, gain(p))
		}
		return s
	}
	reference, _ := chosen.System.Reference()
	verified := curve("design, by rainflow", colorDesign, func(p design.Point) float64 { return p.LifeGain })
	predicted := curve("design, predicted", chart.Sky, func(p design.Point) float64 { return p.PredictedLifeGain })
	verified.Bold, predicted.Dashed = true, true
	return page.Figure{
		Chart: chart.New(chart.Axis{Label: "Tracking error (%)", Zero: true}, chart.Axis{Label: "Life gain (×)", Log: true},
			chart.Series{Kind: chart.VLines, X: []float64{100 * chosen.Target}, Color: chart.Black, Dashed: true},
			curve("slower PI", chart.Purple, func(p design.Point) float64 { return p.Baselines.SlowerPI.LifeGain }),
			curve("scaling down", chart.Green, func(p design.Point) float64 { return p.Baselines.Derating.LifeGain }),
			curve(reference+" limit", chart.Orange, func(p design.Point) float64 { return p.Baselines.CurrentLimit.LifeGain }),
			predicted, verified),
		Caption: "The frontier. Each point is a separate design, and the vertical line marks the one shown below. The life gains of the simple alternatives also come from rainflow counting.",
	}
}

func (f *designFigures) beforeAndAfter(p design.Point, after *passExtremes) page.Figure {
	unit, seconds := timeUnit(f.mission.Duration())
	dx := float64(after.stride) * f.mission.Step / seconds
	return page.Figure{
		Chart: chart.Figure{X: chart.Axis{Label: "Time (" + unit + ")"}, Panels: []chart.Panel{
			{Y: currentAxis(&p.System.Converter), Series: []chart.Series{f.before.current.series("perfect tracking", dx, colorBefore), after.current.series("design", dx, colorDesign)}},
			{Y: chart.Axis{Label: "Tj (°C)"}, Series: []chart.Series{f.before.tj[p.Device].series("", dx, colorBefore), after.tj[p.Device].series("", dx, colorDesign)}},
		}},
		Caption: "The current and the junction temperature Tj of the " + device.Role(p.Device) + " over one pass of " + f.name + ", before and after.",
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
			name := when(k == 0, []string{"the study's loop", "design"}[i])
			panels[k].Series = append(panels[k].Series, chart.Series{Name: name, X: hz, Y: y, Color: []chart.Color{colorBefore, colorDesign}[i]})
		}
	}
	return page.Figure{
		Chart:   chart.Figure{X: chart.Axis{Label: "Frequency (Hz)", Log: true}, Panels: panels},
		Caption: "Bode plot of the closed loop T, from the reference to the loop's output, and of the relative tracking error |1 − T|." + when(p.System.Limit > 0, " The limit is not included."),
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
		Caption: "The response to a step of the reference" + when(p.System.Limit > 0, " that stays within the limit") + ". Time is logarithmic, to show both the rise and the slow settling.",
	}, err
}
