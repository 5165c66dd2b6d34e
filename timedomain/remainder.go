package timedomain

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
)

// remainder is the part of a step that runs on the mean loss: all of it, or what follows a stepped start.
type remainder struct {
	start float64 // s into the step
	// Tj is computed at the end of each of these times from the start. By the first the devices
	// have mostly followed a change of load, and the last is the whole remainder.
	points []*substep
	modes  []lastingMode

	// For the present run of steps.
	loss                  []device.Pair // W
	rippleFree, transient []device.Pair // °C and K, for each point of each step; see [inverter.decayTransient]
	transients            int           // leading entries of transient that may not be zero
}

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
	if m.remainders[halvings] != nil {
		return m.remainders[halvings]
	}
	r := &remainder{}
	if halvings > 0 {
		r.start = m.substep(halvings).length
	}
	own, length := m.system.Converter.Switch.Thermal, m.mission.Step-r.start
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
	steps := 1
	if halvings == 0 {
		steps = len(m.around)
	}
	r.loss, r.rippleFree, r.transient = make([]device.Pair, steps), make([]device.Pair, steps*len(r.points)), make([]device.Pair, steps*len(r.points))
	for k, end := range r.whole().mean.modes {
		if first := r.points[0].mean.modes[k]; first.decay > forgotten {
			r.modes = append(r.modes, lastingMode{k, end.decay, end.in, m.modes.Ambient[k], first.free, end.free})
		}
	}
	m.remainders[halvings] = r
	return r
}

// runRemainder takes the mean model through the remainder of each step from first up to end. It sets r.loss and r.rippleFree.
func (m *meanModel) runRemainder(r *remainder, first, end int) error {
	whole, knee, points := r.whole().mean, r.points[0].mean, len(r.points)
	m.mean.setAmbient(m.steps[first].ambient)
	var loss0, loss1, knee0, knee1, free0, free1 float64
	for _, mode := range r.modes {
		x := m.mean.x[mode.index]
		knee0, knee1, free0, free1 = knee0+mode.atFirst[0]*x, knee1+mode.atFirst[1]*x, free0+mode.atEnd[0]*x, free1+mode.atEnd[1]*x
	}
	for k := first; k < end; k++ {
		op, i := &m.steps[k], k-first
		if i > 0 {
			knee0, knee1, free0, free1 = r.stepAndPredict(m.mean.x, loss0, loss1, op.ambient-m.mean.ambient)
			m.mean.ambient = op.ambient
		}
		free0, free1 = free0+op.ambient, free1+op.ambient
		tj, transient, ok := r.rippleFree[i*points:][:points], &r.transient[i*points+points-1], false
		if loss0, loss1, ok = m.solveMeanLoss(&m.around[k], whole, free0+transient[0], free1+transient[1]); !ok {
			return m.runaway(op.sample, op.Current)
		}
		r.loss[i][0], r.loss[i][1] = loss0, loss1
		tj[0][0], tj[0][1] = knee.withLoss(knee0+op.ambient, knee1+op.ambient, loss0, loss1)
		for p := 1; p < points-1; p++ {
			tj0, tj1 := m.mean.predictFree(r.points[p].mean)
			tj[p][0], tj[p][1] = r.points[p].mean.withLoss(tj0, tj1, loss0, loss1)
		}
		tj[points-1][0], tj[points-1][1] = whole.withLoss(free0, free1, loss0, loss1)
	}
	m.mean.step(whole, loss0, loss1)
	last := (end-first)*points - 1
	m.tj[0], m.tj[1] = r.rippleFree[last][0]+r.transient[last][0], r.rippleFree[last][1]+r.transient[last][1]
	return nil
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
