package study_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"sort"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

var layoutMissions = flag.Int("layout-missions", 1, "the number of seeded missions of each kind in TestOneMissionOneLife")

// curve is a signal that goes straight from each corner to the next, or holds each until the next.
type curve struct {
	header        string
	times, values []float64
	held          bool
}

func (c *curve) add(after, value float64) {
	if n := len(c.times); n > 0 {
		after += c.times[n-1]
	}
	c.times, c.values = append(c.times, after), append(c.values, value)
}

func (c *curve) end() float64 { return c.times[len(c.times)-1] }

func (c *curve) at(time float64) float64 {
	k := sort.SearchFloat64s(c.times, time+1e-9) - 1
	if c.held || k == len(c.times)-1 {
		return c.values[k]
	}
	return c.values[k] + (c.values[k+1]-c.values[k])*(time-c.times[k])/(c.times[k+1]-c.times[k])
}

// draws gives the random numbers of one mission.
type draws struct{ *rand.Rand }

func (d draws) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// levels returns a curve of a duration in s, which ramps to a level and stays there, again and again.
func (d draws) levels(header string, duration float64, ramp, stay [2]float64, level func() float64) *curve {
	c, first := &curve{header: header}, level()
	c.add(0, first)
	for c.end() < duration-2*(ramp[1]+stay[1]) {
		value := level()
		c.add(d.between(ramp[0], ramp[1]), value)
		if d.IntN(4) > 0 { // or else it is a peak
			c.add(d.between(stay[0], stay[1]), value)
		}
	}
	c.add(ramp[1], first)
	c.add(duration-c.end(), first)
	return c
}

// onGrid moves the corners to multiples of a step in s.
func (c *curve) onGrid(step float64) *curve {
	for k, time := range c.times {
		c.times[k] = step * math.Round(time/step)
	}
	return c
}

// setPoints returns a curve of a duration in s that jumps at multiples of half a second.
func (d draws) setPoints(header string, duration, most float64) *curve {
	c := &curve{header: header, held: true}
	for c.add(0, d.between(0, most)); c.end() < duration-5; {
		c.add(0.5*float64(1+d.IntN(8)), d.between(0, most))
	}
	c.add(duration-c.end(), c.values[len(c.values)-1])
	return c
}

// layout is one way to write a mission: the times of each column's rows.
type layout struct {
	name    string
	rows    [][]float64 // one list for all columns, or one for each
	options profile.Options
}

func evenRows(step, duration float64) (times []float64) {
	for k := range int(math.Round(duration / step)) {
		times = append(times, float64(k)*step)
	}
	return times
}

// merged returns the times of all lists in order, rounded as the file has them.
func merged(lists ...[]float64) []float64 {
	all := slices.Concat(lists...)
	for k, time := range all {
		all[k] = math.Round(time*1e6) / 1e6
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// layouts returns the ways to write some curves. The first has the finest even rows.
// Even rows are held, so steps gives only those that describe the mission.
func (d draws) layouts(curves []*curve, steps []float64) (all []layout) {
	duration, between := curves[0].end(), profile.Options{Between: "line"}
	if curves[0].held {
		between.Between = "hold"
	}
	var corners, random, jittered []float64
	for _, c := range curves {
		corners = merged(corners, c.times)
	}
	for _, step := range steps {
		all = append(all, layout{name: fmt.Sprintf("rows of %g s", step), rows: [][]float64{evenRows(step, duration)}})
	}
	for time := 0.0; time < duration; time += d.between(0.01, 1) {
		random = append(random, time)
	}
	fine, coarse := steps[0], steps[len(steps)-1]
	for _, time := range evenRows(coarse, duration)[1:] {
		if _, isCorner := slices.BinarySearch(corners, merged([]float64{time})[0]); !isCorner {
			time += d.between(-0.2, 0.2) * coarse
		}
		jittered = append(jittered, time)
	}
	all = append(all,
		layout{"corners", [][]float64{corners}, between},
		layout{"uneven rows", [][]float64{merged(corners, random)}, between},
		layout{"resampled rows", [][]float64{evenRows(coarse, duration)}, profile.Options{Step: coarse / 2}})
	if !curves[0].held {
		all = append(all, layout{"jittered rows", [][]float64{merged([]float64{0}, jittered)}, profile.Options{}})
	}
	if len(curves) > 1 {
		all = append(all,
			layout{"a fast load", [][]float64{evenRows(fine, duration), evenRows(coarse, duration)}, profile.Options{}},
			layout{"a slow load", [][]float64{evenRows(coarse, duration), evenRows(fine, duration)}, profile.Options{}})
	}
	return all
}

func (l layout) table(curves []*curve) string {
	var text strings.Builder
	text.WriteString("time_s")
	own := make([][]float64, len(curves))
	for i, c := range curves {
		text.WriteString("," + c.header)
		own[i] = merged(l.rows[min(i, len(l.rows)-1)])
	}
	for _, time := range merged(l.rows...) {
		fmt.Fprintf(&text, "\n%.6f", time)
		for i, c := range curves {
			text.WriteString(",")
			if _, has := slices.BinarySearch(own[i], time); has {
				fmt.Fprintf(&text, "%.9g", c.at(time))
			}
		}
	}
	return text.String() + "\n"
}

// missionKind is a study, and the seeded missions for it.
type missionKind struct {
	name, study, sections string
	steps                 []float64
	tolerance             float64
	draw                  func(d draws) []*curve
}

func missionKinds() []missionKind {
	const stalls, noStalls = 0.25, 0.05
	ramps := func(d draws) []*curve {
		return []*curve{
			d.levels("current_a", 120, [2]float64{0.4, 6}, [2]float64{0.2, 6}, func() float64 { return d.between(0, 220) }),
			d.levels("link_v", 120, [2]float64{0.4, 3}, [2]float64{0.3, 9}, func() float64 { return d.between(500, 800) }),
		}
	}
	setPoints := func(most float64) func(draws) []*curve {
		return func(d draws) []*curve { return []*curve{d.setPoints("value", 120, most)} }
	}
	trip := func(d draws) *curve {
		speed := func() float64 { return float64(d.IntN(2)) * d.between(15, 50) }
		return d.levels("speed_kmh", 70, [2]float64{5, 9}, [2]float64{1, 5}, speed)
	}
	fine, held := []float64{0.005, 0.01, 0.02}, []float64{0.01, 0.1, 0.5}
	return []missionKind{
		{"ramps", "dc.toml", "", fine, noStalls, ramps},
		{"inverter", "inverter.toml", "", fine, noStalls, ramps},
		{"set points", "dc.toml", "", held, noStalls, setPoints(200)},
		{"prefilter", "dc.toml", "[loop]\nprefilter = { num = [1.0], den = [0.4, 1.0] }\n", held, noStalls, setPoints(200)},
		{"outer loop", "clock/outer_ref.toml", "", held, noStalls, setPoints(40)},
		{"ramps of a set point", "clock/outer_ref.toml", "", []float64{0.002, 0.005, 0.01}, noStalls, func(d draws) []*curve {
			return []*curve{d.levels("value", 60, [2]float64{0.5, 3}, [2]float64{0.2, 4}, func() float64 { return d.between(0, 150) })}
		}},
		{"servo", "clock/servo.toml", "", fine, stalls, func(d draws) []*curve {
			speed := func() float64 { return float64(d.IntN(3)-1) * d.between(300, 1200) }
			return []*curve{
				d.levels("torque_nm", 30, [2]float64{0.4, 2}, [2]float64{0.5, 3}, func() float64 { return d.between(-20, 60) }),
				d.levels("speed_rpm", 30, [2]float64{0.3, 1}, [2]float64{0.2, 2}, speed),
			}
		}},
		// The first tenth of a second of a launch does its damage, so even rows must hold its very start.
		{"car", "clock/traction.toml", "", []float64{0.02, 0.1, 0.5}, stalls, func(d draws) []*curve { return []*curve{trip(d).onGrid(0.5)} }},
		{"car off the grid", "clock/traction.toml", "", []float64{0.005}, stalls, func(d draws) []*curve { return []*curve{trip(d)} }},
		{"sawtooth", "dc.toml", "", []float64{0.005}, noStalls, func(d draws) []*curve {
			c := &curve{header: "current_a"}
			for c.add(0, 0); c.end() < 120; { // a rare short pulse does most of the damage
				c.add(d.between(3, 15), d.between(0, 60))
				c.add(d.between(0.1, 0.4), d.between(150, 280))
				c.add(d.between(0.1, 0.4), 0)
			}
			return []*curve{c}
		}},
	}
}

// However a file lays out its rows, the life is that of the mission.
func TestOneMissionOneLife(t *testing.T) {
	for k, kind := range missionKinds() {
		t.Run(kind.name, func(t *testing.T) {
			text := string(expect.Must(os.ReadFile(testenv.Root("testdata", kind.study)))) + "\n" + kind.sections
			worst := map[string]float64{}
			for seed := range *layoutMissions {
				d := draws{rand.New(rand.NewPCG(uint64(k), uint64(seed)))}
				curves, s := kind.draw(d), text
				if curves[len(curves)-1].header == "link_v" {
					s = strings.Replace(text, "\nv_dc = ", "\nv_dc = \"link_v\" # ", 1)
				}
				path, want := write(t, "study.toml", s), 0.0
				for i, l := range d.layouts(curves, kind.steps) {
					l.options.Column = curves[0].header
					c, err := open(t, path, l.table(curves), study.Options{Profile: l.options})
					expect.NoError(t, err)
					r := expect.Must(timedomain.Simulate(t.Context(), c.System, c.Mission, timedomain.Options{}))
					life := r.LifeYears(r.Weakest())
					if i == 0 {
						want = life
					}
					off := max(life/want, want/life) - 1
					if worst[l.name] = max(worst[l.name], math.Round(1e3*off)/1e3); off > kind.tolerance {
						t.Errorf("seed %d: %s give %.3f times the life, in steps of %g s", seed, l.name, life/want, c.Mission.Step)
					}
				}
			}
			t.Logf("the largest differences are %v", worst)
		})
	}
}
