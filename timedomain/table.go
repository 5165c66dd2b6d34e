package timedomain

import (
	"math"
	"math/bits"

	"example.org/wearbode/device"
)

// maxBytes bounds the memory of a table. A fuller one starts again, on a coarser grid.
const maxBytes = 32 << 20

// Sizes in bytes, with their share of the map.
const columnBytes, cellBytes, waveformBytes = 360, 80, 260

// column holds the responses at one node, by temperature. Losses and temperatures are per ampere of its current.
type column struct {
	cells     [brackets]*cell // nil until one is needed
	at        device.Point
	f         float64
	waveforms *[brackets + 1]*storedWaveform // nil until one is needed
}

// cell holds each device's response at a node of the temperature, and at the next.
type cell [2]struct{ cold, warm storedResponse }

// storedResponse is a [periodicResponse] in half the memory, so that more of the table stays in the cache.
type storedResponse struct{ loss, valley, peak, onShare, second float32 }

// responseTable interpolates periodic responses between the nodes of a grid, which it computes when they are first needed.
type responseTable struct {
	periodicSolver
	grid

	lastBracket int // without feedback there is only the first
	columns     map[node]*column
	recent      []cacheEntry // a cache of the columns that were last used; its length is a power of 2
	loaded      float32      // see [responseTable.preload]
	bytes       int

	states []phaseSamples // scratch space
}

const recentBits = 14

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
	solver := periodicSolver{setup: s, network: network}
	t := &responseTable{periodicSolver: solver, grid: newGrid(s), columns: map[node]*column{}}
	t.recent = make([]cacheEntry, 1<<min(bits.Len(uint(s.samples))+2, recentBits))
	if s.feedback {
		t.lastBracket = brackets - 1
	}
	return t, nil
}

// clone returns a table with the same contents, for another goroutine.
func (t *responseTable) clone() *responseTable {
	other := &responseTable{periodicSolver: t.periodicSolver, grid: t.grid, lastBracket: t.lastBracket, columns: make(map[node]*column, len(t.columns)), bytes: t.bytes}
	other.recent = make([]cacheEntry, len(t.recent))
	for n, c := range t.columns { // cells and waveforms do not change, so both tables can use them
		copied := *c
		if c.waveforms != nil {
			copied.waveforms = new(*c.waveforms)
		}
		other.columns[n] = &copied
	}
	return other
}

// findAll sets around to the columns around the operating point of each step.
func (t *responseTable) findAll(steps []operatingPoint, around []neighbours) {
	if t.bytes > maxBytes {
		clear(t.columns)
		clear(t.recent)
		t.bytes = 0
		t.widen(1)
	}
	around = around[:len(steps)]
	t.locate(steps, around)
	for k := range around {
		a := &around[k]
		for i, n := range a.nodes[:a.corners] {
			recent := &t.recent[int(n*0x9e3779b97f4a7c15>>(64-recentBits))&(len(t.recent)-1)] // Fibonacci hashing; no node is zero
			if recent.node != n {
				*recent = cacheEntry{n, t.column(n, &steps[k])}
			}
			a.columns[i] = recent.column
		}
	}
}

// preload reads the cells that some points will probably need, from the switch's and the diode's temperature node. Where several axes move, the table is
// larger than the processor's cache. These reads do not wait for each other, as those of the steps would.
func (t *responseTable) preload(points []neighbours, k0, k1 int) {
	var sum float32
	for p := range points {
		for _, c := range points[p].columns[:points[p].corners] {
			if first, second := c.cells[k0&(brackets-1)], c.cells[k1&(brackets-1)]; first != nil && second != nil {
				sum += first[0].cold.loss + second[1].warm.second
			}
		}
	}
	t.loaded = sum // keeps the reads in the program
}

// find returns the columns around the operating point of a step.
func (t *responseTable) find(op *operatingPoint) (around [1]neighbours) {
	t.findAll([]operatingPoint{*op}, around[:])
	return around
}

func (t *responseTable) column(n node, op *operatingPoint) *column {
	c := t.columns[n]
	if c == nil {
		c = new(column)
		c.at, c.f = t.pointOf(n, op.Point, op.f)
		t.columns[n], t.bytes = c, t.bytes+columnBytes
	}
	return c
}

// fill computes the cells around a point from the temperature node k to the next.
func (t *responseTable) fill(around *neighbours, k int) {
	for _, c := range around.columns[:around.corners] {
		if c.cells[k] != nil {
			continue
		}
		cold := t.responsesAt(c, k)
		warm := cold
		if t.feedback {
			warm = t.responsesAt(c, k+1)
		}
		c.cells[k], t.bytes = &cell{{cold[0], warm[0]}, {cold[1], warm[1]}}, t.bytes+cellBytes
	}
}

// responsesAt returns both devices' responses of a column at its temperature node k.
func (t *responseTable) responsesAt(c *column, k int) (stored [2]storedResponse) {
	if k < brackets && c.cells[k] != nil {
		return [2]storedResponse{c.cells[k][0].cold, c.cells[k][1].cold}
	}
	if k > 0 && c.cells[k-1] != nil {
		return [2]storedResponse{c.cells[k-1][0].warm, c.cells[k-1][1].warm}
	}
	perAmpere := 1 / math.Abs(c.at.Current)
	for j, s := range t.solve(c.at, c.f, nodeTj(k)) {
		stored[j] = storedResponse{float32(s.loss * perAmpere), float32(s.valley * perAmpere), float32(s.peak * perAmpere), float32(s.onShare), float32(s.second * perAmpere)}
	}
	return stored
}

// bracket returns the temperature node below tj in °C, and the share of the way to the next.
func (t *responseTable) bracket(tj float64) (k int, share float64) {
	position := (tj - coldestNode) * (1 / temperatureStep)
	k = min(max(int(position), 0), t.lastBracket)
	return k, position - float64(k)
}

// lossLines returns the mean losses in W at a point, at the switch's temperature node k0 and the diode's k1, and their
// slopes in W/K from there on. The first is NaN until [responseTable.fill] has been called for both nodes.
func (a *neighbours) lossLines(k0, k1 int) (loss0, slope0, loss1, slope1 float64) {
	for i, c := range a.columns[:a.corners] {
		w, first, second := a.weights[i], c.cells[k0&(brackets-1)], c.cells[k1&(brackets-1)]
		if first == nil || second == nil {
			return math.NaN(), 0, 0, 0
		}
		loss0, slope0 = loss0+w*float64(first[0].cold.loss), slope0+w*float64(first[0].warm.loss)
		loss1, slope1 = loss1+w*float64(second[1].cold.loss), slope1+w*float64(second[1].warm.loss)
	}
	perKelvin := a.amperes * (1 / temperatureStep)
	return a.amperes * loss0, perKelvin * (slope0 - loss0), a.amperes * loss1, perKelvin * (slope1 - loss1)
}

// ripplesAt sets ripples to device j's at each of some points, about the mean temperatures tj in °C.
func (t *responseTable) ripplesAt(points []neighbours, j int, tj []float64, ripples []rippleShape) {
	for done := t.knownRipples(points, j, tj, ripples); done < len(points); done += t.knownRipples(points[done:], j, tj[done:], ripples[done:]) {
		k, _ := t.bracket(tj[done])
		t.fill(&points[done], k)
	}
}

// knownRipples is ripplesAt up to the first point that lacks a cell, and returns its index. It calls nothing, so its sums stay in registers.
func (t *responseTable) knownRipples(points []neighbours, j int, tj []float64, ripples []rippleShape) int {
	tj, ripples, j = tj[:len(points)], ripples[:len(points)], j&1
	for p := range points {
		around, s := &points[p], &ripples[p]
		k, share := t.bracket(tj[p])
		var valley, peak, onShare, second float32
		warm := float32(share)
		for i, c := range around.columns[:around.corners] {
			cell := c.cells[k&(brackets-1)]
			if cell == nil {
				return p
			}
			line, lower := &cell[j], float32(around.weights[i])
			upper := lower * warm
			lower -= upper
			valley, peak = valley+(lower*line.cold.valley+upper*line.warm.valley), peak+(lower*line.cold.peak+upper*line.warm.peak)
			onShare, second = onShare+(lower*line.cold.onShare+upper*line.warm.onShare), second+(lower*line.cold.second+upper*line.warm.second)
		}
		s.valley, s.peak = around.amperes*float64(valley), around.amperes*float64(peak)
		s.onShare, s.second = float64(onShare), around.amperes*float64(second)
	}
	return len(points)
}
