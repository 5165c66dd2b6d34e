package timedomain

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/timedomain/rainflow"
)

// The search gives its points to the counters in batches. It starts new counters after many of those, so that what
// they hold stays bounded; by then the cycles that this cuts apart do not change the ranking.
const batchLen, batchesInPart = 1 << 11, 1 << 11

// angleDamage adds up the damage from each starting angle, to rank the angles. It leaves out
// what they all share: the ripple and the smaller swings of the steps that the search skips.
type angleDamage struct {
	*setup
	sample  *searchSample
	laws    [2]lifetime.Law
	damage  [2]phaseSamples // by device
	hottest [2]phaseSamples // °C
	records [2]angleRecord
	skipped [2]skippedSteps
	batches int
	err     [2]error
}

// angleRecord is a batch of one device's Tj.
type angleRecord struct {
	timeline
	byAngle  [angles][]float64
	counters [angles]*rainflow.Counter
	// Scratch space for the points of one angle that go to its counter.
	kept timeline
}

// countDecimated gives the counter of angle a its reversals, and enough of the points between them for the dwell.
func (r *angleRecord) countDecimated(a int) {
	const apart = 0.2 // periods between the points that are kept on a flank, which trades speed against the dwell; near standstill all are
	r.kept.reset()
	tj, periods, last := r.byAngle[a], r.ripple.Periods, 0
	for k, x := range tj {
		if k > 0 && k+1 < len(tj) && x > tj[k-1] == (tj[k+1] > x) && periods[k+1]-periods[last] < apart && periods[k]-periods[k-1] > 0.4/angles {
			continue
		}
		r.kept.add(r.times[k], x, r.ripple.Free[k], periods[k])
		last = k
	}
	r.counters[a].AddWithRipple(r.kept.times, r.kept.tj, r.kept.ripple)
}

// commonPoint is a Tj in °C that is the same from every starting angle.
type commonPoint struct{ time, tj, rippleFree, periods float64 }

// skippedSteps stands for a run of steps that the search skips.
type skippedSteps struct {
	open                         bool
	first, lowest, highest, last commonPoint
}

func newAngleDamage(s *setup, sample *searchSample) *angleDamage {
	c := &angleDamage{setup: s, sample: sample}
	for j := range s.devices {
		c.laws[j] = s.system.LawOf(j)
		c.hottest[j] = phaseSamples(slices.Repeat([]float64{math.Inf(-1)}, angles))
		if s.mission.Once {
			ambient := s.inputs.startAmbient
			c.addPoint(j, commonPoint{0, ambient, ambient, 0}, &phaseSamples{})
		}
	}
	return c
}

// add takes Tj at elapsed s into a step, as a part in °C that the angles share and each one's rise in K over it.
func (c *angleDamage) add(op *operatingPoint, elapsed float64, shared device.Pair, rise *[2]phaseSamples, rippleFree device.Pair) {
	for j := range c.devices {
		c.closeSkipped(j)
		c.addPoint(j, c.point(op, elapsed, shared[j], rippleFree[j]), &rise[j])
	}
	if len(c.records[0].times) >= batchLen {
		c.batches++
		c.count(c.batches%batchesInPart == 0)
	}
}

func (c *angleDamage) point(op *operatingPoint, elapsed, tj, rippleFree float64) commonPoint {
	return commonPoint{float64(op.sample)*c.mission.Step + elapsed, tj, rippleFree, op.periods + op.f*elapsed}
}

func (c *angleDamage) addPoint(j int, p commonPoint, rise *phaseSamples) {
	r := &c.records[j]
	r.add(p.time, p.tj, p.rippleFree, p.periods)
	for a := range r.byAngle {
		r.byAngle[a] = append(r.byAngle[a], p.tj+rise[a])
	}
}

// addSkipped takes the ripple's valley and peak in a step that is skipped. Tj first reaches the valley after reached s.
func (c *angleDamage) addSkipped(op *operatingPoint, reached float64, valley, peak, rippleFree *device.Pair) {
	for j := range c.devices {
		s := &c.skipped[j]
		s.last = c.point(op, c.mission.Step, valley[j], rippleFree[j])
		if !s.open || valley[j] < s.lowest.tj {
			s.lowest = s.last
		}
		if !s.open || peak[j] > s.highest.tj {
			s.highest = c.point(op, (reached+c.mission.Step)/2, peak[j], rippleFree[j])
		}
		if !s.open {
			s.first, s.open = c.point(op, reached, valley[j], rippleFree[j]), true
		}
	}
}

func (c *angleDamage) closeSkipped(j int) {
	if s := &c.skipped[j]; s.open {
		points := []commonPoint{s.first, s.lowest, s.highest, s.last}
		slices.SortFunc(points, func(a, b commonPoint) int { return cmp.Compare(a.time, b.time) })
		for _, p := range points {
			c.addPoint(j, p, &phaseSamples{})
		}
		s.open = false
	}
}

// finish counts what is left.
func (c *angleDamage) finish() error {
	for j := range c.devices {
		c.closeSkipped(j)
	}
	c.count(true)
	return errors.Join(c.err[:]...)
}

// discard frees the counters, finished or not.
func (c *angleDamage) discard() {
	for j := range c.devices {
		for _, counter := range c.records[j].counters {
			if counter != nil {
				counter.Discard()
			}
		}
	}
}

// count empties the records into the counters, and closes those after the last batch of a part.
func (c *angleDamage) count(last bool) {
	var devices sync.WaitGroup
	for j := range c.devices {
		devices.Go(func() {
			r := &c.records[j]
			for a, tj := range r.byAngle {
				if r.counters[a] == nil {
					r.counters[a] = c.newCounter(j, a)
				}
				if len(tj) > 0 && num.Finite(floats.Sum(tj)) { // if not, the run that follows reports it
					r.countDecimated(a)
					c.hottest[j][a] = max(c.hottest[j][a], floats.Max(tj))
				}
				r.byAngle[a] = tj[:0]
				if last {
					c.err[j], r.counters[a] = cmp.Or(c.err[j], r.counters[a].Close()), nil
				}
			}
			r.reset()
			if c.sample != nil {
				c.sample.hottest[j] = max(c.sample.hottest[j], slices.Max(c.hottest[j][:]))
			}
		})
	}
	devices.Wait()
}

func (c *angleDamage) newCounter(j, a int) *rainflow.Counter {
	options := c.countOptions()
	options.Compact = true
	return rainflow.NewCounter(options, func(cycles []rainflow.Cycle) {
		for _, cycle := range cycles {
			weight := c.sample.weightAt(int(cycle.Time / c.mission.Step))
			c.damage[j][a] += weight * cycle.Count * c.laws[j].Damage(cycle.Range, cycle.Mean, cycle.OnTime)
		}
	})
}
