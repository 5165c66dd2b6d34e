package timedomain

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/num"
)

// periodPoints is the number of steps in which a periodic response is computed. Half as many would widen the
// ripple of a real module by 0.5 %, since its switching loss jumps at zero current. TestTheRippleWearsOnBothPaths guards that.
const periodPoints = 128

// periodicResponse describes one device's periodic response at an operating point.
type periodicResponse struct {
	loss float64 // W, the mean
	rippleShape
}

// rippleShape describes one device's Tj over a period.
type rippleShape struct {
	valley, peak float64 // K from the mean temperature
	onShare      float64 // t_on over the period
	second       float64 // K, the swing of a second cycle in the period, as where a MOSFET conducts both ways
}

// periodicSolver computes an inverter's periodic response. Its arrays are scratch space.
type periodicSolver struct {
	*setup
	network      rippleNetwork
	frequency    float64 // Hz, for which step was made
	step         rippleStep
	loss, ripple [2][periodPoints]float64 // by device: W above the mean, and K
}

// solve returns both devices' response at the frequency f in Hz about mean
// temperatures in °C.
func (p *periodicSolver) solve(at device.Point, f float64, mean device.Pair) (responses [2]periodicResponse) {
	c := &p.system.Converter
	const n, width = periodPoints, 2 * math.Pi / periodPoints
	if f != p.frequency {
		p.frequency, p.step = f, p.network.discretise(1/(f*n))
	}
	p.ripple = [2][periodPoints]float64{}
	const tries, tolerance = 30, 0.01 // K
	// A loss changes by under 1 %/K, so the first try is within that share of its ripple for each K of it.
	lastChange := 100.0
	for range tries { // the loss depends on the ripple, and the ripple on the loss
		for k, before := 0, n-1; k < n; k, before = k+1, k {
			tj0, tj1 := mean[0]+(p.ripple[0][before]+p.ripple[0][k])/2, mean[1]+(p.ripple[1][before]+p.ripple[1][k])/2
			if !belowRunaway(tj0, tj1) {
				tj0, tj1 = min(tj0, device.RunawayTj), min(tj1, device.RunawayTj)
			}
			loss := c.LossOver(at, width*(float64(k)+0.5), width, device.Pair{tj0, tj1})
			p.loss[0][k], p.loss[1][k] = loss[0], loss[1]
		}
		for j := range responses {
			responses[j].loss = floats.Sum(p.loss[j][:]) / n
			floats.AddConst(-responses[j].loss, p.loss[j][:])
		}
		change := p.filter()
		if !p.feedback || change*change < tolerance*lastChange { // the changes shrink geometrically
			break
		}
		lastChange = change
	}
	for j := range p.devices {
		responses[j].rippleShape = p.measure(j)
	}
	return responses
}

// filter sets the ripple to the periodic response to the loss, and returns the largest change in K.
func (p *periodicSolver) filter() (change float64) {
	const n = periodPoints
	before := p.ripple
	p.ripple = [2][periodPoints]float64{}
	for m := range p.step.modes {
		var buffer [n]float64
		mode, x := &p.step.modes[m], buffer[:] // first its input, and then its state
		for j := range p.devices {
			if mode.in[j] != 0 {
				floats.AddScaled(x, mode.in[j], p.loss[j][:])
			}
			if p.step.opposite != nil {
				floats.AddScaled(x[:n/2], p.step.opposite.modes[m].in[j], p.loss[j][n/2:n])
				floats.AddScaled(x[n/2:], p.step.opposite.modes[m].in[j], p.loss[j][:n/2])
			}
		}
		state := 0.0
		for _, input := range x { // from rest, which gives the periodic state
			state = mode.decay*state + input
		}
		state /= num.StepResponse(1 / (p.frequency * p.network.own.Tau[m]))
		for k, input := range x {
			state = mode.decay*state + input
			x[k] = state
		}
		for j := range p.devices {
			if mode.out[j] != 0 {
				floats.AddScaled(p.ripple[j][:], mode.out[j], x)
			}
		}
	}
	if !p.feedback {
		return 0
	}
	return max(floats.Distance(before[0][:], p.ripple[0][:], math.Inf(1)), floats.Distance(before[1][:], p.ripple[1][:], math.Inf(1)))
}

// measure finds the extremes of device j's ripple, and the t_on of the cycle between them.
func (p *periodicSolver) measure(j int) rippleShape {
	const wrap = periodPoints - 1
	ripple := &p.ripple[j]
	at := func(k int) float64 { return ripple[k&wrap] }
	var low, high int
	for k, x := range ripple {
		if x < ripple[low] {
			low = k
		} else if x > ripple[high] {
			high = k
		}
	}
	s := rippleShape{valley: at(low), peak: at(high), onShare: 0.4} // that share stays only where the ripple is too small to count
	if !(s.peak-s.valley >= cycling.NoiseSwing) {
		return s
	}
	for _, direction := range []int{-1, 1} { // the largest rise on each way down from the peak to the valley
		lowest := s.peak
		for k := high; k&wrap != low; k += direction {
			if x := at(k); x < lowest {
				lowest = x
			} else {
				s.second = max(s.second, x-lowest)
			}
		}
	}
	if p.options.Span {
		s.onShare = float64((high-low)&wrap) / periodPoints
		return s
	}
	level, dwell := (s.valley+s.peak)/2, 0.0
	for _, direction := range []int{-1, 1} {
		k := high
		for ; at(k+direction) > level; k += direction {
			dwell++
		}
		dwell += (at(k) - level) / (at(k) - at(k+direction))
	}
	s.onShare = dwell / periodPoints
	return s
}
