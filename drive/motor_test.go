package drive

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
)

// carMotor is that of testdata/motor.toml.
func carMotor() Motor { return Motor{PolePairs: 6, RS: 5.3e-3, LD: 71e-6, LQ: 141e-6, Flux: 0.0436} }

// The reference is the least current on a grid of 0.05 A in i_d.
func TestReferenceOperatingPoints(t *testing.T) {
	m := carMotor()
	for _, row := range testenv.Rows(t, testenv.Root("testdata", "expected-motor.tsv")) {
		number := func(key string) float64 { return expect.Must(strconv.ParseFloat(row[key], 64)) }
		s := m.Solve(number("torque_nm"), number("speed_rpm")*RPM, m.MaxVoltage(&device.Converter{Modulation: device.SVM}, 360))
		if s.Limited || math.Abs(s.ID-number("i_d_peak_a")) > 0.06 {
			t.Errorf("at %v the state is %+v", row, s)
		}
	}
}

// Without resistance, a round rotor has i_q = T / (1.5 p ψ), and its voltage limit is a circle about i_d = −ψ/L with the radius V/(ωL).
func TestRoundRotorHasAClosedForm(t *testing.T) {
	const voltage = 200
	m, random := Motor{PolePairs: 4, LD: 1e-3, LQ: 1e-3, Flux: 0.1}, rand.New(rand.NewPCG(1, 2))
	for range 500 {
		torque, speed := 160*random.Float64()-80, 3000*random.Float64()-1500
		iQ, radius := torque/0.6, voltage/math.Abs(4*speed*1e-3)
		limited := math.Abs(iQ) > radius
		iQ = min(max(iQ, -radius), radius)
		iD := min(math.Sqrt(radius*radius-iQ*iQ)-100, 0)
		if s := m.Solve(torque, speed, voltage); s.Limited != limited || math.Abs(s.ID-iD) > 0.01 || math.Abs(s.IQ-iQ) > 1e-6 || math.Abs(s.Torque-0.6*iQ) > 1e-6 {
			t.Errorf("at %g Nm and %g rad/s the state is %+v, want i_d %g and i_q %g", torque, speed, s, iD, iQ)
		}
	}
}

// No point of a grid over both currents gives the torque with less current, or more torque where it is limited.
func TestSolveAgainstAGrid(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for range 150 {
		m := Motor{PolePairs: 3, RS: between(0, 0.3), LD: between(0.3e-3, 2e-3), LQ: between(0.3e-3, 4e-3), Flux: between(0.03, 0.15), MaxCurrent: between(60, 200)}
		torque, speed, voltage := between(-70, 70), between(-900, 900)*float64(min(random.IntN(8), 1)), between(40, 250)
		s, omega := m.Solve(torque, speed, voltage), 3*speed
		current, what := math.Hypot(s.ID, s.IQ), fmt.Sprintf("%+v at %g Nm and %g V gives %+v", m, torque, voltage, s)
		if math.Hypot(s.VD, s.VQ) > voltage*(1+1e-9) || s.Limited == (s.Torque == torque) || current > m.MaxCurrent && (s.Torque != 0 || !s.Limited) {
			t.Fatal(what)
		}
		// The inverter's power is the shaft's and the winding's.
		p := s.Point(600)
		power := 3 * p.Current * p.ModulationIndex * 300 / math.Sqrt2 * math.Cos(p.Angle)
		if want := s.Torque*speed + 1.5*m.RS*current*current; math.Abs(power-want) > 1e-6 {
			t.Fatalf("%s, and %g W in place of %g", what, power, want)
		}
		for d := -m.MaxCurrent; d < m.MaxCurrent && current <= m.MaxCurrent; d++ {
			for q := -m.MaxCurrent; q < m.MaxCurrent; q++ {
				other := 4.5 * (m.Flux + (m.LD-m.LQ)*d) * q * math.Copysign(1, torque)
				better := other > math.Abs(s.Torque)+1e-6 && (s.Limited || math.Hypot(d, q) < current)
				if better && math.Hypot(d, q) <= m.MaxCurrent && math.Hypot(m.RS*d-omega*m.LQ*q, m.RS*q+omega*(m.LD*d+m.Flux)) <= voltage {
					t.Fatalf("%s, but i_d %g and i_q %g are better", what, d, q)
				}
			}
		}
	}
}

func TestMotorAtItsEdges(t *testing.T) {
	m := carMotor()
	if s := m.Solve(0, 0, 0); s != (State{}) || s.Point(0) != (device.Point{}) || s.Phase() != 0 {
		t.Errorf("at rest without voltage the state is %+v", s)
	}
	if s := m.Solve(50, 1000, 0); !s.Limited || s.Torque >= 0 || math.Abs(s.ID+m.Flux/m.LD) > 1 {
		t.Errorf("at speed without voltage the state is %+v, want a short circuit", s)
	}
	// An inductive load lags in time, whichever way it turns. With the field weakened and no torque, it leads by nearly 90°.
	for _, sign := range []float64{1, -1} {
		driving, coasting := m.Solve(sign*250, sign*400, 197), m.Solve(0, sign*1150, 197)
		expect.Near(t, "the angle under load", driving.Point(360).Angle, 0.6863, 0.01)
		expect.Near(t, "the angle without torque", coasting.Point(360).Angle, -math.Pi/2, 0.01)
	}
	if s := m.Solve(1e300, 400, 197); !s.Limited || !(s.Torque > 250 && s.Torque < 1000) {
		t.Errorf("for a huge torque the state is %+v", s)
	}
}

func TestVehicleTorque(t *testing.T) {
	v := Vehicle{Mass: 1000, DragArea: 0.5, RollingResistance: 0.01, WheelRadius: 0.3, GearRatio: 10, Efficiency: 0.9}
	const rolling, drag = 98.1, 120 // N, at 20 m/s
	hill := 9810 * (0.6 + 0.01*0.8) // a slope of 3 in 4
	for at, want := range map[[3]float64]float64{
		{20, 0, 0}: (rolling + drag) * 0.03 / 0.9, {-20, 0, 0}: -(rolling + drag) * 0.03 / 0.9, {0, 2, 0}: (2000 + rolling) * 0.03 / 0.9,
		{20, -2, 0}: (rolling + drag - 2000) * 0.03 * 0.9, {20, 0, 0.75}: (hill + drag) * 0.03 / 0.9, {0, 0, 0.75}: 0,
	} {
		expect.Near(t, fmt.Sprint("the torque at ", at), v.Torque(at[0], at[1], at[2]), want, 1e-12)
	}
	v.RegenTorque, v.RegenPower = new(40.0), new(20e3)
	for at, want := range map[[2]float64]float64{{6, -5}: -40, {-6, 5}: 40, {30, -5}: -20, {30, 5}: (5000 + rolling + 270) * 0.03 / 0.9} {
		expect.Near(t, fmt.Sprint("the limited torque at ", at), v.Torque(at[0], at[1], 0), want, 1e-12)
	}
}
