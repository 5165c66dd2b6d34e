package timedomain

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// remainder is the part of a step that runs on the mean loss: all of it, or what follows a stepped start.
type remainder struct {
	start float64 // s into the step
	// Tj is computed at the end of each of these times from the start. By the first the devices
	// have mostly followed a change of load, and the last is the whole remainder.
	points []*substep
	modes  []lastingMode

	// For the present run of steps, by device.
	loss [2]byStep // W
	// By point too: the ripple-free Tj in °C, the K that the ripple modes add to it in the first steps, and the sum of both.
	rippleFree, transient, tj [2][]byStep
	transients                int // the number of those steps
}

// byStep holds a value for each step of a run.
type byStep [batchSteps]float64

// forgotten is the share of its state below which a mode counts as having lost it. It leaves an error far below [cycling.NoiseSwing].
const forgotten = 1e-9

// lastingMode is a [mode] that keeps some of its state up to the first point of a remainder.
type lastingMode struct {
	index          int
	decay          float64
	in             device.Pair
	lag            float64     // see [thermalState]
	atFirst, atEnd device.Pair // K without loss at the first and the last point, per state
}

func (r *remainder) whole() *substep { return r.points[len(r.points)-1] }

// remainder returns what is left of a step after its first 2^−halvings, or all of it for 0.
func (m *meanModel) remainder(halvings int) *remainder {
	if m.remainders[halvings] == nil {
		start := math.Ldexp(m.mission.Step, -halvings) * float64(num.Bit(halvings > 0))
		m.remainders[halvings] = m.newRemainder(start, m.mission.Step-start)
	}
	return m.remainders[halvings]
}

// wholeBatch returns a remainder that is as long as a batch of steps.
func (m *meanModel) wholeBatch() *remainder {
	if m.batch == nil {
		m.batch = m.newRemainder(0, batchSteps*m.mission.Step)
	}
	return m.batch
}

// newRemainder takes the start and the length in s.
func (m *meanModel) newRemainder(start, length float64) *remainder {
	r, own := &remainder{start: start}, m.system.Converter.Switch.Thermal
	knee := min(4*floats.Dot(own.R, own.Tau)/own.Resistance(), length/4) // four mean time constants
	r.points = []*substep{m.newSubstep(knee)}
	// A long step is divided geometrically, since a heat sink that settles within it
	// raises Tj above a cycle's mean far sooner than a straight line would.
	const long, ratio, most = 8, 2.5, 10 // chosen values, guarded by TestPulsesMatchBruteForce
	const earliest = 0.5                 // s; a sink has changed little by then, and a year of 1 s steps stays quick
	if knees := length / knee; knees >= long {
		parts := min(math.Ceil(math.Log(knees)/math.Log(ratio)), most)
		for k := 1.0; k < parts; k++ {
			if time := knee * math.Pow(knees, k/parts); time > earliest {
				r.points = append(r.points, m.newSubstep(time))
			}
		}
	}
	r.points = append(r.points, m.newSubstep(length))
	for j := range r.tj {
		r.rippleFree[j], r.transient[j], r.tj[j] = make([]byStep, len(r.points)), make([]byStep, len(r.points)), make([]byStep, len(r.points))
	}
	for k, end := range r.whole().mean.modes {
		if first := r.points[0].mean.modes[k]; first.decay > forgotten {
			r.modes = append(r.modes, lastingMode{k, end.decay, end.in, m.modes.Ambient[k], first.free, end.free})
		}
	}
	return r
}

// runRemainder takes the mean model through the remainder of each step from first up to end. It sets the losses and temperatures of r.
func (m *meanModel) runRemainder(r *remainder, first, end int) error {
	steps, around, last := m.steps[first:end], m.around[first:end], len(r.points)-1
	whole := r.whole().mean
	kneeTj0, kneeTj1, endTj0, endTj1 := &r.rippleFree[0][0], &r.rippleFree[1][0], &r.rippleFree[0][last], &r.rippleFree[1][last]
	m.mean.setAmbient(steps[0].ambient)
	var loss0, loss1, knee0, knee1, free0, free1 float64
	for _, mode := range r.modes {
		x := m.mean.x[mode.index]
		knee0, knee1, free0, free1 = knee0+mode.atFirst[0]*x, knee1+mode.atFirst[1]*x, free0+mode.atEnd[0]*x, free1+mode.atEnd[1]*x
	}
	for k := range steps {
		ambient, i := steps[k].ambient, k%batchSteps
		if k > 0 {
			knee0, knee1, free0, free1 = r.stepAndPredict(m.mean.x, loss0, loss1, ambient-m.mean.ambient)
			m.mean.ambient = ambient
		}
		kneeTj0[i], kneeTj1[i], endTj0[i], endTj1[i] = knee0+ambient, knee1+ambient, free0+ambient, free1+ambient
		free0, free1 = free0+ambient, free1+ambient
		if k < r.transients {
			free0, free1 = free0+r.transient[0][last][i], free1+r.transient[1][last][i]
		}
		var ok bool
		if loss0, loss1, ok = m.solveMeanLoss(&around[k], whole, free0, free1); !ok {
			return m.runaway(steps[k].sample, steps[k].Current)
		}
		r.loss[0][i], r.loss[1][i] = loss0, loss1
		for p := 1; p < last; p++ {
			r.rippleFree[0][p][i], r.rippleFree[1][p][i] = m.mean.predictFree(r.points[p].mean)
		}
	}
	m.mean.step(whole, loss0, loss1)
	r.addLosses(len(steps))
	m.tj[0], m.tj[1] = r.tj[0][last][len(steps)-1], r.tj[1][last][len(steps)-1]
	return nil
}

// addLosses completes the temperatures of so many steps, of which rippleFree holds the free response.
func (r *remainder) addLosses(steps int) {
	loss0, loss1 := r.loss[0][:steps], r.loss[1][:steps]
	for p, point := range r.points {
		for j, rise := range &point.mean.rise {
			rippleFree, tj := r.rippleFree[j][p][:steps], r.tj[j][p][:steps]
			for i, free := range rippleFree {
				free += rise[0]*loss0[i] + rise[1]*loss1[i]
				rippleFree[i], tj[i] = free, free
			}
			floats.Add(tj[:r.transients], r.transient[j][p][:r.transients])
		}
	}
}

// stepAndPredict is [thermalState.step] for the lasting modes of x, and then a change of the ambient in K.
// It returns the rises in K that the next step would have without loss, at its first point and at its end.
func (r *remainder) stepAndPredict(x []float64, loss0, loss1, warmer float64) (knee0, knee1, end0, end1 float64) {
	loss0, loss1 = loss0+denormalGuard, loss1+denormalGuard
	modes := r.modes
	for k := range modes {
		m := &modes[k]
		next := (m.decay*x[m.index] - m.lag*warmer) + (m.in[0]*loss0 + m.in[1]*loss1)
		x[m.index] = next
		knee0, knee1, end0, end1 = knee0+m.atFirst[0]*next, knee1+m.atFirst[1]*next, end0+m.atEnd[0]*next, end1+m.atEnd[1]*next
	}
	return knee0, knee1, end0, end1
}
