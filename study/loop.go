package study

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"example.org/wearbode/control"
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
	Governor   filePath    `toml:"governor"`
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
		return matrices, cmp.Or(matrices.CheckOrder(), matrices.Check())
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
	if err := cmp.Or(s.aboveZero("loop.r", l.R), s.aboveZero("loop.l", l.L), s.aboveZero("loop.bandwidth", l.Bandwidth), s.aboveZero("loop.limit", l.Limit)); err != nil {
		return loop, err
	}
	loop = transfer.Loop{R: l.R, L: l.L, Delay: l.Delay, Kp: l.Kp, Ki: l.Ki, Bandwidth: l.Bandwidth}
	if s.replaces("loop", "controller", "kp", "ki", "bandwidth") || s.replaces("loop", "closed_loop", "kp", "ki", "bandwidth") {
		loop.Kp, loop.Ki, loop.Bandwidth = 0, 0, 0
	}
	if loop.Controller, err = s.linearSystem("loop.controller", l.Controller, export.Controller); err != nil {
		return loop, err
	}
	if loop.Closed, err = s.linearSystem("loop.closed_loop", l.ClosedLoop, export.ClosedLoop); err != nil {
		return loop, err
	}
	loop.Prefilter, err = s.linearSystem("loop.prefilter", l.Prefilter, export.Prefilter)
	return loop, err
}

// aboveZero refuses a value that the study gives as zero or less.
func (s *Study) aboveZero(key string, value float64) error {
	if s.lines[key] > 0 && value <= 0 {
		return s.wrongType(key, value, "a value above zero")
	}
	return nil
}

// linearSystem returns nil for a system that is not given.
func (s *Study) linearSystem(key string, given givenSystem, kind export.Kind) (*transfer.System, error) {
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
		return nil, s.errorf(key, "%s: %w", describe(key), err)
	}
	return &system, nil
}

// addLimits sets the system's limit and its governor. Unless the study sets its own limit, the file of a
// prefilter or a controller brings the one that it was tuned with. That of a governor applies as well.
func (s *Study) addLimits(system *model.System) (err error) {
	l := s.doc.Loop
	if l == nil {
		return nil
	}
	system.Limit = l.Limit
	for _, given := range []givenSystem{l.Prefilter, l.Controller, l.ClosedLoop} {
		if system.Limit == 0 && err == nil {
			system.Limit, err = s.limitIn(given.path, "loop", system)
		}
	}
	if err == nil {
		system.PrefilterSampleTime, err = s.sampleTimeIn(l.Prefilter.path, "loop.prefilter")
	}
	if err != nil || l.Governor == "" {
		return err
	}
	if system.Governor, err = export.ReadGovernor(string(l.Governor)); err != nil {
		return s.errorf("loop.governor", "[loop] governor: %w", err)
	}
	if system.GovernorSampleTime, err = s.sampleTimeIn(l.Governor, "loop.governor"); err != nil {
		return err
	}
	limit, err := s.limitIn(l.Governor, "loop", system)
	system.Limit = float64(control.Limit(system.Limit).Lower(control.Limit(limit)))
	return err
}

// sampleTimeIn returns the sample time in s in the design's file that a key names. It is 0 without a file or a sample time.
func (s *Study) sampleTimeIn(path filePath, key string) (float64, error) {
	if path == "" {
		return 0, nil
	}
	sampleTime, err := export.ReadConstant(string(path), "sample_time_s")
	if err == nil && sampleTime < 0 {
		err = fmt.Errorf("%s: sample_time_s is %g; give a time above zero", path, sampleTime)
	}
	if err != nil {
		return 0, s.errorf(key, "%w", err)
	}
	return sampleTime, nil
}

// limitIn returns the limit in a design's file that a section names, in the unit of the system's reference. It is 0 without a file or a limit.
func (s *Study) limitIn(path filePath, section string, system *model.System) (float64, error) {
	if path == "" {
		return 0, nil
	}
	own, other := export.LimitNameFor("A"), export.LimitNameFor("Nm")
	if system.Motor != nil {
		own, other = other, own
	}
	limit, err := export.ReadConstant(string(path), own)
	if err == nil && limit < 0 {
		err = fmt.Errorf("%s: %s is %g; give a limit above zero", path, own, limit)
	}
	if err != nil {
		return 0, s.errorf(section, "%w", err)
	}
	if foreign, _ := export.ReadConstant(string(path), other); limit == 0 && foreign != 0 {
		name, unit := system.Reference()
		return 0, s.errorf(section, "[%s]: %s brings %s, but this study's reference is a %s; give limit in %s, or design again with this study", section, path, other, name, unit)
	}
	return limit, nil
}

// overriddenLimit returns a warning if the study's own limit replaces a lower one in the file of a prefilter or a controller.
func (s *Study) overriddenLimit(system *model.System) []string {
	if l := s.doc.Loop; l != nil && l.Limit > 0 {
		for _, path := range []filePath{l.Prefilter.path, l.Controller.path} {
			if limit, _ := s.limitIn(path, "loop", system); limit > 0 && limit < 0.999*system.Limit {
				return []string{fmt.Sprintf("[loop] limit of %.4g replaces the limit of %.4g in %s, so the design does not give its life; remove limit from the study", l.Limit, limit, path)}
			}
		}
	}
	return nil
}

// halfUsedDesign returns a warning if a file holds both a governor and a schedule, and the study names it for only one of them.
func (s *Study) halfUsedDesign(system *model.System) []string {
	const format = "%s holds a %s too, and its life gain needs both; also give %s = %[1]q in %[4]s"
	if l := s.doc.Loop; l != nil && l.Governor != "" {
		if schedule, err := export.ReadSchedule(string(l.Governor)); err == nil && !reflect.DeepEqual(schedule, system.Converter.Schedule) {
			return []string{fmt.Sprintf(format, l.Governor, "schedule", "f_sw", "[converter]")}
		}
	} else if path := s.doc.Converter.FSw.path; path != "" {
		if _, err := export.ReadGovernor(string(path)); err == nil {
			return []string{fmt.Sprintf(format, path, "governor", "governor", "[loop]")}
		}
	}
	return nil
}
