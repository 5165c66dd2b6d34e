package device

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/internal/num"
)

// Linear is the [Characteristic] of datasheet numbers: a threshold and a resistance,
// and a switching energy that is a power of the current and of the voltage.
//
// V0, ROn and ESw each hold no value (zero), one (a constant), or one for each of
// Temperatures. They are linear between and beyond those, and never fall below zero.
type Linear struct {
	Temperatures []float64 // °C, rising
	V0           []float64 // threshold voltage, V
	ROn          []float64 // on-state resistance, Ω
	ESw          []float64 // E_on + E_off at IRef and VRef, J; a diode's recovery energy
	IRef         float64   // A
	VRef         float64   // V
	KI, KV       float64   // exponents of the current and the voltage in the energy; 0 stands for 1
	TCSw         float64   // 1/K, the relative rise of the energy with Tj
	TRef         float64   // °C, at which ESw holds; used only with TCSw
}

// Drop returns V0 + ROn |i| in V.
func (l Linear) Drop(i, tj float64) float64 {
	return l.at(l.V0, tj) + l.at(l.ROn, tj)*math.Abs(i)
}

// Energy returns ESw (i/IRef)^KI (v/VRef)^KV (1 + TCSw (tj − TRef)) in J, half as on and half as off.
func (l Linear) Energy(i, v, tj float64) (on, off float64) {
	energy := l.at(l.ESw, tj)
	if energy == 0 {
		return 0, 0
	}
	half := energy * i * v / (2 * l.IRef * l.VRef)
	if l.KI != 0 || l.KV != 0 {
		half = energy / 2 * power(i/l.IRef, l.KI) * power(v/l.VRef, l.KV)
	}
	if l.TCSw != 0 {
		half *= max(1+l.TCSw*(tj-l.TRef), 0)
	}
	return half, half
}

// power returns x^exponent for x ≥ 0, where an exponent of 0 stands for 1. It is quicker than math.Pow.
func power(x, exponent float64) float64 {
	if exponent == 0 || exponent == 1 {
		return x
	}
	return math.Exp(exponent * math.Log(x))
}

// dependsOnTj reports whether the drop or the energy changes with the junction temperature.
func (l *Linear) dependsOnTj() bool {
	return max(len(l.V0), len(l.ROn), len(l.ESw)) > 1 || l.TCSw != 0
}

func (l *Linear) at(values []float64, tj float64) float64 {
	switch len(values) {
	case 0:
		return 0
	case 1:
		return values[0]
	}
	k, t := 1, l.Temperatures
	for k < len(t)-1 && tj > t[k] {
		k++
	}
	return max(0, values[k-1]+(values[k]-values[k-1])*(tj-t[k-1])/(t[k]-t[k-1]))
}

// Check returns an error that names the study key of an invalid value.
func (l Linear) Check() error {
	for k, t := range l.Temperatures {
		if !num.Finite(t) || k > 0 && t <= l.Temperatures[k-1] {
			return fmt.Errorf("temperatures is %v; give finite values in rising order", l.Temperatures)
		}
	}
	for _, list := range []struct {
		key    string
		values []float64
	}{{"v_0", l.V0}, {"r_on", l.ROn}, {"e_sw", l.ESw}} {
		if len(list.values) > 1 && len(list.values) != len(l.Temperatures) {
			return fmt.Errorf("%s has %d values and temperatures has %d; give one value, or one for each temperature",
				list.key, len(list.values), len(l.Temperatures))
		}
		for _, v := range list.values {
			if list.key == "r_on" && !positive(v) {
				return fmt.Errorf("r_on is %g; a resistance must be above zero", v)
			}
			if !num.Finite(v) || v < 0 {
				return fmt.Errorf("%s is %g; it must be zero or more", list.key, v)
			}
		}
	}
	if len(l.ROn) == 0 && len(l.V0) == 0 {
		return errors.New("r_on is missing; give the on-state resistance in Ω")
	}
	if slices.ContainsFunc(l.ESw, positive) && (!positive(l.IRef) || !positive(l.VRef)) {
		return errors.New("e_sw needs i_ref and v_ref above zero: the current and voltage at which it was measured")
	}
	return l.checkScaling()
}

// checkScaling checks the exponents and the temperature coefficient. The bounds lie well outside the makers' values.
func (l *Linear) checkScaling() error {
	switch ki, kv := cmp.Or(l.KI, 1), cmp.Or(l.KV, 1); {
	case !(ki >= 0.1 && ki <= 3):
		return fmt.Errorf("k_i is %g; give the exponent of the current, from 0.1 to 3, such as 1 for an IGBT and 0.6 for a diode", ki)
	case !(kv >= 0.1 && kv <= 3):
		return fmt.Errorf("k_v is %g; give the exponent of the voltage, from 0.1 to 3, such as 1.35 for an IGBT and 0.6 for a diode", kv)
	case !(math.Abs(l.TCSw) <= 0.02):
		return fmt.Errorf("tc_sw is %g; give the relative rise of the energy in 1/K, such as 0.003 for 0.3 %%/K", l.TCSw)
	case !(l.TRef >= -60 && l.TRef <= 250):
		return fmt.Errorf("t_ref is %g; give the Tj in °C at which the energy was measured", l.TRef)
	case l.TCSw != 0 && len(l.ESw) > 1:
		return errors.New("tc_sw and a list of energies both say how the energy changes with Tj; keep one of them")
	}
	return nil
}
