package main

import (
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/app"
)

func initCommand() command {
	return command{
		name:     "init",
		operands: "[FILE]",
		summary:  "write a commented study to start from",
		details: "By default it is the built-in example, which goes to standard output without a FILE. " +
			"--example also writes an invented profile, as a .csv file of the same name; FILE is then the example's name by default.",
		examples: []string{"wearbode init study.toml", "wearbode init --example traction"},
		define: func(flags *pflag.FlagSet) action {
			var r app.InitRequest
			flags.StringVar(&r.Example, "example", "", "write a whole study and a profile for `traction|pv|servo`")
			return func(c *call) (err error) {
				if len(c.operands) > 0 {
					r.File, err = c.one("FILE")
				}
				return finish(c, err, r.Run, writeInit)
			}
		},
	}
}

func writeInit(text *strings.Builder, r *app.InitResult) {
	if r.File == "" {
		text.WriteString(r.Study)
		return
	}
	if r.Profile != "" {
		line(text, "Wrote", "%s, and the invented profile %s", r.File, r.Profile)
		line(text, "Run", "wearbode validate %s --study %s --report life.html", r.Profile, r.File)
		return
	}
	line(text, "Wrote", "%s; edit it, then run: wearbode validate PROFILE --study %[1]s", r.File)
}
