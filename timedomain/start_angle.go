package timedomain

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// startAngle is a starting angle, with the devices that take most damage from it.
type startAngle struct {
	turn    float64
	records [2]bool
}

// An angle that is already taken is used if it comes this close to the worst. Each further angle costs a
// whole run, so these are chosen well within the accuracy that TestAgainstAllPositions asks for.
const damageTolerance, tjTolerance = 0.01, 0.2 // a share, and K

// worstStartAngles returns the starting angles at which each device takes most damage, and gets hottest.
func worstStartAngles(ctx context.Context, s *setup, t *responseTable) (starts []startAngle, err error) {
	offsets, err := s.searchOffsets(ctx)
	if err != nil {
		return nil, err
	}
	sample, err := drawSample(ctx, s, t)
	if err != nil {
		return nil, err
	}
	logDamage, hottest, err := rankAngles(ctx, s, t, sample, offsets)
	if err != nil {
		return nil, err
	}
	take := func(c overStartAngle, tolerance float64) *startAngle {
		turn, highest := c.peak()
		k := slices.IndexFunc(starts, func(taken startAngle) bool { return c.at(taken.turn) >= highest-tolerance })
		if k < 0 {
			k, starts = len(starts), append(starts, startAngle{turn: turn})
		}
		return &starts[k]
	}
	between := sync.OnceValues(func() ([2]overStartAngle, error) {
		if len(offsets) > 1 { // those lie between each other already
			return [2]overStartAngle{}, nil
		}
		more, _, err := rankAngles(ctx, s, t, nil, []float64{1.0 / (3 * angles), 2.0 / (3 * angles)})
		return more, err
	})
	for j := range s.devices {
		// A sample has so many cycles that a jump of one does not matter.
		if s.options.Coarse || sample != nil || !logDamage[j].jumps() {
			take(logDamage[j], damageTolerance).records[j] = true
			continue
		}
		more, err := between()
		if err != nil {
			return nil, err
		}
		turn, err := confirmWorstAngle(ctx, s, t, j, logDamage[j], more[j])
		if err != nil {
			return nil, err
		}
		if len(starts) == 0 || starts[0].turn != turn {
			starts = append(starts, startAngle{turn: turn})
		}
		starts[len(starts)-1].records[j] = true
	}
	if !s.coarseEstimate() {
		for j := range s.devices {
			take(hottest[j], tjTolerance)
		}
	}
	return starts, nil
}

// rankAngles runs a search from each offset in turns. By device, it returns the logarithm of the damage, and the peak Tj in °C.
func rankAngles(ctx context.Context, s *setup, t *responseTable, sample *searchSample, offsets []float64) (logDamage, hottest [2]overStartAngle, err error) {
	for _, offset := range offsets {
		ranking, err := searchAngles(ctx, s, t, sample.forSearch(), offset)
		if err != nil {
			return logDamage, hottest, err
		}
		for j := range s.devices {
			var logarithm phaseSamples
			floor := max(1e-3*slices.Max(ranking.damage[j][:]), math.SmallestNonzeroFloat64) // keeps the logarithm finite
			for a, damage := range ranking.damage[j] {
				logarithm[a] = math.Log(max(damage, floor))
			}
			logDamage[j], hottest[j] = append(logDamage[j], angleGrid{offset, logarithm}), append(hottest[j], angleGrid{offset, ranking.hottest[j]})
		}
	}
	return logDamage, hottest, nil
}

// searchOffsets returns the first starting angle, in turns, of each search.
//
// One search is enough where the loss is smooth over the angle. Under DPWM1 it jumps every 60°, which matters at low speed.
// A stall is often worst right beside a jump. Two searches then put the hottest stall on either side of the jumps, and two more lie between them.
func (s *setup) searchOffsets(ctx context.Context) ([]float64, error) {
	const beside = 1e-4 // turns
	if s.system.Converter.Modulation != device.DPWM1 {
		return []float64{0}, nil
	}
	r, err := s.rotationAt(ctx, 0)
	if err != nil {
		return nil, err
	}
	var stall operatingPoint
	var slow bool
	var heat, most float64 // A², filtered as by the device
	share := num.StepResponse(s.mission.Step / s.deviceTau)
	err = s.eachStep(ctx, 0, &r, func(op *operatingPoint) {
		heat += (op.Current*op.Current - heat) * share
		slow = slow || s.followsJumps(op)
		if op.f < device.Standstill && s.isLoaded(op) && heat > most {
			stall, most = *op, heat
		}
	})
	if !slow {
		return []float64{0}, err
	}
	jump := -stall.phase(0, s.mission.Step) - stall.Angle/(2*math.Pi)
	if stall.backward {
		jump = -jump
	}
	return []float64{jump - beside, jump + beside, jump + 1.0/(3*angles), jump + 2.0/(3*angles)}, err
}

// angleGrid holds a value for each starting angle of one search, from offset turns on.
type angleGrid struct {
	offset float64
	values phaseSamples
}

// overStartAngle is a function of the starting angle. One grid is interpolated. Several are not, since the function then jumps.
type overStartAngle []angleGrid

// at returns the value at an angle in turns. With several grids, the angle must be on one of them.
func (c overStartAngle) at(turn float64) float64 {
	for _, grid := range c[1:] {
		if math.Abs(math.Remainder((turn-grid.offset)*angles, 1)) < 1e-6 {
			return grid.values.at(turn - grid.offset)
		}
	}
	return c[0].values.at(turn - c[0].offset)
}

// peak returns the angle in turns at which the function is highest, and the highest sample.
func (c overStartAngle) peak() (turn, highest float64) {
	if len(c) == 1 {
		turn, highest = c[0].values.parabolicPeak()
		return c[0].offset + turn, highest
	}
	highest = math.Inf(-1)
	for _, grid := range c {
		if a := floats.MaxIdx(grid.values[:]); grid.values[a] > highest {
			turn, highest = grid.offset+float64(a)/angles, grid.values[a]
		}
	}
	return turn, highest
}

// parabolicPeak returns the phase in turns at which a parabola through the highest sample and its neighbours peaks, and that sample.
func (c *phaseSamples) parabolicPeak() (turn, highest float64) {
	a := floats.MaxIdx(c[:])
	before, after := c[a]-c[(a+angles-1)%angles], c[a]-c[(a+1)%angles]
	if offset := (before - after) / (2 * (before + after)); math.Abs(offset) <= 0.5 {
		return (float64(a) + offset) / angles, c[a]
	}
	return float64(a) / angles, c[a]
}
