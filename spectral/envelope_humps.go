package spectral

import (
	"slices"

	"example.org/wearbode/lifetime"
)

// leastTurn is the share of the ripple's height by which the ripple-free temperature must turn to make a slow cycle.
const leastTurn = 0.01

// hump is a stretch of an envelope from one minimum of the ripple-free temperature, over a maximum, to the next minimum.
// Its indices may pass the end of the record, which repeats.
type hump struct{ first, top, last int }

// humps visits the humps of the ripple-free temperature.
func (r *ripple) humps(visit func(hump)) {
	free, n := r.RippleFree, len(r.RippleFree)
	start := slices.Index(free, slices.Min(free))
	h := hump{start, -1, start}
	for k := start + 1; k <= start+n; k++ {
		x, turn := free[k%n], leastTurn*r.heightAt(k)
		switch {
		case h.top < 0 && x <= free[h.first%n]:
			h.first = k
		case h.top < 0 && x <= free[h.first%n]+turn:
		case h.top >= 0 && free[h.last%n] < free[h.top%n]-turn && x > free[h.last%n]+turn:
			visit(h)
			h = hump{h.last, k, k}
		case h.top < 0 || x > free[h.top%n]:
			h.top, h.last = k, k
		case x < free[h.last%n]:
			h.last = k
		}
	}
	if h.last = start + n; h.top >= 0 {
		visit(h)
	}
}

func (r *ripple) heightAt(k int) float64 { return r.Peak[k%len(r.Peak)] - r.Valley[k%len(r.Peak)] }

// hzAt returns the ripple's frequency in sample k.
func (r *ripple) hzAt(k int) float64 {
	k = max(k%len(r.Periods), 1)
	return (r.Periods[k] - r.Periods[k-1]) / r.step
}

// rippleOnShare is about the share of its period for which a cycle of the ripple heats.
const rippleOnShare = 0.4

// onTimeAt returns the heating time in s of the ripple in sample k.
func (r *ripple) onTimeAt(k int) float64 { return rippleOnShare / r.hzAt(k) }

// humpDamages returns two sums over the humps, in 1/s. However low a hump is, it lengthens the heating time
// of one cycle of the ripple, and least is what that adds. Whole takes each hump as one cycle between its extremes.
func (r *ripple) humpDamages(law lifetime.Law) (least, whole float64) {
	n, step := len(r.Peak), r.step
	r.humps(func(h hump) {
		level := (r.RippleFree[h.top%n] + max(r.RippleFree[h.first%n], r.RippleFree[h.last%n])) / 2
		peak, before, after, dwell := h.top, r.Valley[h.first%n], r.Valley[h.last%n], 0.0
		for k := h.first + 1; k < h.last; k++ {
			if r.Peak[k%n] > r.Peak[peak%n] {
				peak = k
			}
			if r.RippleFree[k%n] > level {
				dwell += step
			}
		}
		for k := h.first; k <= h.last; k++ {
			if k <= peak {
				before = min(before, r.Valley[k%n])
			}
			if k >= peak {
				after = min(after, r.Valley[k%n])
			}
		}
		top, own := r.Peak[peak%n], min(r.onTimeAt(peak), dwell)
		damage := func(swing, tOn float64) float64 { return law.Damage(swing, top-swing/2, tOn) }
		height := min(r.heightAt(peak), max(r.heightAt(h.first), r.heightAt(h.last)))
		least += damage(height, dwell) - damage(height, own)
		whole += max(damage(top-max(before, after), dwell)-damage(r.heightAt(peak), own), 0)
	})
	return least / (float64(n) * step), whole / (float64(n) * step)
}
