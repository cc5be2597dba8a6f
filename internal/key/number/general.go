package number

import (
	"bytes"
	"cmp"
	"math/bits"
	"strconv"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// General is -g: what strtold reads, rounded to the x86 long double. What is no
// number comes first, then the NaNs, then the numbers.
//
// The digits of a number are its position. Most numbers show the first of them as
// they are written, and are rounded only if they tie in that.
type General struct{ Marks }

const (
	digitNoNumber = 0
	digitNaN      = 1
)

// Digit implements order.Key.
func (g General) Digit(text []byte, depth int) (uint64, bool) {
	if depth > 0 {
		return g.anyDigit(text, depth)
	}
	digit, end := shortNumber(text, g.point())
	return g.firstDigit(text, digit, end)
}

// Digits implements order.BatchKey.
func (g General) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if depth > 0 {
		order.EachDigit(g, digits, more, text, spans, depth)
		return
	}
	var ends shortEnds
	ends.read(digits, text, spans, g.point())
	for i, s := range spans {
		digits[i], more[i] = g.firstDigit(order.Cut(text, s), digits[i], ends[i])
	}
}

// Compare is order.CompareTwoDigits without its calls through an interface, since
// -u compares every line.
func (g General) Compare(a, b []byte) int {
	x, more := g.Digit(a, 0)
	y, _ := g.Digit(b, 0)
	if x == y && more && !bytes.Equal(a, b) {
		x, _ = g.Digit(a, 1)
		y, _ = g.Digit(b, 1)
	}
	return cmp.Compare(x, y)
}

// firstDigit returns that of text, given what shortNumber has made of it. All that
// -n does not read, such as +1, 0x1 and inf, is zero there.
func (g General) firstDigit(text []byte, digit uint64, end int) (uint64, bool) {
	if end == notShort || digit == zeroDigit {
		return g.anyDigit(text, 0)
	}
	exponent := 0
	if end < len(text) && text[end]|0x20 == 'e' {
		if exponent, _ = readExponent(text[end:], 'e'); !isNormal(exponent-perDigit) || !isNormal(exponent+perDigit) {
			return g.anyDigit(text, 0)
		}
	}
	// The rank stays above the figures, where a decimal's digit has its exponent too.
	size := normalized(digit, perDigit)
	more := size%200 != 0
	return decimal{exponent - perDigit, size / 200}.digit(digit < zeroDigit, more), more
}

func (g General) anyDigit(text []byte, depth int) (uint64, bool) {
	for len(text) > 0 && (text[0] == ' ' || '\t' <= text[0] && text[0] <= '\r') {
		text = text[1:]
	}
	negative, text := cutSign(text)
	var p position
	switch {
	case g.isHexadecimal(text):
		x, _ := g.readHexadecimal(text[2:])
		p = x.position(x.estimate())
	case g.startsWithFigure(text, ascii.IsDigit):
		v, _ := scanScientific(text, g.Point)
		p = v.position(depth)
	case hasPrefixFold(text, "INF"):
		p = infinity
	case !hasPrefixFold(text, "NAN"):
		return digitNoNumber, false
	case depth == 0:
		return digitNaN, true
	default:
		return rankNaN(text[3:], negative), false
	}
	return p.digit(negative, depth)
}

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) == 0 {
		return false, text
	}
	negative = text[0] == '-'
	return negative, text[ascii.Bit(negative)|ascii.Bit(text[0] == '+'):]
}

// startsWithFigure allows a point before the figure.
func (g General) startsWithFigure(text []byte, isFigure func(byte) bool) bool {
	return len(text) > 0 && isFigure(text[0]) || len(text) > 1 && text[0] == g.point() && isFigure(text[1])
}

func (g General) isHexadecimal(text []byte) bool {
	return len(text) > 2 && text[1]|0x20 == 'x' && text[0] == '0' && g.startsWithFigure(text[2:], ascii.IsHexDigit)
}

// hasPrefixFold reports whether text starts with the word, in any case.
func hasPrefixFold(text []byte, word string) bool {
	return len(text) >= len(word) && bytes.EqualFold(text[:len(word)], []byte(word))
}

// scanScientific reads figures and an exponent into a normalized value.
func scanScientific(text []byte, point byte) (v value, end int) {
	v, end = Marks{Point: point}.scan(text, 0)
	exponent, length := readExponent(text[end:], 'e')
	v.exponent += int64(exponent)
	v.normalize()
	return v, end + length
}

// readHexadecimal rounds what follows a 0x.
func (g General) readHexadecimal(text []byte) (x longDouble, rest []byte) {
	var high, low uint64 // the first figures, and in the last bit whether others follow
	twos, inFraction := 0, false
	for ; len(text) > 0 && (ascii.IsHexDigit(text[0]) || text[0] == g.point() && !inFraction); text = text[1:] {
		switch figure := uint64(ascii.HexValue(text[0])); {
		case text[0] == g.point():
			inFraction = true
			continue
		case high>>60 == 0:
			high, low = high<<4|low>>60, low<<4|figure
		default:
			low |= ascii.Bit(figure != 0)
			twos += 4
		}
		twos -= 4 * int(ascii.Bit(inFraction))
	}
	exponent, length := readExponent(text, 'p')
	return roundBinary(high, low, twos+exponent), text[length:]
}

// readExponent reads the letter in either case, a sign and digits. Without all
// of those but the sign, it reads nothing.
func readExponent(text []byte, letter byte) (exponent, length int) {
	const limit = 1 << 50 // more than the figures of any line can make up for
	if len(text) == 0 || text[0]|0x20 != letter {
		return 0, 0
	}
	negative, rest := cutSign(text[1:])
	for i := len(text) - len(rest); i < len(text) && ascii.IsDigit(text[i]); i++ {
		exponent, length = min(exponent*10+int(text[i]-'0'), limit), i+1
	}
	if negative {
		exponent = -exponent
	}
	return exponent, length
}

// rankNaN orders NaNs as GNU sort does, by their bytes in memory: the payload
// from its lowest byte, and then the sign. text follows the "nan".
func rankNaN(text []byte, negative bool) uint64 {
	const payloadBits = 62
	swapped := bits.ReverseBytes64(payload(text) & (1<<payloadBits - 1))
	return swapped&^0xff | swapped&0xff<<1 | ascii.Bit(negative)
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
	value, _ := strconv.ParseUint(string(text[:min(len(text), enough)]), base, 64) // no figures give 0
	return value
}
