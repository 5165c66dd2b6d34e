package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/spectral"
	"example.org/wearbode/validate"
)

// estimation holds the flags of a command that runs the spectral path.
type estimation struct {
	method string
	welch  *welchChoice
	save   string
}

func estimationFlags(flags *pflag.FlagSet) *estimation {
	var e estimation
	var names []string
	for _, method := range validate.Methods() {
		names = append(names, string(method))
	}
	flags.StringVar(&e.method, "method", "", "the estimator `M`: "+strings.Join(names, ", ")+"; by default the first, or the second under --welch and for a PSD, unless that is of an inverter's current")
	e.welch = welchFlags(flags)
	flags.StringVar(&e.save, "save-psd", "", "save the weakest device's spectrum of Tj to this .csv or .parquet `FILE`")
	return &e
}

func (e *estimation) options(j *job) (validate.Options, error) {
	o := validate.Options{Method: spectral.Method(e.method), Welch: e.welch.wanted(), Segment: e.welch.segment}
	if err := o.Check(); err != nil {
		return o, usageError{err}
	}
	return o, e.welch.check(j)
}

func (e *estimation) saveSpectrum(j *job, r *validate.Result) error {
	return j.savePSD(e.save, "psd_k2_per_hz", r.Devices[r.Weakest()].Tj.PSD())
}

// welchChoice holds the flags that ask for Welch's method.
type welchChoice struct {
	on      bool
	segment float64
}

func welchFlags(flags *pflag.FlagSet) *welchChoice {
	var w welchChoice
	flags.BoolVar(&w.on, "welch", false, "take spectra by Welch's method, in place of the whole record's periodogram")
	flags.Float64Var(&w.segment, "segment", 0, "the length of Welch's segments in `SECONDS`; implies --welch")
	return &w
}

func (w *welchChoice) wanted() bool { return w.on || w.segment > 0 }

func (w *welchChoice) check(j *job) error {
	if j.flags.Changed("segment") && (!(w.segment > 0) || math.IsInf(w.segment, 0)) {
		return usagef("--segment is %g; give its length in seconds", w.segment)
	}
	return nil
}

// savePSD writes a table that --psd reads. The empty path writes nothing.
func (j *job) savePSD(path, column string, psd spectral.PSD) error {
	if path == "" {
		return nil
	}
	table, err := j.files.Table(path, "f_hz", column)
	for k := 0; k < len(psd.Hz) && err == nil; k++ {
		err = table.WriteRow(psd.Hz[k], psd.Density[k])
	}
	return err
}

// estimated is a device's result on the spectral path.
type estimated struct {
	Device string          `json:"device"`
	Method spectral.Method `json:"method"`
	wear
	RippleDamage float64        `json:"ripple_damage"`
	Ratio        *float64       `json:"ratio,omitempty"`
	Trust        spectral.Trust `json:"trust"`
	Reason       string         `json:"reason"`
	Alpha        float64        `json:"alpha"`
	Swing        float64        `json:"swing_k"`
	TjMean       float64        `json:"tj_mean_c"`
	TjDeviation  float64        `json:"tj_deviation_k"`
}

// byMethod is the damage by one of the methods.
type byMethod struct {
	Damage    float64  `json:"damage"`
	PerSecond float64  `json:"damage_per_s"`
	Ratio     *float64 `json:"ratio,omitempty"`
}

// newEstimated returns a device's estimate, and its damage by every method.
func newEstimated(r *validate.Result, index int) (estimated, map[spectral.Method]byMethod) {
	d, methods := r.Devices[index], map[spectral.Method]byMethod{}
	for method, damage := range d.Methods {
		m := byMethod{Damage: damage, PerSecond: damage / r.Duration}
		if r.Rainflow != nil {
			ratio := r.Ratio(index, method)
			m.Ratio = &ratio
		}
		methods[method] = m
	}
	return estimated{d.Name, d.Method, newWear(d.Damage, r.Duration), d.RippleDamage, methods[d.Method].Ratio,
		d.Verdict.Trust, d.Verdict.Reason, d.Alpha, d.Swing, d.Linear.Tj, math.Sqrt(d.Tj.Variance())}, methods
}

func estimatedDevices(r *validate.Result) map[string]estimated {
	devices := map[string]estimated{}
	for index, d := range r.Devices {
		devices[d.Name], _ = newEstimated(r, index)
	}
	return devices
}

// writeTrust adds the verdict. The reason of an unreliable one is among the warnings.
func (e estimated) writeTrust(text *strings.Builder) {
	if e.Trust == spectral.Unreliable {
		line(text, "Trust", "unreliable: see the warning")
		return
	}
	line(text, "Trust", "%s. %s", e.Trust, e.Reason)
}

// spectrumOrigin says which PSD a result is of. Embed it.
type spectrumOrigin struct {
	PSD      string            `json:"psd_file"`
	Of       validate.Quantity `json:"of"`
	Mean     float64           `json:"mean"`
	Variance float64           `json:"variance"`
}

func newSpectrumOrigin(path string, load validate.Spectrum) *spectrumOrigin {
	return &spectrumOrigin{path, load.Of, load.Mean, load.Bands.Variance()}
}

func (o spectrumOrigin) describe() string {
	unit := map[validate.Quantity][2]string{validate.Current: {"A", "A"}, validate.Loss: {"W", "W"}, validate.Temperature: {"°C", "K"}}[o.Of]
	return fmt.Sprintf("%s: a Gaussian %s about %s %s, with a deviation of %s %s",
		o.PSD, o.Of, output.Number(o.Mean), unit[0], output.Number(math.Sqrt(o.Variance)), unit[1])
}
