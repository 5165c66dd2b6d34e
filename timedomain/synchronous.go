package timedomain

import (
	"math"
	"math/cmplx"
)

// synchronousLoad finds the part of a load that moves in step with the output, as an offset or an unbalance of the phase currents
// gives it. That part heats the same positions in every period. Strong noise has such a part too, for a while.
type synchronousLoad struct {
	mean      float64       // of the load, over about two periods; NaN outside short steps at speed
	harmonics [3]complex128 // half the amplitudes of the rest, at the output frequency and its multiples
}

// leastSynchronous is the amplitude, as a share of the peak load, from which such steps are stepped through. It changes
// the damage by about 5 %. It is a chosen value, guarded by TestALoadInStepWithTheOutputIsSteppedThrough.
const leastSynchronous = 0.01

// unitCircle holds evenly spaced points, for the phase of the output.
var unitCircle = func() (points [64]complex128) {
	for k := range points {
		points[k] = cmplx.Rect(1, 2*math.Pi*float64(k)/float64(len(points)))
	}
	return points
}()

// mark sets the field synchronous of each step.
func (l *synchronousLoad) mark(r *stepRule, steps []operatingPoint) {
	const leastPeriods, timeConstants = 8, 4 // over which the noise averages out
	step, slow, mostShare := r.mission.Step, r.slow, r.mission.Step/(timeConstants*r.deviceTau)
	// The load stands for the loss: it goes with the current, and in parts with the switching and with the flow of power.
	perAmpere, perSwitching := 0.32/max(r.inputs.peakCurrent, 1e-9), 1/max(r.inputs.maxVDC*r.inputs.maxFSw, 1e-9)
	mean, first, second, third := l.mean, l.harmonics[0], l.harmonics[1], l.harmonics[2]
	for k := range steps {
		op := &steps[k]
		periods := op.f * step
		if op.synchronous = 0; periods >= 1 || op.f < slow {
			mean = math.NaN()
			continue
		}
		flow := op.ModulationIndex * (1 - math.Abs(math.Abs(math.Abs(op.Angle)-math.Pi)-math.Pi)*(2/math.Pi)) // about m cos φ
		load := perAmpere * math.Abs(op.Current) * (1.5 + op.VDC*op.FSw*perSwitching + flow*math.Copysign(1, op.Current))
		if math.IsNaN(mean) {
			mean, first, second, third = load, 0, 0, 0
		}
		share, rest := mostShare, load-mean
		if periods < leastPeriods*share {
			share = periods * (1.0 / leastPeriods)
		}
		at, keep, add := int(op.turn*float64(len(unitCircle))), 1-share, share*rest
		follow := func(sum complex128, at int) complex128 {
			point := &unitCircle[at&(len(unitCircle)-1)]
			return complex(keep*real(sum)+add*real(*point), keep*imag(sum)+add*imag(*point))
		}
		mean, first, second, third = mean+periods/2*rest, follow(first, at), follow(second, 2*at), follow(third, 3*at)
		const least = leastSynchronous * leastSynchronous / 4
		if square(first) > least || square(second) > least || square(third) > least {
			op.synchronous = float32(2 * math.Sqrt(square(first)+square(second)+square(third)) / max(mean, leastSynchronous))
		}
	}
	l.mean, l.harmonics = mean, [3]complex128{first, second, third}
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
