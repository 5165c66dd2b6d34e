package spectral_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/fft"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/spectral/internal/synthetic"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/validate"
)

var (
	inverterRecords = flag.Int("inverter-records", 60, "synthetic records in TestSyntheticInverterRecords")
	inverterSpectra = flag.Int("inverter-spectra", 2, "synthetic PSDs in TestSyntheticInverterSpectra")
)

// The margins of the verdicts on inverters were chosen on seeds below 5,000,000.
const firstInverterSeed = 5_000_000

// checkErrorLimits runs seeded loads side by side, and checks the verdict on every device. It allows a share of unreliable verdicts.
func checkErrorLimits(t *testing.T, loads int, mostUnreliable float64, run func(seed uint64) (*validate.Result, error)) {
	var factors []float64
	var lock sync.Mutex
	verdicts := map[spectral.Trust]int{}
	t.Run("loads", func(t *testing.T) {
		for i := range uint64(loads) {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				t.Parallel()
				r, err := run(firstInverterSeed + i)
				if errors.Is(err, timedomain.ErrRunaway) {
					t.Skip(err)
				}
				expect.NoError(t, err)
				for j, d := range r.Devices {
					checkVerdict(t, "the estimate for the "+d.Name, r.Ratio(j, d.Method), d.Verdict, "run wearbode")
				}
				d := r.Devices[r.Weakest()]
				lock.Lock()
				defer lock.Unlock()
				factors = append(factors, factor(r.Ratio(r.Weakest(), d.Method)))
				verdicts[d.Verdict.Trust]++
			})
		}
	})
	n := logAccuracy(t, factors, verdicts)
	if n >= 50 && (factors[n/2] > 1.2 || float64(verdicts[spectral.Unreliable]) > mostUnreliable*float64(n)) || verdicts[spectral.Unreliable] == n {
		t.Error("the estimate or its verdicts have become worse")
	}
}

func TestSyntheticInverterRecords(t *testing.T) {
	checkErrorLimits(t, *inverterRecords, 0.2, func(seed uint64) (*validate.Result, error) {
		system, mission := drawInverterMission(seed)
		return validate.Run(t.Context(), system, mission, validate.Options{})
	})
}

// The diode is hottest in the first periods of a step in which the output slows down, and much cooler at its end.
func TestAPeakEarlyInAStepIsInTheEnvelope(t *testing.T) {
	system, mission := drawInverterMission(firstInverterSeed + 533)
	r := expect.Must(validate.Run(t.Context(), system, mission, validate.Options{}))
	expect.Near(t, "the diode's ratio", r.Ratio(1, spectral.AlphaNorm), 1, 0.3)
}

func TestSyntheticInverterSpectra(t *testing.T) {
	testenv.Slow(t)
	checkErrorLimits(t, *inverterSpectra, 0.2, func(seed uint64) (*validate.Result, error) {
		system, load := drawInverterSpectrum(seed)
		r, err := validate.RunSpectrum(t.Context(), system, load, validate.RecordOptions{Records: 4, Seed: seed})
		if err != nil {
			return nil, err
		}
		return &r.Result, nil
	})
}

// inverterLaws adds the one law that laws lacks.
var inverterLaws = append(slices.Clone(laws), mustLaw("semikron-no-baseplate", nil))

// drawInverter returns an inverter of IGBTs or MOSFETs, which 100 A warms by 25 to 90 K.
func drawInverter(d synthetic.Generator, law lifetime.Law) model.System {
	network := func(resistance float64) device.Foster {
		f, scale := device.Foster{R: []float64{0.03, 0.07, 0.5, 0.4}, Tau: []float64{0.0005, 0.0024, 0.026, 0.065}}, d.LogBetween(0.3, 4)
		for k := range f.R {
			f.R[k], f.Tau[k] = resistance*f.R[k]*d.LogBetween(0.5, 2), f.Tau[k]*scale*d.LogBetween(0.7, 1.4)
		}
		return f
	}
	path := func(v0, rOn, eSw float64) device.Linear {
		warm := []float64{1, 1.25}[:1+d.IntN(2)]
		at := func(cold float64) []float64 {
			return synthetic.Fill(len(warm), func(k int) float64 { return cold * warm[k] })
		}
		return device.Linear{Temperatures: []float64{25, 125}[:len(warm)], V0: []float64{v0}, ROn: at(rOn), ESw: at(eSw), IRef: 100, VRef: 600}
	}
	c := device.Converter{Topology: device.ThreePhase, VDC: 600, FSw: d.LogBetween(2e3, 12e3), FOut: d.LogBetween(0.3, 400),
		ModulationIndex: d.Between(0.05, 1), PowerFactor: d.Between(0.6, 1)}
	if d.IntN(4) == 0 {
		c.Topology = []device.Topology{device.HalfBridge, device.FullBridge}[d.IntN(2)]
	}
	if d.IntN(3) == 0 {
		c.Switch = device.Part{Forward: path(0, 0.012, 0.003), Thermal: network(1)}
	} else {
		c.Switch, c.Diode = device.Part{Forward: path(0.9, 0.008, 0.018), Thermal: network(1)}, &device.Part{Forward: path(0.8, 0.007, 0.007), Thermal: network(1.7)}
	}
	s := model.System{Converter: c, Law: law, Cooling: device.Cooling{Ambient: d.Between(20, 70), Positions: []int{1, 0, 0}[d.IntN(3)]}}
	copies, sink := float64(max(s.Cooling.Positions, c.Positions()*(1-s.Cooling.Positions))), 0.0
	if d.IntN(5) > 0 {
		sink, s.Cooling.Join = d.LogBetween(0.2, 3), []device.Join{device.JoinCauer, device.JoinFoster}[d.IntN(2)]
		s.Cooling.Sink = device.Foster{R: []float64{sink / copies}, Tau: []float64{d.LogBetween(2, 200)}}
	}
	loss := c.Loss(c.Nominal(100), device.Pair{100, 100})
	factor := d.LogBetween(25, 90) / (2*loss[0] + sink*(loss[0]+loss[1]))
	for _, f := range []device.Foster{c.Switch.Thermal, s.Cooling.Sink} {
		copy(f.R, synthetic.Fill(len(f.R), func(k int) float64 { return factor * f.R[k] }))
	}
	if c.Diode != nil {
		copy(c.Diode.Thermal.R, synthetic.Fill(4, func(k int) float64 { return factor * c.Diode.Thermal.R[k] }))
	}
	return s
}

// drawInverterMission puts a load of any family through an inverter. A third of the loads wobble about a
// high mean, and a third of the inverters are drives whose speed changes, stops and may reverse.
func drawInverterMission(seed uint64) (model.System, model.Mission) {
	d := synthetic.NewGenerator(seed)
	s, n := drawInverter(d, inverterLaws[d.IntN(len(inverterLaws))]), fft.QuickLength(int(d.LogBetween(100, 2000)))
	load, depth := synthetic.Scaled(synthetic.Families[seed%uint64(len(synthetic.Families))].Draw(d, n), 1), 1.0
	if d.IntN(3) == 0 {
		depth = d.LogBetween(0.02, 0.6)
	}
	m := model.Mission{Step: d.LogBetween(0.02, 5), Once: d.IntN(6) == 0, Current: model.Samples(synthetic.Fill(n, func(k int) float64 { return 100 * (1 - depth + depth*load[k]) }))}
	if d.IntN(4) == 0 {
		m.Step = d.LogBetween(0.001, 600)
	}
	switch kind := d.IntN(18); {
	case kind == 0:
		s.Converter.FOut = 0
	case kind < 7:
		speed := synthetic.Scaled([]func(int) []float64{d.Cruising, d.Steps, d.DutyCycle, d.Noise, d.Tones, func(int) []float64 { return load }}[kind-1](n), d.LogBetween(2, 400))
		m.FOut, s.Converter.Sign = model.Samples(speed), []device.Sign{device.PowerSign, device.TorqueSign}[d.IntN(2)]
	}
	return s, m
}

// drawInverterSpectrum returns a PSD of a few straight lines, which may reach far beyond the output frequency.
func drawInverterSpectrum(seed uint64) (model.System, validate.Spectrum) {
	d := synthetic.NewGenerator(seed)
	s := drawInverter(d, inverterLaws[d.IntN(len(inverterLaws))])
	psd := spectral.PSD{Hz: []float64{d.LogBetween(0.003, 3)}, Density: []float64{1}}
	for k := range 1 + d.IntN(3) {
		ratio := d.LogBetween(1.2, 12)
		psd.Hz, psd.Density = append(psd.Hz, psd.Hz[k]*ratio), append(psd.Density, psd.Density[k]*math.Pow(ratio, d.Between(-3, 0.5)))
	}
	last := len(psd.Hz) - 1
	if d.IntN(4) == 0 { // the faint floor of a fast log
		floor, top := d.LogBetween(1e-4, 2e-2)*expect.Must(psd.Bands()).Variance(), max(500, 4*psd.Hz[last])
		psd.Hz, psd.Density = append(psd.Hz, 2*psd.Hz[last], top), append(psd.Density, floor/top, floor/top)
	}
	bands, means := expect.Must(psd.Bands()), max(0, d.Between(-2, 10)) // the mean, in deviations
	deviation, variance := 100/(means+3), bands.Variance()
	return s, validate.Spectrum{Of: validate.Current, Mean: means * deviation, Bands: bands.Shaped(func(float64) float64 { return deviation * deviation / variance })}
}
