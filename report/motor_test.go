package report

import (
	"slices"
	"sort"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

// One hard pulse does nearly all the damage. The cruise and the braking after it occur, but do none.
func TestDamageColoursThePointThatHeats(t *testing.T) {
	s := expect.Must(study.Load(testenv.Root("testdata", "motor.toml")))
	c := expect.Must(s.Bind(study.Columns{Step: 2, Values: []float64{10, 10, 10, 230, 10, 10, -40, 10},
		Extra: map[string][]float64{"speed_rpm": {2000, 2000, 2000, 4000, 5000, 11000, 3000, 2000}}}, study.Options{}))
	panel := expect.Must(Validate(t.Context(), c.System, c.Mission, validate.Options{})).plane.Chart.Panels[0]
	heat := panel.Heat
	share := func(rpm, torque float64) float64 {
		return heat.Z[sort.SearchFloat64s(heat.X, rpm)-1][sort.SearchFloat64s(heat.Y, torque)-1]
	}
	expect.Near(t, "the pulse's share", share(4000, 230), 100, 0.001)
	expect.Near(t, "the braking's share", share(3000, -40), heat.Scale.Min, 0)
	expect.Near(t, "the share of a point that does not occur", share(8000, 100), 0, 0)
	if limit := panel.Series[0].Y; !slices.ContainsFunc(limit, func(torque float64) bool { return torque > 140 && torque < 170 }) {
		t.Errorf("the motor's limit is %v", limit)
	}
}
