package jsonpath

import (
	"cmp"
	"math"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/number"
)

// AsText returns the reading of values whose Text goes by another, which includes
// the direction. Null and absent go last.
func AsText(text key.Reading) key.Reading { return missingLast{text} }

// ByType returns the reading of false, true, numbers and then strings, whose Text
// goes by an ascending reading. Null and absent go last in both directions.
func ByType(strings key.Reading, room *key.Room, reverse bool) key.Reading {
	_, asBytes := strings.(order.Bytes)
	var r key.Reading = &byType{key.At(Text{}, strings, room), asBytes}
	if reverse {
		r = key.Reversed(r)
	}
	return missingLast{r}
}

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
	switch x, y := IsMissing(a), IsMissing(b); {
	case x && y:
		return 0
	case x:
		return 1
	case y:
		return -1
	}
	return r.present.Compare(a, b)
}

// byType fits all types into the first digit. Numbers leave a sixteenth of it free
// at either end. That holds a digit of bytes, but only the top of any other, which
// then comes again.
type byType struct {
	strings key.Reading
	asBytes bool
}

// The least first digit of each type. Reversed, none of these is crowded.
const (
	falseDigit  = 2
	trueDigit   = 3
	numberDigit = 4
	stringDigit = 15<<60 - 2
)

func typeOf(value []byte) uint64 {
	switch value[0] {
	case '"':
		return stringDigit
	case 'f':
		return falseDigit
	case 't':
		return trueDigit
	}
	return numberDigit
}

func (r *byType) Digit(value []byte, depth int) (uint64, bool) {
	switch kind := typeOf(value); {
	case kind == numberDigit:
		return number.Scientific{}.Digit(value, depth)
	case kind != stringDigit:
		return kind, false
	case depth > 0 && r.asBytes:
		return r.strings.Digit(value, depth)
	case depth > 0:
		return r.strings.Digit(value, depth-1)
	}
	first, more := r.strings.Digit(value, 0)
	if r.asBytes {
		const count = 0xf // the rest of its byte is zero
		return stringDigit + (first>>4 | first&count), more
	}
	return stringDigit + first>>4, true
}

func (r *byType) Compare(a, b []byte) int {
	switch x, y := typeOf(a), typeOf(b); {
	case x == y && x == numberDigit:
		return number.Scientific{}.Compare(a, b)
	case x == y && x == stringDigit:
		return r.strings.Compare(a, b)
	default:
		return cmp.Compare(x, y)
	}
}
