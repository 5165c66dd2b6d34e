package recognise

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"regexp"
	"strings"
)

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
