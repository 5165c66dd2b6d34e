package cell

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Field is one cell of each line that [Rows] reads.
type Field struct {
	Values []float64 // with room for every line; nil passes over the cell
	Mark   byte      // decimal

	end     byte         // the separator, or '\n'
	first   bool         // in its line
	ends    int          // the lines that it ends: 1 for the last field, and otherwise 0
	next    *Field       // after the last comes the first
	formats [256]*format // those that were met, by their key
	latest  uint8        // the key of the one to try first
	misses  int          // short cells that fitted none of them
}

// NewFields returns the n fields of lines with a separator.
func NewFields(n int, sep byte) []Field {
	fields := make([]Field, n)
	for k := range fields {
		fields[k] = Field{end: sep, next: &fields[(k+1)%n]}
	}
	fields[n-1].end, fields[n-1].ends = '\n', 1
	fields[0].first = true
	return fields
}

// Rows reads lines of plain numbers without spaces or quotes, such as "12.345,-6.7". It stops at any other line,
// and returns the lines and the bytes that it has read. The text ends in "\n". Its results are those of [Float].
func Rows(fields []Field, text []byte) (lines, read int) {
	f, tryFormats := &fields[0], true
	for i := 0; i < len(text); {
		if tryFormats {
			f, i, lines = readKnownFormats(f, text, i, lines)
		}
		var next int
		if f.Values == nil {
			next = passOver(text, i, f.end)
		} else if f.Values[lines], next = Float(text, i, f.Mark); next >= 0 {
			next = passEnd(text, next, f.end)
		}
		if next < 0 {
			return lines, bytes.LastIndexByte(text[:i], '\n') + 1
		}
		if next-i <= longestFormat && i+windowLength <= len(text) {
			f.learn((*window)(text[i:]), next-i)
		}
		f, i, lines = f.next, next, lines+f.ends
		tryFormats = f.misses > 0
	}
	return lines, len(text)
}

// learn keeps the format of a cell. It does so only now and then, since that takes longer than to read the cell.
func (f *Field) learn(w *window, length int) {
	if f.misses++; f.misses%64 != 1 {
		return
	}
	if found, ok := formatOf(w[:length], f.Mark); ok {
		f.formats[w.key()] = found
	}
}

// readKnownFormats is inKnownFormats, or the same on vectors where the processor has them.
var readKnownFormats = inKnownFormats

// inKnownFormats reads from text[i] on, which is f's cell in a line. It returns the place of the first cell that is in
// another format, or near the end. It is apart from [Rows] so that its variables stay in registers.
func inKnownFormats(f *Field, text []byte, i, line int) (_ *Field, _, _ int) {
	text = text[:len(text):len(text)]
	for i >= 0 && i < len(text)-windowLength {
		w, form := (*window)(text[i:i+windowLength:i+windowLength]), f.formats[f.latest]
		// The first cell is mostly a time, which keeps its format for long. The others change theirs too often for a guess to pay.
		if !f.first || form == nil || !form.fits(w) {
			key := w.key()
			if form = f.formats[key]; form == nil || !form.fits(w) {
				break
			}
			f.latest = key
		}
		if values := f.Values; uint(line) < uint(len(values)) {
			mantissa := decimal(form.digits(w, 0))
			if form.long {
				mantissa = mantissa*1e7 + decimal(form.digits(w, 1)<<8)
			}
			values[line] = float64(int64(mantissa)) / form.divisor // both are exact, so the quotient is rounded once
		}
		f, i, line = f.next, i+form.length, line+f.ends
	}
	return f, i, line
}

// passOver returns the start of the cell after the one at i, or -1. It takes only a cell that starts like a number, which is neither a comment nor empty.
func passOver(text []byte, i int, end byte) int {
	if text[i]-'0' > 9 && text[i] != '-' {
		return -1
	}
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		// It stops at the separator, and below '#': at a space, a quote or a control character.
		ends := word ^ uint64(end)*eachByte
		if stops := ((word-'#'*eachByte)&^word | (ends-eachByte)&^ends) & topBits; stops != 0 {
			return passEnd(text, i+bits.TrailingZeros64(stops)>>3, end)
		}
	}
	return -1
}

// passEnd returns the index after the end of a cell at i, or -1 if there is none.
func passEnd(text []byte, i int, end byte) int {
	if end == '\n' && i < len(text) && text[i] == '\r' {
		i++
	}
	if i < len(text) && text[i] == end {
		return i + 1
	}
	return -1
}
