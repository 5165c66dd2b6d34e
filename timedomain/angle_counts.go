package timedomain

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/timedomain/rainflow"
)

// partLen is the number of points after which a part of the search's record is counted on its own.
const partLen = 1 << 14

// angleCounts adds up the damage from each starting angle, to rank the angles. It leaves out
// what they all share: the ripple and the lesser swings of the steps that the search passes over.
type angleCounts struct {
	*setup
	damage  [2]circle // by device
	hottest [2]circle // °C
	records [2]angleRecord
	skipped [2]skippedStretch
	parted  bool // the record did not fit into one part
	err     [2]error
}

// angleRecord is a part of one device's Tj.
type angleRecord struct {
	times  []float64
	ripple rainflow.Ripple
	tj     [angles][]float64
}

// commonPoint is a Tj in °C that is the same from every starting angle.
type commonPoint struct{ time, tj, rippleFree, periods float64 }

// skippedStretch stands for a run of steps that the search passes over.
type skippedStretch struct {
	open                         bool
	first, lowest, highest, last commonPoint
}

func newAngleCounts(s *setup) *angleCounts {
	c := &angleCounts{setup: s}
	for j := range s.devices {
		c.hottest[j] = circle(slices.Repeat([]float64{math.Inf(-1)}, angles))
		if ambient := s.survey.startAmbient; s.mission.Once {
			c.addPoint(j, commonPoint{0, ambient, ambient, 0}, &circle{})
		}
	}
	return c
}

// add takes Tj so many s into a step, as a part in °C that the angles share and each one's rise in K over it.
func (c *angleCounts) add(op *operation, elapsed float64, shared device.Pair, rise *[2]circle, rippleFree device.Pair) {
	for j := range c.devices {
		c.closeStretch(j)
		c.addPoint(j, c.point(op, elapsed, shared[j], rippleFree[j]), &rise[j])
	}
	if len(c.records[0].times) >= partLen {
		c.parted = true
		c.count()
	}
}

func (c *angleCounts) point(op *operation, elapsed, tj, rippleFree float64) commonPoint {
	return commonPoint{float64(op.sample)*c.mission.Step + elapsed, tj, rippleFree, op.periods + op.f*elapsed}
}

func (c *angleCounts) addPoint(j int, p commonPoint, rise *circle) {
	r := &c.records[j]
	r.times, r.ripple.Free, r.ripple.Periods = append(r.times, p.time), append(r.ripple.Free, p.rippleFree), append(r.ripple.Periods, p.periods)
	for a := range r.tj {
		r.tj[a] = append(r.tj[a], p.tj+rise[a])
	}
}

// addSkipped takes the ripple's valley and peak in a step that is passed over, which they reach after so many s.
func (c *angleCounts) addSkipped(op *operation, reached float64, valley, peak, rippleFree device.Pair) {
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

func (c *angleCounts) closeStretch(j int) {
	if s := &c.skipped[j]; s.open {
		points := []commonPoint{s.first, s.lowest, s.highest, s.last}
		slices.SortFunc(points, func(a, b commonPoint) int { return cmp.Compare(a.time, b.time) })
		for _, p := range points {
			c.addPoint(j, p, &circle{})
		}
		s.open = false
	}
}

// finish counts the last part.
func (c *angleCounts) finish() error {
	for j := range c.devices {
		c.closeStretch(j)
	}
	c.count()
	return errors.Join(c.err[:]...)
}

// count empties the records. A part of a longer record counts as if it repeated.
func (c *angleCounts) count() {
	var devices sync.WaitGroup
	for j := range c.devices {
		devices.Go(func() {
			r, law := &c.records[j], c.system.LawOf(j)
			if len(r.times) == 0 {
				return
			}
			options := rainflow.Options{Period: c.mission.Duration(), Once: c.mission.Once, Span: c.options.Span}
			if c.parted {
				options.Period, options.Once = r.times[len(r.times)-1]-r.times[0]+c.mission.Step, false
			}
			for a, tj := range r.tj {
				low, high := slices.Min(tj), slices.Max(tj)
				if !(high-low < math.Inf(1)) { // the run that follows reports it
					continue
				}
				options.MinRange = max((high-low)/50, cycling.NoiseSwing)
				counter := rainflow.NewCounter(options, func(cycles []rainflow.Cycle) {
					for _, cycle := range cycles {
						c.damage[j][a] += cycle.Count * law.Damage(cycle.Range, cycle.Mean, cycle.OnTime)
					}
				})
				counter.AddWithRipple(r.times, tj, r.ripple)
				c.err[j], c.hottest[j][a] = cmp.Or(c.err[j], counter.Close()), max(c.hottest[j][a], high)
			}
			r.times, r.ripple = r.times[:0], rainflow.Ripple{Free: r.ripple.Free[:0], Periods: r.ripple.Periods[:0]}
			for a := range r.tj {
				r.tj[a] = r.tj[a][:0]
			}
		})
	}
	devices.Wait()
}
