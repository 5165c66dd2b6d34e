// Package subdivide divides the steps of signals and missions into equal parts.
package subdivide

import (
	"example.org/wearbode/model"
)

// MaxSteps is the most steps into which one pass of a mission is divided.
// Each signal that a stage keeps then takes 1.6 GB of temporary files.
const MaxSteps = 200_000_000

// Mission returns a mission with each step divided into parts, in which every signal is held.
func Mission(m model.Mission, parts int) model.Mission {
	m.Step /= float64(parts)
	for _, signal := range m.Signals() {
		*signal = Held(*signal, parts)
	}
	return m
}

// Held returns a signal that has each sample of another so many times.
func Held(s model.Signal, parts int) model.Signal {
	if parts == 1 {
		return s
	}
	return divided{source: s, parts: parts}
}

// Line is like [Held], but goes straight from each sample to the next. It holds the last.
func Line(s model.Signal, parts int) model.Signal {
	if parts == 1 {
		return s
	}
	return divided{source: s, parts: parts, straight: true}
}

type divided struct {
	source   model.Signal
	parts    int
	straight bool
}

func (d divided) Len() int { return d.source.Len() * d.parts }

func (d divided) ReadAt(dst []float64, first int) error {
	from := first / d.parts
	samples := make([]float64, min((first+len(dst))/d.parts+2, d.source.Len())-from)
	if err := d.source.ReadAt(samples, from); err != nil {
		return err
	}
	for i, part := 0, first%d.parts; len(dst) > 0; i, part = i+1, 0 {
		x := dst[:min(d.parts-part, len(dst))]
		for k := range x {
			x[k] = samples[i]
		}
		if d.straight && i+1 < len(samples) {
			for k := range x {
				x[k] += (samples[i+1] - samples[i]) * float64(part+k) / float64(d.parts)
			}
		}
		dst = dst[len(x):]
	}
	return nil
}

// Joined returns a signal with the mean of each run of so many samples.
func Joined(s model.Signal, parts int) model.Signal { return joined{s, parts} }

type joined struct {
	source model.Signal
	parts  int
}

func (j joined) Len() int { return j.source.Len() / j.parts }

func (j joined) ReadAt(dst []float64, first int) error {
	const chunkLen = 8192
	from, end := first*j.parts, (first+len(dst))*j.parts
	buffer := make([]float64, min(chunkLen, end-from))
	clear(dst)
	for k, left := 0, j.parts; from < end; from += len(buffer) {
		x := buffer[:min(len(buffer), end-from)]
		if err := j.source.ReadAt(x, from); err != nil {
			return err
		}
		for _, v := range x {
			dst[k] += v / float64(j.parts)
			if left--; left == 0 {
				k, left = k+1, j.parts
			}
		}
	}
	return nil
}
