package prognosis

import (
	"fmt"
	"math"

	"example.org/wearbode/device"
)

// Result is the outcome of [Assess]. No life in it exceeds the calendar limit,
// and without one, a device that takes no damage lives +Inf years.
type Result struct {
	// Life is that of the converter, which ends with the first of its devices.
	Life
	Devices []Device // the switch, and then the diode where there is one
	Weakest int      // index of the device that wears out first
	Duties  []DutyResult
	// Course is the trajectory of the nominal devices up to the first failure. It is empty if there is none.
	Course   []Moment
	Warnings []string
	// KmPerYear is the distance that the duties cover in a year, or 0 without a vehicle.
	KmPerYear float64
}

// Life is a life in years, from three models of rising detail.
type Life struct {
	Years        float64      // by Miner's rule on new devices, at the law's own failure probability
	AgedYears    float64      // the same with ageing
	Distribution Distribution // with ageing and scatter
}

// Device is the outcome for one kind of device.
type Device struct {
	Name  string // "switch" or "diode"
	Count int    // how many the converter holds
	Life         // of a single one
	// DamagePerYear is the share of its life that a new device uses in a year.
	DamagePerYear float64
	// StartShare is the share of DamagePerYear, 0 to 1, that the cold starts add to that
	// of the same operating time without a stop.
	StartShare float64
	Equivalent Equivalent
	// Die lists states of the die from new to worn out, under the [DieAttach] model.
	Die []DieState
}

// DutyResult says what one duty does to new devices.
type DutyResult struct {
	Name   string
	Share  float64   // of the operating time, 0 to 1
	Damage []float64 // by device: the share of its life that one pass uses, without starts
	// DamageShare is the duty's share, 0 to 1, in the damage of the weakest device, with its starts.
	DamageShare float64
}

// Moment is a point in the life of the nominal devices.
type Moment struct {
	Years   float64
	Devices []Condition
}

// Condition is the state of one device.
type Condition struct {
	Damage      float64 // share of its life that is used
	OnStateRise float64 // of its on-state resistance at a given current and temperature
	ThermalRise float64 // of its own thermal resistance
	TjMax       float64 // °C, the highest in any duty as it repeats without a stop
}

func (s *service) newResult(initial *yearlyDamage, aged *ageingResult) *Result {
	limit := s.options.calendar()
	r := &Result{Life: Life{Years: limit, AgedYears: limit}, Course: aged.trajectory}
	for j, rate := range initial.rates {
		d := Device{Name: device.Role(j), Count: s.copies, DamagePerYear: rate, Equivalent: initial.cycles[j].equivalent(&s.options), Die: aged.dies[j]}
		if rate > max(initial.withoutStarts[j], leastRate) {
			d.StartShare = 1 - initial.withoutStarts[j]/rate
		}
		d.Years, d.AgedYears = min((1-s.options.Used)/rate, limit), min(aged.years[j], limit)
		r.Devices, r.Years, r.AgedYears = append(r.Devices, d), min(r.Years, d.Years), min(r.AgedYears, d.AgedYears)
		if aged.years[j] < aged.years[r.Weakest] {
			r.Weakest = j
		}
	}
	for i, duty := range s.duties {
		d := DutyResult{Name: duty.Name, Share: duty.Share}
		for _, found := range initial.passes[i].Devices {
			d.Damage = append(d.Damage, found.Damage)
		}
		if total := initial.rates[r.Weakest]; total > 0 {
			d.DamageShare = initial.duties[i][r.Weakest].damage / total
		}
		r.Duties = append(r.Duties, d)
		r.KmPerYear += s.passesPerYear(i) * duty.Mission.Distance / 1e3
		for _, warning := range initial.passes[i].Warnings {
			r.Warnings = append(r.Warnings, s.prefix(i)+warning)
		}
	}
	return r
}

// resultWarnings lists what limits the result, beyond the warnings of the simulations.
func (s *service) resultWarnings(r *Result, initial *yearlyDamage, aged *ageingResult) []string {
	warnings := aged.warnings
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	const fewPasses, century = 50, 100 // below 50 passes, one pass is over 2 % of the life
	wearOut := aged.years[r.Weakest]
	if math.IsInf(wearOut, 1) {
		warn("the junction temperature does not swing enough to do damage; a steady load still makes a cycle at each start and stop, so give starts_per_year or put the starts in the profile")
		return warnings
	}
	for i := range s.duties {
		if passes := wearOut * s.passesPerYear(i); passes < fewPasses && r.Duties[i].DamageShare > 0.1 {
			warn("%sthe life is only %.2g passes long; the damage is spread evenly over each pass, so the life may be wrong by one pass", s.prefix(i), passes)
		}
	}
	switch {
	case wearOut > s.options.calendar():
		warn("the calendar limit of %g years ends the life; power cycling alone would end it after %.4g years", s.options.CalendarYears, wearOut)
	case wearOut > century && s.options.CalendarYears == 0:
		warn("a life of %.4g years means only that power cycling does not limit the life; set calendar_years for the other causes of failure", wearOut)
	}
	if s.system.Law.FailureProbability() == 0 && s.options.Scatter.Cycles > 0 {
		warn("law %s does not say what share of devices has failed at its life, so it is taken as the median; set failure_probability in [law]", s.system.Law.Name())
	}
	for j, d := range r.Devices {
		if aged.atFailure != nil && aged.atFailure.tooHot[j] && !initial.tooHot[j] {
			warn("as it ages, the %s's Tj rises to %.1f °C, above its rating", d.Name, aged.atFailure.tjMax[j])
		}
	}
	b := s.options.Bench
	if reason := s.system.Law.Untested(b.Swing, b.mean(), b.OnTime); b.Swing > 0 && reason != "" {
		warn("the bench test (%g K for %g s) lies outside the law's tested range, "+
			"so its cycles are an extrapolation: %s",
			b.Swing, b.OnTime, reason)
	}
	return append(baseplateWarning(&r.Devices[r.Weakest], initial.cycles[r.Weakest]), warnings...)
}

// longOnTime is the heating time in s above which a cycle also strains the joints that lie far
// from the chip. AQG 324 draws that line for its test with long cycles.
const longOnTime = 15

// baseplateWarning says if starts or long cycles do most of a device's damage in a year.
func baseplateWarning(d *Device, year *damageAccumulator) []string {
	cause, share := "cold starts", d.StartShare
	if share <= 0.5 {
		cause, share = fmt.Sprintf("cycles that stay hot for over %d s", longOnTime), year.long/year.damage
	}
	if !(share > 0.5) {
		return nil
	}
	return []string{fmt.Sprintf("%s do %.0f %% of the %s's damage; "+
		"they also fatigue the solder of a module's baseplate, "+
		"which is not in the law, so the life can be shorter; check it against the maker's curves for thermal cycling",
		cause, 100*min(share, 1), d.Name)}
}
