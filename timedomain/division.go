package timedomain

import (
	"fmt"
	"math"

	"example.org/wearbode/device"
	"gonum.org/v1/gonum/floats"
)

// division cuts the stepped part of a step into pieces. They are of equal length, except
// that after a change of load the first is cut further, to follow the devices' own response.
type division struct{ coarse, fine, count int } // halvings of the step, and the number of pieces

// divide cuts a step, halved so many times, into at least perPeriod pieces a period and at most twice as many.
func (m *meanModel) divide(op *operation, halvings int, perPeriod float64) (division, error) {
	periods := op.f * m.mission.Step
	_, coarse := math.Frexp(max(periods*perPeriod, 0.5))
	if coarse >= maxHalvings {
		return division{}, fmt.Errorf("a step holds %.3g periods of the output, too many to step through; check f_out and the profile's step", periods)
	}
	d := division{coarse: max(coarse, halvings)}
	if d.fine = d.coarse; m.rule.changed {
		_, fine := math.Frexp(max(2*m.mission.Step/m.deviceTau, 0.5))
		d.fine = min(max(fine, d.coarse), maxHalvings-1)
	}
	d.count = 1<<(d.coarse-halvings) + d.fine - d.coarse
	return d, nil
}

// halvings returns those of the step that give piece p.
func (d division) halvings(p int) int { return max(d.coarse, min(d.fine, d.fine+1-p)) }

// rest is the part of a step that runs on the mean loss: all of it, or what follows a stepped start.
type rest struct {
	start float64 // s into the step
	// Tj is worked out at the end of each of these times from the start. By the first the devices
	// have mostly followed a change of load, and the last is the whole rest.
	points []*piece
	// For the present step, in °C.
	rippleFree, transient []device.Pair
}

// rest returns what is left of a step after a part of it that is halved so many times, or all of it for 0.
func (m *meanModel) rest(halvings int) *rest {
	if m.rests[halvings] != nil {
		return m.rests[halvings]
	}
	r := &rest{}
	if halvings > 0 {
		r.start = m.piece(halvings).length
	}
	own, length := m.system.Converter.Switch.Thermal, m.mission.Step-r.start
	knee := min(4*floats.Dot(own.R, own.Tau)/own.Resistance(), length/4)
	r.points = []*piece{m.newPiece(knee)}
	// A long step is divided geometrically, since a heat sink that settles within it
	// lifts Tj above a cycle's mean far sooner than a straight line would.
	const long, ratio, most = 8, 2.5, 10
	const earliest = 0.5 // s; a sink has hardly moved by then, and a year of 1 s steps stays quick
	if knees := length / knee; knees >= long {
		parts := min(math.Ceil(math.Log(knees)/math.Log(ratio)), most)
		for k := 1.0; k < parts; k++ {
			if time := knee * math.Pow(knees, k/parts); time > earliest {
				r.points = append(r.points, m.newPiece(time))
			}
		}
	}
	r.points = append(r.points, m.newPiece(length))
	r.rippleFree, r.transient = make([]device.Pair, len(r.points)), make([]device.Pair, len(r.points))
	m.rests[halvings] = r
	return r
}
