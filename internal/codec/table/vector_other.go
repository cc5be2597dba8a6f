//go:build !amd64 || purego

package table

import "emsort/internal/kernel/order"

const hasVectors = false

// findRows leaves all rows to be found one by one.
func (dialect) findRows(_ []order.Span, _ []byte, _, _ int) (count int) { return 0 }

// cutCells leaves all cells to be cut one by one.
func (dialect) cutCells(cells, rows []order.Span, _ []byte, _ int) (missed int) {
	for i := range rows {
		cells[i] = missedCell
	}
	return len(rows)
}

func restoreVectors(b []byte) []byte { return b }
