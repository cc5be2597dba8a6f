package jsonpath

import (
	"cmp"
	"math"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// AsText returns the reading of values whose Text goes by another, which includes
// the direction. Null and absent go last.
func AsText(text key.Reading) key.Reading { return missingLast{text} }

// missingLast keeps the greatest digit for missing values. One whose first digit is
// that or the next has crowdedDigit in front of its own.
type missingLast struct{ present key.Reading }

const (
	missingDigit = math.MaxUint64
	crowdedDigit = missingDigit - 1
)

func (r missingLast) Digit(value []byte, depth int) (uint64, bool) {
	if IsMissing(value) {
		return missingDigit, false
	}
	switch first, more := r.present.Digit(value, 0); {
	case depth == 0:
		return min(first, crowdedDigit), more || first >= crowdedDigit
	case first >= crowdedDigit:
		depth--
	}
	return r.present.Digit(value, depth)
}

func (r missingLast) Deepest() int { return order.Deepest(r.present) }

func (r missingLast) Compare(a, b []byte) int {
	if x, y := IsMissing(a), IsMissing(b); x || y {
		return cmp.Compare(ascii.Bit(x), ascii.Bit(y))
	}
	return r.present.Compare(a, b)
}
