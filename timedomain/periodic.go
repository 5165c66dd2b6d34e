package timedomain

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/num"
)

// periodPoints is the number of steps in which a periodic response is computed. TestFastMode guards its accuracy.
const periodPoints = 128

// periodicResponse describes one device's periodic response at an operating point.
type periodicResponse struct {
	loss         float64 // W, the mean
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
	loss, ripple [periodPoints]device.Pair
	offsets      []float64 // each mode's state at the start of the period, less its mean
}

// solve returns both devices' response at the frequency f in Hz about mean
// temperatures in °C.
func (p *periodicSolver) solve(at device.Point, f float64, mean device.Pair) (responses [2]periodicResponse) {
	if f != p.frequency {
		p.frequency, p.step = f, p.network.discretise(1/(f*periodPoints))
	}
	clear(p.ripple[:])
	var meanLoss device.Pair
	const tries, tolerance = 30, 0.05 // K, well below the 0.5 K that TestFastMode allows
	// A loss changes by under 1 %/K, so a ripple within this many K of the mean changes itself by under 0.01 K.
	const smallRipple = 1
	for try := range tries { // the loss depends on the ripple, and the ripple on the loss
		meanLoss = device.Pair{}
		before := p.ripple[periodPoints-1]
		for k, after := range p.ripple {
			tj := device.Pair{mean[0] + (before[0]+after[0])/2, mean[1] + (before[1]+after[1])/2}
			tj = device.Pair{min(tj[0], device.RunawayTj), min(tj[1], device.RunawayTj)}
			p.loss[k] = p.system.Converter.LossOver(at, 2*math.Pi*(float64(k)+0.5)/periodPoints, 2*math.Pi/periodPoints, tj)
			meanLoss[0], meanLoss[1] = meanLoss[0]+p.loss[k][0]/periodPoints, meanLoss[1]+p.loss[k][1]/periodPoints
			before = after
		}
		change := p.filter(meanLoss)
		if !p.feedback || change < tolerance || try == 0 && change < smallRipple {
			break
		}
	}
	for j := range p.devices {
		responses[j] = p.measure(j)
		responses[j].loss = meanLoss[j]
	}
	return responses
}

// filter sets the ripple to the periodic response to the loss less its mean, and returns
// the largest change in K.
func (p *periodicSolver) filter(meanLoss device.Pair) (change float64) {
	net := thermalState{x: p.offsets}
	clear(net.x)
	for sweep := range 2 { // from rest, which gives the periodic state, and then from that
		for k := range p.loss {
			tj0, tj1 := net.advance(p.step.discreteNetwork, p.loss[k][0]-meanLoss[0], p.loss[k][1]-meanLoss[1])
			if d := p.step.opposite; d != nil {
				opposite := &p.loss[(k+periodPoints/2)%periodPoints]
				net.addLoss(d, opposite[0]-meanLoss[0], opposite[1]-meanLoss[1])
				tj0, tj1 = d.withLoss(tj0, tj1, opposite[0]-meanLoss[0], opposite[1]-meanLoss[1])
			}
			if ripple := &p.ripple[k]; sweep == 1 {
				change = max(change, math.Abs(tj0-ripple[0]), math.Abs(tj1-ripple[1]))
				ripple[0], ripple[1] = tj0, tj1
			}
		}
		if sweep == 0 {
			for m, tau := range p.network.own.Tau {
				net.x[m] /= num.StepResponse(1 / (p.frequency * tau))
			}
		}
	}
	return change
}

// measure finds the extremes of device j's ripple, and the t_on of the cycle between them.
func (p *periodicSolver) measure(j int) periodicResponse {
	var ripple [periodPoints]float64
	for k := range ripple {
		ripple[k] = p.ripple[k][j]
	}
	at := func(k int) float64 { return ripple[(k+periodPoints)%periodPoints] }
	low, high := floats.MinIdx(ripple[:]), floats.MaxIdx(ripple[:])
	s := periodicResponse{valley: at(low), peak: at(high), onShare: 0.4} // that share stays only where the ripple is too small to count
	if s.peak-s.valley < cycling.NoiseSwing {
		return s
	}
	for _, direction := range []int{-1, 1} { // the largest rise on each way down from the peak to the valley
		lowest := s.peak
		for k := high; (k+periodPoints)%periodPoints != low; k += direction {
			lowest = min(lowest, at(k))
			s.second = max(s.second, at(k)-lowest)
		}
	}
	if p.options.Span {
		s.onShare = float64((high-low+periodPoints)%periodPoints) / periodPoints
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
