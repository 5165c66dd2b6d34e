package page

import (
	"html"
	"strings"
	"testing"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/expect"
)

func render(t *testing.T, p Page) string {
	var b strings.Builder
	expect.NoError(t, p.Write(&b))
	return b.String()
}

func everywhere(s string) Page {
	blocks := []Block{
		Text(s), Facts{{s, s}}, Table{[]string{s, s}, [][]string{{s, s}}},
		Figure{chart.New(chart.Axis{Label: s}, chart.Axis{Names: []string{s}}, chart.Series{Kind: chart.Points, Y: []float64{0}, Labels: []string{s}}), s},
		TimePlot{chart.New(chart.Axis{}, chart.Axis{}, chart.Series{Y: []float64{0, 1}}), s},
	}
	return Page{
		Title: s, Subtitle: s, Footer: s, Summary: []string{s}, Warnings: []string{s},
		Headlines: Headlines{{s, s, s, Bad}},
		Sections:  []Section{{s, []Block{Slider{Label: s, Stops: []Stop{{s, blocks}}}}}},
	}
}

func TestTextStaysText(t *testing.T) {
	const hostile, plain = `"><script>&`, "PLAIN"
	got, want := render(t, everywhere(hostile)), render(t, everywhere(plain))
	if a, b := strings.Count(got, "<"), strings.Count(want, "<"); a != b {
		t.Errorf("%d tags with hostile text, %d with plain text", a, b)
	}
	if a, b := strings.Count(html.UnescapeString(got), hostile), strings.Count(want, plain); a != b || b < 20 {
		t.Errorf("hostile text appears %d times, plain text %d times", a, b)
	}
}

func TestSliderShowsItsStartWithoutScript(t *testing.T) {
	got := render(t, Page{Sections: []Section{{Blocks: []Block{Slider{Stops: []Stop{{Label: "a"}, {Label: "b"}}, Start: 1}}}}})
	expect.Contains(t, got, `data-label="a" hidden>`, `data-label="b">`, `max="1" step="1" value="1"`)
}
