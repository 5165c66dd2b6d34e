// Package synthetic draws the seeded loads on which the α-norm is calibrated and tested.
// None of them is taken from a measured profile.
package synthetic

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.org/wearbode/spectral"
)

// Generator draws synthetic loads. Times are in samples, and a load has no unit.
type Generator struct{ *rand.Rand }

// NewGenerator returns a generator. Equal seeds give equal loads.
func NewGenerator(seed uint64) Generator { return Generator{rand.New(rand.NewPCG(seed, 7))} }

// Between draws a number from a range.
func (d Generator) Between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// LogBetween draws a number whose logarithm is uniform.
func (d Generator) LogBetween(low, high float64) float64 {
	return low * math.Pow(high/low, d.Float64())
}

// Families holds the kinds of load on which the α-norm is calibrated and checked.
var Families = []struct {
	Name string
	Draw func(d Generator, n int) []float64
}{
	{"noise", Generator.Noise}, {"resonance", Generator.Resonance}, {"steps", Generator.Steps}, {"pulses", Generator.Pulses},
	{"duty cycle", Generator.DutyCycle}, {"driving", Generator.driving}, {"cruising", Generator.Cruising}, {"solar", Generator.solar},
	{"wind", Generator.wind}, {"bursts", Generator.Bursts}, {"tones", Generator.Tones}, {"waves", Generator.waves}, {"mixture", Generator.mixture},
	{"sessions", Generator.sessions}, {"moves", Generator.moves}, {"machining", Generator.Machining}, {"long and short", Generator.LongAndShort},
}

// Fill returns n samples of a function of their index.
func Fill(n int, at func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = at(i)
	}
	return x
}

// Scaled returns x, scaled so that its largest magnitude is peak.
func Scaled(x []float64, peak float64) []float64 {
	largest := max(slices.Max(x), -slices.Min(x), 1e-12)
	return Fill(len(x), func(i int) float64 { return x[i] * peak / largest })
}

// gaussian returns noise of unit variance whose PSD has the given shape.
func (d Generator) gaussian(n int, density func(f float64) float64) []float64 {
	var bands spectral.Bands
	for f := 0.5 / float64(n); f < 0.49; f *= 1.02 {
		bands = append(bands, spectral.Band{Low: f, High: 1.02 * f, Hz: 1.01 * f, Variance: density(f) * f})
	}
	return must(withVariance(bands, 1).Record(n, 1, d.Uint64()))
}

// Coloured returns noise that stays alike for about so many samples.
func (d Generator) Coloured(n int, memory float64) []float64 {
	slope := d.Between(1.3, 4)
	return d.gaussian(n, func(f float64) float64 { return 1 / (1 + math.Pow(6*f*memory, slope)) })
}

// Noise is coloured noise about a mean.
func (d Generator) Noise(n int) []float64 {
	x, mean := d.Coloured(n, d.LogBetween(1, float64(n))), max(0, d.Between(-2, 8))
	return Fill(n, func(i int) float64 { return mean + x[i] })
}

// Resonance is noise in one band of frequencies.
func (d Generator) Resonance(n int) []float64 {
	centre, width, mean := d.LogBetween(10/float64(n), 0.1), d.LogBetween(0.03, 0.5), max(0, d.Between(-2, 6))
	x := d.gaussian(n, func(f float64) float64 { return math.Exp(-(f/centre - 1) * (f/centre - 1) / (width * width)) })
	return Fill(n, func(i int) float64 { return mean + x[i] })
}

// levels holds one level after another, and ramps between them.
func (d Generator) levels(n int, hold, ramp float64, level func(k int) float64) []float64 {
	x, now, scatter := make([]float64, 0, n), 0.0, d.Between(0, 1.3)
	for k := 0; len(x) < n; k++ {
		target, rate := level(k), d.Between(0.5, 2)/ramp
		for i := 0.0; i < hold*math.Exp(scatter*d.NormFloat64()) && len(x) < n; i++ {
			now += max(-rate, min(rate, target-now))
			x = append(x, now)
		}
	}
	return x
}

// Steps are random levels, with idle times.
func (d Generator) Steps(n int) []float64 {
	hold, idle, power := d.LogBetween(4, float64(n)/2), d.Between(0, 0.6), d.LogBetween(0.1, 3)
	return d.levels(n, hold, d.LogBetween(0.3, hold), func(k int) float64 {
		if k > 0 && d.Float64() < idle {
			return 0
		}
		return math.Pow(d.Float64(), power)
	})
}

// Pulses are flat, decaying or round, and come at random times.
func (d Generator) Pulses(n int) []float64 {
	width, scatter, base, kind := d.LogBetween(1, float64(n)/20), d.Between(0, 0.6), max(0, d.Between(-0.5, 0.7)), d.IntN(3)
	x := Fill(n, func(int) float64 { return base })
	for range int(d.LogBetween(1, float64(n)/width/3)) {
		start, length := d.IntN(n), math.Ceil(width*math.Exp(2*scatter*d.NormFloat64()))
		height := math.Exp(scatter * d.NormFloat64())
		for i := range min(n, int(length)) {
			u := float64(i) / length
			x[(start+i)%n] += height * []float64{1, math.Exp(-4 * u), math.Sin(math.Pi * (u + 0.5/length))}[kind]
		}
	}
	return x
}

// DutyCycle is one sequence of levels over and over, with a little noise.
func (d Generator) DutyCycle(n int) []float64 {
	period := int(d.LogBetween(16, float64(n)))
	hold := float64(period) / d.LogBetween(2, 12)
	cycle := d.levels(period, hold, d.LogBetween(0.3, hold), func(k int) float64 { return float64(1-k%2)*0.6 + d.Between(-0.3, 0.4) })
	noise := d.LogBetween(0.001, 0.05)
	return Fill(n, func(i int) float64 { return cycle[i%period] + noise*d.NormFloat64() })
}

// Cruising is a speed: long stretches at a limit, with slower ones and stops.
func (d Generator) Cruising(n int) []float64 {
	hold, stops := d.LogBetween(20, float64(n)/4), d.Between(0.05, 0.5)
	speed := d.levels(n, hold, hold*d.LogBetween(0.05, 1), func(k int) float64 {
		if k > 0 && d.Float64() < stops {
			return 0
		}
		return min(1, d.Between(0.2, 1.4))
	})
	wander, depth := d.Coloured(n, hold/4), d.LogBetween(0.005, 0.15)
	return Fill(n, func(i int) float64 { return speed[i] * (1 + depth*wander[i]) })
}

// driving is the force or the power that such a speed takes.
func (d Generator) driving(n int) []float64 {
	speed, lag := d.Cruising(n), d.LogBetween(1, 20)
	smooth := 0.0
	push := Scaled(Fill(n, func(i int) float64 {
		change := (speed[i] - smooth) / lag
		smooth += change
		return change
	}), 1)
	drag, braking, power := d.LogBetween(0.05, 0.8), d.Between(0, 1), float64(d.IntN(2))
	return Fill(n, func(i int) float64 {
		force := push[i] + drag*speed[i]*speed[i]
		return max(force, braking*force) * math.Pow(math.Abs(speed[i]), power)
	})
}

func (d Generator) solar(n int) []float64 {
	day := d.LogBetween(48, 4*float64(n))
	clouds, weather := d.Coloured(n, day*d.LogBetween(0.002, 0.05)), d.Coloured(n, day)
	edge, shade, clip, start := d.LogBetween(1, 8), d.Between(0.2, 0.8), d.Between(0.7, 1.3), d.Between(0, 1.5)
	return Fill(n, func(i int) float64 {
		sun := max(0, math.Sin(start+2*math.Pi*float64(i)/day))
		return min(clip, sun*(1-shade/(1+math.Exp(edge*(clouds[i]+weather[i])))))
	})
}

func (d Generator) wind(n int) []float64 {
	gusts, turbulence, rated := d.Coloured(n, d.LogBetween(3, float64(n)/5)), d.Between(0.08, 0.45), d.Between(0.85, 1.8)
	power, ripple := d.Between(1, 3), d.LogBetween(0.001, 0.04)
	return Fill(n, func(i int) float64 {
		return math.Pow(max(0, min(rated, 1+turbulence*gusts[i])), power) * (1 + ripple*d.NormFloat64())
	})
}

// Bursts are noise whose strength changes slowly.
func (d Generator) Bursts(n int) []float64 {
	memory := d.LogBetween(1, float64(n)/100)
	fast, slow := d.Coloured(n, memory), d.Coloured(n, memory*d.LogBetween(5, 100))
	depth, mean := d.Between(0.2, 1), max(0, d.Between(-3, 8))
	return Fill(n, func(i int) float64 { return mean + fast[i]*math.Exp(depth*slow[i]) })
}

// Tones are up to three sines, which may sweep or decay.
func (d Generator) Tones(n int) []float64 {
	mean := d.Between(0, 2)
	x := Fill(n, func(int) float64 { return mean })
	for range 1 + d.IntN(3) {
		f, amplitude, phase := d.LogBetween(1/float64(n), 0.1), d.LogBetween(0.2, 1), d.Between(0, 7)
		sweep, decay := max(0, d.Between(-2, 1)), max(0, d.Between(-6, 3))
		for i := range x {
			u := float64(i) / float64(n)
			x[i] += amplitude * math.Exp(-decay*u) * math.Sin(phase+2*math.Pi*f*float64(i)*(1-sweep*u/2))
		}
	}
	return x
}

// mixture adds two other loads, or runs one after the other.
func (d Generator) mixture(n int) []float64 {
	kinds := []func(int) []float64{d.Noise, d.Resonance, d.Steps, d.Pulses, d.DutyCycle, d.driving, d.Cruising, d.solar, d.wind, d.Tones, d.waves, d.sessions, d.moves}
	a, b := Scaled(kinds[d.IntN(len(kinds))](n), 1), Scaled(kinds[d.IntN(len(kinds))](n), d.Between(0.3, 1))
	if d.IntN(2) == 0 {
		cut := int(d.Between(0.2, 0.8) * float64(n))
		return append(a[:cut], b[cut:]...)
	}
	return Fill(n, func(i int) float64 { return a[i] + b[i] })
}

// waves are a function generator's: squares, triangles and half sines of any duty.
func (d Generator) waves(n int) []float64 {
	periods, duty := math.Floor(d.LogBetween(1, float64(n)/8)), d.LogBetween(0.01, 0.5)
	kind, base, upsideDown := d.IntN(3), max(0, d.Between(-0.7, 0.7)), d.IntN(2) == 0
	return Fill(n, func(i int) float64 {
		_, u := math.Modf(periods * float64(i) / float64(n))
		value := min(u/duty, (1-u)/(1-duty))
		if kind > 0 {
			value = 0
			if u < duty {
				value = math.Pow(math.Sin(math.Pi*u/duty), float64(kind-1))
			}
		}
		if upsideDown {
			value = 1 - value
		}
		return base + value
	})
}

// sessions are those of a charger: long pulses of unequal height between long rests. The top
// of a pulse is flat, or tapers off, smoothly or in stairs.
func (d Generator) sessions(n int) []float64 {
	period := float64(n) / d.LogBetween(1.5, min(150, float64(n)/20))
	length, scatter, lowest := period*d.LogBetween(0.03, 0.5), d.Between(0.1, 0.7), d.Between(0.1, 0.8)
	tapers, stairs, noise := d.IntN(2) == 0, d.IntN(3) == 0, max(0, d.Between(-0.02, 0.02))
	ramp, x := d.LogBetween(0.2, max(1, length/10)), make([]float64, n)
	for at := d.IntN(int(period / 2)); at < n; at += 2 + int((period-length)*(0.1+0.9*d.ExpFloat64())) {
		height, samples, knee, fall := min(1, d.Between(lowest, 1.1)), 2+int(length*math.Exp(scatter*d.NormFloat64())), d.Between(0, 0.8), d.Between(0.3, 3)
		for i := 0; i < samples && at < n-1; i, at = i+1, at+1 {
			level := min(1, float64(i+1)/ramp)
			if tapers {
				level *= math.Exp(-fall * max(0, float64(i)/float64(samples)-knee))
			}
			if stairs {
				level = math.Ceil(6*level) / 6
			}
			x[at] = height * level * (1 + noise*d.NormFloat64())
		}
	}
	return x
}

// moves are those of a machine's axis: a spike to accelerate, a steady force, a spike to brake and a
// pause. A short program of them repeats, but never exactly, and the machine may stop for a while.
func (d Generator) moves(n int) []float64 {
	type stretch struct{ level, samples float64 }
	var program []stretch
	spike, holding, braking := d.LogBetween(1, min(30, float64(n)/100)), max(0, d.Between(-0.3, 0.3)), d.Between(0.3, 1)
	for range int(d.LogBetween(1, 9)) {
		push, steady, length := d.Between(0.4, 1), d.LogBetween(0.03, 0.6), spike*d.LogBetween(0.6, 1.6)
		direction := float64(1 - 2*d.IntN(2))
		program = append(program, stretch{direction * push, length}, stretch{direction * steady * push, spike * d.LogBetween(0.3, 20)},
			stretch{-direction * braking * push, length}, stretch{0, spike * d.LogBetween(0.3, 20)})
	}
	jitter, scatter, noise := d.LogBetween(0.003, 0.2), d.LogBetween(0.005, 0.2), d.LogBetween(0.002, 0.08)
	lag, stops := d.LogBetween(0.1, spike), max(0, d.Between(-0.1, 0.1))
	x, now, end := make([]float64, 0, n), 0.0, 0.0
	for k := 0; len(x) < n; k++ {
		s := program[k%len(program)]
		level := holding + s.level*(1+scatter*d.NormFloat64())
		end += s.samples * math.Exp(jitter*d.NormFloat64())
		if (k+1)%len(program) == 0 && d.Float64() < stops {
			end += float64(n) * d.LogBetween(0.01, 0.2)
		}
		for len(x) < n && float64(len(x)) < end {
			now -= (level - now) * math.Expm1(-1/lag)
			x = append(x, now+noise*d.NormFloat64())
		}
	}
	return x
}

// Machining is a program in which short, strong moves take turns with a few long cuts. A cut may be light or heavy.
func (d Generator) Machining(n int) []float64 {
	spike := d.LogBetween(1, min(30, float64(n)/200))
	cut, pause, holding := min(spike*d.LogBetween(10, 300), float64(n)/6), spike*d.LogBetween(1, 15), d.Between(0, 0.15)
	cuts, force, weakest, noise := d.LogBetween(0.02, 0.5), d.Between(0.2, 1), d.Between(0.2, 0.9), d.LogBetween(0.002, 0.06)
	var x []float64
	hold := func(level, samples float64) {
		for range int(math.Ceil(samples * d.LogBetween(0.4, 2.5))) {
			x = append(x, level+noise*d.NormFloat64())
		}
	}
	for len(x) < n {
		push := d.Between(weakest, 1)
		hold(push, spike)
		hold(holding+0.1*push, pause)
		hold(-push*d.Between(0.5, 1), spike)
		hold(holding, pause)
		if d.Float64() < cuts {
			hold(force*d.Between(0.5, 1), cut)
		}
	}
	return x[:n]
}

// LongAndShort mixes long plateaus with far shorter events: spikes on the plateaus, dips in
// them, pulses in the rests between them, or spikes everywhere. Either kind may do the damage.
func (d Generator) LongAndShort(n int) []float64 {
	long := float64(n) / d.LogBetween(3, 60)
	short, lowest, rest := max(1, long/d.LogBetween(10, 300)), d.Between(0.3, 1), max(0, d.Between(-0.4, 0.4))
	x := d.levels(n, long, d.LogBetween(0.3, long/3), func(k int) float64 { return max(rest, float64(1-k%2)*d.Between(lowest, 1)) })
	plateaus, kind, height, scatter := slices.Clone(x), d.IntN(4), d.LogBetween(0.3, 3), d.Between(0, 0.7)
	for range int(d.LogBetween(3, float64(n)/short/4)) {
		start, size, length := d.IntN(n), d.Between(1-scatter, 1), math.Ceil(short*math.Exp(scatter*d.NormFloat64()))
		for i := start; i < min(n, start+int(length)); i++ {
			switch on := plateaus[start] > (rest+lowest)/2; {
			case kind == 0 && on, kind == 1 && !on, kind == 2:
				x[i] = plateaus[i] + height*size
			case kind == 3:
				x[i] = plateaus[i] * (1 - min(1, height)*size)
			}
		}
	}
	return x
}
