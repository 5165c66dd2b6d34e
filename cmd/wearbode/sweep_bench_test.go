package main

import (
	"testing"
	"time"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/testenv"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

// BenchmarkSweep times a whole sweep of 100 variants, in units of one run. That is the command simulate without
// its start-up; or the simulation alone, on a profile that has been read.
func BenchmarkSweep(b *testing.B) {
	dc := testenv.Root("testdata", "dc.toml")
	for _, c := range []struct{ name, profile, study string }{
		{"dc-2000", wavyProfile(b, "i", 2000, 80), dc},
		{"dc-200000", wavyProfile(b, "i", 200_000, 80), dc},
		{"loop", testenv.Root("examples", "drive.csv"), testenv.Root("examples", "study.toml")},
		{"inverter", testenv.Root("examples", "drive.csv"), testenv.Root("examples", "inverter.toml")},
		{"motor", testenv.Root("examples", "hills.csv"), testenv.Root("examples", "cruise.toml")},
	} {
		b.Run(c.name, func(b *testing.B) {
			bulk.CollectLessOften() // as a sweep does, so that the single runs have the same advantage
			opened := expect.Must(expect.Must(study.Load(c.study)).Open(b.Context(), c.profile, study.Options{}))
			defer release(opened)
			var sweep, command, simulation time.Duration
			add := func(sum *time.Duration, runs int, work func()) {
				start := time.Now()
				for range runs {
					work()
				}
				*sum += time.Since(start) / time.Duration(runs)
			}
			succeed := func(args ...string) {
				if status, _, stderr := invoke(b, append(args, c.profile, "--study", c.study, "--json")...); status != exitDone {
					b.Fatal(stderr)
				}
			}
			simulate := func() {
				expect.Must(timedomain.Simulate(b.Context(), opened.System, opened.Mission, timedomain.Options{}))
			}
			for b.Loop() {
				add(&sweep, 1, func() {
					succeed("sweep", "--vary", "converter.f_sw=-20%..+20%/10", "--vary", "cooling.ambient=30..48/10")
				})
				add(&command, 20, func() { succeed("simulate") })
				add(&simulation, 20, simulate)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(sweep.Seconds()*1e3/float64(b.N), "ms/sweep")
			b.ReportMetric(float64(sweep)/float64(command), "commands/sweep")
			b.ReportMetric(float64(sweep)/float64(simulation), "simulations/sweep")
		})
	}
}
