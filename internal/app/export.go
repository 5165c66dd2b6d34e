package app

import (
	"errors"
	"io"
	"math"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// Export is the part of a request that writes a linear system for other tools.
type Export struct {
	Out        []string        // paths, whose extensions choose the formats
	SampleTime float64         // s, of the discrete form; 0 for none
	Discretise transfer.Method // how to sample; empty is Tustin's rule, and for a prefilter's C header transfer.HoldEnd

	kind export.Kind // decides the formats that are allowed; empty for a linear system
}

// to returns the export with other files.
func (e Export) to(paths []string) Export {
	e.Out = paths
	return e
}

// reserve checks the export, and that its files can be written, before the long work.
func (e Export) reserve(j *Job, kind output.Kind) error {
	if err := e.check(); err != nil {
		return err
	}
	return j.Files.Reserve(kind, e.Out...)
}

// check returns a usage error unless the formats of the files have what they need.
func (e Export) check() error {
	switch {
	case e.SampleTime == 0:
	case !(e.SampleTime > 0) || math.IsInf(e.SampleTime, 0):
		return usage.Errorf("Options.SampleTime is %g; give it in seconds, above zero", e.SampleTime)
	case e.Discretise != "" && e.Discretise != transfer.Tustin && e.Discretise != transfer.Hold && e.Discretise != transfer.HoldEnd:
		return usage.Errorf("Options.Discretise is %q; give %s or %s, or %s for a prefilter", e.Discretise, transfer.Tustin, transfer.Hold, transfer.HoldEnd)
	}
	for _, path := range e.Out {
		if err := e.kind.CheckPath(path, e.SampleTime); errors.Is(err, export.ErrNoSampleTime) {
			return usage.Errorf("%w; give it with Options.SampleTime", err)
		} else if err != nil {
			return usage.Wrap(err)
		}
	}
	return nil
}

// write gives the model its sample time, and writes it to each file.
func (e Export) write(j *Job, m *export.Model) error {
	for _, path := range e.Out {
		if m.SampleTime, m.Method = e.SampleTime, e.Discretise; m.Method == "" && m.Kind == export.Prefilter && isHeader(path) {
			m.Method = transfer.HoldEnd
		}
		if err := j.write(path, func(w io.Writer) error { return m.Write(w, path) }); err != nil {
			return err
		}
	}
	return nil
}
