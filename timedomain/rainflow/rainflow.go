// Package rainflow counts the cycles of a record as ASTM E1049 defines them,
// without binning, and gives each its mean and its heating time t_on.
//
// A record is streamed in chunks of any size, in bounded memory. It is cut into
// blocks of a fixed length, which are counted in parallel; what stays open in
// each block is then counted across them. The result depends neither on the
// chunks nor on the number of cores.
package rainflow

import (
	"errors"
	"fmt"
	"math"
)

// Cycle is a counted cycle or half cycle. Range and Mean are in the record's unit.
type Cycle struct {
	Range  float64 // maximum − minimum
	Mean   float64 // (maximum + minimum) / 2
	Count  float64 // 1, or 0.5 for a half cycle; see also [Counter.AddWithRipple]
	OnTime float64 // t_on, s
	Time   float64 // of the peak, in s from the first sample of an evenly stepped record
}

// Options say how a record is counted.
type Options struct {
	// Step is the time between samples in s, for [Counter.Add].
	Step float64
	// Period is the duration in s of a repeating record that is given through [Counter.AddAt].
	Period float64
	// Once counts what stays open as half cycles. By default the record repeats,
	// as if it were counted from its highest peak around to that peak again.
	Once bool
	// Span makes t_on the time between a cycle's two reversals. By default it is the
	// dwell: the unbroken time above the cycle's mean around its peak.
	Span bool
	// MinRange drops the cycles of this range or less, such as rounding noise.
	MinRange float64
	// Compact counts in short blocks, one at a time. That takes little memory where many records are counted at once.
	Compact bool
}

const (
	blockLen   = 1 << 16 // samples
	rippleLen  = 1 << 14 // with a ripple, a sample takes four times the memory
	compactLen = 1 << 11
	inFlight   = 4 // blocks that are counted or wait to be collected
)

// Counter counts one record, given through one of Add, AddAt and AddWithRipple.
type Counter struct {
	opt     Options
	record  func([]Cycle)
	filling *block
	running []*block // in the record's order
	spare   []*block
	samples int
	floor   valleyFloor
	open    *residue
	err     error
}

// NewCounter returns a counter that passes the cycles to record in batches, from
// within its own methods. A batch is valid only during that call.
func NewCounter(opt Options, record func([]Cycle)) *Counter {
	return &Counter{opt: opt, record: record, floor: newValleyFloor(), open: newResidue(opt, record)}
}

// Count returns the cycles of an evenly stepped record.
func Count(values []float64, opt Options) ([]Cycle, error) {
	cycles := []Cycle{}
	counter := NewCounter(opt, func(batch []Cycle) { cycles = append(cycles, batch...) })
	counter.Add(values)
	if err := counter.Close(); err != nil {
		return nil, err
	}
	return cycles, nil
}

// Add counts the next samples of an evenly stepped record. Errors wait for Close.
func (c *Counter) Add(values []float64) {
	if c.err == nil && (!(c.opt.Step > 0) || math.IsInf(c.opt.Step, 0)) {
		c.err = fmt.Errorf("the step is %g; give the time between samples in seconds", c.opt.Step)
	}
	if c.filling == nil && len(values) >= inFlight*blockLen { // long enough to count in place
		for ; len(values) >= blockLen && c.err == nil; values = values[blockLen:] {
			b := c.newBlock()
			b.x = values[:blockLen]
			c.start(b)
		}
		c.collect(0)
	}
	c.fill(nil, values, Ripple{})
}

// AddAt counts the next samples of a record with the given times, in s, which must not fall.
func (c *Counter) AddAt(times, values []float64) {
	c.checkTimes(times, values)
	c.fill(times, values, Ripple{})
}

func (c *Counter) checkTimes(times, values []float64) {
	if c.err == nil && (len(times) != len(values) || !c.opt.Once && !(c.opt.Period > 0)) {
		c.err = errors.New("a record with its own times needs one time for each value, and a period unless it runs once")
	}
}

// Close counts what is still open, frees the counter and returns its first error.
func (c *Counter) Close() error {
	if c.filling != nil && c.err == nil {
		c.start(c.filling)
		c.filling = nil
	}
	c.collect(0)
	if c.err == nil {
		period := c.opt.Period
		if period == 0 {
			period = float64(c.samples) * c.opt.Step
		}
		c.err = c.open.finish(period)
	}
	c.Discard()
	return c.err
}

// Discard frees the counter without counting what is open.
func (c *Counter) Discard() { c.open.free() }

func (c *Counter) fill(times, values []float64, ripple Ripple) {
	for len(values) > 0 && c.err == nil {
		if c.filling == nil {
			c.filling = c.newBlock()
		}
		b := c.filling
		full := blockLen
		if c.opt.Compact {
			full = compactLen
		} else if ripple.Free != nil {
			full = rippleLen
		}
		n := min(len(values), full-len(b.copied))
		b.copied, values = append(b.copied, values[:n]...), values[n:]
		if times != nil {
			b.t, times = append(b.t, times[:n]...), times[n:]
		}
		if ripple.Free != nil {
			c.floor.level(b.copied[len(b.copied)-n:])
			b.ripple = Ripple{append(b.ripple.Free, ripple.Free[:n]...), append(b.ripple.Periods, ripple.Periods[:n]...)}
			ripple = Ripple{ripple.Free[n:], ripple.Periods[n:]}
		}
		b.x = b.copied
		if len(b.x) == full {
			c.start(b)
			c.filling = nil
		}
	}
}

func (c *Counter) newBlock() *block {
	c.collect(inFlight - 1)
	if len(c.spare) == 0 {
		return &block{opt: c.opt, done: make(chan struct{}, 1)}
	}
	b := c.spare[len(c.spare)-1]
	c.spare = c.spare[:len(c.spare)-1]
	b.copied, b.t, b.ripple = b.copied[:0], b.t[:0], Ripple{b.ripple.Free[:0], b.ripple.Periods[:0]}
	return b
}

func (c *Counter) start(b *block) {
	b.first = c.samples
	c.samples += len(b.x)
	c.running = append(c.running, b)
	count := func() {
		b.count()
		b.done <- struct{}{}
	}
	if !c.opt.Compact {
		go count()
		return
	}
	count()
	c.collect(0)
}

// collect takes in the oldest blocks until at most keep are left.
func (c *Counter) collect(keep int) {
	for len(c.running) > keep {
		b := c.running[0]
		c.running = append(c.running[:0], c.running[1:]...)
		<-b.done
		c.spare = append(c.spare, b)
		if c.err == nil {
			c.err = b.err
		}
		if c.err == nil {
			c.record(b.cycles)
			c.err = c.open.add(b)
		}
	}
}
