package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/released"
	"example.org/wearbode/internal/testenv"
)

// Every command is tried with every known flag, since its help may hide some that it takes.
func TestReleasedCommandsAndFlagsAreKept(t *testing.T) {
	const list = "flags.txt"
	var found []string
	for _, word := range []string{"help", "--help", "-h", "version", "--version"} {
		if status, _, _ := invoke(t, word); status == exitDone {
			found = append(found, word)
		}
	}
	known, shorthand := strings.Join(released.List(t, list), "\n"), regexp.MustCompile(`(?m)^ +(-\w, --[\w-]+)`)
	for _, c := range commands() {
		_, help, _ := invoke(t, "help", c.name)
		found, known = append(found, c.name), known+"\n"+help
		for _, pair := range shorthand.FindAllStringSubmatch(help, -1) {
			found = append(found, c.name+" "+pair[1])
		}
	}
	flags := slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`--\w[\w-]*`).FindAllString(known, -1))))
	for _, c := range commands() {
		for _, flag := range flags {
			if status, _, message := invoke(t, c.name, "--help", flag); status == exitDone {
				found = append(found, c.name+" "+flag)
			} else if strings.Contains(message, "needs an argument") {
				found = append(found, c.name+" "+flag+" VALUE")
			}
		}
	}
	released.Check(t, list, found)
}

// Each line of the list is a file that commands.txt writes, with the path of a JSON key or the name of a column.
func TestReleasedKeysAndColumnsAreKept(t *testing.T) {
	inInputsFolder(t)
	for _, shown := range released.List(t, "commands.txt") {
		runShown(t, shown)
	}
	var found []string
	for _, file := range expect.Must(filepath.Glob("*.*")) {
		for _, key := range keysIn(t, file) {
			found = append(found, file+" "+key)
		}
	}
	released.Check(t, "output-keys.txt", found)
}

// inInputsFolder is inExamplesFolder, with the further inputs of the stored command lines.
func inInputsFolder(t *testing.T) {
	t.Helper()
	inExamplesFolder(t)
	if err := os.CopyFS("inputs", os.DirFS(testenv.Root("testdata", "released", "inputs"))); err != nil {
		t.Fatal(err)
	}
}

// keysIn returns the columns of a CSV file, or the keys of all JSON values in any other.
func keysIn(t *testing.T, file string) (keys []string) {
	t.Helper()
	text := strings.NewReader(read(t, file))
	if filepath.Ext(file) == ".csv" {
		columns, err := csv.NewReader(text).Read()
		if err != nil {
			t.Errorf("%s: %v", file, err)
		}
		return columns
	}
	for values := json.NewDecoder(text); values.More(); {
		var value any
		if err := values.Decode(&value); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		keys = append(keys, keyPaths("", value)...)
	}
	return keys
}

// keyPaths returns the path of every key below a value, such as .profiles[].before.damage.
func keyPaths(path string, value any) (paths []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			paths = append(append(paths, path+"."+key), keyPaths(path+"."+key, inner)...)
		}
	case []any:
		for _, inner := range value {
			paths = append(paths, keyPaths(path+"[]", inner)...)
		}
	}
	return paths
}
