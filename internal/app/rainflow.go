package app

import (
	"cmp"
	"fmt"

	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/profile"
	"example.org/wearbode/timedomain/rainflow"
)

// RainflowRequest asks for the cycles of a temperature record, and their damage.
type RainflowRequest struct {
	Study      Study // only its law is used
	Path       string
	Read       profile.Options
	Once, Span bool   // see rainflow.Options
	Diode      bool   // use the law's factor for the diode
	Out        string // path of a table
	KeepCycles bool   // fill RainflowResult.Cycles, which grows with the record
}

// Cycle is a counted cycle, in K, °C and s.
type Cycle struct {
	Range  float64 `json:"range"`
	Mean   float64 `json:"mean"`
	Count  float64 `json:"count"`
	OnTime float64 `json:"t_on_s"`
}

// RainflowResult is the damage of one pass of the record.
type RainflowResult struct {
	*ProfileInfo
	Law string `json:"law"`
	Life
	UntestedShare  float64 `json:"untested_share"`
	UntestedReason string  `json:"untested_reason"`
	Count          float64 `json:"cycle_count"`
	Cycles         []Cycle `json:"cycles"`
	Messages

	Worst       Cycle   `json:"-"` // the one that does most damage
	WorstDamage float64 `json:"-"`
}

// Run streams the record through the counter.
func (r *RainflowRequest) Run(j *Job) (*RainflowResult, error) {
	s, err := r.Study.load(j, r.Path)
	if err != nil {
		return nil, err
	}
	law, err := s.Law()
	if err := cmp.Or(err, j.reserveTable(CycleTable, r.Out)); err != nil {
		return nil, err
	}
	if r.Diode {
		law = law.ForDiode()
	}
	record, err := j.readRecord(r.Path, r.Read, profile.Temperature)
	if err != nil {
		return nil, err
	}
	defer release(record)
	var table output.Table
	if r.Out != "" {
		if table, err = j.Files.Table(r.Out, cycleColumns()...); err != nil {
			return nil, err
		}
	}
	result := &RainflowResult{ProfileInfo: recordInfo(r.Path, record), Law: law.Name()}
	var writeErr error
	keep := func(batch []rainflow.Cycle, damages []float64) {
		for k, found := range batch {
			one := Cycle{found.Range, found.Mean, found.Count, found.OnTime}
			if damages[k] > result.WorstDamage {
				result.Worst, result.WorstDamage = one, damages[k]
			}
			if r.KeepCycles {
				result.Cycles = append(result.Cycles, one)
			}
		}
		if table != nil && writeErr == nil {
			writeErr = writeCycles(table, law, batch)
		}
	}
	sum, err := cycling.CountRecord(j.Context, record.Values, cycling.ForCycles, law, rainflow.Options{Step: record.Step, Once: r.Once, Span: r.Span}, keep)
	if err := cmp.Or(err, writeErr); err != nil {
		return nil, fmt.Errorf("%s: %w", r.Path, warning.Explain(err, record.Warnings))
	}
	if r.Study.Path == "" {
		record.Notes = append(record.Notes, builtinNote)
	}
	if text := law.Extrapolation(); text != "" {
		sum.Warnings = append(sum.Warnings, warning.Assumed(text))
	}
	result.Life, result.UntestedShare, result.Count = newLife(sum.Damage, result.Duration, 0), sum.UntestedShare, sum.Cycles
	result.UntestedReason = sum.UntestedReason
	result.Messages = j.messages(record.Notes, record.Warnings, sum.Warnings)
	return result, nil
}
