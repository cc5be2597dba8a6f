// Package number has the readings of numbers: GNU sort's -n and -h, its -g, and
// cells as a spreadsheet writes them. They differ in what they take around the
// figures, and share the rest: one value, its digits, and a tuned twin for the
// usual number of up to 16 figures.
//
// They order exactly at any length, and allocate nothing, except under -g for a
// fraction that is all but halfway between two long doubles, or near their least.
// The memory for that does not grow with the number.
package number

import (
	"cmp"
	"math/bits"

	"emsort/internal/kernel/ascii"
)

// Marks are the decimal point and the thousands separator of a locale. Zero
// stands for those of C: a full stop, and none.
type Marks struct{ Point, Thousands byte }

func (m Marks) point() byte { return cmp.Or(m.Point, '.') }

func (m Marks) isThousands(c byte) bool { return c == m.Thousands && c != 0 }

// Has reports whether c is one of the marks.
func (m Marks) Has(c byte) bool { return c == m.point() || m.isThousands(c) }

// A value is 0.figures × 10^exponent. The figures end with one that is not zero,
// and may have marks among them. Zero has none.
type value struct {
	negative bool
	figures  []byte
	exponent int64
}

// scan reads digits, a point and digits from an offset on, and returns where they
// end. Thousands separators may stand anywhere before the point. The exponent is
// the length of the whole part, so a fraction keeps its leading zeros.
func (m Marks) scan(text []byte, from int) (v value, end int) {
	for from < len(text) && (text[from] == '0' || m.isThousands(text[from])) {
		from++
	}
	end = ascii.SkipDigits(text, from)
	separators := 0
	for ; end < len(text) && m.isThousands(text[end]); separators++ {
		end = ascii.SkipDigits(text, end+1)
	}
	v.exponent = int64(end - from - separators)
	if end < len(text) && text[end] == m.point() {
		end = ascii.SkipDigits(text, end+1)
	}
	v.figures = trimZeros(text[from:end])
	return v, end
}

// trimZeros removes the zeros and marks at the end of figures.
func trimZeros(figures []byte) []byte {
	for len(figures) > 0 && figures[len(figures)-1]-'1' > 8 {
		figures = figures[:len(figures)-1]
	}
	return figures
}

// normalize makes the figures start with one that is not zero.
func (v *value) normalize() {
	for ; len(v.figures) > 0 && v.figures[0]-'1' > 8; v.figures = v.figures[1:] {
		v.exponent -= int64(ascii.Bit(v.figures[0] == '0'))
	}
}

// next takes the next perDigit figures, padded with zeros, and reports whether
// there are more.
func (v *value) next() (figures uint64, more bool) {
	rest := v.figures
	figures, count := leadingFigures(rest, 0)
	for rest = rest[count:]; count < perDigit && len(rest) > 0; {
		rest = rest[1:] // a mark
		part, length := leadingFigures(rest[:min(len(rest), perDigit-count)], 0)
		figures += part / ascii.PowersOfTen[count]
		rest, count = rest[length:], count+length
	}
	v.figures = rest
	return figures, len(rest) > 0
}

// leadingFigures reads up to 16 digits from at, without a branch on how many
// there are. It returns them padded on the right with zeros, and their count.
func leadingFigures(text []byte, at int) (figures uint64, count int) {
	first, second := ascii.Chunk(text, at)
	digits := ascii.Gather(ascii.MarkRange(first, '0', '9'), ascii.MarkRange(second, '0', '9'))
	count = min(bits.TrailingZeros32(^digits), len(text)-at)
	keep := &figureMasks[count]
	return ascii.JoinEight(first&keep[0])*1e8 + ascii.JoinEight(second&keep[1]), count
}

// figureMasks[n] keeps the values of the first n digits of a chunk.
var figureMasks = func() (masks [ascii.ChunkBytes + 1][2]uint64) {
	for n := range masks {
		masks[n][0] = 0x0f * ascii.Ones & (1<<(8*n) - 1)
		masks[n][1] = 0x0f * ascii.Ones & (1<<(8*max(n-8, 0)) - 1)
	}
	return masks
}()

// The first digit of a value is zeroDigit plus or minus a magnitude. That holds a
// rank for the exponent, the first 16 figures, and whether any more follow. Each
// further digit holds 16 more figures and that flag. A rank up to 460 keeps the
// magnitude under 2^63.
const (
	zeroDigit = 1 << 63
	// perDigit figures make a number under figuresLimit.
	perDigit     = 16
	figuresLimit = 1e16
)

func magnitude(rank int64, figures uint64, more bool) uint64 {
	return (uint64(rank)*figuresLimit+figures)<<1 | ascii.Bit(more)
}

// signed turns a magnitude into a digit.
func signed(magnitude uint64, negative bool) uint64 {
	down := ascii.Bit(negative)
	return zeroDigit + (magnitude ^ -down) + down
}

// magnitudeOf undoes signed.
func magnitudeOf(digit uint64) uint64 { return max(digit, -digit) - zeroDigit }

// A scale ranks exponents, with base for 0. One of far or more, either way, has
// the rank of far, and stands in the place of the first figures.
type scale struct{ base, far int64 }

// digit takes the digits of v up to a depth, and returns the last.
func (s scale) digit(v *value, depth int) (digit uint64, more bool) {
	var figures uint64
	switch {
	case len(v.figures) == 0:
		return zeroDigit, false
	case v.exponent <= -s.far:
		figures, more = uint64(figuresLimit+v.exponent), true
	case v.exponent >= s.far:
		figures, more = uint64(v.exponent), true
	default:
		figures, more = v.next()
	}
	digit = signed(magnitude(s.base+min(max(v.exponent, -s.far), s.far), figures, more), v.negative)
	for range depth {
		digit, more = v.laterDigit()
	}
	return digit, more
}

func (v *value) laterDigit() (uint64, bool) {
	figures, more := v.next()
	return magnitude(0, figures, more) ^ -ascii.Bit(v.negative), more
}

// compareFigures orders two values that have the same sign and exponent.
func compareFigures(x, y value) int {
	for {
		first, more := x.laterDigit()
		if second, _ := y.laterDigit(); first != second || !more {
			return cmp.Compare(first, second)
		}
	}
}
