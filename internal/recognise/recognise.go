// Package recognise tells by its content whether a file is one that wearbode wrote, in this release or
// an earlier one. If it is not certain the answer is no, because a yes allows the file to be replaced.
package recognise

import (
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"io"
	"regexp"
	"slices"
	"strings"

	"example.org/wearbode/internal/chart"
	"example.org/wearbode/internal/output"
	"example.org/wearbode/internal/parquetout"
)

// Test reports whether content is an output of one kind.
type Test = func(content *io.SectionReader) bool

const (
	sampleBytes = 64 << 10 // are read from one end of a file that may be long
	wholeBytes  = 16 << 20 // is more than any figure, export or law takes
)

// part returns the n bytes from an offset on, or as many as can be read.
func part(content *io.SectionReader, offset, n int64) string {
	data, _ := io.ReadAll(io.NewSectionReader(content, offset, n)) // what is cut short is not recognised
	return string(data)
}

func head(content *io.SectionReader) string { return part(content, 0, sampleBytes) }

// whole returns all of the content, or nothing if it is too long.
func whole(content *io.SectionReader) string {
	if content.Size() > wholeBytes {
		return ""
	}
	return part(content, 0, wholeBytes)
}

// unixLines undoes a change of line ends, as git makes on Windows.
func unixLines(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }

func startsWithAny(text string, starts []string) bool {
	return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(text, start) })
}

// Page returns the test for an HTML report whose title starts with one of those given.
func Page(titles ...string) Test {
	return func(content *io.SectionReader) bool {
		opening, title, _ := strings.Cut(head(content), "<title>")
		end := part(content, max(content.Size()-sampleBytes, 0), sampleBytes)
		return strings.HasPrefix(opening, "<!DOCTYPE html>") && startsWithAny(title, titles) &&
			strings.Contains(end, "<footer>Made with wearbode.</footer>")
	}
}

// Figure returns the test for an SVG, PNG or PDF figure whose title or x label starts with one of the texts.
func Figure(texts ...string) Test {
	return func(content *io.SectionReader) bool { return chart.HasTitle(whole(content), texts...) }
}

// Law reports whether content is the [law] section that calibrate writes, and not a study that has grown around it.
func Law(content *io.SectionReader) bool {
	return regexp.MustCompile(`^# The median life, fitted to .*\n(#.*\n)*\[law\]\n(\w+ = .*\n)+$`).MatchString(unixLines(whole(content)))
}

// Columns describes the headers of a kind of table, which vary with the converter and may grow between releases.
type Columns struct {
	Always []string // those that every such table has
	All    []string // those that it may have, in their order
}

func (c Columns) match(header []string) bool {
	return inOrder(c.Always, header) && inOrder(header, c.All)
}

// inOrder reports whether some is all, with any number of names left out.
func inOrder(some, all []string) bool {
	for _, name := range all {
		if len(some) > 0 && some[0] == name {
			some = some[1:]
		}
	}
	return len(some) == 0
}

// TextTable returns the test for a CSV file with one of the headers.
func TextTable(headers ...Columns) Test {
	return func(content *io.SectionReader) bool {
		header, err := csv.NewReader(strings.NewReader(head(content))).Read()
		return err == nil && slices.ContainsFunc(headers, func(c Columns) bool { return c.match(header) })
	}
}

// KeyedTable returns the test for a CSV file with a first column, then any keys of a study, and then the columns given.
func KeyedTable(first string, rest Columns) Test {
	return func(content *io.SectionReader) bool {
		header, err := csv.NewReader(strings.NewReader(head(content))).Read()
		k := slices.Index(header, rest.Always[0])
		return err == nil && header[0] == first && k > 1 && rest.match(header[k:])
	}
}

// Table returns the test for a table of numbers with one of the headers, in CSV or Parquet.
func Table(headers ...Columns) Test {
	return func(content *io.SectionReader) bool {
		header, _ := firstRows(content)
		return slices.ContainsFunc(headers, func(c Columns) bool { return c.match(header) })
	}
}

// Spectrum returns the test for a PSD with these two columns, in CSV or Parquet. A measured PSD
// may well have the same header, but it is no staircase with two rows for each band.
func Spectrum(frequency, density string) Test {
	return func(content *io.SectionReader) bool {
		header, rows := firstRows(content)
		if !slices.Equal(header, []string{frequency, density}) {
			return false
		}
		for k := 1; k < len(rows); k += 2 {
			if rows[k][1] != rows[k-1][1] {
				return false
			}
		}
		return true
	}
}

// firstRows returns the header of a table of numbers that wearbode may have written, and of a CSV file some rows too.
func firstRows(content *io.SectionReader) (header []string, rows [][]string) {
	if header := parquetout.Columns(content); header != nil {
		return header, nil
	}
	text := head(content)
	if content.Size() > sampleBytes {
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	return numberTable(text)
}

// numberTable splits CSV text. It returns nothing unless every number is spelt as wearbode spells it.
func numberTable(text string) (header []string, rows [][]string) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, nil
	}
	for _, row := range rows[1:] {
		if slices.ContainsFunc(row, func(cell string) bool { return !output.IsNumberCell(cell) }) {
			return nil, nil
		}
	}
	return rows[0], rows[1:]
}

// Response is a pattern for the columns of a frequency response. They are all that a CSV export shows of its system.
type Response string

// The forms of a response.
const (
	OneChannel      Response = `magnitude,phase_deg`
	OneChannelOrFit Response = OneChannel + `|exact_magnitude,exact_phase_deg,fit_magnitude,fit_phase_deg,error_db`
	SeveralChannels Response = `(\w+ to \w+ magnitude,\w+ to \w+ phase_deg,?)+`
)

// Export returns the test for an exported system whose title starts with one of those given, in any of the formats.
func Export(response Response, titles ...string) Test {
	figure := Figure(titles...)
	return func(content *io.SectionReader) bool {
		data := whole(content)
		for _, titleOf := range []func(string) string{jsonTitle, matTitle, sourceTitle} {
			if startsWithAny(titleOf(data), titles) {
				return true
			}
		}
		return response.match(data) || figure(content)
	}
}

func jsonTitle(text string) string {
	var system struct{ Format, Title string }
	if json.Unmarshal([]byte(text), &system) != nil || system.Format != "wearbode-system" {
		return ""
	}
	return system.Title
}

// sourceTitle returns the title of a script or a C header, unless code was added at its end.
func sourceTitle(text string) string {
	const (
		opening = `^(?:%|#|/\*) Written by wearbode\.\n.*\n(?:%|#| \*) (.*)\n`
		last    = `(?:sysd? = ss|    return control\.ss)\(Ad?, Bd?, Cd?, Dd?.*|#endif`
	)
	found := regexp.MustCompile(opening + `(?s:.*)\n(?:` + last + `)\n$`).FindStringSubmatch(unixLines(text))
	if found == nil {
		return ""
	}
	return found[1]
}

// matTitle returns text that starts with the first of a MAT-file's notes. These are
// its last variable, unless the user has appended others.
func matTitle(data string) string {
	const (
		headerBytes = 128
		tagBytes    = 8
		nameAt      = 48  // in a variable: behind its tag, its flags, its size and the name's tag
		textAt      = 112 // behind the name, and the same parts of the first cell
	)
	if !strings.HasPrefix(data, "MATLAB 5.0 MAT-file, written by wearbode") || len(data) < headerBytes {
		return ""
	}
	for rest := data[headerBytes:]; len(rest) >= tagBytes; {
		size := tagBytes + int64(binary.LittleEndian.Uint32([]byte(rest[4:tagBytes])))
		if size < int64(len(rest)) {
			rest = rest[size:]
			continue
		}
		if len(rest) > textAt && strings.HasPrefix(rest[nameAt:], "notes\x00") {
			return strings.ReplaceAll(rest[textAt:], "\x00", "") // ASCII in 16 bits
		}
		break
	}
	return ""
}

// match reports whether text is such a response. A measured one may have the same header, but hardly the same number of rows.
func (r Response) match(text string) bool {
	const frequencies = 601
	header, rows := numberTable(text)
	return len(rows) == frequencies &&
		regexp.MustCompile(`^f_hz,(`+string(r)+`)(,discrete_magnitude,discrete_phase_deg)?$`).MatchString(strings.Join(header, ","))
}
