package timedomain

import "gonum.org/v1/gonum/floats"

// RippleCycle is the typical cycle of an inverter's ripple. Each value is a mean over the periods of the
// output, weighted by their damage, so a time at rest or without load does not count.
type RippleCycle struct {
	Swing  float64 // K
	Mean   float64 // °C
	OnTime float64 // s
	Hz     float64 // the magnitude of the output frequency
}

// rippleSums adds up the periods of a ripple for a [RippleCycle].
type rippleSums struct {
	damage float64
	sum    RippleCycle // each value times the damage
}

func (s *rippleSums) add(damage float64, c RippleCycle) {
	s.damage += damage
	s.sum.Swing += damage * c.Swing
	s.sum.Mean += damage * c.Mean
	s.sum.OnTime += damage * c.OnTime
	s.sum.Hz += damage * c.Hz
}

// addList adds the first n cycles of a list whose damage is known. It overwrites that damage.
func (s *rippleSums) addList(l *cycleList, n int) {
	damage := l.damage[:n]
	floats.Mul(damage, l.periods[:n])
	s.damage += floats.Sum(damage)
	s.sum.Swing += floats.Dot(damage, l.swing[:n])
	s.sum.Mean += floats.Dot(damage, l.mean[:n])
	s.sum.OnTime += floats.Dot(damage, l.onTime[:n])
	s.sum.Hz += floats.Dot(damage, l.hz[:n])
}

func (s *rippleSums) mean() RippleCycle {
	if s.damage == 0 {
		return RippleCycle{}
	}
	return RippleCycle{s.sum.Swing / s.damage, s.sum.Mean / s.damage, s.sum.OnTime / s.damage, s.sum.Hz / s.damage}
}
