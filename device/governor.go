package device

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/num"
)

// Governor is a thermal limit on a reference, which needs no sensor. It runs its own thermal model on what it lets
// through, and predicts the rise of Tj one horizon ahead. It cuts the reference's magnitude by Gain times the excess
// of that prediction over a ceiling. It never adds to the reference, and never changes its sign.
// Its input and its output are bounded: see [Governor.Bounds].
//
// The reference is a current in A, or a motor's torque in Nm. The JSON keys are those of a design's file.
type Governor struct {
	Unit string `json:"unit"` // of the reference: "A" or "Nm"
	// Loss, in W, is the observer's loss at magnitudes of 0, Spacing, 2 Spacing and so on. It does not fall, and goes on as a line beyond its end.
	Loss    []float64 `json:"loss_w"`
	Spacing float64   `json:"spacing"`
	// R and Tau are the observer's Foster network.
	R   []float64 `json:"r_k_per_w"`
	Tau []float64 `json:"tau_s"`

	Horizon float64 `json:"horizon_s"`
	Gain    float64 `json:"gain_per_k"` // A/K or Nm/K
	// The ceiling, in K above ambient, is Ceiling plus Follow times the observer's rise behind a lag of FollowTau s.
	Ceiling   float64 `json:"ceiling_k"`
	Follow    float64 `json:"follow"`
	FollowTau float64 `json:"follow_tau_s"`
}

// Check returns an error that names the JSON key of a value that cannot be.
func (g *Governor) Check() error {
	if err := (Foster{R: g.R, Tau: g.Tau}).Check(); err != nil {
		return fmt.Errorf("r_k_per_w and tau_s: %w", err)
	}
	if n := len(g.Loss); n < 2 || !slices.IsSorted(g.Loss) || !(g.Loss[0] >= 0) || !num.Finite(g.Loss[n-1]) {
		return errors.New("loss_w must hold two or more losses in W, from zero up, that do not fall")
	}
	for _, field := range []struct {
		key   string
		value float64
	}{{"spacing", g.Spacing}, {"horizon_s", g.Horizon}, {"gain_per_k", g.Gain}, {"ceiling_k", g.Ceiling}, {"follow_tau_s", g.FollowTau}} {
		if !(field.value > 0 && field.value < 1e15) {
			return fmt.Errorf("%s is %g or missing; give a value above zero", field.key, field.value)
		}
	}
	if !(g.Follow >= 0 && g.Follow < 1) {
		return fmt.Errorf("follow is %g; give a share from 0 to below 1", g.Follow)
	}
	return nil
}

// LossAt returns the observer's loss in W at a magnitude of the reference.
func (g *Governor) LossAt(magnitude float64) float64 {
	position := magnitude / g.Spacing
	k := g.segment(position)
	return g.Loss[k] + (position-float64(k))*(g.Loss[k+1]-g.Loss[k])
}

// segment returns the first point of the line in Loss that holds at a position, which is in spacings.
func (g *Governor) segment(position float64) int {
	if last := len(g.Loss) - 2; !(position < float64(last)) {
		return last
	}
	return int(position)
}

// overload is the largest input of a governor, as a multiple of the largest load that it was made for. A lower
// value would clip real loads. A higher one would let one wrong sample heat the observer more.
const overload = 4

// Bounds returns the largest magnitudes of the input and of the output, in the unit of the reference.
// A larger input counts as the largest, which is four times the end of the loss table.
// No input, state or sample time gives a larger output.
func (g *Governor) Bounds() (input, output float64) {
	// A designed table ends at the peak of the design's profiles. One that was written by hand can end
	// earlier, so its line is followed up to the steady load that reaches the ceiling.
	last, network := len(g.Loss)-1, Foster{R: g.R, Tau: g.Tau}
	end := float64(last)
	if slope := g.Loss[last] - g.Loss[last-1]; slope > 0 {
		end += max(g.Ceiling/network.Resistance()-g.Loss[last], 0) / slope
	}
	input = roundUp(overload * end * g.Spacing)

	// The cut is least for the largest input, with a cold observer and the highest ceiling. That ceiling
	// follows the steady rise at the largest output, which acts as a lower impedance.
	least := SampledGovernor{Governor: g, Impedance: max(network.Impedance(g.Horizon)-g.Follow*network.Resistance(), 0)}
	return input, min(roundUp(least.cut(input, -g.Ceiling)), input)
}

// roundUp raises a bound by less than 2 %, to a number that single precision holds exactly.
func roundUp(bound float64) float64 {
	fraction, exponent := math.Frexp(bound)
	return math.Ldexp(math.Ceil(128*fraction)/128, exponent)
}

// SampledGovernor is a [Governor] at one sample time. It takes the means of its states during
// a step, so that its output is close to the mean of the output at any shorter sample time.
type SampledGovernor struct {
	*Governor
	// Share is the share of the way to its steady state that each term of the network
	// moves in a step, and MeanShare the mean of that share during the step.
	Share, MeanShare []float64
	FollowShare      float64 // the Share of the ceiling's lag
	// The excess over the ceiling has each term's rise times its Weight, the present
	// loss times Impedance in K/W, and less the ceiling's lag times FollowWeight.
	Weight                  []float64
	Impedance, FollowWeight float64

	maxInput, maxOutput float64 // see [Governor.Bounds]
}

// Sampled returns the governor for a sample time in s.
func (g *Governor) Sampled(step float64) SampledGovernor {
	shares := func(tau float64) (atEnd, mean float64) {
		atEnd = num.StepResponse(step / tau)
		return atEnd, 1 - atEnd*tau/step
	}
	s := SampledGovernor{Governor: g}
	s.maxInput, s.maxOutput = g.Bounds()
	var followMean float64
	s.FollowShare, followMean = shares(g.FollowTau)
	s.FollowWeight = g.Follow * (1 - followMean)
	for m, tau := range g.Tau {
		share, mean := shares(tau)
		remains := math.Exp(-g.Horizon / tau) // of the term's mean rise, at the horizon
		weight := remains - g.Follow*followMean
		s.Share, s.MeanShare, s.Weight = append(s.Share, share), append(s.MeanShare, mean), append(s.Weight, weight*(1-mean))
		s.Impedance += g.R[m] * (1 - remains + weight*mean)
	}
	return s
}

// States returns the length of the state that [SampledGovernor.Step] takes.
func (g *Governor) States() int { return len(g.Tau) + 1 }

// Step returns what the governor lets through of a reference, and advances the state. That holds
// the rise in K of each term, and then their sum behind the ceiling's lag. It is zero at rest.
// NaN gives zero, and leaves the state as it is.
func (s *SampledGovernor) Step(state []float64, reference float64) float64 {
	if math.IsNaN(reference) {
		return 0
	}
	terms, mean := state[:len(s.Share)], &state[len(s.Share)]
	excess := -s.Ceiling - s.FollowWeight**mean // K, without the present loss
	for m, rise := range terms {
		excess += s.Weight[m] * rise
	}
	allowed := min(math.Abs(reference), s.maxInput)
	loss := s.LossAt(allowed)
	if excess+s.Impedance*loss > 0 {
		allowed = s.cut(allowed, excess)
		loss = s.LossAt(allowed)
	}
	var sum float64
	for m := range terms {
		way := s.R[m]*loss - terms[m]
		sum += terms[m] + s.MeanShare[m]*way
		terms[m] += s.Share[m] * way
	}
	*mean += s.FollowShare * (sum - *mean)
	return math.Copysign(min(allowed, s.maxOutput), reference) // only rounding can pass the bound
}

// cut solves u = demand − Gain (excess + Impedance LossAt(u)). The excess is that of the output and not of the demand,
// so more demand never gives less output, and no gain makes the governor oscillate within a step.
func (s *SampledGovernor) cut(demand, excess float64) float64 {
	for k := s.segment(demand / s.Spacing); k >= 0; k-- {
		from := float64(k) * s.Spacing
		if rest := demand - from - s.Gain*(excess+s.Impedance*s.Loss[k]); rest > 0 {
			return min(from+rest/(1+s.Gain*s.Impedance*(s.Loss[k+1]-s.Loss[k])/s.Spacing), demand)
		}
	}
	return 0
}
