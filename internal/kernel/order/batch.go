package order

import "encoding/binary"

// A Span finds an element in a text: its offset, and in the low SizeBits its
// size without any terminator. It is a plain word, so that it can be sorted.
type Span = uint64

const (
	// SizeBits is the part of a Span that holds the size.
	SizeBits = 16
	// HugeSize stands in a Span for that size and any larger one.
	HugeSize = 1<<SizeBits - 1
)

// NewSpan returns the span of size bytes from an offset.
func NewSpan(offset, size int) Span { return uint64(offset<<SizeBits | min(size, HugeSize)) }

// Cut returns the part of text that s stands for. It must not be of HugeSize.
func Cut(text []byte, s Span) []byte { return text[s>>SizeBits:][:s&HugeSize] }

// Batch is the most spans that a BatchKey gets at once.
const Batch = 256

// A BatchKey is a Key that also derives the digits of many elements at once.
// One digit is a long chain of dependent steps. In a short loop without calls or
// unpredictable branches the chains overlap, and that is several times as fast.
type BatchKey interface {
	Key
	// Digits is Digit for each of up to Batch spans, none of HugeSize. digits and
	// more are as long as spans, which it may overwrite. It may read all of text.
	Digits(digits []uint64, more []bool, text []byte, spans []Span, depth int)
}

// Digits is BatchKey.Digits for any key.
func Digits(k Key, digits []uint64, more []bool, text []byte, spans []Span, depth int) {
	if batch, ok := k.(BatchKey); ok {
		batch.Digits(digits, more, text, spans, depth)
		return
	}
	EachDigit(k, digits, more, text, spans, depth)
}

// EachDigit is the plain twin of BatchKey.Digits.
func EachDigit(k Key, digits []uint64, more []bool, text []byte, spans []Span, depth int) {
	for i, s := range spans {
		digits[i], more[i] = k.Digit(Cut(text, s), depth)
	}
}

// Digits implements BatchKey.
func (k Bytes) Digits(digits []uint64, more []bool, text []byte, spans []Span, depth int) {
	digits, more = digits[:len(spans)], more[:len(spans)]
	for i := 0; i < len(spans); i++ {
		if hasAVX512 {
			i += innerDigitsAVX512(digits[i:], more[i:], text, spans[i:], DigitBytes*depth, k.flip())
		}
		if i += innerDigits(digits[i:], more[i:], text, spans[i:], DigitBytes*depth, k.flip()); i < len(spans) {
			digits[i], more[i] = k.Digit(Cut(text, spans[i]), depth)
		}
	}
}

// innerDigits is Bytes.Digits up to a digit within a word of the end of text. It
// returns how many it has done.
func innerDigits(digits []uint64, more []bool, text []byte, spans []Span, skip int, flip uint64) int {
	digits, more = digits[:len(spans)], more[:len(spans)]
	for i, s := range spans {
		at := s>>SizeBits + uint64(skip)
		if at+8 > uint64(len(text)) {
			return i
		}
		// The lesser of what is left and 8. Since it leads to a load, min would branch.
		beyond := int64(s&HugeSize) - int64(skip) - 8
		have := uint64(beyond&(beyond>>63) + 8)
		digits[i], more[i] = (binary.BigEndian.Uint64(text[at:at+8])&digitMasks[have&15]|have)^flip, beyond >= 0
	}
	return len(spans)
}

// digitMasks[n] keeps what a digit holds of a string with n bytes left.
var digitMasks = [16]uint64{
	0, 0xff << 56, 0xffff << 48, 0xffffff << 40, 0xffffffff << 32, 0xffffffffff << 24,
	0xffffffffffff << 16, 0xffffffffffffff << 8, 0xffffffffffffff << 8,
}
