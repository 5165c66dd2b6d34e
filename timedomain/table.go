package timedomain

import (
	"math"

	"example.org/wearbode/device"
)

// The grid of operating points. Losses are close to linear or quadratic along each axis,
// and these spacings keep them within about 0.1 %, and the ripple within 0.4 %.
const (
	currentNodes    = 96 // up to the peak, evenly in the square root
	octaveBits      = 3  // the frequencies and the voltage have 8 nodes an octave
	modulationStep  = 0.125
	angleStep       = math.Pi / 32
	coldestNode     = -100.0 // °C
	temperatureStep = 12.5   // K
	temperatures    = int((device.RunawayTj-coldestNode)/temperatureStep) + 2
	maxCells        = 200_000 // about 60 MB; a fuller table starts again, on a coarser grid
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

// node is a corner of the grid. An axis along which the mission does not move stays at zero.
type node [axes]int16

// axisBits holds the range of indices on any one axis. The widest is from 1e-12 to 1e9 Hz, with 560 nodes.
const axisBits = 10

const _ = uint(64 - axes*axisBits) // does not compile if the axes no longer fit in a key

// key packs a node.
func (n *node) key() (key uint64) {
	for _, index := range n {
		key = key<<axisBits | uint64(index&(1<<axisBits-1))
	}
	return key
}

// column holds the responses at one node, by temperature.
type column struct {
	at        device.Point
	f         float64
	cells     [temperatures]uint32           // index into responseTable.cells, or 0 if not yet computed
	waveforms *[temperatures]*storedWaveform // nil until one is needed
}

// responseTable interpolates periodic responses between operating points, which it
// computes when they are first needed. It uses the simplex around a point, not the whole
// cell, so that each moving axis costs one more corner and does not double them.
type responseTable struct {
	periodicSolver
	slowest   float64   // Hz; below this every step is stepped through, and only the mean loss is read
	perAmpere float64   // 1 over the peak current
	coarse    [axes]int // times that each spacing has been doubled

	moving    []int
	columns   map[uint64]*column
	recent    [1 << recentBits]cacheEntry // a cache of the columns that were last used
	cells     [][2]periodicResponse
	waveforms int // that the columns hold

	corners []corner       // of the last seek
	states  []phaseSamples // scratch space
}

const recentBits = 13

type cacheEntry struct {
	key    uint64
	column *column
}

type corner struct {
	*column
	weight float64
}

func newResponseTable(s *setup) (*responseTable, error) {
	network, err := s.newRippleNetwork()
	if err != nil {
		return nil, err
	}
	m := &s.mission
	solver := periodicSolver{setup: s, network: network, offsets: make([]float64, len(network.own.Tau))}
	t := &responseTable{periodicSolver: solver, columns: map[uint64]*column{}, cells: make([][2]periodicResponse, 1),
		slowest: min(device.Standstill/8, 1/(32*m.Step)), perAmpere: 1 / max(s.inputs.peakCurrent, 1e-9)}
	for axis, moves := range [axes]bool{true, m.FOut != nil, m.ModulationIndex != nil, m.Angle != nil || s.output.angleMoves, m.VDC != nil, m.FSw != nil} {
		if moves {
			t.moving = append(t.moving, axis)
		}
	}
	// A motor moves four axes at once, so a trip meets more nodes than it has samples. These two axes lose
	// least by a wider spacing; TestMotorAgainstAllPositions and TestMotorFastMode check the result.
	if s.system.Motor != nil {
		t.coarse[currentAxis], t.coarse[frequencyAxis] = 1, 1
	}
	if s.options.Coarse {
		t.widen(mostDoublings)
	}
	return t, nil
}

// mostDoublings bounds how far a spacing is widened.
const mostDoublings = 2

// widen doubles every spacing so many times.
func (t *responseTable) widen(doublings int) {
	for axis := range t.coarse {
		t.coarse[axis] = min(t.coarse[axis]+doublings, mostDoublings)
	}
}

// locate returns the node at or below a value on an axis.
func (t *responseTable) locate(axis int, value float64) (index int16) {
	switch axis {
	case currentAxis:
		root := math.Sqrt(math.Abs(value)*t.perAmpere) * currentNodes
		index = int16(math.Floor(math.Copysign(min(root, currentNodes), value)))
	case modulationAxis:
		index = int16(value / modulationStep)
	case angleAxis:
		index = int16(math.Floor(value * (1 / angleStep)))
	default:
		index = int16(math.Float64bits(max(value, 1e-12)) >> (52 - octaveBits))
	}
	return index >> t.coarse[axis] << t.coarse[axis]
}

// value is the inverse of locate.
func (t *responseTable) value(axis int, index int16) float64 {
	switch axis {
	case currentAxis:
		root := float64(index) * (1.0 / currentNodes)
		return root * math.Abs(root) * max(t.inputs.peakCurrent, 1e-9)
	case modulationAxis:
		return float64(index) * modulationStep
	case angleAxis:
		return float64(index) * angleStep
	}
	return math.Float64frombits(uint64(index) << (52 - octaveBits))
}

// seek finds the corners around an operating point at the frequency f in Hz.
func (t *responseTable) seek(at device.Point, f float64) {
	if len(t.cells)+t.waveforms > maxCells {
		clear(t.columns)
		clear(t.recent[:])
		t.cells, t.waveforms = t.cells[:1], 0
		t.widen(1)
	}
	values := [axes]float64{at.Current, max(f, t.slowest), at.ModulationIndex, at.Angle, at.VDC, at.FSw}
	var n node
	var order [axes]int
	var shares [axes + 1]float64 // of the way to the next node, falling
	for i, axis := range t.moving {
		n[axis] = t.locate(axis, values[axis])
		below, above := t.value(axis, n[axis]), t.value(axis, n[axis]+1<<t.coarse[axis])
		share := (values[axis] - below) / (above - below)
		if axis == frequencyAxis && t.coarse[axis] > 0 { // at speed the ripple is linear in the period, which matters on a wide grid
			share *= above / values[axis]
		}
		for ; i > 0 && shares[i-1] < share; i-- {
			shares[i], order[i] = shares[i-1], order[i-1]
		}
		shares[i], order[i] = share, axis
	}
	t.corners = t.corners[:0]
	left := 1.0
	for i := 0; left > 0; i++ {
		if weight := left - shares[i]; weight > 0 {
			t.corners = append(t.corners, corner{t.column(&n, &values), weight})
		}
		left = shares[i]
		if left > 0 {
			n[order[i]] += 1 << t.coarse[order[i]]
		}
	}
}

func (t *responseTable) column(n *node, fixed *[axes]float64) *column {
	key := n.key()
	recent := &t.recent[key*0x9e3779b97f4a7c15>>(64-recentBits)] // Fibonacci hashing
	if recent.key == key && recent.column != nil {
		return recent.column
	}
	c := t.columns[key]
	if c == nil {
		v := *fixed
		for _, axis := range t.moving {
			v[axis] = t.value(axis, n[axis])
		}
		at := device.Point{Current: v[currentAxis], VDC: v[voltageAxis], ModulationIndex: v[modulationAxis], Angle: v[angleAxis], FSw: v[switchingAxis]}
		c = &column{at: at, f: v[frequencyAxis]}
		t.columns[key] = c
	}
	*recent = cacheEntry{key, c}
	return c
}

// cell returns the responses of a column at its temperature node k.
func (t *responseTable) cell(c *column, k int) *[2]periodicResponse {
	if c.cells[k] == 0 {
		t.fill(c, k)
	}
	return &t.cells[c.cells[k]]
}

func (t *responseTable) fill(c *column, k int) {
	c.cells[k] = uint32(len(t.cells))
	t.cells = append(t.cells, t.solve(c.at, c.f, nodeTj(k)))
}

// nodeTj returns the temperatures in °C at node k.
func nodeTj(k int) device.Pair {
	tj := coldestNode + temperatureStep*float64(k)
	return device.Pair{tj, tj}
}

// bracket returns the temperature node below tj, and the share of the way to the next.
func bracket(tj float64) (k int, share float64) {
	position := (tj - coldestNode) * (1 / temperatureStep)
	k = min(max(int(position), 0), temperatures-2)
	return k, position - float64(k)
}

func sameBracket(a, b float64) bool {
	return int((a-coldestNode)*(1/temperatureStep)) == int((b-coldestNode)*(1/temperatureStep))
}

// lossAt returns device j's mean loss in W at the point of the last seek and a mean temperature
// in °C, with its slope in W/K.
func (t *responseTable) lossAt(j int, tj float64) (loss, slope float64) {
	k, share := bracket(tj)
	var below, above float64
	for _, c := range t.corners {
		below += c.weight * t.cell(c.column, k)[j].loss
		above += c.weight * t.cell(c.column, k+1)[j].loss
	}
	return below + share*(above-below), (above - below) * (1 / temperatureStep)
}

// responseAt returns device j's response at the point of the last seek and a mean temperature in °C.
func (t *responseTable) responseAt(j int, tj float64) (s periodicResponse) {
	add := func(weight float64, from *periodicResponse) {
		s.loss, s.onShare = s.loss+weight*from.loss, s.onShare+weight*from.onShare
		s.valley, s.peak, s.second = s.valley+weight*from.valley, s.peak+weight*from.peak, s.second+weight*from.second
	}
	k, share := bracket(tj)
	for _, c := range t.corners {
		if !t.feedback {
			add(c.weight, &t.cell(c.column, 0)[j])
			continue
		}
		add(c.weight*(1-share), &t.cell(c.column, k)[j])
		add(c.weight*share, &t.cell(c.column, k+1)[j])
	}
	return s
}
