package control

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.org/wearbode/drive"
	"example.org/wearbode/internal/num"
	"example.org/wearbode/internal/spool"
	"example.org/wearbode/model"
)

// TorqueLimit says where a motor cannot give the torque that is asked for.
type TorqueLimit struct {
	Share float64 // of the time, from 0 to 1
	First float64 // s from the start to the first such step
	// At the step that lacks most torque: what was asked for in Nm, and what the motor does.
	Asked float64
	Worst drive.State
}

// add takes a step at a time in s, which is a share of the pass.
func (l *TorqueLimit) add(time, share, asked float64, s *drive.State) {
	if l.Share == 0 {
		l.First = time
	}
	if l.Share == 0 || math.Abs(asked-s.Torque) > math.Abs(l.Asked-l.Worst.Torque) {
		l.Asked, l.Worst = asked, *s
	}
	l.Share = min(l.Share+share, 1)
}

// throughMotor turns a mission of torque and speed into one of the inverter.
func throughMotor(ctx context.Context, system *model.System, in model.Mission) (out Points, release func(), err error) {
	const budget = 4 << 20 // bytes of memory for each signal; the rest goes to a temporary file
	out.Mission = in
	out.Speed, out.ID = nil, nil
	signals := [...]*model.Signal{&out.Current, &out.FOut, &out.ModulationIndex, &out.Angle, &out.Phase, &out.Torque}
	var stores [len(signals)]*spool.Array[float64]
	for i, signal := range signals {
		stores[i] = spool.New[float64](budget)
		*signal = stores[i]
	}
	release = func() {
		for _, store := range stores {
			_ = store.Close() // nothing is lost if a temporary file does not close
		}
	}
	motor, converter, n, first := system.Motor, &system.Converter, in.Current.Len(), 0
	err = process(ctx, in, 0, func(torque []float64) error {
		size := len(torque)
		speed, vDC, iD := make([]float64, size), make([]float64, size), make([]float64, size)
		err := cmp.Or(readOr(in.Speed, motor.Speed, speed, first), readOr(in.VDC, converter.VDC, vDC, first), readOr(in.ID, 0, iD, first))
		var chunk [len(signals)][]float64
		for k := 0; k < size && err == nil; k++ {
			s := motor.WithID(torque[k], speed[k], iD[k])
			if !num.Finite(s.VD+s.VQ+vDC[k]) || vDC[k] < 0 {
				return fmt.Errorf("sample %d has a speed of %g rad/s, a DC voltage of %g V and an i_d of %g A, with which the motor has no state; check those columns", first+k+1, speed[k], vDC[k], iD[k])
			}
			if in.ID == nil {
				s = motor.Solve(torque[k], speed[k], motor.MaxVoltage(converter, vDC[k]))
			}
			if s.Limited {
				out.Limited.add(float64(first+k)*in.Step, 1/float64(n), torque[k], &s)
			}
			p := s.Point(vDC[k])
			for i, value := range [len(signals)]float64{p.Current, motor.Frequency(speed[k]), p.ModulationIndex, p.Angle, s.Phase(), s.Torque} {
				chunk[i] = append(chunk[i], value)
			}
		}
		for i, store := range stores {
			err = cmp.Or(err, store.Append(chunk[i]))
		}
		first += size
		return err
	})
	if err != nil {
		release()
		return out, nil, err
	}
	return out, release, nil
}
