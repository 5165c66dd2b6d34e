package lifetime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/wearbode/internal/num"
)

// Range is the span of the tests behind a law. A zero bound is not known.
type Range struct {
	MinSwing, MaxSwing   float64 // K
	MinOnTime, MaxOnTime float64 // s
}

// Known reports whether any bound is stated.
func (r Range) Known() bool { return r != Range{} }

// Contains reports whether a swing in K and a heating time in s lie within every stated bound.
func (r Range) Contains(swing, tOn float64) bool {
	return swing >= r.MinSwing && (r.MaxSwing == 0 || swing <= r.MaxSwing) &&
		tOn >= r.MinOnTime && (r.MaxOnTime == 0 || tOn <= r.MaxOnTime)
}

// Tested returns the outer bounds of the swings and heating times in the tests behind the law.
// The tests need not fill them, and have a range of temperatures too: [Law.Untested] knows both.
func (l *Law) Tested() Range {
	c := l.constants
	return Range{c["swing_min"], c["swing_max"], c["t_on_min"], c["t_on_max"]}
}

// Untested says in words which of a cycle's swing in K, mean in °C and heating time in s lie
// outside the law's tests, and how far. It returns "" for a cycle within them.
func (l *Law) Untested(swing, mean, tOn float64) string {
	var clauses []string
	for _, e := range l.tests.excesses(nil, swing, mean, tOn) {
		clauses = append(clauses, l.tests.describe(e, ""))
	}
	return strings.Join(clauses, "; ")
}

// TestedConditions describes the law's tests: each region of swing and heating time, and then
// the temperatures. It is empty if nothing is known of them.
func (l *Law) TestedConditions() (clauses []string) {
	t := &l.tests
	for _, r := range t.regions {
		parts := slices.Concat(r.swing.describe(ofSwing), r.onTime.describe(ofOnTime))
		if len(parts) > 0 {
			clauses = append(clauses, strings.Join(parts, " with "))
		}
	}
	for _, level := range t.levels {
		clauses = append(clauses, level.describe(level.quantity)...)
	}
	return clauses
}

// quantity is a property of a cycle of which the tests cover a range.
type quantity struct {
	name, unit string
	shift      float64 // of a temperature: it is the mean plus this share of the swing
}

var (
	ofSwing  = &quantity{name: "swing", unit: "K"}
	ofOnTime = &quantity{name: "heating time", unit: "s"}
	ofLevel  = map[Level]*quantity{
		TjMin:  {"lowest Tj", "°C", -0.5},
		TjMean: {"mean Tj", "°C", 0},
		TjMax:  {"highest Tj", "°C", 0.5},
	}
)

// interval is a tested range. An end that is not known is infinite.
type interval struct{ low, high float64 }

// between returns the range of a positive quantity, of which a zero end is not known.
func between(low, high float64) interval {
	return interval{cmp.Or(low, math.Inf(-1)), cmp.Or(high, math.Inf(1))}
}

// rounding, in K or s, keeps a cycle that was counted at a test's own values within the tests.
const rounding = 1e-7

func (i interval) has(x float64) bool { return x >= i.low-rounding && x <= i.high+rounding }

// nearest returns the tested value that is closest to x.
func (i interval) nearest(x float64) float64 { return min(max(x, i.low), i.high) }

// describe returns one clause, or none if nothing is known.
func (i interval) describe(q *quantity) []string {
	ends := ""
	if !math.IsInf(i.low, 0) {
		ends = fmt.Sprintf(" from %.4g", i.low)
	}
	if !math.IsInf(i.high, 0) {
		ends += fmt.Sprintf(" up to %.4g", i.high)
	}
	if ends == "" {
		return nil
	}
	return []string{"a " + q.name + ends + " " + q.unit}
}

// region is a set of tests in which every swing goes with every heating time.
type region struct{ swing, onTime interval }

// level is the tested range of one of a cycle's temperatures.
type level struct {
	*quantity
	interval
}

// tests holds the conditions of the tests behind a law.
type tests struct {
	regions []region // a tested cycle lies in one of them
	levels  []level  // and in all of these
	curves  *curves  // of a table, each of which has its own swings; may be nil
}

// gap divides a range into two regions, of which neither holds the other two corners.
type gap struct {
	large Range // its MinSwing and MinOnTime bound the tests with large swings and long times
	small Range // its MaxSwing and MaxOnTime bound those with small swings and short times
}

// temperatureKeys are the stems of the keys that bound the tested temperatures.
// Unlike the other bounds they have no default, because 0 °C is a temperature.
var temperatureKeys = []struct {
	stem  string
	level Level
}{{"tj_mean", TjMean}, {"tj_peak", TjMax}}

// newTests takes all constants of a law, and those of them that the user gave.
func newTests(e entry, c, given constants) tests {
	t := tests{regions: e.regions(c, given), curves: e.curves}
	for _, key := range temperatureKeys {
		i := interval{math.Inf(-1), math.Inf(1)}
		low, hasLow := c[key.stem+"_min"]
		if hasLow {
			i.low = low
		}
		high, hasHigh := c[key.stem+"_max"]
		if hasHigh {
			i.high = high
		}
		if hasLow || hasHigh {
			t.levels = append(t.levels, level{ofLevel[key.level], i})
		}
	}
	if e.curves != nil && e.curves.level != "" {
		t.levels = append(t.levels, level{ofLevel[e.curves.level], e.curves.temperatures()})
	}
	return t
}

// regions returns the tested regions. The keys of the range are always their outer bounds.
// A lower bound that the user gives holds for both regions, so a whole range of the user's is one.
func (e entry) regions(c, given constants) []region {
	outer := region{between(c["swing_min"], c["swing_max"]), between(c["t_on_min"], c["t_on_max"])}
	if e.gap == nil {
		return []region{outer}
	}
	large, small := outer, outer
	if _, ok := given["swing_min"]; !ok {
		large.swing.low = e.gap.large.MinSwing
	}
	if _, ok := given["t_on_min"]; !ok {
		large.onTime.low = e.gap.large.MinOnTime
	}
	small.swing.high = min(small.swing.high, e.gap.small.MaxSwing)
	small.onTime.high = min(small.onTime.high, e.gap.small.MaxOnTime)

	regions := slices.DeleteFunc([]region{large, small}, func(r region) bool {
		return r.swing.low > r.swing.high || r.onTime.low > r.onTime.high
	})
	if large == outer || len(regions) == 0 {
		return []region{outer}
	}
	return regions
}

// cover reports whether a cycle with a swing in K, a mean in °C and a heating time in s was tested.
func (t *tests) cover(swing, mean, tOn float64) bool {
	inside := false
	for k := range t.regions {
		if r := &t.regions[k]; r.swing.has(swing) && r.onTime.has(tOn) {
			inside = true
			break
		}
	}
	if !inside {
		return false
	}
	for k := range t.levels {
		if l := &t.levels[k]; !l.has(mean + l.shift*swing) {
			return false
		}
	}
	return t.curves == nil || t.curves.swingsAt(swing, mean).has(swing)
}

// core is a part of the tests that is quick to check, for Miner's sum. The zero core holds no cycle.
type core struct {
	region
	tj    interval // °C, of the mean plus shift times the swing
	shift float64
}

// core returns the first region with its temperatures, unless they take more than one check.
func (t *tests) core() core {
	switch {
	case len(t.regions) == 0 || len(t.levels) > 1 || t.curves != nil:
		return core{}
	case len(t.levels) == 0:
		return core{t.regions[0], between(0, 0), 0}
	}
	return core{t.regions[0], t.levels[0].interval, t.levels[0].shift}
}

func (c *core) has(swing, mean, tOn float64) bool {
	tj := mean + c.shift*swing
	return swing > c.swing.low && swing < c.swing.high && tOn > c.onTime.low && tOn < c.onTime.high &&
		tj > c.tj.low && tj < c.tj.high
}

// excess is a value of a cycle that lies beyond a bound of the tests.
type excess struct {
	*quantity
	bound, value float64
}

// excesses appends what keeps a cycle out of the tests. Of several regions it takes
// the one that is nearest in the heating time, and then in the swing.
func (t *tests) excesses(all []excess, swing, mean, tOn float64) []excess {
	if len(t.regions) == 0 { // the zero Law
		return all
	}
	distance := func(i interval, x float64) float64 {
		if i.has(x) {
			return 0
		}
		return math.Abs(i.nearest(x) - x)
	}
	r := slices.MinFunc(t.regions, func(a, b region) int {
		return cmp.Or(cmp.Compare(distance(a.onTime, tOn), distance(b.onTime, tOn)),
			cmp.Compare(distance(a.swing, swing), distance(b.swing, swing)))
	})
	if t.curves != nil {
		own := t.curves.swingsAt(swing, mean)
		r.swing = interval{max(r.swing.low, own.low), min(r.swing.high, own.high)}
	}
	check := func(q *quantity, i interval, value float64) {
		switch {
		case i.has(value):
		case value < i.low:
			all = append(all, excess{q, i.low, value})
		default:
			all = append(all, excess{q, i.high, value})
		}
	}
	check(ofSwing, r.swing, swing)
	check(ofOnTime, r.onTime, tOn)
	for _, l := range t.levels {
		check(l.quantity, l.interval, mean+l.shift*swing)
	}
	return all
}

// describe words an excess. The qualifier goes before its value.
func (t *tests) describe(e excess, qualifier string) string {
	side, where := "below", ""
	if e.value > e.bound {
		side = "above"
	}
	if e.quantity == ofSwing && len(t.regions) > 1 {
		where = " at such heating times"
	}
	digits := 3 // more where those would show the bound itself
	for digits < 9 && rounded(e.value, digits) == rounded(e.bound, digits) {
		digits++
	}
	return fmt.Sprintf("the %s is %s%s %s, %s the %s %[4]s tested%[7]s",
		e.name, qualifier, rounded(e.value, digits), e.unit, side, rounded(e.bound, digits+1), where)
}

// rounded formats x to a number of significant digits, without an exponent.
func rounded(x float64, digits int) string {
	return strconv.FormatFloat(num.Round(x, digits), 'f', -1, 64)
}
