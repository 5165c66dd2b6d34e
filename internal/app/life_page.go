package app

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
)

const lifeTitle = "Life with ageing and scatter"

// page returns the report of a life.
func (r *LifeResult) page(set *missionSet, study string) page.Page {
	var files []string
	for _, m := range r.Missions {
		files = append(files, m.File)
	}
	about := describe.About(r.about(strings.Join(files, ", "), set.column, study))
	p := about.NewPage(lifeTitle, nil)
	p.Headlines = r.headlines()
	p.Summary = []string{fmt.Sprintf("Ages are calendar time, at %.0f operating hours a year, under the law %s. The scatter is that between devices. "+
		`It does not hold the choice of the law, which often matters more: "wearbode sweep --laws --b10" shows that.`, r.HoursPerYear, r.Law)}
	add := func(title string, blocks ...page.Block) {
		p.Sections = append(p.Sections, page.Section{Title: title, Blocks: blocks})
	}
	if r.Devices[r.Weakest].DamagePerYear > 0 {
		add("When converters fail", page.Figure{Chart: scatterFigure(r.Found, r.CalendarYears), Caption: "A converter fails with its first device."})
	}
	add("The result in detail", r.Summary())
	if len(r.Found.Course) > 0 {
		add("Ageing", page.TimePlot{Chart: ageingFigure(r.Found), Caption: "The nominal devices, without scatter. A device fails at a damage of 1."})
	}
	var facts describe.Facts
	if r.Recorded {
		facts.AddLaw(set.system.Law)
	} else {
		facts = describe.Facts(describe.System(set.system, set.ranges))
	}
	p.Sections = append(p.Sections, about.Assumptions(page.Facts(facts)))
	return p
}

func (r *LifeResult) headlines() page.Headlines {
	age := r.age
	headline := func(label string, years float64, note string) page.Headline {
		switch {
		case years == r.CalendarYears:
			note = "the calendar limit"
		case math.IsInf(years, 1):
			note = "no thermal cycle does damage"
		}
		if r.KmPerYear > 0 && !math.IsInf(years, 1) {
			return page.Headline{Label: label, Value: output.Number(years*r.KmPerYear) + " km", Note: age(years) + "; " + note}
		}
		return page.Headline{Label: label, Value: age(years), Note: note}
	}
	return page.Headlines{
		headline("B10", r.B10, "one converter in ten has failed"),
		headline("B1", r.B1, "one in a hundred has failed"),
		headline("Median", r.Median, "half have failed"),
		headline("Nominal life", r.AgedYears, "the "+r.Weakest+", with ageing and without scatter"),
	}
}

func deviceLifeColumns() (always, ofVehicle []string) {
	return []string{"device", "count", "life_years", "aged_life_years", "b1_years", "b10_years", "median_years", "weibull_shape", "weibull_scale_years", "warnings"},
		[]string{kmColumn, "aged_life_km", "b1_km", "b10_km", "median_km"}
}

// table returns the CSV table: the converter with the warnings, and then each kind of device.
func (r *LifeResult) table() (columns []string, rows [][]any) {
	columns, ofVehicle := deviceLifeColumns()
	add := func(name string, count int, l Lives, warnings []string) {
		row := []any{name, count, l.Years, l.AgedYears, l.B1, l.B10, l.Median, l.WeibullShape, l.WeibullScale, strings.Join(warnings, " | ")}
		if l.LivesInKm != nil {
			row = append(row, l.Km, l.AgedKm, l.B1Km, l.B10Km, l.MedianKm)
		}
		rows = append(rows, row)
	}
	add("converter", 1, r.Lives, r.Warnings)
	for _, d := range r.Found.Devices {
		add(d.Name, d.Count, r.Devices[d.Name].Lives, nil)
	}
	if r.LivesInKm != nil {
		columns = slices.Concat(columns, ofVehicle)
	}
	return columns, rows
}
