// Package key makes the keys of an order from two halves: a Place, which says
// where a key is in an element, and a Reading, which says how the text there is
// ordered. Any place goes with any reading.
//
// A key is derived whenever it is needed. That costs a cut and a reading, and
// allocates nothing. Text that does not stand in its element in one piece, such
// as a cell with doubled quotes, is put together in a Room each time.
package key

import (
	"slices"

	"emsort/internal/kernel/order"
)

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
	k := &placed{place, reading, room}
	if _, skips := reading.(order.PrefixKey); skips {
		return placedPrefix{k}
	}
	return k
}

// Batched is the Digits of the key that At would return if place had no AsBytes,
// for the use of that twin. single derives the digits of what place misses.
func Batched(place Place, reading, single Reading, digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	narrowed(place, text, spans, func(from, to int) {
		order.Digits(reading, digits[from:to], more[from:to], text, spans[from:to], depth)
	}, func(i int, elem []byte) {
		digits[i], more[i] = single.Digit(elem, depth)
	})
}

// narrowed narrows spans to a place. It reports each range of them that it has found,
// and each element that it has missed.
func narrowed(place Place, text []byte, spans []order.Span, found func(from, to int), missed func(i int, elem []byte)) {
	if Narrow(place, text, spans) == 0 {
		found(0, len(spans))
		return
	}
	for from := 0; from < len(spans); from++ {
		if to := from + firstMissed(spans[from:]); to > from {
			found(from, to)
			from = to
		}
		if from < len(spans) {
			missed(from, order.Cut(text, spans[from]&^Missed))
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

func (k *placed) Rows() order.RowsFunc {
	read := order.Rows(k.reading)
	if read == nil {
		return nil
	}
	return func(rows []uint64, width int, text []byte, spans []order.Span, depth int) {
		narrowed(k.place, text, spans, func(from, to int) {
			read(rows[width*from:], width, text, spans[from:to], depth)
		}, func(i int, elem []byte) {
			room := k.room.borrow(len(elem))
			defer k.room.giveBack(room)
			whole, _ := k.place.Cut(elem, *room)
			spans[i] = order.NewSpan(0, len(whole))
			read(rows[width*i:], width, whole, spans[i:i+1], depth)
		})
	}
}

func (k *placed) Deepest() int { return order.Deepest(k.reading) }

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

// A placedPrefix is a placed whose reading can skip shared digits.
type placedPrefix struct{ *placed }

func (k placedPrefix) Shared(a, b []byte) int {
	x, foundX := k.place.Cut(a, nil)
	y, foundY := k.place.Cut(b, nil)
	if !foundX || !foundY {
		return 0
	}
	return order.Shared(k.reading, x, y)
}

func (k *placed) Refines() bool { return order.Refines(k.reading) }

func (k *placed) Texts(text []byte, spans []order.Span) bool {
	return Narrow(k.place, text, spans) == 0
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

func (r reversed) Rows() order.RowsFunc {
	read := order.Rows(r.ascending)
	if read == nil {
		return nil
	}
	return func(rows []uint64, width int, text []byte, spans []order.Span, depth int) {
		read(rows, width, text, spans, depth)
		for row := range slices.Chunk(rows[:width*len(spans)], width) {
			for i, digit := range row[:width-1] {
				row[i] = ^digit
			}
		}
	}
}

func (r reversed) Deepest() int { return order.Deepest(r.ascending) }

func (r reversed) Compare(a, b []byte) int { return r.ascending.Compare(b, a) }

func (r reversed) Refines() bool { return order.Refines(r.ascending) }

func (reversed) Texts([]byte, []order.Span) bool { return true }
