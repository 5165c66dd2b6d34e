// Package page writes a report as one HTML file that needs no other file and
// no network, and reads well on a desktop, on a phone and on paper. All text
// is taken literally.
package page

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
	"sync"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/output"
)

// Page is a report: the answer first, then warnings, then the details.
type Page struct {
	Title     string
	Subtitle  string
	Headlines Headlines
	Summary   []string // paragraphs beneath the headlines
	Warnings  []string
	Sections  []Section
	Footer    string
}

// Section is a part of the page under its own heading.
type Section struct {
	Title  string
	Blocks []Block
}

// Block is a piece of a section: Text, Headlines, Facts, Table, Figure, TimePlot or Slider.
type Block interface{ template() string }

// Text is a paragraph.
type Text string

// Headlines is a row of large figures.
type Headlines []Headline

// Headline is one large figure.
type Headline struct {
	Label, Value, Note string
	Tone               Tone
}

// Tone colours a headline. The words must say the same, for those who see no colour.
type Tone string

// The tones; the zero value is neutral.
const (
	Good    Tone = "good"
	Caution Tone = "caution"
	Bad     Tone = "bad"
)

// Facts is a list of named values.
type Facts []Fact

// Fact is a named value.
type Fact struct{ Name, Value string }

// Table is a table whose first column names its rows. On a narrow screen it scrolls sideways.
type Table struct {
	Header []string
	Rows   [][]string
}

// Figure is a chart with a caption. It is drawn twice, for wide and for narrow
// screens, so that its text has the same size on both.
type Figure struct {
	Chart   chart.Figure
	Caption string
}

// TimePlot is a [Figure] over time. The reader can zoom into it by dragging, and sees its values under the pointer.
// See [chart.Figure.ZoomData] for what it may hold.
type TimePlot Figure

// Slider shows one of its stops at a time, as chosen with a range control.
type Slider struct {
	Label string
	Stops []Stop
	Start int // the index of the stop that is shown first
}

// Stop is one position of a slider.
type Stop struct {
	Label  string // shown beside the control
	Blocks []Block
}

func (Text) template() string      { return "text" }
func (Headlines) template() string { return "headlines" }
func (Facts) template() string     { return "facts" }
func (Table) template() string     { return "table" }
func (Figure) template() string    { return "figure" }
func (TimePlot) template() string  { return "figure" }
func (Slider) template() string    { return "slider" }

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed slider.js
	sliderScript string
	//go:embed zoom.js
	zoomScript string
)

// templates parses the markup when the first page is written, not at start-up.
var templates = sync.OnceValue(func() *template.Template {
	t := template.New("page")
	return template.Must(t.Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(style) },
		"script":   func() template.JS { return template.JS(sliderScript + zoomScript) },
		"clean":    output.Clean,
		"last":     func(stops []Stop) int { return len(stops) - 1 },
		"drawings": drawings,
		"zoom": func(b Block) string {
			if plot, ok := b.(TimePlot); ok {
				return plot.Chart.ZoomData()
			}
			return ""
		},
		"render": func(b Block) (template.HTML, error) {
			var html strings.Builder
			err := t.ExecuteTemplate(&html, b.template(), b)
			return template.HTML(html.String()), err
		},
	}).Parse(markup))
})

// drawing is a figure at one width.
type drawing struct {
	Class, Frames string
	SVG           template.HTML
}

func drawings(f chart.Figure) []drawing {
	at := func(class string, width float64) drawing {
		svg, frames := f.FramedSVG(width)
		return drawing{class, frames, template.HTML(svg)}
	}
	return []drawing{at("wide", chart.Wide), at("narrow", chart.Narrow)}
}

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error { return templates().Execute(w, p) }
