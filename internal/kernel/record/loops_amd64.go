//go:build !purego

package record

import "emsort/internal/kernel/order"

func init() {
	if hasVectors {
		cutLines, gatherShort, compareNeighbours = cutLinesAVX2, gatherShortAVX2, compareNeighboursAVX2
	}
	if hasAVX512 {
		cutLines = cutLinesAVX512
		partitionRows, rankRows, searchRows = partitionRowsAVX512, rankRowsAVX512, searchRowsAVX512
	}
}

func cutLinesAVX2(spans []order.Span, text []byte, from int, end byte) (n, to int) {
	n = findEndsAVX2(spans, text[from:], end)
	base, start := order.NewSpan(from, 0), uint64(0)
	for i, end := range spans[:n] {
		spans[i], start = base+start<<order.SizeBits+min(end-start, order.HugeSize), end+1
	}
	return n, from + int(start)
}
