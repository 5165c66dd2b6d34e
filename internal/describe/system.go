package describe

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/drive"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// System lists everything about a system on which a result rests. A part
// that the system lacks is left out. A quantity that is a column is shown with its range.
func System(s model.System, ranges columns.Ranges) page.Facts {
	var f Facts
	f.addVehicle(&s, ranges)
	f.addMotor(&s, ranges)
	f.addConverter(&s.Converter, s.Motor == nil, ranges)
	for j, part := range s.Converter.Parts() {
		f.addPart(output.Capitalised(device.Role(j)), part)
	}
	f.AddCooling(&s, ranges)
	for _, stage := range s.Stages {
		f.Add("Stage ahead of the loop", stage.String())
	}
	f.addLoop(&s)
	f.AddLaw(s.Law)
	return page.Facts(f)
}

// Value words a quantity: its range if it is a column, and else its constant, which is in the quantity's unit.
func Value(ranges columns.Ranges, q columns.Quantity, constant float64) string {
	if r, ok := ranges[q]; ok {
		return Range(q, r) + " (from a column)"
	}
	return strings.TrimSpace(output.List(constant) + " " + q.Unit)
}

// Range words the range of a column.
func Range(q columns.Quantity, r columns.Range) string {
	// Adding 0 drops the sign of -0.
	ends := output.List(num.Round(r.Low, 4)+0) + " to " + output.List(num.Round(r.High, 4)+0)
	return strings.TrimSpace(ends + " " + q.Unit)
}

// OneValueEach says at which value a small-signal model of the system holds each column. It returns "" without columns.
func OneValueEach(s *model.System, ranges columns.Ranges) string {
	var held []string
	add := func(q columns.Quantity, value float64) {
		if r, ok := ranges[q]; ok {
			held = append(held, fmt.Sprintf("the %s (%s) at %s", q.Name, Range(q, r),
				strings.TrimSpace(output.Number(value)+" "+q.Unit)))
		}
	}
	c := &s.Converter
	add(columns.VDC, c.VDC)
	if c.Schedule == nil {
		add(columns.FSw, c.FSw)
	}
	add(columns.FOut, c.FOut)
	add(columns.ModulationIndex, c.ModulationIndex)
	add(columns.PowerFactor, c.PowerFactor)
	if s.Motor != nil {
		add(columns.Speed, s.Motor.Speed/drive.RPM)
	}
	text := When(held != nil, "the linear model holds each column at one value: "+warning.List(held))
	if r, ok := ranges[columns.Ambient]; ok {
		text += When(text != "", "; ") + "the linear model leaves out the swings of the ambient (" +
			Range(columns.Ambient, r) + ")"
	}
	return text
}

// addConverter leaves out the operating point of an inverter, unless that is its own.
func (f *Facts) addConverter(c *device.Converter, ownPoint bool, ranges columns.Ranges) {
	if c.Switch.Forward == nil {
		return
	}
	_, varies := ranges[columns.FSw]
	switching := When(varies || c.FSw != 0, "switching at "+Value(ranges, columns.FSw, c.FSw))
	if s := c.Schedule; s != nil {
		switching = fmt.Sprintf("switching at %s Hz for currents of %s A", output.List(s.Hz...), output.List(s.Current...))
	}
	f.Add("Converter", string(cmp.Or(c.Topology, device.DC)), Value(ranges, columns.VDC, c.VDC), switching,
		When(c.Parallel > 1, fmt.Sprintf("%d devices in parallel share the current equally", c.Parallel)),
		When(c.Topology == device.Boost, Given("duty %s", c.Duty)),
		When(c.Feedback(), "the losses depend on Tj at each step"))
	if c.Inverter() {
		f.Add("Inverter", When(ownPoint, "the profile is the RMS phase current"), strings.ToUpper(string(cmp.Or(c.Modulation, device.SPWM))),
			When(ownPoint, "modulation index "+Value(ranges, columns.ModulationIndex, c.ModulationIndex)),
			When(ownPoint, "power factor "+Value(ranges, columns.PowerFactor, c.PowerFactor)),
			When(ownPoint, "output at "+Value(ranges, columns.FOut, c.FOut)),
			Given("dead time %s s", c.DeadTime),
			Given("at least %s switching periods in each output period", c.MinPulses),
			When(c.Sign == device.TorqueSign, "the current has the torque's sign"),
			When(c.Synchronous(), "the channel carries the reverse current"))
	}
}

func (f *Facts) addPart(role string, p device.Part) {
	f.Add(role, p.Name, strings.NewReplacer("igbt", "IGBT", "mosfet", "MOSFET", "diode", "").Replace(string(p.Kind)),
		Given("rated %s V", p.Ratings.Voltage), Given("%s A at the peak", p.Ratings.Current), Given("Tj up to %s °C", p.Ratings.Temperature))
	switch loss := p.Forward.(type) {
	case nil:
	case device.Linear:
		f.Add(role+" losses", Given("threshold %s V", loss.V0...), Given("resistance %s Ω", loss.ROn...),
			When(slices.Max(append([]float64{0}, loss.ESw...)) > 0,
				fmt.Sprintf("switching energy %s J at %s A and %s V", output.List(loss.ESw...), output.List(loss.IRef), output.List(loss.VRef))),
			Given("the current has the exponent %s", loss.KI), Given("the voltage has the exponent %s", loss.KV),
			When(loss.TCSw != 0, fmt.Sprintf("the energy is for %s °C, and rises by %s %%/K", output.List(loss.TRef), output.List(100*loss.TCSw))),
			When(len(loss.Temperatures) > 1, Given("lists are for %s °C", loss.Temperatures...)))
	default:
		span := p.Covered
		f.Add(role+" losses", "from the device's own curves", Given("tabulated up to %s A", span.MaxCurrent), Given("up to %s V", span.MaxVoltage),
			When(span.MaxTemperature != 0, fmt.Sprintf("from %s to %s °C", output.List(span.MinTemperature), output.List(span.MaxTemperature))))
	}
	f.Add(role+" thermal network", Foster(p.Thermal))
}

// Foster describes a thermal network. It returns "" for none.
func Foster(n device.Foster) string {
	return When(len(n.R) > 0, fmt.Sprintf("%s K/W in total; Foster R %s K/W; τ %s s", output.Number(n.Resistance()), output.List(n.R...), output.List(n.Tau...)))
}

// AddCooling adds the ambient temperature and the heat sink.
func (f *Facts) AddCooling(s *model.System, ranges columns.Ranges) {
	c := s.Cooling
	f.Add("Ambient", Value(ranges, columns.Ambient, c.Ambient))
	if len(c.Sink.R) == 0 {
		f.Add("Heat sink", "none: the device's own thermal network ends at ambient")
		return
	}
	positions := cmp.Or(c.Positions, s.Converter.Positions())
	f.Add("Heat sink", Foster(c.Sink),
		When(c.Join == device.JoinFoster, "its impedance adds to the device's"),
		When(c.Join != device.JoinFoster, "joined to the device as a Cauer ladder"),
		When(positions > 1, fmt.Sprintf("heated by %d switch positions", positions)),
		When(c.Separate, "switches and diodes have separate heat sinks"))
}

func (f *Facts) addLoop(s *model.System) {
	l := s.Loop
	reference, unit := s.Reference()
	system := func(name string, s *transfer.System) string {
		if s == nil {
			return ""
		}
		return fmt.Sprintf("a %s of order %d", name, s.Order())
	}
	f.Add("Current loop", When(l == transfer.Loop{}, "none: the "+reference+" follows at once"),
		Given("PI with a bandwidth of %s Hz", l.Bandwidth), Given("Kp %s V/A", l.Kp), Given("Ki %s V/(A s)", l.Ki),
		system("controller", l.Controller), system("given closed loop", l.Closed), system("prefilter", l.Prefilter),
		Given("R %s Ω", l.R), Given("L %s H", l.L), Given("delay %s s", l.Delay), Given("the reference is clipped to ±%s "+unit, s.Limit))
	if g := s.Governor; g != nil {
		_, most := g.Bounds()
		f.Add("Governor", Given("a ceiling of %s K above ambient", g.Ceiling), Given("plus %s of the mean rise", g.Follow),
			Given("a horizon of %s s", g.Horizon), Given("a gain of %s "+unit+"/K", g.Gain),
			fmt.Sprintf("an output of at most %g %s", most, unit))
	}
	if o := s.Outer; o != nil {
		f.Add("Outer loop", When(o.Reference, "the profile is its reference"), When(!o.Reference, "the profile is its load"), system("plant", &o.Plant), Given("kp %s", o.Kp), Given("ki %s", o.Ki),
			system("controller", o.Controller), Given("limited to ±%s "+unit, o.Limit), cmp.Or(Given("sampled every %s s", o.SampleTime), "sampled at the profile's step"))
	}
}

// AddLaw adds a lifetime law, with its constants and its tested range.
func (f *Facts) AddLaw(law lifetime.Law) {
	if law.Name() == "" {
		return
	}
	failed := "its source does not say what share of devices has failed by then"
	if p := law.FailureProbability(); p > 0 {
		failed = "a life ends when " + output.Percent(p) + " of devices have failed"
	}
	f.Add("Lifetime law", law.Name(), failed, "damage adds up by Miner's rule")

	var constants []string
	values := law.Constants()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !strings.HasSuffix(key, "_min") && !strings.HasSuffix(key, "_max") && key != "failure_probability" &&
			(key != "t_on_floor" || values[key] > 0) && (!strings.HasSuffix(key, "_scale") || values[key] != 1) {
			constants = append(constants, key+" = "+output.List(values[key]))
		}
	}
	f.Add("Its constants", constants...)
	f.Add("Typical values, not this device's", law.Assumed()...)
	f.Add("Beyond its curves", law.Extrapolation())
	tested := law.TestedConditions()
	f.Add("Its tested range", append(tested, When(len(tested) == 0, "not known"))...)
	f.Add("Not in the law", "the fatigue of a baseplate's solder, which starts and long cycles cause",
		When(strings.HasPrefix(law.Name(), "semikron"),
			"Semikron's curves are for its own modules with aluminium bond wires"))
}

func (f *Facts) addMotor(s *model.System, ranges columns.Ranges) {
	m := s.Motor
	if m == nil {
		return
	}
	voltage := output.Number(m.MaxVoltage(&s.Converter, s.Converter.VDC))
	if r, ok := ranges[columns.VDC]; ok {
		voltage = "between " + output.Number(m.MaxVoltage(&s.Converter, r.Low)) + " and " +
			output.Number(m.MaxVoltage(&s.Converter, r.High))
	}
	f.Add("Motor", "permanent magnets, in steady state with constant inductances", Given("%s pole pairs", float64(m.PolePairs)), "R "+output.List(m.RS)+" Ω",
		Given("Ld %s H", m.LD), Given("Lq %s H", m.LQ), Given("flux %s Wb", m.Flux), Given("at most %s A peak", m.MaxCurrent),
		"its voltage limit is "+voltage+" V peak in a phase")
	f.Add("Motor speed", Value(ranges, columns.Speed, m.Speed/drive.RPM))
	if r, ok := ranges[columns.ID]; ok {
		f.Add("Motor currents", "as logged", "i_d "+Range(columns.ID, r))
	} else {
		f.Add("Motor currents", "the least that give the torque, with field weakening")
	}
}

func (f *Facts) addVehicle(s *model.System, ranges columns.Ranges) {
	v := s.Vehicle
	if v == nil {
		return
	}
	limit := func(value *float64, unit string) string {
		return When(value != nil, "it regenerates up to "+output.List(*cmp.Or(value, new(0.0)))+" "+unit)
	}
	f.Add("Vehicle", Given("%s kg", v.Mass), "drag area "+output.List(v.DragArea)+" m²", Given("air density %s kg/m³", v.AirDensity), "rolling resistance "+output.List(v.RollingResistance),
		Given("wheel radius %s m", v.WheelRadius), Given("gear ratio %s", v.GearRatio), Given("gear efficiency %s", v.Efficiency),
		limit(v.RegenTorque, "Nm"), limit(v.RegenPower, "W"), When(v.RegenTorque == nil && v.RegenPower == nil, "the motor does all the braking"))
	f.Add("Slope of the road", Value(ranges, columns.Slope, 100*s.Slope))
}
