package study

import (
	"errors"
	"reflect"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
	"example.org/wearbode/transfer/export"
)

type loopSection struct {
	R          float64     `toml:"r"`
	L          float64     `toml:"l"`
	Delay      float64     `toml:"delay"`
	Kp         float64     `toml:"kp"`
	Ki         float64     `toml:"ki"`
	Bandwidth  float64     `toml:"bandwidth"`
	Limit      float64     `toml:"limit"`
	Controller givenSystem `toml:"controller"`
	ClosedLoop givenSystem `toml:"closed_loop"`
	Prefilter  givenSystem `toml:"prefilter"`
}

// givenSystem is a linear system, named by its file or written out.
type givenSystem struct {
	path    filePath
	written *writtenSystem
}

type writtenSystem struct {
	Num []float64   `toml:"num"`
	Den []float64   `toml:"den"`
	A   [][]float64 `toml:"a"`
	B   [][]float64 `toml:"b"`
	C   [][]float64 `toml:"c"`
	D   [][]float64 `toml:"d"`
}

func (g *givenSystem) decode(s *Study, key string, value any) error {
	if file, ok := value.(string); ok && file != "" {
		return g.path.decode(s, key, file)
	}
	if _, ok := value.(map[string]any); !ok {
		return s.wrongType(key, value, "a JSON file's path, or { num = [...], den = [...] }")
	}
	return s.decode(key, value, reflect.ValueOf(&g.written).Elem())
}

func (w *writtenSystem) system() (transfer.System, error) {
	matrices := transfer.System{A: w.A, B: w.B, C: w.C, D: w.D}
	switch polynomials := len(w.Num)+len(w.Den) > 0; {
	case polynomials == (len(w.A)+len(w.B)+len(w.C)+len(w.D) > 0):
		return matrices, errors.New("give either num and den, or a, b, c and d")
	case !polynomials:
		return matrices, matrices.Check()
	}
	zpk, err := transfer.FromPolynomials(w.Num, w.Den)
	if err != nil {
		return matrices, err
	}
	return zpk.System()
}

// loop returns the current loop. Without a [loop] section it tracks perfectly.
func (s *Study) loop() (loop transfer.Loop, err error) {
	l := s.doc.Loop
	if l == nil {
		return loop, nil
	}
	for _, given := range []struct {
		key   string
		value float64
	}{{"loop.r", l.R}, {"loop.l", l.L}, {"loop.bandwidth", l.Bandwidth}, {"loop.limit", l.Limit}} {
		if s.lines[given.key] > 0 && given.value <= 0 {
			return loop, s.wrongType(given.key, given.value, "a value above zero")
		}
	}
	loop = transfer.Loop{R: l.R, L: l.L, Delay: l.Delay, Kp: l.Kp, Ki: l.Ki, Bandwidth: l.Bandwidth}
	if loop.Controller, err = s.linearSystem(l.Controller, export.Controller); err != nil {
		return loop, err
	}
	if loop.Closed, err = s.linearSystem(l.ClosedLoop, export.ClosedLoop); err != nil {
		return loop, err
	}
	loop.Prefilter, err = s.linearSystem(l.Prefilter, export.Prefilter)
	return loop, err
}

// linearSystem returns nil for a system that is not given. Its kind is its key.
func (s *Study) linearSystem(given givenSystem, kind export.Kind) (*transfer.System, error) {
	var system transfer.System
	var err error
	switch {
	case given.path != "":
		system, err = export.Read(string(given.path), kind)
	case given.written != nil:
		system, err = given.written.system()
	default:
		return nil, nil
	}
	if err != nil {
		key := join("loop", string(kind))
		return nil, s.errorf(key, "%s: %w", describe(key), err)
	}
	return &system, nil
}

// limit returns the limit on the system's reference, in its unit, or 0 for none. Unless the study sets
// its own, a design's file brings the limit that it was tuned with.
func (s *Study) limit(system *model.System) (float64, error) {
	l := s.doc.Loop
	if l == nil {
		return 0, nil
	}
	if l.Limit != 0 {
		return l.Limit, nil
	}
	own, other := export.LimitNameFor("A"), export.LimitNameFor("Nm")
	if system.Motor != nil {
		own, other = other, own
	}
	for _, given := range []givenSystem{l.Prefilter, l.Controller, l.ClosedLoop} {
		if given.path == "" {
			continue
		}
		limit, err := export.ReadConstant(string(given.path), own)
		if err != nil {
			return 0, s.errorf("loop", "%w", err)
		}
		if limit != 0 {
			return limit, nil
		}
		if foreign, _ := export.ReadConstant(string(given.path), other); foreign != 0 {
			name, unit := system.Reference()
			return 0, s.errorf("loop", "[loop]: %s brings %s, but this study's reference is a %s; give limit in %s, or design again with this study", given.path, other, name, unit)
		}
	}
	return 0, nil
}
