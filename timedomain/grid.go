package timedomain

import (
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// The grid of operating points. A response per ampere is close to linear along each axis, and in the
// period of the output. TestTheGridIsFineEnough holds the loss within 0.5 %, and the ripple within 1 %.
const (
	currentNodes    = 32 // up to the peak, evenly in the square root
	octaveBits      = 3  // the voltage and the switching frequency have 8 nodes an octave, and the output frequency half as many
	modulationStep  = 0.125
	angleStep       = math.Pi / 32
	coldestNode     = -100.0 // °C
	temperatureStep = 25.0   // K, which puts a node on the usual temperatures of a datasheet
	brackets        = 32     // between two nodes of the temperature; the last is extended beyond 700 °C
)

// The axes other than temperature.
const (
	currentAxis = iota
	frequencyAxis
	modulationAxis
	angleAxis
	voltageAxis
	switchingAxis
	axes
)

// axisBits holds the range of indices on any one axis. The widest is from 1e-12 to 1e9 Hz, with 560 nodes.
const axisBits = 10

const _ = uint(64 - axes*axisBits) // does not compile if the axes no longer fit in a node

// node is a corner of the grid, with the index on each axis in its own bits. An axis along which the mission does not move stays at zero.
type node uint64

// Offsets of the indices, which keep them within axisBits and above zero.
const (
	reversedCurrent = 2 * currentNodes          // is added for a negative current
	zeroAngle       = 128                       // the index of an angle of zero
	lowestOctave    = (1023 - 40) << octaveBits // the exponent of 2^−40, as the bits of a float64 hold it
)

// grid says where the nodes lie.
type grid struct {
	peak       float64   // A
	perAmpere  float64   // 1 over that
	slowest    float64   // Hz; below this every step is stepped through, and only the mean loss is read
	coarse     [axes]int // times that each spacing has been doubled
	spacing    [axes]int // the indices from a node to the next
	perSpacing [axes]float64
	strides    [8]node // the spacings, as parts of a node
	moves      [axes]bool
}

func newGrid(s *setup) grid {
	m := &s.mission
	g := grid{peak: max(s.inputs.peakCurrent, 1e-9), slowest: min(device.Standstill/8, 1/(32*m.Step)),
		moves: [axes]bool{true, m.FOut != nil, m.ModulationIndex != nil, m.Angle != nil || s.output.angleMoves, m.VDC != nil, m.FSw != nil}}
	g.perAmpere, g.coarse[frequencyAxis] = 1/g.peak, 1
	// Where many axes move, a mission meets so many nodes that the table leaves the processor's cache. These two axes lose least by a wider spacing.
	if g.moves[modulationAxis] && g.moves[angleAxis] {
		g.coarse[currentAxis], g.coarse[voltageAxis] = 1, 1
	}
	g.widen(mostDoublings * num.Bit(s.options.Coarse))
	return g
}

// mostDoublings bounds how far a spacing is widened.
const mostDoublings = 2

// widen doubles every spacing so many times.
func (g *grid) widen(doublings int) {
	for axis := range g.coarse {
		g.coarse[axis] = min(g.coarse[axis]+doublings, mostDoublings)
		g.spacing[axis] = 1 << g.coarse[axis]
		g.perSpacing[axis] = 1 / float64(g.spacing[axis])
		g.strides[axis] = node(g.spacing[axis]) << (axis * axisBits)
	}
}

// simplex holds the corners around an operating point. It takes the place of the whole cell, so
// that each moving axis costs one more corner and does not double them.
type simplex struct {
	corners int
	amperes float64 // the magnitude of the current
	nodes   [axes + 1]node
	weights [axes + 1]float64
}

// locate sets the corners around each step's operating point.
func (g *grid) locate(steps []operatingPoint, around []neighbours) {
	around = around[:len(steps)]
	for k := range steps {
		s := &around[k].simplex
		index, share := g.locateCurrent(steps[k].Current)
		s.amperes, s.corners = math.Abs(steps[k].Current), 1+num.Bit(share > 0)
		s.nodes[0], s.nodes[1], s.weights[0], s.weights[1] = node(index), node(index+g.spacing[currentAxis]), 1-share, share
	}
	if g.moves == [axes]bool{currentAxis: true} {
		return
	}
	for k := range steps {
		g.addAxes(&steps[k], &around[k].simplex)
	}
}

// addAxes extends a simplex along the current to the other axes that move.
func (g *grid) addAxes(op *operatingPoint, s *simplex) {
	// A way has the share of the way to the next node in its high bits, and the axis in its low ones.
	const axisMask, whole = 7, 1 << 52
	first := s.nodes[0]
	way := func(axis, index int, share float64) int64 {
		first += node(index) << (axis * axisBits)
		return int64(share*whole)&^axisMask | int64(axis)
	}
	a := way(currentAxis, 0, s.weights[1])
	var b, c, d, e, f int64
	if g.moves[frequencyAxis] {
		hz := max(op.f, g.slowest)
		index, share := g.locateInOctave(frequencyAxis, hz)
		b = way(frequencyAxis, index, share*octaveValue(index+g.spacing[frequencyAxis])/hz) // at speed the ripple is linear in the period
	}
	if g.moves[modulationAxis] {
		index, share := g.locateEvenly(modulationAxis, op.ModulationIndex*(1/modulationStep))
		c = way(modulationAxis, index, share)
	}
	if g.moves[angleAxis] {
		index, share := g.locateEvenly(angleAxis, op.Angle*(1/angleStep)+zeroAngle)
		d = way(angleAxis, index, share)
	}
	if g.moves[voltageAxis] {
		index, share := g.locateInOctave(voltageAxis, op.VDC)
		e = way(voltageAxis, index, share)
	}
	if g.moves[switchingAxis] {
		index, share := g.locateInOctave(switchingAxis, op.FSw)
		f = way(switchingAxis, index, share)
	}
	// A sorting network puts them in falling order, without a branch.
	a, f, b, d, c, e = max(a, f), min(a, f), max(b, d), min(b, d), max(c, e), min(c, e)
	b, c, d, e = max(b, c), min(b, c), max(d, e), min(d, e)
	a, d, c, f = max(a, d), min(a, d), max(c, f), min(c, f)
	a, b, c, d, e, f = max(a, b), min(a, b), max(c, d), min(c, d), max(e, f), min(e, f)
	b, c, d, e = max(b, c), min(b, c), max(d, e), min(d, e)
	left, corner := 1.0, 0
	for _, way := range &[axes]int64{a, b, c, d, e, f} {
		if way <= axisMask {
			break
		}
		share := float64(way&^axisMask) * (1.0 / whole)
		s.nodes[corner], s.weights[corner] = first, left-share
		first, left, corner = first+g.strides[way&axisMask], share, corner+1
	}
	s.nodes[corner], s.weights[corner], s.corners = first, left, corner+1
}

// locateCurrent returns the node at or below the magnitude of a current in A, and the share of the way to the next.
// There is no node at zero. A smaller current has the response per ampere of the first.
func (g *grid) locateCurrent(current float64) (index int, share float64) {
	square, spacing := math.Abs(current)*g.perAmpere*(currentNodes*currentNodes), g.spacing[currentAxis]
	index = int(math.Sqrt(square)) &^ (spacing - 1)
	if index == 0 {
		index = spacing
	} else {
		share = (square - float64(index*index)) / float64(spacing*(2*index+spacing))
	}
	return index + reversedCurrent*num.Bit(current < 0), share
}

// locateEvenly is locateCurrent for a position that counts the nodes of an evenly spaced axis.
func (g *grid) locateEvenly(axis int, position float64) (index int, share float64) {
	index = int(position) & -g.spacing[axis]
	return index, (position - float64(index)) * g.perSpacing[axis]
}

// locateInOctave is locateCurrent for an axis with the same number of nodes in each octave.
func (g *grid) locateInOctave(axis int, value float64) (index int, share float64) {
	bits := max(int64(math.Float64bits(value)), lowestOctave<<(52-octaveBits))
	return int(bits>>(52-octaveBits))&-g.spacing[axis] - lowestOctave, float64(int64(uint64(bits)<<((12+octaveBits-g.coarse[axis])&63)>>11)) * (1.0 / (1 << 53))
}

func octaveValue(index int) float64 {
	return math.Float64frombits(uint64(index+lowestOctave) << (52 - octaveBits))
}

// pointOf returns the operating point and the frequency in Hz of a node. The axes that do not move are taken from fixed and f.
func (g *grid) pointOf(n node, fixed device.Point, f float64) (device.Point, float64) {
	values := [axes]float64{0, max(f, g.slowest), fixed.ModulationIndex, fixed.Angle, fixed.VDC, fixed.FSw}
	for axis, moves := range g.moves {
		index := int(n >> (axis * axisBits) & (1<<axisBits - 1))
		switch {
		case !moves:
		case axis == currentAxis:
			root := float64(index%reversedCurrent) / currentNodes
			values[axis] = root * root * g.peak * float64(1-2*(index/reversedCurrent))
		case axis == modulationAxis:
			values[axis] = float64(index) * modulationStep
		case axis == angleAxis:
			values[axis] = float64(index-zeroAngle) * angleStep
		default:
			values[axis] = octaveValue(index)
		}
	}
	return device.Point{Current: values[currentAxis], VDC: values[voltageAxis], ModulationIndex: values[modulationAxis],
		Angle: values[angleAxis], FSw: values[switchingAxis]}, values[frequencyAxis]
}

// nodeTemperature returns the temperature in °C at node k.
func nodeTemperature(k int) float64 { return coldestNode + temperatureStep*float64(k) }

// nodeTj returns that for both devices.
func nodeTj(k int) device.Pair { return device.Pair{nodeTemperature(k), nodeTemperature(k)} }
