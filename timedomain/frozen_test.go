package timedomain_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

const frozenHeader = "mission\tdevice\tdamage\tpeak_tj_c\tmean_loss_w\n"

// frozenTolerance is a share of the damage, of the loss, and of the rise of Tj above ambient.
const frozenTolerance = 0.005

// frozenRow is the result of one device in one mission.
type frozenRow struct{ damage, peakTj, meanLoss float64 }

// readFrozen returns the table's rows by their first two columns.
func readFrozen(t *testing.T, path string) map[string]frozenRow {
	t.Helper()
	rows := map[string]frozenRow{}
	for line := range strings.Lines(strings.TrimPrefix(string(expect.Must(os.ReadFile(path))), frozenHeader)) {
		cells := strings.Fields(line)
		if len(cells) != 5 {
			t.Fatalf("%s has the line %q", path, line)
		}
		rows[cells[0]+"\t"+cells[1]] = frozenRow{number(cells[2]), number(cells[3]), number(cells[4])}
	}
	return rows
}

// changeFrom describes how a row differs from the stored one, or returns "" within the tolerance.
func (r frozenRow) changeFrom(stored frozenRow, ambient float64) string {
	same := true
	change := func(got, want float64) float64 {
		same = same && math.Abs(got-want) <= frozenTolerance*math.Abs(want)
		return 100 * (got/want - 1)
	}
	text := fmt.Sprintf("damage %+.2f %%, rise of Tj %+.2f %%, loss %+.2f %%", change(r.damage, stored.damage),
		change(r.peakTj-ambient, stored.peakTj-ambient), change(r.meanLoss, stored.meanLoss))
	if same {
		return ""
	}
	return text
}

// The table holds the simulator's own results, so that no change moves them unnoticed. Other tests show that they
// are right. See "Frozen results" in docs/architecture.md.
func TestFrozenResults(t *testing.T) {
	path, renew := testenv.Root("testdata", "frozen.tsv"), os.Getenv("WEARBODE_REFREEZE") == "1"
	stored, table := readFrozen(t, path), frozenHeader
	missions, ran := 0, 0
	for _, family := range frozenFamilies {
		for seed := range family.count {
			name := fmt.Sprint(family.name, "-", seed)
			missions++
			t.Run(name, func(t *testing.T) {
				c := family.draw(t, newDraws(family.name, seed))
				for _, d := range c.run(t) {
					key, row := name+"\t"+d.Name, frozenRow{d.Damage, d.TjMax, d.MeanLoss}
					switch change := row.changeFrom(stored[key], c.system.Cooling.Ambient); {
					case change == "":
						row = stored[key] // so that small changes cannot add up
					case renew:
						t.Logf("renewed the %s: %s", d.Name, change)
					default:
						t.Errorf("the %s has moved: %s", d.Name, change)
					}
					table += fmt.Sprintf("%s\t%.5e\t%.4f\t%.6g\n", key, row.damage, row.peakTj, row.meanLoss)
					delete(stored, key)
				}
				ran++
			})
		}
	}
	switch {
	case renew && ran == missions:
		expect.NoError(t, os.WriteFile(path, []byte(table), 0o600))
	case renew:
		t.Error("the table is renewed only if all missions run")
	case ran == missions && len(stored) > 0:
		t.Errorf("no mission gives these rows: %v", stored)
	}
}

// frozenCase holds the arguments of a simulation.
type frozenCase struct {
	system  model.System
	mission model.Mission
	options timedomain.Options
	// spectral runs Temperatures. The damage is then that of the ripple, plus that of the record for the spectral path.
	spectral bool
}

func (c *frozenCase) run(t *testing.T) []timedomain.Device {
	t.Helper()
	if !c.spectral {
		return simulate(t, c.system, c.mission, c.options).Devices
	}
	devices := expect.Must(timedomain.Temperatures(t.Context(), c.system, c.mission, c.options)).Devices
	for j := range devices {
		d, law := &devices[j], c.system.LawOf(j)
		d.Damage = d.RippleDamage
		counter := rainflow.NewCounter(rainflow.Options{Step: c.mission.Step, Once: c.mission.Once}, func(cycles []rainflow.Cycle) {
			for _, cycle := range cycles {
				d.Damage += cycle.Count * law.Damage(cycle.Range, cycle.Mean, cycle.OnTime)
			}
		})
		counter.Add(d.Tj)
		expect.NoError(t, counter.Close())
	}
	return devices
}

// A mission follows from its family's name and its seed. Add families or raise a count, and leave the others as they are.
var frozenFamilies = []struct {
	name  string
	count int
	draw  func(*testing.T, draws) frozenCase
}{
	{"dc", 17, frozenDC},
	{"stall-and-launch", 27, frozenDrive},
	{"load-step", 24, frozenLoadSteps},
	{"speed-step", 16, frozenSpeedSteps},
	{"pause", 10, frozenPauses},
	{"slow-pulse", 8, frozenSlowPulses},
	{"stall-log", 4, frozenStallLog},
	{"fast-log", 24, frozenLog},
	{"unbalance", 8, frozenUnbalance},
	{"column", 12, frozenColumn},
	{"long-steady", 4, frozenLongSteady},
	{"sampled-search", 3, frozenSampledSearch},
	{"span", 4, withOptions(timedomain.Options{Span: true})},
	{"brute-force", 4, withOptions(timedomain.Options{BruteForce: true})},
	{"coarse", 4, withOptions(timedomain.Options{Coarse: true})},
	{"any-angle", 2, withOptions(timedomain.Options{AnyAngle: true})},
	{"temperatures", 12, frozenTemperatures},
	{"limit", 2, frozenStage("loop.limit=150")},
	{"governor", 2, frozenStage("loop.governor=stored/governor.json")},
	{"loop", 3, frozenStage("loop.bandwidth=4")},
	{"pi-loop", 2, frozenStage("loop={r=0.05, l=5e-3, delay=1e-3, kp=0.1, ki=2}")},
	{"prefilter", 3, frozenStage("loop.prefilter={num=[0.1, 1], den=[0.5, 1]}")},
	{"outer-shorter", 3, frozenStage(outerLoop, "outer.sample_time=0.01")},
	{"outer-equal", 3, frozenStage(outerLoop)},
	{"outer-longer", 3, frozenStage(outerLoop, "outer.sample_time=0.2")},
	{"outer-reference", 2, frozenStage(outerLoop, "outer.profile=reference", "outer.limit=220")},
	{"outer-all-stages", 2, frozenStage(outerLoop, "outer.limit=170", "loop.bandwidth=20", "loop.governor=stored/governor.json")},
	{"schedule", 3, frozenStage("converter.f_sw={current=[80, 160], hz=[8e3, 3e3]}")},
	{"min-pulses", 3, frozenMinPulses},
	{"motor", 9, frozenMotor},
	{"vehicle", 4, frozenVehicle},
}
