package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/profile"
	"example.org/wearbode/transfer"
)

// This file declares the flags that several commands share.

func studyFlags(flags *pflag.FlagSet, s *app.Study) {
	flags.Var(&studyPath{path: &s.Path}, "study", "the study, a TOML `FILE`; without it the built-in example applies")
	flags.StringArrayVar(&s.Set, "set", nil, "override a key of the study: `SECTION.KEY=VALUE`, with a TOML value or a bare word; may be repeated")
}

// studyPath is --study. It keeps every value, for a warning if there are several.
type studyPath struct {
	path *string
	all  []string
}

func (s *studyPath) Type() string   { return "string" }
func (s *studyPath) String() string { return *s.path }

func (s *studyPath) Set(path string) error {
	*s.path, s.all = path, append(s.all, path)
	return nil
}

func inputFlags(flags *pflag.FlagSet, in *app.Inputs) {
	studyFlags(flags, &in.Study)
	flags.Float64Var(&in.Peak, "peak", 0, "scale the profile so that its largest magnitude is `A`; with a [motor], in Nm")
	flags.BoolVar(&in.Once, "once", false, "run the profile a single time from ambient; by default it repeats")
	profileFlags(flags, &in.Read)
}

// tableFlags declares the flags that say how to read a small table.
func tableFlags(flags *pflag.FlagSet, o *profile.Options) {
	flags.StringVar(&o.Sheet, "sheet", "", "read the sheet of a workbook with this `NAME` or number")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal mark, where the file does not make it clear: `point|comma`")
	flags.BoolVar(&o.Truncated, "truncated", false, "read what there is of a file that was cut short")
}

func clockFlags(flags *pflag.FlagSet, o *profile.Options) {
	flags.StringVar(&o.TimeUnit, "time-unit", "", "the time's `UNIT`: ns, us, ms, s, min, h or d")
	flags.StringVar(&o.DateOrder, "date-order", "", "how to read dates such as 01/02/03: `dmy|mdy|ymd`")
}

// profileFlags declares the flags that choose what to read of a file.
func profileFlags(flags *pflag.FlagSet, o *profile.Options) {
	tableFlags(flags, o)
	flags.StringVar(&o.Column, "column", "", "read the column with this `NAME` or number")
	flags.StringVar(&o.Time, "time", "", "take the time from the column with this `NAME` or number")
	flags.Float64Var(&o.Step, "step", 0, "`SECONDS` between rows that have no time; a file with times is resampled")
	flags.IntVar(&o.Run, "run", 0, "read run `N`, from 1, of a stepped simulation")
	flags.StringVar(&o.Unit, "unit", "", "the column's `UNIT`, such as mA, K or km/h, in place of what the file says")
	clockFlags(flags, o)
	flags.StringVar(&o.Gaps, "gaps", "", "what happened during gaps in time: `hold|zero|line|drop`")
	flags.StringVar(&o.Between, "between", "", "between the rows, draw a straight line or hold each value: `line|hold`")
	flags.StringVar(&o.Backward, "backward", "", "get past time that runs backwards: `join|drop|sort`")
	flags.BoolVar(&o.SkipBad, "skip-bad", false, "leave out rows with NaN, text or nothing where a number belongs")
}

// profileFlagNames lists the flags that profileFlags declares.
func profileFlagNames() []string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	profileFlags(flags, new(profile.Options))
	return flagNames(flags)
}

func flagNames(flags *pflag.FlagSet) (names []string) {
	flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	return names
}

// spanFlag is --t-on. It is true for span.
type spanFlag bool

func onTimeFlag(flags *pflag.FlagSet, span *bool) {
	flags.Var((*spanFlag)(span), "t-on", "a cycle's heating time: `dwell|span`, the time above its mean or that between its reversals")
}

func (s *spanFlag) Type() string { return "string" }

func (s *spanFlag) String() string { return map[spanFlag]string{false: "dwell", true: "span"}[*s] }

func (s *spanFlag) Set(value string) error {
	*s = value == "span"
	if s.String() != value {
		return fmt.Errorf("%q is neither dwell nor span", value)
	}
	return nil
}

func welchFlags(flags *pflag.FlagSet, w *app.Welch) {
	flags.BoolVar(&w.On, "welch", false, "take spectra by Welch's method, in place of the whole record's periodogram")
	flags.Float64Var(&w.Segment, "segment", 0, "the length of Welch's segments in `SECONDS`; implies --welch")
}

// exportFlags declares the flags that write a linear system, which the help calls what.
func exportFlags(flags *pflag.FlagSet, e *app.Export, what string) {
	flags.StringArrayVar(&e.Out, "out", nil, "write "+what+" to this `FILE`: .mat .m .py .jl .json .h .csv .svg .png .pdf; may be repeated")
	flags.Float64Var(&e.SampleTime, "sample-time", 0, "add the discrete form for a sample time of so many `SECONDS`, at which a design is also checked")
	flags.StringVar((*string)(&e.Discretise), "discretise", string(transfer.Tustin), "how to sample: `tustin|zoh|zoh-end`")
}

func reportFlag(flags *pflag.FlagSet, path *string) {
	flags.StringVar(path, "report", "", "write a self-contained HTML page to this `FILE`")
}

// csvFlag declares --csv, for a table with a row for each of what the help names.
func csvFlag(flags *pflag.FlagSet, path *string, rows string) {
	flags.StringVar(path, "csv", "", "write a row for "+rows+" to this `FILE`, or - for standard output")
}

// pairs reads the values of a flag of the form KEY=VALUE.
func pairs(flag string, given []string) (map[string]string, error) {
	values := map[string]string{}
	for _, pair := range given {
		key, value, _ := strings.Cut(pair, "=")
		if value == "" {
			return nil, usage.Errorf("--%s has %q; write KEY=VALUE", flag, pair)
		}
		values[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}
	return values, nil
}

// namedNumbers reads values of --set of the form NAME=NUMBER, like the example.
func namedNumbers(settings []string, example string) (map[string]float64, error) {
	numbers := map[string]float64{}
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return nil, usage.Errorf("--set has %q; write KEY=VALUE, with a name and a number, as in %s", setting, example)
		}
		numbers[strings.TrimSpace(name)] = value
	}
	return numbers, nil
}
