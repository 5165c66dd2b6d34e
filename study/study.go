// Package study reads study files: TOML that describes a converter, its devices,
// their cooling, any motor and vehicle, the loops and the lifetime law. docs/study.md lists the keys.
//
// Every key is checked when a study is loaded, and [Study.Warnings] names implausible values. A section's
// values are refused, and the section required, only by the method that uses it. A fault in a study is an [*Error].
package study

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"example.org/wearbode/internal/textenc"
	"example.org/wearbode/lifetime"
)

// maxSize is the size in bytes of the largest study.
const maxSize = 1 << 20

// Study is a study that has been read. It is safe for concurrent use.
type Study struct {
	name        string         // for messages
	path        string         // empty unless the study is from a file
	folder      string         // to which the study's own paths are relative
	earlier     []string       // the files that the study named before its overrides
	tree        map[string]any // as the TOML parser gives it
	source      *Study         // as it was read, before any override or check
	doc         document
	lines       keyLines
	law         *lifetime.Law    // once the keys have been checked; nil without [law]
	implausible []implausibleKey // the keys that are outside their plausible range
	unseen      bool             // the user has not seen the text, so errors give no line
}

// Error is a fault in a study.
type Error struct {
	Study string // its name
	Line  int    // from 1; 0 if the fault has no line in a text that the user wrote
	Key   string // dotted; may be empty
	// Overridden is true if the key has its value from an [Override].
	Overridden bool
	Err        error
}

func (e *Error) Error() string {
	switch {
	case e.Overridden:
		return fmt.Sprintf("%s, with the override of %s: %v", e.Study, e.Key, e.Err)
	case e.Line > 0:
		return fmt.Sprintf("%s: line %d: %v", e.Study, e.Line, e.Err)
	}
	return fmt.Sprintf("%s: %v", e.Study, e.Err)
}

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// document lists the sections of a study. A nil section is absent.
type document struct {
	Converter *converterSection `toml:"converter"`
	Motor     *motorSection     `toml:"motor"`
	Vehicle   *vehicleSection   `toml:"vehicle"`
	Switch    *partSection      `toml:"switch"`
	Diode     *partSection      `toml:"diode"`
	Cooling   *coolingSection   `toml:"cooling"`
	Loop      *loopSection      `toml:"loop"`
	Outer     *outerSection     `toml:"outer"`
	Law       map[string]any    `toml:"law"`
	Profile   profileSection    `toml:"profile"`
	Life      lifeSection       `toml:"life"`
	Ageing    ageingSection     `toml:"ageing"`
	Scatter   scatterSection    `toml:"scatter"`
	Bench     benchSection      `toml:"bench"`
}

// Load reads the study at path. The empty path gives the built-in example, a SiC module.
func Load(path string) (*Study, error) { return LoadWith(path) }

// LoadWith is [Load] with overrides. It checks only their result, so they can complete or correct the file.
func LoadWith(path string, overrides ...Override) (s *Study, err error) {
	text := []byte(ExampleText())
	if path != "" {
		if text, err = readText(path); err != nil {
			return nil, &Error{Study: path, Err: err}
		}
	}
	if s, err = Parse(string(text), ParseOptions{Name: cmp.Or(path, exampleName), Folder: filepath.Dir(path), Overrides: overrides, Generated: path == ""}); err == nil {
		s.path = path
	}
	return s, err
}

// ParseOptions say where the text of a study is from.
type ParseOptions struct {
	Name      string     // for messages and reports; may be empty
	Folder    string     // to which the paths in the study are relative; by default the current folder
	Overrides []Override // apply before the keys are checked
	Generated bool       // a program wrote the text, so errors name the key and no line
}

// Parse reads a study from its text.
func Parse(text string, options ParseOptions) (s *Study, err error) {
	s = &Study{name: cmp.Or(options.Name, "the study"), folder: options.Folder, unseen: options.Generated}
	source := []byte(strings.TrimPrefix(text, "\ufeff"))
	if s.tree, err = parseTOML(source); err != nil {
		return nil, s.syntaxError(source, err)
	}
	s.lines = findLines(source)
	tree, err := s.withKeyNames("", s.tree)
	if err != nil {
		return nil, err
	}
	s.tree = tree.(map[string]any)
	if len(options.Overrides) > 0 {
		// This is only for the files that it names. With reports what the overrides do not correct.
		_ = s.decode("", s.tree, reflect.ValueOf(&s.doc).Elem())
	}
	return s.With(options.Overrides...)
}

// fill decodes the tree into the document, and checks its keys, their ranges and its law.
func (s *Study) fill() error {
	if err := s.decode("", s.tree, reflect.ValueOf(&s.doc).Elem()); err != nil {
		return err
	}
	if s.implausible = s.findImplausible(); s.doc.Law == nil {
		return nil
	}
	law, err := s.Law()
	s.law = &law
	return s.explain(err)
}

func readText(path string) ([]byte, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("there is no such study; check the path, or write one with \"wearbode init\"")
	} else if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer func() { _ = f.Close() }() // only read
	raw, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	if len(raw) > maxSize {
		return nil, errors.New("this is over 1 MB, too large for a study; " +
			"name the TOML file that describes the converter, and give a large linear system as a JSON file")
	}
	text, err := textenc.Decode(raw)
	return bytes.TrimRight(text, "\x1a"), err // DOS ends a file with Ctrl-Z
}

// Name returns the study's path, or its name if it is not from a file.
func (s *Study) Name() string { return s.name }

// Files returns the study's path and those of the files that it names, or named before an override.
func (s *Study) Files() []string {
	files := append([]string{s.path}, s.earlier...)
	for _, part := range []*partSection{s.doc.Switch, s.doc.Diode} {
		if part != nil {
			files = append(files, string(part.File))
		}
	}
	if c := s.doc.Converter; c != nil && c.FSw != nil {
		files = append(files, string(c.FSw.path))
	}
	if l := s.doc.Loop; l != nil {
		files = append(files, string(l.Prefilter.path), string(l.Controller.path), string(l.ClosedLoop.path), string(l.Governor))
	}
	if o := s.doc.Outer; o != nil {
		files = append(files, string(o.Plant.path), string(o.Controller.path))
	}
	for _, m := range s.doc.Life.Missions {
		files = append(files, string(m.File))
	}
	var distinct []string
	for _, path := range files {
		if path != "" && !slices.Contains(distinct, path) {
			distinct = append(distinct, path)
		}
	}
	return distinct
}

// filePath is the path of a file that a key names. It is relative to the current folder once it is decoded.
type filePath string

// decode takes the name from the study's folder, unless an override gave it. Either slash separates folders.
func (p *filePath) decode(s *Study, key string, value any) error {
	var name string
	err := s.decode(key, value, reflect.ValueOf(&name).Elem())
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if name != "" && !filepath.IsAbs(name) && s.lines.find(key) != overridden {
		name = filepath.Join(s.folder, name)
	}
	*p = filePath(name)
	return err
}

// errorf returns an [*Error] about a dotted key, with its line if the study has it.
func (s *Study) errorf(key, format string, args ...any) error {
	for _, inner := range slices.Sorted(maps.Keys(s.lines)) { // a fault in a table such as foster is due to an override within it
		if s.lines[inner] == overridden && strings.Contains(key, ".") && strings.HasPrefix(inner, key+".") {
			key = inner
		}
	}
	e := &Error{Study: s.name, Key: key, Err: fmt.Errorf(format, args...)}
	if line := s.lines.find(key); line == overridden {
		e.Overridden = true
	} else if line != added && !s.unseen {
		e.Line = line
	}
	return e
}

// located returns the [*Error] for a message that starts with a [section]. Its key is the first of that section's keys in the message.
func (s *Study) located(err error) error {
	section, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "["), "]")
	for _, word := range strings.Fields(err.Error()) {
		if key := join(section, strings.Trim(word, `":;,`)); s.lines[key] > 0 {
			return s.errorf(key, "%w", err)
		}
	}
	return s.errorf(section, "%w", err)
}

// missing returns the error for a section or key that is needed.
func (s *Study) missing(key, remedy string) error {
	return s.errorf(key, "%s is missing; %s", describe(key), remedy)
}
