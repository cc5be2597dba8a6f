package temp

import (
	"errors"
	"sync"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/s2"

	"emsort/internal/kernel/ram"
)

// A coding says which of two steps a frame went through. Matches catch what
// neighbouring elements share, and a Huffman code the small alphabet of digits
// and hashes, in which there are no matches to find.
type coding uint8

const (
	asIs    coding = 0
	matched coding = 1
	huffman coding = 2
)

// A coder is the working memory of one compression or expansion.
type coder struct {
	between []byte // the result of the first step
	table   huff0.Scratch
}

var coders = sync.Pool{New: func() any { return &coder{between: make([]byte, s2.MaxEncodedLen(ram.Grain))} }}

// shrink compresses data into dst. It returns asIs if that gains nothing or
// does not fit.
func shrink(dst, data []byte) (stored int, how coding) {
	c := coders.Get().(*coder)
	defer coders.Put(c)
	// Matches make the rest harder to code, so they must save a fair part.
	if fewer := s2.Encode(c.between, data); len(fewer) < len(data)*3/4 {
		data, how = fewer, matched
	}
	c.table.Reuse = huff0.ReusePolicyNone
	if coded, _, err := huff0.Compress1X(data, &c.table); err == nil { // else it does not pay
		data, how = coded, how|huffman
	}
	if how == asIs || len(data) > len(dst) {
		return 0, asIs
	}
	return copy(dst, data), how
}

var errFrame = errors.New("a compressed frame in temp space does not expand to its size; this is a bug in emsort, or faulty memory")

// expand fills dst from what shrink has stored.
func expand(dst, data []byte, how coding) (err error) {
	if how != asIs {
		c := coders.Get().(*coder)
		defer coders.Put(c)
		if how&huffman != 0 {
			data, err = c.decodeHuffman(data)
		}
		if how&matched != 0 && err == nil {
			data, err = s2.Decode(dst, data)
		}
	}
	if err != nil || len(data) != len(dst) {
		return errFrame
	}
	copy(dst, data)
	return nil
}

func (c *coder) decodeHuffman(data []byte) ([]byte, error) {
	table, coded, err := huff0.ReadTable(data, &c.table)
	if err != nil {
		return nil, err
	}
	return table.Decoder().Decompress1X(c.between[:0], coded)
}
