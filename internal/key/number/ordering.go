package number

import (
	"cmp"
	"math"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

const (
	missingDigit = math.MaxUint64
	// farExponent is that of cells, which have ranks either side of the exponent 0.
	farExponent = 200
)

// An Ordering is the reading of cells. Those that are no numbers tie, and go last
// in both directions.
type Ordering struct {
	// DecimalComma reads 1,234 as a fraction and 1.234 as thousands.
	DecimalComma bool
	Reverse      bool
	// named are spellings of a missing value that may also read as numbers, as -999 does.
	named []string
}

func (o Ordering) isNamedMissing(cell []byte) bool {
	return len(o.named) > 0 && key.IsSpelled(trimBlanks(cell), o.named)
}

func (o Ordering) point() byte {
	if o.DecimalComma {
		return ','
	}
	return '.'
}

// read returns the value of any cell, negated if the order is reversed.
func (o Ordering) read(cell []byte) (v value, isNumber bool) {
	v, t := parse(cell, o.DecimalComma)
	v.negative = v.negative != o.Reverse
	return v, t != 0
}

func (o Ordering) anyDigit(cell []byte, depth int) (uint64, bool) {
	v, isNumber := o.read(cell)
	if !isNumber || o.isNamedMissing(cell) {
		return missingDigit, false
	}
	return scale{farExponent, farExponent}.digit(&v, depth)
}

// isPlain reports whether a cell is nothing but a short number, which has that end.
// Each caller branches on it by itself: one function for that slows a batch by a sixth.
func isPlain(cell []byte, end int) bool {
	return end == len(cell) && end > 0 && cell[0] > ' ' && ascii.IsDigit(cell[end-1])
}

// plainDigit returns the digit of a plain cell, from that of shortNumber.
func (o Ordering) plainDigit(digit uint64) uint64 {
	if digit == zeroDigit {
		return digit
	}
	return signed(normalized(digit, farExponent), (digit < zeroDigit) != o.Reverse)
}

// Digit implements order.Key.
func (o Ordering) Digit(cell []byte, depth int) (digit uint64, more bool) {
	if depth == 0 {
		if digit, end := shortNumber(cell, o.point()); isPlain(cell, end) && !key.IsSpelled(cell, o.named) {
			return o.plainDigit(digit), false
		}
	}
	return o.anyDigit(cell, depth)
}

// Digits implements order.BatchKey.
func (o Ordering) Digits(digits []uint64, more []bool, text []byte, cells []order.Span, depth int) {
	var ends shortEnds
	if depth == 0 {
		ends.read(digits, text, cells, o.point())
	}
	for i, s := range cells {
		if cell := order.Cut(text, s); isPlain(cell, ends[i]) && !key.IsSpelled(cell, o.named) {
			digits[i], more[i] = o.plainDigit(digits[i]), false
		} else {
			digits[i], more[i] = o.anyDigit(cell, depth)
		}
	}
}

// Compare implements order.Key.
func (o Ordering) Compare(a, b []byte) int {
	first, more := o.Digit(a, 0)
	if second, _ := o.Digit(b, 0); first != second || !more {
		return cmp.Compare(first, second)
	}
	x, _ := o.read(a)
	y, _ := o.read(b)
	return compareFigures(x, y)
}

// plainTraits returns those of a plain cell, given its digit from shortNumber.
func (o Ordering) plainTraits(cell []byte, digit uint64) Traits {
	cell = cell[ascii.Bit(cell[0] == '-'):]
	whole := max(int(magnitudeOf(digit)/(2*figuresLimit)), 1)
	if whole < len(cell) && cell[whole] != o.point() { // it has leading zeros
		whole = ascii.Find(cell, 0, o.point())
	}
	if whole == len(cell) {
		return Certain
	}
	shown, either := traitsOfMark(o.point())
	if mayBeGrouped(cell, whole, len(cell)-whole-1) {
		return either
	}
	return Certain | shown
}

// inspect is Inspect, and fastest for cells with the decimal mark of o.
func (o Ordering) inspect(cell []byte) (t Traits, ok bool) {
	if digit, end := shortNumber(cell, o.point()); isPlain(cell, end) {
		return o.plainTraits(cell, digit), true
	}
	return Inspect(cell)
}

// countKnown returns how many cells, of up to order.Batch, come before the first
// that fails Inspect or has a trait other than those known.
func (o Ordering) countKnown(text []byte, cells []order.Span, known Traits) int {
	var digits [order.Batch]uint64
	var ends shortEnds
	ends.read(digits[:], text, cells, o.point())
	for i, s := range cells {
		var t Traits
		cell, ok := order.Cut(text, s), true
		if isPlain(cell, ends[i]) {
			t = o.plainTraits(cell, digits[i])
		} else {
			t, ok = Inspect(cell)
		}
		if !ok || t&^known != 0 {
			return i
		}
	}
	return len(cells)
}
