package text

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"

	"example.org/wearbode/profile/internal/cell"
	"example.org/wearbode/profile/internal/source"
)

// lineKind is what a line turned out to be.
type lineKind uint8

const (
	good lineKind = iota
	empty
	comment
	wordLine // text that is a footer if no data follow
	bad
)

// event is a run of lines that gave no row. For a good row it holds the further
// lines over which its quoted cells run.
type event struct {
	kind   lineKind
	rows   int32 // before it in the block
	lines  int32
	offset int32 // of its first line
}

// block is a piece of the file on its way through the parser.
type block struct {
	text    []byte
	room    []byte // for the text
	columns [][]float64
	rows    int
	events  []event
	err     error
	last    bool
	parsed  chan struct{}
}

// parser reads the chosen columns of blocks. Each goroutine has its own.
type parser struct {
	*File
	chosen []int
	plan   []step       // nil when no line can take the fast path
	plain  []cell.Field // nil when no line can take the fastest one
	split  [][]byte
}

func (p *parser) parse(b *block) {
	most := bytes.Count(b.text, []byte{'\n'})
	for i, c := range b.columns {
		b.columns[i] = slices.Grow(c[:0], most)[:most]
	}
	b.rows, b.events = 0, b.events[:0]
	for i, wait := 0, 0; ; wait-- {
		if p.plain != nil && wait <= 0 {
			start := i
			if i = p.plainRows(b, i); i == start {
				wait = 16 // lines, since the next ones are likely to be of the same kind
			}
		}
		if i == len(b.text) {
			return
		}
		if next := p.parseLineFast(b, i); next > 0 {
			i = next
			b.rows++
			continue
		}
		line := b.text[i : i+bytes.IndexByte(b.text[i:], '\n')]
		v, _ := p.parseLine(line, b.columns, b.rows)
		lines := 1 + bytes.Count(line, []byte{innerBreak})
		if v == good {
			b.rows++
			lines--
		}
		if n := len(b.events) - 1; n >= 0 && b.events[n].kind == v && int(b.events[n].rows) == b.rows {
			b.events[n].lines += int32(lines)
		} else if lines > 0 {
			b.events = append(b.events, event{v, int32(b.rows), int32(lines), int32(i)})
		}
		i += len(line) + 1
	}
}

// parseLine reads any line into the given row. For a faulty one it returns the
// field at fault, or -1 for the wrong number of cells.
func (p *parser) parseLine(line []byte, columns [][]float64, row int) (lineKind, int) {
	if isComment(line, p.sep) {
		return comment, 0
	}
	p.split = split(p.split[:0], line, p.sep)
	cells, used := p.split, filled(p.split)
	if used == 0 {
		return empty, 0
	}
	if used > len(p.columns) || len(cells) < p.least {
		return p.fault(line), -1
	}
	for slot, field := range p.chosen {
		c, i := p.locate(field, cells)
		if i < 0 || c.sparse && (i >= used || len(cells[i]) == 0 || cell.IsMissing(cells[i])) {
			columns[slot][row] = math.NaN()
			continue
		}
		if i >= used || c.unitCell != nil && (i+1 >= used || !bytes.Equal(cells[i+1], c.unitCell)) {
			return p.fault(line), field
		}
		v, ok := c.parse(cells[i])
		if !ok {
			return p.fault(line), field
		}
		columns[slot][row] = v
	}
	return good, 0
}

// prose matches text that has a word beside something else.
var prose = regexp.MustCompile(`\S +\pL{2}|\pL{3}:? +\S`)

// fault tells a faulty row of data from a line of words.
func (p *parser) fault(line []byte) lineKind {
	if isRule(line) || p.heading != nil && bytes.Equal(trim(line), p.heading) {
		return comment
	}
	lead := p.split[0]
	if i := p.values[0]; i < len(p.split) && len(p.split[i]) > 0 {
		lead = p.split[i]
	}
	isValue := func(text []byte) bool { return kindOf(text) >= cell.Number || cell.IsMissing(text) }
	if !isValue(lead) && (prose.Match(lead) && p.values[0] == 0 || !slices.ContainsFunc(p.split, isValue) && prose.Match(line)) {
		return wordLine // a legend may start with anything, such as "(c)" or "1)"
	}
	if len(lead) == 0 || cell.IsMissing(lead) || bytes.IndexByte([]byte("0123456789+-.,#*(\xe2\xef"), lead[0]) >= 0 {
		return bad
	}
	if i := p.values[0]; i > 0 && len(p.split) >= p.cells && !isSummary(p.split[0]) {
		return bad // a row that starts with a label
	}
	return wordLine
}

// explain words the fault of a line.
func (p *parser) explain(line []byte, columns [][]float64) string {
	v, i := p.parseLine(line, columns, 0)
	switch {
	case v == wordLine && (i < 0 || len(p.split) < p.cells):
		return fmt.Sprintf("the text %s is between the rows of numbers", source.Quote(decode(trim(line))))
	case i < 0:
		return p.wrongWidth(p.split)
	}
	name := source.Quote(p.Fields[i].Name)
	c, i := p.locate(i, p.split)
	if i >= len(p.split) || len(p.split[i]) == 0 {
		return fmt.Sprintf("%s has no value", name)
	}
	text := p.split[i]
	why := "is not a number"
	if _, ok := c.parse(text); ok {
		why = "is not in " + source.Quote(decode(c.unitCell)) + " like the rows before"
	} else if c.kind > cell.Number {
		why = "is not a date or time like those before (Options.DateOrder says how to read dates)"
	} else if cell.IsNumber(text) {
		why = "does not have the decimal mark of the other numbers (Options.Decimal says which it is)"
	}
	return fmt.Sprintf("%s in %s %s", source.Quote(decode(text)), name, why)
}

func (f *File) wrongWidth(cells [][]byte) string {
	if len(cells) < f.cells {
		return fmt.Sprintf("the row has only %d of the %d cells", len(cells), f.cells)
	}
	why := fmt.Sprintf("the row has %d cells but the table has %d columns", filled(cells), len(f.columns))
	if f.sep == ',' {
		why += " (numbers with decimal commas need semicolons between the columns)"
	}
	return why
}
