// Package testenv gives tests the outside tools and data that they need, and
// skips them where those are absent.
package testenv

import (
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
)

// Root returns the path of elem below the root of the repository.
func Root(elem ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(file), "..", ".."}, elem...)...)
}

// Shared returns the path of elem in the folder of reference data beside the
// repository, and skips the test if it is not there.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	path := Root(append([]string{"..", "shared"}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no reference data: %v", err)
	}
	return path
}

// Tool returns the path of the first of the named programs that is installed.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, strings.Join(names, " or "))
	return ""
}

// Go runs the go command in the root of the repository, and returns what it printed.
func Go(t testing.TB, args ...string) string {
	t.Helper()
	// The cache of test results knows only what the test itself has read, so list the source folders.
	err := filepath.WalkDir(Root(), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	})
	expect.NoError(t, err)
	var messages strings.Builder
	command := exec.Command(Tool(t, "go"), slices.Insert(args, 1, "-buildvcs=false")...)
	command.Dir, command.Stderr = Root(), &messages
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, &messages)
	}
	return string(printed)
}

// Octave returns the path of a GNU Octave that has the control package.
func Octave(t testing.TB) string {
	t.Helper()
	path := Tool(t, "octave-cli", "octave")
	if exec.Command(path, "--norc", "--quiet", "--eval", "pkg load control").Run() != nil {
		Missing(t, "Octave's control package")
	}
	return path
}

// Ngspice runs a SPICE deck, and returns by name the values that it measured or printed.
func Ngspice(t testing.TB, deck string) map[string]float64 {
	t.Helper()
	command := exec.CommandContext(t.Context(), Tool(t, "ngspice"), "-b", "-n")
	command.Stdin = strings.NewReader(deck)
	printed, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	values := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^(\S+)\s*=\s*(\S+)`).FindAllStringSubmatch(string(printed), -1) {
		if x, err := strconv.ParseFloat(match[2], 64); err == nil {
			values[match[1]] = x
		}
	}
	return values
}

// Python returns the path of a Python that can import the given modules.
// After the usual ones it tries the one that the variable WEARBODE_PYTHON names.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	for _, name := range []string{"/usr/bin/python3", "python3", os.Getenv("WEARBODE_PYTHON")} {
		path, err := exec.LookPath(name)
		if err == nil && exec.Command(path, "-c", "import "+strings.Join(append(modules, "sys"), ",")).Run() == nil {
			return path
		}
	}
	Missing(t, "Python with "+strings.Join(modules, ", "))
	return ""
}

// Missing skips the test for want of a tool, or fails it under CI=true.
func Missing(t testing.TB, tool string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", tool)
	}
	t.Skipf("%s is not installed", tool)
}

// Slow skips a test that takes seconds and adds cases to what quicker ones cover. It
// runs under WEARBODE_SLOW=1, which .ci/run sets, and whenever tests are chosen by name.
func Slow(t testing.TB) {
	t.Helper()
	if os.Getenv("WEARBODE_SLOW") != "1" && flag.Lookup("test.run").Value.String() == "" {
		t.Skip("slow; set WEARBODE_SLOW=1, or name it with -run")
	}
}

// Rows reads a tab-separated table with a header, as one map a row.
func Rows(t testing.TB, path string) []map[string]string {
	t.Helper()
	text := expect.Must(os.ReadFile(path))
	lines := strings.Split(strings.TrimRight(strings.ReplaceAll(string(text), "\r", ""), "\n"), "\n")
	names := strings.Split(lines[0], "\t")
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.Split(line, "\t") {
			row[names[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}
