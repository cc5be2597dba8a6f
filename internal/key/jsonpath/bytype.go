package jsonpath

import (
	"cmp"
	"slices"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/number"
)

// ByType returns the reading of false, true, numbers and then strings, whose Text
// goes by an ascending reading. Null and absent go last in both directions.
func ByType(strings key.Reading, room *key.Room, reverse bool) key.Reading {
	_, asBytes := strings.(order.Bytes)
	r := &byType{strings: key.At(Text{}, strings, room), asBytes: asBytes, missing: missingDigit}
	if reverse {
		r.missing = ^r.missing
		return key.Reversed(r)
	}
	return r
}

// byType fits all types into the first digit. Numbers leave a sixteenth of it free
// at either end. That holds a digit of bytes, but only the top of any other, which
// then comes again.
type byType struct {
	strings key.Reading
	asBytes bool
	missing uint64
}

// The least first digit of each type.
const (
	falseDigit  = 1
	trueDigit   = 2
	numberDigit = 3
	stringDigit = 15<<60 - 1
)

func (r *byType) typeOf(value []byte) uint64 {
	switch {
	case IsMissing(value):
		return r.missing
	case value[0] == '"':
		return stringDigit
	case value[0] == 'f':
		return falseDigit
	case value[0] == 't':
		return trueDigit
	}
	return numberDigit
}

// firstOfBytes returns the digit of a string, given the first of its bytes.
func firstOfBytes(digit uint64) uint64 {
	const count = 0xf // the rest of its byte is zero
	return stringDigit + (digit>>4 | digit&count)
}

func (r *byType) Digit(value []byte, depth int) (uint64, bool) {
	switch kind := r.typeOf(value); {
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
		return firstOfBytes(first), more
	}
	return stringDigit + first>>4, true
}

// Digits has a twin for a batch of nothing but numbers.
func (r *byType) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if slices.ContainsFunc(spans, func(s order.Span) bool { return r.typeOf(order.Cut(text, s)) != numberDigit }) {
		order.EachDigit(r, digits, more, text, spans, depth)
		return
	}
	number.Scientific{}.Digits(digits, more, text, spans, depth)
}

// Rows spares long strings a pass over their line for each digit.
func (r *byType) Rows() order.RowsFunc {
	readStrings := order.Rows(r.strings)
	if readStrings == nil || !r.asBytes {
		return nil
	}
	return func(rows []uint64, width int, text []byte, spans []order.Span, depth int) {
		for from, to := 0, 0; from < len(spans); from = to {
			for to < len(spans) && r.typeOf(order.Cut(text, spans[to])) == stringDigit {
				to++
			}
			if to == from {
				r.rowOf(rows[width*from:][:width], order.Cut(text, spans[from]), depth)
				to++
				continue
			}
			readStrings(rows[width*from:], width, text, spans[from:to], depth)
			for i := from; i < to && depth == 0; i++ {
				rows[width*i] = firstOfBytes(rows[width*i])
			}
		}
	}
}

// rowOf is the plain twin of Rows, for one value.
func (r *byType) rowOf(row []uint64, value []byte, depth int) {
	clear(row)
	for i, more := 0, true; more; i++ {
		if i == len(row)-1 {
			row[i] = 1
			return
		}
		row[i], more = r.Digit(value, depth+i)
	}
}

func (r *byType) Shared(a, b []byte) int {
	if !r.asBytes || r.typeOf(a) != stringDigit || r.typeOf(b) != stringDigit {
		return 0
	}
	return order.Shared(r.strings, a, b)
}

func (r *byType) Compare(a, b []byte) int {
	switch x, y := r.typeOf(a), r.typeOf(b); {
	case x != y:
		return cmp.Compare(x, y)
	case x == numberDigit:
		return number.Scientific{}.Compare(a, b)
	case x == stringDigit:
		return r.strings.Compare(a, b)
	}
	return 0
}
