package lifetime

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 100_000 {
		x := (2*random.Float64() - 1) * []float64{1e-3, 1, 50, 705}[k%4]
		if got, want := exp(x), math.Exp(x); !(math.Abs(got/want-1) < 1e-15) {
			t.Fatalf("exp(%g) is %g, want %g", x, got, want)
		}
	}
	if exp(0) != 1 || exp(math.Inf(-1)) != 0 || !math.IsInf(exp(800), 1) || !math.IsNaN(exp(math.NaN())) {
		t.Error("a special value is wrong")
	}
}

func TestLog(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 100_000 {
		x := math.Exp((2*random.Float64() - 1) * []float64{1e-3, 1, 50, 740}[k%4])
		if got, want := log(x), math.Log(x); !(math.Abs(got-want) < 1e-15*max(math.Abs(want), 1)) && got != want {
			t.Fatalf("log(%g) is %g, want %g", x, got, want)
		}
	}
	if !math.IsInf(log(0), -1) || !math.IsInf(log(math.Inf(1)), 1) || !math.IsNaN(log(-1)) || !math.IsNaN(log(math.NaN())) {
		t.Error("a special value is wrong")
	}
}

func TestAddEachEqualsAdd(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range []string{"semikron-baseplate", "skim63", "cips08", "lesit"} {
		one, each := NewMiner(testLaw(name, nil)), NewMiner(testLaw(name, nil))
		var swing, mean, tOn, count, damage, want [200]float64
		for k := range swing {
			swing[k], mean[k], tOn[k], count[k] = max(160*random.Float64()-10, 0), 150*random.Float64(), math.Exp(12*random.Float64()-7), float64(k%3)
			want[k] = one.law.Damage(swing[k], mean[k], tOn[k])
			one.Add(swing[k], mean[k], tOn[k], count[k])
		}
		each.AddEach(swing[:], mean[:], tOn[:], count[:], damage[:])
		if damage != want || math.Abs(each.Damage()/one.Damage()-1) > 1e-14 || math.Abs(each.UntestedShare()-one.UntestedShare()) > 1e-14 {
			t.Errorf("%s: the damage is %g with a share of %g untested, want %g and %g", name, each.Damage(), each.UntestedShare(), one.Damage(), one.UntestedShare())
		}
		if got, want := each.UntestedReason(), one.UntestedReason(); got != want {
			t.Errorf("%s: the reason is %q, want %q", name, got, want)
		}
	}
}

func BenchmarkMiner(b *testing.B) {
	miner := NewMiner(testLaw("semikron-baseplate", nil))
	for k := 0; b.Loop(); k++ {
		miner.Add(1+float64(k%64), 80, 0.1+float64(k%7), 1)
	}
}

func BenchmarkAddEach(b *testing.B) {
	for name, least := range map[string]float64{"ripple": 1, "tested": 55} {
		b.Run(name, func(b *testing.B) {
			miner := NewMiner(testLaw("semikron-baseplate", nil))
			var swing, mean, tOn, count, damage [128]float64
			for k := range swing {
				swing[k], mean[k], tOn[k], count[k] = least+float64(k%16), 80, least/100, 1
			}
			for b.Loop() {
				miner.AddEach(swing[:], mean[:], tOn[:], count[:], damage[:])
			}
		})
	}
}
