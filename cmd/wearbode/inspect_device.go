package main

import (
	"cmp"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/device"
	"example.org/wearbode/device/datasheet"
)

// deviceInspector is the part of inspect that reads vendors' files and built-in devices.
type deviceInspector struct {
	at, part, plot, plotThermal string
	settings                    []string
}

func deviceFlags(flags *pflag.FlagSet) *deviceInspector {
	d := &deviceInspector{}
	flags.StringVar(&d.at, "at", "", "give a device's losses at `I,V,TJ`, in A, V and °C")
	flags.StringVar(&d.part, "part", "", "the `PART` of a device's file: switch (the default) or diode")
	flags.StringSliceVar(&d.settings, "set", nil, "`NAME=VALUE` for a PLECS variable, or for v_gate, v_gate_off, r_g_on, r_g_off or energy_scale")
	flags.StringVar(&d.plot, "plot", "", "draw a device's on-state voltage and switching energies in this .svg, .png or .pdf `FILE`")
	flags.StringVar(&d.plotThermal, "plot-thermal", "", "draw a device's thermal impedance in this `FILE`")
	return d
}

func deviceFlagNames() []string { return []string{"at", "part", "set", "plot", "plot-thermal"} }

func isDevice(path string) bool {
	return isBuiltin(path) || slices.Contains([]string{".xml", ".json"}, strings.ToLower(filepath.Ext(path)))
}

// isBuiltin reports whether name is that of a built-in device, and of no file.
func isBuiltin(name string) bool {
	_, err := os.Stat(name)
	return errors.Is(err, fs.ErrNotExist) && slices.ContainsFunc(datasheet.Builtins(), func(b string) bool { return strings.EqualFold(b, name) })
}

func (d *deviceInspector) inspect(j *job, path string) error {
	options, optionsErr := d.options()
	given, pointErr := d.point()
	if err := cmp.Or(j.refuse("to a device", profileFlagNames()...), optionsErr, pointErr); err != nil {
		return err
	}
	if err := cmp.Or(j.files.Protect(path), j.reservePlot(lossPlot, d.plot), j.reservePlot(impedancePlot, d.plotThermal)); err != nil {
		return err
	}
	read := datasheet.Inspect
	if isBuiltin(path) {
		read = datasheet.Builtin
	}
	sheet, err := read(path, options)
	if err != nil {
		return err
	}
	r := summariseDevice(path, sheet, *cmp.Or(given, typicalPoint(sheet.Part)))
	if options.Role == "" && sheet.Part.Kind != device.Diode {
		options.Role = datasheet.Diode
		if _, err := read(path, options); err == nil {
			r.Notes = append(r.Notes, "there is a diode too; --part diode shows it")
		}
	}
	if err := d.draw(j, sheet, r.At.Voltage); err != nil {
		return err
	}
	return j.finish(r)
}

func (d *deviceInspector) options() (datasheet.Options, error) {
	o := datasheet.Options{Role: datasheet.Role(d.part), Variables: map[string]float64{}}
	if o.Role != "" && o.Role != datasheet.Switch && o.Role != datasheet.Diode {
		return o, usagef("--part is %q; use switch or diode", d.part)
	}
	gates := map[string]**float64{"v_gate": &o.GateVoltage, "v_gate_off": &o.GateVoltageOff, "r_g_on": &o.GateResistance, "r_g_off": &o.GateResistanceOff}
	for _, setting := range d.settings {
		name, text, _ := strings.Cut(setting, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		switch name = strings.TrimSpace(name); {
		case err != nil:
			return o, usagef("--set has %q; give a name and a number, as in Rgon=4.7", setting)
		case gates[name] != nil:
			*gates[name] = &value
		case name == "energy_scale":
			o.EnergyScale = value
		default:
			o.Variables[name] = value
		}
	}
	return o, nil
}

// point returns the operating point of --at, or nil without it.
func (d *deviceInspector) point() (*devicePoint, error) {
	if d.at == "" {
		return nil, nil
	}
	var values []float64
	for text := range strings.SplitSeq(d.at, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			value = math.NaN()
		}
		values = append(values, value)
	}
	if len(values) != 3 || !(math.Abs(values[0]) < 1e6 && values[1] >= 0 && values[1] < 1e6 && values[2] > -273.15 && values[2] < 1000) {
		return nil, usagef("--at is %q; give the current in A, the blocking voltage in V from zero up, and Tj in °C, as in 80,600,150", d.at)
	}
	return &devicePoint{values[0], values[1], values[2]}, nil
}
