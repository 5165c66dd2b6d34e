package main

import (
	"path/filepath"
	"testing"

	"example.org/wearbode/internal/testenv"
)

func measuredTrips(t testing.TB) []string {
	t.Helper()
	trips, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "drives"), "*.csv"))
	if len(trips) == 0 {
		t.Fatal("there is no measured trip")
	}
	return trips
}

func BenchmarkMeasuredTrips(b *testing.B) {
	for _, trip := range measuredTrips(b) {
		b.Run(filepath.Base(trip), func(b *testing.B) {
			for b.Loop() {
				invokeJSON(b, "validate", trip, "--study", testenv.Root("testdata", "motor.toml"))
			}
		})
	}
}
