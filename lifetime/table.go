package lifetime

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/num"
)

// TableName is the name of a law that [NewTable] makes.
const TableName = "table"

// Table is a maker's power-cycling curves.
type Table struct {
	Curves []Curve // one for each temperature, in any order
	// Level says which Tj of a cycle the curves' temperatures are. It is empty for one curve without a temperature.
	Level Level
	// OnTime holds rising heating times in s, and OnTimeFactor the factor on the cycles at each. Both may be empty.
	OnTime, OnTimeFactor []float64
}

// Level is one of the temperatures of a cycle. Its value is the study key.
type Level string

// The temperatures by which makers label their curves.
const (
	TjMax  Level = "tj_max"
	TjMean Level = "tj_mean"
	TjMin  Level = "tj_min"
)

// Curve is the cycles to failure over the swing, at one temperature.
type Curve struct {
	Tj     float64   // °C
	Swing  []float64 // K, in rising or in falling order
	Cycles []float64
}

// NewTable returns the law of a maker's curves. It takes the constants that [New] takes for every law, and alpha_scale, ea_scale and gamma_scale.
// Those multiply the slopes over the swing, the temperature and the heating time, about the middle of the table.
//
// ln N is linear in ln ΔT, in 1/T and in ln t_on between the points. [Law.Extrapolation] says what holds beyond them.
func NewTable(t Table, given map[string]float64) (Law, error) {
	c, err := newCurves(t)
	if err != nil {
		return Law{}, fmt.Errorf("law %s: %w", TableName, err)
	}
	return newLaw(TableName, c.entry(), given)
}

// logLine is a function that is straight between its points, and beyond them goes on along its end segments. x rises.
type logLine struct{ x, y []float64 }

func (l *logLine) at(x float64) float64 {
	k := 1
	for k < len(l.x)-1 && x > l.x[k] {
		k++
	}
	return l.y[k-1] + (l.y[k]-l.y[k-1])*(x-l.x[k-1])/(l.x[k]-l.x[k-1])
}

func (l *logLine) first() float64 { return l.x[0] }
func (l *logLine) last() float64  { return l.x[len(l.x)-1] }

// curves is a checked [Table].
type curves struct {
	level   Level
	lines   []logLine  // ln N over ln ΔT, from the hottest to the coolest
	swings  []interval // K, of each line
	tj      []float64  // °C, of each line
	inverse []float64  // 1/K, of each line's temperature
	theta   [2]float64 // K, the slope of ln N over 1/T beyond the hottest and the coolest line
	onTime  *logLine   // ln h over ln t_on; may be nil
	tested  Range
}

func newCurves(t Table) (*curves, error) {
	switch {
	case len(t.Curves) == 0:
		return nil, errors.New("curve is missing; give a [[law.curve]] with the lists swing and cycles for each temperature")
	case t.Level != TjMax && t.Level != TjMean && t.Level != TjMin && (t.Level != "" || len(t.Curves) > 1):
		return nil, errors.New("each curve needs its temperature in °C; give all of them tj_max, tj_mean or tj_min")
	}
	c := &curves{level: t.Level, tested: Range{MinSwing: math.Inf(1)}}
	hottestFirst := slices.SortedStableFunc(slices.Values(t.Curves), func(a, b Curve) int { return cmp.Compare(b.Tj, a.Tj) })
	for k, curve := range hottestFirst {
		line, err := curve.line()
		if err == nil && k > 0 {
			err = c.addTheta(line, curve.Tj, hottestFirst[k-1].Tj)
		}
		if err != nil && t.Level != "" {
			return nil, fmt.Errorf("the curve with %s = %g: %w", t.Level, curve.Tj, err)
		} else if err != nil {
			return nil, fmt.Errorf("the curve: %w", err)
		}
		c.lines, c.inverse = append(c.lines, line), append(c.inverse, 1/(curve.Tj+Kelvin))
		swings := interval{slices.Min(curve.Swing), slices.Max(curve.Swing)}
		c.swings, c.tj = append(c.swings, swings), append(c.tj, curve.Tj)
		c.tested.MinSwing, c.tested.MaxSwing = min(c.tested.MinSwing, swings.low), max(c.tested.MaxSwing, swings.high)
	}
	if len(t.OnTime)+len(t.OnTimeFactor) == 0 {
		return c, nil
	}
	line, err := newLogLine("seconds", t.OnTime, "factor", t.OnTimeFactor)
	if err == nil && (slices.Max(t.OnTimeFactor) < 0.5 || slices.Min(t.OnTimeFactor) > 2) {
		err = errors.New("factor is nowhere near 1; give the cycles at each heating time, divided by those of the curves, and not in per cent")
	}
	if err != nil {
		return nil, fmt.Errorf("t_on: %w", err)
	}
	c.onTime, c.tested.MinOnTime, c.tested.MaxOnTime = &line, slices.Min(t.OnTime), slices.Max(t.OnTime)
	return c, nil
}

// newLogLine returns the logarithms of two lists with the given keys. The second must not rise with the first.
func newLogLine(xKey string, x []float64, yKey string, y []float64) (l logLine, err error) {
	if len(x) < 2 || len(x) != len(y) {
		return l, fmt.Errorf("%s has %d values and %s has %d; give as many of each, and at least two", xKey, len(x), yKey, len(y))
	}
	if x[0] > x[len(x)-1] {
		x, y = slices.Clone(x), slices.Clone(y)
		slices.Reverse(x)
		slices.Reverse(y)
	}
	for k := range x {
		l.x, l.y = append(l.x, math.Log(x[k])), append(l.y, math.Log(y[k]))
		switch {
		case !num.Finite(l.x[k] + l.y[k]):
			return l, fmt.Errorf("%s is %g where %s is %g; give values above zero", yKey, y[k], xKey, x[k])
		case k > 0 && l.x[k] <= l.x[k-1]:
			return l, fmt.Errorf("%s has %g beside %g; sort the points, and give each once", xKey, x[k], x[k-1])
		case k > 0 && y[k] > y[k-1]:
			return l, fmt.Errorf("%s rises from %g to %g as %s rises from %g to %g; it must fall, so check the order of both lists", yKey, y[k-1], y[k], xKey, x[k-1], x[k])
		}
	}
	return l, nil
}

// line checks a curve, and returns its logarithms.
func (c Curve) line() (logLine, error) {
	l, err := newLogLine("swing", c.Swing, "cycles", c.Cycles)
	switch {
	case err != nil:
		return l, err
	case !(c.Tj >= -60 && c.Tj <= 250):
		return l, errors.New("give its temperature in °C")
	case slices.Max(c.Swing) > 300 || slices.Max(c.Cycles) < 100:
		return l, fmt.Errorf("swing reaches %g, and cycles %g; give swings in K, and the numbers of cycles themselves, not their logarithms", slices.Max(c.Swing), slices.Max(c.Cycles))
	}
	for _, k := range []int{1, len(l.x) - 1} { // these are extended: a flat one would give every tiny cycle the damage of a large one
		if alpha := (l.y[k-1] - l.y[k]) / (l.x[k] - l.x[k-1]); alpha < 1 || alpha > 60 {
			return l, fmt.Errorf("from %.4g to %.4g K, cycles falls as the swing to the power %.3g; that must lie from 1 to 60, so check these points",
				math.Exp(l.x[k-1]), math.Exp(l.x[k]), alpha)
		}
	}
	return l, nil
}

// addTheta compares the next line, at a temperature in °C, with the last one, which is hotter. It takes the mean over the swings that both have.
func (c *curves) addTheta(line logLine, tj, hotterTj float64) error {
	hotter := &c.lines[len(c.lines)-1]
	from, to := max(line.first(), hotter.first()), min(line.last(), hotter.last())
	gains := floats.Span(make([]float64, 17), from, to)
	for k, x := range gains {
		gains[k] = line.at(x) - hotter.at(x)
	}
	gain := stat.Mean(gains, nil)
	switch {
	case tj == hotterTj:
		return errors.New("another curve has that temperature too; keep one of them")
	case gain < -1e-9:
		return fmt.Errorf("it has fewer cycles than the one for %g °C, but a cooler chip lasts longer; check the temperatures", hotterTj)
	}
	c.theta[1] = gain / (1/(tj+Kelvin) - 1/(hotterTj+Kelvin))
	if len(c.lines) == 1 {
		c.theta[0] = c.theta[1]
	}
	if c.theta[1] > mostTheta {
		return fmt.Errorf("it has %.3g times the cycles of the one for %g °C, which is too much for that difference; check both", math.Exp(gain), hotterTj)
	}
	return nil
}

// entry returns the curves as a law of the catalogue.
func (c *curves) entry() entry {
	r := c.tested
	return entry{
		curves: c,
		defaults: constants{"alpha_scale": 1, "ea_scale": 1, "gamma_scale": 1,
			"swing_min": r.MinSwing, "swing_max": r.MaxSwing, "t_on_min": r.MinOnTime, "t_on_max": r.MaxOnTime},
		form: func(given constants) form {
			f := form{shift: map[Level]float64{TjMax: 0.5, TjMin: -0.5}[c.level], theta: max(c.theta[0], c.theta[1]),
				table: &scaledCurves{c, given["alpha_scale"], given["ea_scale"], math.Log(r.MinSwing*r.MaxSwing) / 2, stat.Mean(c.inverse, nil)}}
			if c.onTime != nil {
				f.heating = onTime{gamma: given["gamma_scale"], table: c.onTime}
			}
			return f
		},
	}
}

// scaledCurves are curves whose slopes are multiplied, about a middle ln ΔT and 1/T.
type scaledCurves struct {
	*curves
	alphaScale, eaScale        float64
	middleSwing, middleInverse float64
}

// logCycles returns ln N for the logarithm of a swing in K, and the inverse of the cycle's temperature in 1/K.
// Beyond the curves the nearest one is shifted as a whole, so that life still falls with the swing.
func (c *scaledCurves) logCycles(logSwing, inverse float64) float64 {
	logSwing = c.middleSwing + c.alphaScale*(logSwing-c.middleSwing)
	inverse = c.middleInverse + c.eaScale*(inverse-c.middleInverse)
	switch k, _ := slices.BinarySearch(c.inverse, inverse); k {
	case 0:
		return c.lines[0].at(logSwing) + c.theta[0]*(inverse-c.inverse[0])
	case len(c.lines):
		return c.lines[k-1].at(logSwing) + c.theta[1]*(inverse-c.inverse[k-1])
	default:
		hot, cool := c.lines[k-1].at(logSwing), c.lines[k].at(logSwing)
		return hot + (cool-hot)*(inverse-c.inverse[k-1])/(c.inverse[k]-c.inverse[k-1])
	}
}

// temperatures returns the range of the curves in °C.
// One curve covers every cooler cycle, on the safe side.
func (c *curves) temperatures() interval {
	i := interval{math.Inf(-1), c.tj[0]}
	if len(c.tj) > 1 {
		i.low = c.tj[len(c.tj)-1]
	}
	return i
}

// swingsAt returns the swings in K that the curves have which give the life of a cycle
// with a swing in K about a mean in °C.
func (c *curves) swingsAt(swing, mean float64) interval {
	hotter, cooler := 0, 0
	if last := len(c.tj) - 1; last > 0 {
		tj := mean + ofLevel[c.level].shift*swing
		for hotter < last && c.tj[hotter+1] >= tj-rounding {
			hotter++
		}
		if cooler = hotter; hotter < last && c.tj[hotter] > tj+rounding {
			cooler++
		}
	}
	a, b := c.swings[hotter], c.swings[cooler]
	return interval{max(a.low, b.low), min(a.high, b.high)}
}

// Extrapolation says in one sentence what a law from a table does beyond its points. It is empty for other laws.
func (l *Law) Extrapolation() string {
	if l.table == nil {
		return ""
	}
	c, r := l.table, l.table.tested
	text := fmt.Sprintf("beyond swings of %.4g to %.4g K the law's curves go on as straight lines in log-log; ", r.MinSwing, r.MaxSwing)
	if len(c.lines) == 1 {
		text += "the one curve holds at every temperature; "
	} else {
		text += fmt.Sprintf("beyond %s of %.4g to %.4g °C the nearest curve is shifted by Arrhenius' law; ",
			c.level, c.tj[len(c.tj)-1], c.tj[0])
	}
	if c.onTime == nil {
		return text + "the heating time has no effect"
	}
	return text + fmt.Sprintf("beyond t_on of %.4g to %.4g s its factor stays level", r.MinOnTime, r.MaxOnTime)
}
