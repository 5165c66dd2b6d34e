package design

import (
	"fmt"
	"slices"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/estimate"
	"example.org/wearbode/internal/warning"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
)

// simulations holds the result of each mission under one system.
type simulations struct {
	results   []*timedomain.Result
	estimates [][]estimate.Device // by the spectral path; may be nil
}

// damages returns each device's damage in one pass of every mission.
func (runs simulations) damages() (total device.Pair) {
	for _, r := range runs.results {
		for j, d := range r.Devices {
			total[j] += d.Damage
		}
	}
	return total
}

// weakest returns the device with the most damage in one pass of every mission, and that damage.
func (runs simulations) weakest() (index int, damage float64) {
	total := runs.damages()
	damage = slices.Max(total[:])
	return slices.Index(total[:], damage), damage
}

// predicted returns the weakest device's damage by the spectral path, which counts no cycles.
func (runs simulations) predicted() float64 {
	var total device.Pair
	for _, devices := range runs.estimates {
		for j, d := range devices {
			total[j] += d.Damage
		}
	}
	return slices.Max(total[:])
}

// worstMission returns the mission that does most damage to the weakest device.
func (runs simulations) worstMission() (worst int) {
	weakest, _ := runs.weakest()
	for i, r := range runs.results {
		if r.Devices[weakest].Damage > runs.results[worst].Devices[weakest].Damage {
			worst = i
		}
	}
	return worst
}

// meanTj returns each device's mean Tj in °C on the worst mission.
func (runs simulations) meanTj() (tj device.Pair) {
	for j, d := range runs.results[runs.worstMission()].Devices {
		tj[j] = d.TjMean
	}
	return tj
}

// untestedShare returns the share of the weakest device's damage that lies outside the law's tested range.
func (runs simulations) untestedShare() (share float64) {
	index, damage := runs.weakest()
	for _, r := range runs.results {
		if d := r.Devices[index]; d.Damage > 0 {
			share += d.UntestedShare * d.Damage / damage
		}
	}
	return share
}

// untestedReason returns that of the worst mission if most of the damage is untested, and else "".
func (runs simulations) untestedReason() string {
	if index, _ := runs.weakest(); runs.untestedShare() > 0.5 {
		return runs.results[runs.worstMission()].Devices[index].UntestedReason
	}
	return ""
}

// gainOver returns the factor by which life is longer than in the other simulations.
func (runs simulations) gainOver(other simulations) float64 {
	_, damage := runs.weakest()
	_, otherDamage := other.weakest()
	return otherDamage / damage
}

// warnings returns those of the simulations, and says where Tj was above its rating before the design.
func (runs simulations) warnings(before simulations) (all []string) {
	for i, r := range runs.results {
		own := slices.Clone(r.Warnings)
		for _, v := range before.results[i].Violations {
			if v.Quantity == "tj" {
				own = append(own, fmt.Sprintf("before the design the %s's Tj reaches %.1f °C, above its rating of %g °C, so the life gain is an extrapolation", v.Device, v.Worst, v.Limit))
			}
		}
		for _, text := range own {
			if len(runs.results) > 1 {
				text = fmt.Sprintf("on mission %d, %s", i+1, text)
			}
			all = append(all, text)
		}
	}
	if reason := before.untestedReason(); reason != "" && runs.untestedShare() <= 0.5 {
		all = append(all, warning.Extrapolated("most of the damage before the design", reason))
	}
	return all
}

// wearOn returns the figures of mission i's weakest device.
func (runs simulations) wearOn(i int) Wear {
	r := runs.results[i]
	d := r.Devices[r.Weakest()]
	return Wear{d.Damage, d.RippleDamage, r.LifeYears(r.Weakest()), d.TjMin, d.TjMax, model.LifeKm(d.Damage, r.Distance)}
}
