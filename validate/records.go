package validate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain"
	"example.org/wearbode/timedomain/rainflow"
)

// RecordOptions adjust [RunSpectrum]. Of Options, Method and Simulation apply; the
// simulation's hooks see only the first record of a current.
type RecordOptions struct {
	Options
	Records int    // how many, from 2; 0 stands for 16
	Seed    uint64 // equal seeds give equal results
}

// Sampled is a result whose Rainflow part is the mean over random records, each one pass.
// Its UntestedReason and Ripple are those of the first record.
type Sampled struct {
	Result
	Records int
	Samples int     // in each record
	Step    float64 // s
	// Low and High bound the weakest device's rainflow damage with 95 % confidence.
	Low, High float64
}

// RunSpectrum checks a spectrum's estimate against rainflow, on Gaussian records that have that spectrum.
func RunSpectrum(ctx context.Context, system model.System, load Spectrum, options RecordOptions) (*Sampled, error) {
	const most = 100000
	records := cmp.Or(options.Records, 16)
	if records < 2 || records > most {
		return nil, fmt.Errorf("%d records were asked for; give 2 to %d", records, most)
	}
	estimated, err := EstimateSpectrum(ctx, system, load, options.Options)
	if err != nil {
		return nil, err
	}
	// Behind a linear network a Gaussian loss is a Gaussian Tj, so only a current need be simulated.
	source, tj := load, estimated.Devices[0].Tj
	if load.Of == Loss {
		source = Spectrum{Of: Temperature, Bands: tj, Mean: estimated.Devices[0].Linear.Tj}
	}
	random := source.load().Records(system, tj)
	r := &Sampled{Result: *estimated, Records: records, Samples: random.Samples, Step: random.Step}
	r.Warnings = append(r.Warnings, random.Warnings...)
	runs, simulation := make([]*timedomain.Result, records), options.Simulation
	simulation.AnyAngle = simulation.AnyAngle || random.AnyAngle
	simulation.Progress = nil
	for k := range runs {
		mission, err := random.Mission(options.Seed*most + uint64(k))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if source.Of == Current {
			runs[k], err = timedomain.Simulate(ctx, system, mission, simulation)
		} else {
			runs[k], err = countRecord(ctx, mission, system.Law, simulation.Span)
		}
		if err != nil {
			return nil, fmt.Errorf("random record %d: %w", k+1, err)
		}
		simulation.Substeps = runs[k].Substeps // all records have the same spectrum
		simulation.Trace, simulation.FineTrace, simulation.Cycles = nil, nil, nil
		if options.Simulation.Progress != nil {
			options.Simulation.Progress(float64(k+1) / float64(records))
		}
	}
	r.average(runs)
	return r, nil
}

// countRecord counts a mission whose samples are temperatures.
func countRecord(ctx context.Context, mission model.Mission, law lifetime.Law, span bool) (*timedomain.Result, error) {
	r, err := cycling.CountRecord(ctx, mission.Current, cycling.ForSpectrum, law, rainflow.Options{Step: mission.Step, Span: span}, nil)
	d := timedomain.Device{Name: "switch", Damage: r.Damage, Cycles: r.Cycles,
		UntestedShare: r.UntestedShare, UntestedReason: r.UntestedReason,
		TjMin: r.TjMin, TjMax: r.TjMax, TjMean: r.TjMean, MeanLoss: math.NaN()}
	return &timedomain.Result{Duration: mission.Duration(), Devices: []timedomain.Device{d}}, err
}

// average sets the rainflow result to the mean of the runs, and stretches the estimate's pass to theirs.
func (r *Sampled) average(runs []*timedomain.Result) {
	n := float64(len(runs))
	r.Duration, r.Violations = runs[0].Duration, runs[0].Violations
	r.Rainflow = &timedomain.Result{Duration: r.Duration, Violations: r.Violations}
	damages := make([][]float64, len(r.Devices))
	for j := range r.Devices {
		mean := timedomain.Device{Name: r.Devices[j].Name, TjMin: math.Inf(1), TjMax: math.Inf(-1)}
		mean.UntestedReason, mean.Ripple = runs[0].Devices[j].UntestedReason, runs[0].Devices[j].Ripple
		for _, run := range runs {
			d := run.Devices[j]
			damages[j] = append(damages[j], d.Damage)
			mean.Damage += d.Damage / n
			mean.RippleDamage += d.RippleDamage / n
			mean.UntestedShare += d.UntestedShare / n
			mean.Cycles += d.Cycles / n
			mean.TjMean += d.TjMean / n
			mean.MeanLoss += d.MeanLoss / n
			mean.TjMin, mean.TjMax = min(mean.TjMin, d.TjMin), max(mean.TjMax, d.TjMax)
		}
		r.Rainflow.Devices = append(r.Rainflow.Devices, mean)
		estimated := &r.Devices[j]
		estimated.Damage *= r.Duration
		estimated.RippleDamage *= r.Duration
		for method := range estimated.Methods {
			estimated.Methods[method] *= r.Duration
		}
	}
	mean, deviation := stat.MeanStdDev(damages[r.Weakest()], nil)
	margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
	r.Low, r.High = max(mean-margin, 0), mean+margin
	for _, v := range r.Violations {
		if v.Quantity != "tj" { // the estimate has warned of Tj
			r.Warnings = append(r.Warnings, fmt.Sprintf("in the first record the %s's %s reaches %.4g, above its limit of %g", v.Device, v.Quantity, v.Worst, v.Limit))
		}
	}
	r.checkVerdict()
}
