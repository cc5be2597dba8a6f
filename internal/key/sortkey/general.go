package sortkey

import (
	"bytes"
	"cmp"
	"errors"
	"math/bits"
	"strconv"

	"emsort/internal/kernel/order"
)

// general is -g: what strtold reads, rounded to the x86 long double. What is no
// number comes first, then the NaNs, then the numbers.
//
// Two decimals of up to 18 figures never round to the same normal long double,
// so those are ordered as they are written, with no conversion. Any other
// number is rounded, and then stands as a decimal that rounds to the same.
type general struct{}

// A decimal is 0.high low × 10^exponent, where high has 14 figures, of which the
// first is not 0, and low has 10. Zero is decimal{}.
type decimal struct {
	exponent  int
	high, low uint64
}

const (
	// exactFigures is C's LDBL_DIG.
	exactFigures = 18
	highLimit    = 1e14
	// Within 10^±normalExponent every number is normal and finite; beyond
	// 10^±extremeExponent it is infinite or zero.
	normalExponent  = 4930
	extremeExponent = 4960

	digitNoNumber = 0
	digitNaN      = 1
)

var infinity = decimal{exponent: extremeExponent, high: highLimit / 10}

func (general) Digit(text []byte, depth int) (uint64, bool) {
	if depth == 0 {
		if digit, end := shortNumber(text); end != notShort {
			return shortGeneralDigit(digit, text, end)
		}
	}
	return anyGeneralDigit(text, depth)
}

func (general) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	var ends [order.Batch]uint64
	for i := 0; i < len(spans); i++ {
		if depth == 0 {
			for next := shortNumbers(text, spans, i, digits, ends[:]); i < next; i++ {
				digits[i], more[i] = shortGeneralDigit(digits[i], order.Cut(text, spans[i]), int(ends[i]))
			}
		}
		if i < len(spans) {
			digits[i], more[i] = anyGeneralDigit(order.Cut(text, spans[i]), depth)
		}
	}
}

// shortGeneralDigit returns the first digit of text, given what shortNumber has
// made of it. All that -n does not read, such as +1, 0x1 and inf, is zero there.
func shortGeneralDigit(digit uint64, text []byte, end int) (uint64, bool) {
	if digit == zeroDigit {
		return anyGeneralDigit(text, 0)
	}
	size := max(digit, -digit) - zeroDigit
	figures, exponent := size/2%figuresLimit, int(size/2/figuresLimit)
	for ; figures < figuresLimit/10; figures *= 10 {
		exponent--
	}
	if end < len(text) {
		exponent += readExponent(text[end:], 'e')
	}
	if exponent < -normalExponent || exponent > normalExponent {
		return anyGeneralDigit(text, 0)
	}
	return decimal{exponent: exponent, high: figures / 100, low: figures % 100 * 1e8}.firstDigit(bit(digit < zeroDigit))
}

func anyGeneralDigit(text []byte, depth int) (uint64, bool) {
	for len(text) > 0 && (text[0] == ' ' || '\t' <= text[0] && text[0] <= '\r') {
		text = text[1:]
	}
	negative, text := cutSign(text)
	var d decimal
	switch {
	case isHexadecimal(text):
		d = roundHexadecimal(text[2:])
	case startsWithFigure(text, isDigit):
		d = readDecimal(text, depth)
	case hasPrefixFold(text, "INF"):
		d = infinity
	case !hasPrefixFold(text, "NAN"):
		return digitNoNumber, false
	case depth == 0:
		return digitNaN, true
	default:
		return rankNaN(text[3:], negative), false
	}
	if depth > 0 {
		return directionOf(negative).digit(d.low), false
	}
	return d.firstDigit(bit(negative))
}

// firstDigit holds all but the low part. negative is 0 or 1.
func (d decimal) firstDigit(negative uint64) (uint64, bool) {
	if d.high == 0 {
		return zeroDigit, false
	}
	more := d.low != 0
	return signed((uint64(d.exponent+extremeExponent)*highLimit+d.high)<<1|bit(more), negative), more
}

func (g general) Compare(a, b []byte) int {
	x, more := g.Digit(a, 0)
	y, _ := g.Digit(b, 0)
	if x == y && more && !bytes.Equal(a, b) {
		x, _ = g.Digit(a, 1)
		y, _ = g.Digit(b, 1)
	}
	return cmp.Compare(x, y)
}

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) == 0 {
		return false, text
	}
	negative = text[0] == '-'
	return negative, text[bit(negative)|bit(text[0] == '+'):]
}

func isHexDigit(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 6 }

func isHexadecimal(text []byte) bool {
	return len(text) > 2 && text[1]|0x20 == 'x' && text[0] == '0' && startsWithFigure(text[2:], isHexDigit)
}

// startsWithFigure allows a point before the figure.
func startsWithFigure(text []byte, isFigure func(byte) bool) bool {
	return len(text) > 0 && isFigure(text[0]) || len(text) > 1 && text[0] == '.' && isFigure(text[1])
}

// readDecimal returns the decimal that stands for text. At depth 0, its low
// part is right only in whether it is zero.
func readDecimal(text []byte, depth int) decimal {
	var figures uint64 // the first 18, from the first that is not 0
	count, exponent, cutShort := 0, 0, false
	i := 0
	for ; i < len(text) && isDigit(text[i]); i++ {
		if count < exactFigures {
			figures = figures*10 + uint64(text[i]-'0')
			count += int(bit(figures != 0))
		} else {
			cutShort = cutShort || text[i] != '0'
		}
		exponent += int(bit(figures != 0))
	}
	if i < len(text) && text[i] == '.' {
		for i++; i < len(text) && isDigit(text[i]); i++ {
			if count < exactFigures {
				figures = figures*10 + uint64(text[i]-'0')
				count += int(bit(figures != 0))
				exponent -= int(bit(figures == 0))
			} else {
				cutShort = cutShort || text[i] != '0'
			}
		}
	}
	exponent += readExponent(text[i:], 'e')
	figures *= powersOfTen[exactFigures-count]
	last := figures % 1e4
	// Rounding moves a number by under a ninth of its 18th figure.
	highIsSure := 0 < last && last < 9999
	switch {
	case figures == 0 || exponent < -extremeExponent:
		return decimal{}
	case exponent >= extremeExponent:
		return infinity
	case exponent < -normalExponent || exponent > normalExponent, cutShort && (depth > 0 || !highIsSure):
		return roundDecimal(text, exponent)
	}
	return decimal{exponent: exponent, high: figures / 1e4, low: last * 1e6}
}

// readExponent reads the letter in either case, a sign and digits. Without all
// of those but the sign, it is 0.
func readExponent(text []byte, letter byte) int {
	const limit = 1 << 50 // more than the figures of any line can make up for
	if len(text) == 0 || text[0]|0x20 != letter {
		return 0
	}
	negative, text := cutSign(text[1:])
	exponent := 0
	for i := 0; i < len(text) && isDigit(text[i]); i++ {
		exponent = min(exponent*10+int(text[i]-'0'), limit)
	}
	if negative {
		return -exponent
	}
	return exponent
}

// rankNaN orders NaNs as GNU sort does, by their bytes in memory: the payload
// from its lowest byte, and then the sign. text follows the "nan".
func rankNaN(text []byte, negative bool) uint64 {
	const payloadBits = 62
	swapped := bits.ReverseBytes64(payload(text) & (1<<payloadBits - 1))
	return swapped&^0xff | swapped&0xff<<1 | bit(negative)
}

// payload reads an integer in brackets, written as in C. Anything else is 0.
func payload(text []byte) uint64 {
	text, opened := bytes.CutPrefix(text, []byte("("))
	text, _, closed := bytes.Cut(text, []byte(")"))
	if !opened || !closed {
		return 0
	}
	base, figures := 10, "0123456789"
	switch {
	case hasPrefixFold(text, "0X"):
		base, figures, text = 16, "0123456789abcdefABCDEF", text[2:]
	case hasPrefixFold(text, "0"):
		base, figures = 8, "01234567"
	}
	if len(bytes.TrimLeft(text, figures)) > 0 {
		return 0
	}
	const enough = 24 // figures to overflow in any of the bases, which gives all ones
	text = bytes.TrimLeft(text, "0")
	value, err := strconv.ParseUint(string(text[:min(len(text), enough)]), base, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0
	}
	return value
}
