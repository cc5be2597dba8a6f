package table

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/key"
	"emsort/internal/key/delimited"
)

// lineEnds are those of rows and comments.
var lineEnds = textio.AnyEnd

// lineAfter returns the number of the line that the reader is at, after so much of its row.
func (r *reader) lineAfter(before []byte) int64 { return r.Lines() + 1 + int64(lineEnds.Count(before)) }

// whereAfter names that line.
func (r *reader) whereAfter(before []byte) string {
	return r.WhereLine(r.lineAfter(before), textio.CountLimit)
}

// whereSoon is Where for a message that is no failure, and so is not worth a wait.
func (r *reader) whereSoon() string { return r.WhereLine(r.Lines()+1, textio.HurriedLimit) }

// columnName returns "column 3", with its name if it has one.
func (l *layout) columnName(column int) string {
	if column < len(l.names) && l.names[column] != "" {
		return fmt.Sprintf("column %d (%s)", column+1, codec.Quote([]byte(l.names[column])))
	}
	return fmt.Sprintf("column %d", column+1)
}

// describe names and shows the value of a column in the current row. limit is as for WhereLine.
func (r *reader) describe(row []byte, c column, limit int64) string {
	line := r.lineAfter(row[:len(row)-len(r.From(row, c.cells.First))])
	return fmt.Sprintf("%s: %s in %s", r.WhereLine(line, limit), codec.Quote(c.check.Value(row)), r.columnName(c.cells.First))
}

func (r *reader) errNUL(before []byte) error {
	return fmt.Errorf("%s: there is a NUL byte, so this is not a table in text; export it as CSV in UTF-8", r.whereAfter(before))
}

// quotesAdvice names the other ways in which quotes may be meant.
func (l *layout) quotesAdvice() string {
	const none = "--quotes none reads quotes as ordinary characters"
	if l.Quotes == delimited.Backslash {
		return `--quotes double reads "" for a quote and \ as it is, and ` + none
	}
	return `--quotes backslash reads \" for a quote, and ` + none
}

// errStray is for a row of which so much comes before the text after a quote.
func (r *reader) errStray(before []byte) error {
	marked := "doubled"
	if r.Quotes == delimited.Backslash {
		marked = "escaped"
	}
	cause := "a quote within quotes must be " + marked
	if lineEnds.Count(before) > 0 {
		later := "a later line"
		if earlier, known := r.LinesBefore(textio.CountLimit); known {
			later = fmt.Sprint("line ", earlier+r.lineAfter(before))
		}
		cause = "a quote in this row is not closed, or one on " + later + " is not " + marked
	}
	return fmt.Errorf("%s: %s has text after a closing quote; %s; %s", r.Where(), codec.Quote(before), cause, r.quotesAdvice())
}

// errUnclosed is for a row that ends within the quotes of its last cell, open.
func (r *reader) errUnclosed(row, open []byte, how string) error {
	return fmt.Errorf("%s: the quote that opens %s %s; %s", r.whereAfter(row[:len(row)-len(open)]), codec.Quote(open), how, r.quotesAdvice())
}

// errJoined is for a row that may as well be several.
func (r *reader) errJoined(row []byte) error {
	return fmt.Errorf("%s: a quote in %s joins %d lines that are each a whole row; --quotes none reads them as rows, and --quotes double as one",
		r.Where(), codec.Quote(row), 1+lineEnds.Count(row))
}

// errBad says why the current row is bad.
func (r *reader) errBad(row []byte, cells int) error {
	// Dropping rows is no remedy if the first is bad already: all may be.
	isFirst := r.env.Stats.KeysIn.Load() == 0 && !r.Stream().IsPart()
	cause, remedy := r.faultOfShape(row, cells, isFirst)
	if cause == "" {
		cause, remedy = r.faultOfValue(row, cells, isFirst)
	}
	if hashTitles.Start(row) && cells != r.checker.width {
		remedy = "--comment '#' moves such lines to the top"
	} else if last := r.lastBadRows(); last > 0 && (cells < r.checker.width && !isFirst || r.isTotal(row)) {
		remedy = fmt.Sprintf("if it is no data, --footer %d keeps it at the bottom; %s", r.options.Footer+last, remedy)
	}
	return fmt.Errorf("%s; %s", cause, remedy)
}

const skipAdvice = "--skip-bad-lines drops such rows"

// faultOfShape returns no cause unless a row has the wrong number of cells for its keys.
func (r *reader) faultOfShape(row []byte, cells int, isFirst bool) (cause, remedy string) {
	c := &r.checker
	switch {
	case r.Gap > 0 && cells != c.width:
		return fmt.Sprintf("%s: %s has %d cells, but the table has %d columns", r.Where(), codec.Quote(row), cells, c.width),
			"they are set off by " + nameOf(r.Dialect) + ", so a cell that is empty or holds those needs quotes; -k without --csv or --by sorts any lines"
	case cells >= c.least:
		return "", ""
	case c.least > c.width && r.names != nil:
		remedy = r.listColumns()
	case isFirst && r.names == nil:
		remedy = fmt.Sprintf("its cells are taken to be separated by %s, which -t changes, and --header keeps a title and a header on top", nameOf(r.Dialect))
	default:
		remedy = skipAdvice
	}
	return fmt.Sprintf("%s: %s has no %s", r.Where(), codec.Quote(row), r.columnName(c.least-1)), remedy
}

// faultOfValue is for a row that has a bad one.
func (r *reader) faultOfValue(row []byte, cells int, isFirst bool) (cause, remedy string) {
	c := r.checker.columns[slices.IndexFunc(r.checker.columns, func(c column) bool { return c.check.Judge(row) == key.Bad })]
	noun, modifier := c.check.Wants()
	switch {
	case cells > r.checker.width && r.checker.isWide(row):
		remedy = fmt.Sprintf("its row has %d cells, but the table has %d columns; a cell that holds the separator needs quotes", cells, r.checker.width)
		if r.Quotes == delimited.None {
			remedy += ", which --quotes none does not read"
		} else if bytes.IndexByte(row, '\\') >= 0 && r.Quotes != delimited.Backslash {
			remedy += ", or a backslash before that and --quotes backslash"
		}
	case isFirst && r.names == nil:
		remedy = "use --header if this is the header; " + key.MissingAdvice
	case isFirst:
		remedy = fmt.Sprintf("%s; if it is of the header, --header=%d keeps this row on top; without %c the column is text", key.MissingAdvice, r.Lines()+1, modifier)
	default:
		remedy = key.MissingAdvice + "; " + skipAdvice
	}
	return r.describe(row, c, textio.CountLimit) + " is not " + noun, remedy
}
