package study_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/study"
)

// bindOuter runs testdata/outer.toml with overrides on a load with a mean of 50 A, in steps of 0.1 s.
func bindOuter(t *testing.T, sets ...string) (*study.Case, error) {
	var overrides []study.Override
	for _, set := range sets {
		overrides = append(overrides, expect.Must(study.ParseOverride(set)))
	}
	s, err := study.LoadWith(testenv.Root("testdata", "outer.toml"), overrides...)
	if err != nil {
		return nil, err
	}
	return s.Bind(study.Columns{Step: 0.1, Values: []float64{20, 80, 50}}, study.Options{})
}

func stored(name string) string { return testenv.Root("testdata", "stored", name) }

func TestOuterAndGovernorFaultsNameTheirKey(t *testing.T) {
	governor := string(expect.Must(os.ReadFile(stored("governor.json"))))
	changed := func(old, other string) string {
		return "loop.governor=" + write(t, "governor.json", strings.Replace(governor, old, other, 1))
	}
	for set, words := range map[string][]string{
		"outer.kp=25":                      {"outer.toml", "too fast for its sample_time of 0.1 s", "profile's step"},
		"outer.plant={num=[-1],den=[1,0]}": {"unstable at any sample time"},
		"outer.limit=50":                   {"outer.limit", "mean load of 50 A"},
		"loop.limit=40":                    {"loop.limit", "mean load of 50 A"},
		"outer.limit=0":                    {"limit", "above zero"},
		"outer.sample_time=0.07":           {"outer.sample_time", "whole multiple"},
		"outer.profile=speed":              {`"load" or "reference"`},
		"outer.ki=-1":                      {"same sign"},
		"outer.controller=" + stored("controller.json"):       {"outer_controller"},
		"outer.controller=" + stored("outer.json"):            {"limit_nm", "a current"},
		"loop.controller=" + stored("outer.json"):             {"outer_controller"},
		"loop.governor=" + stored("prefilter.json"):           {"loop.governor", "no governor"},
		"loop.prefilter=" + stored("governor.json"):           {"but a governor"},
		changed(`"unit":"A"`, `"unit":"Nm"`):                  {`a reference in "Nm"`},
		changed(`"follow":`, `"folow":`):                      {"governor.json", "folow"},
		changed(`"horizon_s":`, `"horizon_s":-`):              {"horizon_s", "above zero"},
		changed(`"format_version": 1`, `"format_version": 2`): {"update it"},
	} {
		_, err := bindOuter(t, set)
		expect.Error(t, err, words...)
	}
}

func TestOuterAndGovernorWarnings(t *testing.T) {
	for words, sets := range map[string][]string{
		"close to instability":     {"outer.kp=15"},
		"too small to act":         {"outer.ki=1e-12"},
		"replaces the limit of 70": {"loop.limit=90", "loop.prefilter=" + write(t, "f.json", `{"a": [], "b": [], "c": [], "d": 1, "limit_a": 70}`)},
		"holds a schedule too":     {"loop.governor=" + stored("governor.json")},
		"holds a governor too":     {"converter.f_sw=" + stored("governor.json")},
		"":                         {"loop.governor=" + stored("governor.json"), "converter.f_sw=" + stored("governor.json")},
	} {
		if c := expect.Must(bindOuter(t, sets...)); words == "" && len(c.Warnings) > 0 || words != "" && (!warned(c, words) || len(c.Warnings) > 1) {
			t.Errorf("with %q the warnings are %q", sets, c.Warnings)
		}
	}
}

func TestAnOuterControllersFileBringsItsLimitAndSampleTime(t *testing.T) {
	file := "outer.controller=" + write(t, "k.json", `{"controller": {"a": 0, "b": 1, "c": 1, "d": 2}, "structure": "outer", "limit_a": 70, "sample_time_s": 0.05}`)
	for want, sets := range map[string][]string{"70 0.05": {file}, "70 0.01": {file, "outer.limit=90", "outer.sample_time=0.01"}, "60 0.05": {file, "outer.limit=60"}} {
		if o := expect.Must(bindOuter(t, sets...)).System.Outer; fmt.Sprint(o.Limit, o.SampleTime) != want || o.Kp != 0 {
			t.Errorf("with %q the loop is %+v", sets, o)
		}
	}
}
