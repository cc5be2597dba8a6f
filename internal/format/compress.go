package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"emsort/internal/budget"
)

// A Compression is the extension that names it, or empty for none.
type Compression string

// The compressions.
const (
	Gzip Compression = ".gz"
	Zstd Compression = ".zst"
)

const (
	// usualWindow is the largest zstd window that no option had to ask for.
	usualWindow = 8 << 20
	// freeWindow fits in the allowance above any M. Larger ones fit up to M/2.
	freeWindow = 3 << 20
	// zstdExtra is what a decoder needs beside its window.
	zstdExtra = 2 << 20
	// outputWindow keeps the encoder small. Sorted data repeats nearby.
	outputWindow = 256 << 10
)

// CompressionOf returns the compression that a file's name claims.
func CompressionOf(name string) Compression {
	switch ext := Compression(strings.ToLower(filepath.Ext(name))); ext {
	case Gzip, Zstd:
		return ext
	}
	return ""
}

// ReadHeap and WriteHeap return what a decoder and an encoder usually keep on
// the heap, which must come out of M.
func (c Compression) ReadHeap() int {
	return map[Compression]int{Gzip: 128 << 10, Zstd: usualWindow + zstdExtra}[c]
}

// WriteHeap is described with ReadHeap.
func (c Compression) WriteHeap() int {
	return map[Compression]int{Gzip: 2 << 20, Zstd: 4 << 20}[c]
}

// sniffCompression goes by the magic number. Raw keys can start with gzip's by
// chance, so unless the name agrees, the start must also inflate.
func sniffCompression(head []byte, name string) Compression {
	if len(head) >= 4 && (string(head[:4]) == "\x28\xb5\x2f\xfd" || CompressionOf(name) == Zstd && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18") {
		return Zstd // the second form is a skippable frame
	}
	if !bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) {
		return ""
	}
	if CompressionOf(name) != Gzip && len(head)%8 == 0 {
		r, err := gzip.NewReader(bytes.NewReader(head))
		if err == nil {
			_, err = io.CopyN(io.Discard, r, sniffBytes)
		}
		if err != nil && err != io.EOF && (r == nil || !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, gzip.ErrChecksum)) {
			return ""
		}
	}
	return Gzip
}

// decompress puts a decoder in front of r's stream if that is compressed.
func (r *Reader) decompress(buf []byte) error {
	head, err := r.src.head()
	if r.compression = sniffCompression(head, r.name); r.compression == "" {
		return err
	}
	explain := func(err error) error {
		if window := windowError(0); errors.As(err, &window) {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
			return fmt.Errorf("%s: a later zstd frame needs a larger window than the first; pipe the file through zstd -dc --long=31", r.name)
		}
		return fmt.Errorf("%s: the compressed data is damaged or cut short: %w", r.name, err)
	}
	var decoder io.Reader
	if r.Heap = Gzip.ReadHeap(); r.compression == Gzip {
		decoder, err = gzip.NewReader(r.src)
	} else {
		decoder, err = r.newZstd(head)
	}
	if err != nil {
		return r.src.blame(err, explain)
	}
	r.src = r.src.through(decoder, buf, explain)
	return nil
}

// A windowError is the size of a zstd window that M has no room for.
type windowError int64

func (w windowError) Error() string {
	return fmt.Sprintf("its zstd window of %s needs -M %s", budget.FormatSize(int64(w)), budget.FormatSize(2*int64(w)))
}

func (r *Reader) newZstd(head []byte) (io.Reader, error) {
	var frame zstd.Header
	_ = frame.Decode(head) // the decoder reports a bad one
	window := int64(min(frame.WindowSize, 1<<40))
	if frame.SingleSegment {
		window = int64(min(frame.FrameContentSize, 1<<40))
	}
	room := max(freeWindow, r.codec.Memory/2)
	if window > max(usualWindow, room) {
		return nil, windowError(window)
	}
	r.Heap = int(min(window, room)) + zstdExtra
	decoder, err := zstd.NewReader(r.src, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
		zstd.WithDecoderMaxWindow(uint64(max(window, usualWindow))))
	if window > room {
		return &shortStream{decoder, room, windowError(window)}, err
	}
	return decoder, err
}

// A shortStream fails once it has yielded more than left bytes. A window costs
// memory only as it fills, so a short stream may claim a large one.
type shortStream struct {
	io.Reader
	left int64
	err  error
}

func (s *shortStream) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if s.left -= int64(n); s.left < 0 {
		return n, s.err
	}
	return n, err
}

// newEncoder returns a writer that compresses to w, on the calling goroutine.
func (c Compression) newEncoder(w io.Writer) (io.WriteCloser, error) {
	if c == Gzip {
		return gzip.NewWriter(w), nil
	}
	return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true),
		zstd.WithWindowSize(outputWindow), zstd.WithZeroFrames(true))
}
