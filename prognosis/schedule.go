package prognosis

import (
	"slices"
	"sort"

	"example.org/wearbode/model"
)

// schedule puts rests into a mission: its passes are cut into runs of equal length,
// and each run is followed by a rest without current.
type schedule struct {
	passes, runs int
	rest         int // samples
}

// apply returns the mission with the rests. In a rest the currents, the speed and the output frequency
// are zero, and the other signals have the value with which the next run starts.
func (p schedule) apply(m model.Mission) model.Mission {
	for _, signal := range m.Signals() {
		*signal = &scheduledSignal{p, *signal, slices.Contains([]*model.Signal{&m.Current, &m.FOut, &m.Speed, &m.ID}, signal)}
	}
	return m
}

// scheduledSignal is one signal of a mission under a schedule. It holds no samples of its own.
type scheduledSignal struct {
	schedule
	source     model.Signal
	zeroAtRest bool
}

// Len returns the number of samples, the rests included.
func (s *scheduledSignal) Len() int { return s.passes*s.source.Len() + s.runs*s.rest }

// operated returns the number of samples, without the rests, ahead of a run.
func (s *scheduledSignal) operated(run int) int {
	return int(int64(run) * int64(s.passes*s.source.Len()) / int64(s.runs))
}

// ReadAt fills dst with the samples from index first on.
func (s *scheduledSignal) ReadAt(dst []float64, first int) error {
	length := s.source.Len()
	for len(dst) > 0 {
		run := sort.Search(s.runs, func(run int) bool { return s.operated(run+1)+(run+1)*s.rest > first })
		at, end := first-run*s.rest, s.operated(run+1)
		var part []float64
		var err error
		if at < end {
			part = dst[:min(len(dst), end-at, length-at%length)]
			err = s.source.ReadAt(part, at%length)
		} else {
			part = dst[:min(len(dst), end+s.rest-at)]
			err = s.fillRest(part, end%length)
		}
		if err != nil {
			return err
		}
		dst, first = dst[len(part):], first+len(part)
	}
	return nil
}

// fillRest fills dst for a rest after which the source goes on at sample next.
func (s *scheduledSignal) fillRest(dst []float64, next int) (err error) {
	var value [1]float64
	if !s.zeroAtRest {
		err = s.source.ReadAt(value[:], next)
	}
	for k := range dst {
		dst[k] = value[0]
	}
	return err
}
