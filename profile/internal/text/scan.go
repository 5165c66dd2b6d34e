package text

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"example.org/wearbode/profile/internal/cell"
	"example.org/wearbode/profile/internal/source"
)

// maxWorkers bounds the memory in flight. More would wait for the one reader.
const maxWorkers = 4

// Scan implements source.Source. One goroutine cuts the file into blocks,
// several parse them, and the caller's hands them to sink in order.
func (f *File) Scan(ctx context.Context, columns []int, sink source.Sink) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	depth := 2*workers + 2
	free, work, ordered := make(chan *block, depth), make(chan *block, depth), make(chan *block, depth)
	for range depth {
		free <- &block{columns: make([][]float64, len(columns)), parsed: make(chan struct{}, 1)}
	}
	go f.cutBlocks(ctx, free, work, ordered) // not waited for: it may be blocked in a read
	for range workers {
		running.Go(func() { f.newParser(columns).run(ctx, work) })
	}

	d := f.newDelivery(columns, sink)
	for {
		b, err := receive(ctx, ordered)
		if err == nil {
			_, err = receive(ctx, b.parsed)
		}
		if err == nil {
			err = d.deliver(b)
		}
		if err != nil || b.last {
			return err
		}
		free <- b
	}
}

func (f *File) cutBlocks(ctx context.Context, free <-chan *block, work, ordered chan<- *block) {
	for first := true; ; first = false {
		b, err := receive(ctx, free)
		if err != nil {
			return
		}
		if first {
			b.text = f.head
		} else if b.text, b.err = f.chunks.next(b.room); cap(b.text) > cap(b.room) {
			b.room = b.text
		}
		last := f.chunks.done || b.err != nil
		b.last = last
		work <- b
		ordered <- b
		if last {
			return
		}
	}
}

func (p *parser) run(ctx context.Context, work <-chan *block) {
	for {
		b, err := receive(ctx, work)
		if err != nil {
			return
		}
		p.parse(b)
		b.parsed <- struct{}{}
	}
}

func receive[T any](ctx context.Context, c <-chan T) (value T, err error) {
	select {
	case value = <-c:
	case <-ctx.Done():
	}
	return value, ctx.Err()
}

// Row is a row of a small table, with one cell for each field.
type Row struct {
	Line   int
	Texts  []string
	Values []float64 // NaN where a cell holds no number
}

// Rows reads all the rows with their text, in place of a Scan. It leaves only the fields of the file's own columns.
func (f *File) Rows(ctx context.Context) ([]Row, error) {
	f.Fields = f.Fields[:len(f.columns)]
	text, err := f.readAll(ctx)
	if err != nil {
		return nil, err
	}
	p := &parser{File: f}
	var rows []Row
	next, data, cut := f.firstLine, 0, false // data counts the rows before any footer
	for line := range bytes.Lines(text) {
		text, line = text[len(line):], line[:len(line)-1]
		cut = len(text) == 0 && f.chunks.unended && p.isIncomplete(line)
		if cut {
			break
		}
		number := next
		next += 1 + bytes.Count(line, []byte{innerBreak})
		p.split = split(p.split[:0], line, f.sep)
		if filled(p.split) == 0 || isComment(line, f.sep) || isRule(line) {
			continue
		}
		if (len(rows)+1)*len(f.columns) > source.MaxCells {
			return nil, source.ErrTooManyCells
		}
		row := f.row(number, p.split)
		rows = append(rows, row)
		if p.fault(line) == wordLine && (isSummary(p.split[0]) || len(p.split) < f.least || !slices.ContainsFunc(row.Values, isNumber)) {
			continue
		}
		data = len(rows)
		if filled(p.split) > len(f.columns) {
			return nil, source.At(number, errors.New(f.wrongWidth(p.split)))
		}
	}
	if data < len(rows) {
		f.reportFooter(rows[data].Line, rows[data].Texts[0], false)
	}
	return rows[:data], f.reportCut(next, cut)
}

func isNumber(v float64) bool { return !math.IsNaN(v) }

func (f *File) readAll(ctx context.Context) ([]byte, error) {
	text := f.head
	var piece []byte
	for !f.chunks.done {
		var err error
		if piece, err = f.chunks.next(piece); err != nil {
			return nil, source.At(f.firstLine+bytes.Count(text, []byte{'\n'}), err)
		}
		if text = append(text, piece...); len(text) > source.MaxTable {
			return nil, fmt.Errorf("the table is larger than the limit of %d MiB; keep fewer rows", source.MaxTable>>20)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return text, nil
}

func (f *File) row(line int, cells [][]byte) Row {
	r := Row{line, make([]string, len(f.columns)), slices.Repeat([]float64{math.NaN()}, len(f.columns))}
	for i, text := range cells[:min(len(cells), len(f.columns))] {
		r.Texts[i] = decode(text)
		c := &f.columns[i]
		sameUnit := c.unitCell == nil || i+1 < len(cells) && bytes.Equal(cells[i+1], c.unitCell)
		if v, ok := c.parse(text); ok && c.kind <= cell.Number && sameUnit {
			r.Values[i] = v
		}
	}
	return r
}
