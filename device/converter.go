package device

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/wearbode/internal/num"
)

// Topology is the circuit that the devices work in.
type Topology string

const (
	// DC is one switch that carries the whole current, in either direction. It is the default.
	DC Topology = "dc"
	// Boost is a boost converter, averaged over its switching period. The current is the inductor's.
	Boost Topology = "boost"
	// HalfBridge is a single-phase inverter of one leg. As for every inverter, the
	// current is the RMS phase current, and a negative one reverses the power flow.
	HalfBridge Topology = "half-bridge"
	// FullBridge is a single-phase inverter of two legs.
	FullBridge Topology = "full-bridge"
	// ThreePhase is a two-level inverter of three legs.
	ThreePhase Topology = "three-phase"
)

// Sign says what the sign of an inverter's current means.
type Sign string

const (
	// PowerSign makes a negative current reverse the power flow. So does the empty
	// Sign, but it gets a warning where a negative current meets a negative frequency.
	PowerSign Sign = "power"
	// TorqueSign reverses the power flow where the current and the output frequency differ in sign.
	TorqueSign Sign = "torque"
)

// Standstill is the output frequency in Hz below which a drive counts as stopped. It is a convention of this package.
const Standstill = 0.1

// MaxDeadShare is the share of a switching period below which a dead time must stay.
const MaxDeadShare = 0.25

// Converter is a topology with its devices and its nominal operating point.
type Converter struct {
	Topology Topology
	VDC      float64 // V: the DC link, or a boost converter's output
	FSw      float64 // switching frequency, Hz
	Parallel int     // devices that share each position's current equally; 0 stands for 1
	Switch   Part
	Diode    *Part // nil if the switch works alone; the DC topology ignores it

	Modulation      Modulation
	ModulationIndex float64 // an inverter's peak leg voltage over VDC/2
	PowerFactor     float64 // cos φ of an inverter, −1 to 1; the current lags
	FOut            float64 // an inverter's output frequency, Hz; negative where it runs backwards
	DeadTime        float64 // s, at each of a leg's two edges

	Duty float64 // share of the period for which a boost converter's switch is on

	Sign Sign // of an inverter's current

	Schedule  *Schedule // if not nil, it replaces FSw
	MinPulses float64   // the fewest switching periods in one period of an inverter's output; 0 for no bound
}

// Inverter reports whether the topology has an AC output.
func (c *Converter) Inverter() bool { return c.Positions() > 1 }

// Positions returns the number of switch positions in the topology.
func (c *Converter) Positions() int {
	switch c.Topology {
	case HalfBridge:
		return 2
	case FullBridge:
		return 4
	case ThreePhase:
		return 6
	}
	return 1
}

// Parts returns the devices whose temperature is followed: the switch, and then
// the diode where one is in use. Every other list by device has this order.
func (c *Converter) Parts() []Part {
	if c.Diode == nil || !c.Inverter() && c.Topology != Boost {
		return []Part{c.Switch}
	}
	return []Part{c.Switch, *c.Diode}
}

// Role returns "switch" or "diode" for an index into [Converter.Parts].
func Role(device int) string { return [...]string{"switch", "diode"}[device] }

// Synchronous reports whether the switch's channel carries the reverse current.
func (c *Converter) Synchronous() bool {
	return c.Switch.Kind == MOSFET || c.Switch.Kind == "" && c.Diode == nil
}

// PeakCurrent returns the peak current in A of one device, for a converter current in A.
func (c *Converter) PeakCurrent(current float64) float64 {
	if c.Inverter() {
		current *= math.Sqrt2
	}
	return math.Abs(current) / float64(max(c.Parallel, 1))
}

// ParallelFor returns the fewest devices in parallel that keep a converter current
// in A within their current ratings.
func (c *Converter) ParallelFor(current float64) (int, error) {
	const most = 1000
	total, needed := c.PeakCurrent(current)*float64(max(c.Parallel, 1)), 1.0
	if !(c.Switch.Ratings.Current > 0) {
		return 0, errors.New("choosing the devices in parallel needs the switch's current rating; give i_max in [switch]")
	}
	for _, part := range c.Parts() {
		if part.Ratings.Current > 0 {
			needed = max(needed, math.Ceil(total/part.Ratings.Current))
		}
	}
	if !(needed <= most) {
		return 0, fmt.Errorf("a peak of %.4g A would need over %d devices in parallel; check the profile's unit and i_max", total, most)
	}
	return int(needed), nil
}

// PowerPerAmpere returns the apparent power in VA, or the DC power in W, that one
// ampere of converter current carries at an operating point.
func (c *Converter) PowerPerAmpere(at Point) float64 {
	switch {
	case c.Inverter(): // each leg has the RMS voltage m VDC / (2√2)
		return float64(c.Positions()/2) * at.ModulationIndex * at.VDC / (2 * math.Sqrt2)
	case c.Topology == Boost:
		return c.VDC * (1 - c.Duty)
	}
	return at.VDC
}

// Check returns an error that names the study section and key of an invalid value.
func (c *Converter) Check() error {
	if err := c.checkCircuit(); err != nil {
		return fmt.Errorf("[converter]: %w", err)
	}
	for j, part := range c.Parts() {
		if err := part.check(); err != nil {
			return fmt.Errorf("[%s]: %w", Role(j), err)
		}
	}
	switch {
	case !slices.Contains([]Kind{"", IGBT, MOSFET, Diode}, c.Switch.Kind):
		return fmt.Errorf("[switch]: kind is %q; use %q or %q", c.Switch.Kind, IGBT, MOSFET)
	case c.Sign != "" && c.Sign != PowerSign && c.Sign != TorqueSign:
		return fmt.Errorf("[profile]: sign is %q; use %q or %q", c.Sign, PowerSign, TorqueSign)
	case c.Switch.Kind == Diode && (c.Inverter() || c.Topology == Boost):
		return errors.New("[switch]: this part is a diode; name it under [diode], and give a transistor here")
	case !c.Inverter():
		return nil
	case !c.Synchronous() && c.Diode == nil:
		return errors.New("[diode] is missing: an IGBT in an inverter needs its antiparallel diode")
	case c.DeadTime > 0 && c.Diode == nil && c.Switch.Body == nil:
		return errors.New("[converter]: dead_time needs a diode to carry the current; give body = { v_0 = ..., r_on = ... } in [switch], or a [diode]")
	}
	return nil
}

func (c *Converter) checkCircuit() error {
	topologies := []string{string(DC), string(Boost), string(HalfBridge), string(FullBridge), string(ThreePhase)}
	if c.Schedule != nil {
		if err := c.Schedule.Check(); err != nil {
			return err
		}
	}
	switch {
	case c.Topology != "" && !slices.Contains(topologies, string(c.Topology)):
		return fmt.Errorf("topology is %q, which is not modelled; use one of %s; all inverters have two levels", c.Topology, strings.Join(topologies, ", "))
	case c.Modulation != "" && c.Modulation != SPWM && c.Modulation != SVM && c.Modulation != DPWM1:
		return fmt.Errorf("modulation is %q; use %q, %q or %q", c.Modulation, SPWM, SVM, DPWM1)
	case c.Modulation != "" && c.Modulation != SPWM && c.Topology != ThreePhase:
		return fmt.Errorf("modulation %q needs three phases; use %q", c.Modulation, SPWM)
	case !(c.MinPulses >= 0 && c.MinPulses <= 1000):
		return fmt.Errorf("min_pulses is %g; give the fewest switching periods in one period of the output, such as 15", c.MinPulses)
	case c.MinPulses > 0 && c.Schedule == nil && c.FSw < MinFSw: // the bound would hide the wrong unit
		return fmt.Errorf("f_sw is %g; give the switching frequency in Hz, not in kHz, from %d up", c.FSw, MinFSw)
	case !num.Finite(c.VDC) || c.VDC < 0 || c.VDC == 0 && c.highestFSw() > 0:
		return fmt.Errorf("v_dc is %g; give the DC voltage in V, above zero", c.VDC)
	case !num.Finite(c.FSw) || c.FSw < 0:
		return fmt.Errorf("f_sw is %g; give the switching frequency in Hz, or 0 for none", c.FSw)
	case c.Parallel < 0:
		return fmt.Errorf("parallel is %d; give the number of devices in each position", c.Parallel)
	case !(c.DeadTime >= 0 && c.DeadTime*c.highestFSw() < MaxDeadShare):
		return fmt.Errorf("dead_time is %g; give it in seconds, well below the switching period", c.DeadTime)
	case c.Topology == Boost && !(c.Duty > 0 && c.Duty < 1):
		return fmt.Errorf("duty is %g; a boost converter needs a duty between 0 and 1, or a v_in below v_dc", c.Duty)
	case !(c.ModulationIndex >= 0 && c.ModulationIndex <= 2):
		return fmt.Errorf("modulation_index is %g; give the peak leg voltage over v_dc/2, usually 0 to 1.15", c.ModulationIndex)
	case !(math.Abs(c.PowerFactor) <= 1):
		return fmt.Errorf("power_factor is %g; give cos φ, from -1 to 1", c.PowerFactor)
	case !(math.Abs(c.FOut) <= 1e6):
		return fmt.Errorf("f_out is %g; give the output frequency in Hz", c.FOut)
	}
	return nil
}
