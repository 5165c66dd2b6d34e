package control

import (
	"cmp"
	"context"
	"fmt"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// Limit is the [model.Stage] that clips the reference to plus or minus this current in A. Zero is no limit.
type Limit float64

// String describes the limit.
func (l Limit) String() string { return fmt.Sprintf("a limit of ±%g A", float64(l)) }

// Clip returns a current in A within the limit.
func (l Limit) Clip(current float64) float64 {
	if l <= 0 {
		return current
	}
	return min(max(current, -float64(l)), float64(l))
}

// Lower returns the lower of two limits, where zero is no limit.
func (l Limit) Lower(other Limit) Limit { return cmp.Or(Limit(l.Clip(float64(other))), l) }

// Apply returns the mission with its current clipped.
func (l Limit) Apply(_ context.Context, in model.Mission) (out model.Mission, release func(), err error) {
	out = in
	out.Current = &clipped{in, l}
	return out, func() {}, nil
}

// Linearise returns a gain of 1 and the clipped input in A. The gain is 1 beyond the limit too:
// a load swings about its mean, and a gain of 0 would hide the damage of those swings.
func (l Limit) Linearise(input float64) (t transfer.System, output float64, err error) {
	return transfer.Gain(1), l.Clip(input), nil
}

// clipped is a mission's current behind a limit.
type clipped struct {
	in    model.Mission
	limit Limit
}

func (c *clipped) Len() int { return c.in.Current.Len() }

func (c *clipped) ReadAt(dst []float64, first int) error {
	err := c.in.ReadCurrent(dst, first)
	for k, current := range dst {
		dst[k] = c.limit.Clip(current)
	}
	return err
}
