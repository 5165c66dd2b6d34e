package timedomain_test

import (
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
)

// This file is a reference for inverters that shares no code with the simulator or its counter.
// It integrates the thermal circuit of every switch and diode by Euler's method.

// node is a heat capacity in J/K, tied to the next node towards ambient by a resistance in K/W.
type node struct {
	capacity, resistance, temperature, inflow float64
	next                                      *node
}

// circuit holds pairs of a switch and a diode on one sink.
type circuit struct {
	nodes []*node
	chips [][2]*node
}

// newCircuit makes so many pairs, of which each stands for copies.
func newCircuit(s model.System, pairs int, copies float64) *circuit {
	c := &circuit{}
	chain := func(f device.Foster, end *node, scale float64) *node {
		ladder := expect.Must(f.Cauer())
		for k := range slices.Backward(ladder.R) {
			end = &node{capacity: ladder.C[k] / scale, resistance: ladder.R[k] * scale, temperature: s.Cooling.Ambient, next: end}
			c.nodes = append(c.nodes, end)
		}
		return end
	}
	sink := chain(s.Cooling.Sink, &node{temperature: s.Cooling.Ambient}, copies)
	for range pairs {
		var pair [2]*node
		for j, part := range s.Converter.Parts() {
			pair[j] = chain(part.Thermal, sink, 1)
		}
		c.chips = append(c.chips, pair)
	}
	return c
}

func (c *circuit) step(dt float64) {
	for _, n := range c.nodes {
		flow := (n.temperature - n.next.temperature) / n.resistance
		n.inflow, n.next.inflow = n.inflow-flow, n.next.inflow+flow
	}
	for _, n := range c.nodes {
		n.temperature, n.inflow = n.temperature+dt*n.inflow/n.capacity, 0
	}
}

// upperLoss returns which device of an upper position carries the current i at a duty, and its loss.
func upperLoss(c *device.Converter, pair [2]*node, i, duty, fSw float64) (j int, loss float64) {
	path := c.Switch.Forward
	if i < 0 && c.Diode == nil {
		return 0, duty * -i * path.Drop(i, pair[0].temperature)
	}
	if i < 0 {
		i, j, path = -i, 1, c.Diode.Forward
	}
	on, off := path.Energy(i, c.VDC, pair[j].temperature)
	return j, duty*i*path.Drop(i, pair[j].temperature) + fSw*(on+off)
}

// circuitRecord is one pass, sampled every dt.
type circuitRecord struct {
	dt         float64
	tj         [][2][]float64 // by position and device
	rippleFree [2][]float64
	periods    []float64
}

// leg gives the current in A, the duty and the switching frequency in Hz of a leg, at the output's angle in rad.
type leg func(angle float64) (i, duty, fSw float64)

// inverterLeg returns a mission's output frequencies, and the leg of each step. Steps must be asked for in order.
func inverterLeg(s model.System, m model.Mission) (model.Samples, func(k int) leg) {
	c, direction := &s.Converter, 1.0
	fOut, _ := m.FOut.(model.Samples)
	return fOut, func(k int) leg {
		rms, f := m.Current.(model.Samples)[k], fOut[k]
		if f != 0 {
			direction = math.Copysign(1, f)
		}
		voltage, lag := c.ModulationIndex, direction*math.Acos(c.PowerFactor)
		if c.Sign == device.TorqueSign { // the voltage follows the speed, and at rest the current
			voltage *= math.Copysign(1, f+1e-9*rms)
		}
		return func(angle float64) (i, duty, fSw float64) {
			return math.Sqrt2 * rms * math.Sin(angle), (1 + voltage*math.Sin(angle+lag)) / 2, c.FSw
		}
	}
}

// runCircuit runs a mission of three phases until it repeats, each time from the same angle in rad.
// One more pair, on a sink of its own, gets the mean loss of the six and so gives the ripple-free Tj.
func runCircuit(s model.System, m model.Mission, angle, dt float64) (r circuitRecord) {
	c, perStep := &s.Converter, int(math.Round(m.Step/dt))
	fOut, legAt := inverterLeg(s, m)
	if s.Motor != nil {
		fOut, legAt = motorLeg(s, m)
	}
	// A leg or a single phase has only two of the six phases. The others run on sinks of their own, for the mean.
	groups := map[bool]int{true: 1, false: 3}[c.Positions() == 6]
	var circuits []*circuit
	for range groups {
		circuits = append(circuits, newCircuit(s, 6/groups, float64(c.Positions()*groups)/6))
	}
	mean, devices := newCircuit(s, 1, float64(c.Positions())), len(c.Parts())
	for last := math.Inf(1); ; {
		r = circuitRecord{dt: m.Step / float64(perStep), tj: make([][2][]float64, 6)}
		theta, periods := angle, 0.0
		for k, f := range fOut {
			leg := legAt(k)
			for range perStep {
				for p := range 6 {
					pair, phase := circuits[p%groups].chips[p/groups], theta+math.Pi*f*r.dt+float64(p)*math.Pi/3
					i, duty, fSw := leg(phase)
					j, loss := upperLoss(c, pair, i, duty, fSw)
					pair[j].inflow += loss
					mean.chips[0][j].inflow += loss / 6
				}
				for _, c := range append(circuits, mean) {
					c.step(r.dt)
				}
				theta, periods = theta+2*math.Pi*f*r.dt, periods+math.Abs(f)*r.dt
				r.periods = append(r.periods, periods)
				for j := range devices {
					r.rippleFree[j] = append(r.rippleFree[j], mean.chips[0][j].temperature)
					for p := range 6 {
						r.tj[p][j] = append(r.tj[p][j], circuits[p%groups].chips[p/groups][j].temperature)
					}
				}
			}
		}
		sink := mean.nodes[0].temperature
		if m.Once || math.Abs(sink-last) < 0.05 {
			return r
		}
		last = sink
	}
}

// damage counts a device by the three-point steps of ASTM E1049, and walks out each dwell.
func (r *circuitRecord) damage(position, j int, law lifetime.Law, once bool) (sum float64) {
	tj, free, n := r.tj[position][j], r.rippleFree[j], len(r.periods)
	dwell := func(x []float64, peak int, level float64) float64 {
		samples := 0
		for _, way := range []int{-1, 1} {
			for k := peak + max(way, 0); x[(k+2*n)%n] > level && samples < n && (!once || k >= 0 && k < n); k += way {
				samples++
			}
		}
		return float64(samples) * r.dt
	}
	periods := func(k int) float64 { return r.periods[k%n] + float64(k/n)*r.periods[n-1] }
	count := func(peak, valley int, count float64) {
		if tj[valley%n] > tj[peak%n] {
			peak, valley = valley, peak
		}
		top, bottom := tj[peak%n], tj[valley%n]
		onTime := dwell(tj, peak, (top+bottom)/2)
		if math.Abs(periods(peak)-periods(valley)) > 1 {
			// As docs/devices.md defines it, this dwell is the mean over the levels from 48 to 52 % of the swing.
			const levels = 20
			low, high, mean := free[valley%n], free[peak%n], 0.0
			for k := range levels {
				mean += dwell(free, peak, low+(high-low)*(0.48+0.04*(float64(k)+0.5)/levels)) / levels
			}
			onTime = max(onTime, mean)
		}
		sum += count * law.Damage(top-bottom, (top+bottom)/2, max(onTime, r.dt))
	}
	first, end := 0, n
	if !once {
		first = slices.Index(tj, slices.Max(tj))
		end = first + n + 1
	}
	var s []int
	swing := func(a, b int) float64 { return math.Abs(tj[a%n] - tj[b%n]) }
	for i := first; i < end; i++ {
		if i > first && i < end-1 && tj[i%n] > tj[(i-1)%n] == (tj[(i+1)%n] > tj[i%n]) {
			continue
		}
		s = append(s, i)
		for k := len(s); k >= 3 && swing(i, s[k-2]) >= swing(s[k-2], s[k-3]); k = len(s) {
			if k == 3 {
				count(s[0], s[1], 0.5)
				s = s[1:]
			} else {
				count(s[k-3], s[k-2], 1)
				s = append(s[:k-3], i)
			}
		}
	}
	for k := 1; k < len(s); k++ {
		count(s[k-1], s[k], 0.5)
	}
	return sum
}

// worstOfCircuit returns each device's highest damage and Tj, over six positions and so many starting angles.
func worstOfCircuit(s model.System, m model.Mission, starts int, dt float64) (damage, tj device.Pair) {
	for start := range starts {
		r := runCircuit(s, m, math.Pi/3*float64(start)/float64(starts), dt)
		for j := range s.Converter.Parts() {
			for p := range 6 {
				damage[j], tj[j] = max(damage[j], r.damage(p, j, s.LawOf(j), m.Once)), max(tj[j], slices.Max(r.tj[p][j]))
			}
		}
	}
	return damage, tj
}
