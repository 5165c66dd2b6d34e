package main

import (
	"fmt"
	"io"
	"sync"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
)

// fleetChoice holds the flags of a command that takes many profiles, and gives a row for each.
type fleetChoice struct {
	jsonl bool
	csv   string
}

func fleetFlags(flags *pflag.FlagSet) *fleetChoice {
	var f fleetChoice
	flags.BoolVar(&f.jsonl, "jsonl", false, "print one JSON object a line, one for each profile")
	flags.StringVar(&f.csv, "csv", "", "write one row for each profile to this `FILE`, or - for standard output")
	return &f
}

// wanted reports whether the profiles are to be run as a fleet.
func (f *fleetChoice) wanted(c *call) bool {
	return len(c.operands) > 1 || c.fleet && len(c.operands) > 0 || f.jsonl || f.csv != ""
}

// runFleet prints each profile's result as it comes, in the forms that the flags ask for. The terminal's table
// has the heading and the rows given. It goes on past a profile that fails, and returns an error at the end.
func runFleet[R app.Row](c *call, f *fleetChoice, request app.ProfileRequest, heading string, row func(R) string) error {
	if c.json && f.jsonl || f.csv == "-" && (c.json || f.jsonl) {
		return usage.Errorf("--json, --jsonl and --csv - all write to standard output; give one of them")
	}
	table, shownNotes := !c.json && !f.jsonl && f.csv != "-", map[string]bool{}
	writeHeading := sync.OnceFunc(func() { _, _ = fmt.Fprintln(c.stdout, heading+"  Profile") }) // a failed stdout fails the next row too
	each := func(path string, result app.Result) error {
		if table {
			writeHeading()
		}
		if failure, ok := result.(*app.Failure); ok {
			_, _ = fmt.Fprintln(c.stderr, "wearbode:", output.Clean(failure.Error))
		} else if table {
			if _, err := fmt.Fprintln(c.stdout, row(result.(R))+"  "+output.Clean(path)); err != nil {
				return err
			}
			c.printMessages(newMessages(path, result.AllMessages(), shownNotes))
		}
		if f.jsonl {
			return output.JSON(c.stdout, result)
		}
		return nil
	}
	fleet, err := app.FleetRequest{Request: request, CSV: f.csv, Stdout: c.stdout, Each: each}.Run(&c.job)
	if err != nil {
		return err
	}
	if table && fleet.TextPlot != "" {
		if _, err := io.WriteString(c.stdout, "\n"+fleet.TextPlot); err != nil {
			return err
		}
	}
	if err = c.job.Files.Commit(); err == nil && c.json {
		err = output.JSON(c.stdout, fleet)
	}
	if err == nil && fleet.Failed > 0 {
		err = fmt.Errorf("%d of %d profiles failed", fleet.Failed, len(fleet.Profiles))
	}
	return err
}

// newMessages returns a profile's warnings under its path, and its notes that are not among those shown, which it extends.
func newMessages(path string, all app.Messages, shown map[string]bool) (m app.Messages) {
	for _, warning := range all.Warnings {
		m.Warnings = append(m.Warnings, path+": "+warning)
	}
	for _, note := range all.Notes {
		if !shown[note] {
			m.Notes = append(m.Notes, note)
		}
		shown[note] = true
	}
	return m
}
