package study

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"example.org/wearbode/device"
	"example.org/wearbode/transfer/export"
)

// switchingFrequency is a number, a column, a schedule, or the file of a design that holds a schedule.
type switchingFrequency struct {
	quantity
	schedule *scheduleKeys
	path     filePath
}

// scheduleKeys has the fields of device.Schedule.
type scheduleKeys struct {
	Current []float64 `toml:"current"`
	Hz      []float64 `toml:"hz"`
}

func (f *switchingFrequency) decode(s *Study, key string, value any) error {
	switch value := value.(type) {
	case map[string]any:
		return s.decode(key, value, reflect.ValueOf(&f.schedule).Elem())
	case []any:
		return s.wrongType(key, value, "a frequency in Hz, a column's name, or a schedule as { current = [...], hz = [...] }")
	case string:
		if strings.EqualFold(filepath.Ext(value), ".json") {
			return f.path.decode(s, key, value)
		}
	}
	return f.quantity.decode(s, key, value)
}

// switches reports whether the frequency can be above zero.
func (f *switchingFrequency) switches() bool {
	return f.number > 0 || f.column != "" || f.schedule != nil || f.path != ""
}

// setSwitchingFrequency sets the converter's FSw, and its Schedule if there is one. FSw is then the schedule's highest.
func (s *Study) setSwitchingFrequency(c *device.Converter, typical map[string]float64) (err error) {
	f := s.doc.Converter.FSw
	c.FSw, c.Schedule = f.or(typical), (*device.Schedule)(f.schedule)
	if f.path != "" {
		if c.Schedule, err = export.ReadSchedule(string(f.path)); err != nil {
			return s.errorf("converter.f_sw", "[converter] f_sw: %w", err)
		}
	}
	if c.Schedule != nil {
		c.FSw = slices.Max(append([]float64{0}, c.Schedule.Hz...))
	}
	return nil
}
