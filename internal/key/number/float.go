package number

import (
	"bytes"
	"unicode"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A FloatColumn is the key.Validator of cells under g. One that is all a number to
// General, or has no digit, is read by that. Any other is held to the rules of a
// Column, since General would drop the rest of 1,5 or 5.00- without a word.
type FloatColumn struct {
	// Column learns from all the cells that are numbers to it, and reads them upwards.
	Column
	reverse uint64 // all ones or zero
}

// NewFloatColumn returns a FloatColumn that has seen no cell.
func NewFloatColumn(o ColumnOptions, reverse bool) *FloatColumn {
	c := &FloatColumn{Column: *NewColumn(o, false), reverse: -ascii.Bit(reverse)}
	c.pointIsLikely = true
	return c
}

// Wants implements key.Validator.
func (c *FloatColumn) Wants() (noun string, modifier byte) { return "a number", 'g' }

// Judge implements key.Validator.
func (c *FloatColumn) Judge(cell []byte) key.Verdict {
	verdict := c.Column.Judge(cell)
	if verdict != key.Bad {
		return verdict
	}
	if length, isAll := generalLength(cell); !isAll && (length > 0 || bytes.ContainsFunc(cell, unicode.IsDigit)) {
		return key.Bad
	}
	return key.Ordinary
}

// CountOrdinary implements key.Validator.
func (c *FloatColumn) CountOrdinary(text []byte, cells []order.Span) int {
	return countOrdinary(c, c.countKnown(text, cells, c.traits), text, cells)
}

// Digit implements order.Key.
func (c *FloatColumn) Digit(cell []byte, depth int) (digit uint64, more bool) {
	if c.isNamedMissing(cell) {
		return missingDigit, false
	}
	if _, isAll := generalLength(cell); !isAll || c.DecimalComma {
		if v, isNumber := c.read(cell); isNumber {
			digit, more = v.position(depth).digit(v.negative, depth)
			return digit ^ c.reverse, more
		}
	}
	digit, more = General{}.Digit(cell, depth)
	return digit ^ c.reverse, more
}

// Digits implements order.BatchKey.
func (c *FloatColumn) Digits(digits []uint64, more []bool, text []byte, cells []order.Span, depth int) {
	if depth > 0 || c.DecimalComma {
		order.EachDigit(c, digits, more, text, cells, depth)
		return
	}
	var ends shortEnds
	ends.read(digits, text, cells, '.')
	for i, s := range cells {
		cell, end := order.Cut(text, s), ends[i]
		if end > 0 && ascii.IsDigit(cell[end-1]) && isExponentOrNothing(cell[end:]) && !key.IsSpelled(cell, c.named) {
			digits[i], more[i] = General{}.firstDigit(cell, digits[i], end)
			digits[i] ^= c.reverse
		} else {
			digits[i], more[i] = c.Digit(cell, 0)
		}
	}
}

func isExponentOrNothing(text []byte) bool {
	_, length := readExponent(text, 'e')
	return length == len(text)
}

// Compare implements order.Key.
func (c *FloatColumn) Compare(a, b []byte) int { return order.CompareTwoDigits(c, a, b) }

// generalLength returns how much of a cell General reads, after any sign, and whether
// that is all of it but for blanks.
func generalLength(cell []byte) (length int, isAll bool) {
	_, text := cutSign(bytes.TrimSpace(cell))
	switch g := (General{}); {
	case g.isHexadecimal(text):
		_, rest := g.readHexadecimal(text[2:])
		length = len(text) - len(rest)
	case g.startsWithFigure(text, ascii.IsDigit):
		_, length = scanScientific(text, g.Point)
	case hasPrefixFold(text, "INFINITY"):
		length = len("INFINITY")
	case hasPrefixFold(text, "NAN("):
		length = max(bytes.IndexByte(text, ')')+1, len("NAN"))
	case hasPrefixFold(text, "INF"), hasPrefixFold(text, "NAN"):
		length = len("INF")
	}
	return length, length > 0 && length == len(text)
}
