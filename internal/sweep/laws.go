package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/warning"
)

const (
	soldered = "modules with soldered chips"
	sintered = "modules with sintered chips"
	discrete = "a discrete MOSFET"
)

// testedOn gives, for each law that has published constants, the kind of package in the tests behind it.
var testedOn = []struct{ law, packaging string }{
	{"semikron-baseplate", soldered}, {"semikron-no-baseplate", soldered}, {"cips08", soldered}, {"lesit", soldered},
	{"semikron-sintered", sintered}, {"skim63", sintered},
	{"coffin-manson", discrete},
}

// Laws returns an axis with the study's law and the others that fit its device, and a note on that choice. A study
// says what its package is only through its law. If that law has no published constants, every law for modules fits.
func Laws(base Base) (a *Axis, note string, err error) {
	law, err := base.Study.Law()
	if err != nil {
		return nil, "", err
	}
	packaging := ""
	for _, t := range testedOn {
		if t.law == law.Name() {
			packaging = t.packaging
		}
	}
	a = &Axis{Keys: []string{"law.name"}, base: base}
	a.Settings = []Setting{a.setting(math.NaN(), law.Name())}
	var others []string
	for _, t := range testedOn {
		switch {
		case t.law == law.Name():
		case t.packaging == packaging || packaging == "" && t.packaging != discrete:
			a.Settings = append(a.Settings, a.setting(math.NaN(), t.law))
		default:
			others = append(others, t.law)
		}
	}
	note = fmt.Sprintf("the laws are those from tests on %s, like the study's %s", packaging, law.Name())
	if packaging == "" {
		note = "the study's law does not say what the package is, so it is compared with every law for modules"
	}
	note += fmt.Sprintf(`; for other packages there are %s: Options.Vary = "law.name=%s"`, warning.List(others), strings.Join(others, ","))
	if slices.ContainsFunc([]string{"law.factor", "law.diode_factor"}, func(key string) bool { return base.value(key) != nil }) {
		note += "; every law gets the study's factor for the chip"
	}
	return a, note, nil
}
