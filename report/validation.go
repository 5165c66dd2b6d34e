package report

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/columns"
	"example.org/wearbode/internal/describe"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/page"
	"example.org/wearbode/model"
	"example.org/wearbode/spectral"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/transfer"
	"example.org/wearbode/validate"
)

// Validation is a comparison of both damage paths, with what its page shows. Its size
// does not grow with the mission. Make one with [Validate] or [ValidateSpectrum].
type Validation struct {
	Result  *validate.Result
	Sampled *validate.Sampled // nil for a mission; otherwise Result is part of it

	system  model.System
	mission model.Mission     // for a spectrum, only its step
	load    validate.Spectrum // zero for a mission
	options validate.Options
	ranges  columns.Ranges // of the mission's columns

	*recorder
	currentPSD, lossPSD spectral.Bands // as simulated; the loss is the weakest device's
	plane               *page.Figure   // of a motor's operating points; may be nil
}

// Validate is [validate.Run] for a page. The simulation's own hooks are still called.
func Validate(ctx context.Context, system model.System, mission model.Mission, options validate.Options) (v *Validation, err error) {
	v = &Validation{system: system, mission: mission, options: options}
	simulation := &options.Simulation
	if simulation.Substeps == 0 {
		if simulation.Substeps, err = timedomain.Substeps(ctx, system, mission); err != nil {
			return nil, err
		}
	}
	v.recorder = newRecorder(&system, mission.Step/float64(simulation.Substeps), simulation)
	defer v.free()
	if v.Result, err = validate.Run(ctx, system, mission, options); err != nil {
		return nil, err
	}
	if v.ranges, err = columns.RangesOf(mission); err != nil {
		return nil, err
	}
	if v.motor != nil {
		v.plane = new(v.motor.plane(&system, v.ranges, v.Result.Weakest()))
	}
	return v, v.takeSpectra(ctx)
}

// ValidateSpectrum is [validate.RunSpectrum] for a page.
func ValidateSpectrum(ctx context.Context, system model.System, load validate.Spectrum, options validate.RecordOptions) (v *Validation, err error) {
	v = &Validation{system: system, load: load, options: options.Options}
	v.recorder = newRecorder(&system, 0, &options.Simulation)
	defer v.free()
	if v.Sampled, err = validate.RunSpectrum(ctx, system, load, options); err != nil {
		return nil, err
	}
	v.Result, v.mission.Step = &v.Sampled.Result, v.Sampled.Step
	return v, v.takeSpectra(ctx)
}

// takeSpectra finds the spectra of the chain that the result lacks.
func (v *Validation) takeSpectra(ctx context.Context) (err error) {
	if v.samples == 0 {
		return nil
	}
	if !v.followsReference() {
		if v.currentPSD, err = v.spectrum(ctx, v.current); err != nil {
			return err
		}
	}
	v.lossPSD, err = v.spectrum(ctx, v.devices[v.Result.Weakest()].loss)
	return err
}

// spectrum takes a signal's spectrum in the way in which the result has its others.
func (v *Validation) spectrum(ctx context.Context, s signal) (spectral.Bands, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	record, err := model.Load(s.whole)
	if err != nil {
		return nil, err
	}
	if !v.welch() {
		return spectral.Periodogram(record, v.step())
	}
	segment := math.Round(1 / (v.Result.Reference[0].Hz * v.step())) // the first bin is one period of a segment
	bands, _, err := spectral.Welch(record, v.step(), int(segment))
	return bands, err
}

// step returns that of the recorded signals, in s.
func (v *Validation) step() float64 { return v.mission.Step / float64(v.substeps) }

func (v *Validation) welch() bool {
	return v.options.Welch && v.Sampled == nil && len(v.Result.Reference) > 0
}

// weakest returns the spectral result of the device that sets the life.
func (v *Validation) weakest() *validate.Spectral { return &v.Result.Devices[v.Result.Weakest()] }

// Write writes the page: the answer, the signals over time, the spectra along the
// chain, the weight W, the damage by frequency and by cycle, and every assumption.
func (v *Validation) Write(w io.Writer, about About) error {
	p := describe.About(about).NewPage("Spectral damage beside rainflow damage", v.Result.Warnings)
	p.Headlines, p.Summary = v.headlines(), v.summary()
	add := func(title string, blocks ...page.Block) {
		p.Sections = append(p.Sections, page.Section{Title: title, Blocks: blocks})
	}
	if len(v.Result.Devices) > 1 {
		add("Switch and diode", v.deviceTable())
	}
	if v.samples > 0 {
		title := "One pass"
		if v.Sampled != nil {
			title = "The first random record"
		}
		add(title, v.timeline(&v.system.Converter, v.step()))
	}
	if v.plane != nil {
		add("Damage by torque and speed", *v.plane)
	}
	if v.weakest().Tj.Variance() > 0 {
		add("Spectra from the load to Tj", v.chainFigure())
	}
	if v.weakest().Damage > 0 {
		add("Damage by frequency", v.damageFigure())
	}
	for j, d := range v.Result.Devices {
		if v.samples > 0 {
			p.Sections = append(p.Sections, v.devices[j].cycles.section("Which cycles damage the "+d.Name+describe.When(v.Sampled != nil, " in the first record"), v.Result.Duration))
		}
	}
	add("Every estimator", v.methodBlocks()...)
	p.Sections = append(p.Sections, describe.About(about).Assumptions(v.loadFacts(), v.systemFacts(), v.methodFacts()))
	return p.Write(w)
}

// densitySeries returns a spectrum as a staircase, with narrow bands merged to a sixth of an octave.
func densitySeries(name string, bands spectral.Bands, color chart.Color) chart.Series {
	s := chart.Series{Name: name, Color: color}
	for from := 0; from < len(bands); {
		to := from + 1
		for to < len(bands) && bands[to].High <= bands[from].Low*math.Exp2(1.0/6)*(1+1e-9) {
			to++
		}
		low, high := bands[from].Low, bands[to-1].High
		level := bands[from:to].Variance() / (high - low)
		if from > 0 && low > bands[from-1].High*(1+1e-6) {
			s.X, s.Y = append(s.X, low), append(s.Y, math.NaN()) // nothing lies between
		}
		s.X, s.Y, from = append(s.X, max(low, high/4), high), append(s.Y, level, level), to
	}
	return s
}

// chainFigure draws the spectrum at each place from the load to the weakest device's Tj.
func (v *Validation) chainFigure() page.Figure {
	const decades = 9
	d, color := v.weakest(), deviceColor(v.Result.Weakest())
	figure := page.Figure{Chart: chart.Figure{X: chart.Axis{Label: "Frequency (Hz)", Log: true}},
		Caption: "One-sided power spectral densities, without the mean. The loss and Tj are the " + d.Name + "'s."}
	add := func(label string, series ...chart.Series) {
		figure.Chart.Panels = append(figure.Chart.Panels, chart.Panel{Y: chart.Axis{Label: label, Log: true, Decades: decades}, Series: series})
	}
	if v.samples > 0 {
		current := v.Result.Reference
		name, unit := v.system.Reference()
		label := output.Capitalised(name) + " (" + unit + "²/Hz)"
		switch {
		case v.followsReference():
			add(label, densitySeries("", current, chart.Blue))
		case v.setPoint:
			current = v.currentPSD
			add(label, densitySeries("", current, chart.Blue))
		default:
			add(label, densitySeries("reference", current, chart.Grey), densitySeries(name, v.currentPSD, chart.Blue))
			current = v.currentPSD
		}
		linear := current.Shaped(func(float64) float64 { return d.Linear.Slope * d.Linear.Slope })
		add("Loss (W²/Hz)", densitySeries("linear model at the mean "+name, linear, chart.Grey), densitySeries("true loss", v.lossPSD, color))
		figure.Caption += " Where the two spectra of the loss differ, a linear model of the loss is not valid."
		figure.Caption += describe.When(v.Sampled != nil, " The loss, and the current if there is a control loop, are from the first random record.")
		figure.Caption += describe.When(v.system.Converter.Inverter(), " The ripple at the output frequency is computed separately.")
	} else if v.load.Of == validate.Loss {
		add("Loss (W²/Hz)", densitySeries("", v.Result.Reference, color))
	}
	add("Tj (K²/Hz)", densitySeries("", d.Tj, color))
	return figure
}

// damageFigure draws the weight above the damage that each frequency does.
func (v *Validation) damageFigure() page.Figure {
	d := v.weakest()
	hz, shares := v.sharesByFrequency()
	sum := chart.Panel{Y: chart.Axis{Label: "Cumulative (%)", Min: -3, Max: 103}, Series: []chart.Series{cumulative("spectral", hz, shares, chart.Blue)}}
	caption := "The bars show the single-moment damage of the " + d.Name + " in each third of an octave."
	if v.samples > 0 {
		counted, damage := v.devices[v.Result.Weakest()].cycles.damageByFrequency()
		sum.Series = append(sum.Series, cumulative("rainflow, a cycle at 1/(2 t_on)", counted, damage, chart.Black))
	}
	if fOut := v.rippleFrequency(); fOut > 0 {
		caption += fmt.Sprintf(" The ripple's damage is drawn at %s Hz%s.", output.Number(fOut),
			describe.When(v.mission.FOut != nil || v.mission.Speed != nil,
				", the mean magnitude of the output frequency, weighted by that damage"))
	}
	bars := thirdOctaveBars(hz, shares)
	panels := []chart.Panel{{Y: chart.Axis{Label: "Damage (%)"}, Series: []chart.Series{bars}}, sum}
	x := chart.Axis{Label: "Frequency (Hz)", Log: true, Min: bars.X[0], Max: bars.X[len(bars.X)-1]}
	for _, s := range sum.Series {
		if len(s.X) > 0 {
			x.Min, x.Max = min(x.Min, s.X[0]), max(x.Max, s.X[len(s.X)-1])
		}
	}
	if panel, ok := v.weightPanel(&x); ok {
		panels = slices.Insert(panels, 0, panel)
		caption = fmt.Sprintf("|W| is the weight that turns the loss into damage, in K·Hz^(1/α)/W with α = %s. ", output.Number(d.Linear.Law.Alpha)) + caption
	}
	for i, s := range sum.Series { // run on to both ends of the axis
		if len(s.X) > 0 {
			sum.Series[i].X, sum.Series[i].Y = slices.Concat([]float64{x.Min}, s.X, []float64{x.Max}), slices.Concat([]float64{0}, s.Y, []float64{100})
		}
	}
	return page.Figure{Chart: chart.Figure{X: x, Panels: panels}, Caption: caption}
}

// sharesByFrequency returns the shares of the weakest device's damage by frequency in Hz, with an inverter's ripple.
func (v *Validation) sharesByFrequency() (hz, shares []float64) {
	d := v.weakest()
	shares = spectral.DamageShares(d.Tj, d.Linear.Law)
	for _, band := range d.Tj {
		hz = append(hz, band.Hz)
	}
	if fOut := v.rippleFrequency(); fOut > 0 {
		ripple := d.RippleDamage / d.Methods[spectral.SingleMoment]
		floats.Scale(1-ripple, shares)
		at, _ := slices.BinarySearch(hz, fOut)
		hz, shares = slices.Insert(hz, at, fOut), slices.Insert(shares, at, ripple)
	}
	return hz, shares
}

// rippleFrequency returns the output frequency in Hz at which an inverter's ripple does its
// damage, or 0 if no ripple does damage.
func (v *Validation) rippleFrequency() float64 {
	if v.weakest().RippleDamage == 0 {
		return 0
	}
	return v.Result.Rainflow.Devices[v.Result.Weakest()].Ripple.Hz
}

// thirdOctaveBars adds up shares at rising frequencies into bars of a third of an octave, in per cent.
func thirdOctaveBars(hz, shares []float64) chart.Series {
	s := chart.Series{Kind: chart.Bars, Color: chart.Blue, X: []float64{1}}
	if len(hz) == 0 {
		return s
	}
	bin := func(f float64) int { return int(math.Round(10 * math.Log10(f))) }
	first := bin(hz[0])
	s.X, s.Y = nil, make([]float64, bin(hz[len(hz)-1])-first+1)
	for i, f := range hz {
		s.Y[bin(f)-first] += 100 * shares[i]
	}
	for i := range len(s.Y) + 1 {
		s.X = append(s.X, math.Pow(10, (float64(first+i)-0.5)/10))
	}
	return s
}

// cumulative returns the running sum of parts at rising frequencies, in per cent of their total.
func cumulative(name string, hz, parts []float64, color chart.Color) chart.Series {
	sums := floats.CumSum(make([]float64, len(parts)), parts)
	floats.Scale(100/floats.Sum(parts), sums)
	return chart.Series{Name: name, Kind: chart.Steps, X: hz, Y: sums, Color: color}
}

// weightPanel draws |W|, and widens x to the weight's own band. A spectrum of the temperature has no weight.
func (v *Validation) weightPanel(x *chart.Axis) (panel chart.Panel, ok bool) {
	l := v.weakest().Linear
	weight, err := transfer.NewWeight(l.G_TP, l.Law)
	if err != nil {
		return panel, false
	}
	if low, high, err := weight.Band(); err == nil {
		x.Min, x.Max = min(x.Min, low), max(x.Max, high)
	}
	s := chart.Series{X: floats.LogSpan(make([]float64, 300), x.Min, x.Max), Color: chart.Green, Bold: true}
	for _, f := range s.X {
		s.Y = append(s.Y, weight.Magnitude(f))
	}
	return chart.Panel{Y: chart.Axis{Label: "|W| (K·Hz^(1/α)/W)", Log: true}, Series: []chart.Series{s}}, true
}
