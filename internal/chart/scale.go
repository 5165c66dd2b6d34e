package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Values beyond these limits count as infinite or zero, so that no sum overflows.
const (
	huge = 1e290
	tiny = 1e-290
)

// scale is an axis with its range worked out.
type scale struct {
	Axis
	lo, hi float64
}

func newScale(a Axis) *scale { return &scale{a, math.Inf(1), math.Inf(-1)} }

// shows reports whether v has a place on an axis of this kind.
func (s *scale) shows(v float64) bool {
	return math.Abs(v) <= huge && (!s.Log || v >= tiny)
}

func (s *scale) fixed() bool { return s.Min < s.Max && s.shows(s.Min) && s.shows(s.Max) }

// inView reports whether any of the stretch from a to b will be seen.
func (s *scale) inView(a, b float64) bool {
	return (s.shows(a) || s.shows(b)) && (!s.fixed() || b >= s.Min && a <= s.Max)
}

func (s *scale) include(values ...float64) {
	for _, v := range values {
		if s.shows(v) {
			s.lo, s.hi = min(s.lo, v), max(s.hi, v)
		}
	}
}

// setRange fixes the range, with a margin (a share of it) on either side.
func (s *scale) setRange(margin float64) {
	switch {
	case len(s.Names) > 0:
		s.Log, s.lo, s.hi, margin = false, -0.5, float64(len(s.Names))-0.5, 0
	case s.fixed():
		s.lo, s.hi, margin = s.Min, s.Max, 0
	case s.lo > s.hi && s.Log:
		s.lo, s.hi = 1, 10
	case s.lo > s.hi:
		s.lo, s.hi = 0, 1
	case s.Log && s.Decades > 0:
		s.lo = max(s.lo, s.hi/math.Pow(10, s.Decades))
	case !s.Log && s.Zero:
		s.include(0)
	}
	if s.Log {
		s.widenLog(margin)
	} else {
		s.widenLinear(margin)
	}
}

func (s *scale) widenLog(margin float64) {
	factor := math.Pow(10, min(margin*(math.Log10(s.hi)-math.Log10(s.lo)), 1))
	if s.hi < s.lo*(1+1e-6) {
		factor = 3
	}
	s.lo, s.hi = s.lo/factor, s.hi*factor
}

func (s *scale) widenLinear(margin float64) {
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	pad := margin * (s.hi - s.lo)
	switch {
	case size < tiny:
		pad = 1
	case s.hi-s.lo < 1e-9*size:
		pad = 0.05 * size
	}
	if !s.Zero || s.lo != 0 {
		s.lo -= pad
	}
	s.hi += pad
}

// norm returns v's place on the axis, from 0 to 1. A value that is too small
// or too large for the scale lands far outside.
func (s *scale) norm(v float64) float64 {
	lo, hi := s.lo, s.hi
	if s.Log {
		lo, hi, v = math.Log(lo), math.Log(hi), math.Log(max(v, 0))
	}
	const far = 1e4
	return min(max((v-lo)/(hi-lo), -far), far)
}

// apply gives a plot's axis these ticks. The plot sees only their places from
// 0 to 1: its own log scale panics on zero, and misplaces the axis label's box.
func (s *scale) apply(a *plot.Axis, ticks []plot.Tick) {
	for i := range ticks {
		ticks[i].Value = s.norm(ticks[i].Value)
	}
	a.Min, a.Max, a.Tick.Marker = 0, 1, plot.ConstantTicks(ticks)
}

// scales works out the shared horizontal scale and each panel's vertical one.
func (f Figure) scales() (x *scale, ys []*scale) {
	x = newScale(f.X)
	xMargin := 0.0
	for _, p := range f.Panels {
		y := newScale(p.Y)
		yMargin := 0.05
		if p.Heat != nil {
			x.include(p.Heat.X...)
			y.include(p.Heat.Y...)
			yMargin = 0
		}
		for _, s := range p.Series {
			s.extend(x, y)
			if s.Kind == Points || s.Kind == LinePoints {
				xMargin = 0.04
			}
		}
		y.setRange(yMargin)
		ys = append(ys, y)
	}
	x.setRange(xMargin)
	return x, ys
}

// extend widens the scales to hold the series.
func (s Series) extend(x, y *scale) {
	switch s.Kind {
	case HLines:
		y.include(s.Y...)
		return
	case VLines:
		x.include(s.X...)
		return
	case Bars:
		y.Zero = true
	}
	for i := range s.len() {
		left, right := s.span(i)
		if !x.inView(left, right) {
			continue
		}
		x.include(left, right)
		y.include(s.Y[i])
		if s.filled() {
			y.include(s.Y2[i])
		}
	}
}

// ticks returns the densest round ticks whose labels keep apart on an axis of
// the given length. room is the length that a label needs along the axis.
func (s *scale) ticks(length vg.Length, room func(label string) vg.Length) []plot.Tick {
	if len(s.Names) > 0 {
		return s.namedTicks(length, room)
	}
	var ticks []plot.Tick
	for most := 12; most >= 2; most-- {
		if s.Log && s.hi/s.lo >= 5 {
			ticks = logTicks(s.lo, s.hi, most)
		} else {
			ticks = linearTicks(s.lo, s.hi, most)
		}
		if s.apart(ticks, length, room) {
			break
		}
	}
	return ticks
}

// namedTicks returns every name, or every so many of them if they would touch.
func (s *scale) namedTicks(length vg.Length, room func(label string) vg.Length) (ticks []plot.Tick) {
	for stride := 1; ticks == nil || !s.apart(ticks, length, room); stride++ {
		ticks = nil
		for i := 0; i < len(s.Names); i += stride {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: s.Names[i]})
		}
	}
	return ticks
}

// shortenNames makes each name fit a width, and returns that of the widest.
func (s *scale) shortenNames(width vg.Length) (widest vg.Length) {
	style := textStyle(fontSize - 1)
	s.Names = slices.Clone(s.Names)
	for i, name := range s.Names {
		s.Names[i] = shorten(name, style, width)
		widest = max(widest, style.Width(s.Names[i]))
	}
	return widest
}

func (s *scale) apart(ticks []plot.Tick, length vg.Length, room func(string) vg.Length) bool {
	end := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		if t.IsMinor() {
			continue
		}
		at, half := length*vg.Length(s.norm(t.Value)), room(t.Label)/2
		if at-half < end {
			return false
		}
		end = at + half
	}
	return true
}

// linearTicks returns ticks at a step of 1, 2 or 5 times a power of ten, at
// most about most of them and at least two.
func linearTicks(lo, hi float64, most int) []plot.Tick {
	power := int(math.Floor(math.Log10((hi - lo) / float64(most))))
	unit := math.Pow10(power)
	count := func(m float64) float64 { return math.Floor(hi/(m*unit)+1e-9) - math.Ceil(lo/(m*unit)-1e-9) + 1 }
	multiple := 1.0
	for _, m := range []float64{2, 5, 10} {
		if count(multiple) > float64(most) && count(m) >= 2 {
			multiple = m
		}
	}
	step := multiple * unit
	if multiple == 10 {
		power++
	}
	size := max(math.Abs(lo), math.Abs(hi))
	var ticks []plot.Tick
	for i := range int(count(multiple)) {
		v := (math.Ceil(lo/step-1e-9) + float64(i)) * step
		ticks = append(ticks, plot.Tick{Value: min(max(v, lo), hi), Label: linearLabel(v, power, size)})
	}
	return ticks
}

// linearLabel writes v, a multiple of 10^power, on an axis that reaches size.
func linearLabel(v float64, power int, size float64) string {
	if v == 0 {
		return "0"
	}
	text := strconv.FormatFloat(v, 'f', max(-power, 0), 64)
	if size >= 1e6 || size < 1e-3 {
		exponent := int(math.Floor(math.Log10(size)))
		text = strconv.FormatFloat(v/math.Pow10(exponent), 'f', max(exponent-power, 0), 64) + "e" + strconv.Itoa(exponent)
	}
	return strings.ReplaceAll(text, "-", "−")
}

// logTicks labels 1, 2 and 5 in each decade if there is room, or else the
// decades, or else every so many of them.
func logTicks(lo, hi float64, most int) []plot.Tick {
	decades := math.Log10(hi) - math.Log10(lo)
	fine := 3*decades <= float64(most) && decades < 2.5 || decades < 2 && most > 2
	stride := max(int(math.Ceil(decades/float64(most))), 1)
	decimal := lo >= 0.9e-4 && hi < 1e5
	var ticks []plot.Tick
	for e := int(math.Floor(math.Log10(lo))); e <= int(math.Ceil(math.Log10(hi))); e++ {
		for m := 1; m <= 9; m++ {
			t := plot.Tick{Value: float64(m) * math.Pow10(e)}
			switch {
			case t.Value < lo*(1-1e-9) || t.Value > hi*(1+1e-9):
				continue
			case m == 1 && e%stride == 0, fine && (m == 1 || m == 2 || m == 5):
				t.Label = logLabel(m, e, decimal)
			case m == 1 && decades > 40, m > 1 && (stride > 1 || decades > 7):
				continue
			}
			t.Value = min(max(t.Value, lo), hi)
			ticks = append(ticks, t)
		}
	}
	return labelTwo(ticks, decimal)
}

// labelTwo labels the outermost of some log ticks in place of a lone one, which would give no scale.
func labelTwo(ticks []plot.Tick, decimal bool) []plot.Tick {
	if len(ticks) < 2 || len(slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)) >= 2 {
		return ticks
	}
	for i, t := range ticks {
		ticks[i].Label = ""
		if i == 0 || i == len(ticks)-1 {
			e := int(math.Floor(math.Log10(t.Value) + 1e-6))
			ticks[i].Label = logLabel(int(math.Round(t.Value/math.Pow10(e))), e, decimal)
		}
	}
	return ticks
}

func logLabel(m, e int, decimal bool) string {
	if decimal || m == 1 && e == 0 {
		return strconv.FormatFloat(float64(m)*math.Pow10(e), 'f', max(-e, 0), 64)
	}
	return strconv.Itoa(m) + "e" + strings.ReplaceAll(strconv.Itoa(e), "-", "−")
}
