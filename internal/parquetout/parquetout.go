// Package parquetout streams columns of float64 values into a Parquet file.
package parquetout

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// groupValues bounds a row group, which is held in memory, to 4 MiB.
const groupValues = 1 << 19

// schemaName marks a file as one of this package.
const schemaName = "wearbode"

// Writer writes rows of required DOUBLE columns, compressed with Snappy.
type Writer struct {
	file *parquet.GenericWriter[any]
	rows [1]parquet.Row
}

// New starts a file with the given columns, in that order.
func New(w io.Writer, names ...string) (*Writer, error) {
	if len(names) == 0 {
		return nil, errors.New("a Parquet file needs at least one column")
	}
	group := orderedGroup{Group: parquet.Group{}}
	for _, name := range names {
		if _, taken := group.Group[name]; taken {
			return nil, fmt.Errorf("two Parquet columns are named %q", name)
		}
		leaf := parquet.Leaf(parquet.DoubleType)
		group.Group[name] = leaf
		group.fields = append(group.fields, field{leaf, name})
	}
	file := parquet.NewGenericWriter[any](w, parquet.NewSchema(schemaName, group),
		parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(int64(max(1, groupValues/len(names)))))
	return &Writer{file: file, rows: [1]parquet.Row{make(parquet.Row, len(names))}}, nil
}

// WriteRow appends one row, with a value for each column.
func (w *Writer) WriteRow(values ...float64) error {
	row := w.rows[0]
	if len(values) != len(row) {
		return fmt.Errorf("a row of %d values does not fit %d Parquet columns", len(values), len(row))
	}
	for i, v := range values {
		row[i] = parquet.DoubleValue(v).Level(0, 0, i)
	}
	_, err := w.file.WriteRows(w.rows[:])
	return err
}

// Close writes the footer. It does not close the underlying writer.
func (w *Writer) Close() error { return w.file.Close() }

// Columns returns the columns of a file that a Writer wrote, and nil for any other content.
func Columns(content *io.SectionReader) (names []string) {
	var end [8]byte // the length of the footer, and the format's mark
	if _, err := content.ReadAt(end[:], content.Size()-8); err != nil || string(end[4:]) != "PAR1" {
		return nil
	}
	size := int64(binary.LittleEndian.Uint32(end[:]))
	footer := bufio.NewReader(io.NewSectionReader(content, content.Size()-8-size, size))
	// The decoder allocates whatever length a file states, so it gets only a footer that starts with our name.
	if start, _ := footer.Peek(16); size > content.Size()-8 || !bytes.Contains(start, []byte(schemaName)) {
		return nil
	}
	var metadata struct {
		Schema []struct {
			Name string `thrift:"4"`
		} `thrift:"2"`
	}
	if thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(footer)).Decode(&metadata) != nil || len(metadata.Schema) == 0 {
		return nil
	}
	for _, column := range metadata.Schema[1:] { // behind the root
		names = append(names, column.Name)
	}
	return names
}

// orderedGroup keeps its fields in the order given; parquet.Group sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return slices.Clone(g.fields) }

type field struct {
	parquet.Node
	name string
}

func (f field) Name() string { return f.name }

func (f field) Value(row reflect.Value) reflect.Value { return row.MapIndex(reflect.ValueOf(f.name)) }
