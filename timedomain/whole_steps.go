package timedomain

import (
	"math"
	"slices"
)

// A caller gets signals in the steps of its own mission, also where the simulation has divided them.

// joining is how the values of the substeps give that of a step.
type joining int

const (
	atEnd joining = iota
	mean
	lowest
	highest
)

// joiner turns a signal in substeps into one in steps, chunk by chunk.
type joiner struct {
	how         joining
	parts, done int     // substeps in a step, and those of the present one
	value       float64 // of those
	steps       []float64
}

// join returns the steps that end in a chunk of substeps. They are valid until the next call.
func (j *joiner) join(substeps []float64) []float64 {
	if substeps == nil {
		return nil
	}
	j.steps = j.steps[:0]
	for _, v := range substeps {
		switch {
		case j.done == 0 || j.how == atEnd:
			j.value = v
		case j.how == mean:
			j.value += (v - j.value) / float64(j.done+1)
		case j.how == lowest:
			j.value = math.Min(j.value, v)
		default:
			j.value = math.Max(j.value, v)
		}
		if j.done++; j.done == j.parts {
			j.steps, j.done = append(j.steps, j.value), 0
		}
	}
	return j.steps
}

// traceHook returns one hook for Options.FineTrace and Options.Trace, or nil if both are.
func traceHook(fine, whole func(*Trace) error, parts int) func(*Trace) error {
	if whole == nil {
		return fine
	}
	if parts > 1 {
		whole = inWholeSteps(whole, parts)
	}
	if fine == nil {
		return whole
	}
	return func(t *Trace) error {
		if err := fine(t); err != nil {
			return err
		}
		return whole(t)
	}
}

// inWholeSteps returns a hook for a trace in substeps, which calls one for the trace in steps.
func inWholeSteps(hook func(*Trace) error, parts int) func(*Trace) error {
	var joiners []*joiner
	return func(fine *Trace) error {
		t, next := *fine, 0
		join := func(how joining, signals ...*[]float64) {
			for _, signal := range signals {
				if next == len(joiners) {
					joiners = append(joiners, &joiner{how: how, parts: parts})
				}
				*signal, next = joiners[next].join(*signal), next+1
			}
		}
		t.First, t.Substeps, t.Devices = fine.First/parts, 1, slices.Clone(fine.Devices)
		join(atEnd, &t.Reference, &t.Current, &t.Torque, &t.Speed, &t.FSw, &t.FOut, &t.ModulationIndex, &t.Angle)
		for j := range t.Devices {
			d := &t.Devices[j]
			join(mean, &d.Loss)
			join(atEnd, &d.Tj)
			join(lowest, &d.Valley)
			join(highest, &d.Peak)
		}
		if len(t.Current) == 0 {
			return nil
		}
		return hook(&t)
	}
}

// keepWholeSteps moves each Tj that was kept in substeps to r.Fine, and leaves that in steps.
func (r *Result) keepWholeSteps() {
	join := func(how joining, substeps []float64) []float64 {
		return (&joiner{how: how, parts: r.Substeps}).join(substeps)
	}
	r.Fine = slices.Clone(r.Devices)
	for j := range r.Devices {
		d := &r.Devices[j]
		d.Tj = join(atEnd, d.Tj)
		if e := d.Envelope; e != nil {
			d.Envelope = &Envelope{Peak: join(highest, e.Peak), Valley: join(lowest, e.Valley),
				RippleFree: join(atEnd, e.RippleFree), Periods: join(atEnd, e.Periods), RippleDamage: e.RippleDamage}
		}
	}
}
