package lifetime

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/wearbode/internal/expect"
)

// twoCurves has the exponents 5 and 4 at 150 °C, and four times the cycles at 100 °C.
func twoCurves() Table {
	return Table{Level: TjMax, OnTime: []float64{0.1, 1, 100}, OnTimeFactor: []float64{2, 1, 0.25}, Curves: []Curve{
		{Tj: 100, Swing: []float64{80, 40, 20}, Cycles: []float64{4e6 / 16, 4e6, 4e6 * 32}},
		{Tj: 150, Swing: []float64{20, 40, 80}, Cycles: []float64{1e6 * 32, 1e6, 1e6 / 16}},
	}}
}

func TestTableBetweenAndBeyondItsPoints(t *testing.T) {
	law := expect.Must(NewTable(twoCurves(), nil))
	arrhenius := func(tj float64) float64 { return math.Pow(4, (1/(tj+273.15)-1/423.15)/(1/373.15-1/423.15)) }
	for _, c := range [][4]float64{ // swing, highest Tj, t_on and N
		{40, 150, 1, 1e6}, {40, 100, 1, 4e6}, {30, 150, 1, 1e6 * math.Pow(0.75, -5)}, {60, 150, 1, 1e6 * math.Pow(1.5, -4)},
		{10, 150, 1, 1e6 * 1024}, {160, 150, 1, 1e6 / 256},
		{40, 125, 1, 1e6 * arrhenius(125)}, {40, 175, 1, 1e6 * arrhenius(175)}, {40, 60, 1, 1e6 * arrhenius(60)},
		{40, 150, 10, 5e5}, {40, 150, 1e4, 2.5e5}, {40, 150, 0.01, 2e6}, {40, 150, 0, 2e6},
	} {
		expect.Near(t, fmt.Sprint("N at ", c[:3]), law.Cycles(c[0], c[1]-c[0]/2, c[2]), c[3], 1e-9)
	}
	diode := expect.Must(law.With(map[string]float64{"diode_factor": 0.5}))
	diode = diode.ForDiode()
	expect.Near(t, "the diode's N", diode.Cycles(40, 130, 1), 5e5, 1e-9)
	steeper := expect.Must(law.With(map[string]float64{"alpha_scale": 1.5, "gamma_scale": 2}))
	expect.Near(t, "N with scaled slopes", steeper.Cycles(80, 110, 10), 1e6/64/4, 1e-9)
	expect.Contains(t, law.Extrapolation(), "20 to 80 K", "tj_max of 100 to 150 °C", "0.1 to 100 s")

	longer := twoCurves()
	longer.Curves[1].Swing[2] = 100
	law = expect.Must(NewTable(longer, nil))
	for cycle, untested := range map[[3]float64]float64{{40, 130, 1}: 0, {40, 80, 1}: 0, {40, 131, 1}: 1, {40, 79, 1}: 1, {19, 120, 1}: 1, {40, 120, 101}: 1,
		{90, 105, 1}: 0, {90, 55, 1}: 1} {
		miner := NewMiner(law)
		if miner.Add(cycle[0], cycle[1], cycle[2], 1); miner.UntestedShare() != untested {
			t.Errorf("the cycle %v has an untested share of %g", cycle, miner.UntestedShare())
		}
	}
}

// Each end is shifted by its own pair of curves: N doubles from 50 to 25 °C, and falls to a fifth from 50 to 75 °C.
func TestTableByTheLowestTj(t *testing.T) {
	curve := func(tj, n float64) Curve { return Curve{tj, []float64{40, 80}, []float64{n, n / 32}} }
	law := expect.Must(NewTable(Table{Level: TjMin, Curves: []Curve{curve(25, 2e6), curve(50, 1e6), curve(75, 2e5)}}, nil))
	steps := func(tj, next float64) float64 {
		return (1/(tj+Kelvin) - 1/(50+Kelvin)) / (1/(next+Kelvin) - 1/(50+Kelvin))
	}
	for lowest, want := range map[float64]float64{50: 1e6, 0: 1e6 * math.Pow(2, steps(0, 25)), 100: 1e6 * math.Pow(0.2, steps(100, 75))} {
		expect.Near(t, fmt.Sprint("N from ", lowest), law.Cycles(40, lowest+20, 1), want, 1e-9)
	}
}

// Curves of unequal slopes cross when they are extended. Life must still fall with the swing, and have no jump over the temperature.
func TestTableIsContinuousAndFallsWithTheSwing(t *testing.T) {
	law := expect.Must(NewTable(Table{Level: TjMean, Curves: []Curve{
		{60, []float64{30, 60}, []float64{1e9, 1e6}}, {80, []float64{30, 50, 90}, []float64{1e7, 1e6, 2e5}}, {120, []float64{40, 100}, []float64{1e6, 1e4}},
	}}, nil))
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		swing, mean := math.Exp(10*random.Float64()-5), float64(20*random.IntN(12)-40)
		if n := law.Cycles(swing, mean, 1); !(law.Cycles(1.01*swing, mean, 1) < n/1.01) {
			t.Fatalf("life does not fall at %g K about %g °C", swing, mean)
		}
		expect.Near(t, "N beside a temperature", law.Cycles(swing, mean+1e-7, 1), law.Cycles(swing, mean-1e-7, 1), 1e-5)
	}
}

func TestTableFaults(t *testing.T) {
	for want, change := range map[string]func(*Table){
		"curve is missing":                    func(t *Table) { t.Curves = nil },
		"each curve needs its temperature":    func(t *Table) { t.Level = "" },
		"150: cycles rises from 1e+06":        func(t *Table) { t.Curves[1].Cycles[2] = 2e6 },
		"150: swing has 40 beside 60":         func(t *Table) { t.Curves[1].Swing[0] = 60 },
		"swing has 3 values and cycles has 2": func(t *Table) { t.Curves[1].Cycles = t.Curves[1].Cycles[:2] },
		"values above zero":                   func(t *Table) { t.Curves[1].Swing[0] = 0 },
		"to the power 0;":                     func(t *Table) { t.Curves[1].Cycles[0] = 1e6 },
		"not their logarithms":                func(t *Table) { t.Curves[1].Cycles = []float64{7, 6, 5} },
		"temperature in °C":                   func(t *Table) { t.Curves[1].Tj = 423 },
		"that temperature too":                func(t *Table) { t.Curves[1].Tj = 100 },
		"a cooler chip lasts longer":          func(t *Table) { t.Curves[1].Tj = 80 },
		"too much for that difference":        func(t *Table) { t.Curves[1].Tj = 101 },
		"t_on: factor rises":                  func(t *Table) { t.OnTimeFactor[2] = 3 },
		"not in per cent":                     func(t *Table) { t.OnTimeFactor = []float64{200, 100, 25} },
	} {
		table := twoCurves()
		change(&table)
		_, err := NewTable(table, nil)
		expect.Error(t, err, want)
	}
}
