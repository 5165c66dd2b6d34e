package app

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/wearbode/design"
	"example.org/wearbode/internal/table"
	"example.org/wearbode/internal/usage"
	"example.org/wearbode/model"
	"example.org/wearbode/profile"
	"example.org/wearbode/report"
	"example.org/wearbode/study"
	"example.org/wearbode/validate"
)

// DesignRequest asks for one design for all its profiles.
type DesignRequest struct {
	Inputs
	Options    design.Options
	ErrorGiven bool // Options.Error is the user's own, and not a client's default
	// Spectrum, if it has a path, is the PSD of the reference that the synthesis uses. Without profiles it gives the mission too.
	Spectrum                Spectrum
	Check                   []string // paths of profiles that the design does not see
	Export                  Export   // of the design; an empty Discretise chooses the method
	OutClosedLoop, OutPlant []string // paths of more exports, in the same forms
	Report                  string   // path of an HTML page
}

// Run makes the design.
func (r *DesignRequest) Run(j *Job) (*DesignResult, error) {
	if err := r.Options.Check(); err != nil {
		return nil, usage.Wrap(err)
	}
	if err := cmp.Or(r.protect(j), j.Files.Protect(append([]string{r.Spectrum.Path}, r.Check...)...), r.reserveFiles(j)); err != nil {
		return nil, err
	}
	read := r.readProfiles
	if len(r.Profiles) == 0 {
		read = r.readSpectrum
	}
	var set, unseen missionSet
	defer set.release()
	defer unseen.release()
	options := r.Options
	s, err := read(j, &set, &options)
	if err != nil {
		return nil, err
	}
	options.Structure = options.Structure.For(set.system)
	if err := cmp.Or(usage.Wrap(options.Check()), r.checkExports(set.system, &options), r.readChecks(j, s, &unseen)); err != nil {
		return nil, err
	}
	set.add(unseen.Notes, slices.Concat(r.checkWarnings(&set, &unseen), unseen.Warnings))
	if r.ErrorGiven && !options.Structure.TradesError() {
		set.add(nil, []string{fmt.Sprintf("Options.Error does not apply to the structure %s, and is not used", options.Structure)})
	}
	bar := j.progress("designing")
	options.HeldOut, options.Frontier = unseen.missions, options.Frontier || r.Report != "" && options.Structure != design.All
	options.Progress = bar.Set
	found, err := design.Shape(j.Context, set.system, set.missions, options)
	bar.Stop()
	if fault, ok := errors.AsType[*design.MissionError](err); ok {
		return nil, fmt.Errorf("%s: %w", slices.Concat(set.names, unseen.names)[fault.Index], fault.Err)
	} else if err != nil {
		return nil, err
	}
	if err := r.checkSampled(found); err != nil {
		return nil, err
	}
	set.add(nil, r.samplingWarnings(found, &set))
	for _, one := range append([]*design.Result{found}, found.Ranking...) {
		one.Warnings = withFileNames(j.messages(nil, one.Warnings).Warnings, set.names, unseen.names) // also for the report
	}
	var first []string
	if found.Robustness.RejectsMuchWorse() {
		first = found.Warnings[:1]
	}
	set.Warnings = slices.Concat(first, set.Warnings)
	if err := r.writeExports(j, found, &set); err != nil {
		return nil, err
	}
	page := report.Design{Result: found, Given: set.system, Missions: set.missions, Names: set.names, HeldOutNames: unseen.names}
	studyName := s.Name()
	if len(r.Profiles) == 0 {
		studyName = r.Study.Path
	}
	about := j.messages(set.Notes, set.Warnings).about(strings.Join(set.names, ", "), set.column, studyName)
	if err := j.write(r.Report, func(w io.Writer) error { return page.Write(j.Context, w, about) }); err != nil {
		return nil, err
	}
	result := newDesignResult(found, set.names, unseen.names, j.messages(set.Notes, set.Warnings, found.Warnings))
	result.Durations = set.durations()
	return result, nil
}

// readProfiles opens the profiles and any PSD, and returns the study.
func (r *DesignRequest) readProfiles(j *Job, set *missionSet, options *design.Options) (*study.Study, error) {
	s, err := r.load(j)
	if err != nil {
		return nil, err
	}
	for _, path := range r.Profiles {
		if err := set.open(j, &r.Inputs, s, path); err != nil {
			return nil, err
		}
	}
	if r.Spectrum.Path == "" {
		return s, nil
	}
	psd, err := table.ReadPSD(j.Context, r.Spectrum.Path, profile.Options{})
	if err != nil {
		return nil, err
	}
	if psd.Bands.Variance() == 0 {
		return nil, fmt.Errorf("%s: the PSD is zero throughout; give that of the current reference", r.Spectrum.Path)
	}
	options.Spectrum = psd.Bands
	set.add(psd.Notes, psd.Warnings)
	return s, nil
}

// readChecks opens the profiles that the design does not see.
func (r *DesignRequest) readChecks(j *Job, s *study.Study, unseen *missionSet) error {
	if len(r.Check) == 0 {
		return nil
	}
	err := r.checkOptions() // a PSD alone has not needed these options
	for _, path := range r.Check {
		if path == "" {
			return usage.Errorf("Options.Check is empty; name a profile")
		}
		if slices.ContainsFunc(r.Profiles, func(own string) bool { return sameFile(own, path) }) {
			unseen.add(nil, []string{fmt.Sprintf("%s is also a profile of the design, so the check on it is not on unseen data", path)})
		}
		if err == nil {
			err = unseen.open(j, &r.Inputs, s, path)
		}
	}
	return err
}

// checkWarnings says where the profiles for the check are not run as their owner may expect.
func (r *DesignRequest) checkWarnings(set, unseen *missionSet) (warnings []string) {
	if r.Peak > 0 && len(unseen.missions) > 0 {
		warnings = append(warnings, "Options.Peak scales each profile on its own to the same peak, so the check cannot show a heavier load; to see one, give the profiles in their real unit")
	}
	for i, m := range unseen.missions {
		if outer, step := set.system.Outer, set.missions[0].Step; outer != nil && outer.SampleTime == 0 && math.Abs(m.Step/step-1) > 1e-3 {
			warnings = append(warnings, fmt.Sprintf("on %s the study's outer loop is sampled every %.6g s, as on the design's profile, and not at that file's step; give sample_time in [outer]", unseen.names[i], step))
		}
	}
	return warnings
}

// missionNumber is how package design names a mission in a warning.
var missionNumber = regexp.MustCompile(`\b(unseen )?mission (\d+)\b`)

// withFileNames puts the names of the design's profiles, and of any for the check, in place of their numbers.
func withFileNames(warnings, names, unseen []string) []string {
	for k, text := range warnings {
		warnings[k] = missionNumber.ReplaceAllStringFunc(text, func(match string) string {
			found := missionNumber.FindStringSubmatch(match)
			number, _ := strconv.Atoi(found[2])
			list, part := slices.Concat(names, unseen), ""
			if found[1] != "" && len(unseen) > 0 {
				list = unseen
			} else if found[1] != "" {
				part = "the second half of "
			}
			if number < 1 || number > len(list) {
				return match
			}
			return part + list[number-1]
		})
	}
	return warnings
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// readSpectrum makes a mission of a PSD alone, and returns the study.
func (r *DesignRequest) readSpectrum(j *Job, set *missionSet, options *design.Options) (*study.Study, error) {
	spectrum := r.Spectrum
	spectrum.Of = validate.Current
	s, err := spectrum.load(j, &r.Inputs)
	if err != nil {
		return nil, err
	}
	if s.HasMotor() {
		spectrum.Of = OfTorque
	}
	c, err := spectrum.read(j, &r.Inputs, s)
	if err != nil {
		return nil, err
	}
	mission, warnings, err := c.load.RandomMission(1)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spectrum.Path, err)
	}
	if c.system.Outer != nil {
		return nil, usage.Errorf("a design with an [outer] loop needs a profile, since its bounds are on peaks; give one beside Options.Psd")
	}
	options.Spectrum = c.load.Bands
	*set = missionSet{system: c.system, missions: []model.Mission{mission}, names: []string{spectrum.Path}, Messages: c.Messages}
	set.add([]string{"the design is tuned and checked on one random Gaussian record with this PSD; a real profile has other peaks"}, warnings)
	return s, nil
}
