package codecs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

// BGZF is gzip in members of at most 64 KiB, each with its size in its header.
const (
	// bgzfHeader is followed by the size of the block, less one, in 16 bits.
	bgzfHeader = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"
	// bgzfEnd is the empty block that marks the end of a file.
	bgzfEnd = bgzfHeader + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	// bgzfContent leaves a block room for data that does not compress.
	bgzfContent = 0xff00
	// gzipLevel is faster than level 1 on sorted text, and mostly smaller.
	gzipLevel = 2
)

var gzipCodec = codec{
	overhead:   96 << 10,
	newCutter:  func() cutter { return &gzipCutter{} },
	newDecoder: func(int64) decoder { return &gzipDecoder{} },
}

var gzipEncoding = encoding{
	chunks: []int{8 * bgzfContent, 2 * bgzfContent},
	heap:   func(int) int { return 1280 << 10 },
	newEncoder: func(int) encoder {
		deflater, _ := flate.NewWriter(nil, gzipLevel) // fails only for a bad level
		return &bgzfEncoder{deflater: deflater}
	},
	trailer: bgzfEnd,
}

// usualGzipHeader reports whether the fields that a decoder ignores have values
// that an encoder writes.
func usualGzipHeader(head []byte) bool {
	if len(head) < 10 {
		return false
	}
	flags, effort, system := head[3], head[8], head[9]
	return flags < 0x20 && (effort == 0 || effort == 2 || effort == 4) && (system <= 19 || system == 255)
}

// A gzipCutter finds BGZF blocks. From any other member on, the rest is one span.
type gzipCutter struct {
	// unended says that the last block was not the empty one.
	unended bool
}

var errNoEnd = fmt.Errorf("%w: the block that ends a BGZF file is missing", io.ErrUnexpectedEOF)

func (c *gzipCutter) next(in *bufio.Reader, fits int64) (span, error) {
	head, err := in.Peek(len(bgzfHeader) + 2)
	isBlock := err == nil && hasPrefix(head, bgzfHeader[:4]) && hasPrefix(head[10:], bgzfHeader[10:])
	switch {
	case isBlock:
		size := int64(binary.LittleEndian.Uint16(head[len(bgzfHeader):])) + 1
		c.unended = size > int64(len(bgzfEnd))
		return span{size: size, last: true, content: 4 * bgzfContent}, nil
	case c.unended && (len(head) == 0 || head[0] == 0):
		return span{}, errNoEnd
	case len(head) == 0:
		return span{}, err
	case head[0] == 0:
		return span{}, skipPadding(in)
	}
	return wholeStream{}.next(in, fits)
}

// skipPadding reads the zeros that tapes and dd leave after the last member. It
// returns io.EOF if there is nothing else.
func skipPadding(in *bufio.Reader) error {
	for {
		c, err := in.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return errTrailing
		}
	}
}

type gzipDecoder struct {
	in     *bufio.Reader
	member gzip.Reader
}

func (d *gzipDecoder) reset(batch *bufio.Reader) error {
	d.in = batch
	err := d.member.Reset(batch)
	d.member.Multistream(false)
	return noEOF(err)
}

func (d *gzipDecoder) Read(p []byte) (int, error) {
	n, err := d.member.Read(p)
	if err != io.EOF {
		return n, err
	}
	next, err := d.in.Peek(1)
	switch {
	case err != nil:
		return n, err
	case next[0] == 0:
		return n, skipPadding(d.in)
	}
	return n, d.reset(d.in)
}

type bgzfEncoder struct {
	deflater *flate.Writer
	out      appender
}

func (e *bgzfEncoder) encode(dst, chunk []byte) ([]byte, error) {
	e.out = dst
	for content := range slices.Chunk(chunk, bgzfContent) {
		start := len(e.out)
		e.out = append(e.out, bgzfHeader+"\x00\x00"...)
		e.deflater.Reset(&e.out)
		_, err := e.deflater.Write(content)
		if err := errors.Join(err, e.deflater.Close()); err != nil {
			return nil, err
		}
		if body := start + len(bgzfHeader) + 2; len(e.out)-body > len(content) {
			e.out = appendStored(e.out[:body], content)
		}
		e.out = binary.LittleEndian.AppendUint32(e.out, crc32.ChecksumIEEE(content))
		e.out = binary.LittleEndian.AppendUint32(e.out, uint32(len(content)))
		binary.LittleEndian.PutUint16(e.out[start+len(bgzfHeader):], uint16(len(e.out)-start-1))
	}
	return e.out, nil
}

// appendStored appends a final deflate block that holds content as it is, which
// is sure to fit in a BGZF block.
func appendStored(dst, content []byte) []byte {
	dst = binary.LittleEndian.AppendUint16(append(dst, 1), uint16(len(content)))
	dst = binary.LittleEndian.AppendUint16(dst, ^uint16(len(content)))
	return append(dst, content...)
}
