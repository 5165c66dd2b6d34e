package chart

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Widths in points at which text has a good size: on a desktop or on paper, and on a phone.
const (
	Wide   = 720
	Narrow = 330
)

// CheckPath returns an error unless Write knows the format that path's extension names.
func CheckPath(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg", ".png", ".pdf":
		return nil
	}
	return fmt.Errorf("cannot draw %s: end its name in .svg, .png or .pdf", path)
}

// Write draws the figure to w, in the format that path's extension names.
func (f Figure) Write(w io.Writer, path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	ext := strings.ToLower(filepath.Ext(path))
	if ext == ".svg" {
		_, err := io.WriteString(w, f.SVG(Wide))
		return err
	}
	l := f.layout(Wide)
	canvas := newCanvas(ext, l.width, l.height)
	l.draw(canvas)
	_, err := canvas.WriteTo(w)
	return err
}

// newCanvas returns a canvas for the extension .png or .pdf.
func newCanvas(extension string, width, height vg.Length) vg.CanvasWriterTo {
	if extension == ".png" {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
	}
	return outlineCanvas{vgpdf.New(width, height)}
}

const svgOpening = `<svg font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round" `

// SVG returns the figure as an svg element of the given width in points, which
// can stand alone or inside HTML.
func (f Figure) SVG(width float64) string {
	svg, _ := f.FramedSVG(width)
	return svg
}

// FramedSVG is [Figure.SVG], with JSON that says where its panels are. A page needs that and [Figure.ZoomData] to zoom.
func (f Figure) FramedSVG(width float64) (element, frames string) {
	l := f.layout(vg.Length(max(width, Narrow)))
	canvas := &measuringCanvas{Canvas: vgsvg.New(l.width, l.height)}
	l.draw(canvas)
	var raw, svg strings.Builder
	_, _ = canvas.WriteTo(&raw) // a Builder takes everything

	// The reader's machine may lack our font. Name others, and hold each text to
	// the width that the layout gave it. The figure's own text is escaped, so
	// none of these patterns can match in it.
	const ourFont = `style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`
	_, body, _ := strings.Cut(strings.ReplaceAll(raw.String(), ourFont, `style="`), "<svg ")
	parts := strings.Split(body, "<text ")
	svg.WriteString(svgOpening + parts[0])
	for i, part := range parts[1:] {
		fmt.Fprintf(&svg, `<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, canvas.widths[i], part)
	}
	return strings.Replace(svg.String(), "</svg>", l.tooltips()+"</svg>", 1), l.frames()
}

// measuringCanvas is an SVG canvas that notes the width of each text.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

// FillString implements vg.Canvas.
func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	if strings.TrimSpace(text) != "" {
		c.widths = append(c.widths, face.Width(text))
		c.Canvas.FillString(face, at, text)
	}
}

// outlineCanvas is a PDF canvas that draws text as outlines. The canvas's own text
// knows one code page, and garbles °, Δ and ×.
type outlineCanvas struct{ *vgpdf.Canvas }

// FillString implements vg.Canvas.
func (c outlineCanvas) FillString(face font.Face, at vg.Point, text string) {
	var buf sfnt.Buffer
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	for _, r := range text {
		// A character that the font lacks has index 0, an empty box.
		index, _ := face.Face.GlyphIndex(&buf, r)
		if segments, err := face.Face.LoadGlyph(&buf, index, em, nil); err == nil && len(segments) > 0 {
			c.Fill(outline(segments, at, unit))
		}
		at.X += face.Width(string(r))
	}
}

// outline turns a TrueType glyph's lines and quadratic curves into a path.
func outline(segments sfnt.Segments, origin vg.Point, unit vg.Length) vg.Path {
	point := func(p fixed.Point26_6) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(p.X) * unit, Y: -vg.Length(p.Y) * unit})
	}
	var path vg.Path
	var pen vg.Point
	for _, s := range segments {
		end := point(s.Args[0])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(end)
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			control := end.Scale(2.0 / 3)
			end = point(s.Args[1])
			path.CubeTo(control.Add(pen.Scale(1.0/3)), control.Add(end.Scale(1.0/3)), end)
		default:
			path.Line(end)
		}
		pen = end
	}
	path.Close()
	return path
}
