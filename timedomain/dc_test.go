package timedomain_test

import (
	"math"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// The modes are run in groups, and the record in chunks.
func TestStepResponseOfAnyNumberOfModes(t *testing.T) {
	const loss, step = 80, 0.01 // W at 100 A, and s
	var network device.Foster
	for modes := 1; modes <= 7; modes++ {
		network.R, network.Tau = append(network.R, 0.01*float64(modes)), append(network.Tau, 0.01*math.Pow(4, float64(modes)))
		system := dcSystem()
		system.Converter.Switch.Thermal = network
		d := simulate(t, system, model.Mission{Step: step, Current: constant(10_000, 100), Once: true}, timedomain.Options{KeepTj: true}).Devices[0]
		for _, k := range []int{0, 1, 100, 9999} {
			within(t, "Tj", d.Tj[k], 50+loss*network.Impedance(step*float64(k+1)), 1e-9)
		}
	}
}
