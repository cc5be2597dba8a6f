package sortkey

import (
	"encoding/binary"
	"math/bits"
)

// Text is looked at a word at a time, since a loop that ends at a different
// turn every time is mispredicted every time. The first byte of a word is its
// lowest, and a test marks a byte by setting its top bit.
const (
	ones = 0x0101010101010101
	tops = 0x8080808080808080
	lows = 0x7f7f7f7f7f7f7f7f
)

// chunkBytes is how much is looked at in one step: two words.
const chunkBytes = 16

// vectorSlack is how far past the end of a text the assembly may read.
const vectorSlack = 64

func suitsVectors(text []byte) bool { return hasVectors && cap(text)-len(text) >= vectorSlack }

// hasChunk reports whether loadChunk can read from at. What it reads past the
// end of text is arbitrary.
func hasChunk(text []byte, at int) bool { return at+chunkBytes <= cap(text) }

func loadChunk(text []byte, at int) (first, second uint64) {
	chunk := (*[chunkBytes]byte)(text[at : at+chunkBytes])
	return binary.LittleEndian.Uint64(chunk[:]), binary.LittleEndian.Uint64(chunk[8:])
}

// copyChunk stands in for loadChunk near the end of a buffer.
//
//go:noinline
func copyChunk(text []byte, at int) (first, second uint64) {
	var chunk [chunkBytes]byte
	copy(chunk[:], text[at:])
	return loadChunk(chunk[:], 0)
}

// markZeros marks the bytes of w that are zero.
func markZeros(w uint64) uint64 { return ^(w&lows + lows | w) & tops }

// markRange marks the bytes of w from first to last, which are ASCII.
func markRange(w uint64, first, last byte) uint64 {
	low := w & lows
	return (low + uint64(0x80-first)*ones) &^ (low + uint64(0x7f-last)*ones | w) & tops
}

func markBlanks(w uint64) uint64 { return markZeros(w^' '*ones) | markRange(w, '\t', '\n') }

// gather packs the marks of a chunk into a bit for each byte.
func gather(first, second uint64) uint32 {
	const spread = 0x0002040810204081 // moves bit 8i+7 to bit 56+i
	return uint32(first*spread>>56 | second*spread>>56<<8)
}

// isBlank is true of a newline too, which a line can hold under -z.
func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\n') }

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func toUpper(c byte) byte {
	if c-'a' < 26 {
		return c - 0x20
	}
	return c
}

func skipBlanks(text []byte, i int) int {
	for i < len(text) && isBlank(text[i]) {
		i++
	}
	return i
}

func skipDigits(text []byte, i int) int {
	for ; i < len(text) && i+8 <= cap(text); i += 8 {
		if others := markRange(binary.LittleEndian.Uint64(text[i:i+8]), '0', '9') ^ tops; others != 0 {
			return min(i+bits.TrailingZeros64(others)/8, len(text))
		}
	}
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return min(i, len(text))
}

// hasPrefixFold reports whether text starts with the upper-case word, in any case.
func hasPrefixFold(text []byte, word string) bool {
	if len(text) < len(word) {
		return false
	}
	for i := range len(word) {
		if toUpper(text[i]) != word[i] {
			return false
		}
	}
	return true
}

// bit is 1 for true. It compiles to no branch.
func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
