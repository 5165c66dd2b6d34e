// Package design finds control that trades little for much life. [Shape] designs one of several structures:
// a prefilter, a controller of the current or of an outer loop, a schedule of the switching frequency, or a thermal governor.
//
// A linear design starts from an H2 or H∞ problem in which the damage weight W penalises the current. Every design is then
// tuned on the rainflow damage, and measured with the time-domain path: on its own missions, beside simple alternatives,
// and on missions that it has not seen.
//
// A tracking error is RMS(current − reference) over the reference's standard deviation, with the current read at the end of each step.
// With a motor, torque in Nm takes the place of current in A. Equal inputs give equal designs.
package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"example.org/wearbode/model"
)

// Shape designs one control for all the missions. An error in one mission is a [*MissionError].
// The system's Stages stay as they are: what leaves them is the reference that the design tracks.
func Shape(ctx context.Context, system model.System, missions []model.Mission, options Options) (*Result, error) {
	options.Structure = options.Structure.For(system)
	if err := cmp.Or(options.Check(), system.Check()); err != nil {
		return nil, err
	}
	if len(missions) == 0 {
		return nil, errors.New("a design needs at least one mission")
	}
	if options.Structure != All {
		if err := options.Structure.allowedBy(system); err != nil {
			return nil, err
		}
	}
	// The searches make many short-lived buffers on a small heap. With this one alive, the garbage collector runs far less often.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	var references []model.Mission
	for i, m := range slices.Concat(missions, options.HeldOut) {
		reference, release, err := system.Stages.Apply(ctx, m)
		if err != nil {
			return nil, &MissionError{i, err}
		}
		defer release()
		references = append(references, reference)
	}
	options = options.withDefaults()
	d, err := newData(ctx, system, references[:len(missions)], references[len(missions):], options)
	if err != nil {
		return nil, err
	}
	if options.Structure == All {
		return d.rank(ctx, options)
	}
	return d.design(ctx, options)
}

// design returns the result for one structure.
func (d *data) design(ctx context.Context, options Options) (*Result, error) {
	p, err := newProblem(ctx, d.seen, options, true)
	if err != nil {
		return nil, err
	}
	r, frontier := &Result{Options: p.Options, OverGiven: d.overGiven}, p.frontierErrors()
	progress := func(done int) {
		if p.Progress != nil {
			const setUp = 0.2 // what went before counts as this share of one design
			p.Progress((setUp + float64(done)) / (1 + setUp + float64(len(frontier))))
		}
	}
	progress(0)
	var s solution
	var heldOutErr error
	err = together(func() (err error) {
		r.Point, s, err = p.point(ctx, p.Error)
		return err
	}, func() error {
		if d.firstHalves != nil {
			r.HeldOut, heldOutErr = d.crossCheck(ctx, p.Options)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(options.HeldOut) > 0 {
		r.HeldOut, heldOutErr = d.unseen.check(ctx, r.System, p.Structure)
	}
	r.Synthesis = s.synthesis
	r.Warnings = p.warnings(r, s.warnings, cmp.Or(d.halvesErr, heldOutErr))
	for i, target := range frontier {
		progress(1 + i)
		point := r.Point
		if target != p.Error {
			if point, _, err = p.point(ctx, target); err != nil {
				r.Warnings = append(r.Warnings, fmt.Sprintf("the frontier has no design for the error %g: %v", target, err))
				continue
			}
		}
		point.System.Stages = d.stages
		r.Frontier = append(r.Frontier, point)
	}
	if r.System.Stages = d.stages; r.HeldOut != nil {
		r.HeldOut.System.Stages = d.stages
	}
	progress(1 + len(frontier))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, nil
}

// rank designs each structure that the system allows, and returns the best with all of them as its Ranking.
func (d *data) rank(ctx context.Context, options Options) (*Result, error) {
	allowed := slices.DeleteFunc(slices.Clone(structures), func(s Structure) bool {
		return s.allowedBy(d.seen.given) != nil || s == Feedback && options.Order < 2
	})
	var ranking []*Result
	var failures []string
	var failure error
	for i, s := range allowed {
		one := options
		if one.Structure = s; options.Progress != nil {
			one.Progress = func(share float64) { options.Progress((float64(i) + share) / float64(len(allowed))) }
		}
		r, err := d.design(ctx, one)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			failure, failures = cmp.Or(failure, err), append(failures, fmt.Sprintf("the structure %s is left out: %v", s, err))
			continue
		}
		ranking = append(ranking, r)
	}
	if len(ranking) == 0 {
		return nil, failure
	}
	// A design gets no credit for exceeding its bounds on the unseen missions, and one that has failed there comes last.
	anyHeldOut := slices.ContainsFunc(ranking, func(r *Result) bool { return r.HeldOut != nil })
	gain := func(r *Result) float64 {
		switch {
		case len(r.ExceededBounds()) > 0:
			return min(r.HeldOut.LifeGain, r.LifeGain)
		case r.HeldOut != nil:
			return r.HeldOut.LifeGain
		case anyHeldOut:
			return 0
		}
		return r.LifeGain
	}
	slices.SortStableFunc(ranking, func(a, b *Result) int { return cmp.Compare(gain(b), gain(a)) })
	best := *ranking[0]
	best.Ranking, best.Warnings = ranking, slices.Concat(best.Warnings, failures)
	return &best, nil
}
