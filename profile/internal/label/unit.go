// Package label reads the names of columns: their units, and what they hold.
package label

import (
	"math"
	"slices"
	"strings"
)

// The SI units of the quantities that are converted.
const (
	Seconds = "s"
	Amperes = "A"
	Volts   = "V"
	Watts   = "W"
	Celsius = "°C"
)

// The SI units of quantities that can be asked for, but that only [Factor] converts.
const (
	NewtonMetres    = "Nm"
	MetresPerSecond = "m/s"
)

// Unit converts a value as written: value × Scale + Offset is in SI.
type Unit struct {
	SI            string
	Scale, Offset float64 // Scale is 0 when the spelling is ambiguous
}

// spellings lists the units in lower case, without a plural s.
var spellings = []struct {
	unit  Unit
	names string
}{
	{Unit{Seconds, 1, 0}, "s sec second sek sekunde sekunden seconde segundo с сек 秒"},
	{Unit{Seconds, 1e-3, 0}, "ms msec millisecond millis millisec msek millisekunde millisekunden milliseconde milisegundo мс 毫秒"},
	{Unit{Seconds, 1e-6, 0}, "us usec microsecond micros мкс"},
	{Unit{Seconds, 1e-9, 0}, "ns nsec nanosecond nanos"},
	{Unit{Seconds, 1e-12, 0}, "ps picosecond"},
	{Unit{Seconds, 60, 0}, "min minute minuten minuto мин"},
	{Unit{Seconds, 3600, 0}, "h hr hour std stunde stunden heure hora ч"},
	{Unit{Seconds, 86400, 0}, "d day tage"},
	{Unit{Seconds, 7 * 86400, 0}, "week"},
	{Unit{Seconds, 365.25 * 86400, 0}, "year yr"},
	{Unit{Amperes, 1, 0}, "a amp ampere ampère а"},
	{Unit{Amperes, 1e-3, 0}, "ma mamp milliamp milli-amp milliampere milliampère ма"},
	{Unit{Amperes, 1e-6, 0}, "ua microamp microampere"},
	{Unit{Amperes, 1e-9, 0}, "na nanoampere"},
	{Unit{Amperes, 1e3, 0}, "ka kamp kiloamp kiloampere ка"},
	{Unit{Volts, 1, 0}, "v volt"},
	{Unit{Volts, 1e-3, 0}, "mv millivolt"},
	{Unit{Volts, 1e-6, 0}, "uv microvolt"},
	{Unit{Volts, 1e3, 0}, "kv kilovolt"},
	{Unit{Watts, 1, 0}, "w watt"},
	{Unit{Watts, 1e-3, 0}, "milliwatt"},
	{Unit{Watts, 1e-6, 0}, "uw microwatt"},
	{Unit{Watts, 1e3, 0}, "kw kilowatt квт"},
	{Unit{Watts, 1e6, 0}, "megawatt"},
	{Unit{Watts, 0, 0}, "mw"},
	{Unit{Celsius, 1, 0}, "c °c degc celsius degreec degreesc degreecelsius degreescelsius gradc oc"},
	{Unit{Celsius, 1, -273.15}, "k °k degk kelvin"},
	{Unit{Celsius, 5.0 / 9, -160.0 / 9}, "f °f degf fahrenheit"},
}

// otherUnits are recognised in names and rows of units, and never converted.
const otherUnits = "hz khz mhz rpm nm knm % pu p.u. ohm mohm ω mω ah mah wh kwh j mj m/s km/h kph mph rad/s 1/s 1/min " +
	"deg rad va kva var kvar bar pa kpa w/m2 w/m² w/m^2 mm um cycles ° pct percent n·m n.m n*m n-m"

// multiples gives, for units that the reader of profiles leaves as they are, the factor of each spelling.
var multiples = map[string]map[string]float64{
	"Hz":     {"hz": 1, "1/s": 1, "khz": 1e3, "rad/s": 1 / (2 * math.Pi)},
	"pu":     {"pu": 1, "p.u.": 1, "-": 1, "%": 0.01, "pct": 0.01, "percent": 0.01},
	"rad":    {"rad": 1, "deg": math.Pi / 180, "degree": math.Pi / 180, "°": math.Pi / 180},
	"m/s":    {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704},
	"rad/s":  {"rad/s": 1, "deg/s": math.Pi / 180, "1/s": 2 * math.Pi, "rpm": math.Pi / 30, "krpm": 1e3 * math.Pi / 30},
	"var":    {"var": 1, "va": 1, "w": 1, "kvar": 1e3, "kva": 1e3, "mvar": 1e6},
	"Ω":      {"ohm": 1, "kohm": 1e3, "mohm": 1e-3, "milliohm": 1e-3, "uohm": 1e-6},
	"µm":     {"um": 1, "mm": 1e3, "m": 1e6, "mil": 25.4},
	"cycles": {"cycle": 1, "cyc": 1, "zyklen": 1, "count": 1, "n": 1, "#": 1, "1": 1, "-": 1},
}

// Factor returns what takes a number in unit to base, or 0.
func Factor(unit, base string) float64 {
	if u, ok := ParseUnit(unit); ok && u.SI == base && u.Offset == 0 {
		return u.Scale
	}
	if base == NewtonMetres {
		return torqueFactor(unit)
	}
	if speed := speedUnit(Words(unit), isQuotient(unit)); speed != "" {
		return multiples[base][speed]
	}
	word := strings.ReplaceAll(fold(unit), "ω", "ohm")
	if len(word) > 3 && !strings.Contains(word, "/") { // a plural, which "ms" is not
		word = strings.TrimSuffix(word, "s")
	}
	return multiples[base][word]
}

// fold removes what varies between spellings of a unit. A degree sign is often
// mangled by a wrong code page.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case ' ', '_', 'â', '\u00a0':
			return -1
		case 'µ', 'μ':
			return 'u'
		case 'º', '˚', '¡', 'ø', '\ufffd':
			return '°'
		}
		return r
	}, strings.ReplaceAll(strings.ToLower(text), "℃", "°c"))
}

// ParseUnit recognises a unit of time, current, voltage, power or temperature.
func ParseUnit(text string) (Unit, bool) {
	text = Unbracket(text)
	switch text {
	case "mW":
		return Unit{Watts, 1e-3, 0}, true
	case "MW":
		return Unit{Watts, 1e6, 0}, true
	}
	word := fold(strings.TrimSuffix(text, "."))
	if word == "" || len(word) > 16 {
		return Unit{}, false
	}
	for _, ending := range []string{"", "s", "rms", "dc", "ac", "pk", "peak", "eff"} {
		stem, ok := strings.CutSuffix(word, ending)
		if !ok || ending == "s" && len(stem) < 2 {
			continue
		}
		for _, s := range spellings {
			if has(s.names, stem) && (len(ending) < 2 || s.unit.SI == Amperes || s.unit.SI == Volts) {
				return s.unit, true
			}
		}
	}
	return Unit{}, false
}

// IsUnit reports whether text is a unit of any kind.
func IsUnit(text string) bool {
	_, ok := ParseUnit(text)
	return ok || has(otherUnits, fold(Unbracket(text))) || isQuotient(text) && speedUnit(Words(text), true) != ""
}

// isQuotient reports whether a unit has a slash or a negative power.
func isQuotient(unit string) bool { return strings.Contains(unit, "/") || strings.Contains(unit, "-1") }

// Unbracket removes the brackets from "[A]" or "(A)".
func Unbracket(text string) string {
	text = strings.TrimSpace(text)
	if n := len(text); n >= 2 && slices.Contains([]string{"[]", "()", "{}", "<>"}, text[:1]+text[n-1:]) {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}

// has reports whether word is in a list that is separated by spaces.
func has(list, word string) bool {
	for at := 0; word != ""; {
		i := strings.Index(list[at:], word)
		if i < 0 {
			break
		}
		start, end := at+i, at+i+len(word)
		if (start == 0 || list[start-1] == ' ') && (end == len(list) || list[end] == ' ') {
			return true
		}
		at = start + 1
	}
	return false
}
