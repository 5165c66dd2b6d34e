package design

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/device"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/model"
	"example.org/wearbode/timedomain/rainflow"
)

// inverterModel estimates an inverter's damage several hundred times faster than its simulation. It only guides the searches:
// no figure of a result comes from it. It follows the peaks of the ripple, whatever the angle, with losses from a table at a fixed Tj.
type inverterModel struct {
	span    bool
	records []inverterRecord
	devices []deviceModel // those that may become the weakest
}

// inverterRecord is a record with what the model reads at each of its samples.
type inverterRecord struct {
	record
	table        *lossTable
	fOut, fSw    []float64 // Hz: the output frequency's magnitude, and the mission's own switching frequency
	ambient      []float64 // °C
	rippleLevels []uint8   // see [rippleLevel]
}

// deviceModel is the thermal model of the switch or the diode.
type deviceModel struct {
	index int // in Converter.Parts
	law   lifetime.Law
	// whole is from the mean loss to the mean Tj, and own the device's network, which alone sees the ripple.
	whole, own device.Foster
	// peaks holds, for each term of own and each ripple level, the peak of its rise over its mean, less 1.
	peaks [][rippleLevels]float64
	// swings holds the ripple's swing in K for a mean loss of 1 W, or is nil if the ripple's own cycles do little damage.
	swings []float64
	factor float64 // by which the simulation's damage is above the model's, before the design
}

// The output frequency in Hz is rounded to one of these levels, four in an octave from lowestRippleHz up.
const (
	rippleLevels   = 72
	lowestRippleHz = 0.02
)

func rippleLevel(hz float64) uint8 {
	return uint8(min(math.Round(4*math.Log2(max(hz/lowestRippleHz, 1))), rippleLevels-1))
}

// conductionShare is that of a period for which the model takes a device's loss to be constant, and else zero. Its peak is then that of a half sine.
const conductionShare = 1 / math.Pi

// newInverterModel takes each record's current in A before the design.
func newInverterModel(ctx context.Context, set *missionSet, records []record, currents [][]float64) (m *inverterModel, err error) {
	m = &inverterModel{span: set.span, records: make([]inverterRecord, len(records))}
	for i, r := range records {
		if m.records[i], err = newInverterRecord(set.given, r, floats.Norm(currents[i], math.Inf(1)), set.beforeRuns.meanTj()); err != nil {
			return nil, err
		}
	}
	simulated := set.beforeRuns.damages()
	for j := range set.given.Converter.Parts() {
		if simulated[j] < slices.Max(simulated[:])/100 {
			continue
		}
		d, err := newDeviceModel(set, j)
		if err != nil {
			return nil, err
		}
		m.devices = append(m.devices, d)
	}
	var modelled device.Pair
	for i, r := range records {
		damage, _, err := m.wear(ctx, &set.given.Converter, i, currents[i])
		if err != nil {
			return nil, err
		}
		floats.AddScaled(modelled[:], r.passes, damage[:])
	}
	for k, d := range m.devices {
		if modelled[d.index] > 0 {
			m.devices[k].factor = simulated[d.index] / modelled[d.index]
		}
	}
	return m, nil
}

func newInverterRecord(system model.System, r record, peak float64, tj device.Pair) (out inverterRecord, err error) {
	m, n := r.mission, len(r.reference)
	load := func(s model.Signal, constant float64) []float64 {
		if s == nil || err != nil {
			return slices.Repeat([]float64{constant}, n)
		}
		var samples model.Samples
		samples, err = model.Load(s)
		return samples
	}
	out = inverterRecord{record: r, fOut: load(m.FOut, system.Converter.FOut), fSw: load(m.FSw, system.Converter.FSw), ambient: load(m.Ambient, system.Cooling.Ambient)}
	if motor := system.Motor; motor != nil {
		out.fOut = load(m.Speed, motor.Speed)
		floats.Scale(motor.Frequency(1), out.fOut)
	}
	for k, hz := range out.fOut {
		out.fOut[k], out.rippleLevels = math.Abs(hz), append(out.rippleLevels, rippleLevel(math.Abs(hz)))
	}
	if err == nil {
		out.table, err = newLossTable(system, m, peak, tj)
	}
	return out, err
}

func newDeviceModel(set *missionSet, index int) (d deviceModel, err error) {
	const terms = 3
	run, step := set.beforeRuns.results[set.beforeRuns.worstMission()], set.fine[0].Step
	whole, err := networkOf(set, index)
	d = deviceModel{index: index, law: set.given.LawOf(index), factor: 1,
		whole: fewerTerms(whole, terms+1, step), own: fewerTerms(set.given.Converter.Parts()[index].Thermal, terms, 0)}
	d.peaks, d.swings = make([][rippleLevels]float64, len(d.own.R)), make([]float64, rippleLevels)
	for level := range rippleLevels {
		for m, tau := range d.own.Tau {
			period := 1 / (lowestRippleHz * math.Exp2(float64(level)/4) * tau) // in time constants
			peak := num.StepResponse(conductionShare*period) / num.StepResponse(period) / conductionShare
			d.peaks[m][level] = peak - 1
			d.swings[level] += d.own.R[m] * peak * num.StepResponse((1-conductionShare)*period)
		}
	}
	if device := run.Devices[index]; device.RippleDamage < device.Damage/200 {
		d.swings = nil
	}
	return d, err
}

// wear returns each device's damage in a pass of record i under a current in A, and the mean loss of both in W.
func (m *inverterModel) wear(ctx context.Context, c *device.Converter, i int, current []float64) (damage device.Pair, meanLoss float64, err error) {
	r, n := &m.records[i], len(current)
	losses := [2][]float64{make([]float64, n), make([]float64, n)}
	for k, reference := range current {
		at := r.table.at(k, reference)
		fSw := c.SwitchingFrequency(r.fSw[k], at.current, r.fOut[k])
		losses[0][k], losses[1][k] = at.conduction[0]+fSw*at.energy[0], at.conduction[1]+fSw*at.energy[1]
		meanLoss += (losses[0][k] + losses[1][k]) / float64(n)
	}
	tj, peakLoss := make(model.Samples, n), make([]float64, n)
	for _, d := range m.devices {
		loss := losses[d.index]
		copy(tj, r.ambient)
		for term, resistance := range d.whole.R {
			r.addRise(tj, loss, resistance, d.whole.Tau[term])
		}
		ripple := d.rippleDamage(r, tj, loss)
		for term, resistance := range d.own.R {
			for k, level := range r.rippleLevels {
				peakLoss[k] = d.peaks[term][level] * loss[k]
			}
			r.addRise(tj, peakLoss, resistance, d.own.Tau[term])
		}
		options := rainflow.Options{Step: r.mission.Step, Once: r.mission.Once, Span: m.span, MinRange: cycling.NoiseSwing}
		slow, err := cycling.CountRecord(ctx, tj, cycling.Unchecked, d.law, options, nil)
		if err != nil {
			return damage, 0, err
		}
		damage[d.index] = d.factor * (slow.Damage + ripple)
	}
	return damage, meanLoss, nil
}

// addRise adds to tj the rise of one term of a Foster network, with a resistance in K/W and a time constant in s, under a loss in W.
func (r *inverterRecord) addRise(tj, loss []float64, resistance, tau float64) {
	share, rise := num.StepResponse(r.mission.Step/tau), 0.0
	decay, gain := 1-share, share*resistance
	if !r.mission.Once {
		tail := loss[len(loss)-int(min(math.Ceil(12*tau/r.mission.Step), float64(len(loss)))):]
		for _, p := range tail {
			rise = decay*rise + gain*p
		}
		rise /= num.StepResponse(r.mission.Duration() / tau)
	}
	const floor = 1e-30 // K; it keeps a rise that decays from becoming subnormal, which is slow
	for k, p := range loss {
		rise = decay*rise + (gain*p + floor)
		tj[k] += rise
	}
}

// rippleDamage returns that of the ripple's own cycles, from a mean Tj in °C and a mean loss in W.
func (d *deviceModel) rippleDamage(r *inverterRecord, tj, loss []float64) (damage float64) {
	const most = 2048 // samples at which the law is evaluated
	stride := (len(loss) + most - 1) / most
	for k := 0; k < len(loss) && d.swings != nil; k += stride {
		if f, swing := r.fOut[k], d.swings[r.rippleLevels[k]]*loss[k]; f > device.Standstill && swing > cycling.NoiseSwing {
			damage += f * r.mission.Step * float64(stride) * d.law.Damage(swing, tj[k], conductionShare/f)
		}
	}
	return damage
}

// networkOf returns the network from a device's loss to its Tj, while the other device's loss keeps its mean proportion.
func networkOf(set *missionSet, index int) (network device.Foster, err error) {
	modes, err := set.given.Network()
	if err != nil {
		return network, err
	}
	devices := set.beforeRuns.results[set.beforeRuns.worstMission()].Devices
	var ratio float64
	if other := 1 - index; other < len(devices) && devices[index].MeanLoss > 0 {
		ratio = devices[other].MeanLoss / devices[index].MeanLoss
	}
	all := modes.Coupled(index, ratio)
	for k, r := range all.R {
		if r > 0 {
			network.R, network.Tau = append(network.R, r), append(network.Tau, all.Tau[k])
		}
	}
	return network, nil
}

// fewerTerms joins those neighbouring terms of a network that differ least, until so many are left.
// Samples at a step in s cannot tell time constants apart that are well below it.
func fewerTerms(network device.Foster, count int, step float64) device.Foster {
	f := network.Merged()
	for len(f.R) > count {
		differences := make([]float64, len(f.R)-1)
		for k := range differences {
			distance := math.Log((f.Tau[k+1] + step/2) / (f.Tau[k] + step/2))
			differences[k] = distance * distance / (1/f.R[k] + 1/f.R[k+1])
		}
		k := floats.MinIdx(differences)
		sum := f.R[k] + f.R[k+1]
		f.R[k], f.Tau[k] = sum, f.Tau[k]*math.Pow(f.Tau[k+1]/f.Tau[k], f.R[k+1]/sum)
		f.R, f.Tau = slices.Delete(f.R, k+1, k+2), slices.Delete(f.Tau, k+1, k+2)
	}
	return f
}
