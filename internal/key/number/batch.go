package number

import "emsort/internal/kernel/order"

// fewCells are read one by one in the time that clearing a plainBatch takes.
const fewCells = 4

// A plainBatch is cells that are read with vector instructions. The code for
// single cells takes what that leaves, and is its portable twin.
type plainBatch struct {
	figures [order.Batch][perDigit]byte
	traits  [order.Batch]byte
}

// Digits implements order.BatchKey.
func (o Ordering) Digits(digits []uint64, more []bool, text []byte, cells []order.Span, depth int) {
	if depth > 0 || len(cells) < fewCells {
		for i, cell := range cells {
			digits[i], more[i] = o.Digit(order.Cut(text, cell), depth)
		}
		return
	}
	var batch plainBatch
	batch.read(digits, text, cells)
	batch.join(digits[:len(cells)], o.Reverse)
	clear(more)
	var otherReading byte
	if o.DecimalComma {
		otherReading = byte(EitherPoint)
	}
	for i, t := range batch.traits[:len(cells)] {
		if t&^otherReading == 0 {
			digits[i], more[i] = o.Digit(order.Cut(text, cells[i]), depth)
		}
	}
}

// Known returns how many cells, of up to order.Batch, come before the first that
// fails Inspect or has a trait other than those known.
func Known(text []byte, cells []order.Span, known Traits) int {
	if len(cells) < fewCells {
		return knownAmong(text, cells, known, make([]byte, fewCells))
	}
	var scales [order.Batch]uint64
	var batch plainBatch
	batch.read(scales[:], text, cells)
	return knownAmong(text, cells, known, batch.traits[:])
}

// knownAmong inspects the cells that have no plain traits.
func knownAmong(text []byte, cells []order.Span, known Traits, plainTraits []byte) int {
	for i, plain := range plainTraits[:len(cells)] {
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
