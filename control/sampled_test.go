package control_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// The prefilter is 1/(s + 1), which reads a ramp at each sample and holds its output.
func TestSampledPrefilterHoldsItsOutput(t *testing.T) {
	const step, n = 0.1, 20_000
	lag := expect.Must(transfer.ZPK{Poles: []complex128{-1}, Gain: 1}.System())
	ramp := make(model.Samples, n)
	for k := range ramp {
		ramp[k] = float64(k)
	}
	for _, steps := range []int{1, 3, 10_000} {
		period := step * float64(steps)
		want, output := make([]float64, n), 0.0
		for k := range want {
			if k%steps == 0 {
				output += (ramp[k] - output) * -math.Expm1(-period)
			}
			want[k] = output
		}
		system := model.System{Loop: transfer.Loop{Prefilter: &lag}, PrefilterSampleTime: period}
		out, release, err := control.Chain(system).Apply(t.Context(), model.Mission{Step: step, Current: ramp, Once: true})
		expect.NoError(t, err)
		if got := expect.Must(model.Load(out.Current)); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("every %d steps, the output starts with %.4g, want %.4g", steps, got[:7], want[:7])
		}
		release()
	}
}
