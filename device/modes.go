package device

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Modes is a thermal network with several junctions, in modal form. Mode k has the
// state x, with Tau[k] dx/dt = Σ_j In[j][k] P_j − x for the losses P_j in W, and
// junction j is Σ_k Out[j][k] x kelvin above ambient.
type Modes struct {
	Tau     []float64 // s
	In, Out [][]float64
	// Ambient[k] is the share of mode k in a uniform temperature: when ambient steps up by 1 K
	// the state falls by this much, since the heat capacities keep their temperatures.
	Ambient []float64
}

// Self returns the impedance from junction j's loss to its own temperature.
func (m Modes) Self(j int) Foster {
	var f Foster
	var total float64
	for k := range m.Tau {
		total += m.Out[j][k] * m.In[j][k]
	}
	for k, tau := range m.Tau {
		if r := m.Out[j][k] * m.In[j][k]; r > 1e-11*total { // a smaller term is rounding
			f.R, f.Tau = append(f.R, r), append(f.Tau, tau)
		}
	}
	return f.Merged()
}

// Coupled returns the impedance from junction j's loss to its temperature, while the other junction has
// ratio times that loss. It has a term for each mode that takes part, and some of them can be negative.
func (m Modes) Coupled(j int, ratio float64) (f Foster) {
	for k, tau := range m.Tau {
		drive := m.In[j][k]
		if len(m.In) > 1 {
			drive += m.In[1-j][k] * ratio
		}
		if r := m.Out[j][k] * drive; r != 0 {
			f.R, f.Tau = append(f.R, r), append(f.Tau, tau)
		}
	}
	return f
}

// ErrRunaway means that the loss rises with Tj until Tj has no bound.
var ErrRunaway = errors.New("thermal runaway")

// RunawayTj is the Tj in °C above which a loss that depends on Tj counts as a thermal runaway.
// It is a round figure, far above the rating of any device.
const RunawayTj = 1000

// SteadyTj returns the junction temperatures in °C at which the network removes a loss in W
// that depends on them, at an ambient in °C. It iterates Tj = ambient + Rth loss(Tj) from ambient.
// If that does not converge, it returns the last temperatures and an error that wraps [ErrRunaway].
func (m Modes) SteadyTj(ambient float64, loss func(tj Pair) Pair) (Pair, error) {
	const (
		tolerance = 1e-6 // K
		tries     = 500  // enough for a loop gain, Rth dP/dTj, of up to 0.96
		// An iterate overshoots where the loss falls with Tj, so the bound is above RunawayTj.
		bound = 2 * RunawayTj
	)
	tj := Pair{ambient, ambient}
	for range tries {
		p, next := loss(tj), Pair{ambient, ambient}
		for j, out := range m.Out {
			for source, in := range m.In {
				for k := range in {
					next[j] += out[k] * in[k] * p[source]
				}
			}
		}
		if !(max(next[0], next[1]) < bound) {
			break
		}
		if max(math.Abs(next[0]-tj[0]), math.Abs(next[1]-tj[1])) < tolerance {
			return next, nil
		}
		tj = next
	}
	return tj, fmt.Errorf("%w: at this current the cooling cannot remove the heat; lower the current or improve the cooling", ErrRunaway)
}

// ambientNode stands for ambient where a node of an rcCircuit is expected.
const ambientNode = -1

// rcCircuit is a tree of heat capacities, each tied by a resistance to a node nearer ambient.
type rcCircuit struct {
	capacity, resistance []float64
	next                 []int
}

// addLadder adds a ladder that ends at the given node, and returns its first node.
func (c *rcCircuit) addLadder(ladder Cauer, end int) int {
	for k := range slices.Backward(ladder.R) {
		c.capacity, c.resistance = append(c.capacity, ladder.C[k]), append(c.resistance, ladder.R[k])
		c.next = append(c.next, end)
		end = len(c.next) - 1
	}
	return end
}

// modes diagonalises the circuit, with copies[j] times the loss P_j entering at junctions[j].
//
// With L the incidence matrix scaled by 1/√(RC), the rates are the squared singular
// values of L. Working on L, not on LᵀL, keeps rates that are many decades apart.
func (c *rcCircuit) modes(junctions []int, copies []float64) (Modes, error) {
	n := len(c.next)
	l := mat.NewDense(n, n, nil)
	for k, next := range c.next {
		l.Set(k, k, 1/math.Sqrt(c.resistance[k]*c.capacity[k]))
		if next != ambientNode {
			l.Set(k, next, -1/math.Sqrt(c.resistance[k]*c.capacity[next]))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(l, mat.SVDFull) || !(svd.Cond() < 1e12) { // leaves the slowest rate about four digits
		return Modes{}, errors.New("the thermal time constants lie too far apart to be solved; remove the fastest stages")
	}
	var v mat.Dense
	svd.VTo(&v)
	m := newModes(len(junctions))
	for k, s := range svd.Values(nil) {
		tau := 1 / (s * s)
		var uniform float64
		for node, capacity := range c.capacity {
			uniform += v.At(node, k) * math.Sqrt(capacity)
		}
		m.Tau, m.Ambient = append(m.Tau, tau), append(m.Ambient, uniform)
		for j, node := range junctions {
			modeGain := v.At(node, k) / math.Sqrt(c.capacity[node])
			m.Out[j], m.In[j] = append(m.Out[j], modeGain), append(m.In[j], copies[j]*tau*modeGain)
		}
	}
	return m, nil
}

func newModes(junctions int) Modes {
	return Modes{In: make([][]float64, junctions), Out: make([][]float64, junctions)}
}
