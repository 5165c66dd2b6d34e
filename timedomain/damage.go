package timedomain

import (
	"errors"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/cycling"
	"example.org/wearbode/lifetime"
	"example.org/wearbode/timedomain/rainflow"
)

// damageAccumulator counts cycles and adds up their damage, in goroutines beside the simulation.
type damageAccumulator struct {
	*setup
	statistics *tjStatistics // filled by the simulation itself
	sums       []*deviceDamage
	envelopes  []*envelopeRecorder // by device, for an inverter whose Tj is kept
	filling    [2]*tjBatch         // by device
	full       [2]chan *tjBatch    // by device; both are the same where the order of Options.Cycles matters
	spare      chan *tjBatch
	drain      func() // ends the goroutines, after they have counted the full batches
}

// leastSecond is the smallest second cycle of a period that counts, as a share of the first's swing.
// With a damage exponent of 4, a smaller one adds under 1e-5.
const leastSecond = 0.05

// deviceDamage holds one device's sums.
type deviceDamage struct {
	law            lifetime.Law
	miner          *lifetime.Miner
	counter        *rainflow.Counter
	cycles, ripple float64
	resolvedRipple float64 // the part of ripple that an Envelope shows
	rippleCycle    rippleSums

	// Scratch space.
	batch  []rainflow.Cycle
	points spanPoints
	list   cycleList
}

// listLen is the number of cycles that go to Miner's sum at a time.
const listLen = 128

// cycleList holds the arguments of [lifetime.Miner.AddEach].
type cycleList struct {
	swing, mean, onTime, count, damage [listLen]float64
	periods, end                       [listLen]float64 // only of a ripple: its count with the cycle that the counter has got, and a time in s
	hz                                 [listLen]float64 // only of a ripple
}

func (l *cycleList) set(k int, swing, mean, onTime, count float64) {
	k &= listLen - 1
	l.swing[k], l.mean[k], l.onTime[k], l.count[k] = swing, mean, onTime, count
}

// addList adds the first n cycles of a.list to the sums, and returns the damage of one cycle of each.
func (a *deviceDamage) addList(n int) []float64 {
	l := &a.list
	a.miner.AddEach(l.swing[:n], l.mean[:n], l.onTime[:n], l.count[:n], l.damage[:n])
	a.cycles += floats.Sum(l.count[:n])
	return l.damage[:n]
}

// countOptions returns the options for counting a device's Tj.
func (s *setup) countOptions() rainflow.Options {
	options := rainflow.Options{Step: s.mission.Step, Once: s.mission.Once, Span: s.options.Span, MinRange: cycling.NoiseSwing}
	if s.system.Converter.Inverter() {
		options.Period = s.duration
	}
	return options
}

func newDamageAccumulator(s *setup) *damageAccumulator {
	const queued = 6 // batches by which the counting may lag; it trades memory against waiting
	acc := &damageAccumulator{setup: s, statistics: newTjStatistics(s)}
	acc.spare = make(chan *tjBatch, (queued+2)*s.devices)
	for j := range s.devices {
		a := &deviceDamage{law: s.system.LawOf(j)}
		a.miner = lifetime.NewMiner(a.law)
		a.counter = rainflow.NewCounter(s.countOptions(), func(cycles []rainflow.Cycle) { acc.record(j, cycles) })
		acc.sums, acc.filling[j] = append(acc.sums, a), &tjBatch{device: j}
		// A mission that runs once starts at ambient.
		tj := s.inputs.startAmbient
		if s.mission.Once && s.system.Converter.Inverter() {
			acc.addAt(j, 0, tj, tj, 0)
		} else if s.mission.Once {
			acc.addEven(j, []float64{tj})
		}
	}
	if s.options.KeepTj && s.system.Converter.Inverter() {
		n := s.samples
		periods := bulk.Floats(n)
		for j := range s.devices {
			envelope := Envelope{Peak: bulk.Floats(n), Valley: bulk.Floats(n), RippleFree: bulk.Floats(n), Periods: periods}
			acc.envelopes = append(acc.envelopes, &envelopeRecorder{setup: s, Envelope: envelope, device: j})
		}
	}
	var counting sync.WaitGroup
	queues := s.devices
	if s.options.Cycles != nil {
		queues = 1
	}
	for j := range queues {
		full := make(chan *tjBatch, queued)
		acc.full[j], acc.full[1] = full, full
		counting.Go(func() {
			for p := range full {
				acc.count(p)
				p.spans, p.ripples = p.spans[:0], p.ripples[:0]
				p.reset()
				acc.spare <- p
			}
		})
	}
	acc.drain = sync.OnceFunc(func() {
		for _, full := range acc.full[:queues] {
			close(full)
		}
		counting.Wait()
	})
	return acc
}

func (acc *damageAccumulator) addEven(device int, tj []float64) {
	if acc.counted {
		p := acc.filling[device]
		p.tj = append(p.tj, tj...)
		acc.sendIfFull(device)
	}
}

// addAt adds an inverter's Tj at a time in s, with what [rainflow.Ripple] needs. Call sendIfFull now and then.
func (acc *damageAccumulator) addAt(device int, time, tj, rippleFree, periods float64) {
	if acc.counted {
		acc.filling[device].add(time, tj, rippleFree, periods)
	}
}

// addSpans adds so many spans, and returns them for the caller to set every field but after and spike.
func (acc *damageAccumulator) addSpans(device, n int) []averagedSpan {
	p := acc.filling[device]
	p.spans = slices.Grow(p.spans, n)[:len(p.spans)+n]
	added := p.spans[len(p.spans)-n:]
	for k := range added {
		added[k].after, added[k].spike = int32(len(p.tj)), false
	}
	return added
}

func (acc *damageAccumulator) addRipple(device int, r measuredRipple) {
	p := acc.filling[device]
	p.ripples = append(p.ripples, r)
}

func (acc *damageAccumulator) sendIfFull(device int) {
	const perSpan = 16 // so that a batch of spans fits in a core's cache
	if p := acc.filling[device]; len(p.tj)+perSpan*len(p.spans)+len(p.ripples) >= 2*chunkLen {
		acc.send(p)
	}
}

func (acc *damageAccumulator) send(p *tjBatch) {
	device := p.device
	acc.full[device] <- p
	select {
	case p = <-acc.spare:
	default:
		p = &tjBatch{}
	}
	p.device, acc.filling[device] = device, p
}

func (acc *damageAccumulator) count(p *tjBatch) {
	a := acc.sums[p.device]
	if !acc.system.Converter.Inverter() {
		a.counter.Add(p.tj)
		return
	}
	if acc.counted {
		a.countSpans(p)
	}
	acc.addPeriods(p)
	for k := range p.ripples {
		r := &p.ripples[k]
		swing := r.peak - r.valley
		if swing <= cycling.NoiseSwing {
			continue
		}
		damage := a.law.Damage(swing, r.centre+r.valley+swing/2, r.onShare/r.f)
		if r.second > leastSecond*swing {
			damage += a.law.Damage(r.second, r.centre+r.valley+r.second/2, r.onShare/r.f)
		}
		a.ripple, a.resolvedRipple = a.ripple+r.periods*damage, a.resolvedRipple+r.resolved*damage
		a.rippleCycle.add(r.periods*damage, RippleCycle{swing, r.centre + r.valley + swing/2, r.onShare / r.f, r.f})
	}
}

func (acc *damageAccumulator) record(device int, cycles []rainflow.Cycle) {
	a := acc.sums[device]
	for part := range slices.Chunk(cycles, listLen) {
		for k := range part {
			c := &part[k]
			a.list.set(k, c.Range, c.Mean, c.OnTime, c.Count)
		}
		a.addList(len(part))
	}
	if acc.options.Cycles != nil && len(cycles) > 0 {
		acc.options.Cycles(device, cycles)
	}
}

// finish counts what is left, and writes the sums into devices.
func (acc *damageAccumulator) finish(devices []Device) error {
	acc.drain()
	var failure error
	for j, a := range acc.sums {
		acc.count(acc.filling[j])
		d := &devices[j]
		d.RippleDamage, d.Ripple = max(a.ripple-a.resolvedRipple, 0), a.rippleCycle.mean()
		if acc.envelopes != nil {
			d.Envelope = &acc.envelopes[j].Envelope
			d.Tj, d.Envelope.RippleDamage = d.Envelope.slowSwings(), d.RippleDamage
		}
		if acc.counted {
			failure = errors.Join(failure, a.counter.Close())
			d.Damage, d.UntestedShare, d.Cycles = a.miner.Damage(), a.miner.UntestedShare(), a.cycles
			d.RippleDamage, d.UntestedReason = min(a.ripple, d.Damage), a.miner.UntestedReason()
		}
	}
	return failure
}

// stop frees the accumulator, finished or not.
func (acc *damageAccumulator) stop() {
	acc.drain()
	for _, a := range acc.sums {
		a.counter.Discard()
	}
}
