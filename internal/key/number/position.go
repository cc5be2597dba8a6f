package number

import (
	"math"
	"math/big"
	"math/bits"

	"emsort/internal/kernel/ascii"
)

// A decimal is 0.figures × 10^exponent, with 14 figures, of which the first is not 0.
type decimal struct {
	exponent int
	figures  uint64
}

const decimalLimit = 1e14

func (d decimal) next() decimal {
	if d.figures+1 == decimalLimit {
		return decimal{d.exponent + 1, decimalLimit / 10}
	}
	return decimal{d.exponent, d.figures + 1}
}

// digit returns the first digit of a number that is d, or if more is set a little more.
func (d decimal) digit(negative, more bool) uint64 {
	return signed((uint64(d.exponent+extremeExponent)*decimalLimit+d.figures)<<1|ascii.Bit(more), negative)
}

func (d decimal) round() longDouble {
	if x, sure := approximate(d.figures*100, 0, d.exponent); sure {
		return x
	}
	return round(new(big.Int).SetUint64(d.figures), 0, d.exponent-14)
}

// A position places a long double: it is so many steps above the greatest decimal
// that does not round to more. So a number of up to 14 figures is one digit, and
// needs no rounding. Zero is position{}.
type position struct {
	decimal
	steps uint64
}

var infinity = position{decimal{extremeExponent, decimalLimit / 10}, 0}

// digit needs no more of the steps at depth 0 than whether there are any.
func (p position) digit(negative bool, depth int) (uint64, bool) {
	switch more := p.steps != 0; {
	case depth > 0:
		return p.steps ^ -ascii.Bit(negative), false
	case p.figures == 0:
		return zeroDigit, false
	default:
		return p.decimal.digit(negative, more), more
	}
}

// position returns as much of that of a normalized value as a digit needs.
func (v value) position(depth int) position {
	switch {
	case len(v.figures) == 0 || v.exponent < -extremeExponent:
		return position{}
	case v.exponent >= extremeExponent:
		return infinity
	}
	rest := v
	first, more := rest.next()
	d := decimal{int(v.exponent), first / 100}
	if depth == 0 && isNormal(d.exponent) {
		// Rounding moves a number by under a ninth of its 18th figure, so the four
		// figures up to that mostly show it to lie well between two decimals.
		second, _ := rest.next()
		if four := first%100*100 + second/1e14; 0 < four && four < 9999 || four == 0 && !more {
			return position{d, four}
		}
	}
	return v.round().position(d)
}

// position returns that of x, given a decimal that is the same or a little less.
func (x longDouble) position(d decimal) position {
	switch {
	case x.mantissa == 0:
		return position{}
	case x.exponent > greatestExponent:
		return infinity
	case x.exponent == leastExponent: // many decimals round to each of these
		return position{decimal{-extremeExponent, decimalLimit / 10}, x.mantissa}
	}
	for x.stepsFrom(d.next().round()) >= 0 {
		d = d.next()
	}
	return position{d, uint64(x.stepsFrom(d.round()))}
}

// estimate returns a decimal for the position of x.
func (x longDouble) estimate() (d decimal) {
	if x.mantissa == 0 || x.exponent > greatestExponent || x.exponent == leastExponent {
		return d
	}
	d.exponent = int(math.Ceil(float64(x.exponent+63) * math.Log10(2))) // which may be one short
	p := powerOfTen(14 - d.exponent)
	figures, _ := bits.Mul64(x.mantissa, p.high)
	if d.figures = figures >> -(x.exponent + p.twos + 128); d.figures >= decimalLimit {
		d = decimal{d.exponent + 1, d.figures / 10}
	}
	return d
}
