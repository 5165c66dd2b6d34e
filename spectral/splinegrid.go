package spectral

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/internal/fft"
)

// splineGrid carries the slow part of a period on fewer nodes, by cubic B-splines.
// Each spline spans four cells, and its response sinc⁴ is divided out.
//
// Only the lowest eighth of the grid's bins is in use. So the nodes are dealt out
// to several phases, whose short transforms fit into the cache and run in parallel.
type splineGrid struct {
	n, cells int // samples and cells in the period
	// Node j is phases[j%len(phases)][j/len(phases)]. Both transform and synthesise overwrite them.
	phases [][]complex128
	bins   []gridBin // up to the crossover
}

type gridBin struct {
	delay      complex128 // by one cell
	correction float64    // 1 over the splines' response; 0 for the mean
}

// jobLength is the number of cells or bins that a goroutine takes at a time.
const jobLength = 2048

// newSplineGrid gives the crossover eight cells a cycle, which holds aliases below 5e-4.
func newSplineGrid(n int) *splineGrid {
	g := &splineGrid{n: n, cells: 2 * fft.QuickLength(int(4*crossover*float64(n))+1), bins: make([]gridBin, int(crossover*float64(n))+1)}
	phases := 8
	for g.cells%phases != 0 {
		phases--
	}
	g.phases = slices.Collect(slices.Chunk(make([]complex128, g.cells), g.cells/phases))
	return g
}

// inJobs calls do on all cores, for ranges that together reach from 0 to count.
func inJobs(ctx context.Context, count int, do func(first, end int)) {
	_ = inParallel(ctx, ceilDiv(count, jobLength), func() func(int) { // whoever uses the result asks ctx
		return func(job int) { do(job*jobLength, min(count, (job+1)*jobLength)) }
	})
}

// eachPhase calls do on all cores, with a transform of a phase's length.
func (g *splineGrid) eachPhase(ctx context.Context, do func(t *fft.Transform, phase int)) {
	_ = inParallel(ctx, len(g.phases), func() func(int) {
		t := fft.New(len(g.phases[0]))
		return func(phase int) { do(t, phase) }
	})
}

// firstSample returns the index of the first sample in a cell.
func (g *splineGrid) firstSample(cell int) int { return mulDiv(cell, g.n, g.cells) }

// cellOf returns the cell that holds a sample.
func (g *splineGrid) cellOf(sample int) int { return int(int64(sample) * int64(g.cells) / int64(g.n)) }

// transform returns the bins of the period's transform up to the crossover. They are incomplete once ctx has ended.
func (g *splineGrid) transform(ctx context.Context, p *periodicRecord) []complex128 {
	inJobs(ctx, g.cells, func(first, end int) { g.spread(p, first, end) })
	g.eachPhase(ctx, func(t *fft.Transform, phase int) { t.Complex(g.phases[phase]) })
	slow := make([]complex128, len(g.bins))
	inJobs(ctx, len(slow), func(first, end int) {
		for k := max(first, 1); k < end; k++ {
			x := math.Pi * float64(k) / float64(g.cells)
			sin, cos := math.Sincos(x)
			half, inverse := complex(cos, -sin), x/sin
			b := gridBin{half * half, inverse * inverse * inverse * inverse}
			var sum complex128
			for _, phase := range slices.Backward(g.phases) {
				sum = sum*b.delay + phase[k]
			}
			g.bins[k], slow[k] = b, scaled(sum, b.correction)
		}
	})
	return slow
}

// spread sets the nodes from first to below end. Node j gets its share of the samples in the cells j − 2 to j + 1.
func (g *splineGrid) spread(p *periodicRecord, first, end int) {
	buffer, rate := make([]float64, g.n/g.cells+1), float64(g.cells)/float64(g.n)
	phase, index := first%len(g.phases), first/len(g.phases)
	var a, b, c float64 // the unfinished nodes, times 6
	cell := (first - 2 + g.cells) % g.cells
	from := g.firstSample(cell)
	for node := first - 3; node < end; node++ {
		to := g.firstSample(cell + 1)
		m0, m1, m2, m3 := cellMoments(p.samples(buffer[:to-from], from), p.mean, float64(to)*rate-float64(cell), rate)
		if node >= first {
			g.phases[phase][index] = complex((a+m0-3*(m1-m2)-m3)*(1.0/6), 0)
			if phase++; phase == len(g.phases) {
				phase, index = 0, index+1
			}
		}
		a, b, c = b+4*m0-6*m2+3*m3, c+m0+3*(m1+m2-m3), m3
		if cell, from = cell+1, to; cell == g.cells {
			cell, from = 0, 0
		}
	}
}

// cellMoments returns the sums of x − mean times the powers of t, which rises by h from each sample to the next, and is end after the last.
func cellMoments(x []float64, mean, end, h float64) (m0, m1, m2, m3 float64) {
	// Running sums of running sums need no products. They hold those with the powers of the distance from the end.
	var s0, s1, s2, s3 float64
	for _, v := range x {
		s0 += v - mean
		s1 += s0
		s2 += s1
		s3 += s2
	}
	d1, d2, d3 := s1*h, (2*s2-s1)*h*h, (6*(s3-s2)+s1)*h*h*h
	m1 = end*s0 - d1
	return s0, m1, end*(m1-d1) + d2, end*(end*(m1-2*d1)+3*d2) - d3
}

// synthesise sets the nodes to carry Σ bin(k) exp(2πi jk/n), for k from 1 up to the crossover. It calls bin from all cores.
func (g *splineGrid) synthesise(ctx context.Context, bin func(k int) complex128) {
	inJobs(ctx, len(g.bins), func(first, end int) {
		for k := max(first, 1); k < end; k++ {
			z, advance := scaled(bin(k), g.bins[k].correction), cmplx.Conj(g.bins[k].delay)
			for _, phase := range g.phases {
				phase[len(phase)-k], z = z, z*advance // in reverse order, which makes the transform the inverse
			}
		}
	})
	g.eachPhase(ctx, func(t *fft.Transform, phase int) {
		z := g.phases[phase]
		clear(z[:len(z)-len(g.bins)+1])
		t.Complex(z)
	})
}

// nodes returns the nodes that reach the samples from first to below end. It reuses buffer.
func (g *splineGrid) nodes(buffer []complex128, first, end int) []complex128 {
	node := (g.cellOf(first) - 1 + g.cells) % g.cells
	phase, index := node%len(g.phases), node/len(g.phases)
	buffer = buffer[:0]
	for range g.cellOf(end-1) - g.cellOf(first) + 4 {
		buffer = append(buffer, g.phases[phase][index])
		if phase++; phase == len(g.phases) {
			if phase, index = 0, index+1; index == len(g.phases[0]) {
				index = 0
			}
		}
	}
	return buffer
}

// add adds the signal that its nodes carry to z, from sample first on.
func (g *splineGrid) add(z, nodes []complex128, first int) {
	rate := float64(g.cells) / float64(g.n)
	for cell := g.cellOf(first); len(z) > 0; cell++ {
		count := min(len(z), g.firstSample(cell+1)-first)
		addCell(z[:count], (*[4]complex128)(nodes), float64(first)*rate-float64(cell), rate)
		z, nodes, first = z[count:], nodes[1:], first+count
	}
}

// addCell adds the splines about four nodes to z, which starts at t and goes on by h, both in cells.
// It steps their cubic by its differences.
func addCell(z []complex128, nodes *[4]complex128, t, h float64) {
	v, v1, v2, v3 := differences(real(nodes[0]), real(nodes[1]), real(nodes[2]), real(nodes[3]), t, h)
	w, w1, w2, w3 := differences(imag(nodes[0]), imag(nodes[1]), imag(nodes[2]), imag(nodes[3]), t, h)
	for i := range z {
		z[i] += complex(v, w)
		v, w = v+v1, w+w1
		v1, w1 = v1+v2, w1+w2
		v2, w2 = v2+v3, w2+w3
	}
}

// differences returns the sum of the splines about four nodes at t, and its forward differences for a step of h.
func differences(a, b, c, d, t, h float64) (value, first, second, third float64) {
	curvature, jerk := a+c-2*b, d-a+3*(b-c) // derivatives at the start of the cell
	value = b + curvature*(1.0/6) + t*((c-a)/2+t*(curvature/2+t*jerk*(1.0/6)))
	slope := (c-a)/2 + t*(curvature+t*jerk/2)
	third, second = jerk*h*h*h, (curvature+t*jerk)*h*h
	return value, slope*h + second/2 + third*(1.0/6), second + third, third
}
