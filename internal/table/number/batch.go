package number

import "emsort/internal/order"

// Digits implements order.BatchKey.
func (o Ordering) Digits(digits []uint64, more []bool, text []byte, cells []order.Span, depth int) {
	var traits [order.Batch]byte
	if depth == 0 {
		o.plainDigits(digits, traits[:], text, cells)
	}
	clear(more)
	var otherReading byte
	if o.DecimalComma {
		otherReading = byte(EitherPoint)
	}
	for i, t := range traits[:len(cells)] {
		if t&^otherReading == 0 {
			digits[i], more[i] = o.Digit(order.Cut(text, cells[i]), depth)
		}
	}
}

// Known returns how many cells, of up to order.Batch, come before the first that
// fails Inspect or has a trait other than those known.
func Known(text []byte, cells []order.Span, known Traits) int {
	var digits [order.Batch]uint64
	var traits [order.Batch]byte
	Ordering{}.plainDigits(digits[:], traits[:], text, cells)
	for i, plain := range traits[:len(cells)] {
		t, ok := Traits(plain), true
		if plain == 0 {
			t, ok = Inspect(order.Cut(text, cells[i]))
		}
		if !ok || t&^known != 0 {
			return i
		}
	}
	return len(cells)
}
