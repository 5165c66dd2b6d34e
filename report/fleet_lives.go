package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
)

// fleetLives holds the members that have a result, from the shortest life on. Their names leave out the common folder.
type fleetLives []Member

func (f Fleet) lives() (lives fleetLives) {
	folder := f.folder()
	for _, m := range f {
		if m.Result != nil {
			m.Name = strings.TrimPrefix(m.Name, folder)
			lives = append(lives, m)
		}
	}
	inKm := lives.inKm()
	slices.SortStableFunc(lives, func(a, b Member) int { return cmp.Compare(a.life(inKm), b.life(inKm)) })
	return lives
}

// inKm reports whether the lives are distances, as they are for a vehicle.
func (l fleetLives) inKm() bool {
	return slices.ContainsFunc(l, func(m Member) bool { return m.Result.Rainflow.Distance > 0 })
}

// life returns a member's life by rainflow, in km or in years.
func (m Member) life(inKm bool) float64 {
	r := m.Result
	if damage := r.Rainflow.Devices[r.Weakest()].Damage; damage > 0 && inKm {
		return model.LifeKm(damage, r.Rainflow.Distance)
	}
	return r.Rainflow.LifeYears(r.Weakest())
}

// headlines gives the lives of three members. Of an even number, the median is the shorter of the middle two.
func (l fleetLives) headlines() (headlines page.Headlines) {
	if len(l) == 0 {
		return nil
	}
	for i, k := range []int{0, (len(l) - 1) / 2, len(l) - 1} {
		r := l[k].Result
		headlines = append(headlines, page.Headline{Label: []string{"Shortest", "Median", "Longest"}[i] + " life, by rainflow",
			Value: life(r, r.Rainflow.Devices[r.Weakest()].Damage), Note: l[k].Name})
	}
	over := page.Headline{Label: "Profiles that exceed a rating", Value: fmt.Sprintf("0 of %d", len(l))}
	if within := len(slices.DeleteFunc(slices.Clone(l), exceedsRating)); within < len(l) {
		over.Value, over.Note, over.Tone = fmt.Sprintf("%d of %d", len(l)-within, len(l)), "their lives do not hold", page.Bad
	}
	return append(headlines, over)
}

func exceedsRating(m Member) bool { return len(m.Result.Violations) > 0 }

// figure draws the share of the profiles whose life is at most a given one.
func (l fleetLives) figure() page.Figure {
	within := chart.Series{Kind: chart.Points, Color: chart.Blue}
	over := chart.Series{Kind: chart.Points, Color: chart.Red}
	unlimited, inKm := 0, l.inKm()
	for k, m := range l {
		s, life := &within, m.life(inKm)
		if exceedsRating(m) {
			s, over.Name = &over, "exceeds a rating"
		}
		if math.IsInf(life, 1) {
			unlimited++
		}
		s.X, s.Y, s.Labels = append(s.X, life), append(s.Y, 100*float64(k+1)/float64(len(l))), append(s.Labels, m.Name)
	}
	x := chart.Axis{Label: "Life without a break (years)", Log: true}
	if inKm {
		x.Label = "Life (km)"
	}
	figure := chart.New(x, chart.Axis{Label: "Profiles with at most this life (%)", Min: -4, Max: 104}, over, within)
	figure.Panels[0].Height = min(max(float64(len(l))/14, 1), 2)
	caption := "Each point is the life of the weakest device if its profile alone repeats, without ageing or scatter. A point without a name shows it under the pointer."
	if unlimited > 0 {
		caption += fmt.Sprintf(" Not drawn: %s without damage, and so with an unlimited life.", output.Count(unlimited))
	}
	return page.Figure{Chart: figure, Caption: caption}
}
