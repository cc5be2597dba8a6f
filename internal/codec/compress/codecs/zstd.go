package codecs

import (
	"bufio"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
)

const (
	// zstdBlock is the most content of a block. No smaller window is given to a
	// frame, as that would lower this limit too.
	zstdBlock = 128 << 10
	// windowAt is the place of the window's size in a frame's header.
	windowAt = 5

	// Every trialPeriod chunks, an encoder tries both of its levels. It goes on
	// with the fast one, unless the other saves a part in worthwhile.
	trialPeriod = 32
	worthwhile  = 100
	// leanChunk is for a room that holds only the fast level's tables.
	leanChunk = 128 << 10
)

var zstdCodec = codec{
	starts:     startsWith(zstdMagic),
	overhead:   1280 << 10,
	newCutter:  func() cutter { return &zstdCutter{} },
	newDecoder: newZstdDecoder,
	chunks:     []int{1 << 20, 512 << 10, 256 << 10, leanChunk},
	heap: func(chunk int) int {
		if chunk == leanChunk {
			return 1280 << 10
		}
		return 3<<20 + 2*chunk
	},
	newEncoder: func(chunk int) encoder {
		if chunk == leanChunk {
			return &zstdEncoder{chosen: newZstdLevel(zstd.SpeedFastest, chunk)}
		}
		return &zstdEncoder{fast: newZstdLevel(zstd.SpeedFastest, chunk), thorough: newZstdLevel(zstd.SpeedDefault, chunk)}
	},
}

// windowOf returns the size that a header's window byte stands for.
func windowOf(code byte) int64 { return (8 + int64(code&7)) << (7 + code>>3) }

// windowCode returns the byte for the least window of at least size.
func windowCode(size int64) (code byte) {
	for code < 255 && windowOf(code) < max(size, zstdBlock) {
		code++
	}
	return code
}

// A zstdCutter steps from block to block.
type zstdCutter struct {
	inFrame, hasChecksum bool
}

func (c *zstdCutter) next(in *bufio.Reader, fits int64) (span, error) {
	if !c.inFrame {
		return c.frame(in, fits)
	}
	head, err := peek(in, 3)
	if err != nil {
		return span{}, err
	}
	const repeatedByte, compressed = 1, 2
	fields := int64(head[0]) | int64(head[1])<<8 | int64(head[2])<<16
	s := span{size: 3 + fields>>3, last: fields&1 != 0, holds: fields >> 3}
	switch fields >> 1 & 3 {
	case repeatedByte:
		s.size = 3 + 1
	case compressed:
		s.holds = zstdBlock
	}
	if s.last && c.hasChecksum {
		s.size += 4
	}
	c.inFrame = !s.last
	return s, nil
}

// frame describes a frame's header. A frame may claim a larger window than it
// uses, so the claim is lowered, in the buffer of in, to the size of the content
// or to what fits. The decoder then fails if the frame refers further back.
func (c *zstdCutter) frame(in *bufio.Reader, fits int64) (span, error) {
	if _, err := peekFrame(in, zstdMagic); err != nil {
		return span{}, err
	}
	head, _ := in.Peek(zstd.HeaderMaxSize) // Decode says whether it is enough
	var h zstd.Header
	if err := h.Decode(head); err != nil {
		return span{}, err
	}
	if h.DictionaryID != 0 {
		return span{}, errDictionary
	}
	c.inFrame, c.hasChecksum = true, h.HasCheckSum

	used := int64(min(h.WindowSize, mostWindow))
	content := 4 * used // as pzstd cuts its frames
	if h.HasFCS {
		content = int64(min(h.FrameContentSize, mostWindow))
		used = min(used, content)
	}
	if h.SingleSegment {
		used = content
	}
	code := windowCode(used)
	s := span{size: int64(h.HeaderSize), window: windowOf(code), content: max(content, 1)}
	if h.SingleSegment {
		return s, nil
	}
	for windowOf(code) > max(fits, zstdBlock) {
		s.claimed = s.window
		code--
	}
	head[windowAt], s.window = code, windowOf(code)
	return s, nil
}

type zstdDecoder struct {
	*zstd.Decoder
	err error
}

func newZstdDecoder(window int64) decoder {
	// With a concurrency of one, it starts no goroutine and need not be closed.
	d, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
		zstd.WithDecoderMaxMemory(uint64(window)), zstd.WithDecoderMaxWindow(uint64(window)))
	if err == nil {
		// A frame of one byte makes it allocate the whole window now. Were that to
		// grow from frame to frame, the old and the new would be held together.
		err = d.Reset(strings.NewReader(zstdMagic + string([]byte{0, windowCode(window), 9, 0, 0, 0})))
	}
	if err == nil {
		_, err = io.Copy(io.Discard, d)
	}
	return zstdDecoder{d, err}
}

func (d zstdDecoder) reset(batch *bufio.Reader) error {
	if d.err != nil {
		return d.err
	}
	return d.Reset(batch)
}

// Read tells by its words when the library misses earlier data or tables.
func (d zstdDecoder) Read(p []byte) (int, error) {
	n, err := d.Decoder.Read(p)
	for _, words := range []string{"bigger than current history", "no history was defined", "decoder not defined"} {
		if err != nil && strings.Contains(err.Error(), words) {
			return n, errOutOfReach
		}
	}
	return n, err
}

// A zstdEncoder chooses between two levels. On sorted numbers, the fast one is
// also the smaller; on other text, it can be a tenth larger than zstd's default.
type zstdEncoder struct {
	fast, thorough, chosen *zstd.Encoder
	chunks                 int
}

func newZstdLevel(level zstd.EncoderLevel, chunk int) *zstd.Encoder {
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(level), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(chunk),
		zstd.WithLowerEncoderMem(true), zstd.WithAllLitEntropyCompression(true), zstd.WithZeroFrames(true))
	return e // there is an error only for a bad option
}

func (e *zstdEncoder) encode(dst, chunk []byte) ([]byte, error) {
	isTrial := e.thorough != nil && e.chunks%trialPeriod == 0
	e.chunks++
	if !isTrial {
		return e.chosen.EncodeAll(chunk, dst), nil
	}
	fast := len(e.fast.EncodeAll(chunk, dst))
	dst = e.thorough.EncodeAll(chunk, dst)
	e.chosen = e.fast
	if fast-len(dst) > fast/worthwhile {
		e.chosen = e.thorough
	}
	return dst, nil
}
