package report

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/device"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
)

// Design is the report on a design, on its frontier, or on a ranking of designs.
type Design struct {
	Result       *design.Result
	Given        model.System // the system that the design started from
	Missions     []model.Mission
	Names        []string // of the missions
	HeldOutNames []string // of Result.Options.HeldOut; may be empty
}

// Write writes the report as one HTML page. It simulates the mission that does most
// damage once more for each design that it shows.
func (d Design) Write(ctx context.Context, w io.Writer, about About) error {
	r := d.Result
	figures, err := newDesignFigures(ctx, d)
	if err != nil {
		return err
	}
	p := describe.About(about).NewPage("Control designed for life", r.Warnings)
	p.Headlines, p.Summary = d.headlines(), []string{designtext.Verdict(r.Point, r.Options), d.definitions()}
	if len(r.Ranking) > 0 {
		p.Summary[0] = designtext.BestByCost(r.Ranking)
		p.Sections, err = d.rankingSections(ctx, figures)
	} else {
		p.Sections, err = d.designSections(ctx, figures)
	}
	if err != nil {
		return err
	}
	ranges, err := columns.RangesOf(d.Missions...)
	if err != nil {
		return err
	}
	p.Sections = append(p.Sections, describe.About(about).Assumptions(describe.System(d.Given, ranges)))
	return p.Write(w)
}

func (d Design) definitions() string {
	reference, _ := d.Given.Reference()
	before, trackingError := "with perfect tracking", "The tracking error is the RMS of "+reference+" minus reference, divided by the standard deviation of the reference."
	if d.Result.OverGiven {
		before = "of the study as it stands"
	}
	if d.Given.Outer != nil {
		trackingError = "The error is that of the outer loop, as a factor on its error with the study's controller."
	}
	return "The life gain is the rainflow damage " + before + ", divided by the damage with the design. " + trackingError
}

func (d Design) headlines() page.Headlines {
	r := d.Result
	best := designtext.Alternatives(r.Point, r.Options)[0]
	unseen := page.Headline{Label: "Life gain on unseen data", Value: "–", Note: "not confirmed", Tone: page.Caution}
	if h := r.HeldOut; h != nil {
		exceeds := len(r.ExceededBounds()) > 0
		unseen.Value, unseen.Note = designtext.Times(h.LifeGain), designtext.AtError(*h)+describe.When(exceeds, "; out of bounds")
		switch {
		case h.LifeGain < 1 || r.Robustness.RejectsMuchWorse():
			unseen.Tone = page.Bad
		case !exceeds && !best.Beats(r.Point):
			unseen.Tone = page.Good
		}
	}
	last := page.Headline{Label: "Best simple alternative", Value: designtext.Times(best.LifeGain), Note: best.Name + describe.When(best.OutOfBounds, "; out of bounds")}
	if len(r.Ranking) > 0 {
		last = page.Headline{Label: "Best structure", Value: strings.ReplaceAll(string(r.Options.Structure), ",", ", ")}
	}
	return page.Headlines{unseen, {Label: "On the design's own data", Value: designtext.Times(r.LifeGain), Note: designtext.AtError(r.Point)}, last}
}

// rankingSections returns the table of a ranking, and each of its designs.
func (d Design) rankingSections(ctx context.Context, figures *designFigures) ([]page.Section, error) {
	ranking, slider := d.Result.Ranking, page.Slider{Label: "Design"}
	for i, r := range ranking {
		plots, err := figures.at(ctx, r.Point, r.Options.Structure)
		if err != nil {
			return nil, err
		}
		blocks := append(d.details(r, r.Point), d.heldOut(r)...)
		for _, warning := range r.Warnings {
			blocks = append(blocks, page.Text("Warning: "+warning+"."))
		}
		slider.Stops = append(slider.Stops, page.Stop{Label: fmt.Sprintf("%d. %s", i+1, r.Options.Structure), Blocks: append(blocks, plots...)})
	}
	return []page.Section{
		{Title: "Ranking", Blocks: []page.Block{tableOf(designtext.Ranking(ranking)), page.Text(designtext.RankingKey(ranking))}},
		{Title: "Each design", Blocks: []page.Block{slider}},
	}, nil
}

// designSections returns those of one structure, with its frontier if it has one.
func (d Design) designSections(ctx context.Context, figures *designFigures) (sections []page.Section, err error) {
	r := d.Result
	if blocks := d.heldOut(r); blocks != nil {
		sections = []page.Section{{Title: "On data that the design has not seen", Blocks: blocks}}
	}
	if len(r.Frontier) == 0 {
		plots, err := figures.at(ctx, r.Point, r.Options.Structure)
		return append(sections, page.Section{Title: "The design", Blocks: append(d.details(r, r.Point), plots...)}), err
	}
	slider := page.Slider{Label: "Tracking error"}
	for i, point := range r.Frontier {
		plots, err := figures.at(ctx, point, r.Options.Structure)
		if err != nil {
			return nil, err
		}
		if point.Target == r.Target {
			slider.Start = i
		}
		slider.Stops = append(slider.Stops, page.Stop{
			Label:  fmt.Sprintf("%s: life %s", output.Percent(point.Target), designtext.Times(point.LifeGain)),
			Blocks: slices.Concat([]page.Block{frontierFigure(r.Frontier, point)}, plots, d.details(r, point)),
		})
	}
	return append(sections, page.Section{Title: "Along the frontier, on the design's own data", Blocks: []page.Block{slider}},
		page.Section{Title: "Life gain at each error", Blocks: []page.Block{tableOf(designtext.Frontier(r.Frontier))}}), nil
}

func tableOf(rows [][]string) page.Table { return page.Table{Header: rows[0], Rows: rows[1:]} }

// heldOut returns a result's figures on the data that it has not seen, or nil.
func (d Design) heldOut(r *design.Result) []page.Block {
	if r.HeldOut == nil {
		return nil
	}
	var f describe.Facts
	f.Add("Unseen data", designtext.Unseen(r))
	f.Add("Costs there", designtext.Costs(*r.HeldOut))
	f.Add("Out of bounds there", r.ExceededBounds()...)
	names := d.HeldOutNames
	if len(r.Options.HeldOut) == 0 {
		for _, name := range d.Names {
			names = append(names, name+", second half")
		}
	}
	return []page.Block{page.Facts(f), profileTable(*r.HeldOut, names)}
}

// details returns the figures of one of a result's points as tables.
func (d Design) details(r *design.Result, p design.Point) []page.Block {
	var f describe.Facts
	f.Add("Design", designtext.Description(p, r.Options.Structure))
	f.Add("Costs", designtext.Costs(p))
	f.Add("Headroom", designtext.Headroom(p))
	f.Add("Margins", designtext.Margins(p))
	f.Add("Disturbance", designtext.Disturbance(p))
	f.Add("Tested range", designtext.Untested(p))
	f.Add("Predicted gain", designtext.Times(p.PredictedLifeGain)+" by the spectral path")
	f.Add("Weakest device", describe.When(len(p.System.Converter.Parts()) > 1, device.Role(p.Device)))
	for _, a := range designtext.Alternatives(p, r.Options) {
		f.Add(output.Capitalised(a.Name), designtext.Times(a.LifeGain), a.Setting)
	}
	return []page.Block{page.Facts(f), profileTable(p, d.Names)}
}

func profileTable(p design.Point, names []string) page.Table {
	table := page.Table{Header: []string{"Profile", "Error", "Life gain", "Life before", "Life after", "Peak Tj before", "Peak Tj after", "Peak current"}}
	for i, o := range p.Missions {
		name := fmt.Sprintf("mission %d", i+1)
		if i < len(names) {
			name = names[i]
		}
		p.Error = o.Error
		table.Rows = append(table.Rows, []string{
			name, designtext.Error(p), designtext.Times(o.LifeGain()), output.Life(o.Before.LifeYears), output.Life(o.After.LifeYears),
			fmt.Sprintf("%.1f °C", o.Before.TjMax), fmt.Sprintf("%.1f °C", o.After.TjMax), output.Number(o.PeakCurrent) + " A",
		})
	}
	return table
}
