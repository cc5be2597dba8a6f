package delimited

import (
	"bytes"
	"cmp"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// A content reads a run of cells, piece by piece, without their quotes. Between
// two cells it has a NUL, so that runs compare as their cells do, one by one,
// whatever their separator is.
type content struct {
	Dialect
	cell cell
	// rest is the row from the separator after the cell, and left is how many
	// more cells may be taken from that.
	rest []byte
	left int
}

var betweenCells = []byte{0}

// content returns up to count cells, from the start of row.
func (d Dialect) content(row []byte, count int) content {
	first, end := d.cutCell(row)
	return content{Dialect: d, cell: first, rest: row[end:], left: count - 1}
}

// whole returns the content if it is one piece.
func (c *content) whole() (text []byte, ok bool) {
	return c.cell.text, !c.cell.escaped && (c.left == 0 || len(c.rest) == 0)
}

// next returns the next piece, which is empty only at the end.
func (c *content) next() []byte {
	text := c.cell.text
	if len(text) == 0 {
		if c.left == 0 || len(c.rest) == 0 {
			return nil
		}
		*c = c.content(c.rest[1:], c.left)
		return betweenCells
	}
	if c.cell.escaped && c.Quotes == Backslash {
		return c.nextUnescaped()
	}
	if c.cell.escaped {
		if quote := bytes.IndexByte(text, '"'); quote >= 0 {
			c.cell.text = text[quote+2:]
			return text[:quote+1]
		}
	}
	c.cell.text = nil
	return text
}

// nextUnescaped is next within a cell that has backslashes.
func (c *content) nextUnescaped() []byte {
	text := c.cell.text
	from, to := 0, ascii.Find(text, 0, '\\')
	if to == 0 {
		to = min(2, len(text))
		if b := text[to-1]; to == 2 && (b == '\\' || b == '"' || b == '\n' || b == '\r' || b == c.Separator) {
			from = 1
		}
	}
	c.cell.text = text[to:]
	return text[from:to]
}

// appendTo appends the content, which is no longer than its row.
func (c *content) appendTo(dst []byte) []byte {
	for piece := c.next(); len(piece) > 0; piece = c.next() {
		dst = append(dst, piece...)
	}
	return dst
}

// digit is order.StringDigit of the content.
func (c *content) digit(depth int) (uint64, bool) {
	var window [order.DigitBytes + 1]byte
	skip, n := order.DigitBytes*depth, 0
	for n < len(window) {
		piece := c.next()
		if len(piece) == 0 {
			break
		}
		skipped := min(skip, len(piece))
		skip -= skipped
		n += copy(window[n:], piece[skipped:])
	}
	return order.StringDigit(window[:n], 0)
}

// compare is bytes.Compare of two contents.
func (c *content) compare(other *content) int {
	var a, b []byte
	for {
		if len(a) == 0 {
			a = c.next()
		}
		if len(b) == 0 {
			b = other.next()
		}
		n := min(len(a), len(b))
		if n == 0 {
			return cmp.Compare(len(a), len(b))
		}
		if result := bytes.Compare(a[:n], b[:n]); result != 0 {
			return result
		}
		a, b = a[n:], b[n:]
	}
}
