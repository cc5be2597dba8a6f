// Package record is the ram.Kind of lines and of fixed-width records. They are
// held end to end, exactly as in their file: with no header, no copy of the key
// and no position. An order.Order derives keys when they are needed, and every
// kernel keeps ties in their order.
//
// Any byte of a batch leads to the element around it, so all work is shared out
// without a walk. A sort needs an eighth of its load as scratch. It splits the load
// into pieces that fit the cache (group.go), and sorts each through an index
// (index.go), a digit or a row of digits (rows.go) at a time.
package record

import (
	"bytes"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// A Kind is the kernels for one layout and one order.
type Kind struct {
	order order.Order
	// rows has for each key how it derives several digits at once, or nil.
	rows []order.RowsFunc
	// depths has order.Deepest of each key.
	depths []int
	team   *ram.Team
	radix  *ram.Keys
	// width is that of a record, or 0 for lines, which stop at end.
	width int
	end   byte
	// trailer is the bytes of an element that its keys do not see.
	trailer int
	longest int
	workers []*worker
	// table is kept from sort to sort, to spare the allocator.
	table *table
	// start is a place before which all elements agree.
	start place
}

// Lines returns the Kind of lines of up to longest bytes, terminator included.
func Lines(team *ram.Team, o order.Order, terminator byte, longest int) *Kind {
	k := newKind(team, o, longest)
	k.end, k.trailer = terminator, 1
	return k
}

// Fixed returns the Kind of records of width bytes.
func Fixed(team *ram.Team, o order.Order, width int) *Kind {
	k := newKind(team, o, width)
	k.width = width
	return k
}

func newKind(team *ram.Team, o order.Order, longest int) *Kind {
	rows, depths := make([]order.RowsFunc, len(o.Keys)), make([]int, len(o.Keys))
	for i, key := range o.Keys {
		depths[i] = order.Deepest(key)
		if rankRows != nil {
			rows[i] = order.Rows(key)
		}
	}
	return &Kind{
		order: o, rows: rows, depths: depths, team: team, radix: ram.NewKeys(team), longest: longest,
		workers: make([]*worker, team.Size()), table: new(table),
	}
}

// A worker is the private state of one thread of the Team.
type worker struct {
	batch
	descent
	rowSearch
	roster roster
	// queue is made by the first merge.
	queue *queue
}

func (k *Kind) worker(i int) *worker {
	if k.workers[i] == nil {
		k.workers[i] = new(worker)
	}
	return k.workers[i]
}

// Alone implements ram.Kind.
func (k *Kind) Alone(worker int) ram.Kind {
	alone := *k
	alone.team, alone.radix, alone.workers, alone.table = nil, k.radix.On(worker), k.workers[worker:][:1], new(table)
	return &alone
}

// Between implements ram.Kind.
func (k *Kind) Between(low, high ram.Batch) ram.Kind {
	narrow := *k
	narrow.start = k.firstDifference(k.sealedBody(low), k.sealedBody(high))
	return &narrow
}

// firstDifference returns the place at which two bodies differ, or else the last
// that has a digit to sort by.
func (k *Kind) firstDifference(a, b []byte) (p place) {
	for {
		key := k.order.Keys[p.key]
		x, more := key.Digit(a, p.depth)
		y, _ := key.Digit(b, p.depth)
		next := p.next(more)
		if x != y || k.isEnd(next) || next.depth == k.depths[next.key] {
			return p
		}
		p = next
	}
}

// Order returns the order of the elements.
func (k *Kind) Order() order.Order { return k.order }

// Longest implements ram.Kind.
func (k *Kind) Longest() int { return max(k.longest, ram.Grain) }

// Within implements ram.Kind.
func (k *Kind) Within(bytes int) ram.Kind {
	shorter := *k
	shorter.longest = max(min(k.longest, bytes), k.width)
	return &shorter
}

// Stable implements ram.Kind.
func (k *Kind) Stable() bool { return k.order.Stable }

// Width implements ram.Kind.
func (k *Kind) Width() int { return k.width }

// Count implements ram.Kind.
func (k *Kind) Count(b ram.Batch) int {
	if k.width > 0 {
		return len(b) / k.width
	}
	return bytes.Count(b, []byte{k.end})
}

// Fit implements ram.Kind.
func (k *Kind) Fit(b ram.Batch, bytes int) ram.Batch {
	b = b[:min(len(b), bytes)]
	if k.width > 0 {
		return b[:len(b)-len(b)%k.width]
	}
	return b[:ascii.LastIndex(b, k.end)+1]
}

// Skip implements ram.Kind.
func (k *Kind) Skip(b ram.Batch, n int) ram.Batch {
	if k.width > 0 {
		return b[n*k.width:]
	}
	// A stretch of n bytes ends at most n lines, so those can just be counted.
	for n > countFrom {
		stretch := b[:min(n-1, len(b))]
		b, n = b[len(stretch):], n-k.Count(stretch)
	}
	for range n {
		b = b[k.sizeOfFirst(b):]
	}
	return b
}

func (k *Kind) sizeOfFirst(b []byte) int {
	if k.width > 0 {
		return k.width
	}
	return bytes.IndexByte(b, k.end) + 1
}

// First implements ram.Kind.
func (k *Kind) First(b ram.Batch) ram.Batch { return b[:k.sizeOfFirst(b)] }

// Last implements ram.Kind.
func (k *Kind) Last(b ram.Batch) ram.Batch { return b[len(k.Fit(b, len(b)-1)):] }

// Prefix implements ram.Kind.
func (k *Kind) Prefix(b ram.Batch) uint64 {
	digit, _ := k.order.Keys[0].Digit(k.sealedBody(b), 0)
	return digit
}

// Compare implements ram.Kind.
func (k *Kind) Compare(a, b ram.Batch) int { return k.order.Compare(k.sealedBody(a), k.sealedBody(b)) }

// Rank implements ram.Kind.
func (k *Kind) Rank(sorted ram.Batch, bound ram.Bound) int {
	pivot := k.sealedBody(bound.Elem)
	from, to := 0, len(sorted)
	for from < to {
		middle := from + len(k.Fit(sorted[from:], (to-from)/2))
		elem := k.sealedBody(sorted[middle:to])
		if c := k.order.Compare(elem, pivot); c < 0 || c == 0 && bound.After {
			from = middle + len(elem) + k.trailer
		} else {
			to = middle
		}
	}
	return from
}

// A place is a digit of an order: a key, and a depth in that.
type place struct{ key, depth int }

// next returns the place after p, given whether its key has more digits.
func (p place) next(more bool) place {
	if more {
		return place{p.key, p.depth + 1}
	}
	return place{p.key + 1, 0}
}

// isEnd reports whether elements that agree before p are ties.
func (k *Kind) isEnd(p place) bool { return p.key == len(k.order.Keys) }

// compareFrom orders two bodies that agree before p.
func (k *Kind) compareFrom(p place, a, b []byte) int {
	return order.Order{Keys: k.order.Keys[p.key:]}.Compare(a, b)
}

// depthBits is the width of a depth where it is packed.
const depthBits = 24

// deepest returns the depth of a key from which elements are compared instead.
func (k *Kind) deepest(key int) int {
	if _, whole := k.order.Keys[key].(order.Bytes); whole {
		return 1<<depthBits - 1
	}
	return k.depths[key]
}

// shared is order.Shared for two bodies that agree before p.
func (k *Kind) shared(p place, a, b []byte) int {
	if _, whole := k.order.Keys[p.key].(order.Bytes); whole {
		skip := order.DigitBytes * p.depth
		return p.depth + order.SharedDigits(a[skip:], b[skip:])
	}
	return max(p.depth, order.Shared(k.order.Keys[p.key], a, b))
}
