package sortkey

import (
	"cmp"
	"encoding/binary"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// folded is -f: lower case letters compare as upper case.
type folded struct{}

func foldWord(w uint64) uint64 { return w - ascii.MarkRange(w, 'a', 'z')>>2 }

func (folded) Digit(text []byte, depth int) (uint64, bool) {
	digit, more := order.StringDigit(text, depth)
	return foldWord(digit), more // the digit's count is too small to be a letter
}

func (folded) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	order.Bytes{}.Digits(digits, more, text, spans, depth)
	for i, digit := range digits {
		digits[i] = foldWord(digit)
	}
}

func (folded) Compare(a, b []byte) int {
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x, y := foldWord(binary.BigEndian.Uint64(a)), foldWord(binary.BigEndian.Uint64(b))
		if x != y {
			return cmp.Compare(x, y)
		}
	}
	for i := range min(len(a), len(b)) {
		if x, y := ascii.ToUpper(a[i]), ascii.ToUpper(b[i]); x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a), len(b))
}

// An alphabet is what d, f and i make of each byte.
type alphabet struct {
	value   [256]byte
	ignored [256]bool
}

func newAlphabet(m Modifiers) *alphabet {
	a := new(alphabet)
	for i := range 256 {
		c := byte(i)
		a.value[c] = c
		if m.FoldCase {
			a.value[c] = ascii.ToUpper(c)
		}
		switch {
		case m.Dictionary: // it overrides i, so a tab counts
			a.ignored[c] = !ascii.IsLetter(c) && !ascii.IsDigit(c) && !ascii.IsBlank(c)
		case m.Printable:
			a.ignored[c] = c < ' ' || c > '~'
		}
	}
	return a
}

// next returns the first place from i whose byte counts, or the end of text.
func (a *alphabet) next(text []byte, i int) int {
	for i < len(text) && a.ignored[text[i]] {
		i++
	}
	return i
}

// filtered is -d or -i, with or without -f: some bytes are passed over.
type filtered struct{ *alphabet }

// Digit holds eight of the bytes that count. None of those is zero, so zeros
// can mark the end.
func (f filtered) Digit(text []byte, depth int) (uint64, bool) {
	var digit uint64
	room := 8 * (depth + 1)
	for i := 0; i < len(text) && room > 0; i++ {
		c := text[i]
		longer := digit<<8 | uint64(f.value[c])
		if !f.ignored[c] {
			digit = longer
			room--
		}
	}
	return digit << (8 * room), room == 0
}

func (f filtered) Compare(a, b []byte) int {
	i, j := f.next(a, 0), f.next(b, 0)
	for ; i < len(a) && j < len(b); i, j = f.next(a, i+1), f.next(b, j+1) {
		if x, y := f.value[a[i]], f.value[b[j]]; x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a)-i, len(b)-j)
}
