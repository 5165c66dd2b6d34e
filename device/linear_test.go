package device

import (
	"math"
	"testing"

	"example.org/wearbode/internal/expect"
)

// Over an output period, the mean of sin^k in one half-wave is Γ((k+1)/2) / (2√π Γ(k/2 + 1)).
func TestExponentsAndTemperatureCoefficientOfTheEnergy(t *testing.T) {
	const rms, tj = 150, 85
	c := igbtBridge(0.8, 0.9)
	conduction := c
	conduction.FSw = 0
	want := conduction.Loss(c.Nominal(rms), Pair{tj, tj})
	paths := []Linear{numbers(switchV0, switchR, switchE), numbers(diodeV0, diodeR, diodeE)}
	for j, k := range [][3]float64{{1, 1.35, 0.003}, {0.6, 0.6, 0.0055}} {
		l := &paths[j]
		l.KI, l.KV, l.TCSw, l.TRef = k[0], k[1], k[2], 150
		halfWave := math.Gamma((l.KI+1)/2) / (2 * math.SqrtPi * math.Gamma(l.KI/2+1))
		want[j] += 5e3 * l.ESw[0] * halfWave * math.Pow(math.Sqrt2*rms/300, l.KI) * math.Pow(700.0/600, l.KV) * (1 + l.TCSw*(tj-150))
	}
	if c.Feedback() {
		t.Error("constant numbers depend on Tj")
	}
	c.Switch.Forward, c.Diode.Forward = paths[0], paths[1]
	for j, got := range c.Loss(c.Nominal(rms), Pair{tj, tj}) {
		expect.Near(t, Role(j), got, want[j], 1e-3)
	}
	if !c.Feedback() {
		t.Error("the loss does not depend on Tj")
	}
	for _, at := range [][3]float64{{0, 600, 25}, {100, 0, 25}, {100, 600, -50}} {
		if on, off := paths[1].Energy(at[0], at[1], at[2]); on != 0 || off != 0 {
			t.Errorf("at %v the energies are %g and %g J, want none", at, on, off)
		}
	}
}
