package app

import (
	"io"
	"slices"

	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/recognise"
)

// The kinds of output, one for each path of a request unless two write the same thing. A file is known
// by its columns or by the start of its title. If a title changes, keep the released one beside the new one.
var (
	LifeTable       = kind("a table of lives", recognise.TextTable(lifeColumns(countedColumns()), lifeColumns(damageColumns()), lifeColumns(validateColumns())))
	DeviceLifeTable = kind("a table of the devices' lives", recognise.TextTable(deviceLifeKind()))
	SweepTable      = kind("a table of variants", recognise.KeyedTable("variant", recognise.Columns{Always: sweepColumns(false, false), All: sweepColumns(true, true)}))
	TjRecord        = kind("a saved Tj record", recognise.Table(traceLayout{}.kind(), traceLayout{motor: true}.kind()))
	CycleTable      = kind("a table of cycles", recognise.Table(recognise.Columns{Always: cycleColumns(), All: deviceCycleColumns()}))
	TjSpectrum      = kind("a spectrum of Tj", recognise.Spectrum("f_hz", "psd_k2_per_hz"))
	ProfileSpectrum = kind("a spectrum of a profile", recognise.Spectrum("f_hz", "psd"))
	FittedLaw       = kind("a fitted law", recognise.Law)

	ValidationReport = kind("a validation report", recognise.Page("Spectral damage beside rainflow damage", "Lives on "))
	LifeReport       = kind("a report of a life", recognise.Page(lifeTitle))
	SweepReport      = kind("a report of a sweep", recognise.Page(sweepTitle))
	DesignReport     = kind("a design report", recognise.Page("Control designed for life", "A current loop designed for life"))

	ValidationPlot  = kind("a plot of estimates against rainflow", recognise.Figure("Rainflow damage in a pass"))
	AgeingPlot      = kind("a plot of ageing", recognise.Figure("Ageing up to the first failure"))
	FailurePlot     = kind("a plot of the share that has failed", recognise.Figure("Share that has failed"))
	CalibrationPlot = kind("a plot of a fitted law", recognise.Figure("Tests against the fitted law"))
	ForecastPlot    = kind("a plot of remaining life", recognise.Figure("Remaining life, with"))
	LossPlot        = kind("a plot of a device's losses", recognise.Figure("Current (A)"))
	ImpedancePlot   = kind("a plot of a thermal impedance", recognise.Figure("Time after a step in loss"))

	WeightExport = kind("an export of W, G_TP or G_PI", recognise.Export(recognise.OneChannelOrFit, "Damage weight W", "G_TP of the", "G_PI of the"))
	DesignExport = kind("an export of a design", recognise.Export(recognise.OneChannel, "A reference filter designed", "A current controller designed",
		"An outer controller designed", "A switching frequency designed", "A thermal governor designed"))
	ClosedLoopExport = kind("an export of a closed loop", recognise.Export(recognise.OneChannel, "A current loop designed", "An outer loop designed"))
	PlantExport      = kind("an export of a generalised plant", recognise.Export(recognise.SeveralChannels, "The generalised plant of"))
)

func kind(name string, matches func(*io.SectionReader) bool) output.Kind {
	return output.Kind{Name: name, Matches: matches}
}

func deviceLifeKind() recognise.Columns {
	always, ofVehicle := deviceLifeColumns()
	return recognise.Columns{Always: always, All: slices.Concat(always, ofVehicle)}
}

func lifeColumns(own []string) recognise.Columns {
	return recognise.Columns{Always: fleetColumns([]string{"device", "damage", "damage_per_s", "life_years"}), All: fleetColumns(append(own, kmColumn))}
}
