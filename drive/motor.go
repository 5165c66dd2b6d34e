// Package drive holds the load of a drive's inverter: a permanent-magnet [Motor] in steady state, and the [Vehicle] that it moves.
//
// Units are SI, and a motor's speed is mechanical, in rad/s. Quantities in the rotor's
// d and q axes are peak values of one phase (the amplitude-invariant transform).
package drive

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/num"
)

// RPM is one revolution per minute, in rad/s.
const RPM = math.Pi / 30

// Motor is a three-phase permanent-magnet machine with constant inductances, and without iron loss or friction.
// Its torque is 1.5 PolePairs (Flux + (LD − LQ) i_d) i_q.
type Motor struct {
	PolePairs int
	RS        float64 // Ω, of one phase
	LD, LQ    float64 // H
	Flux      float64 // Wb, the magnets' peak flux linkage with one phase
	// VoltageShare is the share, up to 1, of the modulation's linear limit that the control uses. 0 stands for 0.95.
	VoltageShare float64
	MaxCurrent   float64 // A, the limit on the peak phase current; 0 for none
	Speed        float64 // rad/s, where a mission has no signal for it
}

// State is a motor's steady state.
type State struct {
	Torque  float64 // Nm
	Speed   float64 // rad/s
	ID, IQ  float64 // A
	VD, VQ  float64 // V
	Limited bool    // the torque that was asked for cannot be reached within the limits on voltage and current
}

// Frequency returns the inverter's output frequency in Hz at a speed in rad/s.
func (m *Motor) Frequency(speed float64) float64 { return float64(m.PolePairs) * speed / (2 * math.Pi) }

// MaxVoltage returns the peak phase voltage in V that the control uses of a converter at a DC voltage in V.
func (m *Motor) MaxVoltage(c *device.Converter, vDC float64) float64 {
	return cmp.Or(m.VoltageShare, 0.95) * c.MaxModulationIndex() * vDC / 2
}

// Torque returns the torque in Nm of currents in A.
func (m *Motor) Torque(iD, iQ float64) float64 {
	return 1.5 * float64(m.PolePairs) * (m.Flux + (m.LD-m.LQ)*iD) * iQ
}

// WithID returns the state at a torque in Nm and a speed in rad/s, with a given i_d in A. It applies no limit.
func (m *Motor) WithID(torque, speed, iD float64) State {
	s, omega := State{Torque: torque, Speed: speed, ID: iD}, float64(m.PolePairs)*speed
	if torque != 0 {
		s.IQ = torque / m.Torque(iD, 1)
	}
	s.VD, s.VQ = m.RS*iD-omega*m.LQ*s.IQ, m.RS*s.IQ+omega*(m.LD*iD+m.Flux)
	return s
}

// Solve returns the state with the least current that gives a torque in Nm at a speed in rad/s, with a peak phase
// voltage of at most maxVoltage in V. A torque that cannot be reached is reduced to the largest that can.
// At a speed that not even zero torque allows, the state exceeds MaxCurrent, since the inverter cannot exceed its voltage.
func (m *Motor) Solve(torque, speed, maxVoltage float64) State {
	feasible := func(torque float64) (State, bool) {
		s, ok := m.weakenField(m.WithID(torque, speed, m.leastCurrentID(torque)), maxVoltage)
		return s, ok && (m.MaxCurrent == 0 || math.Hypot(s.ID, s.IQ) <= m.MaxCurrent)
	}
	if s, ok := feasible(torque); ok {
		return s
	}
	best, ok := feasible(0)
	if !ok {
		if best, ok = m.weakenField(m.WithID(0, speed, 0), maxVoltage); !ok {
			best = m.shortCircuit(speed)
		}
		best.Limited = true
		return best
	}
	// The feasible currents are a convex set, so the feasible torques are an interval.
	const halvings, tolerance = 1100, 1e-9 // enough halvings for any finite torque
	for k, beyond := 0, torque; k < halvings && math.Abs(beyond-best.Torque) > tolerance*math.Abs(beyond); k++ {
		middle := (best.Torque + beyond) / 2
		if s, ok := feasible(middle); ok {
			best = s
		} else {
			beyond = middle
		}
	}
	best.Limited = true
	return best
}

// leastCurrentID returns the i_d in A of maximum torque per ampere, for a torque in Nm.
//
// With r = |(LD − LQ) i_d| / Flux, the least current has r (1 + r)³ = c², where c = |LD − LQ| i / Flux
// and i is the i_q that the torque needs without i_d. That is convex in r, so Newton's method converges from above.
func (m *Motor) leastCurrentID(torque float64) float64 {
	saliency := (m.LD - m.LQ) / m.Flux
	c := math.Abs(saliency * torque / m.Torque(0, 1))
	if c == 0 {
		return 0
	}
	r := min(c*c, math.Sqrt(c))
	for range 50 {
		change := (r*(1+r)*(1+r)*(1+r) - c*c) / ((1 + r) * (1 + r) * (1 + 4*r))
		if r -= change; change <= 1e-12*r {
			break
		}
	}
	return r / saliency
}

// weakenField moves a state along its curve of constant torque until its voltage is within maxVoltage in V.
// It is not ok if no point of that curve is.
//
// Along the curve, the squares of the current and of the voltage are both convex in i_d. So Newton's method reaches the
// nearest such point from outside, and that has the least current. If it passes the least voltage, there is none.
func (m *Motor) weakenField(s State, maxVoltage float64) (_ State, ok bool) {
	omega, direction := float64(m.PolePairs)*s.Speed, 0.0
	for range 100 {
		excess := s.VD*s.VD + s.VQ*s.VQ - maxVoltage*maxVoltage
		if excess <= 1e-12*maxVoltage*maxVoltage {
			return s, true
		}
		diQ := -s.IQ * (m.LD - m.LQ) / (m.Flux + (m.LD-m.LQ)*s.ID) // over di_d
		slope := 2*s.VD*(m.RS-omega*m.LQ*diQ) + 2*s.VQ*(m.RS*diQ+omega*m.LD)
		direction = cmp.Or(direction, slope)
		iD := s.ID - excess/slope
		if !(slope*direction > 0 && m.Torque(iD, 1) > 0) {
			break
		}
		s = m.WithID(s.Torque, s.Speed, iD)
	}
	return s, false
}

// shortCircuit returns the state without any voltage, at a speed in rad/s.
func (m *Motor) shortCircuit(speed float64) State {
	s, omega := State{Speed: speed}, float64(m.PolePairs)*speed
	if impedance := m.RS*m.RS + omega*omega*m.LD*m.LQ; impedance > 0 {
		s.ID, s.IQ = -omega*omega*m.LQ*m.Flux/impedance, -omega*m.RS*m.Flux/impedance
	}
	s.Torque = m.Torque(s.ID, s.IQ)
	return s
}

// Point returns the inverter's operating point at a DC voltage in V. Its current is the RMS
// value and is never negative: the angle gives the direction of the power flow.
func (s *State) Point(vDC float64) device.Point {
	p := device.Point{Current: math.Hypot(s.ID, s.IQ) / math.Sqrt2, VDC: vDC}
	if voltage := math.Hypot(s.VD, s.VQ); voltage > 0 {
		p.ModulationIndex = min(2*voltage/vDC, 2) // the most that a converter takes
	}
	if p.Current > 0 { // running backwards, a phasor that is behind in space is ahead in time
		p.Angle = math.Copysign(1, s.Speed) * math.Atan2(s.VQ*s.ID-s.VD*s.IQ, s.VD*s.ID+s.VQ*s.IQ)
	}
	return p
}

// Phase returns the angle in rad from the rotor's q axis to the current.
func (s *State) Phase() float64 {
	if s.ID == 0 && s.IQ == 0 {
		return 0
	}
	return math.Atan2(-s.ID, s.IQ)
}

// Check returns an error that starts with the study key of a value that cannot be.
// Its bounds lie well beyond real machines, and catch a value in the wrong unit.
func (m *Motor) Check() error {
	for _, l := range []struct {
		key          string
		value, other float64
	}{{"l_d", m.LD, m.LQ}, {"l_q", m.LQ, m.LD}} {
		const remedy = "give it in H, not in mH or µH: 71 µH is 71e-6"
		switch {
		case !(l.value > 0 && l.value <= 2):
			return fmt.Errorf("%s is %g; %s", l.key, l.value, remedy)
		case l.other > 0 && l.value > 30*l.other:
			return fmt.Errorf("%s is %g H, which is %.0f times the inductance of the other axis; %s", l.key, l.value, l.value/l.other, remedy)
		}
	}
	switch {
	case m.PolePairs < 1 || m.PolePairs > 500:
		return fmt.Errorf("pole_pairs is %d; give half the number of poles, from 1 to 500", m.PolePairs)
	case !(m.RS >= 0) || math.IsInf(m.RS, 0):
		return fmt.Errorf("r_s is %g; give the resistance of one phase in Ω", m.RS)
	case m.RS > 0 && min(m.LD, m.LQ) > 10*m.RS:
		return fmt.Errorf("l_d and l_q give a time constant L/R of %.3g s or more, which no motor has; give them in H, not in mH or µH, and r_s in Ω", min(m.LD, m.LQ)/m.RS)
	case !(m.Flux > 0 && m.Flux <= 100):
		return fmt.Errorf("flux is %g; %s", m.Flux, fluxRemedy)
	case m.Flux > 1e5*m.LD:
		return fmt.Errorf("flux is %g Wb, which with l_d gives a short-circuit current of %.3g A; %s", m.Flux, m.Flux/m.LD, fluxRemedy)
	case !(m.VoltageShare >= 0 && m.VoltageShare <= 1):
		return fmt.Errorf("voltage_share is %g; give the usable share of the modulation's linear limit, up to 1, such as 0.95", m.VoltageShare)
	case !(m.MaxCurrent >= 0) || math.IsInf(m.MaxCurrent, 0):
		return fmt.Errorf("i_max is %g; give the limit on the peak phase current in A", m.MaxCurrent)
	case !num.Finite(m.Speed):
		return fmt.Errorf("speed is %g; give a finite number", m.Speed)
	}
	return nil
}

const fluxRemedy = "give the magnets' peak flux linkage in Wb (V s/rad), above zero, and not in mWb or V/krpm"

// CheckLoad returns an error if a mission's largest torque in Nm and speed in rad/s are so far beyond
// the motor, at a peak phase voltage in V, that a unit must be wrong. The error starts with the likely key.
func (m *Motor) CheckLoad(torque, speed, maxVoltage float64) error {
	// Real drives stay under about 5 and 0.5 in the first and the last ratio. A wrong prefix multiplies them by 1000. Only a
	// reluctance motor with weak magnets passes the second, and it reaches its torque at a tenth of its top speed.
	const mostBackEMF, mostReaction, mostDrop = 10, 50, 5
	least := m.WithID(torque, 0, m.leastCurrentID(torque))
	backEMF, current := float64(m.PolePairs)*speed*m.Flux, math.Hypot(least.ID, least.IQ)
	_, reached := m.weakenField(m.WithID(torque, speed/10, least.ID), maxVoltage+m.RS*current)
	switch reaction := min(m.LD, m.LQ) * torque / m.Torque(0, 1) / m.Flux; {
	case backEMF > mostBackEMF*maxVoltage:
		return fmt.Errorf("flux of %g Wb gives a back-EMF of %.4g V at %.5g rpm, and the inverter has only %.4g V; %s; also check pole_pairs, v_dc and the unit of the speed",
			m.Flux, backEMF, speed/RPM, maxVoltage, fluxRemedy)
	case reaction > mostReaction && !reached:
		return fmt.Errorf("l_d and l_q are so large against the magnets' flux that %.4g Nm is out of reach even at %.4g rpm; give them in H, not in mH or µH; also check flux, in Wb, and the unit of the torque",
			torque, speed/10/RPM)
	case reaction > 1000*mostReaction:
		return fmt.Errorf("flux of %g Wb adds almost nothing to a torque of %.4g Nm; %s", m.Flux, torque, fluxRemedy)
	case m.RS*current > mostDrop*maxVoltage:
		return fmt.Errorf("r_s of %g Ω takes %.4g V at %.4g Nm, and the inverter has only %.4g V; give it in Ω, not in mΩ; also check v_dc and the unit of the torque",
			m.RS, m.RS*current, torque, maxVoltage)
	}
	return nil
}
