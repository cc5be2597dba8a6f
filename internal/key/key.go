// Package key makes the keys of an order from two halves: a Place, which says
// where a key is in an element, and a Reading, which says how the text there is
// ordered. Any place goes with any reading.
//
// A key is derived whenever it is needed. That costs a cut and a reading, and
// allocates nothing. Text that does not stand in its element in one piece, such
// as a cell with doubled quotes, is put together in a Room each time.
package key

import "emsort/internal/kernel/order"

// A Reading orders the text that a Place has cut. It includes the direction,
// since some keep missing values last either way; the others can use Reversed.
// One that has a faster twin for many texts is an order.BatchKey, and one for
// which some text is no value is a Validator.
type Reading = order.Key

// At returns the key that reads the text at a place. room may be nil if that
// place never needs one.
func At(place Place, reading Reading, room *Room) order.Key {
	if asBytes, ok := reading.(order.Bytes); ok {
		if twin, ok := place.(BytesPlace); ok {
			return twin.AsBytes(asBytes.Reverse)
		}
	}
	return &placed{place, reading, room}
}

// Batched is the Digits of the key that At would return if place had no AsBytes,
// for the use of that twin. single derives the digits of what place misses.
func Batched(place Place, reading, single Reading, digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if Narrow(place, text, spans) == 0 {
		order.Digits(reading, digits, more, text, spans, depth)
		return
	}
	for from := 0; from < len(spans); from++ {
		if to := from + firstMissed(spans[from:]); to > from {
			order.Digits(reading, digits[from:to], more[from:to], text, spans[from:to], depth)
			from = to
		}
		if from < len(spans) {
			digits[from], more[from] = single.Digit(order.Cut(text, spans[from]&^Missed), depth)
		}
	}
}

type placed struct {
	place   Place
	reading Reading
	room    *Room
}

func (k *placed) Digit(elem []byte, depth int) (uint64, bool) {
	if text, ok := k.place.Cut(elem, nil); ok {
		return k.reading.Digit(text, depth)
	}
	room := k.room.borrow(len(elem))
	defer k.room.giveBack(room)
	text, _ := k.place.Cut(elem, *room)
	return k.reading.Digit(text, depth)
}

func (k *placed) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	Batched(k.place, k.reading, k, digits, more, text, spans, depth)
}

func (k *placed) Compare(a, b []byte) int {
	x, foundX := k.place.Cut(a, nil)
	y, foundY := k.place.Cut(b, nil)
	if foundX && foundY {
		return k.reading.Compare(x, y)
	}
	room := k.room.borrow(len(a) + len(b))
	defer k.room.giveBack(room)
	x, _ = k.place.Cut(a, *room)
	y, _ = k.place.Cut(b, (*room)[len(a):])
	return k.reading.Compare(x, y)
}

// Reversed returns the reading that goes the other way.
func Reversed(r Reading) Reading {
	if asBytes, ok := r.(order.Bytes); ok {
		return order.Bytes{Reverse: !asBytes.Reverse}
	}
	return reversed{r}
}

type reversed struct{ ascending Reading }

func (r reversed) Digit(text []byte, depth int) (uint64, bool) {
	digit, more := r.ascending.Digit(text, depth)
	return ^digit, more
}

func (r reversed) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	order.Digits(r.ascending, digits, more, text, spans, depth)
	for i, digit := range digits {
		digits[i] = ^digit
	}
}

func (r reversed) Compare(a, b []byte) int { return r.ascending.Compare(b, a) }
