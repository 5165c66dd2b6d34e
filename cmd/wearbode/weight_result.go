package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

type weightResult struct {
	at     *operatingPoint
	model  export.Model
	roots  transfer.ZPK
	fit    *transfer.Fit // nil for G_TP and G_PI, which are exact
	peakHz float64
	files  []string
}

// complete adds the operating point and the warnings to the model, and finds its roots.
func (r *weightResult) complete() (err error) {
	r.at.Warnings = warning.Ordered(r.at.Warnings)
	point, constants := r.at.facts()
	r.model.Notes = append(r.model.Notes, "Operating point: "+point+".")
	r.model.Constants, r.model.Warnings = append(r.model.Constants, constants...), r.at.Warnings
	if r.fit != nil {
		r.roots = r.fit.ZPK
	} else if r.roots, err = r.model.System.ZPK(); err != nil {
		r.roots.Poles, err = r.model.System.Poles() // the export does not depend on the zeros
	}
	return err
}

func (r *weightResult) said() remarks { return r.at.remarks }

// MarshalJSON gives the keys of a .json export, with the device and the order beside them.
func (r *weightResult) MarshalJSON() ([]byte, error) {
	m := r.model
	m.Notes = slices.Concat(r.at.Notes, m.Notes)
	text, err := m.MarshalJSON()
	if err != nil {
		return nil, err
	}
	fields := map[string]any{"device": device.Role(r.at.Device), "order": m.System.Order()}
	if err := json.Unmarshal(text, &fields); err != nil {
		return nil, err
	}
	return json.Marshal(fields)
}

func (r *weightResult) write(text *strings.Builder) {
	m := r.model
	if fit, law := r.fit, r.at.Law; fit != nil {
		line(text, "Fit", "order %d, within %s dB of |W| from %g to %g Hz: a factor of %.4g in damage",
			m.System.Order(), output.Number(fit.MaxErrorDB), fit.Low, fit.High, fit.DamageFactor(law.Alpha))
		line(text, "Peak", "|W| is largest at %s Hz; scale is %.4g %s, for a peak gain of 1", output.Number(r.peakHz), fit.Scale, m.Unit)
		line(text, "Damage", "%.4g × (scale × RMS of the output)^%.4g per second, for a Gaussian input", law.GaussianDamage(1), law.Alpha)
	} else if gain, err := m.System.DCGain(); err == nil {
		line(text, "System", "%s: order %d, %s %s at DC", m.Title, m.System.Order(), output.Number(gain*cmp.Or(m.Scale, 1)), m.Unit)
	}
	line(text, "Poles", "%s", rootList(r.roots.Poles))
	if r.roots.Gain != 0 {
		line(text, "Zeros", "%s", rootList(r.roots.Zeros))
	}
	point, _ := r.at.facts()
	line(text, "For", "%s", point)
	if len(r.files) > 0 {
		line(text, "Wrote", "%s", strings.Join(r.files, ", "))
	}
}

// rootList shows each conjugate pair once.
func rootList(roots []complex128) string {
	var texts []string
	for _, root := range roots {
		if imag(root) == 0 {
			texts = append(texts, fmt.Sprintf("%.4g", real(root)))
		} else if imag(root) > 0 {
			texts = append(texts, fmt.Sprintf("%.4g±%.4gj", real(root), imag(root)))
		}
	}
	if len(texts) == 0 {
		return "none"
	}
	return strings.Join(texts, ", ") + " rad/s"
}
