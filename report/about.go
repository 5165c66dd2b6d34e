// Package report writes results as HTML pages that need no other file and no
// network, and read well on a desktop, on a phone and on paper.
//
// [Validate] and [ValidateSpectrum] run both damage paths and keep what their page
// shows. A [Fleet] compares many profiles.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// About says where a result came from. Every field may be empty, and all text is shown literally.
type About struct {
	Name     string   // of the load, such as the profile's path
	Column   string   // of the profile
	Study    string   // the study's path
	Notes    []string // choices that were made for the user
	Warnings []string // those that the result itself does not hold
}

// newPage returns a page with its heading, and with a result's warnings after a's own.
func (a About) newPage(subject string, warnings []string) page.Page {
	return page.Page{Title: subject, Subtitle: a.Name, Warnings: a.warnings(warnings), Footer: "Made with wearbode."}
}

// warnings returns a's warnings and the others, as sentences, each once and in order of importance.
func (a About) warnings(others []string) (all []string) {
	for _, text := range warning.Ordered(a.Warnings, others) {
		all = append(all, sentence(text))
	}
	return all
}

// assumptions returns the last section of a page.
func (a About) assumptions(groups ...page.Facts) page.Section {
	var f facts
	f.add("Load", a.Name)
	f.add("Column", a.Column)
	f.add("Study", a.Study)
	f = append(f, slices.Concat(groups...)...)
	for _, note := range a.Notes {
		f.add("Note", sentence(note))
	}
	return page.Section{Title: "Assumptions", Blocks: []page.Block{page.Facts(f)}}
}

// sentence gives a message its full stop. Its first word may be a file's name, so only common words get a capital.
func sentence(message string) string {
	first, _, _ := strings.Cut(message, " ")
	if strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" || strings.HasPrefix(message, warning.Assumed()) {
		message = output.Capitalised(message)
	}
	return strings.TrimSuffix(message, ".") + "."
}

// facts collects named values, and leaves out those that are empty.
type facts page.Facts

func (f *facts) add(name string, clauses ...string) {
	clauses = slices.DeleteFunc(clauses, func(s string) bool { return s == "" })
	if len(clauses) > 0 {
		*f = append(*f, page.Fact{Name: name, Value: strings.Join(clauses, "; ")})
	}
}

// given formats values that the user gave, with their digits, into the %s of format. It returns "" for none or a zero.
func given(format string, values ...float64) string {
	if len(values) == 0 || len(values) == 1 && values[0] == 0 {
		return ""
	}
	return fmt.Sprintf(format, list(values...))
}

func list(values ...float64) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'g', 6, 64))
	}
	return strings.Join(texts, ", ")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// assumptions lists everything about a system on which a result rests. A part
// that the system lacks is left out.
func assumptions(s model.System) page.Facts {
	var f facts
	f.addVehicle(s.Vehicle)
	f.addMotor(&s)
	f.addConverter(&s.Converter, s.Motor == nil)
	for j, part := range s.Converter.Parts() {
		f.addPart(output.Capitalised(device.Role(j)), part)
	}
	f.addCooling(&s)
	for _, stage := range s.Stages {
		f.add("Stage ahead of the loop", stage.String())
	}
	f.addLoop(&s)
	f.addLaw(s.Law)
	return page.Facts(f)
}

// addConverter leaves out the operating point of an inverter, unless that is its own.
func (f *facts) addConverter(c *device.Converter, ownPoint bool) {
	if c.Switch.Forward == nil {
		return
	}
	switching := given("switching at %s Hz", c.FSw)
	if s := c.Schedule; s != nil {
		switching = fmt.Sprintf("switching at %s Hz for currents of %s A", list(s.Hz...), list(s.Current...))
	}
	f.add("Converter", string(cmp.Or(c.Topology, device.DC)), given("%s V", c.VDC), switching,
		when(c.Parallel > 1, fmt.Sprintf("%d devices in parallel share the current equally", c.Parallel)),
		when(c.Topology == device.Boost, given("duty %s", c.Duty)),
		when(c.Feedback(), "the losses depend on Tj at each step"))
	if c.Inverter() {
		f.add("Inverter", when(ownPoint, "the profile is the RMS phase current"), strings.ToUpper(string(cmp.Or(c.Modulation, device.SPWM))),
			given("modulation index %s", c.ModulationIndex), when(ownPoint, "power factor "+list(c.PowerFactor)),
			when(ownPoint, given("output at %s Hz", c.FOut)), given("dead time %s s", c.DeadTime), given("at least %s switching periods in each output period", c.MinPulses),
			when(c.Sign == device.TorqueSign, "the current has the torque's sign"),
			when(c.Synchronous(), "the channel carries the reverse current"))
	}
}

func (f *facts) addPart(role string, p device.Part) {
	f.add(role, p.Name, strings.NewReplacer("igbt", "IGBT", "mosfet", "MOSFET", "diode", "").Replace(string(p.Kind)),
		given("rated %s V", p.Ratings.Voltage), given("%s A at the peak", p.Ratings.Current), given("Tj up to %s °C", p.Ratings.Temperature))
	switch loss := p.Forward.(type) {
	case nil:
	case device.Linear:
		f.add(role+" losses", given("threshold %s V", loss.V0...), given("resistance %s Ω", loss.ROn...),
			when(slices.Max(append([]float64{0}, loss.ESw...)) > 0,
				fmt.Sprintf("switching energy %s J at %s A and %s V", list(loss.ESw...), list(loss.IRef), list(loss.VRef))),
			given("the current has the exponent %s", loss.KI), given("the voltage has the exponent %s", loss.KV),
			when(loss.TCSw != 0, fmt.Sprintf("the energy is for %s °C, and rises by %s %%/K", list(loss.TRef), list(100*loss.TCSw))),
			when(len(loss.Temperatures) > 1, given("lists are for %s °C", loss.Temperatures...)))
	default:
		span := p.Covered
		f.add(role+" losses", "from the device's own curves", given("tabulated up to %s A", span.MaxCurrent), given("up to %s V", span.MaxVoltage),
			when(span.MaxTemperature != 0, fmt.Sprintf("from %s to %s °C", list(span.MinTemperature), list(span.MaxTemperature))))
	}
	f.add(role+" thermal network", foster(p.Thermal))
}

func foster(n device.Foster) string {
	return when(len(n.R) > 0, fmt.Sprintf("%s K/W in total; Foster R %s K/W; τ %s s", output.Number(n.Resistance()), list(n.R...), list(n.Tau...)))
}

func (f *facts) addCooling(s *model.System) {
	c := s.Cooling
	f.add("Ambient", list(c.Ambient)+" °C")
	if len(c.Sink.R) == 0 {
		f.add("Heat sink", "none: the device's own thermal network ends at ambient")
		return
	}
	positions := cmp.Or(c.Positions, s.Converter.Positions())
	f.add("Heat sink", foster(c.Sink),
		when(c.Join == device.JoinFoster, "its impedance adds to the device's"),
		when(c.Join != device.JoinFoster, "joined to the device as a Cauer ladder"),
		when(positions > 1, fmt.Sprintf("heated by %d switch positions", positions)),
		when(c.Separate, "switches and diodes have separate heat sinks"))
}

func (f *facts) addLoop(s *model.System) {
	l := s.Loop
	reference, unit := s.Reference()
	system := func(name string, s *transfer.System) string {
		if s == nil {
			return ""
		}
		return fmt.Sprintf("a %s of order %d", name, s.Order())
	}
	f.add("Current loop", when(l == transfer.Loop{}, "none: the "+reference+" follows at once"),
		given("PI with a bandwidth of %s Hz", l.Bandwidth), given("Kp %s V/A", l.Kp), given("Ki %s V/(A s)", l.Ki),
		system("controller", l.Controller), system("given closed loop", l.Closed), system("prefilter", l.Prefilter),
		given("R %s Ω", l.R), given("L %s H", l.L), given("delay %s s", l.Delay), given("the reference is clipped to ±%s "+unit, s.Limit))
	if g := s.Governor; g != nil {
		f.add("Governor", given("a ceiling of %s K above ambient", g.Ceiling), given("plus %s of the mean rise", g.Follow), given("a horizon of %s s", g.Horizon), given("a gain of %s "+unit+"/K", g.Gain))
	}
	if o := s.Outer; o != nil {
		f.add("Outer loop", when(o.Reference, "the profile is its reference"), when(!o.Reference, "the profile is its load"), system("plant", &o.Plant), given("kp %s", o.Kp), given("ki %s", o.Ki),
			system("controller", o.Controller), given("limited to ±%s "+unit, o.Limit), cmp.Or(given("sampled every %s s", o.SampleTime), "sampled at the profile's step"))
	}
}

func (f *facts) addLaw(law lifetime.Law) {
	if law.Name() == "" {
		return
	}
	failed := "its source does not say what share of devices has failed by then"
	if p := law.FailureProbability(); p > 0 {
		failed = "a life ends when " + output.Percent(p) + " of devices have failed"
	}
	f.add("Lifetime law", law.Name(), failed, "damage adds up by Miner's rule")

	var constants []string
	values := law.Constants()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains([]string{"swing_min", "swing_max", "t_on_min", "t_on_max", "failure_probability"}, key) &&
			(key != "t_on_floor" || values[key] > 0) && (!strings.HasSuffix(key, "_scale") || values[key] != 1) {
			constants = append(constants, key+" = "+list(values[key]))
		}
	}
	f.add("Its constants", constants...)
	f.add("Typical values, not this device's", law.Assumed()...)
	f.add("Beyond its curves", law.Extrapolation())
	r := law.Tested()
	f.add("Its tested range", when(!r.Known(), "not known"), bounds("swings", r.MinSwing, r.MaxSwing, "K"), bounds("t_on", r.MinOnTime, r.MaxOnTime, "s"))
}

// bounds describes a range, of which a zero end is not known.
func bounds(name string, low, high float64, unit string) string {
	return when(low+high > 0, name+given(" from %s", low)+given(" up to %s", high)+" "+unit)
}
