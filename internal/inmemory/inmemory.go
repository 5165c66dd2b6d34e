// Package inmemory holds the inputs that a client has sent in place of files. They go with the
// context of its request, and the readers of profiles, tables and studies find them there by name.
package inmemory

import "context"

// Input is the content of a text file, or else columns of numbers.
type Input struct {
	Text    *string  `json:"text"`
	Columns []Column `json:"columns"`
	// FirstIndex is the index that messages give to the first row: 0 for Python, and 1 for MATLAB.
	FirstIndex int `json:"first_index"`
}

// Column is one signal.
type Column struct {
	Name   string    `json:"name"` // may end in a unit, as a file's header does; empty for none
	Rows   int       `json:"rows"`
	Times  bool      `json:"times"` // the values are dates or durations, in s from the first
	Values []float64 `json:"-"`
}

type key struct{}

// With returns a context that holds inputs by their names.
func With(ctx context.Context, inputs map[string]Input) context.Context {
	return context.WithValue(ctx, key{}, inputs)
}

// Find returns the input that stands in place of the file at path, if the context has one.
func Find(ctx context.Context, path string) (input Input, found bool) {
	inputs, _ := ctx.Value(key{}).(map[string]Input)
	input, found = inputs[path]
	return input, found
}
