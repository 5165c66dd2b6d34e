// Package coarse finds records whose rows are so far apart that they hide the swings which do the damage.
package coarse

import (
	"fmt"
	"math"
)

// LeastStep, in s, is the shortest step that can be too coarse. A drive or a generator
// seldom changes its load faster, although its chips could follow.
const LeastStep = 5

// Signal is a record's rows.
type Signal interface {
	Len() int
	ReadAt(dst []float64, first int) error
}

// OneRowSwings returns the share of a record's rows, from 0 to 1, that stand far above or below both neighbours.
// A record that resolves its load has none. The span is its highest value less its lowest.
func OneRowSwings(s Signal, span float64) (float64, error) {
	const chunkLen, far = 1 << 14, 0.1 // far is a share of the span
	n, found := s.Len(), 0
	buffer := make([]float64, min(n, chunkLen+2))
	for first := 0; first+2 < n; first += chunkLen {
		x := buffer[:min(len(buffer), n-first)]
		if err := s.ReadAt(x, first); err != nil {
			return 0, err
		}
		for k := 1; k+1 < len(x); k++ {
			before, after := x[k]-x[k-1], x[k]-x[k+1]
			if before*after > 0 && min(math.Abs(before), math.Abs(after)) > far*span {
				found++
			}
		}
	}
	return float64(found) / float64(n), nil
}

// Warning returns a warning, or none, for rows that are a step in s apart and have a share of [OneRowSwings].
// The chip follows its load within the slowest of its own time constants, in s.
func Warning(step, share, slowest float64) []string {
	const settled, often = 3, 0.005 // time constants in a step, and a share of the rows
	if step < max(LeastStep, settled*slowest) || share < often {
		return nil
	}
	const text = "the rows are %.6g s apart, and %.2g %% of them are a large swing that lasts one row only; " +
		"the chip also follows shorter swings, such as those of clouds or gusts, which these rows hide, " +
		"so the life can be many times too long; give a record with shorter steps, " +
		`or Options.Between = "hold" if each value really lasts for its whole step`
	return []string{fmt.Sprintf(text, step, 100*share)}
}
