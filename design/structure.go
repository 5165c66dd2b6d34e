package design

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.org/wearbode/option"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

// structure says where in the current loop a filter goes.
type structure interface {
	// loop returns the current loop that the filter stands for.
	loop(h parallelFilter) (transfer.Loop, error)
	// frequencies returns those in Hz at which the structure's limits are checked.
	frequencies() []float64
	// constraintRatio returns the largest of the gains over their limits, for
	// a filter's response at the frequency with an index. It must not exceed 1.
	constraintRatio(index int, filter complex128) float64
	// plant returns the generalised plant for a weight on damage.
	plant(w weights, tradeoff float64) synthesis.Plant
	// synthesised returns the loop under that plant's controller, and the
	// part of it that a filter has to match.
	synthesised(controller transfer.System) (closed, target transfer.System, err error)
}

// maxGain bounds the gain of a filter. It keeps a design from amplifying frequencies
// that its missions happen to lack, or that lie between their samples. It trades overshoot for life gain.
const maxGain = 1.1

// prefilter keeps the user's loop, and puts the filter ahead of it.
type prefilter struct {
	base    transfer.Loop
	process transfer.System // the closed loop, or 1 if it is within 1 % of that over the band
	grid    []float64       // Hz
}

func newPrefilter(base transfer.Loop, poles logRange) (*prefilter, error) {
	closed, err := base.ClosedLoop()
	if err != nil {
		return nil, err
	}
	response, err := closed.Response()
	if err != nil {
		return nil, err
	}
	if cmplx.Abs(1-response.At(poles.high/(2*math.Pi))) < 0.01 {
		closed = transfer.Gain(1)
	}
	return &prefilter{base, closed, logRange{poles.low / 10, poles.high * 30}.grid(16)}, nil
}

func (p *prefilter) loop(h parallelFilter) (transfer.Loop, error) {
	loop, filter := p.base, h.system()
	loop.Prefilter = &filter
	return loop, nil
}

func (p *prefilter) frequencies() []float64 { return p.grid }

func (p *prefilter) constraintRatio(_ int, filter complex128) float64 {
	return cmplx.Abs(filter) / maxGain
}

func (p *prefilter) plant(w weights, tradeoff float64) synthesis.Plant {
	return w.plant(p.process, false, 1, tradeoff)
}

func (p *prefilter) synthesised(controller transfer.System) (closed, target transfer.System, err error) {
	closed, err = transfer.Series(controller, p.process)
	return closed, controller, err
}

// feedback replaces the controller. With G = F/(1 + s/bandwidth) for a filter F, the
// controller is (L s + R) G/(1 − G), so without the delay the closed loop is G.
// It integrates because G(0) = 1, and for F = 1 it is the PI that cancels the plant's pole.
type feedback struct {
	winding        transfer.Loop // R, L and Delay alone
	process        transfer.System
	bandwidth      float64 // rad/s
	maxSensitivity float64
	maxEffort      float64      // V/A
	maxDisturbance float64      // A/V; +Inf for no bound
	grid           []float64    // Hz
	delays         []complex128 // the delay's response at each of them
}

func newFeedback(base transfer.Loop, opt Options, poles logRange) (*feedback, error) {
	winding := transfer.Loop{R: base.R, L: base.L, Delay: base.Delay}
	process, err := reducedPlant(winding, poles)
	if err != nil {
		return nil, err
	}
	f := &feedback{winding: winding, process: process, maxSensitivity: opt.MaxSensitivity, maxEffort: opt.MaxEffort, maxDisturbance: math.Inf(1)}
	if f.maxEffort == 0 {
		if f.maxEffort, err = peakEffort(base); err != nil {
			return nil, fmt.Errorf("give a limit on the voltage effort, or a controller to take it from: %w", err)
		}
		// The steady state takes R itself, and a PI that is slower than its plant no more than that.
		f.maxEffort = max(f.maxEffort, 1.1*base.R)
	}
	if f.maxEffort < 1.05*base.R {
		return nil, fmt.Errorf("the limit on the voltage effort is %g V/A, and must be at least 5 %% above the plant's resistance of %g Ω", f.maxEffort, base.R)
	}
	fastest := 2 * f.maxEffort / base.L
	f.grid = logRange{min(poles.low, fastest/100) / 10, 30 * max(poles.high, fastest)}.grid(24)
	for _, hz := range f.grid {
		f.delays = append(f.delays, cmplx.Rect(1, -2*math.Pi*hz*base.Delay))
	}
	// Take the fastest PI, to within 3 %, that leaves the filter a margin to both limits.
	for f.bandwidth = fastest; !f.withinMargins(); f.bandwidth *= 0.97 {
		if f.bandwidth < 1e-9*fastest {
			return nil, errors.New("no controller keeps the limits on sensitivity and voltage effort: raise them")
		}
	}
	if opt.MaxDisturbance == 0 {
		return f, nil
	}
	if f.maxDisturbance = opt.MaxDisturbance; f.worstRatio() > 1 {
		return nil, option.Errorf("Options.MaxDisturbance is %g A/V, but the fastest loop within the limits on sensitivity and voltage effort has %.3g A/V; raise it, or raise those limits",
			f.maxDisturbance, f.maxDisturbance*f.worstRatio())
	}
	return f, nil
}

// reducedPlant returns the plant without what is far too fast to matter among the given
// poles (a phase of under 0.01 rad). The Riccati equations do not resolve modes that lie twelve decades apart.
func reducedPlant(winding transfer.Loop, poles logRange) (transfer.System, error) {
	if winding.Delay*poles.high < 0.01 {
		winding.Delay = 0
	}
	process, err := winding.Plant()
	if err == nil && winding.Delay == 0 && winding.L*poles.high < 0.01*winding.R {
		process = transfer.Gain(1 / winding.R)
	}
	return process, err
}

// withinMargins reports whether the PI without a filter is stable and 2 % below the limits.
// An integrator with a delay is stable while bandwidth × delay is below π/2.
func (f *feedback) withinMargins() bool {
	return f.bandwidth*f.winding.Delay < 1.5 && f.worstRatio() <= 0.98
}

// worstRatio returns the largest constraint ratio of the PI without a filter.
func (f *feedback) worstRatio() (worst float64) {
	for i := range f.grid {
		worst = max(worst, f.constraintRatio(i, 1))
	}
	return worst
}

// peakEffort returns the largest gain from the reference to the voltage, in V/A.
func peakEffort(l transfer.Loop) (float64, error) {
	controller, controllerErr := l.Compensator()
	process, processErr := l.Plant()
	if err := cmp.Or(controllerErr, processErr); err != nil {
		return 0, err
	}
	effort, err := transfer.Feedback(controller, process)
	if err != nil {
		return 0, err
	}
	return synthesis.HInfNorm(effort)
}

// loop builds the controller as (L s + R) bandwidth F / (s (1 + bandwidth (1 − F)/s)),
// whose integrator is exact. The zeros of the bracket are the other poles.
func (f *feedback) loop(h parallelFilter) (transfer.Loop, error) {
	bracket := h.stepError().Scale(f.bandwidth)
	bracket.D[0][0] = 1
	filter, filterErr := h.system().ZPK()
	inner, innerErr := bracket.ZPK()
	if err := cmp.Or(filterErr, innerErr); err != nil {
		return transfer.Loop{}, err
	}
	if slices.ContainsFunc(inner.Zeros, func(p complex128) bool { return real(p) > 0 }) {
		return transfer.Loop{}, errors.New("the controller would be unstable on its own")
	}
	controller, err := transfer.ZPK{
		Zeros: append(filter.Zeros, complex(-f.winding.R/f.winding.L, 0)),
		Poles: append(inner.Zeros, 0),
		Gain:  f.winding.L * f.bandwidth * filter.Gain,
	}.System()
	loop := f.winding
	loop.Controller = &controller
	return loop, err
}

func (f *feedback) frequencies() []float64 { return f.grid }

func (f *feedback) constraintRatio(i int, filter complex128) float64 {
	omega := 2 * math.Pi * f.grid[i]
	g := filter / complex(1, omega/f.bandwidth)
	returnDifference, impedance := cmplx.Abs(1-g+g*f.delays[i]), math.Hypot(f.winding.R, omega*f.winding.L)
	sensitivity, effort := cmplx.Abs(1-g)/returnDifference, cmplx.Abs(g)*impedance/returnDifference
	// The peaks may fall between the frequencies of the grid. TestFeedbackKeepsItsLimits checks on a finer one.
	const between = 1.003
	return max(cmplx.Abs(filter)/maxGain, between*sensitivity/f.maxSensitivity, between*effort/f.maxEffort, between*sensitivity/impedance/f.maxDisturbance)
}

func (f *feedback) plant(w weights, tradeoff float64) synthesis.Plant {
	return w.plant(f.process, true, f.maxEffort, tradeoff)
}

func (f *feedback) synthesised(controller transfer.System) (closed, target transfer.System, err error) {
	open, err := transfer.Series(controller, f.process)
	if err == nil {
		closed, err = transfer.Feedback(open, transfer.Gain(1))
	}
	return closed, closed, err
}
