package profile

import (
	"io"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/option"
	"example.org/wearbode/profile/internal/label"
)

// Quantity is the kind of value that a caller is looking for. It steers the
// choice of a column when none is named.
type Quantity int

// The quantities that a caller can ask for.
const (
	Current     Quantity = iota // in A
	Temperature                 // in °C
	Power                       // in W
	Any                         // no preference
	Torque                      // in Nm; its unit is left as the file gives it, for [Factor]
	RoadSpeed                   // in m/s; the same
	SetPoint                    // of a loop, in any unit; it is never averaged, since the loop answers each jump
)

// unit returns the SI unit of the quantity, or "".
func (q Quantity) unit() string {
	return map[Quantity]string{Current: label.Amperes, Temperature: label.Celsius, Power: label.Watts, Torque: label.NewtonMetres, RoadSpeed: label.MetresPerSecond}[q]
}

// Options says what to read and how to handle faults in a file. The zero
// value reads the only plausible current and refuses every fault. An error
// that a field would correct names it, and is an [*option.Error].
type Options struct {
	// Column is the name of the values, in any case and with or
	// without its unit, or the column's number from 1.
	Column string
	// Time names the time column in the same way. "none" ignores the
	// file's times and needs a Step.
	Time string
	// Step, in s, is the time between the rows of a file without
	// times. A file with times is resampled to it.
	Step float64
	// MaxStep, in s, is the longest step that is chosen for rows that straight lines join. It is for
	// a signal whose slope matters, such as a road speed or a set point. Zero is no bound.
	MaxStep float64
	// Run picks a run of a stepped simulation, from 1.
	Run int
	// Extra names more columns to read on the same clock.
	Extra []string
	// Want steers the choice when Column is empty.
	Want Quantity
	// Rescaled says that the caller scales the values to a given peak, so that a
	// column of another quantity than Want deserves no warning.
	Rescaled bool
	// OrPower says that a caller who wants a current converts a power itself, so
	// that a column in W deserves no warning.
	OrPower bool
	// Phases says that the values are the instantaneous currents of up to three phases. Column may then name
	// several, with commas between them. Without it, the only three currents of a file are read.
	Phases bool

	// Unit and TimeUnit replace the units that the file
	// gives, for example "mA" and "ms".
	Unit, TimeUnit string
	// Sheet picks a sheet of a workbook, by name or number from 1.
	Sheet string
	// Decimal is the decimal mark, "point" or "comma".
	Decimal string
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string

	// Gaps says what happened during the gaps in time: "line" joins
	// its ends with a straight line, "hold" keeps the last value, "zero" fills
	// in zero, and "drop" cuts the gap out.
	Gaps string
	// Between says what happens between the rows: "line" joins them with straight lines, and "hold"
	// keeps each value until the next row. By default even rows are held, and others are joined.
	Between string
	// Backward handles time that runs backwards: "join" carries
	// on one step after the row before, as after a clock that was reset, "drop"
	// leaves rows out until time has caught up, and "sort" orders the rows.
	Backward string
	// SkipBad leaves out rows that hold NaN, text or nothing where
	// a number is needed.
	SkipBad bool
	// Truncated reads what there is of a file that was cut short.
	Truncated bool

	// Stdin is read for the path "-". It is os.Stdin when nil.
	Stdin io.Reader
	// Progress, when set, is called from one goroutine at a time with the bytes
	// read so far and the size of the file, which is 0 when unknown.
	Progress func(done, total int64)
}

// Check reports an option that no file could satisfy.
func (o Options) Check() error {
	if o.Step < 0 || math.IsNaN(o.Step) || math.IsInf(o.Step, 0) {
		return option.Errorf("Options.Step must be a positive number of seconds, not %g", o.Step)
	}
	if !(o.MaxStep >= 0) || math.IsInf(o.MaxStep, 0) {
		return option.Errorf("Options.MaxStep must be a positive number of seconds, not %g", o.MaxStep)
	}
	if o.Run < 0 {
		return option.Errorf("Options.Run counts from 1, so %d picks no run", o.Run)
	}
	if strings.EqualFold(o.Time, "none") && o.Step == 0 {
		return option.Errorf(`Options.Time = "none" needs the seconds between rows in Options.Step`)
	}
	if _, _, si := Conversion(o.Unit); o.Unit != "" && si == "" && Factor(o.Unit, label.NewtonMetres)+Factor(o.Unit, label.MetresPerSecond) == 0 {
		return option.Errorf("Options.Unit must be a unit such as A, mA, kA, W, kW, V, C, K, Nm or km/h, not %q", o.Unit)
	}
	if _, _, si := Conversion(o.TimeUnit); o.TimeUnit != "" && si != label.Seconds {
		return option.Errorf("Options.TimeUnit must be one of ns, us, ms, s, min, h, d, not %q", o.TimeUnit)
	}
	for _, c := range []struct {
		name, value string
		allowed     []string
	}{
		{"Options.Decimal", o.Decimal, []string{"point", "comma"}},
		{"Options.DateOrder", o.DateOrder, []string{"dmy", "mdy", "ymd"}},
		{"Options.Gaps", o.Gaps, []string{"line", "hold", "zero", "drop"}},
		{"Options.Between", o.Between, []string{"line", "hold"}},
		{"Options.Backward", o.Backward, []string{"join", "drop", "sort"}},
	} {
		if c.value != "" && !slices.Contains(c.allowed, c.value) {
			return option.Errorf("%s must be one of %s, not %q", c.name, strings.Join(c.allowed, ", "), c.value)
		}
	}
	return nil
}
