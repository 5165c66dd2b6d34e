package app

import (
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/recognise"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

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

// traceLayout says which columns a saved Tj record has.
type traceLayout struct {
	diode, ripple, motor bool
	switching            bool // the switching frequency varies
}

func (l traceLayout) columns() []string {
	columns := []string{"time_s", "reference_a", "current_a"}
	if l.motor {
		columns = []string{"time_s", "reference_nm", "torque_nm", "speed_rpm", "current_a", "modulation_index", "power_factor", "f_out_hz"}
	}
	for index := range 2 {
		if role := device.Role(index); index == 0 || l.diode {
			columns = append(columns, role+"_loss_w", role+"_tj_c")
			if l.ripple {
				columns = append(columns, role+"_valley_c", role+"_peak_c")
			}
		}
	}
	if l.switching {
		columns = append(columns, "f_sw_hz")
	}
	return columns
}

// kind returns the headers of all records that have a motor, or that have none, as this one.
func (l traceLayout) kind() recognise.Columns {
	return recognise.Columns{Always: l.columns(), All: traceLayout{true, true, l.motor, true}.columns()}
}

// saveTrace returns a hook that writes a row for the end of each step.
func saveTrace(j *Job, path string, c *study.Case) (func(*timedomain.Trace) error, error) {
	converter, motor := &c.System.Converter, c.System.Motor
	l := traceLayout{len(converter.Parts()) > 1, converter.Inverter(), motor != nil, converter.Schedule != nil || converter.MinPulses > 0 || c.Mission.FSw != nil}
	table, err := j.Files.Table(path, l.columns()...)
	var row []float64
	return func(t *timedomain.Trace) error {
		for k, current := range t.Current {
			row = append(row[:0], float64(t.First+k+1)*c.Mission.Step, t.Reference[k])
			if l.motor {
				row = append(row, t.Torque[k], t.Speed[k]/drive.RPM, current, t.ModulationIndex[k], math.Cos(t.Angle[k]), t.FOut[k])
			} else {
				row = append(row, current)
			}
			for _, d := range t.Devices {
				row = append(row, d.Loss[k], d.Tj[k])
				if l.ripple {
					row = append(row, d.Valley[k], d.Peak[k])
				}
			}
			if l.switching {
				row = append(row, t.FSw[k])
			}
			if err := table.WriteRow(row...); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// savePSD writes a table that table.ReadPSD reads. The empty path writes nothing.
func (j *Job) savePSD(path, column string, psd spectral.PSD) error {
	if path == "" {
		return nil
	}
	table, err := j.Files.Table(path, "f_hz", column)
	for k := 0; k < len(psd.Hz) && err == nil; k++ {
		err = table.WriteRow(psd.Hz[k], psd.Density[k])
	}
	return err
}
