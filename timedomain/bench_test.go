package timedomain_test

import (
	"math"
	"runtime"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/device/datasheet"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// looped is a signal of any length that repeats a record, and so takes no memory.
type looped struct {
	record model.Samples
	n      int
}

func (l looped) Len() int { return l.n }

func (l looped) ReadAt(dst []float64, first int) error {
	for len(dst) > 0 {
		n := copy(dst, l.record[first%len(l.record):])
		dst, first = dst[n:], first+n
	}
	return nil
}

// formula is a signal that is worked out as it is read.
type formula struct {
	at func(share float64, k int) float64 // share runs from 0 to 1 along the signal
	n  int
}

func (f formula) Len() int { return f.n }

func (f formula) ReadAt(dst []float64, first int) error {
	for k := range dst {
		dst[k] = f.at(float64(first+k)/float64(f.n), first+k)
	}
	return nil
}

// measure reports the time per sample, and all the memory that the process has taken so far.
func measure(b *testing.B, system model.System, mission model.Mission) {
	for b.Loop() {
		simulate(b, system, mission, timedomain.Options{})
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*mission.Current.Len()), "ns/sample")
	b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
}

func withVendorPart(system model.System) model.System {
	system.Converter.Switch, _, _ = datasheet.Load("../examples/mosfet.xml", datasheet.Options{})
	system.Converter.Diode, system.Converter.Parallel = nil, 4
	return system
}

func BenchmarkDC(b *testing.B) {
	smooth := filteredNoise(1, 1<<20, 120, 30, 200)
	for k := 1; k < len(smooth); k++ {
		smooth[k] = 0.98*smooth[k-1] + 0.02*smooth[k]
	}
	noise := filteredNoise(1, 1<<20, 120, 30, 0.1)
	for _, c := range []struct {
		name   string
		system model.System
		load   model.Samples
	}{
		{"smooth", dcSystem(), smooth},
		{"noise", dcSystem(), noise},
		{"feedback/smooth", feedbackSystem(), smooth},
		{"feedback/noise", feedbackSystem(), noise},
		{"vendor/smooth", withVendorPart(dcSystem()), smooth},
	} {
		b.Run(c.name, func(b *testing.B) { measure(b, c.system, model.Mission{Step: 0.01, Current: c.load}) })
	}
}

// Run this alone to see its memory.
func BenchmarkHundredMillion(b *testing.B) {
	measure(b, dcSystem(), model.Mission{Step: 0.01, Current: looped{filteredNoise(1, 100_003, 120, 30, 20), 100_000_000}})
}

// A ramp and a ring-down leave the whole record open in the counter. The time per sample must not grow.
func BenchmarkOpenRecords(b *testing.B) {
	for _, load := range []struct {
		name string
		at   func(float64, int) float64
	}{
		{"ramp", func(share float64, _ int) float64 { return 200 * share }},
		{"ring-down", func(share float64, k int) float64 { return 100 + 90*(1-share)*(math.Abs(float64(k%8-4))/2-1) }},
	} {
		b.Run(load.name+"/2M", func(b *testing.B) { measure(b, dcSystem(), model.Mission{Step: 1, Current: formula{load.at, 2e6}}) })
		b.Run(load.name+"/20M", func(b *testing.B) { measure(b, dcSystem(), model.Mission{Step: 1, Current: formula{load.at, 20e6}}) })
	}
}

// A year of 1 s samples, no two in a row alike, for a switch and a diode with feedback.
func BenchmarkYear(b *testing.B) {
	column := func(seed uint64, mean, deviation, memory float64) model.Signal {
		return looped{filteredNoise(seed, 500_009+int(seed), mean, deviation, memory), model.SecondsPerYear}
	}
	load := model.Mission{Step: 1, Current: column(1, 110, 35, 10), Ambient: column(2, 30, 8, 1e4)}
	b.Run("load and ambient", func(b *testing.B) { measure(b, warmInverter(50), load) })
	b.Run("vendor file", func(b *testing.B) { measure(b, withVendorPart(warmInverter(50)), load) })
	turning := load
	turning.FOut = column(3, 50, 6, 100)
	b.Run("and frequency", func(b *testing.B) { measure(b, warmInverter(50), turning) })
	all := turning
	all.VDC = column(4, 600, 20, 100)
	all.ModulationIndex, all.Angle = column(5, 0.7, 0.06, 100), column(6, 0.3, 0.2, 100)
	b.Run("every column", func(b *testing.B) { measure(b, warmInverter(50), all) })
}

// Ten minutes of a drive between 125 and 375 Hz, logged at 1 kHz with noise.
func BenchmarkFastLog(b *testing.B) {
	const n = 600_000
	noise, fOut := filteredNoise(1, n, 0, 4, 0.1), sampled(n, func(k int) float64 { return 250 + 125*math.Sin(float64(k)/15e3) })
	for name, load := range map[string]func(k int) float64{
		"smooth": func(k int) float64 { return 130 + 60*math.Sin(float64(k)/1e3) },
		"steps":  func(k int) float64 { return 200 * math.Sin(float64((k/500)*(k/500))) },
	} {
		current := sampled(n, func(k int) float64 { return load(k) + noise[k] })
		b.Run(name, func(b *testing.B) {
			measure(b, warmInverter(0), model.Mission{Step: 1e-3, Current: current, FOut: fOut})
		})
	}
}

// At 2 Hz a changing load is stepped through period by period.
func BenchmarkSteppedOut(b *testing.B) {
	system := warmInverter(2)
	system.Converter.Modulation = device.SVM
	measure(b, system, model.Mission{Step: 1, Current: filteredNoise(1, 200_000, 110, 35, 10)})
}

// BenchmarkFastModeError reports how far the fast mode is from brute force. It takes minutes.
func BenchmarkFastModeError(b *testing.B) {
	frequencies := []float64{1, 2, 5, 10, 20, 50, 60, 100, 200, 400}
	for f := 1.13; f < 45; f *= 1.13 {
		frequencies = append(frequencies, f)
	}
	var share, kelvin float64
	for b.Loop() {
		for _, name := range []string{"pybamm_udds.csv", "wind_openfast_power.csv"} {
			mission := measured(b, name, 220)
			for _, f := range frequencies {
				fast := simulate(b, inverterSystem(f), mission, timedomain.Options{}).Devices
				for j, want := range simulate(b, inverterSystem(f), mission, timedomain.Options{BruteForce: true}).Devices {
					share, kelvin = max(share, math.Abs(fast[j].Damage/want.Damage-1)), max(kelvin, math.Abs(fast[j].TjMax-want.TjMax))
				}
			}
		}
	}
	b.ReportMetric(100*share, "%-damage")
	b.ReportMetric(kelvin, "K")
}
