package timedomain

// rippleMeter measures the ripple of the period that is being stepped through.
type rippleMeter struct {
	op            operatingPoint // of the last substep
	periods, time float64        // so far, and in s
	resolved      float64        // those of the periods that an [Envelope] shows
	rise, tj      pairRange      // K from the ripple-free Tj, and °C
}

// measureRipple adds the last substep, with its length in s, to the meter.
func (e *inverter) measureRipple(op *operatingPoint, length float64) {
	m, tj, rippleFree := &e.meter, &e.now.tj, &e.now.rippleFree
	if m.periods == 0 {
		m.rise, m.tj = emptyRange, emptyRange
	}
	m.rise.add(tj[0]-rippleFree[0], tj[1]-rippleFree[1])
	m.tj.add(tj[0], tj[1])
	m.periods += op.f * length
	m.time += length
	if op.f < e.envelopeHz {
		m.resolved += op.f * length
	}
	if m.periods >= 1 {
		e.flushRipple()
	}
}

// flushRipple passes on what the meter holds. The table supplies the ripple's t_on and second cycle, but not its swing.
func (e *inverter) flushRipple() {
	m := &e.meter
	if m.periods == 0 {
		return
	}
	var shape [1]rippleShape
	around := e.table.find(&m.op)
	for j := range e.devices {
		if !e.records[j] {
			continue
		}
		e.table.ripplesAt(around[:], j, e.now.rippleFree[j:], shape[:])
		r := measuredRipple{rippleShape: shape[0], centre: e.now.rippleFree[j], f: m.periods / m.time, periods: m.periods, resolved: m.resolved}
		peak := m.rise.high[j]
		valley := max(m.rise.low[j], peak-(m.tj.high[j]-m.tj.low[j])) // the ripple-free Tj may move against Tj
		if swing := r.peak - r.valley; swing > 0 {
			r.second *= (peak - valley) / swing
		}
		r.valley, r.peak = valley, peak
		e.damage.addRipple(j, r)
	}
	m.periods, m.time, m.resolved = 0, 0, 0
}
