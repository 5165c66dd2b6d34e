package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/app"
	"example.org/wearbode/internal/designtext"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/transfer/export"
)

func designCommand() command {
	return command{
		name:     "design",
		operands: "PROFILE...",
		summary:  "shape the current loop: trade tracking for life",
		details: "By default the study's loop stays, and gets a filter on its reference. The gain in life is counted by rainflow, " +
			"beside a slower PI, a smaller reference and a current limit at the same error. Several profiles share one design.",
		examples: []string{
			"wearbode design drive.csv --study study.toml --error 0.1 --out prefilter.json --report design.html",
			"wearbode design drive.csv --study study.toml --with-limit --out shaper.h --sample-time 1e-4",
			"wearbode design city.csv motorway.csv --study study.toml --structure feedback --out controller.m",
		},
		define: func(flags *pflag.FlagSet) action {
			var r app.DesignRequest
			designFlags(flags, &r.Options)
			exportFlags(flags, &r.Export, "the filter or the controller")
			flags.StringArrayVar(&r.OutClosedLoop, "out-closed-loop", nil, "write the closed loop to this `FILE`, in the same formats")
			flags.StringArrayVar(&r.OutPlant, "out-plant", nil, "write the generalised plant, for h2syn or hinfsyn, to this `FILE`")
			flags.StringVar(&r.Report, "report", "", "write the frontier and its plots to an HTML `FILE`")
			flags.StringVar(&r.Spectrum.Path, "psd", "", "take the reference's spectrum from the PSD in `FILE` (Hz, A²/Hz); it needs no profile")
			mean := flags.Float64("mean", 0, "with --psd and no profile, the mean current in `A`")
			inputFlags(flags, &r.Inputs)
			onTimeFlag(flags, &r.Options.Span)
			return func(c *call) error {
				r.Profiles, r.Spectrum.Mean = c.operands, given(c, "mean", mean)
				write := func(text *strings.Builder, result *app.DesignResult) { writeDesign(text, result, r.Export.Out) }
				return finish(c, cmp.Or(checkDesignFlags(c), c.checkExportFlags()), r.Run, write)
			}
		},
	}
}

func designFlags(flags *pflag.FlagSet, o *design.Options) {
	flags.Float64Var(&o.Error, "error", design.DefaultError, "the tracking error `E` to allow: RMS over the reference's standard deviation")
	flags.StringVar((*string)(&o.Method), "method", string(design.H2), "the norm of the synthesis: `h2|hinf`")
	flags.StringVar((*string)(&o.Structure), "structure", string(design.Prefilter), "`prefilter|feedback`: add a prefilter, or replace the controller")
	flags.BoolVar(&o.WithLimit, "with-limit", false, "tune a current limit together with the loop")
	flags.IntVar(&o.Order, "order", design.DefaultOrder, "at most `N` states in the filter or the controller")
	flags.Float64Var(&o.Slowest, "slowest", 0, "the slowest time constant to allow, in `SECONDS`; by default the profile's duration")
	flags.Float64Var(&o.MaxSensitivity, "max-sensitivity", design.DefaultMaxSensitivity, "under feedback, the largest peak `MS` of the sensitivity")
	flags.Float64Var(&o.MaxEffort, "max-effort", 0, "under feedback, the most `V/A` from reference to voltage; by default the study's own")
	flags.BoolVar(&o.Unpolished, "no-polish", false, "stop at the reduced H2 or H∞ result")
	flags.BoolVar(&o.Frontier, "frontier", false, "design for a range of errors too; --report does so anyway")
}

func checkDesignFlags(c *call) error {
	// To the library a zero is the default.
	for _, name := range []string{"error", "method", "structure", "order", "slowest", "max-sensitivity", "max-effort"} {
		if c.givenAsZero(name) {
			return usage.Errorf("--%s cannot be %q; see \"wearbode help design\"", name, c.flags.Lookup(name).Value)
		}
	}
	switch {
	case len(c.operands) > 0:
		return c.refuse("to a profile, which has its own", "mean")
	case !c.flags.Changed("psd"):
		return usage.Errorf(`design needs a PROFILE, or --psd; see "wearbode help design"`)
	}
	return c.refuseForPSD()
}

func writeDesign(text *strings.Builder, r *app.DesignResult, out []string) {
	p := r.Found.Point
	line(text, "Life gain", "%s by rainflow at %s tracking error (predicted %s)", designtext.Times(r.LifeGain), output.Percent(r.Error), designtext.Times(r.PredictedLifeGain))
	line(text, "Verdict", "%s", r.Verdict)
	if designtext.AdvisesLimit(p, r.Found.Options) {
		line(text, "", "--with-limit tunes a limit and the loop together.")
	}
	line(text, "Design", "%s", designtext.Description(p))
	if p.Robustness != nil {
		line(text, "Margins", "%s", designtext.Margins(p.Robustness))
	}
	label := "Plain"
	for _, a := range designtext.Alternatives(p) {
		line(text, label, "%s by %s: %s", designtext.Times(a.LifeGain), a.Name, a.Setting)
		label = ""
	}
	if p.System.Converter.Inverter() {
		var ripple, all float64
		for _, o := range r.Profiles {
			ripple, all = ripple+o.After.RippleDamage, all+o.After.Damage
		}
		line(text, "Device", "the %s is the weakest; the ripple at the output frequency does %.1f %% of the damage that is left", r.Weakest, 100*ripple/all)
	}
	label = "Profile"
	for _, o := range r.Profiles {
		line(text, label, "%s: life from %s to %s, peak Tj from %.1f to %.1f °C, error %s", o.File,
			lifeCell(app.Life{LifeYears: o.Before.LifeYears, Km: o.Before.LifeKm}), lifeCell(app.Life{LifeYears: o.After.LifeYears, Km: o.After.LifeKm}), o.Before.TjMax, o.After.TjMax, output.Percent(o.Error))
		label = ""
	}
	line(text, "Next", "%s", nextStep(r, out))
	writeFrontier(text, r)
}

func writeFrontier(text *strings.Builder, r *app.DesignResult) {
	if len(r.Frontier) == 0 {
		return
	}
	rows := [][]string{designtext.FrontierHeader(r.Found.Point)}
	for _, p := range r.Found.Frontier {
		rows = append(rows, designtext.FrontierRow(p))
	}
	text.WriteString("\n")
	for _, row := range rows {
		for i, cell := range row {
			fmt.Fprintf(text, "%*s", max(len(rows[0][i]), 6)+2, cell)
		}
		text.WriteString("\n")
	}
}

// nextStep says how a study names the design, given the files of --out.
func nextStep(r *app.DesignResult, out []string) string {
	key, detail := export.Prefilter, ""
	if r.Controller != nil {
		key, detail = export.Controller, ", in place of bandwidth, kp and ki"
	}
	i := slices.IndexFunc(out, func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".json") })
	if i < 0 {
		return fmt.Sprintf("--out %s.json writes the design, for a study to name and for validate to check on other profiles", key)
	}
	if r.Found.Options.WithLimit {
		detail += " (the file brings its limit, unless the study sets one)"
	}
	return fmt.Sprintf("to validate it on other profiles, put %s = %q under [loop] in the study%s", key, out[i], detail)
}
