package sortkey

import (
	"bytes"
	"cmp"
	"math/bits"

	"emsort/internal/kernel/order"
)

// A number under -n or -h is blanks, a minus sign, digits, a point and digits;
// anything else counts as zero. Under -h a unit may follow, which outranks the
// value.
//
// The first digit of the key is zeroDigit plus or minus a magnitude. That holds
// the unit, the length of the whole part, the first 16 figures, and whether any
// more follow. Each further digit holds 16 more figures and that flag.
const (
	zeroDigit = 1 << 63
	// perDigit figures make a number under figuresLimit.
	perDigit     = 16
	figuresLimit = 1e16
	// A whole part of longWhole figures or more gives its length in the place of
	// the first 16. With nine units, the magnitude then stays under 2^63.
	longWhole = 49
)

func magnitude(unit uint64, wholeLength int, figures uint64, more bool) uint64 {
	return ((unit*(longWhole+1)+uint64(wholeLength))*figuresLimit+figures)<<1 | bit(more)
}

// signed turns a magnitude into a digit. negative is 0 or 1.
func signed(magnitude, negative uint64) uint64 { return zeroDigit + (magnitude ^ -negative) + negative }

// A direction is the bits to flip in a digit: none for ascending, all for descending.
type direction uint64

func directionOf(reverse bool) direction {
	if reverse {
		return ^direction(0)
	}
	return 0
}

func (d direction) digit(ascending uint64) uint64 { return ascending ^ uint64(d) }

func (d direction) comparison(ascending int) int {
	if d != 0 {
		return -ascending
	}
	return ascending
}

// A numberKey is -n or -h.
type numberKey struct {
	human     bool
	direction direction
	// units ranks the byte after the number. It is all zeros for -n.
	units [256]uint8
}

func newNumberKey(m Modifiers) *numberKey {
	k := &numberKey{human: m.Human, direction: directionOf(m.Reverse)}
	if m.Human {
		for i, unit := range []byte("KMGTPEZY") {
			k.units[unit] = uint8(i + 1)
			if m.FoldCase || unit == 'K' {
				k.units[unit|0x20] = uint8(i + 1)
			}
		}
	}
	return k
}

func (k *numberKey) Digit(text []byte, depth int) (uint64, bool) {
	if depth > 0 {
		return k.anyDigit(text, depth)
	}
	digit, end := shortNumber(text)
	if end == notShort {
		return k.anyDigit(text, 0)
	}
	return k.orient(k.withUnit(digit, text[end:])), false
}

func (k *numberKey) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	var ends [order.Batch]uint64
	for i := 0; i < len(spans); i++ {
		if depth == 0 {
			next := shortNumbers(text, spans, i, digits, ends[:])
			clear(more[i:next])
			k.finish(digits[i:next], text, spans[i:], ends[i:])
			i = next
		}
		if i < len(spans) {
			digits[i], more[i] = k.anyDigit(order.Cut(text, spans[i]), depth)
		}
	}
}

// finish applies the unit and the direction to the digits of short numbers.
func (k *numberKey) finish(digits []uint64, text []byte, spans []order.Span, ends []uint64) {
	if k.human {
		for i, digit := range digits {
			digits[i] = k.withUnit(digit, order.Cut(text, spans[i])[ends[i]:])
		}
	}
	if k.direction != 0 {
		for i, digit := range digits {
			digits[i] = k.orient(digit)
		}
	}
}

// withUnit adds the unit that rest may start with to the digit of a short number.
func (k *numberKey) withUnit(digit uint64, rest []byte) uint64 {
	if !k.human || len(rest) == 0 || digit == zeroDigit {
		return digit
	}
	return digit + signed(magnitude(uint64(k.units[rest[0]]), 0, 0, false), bit(digit < zeroDigit)) - zeroDigit
}

// notShort is the end of a number that has over 16 figures.
const notShort = -1

// shortNumber returns the ascending digit of the number that text starts with,
// as if it had no unit, and where the number ends.
func shortNumber(text []byte) (digit uint64, end int) {
	if suitsVectors(text) {
		return readShortNumberAVX2(&text[:1][0], len(text))
	}
	return readShortNumber(text)
}

// shortNumbers is shortNumber for the spans from one on, and returns where it has
// stopped: before any that is not short, or maybe sooner.
func shortNumbers(text []byte, spans []order.Span, from int, digits, ends []uint64) (next int) {
	digits, ends = digits[:len(spans)], ends[:len(spans)]
	if hasVectors && from == 0 { // once in a batch, since it takes time to fail
		from = readNumbersByFoursAVX2(text, spans, &digits[0], &ends[0])
	}
	if hasVectors && from < len(spans) {
		return from + readShortNumbersAVX2(text, spans[from:], &digits[from], &ends[from])
	}
	for i := from; i < len(spans); i++ {
		digit, end := readShortNumber(order.Cut(text, spans[i]))
		if end == notShort {
			return i
		}
		digits[i], ends[i] = digit, uint64(end)
	}
	return len(spans)
}

func readShortNumber(text []byte) (digit uint64, end int) {
	i := skipBlanks(text, 0)
	negative := bit(i < len(text) && text[i] == '-')
	i += int(negative)
	for i < len(text) && text[i] == '0' {
		i++
	}
	figures, wholeLength := leadingFigures(text, i)
	i += wholeLength
	count := wholeLength
	if i < len(text) && text[i] == '.' {
		fraction, places := leadingFigures(text, i+1)
		figures += fraction / powersOfTen[wholeLength]
		i, count = i+1+places, count+places
	}
	if count > perDigit || i < len(text) && isDigit(text[i]) {
		return 0, notShort
	}
	return signed(magnitude(0, wholeLength, figures, false), negative), i
}

// orient applies the direction to a first digit. Zero stays where it is.
func (k *numberKey) orient(digit uint64) uint64 {
	return k.direction.digit(digit) - uint64(k.direction)
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// leadingFigures reads up to 16 digits from at, without a branch on how many
// there are. It returns them padded on the right with zeros, and their count.
func leadingFigures(text []byte, at int) (figures uint64, count int) {
	var first, second uint64
	if hasChunk(text, at) {
		first, second = loadChunk(text, at)
	} else {
		first, second = copyChunk(text, at)
	}
	digits := gather(markRange(first, '0', '9'), markRange(second, '0', '9'))
	count = min(bits.TrailingZeros32(^digits), len(text)-at)
	keep := &figureMasks[count]
	return eightFigures(first&keep[0])*1e8 + eightFigures(second&keep[1]), count
}

// figureMasks[n] keeps the values of the first n digits of a chunk.
var figureMasks = func() (masks [chunkBytes + 1][2]uint64) {
	for n := range masks {
		masks[n][0] = 0x0f * ones & (1<<(8*n) - 1)
		masks[n][1] = 0x0f * ones & (1<<(8*max(n-8, 0)) - 1)
	}
	return masks
}()

// eightFigures joins neighbours into pairs, fours, and then all eight.
func eightFigures(w uint64) uint64 {
	w = w * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	w = w * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return w * (10000<<32 + 1) >> 32
}

// anyDigit is Digit for a number of any length.
func (k *numberKey) anyDigit(text []byte, depth int) (uint64, bool) {
	n := cutNumber(text)
	if len(n.whole) >= longWhole {
		if depth == 0 {
			return k.firstDigit(n, longWhole, uint64(len(n.whole)), true), true
		}
		figures, more := n.figures((depth - 1) * perDigit)
		return k.laterDigit(n, figures, more), more
	}
	figures, more := n.figures(depth * perDigit)
	if depth == 0 {
		return k.firstDigit(n, len(n.whole), figures, more), more
	}
	return k.laterDigit(n, figures, more), more
}

func (k *numberKey) firstDigit(n written, wholeLength int, figures uint64, more bool) uint64 {
	return k.orient(signed(magnitude(uint64(k.units[n.next]), wholeLength, figures, more), bit(n.negative)))
}

func (k *numberKey) laterDigit(n written, figures uint64, more bool) uint64 {
	return k.direction.digit(directionOf(n.negative).digit(figures<<1 | bit(more)))
}

func (k *numberKey) Compare(a, b []byte) int {
	first, more := k.Digit(a, 0)
	other, _ := k.Digit(b, 0)
	if first != other || !more {
		return cmp.Compare(first, other)
	}
	// The signs, the units and the lengths of the whole parts are the same.
	x, y := cutNumber(a), cutNumber(b)
	byMagnitude := cmp.Or(bytes.Compare(x.whole, y.whole), bytes.Compare(x.fraction, y.fraction))
	return k.direction.comparison(directionOf(x.negative).comparison(byMagnitude))
}

// A written number is the figures that count: none for zero.
type written struct {
	negative        bool
	whole, fraction []byte
	// next is the byte after a number other than zero, or else 0.
	next byte
}

func cutNumber(text []byte) (n written) {
	i := skipBlanks(text, 0)
	if i < len(text) && text[i] == '-' {
		n.negative = true
		i++
	}
	for i < len(text) && text[i] == '0' {
		i++
	}
	end := skipDigits(text, i)
	n.whole = text[i:end]
	if end < len(text) && text[end] == '.' {
		i, end = end+1, skipDigits(text, end+1)
		n.fraction = bytes.TrimRight(text[i:end], "0")
	}
	if end < len(text) && len(n.whole)+len(n.fraction) > 0 {
		n.next = text[end]
	}
	return n
}

// figures returns 16 figures, after so many, and whether others follow them.
func (n written) figures(skip int) (figures uint64, more bool) {
	count := 0
	if skip < len(n.whole) {
		figures, count = leadingFigures(n.whole, skip)
	}
	if at := max(skip-len(n.whole), 0); count < perDigit && at < len(n.fraction) {
		fraction, _ := leadingFigures(n.fraction, at)
		figures += fraction / powersOfTen[count]
	}
	return figures, skip+perDigit < len(n.whole)+len(n.fraction)
}
