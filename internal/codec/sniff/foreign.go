package sniff

import (
	"bytes"
	"encoding/binary"
	"unicode/utf8"

	"emsort/internal/codec/stream"
)

// A signature marks a file that would pass for raw keys or for lines. None is
// likely to start either: each is long, or holds a control character.
type signature struct {
	offset        int
	magic, advice string
}

var signatures = []signature{
	{0, "\xfd7zXZ\x00", "is compressed with xz; pipe it through xz -dc"},
	{0, "BZh91AY&SY", "is compressed with bzip2; pipe it through bzip2 -dc"},
	{0, "\x04\x22\x4d\x18", "is compressed with lz4; pipe it through lz4 -dc"},
	{0, "\x28\xb5\x2f\xfd", "is compressed with zstd; pipe it through zstd -dc"},
	{0, "LZIP\x01", "is compressed with lzip; pipe it through lzip -dc"},
	{0, "\x89LZO\x00\r\n", "is compressed with lzop; pipe it through lzop -dc"},
	{0, "\xff\x06\x00\x00sNaPpY", "is compressed with snappy; unpack it"},
	{0, "7z\xbc\xaf\x27\x1c", "is a 7z archive; unpack it"},
	{0, "Rar!\x1a\x07", "is a RAR archive; unpack it"},
	{0, "PK\x03\x04", "is a zip archive, such as .xlsx or .npz; unpack it, or export the data as text"},
	{257, "ustar\x0000", "is a tar archive; pipe it through tar -xO"},
	{257, "ustar  \x00", "is a tar archive; pipe it through tar -xO"},
	{0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "is an Excel or other Office file; export the data as text"},
	{0, "PAR1\x15", "is a Parquet file; export the data as text or .npy"},
	{0, "ARROW1\x00\x00", "is an Arrow file; export the data as text or .npy"},
	{0, "\x89HDF\r\n\x1a\n", "is an HDF5 file; export the data as text or .npy"},
	{0, "SQLite format 3\x00", "is an SQLite database; export the data as text"},
}

// foreign says what the input is and what to do about it, if it has a signature.
func (in Input) foreign() string {
	for _, s := range signatures {
		if len(in.Head) > s.offset && bytes.HasPrefix(in.Head[s.offset:], []byte(s.magic)) {
			return s.advice
		}
	}
	if isUTF32(in.Head) {
		return "is UTF-32 text; pipe it through iconv -f UTF-32 -t UTF-8"
	}
	// One raw key in 2^24 starts like gzip, so this counts only under another layer.
	if in.Encoding != "" && bytes.HasPrefix(in.Head, []byte("\x1f\x8b\x08")) {
		return "is compressed twice; unpack it once, and pipe the result in"
	}
	return ""
}

// isUTF32 reports whether head is a byte order mark of UTF-32, and then text.
func isUTF32(head []byte) bool {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) < 8 || order.Uint32(head) != 0xfeff {
			continue
		}
		var text []byte
		for rest := head[4:]; len(rest) >= 4; rest = rest[4:] {
			text = utf8.AppendRune(text, rune(order.Uint32(rest)))
		}
		return stream.TextShare(text) >= stream.SurelyText
	}
	return false
}
