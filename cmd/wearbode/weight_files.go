package main

import (
	"errors"
	"io"
	"math"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// exporter holds the flags of a command that writes a linear system for other tools.
type exporter struct {
	paths      []string
	sampleTime float64
	method     string
}

// exportFlags declares them for a system that the help calls what.
func exportFlags(flags *pflag.FlagSet, what string) *exporter {
	e := &exporter{}
	flags.StringArrayVar(&e.paths, "out", nil, "write "+what+" to this `FILE`: .mat .m .py .jl .json .h .csv .svg .png .pdf; may be repeated")
	flags.Float64Var(&e.sampleTime, "sample-time", 0, "add the discrete form for a sample time of so many `SECONDS`")
	flags.StringVar(&e.method, "discretise", string(transfer.Tustin), "how to sample: `tustin|zoh`")
	return e
}

// reserve checks the flags, and that the files can be written, before the long work.
func (e *exporter) reserve(j *job, kind output.Kind) error {
	switch method := transfer.Method(e.method); {
	case !j.flags.Changed("sample-time"):
		if err := j.refuse("without --sample-time", "discretise"); err != nil {
			return err
		}
	case !(e.sampleTime > 0) || math.IsInf(e.sampleTime, 0):
		return usagef("--sample-time is %g; give it in seconds, above zero", e.sampleTime)
	case method != transfer.Tustin && method != transfer.Hold:
		return usagef("--discretise is %q; give %s or %s", e.method, transfer.Tustin, transfer.Hold)
	}
	for _, path := range e.paths {
		if err := export.CheckPath(path, e.sampleTime); errors.Is(err, export.ErrNoSampleTime) {
			return usagef("%w; give it with --sample-time", err)
		} else if err != nil {
			return usageError{err}
		}
	}
	return j.files.Reserve(kind, e.paths...)
}

// write gives the model its sample time, and writes it to each file.
func (e *exporter) write(j *job, m *export.Model) error {
	m.SampleTime, m.Method = e.sampleTime, transfer.Method(e.method)
	for _, path := range e.paths {
		if err := j.files.Write(path, func(w io.Writer) error { return m.Write(w, path) }); err != nil {
			return err
		}
	}
	return nil
}
