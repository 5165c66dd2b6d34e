package columns

import (
	"math"
	"slices"
	"testing"

	"example.org/wearbode/drive"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/model"
)

func TestTypical(t *testing.T) {
	type samples = model.Samples
	for name, c := range map[string]struct {
		signal samples
		load   model.Signal
		want   float64
	}{
		"reversing":               {samples{0.1, 0.2, -0.3}, samples{1, 1, 1}, 0.2},
		"mostly at rest":          {samples{0, 0, 0, 50, -50}, samples{0, 0, 0, 80, -80}, 50},
		"holding a load at rest":  {samples{0, 0, 0, 40}, samples{80, 80, 80, 80}, 10},
		"mostly braking":          {samples{-50, -50, 50}, samples{80, 80, 80}, -50},
		"driving backwards":       {samples{-50, -30}, samples{-80, -80}, -40},
		"driving, negative load":  {samples{10, -70}, samples{80, -40}, 30},
		"no load":                 {samples{-50, -30}, samples{0, 0}, -40},
		"a load that is unknown":  {samples{50, -30}, nil, 40},
		"longer than one reading": {append(make(samples, 40000), 30), append(make(samples, 40000), 2), 30},
	} {
		expect.Near(t, name, expect.Must(Typical(c.signal, c.load)), c.want, 1e-12)
	}
	angles := samples{math.Acos(0.9), math.Acos(-0.9), math.Acos(-0.9)}
	expect.Near(t, "a power factor", expect.Must(TypicalPowerFactor(angles, samples{1, 1, 1})), -0.9, 1e-12)
}

func TestRangesHoldEveryMission(t *testing.T) {
	long := model.Samples(slices.Repeat([]float64{20}, 40000))
	long[39999] = 45
	ranges := expect.Must(RangesOf(
		model.Mission{Ambient: long, Angle: model.Samples{0, math.Pi / 2}},
		model.Mission{Ambient: model.Samples{-5, 30}, Speed: model.Samples{-drive.RPM, 2 * drive.RPM}}))
	if len(ranges) != 3 || ranges[Ambient] != (Range{-5, 45}) || ranges[PowerFactor] != (Range{0, 1}) {
		t.Errorf("the ranges are %v", ranges)
	}
	expect.Near(t, "the lowest speed", ranges[Speed].Low, -1, 1e-12)
}
