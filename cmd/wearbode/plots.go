package main

import (
	"io"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/output"
)

// reservePlot checks, before the long work, that a figure can be written to path, unless that is empty.
func (j *job) reservePlot(kind output.Kind, path string) error {
	if err := chart.CheckPath(path); path != "" && err != nil {
		return usageError{err}
	}
	return j.files.Reserve(kind, path)
}

// plot writes a figure to path, unless that is empty.
func (j *job) plot(path string, figure chart.Figure) error {
	if path == "" {
		return nil
	}
	return j.files.Write(path, func(w io.Writer) error { return figure.Write(w, path) })
}
