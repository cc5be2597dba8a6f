package number

import (
	"cmp"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

const (
	// longWhole is the far exponent of -n, which leaves ranks for nine units.
	longWhole = 49
	// goesOn stands among the units for the thousands separator.
	goesOn = 0xff
)

// A Numeric is -n or -h. A number is blanks, a minus sign, digits, a point and
// digits; anything else counts as zero. A unit after it outranks the value.
type Numeric struct {
	marks Marks
	// units ranks the byte after the number. If plain is set, it is all zeros.
	units [256]uint8
	plain bool
}

// NewNumeric returns -n if there are no units. Each unit is the bytes that spell it.
func NewNumeric(marks Marks, units ...string) *Numeric {
	n := &Numeric{marks: marks, plain: len(units) == 0 && marks.Thousands == 0}
	for i, spellings := range units {
		for _, c := range []byte(spellings) {
			n.units[c] = uint8(i + 1)
		}
	}
	if marks.Thousands != 0 {
		n.units[marks.Thousands] = goesOn
	}
	return n
}

// read returns the value of any number, and the scale of its unit.
func (n *Numeric) read(text []byte) (value, scale) {
	start := ascii.SkipBlanks(text, 0)
	negative := start < len(text) && text[start] == '-'
	start += int(ascii.Bit(negative))
	v, end := n.marks.scan(text, start)
	v.negative = negative
	if end == len(text) || n.units[text[end]] == 0 || n.units[text[end]] == goesOn || !n.isWellGrouped(text[start:end]) {
		return v, scale{0, longWhole}
	}
	return v, scale{int64(n.units[text[end]]) * (longWhole + 1), longWhole}
}

// isWellGrouped reports whether each thousands separator is between digits. GNU
// sort finds no unit after any other number.
func (n *Numeric) isWellGrouped(number []byte) bool {
	for i, c := range number {
		if n.marks.isThousands(c) && (i == 0 || i+1 == len(number) || !ascii.IsDigit(number[i+1])) {
			return false
		}
	}
	return true
}

func (n *Numeric) anyDigit(text []byte, depth int) (uint64, bool) {
	v, s := n.read(text)
	return s.digit(&v, depth)
}

// firstDigit returns that of text, given what shortNumber has made of it.
func (n *Numeric) firstDigit(text []byte, digit uint64, end int) (uint64, bool) {
	switch {
	case end == len(text):
		return digit, false
	case end == notShort || n.units[text[end]] == goesOn:
		return n.anyDigit(text, 0)
	case digit == zeroDigit:
		return digit, false
	}
	unit := magnitude(int64(n.units[text[end]])*(longWhole+1), 0, false)
	return signed(magnitudeOf(digit)+unit, digit < zeroDigit), false
}

// Digit implements order.Key.
func (n *Numeric) Digit(text []byte, depth int) (uint64, bool) {
	if depth > 0 {
		return n.anyDigit(text, depth)
	}
	digit, end := shortNumber(text, n.marks.point())
	if n.plain && end != notShort {
		return digit, false
	}
	return n.firstDigit(text, digit, end)
}

// Digits implements order.BatchKey.
func (n *Numeric) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if depth > 0 {
		order.EachDigit(n, digits, more, text, spans, depth)
		return
	}
	var ends shortEnds
	clear(more)
	if allShort := ends.read(digits, text, spans, n.marks.point()); allShort && n.plain {
		return
	}
	for i, s := range spans {
		if number, end := order.Cut(text, s), ends[i]; end == notShort || end < len(number) && n.units[number[end]] != 0 {
			digits[i], more[i] = n.firstDigit(number, digits[i], end)
		}
	}
}

// Compare implements order.Key.
func (n *Numeric) Compare(a, b []byte) int {
	first, more := n.Digit(a, 0)
	if second, _ := n.Digit(b, 0); first != second || !more {
		return cmp.Compare(first, second)
	}
	x, _ := n.read(a)
	y, _ := n.read(b)
	return compareFigures(x, y)
}
