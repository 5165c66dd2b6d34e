package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
)

// call is one run of a command, with its flags parsed.
type call struct {
	job            app.Job
	flags          *pflag.FlagSet
	operands       []string
	stdout, stderr io.Writer
	json, jsonl    bool
	csvToStdout    bool
	fleet          bool // a client has given its profiles as a list, so that even one gives a fleet's result
	act            action
}

// newCall returns a call whose flags are declared, and not yet set.
func newCall(ctx context.Context, command command, stdout, stderr io.Writer) *call {
	flags := pflag.NewFlagSet(command.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	c := &call{job: app.Job{Context: ctx, Stdout: stdout, Terminal: stderr, OptionName: flagName}, flags: flags, stdout: stdout, stderr: stderr, act: command.define(flags)}
	flags.BoolVar(&c.job.Files.Force, "force", false, "replace an output file that exists, whatever it holds")
	flags.BoolVar(&c.json, "json", false, "print one JSON object, and nothing else")
	return c
}

// run runs the command, once its flags and operands are set.
func (c *call) run() error {
	if err := c.checkSharedFlags(); err != nil {
		return err
	}
	return await(&c.job, func() error { return c.act(c) })
}

// finish runs a request, unless its command line had the error given. It then gives the output files their names, and prints the result.
func finish[R app.Result](c *call, err error, run func(*app.Job) (R, error), write func(*strings.Builder, R)) error {
	if err != nil {
		return err
	}
	result, err := run(&c.job)
	if err != nil {
		return err
	}
	if err := c.job.Files.Commit(); err != nil {
		return err
	}
	if c.json {
		c.printMessages(app.Messages{Notes: result.AllMessages().Notes})
		return output.JSON(c.stdout, result)
	}
	var text strings.Builder
	if !c.csvToStdout {
		write(&text, result)
	}
	_, err = io.WriteString(c.stdout, text.String())
	c.printMessages(result.AllMessages())
	return err
}

// takeCSV takes note of the path of --csv. It returns a usage error if two outputs would go to standard output.
func (c *call) takeCSV(path string) error {
	c.csvToStdout = path == "-"
	if c.json && c.jsonl || c.csvToStdout && (c.json || c.jsonl) {
		return usage.Errorf("--json, --jsonl and --csv - all write to standard output; give one of them")
	}
	return nil
}

// printMessages prints warnings and notes. There is nowhere to report that stderr has failed.
func (c *call) printMessages(m app.Messages) {
	_ = output.Warnings(c.stderr, m.Warnings)
	for _, note := range m.Notes {
		_, _ = io.WriteString(c.stderr, output.Wrap("note: ", note))
	}
}

// given returns a flag's value, or nil if the command line does not have the flag.
func given[T any](c *call, flag string, value *T) *T {
	if !c.flags.Changed(flag) {
		return nil
	}
	return value
}

// one returns the only operand of a command, which is called name in its usage.
func (c *call) one(name string) (string, error) {
	if len(c.operands) != 1 || c.operands[0] == "" {
		return "", usage.Errorf("%s needs one %s, and got %d; see \"wearbode help %[1]s\"", c.flags.Name(), name, len(c.operands))
	}
	return c.operands[0], nil
}

// needProfile returns a usage error if there is no operand.
func (c *call) needProfile() (err error) {
	if len(c.operands) == 0 {
		_, err = c.one("PROFILE")
	}
	return err
}

// takeProfiles takes the operands as the profiles. Without any it refuses the flags that say how to read one.
func (c *call) takeProfiles(in *app.Inputs) error {
	in.Profiles = c.operands
	if len(c.operands) > 0 {
		return nil
	}
	return c.refuse("without a profile", profileFlagNames()...)
}

// refuse returns a usage error if one of the named flags was given.
func (c *call) refuse(when string, names ...string) error {
	for _, name := range names {
		if c.flags.Changed(name) {
			return usage.Errorf("--%s does not apply %s; leave it out", name, when)
		}
	}
	return nil
}

func (c *call) refuseForPSD() error {
	return c.refuse("to a PSD", "peak", "once", "step", "run", "welch", "segment", "jsonl", "csv", "shard", "save-tj", "save-cycles", "plot")
}

func (c *call) checkExportFlags() error {
	if c.givenAsZero("discretise") {
		return usage.Errorf("--discretise is empty; give tustin, zoh or zoh-end")
	}
	if c.flags.Changed("sample-time") {
		return nil
	}
	return c.refuse("without --sample-time", "discretise")
}

// givenAsZero reports whether a flag was given as zero or as empty text, which a request would take as "not given".
func (c *call) givenAsZero(name string) bool {
	if !c.flags.Changed(name) {
		return false
	}
	value := c.flags.Lookup(name).Value
	return value.String() == "" || value.Type() != "string" && strings.TrimPrefix(value.String(), "-") == "0"
}

// checkSharedFlags refuses zeros that a request would take as "not given", and warns of a repeated --study.
func (c *call) checkSharedFlags() error {
	for _, flag := range [][2]string{
		{"study", "is empty; name a file, or leave the flag out for the built-in example"},
		{"psd", "is empty; name a file"},
		{"report", "is empty; name an .html file"},
		{"peak", "is 0; give the largest current in A, above zero"},
		{"step", "is 0; give the seconds between rows"},
		{"run", "is 0; runs count from 1"},
		{"segment", "is 0; give its length in seconds"},
		{"sample-time", "is 0; give it in seconds, above zero"},
	} {
		if c.givenAsZero(flag[0]) {
			return usage.Errorf("--%s %s", flag[0], flag[1])
		}
	}
	if flag := c.flags.Lookup("study"); flag != nil {
		if all := flag.Value.(*studyPath).all; len(all) > 1 {
			c.job.Messages.Warnings = []string{fmt.Sprintf("--study is given %d times, and only the last, %s, is used; "+
				"studies are not merged, so change single keys with --set", len(all), flag.Value)}
		}
	}
	return nil
}
