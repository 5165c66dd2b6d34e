package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.org/wearbode/internal/textenc"
	"example.org/wearbode/profile/internal/source"
)

const (
	chunkBytes = 1 << 18
	// A quoted cell that is longer, or has more line breaks, is a stray quote.
	quotedBytes, quotedBreaks = 4096, 10
	// innerBreak stands for a line break inside a quoted cell.
	innerBreak = '\v'
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB; a table needs one line for each time", source.MaxLine>>20)

// chunker cuts a stream into pieces that hold whole lines.
type chunker struct {
	r       io.Reader
	carry   []byte // the start of the next piece
	started bool
	loneCR  bool // lines may end in "\r" alone

	done    bool
	unended bool // the last line had no line end
	cut     bool // a compressed stream stopped early
}

// next returns the following piece, which is empty or ends in "\n". It lies in the capacity of room if it fits.
func (c *chunker) next(room []byte) ([]byte, error) {
	// The read starts on a cache line, as its source does. Otherwise the system's copy takes four times as long on some processors.
	const cacheLine = 64
	skip := min(-len(c.carry)&(cacheLine-1), cap(room))
	buf := append(room[skip:skip], c.carry...)
	for {
		var err error
		if buf, err = c.fill(buf); err != nil {
			return nil, err
		}
		if !c.started {
			buf = textenc.TrimMark(buf)
		}
		if !c.started || bytes.IndexByte(buf, '\n') < 0 {
			c.started, c.loneCR = true, c.loneCR || hasLoneCR(buf)
		}
		if c.loneCR {
			whole := len(bytes.TrimRight(buf, "\r")) // a "\n" may follow in the next read
			buf = append(textenc.Newlines(buf[:whole]), buf[whole:]...)
		}
		if first := bytes.IndexByte(buf, '\n'); first > source.MaxLine || first < 0 && len(buf) > source.MaxLine {
			return nil, errLongLine
		}
		safe := joinQuoted(buf)
		if c.done {
			return c.finish(buf), nil
		}
		if end := bytes.LastIndexByte(buf[:safe], '\n') + 1; end > 0 {
			c.carry = append(c.carry[:0], buf[end:]...)
			return buf[:end], nil
		}
	}
}

// fill reads one more chunk, in full, so that the pieces do not depend on how
// the stream delivers its bytes.
func (c *chunker) fill(buf []byte) ([]byte, error) {
	want := len(buf) + chunkBytes
	if cap(buf) < want {
		buf = slices.Grow(buf, chunkBytes+quotedBytes)
	}
	for len(buf) < want && !c.done {
		n, err := c.r.Read(buf[len(buf):want])
		buf = buf[:len(buf)+n]
		c.cut = errors.Is(err, io.ErrUnexpectedEOF)
		c.done = c.cut || errors.Is(err, io.EOF)
		if err != nil && !c.done {
			return nil, err
		}
	}
	return buf, nil
}

// finish ends the last piece. The line in which a stream broke off is dropped.
func (c *chunker) finish(buf []byte) []byte {
	buf = bytes.TrimRight(buf, "\x1a")
	whole := bytes.LastIndexByte(buf, '\n') + 1
	if c.cut || whole == len(buf) {
		return buf[:whole]
	}
	c.unended = buf[len(buf)-1] != '\r'
	return append(buf, '\n')
}

func hasLoneCR(text []byte) bool {
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 || i == len(text)-1 {
			return false
		}
		if text = text[i+1:]; text[0] != '\n' && text[0] != '\r' {
			return true
		}
	}
}

// joinQuoted replaces the line breaks inside quoted cells. It returns how much
// of text is not inside a cell that may close in the next chunk.
func joinQuoted(text []byte) int {
	edge := func(i int) bool {
		return i < 0 || i >= len(text) || bytes.IndexByte([]byte(",;\n\r\t| "), text[i]) >= 0
	}
	for at := 0; ; {
		i := bytes.IndexByte(text[at:], '"')
		if i < 0 {
			return len(text)
		}
		at += i + 1
		if !edge(at - 2) {
			continue
		}
		end := closingQuote(text[:min(len(text), at+quotedBytes)], at)
		if end < 0 {
			if at+quotedBytes > len(text) {
				return at
			}
			continue
		}
		inner := text[at:end]
		breaks := bytes.Count(inner, []byte{'\n'})
		if breaks > 0 && (breaks > quotedBreaks || !edge(end+1) || edge(at) && edge(end-1)) {
			continue
		}
		for ; breaks > 0; breaks-- {
			inner[bytes.IndexByte(inner, '\n')] = innerBreak
		}
		at = end + 1
	}
}

// closingQuote returns the index of the first quote from at on that is not
// doubled, or -1.
func closingQuote(text []byte, at int) int {
	for ; at < len(text); at++ {
		if text[at] == '"' {
			if at+1 == len(text) || text[at+1] != '"' {
				return at
			}
			at++
		}
	}
	return -1
}
