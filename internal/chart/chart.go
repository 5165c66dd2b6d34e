// Package chart draws figures from plain descriptions, with gonum/plot.
//
// Any data can be drawn. A value that is not finite, or not positive on a
// logarithmic axis, leaves a gap, and a long series is thinned so that its
// peaks survive. All text is taken literally.
package chart

import (
	"cmp"
	"image/color"
)

// Figure is a stack of panels over one horizontal axis.
type Figure struct {
	Title  string
	X      Axis
	Panels []Panel
}

// New returns a figure of one panel.
func New(x, y Axis, series ...Series) Figure {
	return Figure{X: x, Panels: []Panel{{Y: y, Series: series}}}
}

// Panel is one set of series over a vertical axis. Its legend stands above it.
type Panel struct {
	Y      Axis
	Series []Series // drawn in order
	Heat   *HeatMap // drawn beneath the series
	Height float64  // relative to the usual height; 0 means 1
}

// Axis describes a scale. By default it is linear and just holds the data.
type Axis struct {
	Label    string // with its unit, as in "Frequency (Hz)"
	Log      bool
	Min, Max float64 // a fixed range, if Min < Max
	Zero     bool    // a linear axis includes zero
	Decades  float64 // a log axis reaches at most so far below the largest value; 0 means no limit
	// Names, if given, are the axis's only ticks, at 0, 1, 2 and so on. It then reaches half a step beyond them.
	Names []string
}

// Kind is the way in which a series is drawn.
type Kind int

// The kinds of series.
const (
	Line       Kind = iota
	Points          // a marker at each point
	LinePoints      // both
	Steps           // Y[i] holds from X[i] to X[i+1]
	Band            // the area between Y and Y2, translucent
	Envelope        // the same in full colour, for the extremes of a thinned record
	Bars            // Y[i] stands between X[i] and X[i+1]
	HLines          // a line across the panel at each Y
	VLines          // a line up the panel at each X
)

// Series is one set of data. Values without a partner in the other slices are left out.
type Series struct {
	Name     string // its entry in the legend, if any
	Kind     Kind
	X, Y, Y2 []float64
	Step     float64 // if X is nil, point i is at i·Step; 0 means 1
	Color    Color
	Dashed   bool
	Bold     bool // a thicker line or a larger marker
	// Labels name the points. Each is written beside its point if there is room, and an SVG shows it under the pointer.
	Labels []string
}

// HeatMap is a grid of coloured cells, with a colour bar above the panel.
// Cells that are zero stay blank.
type HeatMap struct {
	X, Y  []float64   // the edges of the cells, ascending
	Z     [][]float64 // Z[i][j] lies between X[i] and X[i+1], and Y[j] and Y[j+1]
	Scale Axis        // of the colour bar
}

// Color is a colour of Okabe and Ito's palette, which stays distinct for
// readers with any common colour blindness. Each has its own marker shape.
type Color int

// The colours. Auto picks by the position of the series in its panel.
const (
	Auto Color = iota
	Blue
	Red
	Green
	Orange
	Purple
	Sky
	Black
	Grey
)

// Nth returns the colour that Auto gives to series i, from 0.
func Nth(i int) Color { return Blue + Color(i%int(Grey)) }

// colorAt returns the colour of a series at a position in its panel.
func (s Series) colorAt(position int) Color { return cmp.Or(s.Color, Nth(position)) }

func (c Color) rgb() color.NRGBA {
	palette := [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9, 0x222222, 0x8a8f98}
	return rgb(palette[uint(c-Blue)%uint(len(palette))])
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// len returns the number of complete points.
func (s Series) len() int {
	n := len(s.Y)
	if s.X != nil {
		n = min(n, len(s.X))
	}
	if s.filled() {
		n = min(n, len(s.Y2))
	}
	return n
}

func (s Series) filled() bool { return s.Kind == Band || s.Kind == Envelope }

func (s Series) x(i int) float64 {
	switch {
	case s.X != nil:
		return s.X[i]
	case s.Step != 0:
		return float64(i) * s.Step
	}
	return float64(i)
}

// span returns the stretch of the horizontal axis that point i covers.
func (s Series) span(i int) (left, right float64) {
	if (s.Kind == Steps || s.Kind == Bars) && (s.X == nil || i+1 < len(s.X)) {
		return s.x(i), s.x(i + 1)
	}
	return s.x(i), s.x(i)
}
