package number

import (
	"encoding/binary"
	"math/bits"
)

const (
	ones  = 0x0101010101010101
	highs = 0x80 * ones
)

// plain reads the usual cell a word at a time: a minus sign, and up to 16 digits
// with a point among them. It returns no traits for any other. The value is
// figures × 10^(exponent-16), where figures may start with zeros.
func plain(cell []byte) (figures uint64, exponent int, t Traits) {
	if len(cell) == 0 {
		return 0, 0, 0
	}
	cell = cell[bit(cell[0] == '-'):]
	if cap(cell) <= 2*perDigit {
		return 0, 0, 0
	}
	figures, whole := leadingFigures(cell)
	if whole == 0 {
		return 0, 0, 0
	}
	if whole == len(cell) {
		return figures, whole, Certain
	}
	if cell[whole] != '.' {
		return 0, 0, 0
	}
	fraction, places := leadingFigures(cell[whole+1:])
	if whole+1+places < len(cell) || whole+places > perDigit {
		return 0, 0, 0
	}
	figures += fraction / powersOfTen[whole]
	if mayBeGrouped(cell, whole, places) {
		return figures, whole, EitherPoint
	}
	return figures, whole, Certain | DecimalPoint
}

// leadingFigures returns up to 16 digits from the front of s, padded on the
// right with zeros, and their count. s must have a capacity of 16.
func leadingFigures(s []byte) (figures uint64, count int) {
	chunk := s[:perDigit]
	first := binary.LittleEndian.Uint64(chunk) ^ '0'*ones
	second := binary.LittleEndian.Uint64(chunk[8:]) ^ '0'*ones
	count = leadingValues(first)
	count = min(count+count/8*leadingValues(second), len(s))
	keep := &lowBytes[count]
	return joinEight(first&keep[0])*1e8 + joinEight(second&keep[1]), count
}

// leadingValues counts the low bytes of w that are under ten. A carry spoils only
// the bytes after the first that is not.
func leadingValues(w uint64) int { return bits.TrailingZeros64((w|(w+(0x80-10)*ones))&highs) / 8 }

// lowBytes[n] masks the first n bytes of two words.
var lowBytes = func() (masks [perDigit + 1][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{1<<(8*n) - 1, 1<<(8*max(n-8, 0)) - 1}
	}
	return masks
}()

// joinEight makes a number of eight values under ten, the first in the low byte.
func joinEight(w uint64) uint64 {
	pairs := (10*w + w>>8) & 0x00ff00ff00ff00ff
	fours := (100*pairs + pairs>>16) & 0x0000ffff0000ffff
	return (10000*fours + fours>>32) & 0xffffffff
}
