package timing

import (
	"cmp"
	"math"
	"slices"

	"example.org/wearbode/option"
)

// resample replaces the columns by samples at the user's step, or at one that
// it chooses. what names the file's steps in the note.
func (r *Record) resample(p path, cfg Config, what string) (step float64, err error) {
	var t trial
	duration, longest := r.Duration(), cmp.Or(cfg.MaxStep, math.MaxFloat32)
	if p.held && cfg.Keep != Instant { // stairs have no slope
		longest = math.MaxFloat32
	}
	switch {
	case duration < 1e-15:
		return 0, option.Errorf("the record lasts only %.3g s; give the unit of its times with Options.TimeUnit", duration)
	case cfg.Step == 0:
		t, err = p.chooseStep(longest)
	case duration < 1.5*cfg.Step:
		return 0, option.Errorf(`Options.Step %g leaves fewer than two samples of a record of %.6g s; give a shorter step, or Options.Time = "none" to ignore the file's times`, cfg.Step, duration)
	default:
		if err = r.checkSamples(duration/cfg.Step, cfg.Step); err == nil {
			t = p.try(cfg.Step)
		}
	}
	if err != nil {
		return 0, err
	}
	p.resampleAt(t)
	kept := [...]string{Mean: "its mean", Square: "its RMS value, and so the loss energy", Peaks: "its peaks and valleys",
		Instant: "its value at the start", Level: "its value at the start"}[cfg.Keep]
	r.info.Notef("%s resampled to a step of %.6g s (%d samples), each keeping %s", what, t.step, t.n, kept)
	if t.coarse() || cfg.Step == 0 && !t.fine() && t.step > thermalStep {
		r.warnOfLoss(t, r.names[t.column])
	}
	return t.step, nil
}

// resampleAt replaces the columns of the path's record by the samples of a trial.
func (p path) resampleAt(t trial) {
	resampled := p.blank()
	for i, out := range resampled.Columns {
		if p.keeps[i] == Instant || p.keeps[i] == Level {
			p.sample(p.Columns[i], out, t, i == 0 && p.stairs)
			continue
		}
		g := &binning{step: t.step, n: t.n, keep: p.keeps[i], emit: func(_ int, v float64) { out.add(v) }}
		if i == 0 {
			g.emit = t.restoring(out)
		}
		p.cut(p.Columns[i], g)
	}
	p.replace(resampled)
}

func (t trial) restoring(out *Series) func(int, float64) {
	first, last := t.n, -1
	for i := range t.restored {
		first, last = min(first, i), max(last, i)
	}
	return func(i int, v float64) {
		if i == first || i == last {
			v = t.restored[i]
		}
		out.add(v)
	}
}

// Keep is what a sample keeps of the signal over its step.
type Keep int

// What resampling can keep.
const (
	Mean   Keep = iota // the integral, as of a power
	Square             // the integral of the square, as of a current, with the sign of the mean
	Peaks              // the turning points, as of a temperature
	// Instant keeps the value at the start of the step. It is for a signal that is differentiated, such as
	// a road speed: a mean would halve the first step of each ramp. Even rows are joined by straight lines too.
	Instant
	// Level keeps the value at the start of the step too, but holds even rows. It is for a set point:
	// a mean would split a jump into two smaller ones, and so halve the pulse of current that it causes.
	Level
	Further // the integral, of a column that is not the load
)

// path is the signal between the rows of a record: straight lines, or each value
// held until the next time. A held path ends at its last time, which may be one more than it has rows.
type path struct {
	*Record
	held    bool
	stairs  bool    // the rows are held also for a value at the start of a step
	keeps   []Keep  // of each column
	typical float64 // s, between the rows
}

// path returns the record's path, for rows that are typically so many seconds apart.
func (r *Record) path(held bool, typical float64, cfg Config) path {
	keeps := slices.Repeat([]Keep{Further}, len(r.Columns))
	if keeps[0] = cfg.Keep; r.marked {
		keeps[len(keeps)-1] = Instant
	}
	return path{Record: r, held: held, stairs: held && (cfg.Between == "hold" || cfg.Keep == Level), keeps: keeps, typical: typical}
}

// sample adds a column's value at the start of each step of a trial to out.
func (p path) sample(column, out *Series, t trial, held bool) {
	times, values := p.times.cursor(), column.cursor()
	start, t0, a, k := times.next(), 0.0, values.next(), 0
	for times.more() && values.more() {
		t1, b := times.next()-start, values.next()
		for ; k < t.n && (float64(k)+1e-9)*t.step < t1 && p.err == nil; k++ {
			if held {
				out.add(a)
			} else {
				out.add(a + (b-a)*max(float64(k)*t.step-t0, 0)/(t1-t0))
			}
		}
		t0, a = t1, b
	}
	for ; k < t.n && p.err == nil; k++ {
		out.add(a)
	}
}

// bin integrates a path over one step.
type bin struct {
	width, sum, square float64
	turns              bool
	turn               float64 // the turning point that is farthest from the sample before
}

// cover adds a straight piece between two values.
func (b *bin) cover(width, from, to float64) {
	b.width += width
	b.sum += width * (from + to) / 2
	b.square += width * (from*from + from*to + to*to) / 3
}

func (b *bin) turnAt(v, before float64) {
	if !b.turns || math.Abs(v-before) > math.Abs(b.turn-before) {
		b.turns, b.turn = true, v
	}
}

// binning cuts a column into n steps, of which the last takes what is left.
type binning struct {
	step    float64
	n       int
	keep    Keep
	emit    func(i int, sample float64)
	corners *corners // nil where they are not wanted

	bin
	i         int
	before    float64 // the last sample
	smoothing float64 // the integral of the squared difference from the mean of each step
	total     bin
}

func (g *binning) close() {
	sample := g.before // for a step too short for the digits of the time
	if g.width > 0 {
		mean := g.sum / g.width
		variance := max(0, g.square/g.width-mean*mean)
		sample = mean
		if g.keep == Square && variance > 1e-14*mean*mean {
			sample = math.Copysign(math.Sqrt(g.square/g.width), mean)
		}
		g.smoothing += variance * g.width
	}
	if g.keep == Peaks && g.turns {
		sample = g.turn
	}
	g.emit(g.i, sample)
	g.corners.close(sample)
	g.total.width, g.total.sum, g.total.square = g.total.width+g.width, g.total.sum+g.sum, g.total.square+g.square
	g.bin, g.i, g.before = bin{}, g.i+1, sample
}

// advance closes the steps that end by the time t, up to rounding.
func (g *binning) advance(t float64) {
	for g.i < g.n-1 && (float64(g.i+1)-1e-9)*g.step <= t {
		g.close()
	}
}

// line covers the straight piece from the value a at time t0 to b at t1.
func (g *binning) line(t0, t1, a, b float64, st *store) {
	for t, v := t0, a; t < t1 && st.err == nil; {
		end, next := float64(g.i+1)*g.step, b
		if end < t1-1e-9*g.step && g.i < g.n-1 {
			next = a + (b-a)*(end-t0)/(t1-t0)
		} else {
			end = t1
		}
		g.cover(end-t, v, next)
		g.advance(end)
		t, v = end, next
	}
}

func (p path) cut(column *Series, g *binning) {
	times, values := p.times.cursor(), column.cursor()
	start, t0, a := times.next(), 0.0, values.next()
	g.before = a
	direction := 0.0 // of the last piece that was not flat
	var slope int    // the sign of that of the last piece
	var lasted float64
	for times.more() {
		t1, b := times.next()-start, a
		if values.more() {
			b = values.next()
		}
		if b != a && direction*(b-a) <= 0 {
			g.turnAt(a, g.before)
			direction = math.Copysign(1, b-a)
		}
		if p.held {
			g.corners.add(a, t1-t0)
			g.line(t0, t1, a, a, p.store)
		} else {
			next := cmp.Compare(b, a)
			if next != slope {
				g.corners.add(a, max(lasted, t1-t0))
			}
			slope, lasted = next, t1-t0
			g.line(t0, t1, a, b, p.store)
		}
		t0, a = t1, b
	}
	g.turnAt(a, g.before)
	for g.i < g.n && p.err == nil {
		g.close()
	}
}
