package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	border     = 4  // around the figure
	panelGap   = 10 // below each panel but the last
	yAxisWidth = 64 // a typical one, for choosing ticks
	xAxisRoom  = 38
	nameHeight = 26 // of each name on a vertical axis
)

// layout is a figure measured for one width. Its height follows from its content.
type layout struct {
	title         string
	width, height vg.Length
	rows          []row
}

// row is a panel with what stands above it.
type row struct {
	plot   *plot.Plot
	height vg.Length
	legend legend
	bar    *plot.Plot // the colour bar, if any
	labels *pointLabels
	area   vg.Rectangle // of the data, once it is drawn
}

func titleStyle() text.Style {
	s := textStyle(fontSize + 2)
	s.YAlign = draw.YTop
	return s
}

func (f Figure) layout(width vg.Length) *layout {
	if len(f.Panels) == 0 {
		f.Panels = []Panel{{}}
	}
	inner := width - 2*border
	l := &layout{title: wrap(f.Title, titleStyle(), inner), width: width}
	l.height = 2*border + l.titleHeight()
	x, ys := f.scales()
	x.shortenNames(inner / 4)
	dataWidth := inner - yAxisWidth
	for _, y := range ys {
		dataWidth = min(dataWidth, inner-yAxisWidth/2-y.shortenNames(0.44*inner))
	}
	usualHeight := min(max(0.42*width, 200), 280)
	if len(f.Panels) > 1 {
		usualHeight *= 0.66
	}
	for i, panel := range f.Panels {
		r := row{height: usualHeight}
		if panel.Height > 0 {
			r.height *= vg.Length(min(max(panel.Height, 0.4), 5))
		}
		if n := len(panel.Y.Names); n > 0 && panel.Heat == nil {
			r.height = min(vg.Length(n+1)*nameHeight, 5*usualHeight)
		}
		r.plot = newPlot(x, ys[i], dataWidth, r.height)
		if panel.Heat != nil {
			cells := newCells(*panel.Heat, x, ys[i])
			r.plot.Add(cells)
			r.bar = cells.colorBar(dataWidth)
			l.height += colorBarHeight
		}
		var traces []trace
		for j, s := range panel.Series {
			s.Color = s.colorAt(j)
			traces = append(traces, trace{s, x, ys[i]})
			r.plot.Add(traces[j])
		}
		r.labels = &pointLabels{traces: traces}
		r.plot.Add(r.labels)
		r.legend = newLegend(traces, inner)
		if i < len(f.Panels)-1 {
			hideLabels(&r.plot.X)
			l.height += panelGap
		} else {
			r.height += xAxisRoom
		}
		l.height += r.legend.height + r.height
		l.rows = append(l.rows, r)
	}
	return l
}

func (l *layout) titleHeight() vg.Length {
	if l.title == "" {
		return 0
	}
	return titleStyle().Height(l.title) + 10
}

// newPlot returns empty axes with a grid, for a data area of about the given size.
func newPlot(x, y *scale, width, height vg.Length) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	styleAxis(&p.X, x.Label, width)
	styleAxis(&p.Y, y.Label, height)
	p.Y.Label.Padding = 6
	x.apply(&p.X, x.ticks(width, func(s string) vg.Length { return p.X.Tick.Label.Width(s) + 22 }))
	y.apply(&p.Y, y.ticks(height, func(string) vg.Length { return 24 }))
	grid := draw.LineStyle{Color: rgb(0xe3e6ea), Width: 0.7}
	p.Add(&plotter.Grid{Vertical: grid, Horizontal: grid})
	return p
}

func styleAxis(a *plot.Axis, label string, length vg.Length) {
	style := textStyle(fontSize)
	a.Label.Text = wrap(label, style, length)
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = style.Font, style.Color
	a.Label.Padding = 4
	a.Tick.Label.Font, a.Tick.Label.Color = textStyle(fontSize-1).Font, rgb(0x444a52)
	a.Color, a.Tick.Color = Grey.rgb(), Grey.rgb()
	a.Width, a.Tick.Width = 0.8, 0.8
	a.Tick.Length, a.Padding = 4, 0
}

// hideLabels strips an axis of its text, and keeps its grid lines.
func hideLabels(a *plot.Axis) {
	ticks := a.Tick.Marker.Ticks(a.Min, a.Max)
	for i := range ticks {
		if !ticks[i].IsMinor() {
			ticks[i].Label = " "
		}
	}
	a.Label.Text, a.Tick.Label.Font.Size = "", 1
}

func (l *layout) draw(canvas vg.CanvasSizer) {
	c := draw.New(canvas)
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, border, -border, border, -border)
	c.FillText(titleStyle(), vg.Point{X: c.Min.X, Y: c.Max.Y}, l.title)
	c.Max.Y -= l.titleHeight()
	left, right := l.align(c)
	take := func(height vg.Length) draw.Canvas {
		strip := c
		c.Max.Y -= height
		strip.Min.Y = c.Max.Y
		return strip
	}
	for i, r := range l.rows {
		if r.bar != nil {
			r.bar.Draw(draw.Crop(take(colorBarHeight), left-c.Min.X, right-c.Max.X, 8, 0))
		}
		r.legend.draw(take(r.legend.height), left)
		area := take(r.height)
		if i < len(l.rows)-1 {
			area.Max.X = right
		}
		r.plot.Draw(area)
		l.rows[i].area = r.plot.DataCanvas(area).Rectangle
		take(panelGap)
	}
}

// align pads the vertical axes to one width, and returns the sides of the data
// areas. The last panel's tick labels set the right side.
func (l *layout) align(c draw.Canvas) (left, right vg.Length) {
	for _, r := range l.rows {
		if r.plot.Y.Label.Text == "" {
			r.plot.Y.Label.Text = " " // padding counts only beside a label
		}
		left = max(left, r.plot.DataCanvas(c).Min.X)
	}
	for _, r := range l.rows {
		r.plot.Y.Label.Padding += left - r.plot.DataCanvas(c).Min.X
		right = r.plot.DataCanvas(c).Max.X
	}
	return left, right
}

const (
	swatchWidth = 20
	swatchGap   = 5
	entryGap    = 14
)

// legend holds the names of a panel's series in rows above it, where they cover no data.
type legend struct {
	entries       []entry
	width, height vg.Length
}

type entry struct {
	trace
	at vg.Point // from the top left corner
}

func newLegend(traces []trace, width vg.Length) legend {
	var l legend
	var at vg.Point
	style := textStyle(fontSize)
	for _, t := range traces {
		if t.Name == "" {
			continue
		}
		t.Name = shorten(t.Name, style, width-swatchWidth-swatchGap)
		size := swatchWidth + swatchGap + style.Width(t.Name)
		if at.X > 0 && at.X+size > width {
			at = vg.Point{Y: at.Y + lineHeight}
		}
		l.entries = append(l.entries, entry{t, at})
		l.width, l.height = max(l.width, at.X+size), at.Y+lineHeight+4
		at.X += size + entryGap
	}
	return l
}

// draw starts the rows at left, or as near to it as they fit.
func (l legend) draw(c draw.Canvas, left vg.Length) {
	left = min(left, c.Max.X-l.width)
	for _, e := range l.entries {
		x, y := left+e.at.X, c.Max.Y-e.at.Y-lineHeight/2
		swatch := c
		swatch.Rectangle = vg.Rectangle{Min: vg.Point{X: x, Y: y - 5}, Max: vg.Point{X: x + swatchWidth, Y: y + 5}}
		e.thumbnail(swatch)
		c.FillText(textStyle(fontSize), vg.Point{X: x + swatchWidth + swatchGap, Y: y - 5}, e.Name)
	}
}

func (t trace) thumbnail(c draw.Canvas) {
	if t.filled() || t.Kind == Bars {
		c.FillPolygon(t.fill(), corners(c.Min, c.Max))
		return
	}
	if t.Kind != Points {
		c.StrokeLine2(t.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
	if t.Kind == Points || t.Kind == LinePoints {
		c.DrawGlyph(t.marker(), c.Center())
	}
}
