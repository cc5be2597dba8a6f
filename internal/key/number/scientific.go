package number

import (
	"bytes"
	"cmp"

	"emsort/internal/kernel/order"
)

// Scientific is the reading of numbers as JSON has them: a minus sign, digits, a
// fraction and an exponent. Its first digits leave 2^60 free at either end.
type Scientific struct{}

func (Scientific) read(text []byte) value {
	negative, text := cutSign(text)
	v, _ := scanScientific(text, 0)
	v.negative = negative
	return v
}

// IsExact reports whether the exponent of a number is short enough to be read.
func (Scientific) IsExact(text []byte) bool {
	if len(text) <= mostExponentDigits {
		return true
	}
	e := max(bytes.IndexByte(text, 'e'), bytes.IndexByte(text, 'E'))
	return e < 0 || len(bytes.TrimLeft(text[e+1:], "+-0")) <= mostExponentDigits
}

// Digit implements order.Key.
func (s Scientific) Digit(text []byte, depth int) (uint64, bool) {
	digit, end := shortNumber(text, '.')
	return s.digit(text, digit, end, depth)
}

// Digits implements order.BatchKey.
func (s Scientific) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	var ends shortEnds
	ends.read(digits, text, spans, '.')
	for i, span := range spans {
		digits[i], more[i] = s.digit(order.Cut(text, span), digits[i], ends[i], depth)
	}
}

// digit returns one of text, given what shortNumber has made of it.
func (s Scientific) digit(text []byte, digit uint64, end, depth int) (uint64, bool) {
	if end == len(text) && digit != zeroDigit {
		return signed(normalized(digit, farExponent), digit < zeroDigit), false
	}
	v := s.read(text)
	return scale{farExponent, farExponent}.digit(&v, depth)
}

// Compare implements order.Key.
func (s Scientific) Compare(a, b []byte) int {
	first, more := s.Digit(a, 0)
	if second, _ := s.Digit(b, 0); first != second || !more {
		return cmp.Compare(first, second)
	}
	return compareFigures(s.read(a), s.read(b))
}
