package codecs

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"emsort/internal/codec/compress"
)

const (
	gzipMagic = "\x1f\x8b\x08"
	zstdMagic = "\x28\xb5\x2f\xfd"
	lz4Magic  = "\x04\x22\x4d\x18"
	xzMagic   = "\xfd7zXZ\x00"

	// longestSkip is more than a real file's first skippable frame, and less
	// than the next 32-bit key after one that looks like that frame's magic.
	longestSkip = 16 << 20
	// trialBytes is how much of a head is decoded to see whether it can be.
	trialBytes = 64 << 10
)

// A foreignFormat is a compression that is not read.
type foreignFormat struct {
	magic, what, remedy string
	// weak says that raw keys start this way too often to be refused for it.
	weak bool
}

var foreignFormats = []foreignFormat{
	{magic: "PK\x03\x04", what: "a zip archive, such as .xlsx or .npz", remedy: "unpack it, or export the data as text"},
	{magic: "7z\xbc\xaf\x27\x1c", what: "a 7z archive", remedy: "unpack it"},
	{magic: "Rar!\x1a\x07", what: "a rar archive", remedy: "unpack it"},
	{magic: "LZIP\x01", what: "compressed with lzip", remedy: "pipe it through lzip -dc"},
	{magic: "\x89LZO\x00\r\n\x1a\n", what: "compressed with lzop", remedy: "pipe it through lzop -dc"},
	{magic: "\xff\x06\x00\x00sNaPpY", what: "compressed with snappy", remedy: "decompress it first"},
	{magic: "\xff\x06\x00\x00S2sTwO", what: "compressed with s2", remedy: "decompress it first"},
	{magic: "\x02\x21\x4c\x18", what: "in lz4's legacy format", remedy: "pipe it through lz4 -dc"},
	{magic: "\x5d\x00\x00", what: "compressed with lzma", remedy: "pipe it through xz -dc", weak: true},
	{magic: "\x1f\x9d", what: "compressed with compress", remedy: "pipe it through gzip -dc", weak: true},
}

// Recognize implements compress.Codecs.
func (All) Recognize(head []byte, name string, expect compress.Expectation) (compress.Content, error) {
	head = head[:min(len(head), compress.HeadBytes)]
	named, _ := compress.ByName(name)
	frame, whole := afterSkippable(head)
	f := byMagic(frame)
	if !whole && skipsAsRealFilesDo(frame, named, expect) {
		// What follows is out of sight. The reader tells zstd from lz4.
		return compress.Content{Format: compress.Zstd, Need: need(zstdCodec, compress.UsualWindow)}, nil
	}
	if f == compress.None {
		return compress.Content{}, refuseForeign(head, named, expect)
	}
	content := compress.Content{Format: f, Need: firstNeed(f, frame)}
	if expect == compress.Text || named != compress.None || startDecodes(f, frame, len(head) < compress.HeadBytes) {
		return content, nil
	}
	switch {
	case len(head)%4 != 0 && expect == compress.Anything: // too odd for keys
		return content, nil
	case f == compress.Gzip && !usualGzipHeader(frame):
		return compress.Content{}, nil
	case expect == compress.Binary:
		return compress.Content{Note: fmt.Sprintf("it starts like %s data but does not decode, so it is read as it is", f)}, nil
	}
	return compress.Content{}, fmt.Errorf("it starts like %s data, but is damaged or cut short; use --format bin if these are raw keys", f)
}

func byMagic(head []byte) compress.Format {
	for f, c := range formats {
		if c.starts(head) {
			return f
		}
	}
	return compress.None
}

func startsWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return hasPrefix(head, magic) }
}

func hasPrefix(b []byte, prefix string) bool { return bytes.HasPrefix(b, []byte(prefix)) }

// isSkippable reports whether b starts a frame that zstd and lz4 pass over.
func isSkippable(b []byte) bool {
	return len(b) >= 4 && binary.LittleEndian.Uint32(b)&^0xf == 0x184d2a50
}

// skippableSize returns the size of the skippable frame whose header is in b.
func skippableSize(b []byte) int64 { return 8 + int64(binary.LittleEndian.Uint32(b[4:])) }

// afterSkippable returns head from its first frame that is not skippable. If
// that frame's magic is out of sight, it returns the last skippable one.
func afterSkippable(head []byte) (frame []byte, whole bool) {
	for len(head) >= 8 && isSkippable(head) {
		size := skippableSize(head)
		if size+4 > int64(len(head)) {
			return head, false
		}
		head = head[size:]
	}
	return head, true
}

func skipsAsRealFilesDo(frame []byte, named compress.Format, expect compress.Expectation) bool {
	if named != compress.None {
		return true
	}
	return expect != compress.Binary && skippableSize(frame) <= longestSkip
}

// startDecodes tries the start of an input, which is all of it if whole is set.
func startDecodes(f compress.Format, head []byte, whole bool) bool {
	if f == compress.Xz || f == compress.Bzip2 {
		return true // their magic numbers are too long for chance
	}
	const trialRoom = 2 << 20
	r := newReader(bytes.NewReader(head), "", f, compress.Room{Bytes: trialRoom, Workers: 1})
	r.patient = true
	defer r.stop()
	_, err := io.CopyN(io.Discard, r, trialBytes)
	var tooLarge *compress.RoomError
	switch {
	case err == nil, err == io.EOF, errors.As(err, &tooLarge), errors.Is(err, errors.ErrUnsupported):
		return true
	case errors.Is(err, io.ErrUnexpectedEOF):
		return !whole
	}
	return false
}

// firstNeed returns the room for the frame that head starts with.
func firstNeed(f compress.Format, head []byte) int {
	c := formats[f]
	if f == compress.Xz {
		return need(c, firstXzWindow(head))
	}
	first, _ := c.newCutter().next(bufio.NewReader(bytes.NewReader(slices.Clone(head))), mostWindow)
	return need(c, first.window)
}

func refuseForeign(head []byte, named compress.Format, expect compress.Expectation) error {
	if expect == compress.Binary && named == compress.None {
		return nil
	}
	refuse := func(what, remedy string) error {
		if expect == compress.Anything && named == compress.None {
			remedy += ", or use --format bin if these are raw keys"
		}
		return fmt.Errorf("it is %s; %s", what, remedy)
	}
	noKeys := expect == compress.Text || named != compress.None
	for _, f := range foreignFormats {
		if hasPrefix(head, f.magic) && (noKeys || !f.weak) {
			return refuse(f.what, f.remedy)
		}
	}
	switch {
	case isStreamedLzma(head):
		return refuse("compressed with lzma", "pipe it through xz -dc")
	case isZlib(head, noKeys):
		return refuse("compressed with zlib", "pipe it through pigz -dc")
	case named == "brotli" && slices.ContainsFunc(head, isBinary): // it has no magic number
		return refuse("compressed with brotli, going by its name", "pipe it through brotli -dc")
	}
	return nil
}

func isBinary(c byte) bool { return c < '\t' || c > '\r' && c < ' ' }

// isStreamedLzma knows the header that xz writes: it leaves the size open.
func isStreamedLzma(head []byte) bool {
	return len(head) > 13 && hasPrefix(head, "\x5d\x00\x00") && hasPrefix(head[5:], "\xff\xff\xff\xff\xff\xff\xff\xff\x00")
}

// isZlib asks for more than the two bytes of the header, since "x^" is one. The
// data must check out whole, or if it cannot be keys, be binary and inflate.
func isZlib(head []byte, noKeys bool) bool {
	if len(head) < 2 || head[0] != 0x78 {
		return false
	}
	r, err := zlib.NewReader(bytes.NewReader(head))
	if err != nil {
		return false
	}
	n, err := io.Copy(io.Discard, r)
	if err == nil {
		return true
	}
	inflates := errors.Is(err, io.ErrUnexpectedEOF) && len(head) == compress.HeadBytes && slices.ContainsFunc(head, isBinary)
	return inflates && (noKeys || n > int64(len(head)))
}
