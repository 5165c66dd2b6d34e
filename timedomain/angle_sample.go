package timedomain

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.org/wearbode/internal/num"
)

// The search for the worst starting angle costs several runs. Where the load changes in very many periods of a turning
// output, it steps through a sample of them. Either the changes meet the same angles again and again, and the sample shows
// that; or they do not, and all starting angles do nearly the same damage. Stalls and the hottest parts are always searched.
//
// These are chosen values, guarded by TestASampleFindsTheWorstAngle. The work is counted in periods over the ripple's
// share of the rise, since a small ripple makes the angle matter less.
const (
	leastSearchWork = 20_000
	searchedShare   = 1.0 / 32 // of the work, if that is more
	windowPeriods   = 64       // in a window, at least
	mostWindows     = 1 << 16
	turningHz       = 1 // a window that has load below this is always searched
)

// searchWindow is a part of the mission that the search steps through or skips as a whole.
type searchWindow struct {
	first   int     // sample
	work    float64 // of searching it
	damage  float64 // a rough measure of the damage that depends on the angle in it
	heat    float64 // its largest filtered square of the current over that of the peak, in the steps that depend on the angle
	stalled bool
	weight  float64 // the number of windows for which it stands; 0 if it is skipped
}

// searchWindows divides a mission into windows, as its steps come in order.
type searchWindows struct {
	windows []searchWindow
	periods float64 // up to the start of the last window
	heat    float64
}

// add takes the next steps, as the search's rule has planned them.
func (w *searchWindows) add(r *stepRule, steps []operatingPoint) {
	perPeak, share := 1/max(r.inputs.peakCurrent, 1e-9), num.StepResponse(r.mission.Step/r.deviceTau)
	for k := range steps {
		op := &steps[k]
		if op.halvings == averaged {
			continue
		}
		load := op.Current * perPeak
		if before := r.before(k); before.halvings == averaged {
			w.heat = before.Current * perPeak * before.Current * perPeak
		}
		last := len(w.windows) - 1
		if last < 0 || op.periods-w.periods >= windowPeriods && op.sample-w.windows[last].first >= max(4, r.samples/mostWindows) {
			w.windows, w.periods, last = append(w.windows, searchWindow{first: op.sample}), op.periods, last+1
		}
		window, before := &w.windows[last], w.heat
		w.heat += (load*load - w.heat) * share
		heat, periods := max(before, w.heat), math.Ldexp(op.f*r.mission.Step, -int(op.halvings))
		window.work += periods / r.ripple.at(op.f)
		window.damage += periods * heat * heat * heat // a swing goes with the current to the power 1.5, and the damage with its fourth power
		window.heat = max(window.heat, heat)
		window.stalled = window.stalled || op.f < turningHz && math.Abs(load) > noLoad
	}
}

// searchSample is the windows of a mission with their weights, or nil if all are searched.
type searchSample []searchWindow

// sample draws the windows to search. A window's chance goes with its damage for its work.
func (w *searchWindows) sample() searchSample {
	var open []*searchWindow
	var work, damage float64
	for k := range w.windows {
		if window := &w.windows[k]; window.stalled {
			window.weight = 1
		} else {
			open, work, damage = append(open, window), work+window.work, damage+window.damage
		}
	}
	budget := max(leastSearchWork, searchedShare*work)
	if work <= 2*budget {
		return nil
	}
	slices.SortStableFunc(open, func(a, b *searchWindow) int { return cmp.Compare(b.heat, a.heat) })
	random, spent := rand.New(rand.NewPCG(1, 1)), 0.0
	for _, window := range open {
		chance := 1.0
		if spent += window.work; spent-window.work > budget/4 {
			// A part of the chance is even, for the damage that the current alone does not show.
			chance = min(budget*(0.25/work+0.5*window.damage/max(damage*window.work, math.SmallestNonzeroFloat64)), 1)
		}
		if random.Float64() < chance {
			window.weight = 1 / chance
		}
	}
	return w.windows
}

// weightAt returns the weight of the window that holds a sample.
func (s searchSample) weightAt(sample int) float64 {
	k, found := slices.BinarySearchFunc(s, sample, func(w searchWindow, sample int) int { return w.first - sample })
	if k -= bit(!found); k < 0 {
		return 1
	}
	return s[k].weight
}

// skip makes the steps in the skipped windows run on the mean loss.
func (s searchSample) skip(steps []operatingPoint) {
	for k := 0; k < len(steps) && s != nil; k++ {
		if op := &steps[k]; op.halvings != averaged && s.weightAt(op.sample) == 0 {
			op.halvings = averaged
		}
	}
}
