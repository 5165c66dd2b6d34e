package timing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/option"
	"example.org/wearbode/profile/internal/choose"
	"example.org/wearbode/profile/internal/label"
	"example.org/wearbode/profile/internal/source"
)

// largest bounds a number. Instruments write 9.9e37 for an overload.
const largest = 1e30

// Config holds the user's options that concern time. See profile.Options.
type Config struct {
	Step           float64 // s
	Run            int     // 0 where the file's reader has picked it
	Gaps, Backward string
	Between        string
	SkipBad        bool
	Keep           Keep    // what resampling keeps of the first column
	LinesGiven     bool    // Between is "line" by the user's word, and so applies to even rows too
	MaxStep        float64 // s, the longest step that is chosen for rows that are joined; 0 for no bound
}

// Collect reads the chosen columns in SI units, and leaves their times in order.
func Collect(ctx context.Context, src source.Source, plan choose.Plan, cfg Config) (*Record, error) {
	c := newCollector(newRecord(ctx, src.Describe(), len(plan.Signals)), plan, cfg)
	columns := make([]int, len(c.inputs))
	for i, in := range c.inputs {
		columns[i] = in.Index
	}
	var err error
	var sink *sparseSink
	if slices.ContainsFunc(plan.Signals, func(s choose.Signal) bool { return s.Sparse }) {
		sink = newSparseSink(c, cfg)
		err = src.Scan(ctx, columns, sink)
		sink.warnOfEnds()
	} else {
		err = src.Scan(ctx, columns, c)
	}
	if err == nil {
		err = c.finish()
	}
	if err == nil {
		c.warnOfStrayTemperatures(plan.Signals)
		err = c.order(plan.Clock, cfg)
	}
	if err == nil && sink != nil {
		c.further, err = sink.ownRows(cfg)
	}
	c.fail(err)
	if c.err != nil {
		return nil, errors.Join(c.err, c.Close())
	}
	return c.Record, nil
}

// collector is the source.Sink that fills a record.
type collector struct {
	*Record
	inputs    []choose.Signal // the columns, then the parts of the time
	low, high []float64       // of each input, as written
	clock     choose.Clock
	skipBad   bool

	skipped  int
	firstBad string
}

func newCollector(r *Record, plan choose.Plan, cfg Config) *collector {
	c := &collector{Record: r, inputs: slices.Concat(plan.Signals, plan.Clock.Parts), skipBad: cfg.SkipBad, clock: plan.Clock}
	c.low, c.high = slices.Repeat([]float64{math.Inf(1)}, len(c.inputs)), slices.Repeat([]float64{math.Inf(-1)}, len(c.inputs))
	for _, s := range plan.Signals {
		r.names, r.celsius = append(r.names, source.Quote(s.Name)), append(r.celsius, s.Unit == label.Celsius)
	}
	return c
}

// Bad implements source.Sink.
func (c *collector) Bad(line, rows int, why string) error {
	if !c.skipBad {
		return source.At(line, option.Errorf("%s; correct the file, or leave such rows out with Options.SkipBad", why))
	}
	if c.skipped == 0 {
		c.firstBad = fmt.Sprintf("%s %d: %s", c.info.RowWord, line, why)
	}
	c.skipped += rows
	return nil
}

// Rows implements source.Sink.
func (c *collector) Rows(line int, columns [][]float64) error {
	valid := true
	for i, values := range columns {
		valid = valid && allValid(values, i < len(c.Columns), &c.low[i], &c.high[i])
	}
	if valid {
		return c.take(line, columns)
	}
	return c.takeEach(line, columns)
}

// allValid reports whether all values are finite and not too large. If so, and
// if asked, it widens the range from low to high to hold them.
func allValid(values []float64, widen bool, low, high *float64) bool {
	lo, hi := -largest, largest
	if widen {
		lo, hi = *low, *high
	} else if floats.Dot(values, values) < largest*largest { // quicker where the range is not needed
		return true
	}
	if lo, hi = num.Widen(lo, hi, values); !(lo >= -largest && hi <= largest) {
		return false
	}
	*low, *high = lo, hi
	return true
}

// takeEach takes the rows one by one.
func (c *collector) takeEach(line int, columns [][]float64) error {
	one := make([][]float64, len(columns))
	for k := range columns[0] {
		for i := range one {
			one[i] = columns[i][k : k+1]
		}
		var err error
		if i := slices.IndexFunc(one, func(v []float64) bool { return !(math.Abs(v[0]) <= largest) }); i < 0 {
			err = c.Rows(line+k, one)
		} else if c.skipped > 0 {
			c.skipped++
		} else {
			err = c.Bad(line+k, 1, whyInvalid(one[i][0], c.inputs[i].Name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func whyInvalid(v float64, name string) string {
	if math.IsNaN(v) {
		return fmt.Sprintf("%s is NaN or has no value", source.Quote(name))
	}
	return fmt.Sprintf("%g in %s is too large for a measurement", v, source.Quote(name))
}

func (c *collector) take(line int, columns [][]float64) error {
	if c.Len() > source.MaxRows-len(columns[0]) {
		return source.At(line, fmt.Errorf("the file has more rows than the limit of %d; split it", source.MaxRows))
	}
	c.markLines(line, len(columns[0]))
	for i, in := range c.inputs {
		if in.Scale != 1 || in.Offset != 0 {
			for k, v := range columns[i] {
				columns[i][k] = in.Convert(v)
			}
		}
	}
	for i, s := range c.Columns {
		s.addAll(columns[i])
	}
	if parts := columns[len(c.Columns):]; len(parts) > 0 {
		if err := c.combine(line, parts); err != nil {
			return err
		}
		c.times.addAll(parts[0])
	}
	return c.err
}

// combine leaves the time of each row in the first of its parts.
func (c *collector) combine(line int, parts [][]float64) error {
	if c.clock.Combine == nil {
		for _, part := range parts[1:] {
			floats.Add(parts[0], part)
		}
		return nil
	}
	row := make([]float64, len(parts))
	for k := range parts[0] {
		for i, part := range parts {
			row[i] = part[k]
		}
		if parts[0][k] = c.clock.Combine(row); math.IsNaN(parts[0][k]) {
			return source.At(line+k, option.Errorf(`there is no date %.0f, as %s gives it; correct the file, or give Options.Time = "none" and Options.Step`, row, source.Quote(c.clock.Name)))
		}
	}
	return nil
}

func (c *collector) finish() error {
	c.flush()
	if c.skipped > 0 {
		c.info.Warnf("left out %s that could not be read, the first at %s", count(c.skipped, "row"), c.firstBad)
	}
	if err := c.checkLength(); err != nil {
		return err
	}
	if len(c.clock.Parts) == 0 {
		c.setRamp(c.clock.Step, c.Len())
		if c.info.EmptyRows > 0 {
			c.info.Warnf("skipped %s among the numbers; if they stand for missing samples, the record is too short by as many steps", count(c.info.EmptyRows, "empty row"))
		}
	}
	for i, s := range c.Columns {
		if c.skipped > 0 { // a row may have been counted in one column and refused in the next
			s.rangeOfFirst(s.Len())
		} else {
			s.Min, s.Max = c.inputs[i].Convert(c.low[i]), c.inputs[i].Convert(c.high[i])
		}
		if slices.Contains([]float64{-999, -999.9, -9999, -9999.9, -99999, -999999, -32768}, c.low[i]) {
			c.info.Warnf("the lowest value of %s is %g, which loggers write for a missing sample; if it is one, replace it by NaN and give Options.SkipBad",
				source.Quote(c.inputs[i].Name), c.low[i])
		}
	}
	return nil
}

func (r *Record) checkLength() error {
	if r.Len() < 2 {
		return fmt.Errorf("the data have only %s, and a profile needs at least two", count(r.Len(), "row"))
	}
	return nil
}

// count spells "1 row" or "2 rows".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
