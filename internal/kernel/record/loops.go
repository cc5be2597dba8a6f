package record

import "emsort/internal/kernel/order"

// These loops do most of the work of cut, gather and compareAll, and may stop anywhere; the
// callers go on from there. Each has a twin in assembly, generated from
// asm/record.go.
var (
	// cutLines does the first of cut for lines. All of spans may be overwritten.
	cutLines = func(_ []order.Span, _ []byte, from int, _ byte) (n, to int) { return 0, from }

	gatherShort = gatherShortGo

	// compareNeighbours does the first steps of compareAll, and returns how many.
	compareNeighbours = func(_ []uint64, _ []byte, _ []order.Span) (n int) { return 0 }
)

// step is how many bytes gatherShort copies at a time. Most elements take one
// step whatever their size, so the loop is predictable and its misses overlap.
const step = 64

// gatherShortGo copies elements to dst, up to one that is long or within a step
// of the end of dst or text. It returns how many, and their bytes.
func gatherShortGo(dst, text []byte, spans []order.Span, trailer int) (n, size int) {
	for i, s := range spans {
		from, length := int(s>>order.SizeBits), int(s&order.HugeSize)+trailer
		if length > step || from+step > len(text) || size+step > len(dst) {
			return i, size
		}
		bytes := [step]byte(text[from:])
		*(*[step]byte)(dst[size:]) = bytes
		size += length
	}
	return len(spans), size
}
