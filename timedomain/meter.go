package timedomain

import "example.org/wearbode/device"

// rippleMeter measures the ripple of the period that is being stepped through.
type rippleMeter struct {
	periods, time    float64     // so far, and in s
	resolved         float64     // those of the periods that an [Envelope] shows
	low, high        device.Pair // K from the ripple-free Tj
	coldest, hottest device.Pair // °C
	centre           device.Pair // °C, the ripple-free Tj
}

// measureRipple adds a piece of so many s to the meter.
func (e *inverter) measureRipple(op *operation, length float64, tj, rippleFree device.Pair, counts *tally) {
	m, rise := &e.meter, minus(tj, rippleFree)
	if op.f < min(device.Standstill, e.envelopeHz) {
		e.flushRipple(counts)
		return
	}
	if m.periods == 0 {
		m.low, m.high, m.coldest, m.hottest = rise, rise, tj, tj
	}
	for j, v := range rise {
		m.low[j], m.high[j] = min(m.low[j], v), max(m.high[j], v)
		m.coldest[j], m.hottest[j] = min(m.coldest[j], tj[j]), max(m.hottest[j], tj[j])
	}
	if m.periods, m.time, m.centre = m.periods+op.f*length, m.time+length, rippleFree; op.f < e.envelopeHz {
		m.resolved += op.f * length
	}
	if m.periods >= 1 {
		e.flushRipple(counts)
	}
}

// flushRipple hands over what the meter holds. The table supplies the ripple's shape, but not its height.
func (e *inverter) flushRipple(counts *tally) {
	m := &e.meter
	for j := range e.devices {
		if m.periods == 0 || counts == nil || !e.records[j] {
			continue
		}
		s := e.table.shapeAt(j, m.centre[j])
		m.low[j] = max(m.low[j], m.high[j]-(m.hottest[j]-m.coldest[j])) // the ripple-free Tj may move against Tj
		if height := s.peak - s.valley; height > 0 {
			s.second *= (m.high[j] - m.low[j]) / height
		}
		s.valley, s.peak = m.low[j], m.high[j]
		counts.addRipple(j, &s, ripple{centre: m.centre[j], f: m.periods / m.time, periods: m.periods, resolved: m.resolved})
	}
	*m = rippleMeter{}
}
