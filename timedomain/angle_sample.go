package timedomain

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// The search for the worst starting angle costs several runs. Where the load changes in very many periods of a turning
// output, it steps through a sample of them. Either the changes meet the same angles again and again, and the sample shows
// that; or they do not, and all starting angles do nearly the same damage. A rare event must not be left to chance. So
// every stall is searched, and every part that does much of the damage or could hold the highest Tj.
//
// These are chosen values, guarded by TestASampleFindsTheWorstAngle and TestASampleMissesNoRareEvent. The work is counted
// in periods over the ripple's share of the rise, since a small ripple makes the angle matter less.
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
	stalled bool
	tj      pairRange // °C that the steps which depend on the angle may reach; see [survey]
	weight  float64   // the number of windows for which it stands; 0 if it is skipped
}

// searchWindows divides a mission into windows, as its steps come in order.
type searchWindows struct {
	windows []searchWindow
	periods float64 // up to the start of the last window
}

// add takes the next steps, as the search's rule has planned them.
func (w *searchWindows) add(r *stepRule, steps []operatingPoint) {
	for k := range steps {
		op := &steps[k]
		if op.halvings == averaged {
			continue
		}
		last := len(w.windows) - 1
		if last < 0 || op.periods-w.periods >= windowPeriods && op.sample-w.windows[last].first >= max(4, r.samples/mostWindows) {
			w.windows, w.periods, last = append(w.windows, searchWindow{first: op.sample, tj: emptyRange}), op.periods, last+1
		}
		window := &w.windows[last]
		window.work += math.Ldexp(op.f*r.mission.Step, -int(op.halvings)) / r.ripple.at(op.f)
		window.stalled = window.stalled || op.f < turningHz && r.isLoaded(op)
	}
}

// searchSample says which windows a search steps through. A nil one takes all.
type searchSample struct {
	windows []searchWindow
	// hottest is a Tj in °C that some starting angle is known to reach. A window that could go beyond it is searched, whatever was drawn.
	hottest device.Pair
	entered int // windows whose weight is final
}

// drawSample returns the windows to search, or nil where a sample saves too little. A window's chance goes with its damage for its work.
func drawSample(ctx context.Context, s *setup, t *responseTable) (*searchSample, error) {
	var work float64
	for _, w := range s.output.windows {
		work += w.work * float64(num.Bit(!w.stalled))
	}
	budget := max(leastSearchWork, searchedShare*work)
	if work <= 2*budget || s.options.BruteForce {
		return nil, nil
	}
	sample, err := runSurvey(ctx, s, t)
	if err != nil {
		return nil, err
	}
	sample.draw(s, budget, work)
	return sample, nil
}

// draw sets the weights, so that about a budget of work is searched. The windows without a stall have so much work in all.
func (s *searchSample) draw(run *setup, budget, work float64) {
	shares := make([]float64, len(s.windows)) // the larger of those of each device's damage
	for j := range run.devices {
		law, damages, sum := run.system.LawOf(j), make([]float64, len(shares)), math.SmallestNonzeroFloat64
		for k, w := range s.windows {
			damages[k] = law.Damage(w.tj.high[j]-w.tj.low[j], (w.tj.high[j]+w.tj.low[j])/2, 1) * float64(num.Bit(!w.stalled))
			sum += damages[k]
		}
		for k, damage := range damages {
			shares[k] = max(shares[k], damage/sum)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for k := range s.windows {
		w := &s.windows[k]
		chance := budget * (0.25/work + 0.75*shares[k]/w.work) // a part is even, for the damage that the survey does not show
		if w.stalled || !(chance < 1) {
			w.weight = 1
		} else if random.Float64() < chance {
			w.weight = 1 / chance
		}
	}
}

// forSearch returns a copy for one search, which is yet to settle.
func (s *searchSample) forSearch() *searchSample {
	if s == nil {
		return nil
	}
	return &searchSample{windows: slices.Clone(s.windows), hottest: s.hottest, entered: len(s.windows)}
}

// indexOf returns the window that holds a sample, or else the first.
func (s *searchSample) indexOf(sample int) int {
	k, found := slices.BinarySearchFunc(s.windows, sample, func(w searchWindow, sample int) int { return w.first - sample })
	return max(k-num.Bit(!found), 0)
}

// weightAt returns the number of cycles for which one that peaks in a sample stands.
func (s *searchSample) weightAt(sample int) float64 {
	if s == nil {
		return 1
	}
	return max(s.windows[s.indexOf(sample)].weight, 1)
}

// skip makes the steps in the skipped windows run on the mean loss.
func (s *searchSample) skip(steps []operatingPoint) {
	for k := 0; k < len(steps) && s != nil; k++ {
		op := &steps[k]
		if op.skipped = false; op.halvings == averaged {
			continue
		}
		index := s.indexOf(op.sample)
		w := &s.windows[index]
		if index >= s.entered && (w.tj.high[0] > s.hottest[0]+tjTolerance || w.tj.high[1] > s.hottest[1]+tjTolerance) {
			w.weight = 1
		}
		if s.entered = max(s.entered, index+1); w.weight == 0 {
			op.halvings, op.skipped = averaged, true
		}
	}
}
