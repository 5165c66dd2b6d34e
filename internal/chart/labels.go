package chart

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.org/wearbode/internal/output"
)

// markerRoom is the distance from a point that its marker needs.
const markerRoom = 6

// pointLabels names the points of a panel's series.
type pointLabels struct {
	traces []trace
	points []labelledPoint // once they are drawn
}

type labelledPoint struct {
	vg.Point
	label string
}

// Plot implements plot.Plotter. It writes the labels in order, each where it covers no point and no other label.
func (l *pointLabels) Plot(c draw.Canvas, _ *plot.Plot) {
	const mostWritten = 60 // more would not fit, and each is tried against all points
	var taken []vg.Rectangle
	l.points = nil
	for _, t := range l.traces {
		for i, label := range t.Labels[:min(len(t.Labels), t.len())] {
			if p := t.at(c, t.x(i), t.Y[i]); label != "" && t.xs.shows(t.x(i)) && t.ys.shows(t.Y[i]) && clip(c).Contains(p) {
				l.points = append(l.points, labelledPoint{p, label})
				taken = append(taken, vg.Rectangle{Min: p.Sub(vg.Point{X: 3, Y: 3}), Max: p.Add(vg.Point{X: 3, Y: 3})})
			}
		}
	}
	style := textStyle(fontSize - 1)
	for _, p := range l.points[:min(len(l.points), mostWritten)] {
		label := shorten(p.label, style, c.Size().X/2)
		size := vg.Point{X: style.Width(label), Y: fontSize}
		offsets := []vg.Point{{X: markerRoom, Y: -size.Y / 2}, {X: -markerRoom - size.X, Y: -size.Y / 2}}
		if slices.ContainsFunc(l.points, func(q labelledPoint) bool { return q.Y == p.Y && q.X > p.X }) { // a line may join the two
			slices.Reverse(offsets)
		}
		// Points along a rising curve leave room only to the lower right and the upper left.
		offsets = append(offsets, vg.Point{X: markerRoom, Y: -size.Y}, vg.Point{X: -markerRoom - size.X})
		for _, offset := range offsets {
			box := vg.Rectangle{Min: p.Add(offset), Max: p.Add(offset).Add(size)}
			if c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
				c.FillText(style, box.Min, label)
				taken = append(taken, box)
				break
			}
		}
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// tooltips returns SVG elements that show each point's label under the pointer.
func (l *layout) tooltips() string {
	var svg strings.Builder
	for _, r := range l.rows {
		for _, p := range r.labels.points {
			fmt.Fprintf(&svg, `<circle cx="%.1f" cy="%.1f" r="%d" fill="none" pointer-events="all"><title>%s</title></circle>`+"\n",
				p.X, l.height-p.Y, markerRoom, html.EscapeString(output.Clean(p.label)))
		}
	}
	return svg.String()
}
