package validate

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat/distuv"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
)

// currentChains follows a current's spectrum through the loop, the losses and the thermal network.
func (s Spectrum) currentChains(system *model.System) ([]chain, error) {
	closed, mean, err := throughLoop(system, s.Mean)
	if err != nil {
		return nil, err
	}
	loop, err := closed.Response()
	if err != nil {
		return nil, err
	}
	g := gaussianCurrent{system, s.Bands.Shaped(loop.Power), mean}
	tj, err := steadyTj(system, g.meanLoss)
	if err != nil {
		return nil, err
	}
	chains := make([]chain, len(system.Converter.Parts()))
	for j := range chains {
		if chains[j], err = g.chain(j, tj); err != nil {
			return nil, err
		}
	}
	return chains, nil
}

// gaussianCurrent is the current behind the loop.
type gaussianCurrent struct {
	system *model.System
	bands  spectral.Bands
	mean   float64
}

func (g gaussianCurrent) loss(current float64, tj device.Pair) device.Pair {
	return lossAt(g.system, limited(g.system, current), tj)
}

func (g gaussianCurrent) meanLoss(tj device.Pair) (mean device.Pair) {
	const spacing, reach = 0.05, 120 // out to six deviations
	deviation := math.Sqrt(g.bands.Variance())
	for k := -reach; k <= reach; k++ {
		z := float64(k) * spacing
		p, weight := g.loss(g.mean+z*deviation, tj), spacing*distuv.UnitNormal.Prob(z)
		mean[0], mean[1] = mean[0]+weight*p[0], mean[1]+weight*p[1]
	}
	return mean
}

func (g gaussianCurrent) chain(index int, tj device.Pair) (c chain, err error) {
	if c.linear, err = newLinear(g.system, index, g.mean, tj); err != nil {
		return c, err
	}
	thermal, err := c.linear.Thermal.Response()
	if err != nil {
		return c, err
	}
	loss, err := spectral.GaussianLoss(g.bands, g.mean, func(i float64) float64 { return g.loss(i, tj)[index] })
	if err != nil {
		return c, err
	}
	// A warmer junction loses more, which closes a loop round the thermal network.
	// Its gain is the secant across the swings that do the damage, since tables have kinks.
	reach := max(2*math.Sqrt(loss.Bands.Shaped(thermal.Power).Variance()), 0.1)
	hot, cold := g.meanLoss(device.Pair{tj[0] + reach, tj[1] + reach}), g.meanLoss(device.Pair{tj[0] - reach, tj[1] - reach})
	rise := complex((hot[index]-cold[index])/(2*reach), 0)
	heated := func(hz float64) float64 {
		z := thermal.At(hz)
		gain := cmplx.Abs(z / (1 - rise*z))
		return gain * gain
	}
	c.tj, c.gaussian = loss.Bands.Shaped(heated), append(spectral.Bands{}, loss.Linear.Shaped(heated)...)
	c.linearTj = g.bands.Shaped(func(hz float64) float64 { return c.linear.Slope * c.linear.Slope * thermal.Power(hz) })
	return c, nil
}
