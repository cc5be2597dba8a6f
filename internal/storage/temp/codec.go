package temp

import (
	"errors"
	"sync"

	"github.com/klauspost/compress/huff0"
	"github.com/pierrec/lz4/v4"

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

// A coder is the working memory of one compression or expansion. Package s2 finds
// matches a little faster than lz4, but costs every start a third of a millisecond.
type coder struct {
	between [2 * ram.Grain]byte // the result of the first step
	matcher lz4.Compressor
	table   huff0.Scratch
}

// CoderBytes is the heap that each worker needs to compress temp space.
const CoderBytes = 160 << 10

// idle has no more coders than were ever at work at once. A sync.Pool would keep
// one for each processor.
var idle struct {
	sync.Mutex
	coders []*coder
}

func takeCoder() (c *coder) {
	idle.Lock()
	defer idle.Unlock()
	n := len(idle.coders)
	if n == 0 {
		return new(coder)
	}
	c, idle.coders = idle.coders[n-1], idle.coders[:n-1]
	return c
}

func (c *coder) release() {
	idle.Lock()
	defer idle.Unlock()
	idle.coders = append(idle.coders, c)
}

// shrink compresses data into dst. It returns asIs if that gains nothing or
// does not fit.
func shrink(dst, data []byte) (stored int, how coding) {
	c := takeCoder()
	defer c.release()
	// Matches make the rest harder to code, so they must save a fair part.
	if n, err := c.matcher.CompressBlock(data, c.between[:]); err == nil && n > 0 && n < len(data)*3/4 {
		data, how = c.between[:n], matched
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
		c := takeCoder()
		defer c.release()
		if how&huffman != 0 {
			data, err = c.decodeHuffman(data)
		}
		if how&matched != 0 && err == nil {
			var n int
			n, err = lz4.UncompressBlock(data, dst)
			data = dst[:n]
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
