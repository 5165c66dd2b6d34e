package validate

import (
	"fmt"

	"example.org/wearbode/lifetime"
	"example.org/wearbode/spectral"
)

// qualify adjusts a verdict on the record of Tj for what that record does not show.
func (e *estimator) qualify(d *Spectral) {
	if e.options.Simulation.Span && d.Damage > 0 && dependsOnTime(d.Linear.Law) {
		d.Verdict = spectral.Verdict{Trust: spectral.Unreliable, Reason: "The spectral path takes t_on as the dwell, " +
			"so it promises nothing about damage counted with the span; run wearbode simulate for that."}
	}
}

func dependsOnTime(law lifetime.PowerLaw) bool { return law.OnTimeFactor(0.1) != law.OnTimeFactor(1) }

func (r *Result) warnOfUnreliable() {
	if verdict := r.Devices[r.Weakest()].Verdict; verdict.Trust == spectral.Unreliable {
		r.Warnings = append(r.Warnings, "the spectral estimate is unreliable. "+verdict.Reason)
	}
}

func (r *Result) warnOfBrokenPromise() {
	d := r.Devices[r.Weakest()]
	if ratio := r.Ratio(r.Weakest(), d.Method); max(ratio, 1/ratio) > d.Verdict.Trust.Promise() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the spectral estimate is %.3g times the rainflow damage, "+
			"which is further off than %q promises; use the rainflow figure", ratio, d.Verdict.Trust))
	}
}
