package timedomain

import (
	"math"

	"example.org/wearbode/device"
)

// maxCells is about 40 MB. A fuller table starts again, on a coarser grid.
const maxCells = 150_000

// column holds the responses at one node, by temperature. Losses and temperatures are per ampere of its current.
type column struct {
	cells     [temperatures]uint32 // index into responseTable.cells, or 0 if not yet computed
	at        device.Point
	f         float64
	waveforms *[temperatures]*storedWaveform // nil until one is needed
}

// responseTable interpolates periodic responses between the nodes of a grid, which it computes when they are first needed.
type responseTable struct {
	periodicSolver
	grid

	columns   map[node]*column
	recent    [1 << recentBits]cacheEntry // a cache of the columns that were last used
	cells     [][2]periodicResponse
	waveforms int // that the columns hold

	// Of the last seek.
	around  simplex
	corners [axes + 1]*column
	amperes float64 // the magnitude of the current
	lines   [2]responseLine

	states []phaseSamples // scratch space
}

const recentBits = 13

type cacheEntry struct {
	node   node
	column *column
}

// responseLine is one device's response per ampere between two nodes of the temperature.
type responseLine struct {
	k            int // the lower node, or −1 for a line that is not set
	below, above periodicResponse
}

func newResponseTable(s *setup) (*responseTable, error) {
	network, err := s.newRippleNetwork()
	if err != nil {
		return nil, err
	}
	solver := periodicSolver{setup: s, network: network, offsets: make([]float64, len(network.own.Tau))}
	return &responseTable{periodicSolver: solver, grid: newGrid(s), columns: map[node]*column{}, cells: make([][2]periodicResponse, 1)}, nil
}

// seek finds the corners around the operating point of a step.
func (t *responseTable) seek(op *operatingPoint) {
	if len(t.cells)+t.waveforms > maxCells {
		clear(t.columns)
		clear(t.recent[:])
		t.cells, t.waveforms = t.cells[:1], 0
		t.widen(1)
	}
	t.locate(&op.Point, op.f, &t.around)
	for i, n := range t.around.nodes[:t.around.corners] {
		recent := &t.recent[n*0x9e3779b97f4a7c15>>(64-recentBits)] // Fibonacci hashing; no node is zero
		if recent.node != n {
			*recent = cacheEntry{n, t.column(n, op)}
		}
		t.corners[i] = recent.column
	}
	t.amperes, t.lines[0].k, t.lines[1].k = math.Abs(op.Current), -1, -1
}

func (t *responseTable) column(n node, op *operatingPoint) *column {
	c := t.columns[n]
	if c == nil {
		c = new(column)
		c.at, c.f = t.pointOf(n, op.Point, op.f)
		t.columns[n] = c
	}
	return c
}

// fill computes a column's responses at its temperature node k, unless it has them.
func (t *responseTable) fill(c *column, k int) {
	if c.cells[k] != 0 {
		return
	}
	cell, perAmpere := t.solve(c.at, c.f, nodeTj(k)), 1/math.Abs(c.at.Current)
	for j := range cell {
		s := &cell[j]
		s.loss, s.valley, s.peak, s.second = s.loss*perAmpere, s.valley*perAmpere, s.peak*perAmpere, s.second*perAmpere
	}
	c.cells[k], t.cells = uint32(len(t.cells)), append(t.cells, cell)
}

// lineAt returns device j's line around a mean temperature in °C at the point of the last seek, and the share of the way along it.
func (t *responseTable) lineAt(j int, tj float64) (line *responseLine, share float64) {
	k := 0
	if t.feedback {
		k, share = bracket(tj)
	}
	if line = &t.lines[j&1]; line.k != k {
		t.interpolate(j&1, k)
	}
	return line, share
}

// holds reports whether the devices' lines hold at their temperatures in °C.
func (t *responseTable) holds(tj0, tj1 float64) bool {
	k0, _ := bracket(tj0)
	k1, _ := bracket(tj1)
	return k0 == t.lines[0].k && k1 == t.lines[1].k
}

// interpolate sets device j's line from the temperature node k.
func (t *responseTable) interpolate(j, k int) {
	next := k
	if t.feedback {
		next++
	}
	corners := t.corners[:t.around.corners]
	for _, c := range corners {
		if c.cells[k] == 0 || c.cells[next] == 0 {
			t.fill(c, k)
			t.fill(c, next)
		}
	}
	// Separate variables stay in registers.
	var loss, valley, peak, onShare, second, warmLoss, warmValley, warmPeak, warmOnShare, warmSecond float64
	for i, c := range corners {
		w, cold, warm := t.around.weights[i], &t.cells[c.cells[k]][j&1], &t.cells[c.cells[next]][j&1]
		loss, valley, peak, onShare, second = loss+w*cold.loss, valley+w*cold.valley, peak+w*cold.peak, onShare+w*cold.onShare, second+w*cold.second
		warmLoss, warmValley, warmPeak = warmLoss+w*warm.loss, warmValley+w*warm.valley, warmPeak+w*warm.peak
		warmOnShare, warmSecond = warmOnShare+w*warm.onShare, warmSecond+w*warm.second
	}
	line := &t.lines[j&1]
	below, above := &line.below, &line.above
	line.k, below.loss, below.valley, below.peak, below.onShare, below.second = k, loss, valley, peak, onShare, second
	above.loss, above.valley, above.peak, above.onShare, above.second = warmLoss, warmValley, warmPeak, warmOnShare, warmSecond
}

// lossAt returns device j's mean loss in W at the point of the last seek and a mean temperature
// in °C, with its slope in W/K.
func (t *responseTable) lossAt(j int, tj float64) (loss, slope float64) {
	line, share := t.lineAt(j, tj)
	rise := t.amperes * (line.above.loss - line.below.loss)
	return t.amperes*line.below.loss + share*rise, rise * (1 / temperatureStep)
}

// responseAt sets s to device j's response at the point of the last seek and a mean temperature in °C.
func (t *responseTable) responseAt(j int, tj float64, s *periodicResponse) {
	line, share := t.lineAt(j, tj)
	below, above, cold, warm := &line.below, &line.above, t.amperes*(1-share), t.amperes*share
	s.loss, s.onShare = cold*below.loss+warm*above.loss, below.onShare+share*(above.onShare-below.onShare)
	s.valley, s.peak, s.second = cold*below.valley+warm*above.valley, cold*below.peak+warm*above.peak, cold*below.second+warm*above.second
}
