package export

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"example.org/wearbode/internal/textenc"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/internal/linalg"
)

const maxFileBytes = 64 << 20 // several times an export of transfer.MaxOrder states

// Read returns the continuous-time system of the given kind from a JSON file,
// with its scale, if it has one, multiplied in. The file may be
//
//   - a .json export of that kind,
//   - any object with the keys a, b, c and d, in either case, such as jsonencode
//     writes in Octave and MATLAB, where a vector is a flat list and a scalar a number, or
//   - an object that holds such an object under the kind's name, as the output of
//     "wearbode design --json" holds closed_loop.
//
// A system of another kind, in discrete time, or with more than [transfer.MaxOrder] states is an error.
func Read(path string, kind Kind) (transfer.System, error) {
	top, err := readObject(path)
	if err != nil {
		return transfer.System{}, err
	}
	s, err := top.find(kind)
	if err != nil {
		return transfer.System{}, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// object is a JSON object with its keys in lower case.
type object map[string]json.RawMessage

const readRemedy = `give a .json export, or an object with the keys "a", "b", "c" and "d"`

var errNoObject = errors.New("this is not a system in JSON: " + readRemedy)

// readObject returns the object that a file holds. Its errors name the file.
func readObject(path string) (object, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(raw) > maxFileBytes {
		return nil, fmt.Errorf("%s: this is over %d MB, too large for a system; give a JSON file with at most %d states",
			path, maxFileBytes>>20, transfer.MaxOrder)
	}
	text, err := textenc.Decode(raw)
	if err != nil || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return nil, fmt.Errorf("%s: %w", path, errNoObject)
	}
	top, err := parseObject(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return top, nil
}

// find returns the system that the object holds under the kind's name, or else the one that it is.
func (o object) find(kind Kind) (transfer.System, error) {
	key := string(kind)
	switch outer := o.text("structure") == "outer"; { // the output of design has either controller under one key
	case outer && kind == OuterController:
		key = string(Controller)
	case outer:
		return transfer.System{}, fmt.Errorf("the file holds no %s, but the controller of an outer loop: name it in [outer]", kind)
	}
	if inner := o[key]; bytes.HasPrefix(inner, []byte("{")) {
		nested, err := parseObject(inner)
		if err != nil {
			return transfer.System{}, err
		}
		return nested.system(kind)
	}
	if o["a"] != nil || o["d"] != nil {
		return o.system(kind)
	}
	for _, other := range []Kind{Governor, Schedule, Prefilter, Controller, ClosedLoop} {
		if bytes.HasPrefix(o[string(other)], []byte("{")) {
			return transfer.System{}, fmt.Errorf("the file holds no %s, but a %s: name it as that", kind, other)
		}
	}
	return transfer.System{}, fmt.Errorf("the file holds no %s: %s", kind, readRemedy)
}

func parseObject(text []byte) (object, error) {
	var given object
	if err := json.Unmarshal(text, &given); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+bytes.Count(text[:max(syntax.Offset-1, 0)], []byte("\n")), err)
		}
		return nil, err
	}
	lower := object{}
	for key, value := range given {
		key = strings.ToLower(key)
		if lower[key] != nil && len(key) == 1 {
			return nil, fmt.Errorf("the key %q appears in both cases: keep one", key)
		}
		lower[key] = value
	}
	return lower, nil
}

// numbers returns the entries under a key, or nil if it holds anything else.
func (o object) numbers(key string) []float64 {
	rows, _, _ := o.matrix(key) // after an error there are no rows
	return slices.Concat(rows...)
}

func (o object) text(key string) string {
	var text string
	_ = json.Unmarshal(o[key], &text) // anything else counts as absent
	return text
}

// checkVersion refuses an export of a later release.
func (o object) checkVersion() error {
	if o.text("format") == formatName && !slices.Equal(o.numbers("format_version"), []float64{formatVersion}) {
		return fmt.Errorf("the format version is %s, but this wearbode reads version %d: update it, or export the system again", o["format_version"], formatVersion)
	}
	return nil
}

// checkLabels refuses an object that says it is something other than a
// continuous system of the given kind.
func (o object) checkLabels(kind Kind) error {
	if err := o.checkVersion(); err != nil {
		return err
	}
	if found := Kind(o.text("kind")); o.text("format") == formatName && found != kind {
		return fmt.Errorf("the file holds a system of the kind %q, but the kind %q is wanted here", found, kind)
	}
	for _, key := range []string{"ts", "tsam", "dt", "sample_time", "sample_time_s"} {
		sampled := string(o[key]) == "true" || slices.ContainsFunc(o.numbers(key), func(v float64) bool { return v != 0 })
		if sampled && o["ad"] == nil {
			return fmt.Errorf("the system is in discrete time (%s is %s): convert it with d2c", key, o[key])
		}
	}
	if e := o.numbers("e"); len(e) > 0 && !isIdentity(e) {
		return errors.New("the system has a descriptor matrix e: take its matrices with ssdata, which removes it")
	}
	return nil
}

func isIdentity(entries []float64) bool {
	n := int(math.Sqrt(float64(len(entries))))
	return slices.Equal(entries, linalg.Identity(n).RawMatrix().Data)
}

func (o object) system(kind Kind) (transfer.System, error) {
	if err := o.checkLabels(kind); err != nil {
		return transfer.System{}, err
	}
	s, err := o.matrices()
	if err != nil {
		return transfer.System{}, err
	}
	if o["scale"] != nil {
		scale := o.numbers("scale")
		if len(scale) != 1 {
			return transfer.System{}, errors.New("the scale must be one number")
		}
		s = s.Scale(scale[0])
	}
	return s, cmp.Or(s.CheckOrder(), s.Check())
}

// matrices reads a, b, c and d. A flat list may be a row or a column, which the
// number of states decides.
func (o object) matrices() (transfer.System, error) {
	var rows [4][][]float64
	var flat [4]bool
	for i, key := range []string{"a", "b", "c", "d"} {
		var err error
		if rows[i], flat[i], err = o.matrix(key); err != nil {
			return transfer.System{}, err
		}
	}
	s := transfer.System{A: rows[0], B: rows[1], C: rows[2], D: rows[3]}
	if flat[1] && s.Order() > 1 {
		s.B = column(s.B[0])
	}
	if flat[2] && s.Order() == 1 {
		s.C = column(s.C[0])
	}
	if flat[3] && len(s.C) > 1 {
		s.D = column(s.D[0])
	}
	return s, nil
}

func column(entries []float64) [][]float64 { return slices.Collect(slices.Chunk(entries, 1)) }

// matrix reads a list of rows, or a number or a flat list as one row. A matrix
// without entries has no rows.
func (o object) matrix(key string) (rows [][]float64, flat bool, err error) {
	if o[key] == nil {
		return nil, false, fmt.Errorf("the key %q is missing: a system needs a, b, c and d, with [] for an empty matrix", key)
	}
	var value any
	if err := json.Unmarshal(o[key], &value); err != nil {
		return nil, false, fmt.Errorf("matrix %s holds a number that is out of range", key)
	}
	lists := asList(value)
	flat = !slices.ContainsFunc(lists, func(v any) bool { _, nested := v.([]any); return nested })
	if flat {
		lists = []any{lists}
	}
	for i, list := range lists {
		var row []float64
		for j, entry := range asList(list) {
			v, ok := entry.(float64)
			if !ok {
				return nil, false, fmt.Errorf("matrix %s holds %.40s in row %d, column %d: every entry must be a finite number", key, compact(entry), i+1, j+1)
			}
			row = append(row, v)
		}
		rows = append(rows, row)
	}
	if len(slices.Concat(rows...)) == 0 {
		return [][]float64{}, false, nil
	}
	return rows, flat, nil
}

func asList(value any) []any {
	if list, ok := value.([]any); ok {
		return list
	}
	return []any{value}
}
