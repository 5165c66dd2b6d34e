// Package correction turns what package spectral measures into the damage of the α-norm. It holds
// the fitted constants, and is apart from spectral so that the calibration can try other values.
//
// A damage is a share of life per second, in 1/s.
package correction

// Constants are the fitted numbers of the α-norm. None has a unit.
type Constants struct {
	// Of a wide band; see [Bandwidth.Gain] and [Bandwidth.OnTimeGain].
	Growth, ByCollected, ByMerged, ByBreadth, ByAlpha, WideOnTime float64
	// Of steps and peaks; see [Measures.Norm].
	Edges, Peaks float64
	// Of the limits from the window bound; see [Measures.Limits].
	Missed, SmoothMissed, EdgeScale, SkewScale float64
	// Of the heating time; see [Measures.OnTimeGain].
	SkewOnTime float64
}

// Fitted holds the constants that this command prints. It fits them to synthetic loads only.
//
//	go run ./spectral/internal/calibrate
var Fitted = Constants{
	Growth: 2.37, ByCollected: 0.984, ByMerged: 0.472, ByBreadth: 0.269, ByAlpha: 0.449, WideOnTime: 0.698,
	Edges: 0.679, Peaks: 0.13,
	Missed: 0.106, SmoothMissed: 0.336, EdgeScale: 0.0894, SkewScale: 0.245,
	SkewOnTime: 1.83,
}

// referenceAlpha is the exponent at which the terms that depend on it have a scale of 1. It is about that of the Semikron laws.
const referenceAlpha = 4.3

// LeastAlpha is the exponent below which the corrections are not calibrated.
const LeastAlpha = 2.5
