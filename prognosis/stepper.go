package prognosis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/prognosis/dieattach"
	"example.org/wearbode/timedomain"
)

const (
	stepTolerance = 2e-3      // of a step's error estimate, relative to the life
	shortestStep  = 1.0 / 512 // in damage; rainflow damage has small jumps that no step resolves
	leastRate     = 1e-30     // damage per year below which a device lasts for ever
)

// history is the life of the nominal devices. Once one has failed it stays as it
// was then, so that the other's life has a meaning too.
type history struct {
	years    []float64 // of each device's life
	course   []Moment
	last     *outcome // at the first failure
	dies     [][]DieState
	warnings []string
}

// node is a state of the devices, with what the duties do to them there.
type node struct {
	y []float64 // each device's damage, and then the years
	*outcome
}

// slope returns the derivative of y by the damage of one device.
func (n node) slope(driver int) []float64 {
	slope := append(slices.Clone(n.rates), 1)
	floats.Scale(1/max(n.rates[driver], leastRate), slope)
	return slope
}

func (n node) years() float64 { return n.y[len(n.y)-1] }

// stepper integrates the damage over the life. It steps in the damage of the device that
// will fail next, so it ends on a failure, and a soaring rate only flattens the time.
type stepper struct {
	*service
	history
	wearers []wearer
	known   map[[2]Rise]*outcome
}

func (s *service) age(ctx context.Context, fresh *outcome) (*history, error) {
	st := &stepper{service: s, known: map[[2]Rise]*outcome{{}: fresh}}
	st.years, st.dies = slices.Repeat([]float64{math.Inf(1)}, s.devices), make([][]DieState, s.devices)
	st.wearers = []wearer{s.options.Ageing.Switch.at, s.options.Ageing.Diode.at}
	for j := 0; j < s.devices && s.options.Ageing.Model == DieAttach; j++ {
		die, err := s.workingDie(j, fresh)
		if err != nil {
			return nil, err
		}
		st.wearers[j], st.dies[j] = die.at, die.states()
	}
	start, err := st.evaluate(ctx, append(slices.Repeat([]float64{s.options.Used}, s.devices), 0))
	if err != nil {
		return nil, fmt.Errorf("with the wear that the devices start with: %w", err)
	}
	return &st.history, st.integrate(ctx, start)
}

func (st *stepper) integrate(ctx context.Context, now node) error {
	h := 0.25
	for driver := st.next(now); driver >= 0; driver = st.next(now) {
		left := 1 - now.y[driver]
		if h > 0.9*left {
			h = left
		}
		then, excess, err := st.step(ctx, now, driver, h)
		switch {
		case err != nil && !runaway(err):
			return err
		case err != nil && h <= shortestStep:
			st.burnOut(now, driver)
			return nil
		case err != nil:
			h /= 4
			continue
		case excess <= 1 || h <= shortestStep:
			st.accept(now, then, driver)
			now = then
		}
		h = max(h*min(max(0.8/math.Cbrt(excess), 0.2), 3), 0.9*shortestStep)
	}
	return nil
}

func runaway(err error) bool {
	return errors.Is(err, timedomain.ErrRunaway) || errors.Is(err, dieattach.ErrBurnout)
}

// next returns the living device that would fail first at the present rates, or −1.
func (st *stepper) next(now node) int {
	driver, soonest := -1, math.Inf(1)
	for j, rate := range now.rates {
		if left := (1 - now.y[j]) / rate; math.IsInf(st.years[j], 1) && rate > leastRate && left < soonest {
			driver, soonest = j, left
		}
	}
	return driver
}

// step is one of Bogacki and Shampine's third-order method. The excess is its error over what is allowed.
func (st *stepper) step(ctx context.Context, from node, driver int, h float64) (to node, excess float64, err error) {
	slopes := [][]float64{from.slope(driver)}
	combine := func(start []float64, weights ...float64) []float64 {
		y := slices.Clone(start)
		for k, w := range weights {
			floats.AddScaled(y, h*w, slopes[k])
		}
		return y
	}
	for _, weights := range [][]float64{{1.0 / 2}, {0, 3.0 / 4}, {2.0 / 9, 1.0 / 3, 4.0 / 9}} {
		if to, err = st.evaluate(ctx, combine(from.y, weights...)); err != nil {
			return to, 0, err
		}
		slopes = append(slopes, to.slope(driver))
	}
	miss := combine(make([]float64, len(from.y)), -5.0/72, 1.0/12, 1.0/9, -1.0/8)
	excess = math.Abs(miss[st.devices]) / to.years()
	for j, years := range st.years {
		if math.IsInf(years, 1) { // a device that overtakes the driver must not overshoot its end
			excess = max(excess, math.Abs(miss[j]), to.y[j]-1)
		}
	}
	return to, excess / stepTolerance, nil
}

// evaluate runs the duties on devices with the damages in y.
func (st *stepper) evaluate(ctx context.Context, y []float64) (node, error) {
	var rises [2]Rise
	var factors []device.Factors
	for j := 0; j < st.devices && !st.recorded; j++ {
		var err error
		if rises[j], err = st.wearers[j](st.options.Ageing.wear(y[j])); err != nil {
			return node{}, err
		}
		factors = append(factors, device.Factors{Drop: 1 + rises[j].OnState, ThermalResistance: 1 + rises[j].Thermal})
	}
	if st.known[rises] == nil {
		out, err := st.run(ctx, factors)
		if err != nil {
			return node{}, err
		}
		st.known[rises] = out
	}
	return node{y, st.known[rises]}, nil
}

func (st *stepper) accept(from, to node, driver int) {
	if st.last == nil {
		st.trace(from, to, driver)
	}
	for j := range st.years {
		if to.y[j] >= 1-1e-9 && math.IsInf(st.years[j], 1) {
			st.years[j] = to.years()
			if st.last == nil {
				st.last = to.outcome
			}
		}
	}
}

// burnOut ends the life where the devices can age no further. The other one keeps its present rate.
func (st *stepper) burnOut(now node, driver int) {
	for j, rate := range now.rates {
		st.years[j] = min(st.years[j], now.years()+(1-min(now.y[j], 1))/rate)
	}
	st.years[driver] = now.years()
	if st.last == nil {
		st.last = now.outcome
		st.warnings = append(st.warnings, fmt.Sprintf("ageing drives the %s into thermal runaway at a damage of %.2f, which ends its life",
			device.Role(driver), now.y[driver]))
	}
}

// trace adds a step to the course, by cubic interpolation. Tj is linear in the driver's wear.
func (st *stepper) trace(from, to node, driver int) {
	const points = 24
	h, wear := to.y[driver]-from.y[driver], st.options.Ageing.wear
	first, last := from.slope(driver), to.slope(driver)
	for k := min(len(st.course), 1); k <= points; k++ {
		u := float64(k) / points
		at := func(i int) float64 {
			y := from.y[i] + u*u*(3-2*u)*(to.y[i]-from.y[i]) + h*u*(1-u)*((1-u)*first[i]-u*last[i])
			return min(max(y, from.y[i]), to.y[i])
		}
		m, along := Moment{Years: at(st.devices)}, u
		if span := wear(to.y[driver]) - wear(from.y[driver]); span > 0 {
			along = (wear(at(driver)) - wear(from.y[driver])) / span
		}
		for j := range st.devices {
			rise, _ := st.wearers[j](wear(at(j))) // it held at both ends of the step
			m.Devices = append(m.Devices, Condition{at(j), rise.OnState, rise.Thermal, from.tjMax[j] + along*(to.tjMax[j]-from.tjMax[j])})
		}
		st.course = append(st.course, m)
	}
}
