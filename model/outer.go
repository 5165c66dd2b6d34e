package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.org/wearbode/internal/num"
	"example.org/wearbode/transfer"
)

// OuterLoop is a speed, DC-link or power loop around the current loop:
//
//	y = Plant (i − d),   reference of the current = K (r − y), limited, with anti-windup
//
// The mission is the load d, as the current that would balance it, or else the reference r. The other is zero.
// K is sampled by Tustin's rule. It reads the error at the start of a step, and its output is held.
// With a motor, torque in Nm takes the place of current in A.
type OuterLoop struct {
	Plant      transfer.System  // from A to the unit of y
	Kp, Ki     float64          // A, and A/s, for each unit of y
	Controller *transfer.System // K, in place of Kp and Ki
	Limit      float64          // A, on the output of K; 0 for none
	SampleTime float64          // s; 0 takes the mission's step
	Reference  bool             // the mission is r, in the unit of y
}

// OuterError is the error r − y of an [OuterLoop] over one pass, in the unit of y.
type OuterError struct {
	RMS  float64 `json:"rms_error"`
	Peak float64 `json:"peak_error"`
	// LongestAtLimit is the longest time in s for which the controller's output stays at its limit.
	LongestAtLimit float64 `json:"longest_at_limit_s"`
}

// Compensator returns K, whether it was given as gains or as a system.
func (o *OuterLoop) Compensator() transfer.System {
	if o.Controller != nil {
		return *o.Controller
	}
	return transfer.PI(o.Kp, o.Ki)
}

// check returns an error that starts with the study key of a value that cannot be.
func (o *OuterLoop) check() error {
	switch gains := o.Kp != 0 || o.Ki != 0; {
	case !num.Finite(o.Kp) || !num.Finite(o.Ki) || o.Kp*o.Ki < 0:
		return fmt.Errorf("kp is %g and ki is %g; give finite gains of the same sign", o.Kp, o.Ki)
	case gains && o.Controller != nil:
		return errors.New("controller replaces kp and ki; keep either the controller or the gains")
	case !gains && o.Controller == nil:
		return errors.New("there is no controller; give kp and ki, or a controller")
	case !(o.Limit >= 0) || math.IsInf(o.Limit, 0):
		return fmt.Errorf("limit is %g; give the largest output of the controller, above zero", o.Limit)
	case !(o.SampleTime >= 0) || math.IsInf(o.SampleTime, 0):
		return fmt.Errorf("sample_time is %g; give it in seconds, above zero", o.SampleTime)
	}
	for i, s := range []transfer.System{o.Plant, o.Compensator()} {
		key := []string{"plant", "controller"}[i]
		if err := cmp.Or(s.CheckOrder(), s.Check()); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		if s.Inputs() != 1 || s.Outputs() != 1 {
			return fmt.Errorf("%s has %d inputs and %d outputs; give a system with one of each", key, s.Inputs(), s.Outputs())
		}
	}
	return nil
}
