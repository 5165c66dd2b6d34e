package study

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/lifetime"
)

// Law returns the lifetime law of the [law] section, which is all that it needs.
func (s *Study) Law() (lifetime.Law, error) {
	if s.law != nil {
		return *s.law, nil
	}
	name := s.lawName()
	if name == "" {
		return lifetime.Law{}, s.missing("law.name", "give one of "+strings.Join(append(lifetime.Names(), lifetime.TableName), ", ")+", in quotes")
	}
	constants := map[string]float64{}
	for _, key := range slices.Sorted(maps.Keys(s.doc.Law)) {
		var err error
		switch value := s.doc.Law[key]; {
		case key == "name" || name == lifetime.TableName && (key == "curve" || key == "t_on"):
		case key == "curve":
			err = s.errorf("law.name", "[law] has a curve, which %s does not use; give name = %q, or leave the curves out", name, lifetime.TableName)
		case key == "low_swing" && value == true:
			constants[key] = 1
		case key == "low_swing" && value == false:
			constants[key] = 0
		case key == "low_swing":
			err = s.wrongType("law."+key, value, "true or false")
		default:
			constants[key], err = s.number("law."+key, value)
		}
		if err != nil {
			return lifetime.Law{}, err
		}
	}
	if name == lifetime.TableName {
		return s.tableLaw(constants)
	}
	law, err := lifetime.New(name, constants)
	if err != nil && s.lines["law.name"] == overridden && s.lines["law"] != overridden && len(constants) > 0 && slices.Contains(lifetime.Names(), name) {
		return law, s.errorf("law.name", "[law]: %w; to leave out the study's own constants, override the whole section with law={name=%q}", err, name)
	}
	if err != nil {
		return law, s.located(fmt.Errorf("[law]: %w", err))
	}
	return law, nil
}

// tableKeys are the keys of [law] that hold a maker's curves.
type tableKeys struct {
	Curves []struct {
		TjMax  *float64  `toml:"tj_max"`
		TjMean *float64  `toml:"tj_mean"`
		TjMin  *float64  `toml:"tj_min"`
		Swing  []float64 `toml:"swing"`
		Cycles []float64 `toml:"cycles"`
	} `toml:"curve"`
	OnTime struct {
		Seconds []float64 `toml:"seconds"`
		Factor  []float64 `toml:"factor"`
	} `toml:"t_on"`
}

// tableLaw returns the law of the study's curves.
func (s *Study) tableLaw(constants map[string]float64) (lifetime.Law, error) {
	var keys tableKeys
	given := maps.Clone(s.doc.Law)
	maps.DeleteFunc(given, func(key string, _ any) bool { return key != "curve" && key != "t_on" })
	if err := s.decode("law", given, reflect.ValueOf(&keys).Elem()); err != nil {
		return lifetime.Law{}, err
	}
	table := lifetime.Table{OnTime: keys.OnTime.Seconds, OnTimeFactor: keys.OnTime.Factor}
	for k, c := range keys.Curves {
		curve, levels := lifetime.Curve{Swing: c.Swing, Cycles: c.Cycles}, []lifetime.Level{""}
		for level, tj := range map[lifetime.Level]*float64{lifetime.TjMax: c.TjMax, lifetime.TjMean: c.TjMean, lifetime.TjMin: c.TjMin} {
			if tj != nil {
				curve.Tj, levels = *tj, append(levels, level)
			}
		}
		level := levels[len(levels)-1]
		if len(levels) > 2 || k > 0 && level != table.Level {
			return lifetime.Law{}, s.errorf("law.curve", "[[law.curve]] number %d: give every curve the same one of tj_max, tj_mean and tj_min", k+1)
		}
		table.Curves, table.Level = append(table.Curves, curve), level
	}
	law, err := lifetime.NewTable(table, constants)
	if err != nil {
		return law, s.located(fmt.Errorf("[law]: %w", err))
	}
	return law, nil
}

// lawName returns the law's name in lower case, or "".
func (s *Study) lawName() string {
	name, _ := s.doc.Law["name"].(string)
	return strings.ToLower(name)
}

// semikronPart matches the names of Semikron's modules.
var semikronPart = regexp.MustCompile(`(?i)semikron|(^|[^a-z])(SK|SEMi)`)

// semikronWarnings says where a study uses Semikron's published curves for a device that they are not for.
func (s *Study) semikronWarnings(c *device.Converter) (warnings []string) {
	if !strings.HasPrefix(s.lawName(), "semikron") || s.doc.Law["a0"] != nil {
		return nil
	}
	if text := s.factorWarning(c); text != "" {
		warnings = append(warnings, text)
	}
	if name := c.Switch.Name; s.doc.Switch.fromVendor() && !semikronPart.MatchString(name) {
		warnings = append(warnings, warning.Assumed(fmt.Sprintf(
			"the law, which is for Semikron's modules with aluminium bond wires, holds for %s too",
			cmp.Or(name, "this switch"))))
	}
	return warnings
}

// factorWarning says if the factor of a Semikron law is that of another kind of chip than the switch.
func (s *Study) factorWarning(c *device.Converter) string {
	const lead = "the law is for silicon IGBTs of up to 1200 V, but "
	part := &c.Switch
	sic := part.Kind == device.MOSFET || c.Inverter() && c.Synchronous() || strings.Contains(part.Name, "SiC")
	switch volts := cmp.Or(part.Ratings.Voltage, c.VDC); {
	case sic && volts > 1200:
		return fmt.Sprintf(lead+"the switch is a MOSFET for %.0f V; "+
			"Semikron's factor = 0.33 is for SiC only up to 1200 V, "+
			"so the life is not known; use the maker's curves, or tests of your own", volts)
	case s.doc.Law["factor"] != nil:
	case sic:
		return lead + "the switch is a MOSFET; for SiC up to 1200 V, Semikron gives a third of that life: " +
			"set factor = 0.33 in [law], or factor = 1 to keep it"
	case part.Kind != device.Diode && part.Ratings.Voltage > 1200:
		return lead + "the switch has a higher rating; for 1700 V, Semikron gives 0.65 of that life: set factor = 0.65 in [law], or factor = 1 to keep it"
	}
	return ""
}
