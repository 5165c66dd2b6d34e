package label

import "strings"

const poundFoot = 1.3558179483 // Nm

// torqueUnits gives the Nm in each unit of torque, by the letters of its spelling in lower case.
// "mnm" has no factor, since only its capitals tell milli from mega.
var torqueUnits = map[string]float64{
	"nm": 1, "knm": 1e3, "ncm": 1e-2, "nmm": 1e-3, "mnm": 0, "kgm": 9.80665, "kgfm": 9.80665, "kgcm": 9.80665e-2, "kgfcm": 9.80665e-2,
	"lbft": poundFoot, "lbfft": poundFoot, "lbsft": poundFoot, "ftlb": poundFoot, "ftlbf": poundFoot, "ftlbs": poundFoot,
	"lbin": poundFoot / 12, "lbfin": poundFoot / 12, "lbsin": poundFoot / 12, "inlb": poundFoot / 12, "inlbf": poundFoot / 12, "inlbs": poundFoot / 12,
	"ozin": poundFoot / 192, "ozfin": poundFoot / 192, "inoz": poundFoot / 192,
}

// torqueFactor returns the Nm in a unit, or 0.
func torqueFactor(unit string) float64 {
	if prefix, ok := map[string]float64{"mNm": 1e-3, "MNm": 1e6}[unit]; ok {
		return prefix
	}
	return torqueUnits[Key(unit)]
}

// TorqueUnit finds a unit of torque anywhere in a name, as in "torque_ft_lbs" or "torque_knm_filtered". It returns "" if there is none.
func TorqueUnit(name string) string {
	for _, unit := range []string{"mNm", "MNm"} {
		if strings.Contains(name, unit) {
			return unit
		}
	}
	words := Words(name)
	for length := 3; length > 0; length-- {
		for first := 0; first+length <= len(words); first++ {
			unit := strings.Join(words[first:first+length], "")
			if _, ok := torqueUnits[unit]; ok {
				return unit
			}
		}
	}
	return ""
}
