package delimited

import (
	"bytes"
	"math/bits"

	"emsort/internal/kernel/ascii"
)

// Where any blank separates cells, those of a row without quotes are its words. These
// twins of ScanRow and cutCell find them a chunk at a time.

func (d Dialect) hasWords() bool { return d.Gap == 1 && d.Quotes != Backslash }

// CountCells returns those of a row that has no line end, and no quote of the dialect.
// ok is false if it takes ScanRow to tell.
func (d Dialect) CountCells(row []byte) (cells int, ok bool) {
	if !d.hasWords() {
		return 1 + bytes.Count(row, []byte{d.Separator}), d.IsSimple()
	}
	for at, before := 0, uint32(0); at < len(row); at += ascii.ChunkBytes {
		inWord, _ := d.wordBytes(row, at)
		cells += bits.OnesCount32(inWord &^ (inWord<<1 | before))
		before = inWord >> (ascii.ChunkBytes - 1)
	}
	return max(cells, 1), true
}

// word returns a column's cell, unless there is a quote before its end, or soon after.
func (d Dialect) word(row []byte, column int) (text []byte, ok bool) {
	// Edges are where a word starts or has ended, and so come in pairs.
	edge, start := 0, 0
	for at, before := 0, uint32(0); at <= len(row); at += ascii.ChunkBytes {
		inWord, hasQuote := d.wordBytes(row, at)
		if hasQuote {
			return nil, false
		}
		for edges := uint16(inWord ^ (inWord<<1 | before)); edges != 0; edges &= edges - 1 {
			here := at + bits.TrailingZeros16(edges)
			if edge == 2*column+1 {
				return row[start:here], true
			}
			edge, start = edge+1, here
		}
		before = inWord >> (ascii.ChunkBytes - 1)
	}
	return nil, true
}

// wordBytes has a bit for each byte of a chunk that is in the row and no blank.
func (d Dialect) wordBytes(row []byte, at int) (inWord uint32, hasQuote bool) {
	first, second := ascii.Chunk(row, at)
	const spaces, tabs = ' ' * ascii.Ones, '\t' * ascii.Ones
	quotes, inRow := uint64(d.quote())*ascii.Ones, uint32(1)<<min(len(row)-at, ascii.ChunkBytes)-1
	blanks := ascii.Gather(ascii.MarkZeros(first^spaces)|ascii.MarkZeros(first^tabs), ascii.MarkZeros(second^spaces)|ascii.MarkZeros(second^tabs))
	return inRow &^ blanks, inRow&ascii.Gather(ascii.MarkZeros(first^quotes), ascii.MarkZeros(second^quotes)) != 0
}
