package chart

import (
	"encoding/json"
	"fmt"
	"math"

	"example.org/wearbode/internal/output"
)

// zoomPanel is a panel for the script of a page, which draws a part of it anew.
type zoomPanel struct {
	Label  string       `json:"label"`
	Range  [2]float64   `json:"range"`
	Unit   float64      `json:"unit"` // of the whole numbers that stand for its values
	Series []zoomSeries `json:"series"`
}

type zoomSeries struct {
	Name   string    `json:"name"`
	Kind   string    `json:"kind"` // line, envelope, hlines or vlines
	Color  string    `json:"color"`
	Dashed bool      `json:"dashed"`
	Step   float64   `json:"step"`
	X      []float64 `json:"x,omitempty"`
	Y      []*int64  `json:"y"` // each is the change from the value before, which keeps the text short; null is a gap
	Y2     []*int64  `json:"y2,omitempty"`
}

// ZoomData returns the figure's ranges and series as JSON, with values to a thousandth of their axis or better.
// It returns "" unless the axes are linear, and every series is a line or an envelope with rising x, or a set of rules.
func (f Figure) ZoomData() string {
	x, ys := f.scales()
	panels := make([]zoomPanel, len(f.Panels))
	for i, panel := range f.Panels {
		y := ys[i]
		if x.Log || y.Log || panel.Heat != nil {
			return ""
		}
		panels[i] = zoomPanel{Label: output.Clean(y.Label), Range: [2]float64{y.lo, y.hi}, Unit: math.Pow10(int(math.Floor(math.Log10(y.hi-y.lo))) - 3)}
		for j, s := range panel.Series {
			kind, known := map[Kind]string{Line: "line", Envelope: "envelope", HLines: "hlines", VLines: "vlines"}[s.Kind]
			if !known {
				return ""
			}
			if s.Kind != Envelope { // only that draws Y2
				s.Y2 = nil
			}
			c := s.colorAt(j).rgb()
			panels[i].Series = append(panels[i].Series, zoomSeries{output.Clean(s.Name), kind, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B), s.Dashed,
				Series{Step: s.Step}.x(1), s.X, changes(s.Y, y, panels[i].Unit), changes(s.Y2, y, panels[i].Unit)})
		}
	}
	data, err := json.Marshal(map[string]any{"label": output.Clean(x.Label), "range": [2]float64{x.lo, x.hi}, "panels": panels})
	if err != nil { // an x is not finite
		return ""
	}
	return string(data)
}

// changes rounds values to a unit, and returns by how many units each differs from the one before.
func changes(values []float64, y *scale, unit float64) []*int64 {
	steps, before := make([]*int64, len(values)), int64(0)
	for k, v := range values {
		if y.shows(v) {
			units := int64(math.Round(v / unit))
			steps[k], before = new(units-before), units
		}
	}
	return steps
}

// frames returns JSON that says where each panel is drawn in an SVG: its left, top, right and bottom, and its horizontal grid lines.
func (l *layout) frames() string {
	var frames [][]float64
	for _, r := range l.rows {
		frame := []float64{float64(r.area.Min.X), float64(l.height - r.area.Max.Y), float64(r.area.Max.X), float64(l.height - r.area.Min.Y)}
		for _, tick := range r.plot.Y.Tick.Marker.Ticks(0, 1) {
			frame = append(frame, frame[3]+tick.Value*(frame[1]-frame[3]))
		}
		for k, v := range frame {
			frame[k] = math.Round(100*v) / 100
		}
		frames = append(frames, frame)
	}
	data, _ := json.Marshal(frames) // places on a canvas are finite
	return string(data)
}
