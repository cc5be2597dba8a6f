package key

import "emsort/internal/kernel/order"

// A Place finds the text of a key in an element. All workers use it at once.
type Place interface {
	// Cut returns the text as a part of elem, with the capacity that is left, and
	// may read up to that capacity. Text that has to be put together is written to
	// room, which is at least as long as elem; or if room is nil, ok is false.
	Cut(elem, room []byte) (text []byte, ok bool)
}

// A BatchPlace is a Place with a faster twin of Cut for many elements.
type BatchPlace interface {
	Place
	// Narrow does to each of up to order.Batch spans what NarrowOne does, and
	// counts those that are Missed. It may read all of text.
	Narrow(text []byte, spans []order.Span) (missed int)
}

// A BytesPlace is a Place with a twin for the commonest reading, which is faster
// than the two halves apart, and needs no Room.
type BytesPlace interface {
	Place
	AsBytes(reverse bool) order.Key
}

// Missed marks the span of an element whose key is no part of it.
const Missed order.Span = 1 << 63

// Narrow is BatchPlace.Narrow for any place.
func Narrow(p Place, text []byte, spans []order.Span) (missed int) {
	if batch, ok := p.(BatchPlace); ok {
		return batch.Narrow(text, spans)
	}
	for i := range spans {
		missed += NarrowOne(p, text, &spans[i])
	}
	return missed
}

// NarrowOne turns the span of an element into that of its key; or else it marks
// the span as Missed, and returns 1.
func NarrowOne(p Place, text []byte, span *order.Span) (missed int) {
	part, ok := p.Cut(order.Cut(text, *span), nil)
	switch {
	case !ok:
		*span |= Missed
		return 1
	case len(part) == 0:
		*span &^= order.HugeSize
	default:
		*span = order.NewSpan(cap(text)-cap(part), len(part))
	}
	return 0
}

// firstMissed returns the index of the first span that is Missed, or their count.
func firstMissed(spans []order.Span) int {
	for i, s := range spans {
		if s&Missed != 0 {
			return i
		}
	}
	return len(spans)
}

// Within returns the place that inner has in the text of outer. Only outer may
// need room.
func Within(outer, inner Place) Place { return within{outer, inner} }

type within struct{ outer, inner Place }

func (w within) Cut(elem, room []byte) ([]byte, bool) {
	text, ok := w.outer.Cut(elem, room)
	if !ok {
		return nil, false
	}
	return w.inner.Cut(text, nil)
}

func (w within) Narrow(text []byte, spans []order.Span) (missed int) {
	narrowed(w.outer, text, spans, func(from, to int) {
		Narrow(w.inner, text, spans[from:to])
	}, func(int, []byte) { missed++ })
	return missed
}
