package lifetime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"example.org/wearbode/internal/suggest"
)

const (
	boltzmannEV       = 8.617333262e-5 // eV/K
	boltzmannSemikron = 1.38e-23       // J/K, rounded as in the application note
	gasConstant       = 8.314          // J/(mol K)
	mostTheta         = 5e4            // K, or 4.3 eV: a larger activation energy is a wrong unit
)

// onTimeFloor is the heating time in s below which a cycle lasts no longer. Section 2.2 of Semikron's
// AN 21-001 says so, and the published formulas, which rise without a bound, were not fitted there.
const onTimeFloor = 0.04

type constants = map[string]float64

// entry describes one law: its published constants, and its case of the common form.
type entry struct {
	defaults constants
	required []string // constants that only the user knows
	typical  []string // constants of the user's device for which the default is only typical
	diode    func(factor float64) float64
	form     func(c constants) form

	temperatures constants // °C, the bounds of the published tests; see temperatureKeys
	gap          *gap      // if the published tests are two regions
	curves       *curves   // of a table
}

// Names lists the laws that [New] knows.
func Names() []string { return slices.Sorted(maps.Keys(catalogue())) }

var catalogue = sync.OnceValue(func() map[string]entry {
	return map[string]entry{
		"semikron-baseplate":    semikron(2.9e9, 40, 4.5e-20, 1, -0.75),
		"semikron-no-baseplate": semikron(2.9e9, 40, 4.5e-20, 0.38, -0.7),
		"semikron-sintered":     semikron(2.05e11, 38, 2.54e-20, 1.44, -1.21),
		"skim63": { // Scheuermann, Schmidt and Newman, PEMD 2014
			defaults: constants{"a": 3.4368e14, "alpha": 4.923, "beta1": -9.012e-3, "beta0": 1.942, "ea": 0.06606,
				"c": 1.434, "gamma": -1.208, "ar": 0.31,
				"swing_min": 64, "swing_max": 113, "t_on_min": 0.07, "t_on_max": 63, "failure_probability": 0.5},
			temperatures: constants{"tj_mean_min": 32.5, "tj_mean_max": 122},
			diode:        func(factor float64) float64 { return 0.6204 * factor },
			form: func(c constants) form {
				logAR := math.Log(c["ar"])
				return form{logScale: math.Log(c["a"]) + c["beta0"]*logAR, alpha: c["alpha"], linear: c["beta1"] * logAR,
					theta: c["ea"] / boltzmannEV, heating: newOnTime(c["c"], c["gamma"], 1)}
			},
		},
		"cips08": { // Bayerer et al., CIPS 2008
			defaults: constants{"a": 9.3e14, "beta1": -4.416, "beta2": 1285, "beta3": -0.463, "beta4": -0.716,
				"beta5": -0.761, "beta6": -0.5, "bond_current": 10, "voltage_class": 1200, "wire_diameter": 300,
				"t_on_cap": 15, "swing_min": 43, "swing_max": 130, "t_on_min": 1, "t_on_max": 15},
			temperatures: constants{"tj_peak_min": 80, "tj_peak_max": 205},
			typical:      []string{"bond_current", "voltage_class", "wire_diameter"},
			form: func(c constants) form {
				heating := newOnTime(0, c["beta3"], 1)
				heating.limit = c["t_on_cap"]
				logScale := math.Log(c["a"]) + c["beta4"]*math.Log(c["bond_current"]) +
					c["beta5"]*math.Log(c["voltage_class"]/100) + c["beta6"]*math.Log(c["wire_diameter"])
				return form{logScale: logScale, alpha: -c["beta1"], theta: c["beta2"], shift: -0.5, heating: heating}
			},
		},
		"lesit": { // Held et al., 1997
			defaults: constants{"a": 640, "alpha": 5, "ea": 78000, "swing_min": 30, "swing_max": 80},
			form: func(c constants) form {
				return form{logScale: math.Log(c["a"]), alpha: c["alpha"], theta: c["ea"] / gasConstant}
			},
		},
		"norris-landzberg": {
			defaults: constants{"beta1": -3.483, "beta2": 1917, "beta3": -0.438},
			required: []string{"n_test", "swing_test", "t_max_test", "t_on_test"},
			form: func(c constants) form {
				logScale := math.Log(c["n_test"]) - c["beta1"]*math.Log(c["swing_test"]) - c["beta2"]/(c["t_max_test"]+Kelvin)
				return form{logScale: logScale, alpha: -c["beta1"], theta: c["beta2"], shift: 0.5,
					heating: newOnTime(0, c["beta3"], max(c["t_on_test"], c["t_on_floor"]))}
			},
		},
		"coffin-manson": { // the IRFP340, as in Cheng, Lu and Siwakoti, 2021
			defaults:     constants{"a": 4.9283e13, "delta": -5.2776, "ea": 0.07, "swing_min": 80, "swing_max": 160},
			temperatures: constants{"tj_mean_min": 120, "tj_mean_max": 160},
			form: func(c constants) form {
				return form{logScale: math.Log(c["a"]), alpha: -c["delta"], theta: c["ea"] / boltzmannEV}
			},
		},
		"power": {
			required: []string{"a", "alpha"},
			form:     func(c constants) form { return form{logScale: math.Log(c["a"]), alpha: c["alpha"]} },
		},
	}
})

// semikron is a row of Semikron's application note AN 21-001, rev. 02. Its section 1.4 gives
// the tests: with direct current from 50 K and 0.07 s, and in an inverter up to 63 K and 0.5 s.
func semikron(a0, t0, ea, offset, gamma float64) entry {
	return entry{
		defaults: constants{"a0": a0, "alpha": 4.3, "t0": t0, "ea": ea, "c": offset, "gamma": gamma,
			"low_swing": 1, "t_on_floor": onTimeFloor,
			"swing_min": 30, "swing_max": 120, "t_on_min": 0.04, "t_on_max": 60, "failure_probability": 0.15},
		temperatures: constants{"tj_mean_min": 32, "tj_mean_max": 127},
		gap:          &gap{large: Range{MinSwing: 50, MinOnTime: 0.07}, small: Range{MaxSwing: 63, MaxOnTime: 0.5}},
		diode:        func(factor float64) float64 { return min(factor, 0.65) },
		form: func(c constants) form {
			return form{logScale: math.Log(c["a0"]), alpha: c["alpha"], lowSwing: c["low_swing"] != 0, lowSwingT0: c["t0"],
				theta: c["ea"] / boltzmannSemikron, heating: newOnTime(c["c"], c["gamma"], 2)}
		},
	}
}

// New returns the named law, with the given constants in place of the published
// ones. Their keys and units are listed in docs/study.md; low_swing is 1 or 0.
// Every law also takes factor and diode_factor, which multiply N, its tested range
// (swing_min and swing_max in K, t_on_min and t_on_max in s, and tj_mean_min, tj_mean_max,
// tj_peak_min and tj_peak_max in °C), failure_probability, and t_on_floor in s, as which every
// shorter heating time counts. With both swing_min and swing_max, the range is taken for that of
// the caller's own tests, and the published temperatures do not apply.
func New(name string, given map[string]float64) (Law, error) {
	e, ok := catalogue()[name]
	switch {
	case name == TableName:
		return Law{}, fmt.Errorf("the law %s has curves and no formula; name one of %s", name, strings.Join(Names(), ", "))
	case !ok:
		return Law{}, fmt.Errorf("unknown law %q; %s", name, suggest.Remedy(name, append(Names(), TableName)))
	}
	return newLaw(name, e, given)
}

func newLaw(name string, e entry, given map[string]float64) (Law, error) {
	c := constants{"factor": 1, "diode_factor": 1, "swing_min": 0, "swing_max": 0, "t_on_min": 0, "t_on_max": 0, "t_on_floor": 0, "failure_probability": 0}
	maps.Copy(c, e.defaults)
	keys := append(slices.Sorted(maps.Keys(c)), e.required...)
	for _, key := range temperatureKeys {
		keys = append(keys, key.stem+"_min", key.stem+"_max")
	}
	_, ownLow := given["swing_min"]
	if _, ownHigh := given["swing_max"]; !ownLow || !ownHigh {
		maps.Copy(c, e.temperatures)
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(keys, key) {
			return Law{}, fmt.Errorf("law %s has no constant %q; %s", name, key, suggest.Remedy(key, keys))
		}
		if err := checkConstant(key, given[key]); err != nil {
			return Law{}, fmt.Errorf("law %s: %w", name, err)
		}
		c[key] = given[key]
	}
	for _, key := range e.required {
		if _, ok := given[key]; !ok {
			return Law{}, fmt.Errorf("law %s lacks %s; give %s", name, key, strings.Join(e.required, ", "))
		}
	}
	if _, ok := given["diode_factor"]; !ok {
		c["diode_factor"] = c["factor"]
		if e.diode != nil {
			c["diode_factor"] = e.diode(c["factor"])
		}
	}
	if _, ok := given["t_on_floor"]; !ok && c["t_on_floor"] == 0 && e.form(c).heating.gamma != 0 {
		c["t_on_floor"] = e.defaultFloor(c)
	}
	f := e.form(c)
	f.logScale, f.heating = f.logScale+math.Log(c["factor"]), f.heating.withFloor(c["t_on_floor"])
	if err := cmp.Or(f.check(), checkTogether(name, c)); err != nil {
		return Law{}, fmt.Errorf("law %s: %w", name, err)
	}
	return Law{name, c, maps.Clone(given), newTests(e, c, given), f}, nil
}

// defaultFloor returns the floor on t_on in s. Tests that were shorter than the usual floor
// show what happens there, so the law holds down to the shortest of them.
func (e entry) defaultFloor(c constants) float64 {
	floor := onTimeFloor
	for _, tested := range []float64{e.defaults["t_on_min"], c["t_on_min"], c["t_on_test"]} {
		if tested > 0 {
			floor = min(floor, tested)
		}
	}
	return floor
}

// Assumed lists the constants, as "key = value", that describe the user's device
// but were left at a typical value.
func (l *Law) Assumed() []string {
	var assumed []string
	for _, key := range catalogue()[l.name].typical {
		if _, ok := l.given[key]; !ok {
			assumed = append(assumed, fmt.Sprintf("%s = %g", key, l.constants[key]))
		}
	}
	return assumed
}

func checkConstant(key string, value float64) error {
	var want string
	switch key {
	case "a", "a0", "ar", "factor", "diode_factor", "n_test", "swing_test", "t_on_test", "t_on_cap",
		"bond_current", "voltage_class", "wire_diameter":
		if value <= 0 {
			want = "above zero"
		}
	case "c", "swing_min", "swing_max", "t_on_min", "t_on_max":
		if value < 0 {
			want = "zero or more"
		}
	case "alpha_scale", "ea_scale", "gamma_scale":
		if value < 0.5 || value > 2 {
			want = "a factor from 0.5 to 2"
		}
	case "t_on_floor":
		if value < 0 || value > 1 {
			want = "a time from 0 to 1 s, such as 0.04 for 40 ms"
		}
	case "t_max_test", "tj_mean_min", "tj_mean_max", "tj_peak_min", "tj_peak_max":
		if value <= -Kelvin {
			want = "a temperature in °C"
		}
	case "failure_probability":
		if value < 0 || value >= 1 {
			want = "a share from 0 to below 1"
		}
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		want = "a finite number"
	}
	if want != "" {
		return fmt.Errorf("%s is %g; it must be %s", key, value, want)
	}
	return nil
}

// checkTogether catches constants that do not fit each other or their law.
func checkTogether(name string, c constants) error {
	for _, bound := range []string{"swing", "t_on", "tj_mean", "tj_peak"} {
		low, hasLow := c[bound+"_min"]
		high, hasHigh := c[bound+"_max"]
		if hasLow && hasHigh && low > high && (high != 0 || strings.HasPrefix(bound, "tj")) {
			return fmt.Errorf("%s_min is %g, above %[1]s_max, which is %[3]g; give both ends of the tested range", bound, low, high)
		}
	}
	// Papers quote this law's activation energy in eV and in kJ/mol too.
	ea := c["ea"]
	if name == "lesit" && ea > 0 && ea < 200 {
		return fmt.Errorf("ea is %g; give it in J/mol (1 eV is 96485 J/mol)", ea)
	}
	return nil
}

// check catches a wrong sign or a wrong unit, which would give a number without meaning.
func (f *form) check() error {
	switch {
	case f.table != nil: // its points have been checked
	case f.alpha < 1 || f.alpha > 30:
		return fmt.Errorf("life falls as the swing to the power %g; that must lie from 1 to 30 (alpha is positive, delta and beta1 are negative)", f.alpha)
	case f.theta != 0 && (math.Abs(f.theta) < 1e-2 || math.Abs(f.theta) > mostTheta):
		return fmt.Errorf("the activation energy equals %.3g K; check its unit: ea is in J for the Semikron laws, in J/mol for lesit, and otherwise in eV", f.theta)
	case math.Abs(f.heating.gamma) > 10:
		return fmt.Errorf("the exponent of t_on is %g; it must lie from -10 to 10", f.heating.gamma)
	}
	return nil
}
