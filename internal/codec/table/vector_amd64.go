//go:build !purego

package table

import "emsort/internal/kernel/order"

// findRows lists some of the rows from an offset on, as long as they have width
// cells. It needs hasVectors.
func (d dialect) findRows(rows []order.Span, text []byte, from, width int) (count int) {
	return findRowsAVX2(rows, text, from, width, uint64(d.separator))
}

// cutCells gives the content of a column in each row, or else missedCell, and
// counts those. It needs hasVectors.
func (d dialect) cutCells(cells, rows []order.Span, text []byte, column int) (missed int) {
	return cutCellsAVX2(cells[:len(rows)], rows, text, column, uint64(d.separator))
}

// restoreVectors is restoreLF for some front of b, and returns the rest.
func restoreVectors(b []byte) []byte {
	if !hasVectors {
		return b
	}
	whole := len(b) &^ 31
	restoreLFAVX2(b[:whole])
	return b[whole:]
}
