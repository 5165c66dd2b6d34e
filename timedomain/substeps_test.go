package timedomain_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
)

func lagged(system model.System, tau float64) model.System {
	system.Loop = transfer.Loop{Bandwidth: 1 / (2 * math.Pi * tau)}
	return system
}

func randomStairs(seed uint64, n int, most float64) (x model.Samples) {
	rng := rand.New(rand.NewPCG(seed, 7))
	for range n {
		x = append(x, most*rng.Float64())
	}
	return x
}

// The reference has no loop. Its current is the closed form of a lag, in the middle of short steps.
func TestLossFollowsTheCurrentWithinAStep(t *testing.T) {
	const parts = 200
	for seed, name := range []string{"dc.toml", "dc.toml", "feedback.toml", "inverter.toml"} {
		step, tau := []float64{1, 0.1, 5, 1}[seed], []float64{0.3, 0.1, 4, 0.5}[seed]
		rows, system := randomStairs(uint64(seed), 60, 200), testSystem(name)
		var exact model.Samples
		current := 0.0
		for _, reference := range rows {
			for k := range parts {
				exact = append(exact, reference+(current-reference)*math.Exp(-(float64(k)+0.5)*step/parts/tau))
			}
			current = reference + (current-reference)*math.Exp(-step/tau)
		}
		want := expect.Must(timedomain.Simulate(t.Context(), system, model.Mission{Step: step / parts, Current: exact, Once: true}, timedomain.Options{}))
		mission := model.Mission{Step: step, Current: rows, Once: true}
		got := expect.Must(timedomain.Simulate(t.Context(), lagged(system, tau), mission, timedomain.Options{}))
		expect.Near(t, "the damage in "+name, got.Devices[0].Damage, want.Devices[0].Damage, 0.03)
		whole := expect.Must(timedomain.Simulate(t.Context(), lagged(system, tau), mission, timedomain.Options{Substeps: 1}))
		if ratio := whole.Devices[0].Damage / want.Devices[0].Damage; math.Abs(ratio-1) < 0.1 {
			t.Errorf("whole steps give %.3g times the damage in %s, so the case tests nothing", ratio, name)
		}
	}
}

func TestFastLoopKeepsTheSteps(t *testing.T) {
	system := lagged(testSystem("dc.toml"), 1e-3)
	rng, noisy := rand.New(rand.NewPCG(1, 1)), model.Samples{}
	for k := range 100_000 { // an excerpt of it has only the cycles of the noise
		noisy = append(noisy, 100+80*math.Sin(float64(k)/15000)+20*rng.NormFloat64())
	}
	for _, m := range []model.Mission{{Step: 1, Current: randomStairs(1, 5000, 200)}, {Step: 900, Current: randomStairs(2, 500, 200)},
		{Step: 1e-3, Current: noisy}} {
		if parts := expect.Must(timedomain.Substeps(t.Context(), system, m)); parts != 1 {
			t.Errorf("steps of %g s are divided into %d", m.Step, parts)
		}
	}
}

// The loop settles in a small share of a step, but its overshoot lasts long enough to heat the chip.
func TestOvershootWithinALongStep(t *testing.T) {
	system := testSystem("dc.toml")
	system.Converter.Switch.Thermal = device.Foster{R: []float64{0.2}, Tau: []float64{0.1}}
	system.Loop.Closed = new(expect.Must(transfer.ZPK{Poles: []complex128{-2 + 6i, -2 - 6i}, Gain: 40}.System()))
	m := model.Mission{Step: 60, Current: model.Samples{0, 150}}
	overshoot := 1 + math.Exp(-2*math.Pi/6)
	got := simulate(t, system, m, timedomain.Options{})
	if expect.Near(t, "the peak current", got.PeakCurrent, 150*overshoot, 0.02); got.Devices[0].TjMax < 90 {
		t.Errorf("Tj reaches only %.1f °C, and its steady value is 80 °C", got.Devices[0].TjMax)
	}
}

// The reference has no loop. Its current is the closed form of a second-order response to each jump.
func TestRingingLoopAgainstItsClosedForm(t *testing.T) {
	const damping, parts = 0.1, 10_000
	for _, omega := range []float64{200, 2000} {
		for _, lowest := range []float64{-200, -60} {
			levels := randomStairs(6, 10, 200-lowest)
			rows := sampled(3*len(levels), func(k int) float64 { return levels[k/3] })
			floats.AddConst(lowest, rows)
			pole := complex(-damping*omega, omega*math.Sqrt(1-damping*damping))
			exact := sampled(len(rows)*parts, func(k int) float64 {
				to, from := rows[k/parts], rows[(k/parts+len(rows)-1)%len(rows)]
				time := (float64(k%parts) + 0.5) / parts
				sin, cos := math.Sincos(imag(pole) * time)
				return to + (from-to)*math.Exp(real(pole)*time)*(cos-real(pole)/imag(pole)*sin)
			})
			system := testSystem("dc.toml")
			want := simulate(t, system, model.Mission{Step: 1.0 / parts, Current: exact}, timedomain.Options{})
			system.Loop.Closed = new(expect.Must(transfer.ZPK{Poles: []complex128{pole, cmplx.Conj(pole)}, Gain: omega * omega}.System()))
			got := simulate(t, system, model.Mission{Step: 1, Current: rows}, timedomain.Options{})
			expect.Near(t, fmt.Sprintf("the damage at %g rad/s, down to %g A", omega, lowest), got.Devices[0].Damage, want.Devices[0].Damage, 0.03)
		}
	}
}

// A step of a minute is too long for a pilot that resolves the loop. A reversal heats the chip, and a small jump does not.
func TestOvershootInAVeryLongStep(t *testing.T) {
	system := testSystem("dc.toml")
	system.Loop.Closed = new(expect.Must(transfer.ZPK{Poles: []complex128{-100 + 400i, -100 - 400i}, Gain: 17e4}.System()))
	m := model.Mission{Step: 60, Current: model.Samples{0, 200, -200, 0}}
	got, want := simulate(t, system, m, timedomain.Options{}), simulate(t, system, m, timedomain.Options{Substeps: 600_000})
	expect.Near(t, "the damage", got.Devices[0].Damage, want.Devices[0].Damage, 0.03)

	// The only reversal is of a small current, in a mission that would be refused if it were divided.
	m.Current = slices.Concat(randomStairs(8, 10_000, 200), model.Samples{0, 100, -100, 0})
	if parts := expect.Must(timedomain.Substeps(t.Context(), system, m)); parts != 1 {
		t.Errorf("the steps are divided into %d", parts)
	}
}

// The one large move drives the loop into its limit, where it is slow. The many small ones do the damage.
func TestManySmallJumpsBesideALargeOne(t *testing.T) {
	system := testSystem("clock/outer_ref.toml")
	o := system.Outer
	o.Kp, o.Ki, o.SampleTime, o.Limit = 10, 10, 0.002, 200
	rows := sampled(8600, func(k int) float64 { return float64(25 * (k / 2 % 2)) })
	clear(rows[8000:])
	floats.AddConst(1500, rows[8300:8315])
	m := model.Mission{Step: 1, Current: rows}
	got, want := simulate(t, system, m, timedomain.Options{}), simulate(t, system, m, timedomain.Options{Substeps: 500})
	expect.Near(t, "the damage", got.Devices[0].Damage, want.Devices[0].Damage, 0.03)
}

func TestRareJumpOfASetPointIsFound(t *testing.T) {
	const n = 1500
	system := testSystem("clock/outer_ref.toml")
	for _, jump := range []int{0, 700, n - 1} {
		rows := make(model.Samples, n)
		for k := range rows {
			rows[k] = 20 + math.Sin(2*math.Pi*float64(k)/n)
		}
		rows[jump] = 60
		for _, once := range []bool{false, true} {
			m := model.Mission{Step: 1, Current: rows, Once: once}
			got := expect.Must(timedomain.Simulate(t.Context(), system, m, timedomain.Options{}))
			want := expect.Must(timedomain.Simulate(t.Context(), system, m, timedomain.Options{Substeps: 100}))
			expect.Near(t, "the damage", got.Devices[0].Damage, want.Devices[0].Damage, 0.02)
		}
	}
}

// The limit is above the mean load of the mission, but not above that of its liveliest part.
func TestExcerptThatTheLoopCannotRun(t *testing.T) {
	system := testSystem("outer.toml")
	system.Outer.SampleTime, system.Outer.Limit = 0.01, 150
	rows := make(model.Samples, 8000)
	for k := range rows {
		rows[k] = 155 * min(float64(k)/3000, 1, float64(len(rows)-k)/3000)
	}
	rows[4000] = 100
	if parts := expect.Must(timedomain.Substeps(t.Context(), system, model.Mission{Step: 1, Current: rows})); parts < 1 || 100%parts != 0 {
		t.Errorf("the step has %d parts, which does not fit the sample time", parts)
	}
}

func TestCallerGetsItsOwnSteps(t *testing.T) {
	const parts, n = 100, 300 // so that steps cross the ends of chunks
	system, m := lagged(testSystem("inverter.toml"), 0.5), model.Mission{Step: 0.1, Current: randomStairs(4, n, 200)}
	type signals struct{ reference, current, loss, peak []float64 }
	record := func(s *signals) func(*timedomain.Trace) error {
		return func(trace *timedomain.Trace) error {
			if trace.First != len(s.current) {
				t.Errorf("a chunk starts at %d after %d samples", trace.First, len(s.current))
			}
			d := trace.Devices[0]
			*s = signals{append(s.reference, trace.Reference...), append(s.current, trace.Current...), append(s.loss, d.Loss...), append(s.peak, d.Peak...)}
			return nil
		}
	}
	var whole, fine signals
	r := expect.Must(timedomain.Simulate(t.Context(), system, m, timedomain.Options{Substeps: parts, KeepTj: true, Trace: record(&whole), FineTrace: record(&fine)}))
	if !slices.Equal(whole.reference, m.Current.(model.Samples)) || len(fine.current) != n*parts ||
		len(r.Devices[0].Tj) != n || len(r.Devices[0].Envelope.Peak) != n || len(r.Fine[0].Tj) != n*parts {
		t.Fatalf("there are %d steps and %d substeps, and %d of Tj", len(whole.current), len(fine.current), len(r.Devices[0].Tj))
	}
	expect.NoError(t, timedomain.Currents(t.Context(), system, m, func(_ int, _, current []float64) {
		if !floats.EqualApprox(whole.current, current, 1e-9) {
			t.Error("the current is not that at the end of each step")
		}
	}))
	expect.Near(t, "the mean loss", stat.Mean(whole.loss, nil), r.Devices[0].MeanLoss, 1e-9)
	expect.Near(t, "the peak", slices.Max(whole.peak), slices.Max(fine.peak), 0)
}

// repeated is a long signal that takes no memory.
type repeated struct {
	model.Samples
	n int
}

func (r repeated) Len() int { return r.n }

func (r repeated) ReadAt(dst []float64, first int) error {
	for k := 0; k < len(dst); {
		k += copy(dst[k:], r.Samples[(first+k)%len(r.Samples):])
	}
	return nil
}

func TestTooManySubstepsAreRefused(t *testing.T) {
	m := model.Mission{Step: 1, Current: repeated{randomStairs(5, 1000, 200), 7_000_000}}
	_, err := timedomain.Simulate(t.Context(), lagged(testSystem("dc.toml"), 0.3), m, timedomain.Options{})
	expect.Error(t, err, "the limit is 200000000", "split the profile")
}
