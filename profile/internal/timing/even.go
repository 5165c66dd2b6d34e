package timing

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/option"
)

// MaxSamples is the longest record that resampling makes, unless the file has as many rows.
const MaxSamples = 100_000_000

// Clock describes the times of a record as they are.
type Clock struct {
	Even              bool
	Shortest, Longest float64 // step, s
}

// unevenSteps describes times that are not even.
type unevenSteps struct {
	stepStatistics
	jumps int
	gaps  gapList
	held  bool // each row's value lasts until the next row
}

// checkSteps returns the step of an even clock, or else 0 and what is wrong with it.
func (r *Record) checkSteps(cfg Config) (float64, *unevenSteps) {
	step, deviation := r.jitter()
	even := fewestDigits(step, 2*deviation/float64(r.Len()-1))
	toEven := func(float64) float64 { return 1 }
	if deviation <= 0.01 || deviation <= 0.05 && r.Len() >= manyRows && r.keepsSlopes(toEven, cfg) {
		return even, nil
	}
	f := &unevenSteps{stepStatistics: r.stepStatistics()}
	if deviation < 0.75 && r.Len() >= manyRows && f.repeats == 0 && f.longest <= 1.8*step && r.fitsGrid(toEven, cfg) > 0 {
		return even, nil // stamps from a busy computer, or rounded nearly to the step
	}
	f.jumps = r.handleRepeats(&f.stepStatistics)
	f.gaps = r.findGaps(&f.stepStatistics)
	if f.gaps.long > 0 && cfg.Gaps == "" && r.isFromSolver(f) {
		r.info.Warnf("read %s of up to %.6g s as steps of a variable-step solver, and bridged each by a straight line; if they are gaps in a log, say what happened in them with Options.Gaps",
			count(f.gaps.long, "long step"), f.gaps.longest.length)
		f.gaps, r.info.Solver = gapList{}, true
	}
	r.chooseHold(f, cfg)
	return 0, f
}

// Describe warns of whatever MakeEven would refuse or correct.
func (r *Record) Describe(cfg Config) (Clock, error) {
	step, f := r.checkSteps(cfg)
	switch {
	case f == nil:
		return Clock{true, step, step}, r.err
	case f.gaps.long > 0 && cfg.Gaps == "":
		r.info.Warnf("other commands refuse this file: %s", r.info.Place(r.gapError(f.gaps)))
	case f.gaps.n > 0:
		r.reportGaps(f.gaps, cfg.Gaps)
	}
	return Clock{false, f.shortest, f.longest}, r.err
}

// MakeEven makes the columns evenly stepped and returns the step in s.
// It also returns that of the rows, or 0 if they have no steady clock.
func (r *Record) MakeEven(cfg Config) (step, rowStep float64, err error) {
	further, rows := r.further, r.Len()
	step, f := r.checkSteps(cfg)
	if len(further) > 0 {
		r.markTimes()
	}
	rowStep, typical := step, step
	if f == nil && r.needsLines(step, cfg) {
		step, err = r.resample(r.path(false, step, cfg), cfg, fmt.Sprintf("straight lines between the rows of %.6g s were", step))
	} else if f != nil {
		if typical = f.typical; f.steady && !r.info.Solver {
			rowStep = typical
		}
		step, err = r.correctSteps(f, cfg)
	}
	switch {
	case err != nil || r.err != nil:
	case cfg.Step == 0 || cfg.Keep == Instant && step < cfg.Step && cfg.Step <= typical:
	case math.Abs(step-cfg.Step) > 1e-6*step:
		given := cfg
		if cfg.Keep == Instant && cfg.Step < step { // a sample falls on every row, so that no corner is cut
			given.Step = step / math.Ceil(step/cfg.Step*(1-1e-6))
		}
		r.setRamp(step, r.Len()+1)
		step, err = r.resample(r.path(true, step, cfg), given, fmt.Sprintf("the step of %.6g s was", step))
	default:
		step = cfg.Step
	}
	if cfg.Keep == Instant && err == nil && cfg.Step > 1.01*typical {
		r.info.Warnf("a step of %.6g s averages the rows' rate of change; for a road speed that softens each launch, so the life can be many times too long", step)
	}
	if r.flush(); len(further) > 0 && err == nil && r.err == nil {
		step, err = r.joinFurther(further, step, rowStep > 0 && r.Len() == rows, cfg)
	}
	r.flush()
	r.fail(err)
	return step, rowStep, r.err
}

// needsLines reports whether the user has said that straight lines join the rows,
// and either wants a shorter step than that of the rows in s, or holding them would give another signal.
func (r *Record) needsLines(step float64, cfg Config) bool {
	if !cfg.LinesGiven || cfg.Keep == Instant || cfg.Keep == Peaks { // those are never held
		return false
	}
	shorter := 0 < cfg.Step && cfg.Step < 0.99*step || 0 < cfg.MaxStep && cfg.MaxStep < 0.99*step
	return shorter || !r.path(false, step, cfg).try(step).fine()
}

func (r *Record) correctSteps(f *unevenSteps, cfg Config) (float64, error) {
	if f.gaps.long > 0 && cfg.Gaps == "" {
		return 0, r.gapError(f.gaps)
	}
	if f.gaps.n > 0 {
		r.reportGaps(f.gaps, cfg.Gaps)
		if cfg.Gaps != "" && cfg.Gaps != "line" {
			r.fillGaps(f.gaps, cfg.Gaps)
		}
	}
	steps := fmt.Sprintf("uneven steps of %.3g to %.3g s were", f.shortest, f.longest)
	resample := func() (float64, error) {
		cfg := cfg
		if cfg.Keep == Instant && cfg.Step > 0 && cfg.Step <= f.typical { // it would cut the corners between its samples
			cfg.Step, cfg.MaxStep = 0, min(cfg.Step, cmp.Or(cfg.MaxStep, cfg.Step))
		}
		return r.resample(r.path(f.held, f.typical, cfg), cfg, steps)
	}
	if f.held {
		r.info.Notef("each row's value was held until the next row; the last row only marks the end")
		r.Columns[0].rangeOfFirst(r.Len() - 1)
		return resample()
	}
	if f.steady && !r.info.Solver && f.longest > longGap*f.typical && f.longest > f.gaps.longest.length {
		r.info.Warnf("the step changes from %.4g s to as much as %.4g s; straight lines join the slower rows", f.typical, f.longest)
	}
	length := r.Duration() / f.typical
	withinBudget := length <= float64(r.budget()) || f.gaps.n > 0 && cfg.Step == 0
	if !f.steady || !withinBudget || 50*f.jumps > r.Len() || f.jumps > 0 && cfg.Keep == Peaks || r.needsLines(f.typical, cfg) {
		return resample()
	}
	if err := r.checkSamples(length, f.typical); err != nil {
		return 0, option.Errorf(`%w, or cut the gaps out with Options.Gaps = "drop"`, err)
	}
	n := r.fitsGrid(func(own float64) float64 { return math.Round(own / f.typical) }, cfg)
	if n == 0 {
		return resample()
	}
	step := fewestDigits(r.Duration()/float64(n), 1e-9)
	r.snap(f.typical)
	if f.longest > 1.01*f.shortest {
		r.info.Notef("%s put on an even step of %.6g s", steps, step)
	}
	return step, nil
}

// budget is the longest record that resampling makes only to keep fine detail.
func (r *Record) budget() int { return max(1_000_000, 2*r.Len()) }

// fits reports whether resampling may make n samples.
func (r *Record) fits(n float64) bool { return n <= float64(max(MaxSamples, r.budget())) }

func (r *Record) checkSamples(n, step float64) error {
	if !r.fits(n) {
		return option.Errorf("a step of %.4g s over %.6g s makes %.3g samples, more than the limit of %d; give a longer Options.Step", step, r.Duration(), n, MaxSamples)
	}
	return nil
}

// fitsGrid returns the number of steps that the record lasts if each of its own
// is rounded to whole ones. It returns 0 if that would merge rows of different
// times, move the integral of the first column's square by 1 %, or spoil the slopes.
func (r *Record) fitsGrid(round func(step float64) float64, cfg Config) int {
	values := r.Columns[0].cursor()
	last, n := values.next(), 0.0
	var asIs, rounded float64
	for _, own := range r.steps() {
		v, whole := values.next(), round(own)
		if whole == 0 && own > 0 {
			return 0
		}
		square := last*last + v*v
		last, n, asIs, rounded = v, n+whole, asIs+square*own, rounded+square*whole
	}
	if math.Abs(rounded*r.Duration()/n-asIs) > 0.01*asIs || !r.keepsSlopes(round, cfg) {
		return 0
	}
	return int(n)
}

// keepsSlopes reports whether the rows may move to a grid, with each step rounded to whole ones.
// Uneven times are either true, or the jitter of a logger's clock. The true times give the smoother slopes.
// In doubt the grid is taken, except for a signal that is differentiated.
func (r *Record) keepsSlopes(round func(step float64) float64, cfg Config) bool {
	for i, column := range r.Columns[:len(r.names)] {
		values := column.cursor()
		last, n := values.next(), 0.0
		var slopes, changes [2]float64 // on the file's times, and on the grid
		shortest, longest := math.Inf(1), 0.0
		for _, own := range r.steps() {
			v, whole := values.next(), round(own)
			if own > 0 && whole > 0 {
				for k, slope := range [2]float64{(v - last) / own, (v - last) / whole} {
					slopes[k], changes[k] = slope, changes[k]+math.Abs(slope-slopes[k])
				}
				shortest, longest = min(shortest, own/whole), max(longest, own/whole)
			}
			last, n = v, n+whole
		}
		if longest <= 1.02*shortest { // the rows are on the grid already
			return true
		}
		mostRatio := 2.0
		if i == 0 && cfg.Keep == Instant {
			mostRatio = 0.9
		}
		if changes[1]*n/r.Duration() > mostRatio*changes[0] {
			return false
		}
	}
	return true
}

// snap keeps each row as a sample and fills whole steps between them along a
// straight line. Of rows that share a time it keeps the last, since a sample is held forwards.
func (r *Record) snap(step float64) {
	snapped := r.blank()
	held, last := make([]float64, len(r.Columns)), 0.0
	for row := range r.rows() {
		whole := int(math.Round((row.time - last) / step))
		last = row.time
		for i, c := range snapped.Columns {
			for k := 0; k < whole && row.index > 0 && r.err == nil; k++ {
				c.add(held[i] + (row.values[i]-held[i])*float64(k)/float64(whole))
			}
		}
		copy(held, row.values)
	}
	for i, c := range snapped.Columns {
		c.add(held[i])
	}
	r.replace(snapped)
}
