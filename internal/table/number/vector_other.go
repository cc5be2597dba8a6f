//go:build !amd64 || purego

package number

import "emsort/internal/order"

// plainDigits leaves all cells to be read one by one.
func (Ordering) plainDigits([]uint64, []byte, []byte, []order.Span) {}
