// Package delimited is the grammar of the rows of a table: RFC 4180, in the
// dialects that spreadsheets and people save. It finds where rows end, and cells
// as the places of keys, in the text as it stands, and allocates nothing for that.
//
// With vector instructions, the usual rows are found and cut a batch at a time.
// The code for single rows takes what that leaves, and is its portable twin.
package delimited

import (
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
	// Separator is the Terminator in a table of one column, and a space if there is a Gap.
	Separator byte
	Quotes    Quotes
	// Gap is 0, or else 1 or 2 for cells that are set off by a tab or by at least so
	// many spaces. Blanks before and after a row then mean nothing.
	Gap uint8
}

// Quotes says how a cell holds a separator, a line end or a quote.
type Quotes uint8

// The values of --quotes.
const (
	// Double has them within quotes, and each quote there twice.
	Double Quotes = iota
	// Backslash has them after a backslash, or but for a quote, within quotes. Two
	// backslashes stand for one, and one before any other byte for itself.
	Backslash
	// None has no way. A quote is an ordinary character.
	None
)

// quote returns the byte that quotes a cell, or one that no row holds.
func (d Dialect) quote() byte {
	if d.Quotes == None {
		return Terminator
	}
	return '"'
}

// IsSimple reports whether a row without a quote is cut at every Separator.
func (d Dialect) IsSimple() bool { return d.Gap == 0 && d.Quotes != Backslash }

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// A Scan is a pass over one row, which can go on when more of the row has come.
type Scan struct {
	At         int
	state      scanState
	Separators int
	// escaped is set after a backslash, which takes the next byte, and escapedCR after
	// a CR so taken, which takes an LF.
	escaped, escapedCR bool
}

type scanState uint8

const (
	atCell scanState = iota
	inBareCell
	inQuotes
	afterQuote // which closes the cell, unless another follows
	afterCell
	afterSpace // in a bare cell, where it takes two to make a Gap
	inGap      // which separates cells only if another follows
)

// InQuotes reports whether the scan has stopped within quotes, or after a backslash.
func (s *Scan) InQuotes() bool { return s.state == inQuotes || s.escaped }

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
	isSimple, quote := d.IsSimple(), d.quote()
	for ; s.At < len(text); s.At++ {
		c := text[s.At]
		if !isSimple && d.scanUnusual(c, s) {
			continue
		}
		switch {
		case s.state == inQuotes:
			if s.At = ascii.Find(text, s.At, quote); s.At == len(text) {
				return OutOfText
			}
			s.state = afterQuote
		case c == d.Separator:
			s.Separators++
			s.state = atCell
		case c == '\n' || c == '\r':
			return AtLineEnd
		case s.state == inBareCell:
		case c == quote && s.state != afterCell:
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

// scanUnusual is the part of ScanRow for gaps and backslashes. It reports whether
// that is all that there is to the next byte.
func (d Dialect) scanUnusual(c byte, s *Scan) (done bool) {
	isEscape := c == '\\' && d.Quotes == Backslash
	isEscaped := s.escaped || s.escapedCR && c == '\n'
	s.escaped, s.escapedCR = false, s.escaped && c == '\r'
	switch {
	case isEscaped:
		return true
	case s.state == inQuotes && d.Quotes == Backslash:
		if s.escaped = isEscape; c == '"' {
			s.state = afterCell
		}
		return true
	case s.state == inQuotes || c == '\n' || c == '\r':
		return false
	case d.Gap > 0 && isBlank(c):
		if d.Gap == 2 && c == ' ' && s.state == inBareCell {
			s.state = afterSpace
		} else if s.state != atCell {
			s.state = inGap
		}
		return true
	case s.state == afterSpace:
		s.state = inBareCell
	case s.state == inGap:
		s.Separators++
		s.state = atCell
	}
	if isEscape && (s.state == atCell || s.state == inBareCell) {
		s.state, s.escaped = inBareCell, true
	}
	return s.escaped
}

// FindRows lists some of the rows from an offset on, or none, as long as they have
// width cells. Each is shorter than order.HugeSize, and has the CR of its CRLF.
func (d Dialect) FindRows(rows []order.Span, text []byte, from, width int) (count int) {
	if !hasVectors || !d.IsSimple() {
		return 0
	}
	return findRowsAVX2(rows, text[:min(len(text), from+order.HugeSize)], from, width, uint64(d.Separator), uint64(d.quote()))
}

// WithoutCR returns the row of an element.
func WithoutCR(elem []byte) []byte {
	if last := len(elem) - 1; last >= 0 && elem[last] == '\r' {
		return elem[:last]
	}
	return elem
}

// IsBlank reports whether a row has no cell at all. Ctrl-Z ends DOS files.
func (d Dialect) IsBlank(row []byte) bool {
	for _, c := range row {
		if c == d.Separator && d.Gap == 0 || !isBlank(c) && c != 0x1a {
			return false
		}
	}
	return true
}

// A cell is the text between two separators, or between its quotes.
type cell struct {
	text []byte
	// escaped says that text has doubled quotes, or backslashes.
	escaped bool
}

// cutCell returns the first cell of a row, and the offset of the separator after
// it, or the row's length.
func (d Dialect) cutCell(row []byte) (c cell, end int) {
	if !d.IsSimple() {
		return d.cutUnusual(row)
	}
	open := d.skipPadding(row, 0)
	if open == len(row) || row[open] != d.quote() {
		end = ascii.Find(row, open, d.Separator)
		return cell{text: row[:end]}, end
	}
	c, end = cutDoubled(row, open)
	return c, ascii.Find(row, end, d.Separator)
}

// skipPadding passes over the blanks that may stand around a quoted cell.
func (d Dialect) skipPadding(row []byte, at int) int {
	for at < len(row) && (row[at] == ' ' && d.Separator != ' ' || d.Gap > 0 && isBlank(row[at])) {
		at++
	}
	return at
}

// cutDoubled returns the cell in the quotes that open at an offset, and where they close.
func cutDoubled(row []byte, open int) (c cell, end int) {
	for end = open + 1; ; end += 2 {
		if end = ascii.Find(row, end, '"'); end+1 >= len(row) || row[end+1] != '"' {
			c.text = row[open+1 : end]
			return c, end
		}
		c.escaped = true
	}
}

// cutUnusual is cutCell for gaps and backslashes.
func (d Dialect) cutUnusual(row []byte) (c cell, end int) {
	open := d.skipPadding(row, 0)
	isQuoted := open < len(row) && row[open] == d.quote()
	switch {
	case isQuoted && d.Quotes == Double:
		c, end = cutDoubled(row, open)
	case isQuoted:
		c, end = d.cutEscaped(row, open+1, true)
	case d.Gap > 0:
		c, end = d.cutEscaped(row, open, false)
	default:
		return d.cutEscaped(row, 0, false)
	}
	if d.Gap == 0 {
		return c, ascii.Find(row, end, d.Separator)
	}
	if end = min(end+int(ascii.Bit(isQuoted)), len(row)); d.skipPadding(row, end) == len(row) {
		return c, len(row)
	}
	return c, end
}

// cutEscaped returns the text from an offset up to a closing quote, or if it is bare
// up to a separator; and the offset of that. One after a backslash does not count.
func (d Dialect) cutEscaped(row []byte, from int, isQuoted bool) (c cell, end int) {
	for end = from; end < len(row); end++ {
		if row[end] == '\\' && d.Quotes == Backslash {
			c.escaped = true
			end++
		} else if isQuoted && row[end] == '"' || !isQuoted && d.separatesAt(row, end) {
			break
		}
	}
	end = min(end, len(row))
	c.text = row[from:end]
	return c, end
}

func (d Dialect) separatesAt(row []byte, at int) bool {
	if d.Gap == 0 {
		return row[at] == d.Separator
	}
	return isBlank(row[at]) && (d.Gap == 1 || row[at] == '\t' || at+1 == len(row) || isBlank(row[at+1]))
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
	if d.hasWords() {
		if text, ok := d.word(row, column); ok {
			return cell{text: text}
		}
	}
	separators := uint64(d.Separator) * ascii.Ones
	quotes, start := uint64(d.quote())*ascii.Ones, 0
	for at := 0; d.IsSimple() && ascii.HasChunk(row, at); at += ascii.ChunkBytes {
		first, second := ascii.LoadChunk(row, at)
		if ascii.MarkZeros(first^quotes)|ascii.MarkZeros(second^quotes) != 0 {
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
		text := content{Dialect: d, cell: c}
		cells = append(cells, string(text.appendTo(nil)))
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
