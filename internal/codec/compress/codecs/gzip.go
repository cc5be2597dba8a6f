package codecs

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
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
	starts:     startsWith(gzipMagic),
	overhead:   96 << 10,
	newCutter:  func() cutter { return &gzipCutter{} },
	newDecoder: func(int64) decoder { return &gzipDecoder{inflater: flate.NewReader(bytes.NewReader(nil))} },
	chunks:     []int{8 * bgzfContent, 2 * bgzfContent},
	heap:       func(int) int { return 1280 << 10 },
	newEncoder: func(int) encoder {
		deflater, _ := flate.NewWriter(nil, gzipLevel) // fails only for a bad level
		return bgzfEncoder{deflater}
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
	return flags&gzipReserved == 0 && (effort == 0 || effort == 2 || effort == 4) && (system <= 19 || system == 255)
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

// The flags in the header of a gzip member.
const (
	gzipHeaderCRC = 1 << 1
	gzipExtra     = 1 << 2
	gzipName      = 1 << 3
	gzipComment   = 1 << 4
	gzipReserved  = 0xe0
)

var errGzipHeader = errors.New("a member's header is invalid")

// A gzipDecoder reads gzip's container, and has the library inflate each member.
// The library's own reader refuses a name or comment of 512 bytes or more.
type gzipDecoder struct {
	in       *bufio.Reader
	inflater io.Reader
	// crc and size are those of the member's content so far.
	crc, size uint32
}

func (d *gzipDecoder) reset(batch *bufio.Reader) error {
	d.in, d.crc, d.size = batch, 0, 0
	if err := skipGzipHeader(batch); err != nil {
		return noEOF(err)
	}
	return d.inflater.(flate.Resetter).Reset(batch, nil)
}

// skipGzipHeader passes over a member's header, whose fields may have any length.
func skipGzipHeader(in *bufio.Reader) error {
	var fixed [10]byte
	sum := crc32.NewIEEE()
	summed := io.TeeReader(in, sum)
	_, err := io.ReadFull(summed, fixed[:])
	flags := fixed[3]
	if err == nil && (!hasPrefix(fixed[:], gzipMagic) || flags&gzipReserved != 0) {
		return errGzipHeader
	}
	word := func() uint16 {
		if err == nil {
			_, err = io.ReadFull(summed, fixed[:2])
		}
		return binary.LittleEndian.Uint16(fixed[:])
	}
	if flags&gzipExtra != 0 {
		if size := word(); err == nil {
			_, err = io.CopyN(io.Discard, summed, int64(size))
		}
	}
	for _, text := range []byte{gzipName, gzipComment} {
		for more := flags&text != 0 && err == nil; more; more = err == bufio.ErrBufferFull { //nolint:errorlint // never wrapped
			var part []byte
			part, err = in.ReadSlice(0)
			sum.Write(part)
		}
	}
	if want := uint16(sum.Sum32()); flags&gzipHeaderCRC != 0 && word() != want && err == nil {
		return errGzipHeader
	}
	return err
}

func (d *gzipDecoder) Read(p []byte) (int, error) {
	n, err := d.inflater.Read(p)
	d.crc, d.size = crc32.Update(d.crc, crc32.IEEETable, p[:n]), d.size+uint32(n)
	if err == io.EOF {
		err = d.endMember()
	}
	return n, err
}

// endMember checks the trailer, and starts the next member or returns io.EOF.
func (d *gzipDecoder) endMember() error {
	var trailer [8]byte
	if _, err := io.ReadFull(d.in, trailer[:]); err != nil {
		return noEOF(err)
	}
	if binary.LittleEndian.Uint64(trailer[:]) != uint64(d.size)<<32|uint64(d.crc) {
		return errors.New("a member's checksum or size is wrong")
	}
	next, err := d.in.Peek(1)
	switch {
	case err != nil:
		return err
	case next[0] == 0:
		return skipPadding(d.in)
	}
	return d.reset(d.in)
}

type bgzfEncoder struct{ deflater *flate.Writer }

func (e bgzfEncoder) encode(dst, chunk []byte) ([]byte, error) {
	for content := range slices.Chunk(chunk, bgzfContent) {
		start := len(dst)
		out := bytes.NewBuffer(append(dst, bgzfHeader+"\x00\x00"...))
		body := out.Len()
		e.deflater.Reset(out)
		_, err := e.deflater.Write(content)
		if err := errors.Join(err, e.deflater.Close()); err != nil {
			return nil, err
		}
		if dst = out.Bytes(); len(dst)-body > len(content) {
			dst = appendStored(dst[:body], content)
		}
		dst = binary.LittleEndian.AppendUint32(dst, crc32.ChecksumIEEE(content))
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(content)))
		binary.LittleEndian.PutUint16(dst[start+len(bgzfHeader):], uint16(len(dst)-start-1))
	}
	return dst, nil
}

// appendStored appends a final deflate block that holds content as it is, which
// is sure to fit in a BGZF block.
func appendStored(dst, content []byte) []byte {
	dst = binary.LittleEndian.AppendUint16(append(dst, 1), uint16(len(content)))
	dst = binary.LittleEndian.AppendUint16(dst, ^uint16(len(content)))
	return append(dst, content...)
}
