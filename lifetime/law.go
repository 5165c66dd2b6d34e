// Package lifetime holds the power-cycling laws that give a semiconductor's
// cycles to failure, and Miner's sum over them.
//
// A swing is a range (maximum minus minimum) in K. A cycle's mean is
// (maximum + minimum) / 2 in °C. The heating time t_on is in seconds.
package lifetime

import (
	"maps"
	"math"
)

// Kelvin is 0 °C in K.
const Kelvin = 273.15

// Law gives the cycles to failure of a temperature cycle. Make one with [New] or [NewTable].
type Law struct {
	name      string
	constants map[string]float64 // every constant, defaults included
	given     map[string]float64 // those that the caller set
	tests     tests
	form
}

// form is the one formula of which every law is a case:
//
//	ln N = logScale − alpha ln ΔT + linear ΔT + b(ΔT) ln(60/ΔT) + theta/(T_m + shift ΔT) + ln h(t_on)
//
// A table replaces the terms between logScale and h. Its theta only says whether the temperature matters.
type form struct {
	logScale, alpha, linear float64
	lowSwing                bool
	lowSwingT0              float64 // K
	theta, shift            float64 // K; −½, 0 or ½ for the cycle's minimum, mean or maximum
	heating                 onTime
	table                   *scaledCurves
}

// onTime is h(t) = (offset + t^gamma) / norm, with t held between floor and limit, or 1 if gamma is zero.
// With a table, h is the table's factor to the power gamma.
type onTime struct {
	offset, gamma, norm, floor, limit float64
	atFloor                           float64 // h there, which most cycles of a ripple need
	table                             *logLine
}

func newOnTime(offset, gamma, reference float64) onTime {
	return onTime{offset: offset, gamma: gamma, norm: offset + math.Pow(reference, gamma), limit: math.Inf(1)}
}

func (h onTime) withFloor(floor float64) onTime {
	if floor > 0 {
		h.atFloor = h.at(floor)
		h.floor = floor
	}
	return h
}

func (h *onTime) at(t float64) float64 {
	if t < h.floor {
		return h.atFloor
	}
	return h.aboveFloor(t)
}

func (h *onTime) aboveFloor(t float64) float64 {
	if h.gamma == 0 {
		return 1
	}
	if h.table != nil {
		return exp(h.gamma * h.table.at(min(max(log(t), h.table.first()), h.table.last())))
	}
	if t > h.limit {
		t = h.limit
	}
	return (h.offset + exp(h.gamma*log(t))) / h.norm
}

// logCycles is ln N without the t_on factor.
func (f *form) logCycles(swing, mean float64) float64 { return f.logCyclesAt(swing, log(swing), mean) }

// logCyclesAt takes the swing's logarithm too.
func (f *form) logCyclesAt(swing, logSwing, mean float64) float64 {
	const log60, width = 4.0943445622221, 17 // Semikron's low-swing term; the width is in K
	if f.table != nil {
		return f.logScale + f.table.logCycles(logSwing, 1/(mean+f.shift*swing+Kelvin))
	}
	logN := f.logPowerLaw(swing, logSwing, mean)
	if f.lowSwing {
		logN += exp((f.lowSwingT0-swing)/width) * (log60 - logSwing)
	}
	return logN
}

// logPowerLaw is logCyclesAt without the low-swing term, for a law that is no table.
func (f *form) logPowerLaw(swing, logSwing, mean float64) float64 {
	return f.logScale - f.alpha*logSwing + f.linear*swing + f.theta/(mean+f.shift*swing+Kelvin)
}

// Name returns the law's name, or "" for the zero Law.
func (l *Law) Name() string { return l.name }

// Cycles returns the number of cycles to failure for a swing in K about a mean
// in °C, with a heating time in s. It is +Inf for no swing.
func (l *Law) Cycles(swing, mean, tOn float64) float64 { return 1 / l.Damage(swing, mean, tOn) }

// Damage returns the share of life that one such cycle uses: 1 / [Law.Cycles].
func (l *Law) Damage(swing, mean, tOn float64) float64 {
	if swing <= 0 {
		return 0
	}
	return exp(-l.logCycles(swing, mean)) / l.heating.at(tOn)
}

// Constants returns every constant of the law by its study key, defaults included.
func (l *Law) Constants() map[string]float64 { return maps.Clone(l.constants) }

// With returns the law with some constants replaced.
func (l *Law) With(constants map[string]float64) (Law, error) {
	merged := map[string]float64{}
	maps.Copy(merged, l.given)
	maps.Copy(merged, constants)
	if l.table != nil {
		return newLaw(l.name, l.table.entry(), merged)
	}
	return New(l.name, merged)
}

// ForDiode returns the law of the diode: diode_factor takes the place of factor.
func (l *Law) ForDiode() Law {
	factor := l.constants["diode_factor"]
	diode, err := l.With(map[string]float64{"factor": factor, "diode_factor": factor})
	if err != nil { // only the zero Law has no valid factor
		return *l
	}
	return diode
}

// FailureProbability returns the share of devices that have failed after
// [Law.Cycles], or 0 if the law's source does not say. A law of the mean life gives 0.5.
func (l *Law) FailureProbability() float64 { return l.constants["failure_probability"] }

// DependsOnMean reports whether a cycle's damage changes with its mean temperature.
func (l *Law) DependsOnMean() bool { return l.theta != 0 }
