package timedomain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/model"
)

// eachJump visits a mission's reference in chunks. Each starts with the sample before the one with the index first.
func eachJump(ctx context.Context, m model.Mission, visit func(first int, x []float64)) error {
	n := m.Current.Len()
	buffer := make([]float64, min(chunkLen, n)+1)
	if !m.Once {
		if err := m.ReadCurrent(buffer[:1], n-1); err != nil {
			return err
		}
	}
	for first := 0; first < n; first += chunkLen {
		x := buffer[:min(chunkLen, n-first)+1]
		if err := cmp.Or(ctx.Err(), m.ReadCurrent(x[1:], first)); err != nil {
			return err
		}
		visit(first, x)
		buffer[0] = x[len(x)-1]
	}
	return nil
}

// excerpts returns missions of at most so many steps that stand for a longer one. The first has its largest
// jumps. Those can drive a loop into its limit, where it is slow, so the second has the most movement elsewhere.
func excerpts(ctx context.Context, m model.Mission, steps int) ([]model.Mission, error) {
	n := m.Current.Len()
	if n <= 2*steps {
		return []model.Mission{m}, nil
	}
	block := steps / 4
	largest, most := make([]float64, (n+block-1)/block), make([]float64, (n+block-1)/block)
	err := eachJump(ctx, m, func(first int, x []float64) {
		for len(x) > 1 {
			var fourths, sum float64
			size := min(block-first%block, len(x)-1)
			for k, to := range x[1 : size+1] {
				square := (to - x[k]) * (to - x[k])
				fourths, sum = fourths+square*square, sum+math.Abs(to-x[k])
			}
			largest[first/block] += fourths // the damage goes with about this power of a jump
			most[first/block] += sum
			first, x = first+size, x[size:]
		}
	})
	chosen := []int{floats.MaxIdx(largest)}
	for _, beside := range []int{-1, 0, 1} {
		most[(chosen[0]+beside+len(most))%len(most)] = 0
	}
	if k := floats.MaxIdx(most); most[k] > 0 {
		chosen = append(chosen, k)
	}
	var all []model.Mission
	for _, k := range chosen {
		excerpt, errRead := mirrored(m, k*block-block/2, 2*block)
		all, err = append(all, excerpt), cmp.Or(err, errRead)
	}
	return all, err
}

// mirrored returns a part of a mission, which runs forwards and then backwards, so that
// it has no jump where it repeats. The part may start before the mission, or end after it.
func mirrored(m model.Mission, first, length int) (_ model.Mission, err error) {
	n, samples := m.Current.Len(), make(model.Samples, length)
	for k := 0; k < length && err == nil; {
		at := (first + k + n) % n
		part := samples[k:min(length, k+n-at)]
		if err = m.Current.ReadAt(part, at); m.Once && at != first+k {
			clear(part) // a single run is at rest before and after
		}
		k += len(part)
	}
	backwards := slices.Clone(samples)
	slices.Reverse(backwards)
	return model.Mission{Step: m.Step, Current: append(samples, backwards...)}, err
}
