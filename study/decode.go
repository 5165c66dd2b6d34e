package study

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"example.org/wearbode/internal/suggest"
)

// decoder is a field that takes more than one form of value.
type decoder interface {
	decode(s *Study, key string, value any) error
}

// decode stores a parsed value in a field of the document. Unlike the TOML library's
// decoder it refuses NaN, suggests the key that was meant, and takes a number for a list of one.
func (s *Study) decode(key string, value any, field reflect.Value) error {
	if custom, ok := field.Addr().Interface().(decoder); ok {
		return custom.decode(s, key, value)
	}
	switch field.Kind() {
	case reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
		return s.decode(key, value, field.Elem())
	case reflect.Struct, reflect.Map:
		return s.decodeTable(key, value, field)
	case reflect.Slice:
		items, ok := value.([]any)
		if !ok {
			items = []any{value}
		}
		field.Set(reflect.MakeSlice(field.Type(), len(items), len(items)))
		for k, item := range items {
			if err := s.decode(key, item, field.Index(k)); err != nil {
				return err
			}
		}
		return nil
	case reflect.Float64:
		x, err := s.number(key, value)
		field.SetFloat(x)
		return err
	case reflect.Int, reflect.Int64:
		x, err := s.number(key, value)
		if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
			return s.wrongType(key, value, "a whole number")
		}
		field.SetInt(int64(x))
		return nil
	case reflect.Interface:
		field.Set(reflect.ValueOf(value))
		return nil
	}
	given := reflect.ValueOf(value)
	if given.Kind() != field.Kind() {
		return s.wrongType(key, value, map[reflect.Kind]string{reflect.Bool: "true or false", reflect.String: "text in quotes"}[field.Kind()])
	}
	field.Set(given.Convert(field.Type()))
	if field.Kind() == reflect.String && field.Type() != given.Type() { // a name from a fixed set, such as a topology
		field.SetString(strings.ToLower(field.String()))
	}
	return nil
}

func (s *Study) number(key string, value any) (float64, error) {
	switch x := value.(type) {
	case int64:
		return float64(x), nil
	case float64:
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			return x, nil
		}
	}
	return 0, s.wrongType(key, value, "a finite number, without quotes")
}

func (s *Study) wrongType(key string, value any, want string) error {
	format := "%s is %v; give %s"
	switch value.(type) {
	case string:
		format = "%s is %.60q; give %s"
	case []any:
		value = "a list"
	case map[string]any:
		value = "a table"
	}
	return s.errorf(key, format, describe(key), value, want)
}

func (s *Study) decodeTable(key string, value any, table reflect.Value) error {
	entries, ok := value.(map[string]any)
	if !ok {
		return s.wrongType(key, value, "a table of key = value")
	}
	if table.Kind() == reflect.Map {
		table.Set(reflect.MakeMap(table.Type()))
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		var field reflect.Value
		if table.Kind() == reflect.Map {
			field = reflect.New(table.Type().Elem()).Elem()
		} else if index, ok := keysOf(table.Type())[name]; ok {
			field = table.FieldByIndex(index)
		} else {
			return s.unknownKey(key, name, table.Type())
		}
		if err := s.decode(join(key, name), entries[name], field); err != nil {
			return err
		}
		if table.Kind() == reflect.Map {
			table.SetMapIndex(reflect.ValueOf(name), field)
		}
	}
	return nil
}

// sectionKeys holds the results of [keysOf], which would take most of the time that a study needs to load.
var sectionKeys sync.Map

// keysOf returns the index of each field of a section by its key. Other types have none.
func keysOf(section reflect.Type) map[string][]int {
	for section.Kind() == reflect.Pointer {
		section = section.Elem()
	}
	if keys, ok := sectionKeys.Load(section); ok {
		return keys.(map[string][]int)
	}
	keys := map[string][]int{}
	if section.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(section) {
			if key := field.Tag.Get("toml"); key != "" {
				keys[key] = field.Index
			}
		}
	}
	sectionKeys.Store(section, keys)
	return keys
}

func (s *Study) unknownKey(table, name string, section reflect.Type) error {
	known := slices.Sorted(maps.Keys(keysOf(section)))
	remedy := suggest.Remedy(name, known)
	for _, other := range slices.Backward(reflect.VisibleFields(reflect.TypeFor[document]())) {
		if _, ok := keysOf(other.Type)[name]; ok && (table == "" || suggest.Closest(name, known) == "") {
			remedy = "it belongs in " + describe(other.Tag.Get("toml"))
		}
	}
	if table == "" {
		return s.errorf(name, "a study has no section %q; %s", name, remedy)
	}
	return s.errorf(join(table, name), "%s has no key %q; %s", describe(table), name, remedy)
}
