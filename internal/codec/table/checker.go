package table

import (
	"bytes"
	"sync"

	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/delimited"
)

// A checker knows which rows are ordinary. It changes only between the calls of
// convert, which all workers make at once.
type checker struct {
	*delimited.Dialect
	// longest is the most bytes of a row with its line end.
	longest int
	// least is the cells that a row needs for its keys. width is those of the
	// header, or else of the first row.
	least, width int
	// columns are those that have a check.
	columns []column
	// Rows that are comments or repeats are left to the reader.
	comments textio.Prefixes
	repeats  repeats
	// trustQuotes lets a quote between tabs join lines that are each a whole row.
	skipBad, trustQuotes bool
	// These are set once the first has been seen of the wide rows, the short ones that
	// start with #, and the bad ones.
	allowWide, allowHash, dropBad bool
}

// A verdict is what is to be done with a row.
type verdict uint8

const (
	good verdict = iota
	// A novel row is good, but is the first to show something: see reader.learn.
	novel
	blank
	bad
	// A foreign row is a comment, or repeats the header.
	foreign
)

// judge takes a row without its line end.
func (c *checker) judge(row []byte, cells int) verdict {
	if c.comments.Start(row) || c.repeats.has(row) {
		return foreign
	}
	return c.judgeCells(row, cells)
}

// judgeCells is judge for a row that is not foreign.
func (c *checker) judgeCells(row []byte, cells int) verdict {
	if cells == 1 && c.IsBlank(row) {
		return blank
	}
	if cells < c.least || c.Gap > 0 && cells != c.width {
		return bad
	}
	result := good
	for _, column := range c.columns {
		switch column.check.Judge(row) {
		case key.Bad:
			return bad
		case key.Novel:
			result = novel
		}
	}
	if cells > c.width && !c.allowWide && c.isWide(row) || cells < c.width && !c.allowHash && hashTitles.Start(row) {
		return novel
	}
	return result
}

// A rowBatch is the room in which a worker checks rows. It would escape from the stack.
type rowBatch struct{ rows, values [order.Batch]order.Span }

var rowBatches = sync.Pool{New: func() any { return new(rowBatch) }}

// goodRows is the twin of judge for many rows. It returns some of those from an
// offset on, as long as they are good.
func (c *checker) goodRows(b *rowBatch, text []byte, from, most int) []order.Span {
	if c.width < max(c.least, 2) { // a row of one cell may be blank
		return nil
	}
	text = text[:from+min(len(text)-from, c.longest)]
	rows := b.rows[:c.FindRows(b.rows[:most], text, from, c.width)]
	for i, span := range rows {
		if row := delimited.WithoutCR(order.Cut(text, span)); c.comments.Start(row) || c.repeats.has(row) {
			rows = rows[:i]
			break
		}
	}
	for _, column := range c.columns {
		if len(rows) > 0 {
			rows = rows[:column.check.CountOrdinary(text, append(b.values[:0], rows...))]
		}
	}
	return rows
}

// isWide reports whether a row has anything past the table's last column.
func (c *checker) isWide(row []byte) bool {
	for _, b := range c.From(row, c.width) {
		if b != c.Separator && b != ' ' && b != '"' {
			return true
		}
	}
	return false
}

// joinsRows reports whether a row with line breaks in quotes may as well be several.
// Cells between tabs are seldom quoted, and often start with a quote.
func (c *checker) joinsRows(row []byte) bool {
	if c.Separator != '\t' || c.trustQuotes {
		return false
	}
	for line := range bytes.FieldsFuncSeq(row, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if 1+bytes.Count(line, []byte{c.Separator}) != c.width {
			return false
		}
	}
	return true
}
