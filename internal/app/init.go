package app

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"example.org/wearbode/internal/usage"
	"example.org/wearbode/option"
	"example.org/wearbode/study"
)

// InitRequest asks for a commented study to start from.
type InitRequest struct {
	File    string
	Example string // see study.Example; empty for the built-in example, which needs no profile
}

// InitResult holds the study's text, and the files that were written.
type InitResult struct {
	File    string `json:"file,omitempty"`
	Profile string `json:"profile,omitempty"`
	Study   string `json:"study"`
	Messages
}

// Run writes the study, and an example's profile beside it. It replaces no file, since both may be a user's own work.
func (r *InitRequest) Run(j *Job) (result *InitResult, err error) {
	result = &InitResult{File: r.File, Study: study.ExampleText()}
	var profile string
	if r.Example != "" {
		if result.Study, profile, err = study.Example(r.Example); err != nil {
			return nil, usage.Wrap(err)
		}
		result.File = cmp.Or(r.File, strings.ToLower(r.Example)+".toml")
		extension := filepath.Ext(result.File)
		if !strings.EqualFold(extension, ".toml") {
			return nil, usage.Errorf("Options.Example writes a study, and a .csv profile of the same name; give a FILE that ends in .toml, not %s", r.File)
		}
		result.Profile = strings.TrimSuffix(result.File, extension) + ".csv"
	}
	for _, path := range []string{result.File, result.Profile} {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !j.Files.Force {
			return nil, option.Errorf("%s exists; choose another name, or replace it with Options.Force", path)
		}
	}
	return result, cmp.Or(j.writeText(result.File, result.Study), j.writeText(result.Profile, profile))
}
