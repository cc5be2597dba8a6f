package codecs

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// xzEdge is the size of a stream's header, and of its footer.
const xzEdge = 12

// leastXzWindow holds the 64 KiB that LZMA2 stores at a time when data does not
// compress. The library copies those from its window, and with a smaller one
// writes a damaged stream without an error.
const leastXzWindow = 128 << 10

var xzCodec = codec{
	starts:     startsWith(xzMagic),
	overhead:   256 << 10,
	newCutter:  func() cutter { return wholeStream{wantsAll: true} },
	newDecoder: func(window int64) decoder { return &xzDecoder{fits: max(window, lzma.MinDictCap)} },
	chunks:     []int{1 << 20, 512 << 10, 256 << 10, 64 << 10},
	heap:       func(chunk int) int { return 1<<20 + 4*chunk },
	newEncoder: func(chunk int) encoder { return xzEncoder{window: max(chunk/2, leastXzWindow)} },
}

var errXzLayout = errors.New("a header, a size or the index is wrong")

// An xzDecoder reads xz's container, and has the library decode each block. The
// library's own reader allocates whatever window a block claims, and takes a cut
// between two blocks for the end.
type xzDecoder struct {
	in   countingReader
	fits int64

	flags []byte    // of the current stream; nil between streams
	check hash.Hash // nil if the stream has none
	// blocks sums up the sizes of the stream's blocks, to compare with its index.
	blocks xzIndex

	block   io.Reader // nil between blocks
	chunks  xzChunks  // what it reads, if its window was cut down
	header  xzBlockHeader
	start   int64 // of the block's data in the input
	decoded int64
}

type countingReader struct {
	*bufio.Reader
	n int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// An xzIndex is a digest of a list of blocks.
type xzIndex struct {
	count uint64
	sum   uint32
}

func (x *xzIndex) add(stored, decoded uint64) {
	x.count++
	x.sum = crc32.Update(x.sum, crc32.IEEETable, binary.AppendUvarint(binary.AppendUvarint(nil, stored), decoded))
}

type xzBlockHeader struct {
	size int
	// stored and decoded are negative if they are not given.
	stored, decoded int64
	window          int64
}

func (d *xzDecoder) reset(batch *bufio.Reader) error {
	d.in.Reader = batch
	return nil
}

func (d *xzDecoder) Read(p []byte) (int, error) {
	if d.flags == nil {
		return 0, d.startStream()
	}
	if d.block == nil {
		return 0, noEOF(d.startBlock())
	}
	n, err := d.block.Read(p)
	d.decoded += int64(n)
	if d.check != nil {
		d.check.Write(p[:n])
	}
	switch {
	case err == io.EOF:
		err = noEOF(d.endBlock())
	case err != nil && d.mayBeOutOfWindow(err):
		err = d.chunks.windowError(d.header.window)
	}
	return n, err
}

// mayBeOutOfWindow reports whether the block may have failed for referring
// further back than the window that it was given. The library decodes up to a
// window ahead of what it returns, so the count of bytes cannot tell.
func (d *xzDecoder) mayBeOutOfWindow(err error) bool {
	return d.header.window > d.fits && !errors.Is(err, io.ErrUnexpectedEOF)
}

func (d *xzDecoder) take(n int) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(&d.in, b)
	return b, err
}

// startStream returns io.EOF if there is none.
func (d *xzDecoder) startStream() error {
	word, err := d.take(4)
	if err != nil || isZero(word) { // padding
		return err
	}
	rest, err := d.take(xzEdge - 4)
	header := slices.Concat(word, rest)
	switch {
	case err != nil:
		return noEOF(err)
	case !hasPrefix(header, xzMagic):
		return errTrailing
	case !endsInItsCRC(header[len(xzMagic):]):
		return errXzLayout
	}
	d.flags, d.blocks = header[len(xzMagic):][:2], xzIndex{}
	switch binary.BigEndian.Uint16(d.flags) {
	case 0:
		d.check = nil
	case 1:
		d.check = crc32.NewIEEE()
	case 4:
		d.check = crc64.New(crc64.MakeTable(crc64.ECMA))
	case 10:
		d.check = sha256.New()
	default:
		return unsupported("it has an unknown kind of checksum")
	}
	return nil
}

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

func endsInItsCRC(b []byte) bool {
	body := len(b) - 4
	return crc32.ChecksumIEEE(b[:body]) == binary.LittleEndian.Uint32(b[body:])
}

// startBlock starts the next block, or else ends the stream.
func (d *xzDecoder) startBlock() error {
	first, err := d.in.Peek(1)
	if err != nil {
		return err
	}
	if first[0] == 0 {
		return d.endStream()
	}
	header, err := d.take(4 * (int(first[0]) + 1))
	if err != nil {
		return err
	}
	if d.header, err = parseXzBlockHeader(header); err != nil {
		return err
	}
	window := min(d.header.window, d.fits)
	if window > mostGarbage && d.start > 0 {
		release() // the window of the block before
	}
	if d.check != nil {
		d.check.Reset()
	}
	d.start, d.decoded = d.in.n, 0
	var in io.Reader = &d.in
	if window < d.header.window {
		d.chunks = xzChunks{in: &d.in}
		in = &d.chunks
	}
	d.block, err = lzma.Reader2Config{DictCap: int(window)}.NewReader2(in)
	return err
}

// xzChunks passes on the chunks of a block, and adds up the sizes of their content.
type xzChunks struct {
	in    *countingReader
	left  int // of the current chunk
	holds int64
	ended bool
}

func (c *xzChunks) Read(p []byte) (int, error) {
	if c.left == 0 {
		if err := c.startChunk(); err != nil {
			return 0, err
		}
	}
	n, err := c.in.Read(p[:min(len(p), c.left)])
	c.left -= n
	return n, noEOF(err)
}

func (c *xzChunks) startChunk() error {
	const compressed, hasProperties = 0x80, 0xc0
	if c.ended {
		return io.EOF
	}
	head, err := peek(c.in.Reader, 5) // even the last is followed by an index
	if err != nil {
		return err
	}
	kind, content := head[0], int(binary.BigEndian.Uint16(head[1:]))+1
	switch {
	case kind == 0:
		c.left, c.ended, content = 1, true, 0
	case kind < compressed:
		c.left = 3 + content
	default:
		content += int(kind&0x1f) << 16
		c.left = 5 + int(binary.BigEndian.Uint16(head[3:])) + 1
		if kind >= hasProperties {
			c.left++
		}
	}
	c.holds += int64(content)
	return nil
}

// windowError reads on, to ask for no larger a window than the block has content.
func (c *xzChunks) windowError(claimed int64) error {
	for buf := make([]byte, bufferBytes); c.holds < claimed && !c.ended; {
		if _, err := c.Read(buf); err != nil {
			return err
		}
	}
	return windowError(min(claimed, c.holds))
}

func parseXzBlockHeader(b []byte) (h xzBlockHeader, err error) {
	const filterCount, hasStored, hasDecoded, lzma2 = 0x03, 0x40, 0x80, "\x21\x01"
	if !endsInItsCRC(b) {
		return h, errXzLayout
	}
	flags, rest := b[1], b[2:len(b)-4]
	sizeIf := func(flag byte) int64 {
		if flags&flag == 0 {
			return -1
		}
		size, n := binary.Uvarint(rest)
		rest = rest[max(n, 0):]
		return int64(size &^ (1 << 63))
	}
	h = xzBlockHeader{size: len(b), stored: sizeIf(hasStored), decoded: sizeIf(hasDecoded)}
	if flags&filterCount != 0 || !hasPrefix(rest, lzma2) || len(rest) == len(lzma2) {
		return h, unsupported("it uses a filter other than LZMA2")
	}
	if h.window, err = lzma.DecodeDictCap(rest[len(lzma2)]); h.decoded >= 0 {
		h.window = max(min(h.window, h.decoded), lzma.MinDictCap)
	}
	return h, err
}

// firstXzWindow returns the window of the first block, or 0 if there is none.
func firstXzWindow(head []byte) int64 {
	if len(head) <= xzEdge || head[xzEdge] == 0 {
		return 0
	}
	block := head[xzEdge:]
	size := 4 * (int(block[0]) + 1)
	if size > len(block) {
		return 0
	}
	h, _ := parseXzBlockHeader(block[:size]) // the decoder reports a bad one
	return h.window
}

func (d *xzDecoder) endBlock() error {
	d.block = nil
	stored := d.in.n - d.start
	if d.header.stored >= 0 && d.header.stored != stored || d.header.decoded >= 0 && d.header.decoded != d.decoded {
		return errXzLayout
	}
	var sum []byte
	if d.check != nil {
		sum = d.check.Sum(nil)
	}
	if len(sum) != sha256.Size {
		slices.Reverse(sum) // a CRC is stored with its low byte first
	}
	padding := int(-stored & 3)
	tail, err := d.take(padding + len(sum))
	if err != nil {
		return err
	}
	if !isZero(tail[:padding]) || !bytes.Equal(tail[padding:], sum) {
		return errors.New("a block's checksum is wrong")
	}
	d.blocks.add(uint64(int64(d.header.size+len(sum))+stored), uint64(d.decoded))
	return nil
}

// endStream checks the index and the footer.
func (d *xzDecoder) endStream() error {
	start, sum := d.in.n, crc32.NewIEEE()
	in := lzma.ByteReader(io.TeeReader(&d.in, sum))
	var err error
	number := func() (n uint64) {
		if err == nil {
			n, err = binary.ReadUvarint(in)
		}
		return n
	}
	number() // the zero that tells the index from a block
	var listed xzIndex
	count := number()
	for range min(count, d.blocks.count) {
		listed.add(number(), number())
	}
	for err == nil && (d.in.n-start)%4 != 0 {
		_, err = in.ReadByte()
	}
	if err != nil {
		return err
	}
	words := uint32((d.in.n - start) / 4)
	tail, err := d.take(4 + xzEdge)
	if err != nil {
		return err
	}
	fields := append(binary.LittleEndian.AppendUint32(nil, words), d.flags...)
	want := binary.LittleEndian.AppendUint32(nil, sum.Sum32())
	want = binary.LittleEndian.AppendUint32(want, crc32.ChecksumIEEE(fields))
	if count != d.blocks.count || listed != d.blocks || !bytes.Equal(tail, slices.Concat(want, fields, []byte("YZ"))) {
		return errXzLayout
	}
	d.flags = nil
	return nil
}

// An xzEncoder makes a stream of each chunk.
type xzEncoder struct{ window int }

func (e xzEncoder) encode(dst, chunk []byte) ([]byte, error) {
	out := bytes.NewBuffer(dst)
	stream, err := xz.WriterConfig{DictCap: e.window}.NewWriter(out)
	if err != nil {
		return nil, err
	}
	// The library allocates for every match, so its garbage is swept as it goes.
	for part := range slices.Chunk(chunk, pieceBytes/2) {
		if _, err := stream.Write(part); err != nil {
			return nil, err
		}
		sweep()
	}
	err = stream.Close()
	return out.Bytes(), err
}
