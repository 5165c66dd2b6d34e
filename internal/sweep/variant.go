package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/study"
)

// Variant holds a setting for each axis, or nil for one that it leaves as in the base.
type Variant []*Setting

// Combinations returns a variant for every combination of the axes' settings. The last axis changes fastest.
func Combinations(axes []*Axis) ([]Variant, error) {
	count := 1.0
	for _, a := range axes {
		count *= float64(len(a.Settings))
	}
	if count > MaxVariants {
		return nil, tooMany(count)
	}
	variants := make([]Variant, int(count))
	for k := range variants {
		variants[k] = make(Variant, len(axes))
		rest := k
		for i, a := range slices.Backward(axes) {
			variants[k][i], rest = &a.Settings[rest%len(a.Settings)], rest/len(a.Settings)
		}
	}
	return variants, nil
}

// OneAtATime returns a variant for each setting of each axis.
func OneAtATime(axes []*Axis) (variants []Variant, err error) {
	for i, a := range axes {
		for k := range a.Settings {
			variants = append(variants, make(Variant, len(axes)))
			variants[len(variants)-1][i] = &a.Settings[k]
		}
	}
	if len(variants) > MaxVariants {
		return nil, tooMany(float64(len(variants)))
	}
	return variants, nil
}

func tooMany(variants float64) error {
	count := output.Number(variants)
	if variants < 1e9 {
		count = output.Count(int(variants))
	}
	return fmt.Errorf("this makes %s variants, and a sweep has at most %s; give fewer keys or fewer values", count, output.Count(MaxVariants))
}

// Overrides returns all that the variant sets, in order.
func (v Variant) Overrides() (all []study.Override) {
	for _, s := range v {
		if s != nil {
			all = append(all, s.Overrides...)
		}
	}
	return all
}

// Check returns the first variant's error if an axis has no variant that a study could be, as when its key is unknown.
func (b Base) Check(variants []Variant) error {
	for i := range variants[0] {
		var first error
		for _, v := range variants {
			if v[i] == nil {
				continue
			}
			_, _, err := b.With(v)
			if first = cmp.Or(first, err); err == nil {
				first = nil
				break
			}
		}
		if first != nil {
			return first
		}
	}
	return nil
}

// With returns the base as a variant changes it, with warnings. That is what [study.Study.With] gives,
// except that another law or another device does not inherit the keys that describe the study's own.
func (b Base) With(v Variant) (changed Base, warnings []string, err error) {
	var sections, overrides []study.Override
	for _, o := range v.Overrides() {
		section, key, _ := strings.Cut(o.Key, ".")
		own, _ := b.Study.Value(section).(map[string]any)
		var kept map[string]any
		var lost string
		switch {
		case o.Key == Peak:
			if b.Peak, _ = number(o.Value); !(b.Peak > 0) || math.IsInf(b.Peak, 0) {
				return b, nil, fmt.Errorf("the peak is %s; give the largest current in A, above zero", Text(o.Value))
			}
			continue
		case o.Key == "law.name" && !strings.EqualFold(Text(o.Value), Text(own["name"])):
			kept, lost = forAnotherLaw(own, Text(o.Value))
		case (section == "switch" || section == "diode") && (key == "file" || key == "builtin"):
			kept, lost = forAnotherDevice(section, own, key)
		}
		if kept != nil {
			sections = append(sections, study.Override{Key: section, Value: kept})
		}
		if lost != "" {
			warnings = append(warnings, lost)
		}
		overrides = append(overrides, o)
	}
	// A whole table goes first, so that it does not undo a key within it.
	slices.SortStableFunc(overrides, func(p, q study.Override) int { return strings.Count(p.Key, ".") - strings.Count(q.Key, ".") })
	warnings = append(warnings, b.inherited(overrides)...)
	b.Study, err = b.Study.With(append(sections, overrides...)...)
	return b, warnings, err
}

// inherited returns warnings about what another switch takes over from other sections of the study.
func (b Base) inherited(overrides []study.Override) (warnings []string) {
	sets := func(keys ...string) bool {
		return slices.ContainsFunc(overrides, func(o study.Override) bool { return slices.Contains(keys, o.Key) })
	}
	if !sets("switch", "switch.file", "switch.builtin") {
		return nil
	}
	if factor := b.value("law.factor"); factor != nil && !sets("law", "law.factor") {
		warnings = append(warnings, fmt.Sprintf("each switch gets the study's factor of %s in [law], which holds for one kind of chip; "+
			"compare silicon with SiC in separate runs, each with its own factor", Text(factor)))
	}
	if b.value("diode") != nil && !sets("diode", "diode.file", "diode.builtin") {
		warnings = append(warnings, "the diode stays that of the study; to change it too, vary switch.file+diode.file or switch.builtin+diode.builtin")
	}
	return warnings
}

// keep returns the named keys of a section, and the names of its others but for those that need no mention.
func keep(section map[string]any, names []string, unmentioned ...string) (kept map[string]any, lost []string) {
	kept = map[string]any{}
	for _, name := range slices.Sorted(maps.Keys(section)) {
		if slices.Contains(names, name) {
			kept[name] = section[name]
		} else if !slices.Contains(unmentioned, name) {
			lost = append(lost, name)
		}
	}
	return kept, lost
}

// forAnotherLaw returns the keys of [law] that describe the chip or the user's caution, and a warning if there are others.
func forAnotherLaw(own map[string]any, name string) (kept map[string]any, text string) {
	names := []string{"factor", "diode_factor", "t_on_floor"}
	if strings.HasPrefix(strings.ToLower(name), "semikron") {
		names = append(names, "low_swing")
	}
	kept, lost := keep(own, names, "name", "low_swing")
	if lost != nil {
		text = fmt.Sprintf("this law has its published constants, and not the study's %s, which belong to %s", warning.List(lost), Text(own["name"]))
	}
	return kept, text
}

// forAnotherDevice returns what stays of a device's section if a key names another model, or nil if all of it stays. It also returns any warning.
func forAnotherDevice(section string, own map[string]any, key string) (kept map[string]any, text string) {
	if own[key] != nil {
		if found, _ := keep(own, []string{"foster", "cauer", "v_max", "i_max", "tj_max"}); len(found) > 0 {
			text = fmt.Sprintf("each device gets the study's %s in [%s], in place of its own; remove that if it describes only one of them",
				warning.List(slices.Sorted(maps.Keys(found))), section)
		}
		return nil, text
	}
	kept, lost := keep(own, []string{"r_th_cs"}, "name", "kind", "file", "builtin")
	if lost != nil {
		text = fmt.Sprintf("%s replaces the whole device in [%s], with its %s", key, section, warning.List(lost))
		if own["foster"] != nil || own["cauer"] != nil {
			text += "; if that thermal network held more than the way from junction to case, give the rest as r_th_cs"
		}
	}
	return kept, text
}
