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
	cells     [][2]periodicResponse       // the first is NaN, and so shows in any sum that needs a missing cell
	warmer    int                         // from a temperature node to the next; without feedback there is only node 0
	waveforms int                         // that the columns hold

	states []phaseSamples // scratch space
}

const recentBits = 13

type cacheEntry struct {
	node   node
	column *column
}

// neighbours holds the columns around an operating point.
type neighbours struct {
	simplex
	columns [axes + 1]*column
}

func newResponseTable(s *setup) (*responseTable, error) {
	network, err := s.newRippleNetwork()
	if err != nil {
		return nil, err
	}
	solver := periodicSolver{setup: s, network: network, offsets: make([]float64, len(network.own.Tau))}
	missing := periodicResponse{loss: math.NaN(), peak: math.NaN()}
	t := &responseTable{periodicSolver: solver, grid: newGrid(s), columns: map[node]*column{}, cells: [][2]periodicResponse{{missing, missing}}}
	if s.feedback {
		t.warmer = 1
	}
	return t, nil
}

// findAll is find for each step. What earlier calls found is no longer valid.
func (t *responseTable) findAll(steps []operatingPoint, around []neighbours) {
	if len(t.cells)+t.waveforms > maxCells {
		clear(t.columns)
		clear(t.recent[:])
		t.cells, t.waveforms = t.cells[:1], 0
		t.widen(1)
	}
	for k := range steps {
		t.locate(&steps[k].Point, steps[k].f, &around[k].simplex)
	}
	for k := range steps {
		t.lookUp(&steps[k], &around[k])
	}
}

// find sets around to the columns around the operating point of a step.
func (t *responseTable) find(op *operatingPoint, around *neighbours) {
	t.locate(&op.Point, op.f, &around.simplex)
	t.lookUp(op, around)
}

func (t *responseTable) lookUp(op *operatingPoint, around *neighbours) {
	for i, n := range around.nodes[:around.corners] {
		recent := &t.recent[n*0x9e3779b97f4a7c15>>(64-recentBits)] // Fibonacci hashing; no node is zero
		if recent.node != n {
			*recent = cacheEntry{n, t.column(n, op)}
		}
		around.columns[i] = recent.column
	}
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

// fillAround computes the cells that lie around a point between the temperature node k and the next. It reports whether any was missing.
func (t *responseTable) fillAround(around *neighbours, k int) bool {
	before := len(t.cells)
	for _, c := range around.columns[:around.corners] {
		t.fill(c, k)
		t.fill(c, k+t.warmer)
	}
	return len(t.cells) > before
}

// bracket returns the temperature node below tj in °C, and the share of the way to the next.
func (t *responseTable) bracket(tj float64) (k int, share float64) {
	position := (tj - coldestNode) * (1 / temperatureStep)
	k = min(max(int(position), 0), temperatures-2)
	return k & -t.warmer, position - float64(k)
}

// lossLines returns the mean losses in W at a point, at the switch's temperature node k0 and the diode's k1, and their slopes in W/K from there on.
func (t *responseTable) lossLines(around *neighbours, k0, k1 int) (loss0, slope0, loss1, slope1 float64) {
	cells, next0, next1 := t.cells, k0+t.warmer, k1+t.warmer
	for i, c := range around.columns[:around.corners] {
		w := around.weights[i]
		loss0, slope0 = loss0+w*cells[c.cells[k0]][0].loss, slope0+w*cells[c.cells[next0]][0].loss
		loss1, slope1 = loss1+w*cells[c.cells[k1]][1].loss, slope1+w*cells[c.cells[next1]][1].loss
	}
	if math.IsNaN(loss0+slope0+loss1+slope1) && (t.fillAround(around, k0) || t.fillAround(around, k1)) {
		return t.lossLines(around, k0, k1)
	}
	perKelvin := around.amperes * (1 / temperatureStep)
	return around.amperes * loss0, perKelvin * (slope0 - loss0), around.amperes * loss1, perKelvin * (slope1 - loss1)
}

// rippleAt returns the fields of device j's [periodicResponse] at a point and a mean temperature in °C, without the loss.
func (t *responseTable) rippleAt(around *neighbours, j int, tj float64) (valley, peak, onShare, second float64) {
	k, share := t.bracket(tj)
	cells, next := t.cells, k+t.warmer
	for i, c := range around.columns[:around.corners] {
		cold, warm, upper := &cells[c.cells[k]][j&1], &cells[c.cells[next]][j&1], around.weights[i]*share
		lower := around.weights[i] - upper
		valley, peak = valley+(lower*cold.valley+upper*warm.valley), peak+(lower*cold.peak+upper*warm.peak)
		onShare, second = onShare+(lower*cold.onShare+upper*warm.onShare), second+(lower*cold.second+upper*warm.second)
	}
	if math.IsNaN(peak) && t.fillAround(around, k) {
		return t.rippleAt(around, j, tj)
	}
	return around.amperes * valley, around.amperes * peak, onShare, around.amperes * second
}
