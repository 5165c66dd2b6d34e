package app

import (
	"cmp"
	"fmt"
	"slices"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/progress"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

// SimulateRequest asks for the damage by the time-domain path.
type SimulateRequest struct {
	Inputs
	Simulation Simulation
}

// Simulation is the part of a request that runs the time-domain path.
type Simulation struct {
	Span, BruteForce   bool   // see timedomain.Options
	SaveTj, SaveCycles string // paths of tables
}

// SimulateResult is the result of one profile.
type SimulateResult struct {
	*ProfileInfo
	Weakest    string                 `json:"weakest"`
	Devices    map[string]Counted     `json:"devices"`
	Violations []timedomain.Violation `json:"violations"`
	Outer      *OuterLoop             `json:"outer,omitempty"`
	Substeps   int                    `json:"substeps"` // in each step
	Messages
}

// Run simulates the request's one profile. A [FleetRequest] runs several.
func (r *SimulateRequest) Run(j *Job) (*SimulateResult, error) {
	return runOne[*SimulateResult](j, r, "simulating")
}

func (r *SimulateRequest) prepare(j *Job) (*profileRun, error) {
	s, err := r.load(j)
	if err := cmp.Or(r.Simulation.check(&r.Inputs), err, r.Simulation.reserve(j)); err != nil {
		return nil, err
	}
	each := func(c *study.Case, bar *progress.Bar) (Row, error) {
		var found *timedomain.Result
		err := r.Simulation.run(j, c, bar, func(options timedomain.Options) (err error) {
			found, err = timedomain.Simulate(j.Context, c.System, c.Mission, options)
			return err
		})
		if err != nil {
			return nil, err
		}
		outer, err := outerLoopOf(c, found)
		return &SimulateResult{caseInfo(c), found.Devices[found.Weakest()].Name, countedDevices(found), found.Violations, outer, found.Substeps,
			j.messages(r.Simulation.notes(c, found), c.Warnings, found.Warnings)}, err
	}
	return &profileRun{inputs: &r.Inputs, study: s, columns: withKm(countedColumns(), s), each: each}, nil
}

func (r *SimulateResult) cells() []any {
	return append(r.Devices[r.Weakest].cells(), r.Devices[r.Weakest].Km)
}

func (s *Simulation) check(in *Inputs) error {
	return in.checkOnlyForOne(map[string]string{"SaveTj": s.SaveTj, "SaveCycles": s.SaveCycles})
}

func (s *Simulation) reserve(j *Job) error {
	return cmp.Or(j.reserveTable(TjRecord, s.SaveTj), j.reserveTable(CycleTable, s.SaveCycles))
}

// run calls simulate with options whose hooks write the files that were asked for.
func (s *Simulation) run(j *Job, c *study.Case, bar *progress.Bar, simulate func(timedomain.Options) error) (err error) {
	options := timedomain.Options{Span: s.Span, BruteForce: s.BruteForce, Progress: bar.Set}
	if s.SaveTj != "" {
		if options.Trace, err = saveTrace(j, s.SaveTj, c); err != nil {
			return err
		}
	}
	var writeErr error
	if s.SaveCycles != "" {
		table, err := j.Files.Table(s.SaveCycles, deviceCycleColumns()...)
		if err != nil {
			return err
		}
		options.Cycles = func(index int, cycles []rainflow.Cycle) {
			if writeErr == nil {
				writeErr = writeCycles(table, c.System.LawOf(index), cycles, float64(index))
			}
		}
	}
	err = simulate(options)
	return cmp.Or(err, writeErr)
}

// notes returns a case's notes, and says if its steps were divided.
func (s *Simulation) notes(c *study.Case, r *timedomain.Result) []string {
	if r.Substeps <= 1 {
		return c.Notes
	}
	step := c.Mission.Step / float64(r.Substeps)
	note := fmt.Sprintf("the control moves the current within a step, so each was simulated in %d parts of %.4g s", r.Substeps, step)
	if s.SaveTj != "" {
		note += "; the saved Tj is that at the end of each step, and a shorter Options.Step shows the rest"
	}
	return append(slices.Clone(c.Notes), note)
}

// OuterLoop is the figures of one outer loop.
type OuterLoop struct {
	model.OuterError
	PeakSensitivity float64 `json:"peak_sensitivity"`
	Slowest         float64 `json:"slowest_s"`
}

func newOuterLoop(e model.OuterError, d control.OuterDynamics) OuterLoop {
	return OuterLoop{e, d.PeakSensitivity, d.Slowest}
}

// outerLoopOf returns the figures of a case's outer loop in a simulation, or nil if it has none.
func outerLoopOf(c *study.Case, r *timedomain.Result) (*OuterLoop, error) {
	if r.OuterError == nil {
		return nil, nil
	}
	dynamics, err := control.AnalyseOuter(c.System, c.Mission.Step)
	return new(newOuterLoop(*r.OuterError, dynamics)), err
}

// Life is a damage and the life that follows from it.
type Life struct {
	Damage    float64 `json:"damage"` // per pass
	PerSecond float64 `json:"damage_per_s"`
	LifeYears float64 `json:"life_years"`
	Passes    float64 `json:"life_passes"`
	Km        float64 `json:"life_km,omitempty"` // only with a vehicle
}

// newLife is for the damage of a pass with a duration in s, in which a vehicle travels a distance in m.
func newLife(damage, duration, distance float64) Life {
	return Life{damage, damage / duration, model.LifeYears(damage / duration), 1 / damage, model.LifeKm(damage, distance)}
}

// withKm adds the life in km to the columns of a fleet, if the study has a vehicle.
func withKm(columns []string, s *study.Study) []string {
	if !s.HasVehicle() {
		return columns
	}
	return append(columns, kmColumn)
}

const kmColumn = "life_km"

// Counted is a device's result on the time-domain path.
type Counted struct {
	Device string `json:"device"`
	Life
	MissionDamage  float64 `json:"mission_damage"`
	RippleDamage   float64 `json:"ripple_damage"`
	TjMin          float64 `json:"tj_min_c"`
	TjMax          float64 `json:"tj_max_c"`
	TjMean         float64 `json:"tj_mean_c"`
	MeanLoss       float64 `json:"mean_loss_w"`
	Cycles         float64 `json:"cycle_count"`
	UntestedShare  float64 `json:"untested_share"`
	UntestedReason string  `json:"untested_reason"`
}

// countedDevices returns every device's result by its name.
func countedDevices(r *timedomain.Result) map[string]Counted {
	devices := map[string]Counted{}
	for _, d := range r.Devices {
		devices[d.Name] = Counted{d.Name, newLife(d.Damage, r.Duration, r.Distance), max(d.Damage-d.RippleDamage, 0), d.RippleDamage,
			d.TjMin, d.TjMax, d.TjMean, d.MeanLoss, d.Cycles, d.UntestedShare, d.UntestedReason}
	}
	return devices
}

func countedColumns() []string {
	return []string{"device", "damage", "damage_per_s", "life_years", "tj_min_c", "tj_max_c"}
}

func (c Counted) cells() []any {
	return []any{c.Device, c.Damage, c.PerSecond, c.LifeYears, c.TjMin, c.TjMax}
}
