package export

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"example.org/wearbode/device"
)

// LimitName names the [Constant], in A, to which a design's reference is clipped.
const LimitName = "limit_a"

// LimitNameFor is [LimitName] for a reference in a unit: "A", or "Nm" for a torque.
func LimitNameFor(unit string) string { return "limit_" + strings.ToLower(unit) }

// ReadConstant returns a [Constant] of a file that [Read] accepts, or 0 if it has none of that name.
func ReadConstant(path, name string) (float64, error) {
	top, err := readObject(path)
	if err != nil || top[name] == nil || string(top[name]) == "null" {
		return 0, err
	}
	value := top.numbers(name)
	if len(value) != 1 {
		return 0, fmt.Errorf("%s: %s must be one number", path, name)
	}
	return value[0], nil
}

// ReadSchedule returns the schedule of the switching frequency in a design's JSON file.
func ReadSchedule(path string) (*device.Schedule, error) {
	top, err := readObject(path)
	if err != nil && !errors.Is(err, errNoObject) {
		return nil, err
	}
	var schedule device.Schedule
	if err != nil || json.Unmarshal(top["schedule"], &schedule) != nil || len(schedule.Hz) == 0 {
		return nil, fmt.Errorf(`%s: this file has no schedule; it must hold {"schedule": {"current_a": [...], "hz": [...]}}`, path)
	}
	if err := top.checkVersion(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &schedule, nil
}

// ErrNoGovernor is the cause when [ReadGovernor] gets a file of another design.
var ErrNoGovernor = errors.New("this file has no governor; give the JSON file of a design with the structure governor")

// ReadGovernor returns the governor in a design's JSON file. It is nil where a fixed limit did as well: [ReadConstant] gives that limit.
func ReadGovernor(path string) (*device.Governor, error) {
	top, err := readObject(path)
	if errors.Is(err, errNoObject) {
		return nil, fmt.Errorf("%s: %w", path, ErrNoGovernor)
	} else if err != nil {
		return nil, err
	}
	governor, err := top.governor()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return governor, nil
}

func (o object) governor() (*device.Governor, error) {
	if err := o.checkVersion(); err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(o[string(Governor)], []byte("{")) {
		if strings.Contains(o.text("kind")+o.text("structure"), string(Governor)) && len(o.numbers(LimitNameFor("A")))+len(o.numbers(LimitNameFor("Nm"))) > 0 {
			return nil, nil
		}
		return nil, ErrNoGovernor
	}
	var governor device.Governor
	decoder := json.NewDecoder(bytes.NewReader(o[string(Governor)]))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&governor); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%s cannot be a %s", wrong.Field, wrong.Value)
		}
		return nil, fmt.Errorf("the governor: %s; correct it, or export the design again", strings.TrimPrefix(err.Error(), "json: "))
	}
	return &governor, governor.Check()
}
