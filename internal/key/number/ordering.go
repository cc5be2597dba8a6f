package number

import (
	"cmp"
	"math"
)

// The first digit of a key is zeroDigit plus or minus a magnitude, which holds
// the exponent, the first 16 figures, and whether more follow. Each further digit
// holds 16 more figures and that flag.
const (
	zeroDigit    = 1 << 63
	missingDigit = math.MaxUint64
	// perDigit figures make a number under figuresLimit.
	perDigit     = 16
	figuresLimit = 1e16
	// An exponent of farExponent or more, either way, stands in the place of the
	// first figures. The magnitude then stays under 2^63.
	farExponent = 200
)

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// An Ordering is an order.Key on cells. Those that are no numbers tie, and go
// last in both directions.
type Ordering struct {
	// DecimalComma reads 1,234 as a fraction and 1.234 as thousands.
	DecimalComma bool
	Reverse      bool
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (o Ordering) firstDigit(negative bool, exponent int64, figures uint64, more bool) uint64 {
	magnitude := (uint64(exponent+farExponent)*figuresLimit+figures)<<1 | bit(more)
	down := bit(negative != o.Reverse)
	return zeroDigit + (magnitude ^ -down) + down
}

func (o Ordering) laterDigit(v *value) (uint64, bool) {
	figures, more := v.next()
	return (figures<<1 | bit(more)) ^ -bit(v.negative != o.Reverse), more
}

// Digit implements order.Key.
func (o Ordering) Digit(cell []byte, depth int) (digit uint64, more bool) {
	figures, exponent, t := plain(cell)
	switch {
	case t == 0 || t == EitherPoint && o.DecimalComma:
		v, digit, more := o.start(cell)
		for range depth {
			digit, more = o.laterDigit(&v)
		}
		return digit, more
	case figures == 0:
		return zeroDigit, false
	}
	for figures < figuresLimit/10 {
		figures *= 10
		exponent--
	}
	return o.firstDigit(cell[0] == '-', int64(exponent), figures, false), false
}

// start returns the first digit of any cell, and the value that is left.
func (o Ordering) start(cell []byte) (v value, digit uint64, more bool) {
	v, t := parse(cell, o.DecimalComma)
	switch {
	case t == 0:
		return v, missingDigit, false
	case len(v.figures) == 0:
		return v, zeroDigit, false
	case v.exponent <= -farExponent:
		return v, o.firstDigit(v.negative, -farExponent, uint64(figuresLimit+v.exponent), true), true
	case v.exponent >= farExponent:
		return v, o.firstDigit(v.negative, farExponent, uint64(v.exponent), true), true
	}
	figures, more := v.next()
	return v, o.firstDigit(v.negative, v.exponent, figures, more), more
}

// Compare implements order.Key.
func (o Ordering) Compare(a, b []byte) int {
	first, more := o.Digit(a, 0)
	second, _ := o.Digit(b, 0)
	if first != second || !more {
		return cmp.Compare(first, second)
	}
	x, _, _ := o.start(a)
	y, _, _ := o.start(b)
	for first == second && more {
		first, more = o.laterDigit(&x)
		second, _ = o.laterDigit(&y)
	}
	return cmp.Compare(first, second)
}
