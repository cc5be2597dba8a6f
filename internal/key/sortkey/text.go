package sortkey

import (
	"cmp"
	"encoding/binary"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// folded is -f: lower case letters compare as upper case.
type folded struct {
	*ascii.Alphabet
	keepsSmallI bool
}

func (f folded) word(w uint64) uint64 {
	small := ascii.MarkRange(w, 'a', 'z')
	if f.keepsSmallI {
		small &^= ascii.MarkRange(w, 'i', 'i')
	}
	return w - small>>2
}

func (f folded) Digit(text []byte, depth int) (uint64, bool) {
	digit, more := order.StringDigit(text, depth)
	return f.word(digit), more // the digit's count is too small to be a letter
}

func (f folded) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	order.Bytes{}.Digits(digits, more, text, spans, depth)
	for i, digit := range digits {
		digits[i] = f.word(digit)
	}
}

// afterShared returns two texts without the bytes that both start with.
func afterShared(a, b []byte) (restA, restB []byte) {
	n := order.SharedBytes(a, b)
	return a[n:], b[n:]
}

func (f folded) Compare(a, b []byte) int {
	a, b = afterShared(a, b)
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x, y := f.word(binary.BigEndian.Uint64(a)), f.word(binary.BigEndian.Uint64(b))
		if x != y {
			return cmp.Compare(x, y)
		}
	}
	for i := range min(len(a), len(b)) {
		if x, y := f.Value[a[i]], f.Value[b[i]]; x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a), len(b))
}

// filtered is -d or -i, with or without -f: some bytes are passed over.
type filtered struct{ *ascii.Alphabet }

// Digit holds eight of the bytes that count. None of those is zero, so zeros
// can mark the end.
func (f filtered) Digit(text []byte, depth int) (uint64, bool) {
	var digit uint64
	room := 8 * (depth + 1)
	for i := 0; i < len(text) && room > 0; i++ {
		c := text[i]
		longer := digit<<8 | uint64(f.Value[c])
		if !f.Ignored[c] {
			digit = longer
			room--
		}
	}
	return digit << (8 * room), room == 0
}

func (filtered) Deepest() int { return order.ShallowDepth }

func (f filtered) Compare(a, b []byte) int {
	a, b = afterShared(a, b)
	i, j := f.Next(a, 0), f.Next(b, 0)
	for ; i < len(a) && j < len(b); i, j = f.Next(a, i+1), f.Next(b, j+1) {
		if x, y := f.Value[a[i]], f.Value[b[j]]; x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a)-i, len(b)-j)
}
