package output

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"sync"

	"example.org/wearbode/internal/num"
)

// JSON writes v as one line of JSON. It follows encoding/json (tags with
// omitempty and omitzero, embedded structs, marshalers), except that numbers
// that are not finite become null, nil slices [] and nil maps {}.
func JSON(w io.Writer, v any) error {
	var e encoder
	e.leaves = json.NewEncoder(&e.buf)
	e.leaves.SetEscapeHTML(false)
	if err := e.value(reflect.ValueOf(v)); err != nil {
		return err
	}
	e.buf.WriteByte('\n')
	_, err := w.Write(e.buf.Bytes())
	return err
}

type encoder struct {
	buf    bytes.Buffer
	leaves *json.Encoder
}

// structFields holds the []field of each struct type that has been written.
var structFields sync.Map

// field is a struct's field as JSON sees it.
type field struct {
	name                string
	index               []int
	omitEmpty, omitZero bool
}

// member is a key of an object with its value.
type member struct {
	name  string
	value reflect.Value
}

func (e *encoder) value(v reflect.Value) error {
	if !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil() {
		return e.leaf(nil)
	}
	if v.CanAddr() && marshals(v.Addr()) {
		return e.leaf(v.Addr().Interface())
	}
	if marshals(v) {
		return e.leaf(v.Interface())
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return e.value(v.Elem())
	case reflect.Float32, reflect.Float64:
		if !num.Finite(v.Float()) {
			return e.leaf(nil)
		}
	case reflect.Slice, reflect.Array:
		return e.list(v)
	case reflect.Map:
		return e.object(mapMembers(v))
	case reflect.Struct:
		return e.object(e.structMembers(v))
	}
	return e.leaf(v.Interface())
}

func marshals(v reflect.Value) bool {
	t := v.Type()
	return t.NumMethod() > 0 && (t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()))
}

func (e *encoder) leaf(v any) error {
	if err := e.leaves.Encode(v); err != nil {
		return err
	}
	e.buf.Truncate(e.buf.Len() - 1) // Encode ends with a newline
	return nil
}

func (e *encoder) list(v reflect.Value) error {
	e.buf.WriteByte('[')
	for i := range v.Len() {
		if i > 0 {
			e.buf.WriteByte(',')
		}
		if err := e.value(v.Index(i)); err != nil {
			return err
		}
	}
	e.buf.WriteByte(']')
	return nil
}

func (e *encoder) object(members []member) error {
	e.buf.WriteByte('{')
	for i, m := range members {
		if i > 0 {
			e.buf.WriteByte(',')
		}
		if err := e.leaf(m.name); err != nil {
			return err
		}
		e.buf.WriteByte(':')
		if err := e.value(m.value); err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
	}
	e.buf.WriteByte('}')
	return nil
}

func mapMembers(v reflect.Value) []member {
	var members []member
	for key, value := range v.Seq2() {
		members = append(members, member{fmt.Sprint(key.Interface()), value})
	}
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.name, b.name) })
	return members
}

func (e *encoder) structMembers(v reflect.Value) []member {
	known, ok := structFields.Load(v.Type())
	if !ok {
		known = visible(fieldsOf(v.Type(), nil))
		structFields.Store(v.Type(), known)
	}
	fields := known.([]field)
	members := make([]member, 0, len(fields))
	for _, f := range fields {
		value, err := v.FieldByIndexErr(f.index) // fails below a nil embedded pointer
		if err != nil || f.omitZero && value.IsZero() || f.omitEmpty && empty(value) {
			continue
		}
		members = append(members, member{f.name, value})
	}
	return members
}

func empty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Slice, reflect.Map, reflect.Array:
		return v.Len() == 0
	case reflect.Struct:
		return false
	}
	return v.IsZero()
}

// fieldsOf lists the fields of t in order, with those of embedded structs in their place.
func fieldsOf(t reflect.Type, parent []int) []field {
	var fields []field
	for i := range t.NumField() {
		f := t.Field(i)
		tag := strings.Split(f.Tag.Get("json"), ",")
		index := append(slices.Clone(parent), i)
		inner := f.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch {
		case tag[0] == "-":
		case tag[0] == "" && f.Anonymous && inner.Kind() == reflect.Struct:
			fields = append(fields, fieldsOf(inner, index)...)
		case f.IsExported():
			fields = append(fields, field{cmp.Or(tag[0], f.Name), index, slices.Contains(tag[1:], "omitempty"), slices.Contains(tag[1:], "omitzero")})
		}
	}
	return fields
}

// visible keeps, of fields that share a name, the first of the least deeply embedded.
func visible(fields []field) []field {
	best := map[string]field{}
	for _, f := range fields {
		if b, ok := best[f.name]; !ok || len(f.index) < len(b.index) {
			best[f.name] = f
		}
	}
	return slices.DeleteFunc(fields, func(f field) bool { return !slices.Equal(f.index, best[f.name].index) })
}
