package timedomain

import (
	"context"
	"fmt"
	"math"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/subdivide"
	"example.org/wearbode/model"
)

// Substeps returns the number of equal parts in which [Simulate] runs each step of a mission.
// It is above 1 where a loop or a governor moves the current so much within a step that the damage depends on it.
func Substeps(ctx context.Context, system model.System, mission model.Mission) (int, error) {
	s := &setup{system: system, mission: mission}
	release, err := s.divideSteps(ctx)
	if err != nil {
		return 0, err
	}
	release()
	return s.substeps, nil
}

// divideSteps checks the system and the mission, applies System.Stages, and divides the steps for the other stages.
func (s *setup) divideSteps(ctx context.Context) (release func(), err error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	staged, release, err := s.system.Stages.Apply(ctx, s.mission)
	if err != nil {
		return nil, err
	}
	s.reference, s.mission, s.system.Stages = s.mission.Current, staged, nil
	if err := s.chooseSubsteps(ctx); err != nil {
		release()
		return nil, err
	}
	s.reference, s.mission = subdivide.Held(s.reference, s.substeps), subdivide.Mission(s.mission, s.substeps)
	return release, nil
}

func (s *setup) chooseSubsteps(ctx context.Context) (err error) {
	if s.options.Substeps < 0 {
		return fmt.Errorf("Options.Substeps is %d; give the number of parts of each step, or 0 to have it chosen", s.options.Substeps)
	}
	p := &pilot{setup: s, updates: 1}
	if s.system.Outer != nil {
		// The controller keeps the sample time that it has in whole steps.
		dynamics, err := control.AnalyseOuter(s.system, s.mission.Step)
		if err != nil {
			return err
		}
		if err := control.CheckOuter(ctx, s.system, s.mission); err != nil {
			return err
		}
		outer := *s.system.Outer
		outer.SampleTime, s.system.Outer = dynamics.SampleTime, &outer
		p.updates = max(int(math.Round(s.mission.Step/outer.SampleTime)), 1)
	}
	parts := float64(s.options.Substeps)
	if parts == 0 {
		if parts, err = p.choose(ctx); err != nil {
			return err
		}
	}
	if steps := parts * float64(s.mission.Current.Len()); parts > 1 && steps > subdivide.MaxSteps {
		return fmt.Errorf("the control moves the current within each step of %.4g s, "+
			"so the simulation needs steps of %.3g s; "+
			"that makes %.3g in one pass, and the limit is %d; split the profile into shorter ones, "+
			"or leave [loop] out if the real load changes too slowly for it to matter",
			s.mission.Step, s.mission.Step/parts, steps, subdivide.MaxSteps)
	}
	s.substeps = int(parts)
	return nil
}
