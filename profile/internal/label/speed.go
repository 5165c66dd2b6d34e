package label

import (
	"cmp"
	"slices"
	"strings"
)

// speedSpellings lists the units of speed by the words of each spelling, as [Words] gives them. A spelling
// that is also a time, such as the "ms" of "speed_ms", is a speed only in a name that says so.
var speedSpellings = []struct {
	unit             string
	clear, ambiguous string
}{
	{"m/s", "mps,m per s,m s 1,m sec", "m s,ms"},
	{"km/h", "km h,kmh,kph,kmph,km per h,km hr,km h 1", ""},
	{"mph", "mph,mi h", ""},
	{"rad/s", "rad s,rads,radps,rad per s,rad sec,rad per sec,rad s 1", ""},
	{"deg/s", "deg s,deg per s,deg sec,dps", ""},
	{"1/s", "rps,rev s,rev per s,rev sec", "1 s,s 1,per s,1 per s,u s,r s"},
	{"rpm", "rpm,rev min,rev per min", "1 min,min 1,per min,1 per min,u min,r min,tr min"},
	{"krpm", "krpm,k rpm", ""},
}

// SpeedWords are the words, separated by spaces, by which a name says that it is a speed.
const SpeedWords = "speed velocity vel spd omega drehzahl geschwindigkeit vitesse velocidad"

// speedUnit returns the usual spelling of a unit of speed, or "". Ambiguous spellings count only if isSpeed is set.
func speedUnit(words []string, isSpeed bool) string {
	spelling := strings.Join(words, " ")
	for _, s := range speedSpellings {
		if spelling != "" && (slices.Contains(strings.Split(s.clear, ","), spelling) || isSpeed && slices.Contains(strings.Split(s.ambiguous, ","), spelling)) {
			return s.unit
		}
	}
	return ""
}

// splitSpeed finds a unit of speed at the end of a name, as in "speed_rad_s" or "Drehzahl U/min".
func splitSpeed(name string) (base, unit string) {
	const mostWords = 3
	words := Words(name)
	for first := max(len(words)-mostWords, 0); first < len(words); first++ {
		base = strings.Join(words[:first], "_")
		if unit = speedUnit(words[first:], Mentions(base, SpeedWords)); unit != "" && Guess(base) != Seconds {
			return cmp.Or(base, name), unit
		}
	}
	return name, ""
}
