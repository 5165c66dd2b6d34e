package cell

import (
	"bytes"
	"encoding/binary"
)

// format says where the sign, the digits, the mark and the end stand in a short cell, such as "-ddd.dd,".
// A column has few formats, and with its format a cell is checked and read without a loop.
type format struct {
	low, spare      [2]uint64           // each character's lowest value, and what its range lacks of 127
	whole, fraction [2]uint64           // select the value of each digit ahead of the mark, and behind it
	order           [longestFormat]byte // for vectors: where each digit of the padded number stands, or 128 for a zero
	divisor         float64             // of the digits, padded with zeros to 8, or to 15 if long; it has the sign
	length          int                 // in bytes, with the end
	signed          int                 // 1 after a minus
	long            bool
}

// longestFormat is in bytes, with the cell's end. It leaves at most 15 digits, which a float64 holds exactly.
const longestFormat = 16

// window is the text from the start of a cell on. Its fixed length spares the checks of its bounds.
type window [windowLength]byte

const (
	windowLength = longestFormat + 2
	keyBits      = 0x10 * eachByte
	keyGather    = 0x0102040810204080 >> 4 // a product with it has those bits in its top byte
)

func (w *window) word(at int) uint64 { return binary.LittleEndian.Uint64(w[at:]) }

// key has a bit for each of the first eight characters, which tells a digit from a sign, a mark and most separators.
func (w *window) key() uint8 { return uint8(w.word(0) & keyBits * keyGather >> 56) }

// formatOf returns the format of a cell with its end. It is not ok unless that holds a number without an exponent or a plus sign.
func formatOf(cell []byte, mark byte) (*format, bool) {
	f := format{length: len(cell)}
	number, negative := bytes.CutPrefix(bytes.TrimSuffix(cell[:len(cell)-1], []byte{'\r'}), []byte{'-'})
	var low, spare, whole, fraction [longestFormat]byte
	if negative {
		f.signed = 1
	}
	for i, c := range cell {
		low[i], spare[i] = c, 127
	}
	digits, point := 0, -1
	for i, c := range number {
		switch at := i + f.signed; {
		case c == mark && point < 0:
			point = i
		case c-'0' > 9:
			return nil, false
		case point < 0:
			low[at], spare[at], whole[digits], digits = '0', 127-9, 0xf, digits+1
		default:
			low[at], spare[at], fraction[digits], digits = '0', 127-9, 0xf, digits+1
		}
	}
	if point < 0 {
		point = digits
	}
	padded := 8
	if f.long = digits > 8; f.long {
		padded = 15
	}
	copy(f.order[:], bytes.Repeat([]byte{128}, longestFormat))
	for d := range digits {
		f.order[longestFormat-padded+d] = byte(f.signed+d) + fraction[d]&1
	}
	if f.divisor = exactTens[padded-point]; negative {
		f.divisor = -f.divisor
	}
	f.low, f.spare, f.whole, f.fraction = words(low), words(spare), words(whole), words(fraction)
	return &f, digits > 0
}

func words(b [longestFormat]byte) [2]uint64 {
	return [2]uint64{binary.LittleEndian.Uint64(b[:]), binary.LittleEndian.Uint64(b[8:])}
}

// fits reports whether each character is in its range. The first that is not sets its top bit, before or after the addition.
func (f *format) fits(w *window) bool {
	a, b := w.word(0)-f.low[0], w.word(8)-f.low[1]
	return (a|b|(a+f.spare[0])|(b+f.spare[1]))&topBits == 0
}

// digits returns the values of the first eight digits, or for half 1 of the others.
func (f *format) digits(w *window, half int) uint64 {
	from := (*[longestFormat + 1]byte)(w[f.signed&1:])
	return binary.LittleEndian.Uint64(from[8*half:])&f.whole[half] | binary.LittleEndian.Uint64(from[8*half+1:])&f.fraction[half]
}
