package main

import (
	"cmp"

	"github.com/spf13/pflag"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

// simulation holds the flags of a command that runs the time-domain path.
type simulation struct {
	span       *spanFlag
	bruteForce bool
	tj, cycles string
}

func simulationFlags(flags *pflag.FlagSet) *simulation {
	s := &simulation{span: onTimeFlag(flags)}
	flags.BoolVar(&s.bruteForce, "brute-force", false, "step through every period of an inverter's output, as a check")
	flags.StringVar(&s.tj, "save-tj", "", "save current, loss and Tj to this .csv or .parquet `FILE`")
	flags.StringVar(&s.cycles, "save-cycles", "", "save the counted cycles to this .csv or .parquet `FILE`")
	return s
}

func (s *simulation) reserve(j *job) error {
	return cmp.Or(j.reserveTable(tjRecord, s.tj), j.reserveTable(cycleTable, s.cycles))
}

// options returns the simulation's options, with hooks that write the files asked for.
// After the run, *failed holds any error in writing the cycles.
func (s *simulation) options(j *job, c *study.Case, failed *error) (o timedomain.Options, err error) {
	o = timedomain.Options{Span: bool(*s.span), BruteForce: s.bruteForce}
	if s.tj != "" {
		if o.Trace, err = saveTrace(j, s.tj, c); err != nil {
			return o, err
		}
	}
	if s.cycles == "" {
		return o, nil
	}
	table, err := j.files.Table(s.cycles, deviceCycleColumns()...)
	o.Cycles = func(index int, cycles []rainflow.Cycle) {
		if *failed == nil {
			*failed = writeCycles(table, c.System.LawOf(index), cycles, float64(index))
		}
	}
	return o, err
}

func cycleColumns() []string {
	return []string{"range_k", "mean_c", "count", "t_on_s", "peak_time_s", "damage"}
}

func deviceCycleColumns() []string { return append(cycleColumns(), "is_diode") }

// writeCycles writes a row for each cycle, with the same further values at the end of each.
func writeCycles(table output.Table, law lifetime.Law, cycles []rainflow.Cycle, further ...float64) error {
	var row []float64
	for _, c := range cycles {
		row = append(row[:0], c.Range, c.Mean, c.Count, c.OnTime, c.Time, c.Count*law.Damage(c.Range, c.Mean, c.OnTime))
		if err := table.WriteRow(append(row, further...)...); err != nil {
			return err
		}
	}
	return nil
}

func traceColumns(devices int, ripple bool) []string {
	columns := []string{"time_s", "reference_a", "current_a"}
	for index := range devices {
		role := device.Role(index)
		if columns = append(columns, role+"_loss_w", role+"_tj_c"); ripple {
			columns = append(columns, role+"_valley_c", role+"_peak_c")
		}
	}
	return columns
}

// saveTrace returns a hook that writes a row for the end of each step.
func saveTrace(j *job, path string, c *study.Case) (func(*timedomain.Trace) error, error) {
	ripple := c.System.Converter.Inverter()
	table, err := j.files.Table(path, traceColumns(len(c.System.Converter.Parts()), ripple)...)
	var row []float64
	return func(t *timedomain.Trace) error {
		for k := range t.Current {
			row = append(row[:0], float64(t.First+k+1)*c.Mission.Step, t.Reference[k], t.Current[k])
			for _, d := range t.Devices {
				if row = append(row, d.Loss[k], d.Tj[k]); ripple {
					row = append(row, d.Valley[k], d.Peak[k])
				}
			}
			if err := table.WriteRow(row...); err != nil {
				return err
			}
		}
		return nil
	}, err
}
