package text

import (
	"bytes"
	"slices"

	"example.org/wearbode/profile/internal/cell"
)

// The fast paths read a line in one pass. They give up at anything unusual and
// leave the line to parseLine, whose results they must match.

// step is what to do with one cell of a line.
type step struct {
	slot int // in the block, or -1 to pass over the cell
	*column
}

func (f *File) newParser(chosen []int) *parser {
	p := &parser{File: f, chosen: chosen}
	last := slices.Max(chosen)
	if last >= min(f.cells, len(f.columns)) {
		return p
	}
	if f.sep == blanks {
		last = min(f.cells, len(f.columns)) - 1
	}
	plan := make([]step, last+1)
	for i := range plan {
		plan[i] = step{slices.Index(chosen, i), &f.columns[i]}
	}
	for slot, i := range chosen {
		if c := plan[i]; c.slot != slot || c.unitCell != nil || c.numbers.Mark == f.sep {
			return p
		}
	}
	p.plan = plan
	p.plain = f.plainRow(plan)
	return p
}

// plainRow returns the layout for [cell.Rows], or nil unless all that is read is numbers.
func (f *File) plainRow(plan []step) []cell.Field {
	const mostUnread = 4 // cells at the end of a line; lineEnd passes over more of them in less time
	const mostCells = 64 // each takes 2 kB
	if f.cells > min(len(f.columns), len(plan)+mostUnread, mostCells) {
		return nil
	}
	for _, s := range plan {
		if s.slot >= 0 && s.kind > cell.Number {
			return nil
		}
	}
	fields := cell.NewFields(f.cells, f.sep)
	for i := range fields {
		fields[i].Mark = f.columns[i].numbers.Mark
	}
	return fields
}

// plainRows reads lines of plain numbers from i on, and returns where it stopped.
func (p *parser) plainRows(b *block, i int) int {
	for slot, field := range p.chosen {
		p.plain[field].Values = b.columns[slot][b.rows:]
	}
	rows, read := cell.Rows(p.plain, b.text[i:])
	b.rows += rows
	return i + read
}

// parseLineFast reads the line at i and returns the start of the next one, or 0.
func (p *parser) parseLineFast(b *block, i int) int {
	text := b.text
	if p.plan == nil {
		return 0
	}
	for n, s := range p.plan {
		if n > 0 && p.sep != blanks {
			if text[i] != p.sep || text[i] == '\n' {
				return 0
			}
			i++
		}
		start := i
		if i = p.skipSpace(text, i); n == 0 && mayComment[text[i]] || n > 0 && p.sep == blanks && (i == start || text[i] <= ' ') {
			return 0
		}
		quoted := text[i] == '"'
		if quoted {
			i++
		}
		if s.slot < 0 {
			i = p.cellEnd(text, i, quoted)
		} else {
			b.columns[s.slot][b.rows], i = p.value(s.column, text, i, quoted)
		}
		if i < 0 || quoted && text[i] != '"' {
			return 0
		}
		if quoted {
			i++
		}
		if p.sep != blanks {
			i = p.skipSpace(text, i)
		}
	}
	return p.lineEnd(text, i)
}

func (p *parser) skipSpace(text []byte, i int) int {
	for text[i] == ' ' || text[i] == '\t' && p.sep != '\t' {
		i++
	}
	return i
}

// cellEnd returns the index after a cell's text, or -1.
func (p *parser) cellEnd(text []byte, i int, quoted bool) int {
	stop := p.sep
	if quoted {
		stop = '"'
	}
	for ; text[i] != stop; i++ {
		if c := text[i]; c < ' ' {
			if c == '\n' || c == '\r' || c == '\t' && stop == blanks {
				break
			}
			return -1
		}
	}
	return i
}

func (p *parser) value(c *column, text []byte, i int, quoted bool) (float64, int) {
	if c.kind <= cell.Number {
		return cell.Float(text, i, c.numbers.Mark)
	}
	if c.kind == cell.Stamp && p.sep != blanks {
		if v, end := c.dates.ISO(text, i); end > 0 && (text[end] == p.sep || text[end] < ' ' || text[end] == '"') {
			return v, end
		}
	}
	end := p.cellEnd(text, i, quoted)
	if end < 0 {
		return 0, -1
	}
	v, ok := c.dates.Parse(text[i:end], c.kind)
	if !ok {
		return 0, -1
	}
	return v, end
}

// lineEnd checks that the rest of the line has the usual number of cells.
func (p *parser) lineEnd(text []byte, i int) int {
	if p.sep == blanks {
		i = p.skipSpace(text, i)
	} else if more := p.cells - len(p.plan); more > 0 {
		rest := text[i : i+bytes.IndexByte(text[i:], '\n')]
		if text[i] != p.sep || bytes.Count(rest, []byte{p.sep}) != more || bytes.IndexByte(rest, '"') >= 0 || bytes.IndexByte(rest, innerBreak) >= 0 {
			return 0
		}
		if spare := p.cells - len(p.columns); spare > 1 || spare == 1 && len(trim(rest[bytes.LastIndexByte(rest, p.sep)+1:])) > 0 {
			return 0
		}
		return i + len(rest) + 1
	}
	for text[i] == '\r' {
		i++
	}
	if text[i] != '\n' {
		return 0
	}
	return i + 1
}
