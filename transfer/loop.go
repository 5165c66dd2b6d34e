package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/internal/num"
)

// Loop describes a current loop. The zero Loop tracks its reference perfectly.
//
// The feedback is given in one of four ways: Kp and Ki, Bandwidth, Controller,
// or Closed. The gains and Controller need the plant's R and L.
type Loop struct {
	R     float64 // resistance of the plant 1/(L s + R), in ohms
	L     float64 // inductance of the plant, in henries
	Delay float64 // dead time in the loop, in seconds
	Kp    float64 // proportional gain, in V/A
	Ki    float64 // integral gain, in V/(A s)

	// Bandwidth, in Hz, chooses the PI controller that cancels the plant's
	// pole: Kp = 2π Bandwidth L and Ki = 2π Bandwidth R. The closed loop then
	// does not depend on R and L, which may be left out.
	Bandwidth float64

	Controller *System // from current error in A to voltage in V
	Closed     *System // from reference to current, in place of a controller
	Prefilter  *System // acts on the reference, ahead of the loop
}

// ClosedLoop returns T(s), from the reference to the current, with the
// prefilter included and the delay as a third-order Padé approximant. An
// unstable loop is an error.
func (l Loop) ClosedLoop() (System, error) {
	if err := l.check(); err != nil {
		return System{}, err
	}
	closed, err := l.closedWithoutPrefilter()
	if err != nil || l.Prefilter == nil {
		return closed, err
	}
	if err := l.Prefilter.CheckStable(); err != nil {
		return System{}, fmt.Errorf("the prefilter is %w", err)
	}
	return Series(*l.Prefilter, closed)
}

// closedWithoutPrefilter returns the feedback loop alone, and an error if it is unstable.
func (l Loop) closedWithoutPrefilter() (System, error) {
	if l.Closed != nil {
		if err := l.Closed.CheckStable(); err != nil {
			return System{}, fmt.Errorf("the given closed loop is %w", err)
		}
		return *l.Closed, nil
	}
	if !l.hasController() {
		if l.hasPlant() || l.Delay != 0 {
			return System{}, errors.New("the loop has a plant but no controller: give a bandwidth, the gains kp and ki, or a controller")
		}
		return Gain(1), nil
	}
	open, err := l.undelayed()
	if err != nil {
		return System{}, err
	}
	if open, err = delayed(open, l.Delay); err != nil {
		return System{}, err
	}
	closed, err := Feedback(open, Gain(1))
	if err != nil {
		return System{}, err
	}
	if err := closed.CheckStable(); err != nil {
		return System{}, fmt.Errorf("the current loop is %w; %s", err, l.remedy())
	}
	return closed, nil
}

func (l Loop) remedy() string {
	switch {
	case l.Bandwidth != 0 && l.Delay != 0:
		return fmt.Sprintf("with a delay of %g s the bandwidth must stay below %.4g Hz, and %.4g Hz leaves 60° of phase margin",
			l.Delay, 1/(4*l.Delay), 1/(12*l.Delay))
	case l.Controller != nil:
		return "check the controller's sign (its input is reference minus current) and lower its gain"
	}
	return "lower the gains or shorten the delay"
}

// Plant returns the system from voltage in V to current in A: 1/(L s + R)
// with the delay as a third-order Padé approximant.
func (l Loop) Plant() (System, error) {
	if err := l.check(); err != nil {
		return System{}, err
	}
	if !l.hasPlant() {
		return System{}, errors.New("the loop has no plant: give its resistance r and inductance l")
	}
	return delayed(l.winding(), l.Delay)
}

// Compensator returns the feedback controller, from current error in A to
// voltage in V, whether it was given as gains, as a bandwidth or as a system.
func (l Loop) Compensator() (System, error) {
	if err := l.check(); err != nil {
		return System{}, err
	}
	switch {
	case !l.hasController():
		return System{}, errors.New("the loop has no controller: give a bandwidth, the gains kp and ki, or a controller")
	case !l.hasPlant():
		return System{}, errors.New("the controller depends on the plant: give its resistance r and inductance l")
	case l.Controller != nil:
		return *l.Controller, nil
	case l.Bandwidth != 0:
		return PI(2*math.Pi*l.Bandwidth*l.L, 2*math.Pi*l.Bandwidth*l.R), nil
	}
	return PI(l.Kp, l.Ki), nil
}

// PI returns the controller kp + ki/s, with ki in the unit of kp per second. It has no state if ki is zero.
func PI(kp, ki float64) System {
	if ki == 0 {
		return Gain(kp)
	}
	return firstOrder(0, ki, kp)
}

// undelayed returns the gain around the loop without its delay.
func (l Loop) undelayed() (System, error) {
	if l.Bandwidth != 0 {
		return firstOrder(0, 2*math.Pi*l.Bandwidth, 0), nil
	}
	controller, err := l.Compensator()
	if err != nil {
		return System{}, err
	}
	return Series(controller, l.winding())
}

func (l Loop) winding() System { return firstOrder(-l.R/l.L, 1/l.L, 0) }

func (l Loop) hasPlant() bool { return l.R != 0 || l.L != 0 }

func (l Loop) hasController() bool {
	return l.Kp != 0 || l.Ki != 0 || l.Bandwidth != 0 || l.Controller != nil
}

// firstOrder returns residue/(s - pole) + direct.
func firstOrder(pole, residue, direct float64) System {
	return System{A: [][]float64{{pole}}, B: [][]float64{{residue}}, C: [][]float64{{1}}, D: [][]float64{{direct}}}
}

// delayed puts a Padé approximant of exp(-s delay) ahead of a system. At third
// order its phase is within 0.02° up to a lag of 90°, where a loop that crosses
// over like an integrator becomes unstable.
func delayed(s System, delay float64) (System, error) {
	if delay == 0 {
		return s, nil
	}
	// Neither call can fail on these fixed coefficients.
	pade, _ := FromPolynomials([]float64{-1, 12, -60, 120}, []float64{1, 12, 60, 120})
	unit, _ := pade.System()
	unit.A, unit.B = scaled(unit.A, 1/delay), scaled(unit.B, 1/delay)
	return Series(unit, s)
}

func (l Loop) check() error {
	for _, field := range []struct {
		name  string
		value float64
	}{{"resistance r", l.R}, {"inductance l", l.L}, {"delay", l.Delay}, {"gain kp", l.Kp}, {"gain ki", l.Ki}, {"bandwidth", l.Bandwidth}} {
		if field.value < 0 || !num.Finite(field.value) {
			return fmt.Errorf("the loop's %s is %g, but must be positive and finite", field.name, field.value)
		}
	}
	switch {
	case l.hasPlant() && l.R == 0:
		return errors.New("the loop's resistance r is zero or missing, but must be positive")
	case l.hasPlant() && l.L == 0:
		return errors.New("the loop's inductance l is zero or missing, but must be positive")
	case l.Closed != nil && l.Delay != 0 && !l.hasPlant():
		return errors.New("the loop has both a closed loop and a delay: put the delay into the closed loop")
	}
	return l.checkFeedback()
}

func (l Loop) checkFeedback() error {
	var given []string
	if l.Kp != 0 || l.Ki != 0 {
		given = append(given, "the gains kp and ki")
	}
	if l.Bandwidth != 0 {
		given = append(given, "a bandwidth")
	}
	for _, field := range []struct {
		name   string
		system *System
	}{{"controller", l.Controller}, {"closed loop", l.Closed}, {"prefilter", l.Prefilter}} {
		if field.system == nil {
			continue
		}
		if err := cmp.Or(field.system.CheckOrder(), field.system.checkSISO()); err != nil {
			return fmt.Errorf("the %s: %w", field.name, err)
		}
		if field.name != "prefilter" {
			given = append(given, "a "+field.name)
		}
	}
	if len(given) > 1 {
		return fmt.Errorf("the loop has both %s and %s: keep one of them", given[0], given[1])
	}
	return nil
}
