package study_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
)

func overridden(s *study.Study, texts ...string) (model.System, error) {
	for _, text := range texts {
		o, err := study.ParseOverride(text)
		if err != nil {
			return model.System{}, err
		}
		if s, err = s.With(o); err != nil {
			return model.System{}, err
		}
	}
	system, _, err := s.System()
	return system, err
}

func TestOverrideEqualsTheEditedFile(t *testing.T) {
	path := testenv.Root("testdata", "dc.toml")
	s := expect.Must(study.Parse(string(expect.Must(os.ReadFile(path))), study.ParseOptions{}))
	for _, c := range []struct{ override, old, new string }{
		{"converter.f_sw = 5e3", "f_sw = 10e3", "f_sw = 5000"},
		{"switch.r_on=.005", "r_on = 0.004", "r_on = 0.005"},
		{"law.name=semikron-sintered", "semikron-baseplate", "semikron-sintered"},
		{"law.low_swing=true", "low_swing = false", "low_swing = true"},
		{"loop.limit=90", "[law]", "[loop]\nlimit = 90\n[law]"},
		{"cooling.foster={r=[0.1,0.2],tau=[3,40]}", "[law]", "foster = { r = [0.1, 0.2], tau = [3, 40] }\n[law]"},
		{"cooling={ambient=3}", "ambient = 50.0", "ambient = 3"},
		{"converter.topology=dc", "", ""}, // no override above has changed s
	} {
		if got, err := overridden(s, c.override); err != nil || !reflect.DeepEqual(got, expect.Must(system(edited(t, "dc.toml", c.old, c.new)))) {
			t.Errorf("%s gives another system than the file, or %v", c.override, err)
		}
	}
}

func TestOverrideFaultsNameTheKey(t *testing.T) {
	s := expect.Must(study.Load(testenv.Root("testdata", "dc.toml")))
	for override, want := range map[string]string{
		"converter.fsw=1":        `did you mean "f_sw"`,
		"f_sw=1":                 "it belongs in [converter]",
		"converter.dead_time=5k": "a finite number",
		"converter.f_sw=-1":      "override of converter.f_sw",
		"converter.f_sw.x=1":     "is not a table",
		"loop.limit=0":           "above zero",
		"law.name=lesit":         `law={name="lesit"}`,
		"switch.foster.r=[-1]":   "override of switch.foster.r",
	} {
		_, err := overridden(s, override)
		expect.Error(t, err, want)
		if fault, ok := errors.AsType[*study.Error](err); !ok || !fault.Overridden || fault.Line != 0 {
			t.Errorf("%s: the error %#v does not point to the override", override, err)
		}
	}
	for _, text := range []string{"converter.f_sw", "converter.f_sw=", "=1", "switch.foster.r=[1,", "law.name=1\nfactor=2"} {
		if _, err := study.ParseOverride(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestOverridesCanCompleteAStudy(t *testing.T) {
	s := expect.Must(study.LoadWith(write(t, "s.toml", "[law]\nname = 'power'\na = 1e12"), study.Override{Key: "law.alpha", Value: 5}))
	law := expect.Must(s.Law())
	expect.Near(t, "cycles of 10 K", law.Cycles(10, 50, 1), 1e7, 1e-12)
	_, err := s.With(study.Override{Key: "law.a", Value: (*float64)(nil)})
	expect.Error(t, err, "cannot hold")
	_, err = overridden(s, "converter.f_sw=1")
	expect.Error(t, err, "s.toml: [converter] v_dc is missing")
}

func TestWithoutOverridesNeedsNoFile(t *testing.T) {
	path := write(t, "s.toml", "cooling.ambient = 50")
	s := expect.Must(study.LoadWith(path, study.Override{Key: "cooling.ambient", Value: 60}))
	s = expect.Must(s.With(study.Override{Key: "cooling.ambient", Value: 70}))
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	if own := expect.Must(s.WithoutOverrides()); own.Value("cooling.ambient") != int64(50) || !slices.Contains(own.Files(), path) {
		t.Errorf("the study has the ambient %v and the files %q", own.Value("cooling.ambient"), own.Files())
	}
	corrected := expect.Must(study.LoadWith(write(t, "s.toml", "cooling.ambeint = 50"), study.Override{Key: "cooling", Value: map[string]any{"ambient": 50}}))
	_, err := corrected.WithoutOverrides()
	expect.Error(t, err, "ambeint")
}

func TestPathOfAnOverrideIsRelativeToTheCurrentFolder(t *testing.T) {
	s := expect.Must(study.Parse("switch.file = 'a.xml'\nloop.prefilter = 'b.json'", study.ParseOptions{Folder: "studies"}))
	got := expect.Must(s.With(study.Override{Key: "switch.file", Value: "c.xml"}, study.Override{Key: "loop.limit", Value: 5})).Files()
	if want := []string{filepath.Join("studies", "a.xml"), filepath.Join("studies", "b.json"), "c.xml"}; !slices.Equal(got, want) {
		t.Errorf("the files are %q, want %q", got, want)
	}
}

func TestColumnsInMemoryEqualThoseOfAFile(t *testing.T) {
	s := expect.Must(study.Load(edited(t, "dc.toml", "ambient = 50.0", `ambient = "air"`)))
	columns := study.Columns{Step: 2, Values: []float64{10, -40, 20}, Extra: map[string][]float64{"air": {20, 30, 70}}}
	got := expect.Must(s.Bind(columns, study.Options{Peak: 80}))
	want := expect.Must(s.Open(t.Context(), write(t, "p.csv", "time_s,current_a,air\n0,10,20\n2,-40,30\n4,20,70\n"), study.Options{Peak: 80}))
	contents := func(c *study.Case) []any {
		return []any{c.System, c.Mission.Step, expect.Must(model.Load(c.Mission.Current)), expect.Must(model.Load(c.Mission.Ambient)), c.Close()}
	}
	if !reflect.DeepEqual(contents(got), contents(want)) {
		t.Error("the case in memory differs from that of the file")
	}
	for want, extra := range map[string]map[string][]float64{
		"NaN at index 1": {"air": {20, math.NaN(), 20}}, "has 1 samples": {"air": {20}}, "must lie from": {"air": {300, 300, 300}},
		`did you mean "airs"`: {"airs": {1, 2, 3}}, `the column "air" has 2`: {"AIR": {1, 2}}, "does not have": nil,
	} {
		columns.Extra = extra
		_, err := s.Bind(columns, study.Options{})
		expect.Error(t, err, want)
	}
}
