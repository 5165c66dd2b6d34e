package correction

import "math"

// gridStep is the distance in ln f between the lines of a grid.
const gridStep = 0.15

// grid is a spectrum of variance 1, on lines that are evenly spaced in ln f.
type grid struct {
	firstHz float64
	lines   []gridLine
}

// gridLine holds a line's variance, and the first two moments of where that came from, in steps from the first line.
type gridLine struct{ variance, first, second float64 }

func (l *gridLine) add(other gridLine, share float64) {
	l.variance, l.first, l.second = l.variance+share*other.variance, l.first+share*other.first, l.second+share*other.second
}

// newGrid shares each part of a spectrum between the two nearest lines. The grid passes through
// the spectrum's mean ln f, so one line stays one line, and the unit of time does not matter.
func newGrid(tj []Line) grid {
	total, centre, low, high := 0.0, 0.0, math.Inf(1), math.Inf(-1)
	places := make([]float64, len(tj))
	for i, line := range tj {
		places[i] = math.Log(line.Hz) / gridStep
		total, centre = total+line.Variance, centre+line.Variance*places[i]
		low, high = min(low, places[i]), max(high, places[i])
	}
	first := centre/total - math.Ceil(centre/total-low)
	g := grid{math.Exp(first * gridStep), make([]gridLine, int(high-first)+2)}
	for i, line := range tj {
		at, variance := max(0, places[i]-first), line.Variance/total
		below, fraction := math.Modf(at)
		part := gridLine{variance, variance * at, variance * at * at}
		g.lines[int(below)].add(part, 1-fraction)
		g.lines[int(below)+1].add(part, fraction)
	}
	return g
}

// breadth returns the deviation of ln f near each line, averaged with the weight f.
// It is scaled to about 1 for a spectrum without peaks, and is near 0 for sharp ones.
func (g grid) breadth() float64 {
	const (
		reach    = 8    // steps, a factor of 3.3 in f; the neighbours count less the further they are
		sharpest = 0.02 // in ln f; the bands of a periodogram show no less
	)
	var sum, total float64
	for i, line := range g.lines {
		var near gridLine
		for j := max(0, i-reach+1); j < min(len(g.lines), i+reach); j++ {
			near.add(g.lines[j], 1-math.Abs(float64(j-i))/reach)
		}
		if line.variance > 0 {
			mean, weight := near.first/near.variance, line.variance*math.Exp(float64(i)*gridStep)
			sum += weight * math.Hypot(math.Sqrt(max(0, near.second/near.variance-mean*mean)), sharpest/gridStep)
			total += weight
		}
	}
	return sum / total / (reach / math.Sqrt(6))
}
