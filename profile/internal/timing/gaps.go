package timing

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/option"
	"example.org/wearbode/profile/internal/source"
)

// A gap is bridged by default up to longGap steps, and up to minorGap steps if it
// is less than minorShare of the record. These limits have no published source; TestGaps guards them.
const (
	longGap, minorGap = 20, 50
	minorShare        = 0.005
)

// gap is a step that is much longer than the others.
type gap struct {
	row            int     // after it
	length, normal float64 // s: its own, and that of the steps around it
	long           bool
}

// window holds a positive step and three on either side, with 0 past the ends.
type window struct {
	steps [7]float64
	rows  [7]int
}

func (w *window) push(row int, step float64) {
	copy(w.steps[:], w.steps[1:])
	copy(w.rows[:], w.rows[1:])
	w.steps[6], w.rows[6] = step, row
}

// gap checks the middle step. Under a steady clock any longer step is a gap,
// unless four in a row show that the rate has changed. Otherwise a gap is ten
// times as long as all of its neighbours, and rare.
func (w *window) gap(s *stepStatistics) (gap, bool) {
	length, long := w.steps[3], 1.5*s.typical
	if length <= long {
		return gap{}, false
	}
	from, to := 3, 4
	for from > 0 && w.steps[from-1] > long {
		from--
	}
	for to < len(w.steps) && w.steps[to] > long {
		to++
	}
	if s.steady && to-from < 4 {
		return gap{w.rows[3], length, s.typical, length > longGap*s.typical}, true
	}
	around := max(slices.Max(w.steps[:3]), slices.Max(w.steps[4:]))
	return gap{w.rows[3], length, around, length > longGap*max(around, s.upper) && s.positive >= 8}, around > 0 && length > max(10*around, 3*s.upper)
}

// gapList holds the gaps of a record.
type gapList struct {
	places             *Series // the row and the normal step of each
	n, long            int
	abrupt             bool    // a straight line is a poor guess for some long gap
	total              float64 // s
	longest, firstLong gap
}

func (r *Record) findGaps(s *stepStatistics) gapList {
	l := gapList{places: r.newSeries(otherBudget)}
	if r.info.Solver || s.longest <= 1.5*s.typical {
		return l
	}
	var w window
	minor := minorShare * r.Duration()
	check := func(row int, step float64) {
		w.push(row, step)
		if g, ok := w.gap(s); ok {
			g.long = g.long && g.length > min(minor, minorGap*g.normal)
			l.abrupt = l.abrupt || g.long && !r.isStraightAcross(g)
			l.add(g)
		}
	}
	for row, step := range r.steps() {
		if step > 0 {
			check(row, step)
		}
	}
	for range 3 {
		check(0, 0)
	}
	return l
}

func (l *gapList) add(g gap) {
	l.places.add(float64(g.row))
	l.places.add(g.normal)
	l.n, l.total = l.n+1, l.total+g.length
	if g.length > l.longest.length {
		l.longest = g
	}
	if g.long {
		if l.long++; l.long == 1 {
			l.firstLong = g
		}
	}
}

// gapError is the error for the first long gap.
func (r *Record) gapError(l gapList) error {
	g, more := l.firstLong, ""
	if l.long > 1 {
		more = fmt.Sprintf(", the first of %d long ones", l.long)
	}
	return source.At(r.lineOf(g.row), option.Errorf("a gap of %.6g s ends here%s, where the step is %.4g s; say what happened in it with "+
		`Options.Gaps = "hold" (the last value stayed), Options.Gaps = "zero", Options.Gaps = "line" (a straight line, as between a solver's steps) or Options.Gaps = "drop" (cut it out)`, g.length, more, g.normal))
}

func (r *Record) reportGaps(l gapList, how string) {
	done := map[string]string{"hold": "filled with the last value", "zero": "filled with zero", "drop": "cut out"}[how]
	r.info.Warnf("%s in time, %.6g s in all, %s; the longest is %.6g s and ends at %s %d",
		count(l.n, "gap"), l.total, cmp.Or(done, "bridged by a straight line"), l.longest.length, r.info.RowWord, r.lineOf(l.longest.row))
}

// fillGaps adds rows at both ends of each gap, or closes it. Only the first
// column falls to zero: the others, such as an ambient temperature, are held.
func (r *Record) fillGaps(l gapList, how string) {
	filled, places := r.blank(), l.places.cursor()
	at, last, shift := int(places.next()), 0.0, 0.0
	fill := make([]float64, len(r.Columns))
	for row := range r.rows() {
		if row.index == at {
			normal := places.next()
			at = int(places.next())
			if how == "zero" {
				fill[0] = 0
			}
			add := func(time float64) {
				if r.marked {
					fill[len(fill)-1] = time
				}
				filled.add(row.line, time, fill)
			}
			switch length := row.time - last; {
			case how == "drop":
				shift += length - normal
			case length < 2.5*normal:
				add(last + length/2)
			default:
				add(last + normal)
				add(row.time - normal)
			}
		}
		filled.add(row.line, row.time-shift, row.values)
		last = row.time
		copy(fill, row.values)
	}
	r.replace(filled)
}

// A solver's steps are shorter than solverStep, in s, where it works hard. Over a
// long step the signal moves by under restShare of its range, or keeps one of its
// slopes to within slopeShare, or bends so gently that both slopes lead to within
// bendShare of its range; a parabola then deviates by a quarter of that.
// These limits have no published source; TestBurstsOfASolver guards them.
const (
	solverStep                       = 0.1
	restShare, slopeShare, bendShare = 0.05, 0.1, 0.2
)

// isFromSolver reports whether the long gaps are the steps of a variable-step solver.
// Such a solver takes a long step only where the signal is nearly straight. It does so
// repeatedly, or else among steps of very different lengths. A logger's outage can
// come at any point of the signal.
func (r *Record) isFromSolver(f *unevenSteps) bool {
	recurring, varied := f.gaps.long >= 3, !f.steady && f.upper > 1000*f.shortest
	return !r.info.Stamped && f.typical <= 1.01*solverStep && (recurring || varied) && !f.gaps.abrupt
}

// isStraightAcross reports whether the signal on either side of a gap leads across it along a straight line.
func (r *Record) isStraightAcross(g gap) bool {
	values := r.Columns[0]
	slope := func(row int) float64 {
		if row < 1 || row >= r.Len() {
			return math.NaN()
		}
		return (values.at(row) - values.at(row-1)) / (r.times.at(row) - r.times.at(row-1))
	}
	across, full := slope(g.row), (values.Max-values.Min)/g.length
	before, after := math.Abs(slope(g.row-1)-across), math.Abs(slope(g.row+1)-across)
	kept := slopeShare * math.Abs(across)
	return math.Abs(across) < restShare*full || before < kept || after < kept || max(before, after) < bendShare*full
}
