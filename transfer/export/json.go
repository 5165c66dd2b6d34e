package export

import (
	"encoding/json"
	"strings"
)

// The keys format and format_version of a .json export. The version rises when
// a reader of the old one would misread the new.
const (
	formatName    = "wearbode-system"
	formatVersion = 1
)

// jsonFile returns one object, with a matrix row to a line and every key in lower case.
func jsonFile(c *contents, _ string) ([]byte, error) {
	fields := []variable{
		{name: "format", value: formatName}, {name: "format_version", value: formatVersion},
		{name: "kind", value: c.Kind}, {name: "title", value: c.Title}, {name: "unit", value: c.Unit},
		{name: "notes", value: c.Notes}, {name: "warnings", value: c.Warnings},
	}
	fields = append(fields, c.variables...)
	if c.SampleTime != 0 && c.Kind.linear() {
		fields = append(fields, variable{name: "discretisation", value: c.Method})
	}
	lines := each(fields, func(v variable) string { return compact(strings.ToLower(v.name)) + ": " + jsonValue(v.value) })
	return []byte("{\n  " + strings.Join(lines, ",\n  ") + "\n}\n"), nil
}

func jsonValue(value any) string {
	var entries []string
	switch v := value.(type) {
	case matrix:
		if v.c > 0 {
			entries = each(v.rows, jsonRow)
		}
	case []complex128:
		entries = each(v, func(r complex128) string { return jsonRow([]float64{real(r), imag(r)}) })
	case []string:
		entries = each(v, compact)
	default:
		return compact(v)
	}
	if len(entries) == 0 {
		return "[]"
	}
	return "[\n    " + strings.Join(entries, ",\n    ") + "\n  ]"
}

func jsonRow(row []float64) string { return "[" + strings.Join(each(row, number), ", ") + "]" }

// compact encodes text and finite numbers, which cannot fail.
func compact[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}
