package table

import (
	"fmt"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/key/delimited"
)

// line returns the number of the line that the reader is at, after so much of its
// row. It is not known far into a file of which only a part is read.
func (p *position) line(before []byte) (number int64, known bool) {
	limit := int64(textio.CountLimit)
	if p.hurried {
		limit = textio.HurriedLimit
	}
	earlier, known := textio.Ends{Terminator: '\n', CR: true}.LinesBefore(p.input, p.disk, limit)
	return earlier + p.lines + 1 + int64(delimited.CountBreaks(before)), known
}

// where names that line.
func (p *position) where(before []byte) string {
	if line, known := p.line(before); known {
		return fmt.Sprintf("%s:%d", p.input.Name(), line)
	}
	return fmt.Sprintf("%s: near byte %d", p.input.Name(), p.input.Start()+p.input.Offset())
}

// columnName returns "column 3", with its name if it has one.
func (l *layout) columnName(column int) string {
	if column < len(l.names) && l.names[column] != "" {
		return fmt.Sprintf("column %d (%s)", column+1, codec.Quote([]byte(l.names[column])))
	}
	return fmt.Sprintf("column %d", column+1)
}

// describe names and shows the value of a column in the row at p.
func (l *layout) describe(p *position, row []byte, c column) string {
	before := row[:len(row)-len(l.From(row, c.cells.First))]
	return fmt.Sprintf("%s: %s in %s", p.where(before), codec.Quote(c.check.Value(row)), l.columnName(c.cells.First))
}

func (p *position) errNUL(before []byte) error {
	return fmt.Errorf("%s: there is a NUL byte, so this is not a table in text; export it as CSV in UTF-8", p.where(before))
}

// errStray is for a row of which so much comes before the text after a quote.
func (p *position) errStray(before []byte) error {
	cause := "a quote within quotes must be doubled"
	if delimited.CountBreaks(before) > 0 {
		later := "a later line"
		if line, known := p.line(before); known {
			later = fmt.Sprint("line ", line)
		}
		cause = "a quote in this row is not closed, or one on " + later + " is not doubled"
	}
	return fmt.Errorf("%s: %s has text after a closing quote; %s", p.where(nil), codec.Quote(before), cause)
}

// errUnclosed is for a row that ends within the quotes of its last cell, open.
func (p *position) errUnclosed(row, open []byte, how string) error {
	return fmt.Errorf("%s: the quote that opens %s %s", p.where(row[:len(row)-len(open)]), codec.Quote(open), how)
}
