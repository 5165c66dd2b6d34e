package study

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// maxBrackets bounds the nesting that the TOML parser can meet.
const maxBrackets = 10000

var errTooNested = fmt.Errorf("this has over %d lists and tables, too many for a study", maxBrackets)

func parseTOML(text []byte) (tree map[string]any, err error) {
	if bytes.Count(text, []byte("["))+bytes.Count(text, []byte("{")) > maxBrackets {
		return nil, errTooNested
	}
	tree = map[string]any{}
	err = toml.Unmarshal(text, &tree)
	return tree, err
}

// syntaxError explains a parser's error, with the likely cause where the line shows one.
func (s *Study) syntaxError(text []byte, err error) error {
	message := strings.TrimPrefix(err.Error(), "toml: ")
	placed, ok := errors.AsType[*toml.DecodeError](err)
	if errors.Is(err, errTooNested) {
		return s.errorf("", "%w", err)
	} else if !ok {
		return s.errorf("", "%s; give each key and section once", message)
	}
	row, _ := placed.Position()
	lines := strings.Split(string(text), "\n")
	line, _, _ := strings.Cut(lines[min(max(row, 1), len(lines))-1], "#")
	remedy := "a study is TOML, with [sections] and key = value lines"
	for _, cause := range []struct{ pattern, remedy string }{
		{`[“”„‘’]`, "use straight quotes"},
		{`[\x{a0}\x{202f}\x{200b}]`, "replace the no-break or invisible space with a plain one"},
		{`[−–]`, "write the minus sign as -"},
		{`=\s*[-+]?\d+,\d`, "write a decimal point, not a decimal comma"},
		{`"[^"]*\\`, "write a path with forward slashes, or in single quotes"},
		{`[=\[,]\s*[-+]?(\.\d|\d+\.(\D|$))`, "write a digit on both sides of the decimal point"},
		{`=\s*[-+]?[\d.]+(e[-+]?\d+)?\s*[\pL°%]+\s*$`, "give the number in SI units, without the unit"},
		{`=\s*\pL`, "put text in quotes; true and false are in lower case"},
	} {
		if regexp.MustCompile(cause.pattern).MatchString(line) {
			remedy = cause.remedy
			break
		}
	}
	if strings.Contains(message, "already") {
		remedy = "give each key and section once"
	}
	return &Error{Study: s.name, Line: row, Err: fmt.Errorf("%s; %s", message, remedy)}
}

// keyLines holds the line, from 1, on which each dotted key first stands.
type keyLines map[string]int

func findLines(text []byte) keyLines {
	lines, section := keyLines{}, ""
	var parser unstable.Parser
	parser.Reset(text)
	for parser.NextExpression() {
		expression := parser.Expression()
		key := section
		if expression.Kind != unstable.KeyValue {
			key = ""
		}
		for parts := expression.Key(); parts.Next(); {
			key = join(key, keyName(key, string(parts.Node().Data)))
			if lines[key] == 0 {
				lines[key] = parser.Shape(parts.Node().Raw).Start.Line
			}
		}
		if expression.Kind != unstable.KeyValue {
			section = key
		}
	}
	return lines
}

// find returns the line of a key, or else of the nearest table around it, or 0.
func (l keyLines) find(key string) int {
	for l[key] == 0 && strings.Contains(key, ".") {
		key = key[:strings.LastIndexByte(key, '.')]
	}
	return l[key]
}

func join(table, key string) string { return strings.TrimPrefix(table+"."+key, ".") }

// describe writes a dotted key as the user sees it: "[switch] foster.r".
func describe(key string) string {
	section, rest, _ := strings.Cut(key, ".")
	return strings.TrimSpace("[" + section + "] " + rest)
}

// keyName returns the name of a key in a table as the study stores it: in lower case, unless it is a variable of a vendor's file.
func keyName(table, name string) string {
	if strings.HasSuffix(table, ".variables") {
		return name
	}
	return strings.ToLower(name)
}

// withKeyNames returns the parsed value of a key, with every key in it spelt by [keyName].
func (s *Study) withKeyNames(key string, value any) (_ any, err error) {
	switch value := value.(type) {
	case []any:
		for k := 0; k < len(value) && err == nil; k++ {
			value[k], err = s.withKeyNames(key, value[k])
		}
	case map[string]any:
		table := map[string]any{}
		for _, typed := range slices.Sorted(maps.Keys(value)) {
			name := keyName(key, typed)
			if table[name] != nil {
				return nil, s.errorf(join(key, name), "%s is given twice, with different capital letters; give it once", describe(join(key, name)))
			}
			if table[name], err = s.withKeyNames(join(key, name), value[typed]); err != nil {
				return nil, err
			}
		}
		return table, nil
	}
	return value, err
}
