package label

import (
	"math"
	"testing"
)

func TestUnitsInNames(t *testing.T) {
	for name, want := range map[string]string{
		"Current [mA]": "mA", "Time / s": "s", "t in ms": "ms", "current_ampere": "ampere", "currentmA": "mA", "I(mA)": "mA", "I(L1)": "A",
		"Tj_K": "K", "Battery_Temp_degC": "degC", "speed (km/h)": "km/h", "test_time_millisecond": "millisecond",
		"I_c": "", "I_min": "", "I_d": "", "Step_Time": "", "CH1": "", "meas.Current": "", "I_trafo_HV": "",
	} {
		if _, got := Split(name); got != want {
			t.Errorf("the unit of %q is %q, want %q", name, got, want)
		}
	}
}

func TestFactors(t *testing.T) {
	for units, want := range map[[2]string]float64{
		{"kHz", "Hz"}: 1e3, {"1/s", "Hz"}: 1, {"%", "pu"}: 0.01, {"Mvar", "var"}: 1e6, {"µΩ", "Ω"}: 1e-6, {"mOhms", "Ω"}: 1e-3,
		{"mils", "µm"}: 25.4, {"h", "s"}: 3600, {"ms", "µm"}: 0, {"K", "°C"}: 0, {"A", "V"}: 0,
		{"kNm", "Nm"}: 1e3, {"N·m", "Nm"}: 1, {"mph", "m/s"}: 0.44704, {"km/h", "m/s"}: 1 / 3.6, {"rpm", "m/s"}: 0, {"ms", "m/s"}: 0,
		{"1/s", "rad/s"}: 2 * math.Pi, {"U/min", "rad/s"}: math.Pi / 30, {"min^-1", "rad/s"}: math.Pi / 30, {"Hz", "rad/s"}: 0,
	} {
		if got := Factor(units[0], units[1]); got != want {
			t.Errorf("the factor of %q is %g, want %g", units, got, want)
		}
	}
}

func TestUnitsOfSpeed(t *testing.T) {
	for name, want := range map[string]string{
		"speed_rpm": "rpm", "RPM": "rpm", "omega_rad_s": "rad/s", "wheel_radps": "rad/s", "Speed (1/s)": "1/s", "speed_1_s": "1/s", "speed_per_s": "1/s",
		"Drehzahl 1/min": "rpm", "n (U/min)": "U/min", "speedKmh": "km/h", "v_km_h": "km/h", "speed_ms": "m/s", "Velocity m/s": "m/s",
		"speed_time_ms": "ms", "t_ms": "ms", "speed": "", "current_1s": "",
	} {
		if _, got := Split(name); got != want {
			t.Errorf("the unit of %q is %q, want %q", name, got, want)
		}
	}
}
