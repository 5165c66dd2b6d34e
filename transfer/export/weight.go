package export

import (
	"fmt"

	"example.org/wearbode/transfer"
)

// ForWeight returns the model of a fit of w, with the constants that turn its
// output into damage and the formula that does so. input is the unit of the
// signal that the weight applies to: "W" for loss, "A" for current, or "Nm" for torque.
func ForWeight(w *transfer.Weight, fit transfer.Fit, input string) Model {
	law := w.Law()
	return Model{
		Kind: Weight, Title: "Damage weight W", Unit: "K·Hz^(1/α)/" + input,
		System: fit.System, Scale: fit.Scale, Low: fit.Low, High: fit.High, Exact: w.At,
		Notes: []string{
			fmt.Sprintf("The system A, B, C, D is stable and minimum phase, and has a peak gain of 1. "+
				"Its magnitude times scale is within %.3g dB of |W| from %g to %g Hz.", fit.MaxErrorDB, fit.Low, fit.High),
			fmt.Sprintf("Drive it with a Gaussian signal in %s, less its mean, and let r be the RMS of its output. Then", input),
			"damage per second = damage_constant * (scale * r)^alpha",
			"For a signal that is white noise of unit intensity through a filter F, so that its one-sided PSD " +
				"per Hz is 2 |F|^2, r is the H2 norm of the system in series with F.",
		},
		Constants: []Constant{
			{"alpha", law.Alpha, "the exponent of the law N = law_k * swing^-alpha * h(t_on)"},
			{"law_k", law.K, "that law's factor, in cycles K^alpha"},
			{"damage_constant", law.GaussianDamage(1), "gamma(1 + alpha/2) * sqrt(8)^alpha / law_k, in K^-alpha"},
			{"peak_hz", w.Peak(), "where the exact |W| is largest"},
			{"band_low_hz", fit.Low, "the lower end of the fitted band"},
			{"band_high_hz", fit.High, "the upper end of the fitted band"},
			{"max_error_db", fit.MaxErrorDB, "the worst error in that band"},
			{"max_damage_factor", fit.DamageFactor(law.Alpha), "the same as a factor in damage"},
		},
	}
}
