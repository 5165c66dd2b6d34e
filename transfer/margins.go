package transfer

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

// Margins says how far a stable feedback loop is from instability.
type Margins struct {
	Gain            float64 // factor by which the gain may rise; +Inf if there is no limit
	Phase           float64 // degrees; +Inf if the loop gain never crosses 1
	Crossover       float64 // Hz, where Phase is measured; 0 if there is none
	PeakSensitivity float64 // largest |1/(1 + loop gain)|
}

// Margins returns the margins of the feedback loop, with the exact delay. A
// loop without a controller, or an unstable one, is an error.
func (l Loop) Margins() (Margins, error) {
	if _, err := l.ClosedLoop(); err != nil {
		return Margins{}, err
	}
	if !l.hasController() {
		return Margins{}, errors.New("the loop has no controller, so it has no margins")
	}
	// ClosedLoop has already made both of these without an error.
	open, _ := l.undelayed()
	closed, _ := l.closedWithoutPrefilter()
	response, responseErr := open.Response()
	both, seriesErr := Series(open, closed)
	if err := cmp.Or(responseErr, seriesErr); err != nil {
		return Margins{}, err
	}
	poles, err := both.Poles() // the grid spans those of the open and the closed loop
	if err != nil {
		return Margins{}, err
	}
	return margins(gridAround(poles), func(f float64) complex128 {
		return response.At(f) * cmplx.Rect(1, -2*math.Pi*f*l.Delay)
	}), nil
}

// SampledMargins returns the margins of a stable loop that is sampled every step seconds. The controller is
// sampled by Tustin's rule and reads the plant's output at the start of a step, and its own output is held.
func SampledMargins(controller, plant System, step float64) (Margins, error) {
	k, errController := controller.ZPK()
	g, errPlant := plant.SampledResponse(step)
	poles, errPoles := plant.Poles()
	if err := cmp.Or(errController, errPlant, errPoles); err != nil {
		return Margins{}, err
	}
	loop := func(f float64) complex128 {
		return k.At(math.Tan(math.Pi*f*step)/(math.Pi*step)) * g.At(f) * cmplx.Rect(1, -2*math.Pi*f*step)
	}
	top := 0.4999 / step // Hz; Tustin's rule maps the Nyquist frequency to infinity
	var grid []float64
	for _, root := range slices.Concat(k.Zeros, k.Poles, poles) {
		if f := cmplx.Abs(root) / (2 * math.Pi); f > 1e-12*top && f < top {
			grid = append(grid, f)
		}
	}
	grid = append(grid, logGrid(slices.Min(append(grid, top/1e4))/30, top, 16)...)
	slices.Sort(grid)
	m := margins(slices.Compact(grid), loop)
	if atTop := real(loop(top)); -1 < atTop && atTop < 0 {
		m.Gain = min(m.Gain, -1/atTop)
	}
	return m, nil
}

func margins(grid []float64, loop func(f float64) complex128) Margins {
	m := Margins{Gain: math.Inf(1), Phase: math.Inf(1)}
	excess := func(f float64) float64 { return cmplx.Abs(loop(f)) - 1 }
	height := func(f float64) float64 { return imag(loop(f)) }
	if g := loop(grid[0]); real(g) < 0 && cmplx.Abs(g) < 1 {
		m.Gain = 1 / cmplx.Abs(g)
	}
	for i := 1; i < len(grid); i++ {
		if f, ok := bisect(excess, grid[i-1], grid[i]); ok {
			if phase := math.Abs(cmplx.Phase(-loop(f))) * 180 / math.Pi; phase < m.Phase {
				m.Phase, m.Crossover = phase, f
			}
		}
		if f, ok := bisect(height, grid[i-1], grid[i]); ok {
			if g := real(loop(f)); -1 < g && g < 0 {
				m.Gain = math.Min(m.Gain, -1/g)
			}
		}
	}
	_, peak := maximum(func(f float64) float64 { return 1 / cmplx.Abs(1+loop(f)) }, grid)
	m.PeakSensitivity = math.Max(peak, 1) // the plant's gain vanishes at high frequency
	return m
}
