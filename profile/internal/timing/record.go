// Package timing takes the rows of a file, puts their times in order, and turns
// them into evenly stepped samples. Every stage is a pass over series that spill
// to disk, and a file with a steady clock needs none.
package timing

import (
	"context"
	"iter"

	"example.org/wearbode/profile/internal/source"
)

// Record holds rows: a time in s and a value for each column.
type Record struct {
	Columns []*Series

	*store
	info  *source.Info // takes the notes and warnings
	times *Series      // empty for a file without times
	// lines holds a row's index and its line wherever that does not follow from
	// the row before.
	lines    *Series
	nextLine int

	names   []string  // of the columns, in quotes
	celsius []bool    // of each column, whether it is a temperature
	further []ownRows // of the columns that have values between the rows
	marked  bool      // see [Record.markTimes]
}

func newRecord(ctx context.Context, info *source.Info, columns int) *Record {
	r := &Record{store: &store{ctx: ctx}, info: info, Columns: make([]*Series, columns)}
	return r.blank()
}

// blank returns an empty record with as many columns, in the same store.
func (r *Record) blank() *Record {
	b := &Record{store: r.store, info: r.info, times: r.newTimes(), lines: r.newSeries(otherBudget),
		names: r.names, celsius: r.celsius, marked: r.marked}
	b.Columns = []*Series{r.newSeries(mainBudget)}
	for range r.Columns[1:] {
		b.Columns = append(b.Columns, r.newSeries(otherBudget))
	}
	return b
}

func (r *Record) newTimes() *Series {
	s := r.newSeries(otherBudget)
	s.ramp = &ramp{}
	return s
}

// Len returns the number of rows.
func (r *Record) Len() int { return r.Columns[0].Len() }

// Duration returns the last time minus the first, in s.
func (r *Record) Duration() float64 { return r.times.at(r.times.Len()-1) - r.times.at(0) }

// Mean returns the mean of the first column's rows.
func (r *Record) Mean() (float64, error) {
	total := 0.0
	for c := r.Columns[0].cursor(); c.more(); {
		part := 0.0
		for _, v := range c.batch() {
			part += v
		}
		total += part
	}
	return total / float64(r.Len()), r.err
}

// row is a row of a record. Its values are valid until the next one is read.
type row struct {
	index, line int
	time        float64
	values      []float64
}

// markLines notes that the next n rows stand on consecutive lines.
func (r *Record) markLines(line, n int) {
	if line != r.nextLine || r.Len() == 0 {
		r.lines.add(float64(r.Len()))
		r.lines.add(float64(line))
	}
	r.nextLine = line + n
}

func (r *Record) add(line int, time float64, values []float64) {
	r.markLines(line, 1)
	r.times.add(time)
	for i, c := range r.Columns {
		c.add(values[i])
	}
}

func (r *Record) rows() iter.Seq[*row] {
	return func(yield func(*row) bool) {
		times, lines := r.times.cursor(), r.lines.cursor()
		var columns []*cursor
		for _, c := range r.Columns {
			columns = append(columns, c.cursor())
		}
		this := row{values: make([]float64, len(columns))}
		for mark := int(lines.next()); times.more(); this.index, this.line = this.index+1, this.line+1 {
			if this.index == mark {
				this.line, mark = int(lines.next()), int(lines.next())
			}
			this.time = times.next()
			for i, c := range columns {
				this.values[i] = c.next()
			}
			if !yield(&this) {
				return
			}
		}
	}
}

// lineOf returns the line on which a row stands.
func (r *Record) lineOf(index int) int {
	line := 0
	for c := r.lines.cursor(); c.more(); {
		mark := int(c.next())
		if mark > index {
			break
		}
		line = int(c.next()) + index - mark
	}
	return line
}

// replace takes over the rows of another record.
func (r *Record) replace(other *Record) {
	for _, s := range append(r.Columns, r.times, r.lines) {
		s.release()
	}
	*r = *other
	r.flush()
}

// mapTimes replaces each time, in order.
func (r *Record) mapTimes(change func(t float64) float64) {
	changed := r.newTimes()
	for c := r.times.cursor(); c.more(); {
		changed.add(change(c.next()))
	}
	r.setTimes(changed)
}

func (r *Record) setTimes(times *Series) {
	times.flush()
	r.times.release()
	r.times = times
}

// setRamp replaces the times by n even ones.
func (r *Record) setRamp(step float64, n int) {
	r.setTimes(r.newTimes())
	r.times.ramp = &ramp{step: step, last: step * float64(n-1), n: n}
}

func (r *Record) flush() {
	for _, s := range append(r.Columns, r.times, r.lines) {
		s.flush()
	}
}

// steps yields the index of each row but the first, and its step from the row before.
func (r *Record) steps() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		c := r.times.cursor()
		for i, last := 1, c.next(); c.more(); {
			for _, t := range c.batch() {
				if !yield(i, t-last) {
					return
				}
				i, last = i+1, t
			}
		}
	}
}
