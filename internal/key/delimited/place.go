package delimited

import (
	"bytes"
	"cmp"
	"math"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// AllCells is the Count of a run that goes on to the end of the row.
const AllCells = math.MaxInt

// Cells is the key.Place of a run of cells. Its text is their content, without
// their quotes and with a NUL between them. It may be changed until its first use,
// since an order is made before the table has shown its dialect and its columns.
type Cells struct {
	*Dialect
	// First counts from 0. A Count under 1 makes the text empty.
	First, Count int
	// KeepDoubled leaves one cell's quotes doubled and its backslashes in, so that it
	// needs no room. That suits a reading to which text with a quote is bad anyway.
	KeepDoubled bool
}

// content returns that of the cells in an element.
func (p *Cells) content(elem []byte) content {
	row := WithoutCR(elem)
	switch {
	case p.Count < 1:
		return content{}
	case p.Count == 1:
		return content{Dialect: *p.Dialect, cell: p.cell(row, p.First)}
	}
	return p.Dialect.content(p.From(row, p.First), p.Count)
}

// Cut implements key.Place.
func (p *Cells) Cut(elem, room []byte) (text []byte, ok bool) {
	var c content
	if p.Count != 1 {
		c = p.content(elem)
	} else if one := p.cell(WithoutCR(elem), p.First); !one.escaped || p.KeepDoubled {
		return one.text, true
	} else {
		c = content{Dialect: *p.Dialect, cell: one}
	}
	if text, ok := c.whole(); ok || room == nil {
		return text, ok
	}
	return c.appendTo(room[:0]), true
}

// missedCell stands for a cell that cutCells has left to Cut.
const missedCell = ^order.Span(0)

// Narrow implements key.BatchPlace.
func (p *Cells) Narrow(text []byte, rows []order.Span) (missed int) {
	var batch [order.Batch]order.Span
	cells := batch[:len(rows)]
	tried := hasVectors && p.Count == 1 && p.IsSimple()
	if tried && cutCellsAVX2(cells, rows, text, p.First, uint64(p.Separator), uint64(p.quote())) == 0 {
		copy(rows, cells)
		return 0
	}
	for i, cell := range cells {
		if tried && cell != missedCell {
			rows[i] = cell
		} else {
			missed += key.NarrowOne(p, text, &rows[i])
		}
	}
	return missed
}

// AsBytes implements key.BytesPlace.
func (p *Cells) AsBytes(reverse bool) order.Key { return &cellBytes{p, order.Bytes{Reverse: reverse}} }

// cellBytes compares cells as bytes where they stand, piece by piece. Ties go by
// all the cells of a row, so that has to be quick, and to work at any length.
type cellBytes struct {
	*Cells
	reading order.Bytes
}

func (k *cellBytes) Digit(elem []byte, depth int) (uint64, bool) {
	digit, more := k.ascendingDigit(elem, depth)
	if k.reading.Reverse {
		digit = ^digit
	}
	return digit, more
}

func (k *cellBytes) ascendingDigit(elem []byte, depth int) (uint64, bool) {
	if k.Count == AllCells && k.IsSimple() {
		if rest := k.From(WithoutCR(elem), k.First); bytes.IndexByte(rest, '"') < 0 {
			digit, more := order.StringDigit(rest, depth)
			const count = 0xff // the byte of a digit that is not text
			separators := ascii.MarkZeros(digit^uint64(k.Separator)*ascii.Ones) >> 7 * 0xff
			return digit &^ (separators &^ count), more
		}
	}
	c := k.content(elem)
	if text, ok := c.whole(); ok {
		return order.StringDigit(text, depth)
	}
	return c.digit(depth)
}

func (k *cellBytes) Digits(digits []uint64, more []bool, text []byte, rows []order.Span, depth int) {
	if k.Count == 1 {
		key.Batched(k.Cells, k.reading, k, digits, more, text, rows, depth)
		return
	}
	order.EachDigit(k, digits, more, text, rows, depth)
}

// Deepest implements order.ShallowKey. A digit goes through the cells before it.
func (k *cellBytes) Deepest() int {
	if k.Count == AllCells {
		return order.ShallowDepth
	}
	return order.MaxDepth
}

func (k *cellBytes) Compare(a, b []byte) int {
	if k.reading.Reverse {
		a, b = b, a
	}
	if k.Count == AllCells && k.IsSimple() {
		// Where rows first differ in bytes that are content wherever they stand, those decide.
		x, y := k.From(WithoutCR(a), k.First), k.From(WithoutCR(b), k.First)
		if n := order.SharedBytes(x, y); n < min(len(x), len(y)) && k.isAlwaysContent(x[n]) && k.isAlwaysContent(y[n]) {
			return cmp.Compare(x[n], y[n])
		}
	}
	x, y := k.content(a), k.content(b)
	return x.compare(&y)
}

func (d Dialect) isAlwaysContent(c byte) bool { return c != d.Separator && c != '"' && c != ' ' }
