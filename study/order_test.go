package study_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
	"example.org/wearbode/transfer"
)

// lags returns a stable system of an order, with a gain of 1.
func lags(order int) transfer.System {
	tau := make([]float64, order)
	for k := range tau {
		tau[k] = 1 / float64(100+k)
	}
	return transfer.Foster(slices.Repeat([]float64{1 / float64(order)}, order), tau)
}

func TestEachKeyRefusesTooHighAnOrder(t *testing.T) {
	const order = transfer.MaxOrder + 1
	matrices := string(expect.Must(json.Marshal(lags(order))))
	keys := []string{"loop.controller", "loop.closed_loop", "loop.prefilter", "outer.plant", "outer.controller"}
	for _, given := range []string{
		write(t, "large.json", matrices),
		strings.NewReplacer(`"`, "", ":", "=").Replace(matrices),
		"{num=[1],den=[0,1" + strings.Repeat(",1", order) + "]}",
	} {
		for _, key := range keys {
			_, err := bindOuter(t, key+"="+given)
			expect.Error(t, err, "outer.toml", key, "501 states", "limit is 500", "reduce")
		}
	}
}

func TestTheLibraryRefusesTooHighAnOrder(t *testing.T) {
	large := lags(transfer.MaxOrder + 1)
	_, errLoop := transfer.Loop{Prefilter: &large}.ClosedLoop()
	_, errRoots := transfer.ZPK{Poles: slices.Repeat([]complex128{-1}, large.Order()), Gain: 1}.System()
	system := expect.Must(bindOuter(t)).System
	system.Outer = &model.OuterLoop{Plant: large, Kp: 1}
	for _, err := range []error{errLoop, errRoots, system.Check()} {
		expect.Error(t, err, "limit is 500")
	}
}

func TestSystemsAtTheHighestOrderCanBeJoined(t *testing.T) {
	testenv.Slow(t)
	file := write(t, "large.json", string(expect.Must(json.Marshal(lags(transfer.MaxOrder)))))
	var overrides []study.Override
	for _, set := range []string{"loop.prefilter=" + file, "loop.closed_loop=" + file} {
		overrides = append(overrides, expect.Must(study.ParseOverride(set)))
	}
	s := expect.Must(study.LoadWith(testenv.Root("testdata", "dc.toml"), overrides...))
	c := expect.Must(s.Bind(study.Columns{Step: 0.1, Values: []float64{20, 80, 50}}, study.Options{}))
	closed := expect.Must(c.System.Loop.ClosedLoop())
	expect.Near(t, fmt.Sprint("the gain at order ", closed.Order()), expect.Must(closed.DCGain()), 1, 1e-9)
}
