package timedomain_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/wearbode/model"
)

// A value that is exactly zero, or exactly constant, must give the damage of one that nearly is.
func TestATraceOfAnInputChangesNothing(t *testing.T) {
	each := func(signal model.Signal, change func(k int, x float64) float64) model.Samples {
		return sampled(signal.Len(), func(k int) float64 { return change(k, signal.(model.Samples)[k]) })
	}
	zeroTo := func(signal model.Signal, value float64) model.Samples {
		return each(signal, func(_ int, x float64) float64 {
			if x == 0 {
				return value
			}
			return x
		})
	}
	shaken := func(signal model.Signal) model.Samples {
		return each(signal, func(k int, x float64) float64 { return x * (1 + 1e-9*math.Sin(float64(k*k+1))) })
	}
	traces := map[string]func(m *model.Mission){
		"1e-9 Hz at rest":    func(m *model.Mission) { m.FOut = zeroTo(m.FOut, 1e-9) },
		"-1e-4 Hz at rest":   func(m *model.Mission) { m.FOut = zeroTo(m.FOut, -1e-4) },
		"1 µA without load":  func(m *model.Mission) { m.Current = zeroTo(m.Current, 1e-6) },
		"-5 mA without load": func(m *model.Mission) { m.Current = zeroTo(m.Current, -0.005) },
		"a shaken load":      func(m *model.Mission) { m.Current, m.FOut = shaken(m.Current), shaken(m.FOut) },
		"a shaken voltage":   func(m *model.Mission) { m.VDC = shaken(constant(m.Current.Len(), 600)) },
		"a shaken ambient":   func(m *model.Mission) { m.Ambient = shaken(constant(m.Current.Len(), 40)) },
	}
	cases := map[string]frozenCase{ // most have no heat sink, so that a device rests at exactly ambient
		"drive 9": frozenDrive(t, newDraws("drive", 9)), "drive 17": frozenDrive(t, newDraws("drive", 17)),
		"pause 2": frozenPauses(t, newDraws("pause", 2)), "pause 4": frozenPauses(t, newDraws("pause", 4)),
	}
	for seed := range *missionCount / 4 {
		s, m := drawDrive(uint64(seed))
		cases[fmt.Sprint("seed ", seed)] = frozenCase{system: s, mission: m}
	}
	for name, c := range cases {
		if c.mission.FOut == nil {
			c.mission.FOut = constant(c.mission.Current.Len(), c.system.Converter.FOut)
		}
		want := damages(t, c.system, c.mission)
		for trace, add := range traces {
			m := c.mission
			add(&m)
			nearAll(t, name+" with "+trace, damages(t, c.system, m), want, 1, 0.01)
		}
	}
}
