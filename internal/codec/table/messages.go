package table

import (
	"fmt"

	"emsort/internal/codec"
	"emsort/internal/key/number"
)

// where names the line that the reader is at, after so much of its row.
func (r *reader) where(before []byte) string {
	return fmt.Sprintf("%s:%d", r.Name(), r.lines+1+int64(countBreaks(before)))
}

// columnName returns "column 3", with its name if it has one.
func (l *layout) columnName(column int) string {
	if column < len(l.names) && l.names[column] != "" {
		return fmt.Sprintf("column %d (%s)", column+1, codec.Quote([]byte(l.names[column])))
	}
	return fmt.Sprintf("column %d", column+1)
}

// describe names and shows the number of a key in the current row.
func (r *reader) describe(row []byte, k *columnKey) string {
	before := row[:len(row)-len(r.from(row, k.StartField))]
	return fmt.Sprintf("%s: %s in %s", r.where(before), codec.Quote(k.numberText(row)), r.columnName(k.StartField))
}

// errBad says why the current row is bad.
func (r *reader) errBad(row []byte, cells int) error {
	// Dropping rows is no remedy if the first is bad already: all may be.
	isFirst := r.env.Stats.KeysIn.Load() == 0
	if cells < r.checker.least {
		remedy := "--skip-bad-lines drops such rows"
		switch {
		case r.checker.least > r.checker.width && r.names != nil:
			remedy = r.listColumns()
		case isFirst && r.names == nil:
			remedy = fmt.Sprintf("its cells are taken to be separated by %s, which -t changes, and --header keeps a title and a header on top", nameOf(r.separator))
		}
		return fmt.Errorf("%s: %s has no %s; %s", r.where(nil), codec.Quote(row), r.columnName(r.checker.least-1), remedy)
	}
	var cell string
	for _, column := range r.checker.columns {
		if _, ok := number.Inspect(column.numberText(row)); !ok {
			cell = r.describe(row, column.columnKey)
			break
		}
	}
	switch {
	case isFirst && r.names == nil:
		return fmt.Errorf("%s is not a number; use --header if this is the header", cell)
	case isFirst:
		return fmt.Errorf("%s is not a number; --header=%d keeps this row on top, an empty cell or NA goes last, and without n the column is text",
			cell, r.lines+1)
	}
	return fmt.Errorf("%s is not a number; --skip-bad-lines drops such rows, and an empty cell or NA goes last", cell)
}

func (r *reader) errNUL(before []byte) error {
	return fmt.Errorf("%s: there is a NUL byte, so this is not a table in text; export it as CSV in UTF-8", r.where(before))
}

// errStray is for a row of which so much comes before the text after a quote.
func (r *reader) errStray(before []byte) error {
	cause := "a quote within quotes must be doubled"
	if countBreaks(before) > 0 {
		cause = fmt.Sprintf("a quote in this row is not closed, or one on line %d is not doubled", r.lines+1+int64(countBreaks(before)))
	}
	return fmt.Errorf("%s: %s has text after a closing quote; %s", r.where(nil), codec.Quote(before), cause)
}

// errUnclosed is for a row that ends within the quotes of a column.
func (r *reader) errUnclosed(row []byte, column int, how string) error {
	open := r.from(row, column)
	return fmt.Errorf("%s: the quote that opens %s %s", r.where(row[:len(row)-len(open)]), codec.Quote(open), how)
}
