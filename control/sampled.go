package control

import (
	"context"
	"fmt"
	"math"

	"example.org/wearbode/model"
	"example.org/wearbode/transfer"
)

// sampled is a stage as firmware runs it: it reads its input once in each
// period, and holds its output. The stage behind it acts in continuous time.
type sampled struct {
	stage  model.Stage
	period float64     // s
	behind model.Chain // may be empty
	// whole is both in continuous time. In steps that are longer than the period, it is
	// closer to them than a stage that would hold its output for a whole step.
	whole model.Stage
}

func (s sampled) String() string { return fmt.Sprintf("%s, sampled every %g s", s.whole, s.period) }

func (s sampled) Linearise(input float64) (t transfer.System, output float64, err error) {
	return s.whole.Linearise(input)
}

func (s sampled) Apply(ctx context.Context, in model.Mission) (out model.Mission, release func(), err error) {
	const rounding = 1e-6
	steps := s.period / in.Step
	if steps < 1-rounding {
		return s.whole.Apply(ctx, in)
	}
	// Each sample reads the step in which it falls, and each step gets the output at its middle.
	n := in.Current.Len()
	samples := int(math.Ceil(float64(n) / steps * (1 - rounding/float64(n))))
	read := model.Mission{Step: s.period, Once: in.Once, Current: picked{in.Current, samples, steps, rounding}}
	written, releaseStage, err := s.stage.Apply(ctx, read)
	if err != nil {
		return out, nil, err
	}
	in.Current = picked{written.Current, n, 1 / steps, 0.5 / steps}
	out, releaseBehind, err := s.behind.Apply(ctx, in)
	if err != nil {
		releaseStage()
		return out, nil, err
	}
	return out, func() { releaseBehind(); releaseStage() }, nil
}

// picked is a signal of n samples. Sample k is that of the source at offset + k stride, rounded down.
type picked struct {
	source         model.Signal
	n              int
	stride, offset float64
}

func (p picked) Len() int { return p.n }

func (p picked) ReadAt(dst []float64, first int) error {
	const chunkLen = 8192
	last := p.source.Len() - 1
	index := func(k int) int { return min(int(p.offset+float64(first+k)*p.stride), last) }
	var chunk []float64
	from := 0
	for k := range dst {
		i := index(k)
		if i >= from+len(chunk) {
			from, chunk = i, make([]float64, min(chunkLen, index(len(dst)-1)-i+1))
			if err := p.source.ReadAt(chunk, from); err != nil {
				return err
			}
		}
		dst[k] = chunk[i-from]
	}
	return nil
}
