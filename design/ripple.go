package design

import (
	"cmp"
	"context"
	"math"

	"example.org/wearbode/control"
	"example.org/wearbode/model"
)

// converterMission returns what a system's converter runs in a mission. Its FSw is never nil. The caller calls release when it no longer reads it.
func converterMission(ctx context.Context, system model.System, m model.Mission) (out model.Mission, release func(), err error) {
	staged, releaseStages, err := control.Chain(system).Apply(ctx, m)
	if err != nil {
		return out, nil, err
	}
	points, releasePoints, err := control.OperatingPoints(ctx, &system, staged)
	if err != nil {
		releaseStages()
		return out, nil, err
	}
	if out = points.Mission; out.FSw == nil {
		c := &system.Converter
		out.FSw = constant{c.SwitchingFrequency(c.FSw, 0, c.FOut), m.Current.Len()}
	}
	return out, func() { releasePoints(); releaseStages() }, nil
}

// constant is a signal of one value.
type constant struct {
	value float64
	count int
}

func (c constant) Len() int { return c.count }

func (c constant) ReadAt(dst []float64, _ int) error {
	for k := range dst {
		dst[k] = c.value
	}
	return nil
}

// rippleOver returns the RMS over time and the largest value of the ratio of a system's current ripple to that of the given system.
func rippleOver(ctx context.Context, given, system model.System, m model.Mission) (rms, worst float64, err error) {
	own, release, err := converterMission(ctx, given, m)
	if err != nil {
		return 0, 0, err
	}
	defer release()
	return rippleAgainst(ctx, own.FSw, system, m)
}

// rippleAgainst is rippleOver for the given system's switching frequency in Hz. The ripple goes as one over that frequency.
func rippleAgainst(ctx context.Context, own model.Signal, system model.System, m model.Mission) (rms, worst float64, err error) {
	designed, release, err := converterMission(ctx, system, m)
	if err != nil {
		return 0, 0, err
	}
	defer release()
	const chunk = 4096
	n := own.Len()
	before, after := make([]float64, min(chunk, n)), make([]float64, min(chunk, n))
	var squares float64
	for first := 0; first < n && err == nil; first += chunk {
		size := min(chunk, n-first)
		err = cmp.Or(own.ReadAt(before[:size], first), designed.FSw.ReadAt(after[:size], first), ctx.Err())
		for k, hz := range before[:size] {
			ratio := hz / after[k]
			if squares += ratio * ratio; ratio > worst {
				worst = ratio
			}
		}
	}
	return math.Sqrt(squares / float64(n)), worst, err
}
