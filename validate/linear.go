package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/transfer"
)

// Linear is one device's chain from current to damage, linearised about an operating point.
// It leaves out that the loss follows the swings of Tj.
type Linear struct {
	Device  int     // index into the converter's parts
	Current float64 // A, the mean
	Tj      float64 // °C, the mean
	Slope   float64 // W/A, of the device's loss at Current; G_PI is the closed loop times this
	// Gain, in W/A, is the deviation of the loss over that of the current. Unlike Slope it
	// is not zero for a current without a mean. Only [Linearise] fills it.
	Gain float64
	// Spectrum is that of the device's Tj in K², without an inverter's ripple. Only [Linearise] fills it.
	Spectrum spectral.Bands
	// GaussianRatio is the damage that W and its constants give for Spectrum, over the α-norm's with any
	// ripple. It is 1 for a Gaussian Tj without a ripple, and NaN without damage. Only [Linearise] fills it.
	GaussianRatio float64
	// Thermal is G_TP, from the device's loss in W to its Tj in K, while the loss of
	// the other device on its heat sink moves in proportion.
	Thermal transfer.System
	Law     lifetime.PowerLaw // the law's tangent at Swing and Tj
	Swing   float64           // K
}

// Point is an operating point for [LineariseAt]. What is left out is chosen, with a warning if it matters.
type Point struct {
	Device  string   // "switch" or "diode"; empty for the weaker
	Current *float64 // A
	Tj      *float64 // °C; by default the steady one at Current
	Swing   float64  // K, at which a law that is no pure power is touched
}

// Linearise returns the linear model about a mission's mean, with the mission's warnings.
// The device is "switch" or "diode", or empty for the one that the estimate finds weakest.
func Linearise(ctx context.Context, system model.System, mission model.Mission, role string) (Linear, []string, error) {
	e := estimator{system: &system, mission: &mission, forWeight: true}
	r, err := e.run(ctx, false)
	if err != nil {
		return Linear{}, nil, err
	}
	index, err := findDevice(&system, role, r.Weakest())
	if err != nil {
		return Linear{}, nil, err
	}
	var tj device.Pair
	for j, d := range r.Devices {
		tj[j] = d.Linear.Tj
	}
	current, err := model.Load(mission.Current)
	if err != nil {
		return Linear{}, nil, err
	}
	linear := r.Devices[index].Linear
	linear.Spectrum = r.Devices[index].rippleFree
	linear.GaussianRatio = linear.estimate(linear.Spectrum).DamagePerSecond * r.Duration / r.Devices[index].Methods[spectral.AlphaNorm]
	linear.Gain = matchedGain(current, func(i float64) float64 { return lossAt(&system, i, tj)[index] })
	return linear, r.Warnings, nil
}

// LineariseAt returns the linear model about an operating point, with warnings.
func LineariseAt(system model.System, at Point) (linear Linear, warnings []string, err error) {
	if err := errors.Join(at.check(), system.Check()); err != nil {
		return linear, nil, err
	}
	var current float64
	var tj device.Pair
	if at.Current != nil {
		current = *at.Current
		if tj, err = steadyTj(&system, func(tj device.Pair) device.Pair { return lossAt(&system, current, tj) }); err != nil && at.Tj == nil {
			return linear, nil, err
		}
	}
	index, err := findDevice(&system, at.Device, weakerAt(&system, tj))
	if err != nil {
		return linear, nil, err
	}
	law := system.LawOf(index)
	if at.Tj != nil {
		tj = device.Pair{*at.Tj, *at.Tj}
	} else if at.Current == nil {
		const typical = 100
		if tj = (device.Pair{typical, typical}); law.DependsOnMean() {
			warnings = append(warnings, fmt.Sprintf("the damage constant is for a mean Tj of %d °C; give a profile or an operating point for your own", typical))
		}
	}
	if linear, err = newLinear(&system, index, current, tj); err != nil {
		return linear, nil, err
	}
	const typicalSwing = 60
	if linear.Swing = cmp.Or(at.Swing, typicalSwing); at.Swing == 0 && !law.Pure() {
		warnings = append(warnings, fmt.Sprintf("the law is no pure power of the swing, and is replaced by its tangent at %d K; give a profile or a swing for your own", typicalSwing))
	}
	linear.Law = law.Tangent(linear.Swing, linear.Tj)
	return linear, warnings, nil
}

func (p Point) check() error {
	switch {
	case p.Current != nil && !(math.Abs(*p.Current) < 1e9):
		return fmt.Errorf("the current is %g; give it in A", *p.Current)
	case p.Tj != nil && !(*p.Tj > -lifetime.Kelvin && *p.Tj < 1000):
		return fmt.Errorf("the mean Tj is %g; give it in °C", *p.Tj)
	case !(p.Swing >= 0 && p.Swing < 1000):
		return fmt.Errorf("the swing is %g; give it in K, above zero", p.Swing)
	}
	return nil
}

func findDevice(system *model.System, role string, otherwise int) (int, error) {
	for j := range system.Converter.Parts() {
		if device.Role(j) == role {
			return j, nil
		}
	}
	if role != "" {
		return 0, fmt.Errorf("the converter has no device %q; name \"switch\", or \"diode\" where the topology has one", role)
	}
	return otherwise, nil
}

// weakerAt returns the device that a cycle from ambient to tj damages more.
func weakerAt(system *model.System, tj device.Pair) int {
	var damage device.Pair
	for j := range system.Converter.Parts() {
		law, ambient := system.LawOf(j), system.Cooling.Ambient
		if tj != (device.Pair{}) && tj[j] > ambient {
			damage[j] = law.Damage(tj[j]-ambient, (tj[j]+ambient)/2, 1)
		}
	}
	return floats.MaxIdx(damage[:])
}

func lossAt(system *model.System, current float64, tj device.Pair) device.Pair {
	return system.Converter.Loss(system.Converter.Nominal(current), tj)
}

// newLinear returns the model without its law and its gain.
func newLinear(system *model.System, index int, current float64, tj device.Pair) (Linear, error) {
	modes, err := system.Network()
	if err != nil {
		return Linear{}, err
	}
	h := max(1e-3*math.Abs(current), 1e-9)
	above, below := lossAt(system, current+h, tj), lossAt(system, current-h, tj)
	change := device.Pair{above[0] - below[0], above[1] - below[1]}
	linear := Linear{Device: index, Current: current, Tj: tj[index], Slope: change[index] / (2 * h)}
	if current == 0 { // at the kink, the losses rise from nothing
		change = above
	}
	var r, tau []float64
	for k := range modes.Tau {
		drive := modes.In[index][k]
		if other := 1 - index; len(modes.In) > 1 && change[index] != 0 {
			drive += modes.In[other][k] * max(change[other]/change[index], 0)
		}
		if gain := modes.Out[index][k] * drive; gain != 0 {
			r, tau = append(r, gain), append(tau, modes.Tau[k])
		}
	}
	linear.Thermal = transfer.Foster(r, tau)
	return linear, nil
}

// throughLoop returns the closed loop, and the mean current for a mean reference.
func throughLoop(system *model.System, mean float64) (transfer.System, float64, error) {
	closed, err := system.Loop.ClosedLoop()
	if err != nil {
		return closed, 0, err
	}
	gain, err := closed.DCGain()
	return closed, gain * limited(system, mean), err
}

func limited(system *model.System, current float64) float64 {
	if system.Limit > 0 {
		return min(max(current, -system.Limit), system.Limit)
	}
	return current
}

// matchedGain returns the deviation of the loss over that of the current, from the current's histogram.
func matchedGain(current []float64, loss func(float64) float64) float64 {
	const bins = 512
	low, high := floats.Min(current), floats.Max(current)
	if low == high {
		return 0
	}
	counts, centres, losses := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	for _, i := range current {
		k := min(int((i-low)/(high-low)*bins), bins-1)
		counts[k], centres[k] = counts[k]+1, centres[k]+i
	}
	for k := range centres {
		centres[k] /= max(counts[k], 1)
		losses[k] = loss(centres[k])
	}
	return stat.PopStdDev(losses, counts) / stat.PopStdDev(centres, counts)
}
