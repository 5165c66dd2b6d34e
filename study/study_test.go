package study_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
)

func write(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	expect.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// edited writes a study of testdata with replacements, given as old and new text in turn.
func edited(t testing.TB, name string, replacements ...string) string {
	t.Helper()
	text := string(expect.Must(os.ReadFile(testenv.Root("testdata", name))))
	for k := 0; k < len(replacements); k += 2 {
		if !strings.Contains(text, replacements[k]) {
			t.Fatalf("%s has no %q", name, replacements[k])
		}
		text = strings.Replace(text, replacements[k], replacements[k+1], 1)
	}
	return write(t, "s.toml", text)
}

func system(path string) (model.System, error) {
	s, err := study.Load(path)
	if err != nil {
		return model.System{}, err
	}
	system, _, err := s.System()
	return system, err
}

func TestFaultsNameTheirPlaceAndRemedy(t *testing.T) {
	const loop = "[loop]\nr = 0.1\nl = 1e-3\n"
	for _, c := range []struct{ old, new, want string }{
		{"r_on", "ron", `line 9: [switch] has no key "ron"; did you mean "r_on"`},
		{"tau", "taus", `line 13: [switch] foster has no key "taus"; did you mean "tau"`},
		{"[cooling]", "[coling]", `line 15: a study has no section "coling"; did you mean "cooling"`},
		{"f_sw = 10e3", "f_sw = 10e3\nambient = 3", "line 6: [converter] has no key \"ambient\"; it belongs in [cooling]"},
		{"factor", "factr", `line 20: [law]: law semikron-baseplate has no constant "factr"; did you mean "factor"`},
		{"r_on = 0.004", "r_on = 0,004", "write a decimal point"},
		{"r_on = 0.004", "r_on = 4 mOhm", "without the unit"},
		{"r_on = 0.004", "r_on = nan", "line 9: [switch] r_on is NaN"},
		{"r_on = 0.004", `r_on = "0.004"`, "without quotes"},
		{"r_on = 0.004", "r_on = -0.004", "line 9: [switch]: r_on"},
		{"r_on = 0.004", "r_on = 0", "line 9: [switch]: r_on"},
		{"0.012, 0.048", "0, 0.048", "line 13: [switch] foster: r is 0"},
		{"0.012, 0.048", "0,012, 0,048", "line 13"},
		{`"dc"`, "“dc”", "straight quotes"},
		{`"dc"`, `"npc"`, `line 3: [converter]: topology is "npc", which is not modelled; use one of dc, boost, half-bridge, full-bridge, three-phase`},
		{"r_on = 0.004", "r_on = 0.004\nR_on = 0.004", "line 9: [switch] r_on is given twice"},
		{"r_on = 0.004", "R_ON = -0.004", "line 9: [switch]: r_on"},
		{"i_ref =", "k_i = 0\ni_ref =", "line 11: [switch] k_i is 0"},
		{"i_ref =", "k_i = 60\ni_ref =", "line 11: [switch]: k_i is 60"},
		{"i_ref =", "k_v = -1.3\ni_ref =", "line 11: [switch]: k_v is -1.3"},
		{"i_ref =", "tc_sw = 0.3\nt_ref = 150\ni_ref =", "line 11: [switch]: tc_sw is 0.3"},
		{"i_ref =", "tc_sw = 0.003\ni_ref =", "[switch] t_ref is missing"},
		{"i_ref =", "tc_sw = 0.003\nt_ref = 423\ni_ref =", "line 12: [switch]: t_ref is 423"},
		{`"dc"`, `"boost"`, "either duty or v_in"},
		{`"dc"`, `"three-phase"`, "either modulation_index or v_ac"},
		{"ambient = 50.0", "", "[cooling] ambient is missing"},
		{"ambient = 50.0", `ambient = "air"`, `names the column "air"; give a profile`},
		{"v_0 = 0.0", "v_0 = 0.0\nv_0 = 1", "give each key and section once"},
		{"v_0 = 0.0", `file = "x.xml"`, "keep one of them"},
		{"low_swing = false", "low_swing = 0", "true or false"},
		{"[law]", loop + "delay = 1e-3\nbandwidth = 5e3\n[law]", "unstable"},
		{"[law]", "[loop]\nr = 0\nbandwidth = 5\n[law]", "[loop] r is 0; give a value above zero"},
		{"[law]", loop + "controller = { num = [1] }\n[law]", "[loop] controller"},
		{"[law]", "[loop]\nprefilter = \"none.json\"\n[law]", "none.json"},
	} {
		_, err := system(edited(t, "dc.toml", c.old, c.new))
		expect.Error(t, err, c.want, "s.toml")
	}
}

func TestSavedAgainGivesTheSameSystem(t *testing.T) {
	text, want := study.ExampleText(), expect.Must(system(""))
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	for name, saved := range map[string]string{
		"Notepad":      "\ufeff" + windows,
		"UTF-16":       expect.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)),
		"Windows-1252": expect.Must(charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(windows, "Ω", "ohm"))),
	} {
		got, err := system(write(t, "s.toml", saved))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: another system, or %v", name, err)
		}
	}
}

func TestSectionsAreAskedForOnlyWhereUsed(t *testing.T) {
	s := expect.Must(study.Load(testenv.Root("testdata", "power-law.toml")))
	if law := expect.Must(s.Law()); math.Abs(law.Cycles(10, 50, 1)/1e7-1) > 1e-12 {
		t.Errorf("%g cycles of 10 K, want 1e7", law.Cycles(10, 50, 1))
	}
	_, _, err := s.System()
	expect.Error(t, err, "[converter] is missing")
}

func TestLoopsGivenInEachWayAgree(t *testing.T) {
	for _, keys := range []string{
		"bandwidth = 15.915494309189533",
		"r = 0.5\nl = 0.01\nkp = 1\nki = 50",
		"r = 0.5\nl = 0.01\ncontroller = { num = [1, 50], den = [1, 0] }",
		"closed_loop = { a = [[-100]], b = [[100]], c = [[1]], d = [[0]] }",
		"prefilter = { num = 1, den = [0.01, 1] }",
	} {
		closed := expect.Must(expect.Must(system(edited(t, "dc.toml", "[law]", "[loop]\n"+keys+"\n[law]"))).Loop.ClosedLoop())
		if power := expect.Must(closed.Response()).Power(100 / (2 * math.Pi)); math.Abs(power-0.5) > 1e-9 {
			t.Errorf("%q: |T|² is %g at 100 rad/s, want 0.5", keys, power)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(study.ExampleText())
	f.Add(string(expect.Must(os.ReadFile(testenv.Root("testdata", "inverter.toml")))))
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "file") || strings.Contains(text, "json") {
			t.Skip("names other files")
		}
		if _, err := system(write(t, "s.toml", text)); err != nil && !strings.Contains(err.Error(), "s.toml") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestADiodeForTheSwitchIsPointedOut(t *testing.T) {
	sheet := string(expect.Must(os.ReadFile("../examples/mosfet.xml")))
	for class, want := range map[string]bool{"MOSFET with Diode": false, "Diode": true} {
		folder := filepath.Dir(write(t, "part.xml", strings.ReplaceAll(sheet, "MOSFET with Diode", class)))
		const text = "[converter]\nv_dc = 600\nf_sw = 1e3\n[switch]\nfile = 'part.xml'\n[cooling]\nambient = 40\n[law]\nname = 'lesit'\n"
		_, warnings, err := expect.Must(study.Parse(text, study.ParseOptions{Folder: folder})).System()
		if err != nil || strings.Contains(fmt.Sprint(warnings), "describes a diode") != want {
			t.Errorf("%s: got %q, %v", class, warnings, err)
		}
	}
}

func TestNamesMayBeInAnyCase(t *testing.T) {
	want := expect.Must(system(edited(t, "drive.toml", `"spwm"`, `"svm"`, `f_out = "f_out"`, "f_out = 5")))
	path := edited(t, "drive.toml", "[converter]", "[Converter]", `"three-phase"`, `"Three-Phase"`, `f_out = "f_out"`, "F_out = 5",
		"v_dc", "V_DC", "{ r =", "{ R =", `join = "foster"`, `Join = "FOSTER"`, "semikron-baseplate", "Semikron-Baseplate", "low_swing", "Low_Swing")
	s := expect.Must(study.LoadWith(path, study.Override{Key: "CONVERTER.Modulation", Value: "SVM"}))
	got, _, err := s.System()
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the system is %+v with the error %v, want %+v", got, err, want)
	}
}
