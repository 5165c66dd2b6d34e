// Package warning words warnings, and puts those that matter most first.
package warning

import (
	"slices"
	"strings"
)

// assumed starts a routine assumption, after any name of a file or a section.
const assumed = "assumed: "

// Assumed words routine assumptions as one warning, which [Ordered] puts last.
func Assumed(assumptions ...string) string { return assumed + strings.Join(assumptions, "; ") }

// Ordered joins lists of warnings in the order given, without repeats and with the routine assumptions
// last. Give those about the inputs first: where an input is wrong, nothing else matters.
func Ordered(lists ...[]string) (all []string) {
	var routine []string
	for _, text := range slices.Concat(lists...) {
		switch {
		case slices.Contains(all, text) || slices.Contains(routine, text):
		case strings.HasPrefix(text, assumed) || strings.Contains(text, ": "+assumed):
			routine = append(routine, text)
		default:
			all = append(all, text)
		}
	}
	return append(all, routine...)
}

// List joins phrases as "a, b and c".
func List(phrases []string) string {
	if len(phrases) < 2 {
		return strings.Join(phrases, "")
	}
	return strings.Join(phrases[:len(phrases)-1], ", ") + " and " + phrases[len(phrases)-1]
}
