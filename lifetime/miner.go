package lifetime

// Miner adds up the damage of cycles by Miner's rule. Failure is expected at a damage of 1.
type Miner struct {
	law      Law
	tested   Range
	damage   float64
	untested float64
}

// NewMiner returns an empty sum under law.
func NewMiner(law Law) *Miner { return &Miner{law: law, tested: law.Tested()} }

// Add adds count cycles of a swing in K about a mean in °C with a heating time
// in s, and returns their damage.
func (m *Miner) Add(swing, mean, tOn, count float64) float64 {
	damage := count * m.law.Damage(swing, mean, tOn)
	m.damage += damage
	if swing < m.tested.MinSwing || !m.tested.Contains(swing, tOn) || m.law.table != nil && !m.law.table.covers(swing, mean+m.law.shift*swing) {
		m.untested += damage
	}
	return damage
}

// Damage returns the share of life used so far.
func (m *Miner) Damage() float64 { return m.damage }

// UntestedShare returns the share of the damage, from 0 to 1, that came from
// cycles outside the law's tested range. For a table, that includes the temperatures of its curves, and the swings of each.
func (m *Miner) UntestedShare() float64 {
	if m.damage == 0 {
		return 0
	}
	return m.untested / m.damage
}
