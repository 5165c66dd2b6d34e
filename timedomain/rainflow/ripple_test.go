package rainflow

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
)

// rippled returns a record of a ripple-free signal with a sine of 8 samples a period on it, at steps of 1 s.
func rippled(n int, amplitude float64, free func(k int) float64) (times, values []float64, ripple Ripple) {
	for k := range n {
		times, ripple.Free, ripple.Periods = append(times, float64(k)), append(ripple.Free, free(k)), append(ripple.Periods, float64(k+1)/8)
		values = append(values, ripple.Free[k]+amplitude*math.Sin(math.Pi*float64(k%8)/4))
	}
	return times, values, ripple
}

func countWithRipple(t *testing.T, times, values []float64, ripple Ripple, opt Options) (cycles []Cycle) {
	t.Helper()
	opt.Period = float64(len(values))
	counter := NewCounter(opt, func(batch []Cycle) { cycles = append(cycles, batch...) })
	for from := 0; from < len(values); from += 10007 {
		to := min(from+10007, len(values))
		counter.AddWithRipple(times[from:to], values[from:to], Ripple{ripple.Free[from:to], ripple.Periods[from:to]})
	}
	expect.NoError(t, counter.Close())
	return cycles
}

// The pulses are lower than the ripple, and one of them lies across the end of the record.
func TestRippleDoesNotBreakTheDwellOfAPulse(t *testing.T) {
	for _, width := range []int{40, 400, 40000, 120000} {
		times, values, ripple := rippled(10*width, 5, func(k int) float64 {
			return 3*float64(1-min((k+width/2)%(5*width)/width, 1)) + 1e-3*math.Cos(2*math.Pi*float64(k)/float64(5*width))
		})
		for _, span := range []bool{false, true} {
			pulses := 0.0
			for _, c := range countWithRipple(t, times, values, ripple, Options{Span: span}) {
				switch {
				case c.Range > 12.9 && !span:
					expect.Near(t, "a pulse's t_on", c.OnTime, float64(width), 0.001)
					pulses += c.Count
				case c.OnTime > 8 && !span:
					t.Fatalf("a cycle of the ripple is %+v", c)
				case c.Range > 12.9:
					pulses += c.Count
				}
			}
			expect.Near(t, "the number of pulses", pulses, 2, 0)
		}
	}
}

// The reference walks out each dwell on the whole record. Span gives it each cycle's valley.
func TestSlowDwellsMatchASimpleWalkAcrossBlocks(t *testing.T) {
	const n = 3*blockLen + 808
	for seed, memory := range []float64{30, 3000, 1e5} {
		random, x := rand.New(rand.NewPCG(uint64(seed), 3)), 0.0
		times, values, ripple := rippled(n, 2, func(int) float64 {
			x += random.NormFloat64()/math.Sqrt(memory) - x/memory
			return x
		})
		byCycle := func(opt Options) map[Cycle]float64 {
			onTimes := map[Cycle]float64{}
			for _, c := range countWithRipple(t, times, values, ripple, opt) {
				key := Cycle{Range: c.Range, Time: c.Time}
				onTimes[key] = max(onTimes[key], c.OnTime) // of both parts, at a tie
			}
			return onTimes
		}
		spans, dwells, slow, wrong := byCycle(Options{Span: true, Once: true}), byCycle(Options{Once: true, Compact: seed == 1}), 0, 0
		for _, c := range expect.Must(Count(values, Options{Step: 1, Once: true})) {
			peak, span := int(c.Time), int(spans[Cycle{Range: c.Range, Time: c.Time}])
			valley := peak + span
			if valley >= n || values[peak]-values[valley] != c.Range {
				valley = peak - span
			}
			if span < 8 || ripple.Free[peak]-ripple.Free[valley] < 0.01*c.Range {
				continue
			}
			dwell := func(share float64) float64 {
				level := ripple.Free[valley] + share*(ripple.Free[peak]-ripple.Free[valley])
				start, end := peak, peak
				for start > 0 && ripple.Free[start] > level {
					start--
				}
				for end < n-1 && ripple.Free[end] > level {
					end++
				}
				return max(c.OnTime, float64(end-start-1))
			}
			// The level is a band of 2 %, which is known within 1 % across blocks.
			slow++
			if got := dwells[Cycle{Range: c.Range, Time: c.Time}]; got < dwell(0.53)-1 || got > dwell(0.47)+1 {
				wrong++
			}
		}
		if slow < 100 || wrong > 0 {
			t.Errorf("memory %g: %d of %d slow cycles have a wrong t_on", memory, wrong, slow)
		}
	}
}

// Each peak comes half a period after its valley, and many periods before the next. So half of each cycle is slow.
func TestRoundingDoesNotDecideATie(t *testing.T) {
	const repeats = 50
	heatingTime := func(noise float64) (sum float64) {
		random := rand.New(rand.NewPCG(1, 2))
		var times, values []float64
		var ripple Ripple
		for k := range 8 * repeats {
			times, values = append(times, float64(k)), append(values, []float64{0, 10, 4, 4, 4, 4, 4, 2}[k%8]+noise*random.NormFloat64())
			ripple.Free = append(ripple.Free, []float64{0, 6, 6, 6, 6, 6, 6, 1}[k%8])
			ripple.Periods = append(ripple.Periods, float64(k)/2)
		}
		for _, c := range countWithRipple(t, times, values, ripple, Options{MinRange: 1e-6}) {
			sum += c.Count * c.OnTime
		}
		return sum / repeats
	}
	const own, free = 0.5 + 5.0/6, 0.5 + 5 + 0.6
	for _, noise := range []float64{0, 1e-13, 1e-8} {
		expect.Near(t, fmt.Sprint("the mean t_on with a noise of ", noise), heatingTime(noise), (own+free)/2, 1e-3)
	}
}

func TestANearlyFlatValleyLiesAtItsEnd(t *testing.T) {
	values, floor := []float64{5, 50, 0, 0.0095, 0.001, 2, 2.001, 0, 0.0105}, newValleyFloor()
	floor.level(values[:3])
	floor.level(values[3:])
	if want := []float64{5, 50, 0, 0, 0, 2, 2.001, 0, 0.0105}; !slices.Equal(values, want) {
		t.Errorf("the values are %g, want %g", values, want)
	}
}
