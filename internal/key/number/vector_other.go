//go:build !amd64 || purego

package number

import "emsort/internal/kernel/order"

// read leaves all cells to be read one by one.
func (*plainBatch) read([]uint64, []byte, []order.Span) {}

func (*plainBatch) join([]uint64, bool) {}
