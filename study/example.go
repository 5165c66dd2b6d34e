package study

import (
	"embed"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/interp"
)

//go:embed examples/*.toml
var exampleFiles embed.FS

// exampleName is the name of the built-in example.
const exampleName = "the built-in example"

// ExampleText returns the built-in example as a commented study file.
func ExampleText() string { return exampleStudy("sic") }

func exampleStudy(name string) string {
	text, _ := exampleFiles.ReadFile("examples/" + name + ".toml") // a test reads each
	return string(text)
}

// Example returns a commented study of an application, and an invented profile for it as CSV text.
// The name is "traction", "pv" or "servo", in any case.
func Example(name string) (study, profile string, err error) {
	write := map[string]func(*strings.Builder){"traction": writeTrip, "pv": writeSolarDays, "servo": writePressStroke}[strings.ToLower(name)]
	if write == nil {
		return "", "", fmt.Errorf("there is no example %q; use traction, pv or servo", name)
	}
	var table strings.Builder
	write(&table)
	return exampleStudy(strings.ToLower(name)), table.String(), nil
}

// writeTrip writes a car's speed each second: through a town, over a country road, along a motorway and back into town.
func writeTrip(table *strings.Builder) {
	legs := []struct{ kmh, acceleration, hold float64 }{ // km/h, m/s² and s
		{0, 1, 5}, {32, 1.6, 14}, {0, 1.5, 12}, {50, 2.2, 30}, {28, 1, 12}, {52, 1.4, 25}, {0, 2, 25}, {48, 2.8, 35}, {0, 1.6, 15},
		{70, 2.4, 45}, {45, 1.2, 15}, {95, 1.9, 90}, {60, 1.5, 20}, {100, 2.6, 60}, {0, 2.2, 20},
		{125, 3.2, 150}, {90, 1, 30}, {135, 2.5, 120}, {55, 1.3, 30}, {0, 1.8, 18}, {40, 2, 25}, {0, 1.4, 30},
	}
	table.WriteString("time_s,speed_kmh\n")
	time, speed := 0, 0.0
	for _, leg := range legs {
		for held := 0.0; held < leg.hold; time++ {
			fmt.Fprintf(table, "%d,%.1f\n", time, speed)
			const fullPowerFrom = 50 // km/h, above which the acceleration falls
			gap, most := leg.kmh-speed, 3.6*leg.acceleration
			if speed += min(max(gap, -most), most*fullPowerFrom/max(speed, fullPowerFrom)); math.Abs(gap) < 1e-9 {
				held++
			}
		}
	}
}

// writeSolarDays writes three summer days, minute by minute: one clear, one with passing clouds and one overcast.
func writeSolarDays(table *strings.Builder) {
	table.WriteString("time_s,power_kw,v_dc (V),ambient (°C)\n")
	random, light, shaded := rand.New(rand.NewPCG(1, 1)), 1.0, false
	for minute := range 3 * 24 * 60 {
		hour := float64(minute%(24*60)) / 60
		if random.Float64() < 0.08 {
			shaded = !shaded
		}
		target := []float64{1, map[bool]float64{false: 1.05, true: 0.25}[shaded], 0.3}[minute/(24*60)]
		light += 0.7 * (target - light)
		sun := light * max(math.Sin(math.Pi*(hour-5.5)/14), 0)
		ambient := 24 + 8*math.Sin(math.Pi*(hour-9)/12)
		fmt.Fprintf(table, "%d,%.1f,%.0f,%.1f\n", 60*minute, min(110*sun, 100), 740-50*sun-2*(ambient-25), ambient)
	}
}

// writePressStroke writes one stroke of a press, every 10 ms: down, pressing at standstill, up, and a pause.
func writePressStroke(table *strings.Builder) {
	const step, period, inertia = 0.01, 4.0, 0.035 // s, s and kg m²
	var rpm, load interp.PiecewiseLinear
	_ = rpm.Fit([]float64{0, 0.2, 0.7, 0.9, 1.3, 1.5, 2.1, 2.3, 2.86, 3.06, period}, []float64{0, 2400, 2400, 200, 200, 0, 0, -2400, -2400, 0, 0}) // it never fails
	_ = load.Fit([]float64{0, 0.95, 1.4, 2.0, 2.1, period}, []float64{0, 0, 100, 100, 0, 0})
	table.WriteString("time_s,torque_nm,speed_rpm\n")
	for k := range int(period / step) {
		t := float64(k) * step
		speed, acceleration := rpm.Predict(t+step/2), (rpm.Predict(t+step)-rpm.Predict(t))/step*math.Pi/30
		fmt.Fprintf(table, "%.2f,%.1f,%.0f\n", t, inertia*acceleration+speed/800+load.Predict(t), speed)
	}
}
