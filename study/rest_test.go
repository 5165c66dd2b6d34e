package study_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
)

// torqueOnAHill returns the torque in Nm for road speeds in m/s, which are a step in s apart.
func torqueOnAHill(t *testing.T, keys string, step float64, speeds []float64) (model.Samples, *study.Case) {
	s := expect.Must(study.Load(carStudy(t, "slope = 0.1\nmax_step = 1\n"+keys)))
	c := expect.Must(s.Bind(study.Columns{Step: step, Values: speeds}, study.Options{}))
	return expect.Must(model.Load(c.Mission.Current)), c
}

func TestNoiseAtRestAsksForNoTorque(t *testing.T) {
	for _, step := range []float64{1, 0.1, 0.01} {
		rng := rand.New(rand.NewPCG(1, 1))
		var clean, noisy []float64
		for k := range int(40 / step) {
			speed := max(min(float64(k)*step-10, 30-float64(k)*step), 0)
			if clean, noisy = append(clean, speed), append(noisy, speed); speed == 0 {
				noisy[k] = 0.004 * (2*rng.Float64() - 0.5)
			}
		}
		want, _ := torqueOnAHill(t, "", step, clean)
		got, _ := torqueOnAHill(t, "", step, noisy)
		// Next to the launch, noise cannot be told from its start.
		if off := floats.Distance(got, want, 1) * step / floats.Max(want); off > 0.2 {
			t.Errorf("in steps of %g s, the noise adds as much as %.3g s of the full torque", step, off)
		}
	}
}

func TestTorqueRisesGraduallyWithTheCreep(t *testing.T) {
	full, _ := torqueOnAHill(t, "rest_speed = 0", 1, []float64{1e-3, 1e-3})
	before := 0.0
	for speed := 0.0; speed < 0.2; speed += 0.002 {
		torque, c := torqueOnAHill(t, "", 1, []float64{speed, speed})
		if torque[0] < before || torque[0]-before > 0.1*full[0] {
			t.Fatalf("at %g m/s the torque goes from %g to %g Nm", speed, before, torque[0])
		}
		if before = torque[0]; speed > 0 && before < 0.8*full[0] && !warned(c, "lower rest_speed") {
			t.Errorf("at %g m/s the warnings are %q", speed, c.Warnings)
		}
	}
	expect.Near(t, "the torque of a slow climb", before, full[0], 1e-3)
}

// A freight train starts with 0.05 m/s², and its motors carry the whole load from the first moment.
func TestSlowLaunchHasItsWholeTorque(t *testing.T) {
	for _, step := range []float64{1, 0.01} {
		var speeds []float64
		for k := range int(20 / step) {
			speeds = append(speeds, 0.05*math.Max(float64(k)*step-5, 0))
		}
		want, _ := torqueOnAHill(t, "rest_speed = 0", step, speeds)
		if got, _ := torqueOnAHill(t, "", step, speeds); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("in steps of %g s, the torque is up to %g Nm lower", step, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

func TestRollingStopAndReversalKeepTheirTorque(t *testing.T) {
	for name, speed := range map[string]func(float64) float64{"rolling stop": math.Abs, "reversal": func(v float64) float64 { return v }} {
		for _, step := range []float64{0.1, 0.002} {
			var speeds []float64
			for k := -int(5 / step); k < int(5/step); k++ {
				speeds = append(speeds, speed(0.8*float64(k)*step))
			}
			want, _ := torqueOnAHill(t, "rest_speed = 0", step, speeds)
			if got, _ := torqueOnAHill(t, "", step, speeds); !floats.EqualApprox(got, want, 1e-9) {
				t.Errorf("in a %s in steps of %g s, the torque is up to %g Nm off", name, step, floats.Distance(got, want, math.Inf(1)))
			}
		}
	}
}
