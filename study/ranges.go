package study

import (
	"math"
	"slices"
	"strings"
	"sync"

	"example.org/wearbode/device"
)

// keyRange is the plausible range of some keys, or of a quantity that follows from them. Zero is always within it.
type keyRange struct {
	keys      []string // within their table
	unit      string   // "pu" for a share, and empty for another pure number
	low, high float64
	derived   *derived   // nil for the range of each value itself, which every key has
	column    [2]float64 // for a key that can name a column: the values beyond which that is refused
	laws      []string   // if not nil, the name of the law must start with one of these
}

func within(keys string, low, high float64, unit string) keyRange {
	return keyRange{keys: strings.Fields(keys), unit: unit, low: low, high: high}
}

func gives(keys string, d derived, low, high float64) keyRange {
	return keyRange{keys: strings.Fields(keys), unit: d.unit, low: low, high: high, derived: &d}
}

func (r keyRange) orColumn(low, high float64) keyRange {
	r.column = [2]float64{low, high}
	return r
}

func (r keyRange) ofLaws(names string) keyRange {
	r.laws = strings.Fields(names)
	return r
}

// holdsFor reports whether the range applies to a study with the named law.
func (r *keyRange) holdsFor(law string) bool {
	return r.laws == nil || slices.ContainsFunc(r.laws, func(start string) bool { return strings.HasPrefix(law, start) })
}

// excludes reports whether a number is outside the range. Zero, NaN and a minus sign are no slip of a unit, and are left to other checks.
func (r *keyRange) excludes(x float64) bool {
	return x != 0 && (x < r.low || x > r.high) && (x > 0 || r.low < 0)
}

// tableRanges holds the ranges that some tables of a study share.
type tableRanges struct {
	tables []string // dotted
	ranges []keyRange
}

func in(tables string, ranges ...keyRange) tableRanges {
	return tableRanges{strings.Fields(tables), ranges}
}

// steepest is the largest slope, as rise over run. A larger number is in per cent or in degrees.
const steepest = 0.7

// noBound is the upper end of a range that has none.
const noBound = math.MaxFloat64

// plausible gives the range of every physical key. docs/study.md shows it, and TestRangesInTheManual keeps the two equal.
//
// The bounds lie between the ends of real practice and the usual slips of a unit, which are the studies of
// TestHonestStudiesGetNoWarning and TestSlipsAreNamed. Where those overlap, a derived quantity tells them apart.
// Keys are judged in this order, so the first one whose derived quantity is out of range gets the warning.
var plausible = []tableRanges{
	in("switch diode switch.body diode.body",
		within("i_ref", 0.01, 2e4, "A"), within("v_ref", 5, 2e4, "V"), within("v_0", 0, 15, "V"), within("r_on", 2e-5, 100, "Ω"), within("e_sw", 0, 100, "J"),
		within("temperatures t_ref", -75, 260, "°C"), within("k_i k_v", 0.1, 3, ""), within("tc_sw", -0.02, 0.02, "1/K"),
		gives("i_ref", dropAtCurrent, 0.004, noBound), gives("r_on", onStateDrop, 0, 40), gives("r_on", dropOverVoltage, 0, 0.5),
		gives("e_sw", switchingTime, 0, 1e-5), gives("e_sw", switchingShare, 0, 0.2)),
	in("switch", gives("e_sw", switchingTime, 2e-10, noBound)), // a Schottky diode has next to none
	in("switch diode",
		within("foster.r cauer.r r_th_cs", 0, 300, "K/W"), within("foster.tau", 0, 3000, "s"), within("cauer.c", 0, 1e6, "J/K"),
		within("v_max", 12, 3e4, "V"), within("i_max", 0.05, 3e4, "A"), within("tj_max", 30, 300, "°C"),
		within("v_gate v_gate_off", -30, 30, "V"), within("r_g_on r_g_off", 0.05, 1000, "Ω"), within("energy_scale", 1e-6, 1000, ""),
		gives("foster.r cauer.r", totalResistance, 1e-3, noBound), gives("foster.r cauer.r r_th_cs", steadyRise, 0, 5000),
		gives("foster.tau cauer.c", slowestTime, 1e-3, 3000), gives("foster.tau cauer.c", slowestAboveSink, 0, 20), gives("foster.tau", fastestTime, 0, 0.4),
		gives("foster.tau", meanTimeAboveSink, 0, 3),
		gives("i_max", overDeviceCurrent, 0.02, noBound)),
	in("converter",
		within("v_dc", 5, 2e4, "V").orColumn(0, 1e6), within("v_ac v_in", 0.5, 2e4, "V"),
		within("f_sw f_sw.hz", device.MinFSw, 5e7, "Hz").orColumn(0, device.MaxFSw), within("f_sw.current", 0, 1e5, "A"),
		within("f_out", -2e4, 2e4, "Hz").orColumn(-1e6, 1e6), within("dead_time", 1e-9, 5e-5, "s"), within("duty", 0, 1, "pu"),
		within("modulation_index", 0, 2, "pu").orColumn(0, 2), within("power_factor", -1, 1, "pu").orColumn(-1, 1),
		gives("v_dc", overTestVoltage, 0.01, 20), gives("v_ac v_in", overDCVoltage, 0.002, noBound),
		gives("f_sw f_sw.hz", slowSwitchingShare, 2e-5, noBound), gives("f_sw.current", overDeviceCurrent, 0.005, noBound),
		gives("f_out", pulsesPerPeriod, 2.5, noBound), gives("dead_time", switchingPeriods, 0, device.MaxDeadShare)),
	in("cooling",
		within("ambient", -75, 200, "°C").orColumn(-100, 230),
		within("foster.r cauer.r", 0, 300, "K/W"), within("foster.tau", 0, 1.5e4, "s"), within("cauer.c", 0, 1e7, "J/K"),
		gives("foster.r cauer.r", totalResistance, 5e-4, noBound), gives("foster.r cauer.r", steadyRise, 0, 5000),
		gives("foster.tau cauer.c", slowestTime, 0.3, 1.5e4)),
	in("profile", within("reactive_power", -1e9, 1e9, "var").orColumn(-1e12, 1e12), gives("reactive_power", overDevicePower, 1e-3, noBound)),
	in("loop",
		within("l", 1e-8, 0.3, "H"), within("r", 1e-5, 1000, "Ω"), within("delay", 1e-8, 0.02, "s"), within("bandwidth", 3, 1e6, "Hz"),
		within("kp", 0, 1e4, "V/A"), within("ki", 0, 1e9, "V/(A s)"),
		gives("l", loopTime, 0, 1.5), gives("l", riseTime, 0, 0.02), gives("r", loopPeriods, 0.3, noBound), gives("delay", switchingPeriods, 0, 300)),
	in("outer", within("sample_time", 1e-7, 5, "s")),
	in("loop outer", within("limit", 0.01, 1e7, "A"), gives("limit", overDeviceCurrent, 0.005, noBound)),
	in("motor",
		within("pole_pairs", 1, 200, ""), within("l_d l_q", 5e-7, 1, "H"), within("r_s", 1e-5, 500, "Ω"), within("flux", 1e-4, 50, "Wb"),
		within("speed", -5e5, 5e5, "rpm").orColumn(-1e6, 1e6), within("voltage_share", 0.3, 1, "pu"),
		within("i_max", 0.05, 3e4, "A"), within("i_d", -3e4, 3e4, "A").orColumn(-1e6, 1e6),
		gives("l_d l_q", timeOfInductance, 0, 1.5), gives("r_s", timeOfResistance, 4e-5, noBound),
		gives("flux", shortCircuitCurrent, 0.1, 3e4), gives("i_max", overShortCircuit, 0.005, noBound)),
	in("vehicle",
		within("mass", 10, 5e7, "kg"), within("drag_area", 0.01, 100, "m²"), within("air_density", 0.5, 2, "kg/m³"),
		within("rolling_resistance", 3e-4, 0.15, "pu"), within("wheel_radius", 0.02, 2.2, "m"), within("gear_ratio", 0.2, 500, ""),
		within("efficiency", 0.3, 1, "pu"), within("slope", -0.45, 0.45, "pu").orColumn(-steepest, steepest),
		within("regen_torque", 0, 1e7, "Nm"), within("regen_power", 0, 1e8, "W"), within("max_step", 1e-3, 5, "s"),
		within("rest_speed", 0, 0.5, "m/s"),
		gives("mass", massOverDrag, 50, noBound), gives("regen_torque", deceleration, 0.005, noBound), gives("regen_power", powerOverMass, 0.2, noBound)),
	in("law",
		within("factor diode_factor", 0.01, 15, "pu"), within("failure_probability", 0, 0.99, "pu"),
		within("swing_min swing_max swing_test", 0, 250, "K"), within("t_on_min", 0, 30, "s"), within("t_on_floor", 0, 1, "s"),
		within("t_on_max t_on_cap t_on.seconds", 1e-3, 3600, "s"), within("t_on_test", 1e-3, 1000, "s"), within("t_on.factor", 0.01, 50, "pu"),
		within("tj_mean_min tj_mean_max tj_peak_min tj_peak_max", -60, 280, "°C"),
		within("t_max_test", 40, 260, "°C"), within("n_test", 500, 1e12, "cycles"), within("t0", 0, 150, "K"), within("ar", 0.05, 1, "pu"),
		within("alpha", 1, 30, ""), within("delta", -30, -1, ""), within("beta0", -20, 20, ""), within("beta2", 100, 3e4, "K"),
		within("gamma beta3 beta4 beta5 beta6", -5, 0.2, ""), within("c", 0, 100, ""), within("alpha_scale ea_scale gamma_scale", 0.5, 2, "pu"),
		within("bond_current", 0.1, 100, "A"), within("voltage_class", 20, 1e4, "V"), within("wire_diameter", 25, 1000, "µm"),
		within("ea", 1e-21, 4e-19, "J").ofLaws("semikron"), within("ea", 1e3, 2.5e5, "J/mol").ofLaws("lesit"), within("ea", 0.005, 2.5, "eV").ofLaws("skim63 coffin-manson"),
		within("beta1", -0.1, 0.1, "1/K").ofLaws("skim63"), within("beta1", -30, -1, "").ofLaws("cips08 norris-landzberg"),
		gives("voltage_class", overDCVoltage, 0.5, noBound)),
	in("law.curve", within("tj_max tj_mean tj_min", -60, 250, "°C"), within("swing", 1, 250, "K"), within("cycles", 500, 1e18, "cycles")),
	in("life",
		within("hours_per_year", 25, 366*24, "h"), within("starts_per_year", 0, 1e7, "a year"), within("calendar_years", 0.25, 100, "years"), within("used", 0, 1, "pu"),
		gives("starts_per_year", partTimeRun, 0, 100)),
	in("life.mission", within("peak", 0.01, 1e7, "A"), gives("peak", overDeviceCurrent, 0.005, noBound)),
	in("ageing",
		within("on_state_rise thermal_rise diode_on_state_rise diode_thermal_rise", 0, 1.5, "pu"), within("onset degraded_share", 0, 1, "pu"),
		within("k", 1, 100, ""), within("gain", 0.01, 1e4, "A/V²"), within("threshold_drift", -0.05, 0, "V/K"),
		within("mobility_exponent", 0, 5, ""), within("bias_current", 1e-3, 300, "A")),
	in("scatter", within("cycles", 0, 2, "pu"), within("constants on_state switching thermal", 0, 0.3, "pu")),
	in("bench", within("swing", 5, 250, "K"), within("t_max", 40, 260, "°C"), within("t_on t_off", 1e-3, 1000, "s")),
}

// rangedKey is one key of [plausible].
type rangedKey struct {
	table, key string
	order      int
	ranges     []*keyRange // those of the value itself come first
}

// rangedKeys returns them by their whole dotted names.
var rangedKeys = sync.OnceValue(func() map[string]*rangedKey {
	all := map[string]*rangedKey{}
	for _, group := range plausible {
		for _, table := range group.tables {
			for k, r := range group.ranges {
				for _, key := range r.keys {
					name := join(table, key)
					if all[name] == nil {
						all[name] = &rangedKey{table: table, key: key, order: len(all)}
					}
					all[name].ranges = append(all[name].ranges, &group.ranges[k])
				}
			}
		}
	}
	return all
})
