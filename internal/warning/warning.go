// Package warning words warnings, and puts those that matter most first.
package warning

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	assumed     = "assumed: "                         // starts a routine assumption, after any name of a file or a section
	implausible = ", outside the plausible range of " // follows a value of a study that may be in the wrong unit
	stray       = ", far from the other readings"     // follows a reading that may be a fault of its sensor
)

// Assumed words routine assumptions as one warning, which [Ordered] puts last.
func Assumed(assumptions ...string) string { return assumed + strings.Join(assumptions, "; ") }

// Implausible words a warning about a value of a study that is outside its range. [Ordered] puts it first.
func Implausible(value, plausible, remedy string) string {
	return value + implausible + plausible + "; " + remedy
}

// Stray words a warning about a reading that lies far from the rest of its record.
func Stray(reading, rest string) string { return reading + stray + rest }

// Untested returns a warning if most of a damage comes from cycles outside the law's tested range.
// It takes that share from 0 to 1, words for the damage, and the reason that the law gives.
func Untested(share float64, damage, reason string) []string {
	if !(share > 0.5) {
		return nil
	}
	return []string{Extrapolated(fmt.Sprintf("%.0f %% of %s", 100*share, damage), reason)}
}

// Extrapolated says that a part of a damage comes from cycles outside the law's tested range.
func Extrapolated(part, reason string) string {
	return part + " comes from cycles outside the law's tested range, so the life is an extrapolation: " + reason
}

// Ordered joins lists of warnings in the order given, without repeats, with implausible values first and the
// routine assumptions last. Give those about the inputs first: where an input is wrong, nothing else matters.
func Ordered(lists ...[]string) []string {
	var first, middle, routine []string
	for _, text := range slices.Concat(lists...) {
		switch {
		case slices.Contains(middle, text) || slices.Contains(routine, text):
		case slices.ContainsFunc(first, func(said string) bool { return strings.HasSuffix(text, said) }): // also after the name of a variant
		case strings.Contains(text, implausible):
			first = append(first, text)
		case strings.HasPrefix(text, assumed) || strings.Contains(text, ": "+assumed):
			routine = append(routine, text)
		default:
			middle = append(middle, text)
		}
	}
	return slices.Concat(first, middle, routine)
}

// Explained is an error that names the implausible value or the stray reading that may have caused it.
type Explained struct{ Err error }

func (e Explained) Error() string { return e.Err.Error() }

// Unwrap returns e.Err.
func (e Explained) Unwrap() error { return e.Err }

// Explain starts an error with those of the warnings that are about an implausible value or a stray reading, unless it is [Explained] already.
// An error ends the work before any warning is shown, and a wrong unit often ends in an error about something else.
func Explain(err error, warnings []string) error {
	if err == nil || errors.As(err, new(Explained)) {
		return err
	}
	causes := slices.DeleteFunc(Ordered(warnings), func(text string) bool { return !strings.Contains(text, implausible) && !strings.Contains(text, stray) })
	if len(causes) == 0 {
		return err
	}
	return Explained{fmt.Errorf("%s. The error that followed: %w", strings.Join(causes, ". "), err)}
}

// List joins phrases as "a, b and c".
func List(phrases []string) string {
	if len(phrases) < 2 {
		return strings.Join(phrases, "")
	}
	return strings.Join(phrases[:len(phrases)-1], ", ") + " and " + phrases[len(phrases)-1]
}
