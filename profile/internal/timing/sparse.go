package timing

import (
	"cmp"
	"math"
	"slices"

	"example.org/wearbode/profile/internal/choose"
	"example.org/wearbode/profile/internal/source"
)

// sparseSink takes a log in which each row has only some of the signals. It passes on the rows
// that have the first signal. The other signals keep their last value there, and their own rows are collected too.
type sparseSink struct {
	*collector
	last []float64 // of each signal; NaN until it has had a value
	row  [][]float64
	// own has a collector for each further signal that can have values between the rows of the first, and otherwise nil.
	own    []*collector
	ownRow [][]float64

	lines, withValue [2]int // the first and the last line of the file, and of the first signal
}

func newSparseSink(c *collector, cfg Config) *sparseSink {
	s := &sparseSink{collector: c, row: make([][]float64, len(c.inputs)), own: make([]*collector, len(c.Columns))}
	for range 1 + len(c.clock.Parts) {
		s.ownRow = append(s.ownRow, make([]float64, 1))
	}
	for i, in := range c.inputs[:len(c.Columns)] {
		if i > 0 && c.inputs[0].Sparse {
			silent := &source.Info{RowWord: c.info.RowWord, Solver: c.info.Solver} // the first signal has the same faults of the clock
			r := (&Record{store: c.store, info: silent, Columns: make([]*Series, 1)}).blank()
			s.own[i] = newCollector(r, choose.Plan{Signals: []choose.Signal{in}, Clock: c.clock}, cfg)
		}
		// Ahead of its first row, a signal has the value of that row, if it is near the top.
		head := slices.DeleteFunc(slices.Clone(c.info.Fields[in.Index].Head), math.IsNaN)
		s.last = append(s.last, append(head, math.NaN())[0])
		if in.Sparse && i == 0 {
			c.info.Notef("read only the rows in which %s has a value; the others belong to other signals", source.Quote(in.Name))
		} else if in.Sparse {
			c.info.Notef("%s keeps its last value in the rows in which it has none", source.Quote(in.Name))
		}
	}
	return s
}

// Rows implements source.Sink.
func (s *sparseSink) Rows(line int, columns [][]float64) error {
	s.lines = [2]int{cmp.Or(s.lines[0], line), line + len(columns[0]) - 1}
	for k := range columns[0] {
		if err := s.collectOwn(line+k, columns, k); err != nil {
			return err
		}
		for i, values := range columns {
			s.row[i] = values[k : k+1]
			if i == 0 || !s.inputs[i].Sparse {
				continue
			}
			if !math.IsNaN(values[k]) {
				s.last[i] = values[k]
			}
			values[k] = s.last[i]
		}
		if s.inputs[0].Sparse && math.IsNaN(columns[0][k]) {
			continue
		}
		s.withValue = [2]int{cmp.Or(s.withValue[0], line+k), line + k}
		if err := s.collector.Rows(line+k, s.row); err != nil {
			return err
		}
	}
	return nil
}

// collectOwn gives row k of the columns to each further signal that has a value in it.
func (s *sparseSink) collectOwn(line int, columns [][]float64, k int) error {
	for i, own := range s.own {
		if own == nil || math.IsNaN(columns[i][k]) {
			continue
		}
		s.ownRow[0][0] = columns[i][k] // a copy, since a collector converts its units in place
		for j, part := range columns[len(s.own):] {
			s.ownRow[1+j][0] = part[k]
		}
		if err := own.Rows(line, s.ownRow); err != nil {
			return err
		}
	}
	return nil
}

// ownRows returns the rows of the further signals, in order of time. It leaves out those that never change.
func (s *sparseSink) ownRows(cfg Config) (all []ownRows, err error) {
	for i, own := range s.own {
		if own == nil || own.Len() < 2 || own.low[0] == own.high[0] {
			continue
		}
		own.flush()
		if err := own.order(s.clock, cfg); err != nil {
			return nil, err
		}
		all = append(all, ownRows{own.Record, i})
	}
	return all, nil
}

// warnOfEnds warns if the first signal is absent from the start or the end of the file for as long as a long gap.
func (s *sparseSink) warnOfEnds() {
	absent := max(s.withValue[0]-s.lines[0], s.lines[1]-s.withValue[1])
	if n := s.Len(); n > 1 && float64(absent) > longGap*float64(s.withValue[1]-s.withValue[0])/float64(n-1) {
		s.info.Warnf("%s has values only from %s %d to %[2]s %[4]d, and the file runs from %d to %d; the time without them is left out",
			source.Quote(s.inputs[0].Name), s.info.RowWord, s.withValue[0], s.withValue[1], s.lines[0], s.lines[1])
	}
}
