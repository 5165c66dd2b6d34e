package prognosis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
)

const defaultSamples = 50000

// Scatter gives the standard deviation of the natural logarithm of each thing that
// varies, which is nearly its relative one.
type Scatter struct {
	// Cycles is that of the cycles to failure of equal devices in one test. It is placed so
	// that the law's stated share of them fails within the law's life, or else half.
	Cycles float64
	// Constants is that of each of the law's exponents and its activation energy. All devices
	// of a converter share one draw. The law keeps its life in the middle of its tested
	// range, so this widens the result only as far as the service lies from there.
	Constants float64
	// OnState, Switching and Thermal are those of each device's on-state voltage,
	// switching energy and own thermal resistance.
	OnState, Switching, Thermal float64

	Samples int // converters to draw; zero stands for 50,000
	Seed    int
}

func (s *Scatter) check() error {
	if !(s.Cycles >= 0 && s.Cycles <= 3) {
		return fmt.Errorf("cycles is %g; give the standard deviation of ln(cycles to failure), from 0 to 3", s.Cycles)
	}
	keys := []string{"constants", "on_state", "switching", "thermal"}
	for i, sd := range []float64{s.Constants, s.OnState, s.Switching, s.Thermal} {
		if !(sd >= 0 && sd <= 0.3) {
			return fmt.Errorf("%s is %g; give a relative standard deviation from 0 to 0.3, as in 0.05 for 5 %%", keys[i], sd)
		}
	}
	if s.Samples != 0 && (s.Samples < 1000 || s.Samples > 1e7) {
		return fmt.Errorf("samples is %d; give 1000 to 10000000, because B1 cannot be found from fewer", s.Samples)
	}
	return nil
}

// scatter draws converters, and fills in the result's distributions. A device's life is
// its nominal aged one, in years, times the effect of each draw.
func (s *service) scatter(ctx context.Context, initial *yearlyDamage, years []float64, r *Result) error {
	own, err := s.deviceSensitivities(ctx, initial)
	if err != nil {
		return err
	}
	shared := make([][]sensitivity, s.devices) // to each of the law's constants
	for j, t := range initial.cycles {
		for pair := range slices.Chunk(t.varied, 2) {
			shared[j] = append(shared[j], newSensitivity(pair[0], t.damage, pair[1]))
		}
	}
	o := &s.options.Scatter
	random := rand.New(rand.NewPCG(uint64(o.Seed), 0))
	stated := distuv.UnitNormal.Quantile(cmp.Or(s.system.Law.FailureProbability(), 0.5))
	converters, singles := make([]float64, cmp.Or(o.Samples, defaultSamples)), make([][]float64, s.devices)
	lawDraws, ownDraws := make([]float64, len(shared[0])), make([]float64, len(own[0]))
	for n := range converters {
		if err := ctx.Err(); err != nil {
			return err
		}
		draw(random, lawDraws)
		converters[n] = math.Inf(1)
		for j := range s.devices {
			typical, life := years[j]*math.Exp(logLifeChange(shared[j], lawDraws)), 0.0
			for range s.copies {
				draw(random, ownDraws)
				life = typical * math.Exp(o.Cycles*(random.NormFloat64()-stated)+logLifeChange(own[j], ownDraws))
				converters[n] = min(converters[n], life)
			}
			singles[j] = append(singles[j], life)
		}
	}
	r.Distribution = newDistribution(converters, s.options.calendar())
	for j, lives := range singles {
		r.Devices[j].Distribution = newDistribution(lives, s.options.calendar())
	}
	return nil
}

func draw(random *rand.Rand, z []float64) {
	for k := range z {
		z[k] = random.NormFloat64()
	}
}

// deviceSensitivities simulates each parameter to either side, and returns its effect on each device.
func (s *service) deviceSensitivities(ctx context.Context, initial *yearlyDamage) ([][]sensitivity, error) {
	o, sensitivities := &s.options.Scatter, make([][]sensitivity, s.devices)
	for _, p := range []struct {
		key     string
		sd      float64
		factors func(float64) device.Factors
	}{
		{"on_state", o.OnState, func(f float64) device.Factors { return device.Factors{Drop: f} }},
		{"switching", o.Switching, func(f float64) device.Factors { return device.Factors{Energy: f} }},
		{"thermal", o.Thermal, func(f float64) device.Factors { return device.Factors{ThermalResistance: f} }},
	} {
		if p.sd == 0 || s.recorded {
			continue
		}
		var sides [2]*yearlyDamage
		for k, z := range probes {
			var err error
			sides[k], err = s.run(ctx, slices.Repeat([]device.Factors{p.factors(math.Exp(z * p.sd))}, s.devices))
			if isRunaway(err) {
				return nil, fmt.Errorf("no life can be predicted: a new device that is %g standard deviations above the mean in %s (see [scatter]) fails at once: %w", z, p.key, err)
			} else if err != nil {
				return nil, err
			}
		}
		for j := range sensitivities {
			sensitivities[j] = append(sensitivities[j], newSensitivity(sides[0].rates[j], initial.rates[j], sides[1].rates[j]))
		}
	}
	return sensitivities, nil
}

// probe is how many standard deviations to either side a quantity's effect is measured.
// That spans 95 % of the draws; TestSensitivitiesAgainstSimulatingEachDraw checks the result.
const probe = 2

var probes = [2]float64{-probe, probe}

// sensitivity is the change in ln(life) for a draw z of one quantity, in standard deviations:
// a parabola between the probes, and straight beyond them.
type sensitivity struct{ slope, curvature float64 }

// newSensitivity takes the damage at the lower probe, at the nominal value and at the upper probe.
func newSensitivity(low, nominal, high float64) sensitivity {
	if !(min(low, nominal, high) > 0) {
		return sensitivity{}
	}
	down, up := math.Log(nominal/low), math.Log(nominal/high)
	return sensitivity{(up - down) / (2 * probe), (up + down) / (2 * probe * probe)}
}

// logLifeChange returns the change in ln(life) for one draw of each quantity.
func logLifeChange(sensitivities []sensitivity, draws []float64) (sum float64) {
	for k, r := range sensitivities {
		z := draws[k]
		near := min(max(z, -probe), probe)
		sum += r.slope*z + r.curvature*near*(2*z-near)
	}
	return sum
}

// lawVariant is a law with one constant moved. The scale on its damage restores its life at the reference cycle.
type lawVariant struct {
	law   lifetime.Law
	scale float64
}

// variantsOf returns a pair of variants, one for each probe, for each constant that shapes the law.
func variantsOf(law *lifetime.Law, sd float64) (variants []lawVariant) {
	constants := law.Constants()
	swing, mean, tOn := referenceCycle(law)
	for _, key := range []string{"alpha", "delta", "beta1", "beta2", "beta3", "ea", "gamma", "c", "t0", "alpha_scale", "ea_scale", "gamma_scale"} {
		if constants[key] == 0 || sd == 0 {
			continue
		}
		for _, z := range probes {
			moved, err := law.With(map[string]float64{key: constants[key] * math.Exp(z*sd)})
			if err != nil { // the constant is at the edge of what a law may have
				moved = *law
			}
			variants = append(variants, lawVariant{moved, moved.Cycles(swing, mean, tOn) / law.Cycles(swing, mean, tOn)})
		}
	}
	return variants
}

// referenceCycle returns the cycle at which a law is best known: the middle of its tests, or else the usual bench test.
// Without it an exponent would rotate the law about a swing of 1 K, where nobody measured.
func referenceCycle(law *lifetime.Law) (swing, mean, tOn float64) {
	tested, bench := law.Tested(), defaultBench(law)
	return cmp.Or(math.Sqrt(tested.MinSwing*tested.MaxSwing), bench.Swing), bench.mean(), cmp.Or(math.Sqrt(tested.MinOnTime*tested.MaxOnTime), bench.OnTime)
}

// Distribution is that of a life in years, as the Monte Carlo drew it.
type Distribution struct {
	// B1, B10 and Median are the ages by which 1 %, 10 % and half have failed.
	B1, B10, Median float64
	// Weibull is fitted to the wear-out lives, before the calendar limit.
	Weibull Weibull

	lives    []float64 // ascending
	calendar float64
}

// Weibull is the distribution in which the share 1 − exp(−(t/Scale)^Shape) has failed
// at the age t. Both are NaN where the lives do not scatter or do not end.
type Weibull struct {
	Shape float64
	Scale float64 // years
}

func newDistribution(lives []float64, calendar float64) Distribution {
	slices.Sort(lives)
	d := Distribution{Weibull: fitWeibull(lives), lives: lives, calendar: calendar}
	d.B1, d.B10, d.Median = d.Quantile(0.01), d.Quantile(0.1), d.Quantile(0.5)
	return d
}

// Quantile returns the age in years by which a share, from 0 to 1, has failed. It is NaN for any other share.
func (d *Distribution) Quantile(share float64) float64 {
	if !(share >= 0 && share <= 1) || len(d.lives) == 0 {
		return math.NaN()
	}
	return min(d.lives[max(int(math.Ceil(share*float64(len(d.lives))))-1, 0)], d.calendar)
}

// Failed returns the share, from 0 to 1, that has failed by an age in years.
func (d *Distribution) Failed(years float64) float64 {
	if years > d.calendar {
		return 1
	}
	failed, _ := slices.BinarySearch(d.lives, math.Nextafter(years, math.Inf(1)))
	return float64(failed) / float64(len(d.lives))
}

// fitWeibull maximises the likelihood of ascending lives, by Newton's method on the shape.
func fitWeibull(lives []float64) Weibull {
	longest := lives[len(lives)-1]
	if !(lives[0] > 0 && lives[0] < longest*(1-1e-9)) || math.IsInf(longest, 1) {
		return Weibull{math.NaN(), math.NaN()}
	}
	logs := make([]float64, len(lives))
	for i, life := range lives {
		logs[i] = math.Log(life / longest)
	}
	mean, sd := stat.MeanStdDev(logs, nil)
	shape, change := math.Pi/math.Sqrt(6)/sd, 1.0
	for try := 0; ; try++ {
		var sum, first, second float64
		for _, x := range logs {
			w := math.Exp(shape * x)
			sum, first, second = sum+w, first+w*x, second+w*x*x
		}
		if math.Abs(change) < 1e-9*shape || try == 100 {
			return Weibull{shape, longest * math.Pow(sum/float64(len(logs)), 1/shape)}
		}
		first, second = first/sum, second/sum
		change = (first - mean - 1/shape) / (second - first*first + 1/(shape*shape))
		shape = max(shape-change, shape/2)
	}
}
