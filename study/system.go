package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
)

type coolingSection struct {
	Ambient *quantity `toml:"ambient"`
	networkKeys
	Join      device.Join `toml:"join"`
	Positions int         `toml:"positions"`
	Separate  bool        `toml:"separate"`
}

// System returns the study's hardware, loop and law, with warnings. A study that
// takes a value from a profile has none without it: use [Study.Open].
func (s *Study) System() (model.System, []string, error) {
	if err := s.checkSections(); err != nil {
		return model.System{}, nil, err
	}
	onlyOfMission := func(q *quantity) bool { return q.key == "vehicle.slope" || q.key == "motor.i_d" }
	if columns := slices.DeleteFunc(s.columns(), onlyOfMission); len(columns) > 0 {
		return model.System{}, nil, s.needsColumn(columns[0])
	}
	if s.doc.Vehicle != nil && s.doc.Motor != nil && (s.doc.Motor.Speed == nil || s.doc.Motor.Speed.column != "") {
		return model.System{}, nil, s.errorf("vehicle", "[vehicle] takes the motor's speed from a road speed; give a profile, or a speed in rpm in [motor]")
	}
	if s.doc.Converter.Parallel.auto {
		return model.System{}, nil, s.errorf("converter.parallel", `[converter] parallel = "auto" needs a profile's peak current; give a profile, or a number`)
	}
	system, warnings, err := s.system(nil)
	if err == nil && system.Motor != nil {
		err = s.checkLoad(&system, 0, math.Abs(system.Motor.Speed))
	}
	return system, warnings, err
}

// needsColumn returns the error for a key that names a column, where there is no profile.
func (s *Study) needsColumn(q *quantity) error {
	return s.errorf(q.key, "%s names the column %q; give a profile that has it, or a number without quotes", describe(q.key), q.column)
}

// checkSections reports what every system needs and the study lacks.
func (s *Study) checkSections() error {
	switch d := &s.doc; {
	case d.Converter == nil:
		return s.missing("converter", `give topology, v_dc and f_sw; "wearbode init" writes a whole study`)
	case d.Converter.VDC == nil:
		return s.missing("converter.v_dc", "give the DC voltage in V, or the name of its column")
	case d.Converter.FSw == nil:
		return s.missing("converter.f_sw", "give the switching frequency in Hz, or 0 for none")
	case d.Switch == nil:
		return s.missing("switch", "give its losses and thermal network, or name a vendor's model with file")
	case d.Cooling == nil || d.Cooling.Ambient == nil:
		return s.missing("cooling.ambient", "give the temperature of the air or coolant in °C, or the name of its column")
	}
	return nil
}

// system builds the system, given the typical value of each column by its key.
func (s *Study) system(typical map[string]float64) (model.System, []string, error) {
	system, warnings, err := s.build(typical)
	if err == nil {
		return system, warning.Ordered(s.Warnings(), warnings), nil
	}
	var ofColumns []string
	for _, q := range s.columns() {
		ofColumns = append(ofColumns, columnWarning(q.key, q.column, "has a mean of", typical[q.key], typical[q.key])...)
	}
	return system, nil, s.explain(err, ofColumns...)
}

func (s *Study) build(typical map[string]float64) (system model.System, warnings []string, err error) {
	if system.Converter, err = s.converter(typical); err != nil {
		return system, nil, err
	}
	if warnings, err = s.addParts(&system.Converter); err != nil {
		return system, nil, err
	}
	if err := s.addMotor(&system); err != nil {
		return system, nil, err
	}
	keys := s.doc.Cooling
	system.Cooling = device.Cooling{Ambient: keys.Ambient.or(typical), Join: keys.Join, Positions: keys.Positions, Separate: keys.Separate}
	if system.Cooling.Sink, err = s.network("cooling", keys.networkKeys); err != nil {
		return system, nil, err
	}
	if system.Law, err = s.Law(); err != nil {
		return system, nil, err
	}
	if system.Loop, err = s.loop(); err != nil {
		return system, nil, err
	}
	if err := cmp.Or(s.addLimits(&system), s.addOuter(&system)); err != nil {
		return system, nil, err
	}
	if err := system.Check(); err != nil {
		return system, nil, s.located(err)
	}
	return system, slices.Concat(warnings, s.halfUsedDesign(&system), s.overriddenLimit(&system), s.assumptions(&system)), nil
}

func (s *Study) addParts(c *device.Converter) (warnings []string, err error) {
	if c.Switch, warnings, err = s.part("switch", s.doc.Switch); err != nil {
		return nil, err
	}
	var more []string
	switch {
	case c.Topology == device.DC:
	case s.doc.Diode != nil:
		c.Diode = new(device.Part)
		*c.Diode, more, err = s.part("diode", s.doc.Diode)
	case c.Switch.Kind == device.IGBT && s.doc.Switch.fromVendor():
		c.Diode, more, err = s.packagedDiode(s.doc.Switch)
	}
	return mergeWarnings(warnings, more), err
}

// assumptions says what a valid system assumes that its author may not have meant.
func (s *Study) assumptions(system *model.System) []string {
	c := &system.Converter
	warnings := append(s.unusedKeys(c), s.semikronWarnings(c)...)
	if assumed := system.Law.Assumed(); len(assumed) > 0 {
		warnings = append(warnings, "the law assumes "+strings.Join(assumed, ", ")+"; give your device's values in [law]")
	}
	if text := system.Law.Extrapolation(); text != "" {
		if len(c.Parts()) > 1 && s.doc.Law["diode_factor"] == nil {
			text += "; the curves hold for the diode too, unless you set diode_factor in [law]"
		}
		warnings = append(warnings, warning.Assumed(text))
	}
	if c.Inverter() && len(system.Cooling.Sink.R) > 0 && system.Cooling.Positions == 0 {
		warnings = append(warnings, warning.Assumed(fmt.Sprintf("all %d switch positions heat the one heat sink; set positions in [cooling] to confirm or change that", c.Positions())))
	}
	if c.Inverter() && c.Switch.Kind == "" && c.Diode == nil {
		warnings = append(warnings, warning.Assumed(`the switch is a MOSFET, since there is no [diode]; set kind = "mosfet" in [switch] to confirm that`))
	}
	return warnings
}

// Thermal returns a system for work that starts from the loss, with warnings. It has
// no loop. A single switch needs only [law] and its thermal network, and has no losses.
// Other topologies need theirs, since their devices share a heat sink.
func (s *Study) Thermal() (model.System, []string, error) {
	if s.doc.Cooling != nil && s.doc.Cooling.Ambient != nil {
		return s.thermal(s.doc.Cooling.Ambient)
	}
	system, warnings, err := s.thermal(&quantity{number: 25})
	return system, append(warnings, "[cooling] has no ambient, so 25 °C is taken"), err
}

// ThermalRise is [Study.Thermal] for work to which the ambient temperature does
// not matter, such as the weight at a given Tj. That temperature is 0 °C.
func (s *Study) ThermalRise() (model.System, []string, error) { return s.thermal(&quantity{}) }

func (s *Study) thermal(ambient *quantity) (model.System, []string, error) {
	if s.doc.Switch == nil {
		return model.System{}, nil, s.missing("switch", "give its thermal network as foster = { r = [...], tau = [...] }")
	}
	bare, part := *s, *s.doc.Switch
	cooling, converter := *cmp.Or(s.doc.Cooling, &coolingSection{}), *cmp.Or(s.doc.Converter, &converterSection{})
	bare.doc.Loop, bare.doc.Outer, bare.doc.Cooling, bare.doc.Converter, bare.doc.Switch = nil, nil, &cooling, &converter, &part
	cooling.Ambient = ambient
	if cmp.Or(converter.Topology, device.DC) == device.DC {
		converter.VDC, converter.FSw = new(quantity), new(switchingFrequency)
		if !part.fromVendor() {
			part.numbers = numbers{ROn: []float64{math.SmallestNonzeroFloat64}}
		}
	}
	return bare.System()
}
