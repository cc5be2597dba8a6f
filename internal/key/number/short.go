package number

import (
	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// A short number is blanks, a minus sign, and up to 16 digits with a point among
// them. Its digit is that under -n, where the rank is the length of the whole
// part. The other readings start from that digit, and from where the number ends.

// notShort is the end of a number that is left to Marks.scan.
const notShort = -1

// vectorSlack is how far past the end of a text the assembly may read.
const vectorSlack = 64

// shortNumber returns the digit of the number that text starts with, and its end.
func shortNumber(text []byte, point byte) (digit uint64, end int) {
	if hasVectors && cap(text)-len(text) >= vectorSlack {
		return readShortNumberAVX2(&text[:1][0], len(text), uint64(point))
	}
	return readShortNumber(text, point)
}

// shortEnds is where the numbers of a batch end.
type shortEnds [order.Batch]int

// read is shortNumber for each span, and reports whether all are short.
func (ends *shortEnds) read(digits []uint64, text []byte, spans []order.Span, point byte) (all bool) {
	digits, all = digits[:len(spans)], true
	i := 0
	if hasVectors && len(spans) >= 4 { // once in a batch, since it takes time to fail
		i = readNumbersByFoursAVX2(text, spans, &digits[0], &ends[0], uint64(point))
	}
	for ; i < len(spans); i++ {
		if !hasVectors {
			digits[i], ends[i] = readShortNumber(order.Cut(text, spans[i]), point)
		} else if i += readShortNumbersAVX2(text, spans[i:], &digits[i], &ends[i], uint64(point)); i < len(spans) {
			ends[i] = notShort
		} else {
			break
		}
		all = all && ends[i] != notShort
	}
	return all
}

func readShortNumber(text []byte, point byte) (digit uint64, end int) {
	i := ascii.SkipBlanks(text, 0)
	negative := i < len(text) && text[i] == '-'
	i += int(ascii.Bit(negative))
	for i < len(text) && text[i] == '0' {
		i++
	}
	figures, wholeLength := leadingFigures(text, i)
	i += wholeLength
	count := wholeLength
	if i < len(text) && text[i] == point {
		fraction, places := leadingFigures(text, i+1)
		figures += fraction / ascii.PowersOfTen[wholeLength]
		i, count = i+1+places, count+places
	}
	if count > perDigit || i < len(text) && ascii.IsDigit(text[i]) {
		return 0, notShort
	}
	return signed(magnitude(int64(wholeLength), figures, false), negative), i
}

// normalized returns the magnitude of a short number other than zero, once its
// first figure is not zero, with base for the rank of the exponent 0.
func normalized(digit uint64, base uint64) uint64 {
	size := magnitudeOf(digit)
	// One fraction in ten starts with a zero, which a branch could not foresee.
	zero := ascii.Bit(size < 2*figuresLimit/10)
	size, base = size*(1+9*zero), base-zero
	for ; size < 2*figuresLimit/10; size *= 10 {
		base--
	}
	return size + 2*figuresLimit*base
}
