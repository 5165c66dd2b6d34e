package app

import (
	"cmp"
	"fmt"
	"math"

	"example.org/wearbode/internal/progress"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/spectral"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/validate"
)

// DamageRequest asks for the damage by the spectral path, of profiles or of a PSD.
type DamageRequest struct {
	Inputs
	Estimation
	Span bool // see timedomain.Options
}

// Estimation is the part of a request that runs the spectral path.
type Estimation struct {
	Spectrum Spectrum // takes the place of the profiles, if it has a path
	Method   spectral.Method
	Welch    Welch
	SavePSD  string // path of a table for the weakest device's spectrum of Tj
}

// Welch asks for spectra by Welch's method.
type Welch struct {
	On      bool
	Segment float64 // s; implies On
}

func (w Welch) check() error {
	if !(w.Segment >= 0) || math.IsInf(w.Segment, 0) {
		return usage.Errorf("Options.Segment is %g; give its length in seconds", w.Segment)
	}
	return nil
}

func (w Welch) wanted() bool { return w.On || w.Segment > 0 }

func (e *Estimation) options() validate.Options {
	return validate.Options{Method: e.Method, Welch: e.Welch.wanted(), Segment: e.Welch.Segment}
}

func (e *Estimation) check(in *Inputs) error {
	return cmp.Or(e.Welch.check(), usage.Wrap(e.options().Check()), in.checkOnlyForOne(map[string]string{"SavePSD": e.SavePSD}))
}

func (e *Estimation) save(j *Job, r *validate.Result) error {
	return j.savePSD(e.SavePSD, "psd_k2_per_hz", r.Devices[r.Weakest()].Tj.PSD())
}

// DamageResult leads with the weakest device. It has either a ProfileInfo or a SpectrumInfo.
type DamageResult struct {
	*ProfileInfo
	*SpectrumInfo
	Estimated
	Methods    map[spectral.Method]ByMethod `json:"methods"`
	Devices    map[string]Estimated         `json:"devices"`
	Violations []timedomain.Violation       `json:"violations"`
	Messages

	TjMax float64 `json:"-"` // °C
}

// Run estimates the damage of the request's PSD, or of its one profile. A [FleetRequest] runs several.
func (r *DamageRequest) Run(j *Job) (*DamageResult, error) {
	if r.Spectrum.Path == "" {
		return runOne[*DamageResult](j, r, "estimating")
	}
	c, err := r.Spectrum.open(j, &r.Inputs)
	if err := cmp.Or(r.check(&r.Inputs), err, j.reserveTable(TjSpectrum, r.SavePSD)); err != nil {
		return nil, err
	}
	found, err := validate.EstimateSpectrum(j.Context, c.system, c.load, r.options())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Spectrum.Path, err)
	}
	result := newDamageResult(found, 0, j.messages(c.Notes, c.Warnings, found.Warnings))
	result.SpectrumInfo = c.info
	return result, r.save(j, found)
}

func (r *DamageRequest) prepare(j *Job) (*profileRun, error) {
	s, err := r.load(j)
	if err := cmp.Or(r.check(&r.Inputs), err, j.reserveTable(TjSpectrum, r.SavePSD)); err != nil {
		return nil, err
	}
	each := func(c *study.Case, bar *progress.Bar) (Row, error) {
		options := r.options()
		options.Simulation = timedomain.Options{Span: r.Span, Progress: bar.Set}
		found, err := validate.Estimate(j.Context, c.System, c.Mission, options)
		if err != nil {
			return nil, err
		}
		result := newDamageResult(found, c.Mission.Distance, j.messages(c.Notes, c.Warnings, found.Warnings))
		result.ProfileInfo = caseInfo(c)
		return result, r.save(j, found)
	}
	return &profileRun{inputs: &r.Inputs, study: s, columns: withKm(damageColumns(), s), each: each}, nil
}

func newDamageResult(found *validate.Result, distance float64, messages Messages) *DamageResult {
	weakest, devices := found.Devices[found.Weakest()], estimatedDevices(found, distance)
	return &DamageResult{Estimated: devices[weakest.Name], Methods: byMethod(found, found.Weakest()), Devices: devices,
		Violations: found.Violations, Messages: messages, TjMax: weakest.TjMax}
}

func damageColumns() []string {
	return []string{"device", "method", "damage", "damage_per_s", "life_years", "trust"}
}

func (r *DamageResult) cells() []any {
	return []any{r.Device, string(r.Method), r.Damage, r.PerSecond, r.LifeYears, string(r.Trust), r.Km}
}

// Estimated is a device's result on the spectral path.
type Estimated struct {
	Device string          `json:"device"`
	Method spectral.Method `json:"method"`
	Life
	RippleDamage float64        `json:"ripple_damage"`
	Ratio        *float64       `json:"ratio,omitempty"` // over the rainflow damage, where that was counted
	Trust        spectral.Trust `json:"trust"`
	Reason       string         `json:"reason"`
	Alpha        float64        `json:"alpha"`
	Swing        float64        `json:"swing_k"`
	TjMean       float64        `json:"tj_mean_c"`
	TjDeviation  float64        `json:"tj_deviation_k"`
}

// estimatedDevices is for a pass with a distance in m.
func estimatedDevices(r *validate.Result, distance float64) map[string]Estimated {
	devices := map[string]Estimated{}
	for index, d := range r.Devices {
		devices[d.Name] = Estimated{d.Name, d.Method, newLife(d.Damage, r.Duration, distance), d.RippleDamage, ratio(r, index, d.Method),
			d.Verdict.Trust, d.Verdict.Reason, d.Alpha, d.Swing, d.Linear.Tj, math.Sqrt(d.Tj.Variance())}
	}
	return devices
}

// ByMethod is the damage by one of the methods.
type ByMethod struct {
	Damage    float64  `json:"damage"`
	PerSecond float64  `json:"damage_per_s"`
	Ratio     *float64 `json:"ratio,omitempty"`
}

func byMethod(r *validate.Result, index int) map[spectral.Method]ByMethod {
	methods := map[spectral.Method]ByMethod{}
	for method, damage := range r.Devices[index].Methods {
		methods[method] = ByMethod{damage, damage / r.Duration, ratio(r, index, method)}
	}
	return methods
}

// ratio is validate.Result.Ratio, or nil if no cycles were counted.
func ratio(r *validate.Result, index int, method spectral.Method) *float64 {
	if r.Rainflow == nil {
		return nil
	}
	return new(r.Ratio(index, method))
}
