package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/lifetime"
)

// Law returns the lifetime law of the [law] section, which is all that it needs.
func (s *Study) Law() (lifetime.Law, error) {
	name := s.lawName()
	if name == "" {
		return lifetime.Law{}, s.missing("law.name", "give one of "+strings.Join(lifetime.Names(), ", ")+", in quotes")
	}
	constants := map[string]float64{}
	for _, key := range slices.Sorted(maps.Keys(s.doc.Law)) {
		var err error
		switch value := s.doc.Law[key]; {
		case key == "name":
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
	law, err := lifetime.New(name, constants)
	if err != nil && s.lines["law.name"] == overridden && s.lines["law"] != overridden && len(constants) > 0 && slices.Contains(lifetime.Names(), name) {
		return law, s.errorf("law.name", "[law]: %w; to leave out the study's own constants, override the whole section with law={name=%q}", err, name)
	}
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

// factorWarning says if a Semikron law is left at the factor of another kind of chip than the switch.
func (s *Study) factorWarning(c *device.Converter) string {
	if !strings.HasPrefix(s.lawName(), "semikron") || s.doc.Law["factor"] != nil || s.doc.Law["a0"] != nil {
		return ""
	}
	const lead = "the law is for silicon IGBTs of up to 1200 V, but "
	switch part := &c.Switch; {
	case part.Kind == device.MOSFET || c.Inverter() && c.Synchronous() || strings.Contains(part.Name, "SiC"):
		return lead + "the switch is a MOSFET; for SiC, Semikron gives a third of that life: set factor = 0.33 in [law], or factor = 1 to keep it"
	case part.Kind != device.Diode && part.Ratings.Voltage > 1200:
		return lead + "the switch has a higher rating; for 1700 V, Semikron gives 0.65 of that life: set factor = 0.65 in [law], or factor = 1 to keep it"
	}
	return ""
}
