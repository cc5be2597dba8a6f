package record

import (
	"cmp"
	"slices"

	"emsort/internal/kernel/order"
)

// sortByComparing sorts a run whose digits are of no use. Spans rise with the
// elements' places in the input, which keeps it stable.
func (x *index) sortByComparing(r run) {
	known := hugeMemo{index: x, at: r.at}
	slices.SortFunc(x.spans[r.from:r.to], func(a, b order.Span) int {
		if a != b { // a sample can hold one element many times
			if c := known.compare(a, b); c != 0 {
				return c
			}
		}
		return cmp.Compare(a, b)
	})
}

// A hugeMemo compares elements, and remembers where huge ones end and how they
// compare. One can be the pivot for thousands, and a sample can be mostly a few.
type hugeMemo struct {
	*index
	at     place
	bodies map[order.Span][]byte
	orders map[[2]order.Span]int
}

// memoEntries bounds the heap of a hugeMemo. It forgets all when it has so many:
// the elements are then small next to their load.
const memoEntries = 256

func (m *hugeMemo) compare(a, b order.Span) int {
	if !isHuge(a) || !isHuge(b) {
		return m.compareFrom(m.at, m.bodyOf(a), m.bodyOf(b))
	}
	c, ok := m.orders[[2]order.Span{a, b}]
	if !ok {
		c = m.compareFrom(m.at, m.bodyOf(a), m.bodyOf(b))
		m.orders[[2]order.Span{a, b}] = c
	}
	return c
}

func (m *hugeMemo) bodyOf(s order.Span) []byte {
	if !isHuge(s) {
		return order.Cut(m.text, s)
	}
	if m.bodies == nil || len(m.bodies)+len(m.orders) >= memoEntries {
		m.bodies, m.orders = map[order.Span][]byte{}, map[[2]order.Span]int{}
	}
	if m.bodies[s] == nil {
		m.bodies[s] = m.bodyAt(m.text, s)
	}
	return m.bodies[s]
}
