package app

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

// WeightRequest asks for the weight W, G_TP or G_PI at an operating point. A profile, or else Point, sets that point.
type WeightRequest struct {
	Inputs
	Point  OperatingPoint
	System string // "weight", "thermal" for G_TP, or "loss" for G_PI
	Input  string // what W applies to: "loss", "current" or "torque"
	Fit    transfer.FitOptions
	Band   []float64 // the low and the high end in Hz; nil lets the thermal time constants set them
	Export Export
}

// WeightResult is a linear system. Its JSON is that of a .json export.
type WeightResult struct {
	Model  export.Model
	Device string
	Point  string // the operating point, in words
	Roots  transfer.ZPK
	Fit    *transfer.Fit     // nil for G_TP and G_PI, which are exact
	Law    lifetime.PowerLaw // of W
	PeakHz float64           // where |W| is largest
	Files  []string
	Messages
}

// Run linearises the system, and fits W if that is asked for.
func (r *WeightRequest) Run(j *Job) (*WeightResult, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.protect(j), r.Export.reserve(j, WeightExport)); err != nil {
		return nil, err
	}
	at, err := r.linearise(j)
	if err != nil {
		return nil, err
	}
	result := &WeightResult{Device: device.Role(at.Device), Law: at.Law, Files: r.Export.Out}
	m := &result.Model
	switch r.System {
	case "weight":
		if err := r.fitWeight(j, at, result); err != nil {
			return nil, err
		}
	case "thermal":
		*m = at.thermalModel()
	default:
		*m = at.lossModel()
	}
	if r.Band != nil {
		m.Low, m.High = r.Band[0], r.Band[1]
	}
	var constants []export.Constant
	result.Point, constants = at.describe()
	result.Messages = j.messages(at.Notes, at.Warnings)
	m.Notes = append(m.Notes, "Operating point: "+result.Point+".")
	m.Constants = append(m.Constants, constants...)
	m.Warnings = result.Warnings
	if result.Fit != nil {
		result.Roots = result.Fit.ZPK
	} else if result.Roots, err = m.System.ZPK(); err != nil {
		if result.Roots.Poles, err = m.System.Poles(); err != nil { // the export does not depend on the zeros
			return nil, err
		}
	}
	return result, r.Export.write(j, m)
}

func (r *WeightRequest) check() error {
	switch p := r.Point; {
	case !slices.Contains([]string{"weight", "thermal", "loss"}, r.System):
		return usage.Errorf("Options.System is %q; give weight, thermal for G_TP, or loss for G_PI", r.System)
	case r.Input != "loss" && r.Input != "current" && r.Input != "torque":
		return usage.Errorf("Options.Input is %q; give loss, current or torque", r.Input)
	case r.Band != nil && len(r.Band) != 2:
		return usage.Errorf(`Options.Band needs two frequencies in Hz, as in Options.Band = "0.001,100"`)
	case p.Swing != nil && !(*p.Swing > 0):
		return usage.Errorf("Options.Swing is %g; give it in K, above zero", *p.Swing)
	case p.Slope != nil && !(math.Abs(*p.Slope) > 1e-9 && math.Abs(*p.Slope) < 1e9):
		return usage.Errorf("Options.Slope is %g; give the W of loss that one more A causes", *p.Slope)
	case p.Slope != nil && !r.usesSlope():
		return usage.Errorf(`Options.Slope applies only with Options.Input = "current", Options.Input = "torque" or Options.System = "loss"`)
	case p.Device != "" && p.Device != "switch" && p.Device != "diode":
		return usage.Errorf("Options.Device is %q; give switch or diode", p.Device)
	}
	err := r.Fit.Check()
	if err == nil && r.Band != nil {
		err = transfer.CheckBand(r.Band[0], r.Band[1])
	}
	return usage.Wrap(err)
}

func (r *WeightRequest) usesSlope() bool { return r.System == "loss" || r.Input != "loss" }

// MarshalJSON gives the keys of a .json export, with the device and the order beside them.
func (r *WeightResult) MarshalJSON() ([]byte, error) {
	m := r.Model
	m.Notes = slices.Concat(r.Notes, m.Notes)
	text, err := m.MarshalJSON()
	if err != nil {
		return nil, err
	}
	fields := map[string]any{"device": r.Device, "order": m.System.Order()}
	if err := json.Unmarshal(text, &fields); err != nil {
		return nil, err
	}
	return json.Marshal(fields)
}
