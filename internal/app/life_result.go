package app

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/model"
	"example.org/wearbode/prognosis"
)

// LifeResult is the converter's life, with its devices' beside it.
type LifeResult struct {
	Lives
	KmPerYear     float64               `json:"km_per_year,omitempty"` // only with a vehicle
	Weakest       string                `json:"weakest"`
	Devices       map[string]LifeDevice `json:"devices"`
	Missions      []LifeMission         `json:"missions"`
	Law           string                `json:"law"`
	Probability   float64               `json:"failure_probability"`
	HoursPerYear  float64               `json:"hours_per_year"`
	StartsPerYear *float64              `json:"starts_per_year"` // null if not given
	StartShare    float64               `json:"starts_damage_share"`
	CalendarYears float64               `json:"calendar_years,omitempty"`
	Ageing        prognosis.Model       `json:"ageing"`
	Bench         BenchTest             `json:"bench"`
	Messages

	Found    *prognosis.Result `json:"-"`
	Options  prognosis.Options `json:"-"`
	Recorded bool              `json:"-"` // the profiles held temperatures
	Ambient  string            `json:"-"` // from which a cold start begins, in words
}

// Lives holds a life by each measure, in years.
type Lives struct {
	Years        float64 `json:"life_years"`
	AgedYears    float64 `json:"aged_life_years"`
	B1           float64 `json:"b1_years"`
	B10          float64 `json:"b10_years"`
	Median       float64 `json:"median_years"`
	WeibullShape float64 `json:"weibull_shape"`
	WeibullScale float64 `json:"weibull_scale_years"`
	*LivesInKm
}

// LivesInKm holds the lives of a vehicle.
type LivesInKm struct {
	Km       float64 `json:"life_km"`
	AgedKm   float64 `json:"aged_life_km"`
	B1Km     float64 `json:"b1_km"`
	B10Km    float64 `json:"b10_km"`
	MedianKm float64 `json:"median_km"`
}

// newLives takes the km that a vehicle travels in a year, or 0.
func newLives(l prognosis.Life, km float64) Lives {
	d := l.Distribution
	lives := Lives{l.Years, l.AgedYears, d.B1, d.B10, d.Median, d.Weibull.Shape, d.Weibull.Scale, nil}
	if km > 0 {
		lives.LivesInKm = &LivesInKm{km * l.Years, km * l.AgedYears, km * d.B1, km * d.B10, km * d.Median}
	}
	return lives
}

// LifeDevice is the life of one kind of device.
type LifeDevice struct {
	Count int `json:"count"`
	Lives
	DamagePerYear float64        `json:"damage_per_year"`
	StartShare    float64        `json:"starts_damage_share"`
	Equivalent    EquivalentTest `json:"equivalent"`
	Die           []DieAttach    `json:"die_attach,omitempty"`
}

// EquivalentTest is the cycling that does the damage of a year; see prognosis.Equivalent.
type EquivalentTest struct {
	Swing              float64 `json:"swing_k"`
	Mean               float64 `json:"mean_c"`
	OnTime             float64 `json:"t_on_s"`
	CyclesPerYear      float64 `json:"cycles_per_year"`
	CountedSwing       float64 `json:"counted_swing_k"`
	CountedPerYear     float64 `json:"counted_cycles_per_year"`
	BenchLife          float64 `json:"bench_cycles_to_failure"`
	BenchCyclesPerYear float64 `json:"bench_cycles_per_year"`
	Acceleration       float64 `json:"acceleration_factor"`
	TimeAcceleration   float64 `json:"time_acceleration"`
}

// DieAttach is one state of a degraded die attach.
type DieAttach struct {
	K               float64 `json:"k"`
	ResistanceRise  float64 `json:"resistance_rise"`
	HotSpot         float64 `json:"hot_spot_c"`
	CriticalVoltage float64 `json:"critical_voltage_v"`
	Unstable        bool    `json:"unstable"`
}

// LifeMission is what a mission does to the weakest device when it is new.
type LifeMission struct {
	File        string  `json:"file"`
	Share       float64 `json:"share"`
	Damage      float64 `json:"damage"` // per pass
	DamageShare float64 `json:"damage_share"`
	Duration    float64 `json:"duration_s"`   // of a pass
	BenchCycles float64 `json:"bench_cycles"` // per pass
}

// BenchTest is a power-cycling test.
type BenchTest struct {
	Swing   float64 `json:"swing_k"`
	TjMax   float64 `json:"t_max_c"`
	OnTime  float64 `json:"t_on_s"`
	OffTime float64 `json:"t_off_s"`
}

// newLifeResult takes the duration in s of each duty.
func newLifeResult(set *missionSet, durations []float64, o prognosis.Options, found *prognosis.Result, messages Messages) *LifeResult {
	weakest, law := found.Devices[found.Weakest], &set.system.Law
	r := &LifeResult{
		Lives: newLives(found.Life, found.KmPerYear), KmPerYear: found.KmPerYear, Weakest: weakest.Name, Devices: map[string]LifeDevice{},
		Law: law.Name(), Probability: cmp.Or(law.FailureProbability(), math.NaN()),
		HoursPerYear: cmp.Or(o.HoursPerYear, model.SecondsPerYear/3600), CalendarYears: o.CalendarYears,
		StartsPerYear: o.StartsPerYear, StartShare: weakest.StartShare,
		Ageing: cmp.Or(o.Ageing.Model, prognosis.NoAgeing), Bench: BenchTest(o.Bench),
		Messages: messages, Found: found, Options: o, Ambient: fmt.Sprintf("%g °C", set.system.Cooling.Ambient),
	}
	if ambient, ok := set.ranges[columns.Ambient]; ok {
		r.Ambient = "the profile's ambient at that time (" + describe.Range(columns.Ambient, ambient) + ")"
	}
	if starts := o.StartsPerYear; starts != nil && *starts > 0 && len(found.Duties) > 1 {
		r.Notes = append(r.Notes, "each start leads into one mission, and the missions share the starts as they share the time; "+
			"if one run holds several missions, the life can be much shorter, so join them in one profile")
	}
	for _, d := range found.Devices {
		one := LifeDevice{Count: d.Count, Lives: newLives(d.Life, found.KmPerYear), DamagePerYear: d.DamagePerYear, StartShare: d.StartShare, Equivalent: EquivalentTest(d.Equivalent)}
		for _, state := range d.Die {
			die := DieAttach{K: state.K, ResistanceRise: state.ResistanceRise, HotSpot: state.HotSpot, CriticalVoltage: math.NaN()}
			if state.Limit != nil {
				die.CriticalVoltage, die.Unstable = state.Limit.Voltage, state.Limit.Unstable
			}
			one.Die = append(one.Die, die)
		}
		r.Devices[d.Name] = one
	}
	for k, d := range found.Duties {
		damage := d.Damage[found.Weakest]
		r.Missions = append(r.Missions, LifeMission{d.Name, d.Share, damage, d.DamageShare, durations[k], damage * weakest.Equivalent.BenchLife})
	}
	return r
}
