package record

import (
	"encoding/binary"
	"sort"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// A descent is a batch on its way down a trie. Its loops have no branch that
// depends on the elements, so that the CPU works on many of them at once.
type descent struct {
	// waiting lists the elements that are at some node, and current those of them
	// that are at the level in hand. A batch is numbered in one byte.
	waiting, current [order.Batch]uint8
	// reached has the node of each current element, and then its outcome.
	reached [order.Batch]outcome
	found   [2 * order.Batch]byte
}

// classify finds the subset of each of a batch of spans.
func (c *classifier) classify(w *worker, subsets []outcome, text []byte, spans []order.Span) {
	if c.wide != nil && !c.anyHuge(spans) {
		c.classifyByRows(w, subsets, text, spans)
	} else {
		c.classifyByTrie(w, subsets, text, spans)
	}
}

func (c *classifier) classifyByTrie(w *worker, subsets []outcome, text []byte, spans []order.Span) {
	subsets = subsets[:len(spans)]
	if len(c.levels) == 0 { // there are no bounds
		clear(subsets)
		return
	}
	clear(w.reached[:])
	copy(w.spans[:], spans)
	all := c.descend(w, &c.levels[0], text, len(spans))
	copy(subsets, w.reached[:])
	if all.isSubset() {
		return
	}

	w.waiting = batchNumbers
	for l, waiting := 1, len(spans); l < len(c.levels) && waiting > 0; l++ {
		var n int
		n, waiting = w.takeLevel(c.levels[l].end, waiting, subsets, spans)
		if s := c.levels[l].shortcuts; s != nil && !c.anyHuge(w.spans[:n]) {
			if all := s.take(w, n, subsets, text); all && n == waiting {
				l = s.past - 1
				continue
			}
			n, waiting = w.takeLevel(c.levels[l].end, waiting, subsets, spans)
		}
		all = c.descend(w, &c.levels[l], text, n)
		for j, i := range w.current[:n] {
			subsets[i] = w.reached[j]
		}
		if n == waiting && all.isSubset() {
			break
		}
	}
	for i, o := range subsets {
		if !o.isSubset() {
			subsets[i] = outcome(c.search(c.undecided[o&^undecidedFlag], c.bodyAt(text, spans[i])))
		}
	}
}

// takeLevel makes the waiting elements whose nodes are below end the current
// ones, and drops those that have left the trie. It returns how many are
// current, and how many are waiting, those included.
func (w *worker) takeLevel(end outcome, waiting int, outcomes []outcome, spans []order.Span) (current, left int) {
	spans = spans[:len(outcomes)]
	for _, i := range w.waiting[:waiting] {
		o, j := outcomes[i], uint8(current)
		w.current[j], w.reached[j], w.spans[j], w.waiting[uint8(left)] = i, o&^nodeFlag, spans[i], i
		current, left = current+int(ascii.Bit(o^nodeFlag < end)), left+int(o/nodeFlag)
	}
	return current, left
}

// descend takes the first n elements of the batch one level down, and returns
// the union of their outcomes.
func (c *classifier) descend(w *worker, l *level, text []byte, n int) (all outcome) {
	c.derive(&w.batch, n, text, l.at)
	if l.table == nil {
		return c.descendBySearch(w, l.steps, n)
	}
	l.table.FindAll(w.found[:], w.digits[:n])
	entries := c.entries[c.nodes[l.end-1].first:]
	for j, digit := range w.digits[:n] {
		at := binary.LittleEndian.Uint16(w.found[2*int(uint8(j)):])
		o := entries[at].outcomeOf(digit)
		w.reached[uint8(j)], all = o, all|o
	}
	return all
}

func (c *classifier) descendBySearch(w *worker, steps, n int) (all outcome) {
	nodes, entries := c.nodes, c.entries
	for j, digit := range w.digits[:n] {
		node := nodes[w.reached[uint8(j)]]
		at, count := uint64(node.first), uint64(node.count)
		for range steps {
			half := count / 2
			at, count = at+half&-ascii.Bit(entries[at+half].digit <= digit), count-half
		}
		o := entries[at].outcomeOf(digit)
		w.reached[uint8(j)], all = o, all|o
	}
	return all
}

// search returns the subset of a body, by comparing it with the bounds of the
// branch that it belongs to.
func (c *classifier) search(b branch, body []byte) int {
	return b.from + sort.Search(b.to-b.from, func(i int) bool {
		order := c.compareFrom(b.at, body, c.bodies[b.from+i])
		return order < 0 || order == 0 && c.bounds[b.from+i].After
	})
}
