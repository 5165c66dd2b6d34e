package source

import (
	"context"
	"fmt"
	"slices"

	"example.org/wearbode/internal/inmemory"
	"example.org/wearbode/profile/internal/cell"
)

// memory is a Source whose columns a client has sent.
type memory struct {
	Info
	input inmemory.Input
}

// InMemory returns the source of an input's columns.
func InMemory(input inmemory.Input) (Source, error) {
	if len(input.Columns) > MaxColumns {
		return nil, ErrTooWide
	}
	m := &memory{Info{Format: "arrays", RowWord: "index"}, input}
	for i, c := range input.Columns {
		field := Field{Name: c.Name, Kind: cell.Number, Rows: len(c.Values), Head: slices.Clone(c.Values[:min(len(c.Values), HeadRows)])}
		if c.Name == "" {
			field.Name, field.Unnamed = fmt.Sprintf("column %d", i+1), true
		}
		if i > 0 && field.Rows != m.Fields[0].Rows {
			return nil, fmt.Errorf("%s has %d values, but %s has %d; give columns of one length", Quote(m.Fields[0].Name), m.Fields[0].Rows, Quote(field.Name), field.Rows)
		}
		if c.Times {
			field.Kind = cell.Stamp
		}
		m.Fields = append(m.Fields, field)
	}
	return m, nil
}

// Scan implements Source.
func (m *memory) Scan(ctx context.Context, columns []int, sink Sink) error {
	return Batches(ctx, m.Fields[columns[0]].Rows, len(columns), renumbered{sink, m.input.FirstIndex - 1}, func(i, first int, dst []float64) error {
		copy(dst, m.input.Columns[columns[i]].Values[first:])
		return nil
	})
}

// renumbered is a Sink that adds an offset to the numbers of the rows.
type renumbered struct {
	Sink
	offset int
}

func (r renumbered) Rows(line int, columns [][]float64) error {
	return r.Sink.Rows(line+r.offset, columns)
}
