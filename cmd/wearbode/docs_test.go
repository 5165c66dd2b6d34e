package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/synthesis"
)

func docPages(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(testenv.Root("docs", "*.md"))
	pages := map[string]string{}
	for _, path := range append(paths, testenv.Root("README.md")) {
		pages[path] = read(t, path)
	}
	return pages
}

func TestCommandsInTheDocsRun(t *testing.T) {
	for path, text := range docPages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) { runShellBlocks(t, text) })
	}
}

func TestGoCodeInTheREADMEIsATestedExample(t *testing.T) {
	example := strings.ReplaceAll(read(t, testenv.Root("control", "example_test.go")), "\t", "")
	expect.Contains(t, example, codeBlocks(read(t, testenv.Root("README.md")), "go")[0])
}

// codeBlocks returns the blocks of one language in Markdown text.
func codeBlocks(text, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// runShellBlocks moves to a new folder that holds a copy of the examples, and runs the text's sh blocks in order.
func runShellBlocks(t *testing.T, text string) {
	t.Helper()
	inExamplesFolder(t)
	for _, block := range codeBlocks(text, "sh") {
		for shown := range strings.Lines(strings.ReplaceAll(block, "\\\n", " ")) {
			runShown(t, shown)
		}
	}
}

// inExamplesFolder moves the test to a new folder that holds a copy of the examples.
func inExamplesFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	expect.NoError(t, os.CopyFS("examples", os.DirFS(testenv.Root("examples"))))
}

// runShown runs a line if it calls wearbode. It knows the shell's quotes, comments, > and "|| true" only.
func runShown(t *testing.T, shown string) {
	t.Helper()
	call, found := strings.CutPrefix(strings.Replace(shown, "go run ./cmd/wearbode", "wearbode", 1), "wearbode ")
	if !found {
		return
	}
	call, _, _ = strings.Cut(call, " #")
	call, _, mayFail := strings.Cut(call, " || true")
	call, target, redirected := strings.Cut(call, " > ")
	args := regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`).FindAllString(call, -1)
	for k := range args {
		args[k] = strings.Trim(args[k], `"'`)
	}
	status, stdout, stderr := invoke(t, args...)
	if status != exitDone && !mayFail {
		t.Errorf("%s exits with %d: %s", strings.TrimSpace(shown), status, stderr)
	}
	if redirected {
		write(t, strings.TrimSpace(target), stdout)
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	links := regexp.MustCompile(`\]\(([^):#\s]+)(#[^)]*)?\)`)
	for path, text := range docPages(t) {
		for _, link := range links.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s links to %s, which is not there", filepath.Base(path), link[1])
			}
		}
	}
}

// recipeTool runs the code blocks of one language. Each recipe prints its norm first, and leaves a plant P and a controller K.
type recipeTool struct {
	language string
	command  func(t *testing.T) []string
	// printLoop prints P and then the closed loop, each as its states, outputs, inputs and the rows of [A B; C D].
	printLoop string
}

var recipeTools = []recipeTool{
	{"matlab", func(t *testing.T) []string {
		return []string{testenv.Octave(t), "--norc", "--quiet", "--no-history", "--eval"}
	}, `
for s = {P, lft(P, K)}
  [a, b, c, d] = ssdata(s{1});
  printf('%.17g ', rows(a), size(d), [a, b; c, d]');
end`},
	{"python", func(t *testing.T) []string { return []string{testenv.Python(t, "control", "slycot"), "-c"} }, `
import numpy
for s in P, P.lft(K):
    print(s.nstates, *s.D.shape, *numpy.block([[s.A, s.B], [s.C, s.D]]).flat)`},
}

// docSection returns the text under a second-level heading of a page in docs.
func docSection(t *testing.T, page, heading string) string {
	t.Helper()
	_, rest, found := strings.Cut(docPages(t)[testenv.Root("docs", page)], "\n## "+heading+"\n")
	if !found {
		t.Fatalf("%s has no section %q", page, heading)
	}
	section, _, _ := strings.Cut(rest, "\n## ")
	return section
}

// replaced returns the text with each of the pairs of old and new replaced, all of which must occur.
func replaced(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the docs no longer have %q", pair[0])
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// takeSystem reads one system as printLoop writes it.
func takeSystem(numbers []float64) (s transfer.System, rest []float64) {
	n, outputs, inputs := int(numbers[0]), int(numbers[1]), int(numbers[2])
	rest = numbers[3:]
	for i := range n + outputs {
		if i < n {
			s.A, s.B = append(s.A, rest[:n]), append(s.B, rest[n:n+inputs])
		} else {
			s.C, s.D = append(s.C, rest[:n]), append(s.D, rest[n:n+inputs])
		}
		rest = rest[n+inputs:]
	}
	return s, rest
}

// The recipes run as the docs print them. Their loops must be stable, have the norm that they print, and be near our own optimum.
func TestSynthesisRecipesInTheDocs(t *testing.T) {
	testenv.Slow(t)
	t.Setenv("OPENBLAS_NUM_THREADS", "1") // threads only slow such small matrices
	mixed := docSection(t, "exports.md", "Mixed-sensitivity design with W")
	sections := map[string]string{
		"mixed sensitivity": mixed,
		"another study, order and plant": replaced(t, mixed,
			"examples/drive.csv --study examples/study.toml", "--study examples/inverter.toml --order 12", "[0.5e-3, 0.05]", "[2e-3, 0.3, 400]"),
		"generalised plant": docSection(t, "design.md", "The generalised plant in other tools"),
	}
	for _, tool := range recipeTools {
		t.Run(tool.language, func(t *testing.T) {
			command := tool.command(t)
			for name, section := range sections {
				t.Run(name, func(t *testing.T) {
					runShellBlocks(t, section)
					recipe := strings.Join(codeBlocks(section, tool.language), "")
					numbers := numbersFrom(t, ".", command[0], slices.Concat(command[1:], []string{recipe + tool.printLoop})...)
					plant, rest := takeSystem(numbers[1:])
					closed, _ := takeSystem(rest)
					norm, err := synthesis.HInfNorm(closed)
					expect.NoError(t, err)
					ours := expect.Must(synthesis.HInf(t.Context(), synthesis.Plant{System: plant, Measurements: 1, Controls: 1}, synthesis.HInfOptions{}))
					t.Logf("norm %.4f, and ours %.4f", norm, ours.Norm)
					expect.Near(t, "the printed norm", numbers[0], norm, 0.001)
					expect.Near(t, "the loop's norm", norm, ours.Norm, 0.015)
				})
			}
			t.Run("no weight on the effort", func(t *testing.T) {
				runShellBlocks(t, mixed)
				recipe := replaced(t, strings.Join(codeBlocks(mixed, tool.language), ""), "0.01)", "0)")
				out, err := exec.CommandContext(t.Context(), command[0], slices.Concat(command[1:], []string{recipe})...).CombinedOutput()
				if err == nil || !strings.Contains(string(out), "no controller was found") {
					t.Errorf("error %v:\n%s", err, out)
				}
			})
		})
	}
}
