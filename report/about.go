// Package report writes results as HTML pages that need no other file and no
// network, and read well on a desktop, on a phone and on paper.
//
// [Validate] and [ValidateSpectrum] run both damage paths and keep what their page
// shows. A [Fleet] compares many profiles.
package report

// About says where a result came from. Every field may be empty, and all text is shown literally.
type About struct {
	Name     string   // of the load, such as the profile's path
	Column   string   // of the profile
	Study    string   // the study's path
	Notes    []string // choices that were made for the user
	Warnings []string // those that the result itself does not hold
}
