package correction

import (
	"math"

	"example.org/wearbode/lifetime"
)

// Line is a part of a temperature spectrum.
type Line struct {
	Hz       float64
	Variance float64 // K²
}

// Bandwidth holds what the width of a spectrum does to the damage of a Gaussian temperature.
//
// A line of deviation σ at f Hz passes the amplitude σ √(2 ln(f/r)) r times a second. The damage of that amplitude,
// integrated over all rates r, is the narrow-band formula. In a wide band, every line above r adds to the amplitude
// at r. They add more than independent noises do, because a slow swing collects the best peaks of the faster ones.
type Bandwidth struct {
	Alpha       float64 // the law's exponent
	Spread      float64 // the deviation of ln f in the weighted spectrum
	OnTimeSlope float64 // the mean slope of ln damage over ln t_on in it

	// Logarithms of a damage over single moment.
	logIndependent float64 // if the amplitudes of the lines add as squares
	logNarrowBand  float64

	// Logarithms of the factor by which the swings are larger than with independent lines. Both are 0 for one line.
	collected float64 // if each line adds its peaks in full
	merged    float64 // if the lines above a rate act as one narrow band

	breadth  float64 // of the fast peaks of the spectrum; see [grid.breadth]
	byOnTime float64 // the damage with the heating time of each rate, over that with 1 s
}

// NewBandwidth is for a spectrum that has some variance.
func NewBandwidth(tj []Line, law lifetime.PowerLaw) Bandwidth {
	b := Bandwidth{Alpha: law.Alpha}
	var total, mean, square float64
	for _, line := range tj {
		w, logHz := law.Weight(line.Hz), math.Log(line.Hz)
		weighted := line.Variance * w * w
		total, mean, square = total+weighted, mean+weighted*logHz, square+weighted*logHz*logHz
		b.OnTimeSlope += weighted * math.Log(law.OnTimeFactor(0.25/line.Hz)/law.OnTimeFactor(1/line.Hz)) / math.Log(4)
	}
	b.Spread, b.OnTimeSlope = math.Sqrt(max(0, square/total-(mean/total)*(mean/total))), b.OnTimeSlope/total
	b.integrate(newGrid(tj), law)
	return b
}

// Gain returns the rainflow damage of a long Gaussian record over single moment, both with a heating time of 1 s.
// It is 1 for one line. Narrow band is its upper limit (Rychlik).
//
// Rainflow lies above the sum of independent lines, by a fitted mean of the two larger sums. A narrow
// fast peak adds less than a broad one: its amplitude changes slowly, so a slow swing has few to choose from.
func (b Bandwidth) Gain(c *Constants) float64 {
	growth := c.Growth * math.Pow(b.collected, c.ByCollected) * math.Pow(b.merged, c.ByMerged) *
		math.Pow(b.breadth, c.ByBreadth) * math.Pow(b.Alpha/referenceAlpha, c.ByAlpha)
	return math.Exp(min(b.logIndependent+b.Alpha*growth, b.logNarrowBand))
}

// OnTimeGain returns that damage with the cycles' heating times, over that with 1 s. At each rate, a cycle heats for half the
// period of the mean ln f of the lines above that rate. The fitted part lengthens this where the cycles collect faster peaks.
func (b Bandwidth) OnTimeGain(c *Constants) float64 {
	return b.byOnTime * math.Exp(c.WideOnTime*b.OnTimeSlope*b.collected)
}

// integrate adds up the damage over the rates. Rate k lies half a step below line k, and the frequency of line 0 counts as 1.
func (b *Bandwidth) integrate(g grid, law lifetime.PowerLaw) {
	half := b.Alpha / 2
	amplitude := func(steps float64) float64 { // of a line so far above the rate; the scale keeps a steep law's sums in range
		return math.Sqrt(math.E * (steps + 0.5) * gridStep / half)
	}
	// The rates run on below the slowest line, until the rarest amplitudes do no more damage.
	below := int((half + 3 + 4*math.Sqrt(half+1)) / gridStep)
	peak := make([]float64, below+len(g.lines))
	for j := range peak {
		peak[j] = amplitude(float64(j))
	}
	added := make([]float64, len(g.lines))                                     // by each line, to the deviation of all faster ones
	var variance, place, singleMoment, meanSquareHz, crossing, heating float64 // of the lines above the rate
	var independent, collected, merged, heated, oneLine float64
	for k := len(g.lines) - 1; k >= -below; k-- {
		logRate := float64(k) * gridStep
		if k >= 0 && g.lines[k].variance > 0 {
			v := g.lines[k].variance
			added[k] = math.Sqrt(variance+v) - math.Sqrt(variance)
			variance, place = variance+v, place+v*logRate
			singleMoment, meanSquareHz = singleMoment+v*math.Exp(logRate/half), meanSquareHz+v*math.Exp(2*logRate)
			crossing = math.Log(meanSquareHz/variance) / 2 / gridStep
			heating = law.OnTimeFactor(1) / law.OnTimeFactor(0.5/(g.firstHz*math.Exp(place/variance)))
		}
		if variance == 0 {
			continue
		}
		var square, sum float64
		for i := max(k, 0); i < len(g.lines); i++ {
			square += g.lines[i].variance * peak[i-k] * peak[i-k]
			sum += added[i] * peak[i-k]
		}
		damage := func(amplitude float64) float64 { return math.Exp(logRate + b.Alpha*math.Log(amplitude)) }
		inFull := damage(sum)
		independent, collected, heated = independent+damage(math.Sqrt(square)), collected+inFull, heated+inFull*heating
		merged += damage(math.Sqrt(variance) * amplitude(crossing-float64(k)))
		if k <= 0 { // the same sum for one line cancels the error of the grid
			oneLine += damage(peak[-k])
		}
	}
	logSingleMoment := half * math.Log(singleMoment)
	b.logIndependent, b.logNarrowBand = math.Log(independent/oneLine)-logSingleMoment, math.Log(meanSquareHz)/2-logSingleMoment
	b.collected, b.merged = max(0, math.Log(collected/independent)/b.Alpha), max(0, math.Log(merged/independent)/b.Alpha)
	b.breadth, b.byOnTime = g.breadth(), heated/collected
}
