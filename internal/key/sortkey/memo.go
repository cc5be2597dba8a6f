package sortkey

import (
	"sync"

	"emsort/internal/kernel/order"
)

// A memo remembers the first digits of short fields, for an ordering that works
// a byte at a time. Such fields are mostly a few names, such as those of months
// or chromosomes, and looking one up has no branch to mispredict.
type memo struct {
	order.Key
	// tables has one for each worker.
	tables sync.Pool
}

// memoBits makes a table of 16 KiB, in which a few dozen names seldom collide.
const memoBits = 10

// A memoTable pairs a field with its only digit. The field is the complement of
// its digit as bytes, which is never zero.
type memoTable [1 << memoBits]struct{ field, digit uint64 }

func newMemo(k order.Key) *memo {
	return &memo{Key: k, tables: sync.Pool{New: func() any { return new(memoTable) }}}
}

func (m *memo) Deepest() int { return order.Deepest(m.Key) }

func (m *memo) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	if depth > 0 {
		order.Digits(m.Key, digits, more, text, spans, depth)
		return
	}
	table := m.tables.Get().(*memoTable)
	defer m.tables.Put(table)
	order.Bytes{Reverse: true}.Digits(digits, more, text, spans, 0)
	for i, field := range digits {
		entry := &table[mix(field)>>(64-memoBits)]
		if entry.field == field { // the field is short, so more is false already
			digits[i] = entry.digit
			continue
		}
		isShort := !more[i]
		digits[i], more[i] = m.Digit(order.Cut(text, spans[i]), 0)
		if isShort && !more[i] {
			entry.field, entry.digit = field, digits[i]
		}
	}
}
