package table

import (
	"slices"
	"sync"

	"emsort/internal/kernel/order"
	"emsort/internal/key/number"
)

// With vector instructions, the usual rows are found, cut and checked a batch at
// a time. The code for single rows takes what that leaves, and is its portable twin.

// missedCell stands for a cell that cutCells has left to dialect.cell.
const missedCell = ^order.Span(0)

// spanBatches lends the spans that are passed to another key. They would escape
// from the stack.
var spanBatches = sync.Pool{New: func() any { return new([order.Batch]order.Span) }}

// cellDigits is order.BatchKey.Digits for a key that applies an ordering to the
// content of one whole cell, if oneCell is set.
func (k *columnKey) cellDigits(key, ordering order.Key, oneCell bool, digits []uint64, more []bool, text []byte, rows []order.Span, depth int) {
	batch := spanBatches.Get().(*[order.Batch]order.Span)
	defer spanBatches.Put(batch)
	cells := batch[:len(rows)]
	var missed []uint8
	switch {
	case !hasVectors || !oneCell:
		for i, row := range rows {
			digits[i], more[i] = key.Digit(order.Cut(text, row), depth)
		}
		return
	case k.dialect.cutCells(cells, rows, text, k.StartField) > 0:
		missed = standIn(make([]uint8, 0, order.Batch), cells)
	}
	if len(missed) < len(rows) {
		order.Digits(ordering, digits, more, text, cells, depth)
	}
	for _, i := range missed {
		digits[i], more[i] = key.Digit(order.Cut(text, rows[i]), depth)
	}
}

// standIn replaces the missed cells by another, of which the same digit may be
// asked, and appends their indexes.
func standIn(missed []uint8, cells []order.Span) []uint8 {
	other := slices.Min(cells)
	for i, cell := range cells {
		if cell == missedCell {
			cells[i] = other
			missed = append(missed, uint8(i))
		}
	}
	return missed
}

func (k textKey) Digits(digits []uint64, more []bool, text []byte, rows []order.Span, depth int) {
	k.cellDigits(k, order.Bytes{Reverse: k.Reverse}, k.cellCount() == 1, digits, more, text, rows, depth)
}

func (k numberKey) Digits(digits []uint64, more []bool, text []byte, rows []order.Span, depth int) {
	k.cellDigits(k, &k.numbers, k.hasWholeCells(), digits, more, text, rows, depth)
}

func (k *gnuKey) Digits(digits []uint64, more []bool, text []byte, rows []order.Span, depth int) {
	k.cellDigits(k, k.ordering, k.cellCount() == 1, digits, more, text, rows, depth)
}

// rowBatch is the room in which a worker checks rows.
type rowBatch struct{ rows, cells [order.Batch]order.Span }

// goodRows returns some of the rows from an offset on, as long as they are good.
func (c *checker) goodRows(b *rowBatch, text []byte, from, most int) []order.Span {
	if !hasVectors || c.width < max(c.least, 2) { // a row of one cell may be blank
		return nil
	}
	text = text[:min(len(text), from+min(c.longest, order.HugeSize))]
	count := c.findRows(b.rows[:most], text, from, c.width)
	rows := b.rows[:count]
	for _, column := range c.columns {
		if len(rows) == 0 || !column.hasWholeCells() {
			return nil
		}
		cells := b.cells[:len(rows)]
		if c.cutCells(cells, rows, text, column.StartField) > 0 {
			cells = cells[:slices.Index(cells, missedCell)]
		}
		rows = rows[:number.Known(text, cells, column.traits)]
	}
	return rows
}
