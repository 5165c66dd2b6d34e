package timedomain

import (
	"fmt"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/bulk"
)

// watch gathers each device's temperature statistics.
type watch struct {
	*setup
	found    []Device
	firstHot []int // the first sample above the rating, or math.MaxInt
}

func newWatch(s *setup) *watch {
	w := &watch{setup: s}
	for j := range s.devices {
		d := Device{Name: device.Role(j), TjMin: math.Inf(1), TjMax: math.Inf(-1)}
		if s.mission.Once {
			d.TjMin, d.TjMax = s.survey.startAmbient, s.survey.startAmbient
		}
		if s.options.KeepTj && !s.system.Converter.Inverter() {
			d.Tj = bulk.Floats(s.current.Len())
		}
		w.found, w.firstHot = append(w.found, d), append(w.firstHot, math.MaxInt)
	}
	return w
}

func (w *watch) add(first int, out []DeviceTrace) error {
	const absurd = 1e7 // °C
	for j, trace := range out {
		d := &w.found[j]
		low, high, sumTj, sumLoss := d.TjMin, d.TjMax, 0.0, 0.0
		for k, tj := range trace.Tj {
			sumTj, sumLoss = sumTj+tj, sumLoss+trace.Loss[k]
			if trace.Valley[k] < low {
				low = trace.Valley[k]
			}
			if trace.Peak[k] > high {
				high = trace.Peak[k]
			}
		}
		if !(high < absurd) || math.IsNaN(sumTj) {
			return fmt.Errorf("the %s's Tj reaches %.3g °C; check that the profile is a current in A, or scale it with --peak", d.Name, high)
		}
		d.TjMin, d.TjMax, d.TjMean, d.MeanLoss = low, high, d.TjMean+sumTj, d.MeanLoss+sumLoss
		if w.firstHot[j] == math.MaxInt && high > w.ratedTj[j] {
			w.firstHot[j] = first + max(slices.IndexFunc(trace.Peak, func(tj float64) bool { return tj > w.ratedTj[j] }), 0)
		}
		if d.Tj != nil {
			copy(d.Tj[first:], trace.Peak)
		}
	}
	return nil
}

// devices completes the statistics. Call it once.
func (w *watch) devices() []Device {
	for j := range w.found {
		d, n := &w.found[j], float64(w.current.Len())
		d.TjMean, d.MeanLoss = d.TjMean/n, d.MeanLoss/n
	}
	return w.found
}

// addOtherPosition takes in a position of an inverter that may get hotter than the weakest.
func (w *watch) addOtherPosition(devices [2]hottest) {
	for j := range w.found {
		w.found[j].TjMax, w.firstHot[j] = max(w.found[j].TjMax, devices[j].tj), min(w.firstHot[j], devices[j].firstBeyond)
	}
}
