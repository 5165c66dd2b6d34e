package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
)

// command is one of the jobs that wearbode does.
type command struct {
	name     string
	operands string // as the usage line shows them
	summary  string // one line, for the list of commands
	details  string // for the command's help; may be empty
	examples []string
	// define declares the command's flags, beside --force, --json and --help, and returns its action.
	define func(*pflag.FlagSet) action
}

// action completes a request from a call, runs it, and prints its result.
type action func(*call) error

// commands lists the commands in the order of the help.
func commands() []command {
	return []command{
		validateCommand(),
		simulateCommand(),
		damageCommand(),
		lifeCommand(),
		sweepCommand(),
		calibrateCommand(),
		rulCommand(),
		rainflowCommand(),
		psdCommand(),
		weightCommand(),
		designCommand(),
		inspectCommand(),
		initCommand(),
		serveCommand(),
	}
}

// version is set by the release script.
var version string

func versionText() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}

func overview() string {
	var text strings.Builder
	text.WriteString("wearbode estimates how fast a current profile wears a power semiconductor,\n" +
		"and designs current loops that wear it less.\n\nUsage: wearbode COMMAND [FILE] [flags]\n\nCommands:\n")
	for _, c := range commands() {
		fmt.Fprintf(&text, "  %-10s %s\n", c.name, c.summary)
	}
	text.WriteString("\nExample, which needs no files:\n  wearbode validate --report report.html\n\n" +
		"\"wearbode help COMMAND\" gives a command's flags, and \"wearbode --version\" the version.\n")
	return text.String()
}

func (c command) help(flags *pflag.FlagSet) string {
	text := fmt.Sprintf("Usage: wearbode %s [flags]\n\n", strings.TrimSpace(c.name+" "+c.operands))
	text += output.Wrap("", output.Capitalised(c.summary)+". "+c.details)
	text += "\nExamples:\n"
	for _, example := range c.examples {
		text += "  " + example + "\n"
	}
	return text + "\nFlags:\n" + flags.FlagUsagesWrapped(100)
}
