package timing

import (
	"cmp"
	"math"

	"example.org/wearbode/option"
)

// A log can have each signal at a rate of its own. The record's rows are then those of the first
// column, and a further column's own rows are kept beside it. They are joined last, when the record is even.

// ownRows holds the rows of one further column.
type ownRows struct {
	*Record
	column int // in the record of the first column
}

// markTimes adds a last column with the time of each row as the file gives it.
// It goes through every correction of the clock, and so shows where the own rows of a further column belong.
func (r *Record) markTimes() {
	marks := r.newSeries(otherBudget)
	for c := r.times.cursor(); c.more(); {
		marks.add(c.next())
	}
	r.Columns, r.marked = append(r.Columns, marks), true
}

// joinFurther replaces further columns by samples of their own rows. Where one moves within the
// record's even step in s, it divides that step, unless the user has given it. It returns the new step.
// If the record still has its own rows, a column that is no faster and hardly moves between them stays as it is.
func (r *Record) joinFurther(further []ownRows, step float64, hasOwnRows bool, cfg Config) (float64, error) {
	last := len(r.Columns) - 1
	marks, n := r.Columns[last], r.Len()
	r.Columns, r.marked = r.Columns[:last], false
	paths, parts, fastest := make([]path, len(further)), 1, 0
	for i, own := range further {
		statistics := own.stepStatistics()
		own.handleRepeats(&statistics)
		paths[i] = path{Record: own.aligned(marks, step), held: cfg.Between != "line",
			keeps: []Keep{Further}, typical: statistics.typical}
		t := paths[i].try(step)
		if hasOwnRows && t.resolved() && statistics.typical > step/1.5 {
			paths[i] = path{}
		}
		if cfg.Step > 0 && t.coarse() {
			r.warnOfLoss(t, r.names[own.column])
		}
		for k := max(math.Round(step/statistics.typical), 1); cfg.Step == 0 && !t.resolved() && r.err == nil; k *= 2 {
			if !r.fits(k * float64(n)) {
				return 0, option.Errorf("%s moves between the rows of %s, and needs a step of %.3g s, "+
					"which makes more than the limit of %d samples; "+
					"split the file, or give a longer Options.Step, which smooths it",
					r.names[own.column], r.names[0], step/k, max(MaxSamples, r.budget()))
			}
			if int(k) > parts {
				parts, fastest = int(k), own.column
			}
			if statistics.steady { // each row then has a sample of its own
				break
			}
			t = paths[i].try(step / k)
			pastBudget := k*float64(n) > float64(own.budget())
			if t.step <= thermalStep || pastBudget && !t.coarse() {
				break
			}
		}
	}
	marks.release()
	if parts > 1 {
		r.setRamp(step, n+1)
		r.path(true, step, cfg).resampleAt(trial{step: step / float64(parts), n: n * parts})
		r.info.Notef("%s moves between the rows of %s, so each step of %.6g s was divided into %d",
			r.names[fastest], r.names[0], step, parts)
		step /= float64(parts)
	}
	for i, p := range paths {
		if p.Record == nil {
			continue
		}
		p.resampleAt(trial{step: step, n: n * parts})
		r.Columns[further[i].column].release()
		r.Columns[further[i].column] = p.Columns[0]
	}
	return step, nil
}

// aligned returns the rows on the clock of an even record with a step in s, from its start to its end.
// The marks are the times in the file at which those steps start.
func (own ownRows) aligned(marks *Series, step float64) *Record {
	out, starts := own.blank(), marks.cursor()
	k, start, next := 0, starts.next(), starts.next()
	value := []float64{own.Columns[0].at(0)}
	for row := range own.rows() {
		for ; k+1 < marks.Len() && row.time >= next; k++ {
			start, next = next, starts.next()
		}
		if row.time > start || k > 0 {
			if out.Len() == 0 {
				out.add(row.line, 0, value)
			}
			// The rows in a gap that was cut out take no time.
			out.add(row.line, float64(k)*step+min(row.time-start, step), row.values)
		}
		copy(value, row.values)
		if k+1 == marks.Len() && row.time-start >= step {
			break
		}
	}
	if out.Len() == 0 {
		out.add(cmp.Or(out.nextLine, 1), 0, value)
	}
	out.add(cmp.Or(out.nextLine, 1), float64(marks.Len())*step, value)
	out.flush()
	own.replace(own.blank())
	return out
}
