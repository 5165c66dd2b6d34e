package study

import (
	"cmp"
	"errors"
	"reflect"
	"strings"

	"example.org/wearbode/device"
)

// partSection is a [switch] or a [diode]: datasheet numbers, or a vendor's model.
type partSection struct {
	Name string      `toml:"name"`
	Kind device.Kind `toml:"kind"`
	numbers
	Body *numbers `toml:"body"`
	vendorKeys
	networkKeys
	CaseToSink float64 `toml:"r_th_cs"`
	VMax       float64 `toml:"v_max"`
	IMax       float64 `toml:"i_max"`
	TjMax      float64 `toml:"tj_max"`
}

// numbers are the keys of a device.Linear.
type numbers struct {
	Temperatures []float64 `toml:"temperatures"`
	V0           []float64 `toml:"v_0"`
	ROn          []float64 `toml:"r_on"`
	ESw          []float64 `toml:"e_sw"`
	IRef         float64   `toml:"i_ref"`
	VRef         float64   `toml:"v_ref"`
	KI           *float64  `toml:"k_i"`
	KV           *float64  `toml:"k_v"`
	TCSw         float64   `toml:"tc_sw"`
	TRef         *float64  `toml:"t_ref"`
}

// linear returns the losses of the numbers in a table, such as "switch" or "switch.body".
func (s *Study) linear(table string, n *numbers) (device.Linear, error) {
	l := device.Linear{Temperatures: n.Temperatures, V0: n.V0, ROn: n.ROn, ESw: n.ESw, IRef: n.IRef, VRef: n.VRef, TCSw: n.TCSw}
	replace(&l.KI, n.KI)
	replace(&l.KV, n.KV)
	replace(&l.TRef, n.TRef)
	const exponent = "an exponent above zero; 1 makes the energy proportional"
	switch {
	case n.KI != nil && l.KI == 0:
		return l, s.wrongType(table+".k_i", 0, exponent)
	case n.KV != nil && l.KV == 0:
		return l, s.wrongType(table+".k_v", 0, exponent)
	case n.TCSw != 0 && n.TRef == nil:
		return l, s.missing(table+".t_ref", "tc_sw needs the Tj in °C at which e_sw was measured")
	}
	return l, nil
}

// networkKeys give a thermal network in either form.
type networkKeys struct {
	Foster *struct {
		R   []float64 `toml:"r"`
		Tau []float64 `toml:"tau"`
	} `toml:"foster"`
	Cauer *struct {
		R []float64 `toml:"r"`
		C []float64 `toml:"c"`
	} `toml:"cauer"`
}

// network returns a section's network, which is empty if it has none.
func (s *Study) network(section string, keys networkKeys) (foster device.Foster, err error) {
	key := section + ".foster"
	switch {
	case keys.Foster != nil && keys.Cauer != nil:
		err = errors.New("a cauer network is given too; keep one of them")
	case keys.Foster != nil:
		foster = device.Foster(*keys.Foster)
		err = foster.Check()
	case keys.Cauer != nil:
		key = section + ".cauer"
		foster, err = device.Cauer(*keys.Cauer).Foster()
	}
	if err != nil {
		_, kind, _ := strings.Cut(key, ".")
		return foster, s.errorf(key, "%s: %s", describe(key), strings.TrimPrefix(err.Error(), kind+": "))
	}
	return foster, nil
}

// part returns the device of the section with the given name, and warnings.
func (s *Study) part(section string, keys *partSection) (part device.Part, warnings []string, err error) {
	thermal, err := s.network(section, keys.networkKeys)
	if err != nil {
		return part, nil, err
	}
	switch {
	case keys.fromVendor() && !reflect.ValueOf(keys.numbers).IsZero():
		return part, nil, s.errorf(section, "[%s] has both a vendor's model and loss numbers such as r_on; keep one of them", section)
	case keys.fromVendor():
		if part, warnings, err = s.vendorPart(section, keys, thermal); err != nil {
			return part, nil, err
		}
	case !reflect.ValueOf(keys.vendorKeys).IsZero():
		return part, nil, s.missing(section+".file", "keys such as variables and v_gate apply only to a vendor's file")
	case keys.ROn == nil && keys.V0 == nil:
		return part, nil, s.missing(section+".r_on", "give the on-state resistance in Ω, or name a vendor's model with file or builtin")
	case len(thermal.R) == 0:
		return part, nil, s.missing(section+".foster", "give the thermal network as foster = { r = [...], tau = [...] } or cauer = { r = [...], c = [...] }")
	default:
		if keys.CaseToSink != 0 {
			if thermal, err = thermal.Mounted(keys.CaseToSink); err != nil {
				return part, nil, s.errorf(section+".r_th_cs", "[%s]: %w", section, err)
			}
		}
		part.Thermal = thermal
		if part.Forward, err = s.linear(section, &keys.numbers); err != nil {
			return part, nil, err
		}
		if keys.ESw == nil && s.doc.Converter.FSw.switches() && section == "switch" {
			warnings = append(warnings, "[switch] has no e_sw, so its switching loss is taken as zero")
		}
	}
	if keys.Body != nil {
		if part.Body, err = s.linear(section+".body", keys.Body); err != nil {
			return part, nil, err
		}
	}
	part.Name, part.Kind = cmp.Or(keys.Name, part.Name), cmp.Or(keys.Kind, part.Kind)
	part.Ratings = device.Ratings{
		Voltage:     cmp.Or(keys.VMax, part.Ratings.Voltage),
		Current:     cmp.Or(keys.IMax, part.Ratings.Current),
		Temperature: cmp.Or(keys.TjMax, part.Ratings.Temperature),
	}
	return part, warnings, nil
}
