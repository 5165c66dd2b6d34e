package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Override is a value that replaces that of a study's key, or adds the key.
type Override struct {
	// Key is dotted, such as "converter.f_sw". A section's name alone, with a map as its value, replaces the whole section.
	Key string
	// Value is a number in the key's unit, a string, a bool, or a slice or map of these. A path is relative to the current folder.
	Value any
}

// ParseOverride reads SECTION.KEY=VALUE, where the value is TOML or a bare word.
func ParseOverride(text string) (Override, error) {
	key, value, _ := strings.Cut(text, "=")
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	if key == "" || value == "" {
		return Override{}, fmt.Errorf("%.80q is not SECTION.KEY=VALUE; write it as in converter.f_sw=5e3", text)
	}
	if number, err := strconv.ParseFloat(value, 64); err == nil && strings.Contains(value, ".") {
		return Override{key, number}, nil // also .5 and 5., which TOML refuses
	}
	if tree, err := parseTOML([]byte("value = " + value)); err == nil && len(tree) == 1 {
		switch parsed := tree["value"].(type) {
		case int64, float64, bool, string, []any, map[string]any:
			return Override{key, parsed}, nil
		}
	}
	if strings.ContainsAny(value[:1], `[{"'`) || strings.ContainsAny(value, "\r\n") {
		return Override{}, fmt.Errorf(`the value %.80q of %s is not TOML; write a list as [0.1, 0.2], and a table as {name = "lesit"}`, value, key)
	}
	return Override{key, value}, nil
}

// These stand in keyLines for the line of a key that an override has set, and of a table that was added to hold it.
const overridden, added = math.MaxInt, math.MaxInt - 1

// With returns a copy of the study with the overrides, which apply in order. It checks the keys as [Load] does.
func (s *Study) With(overrides ...Override) (*Study, error) {
	changed := &Study{name: s.name, path: s.path, folder: s.folder, earlier: s.Files(), tree: maps.Clone(s.tree), lines: maps.Clone(s.lines), unseen: s.unseen,
		source: cmp.Or(s.source, s)}
	for _, o := range overrides {
		if err := changed.override(o); err != nil {
			return nil, err
		}
	}
	if err := changed.fill(); err != nil {
		return nil, err
	}
	return changed, nil
}

// WithoutOverrides returns the study as it was read, or the fault that its overrides have corrected. It does not read the study's file again.
func (s *Study) WithoutOverrides() (*Study, error) {
	source := *cmp.Or(s.source, s)
	source.path = s.path
	return source.With()
}

// Value returns what the study gives for a dotted key, or nil if it leaves the key out. That is an int64 or a float64 in the
// key's unit, a string, a bool, a []any or a map[string]any, which must not be changed. The empty key gives all sections.
func (s *Study) Value(key string) any {
	var value any = s.tree
	path := ""
	for name := range strings.FieldsFuncSeq(key, func(r rune) bool { return r == '.' }) {
		table, _ := value.(map[string]any)
		name = keyName(path, name)
		path, value = join(path, name), table[name]
	}
	return value
}

// override changes the tree. It copies the tables on its way, which the first study still uses.
func (s *Study) override(o Override) error {
	names := strings.Split(o.Key, ".")
	for k, name := range names {
		names[k] = keyName(strings.Join(names[:k], "."), name)
	}
	o.Key = strings.Join(names, ".")
	parsed, err := asParsed(o.Value)
	maps.DeleteFunc(s.lines, func(key string, _ int) bool { return strings.HasPrefix(key, o.Key+".") })
	s.lines.markOverridden(o.Key, parsed)
	if given := reflect.ValueOf(o.Value); err != nil || parsed == nil || given.Kind() == reflect.Pointer && given.IsNil() {
		return s.errorf(o.Key, "a study cannot hold the value %v; give a number, a text, true, false, a list or a table", o.Value)
	}
	value, err := s.withKeyNames(o.Key, parsed)
	if err != nil {
		return err
	}
	table, key := s.tree, ""
	for _, name := range names[:len(names)-1] {
		key = join(key, name)
		inner, ok := table[name].(map[string]any)
		if !ok && table[name] != nil {
			return s.errorf(o.Key, "%s is not a table of keys; give its whole value", describe(key))
		}
		if table[name] == nil {
			s.lines[key] = added
		}
		copied := map[string]any{}
		maps.Copy(copied, inner)
		table[name], table = copied, copied
	}
	table[names[len(names)-1]] = value
	return nil
}

// asParsed returns a Go value in the form that it would have in a file.
func asParsed(value any) (any, error) {
	if x, ok := value.(float64); ok {
		return x, nil
	}
	text, err := toml.Marshal(map[string]any{"value": value})
	if err != nil {
		return nil, err
	}
	parsed, err := parseTOML(text)
	return parsed["value"], err
}

// replaces reports whether an override gives a key of a section, and none gives one of the others that it takes the place of.
// The study's own values of those are then left out, since an override cannot remove keys.
func (s *Study) replaces(section, key string, others ...string) bool {
	isOverridden := func(name string) bool { return s.lines[join(section, name)] == overridden }
	return isOverridden(key) && !slices.ContainsFunc(others, isOverridden)
}

func (l keyLines) markOverridden(key string, value any) {
	l[key] = overridden
	table, _ := value.(map[string]any)
	for name, inner := range table {
		l.markOverridden(join(key, keyName(key, name)), inner)
	}
}
