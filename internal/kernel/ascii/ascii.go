// Package ascii tests the bytes of a text: one, or a word at a time, since a loop
// that ends at a different turn every time is mispredicted every time. The first
// byte of a word is its lowest, and a test marks a byte by setting its top bit.
// Nothing here allocates, and the tests of bytes and words are inlined.
package ascii

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

const (
	// Ones times a byte has it in every place of a word.
	Ones = 0x0101010101010101
	tops = 0x80 * Ones
	lows = 0x7f * Ones
	// ChunkBytes is how much is looked at in one step: two words.
	ChunkBytes = 16
)

// HasChunk reports whether LoadChunk can read from at. What it reads past the
// end of text is arbitrary.
func HasChunk(text []byte, at int) bool { return at+ChunkBytes <= cap(text) }

// LoadChunk returns the two words from at.
func LoadChunk(text []byte, at int) (first, second uint64) {
	chunk := (*[ChunkBytes]byte)(text[at : at+ChunkBytes])
	return binary.LittleEndian.Uint64(chunk[:]), binary.LittleEndian.Uint64(chunk[8:])
}

// Chunk is LoadChunk from any place in text. Near the end of a buffer, it reads a copy.
func Chunk(text []byte, at int) (first, second uint64) {
	if !HasChunk(text, at) {
		text, at = append(make([]byte, 0, ChunkBytes), text[at:]...), 0
	}
	return LoadChunk(text, at)
}

// MarkZeros marks the bytes of w that are zero.
func MarkZeros(w uint64) uint64 { return ^(w&lows + lows | w) & tops }

// MarkRange marks the bytes of w from first to last, which are ASCII.
func MarkRange(w uint64, first, last byte) uint64 {
	low := w & lows
	return (low + uint64(0x80-first)*Ones) &^ (low + uint64(0x7f-last)*Ones | w) & tops
}

// MarkBlanks marks the bytes of w for which IsBlank holds.
func MarkBlanks(w uint64) uint64 { return MarkZeros(w^' '*Ones) | MarkRange(w, '\t', '\n') }

// LastIndex is bytes.LastIndexByte, by words, and by vectors if c is far.
func LastIndex(text []byte, c byte) int {
	const block = 512
	for stop := len(text) - block; len(text) >= 8; text = text[:len(text)-8] {
		if len(text) <= stop {
			for len(text) >= 2*block && bytes.IndexByte(text[len(text)-block:], c) < 0 {
				text = text[:len(text)-block]
			}
			stop = 0
		}
		if found := MarkZeros(binary.LittleEndian.Uint64(text[len(text)-8:]) ^ uint64(c)*Ones); found != 0 {
			return len(text) - 1 - bits.LeadingZeros64(found)/8
		}
	}
	return bytes.LastIndexByte(text, c)
}

// Gather packs the marks of a chunk into a bit for each byte.
func Gather(first, second uint64) uint32 {
	const spread = 0x0002040810204081 // moves bit 8i+7 to bit 56+i
	return uint32(first*spread>>56 | second*spread>>56<<8)
}

// JoinEight makes a number of the eight values under ten in w. It joins
// neighbours into pairs, fours, and then all eight.
func JoinEight(w uint64) uint64 {
	w = w * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	w = w * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return w * (10000<<32 + 1) >> 32
}

// PowersOfTen are those up to the figures of a chunk.
var PowersOfTen = [ChunkBytes + 1]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// IsBlank is true of a newline too, which a line can hold under -z.
func IsBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\n') }

// IsDigit is true of 0 to 9.
func IsDigit(c byte) bool { return c-'0' < 10 }

// IsHexDigit is true of 0 to 9, and of A to F in either case.
func IsHexDigit(c byte) bool { return IsDigit(c) || (c|0x20)-'a' < 6 }

// HexValue returns that of a hexadecimal digit.
func HexValue(c byte) byte { return c&0xf + c>>6*9 }

// IsLetter is true of A to Z, in either case.
func IsLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// IsAlnum is true of digits and letters.
func IsAlnum(c byte) bool { return IsDigit(c) || IsLetter(c) }

// ToUpper changes only a to z.
func ToUpper(c byte) byte {
	if c-'a' < 26 {
		return c - 0x20
	}
	return c
}

// SkipBlanks returns the first place from i that is no blank, or the end of text.
func SkipBlanks(text []byte, i int) int {
	for i < len(text) && IsBlank(text[i]) {
		i++
	}
	return i
}

// SkipDigits is SkipBlanks for digits. It may read up to the capacity of text.
func SkipDigits(text []byte, i int) int {
	for ; i < len(text) && i+8 <= cap(text); i += 8 {
		if others := MarkRange(binary.LittleEndian.Uint64(text[i:i+8]), '0', '9') ^ tops; others != 0 {
			return min(i+bits.TrailingZeros64(others)/8, len(text))
		}
	}
	for i < len(text) && IsDigit(text[i]) {
		i++
	}
	return min(i, len(text))
}

// Find returns the place of the next c from an offset on, or the end of text.
func Find(text []byte, from int, c byte) int {
	if length := bytes.IndexByte(text[from:], c); length >= 0 {
		return from + length
	}
	return len(text)
}

// Bit is 1 for true. It compiles to no branch.
func Bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
