package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/study"
)

func initCommand() command {
	return command{
		name:     "init",
		operands: "[FILE]",
		summary:  "write a commented study to start from",
		details:  "It is the built-in example. Without a FILE it goes to standard output.",
		examples: []string{"wearbode init study.toml"},
		define:   func(*pflag.FlagSet) action { return runInit },
	}
}

type initResult struct {
	File  string `json:"file,omitempty"`
	Study string `json:"study"`
	remarks
}

func (r initResult) write(text *strings.Builder) {
	if r.File == "" {
		text.WriteString(r.Study)
		return
	}
	line(text, "Wrote", "%s; edit it, then run: wearbode validate PROFILE --study %[1]s", r.File)
}

func runInit(j *job, operands []string) (err error) {
	r := initResult{Study: study.ExampleText()}
	if len(operands) == 0 {
		return j.finish(r)
	}
	if r.File, err = j.one(operands, "FILE"); err != nil {
		return err
	}
	if info, err := os.Stat(r.File); err == nil && info.Mode().IsRegular() && !j.files.Force {
		return fmt.Errorf("%s exists; choose another name, or replace it with --force", r.File)
	}
	err = j.files.Write(r.File, func(w io.Writer) error {
		_, err := io.WriteString(w, r.Study)
		return err
	})
	if err != nil {
		return err
	}
	return j.finish(r)
}
