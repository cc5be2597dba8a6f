package table

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// terminator ends a row in memory, in the place of its LF or lone CR. The CR of
// a CRLF stays before it. No row may hold it.
const terminator = 0

// A dialect is the grammar of rows. A cell is quoted if its first character
// other than spaces is a quote; then only spaces may follow its closing quote. In
// any other cell, a quote is an ordinary character. Outside quotes, LF, CRLF and
// CR end a row.
type dialect struct {
	// separator is the terminator in a table of one column.
	separator byte
}

// A scan is a pass over one row, which can go on when more of the row has come.
type scan struct {
	at         int
	state      scanState
	separators int
}

type scanState uint8

const (
	atCell scanState = iota
	inBareCell
	inQuotes
	afterQuote // which closes the cell, unless another follows
	afterCell
)

// A scanEnd says why a scan stopped.
type scanEnd uint8

const (
	atLineEnd scanEnd = iota
	outOfText
	atStrayText // after a closing quote
)

// scanRow advances s through text, which starts with the row.
func (d dialect) scanRow(text []byte, s *scan) scanEnd {
	for ; s.at < len(text); s.at++ {
		if s.state == inQuotes {
			length := bytes.IndexByte(text[s.at:], '"')
			if length < 0 {
				s.at = len(text)
				break
			}
			s.at += length
			s.state = afterQuote
			continue
		}
		switch c := text[s.at]; {
		case c == d.separator:
			s.separators++
			s.state = atCell
		case c == '\n' || c == '\r':
			return atLineEnd
		case s.state == inBareCell:
		case c == '"' && s.state != afterCell:
			s.state = inQuotes
		case c == ' ' && s.state == atCell:
		case c == ' ':
			s.state = afterCell
		case s.state == atCell:
			s.state = inBareCell
		default:
			return atStrayText
		}
	}
	return outOfText
}

// lineEndSize returns the size of the line end that text starts with, or 0 if
// that depends on what follows text.
func lineEndSize(text []byte) int {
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

// countBreaks returns the line breaks within a row.
func countBreaks(row []byte) int {
	breaks := bytes.Count(row, []byte("\n"))
	if bytes.IndexByte(row, '\r') >= 0 {
		breaks += bytes.Count(row, []byte("\r")) - bytes.Count(row, []byte("\r\n"))
	}
	return breaks
}

// isBlank reports whether a row has no cell at all. Ctrl-Z ends DOS files.
func (d dialect) isBlank(row []byte) bool {
	for _, c := range row {
		if c == d.separator || c != ' ' && c != '\t' && c != 0x1a {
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
func (d dialect) cutCell(row []byte) (c cell, end int) {
	open := 0
	for open < len(row) && row[open] == ' ' && d.separator != ' ' {
		open++
	}
	if open == len(row) || row[open] != '"' {
		end = d.nextSeparator(row, open)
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
			return c, d.nextSeparator(row, end)
		}
		c.doubled = true
	}
}

func (d dialect) nextSeparator(row []byte, from int) int {
	if length := bytes.IndexByte(row[from:], d.separator); length >= 0 {
		return from + length
	}
	return len(row)
}

// from returns a row from the start of a column, counting from 0. It is empty if
// the row ends before.
func (d dialect) from(row []byte, column int) []byte {
	for ; column > 0 && len(row) > 0; column-- {
		_, end := d.cutCell(row)
		row = row[min(end+1, len(row)):]
	}
	return row
}

const (
	ones  = 0x0101010101010101
	highs = 0x80 * ones
	// chunkBytes is how much of a row is looked at in one step.
	chunkBytes = 16
)

// markZeros returns the high bit of each byte of w that is zero.
func markZeros(w uint64) uint64 { return ^(w&^highs + ^uint64(highs) | w) & highs }

// gather makes a bit of each byte's mark.
func gather(marks uint64) uint32 { return uint32(marks * 0x0002040810204081 >> 56) }

// cell returns a column's cell. It goes by the separators alone, a chunk at a
// time, as long as it sees no quote.
func (d dialect) cell(row []byte, column int) cell {
	separators := uint64(d.separator) * ones
	start := 0
	for at := 0; at+chunkBytes <= cap(row); at += chunkBytes {
		chunk := row[at : at+chunkBytes]
		first, second := binary.LittleEndian.Uint64(chunk), binary.LittleEndian.Uint64(chunk[8:])
		if markZeros(first^'"'*ones)|markZeros(second^'"'*ones) != 0 {
			break
		}
		ends := gather(markZeros(first^separators)) | gather(markZeros(second^separators))<<8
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
		if at+chunkBytes >= len(row) && column == 0 {
			return cell{text: row[start:]}
		}
		if at+chunkBytes >= len(row) {
			return cell{}
		}
	}
	c, _ := d.cutCell(d.from(row[start:], column))
	return c
}

// cells returns the content of a row's cells.
func (d dialect) cells(row []byte) (cells []string) {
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
