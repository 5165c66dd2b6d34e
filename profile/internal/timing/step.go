package timing

import (
	"math"

	"example.org/wearbode/option"
)

// A step is fine enough when each column differs from its samples by fineSmoothing of its standard
// deviation, and the samples come within finePeak of its extremes and corners. Past the coarse limits,
// the life is no longer that of the rows. These limits have no published source: they trade accuracy for
// length. TestPulsesSurvive guards them, and so does TestOneMissionOneLife in package study.
const (
	fineSmoothing, coarseSmoothing = 0.05, 0.2
	finePeak, coarseCorner         = 0.02, 0.1
	// fineEdge is the most for trial.edgeShift. A stall then has at least ten steps.
	fineEdge = 0.1
	// thermalStep, in s, is so short that a chip averages the loss within it.
	thermalStep = 1e-3
	// cornerParts is the factor by which a step is shortened at most, so that rows fall on its samples.
	cornerParts = 5
)

// detail is what the samples lose of a column.
type detail struct {
	smoothing float64 // relative to the standard deviation
	// These are relative to the largest magnitude. A corner is a row at which the column turns, stops or starts to move.
	peakLoss, cornerLoss float64
}

func (d detail) fine() bool {
	return d.smoothing <= fineSmoothing && max(d.peakLoss, d.cornerLoss) <= finePeak
}

func (d detail) coarse() bool {
	return d.smoothing > coarseSmoothing || d.peakLoss > finePeak || d.cornerLoss > coarseCorner
}

// trial is what a step does to a record.
type trial struct {
	step float64
	n    int
	// detail is that of the first column that is coarse, or else not fine.
	detail
	column int
	// edgeShift is the largest change beside a corner of a further column, relative to the values there, times the share of the
	// piece that one step is. The mean over a step blurs such an edge, and so changes the length of a stall.
	edgeShift float64
	// restored holds the samples of the first column that are given the exact
	// extremes, where that costs less than 0.1 % of the energy.
	restored map[int]float64
}

// resolved reports whether a shorter step would add nothing.
func (t trial) resolved() bool { return t.fine() && t.edgeShift <= fineEdge }

// try returns what a step in s does to every column.
func (p path) try(step float64) trial {
	t := trial{step: step, n: max(1, int(math.Round(p.Duration()/step))), restored: map[int]float64{}}
	for i, keep := range p.keeps {
		if keep == Instant {
			continue
		}
		if d := p.lost(i, &t); !t.coarse() && d.coarse() || t.fine() && !d.fine() {
			t.detail, t.column = d, i
		}
	}
	return t
}

// lost returns what the step of a trial loses of column i.
func (p path) lost(i int, t *trial) (d detail) {
	column := p.Columns[i]
	size := max(-column.Min, column.Max)
	if size == 0 {
		return d
	}
	found, at := [2]float64{math.Inf(1), math.Inf(-1)}, [2]int{}
	floor := 1e-3 * size
	if p.celsius[i] { // 0 °C is no standstill
		floor = 273
	}
	g := &binning{step: t.step, n: t.n, keep: p.keeps[i], corners: &corners{step: t.step, floor: floor}}
	g.emit = func(k int, v float64) {
		if v < found[0] {
			found[0], at[0] = v, k
		}
		if v > found[1] {
			found[1], at[1] = v, k
		}
	}
	p.cut(column, g)
	spread := g.total.square - g.total.sum*g.total.sum/g.total.width
	isLoad := i == 0 && p.keeps[0] != Further
	if !isLoad { // the noise on a steady voltage or speed does no damage
		spread = max(spread, 0.01*g.total.square)
		t.edgeShift = max(t.edgeShift, g.corners.shift)
	}
	if spread > 1e-10*g.total.square {
		d.smoothing = math.Sqrt(g.smoothing / spread)
	}
	d.cornerLoss = g.corners.loss / size
	for k, extreme := range [2]float64{column.Min, column.Max} {
		switch loss := math.Abs(extreme-found[k]) / size; {
		case loss == 0:
		case !isLoad:
			if t.step > p.typical { // a stall of many rows has no corner that lasts
				d.cornerLoss = max(d.cornerLoss, loss)
			}
		case loss <= 2.5*finePeak && math.Abs(extreme*extreme-found[k]*found[k])*t.step <= 1e-3*g.total.square:
			t.restored[at[k]] = extreme
		default:
			d.peakLoss = max(d.peakLoss, loss)
		}
	}
	return d
}

// corners finds how near the samples come to the corners of a column. The variance does not
// show the loss of a rare pulse or stall, although that can do most of the damage.
type corners struct {
	step            float64   // s
	floor           float64   // a magnitude that is next to zero for the column
	present, before []corner  // in the present step, and in the one before
	samples         []float64 // the last three
	loss            float64   // the largest distance from a corner to the nearest of the samples around it
	shift           float64   // see trial.edgeShift
}

type corner struct {
	value float64
	lasts float64 // s, of its piece
}

// add takes a corner at the end or the start of a straight piece that lasts a time in s.
func (c *corners) add(value, lasts float64) {
	if c != nil && lasts >= 5*thermalStep {
		c.present = append(c.present, corner{value, lasts})
	}
}

// close takes the sample of the present step.
func (c *corners) close(sample float64) {
	if c == nil {
		return
	}
	if len(c.samples) == 3 {
		c.samples = append(c.samples[:0], c.samples[1:]...)
	}
	c.samples = append(c.samples, sample)
	for _, at := range c.before {
		nearest, farthest := math.Inf(1), 0.0
		for _, s := range c.samples {
			// From creeping to a stall is a small share of the top speed, but a large change for the chip.
			local := max(math.Abs(s), math.Abs(at.value), c.floor)
			nearest, farthest = min(nearest, math.Abs(s-at.value)), max(farthest, math.Abs(s-at.value)/local)
		}
		c.loss, c.shift = max(c.loss, nearest), max(c.shift, farthest*min(c.step/at.lasts, 1))
	}
	c.present, c.before = c.before[:0], c.present
}

// chooseStep tries ever finer round steps, from the typical one of the rows down, but none above longest in s.
// Past the budget it goes on only while the life would be wrong.
func (p path) chooseStep(longest float64) (trial, error) {
	duration := p.Duration()
	step := min(longest, roundBelow(min(p.typical, duration/float64(max(1000, p.Len()-1)))))
	budget := min(fewestDigits(1.05*duration/float64(p.budget()), 0.04), longest)
	for ; step > budget; step = roundBelow(0.9 * step) {
		// A corner within a step softens the start of a ramp, and the first moments of a launch do its damage.
		if p.keeps[0] == Instant && step > longest/cornerParts*1.01 && !p.isOnGrid(step) {
			continue
		}
		if t := p.try(step); t.resolved() || p.err != nil {
			return t, nil
		}
	}
	for step = budget; p.fits(duration / step); step = roundBelow(0.9 * step) {
		if t := p.try(step); !t.coarse() || step <= thermalStep || p.err != nil {
			return t, nil
		}
	}
	return trial{}, option.Errorf("the rows need a step of %.3g s or less, "+
		"which over %.6g s makes more than the limit of %d samples; split the file, "+
		"or give a longer Options.Step, which smooths the signal and can make the life wrong", step, duration, MaxSamples)
}

// isOnGrid reports whether every row falls on a sample, at a step in s.
func (p path) isOnGrid(step float64) bool {
	start := p.times.at(0)
	for c := p.times.cursor(); c.more(); {
		if math.Abs(math.Remainder(c.next()-start, step)) > 0.01*step {
			return false
		}
	}
	return true
}

// roundBelow returns the largest of 1, 2 or 5 times a power of ten up to x.
func roundBelow(x float64) float64 {
	x *= 1 + 1e-6
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{5, 2} {
		if m*decade <= x {
			return fewestDigits(m*decade, 0)
		}
	}
	return fewestDigits(decade, 0)
}

// warnOfLoss says what a trial's step loses of the column with a name.
func (r *Record) warnOfLoss(t trial, name string) {
	r.info.Warnf("a step of %.6g s smooths the signal %s: "+
		"%.0f %% of its variance and %.0f %% of its peak lie within single steps; a shorter Options.Step keeps more",
		t.step, name, math.Ceil(100*t.smoothing*t.smoothing), 100*max(t.peakLoss, t.cornerLoss))
}
