package record

import (
	"encoding/binary"
	"sort"

	"emsort/internal/order"
)

// A descent is a batch on its way down a trie. Its loops have no branch that
// depends on the elements, so that the CPU works on many of them at once.
type descent struct {
	outcomes [order.Batch]outcome
	// waiting lists the elements that are at some node, and current those of them
	// that are at the level in hand. A batch is numbered in one byte.
	waiting, current [order.Batch]uint8
	found            [2 * order.Batch]byte
}

// classify writes the subset of each of a batch of spans, in two bytes.
func (c *classifier) classify(w *worker, subsets, text []byte, spans []order.Span) {
	for i := range spans {
		w.outcomes[i], w.waiting[i] = c.root, uint8(i)
	}
	for l, waiting := 0, len(spans); l < len(c.levels) && waiting > 0; l++ {
		level, n := &c.levels[l], len(spans)
		if l == 0 {
			copy(w.spans[:], spans)
			w.current = w.waiting
		} else {
			n, waiting = w.takeLevel(level.end, waiting, spans)
		}
		c.derive(&w.batch, n, text, level.at)
		if level.table != nil {
			c.descendByTable(w, level, n)
		} else {
			c.descendBySearch(w, level.steps, n)
		}
	}
	subsets = subsets[:2*len(spans)]
	for i, o := range w.outcomes[:len(spans)] {
		if o&isSubset == 0 {
			o = outcome(c.search(c.undecided[o&^isUndecided], c.bodyAt(text, spans[i])))
		}
		binary.LittleEndian.PutUint16(subsets[2*i:], uint16(o&^isSubset))
	}
}

// takeLevel makes the waiting elements whose nodes are below end the current
// ones, and drops those that have left the trie. It returns how many are
// current, and how many are waiting, those included.
func (w *worker) takeLevel(end outcome, waiting int, spans []order.Span) (current, left int) {
	for _, i := range w.waiting[:waiting] {
		o := w.outcomes[i]
		w.current[uint8(current)], w.waiting[uint8(left)] = i, i
		current, left = current+int(bit(o < end)), left+int(bit(o < isUndecided))
	}
	for j, i := range w.current[:current] {
		w.spans[j] = spans[i]
	}
	return current, left
}

func (c *classifier) descendByTable(w *worker, l *level, n int) {
	l.table.FindAll(w.found[:], w.digits[:n])
	first := c.nodes[l.end-1].first
	digits, outcomes := c.digits[first:], c.outcomes[3*first:]
	for j, digit := range w.digits[:n] {
		at := uint64(binary.LittleEndian.Uint16(w.found[2*j:]))
		w.outcomes[w.current[j]] = outcomes[3*at+bit(digit >= digits[at])+bit(digit > digits[at])]
	}
}

func (c *classifier) descendBySearch(w *worker, steps, n int) {
	nodes, digits, outcomes := c.nodes, c.digits, c.outcomes
	for j, digit := range w.digits[:n] {
		i := w.current[j]
		node := nodes[w.outcomes[i]]
		at, count := uint64(node.first), uint64(node.count)
		for range steps {
			half := count / 2
			at, count = at+half&-bit(digits[at+half] <= digit), count-half
		}
		w.outcomes[i] = outcomes[3*at+bit(digit >= digits[at])+bit(digit > digits[at])]
	}
}

// search returns the subset of a body, by comparing it with the bounds of the
// branch that it belongs to.
func (c *classifier) search(b branch, body []byte) int {
	return b.from + sort.Search(b.to-b.from, func(i int) bool {
		order := c.compareFrom(b.at, body, c.bodies[b.from+i])
		return order < 0 || order == 0 && c.bounds[b.from+i].After
	})
}

// bit is 1 for true. It compiles to no branch.
func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
