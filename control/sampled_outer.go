package control

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/transfer"
)

// sampledOuter steps an outer loop. The C header of package export has the same controller and anti-windup.
type sampledOuter struct {
	period         float64 // s, of the controller
	substeps, hold int     // of the controller in a step of the mission, and the reverse; one of them is 1
	reference      bool    // the mission is r, and not d

	sections  []transfer.Section // of the controller
	orders    []int              // of each section
	direction float64            // the sign of its gain at low frequency
	limit     Limit
	governor  *device.SampledGovernor // may be nil

	inner transfer.System // the closed current loop
	// rows give the next x and then the current, from the states of both systems, the current's reference and the load.
	rows [][]float64

	state          []float64 // k, x and then observer
	k, x, observer []float64 // x holds the states of the current loop and the plant, and then y
	next, trial    []float64 // scratch space for x and k
	output         float64   // of the controller, behind the governor
	pass           outerStatistics
}

// outerStatistics describes one pass.
type outerStatistics struct {
	squares, peak   float64 // of the error
	peakWithinLimit float64 // of the errors that the controller read while its last output was within the limit
	// The controller's samples in a row at the limit: up to now, and at most.
	atLimit, longestAtLimit int
}

// newSampledOuter returns the loop at rest, for a sample time and a mission's step in s.
func newSampledOuter(o outer, sampleTime, step float64) (l *sampledOuter, err error) {
	l = &sampledOuter{reference: o.system.Outer.Reference, limit: o.limit()}
	if err := l.setPeriod(cmp.Or(sampleTime, step), step); err != nil {
		return nil, err
	}
	if l.inner, err = o.system.Loop.ClosedLoop(); err != nil {
		return nil, err
	}
	if err := cmp.Or(l.setController(o.system.Outer.Compensator()), l.setPlant(o.system.Outer.Plant, step/float64(l.substeps))); err != nil {
		return nil, fmt.Errorf("[outer]: %w", err)
	}
	controllerStates, plantStates, observerStates := 0, len(l.rows)-1, 0
	for _, order := range l.orders {
		controllerStates += order
	}
	if g := o.system.Governor; g != nil {
		l.governor, observerStates = new(g.Sampled(l.period)), g.States()
	}
	l.state = make([]float64, controllerStates+plantStates+observerStates)
	l.k, l.x, l.observer = l.state[:controllerStates], l.state[controllerStates:][:plantStates], l.state[controllerStates+plantStates:]
	l.next, l.trial = make([]float64, len(l.rows)), make([]float64, controllerStates)
	return l, nil
}

// setPeriod rounds a sample time to a whole multiple or a whole fraction of a step, both in s.
func (l *sampledOuter) setPeriod(sampleTime, step float64) error {
	const tolerance, mostRatio = 0.05, 1e9 // a sampling delay that is 5 % off changes little
	l.substeps, l.hold = int(min(max(math.Round(step/sampleTime), 1), mostRatio)), int(min(max(math.Round(sampleTime/step), 1), mostRatio))
	if l.period = step * float64(l.hold) / float64(l.substeps); math.Abs(l.period/sampleTime-1) > tolerance {
		return fmt.Errorf("[outer]: sample_time of %g s does not fit the profile's step of %g s; one must be a whole multiple of the other, so give %.6g s, or resample the profile", sampleTime, step, l.period)
	}
	return nil
}

func (l *sampledOuter) setController(k transfer.System) error {
	discrete, err := k.Discretise(l.period, transfer.Tustin)
	if err == nil {
		l.sections, err = discrete.Sections()
	}
	l.direction = transfer.Direction(l.sections)
	for _, s := range l.sections {
		l.orders = append(l.orders, s.Order())
	}
	return err
}

// setPlant samples the current loop and the plant together, for a step in s.
func (l *sampledOuter) setPlant(plant transfer.System, step float64) error {
	net := l.inner.Scale(1) // from the current's reference and the load to their difference
	for i, row := range net.B {
		net.B[i] = []float64{row[0], 0}
	}
	net.D = [][]float64{{net.D[0][0], -1}}
	both, err := transfer.Series(net, plant)
	if err != nil {
		return err
	}
	n, current := both.Order(), make([]float64, both.Order())
	if l.inner.Order() > 0 {
		copy(current, l.inner.C[0])
	}
	if both.D = append(both.D, []float64{l.inner.D[0][0], 0}); n > 0 {
		both.C = append(both.C, current)
	}
	discrete, err := both.Discretise(step, transfer.HoldEnd)
	if err != nil {
		return err
	}
	a, b, c, d := discrete.Matrices()
	if n == 0 {
		c = make([][]float64, len(d))
	}
	states := slices.Concat(a, c)
	for i, inputs := range slices.Concat(b, d) {
		l.rows = append(l.rows, slices.Concat(states[i], inputs))
	}
	return nil
}

// run turns the mission's samples from index first on into the current.
func (l *sampledOuter) run(samples []float64, first int) {
	if first == 0 {
		l.pass = outerStatistics{}
	}
	for k, value := range samples {
		reference, load, sum := 0.0, value, 0.0
		if l.reference {
			reference, load = value, 0
		}
		for range l.substeps {
			e := math.Abs(reference - l.x[len(l.x)-1])
			if l.pass.squares += e * e; e > l.pass.peak {
				l.pass.peak = e
			}
			if l.hold == 1 || (first+k)%l.hold == 0 {
				l.control(reference)
			}
			sum += l.advance(load)
		}
		samples[k] = sum / float64(l.substeps)
	}
}

// control sets the output for a reference. The anti-windup is conditional integration, for a controller of any order:
// the state is held while the output is at its limit, the error asks for more, and the next state would not give less.
func (l *sampledOuter) control(reference float64) {
	e := reference - l.x[len(l.x)-1]
	wanted := l.controller(l.k, l.trial, e)
	l.output = l.limit.Clip(wanted)
	l.pass.add(e, l.output != wanted)
	if l.output == wanted || l.direction*e*wanted <= 0 || (l.controller(l.trial, nil, e)-wanted)*wanted < 0 {
		copy(l.k, l.trial)
	}
	if l.governor != nil { // as in firmware, the anti-windup does not see what it cuts
		l.output = l.governor.Step(l.observer, l.output)
	}
}

// add takes the error that the controller has read, and whether its output is at the limit.
func (s *outerStatistics) add(e float64, atLimit bool) {
	if e = math.Abs(e); s.atLimit == 0 && e > s.peakWithinLimit {
		s.peakWithinLimit = e
	}
	if !atLimit {
		s.atLimit = 0
		return
	}
	s.atLimit++
	s.longestAtLimit = max(s.longestAtLimit, s.atLimit)
}

// controller returns the output of the sections for a state and an input, and fills next with their next state unless it is nil.
func (l *sampledOuter) controller(state, next []float64, in float64) float64 {
	at := 0
	for i, order := range l.orders {
		s := &l.sections[i]
		out := s.B0 * in
		if order > 0 {
			out += state[at]
		}
		if order > 0 && next != nil {
			next[at] = state[at] + s.B1*in - s.A1*out
			if order == 2 {
				next[at], next[at+1] = next[at]+state[at+1], state[at+1]+s.B2*in-s.A2*out
			}
		}
		in, at = out, at+order
	}
	return in
}

// advance runs the current loop and the plant for one step, and returns the current at its end.
func (l *sampledOuter) advance(load float64) float64 {
	n := len(l.x) - 1
	for i, row := range l.rows {
		sum := row[n]*l.output + row[n+1]*load
		for j, x := range l.x[:n] {
			sum += row[j] * x
		}
		l.next[i] = sum
	}
	copy(l.x, l.next)
	return l.next[n+1]
}
