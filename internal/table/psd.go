package table

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/option"
	"example.org/wearbode/profile"
	"example.org/wearbode/spectral"
)

// PSD is a power spectral density from a file, in SI units.
type PSD struct {
	Bands           spectral.Bands
	Notes, Warnings []string
}

// ReadPSD reads a table of frequency and density. Of the options, Time names the frequency and Column the density.
func ReadPSD(ctx context.Context, path string, o profile.Options) (*PSD, error) {
	t, err := profile.ReadTable(ctx, path, o)
	if err != nil {
		return nil, err
	}
	frequency, density, err := psdColumns(t, o)
	if err != nil {
		return nil, err
	}
	var psd spectral.PSD
	if psd.Hz, err = t.Numbers(frequency); err != nil {
		return nil, err
	}
	if psd.Density, err = t.Numbers(density); err != nil {
		return nil, err
	}
	floats.Scale(densityScale(t, density, o), psd.Density)
	bands, err := psd.Bands()
	if row, ok := errors.AsType[*spectral.RowError](err); ok {
		return nil, fmt.Errorf("%s: line %d: %s", t.Path, t.Rows[row.Row].Line, row.Problem)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Path, err)
	}
	return &PSD{bands, t.Notes, t.Warnings}, nil
}

func psdColumns(t *profile.Table, o profile.Options) (frequency, density int, err error) {
	frequency, density = max(t.Find("f_hz", "f", "freq", "frequency", "hz"), 0), -1
	if o.Time != "" {
		if frequency, err = t.Column(o.Time, "Options.Time"); err != nil {
			return 0, 0, err
		}
	}
	named := columnsWhere(t, func(k int) bool { return strings.Contains(strings.ToLower(t.Names[k]), "psd") })
	switch {
	case o.Column != "":
		if density, err = t.Column(o.Column, "Options.Column"); err != nil {
			return 0, 0, err
		}
	case len(t.Names) == 2:
		density = 1 - frequency
	case len(named) == 1:
		density = named[0]
	case len(t.Names) == 3 && t.Names[0] == "column 1" && frequency > 0: // beside pandas' index
		density = 3 - frequency
	}
	if density < 0 || frequency == density {
		return 0, 0, option.Errorf("%s: a PSD has a column of frequency and one of density, but this has %s; "+
			"name the density with Options.Column, and the frequency with Options.Time", t.Path, strings.Join(t.Names, ", "))
	}
	header := strings.ToLower(heading(t, frequency) + " " + strings.ReplaceAll(heading(t, density), "√", " sqrt "))
	words := strings.FieldsFunc(header, func(r rune) bool { return r < 'a' || r > 'z' })
	for wrong := range strings.FieldsSeq("khz mhz rad omega rpm cpm db dbm time period sqrt rthz asd amplitude") {
		if slices.Contains(words, wrong) {
			return 0, 0, fmt.Errorf("%s: the header has %q; give the frequency in Hz and the density in unit²/Hz", t.Path, wrong)
		}
	}
	return frequency, density, nil
}

func heading(t *profile.Table, column int) string { return t.Names[column] + " " + t.Units[column] }

// squaredUnit finds the unit in "mA²/Hz", "(kW)^2/Hz" or "psd_kA2_per_Hz".
var squaredUnit = regexp.MustCompile(`(°?[\pL]+)\)? ?(?:²|\^2|\*\*2|2)[ _)]*(?:/|per|[ *·])[ _(]*(?i:hz)`)

// densityScale returns what takes a density to SI units, by Options.Unit or by its heading.
func densityScale(t *profile.Table, column int, o profile.Options) float64 {
	written := o.Unit
	if found := squaredUnit.FindStringSubmatch(heading(t, column)); found != nil && written == "" {
		written = found[1]
	}
	scale, _, si := profile.Conversion(written)
	if gain := profile.Factor(written, "Nm"); written != "" && gain != 0 {
		scale, si = gain, "Nm"
	}
	want := map[profile.Quantity]string{profile.Current: "A", profile.Torque: "Nm", profile.Power: "W", profile.Temperature: "°C"}[o.Want]
	if si != "" && si != want {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the density is in %s²/Hz, but was taken to be in %s²/Hz; check which quantity it describes, or give Options.Unit", written, want))
	}
	if scale != 1 {
		t.Notes = append(t.Notes, fmt.Sprintf("converted the density from %s²/Hz to %s²/Hz", written, si))
	}
	return scale * scale
}
