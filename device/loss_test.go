package device

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/wearbode/internal/expect"
)

const (
	switchV0, switchR, switchE = 0.9, 3.6e-3, 0.069
	diodeV0, diodeR, diodeE    = 0.8, 2.8e-3, 0.026
	perJouleAmpere             = 5e3 / 300 * 700 / 600 // f_sw (1/i_ref) (v_dc/v_ref)
)

func numbers(v0, r, e float64) Linear {
	return Linear{V0: []float64{v0}, ROn: []float64{r}, ESw: []float64{e}, IRef: 300, VRef: 600}
}

func igbtBridge(m, powerFactor float64) Converter {
	chip := Foster{R: []float64{0.1}, Tau: []float64{0.05}}
	return Converter{Topology: ThreePhase, VDC: 700, FSw: 5e3, ModulationIndex: m, PowerFactor: powerFactor,
		Switch: Part{Forward: numbers(switchV0, switchR, switchE), Thermal: chip},
		Diode:  &Part{Forward: numbers(diodeV0, diodeR, diodeE), Thermal: chip}}
}

func checkLoss(t *testing.T, c Converter, current float64, want Pair) {
	t.Helper()
	for j, got := range c.Loss(c.Nominal(current), Pair{25, 25}) {
		what := fmt.Sprintf("m %.3g, cos φ %.3g, %.4g A: the %s's loss", c.ModulationIndex, c.PowerFactor, current, Role(j))
		expect.Near(t, what, got, want[j], 1e-3)
	}
}

// sineAverage is the textbook mean loss under sine modulation, for a peak current i:
// (1/2π + x/8) V0 i + (1/8 + x/3π) r i² + f E i/π, with x = m cos φ for the switch and −x for the diode.
func sineAverage(i, x, v0, r, e float64) float64 {
	return (1/(2*math.Pi)+x/8)*v0*i + (1.0/8+x/(3*math.Pi))*r*i*i + perJouleAmpere*e*i/math.Pi
}

func TestSineModulation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		m, pf, rms := random.Float64(), 2*random.Float64()-1, 600*random.Float64()-300
		i, x := math.Sqrt2*math.Abs(rms), m*pf*math.Copysign(1, rms)
		want := Pair{sineAverage(i, x, switchV0, switchR, switchE), sineAverage(i, -x, diodeV0, diodeR, diodeE)}
		c := igbtBridge(m, pf)
		for _, c.Topology = range []Topology{HalfBridge, FullBridge, ThreePhase} {
			checkLoss(t, c, rms, want)
		}
		c.Parallel = 3
		checkLoss(t, c, 3*rms, want)
	}
}

// Space-vector modulation adds a wave whose Fourier series has, for n = 3, 9, 15 ..., the terms
// ±3√3/(π(n² − 1)) sin nθ. They leave the mean current as it is, and change the mean square by
// m i² cos(nφ) (−4/(n(n² − 4)))/4π each.
func TestSpaceVectorModulation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		m, phi, rms := 2/math.Sqrt(3)*random.Float64(), math.Pi*random.Float64(), 300*random.Float64()
		i, x := math.Sqrt2*rms, m*math.Cos(phi)
		var square float64
		for n, sign := 3.0, 1.0; n < 100; n, sign = n+6, -sign {
			square -= sign * 3 * math.Sqrt(3) / (math.Pi * (n*n - 1)) * m * i * i * math.Cos(n*phi) / (math.Pi * n * (n*n - 4))
		}
		c := igbtBridge(m, math.Cos(phi))
		c.Modulation = SVM
		checkLoss(t, c, rms, Pair{
			sineAverage(i, x, switchV0, switchR, switchE) + switchR*square,
			sineAverage(i, -x, diodeV0, diodeR, diodeE) - diodeR*square,
		})
	}
}

// A synchronous channel carries half of the phase's mean square, whatever the modulation.
// In the dead times the body diode carries 2 t_d f_sw of the reverse half-wave in its place.
func TestSynchronousRectification(t *testing.T) {
	const rms, i = 200, 200 * math.Sqrt2
	for _, dead := range []float64{0, 0.01} {
		for _, modulation := range []Modulation{SPWM, SVM} {
			for _, pf := range []float64{-1, 0.2, 0.9} {
				c := igbtBridge(0.9, pf)
				c.Modulation, c.DeadTime = modulation, dead/c.FSw
				c.Switch.Kind, c.Switch.Forward = MOSFET, numbers(0, switchR, switchE)
				channel := switchR*rms*rms*(0.5-dead) + perJouleAmpere*switchE*i/math.Pi
				diode := 2*dead*(diodeV0*i/math.Pi+diodeR*i*i/4) + perJouleAmpere*diodeE*i/math.Pi
				checkLoss(t, c, rms, Pair{channel, diode})
				c.Switch.Body, c.Diode = c.Diode.Forward, nil
				checkLoss(t, c, rms, Pair{channel + diode, 0})
			}
		}
	}
}

func TestBoost(t *testing.T) {
	c := igbtBridge(0, 1)
	c.Topology, c.Duty = Boost, 0.3
	checkLoss(t, c, 100, Pair{
		0.3*100*(switchV0+switchR*100) + perJouleAmpere*switchE*100,
		0.7*100*(diodeV0+diodeR*100) + perJouleAmpere*diodeE*100,
	})
	// From 490 V to 980 V the duty is a half.
	want := 0.5*100*(switchV0+switchR*100) + 1.4*perJouleAmpere*switchE*100
	expect.Near(t, "the switch's loss at a higher output voltage", c.Loss(Point{Current: 100, VDC: 980}, Pair{})[0], want, 1e-12)
}

func TestPowerPerAmpere(t *testing.T) {
	leg := 0.8 * 350 / math.Sqrt2
	for topology, want := range map[Topology]float64{DC: 700, Boost: 490, HalfBridge: leg, FullBridge: 2 * leg, ThreePhase: 3 * leg} {
		c := igbtBridge(0.8, 1)
		c.Topology, c.Duty = topology, 0.3
		expect.Near(t, string(topology)+"'s VA/A", c.PowerPerAmpere(c.Nominal(0)), want, 1e-12)
	}
}

func TestParallelFor(t *testing.T) {
	c := igbtBridge(0.9, 1)
	_, err := c.ParallelFor(100)
	expect.Error(t, err, "current rating")
	c.Switch.Ratings.Current, c.Diode.Ratings.Current = 150, 100
	for rms, want := range map[float64]int{0: 1, 70: 1, 71: 2, -250: 4} {
		if got, err := c.ParallelFor(rms); got != want || err != nil {
			t.Errorf("%g A RMS needs %d devices (%v), want %d", rms, got, err, want)
		}
	}
}

func TestConverterCheck(t *testing.T) {
	for want, change := range map[string]func(*Converter){
		"dc, boost, half-bridge, full-bridge, three-phase": func(c *Converter) { c.Topology = "three_phase" },
		"needs three phases":     func(c *Converter) { c.Topology, c.Modulation = FullBridge, SVM },
		"v_dc is 0":              func(c *Converter) { c.VDC = 0 },
		"dead_time is 2":         func(c *Converter) { c.DeadTime = 2 },
		"duty is 0":              func(c *Converter) { c.Topology = Boost },
		"power_factor is 90":     func(c *Converter) { c.PowerFactor = 90 },
		"[diode] is missing":     func(c *Converter) { c.Switch.Kind, c.Diode = IGBT, nil },
		"this part is a diode":   func(c *Converter) { c.Switch.Kind = Diode },
		"[diode]: it has no the": func(c *Converter) { c.Diode.Thermal = Foster{} },
		"[switch]: r_on is -1":   func(c *Converter) { c.Switch.Forward = numbers(0, -1, 0) },
	} {
		c := igbtBridge(0.9, 1)
		expect.NoError(t, c.Check())
		change(&c)
		expect.Error(t, c.Check(), want)
	}
}

func TestLinearBetweenAndBeyondItsTemperatures(t *testing.T) {
	l := Linear{Temperatures: []float64{25, 125, 150}, V0: []float64{0.8}, ROn: []float64{2e-3, 4e-3, 5e-3},
		ESw: []float64{0.01, 0.03, 0.03}, IRef: 200, VRef: 600}
	expect.NoError(t, l.Check())
	for _, c := range [][3]float64{{75, 3e-3, 0.02}, {125, 4e-3, 0.03}, {175, 6e-3, 0.03}, {0, 1.5e-3, 0.005}, {-100, 0, 0}} {
		tj, resistance, energy := c[0], c[1], c[2]
		on, off := l.Energy(100, 900, tj)
		expect.Near(t, "the energy", on+off, 0.75*energy, 1e-12)
		expect.Near(t, "the drop", l.Drop(100, tj), 0.8+100*resistance, 1e-12)
		expect.Near(t, "the reverse drop", l.Drop(-100, tj), l.Drop(100, tj), 0)
	}
	on, off := Linear{ROn: []float64{1}}.Energy(10, 10, 25)
	expect.Near(t, "the energy without e_sw", on+off, 0, 0)
}

func TestBadLinearPartsAreRefused(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	for phrase, l := range map[string]Linear{
		"rising order":               {Temperatures: []float64{125, 25}, ROn: two},
		"r_on has 2 values":          {ROn: two},
		"r_on is 0":                  {ROn: []float64{0}},
		"v_0 is -1":                  {V0: []float64{-1}},
		"e_sw is NaN":                {ROn: one, ESw: []float64{math.NaN()}},
		"r_on is missing":            {},
		"e_sw needs i_ref and v_ref": {ROn: one, ESw: one, IRef: 100},
	} {
		expect.Error(t, l.Check(), phrase)
	}
}
