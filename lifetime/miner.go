package lifetime

// Miner adds up the damage of cycles by Miner's rule. Failure is expected at a damage of 1.
type Miner struct {
	law      Law
	smallest float64 // K; no smaller swing was tested, and most cycles of a ripple are smaller
	core     core
	damage   float64
	untested float64
	causes   causes
}

// NewMiner returns an empty sum under law.
func NewMiner(law Law) *Miner {
	return &Miner{law: law, smallest: law.Tested().MinSwing - rounding, core: law.tests.core()}
}

// Add adds count cycles of a swing in K about a mean in °C with a heating time
// in s, and returns their damage.
func (m *Miner) Add(swing, mean, tOn, count float64) float64 {
	damage := count * m.law.Damage(swing, mean, tOn)
	m.damage += damage
	if swing < m.smallest || !m.core.has(swing, mean, tOn) && !m.law.tests.cover(swing, mean, tOn) {
		if m.untested += damage; m.untested > m.causes.next {
			m.causes.add(&m.law.tests, m.untested, swing, mean, tOn)
		}
	}
	return damage
}

// AddEach is [Miner.Add] for each index of slices that have the same length, and is quicker for many cycles.
// It sets each element of damage to the share of life that one such cycle uses.
func (m *Miner) AddEach(swing, mean, tOn, count, damage []float64) {
	law, n := &m.law, len(damage)
	swing, mean, tOn, count = swing[:n], mean[:n], tOn[:n], count[:n]
	// Each stage of one cycle waits for the stage before. In separate loops, the processor works on several cycles at once.
	logs(damage, swing)
	if law.table == nil && !law.lowSwing {
		for k, logSwing := range damage {
			damage[k] = -law.logPowerLaw(swing[k], logSwing, mean[k])
		}
	} else {
		for k, logSwing := range damage {
			damage[k] = -law.logCyclesAt(swing[k], logSwing, mean[k])
		}
	}
	exps(damage)
	for k, t := range tOn {
		damage[k] /= law.heating.at(t)
	}
	sum, untested := m.damage, m.untested
	for k, one := range damage {
		if swing[k] <= 0 {
			damage[k] = 0
			continue
		}
		if sum += count[k] * one; swing[k] < m.smallest ||
			!m.core.has(swing[k], mean[k], tOn[k]) && !law.tests.cover(swing[k], mean[k], tOn[k]) {
			if untested += count[k] * one; untested > m.causes.next {
				m.causes.add(&law.tests, untested, swing[k], mean[k], tOn[k])
			}
		}
	}
	m.damage, m.untested = sum, untested
}

// Damage returns the share of life used so far.
func (m *Miner) Damage() float64 { return m.damage }

// UntestedShare returns the share of the damage, from 0 to 1, that came from
// cycles outside the law's tested range, as [Law.Untested] judges them.
func (m *Miner) UntestedShare() float64 {
	if m.damage == 0 {
		return 0
	}
	return m.untested / m.damage
}
