package codecs

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/pierrec/lz4/v4"
)

// The flags in the header of an lz4 frame.
const (
	lz4Dictionary      = 1 << 0
	lz4ContentChecksum = 1 << 2
	lz4ContentSize     = 1 << 3
	lz4BlockChecksum   = 1 << 4
)

var lz4Codec = codec{
	starts:     startsWith(lz4Magic),
	overhead:   384 << 10,
	newCutter:  func() cutter { return &lz4Cutter{} },
	newDecoder: func(int64) decoder { return lz4Decoder{lz4.NewReader(nil)} },
	chunks:     []int{1 << 20, 256 << 10, 128 << 10},
	heap:       func(int) int { return 1 << 20 },
	newEncoder: func(int) encoder { return lz4Encoder{lz4.NewWriter(nil)} },
}

// An lz4Cutter steps from block to block.
type lz4Cutter struct {
	inFrame bool
	flags   byte
}

func (c *lz4Cutter) next(in *bufio.Reader, _ int64) (span, error) {
	if !c.inFrame {
		return c.frame(in)
	}
	head, err := peek(in, 4)
	if err != nil {
		return span{}, err
	}
	const stored = 1 << 31
	word := binary.LittleEndian.Uint32(head)
	if word == 0 {
		c.inFrame = false
		return span{size: 4 + c.sizeIf(lz4ContentChecksum, 4), last: true}, nil
	}
	return span{size: 4 + int64(word&^stored) + c.sizeIf(lz4BlockChecksum, 4)}, nil
}

func (c *lz4Cutter) sizeIf(flag byte, size int64) int64 {
	if c.flags&flag == 0 {
		return 0
	}
	return size
}

func (c *lz4Cutter) frame(in *bufio.Reader) (span, error) {
	head, err := peekFrame(in, lz4Magic)
	if err != nil {
		return span{}, err
	}
	c.inFrame, c.flags = true, head[4]
	version, blockCode := c.flags>>6, head[5]>>4
	if version != 1 || blockCode < 4 || blockCode > 7 {
		return span{}, errors.New("a frame's header is invalid")
	}
	if c.flags&lz4Dictionary != 0 {
		return span{}, errDictionary
	}
	// The decoder holds a block twice: as it was read, and decoded.
	block := int64(1) << (8 + 2*blockCode)
	return span{size: 7 + c.sizeIf(lz4ContentSize, 8), window: 2 * block, content: 4 * block}, nil
}

type lz4Decoder struct{ *lz4.Reader }

func (d lz4Decoder) reset(batch *bufio.Reader) error {
	d.Reset(batch)
	return nil
}

// Read allows for a dictionary, of which lz4 leaves no sign in a frame's header.
func (d lz4Decoder) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	if errors.Is(err, lz4.ErrInvalidSourceShortBuffer) {
		err = errOutOfReach
	}
	return n, err
}

type lz4Encoder struct{ frame *lz4.Writer }

func (e lz4Encoder) encode(dst, chunk []byte) ([]byte, error) {
	out := bytes.NewBuffer(dst)
	e.frame.Reset(out)
	err := e.frame.Apply(lz4.BlockSizeOption(lz4.Block256Kb))
	if err == nil {
		_, err = e.frame.Write(chunk)
	}
	if err == nil {
		err = e.frame.Close()
	}
	return out.Bytes(), err
}
