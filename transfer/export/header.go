package export

import (
	"cmp"
	_ "embed" // for the header's template
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"example.org/wearbode/transfer"
)

//go:embed header.tmpl
var headerText string

var (
	headerTemplate = template.Must(template.New("header").Parse(headerText))
	notIdentifier  = regexp.MustCompile(`[^a-z0-9]+`)
	// inComment escapes what would end or nest a C comment, or splice its lines.
	inComment = strings.NewReplacer("*/", "* /", "/*", "/ *", "??", "? ?", `\`, "/")
)

// headerParts is what the template of a header takes. A part that is empty is left out.
type headerParts struct {
	Name, NAME    string
	Notes         string
	Input, Output string // the names of the signals
	Constants     []string
	Step          string // s; empty for a schedule alone
	Limit         string // the macro that holds the design's limit
	Plausible     string // the magnitude above which a jump of the input counts as a wrong sample

	Sections  []string
	Settles   bool   // the sections have a steady state
	Direction string // of the sections' gain, for a controller

	Governor *governorParts
	Schedule *scheduleParts

	ClipsInput, IsController, IsOuter bool
	NeedsDouble                       bool // a constant overflows in single precision
}

// governorParts and scheduleParts hold their numbers as C constants of the header's type.
type (
	governorParts struct {
		Points, Terms                                          int
		Loss, R, Share, MeanShare, Weight                      string
		Spacing, Impedance, Gain, Ceiling, Follow, FollowShare string
	}
	scheduleParts struct {
		Points                          int
		Current, Hz, MinPulses, Highest string
	}
)

// implausible is the factor on the largest value of a design from which a header doubts a signal.
// It is one order of magnitude, so that it leaves every real overload alone.
const implausible = 10

// header returns a C99 header that runs the model.
func header(c *contents, path string) ([]byte, error) {
	name := identifier(path)
	h := headerParts{Name: name, NAME: strings.ToUpper(name), IsOuter: c.Kind == OuterController}
	h.Input, h.Output = escapeComment(cmp.Or(strings.Join(c.Inputs, ""), "input")), escapeComment(cmp.Or(strings.Join(c.Outputs, ""), "output"))
	h.IsController = h.IsOuter || c.Kind == Controller
	h.Constants = each(c.Constants, func(k Constant) string {
		return fmt.Sprintf("/* %s */\n#define %s_%s (%s)", escapeComment(k.Meaning), h.NAME, strings.ToUpper(k.Name), number(k.Value))
	})
	if limit, ok := c.limit(); ok {
		h.Limit, h.ClipsInput = h.NAME+"_"+strings.ToUpper(limit.Name), !h.IsController
		h.NeedsDouble = limit.Value > math.MaxFloat32
	}
	if c.Kind != Schedule {
		h.Step = number(c.SampleTime)
	}
	notes := c.paragraphs()
	if c.Kind.linear() {
		notes = append(notes, fmt.Sprintf("Sampled every %g s (%s). The output includes the scale.", c.SampleTime, c.Method))
		if err := h.addSections(c); err != nil {
			return nil, err
		}
		if c.PeakInput > 0 && !h.ClipsInput { // a limit makes a wrong sample harmless
			h.Plausible = number(min(implausible*c.PeakInput, math.MaxFloat32/2))
		}
	}
	h.Notes = comment(" *", each(notes, escapeComment)...)
	if c.Governor != nil {
		g := c.Governor.Sampled(c.SampleTime)
		h.Governor = &governorParts{len(g.Loss), len(g.R), h.lines(g.Loss), h.lines(g.R), h.lines(g.Share), h.lines(g.MeanShare), h.lines(g.Weight),
			h.real(g.Spacing), h.real(g.Impedance), h.real(g.Gain), h.real(g.Ceiling), h.real(g.FollowWeight), h.real(g.FollowShare)}
	}
	if s := c.Schedule; s != nil {
		h.Schedule = &scheduleParts{Points: len(s.Hz), Current: h.lines(s.Current), Hz: h.lines(s.Hz)}
		if c.MinPulses > 0 {
			h.Schedule.MinPulses, h.Schedule.Highest = h.real(c.MinPulses), number(implausible*slices.Max(s.Hz))
		}
	}
	var b strings.Builder
	err := headerTemplate.Execute(&b, h)
	return []byte(b.String()), err
}

func (h *headerParts) addSections(c *contents) error {
	sections, err := c.discrete.Sections()
	if err != nil {
		return err
	}
	last := &sections[len(sections)-1]
	last.B0, last.B1, last.B2 = c.Scale*last.B0, c.Scale*last.B1, c.Scale*last.B2
	h.Sections = each(sections, func(s transfer.Section) string {
		return strings.Join(each([]float64{s.B0, s.B1, s.B2, s.A1, s.A2}, h.real), ", ")
	})
	h.Settles, h.Direction = !slices.ContainsFunc(sections, integrates), h.real(transfer.Direction(sections))
	return nil
}

// real returns a constant of the header's type. One that single precision cannot hold is too small to matter, and compilers warn of it.
func (h *headerParts) real(v float64) string {
	if math.Abs(v) < 1e-37 {
		v = 0
	}
	h.NeedsDouble = h.NeedsDouble || math.Abs(v) > math.MaxFloat32
	return "(" + h.Name + "_real)" + number(v)
}

// lines returns the entries of an array.
func (h *headerParts) lines(values []float64) string {
	return strings.Join(wrap(each(values, h.real), ", ", lineWidth-8), ",\n        ")
}

func escapeComment(text string) string {
	text = ascii(text)
	for safe := inComment.Replace(text); safe != text; safe = inComment.Replace(text) {
		text = safe
	}
	return text
}

// integrates reports whether a section has a pole at z = 1.
func integrates(s transfer.Section) bool { return s.A2 == 0 && (s.B2 != 0 || s.A1 == 0 && s.B1 != 0) }

// identifier returns the prefix of a header's names.
func identifier(path string) string {
	base := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := strings.Trim(notIdentifier.ReplaceAllString(strings.ToLower(base), "_"), "_")
	if name == "" || name[0] <= '9' {
		return strings.TrimSuffix("filter_"+name, "_")
	}
	return name
}
