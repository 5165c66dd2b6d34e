package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/spectral"
)

func psdCommand() command {
	return command{
		name:     "psd",
		operands: "PROFILE",
		summary:  "take the spectrum of a profile",
		details: "The PSD is one-sided, per Hz and without the mean. By default it is the whole record's periodogram, " +
			"merged into logarithmic bands that keep the variance.",
		examples: []string{"wearbode psd drive.csv --out spectrum.csv", "wearbode psd drive.csv --segment 60 --json"},
		define: func(flags *pflag.FlagSet) action {
			c := &spectrumTaker{welch: welchFlags(flags)}
			flags.StringVar(&c.out, "out", "", "save the PSD to this .csv or .parquet `FILE`, which --psd reads")
			c.in = inputFlags(flags)
			// These change nothing here, and are taken so that one set of flags serves a script's every command.
			flags.Lookup("study").Hidden, flags.Lookup("once").Hidden = true, true
			return c.run
		},
	}
}

type spectrumTaker struct {
	in    *inputs
	welch *welchChoice
	out   string
}

type psdResult struct {
	origin
	Mean     float64   `json:"mean"`
	Variance float64   `json:"variance"`
	Lost     float64   `json:"variance_lost"` // the share that Welch's segments lose
	Hz       []float64 `json:"f_hz"`
	Density  []float64 `json:"psd"`
	remarks

	bands spectral.Bands
}

func (r *psdResult) write(text *strings.Builder) {
	line(text, "Mean", "%s, with a deviation of %s in the spectrum", output.Number(r.Mean), output.Number(math.Sqrt(r.Variance)))
	line(text, "Profile", "%s", r.origin)
	if r.Variance == 0 {
		return
	}
	text.WriteString("\n   From (Hz)    To (Hz)   Variance\n")
	decade := func(b spectral.Band) float64 { return math.Pow(10, math.Floor(math.Log10(b.Hz))) }
	share := 0.0
	for k, band := range r.bands {
		if share += band.Variance / r.Variance; k+1 == len(r.bands) || decade(r.bands[k+1]) != decade(band) {
			bar := strings.Repeat("#", int(math.Round(40*share)))
			row := fmt.Sprintf("%12s %10s %10s  %s", output.Number(decade(band)), output.Number(10*decade(band)), output.Percent(share), bar)
			text.WriteString(strings.TrimRight(row, " ") + "\n")
			share = 0
		}
	}
}

func (c *spectrumTaker) run(j *job, operands []string) error {
	path, err := j.one(operands, "PROFILE")
	if err := cmp.Or(err, c.welch.check(j)); err != nil {
		return err
	}
	_, err = c.in.load(j, path)
	if err := cmp.Or(err, j.reserveTable(profileSpectrum, c.out)); err != nil {
		return err
	}
	c.in.profile.Rescaled = true // any signal has a spectrum
	record, err := j.readRecord(path, c.in.profile, profile.Current)
	if err != nil {
		return err
	}
	defer release(record)
	samples, err := model.Load(record.Values)
	if err != nil {
		return err
	}
	if peak := max(record.Values.Max, -record.Values.Min); c.in.peak > 0 && peak > 0 {
		floats.Scale(c.in.peak/peak, samples)
	}
	r := &psdResult{origin: recordOrigin(path, record), Mean: stat.Mean(samples, nil), remarks: remarks{record.Notes, record.Warnings}}
	if c.welch.wanted() {
		r.bands, r.Lost, err = spectral.Welch(samples, record.Step, spectral.SegmentSamples(c.welch.segment, record.Step))
		r.Warnings = append(r.Warnings, "Welch's segments lose "+output.Percent(r.Lost)+" of the variance, in the slowest swings")
	} else {
		r.bands, err = spectral.Periodogram(samples, record.Step)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	psd := r.bands.PSD()
	r.Variance, r.Hz, r.Density = r.bands.Variance(), psd.Hz, psd.Density
	if err := j.savePSD(c.out, "psd", psd); err != nil {
		return err
	}
	return j.finish(r)
}
