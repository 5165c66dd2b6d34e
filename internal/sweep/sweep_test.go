package sweep

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/study"
)

func base(t *testing.T, overrides ...study.Override) Base {
	return Base{Study: expect.Must(study.LoadWith(testenv.Root("testdata", "dc.toml"), overrides...))}
}

// values returns what an axis gives its last key.
func values(a *Axis) string {
	var texts []string
	for _, s := range a.Settings {
		texts = append(texts, tomlText(s.Overrides[len(s.Overrides)-1].Value))
	}
	return strings.Join(texts, " ")
}

func TestValuesOfAnAxis(t *testing.T) {
	b := base(t)
	for text, want := range map[string]string{
		"converter.f_sw=4e3, 8000,.5":                "4000 8000 0.5",
		"cooling.ambient=0.1..0.5/5":                 "0.1 0.2 0.3 0.4 0.5",
		"cooling.ambient=0.3..-0.1/5":                "0.3 0.2 0.1 0 -0.1",
		"loop.bandwidth = 10 .. 1000 / 3 / log":      "10 100 1000",
		"converter.parallel=1..3/7":                  "1 2 3",
		"Converter.F_SW=-20%,0%,+5 %":                "8000 10000 10500",
		"converter.f_sw+switch.r_on=-50%..+50%/3":    "0.002 0.004 0.006",
		"switch.foster.r=+100%":                      "[0.024, 0.096, 0.17, 0.11, 0.2]",
		`law={name="power",a=1e12},{name="a,b}"}`:    `{a = 1e+12, name = "power"} {name = "a,b}"}`,
		`switch.file=../o'x.xml,"a,\"b.xml",'c,\',d`: `"../o'x.xml" "a,\"b.xml" "c,\\" "d"`,
		"switch.foster.r=[0.1,0.2],[0.3]":            "[0.1, 0.2] [0.3]",
	} {
		if a, err := ParseAxis(text, b, 0); err != nil || values(a) != want {
			t.Errorf("%s gives %v and %v; want %s", text, a, err, want)
		}
	}
	for text, words := range map[string]string{
		"converter.f_sw": "KEY=VALUES", "a.b+=1": "KEY=VALUES", "a.b=1,,2": "extra comma", "a.b=1:2:9": "LO..HI/N", "a.b=1..2,5": "LO..HI/N", "a.b=1..9": "1..9/5",
		"a.b=1..9/1": "2 or more", "a.b=2..2/3": "equal", "a.b=0..9/3/log": "above zero", "a.b=1..9/10001": "at most 10,000", "a.b=1..9/99999999999999999999": "at most",
		"a.b=1,nan": "finite", "a.b=1..1e999/3": "too large", "converter.f_sw=80%": "with its sign", "converter.f_sw=-5%,9e3": "or none", "converter.f_sw=-5%..9/3": "or neither",
		"converter.dead_time=+5%": "none is given", "converter.topology=+5%": "none is given", "peak=+5%": "none is given", "a.b=[1,2": "not TOML",
	} {
		_, err := ParseAxis(text, b, 0)
		expect.Error(t, err, words)
	}
}

func TestEveryCombinationComesOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 30 {
		axes, want := make([]*Axis, 1+rng.IntN(4)), 1
		for i := range axes {
			axes[i] = &Axis{Settings: make([]Setting, 1+rng.IntN(5))}
			want *= len(axes[i].Settings)
		}
		seen := map[string]bool{}
		for _, v := range expect.Must(Combinations(axes)) {
			key := ""
			for _, s := range v {
				key += fmt.Sprintf("%p", s)
			}
			seen[key] = true
		}
		if len(seen) != want {
			t.Fatalf("%d different variants, want %d", len(seen), want)
		}
	}
	sized := func(n int) *Axis { return &Axis{Settings: make([]Setting, n)} }
	expect.Must(Combinations([]*Axis{sized(100), sized(100)}))
	_, err := Combinations([]*Axis{sized(73), sized(137)})
	expect.Error(t, err, "10,001 variants")
	_, err = Combinations(slices.Repeat([]*Axis{sized(1 << 8)}, 8)) // 2^64 is zero as an int
	expect.Error(t, err, "at most 10,000")
}

func TestAnotherLawOrDeviceInheritsOnlyWhatHoldsForIt(t *testing.T) {
	b := base(t, study.Override{Key: "law.alpha", Value: 3}, study.Override{Key: "switch.r_th_cs", Value: 0.1})
	for text, want := range map[string][3]string{
		"law.name=lesit":              {"law", `{factor = 0.33, name = "lesit"}`, "not the study's alpha"},
		"law.name=semikron-sintered":  {"law", `{factor = 0.33, low_swing = false, name = "semikron-sintered"}`, "not the study's alpha"},
		"law.name=Semikron-Baseplate": {"law", `{alpha = 3, factor = 0.33, low_swing = false, name = "Semikron-Baseplate"}`},
		"switch.builtin=FF300R12KE3":  {"switch", `{builtin = "FF300R12KE3", r_th_cs = 0.1}`, "factor of 0.33"},
	} {
		changed, warnings, err := b.With(Variant{&expect.Must(ParseAxis(text, b, 0)).Settings[0]})
		expect.NoError(t, err)
		if got := Text(changed.Study.Value(want[0])); got != want[1] || (warnings == nil) != (want[2] == "") {
			t.Errorf("%s gives %s, with the warnings %q", text, got, warnings)
		}
		expect.Contains(t, fmt.Sprint(warnings), want[2])
	}
}

func TestLawsAreThoseOfOnePackage(t *testing.T) {
	for name, want := range map[string]string{
		`{name="cips08"}`: `"cips08" "semikron-baseplate" "semikron-no-baseplate" "lesit"`, `{name="skim63"}`: `"skim63" "semikron-sintered"`,
		`{name="power",a=1e12,alpha=5}`: `"power" "semikron-baseplate" "semikron-no-baseplate" "cips08" "lesit" "semikron-sintered" "skim63"`,
	} {
		if a, _, err := Laws(base(t, expect.Must(study.ParseOverride("law="+name)))); err != nil || values(a) != want {
			t.Errorf("%s gives %s, %v", name, values(a), err)
		}
	}
	for _, name := range lifetime.Names() {
		_, err := lifetime.New(name, nil)
		if listed := strings.Contains(fmt.Sprint(testedOn), "{"+name+" "); listed != (err == nil) {
			t.Errorf("%s is in the list of packages: %t; with its published constants it gives the error %v", name, listed, err)
		}
	}
}
