// Package delimited is the grammar of the rows of a table: RFC 4180, in the
// dialects that spreadsheets and people save. It finds where rows end, and cells
// as the places of keys, in the text as it stands, and allocates nothing for that.
//
// With vector instructions, the usual rows are found and cut a batch at a time.
// The code for single rows takes what that leaves, and is its portable twin.
package delimited

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// Terminator ends a row in memory, in the place of its LF or lone CR. The CR of
// a CRLF stays before it. No row may hold it.
const Terminator = 0

// A Dialect is the grammar of rows. A cell is quoted if its first character
// other than spaces is a quote; then only spaces may follow its closing quote. In
// any other cell, a quote is an ordinary character. Outside quotes, LF, CRLF and
// CR end a row.
type Dialect struct {
	// Separator is the Terminator in a table of one column.
	Separator byte
}

// A Scan is a pass over one row, which can go on when more of the row has come.
type Scan struct {
	At         int
	state      scanState
	Separators int
}

type scanState uint8

const (
	atCell scanState = iota
	inBareCell
	inQuotes
	afterQuote // which closes the cell, unless another follows
	afterCell
)

// InQuotes reports whether the scan has stopped within quotes.
func (s *Scan) InQuotes() bool { return s.state == inQuotes }

// A ScanEnd says why a scan stopped.
type ScanEnd uint8

// The reasons.
const (
	AtLineEnd ScanEnd = iota
	OutOfText
	AtStrayText // after a closing quote
)

// ScanRow advances s through text, which starts with the row.
func (d Dialect) ScanRow(text []byte, s *Scan) ScanEnd {
	for ; s.At < len(text); s.At++ {
		if s.state == inQuotes {
			length := bytes.IndexByte(text[s.At:], '"')
			if length < 0 {
				s.At = len(text)
				break
			}
			s.At += length
			s.state = afterQuote
			continue
		}
		switch c := text[s.At]; {
		case c == d.Separator:
			s.Separators++
			s.state = atCell
		case c == '\n' || c == '\r':
			return AtLineEnd
		case s.state == inBareCell:
		case c == '"' && s.state != afterCell:
			s.state = inQuotes
		case c == ' ' && s.state == atCell:
		case c == ' ':
			s.state = afterCell
		case s.state == atCell:
			s.state = inBareCell
		default:
			return AtStrayText
		}
	}
	return OutOfText
}

// FindRows lists some of the rows from an offset on, or none, as long as they have
// width cells. Each is shorter than order.HugeSize, and has the CR of its CRLF.
func (d Dialect) FindRows(rows []order.Span, text []byte, from, width int) (count int) {
	if !hasVectors {
		return 0
	}
	return findRowsAVX2(rows, text[:min(len(text), from+order.HugeSize)], from, width, uint64(d.Separator))
}

// LineEndSize returns the size of the line end that text starts with, or 0 if
// that depends on what follows text.
func LineEndSize(text []byte) int {
	switch {
	case text[0] == '\n':
		return 1
	case len(text) == 1:
		return 0
	case text[1] == '\n':
		return 2
	}
	return 1
}

// AfterLineEnd returns the offset after the next line end, or the length of text.
func AfterLineEnd(text []byte, from int) int {
	end := ascii.Find(text[:ascii.Find(text, from, '\n')], from, '\r')
	if end == len(text) {
		return end
	}
	return end + max(LineEndSize(text[end:]), 1)
}

// WithoutCR returns the row of an element.
func WithoutCR(elem []byte) []byte {
	if last := len(elem) - 1; last >= 0 && elem[last] == '\r' {
		return elem[:last]
	}
	return elem
}

// CountBreaks returns the line breaks within a row.
func CountBreaks(row []byte) int {
	breaks := bytes.Count(row, []byte("\n"))
	if bytes.IndexByte(row, '\r') >= 0 {
		breaks += bytes.Count(row, []byte("\r")) - bytes.Count(row, []byte("\r\n"))
	}
	return breaks
}

// IsBlank reports whether a row has no cell at all. Ctrl-Z ends DOS files.
func (d Dialect) IsBlank(row []byte) bool {
	for _, c := range row {
		if c == d.Separator || c != ' ' && c != '\t' && c != 0x1a {
			return false
		}
	}
	return true
}

// A cell is the text between two separators, or between its quotes.
type cell struct {
	text []byte
	// doubled says that each quote of the content is in text twice.
	doubled bool
}

// cutCell returns the first cell of a row, and the offset of the separator after
// it, or the row's length.
func (d Dialect) cutCell(row []byte) (c cell, end int) {
	open := 0
	for open < len(row) && row[open] == ' ' && d.Separator != ' ' {
		open++
	}
	if open == len(row) || row[open] != '"' {
		end = ascii.Find(row, open, d.Separator)
		return cell{text: row[:end]}, end
	}
	for end = open + 1; ; end += 2 {
		length := bytes.IndexByte(row[end:], '"')
		if length < 0 {
			return cell{text: row[open+1:], doubled: c.doubled}, len(row)
		}
		end += length
		if end+1 == len(row) || row[end+1] != '"' {
			c.text = row[open+1 : end]
			return c, ascii.Find(row, end, d.Separator)
		}
		c.doubled = true
	}
}

// From returns a row from the start of a column, counting from 0. It is empty if
// the row ends before.
func (d Dialect) From(row []byte, column int) []byte {
	for ; column > 0 && len(row) > 0; column-- {
		_, end := d.cutCell(row)
		row = row[min(end+1, len(row)):]
	}
	return row
}

// cell returns a column's cell. It goes by the separators alone, a chunk at a
// time, as long as it sees no quote.
func (d Dialect) cell(row []byte, column int) cell {
	separators := uint64(d.Separator) * ascii.Ones
	start := 0
	for at := 0; ascii.HasChunk(row, at); at += ascii.ChunkBytes {
		first, second := ascii.LoadChunk(row, at)
		if ascii.MarkZeros(first^'"'*ascii.Ones)|ascii.MarkZeros(second^'"'*ascii.Ones) != 0 {
			break
		}
		ends := ascii.Gather(ascii.MarkZeros(first^separators), ascii.MarkZeros(second^separators))
		for ; ends != 0; ends &= ends - 1 {
			end := at + bits.TrailingZeros32(ends)
			if end >= len(row) {
				break
			}
			if column == 0 {
				return cell{text: row[start:end]}
			}
			start = end + 1
			column--
		}
		if at+ascii.ChunkBytes >= len(row) && column == 0 {
			return cell{text: row[start:]}
		}
		if at+ascii.ChunkBytes >= len(row) {
			return cell{}
		}
	}
	c, _ := d.cutCell(d.From(row[start:], column))
	return c
}

// Split returns the content of a row's cells.
func (d Dialect) Split(row []byte) (cells []string) {
	for {
		c, end := d.cutCell(row)
		if c.doubled {
			c.text = bytes.ReplaceAll(c.text, []byte(`""`), []byte(`"`))
		}
		cells = append(cells, string(c.text))
		if end == len(row) {
			return cells
		}
		row = row[end+1:]
	}
}

// RestoreLF replaces every Terminator by LF.
func RestoreLF(b []byte) {
	if whole := len(b) &^ 31; hasVectors {
		restoreLFAVX2(b[:whole])
		b = b[whole:]
	}
	for ; len(b) >= 16; b = b[16:] {
		first, second := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])
		binary.LittleEndian.PutUint64(b, first|ascii.MarkZeros(first)>>7*'\n')
		binary.LittleEndian.PutUint64(b[8:], second|ascii.MarkZeros(second)>>7*'\n')
	}
	for i, c := range b {
		if c == Terminator {
			b[i] = '\n'
		}
	}
}
