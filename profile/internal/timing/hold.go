package timing

// Straight lines and held values differ much if the variance of their difference exceeds this share
// of the signal's. A ramp over a tenth of a record, between its two levels, comes near it.
const holdShare = 0.1

// chooseHold decides what happens between uneven rows, and warns where the user should say.
func (r *Record) chooseHold(f *unevenSteps, cfg Config) {
	switch {
	case cfg.Between == "hold":
		if f.held = true; cfg.Gaps == "" || cfg.Gaps == "hold" {
			f.gaps = gapList{}
		}
	case cfg.Between != "" || cfg.Gaps != "" && f.gaps.n > 0 || r.info.Solver || cfg.Keep == Instant || cfg.Keep == Peaks || !r.rampsMatter(f):
	case cfg.Gaps == "hold":
		f.held = true
	case cfg.Gaps != "line":
		r.info.Warnf(`the rows are up to %.4g s apart, and were joined by straight lines, which can make the life much longer; `+
			`if they are set points that last until the next row, give Options.Between = "hold", and otherwise Options.Between = "line"`, f.longest)
	}
}

// rampsMatter reports whether the first column would differ much if each row were held. Under a steady clock only the longer steps count.
func (r *Record) rampsMatter(f *unevenSteps) bool {
	values := r.Columns[0].cursor()
	last, difference := values.next(), 0.0
	var held bin
	for _, step := range r.steps() {
		v := values.next()
		if step > 1.5*f.typical || !f.steady && r.Len() < manyRows {
			difference += step * (v - last) * (v - last) / 3
		}
		held.cover(step, last, last)
		last = v
	}
	return difference > holdShare*(held.square-held.sum*held.sum/held.width)+1e-9*held.square
}
