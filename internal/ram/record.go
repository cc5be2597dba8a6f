package ram

import (
	"math/bits"
	"runtime"

	"emsort/internal/budget"
)

// A record is a non-empty string of bytes, and records are ordered as strings.
// Its first eight bytes are its prefix; the rest break ties and carry the
// payload. In a Words it is one header word and then the bytes, padded with
// zeros to whole words. The header holds the length, and a mark: an offset that
// the kernels carry along, at which the formats end their sort key.
//
// A record that would be larger than the Grain is kept whole in a LongStore. It
// travels as a stub: its first LongHead bytes, then its offset in the store,
// its length and its mark. So engines never see a large element.
const (
	// LongHead is the number of bytes of a long record that its stub holds.
	LongHead = 256
	// StubWords is the size of a stub.
	StubWords = 1 + LongHead/8 + 3

	markShift = 32
	longBit   = 1 << 63
)

// Words is a sequence of records.
type Words = []uint64

// RecordWords returns the size of the first record in b.
func RecordWords(b Words) int { return WordsFor(int(uint32(b[0]))) }

// WordsFor returns the size of a record of n bytes.
func WordsFor(n int) int { return 1 + (n+7)>>3 }

func recordPrefix(b Words) uint64 { return bits.ReverseBytes64(b[1]) }

// secondWord returns the eight bytes after the prefix, padded with zeros.
func secondWord(b Words) uint64 {
	if uint32(b[0]) <= 8 {
		return 0
	}
	return bits.ReverseBytes64(b[2])
}

// walkAhead is how many words ahead of itself a walk touches memory. Each header
// gives the place of the next, so a walk would wait for every miss in turn.
const walkAhead = 128

// Walk returns the size and number of the whole records in the first limit words
// of b, or with stopAtStub of those before any stub.
func Walk(b Words, limit int, stopAtStub bool) (words, count int) {
	var stop, touched uint64
	if stopAtStub {
		stop = longBit
	}
	for limit = min(limit, len(b)); words < limit; count++ {
		touched += b[min(words+walkAhead, limit-1)]
		next := words + WordsFor(int(uint32(b[words])))
		if next > limit || b[words]&stop != 0 {
			break
		}
		words = next
	}
	runtime.KeepAlive(touched)
	return words, count
}

// Body returns the space for the bytes of a record that is to start at dst[0].
// Write them there, then call Seal.
func Body(dst Words) []byte { return budget.Bytes(dst[1:]) }

// Seal completes a record of n bytes, and returns its size.
func Seal(dst Words, n, mark int) int {
	words := WordsFor(n)
	dst[0] = uint64(n) | uint64(mark)<<markShift
	dst[words-1] &= ^uint64(0) >> (uint(-n) & 7 * 8)
	return words
}

// SealStub completes the stub of a long record whose first LongHead bytes are
// in Body(dst), and returns its size.
func SealStub(dst Words, offset, length, mark int64) int {
	dst[0] = 8*(StubWords-1) | longBit
	copy(dst[StubWords-3:], Words{uint64(offset), uint64(length), uint64(mark)})
	return StubWords
}

// IsLong reports whether the first record in b is a stub.
func IsLong(b Words) bool { return b[0]&longBit != 0 }

// Bytes returns the first record in b, which must not be a stub.
func Bytes(b Words) []byte { return budget.Bytes(b[1:])[:uint32(b[0])] }

// Extent returns the length and the mark of the first record in b.
func Extent(b Words) (length, mark int64) {
	if IsLong(b) {
		return int64(b[StubWords-2]), int64(b[StubWords-1])
	}
	return int64(uint32(b[0])), int64(b[0] >> markShift)
}
